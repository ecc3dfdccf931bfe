//! A heuristic worked out for one goal, before any table is touched.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::{FormulaName, Maximum, View};
use crate::error::Result;
use crate::pattern::{CellSet, Encoding, Kind, Partition, TableKey};
use crate::puzzle::{Goal, Symmetry};
use crate::store::{Archive, Label, Store, Table};
use crate::wording::joined;

/// One partition and the sort of table that it is looked up in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Sum {
    pub(crate) partition: Partition,
    pub(crate) kind: Kind,
    pub(crate) encoding: Encoding,
    pub(crate) reflects: bool,
}

/// The formulas and sums whose maximum is a heuristic.
pub(crate) struct Recipe {
    pub(crate) name: String,
    pub(crate) goal: Goal,
    pub(crate) formulas: Vec<FormulaName>,
    pub(crate) sums: Vec<Sum>,
    /// Where tables can be had without building them.
    pub(crate) archives: Vec<Archive>,
}

/// A table's key as the goal sees it, before symmetry.
type Unturned = TableKey;

impl Sum {
    pub(crate) fn zero_aware(partition: Partition) -> Self {
        Self { partition, kind: Kind::ZeroAware, encoding: Encoding::Bit, reflects: true }
    }

    /// The lists of tables to add up.
    fn terms(&self, goal: &Goal) -> Vec<Vec<Unturned>> {
        let (size, blank) = (goal.size(), goal.blank());
        let key =
            |pattern| TableKey { size, kind: self.kind, encoding: self.encoding, pattern, blank };
        let mut images = self.partition.with_reflections(size, blank);
        images.truncate(if self.reflects { images.len() } else { 1 });
        let terms = images.iter().flat_map(|image| match self.kind {
            Kind::NonAdditive => {
                image.patterns().iter().map(|&pattern| vec![key(pattern)]).collect()
            }
            _ => vec![image.completed(size, blank).patterns().iter().copied().map(key).collect()],
        });
        terms.collect()
    }

    /// This sum in the heuristic grammar.
    fn spell(&self, goal: &Goal) -> String {
        let tiles = |&pattern: &CellSet| joined(goal.tiles_on(pattern), ",");
        let modifiers = [
            (self.kind == Kind::Classic, ":classic"),
            (self.kind == Kind::NonAdditive, ":non-additive"),
            (self.encoding == Encoding::Byte && self.kind != Kind::Classic, ":byte"),
            (!self.reflects, ":no-reflect"),
        ];
        let modifiers = modifiers.iter().filter_map(|(applies, word)| applies.then_some(word));
        joined(self.partition.patterns().iter().map(tiles), "/") + &joined(modifiers, "")
    }
}

impl Recipe {
    pub(crate) fn empty(name: &str, goal: &Goal) -> Self {
        Self {
            name: name.to_owned(),
            goal: *goal,
            formulas: Vec::new(),
            sums: Vec::new(),
            archives: Vec::new(),
        }
    }

    /// The distinct lists of tables to add up.
    fn terms(&self) -> Vec<Vec<Unturned>> {
        let mut terms = Vec::new();
        for term in self.sums.iter().flat_map(|sum| sum.terms(&self.goal)) {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
        terms
    }

    /// The tables that must be in the store, the largest first. Those of a single tile are made in
    /// memory.
    pub(crate) fn stored_keys(&self) -> Vec<TableKey> {
        let keys = self.terms().into_iter().flatten().filter(|key| key.tiles() > 1);
        let mut keys: Vec<TableKey> = keys.map(|key| key.canonical().0).collect();
        keys.sort_by_key(|&key| (std::cmp::Reverse(key.tiles()), key));
        keys.dedup();
        keys
    }

    /// The user's tiles of each pattern that is looked up in the table of `key`.
    pub(crate) fn tiles_of(&self, key: TableKey) -> Vec<Vec<u8>> {
        let served =
            self.terms().into_iter().flatten().filter(|unturned| unturned.canonical().0 == key);
        let tiles: BTreeSet<Vec<u8>> =
            served.map(|unturned| self.goal.tiles_on(unturned.pattern)).collect();
        tiles.into_iter().collect()
    }

    pub(crate) fn is_built_in(&self, store: &Store) -> bool {
        self.stored_keys().into_iter().all(|key| store.holds(key))
    }

    /// Makes this the maximum of itself and `other`.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.name = format!("{}|{}", self.name, other.name);
        self.formulas.extend(other.formulas);
        self.sums.extend(other.sums);
        self.archives.extend(other.archives);
    }

    /// The heuristic with nothing but formulas and lists of tiles.
    pub(crate) fn spelled_out(&self) -> String {
        let formulas = self.formulas.iter().map(|formula| formula.as_str().to_owned());
        joined(self.sums.iter().map(|sum| sum.spell(&self.goal)).chain(formulas), "|")
    }

    /// What an archive of these tables says of itself.
    pub(crate) fn label(&self) -> Label {
        Label {
            name: self.name.clone(),
            width: self.goal.size().width() as u8,
            height: self.goal.size().height() as u8,
            goal: self.goal.board().tiles().to_vec(),
            heuristic: self.spelled_out(),
        }
    }

    /// Puts the heuristic together. `open` is called once for each of [`Self::stored_keys`].
    pub(super) fn assemble(&self, open: impl Fn(TableKey) -> Result<Table>) -> Result<Maximum> {
        let mut tables: HashMap<TableKey, Arc<Table>> = HashMap::new();
        let mut table_of = |key: TableKey| -> Result<Arc<Table>> {
            if let Some(table) = tables.get(&key) {
                return Ok(table.clone());
            }
            let table = if key.tiles() > 1 { open(key)? } else { Table::build(key, &|_| ())? };
            Ok(tables.entry(key).or_insert(Arc::new(table)).clone())
        };
        let terms = self.terms();
        let mut distinct = terms.concat();
        distinct.sort_unstable();
        distinct.dedup();
        let view = |unturned: &Unturned| {
            let (key, symmetry): (TableKey, Symmetry) = unturned.canonical();
            Ok(View::new(table_of(key)?, unturned.pattern, symmetry))
        };
        let views = distinct.iter().map(view).collect::<Result<_>>()?;
        let number = |key: &Unturned| distinct.partition_point(|other| other < key);
        let sums = terms.iter().map(|term| term.iter().map(number).collect()).collect();
        Ok(Maximum::new(&self.goal, &self.formulas, views, sums))
    }
}
