//! A heuristic that is ready for use.

use std::fmt;
use std::sync::Arc;

use super::{Maximum, PatternTable, Recipe};
use crate::error::Result;
use crate::machine::with_threads;
use crate::pattern::TableKey;
use crate::puzzle::{Board, Goal};
use crate::store::{Store, Table, TableOptions};

/// A lower bound on the moves from any board to one goal. Clones share the mapped tables.
#[derive(Clone)]
pub struct Heuristic(Arc<Opened>);

struct Opened {
    name: String,
    goal: Goal,
    table_bytes: u64,
    maximum: Maximum,
}

impl Heuristic {
    /// Opens the heuristic that `name` describes, and builds any table that `store` lacks.
    ///
    /// `name` is what the commands take as `--heuristic`: a formula such as `linear-conflict`, a
    /// named partition such as `7-8`, `quick`, tiles such as `1,2,3/4,5,6`, or a path, with
    /// modifiers after `:` and maxima with `|`. Every table is checked against its checksums.
    pub fn open(name: &str, goal: &Goal, store: &Store) -> Result<Self> {
        Self::open_with(name, goal, store, &TableOptions::new())
    }

    /// [`open`](Self::open), with a say in how missing tables are built.
    pub fn open_with(
        name: &str,
        goal: &Goal,
        store: &Store,
        options: &TableOptions<'_>,
    ) -> Result<Self> {
        Self::of_recipe(&Recipe::parse(name, goal)?, store, options)
    }

    /// The name of the strongest named heuristic that `store` holds for `goal`, else of a quick
    /// one.
    pub fn default_name(goal: &Goal, store: &Store) -> Result<String> {
        Ok(Recipe::strongest(goal, store)?.name)
    }

    pub(crate) fn of_recipe(
        recipe: &Recipe,
        store: &Store,
        options: &TableOptions<'_>,
    ) -> Result<Self> {
        with_threads(options.threads, || {
            store.provide(&recipe.stored_keys(), &recipe.archives, options)?;
            Self::assemble(recipe, |key| store.open(key))
        })
    }

    pub(crate) fn assemble(
        recipe: &Recipe,
        open: impl Fn(TableKey) -> Result<Table>,
    ) -> Result<Self> {
        let table_bytes = std::cell::Cell::new(0);
        let maximum = recipe.assemble(|key| {
            open(key)
                .inspect(|table| table_bytes.update(|bytes| bytes + table.header.payload_bytes()))
        })?;
        Ok(Self(Arc::new(Opened {
            name: recipe.name.clone(),
            goal: recipe.goal,
            table_bytes: table_bytes.get(),
            maximum,
        })))
    }

    /// The name that it was opened by.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The goal that it measures the distance to.
    pub fn goal(&self) -> &Goal {
        &self.0.goal
    }

    /// A number of moves that `board` needs at least. Fails if the board cannot reach the goal.
    pub fn estimate(&self, board: &Board) -> Result<u32> {
        self.maximum().estimate(&self.goal().position_of(board)?)
    }

    /// The tables, for a search of one's own. The distances of one inner list may be added, and the
    /// heuristic is the largest of those sums and of its formulas. A reflection is a list of its
    /// own.
    pub fn partitions(&self) -> Vec<Vec<PatternTable>> {
        let maximum = self.maximum();
        let table = |&view: &usize| PatternTable::new(maximum.views[view].clone(), *self.goal());
        maximum.sums.iter().map(|sum| sum.iter().map(table).collect()).collect()
    }

    pub(crate) fn maximum(&self) -> &Maximum {
        &self.0.maximum
    }

    pub(crate) fn table_bytes(&self) -> u64 {
        self.0.table_bytes
    }
}

impl fmt::Debug for Heuristic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Heuristic({}, {:?})", self.name(), self.goal())
    }
}
