//! The one grammar that names any heuristic.

use std::path::Path;

use super::{Definition, FormulaName, Named, Recipe, Sum};
use crate::error::{Error, ErrorKind, Result};
use crate::pattern::{Encoding, Kind, Partition};
use crate::puzzle::{Board, Goal, Size};
use crate::store::{Archive, Store};
use crate::wording::{joined, missing_file, quoted, suggestion};

const QUICK: &str = "quick";
const MODIFIERS: [&str; 4] = ["classic", "non-additive", "byte", "no-reflect"];

/// One side of a `|`, without its modifiers.
enum Base<'a> {
    Formula(FormulaName),
    Tiles(Vec<Vec<u64>>),
    Quick,
    Name(&'a str),
    Toml(&'a Path),
    Archive(&'a Path),
}

struct Term<'a> {
    base: Base<'a>,
    modifiers: Vec<&'a str>,
}

impl Recipe {
    pub(crate) fn parse(text: &str, goal: &Goal) -> Result<Self> {
        let mut recipe = Self::empty(text.trim(), goal);
        for term in text.split('|') {
            recipe.add(Term::parse(term)?)?;
        }
        if recipe.name == QUICK {
            recipe.name = match (Named::quick(goal.size()), &recipe.formulas[..]) {
                (Some(named), _) => named.name,
                (None, [formula]) => formula.as_str(),
                (None, _) => QUICK,
            }
            .to_owned();
        }
        Ok(recipe)
    }

    /// What is used when nothing is chosen and nothing is built.
    pub(crate) fn quick(goal: &Goal) -> Result<Self> {
        Self::parse(QUICK, goal)
    }

    /// The strongest named heuristic whose tables are all in `store`, else the quick one.
    pub(crate) fn strongest(goal: &Goal, store: &Store) -> Result<Self> {
        for named in Named::of_size(goal.size()) {
            let recipe = Self::parse(named.name, goal)?;
            if recipe.is_built_in(store) {
                return Ok(recipe);
            }
        }
        Self::quick(goal)
    }

    /// Fails on what is wrong with `text` whatever the board.
    pub(crate) fn check_spelling(text: &str) -> Result<()> {
        text.split('|').try_for_each(|term| Term::parse(term).map(drop))
    }

    /// The one board size that `text` can be for, if it says.
    pub(crate) fn implied_size(text: &str) -> Option<Size> {
        text.split('|').find_map(|term| match Term::parse(term).ok()?.base {
            Base::Name(name) => {
                let mut sizes = Named::all().filter(|named| named.name == name).map(Named::size);
                sizes.next().filter(|_| sizes.next().is_none())
            }
            Base::Toml(path) => Some(Definition::read(path).ok()?.size),
            Base::Archive(path) => {
                Some(Self::of_archive(&Archive::open(path).ok()?).ok()?.goal.size())
            }
            _ => None,
        })
    }

    /// The heuristic that `archive` was packed for.
    pub(crate) fn of_archive(archive: &Archive) -> Result<Self> {
        let label = archive.label();
        let read = || {
            let size = Size::new(label.width.into(), label.height.into())?;
            let mut recipe = Self::empty(&label.name, &Board::new(size, &label.goal)?.into());
            for text in label.heuristic.split('|') {
                match Term::parse(text)? {
                    term @ Term { base: Base::Formula(_) | Base::Tiles(_), .. } => {
                        recipe.add(term)?
                    }
                    _ => return Err(Error::invalid("it names more than formulas and tiles")),
                }
            }
            Ok(recipe)
        };
        read().map_err(|error| {
            Error::new(ErrorKind::Damaged, format!("the archive's heuristic is not valid: {error}"))
        })
    }

    fn add(&mut self, term: Term<'_>) -> Result<()> {
        let goal = self.goal;
        let (size, blank) = (goal.size(), goal.blank());
        let check_size = |path: &Path, found: Size| match found == size {
            true => Ok(()),
            false => {
                Err(Error::invalid(format!("{} is for {found} boards, not {size}", path.display())))
            }
        };
        let mut sums = match term.base {
            Base::Formula(formula) => self.add_formula(formula)?,
            Base::Tiles(groups) => vec![Sum::zero_aware(Partition::of_tiles(&goal, &groups)?)],
            Base::Quick => match (Named::quick(size), Partition::check_size(size)) {
                (Some(named), _) => named.definition().sums(&goal),
                (None, Ok(())) => vec![Sum::zero_aware(Partition::quick(size, blank))],
                (None, Err(_)) => self.add_formula(FormulaName::LinearConflict)?,
            },
            Base::Name(name) => find_named(name, size)?.definition().sums(&goal),
            Base::Toml(path) => {
                let definition = Definition::read(path)?;
                check_size(path, definition.size)?;
                definition.sums(&goal)
            }
            Base::Archive(path) => {
                let archive = Archive::open(path)?;
                let mut packed =
                    Self::of_archive(&archive).map_err(|error| error.at(path.display()))?;
                check_size(path, packed.goal.size())?;
                for sum in &mut packed.sums {
                    sum.partition = sum.partition.fitted(size, packed.goal.blank(), blank);
                }
                self.formulas.extend(packed.formulas);
                self.archives.push(archive);
                packed.sums
            }
        };
        if let (Some(modifier), []) = (term.modifiers.first(), &sums[..]) {
            return Err(Error::invalid(format!(":{modifier} applies to tables, not to a formula")));
        }
        for sum in &mut sums {
            modify(sum, &term.modifiers)?;
        }
        self.sums.extend(sums);
        Ok(())
    }

    fn add_formula(&mut self, formula: FormulaName) -> Result<Vec<Sum>> {
        formula.check_size(self.goal.size())?;
        self.formulas.push(formula);
        Ok(Vec::new())
    }
}

fn modify(sum: &mut Sum, modifiers: &[&str]) -> Result<()> {
    let has = |modifier| modifiers.contains(&modifier);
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

fn find_named(name: &str, size: Size) -> Result<Named> {
    Named::of_size(size).find(|named| named.name == name).ok_or_else(|| {
        let sizes =
            joined(Named::all().filter(|named| named.name == name).map(Named::size), " and ");
        let others = joined(Named::of_size(size).map(|named| named.name).chain([QUICK]), ", ");
        Error::invalid(format!("the heuristic {name} is for {sizes} boards; {size} has {others}"))
    })
}

impl<'a> Term<'a> {
    fn parse(text: &'a str) -> Result<Self> {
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
        Ok(Self { base: Base::parse(base)?, modifiers })
    }
}

impl<'a> Base<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let path = Path::new(text);
        let is_tile_list = |mark: char| mark.is_ascii_digit() || ", /".contains(mark);
        if let Some(&formula) = FormulaName::ALL.iter().find(|formula| formula.as_str() == text) {
            Ok(Self::Formula(formula))
        } else if text == QUICK {
            Ok(Self::Quick)
        } else if Named::all().any(|named| named.name == text) {
            Ok(Self::Name(text))
        } else if !text.is_empty() && text.chars().all(is_tile_list) {
            text.split('/').map(parse_pattern).collect::<Result<_>>().map(Self::Tiles)
        } else if path.is_file() {
            let is_toml =
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
            Ok(if is_toml { Self::Toml(path) } else { Self::Archive(path) })
        } else if text.contains(['.', '\\']) || text.contains('/') && !text.contains(',') {
            Err(missing_file(path))
        } else {
            let formulas = FormulaName::ALL.map(FormulaName::as_str);
            let names = Named::all().map(|named| named.name).chain(formulas).chain([QUICK]);
            Err(Error::invalid(format!(
                "{} is not a heuristic{}; give a formula ({}), a name from pdb-build --list, tiles such as 1,2,3/4,5,6, or a file",
                quoted(text),
                suggestion(text, names),
                formulas.join(", ")
            )))
        }
    }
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
