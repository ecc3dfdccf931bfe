//! The one grammar that names any heuristic.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::{Definition, FormulaName, HeuristicSpec, NamedHeuristic, Sum, alike};
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::machine::Backend;
use crate::pattern::{CellSet, Encoding, Kind, Layout, MAX_PATTERN_TILES, Partition, factorial};
use crate::puzzle::{Board, Goal, Grid, Metric, Size};
use crate::store::{Archive, Store};
use crate::wording::{joined, missing_file, quoted, suggestion};

const QUICK: &str = "quick";
const EXACT: &str = "exact";
const MODIFIERS: [&str; 5] = ["classic", "non-additive", "byte", "no-reflect", "classes"];

/// One side of a `|`, without its modifiers.
enum Base<'a> {
    Formula(FormulaName),
    Tiles(Vec<Vec<u64>>),
    Quick,
    Name(&'a str),
    /// A definition, and where it was written.
    Drawn(Definition, &'a str),
    Archive(&'a Path),
}

struct WrittenTerm<'a> {
    base: Base<'a>,
    modifiers: Vec<&'a str>,
}

impl HeuristicSpec {
    /// Works out the heuristic that `text` names, as [`Heuristic::open`](crate::Heuristic::open)
    /// does.
    pub fn parse(text: &str, goal: &Goal) -> Result<Self> {
        // Every build and every search begins here.
        Backend::check_variable()?;
        let mut spec = Self::empty(text.trim(), goal);
        for term in text.split('|') {
            spec.add(WrittenTerm::parse(term)?)?;
        }
        let is_named = NamedHeuristic::for_goal(goal).any(|named| named.name() == spec.name);
        if (is_named || spec.name == QUICK)
            && alike::has_few_numberings(goal)
            && !spec.sums.is_empty()
        {
            spec.distinct_name = Some(spec.name.clone());
        }
        if spec.name == QUICK {
            let is_exact = || alike::exact(goal).is_ok_and(|exact| spec.sums == [exact]);
            spec.name = match (NamedHeuristic::quick(goal), &spec.formulas[..]) {
                _ if goal.has_alike() && is_exact() => EXACT,
                _ if goal.has_alike() && alike::quick(goal).is_some() => QUICK,
                (Some(named), _) => named.name(),
                (None, [formula]) if spec.sums.is_empty() => formula.as_str(),
                (None, _) => QUICK,
            }
            .to_owned();
        }
        Ok(spec)
    }

    /// The strongest named heuristic whose tables are all in `store`, else the quick one.
    pub fn strongest(goal: &Goal, store: &Store) -> Result<Self> {
        let mut spec = Self::strongest_of_own(goal, store)?;
        if spec.distinct_name.is_some() {
            spec.distinct_name = Some(Self::strongest_of_own(&goal.distinct(), store)?.name);
        }
        Ok(spec)
    }

    fn strongest_of_own(goal: &Goal, store: &Store) -> Result<Self> {
        let exact = (goal.has_alike() && alike::exact(goal).is_ok()).then_some(EXACT);
        let named = NamedHeuristic::for_goal(goal)
            .filter(|_| !goal.has_alike() || alike::is_mostly_distinct(goal));
        for name in exact.into_iter().chain(named.map(NamedHeuristic::name)) {
            let spec = Self::parse(name, goal)?;
            if spec.is_built_in(store) {
                return Ok(spec);
            }
        }
        Self::parse(QUICK, goal)
    }

    /// Fails on what is wrong with `text` whatever the goal. Gives the one board size that it can
    /// be for, if it says.
    pub fn check(text: &str) -> Result<Option<Size>> {
        let terms: Vec<WrittenTerm<'_>> =
            text.split('|').map(WrittenTerm::parse).collect::<Result<_>>()?;
        Ok(terms.into_iter().find_map(|term| match term.base {
            Base::Name(name) => {
                let mut sizes = sizes_of(name);
                sizes.next().filter(|_| sizes.next().is_none())
            }
            Base::Drawn(definition, _) => Some(definition.size),
            Base::Archive(path) => Some(Self::of_archive(path).ok()?.goal.size()),
            _ => None,
        }))
    }

    /// The heuristic that the archive at `path` was packed for, with the archive as its source.
    pub(super) fn of_archive(path: &Path) -> Result<Self> {
        let archive = Archive::open(path)?;
        let (label, variant) = (archive.label(), archive.variant());
        let read = || {
            let size = Size::new(label.width.into(), label.height.into())?;
            let metric = if variant.is_multi_tile { Metric::MultiTile } else { Metric::SingleTile };
            let goal = Goal::from(Board::new(size, &label.goal)?).with_metric(metric);
            let goal = if variant.only.is_empty() { goal } else { goal.with_only(&variant.only)? };
            let goal =
                if variant.looks.is_empty() { goal } else { goal.with_alike(&variant.looks)? };
            let mut spec = Self::empty(&label.name, &goal);
            for text in label.heuristic.split('|') {
                let (base, modifiers) = WrittenTerm::split(text)?;
                let base = Base::parse_plain(base)
                    .ok_or_else(|| Error::invalid("it names more than formulas and tiles"))??;
                spec.add(WrittenTerm { base, modifiers })?;
            }
            Ok(spec)
        };
        let spec = read().map_err(|error: Error| {
            error
                .with_kind(ErrorKind::Damaged)
                .at("the archive's heuristic is not valid")
                .in_file(path)
        })?;
        Ok(Self { archives: vec![Arc::new(archive)], ..spec })
    }

    fn add(&mut self, term: WrittenTerm<'_>) -> Result<()> {
        let (goal, asks_for_classes) = (self.goal, term.modifiers.contains(&"classes"));
        if asks_for_classes && !(goal.has_alike() && matches!(term.base, Base::Tiles(_))) {
            return Err(Error::invalid(
                ":classes applies to a list of tiles, for a goal on which some look alike",
            ));
        }
        let mut sums = match term.base {
            Base::Tiles(groups) if goal.has_alike() => {
                vec![alike::of_looks(&goal, &groups, asks_for_classes)?]
            }
            Base::Name(EXACT) if goal.has_alike() => vec![alike::exact(&goal)?],
            Base::Formula(formula) => self.add_formula(formula)?,
            Base::Tiles(groups) => vec![Sum::zero_aware(Partition::of_tiles(&goal, &groups)?)],
            Base::Quick => self.quick_sums()?,
            Base::Name(name) => find_named(name, &goal)?.definition().sums(&goal),
            Base::Drawn(definition, place) => {
                check_size(place, definition.size, &goal)?;
                definition.sums(&goal)
            }
            Base::Archive(path) => {
                let (mut packed, name) = (Self::of_archive(path)?, path.display().to_string());
                check_size(&name, packed.goal.size(), &goal)?;
                check_metric(&name, packed.goal.metric(), &goal)?;
                if packed.goal.is_partial() != goal.is_partial() {
                    return Err(other_sort_of_goal(&name, &goal));
                }
                let classes = |goal: &Goal| (goal.blank(), BTreeSet::from_iter(goal.classes()));
                if packed.goal.has_alike() && classes(&packed.goal) != classes(&goal) {
                    let own = &packed.goal;
                    return Err(Error::invalid(format!(
                        "the tables of {name} are for the goal {own}, on which other tiles look alike"
                    )));
                }
                for sum in packed.sums.iter_mut().filter(|_| !goal.is_partial()) {
                    sum.partition =
                        sum.partition.fitted(goal.grid(), packed.goal.blank(), goal.blank());
                }
                self.formulas.extend(packed.formulas);
                self.archives.extend(packed.archives);
                packed.sums
            }
        };
        if let (Some(modifier), []) = (term.modifiers.first(), &sums[..]) {
            return Err(Error::invalid(format!(":{modifier} applies to tables, not to a formula")));
        }
        for sum in &mut sums {
            modify(sum, &term.modifiers)?;
            adapt_to_variant(sum, &goal)?;
        }
        if goal.has_alike() {
            let refitted = |sum: &Sum| {
                if sum.kind == Kind::Classes {
                    vec![sum.clone()]
                } else {
                    alike::refitted(&goal, sum)
                }
            };
            sums = sums.iter().flat_map(refitted).collect();
            // Only the formula then knows of the tiles that no table has.
            let leaves_out = sums.iter().any(|sum| !alike::left_out(&goal, sum).is_empty());
            if leaves_out && !self.formulas.contains(&FormulaName::Manhattan) {
                self.formulas.push(FormulaName::Manhattan);
            }
            sums.retain(|sum| !sum.partition.patterns().is_empty());
        }
        self.sums.extend(sums);
        Ok(())
    }

    fn add_formula(&mut self, formula: FormulaName) -> Result<Vec<Sum>> {
        formula.check_goal(&self.goal)?;
        self.formulas.push(formula);
        Ok(Vec::new())
    }

    fn quick_sums(&mut self) -> Result<Vec<Sum>> {
        let (goal, grid) = (self.goal, self.goal.grid());
        if let Some(sum) = goal.has_alike().then(|| alike::quick(&goal)).flatten() {
            return Ok(vec![sum]);
        }
        let partitions = match (NamedHeuristic::quick(&goal), Partition::check_grid(grid)) {
            (Some(named), _) => return Ok(named.definition().sums(&goal)),
            (None, Ok(())) if goal.rules().may_add_tables() => Partition::quick(grid, goal.blank()),
            (None, Err(_)) if goal.is_standard() => {
                return self.add_formula(FormulaName::LinearConflict);
            }
            (None, has_tables) => {
                self.add_formula(FormulaName::Manhattan)?;
                let tiles = || Partition::even(grid, goal.wanted().collect(), variant_length(grid));
                has_tables.ok().map(|()| tiles()).into_iter().collect()
            }
        };
        Ok(partitions.into_iter().map(Sum::zero_aware).collect())
    }
}

/// The tiles of a pattern whose table, with a byte for each cell of the blank, is quick to build.
fn variant_length(grid: Grid) -> usize {
    let is_quick = |&tiles: &usize| {
        let blocks = Layout::count_blocks(grid, Kind::NonAdditive, tiles);
        blocks <= 1_200_000 && blocks * factorial(tiles) as u64 <= 130_000_000
    };
    (1..grid.cell_count().min(MAX_PATTERN_TILES + 1)).take_while(is_quick).last().unwrap_or(1)
}

fn modify(sum: &mut Sum, modifiers: &[&str]) -> Result<()> {
    let has = |modifier| modifiers.contains(&modifier);
    if sum.kind == Kind::Classes && (has("classic") || has("non-additive")) {
        return Err(Error::invalid("a table of classes cannot be :classic or :non-additive"));
    }
    sum.kind = match (has("classic"), has("non-additive")) {
        (true, true) => {
            return Err(Error::invalid("a table cannot be both :classic and :non-additive"));
        }
        (true, false) => Kind::Classic,
        (false, true) => Kind::NonAdditive,
        (false, false) => sum.kind,
    };
    if has("byte") || sum.kind == Kind::Classic {
        sum.encoding = Encoding::Byte;
    }
    sum.reflects &= !has("no-reflect");
    Ok(())
}

/// Added tables overestimate multi-tile moves, and they know nothing of a blank that may end
/// anywhere. So the variants get tables of their own, which count every move.
fn adapt_to_variant(sum: &mut Sum, goal: &Goal) -> Result<()> {
    if goal.rules().may_add_tables() || sum.kind == Kind::Classes {
        return Ok(());
    } else if sum.kind == Kind::Classic {
        return Err(Error::invalid(":classic tables are for all tiles in the single-tile metric"));
    }
    (sum.kind, sum.encoding) = (Kind::NonAdditive, Encoding::Byte);
    if goal.is_partial() {
        let wanted: CellSet = goal.wanted().collect();
        let patterns = sum.partition.patterns().iter().map(|&pattern| pattern & wanted);
        (sum.partition, sum.kind, sum.reflects) =
            (Partition::new(patterns.collect()), Kind::Partial, false);
        if sum.partition.patterns().is_empty() {
            return Err(Error::invalid("no pattern has any of the tiles that must come home"));
        }
    }
    Ok(())
}

fn check_size(name: &str, found: Size, goal: &Goal) -> Result<()> {
    match goal.size() {
        size if size == found => Ok(()),
        size => Err(Error::invalid(format!("{name} is for {found} boards, not {size}"))
            .with_values(size, found)),
    }
}

fn check_metric(name: &str, found: Metric, goal: &Goal) -> Result<()> {
    match goal.metric() {
        metric if metric == found => Ok(()),
        metric => {
            let message =
                format!("the tables of {name} count {found} moves, and cannot bound {metric} ones");
            Err(Error::invalid(message)
                .with_values(metric, found)
                .with_remedy(Remedy::ChooseHeuristic))
        }
    }
}

fn other_sort_of_goal(name: &str, goal: &Goal) -> Error {
    let (made, asked) = if goal.is_partial() { ("all", "only some") } else { ("only some", "all") };
    Error::invalid(format!(
        "the tables of {name} bring {made} tiles home, and the goal has {asked}; use {QUICK}, or list tiles"
    ))
}

fn sizes_of(name: &str) -> impl Iterator<Item = Size> {
    NamedHeuristic::all().filter(move |named| named.name() == name).map(NamedHeuristic::size)
}

fn find_named(name: &str, goal: &Goal) -> Result<NamedHeuristic> {
    let size = goal.size();
    let found = NamedHeuristic::all().find(|named| named.name() == name && named.size() == size);
    let named = found.ok_or_else(|| {
        let sizes = joined(sizes_of(name), " and ");
        let others =
            joined(NamedHeuristic::for_goal(goal).map(NamedHeuristic::name).chain([QUICK]), ", ");
        Error::invalid(format!("the heuristic {name} is for {sizes} boards; {size} has {others}"))
    })?;
    check_metric(name, named.metric(), goal)?;
    if goal.is_partial() { Err(other_sort_of_goal(name, goal)) } else { Ok(named) }
}

impl<'a> WrittenTerm<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let (base, modifiers) = Self::split(text)?;
        Ok(Self { base: Base::parse(base)?, modifiers })
    }

    fn split(text: &'a str) -> Result<(&'a str, Vec<&'a str>)> {
        // From the right, and only words, because a path may hold colons of its own.
        let mut base = text.trim();
        let mut modifiers = Vec::new();
        while let Some((rest, words)) = base.rsplit_once(':')
            && !words.contains(['/', '\\', '.'])
        {
            for word in words.split(',').map(str::trim) {
                if !MODIFIERS.contains(&word) {
                    return Err(Error::invalid(format!(
                        "{} is not a modifier{}; they are {}",
                        quoted(word),
                        suggestion(word, MODIFIERS),
                        MODIFIERS.join(", ")
                    )));
                }
                modifiers.push(word);
            }
            base = rest.trim_end();
        }
        Ok((base, modifiers))
    }
}

impl<'a> Base<'a> {
    /// A formula or a list of tiles, which need no file.
    fn parse_plain(text: &'a str) -> Option<Result<Self>> {
        let is_tile_list = |mark: char| mark.is_ascii_digit() || ", /".contains(mark);
        match FormulaName::ALL.into_iter().find(|formula| formula.as_str() == text) {
            Some(formula) => Some(Ok(Self::Formula(formula))),
            None => (!text.is_empty() && text.chars().all(is_tile_list)).then(|| {
                text.split('/').map(parse_pattern).collect::<Result<_>>().map(Self::Tiles)
            }),
        }
    }

    fn parse(text: &'a str) -> Result<Self> {
        let path = Path::new(text);
        // A list of tiles names none twice, and a grid names each group many times.
        let drawn = Definition::of_grids(text).map(|grids| Self::Drawn(grids, "the drawing"));
        let has_twins = |groups: &[Vec<u64>]| {
            let all = groups.concat();
            all.iter().enumerate().any(|(at, tile)| all[..at].contains(tile))
        };
        match Self::parse_plain(text) {
            Some(Ok(Self::Tiles(groups))) if drawn.is_ok() && has_twins(&groups) => drawn,
            Some(plain) => plain,
            None if text == QUICK => Ok(Self::Quick),
            None if sizes_of(text).next().is_some() => Ok(Self::Name(text)),
            None if path.is_file() && is_text(path) => {
                Ok(Self::Drawn(Definition::read(path)?, text))
            }
            None if path.is_file() => Ok(Self::Archive(path)),
            None if drawn.is_ok() || text.contains('\n') => drawn,
            None if text.contains(['.', '\\']) || text.contains('/') && !text.contains(',') => {
                Err(missing_file(path))
            }
            None => {
                let formulas = FormulaName::ALL.map(FormulaName::as_str);
                let names =
                    NamedHeuristic::all().map(NamedHeuristic::name).chain(formulas).chain([QUICK]);
                Err(Error::invalid(format!(
                    "{} is not a heuristic{}; give a formula ({}), tiles such as 1,2,3/4,5,6, a file, or a name",
                    quoted(text),
                    suggestion(text, names),
                    formulas.join(", ")
                ))
                .with_remedy(Remedy::ChooseHeuristic))
            }
        }
    }
}

/// Whether the file is meant as a definition, and not as an archive, however damaged.
fn is_text(path: &Path) -> bool {
    let has_extension = |name| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(name));
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| {
        std::io::Read::read_to_end(&mut std::io::Read::take(file, 64), &mut start)
    });
    let is_printable = |&byte: &u8| byte >= b' ' || byte.is_ascii_whitespace();
    has_extension("toml")
        || !has_extension("zst")
            && read.is_ok_and(|length| length > 4)
            && start.iter().all(is_printable)
}

fn parse_pattern(text: &str) -> Result<Vec<u64>> {
    let tile = |word: &str| {
        word.parse().map_err(|_| Error::invalid(format!("tile {} is out of range", quoted(word))))
    };
    let tiles: Vec<u64> =
        text.split([',', ' ']).filter(|word| !word.is_empty()).map(tile).collect::<Result<_>>()?;
    if tiles.is_empty() {
        return Err(Error::invalid(
            "a list of tiles has an empty pattern; write it as 1,2,3/4,5,6",
        ));
    }
    Ok(tiles)
}
