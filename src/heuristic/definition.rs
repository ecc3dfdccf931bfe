//! Partitions and collections as TOML, drawn as grids.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::Sum;
use crate::error::{Error, Result};
use crate::pattern::{CellSet, Kind, MAX_PATTERN_TILES, Partition};
use crate::puzzle::{Cell, Goal, Size};
use crate::wording::{joined, quoted};

const BLANK: char = '_';
const LEFT_OUT: char = '.';

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Fields {
    #[serde(default)]
    description: String,
    #[serde(default)]
    non_additive: bool,
    partitions: Vec<String>,
}

/// A partition, or a collection whose maximum is taken.
#[derive(Debug, Clone)]
pub(crate) struct Definition {
    pub(crate) description: String,
    pub(crate) size: Size,
    kind: Kind,
    /// Each partition with the blank cell that it was drawn around.
    drawings: Vec<(Partition, Cell)>,
}

impl Definition {
    pub(super) fn read(path: &Path) -> Result<Self> {
        const MOST_BYTES: u64 = 1 << 20;
        let read = || match path.metadata()? {
            file if file.is_file() && file.len() <= MOST_BYTES => std::fs::read_to_string(path),
            _ => Err(std::io::Error::other("it is not a regular file of at most 1 MiB")),
        };
        let text = read().map_err(|cause| Error::io("read", path, &cause))?;
        Self::parse(&text).map_err(|error| error.at(path.display()))
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let fields: Fields =
            toml::from_str(text).map_err(|cause| Error::invalid(cause.to_string().trim_end()))?;
        let mut size = None;
        let mut drawings = Vec::new();
        for (drawing, number) in fields.partitions.iter().zip(1..) {
            let at = |error: Error| error.at(format!("partition {number}"));
            let (found, partition, blank) = read_drawing(drawing).map_err(at)?;
            let first = *size.get_or_insert(found);
            if found != first {
                return Err(at(Error::invalid(format!("it is {found}, but the first is {first}"))));
            }
            drawings.push((partition, blank));
        }
        Ok(Self {
            description: fields.description,
            size: size.ok_or_else(|| Error::invalid("the list of partitions is empty"))?,
            kind: if fields.non_additive { Kind::NonAdditive } else { Kind::ZeroAware },
            drawings,
        })
    }

    /// The sums for a goal of this definition's size.
    pub(super) fn sums(&self, goal: &Goal) -> Vec<Sum> {
        let sum = |(partition, blank): &(Partition, Cell)| Sum {
            kind: self.kind,
            ..Sum::zero_aware(partition.fitted(self.size, *blank, goal.blank()))
        };
        self.drawings.iter().map(sum).collect()
    }

    /// The TOML of a collection. `description` must need no escaping.
    pub(crate) fn write(description: &str, goal: &Goal, partitions: &[Partition]) -> String {
        let item = |partition| {
            format!("\"\"\"\n{}\n\"\"\",\n", draw(goal.size(), partition, goal.blank()))
        };
        let items = joined(partitions.iter().map(item), "");
        format!("description = \"{description}\"\npartitions = [\n{items}]\n")
    }
}

/// A letter for each pattern, `_` for the blank and `.` for a tile left out.
pub(crate) fn draw(size: Size, partition: &Partition, blank: Cell) -> String {
    let mut patterns = partition.patterns().to_vec();
    patterns.sort_by_key(|pattern| pattern.lowest());
    let mark = |cell: Cell| {
        let mut letters = patterns.iter().zip(('A'..='Z').chain('a'..='z'));
        let letter = letters.find_map(|(pattern, letter)| pattern.contains(cell).then_some(letter));
        letter.unwrap_or(if cell == blank { BLANK } else { LEFT_OUT })
    };
    let marks: Vec<char> = size.cells().map(mark).collect();
    joined(marks.chunks(size.width()).map(|row| joined(row, " ")), "\n")
}

fn read_drawing(drawing: &str) -> Result<(Size, Partition, Cell)> {
    let marks = |line: &str| line.chars().filter(|mark| !mark.is_whitespace()).collect();
    let rows: Vec<Vec<char>> =
        drawing.lines().map(marks).filter(|row: &Vec<char>| !row.is_empty()).collect();
    let width = rows.first().map_or(0, Vec::len);
    if let Some(at) = rows.iter().position(|row| row.len() != width) {
        let message = format!("row {} has {} cells, but row 1 has {width}", at + 1, rows[at].len());
        return Err(Error::invalid(message));
    }
    let size = Size::new(width, rows.len())?;
    Partition::check_size(size)?;
    let mut groups: BTreeMap<char, CellSet> = BTreeMap::new();
    for (mark, cell) in rows.concat().into_iter().zip(size.cells()) {
        let group = groups.entry(mark).or_default();
        *group = *group | CellSet::only(cell);
    }
    groups.remove(&LEFT_OUT);
    let blank = groups.remove(&BLANK).filter(|cells| cells.len() == 1);
    let blank =
        blank.ok_or_else(|| Error::invalid("it must have exactly one '_', for the blank"))?;
    for (mark, cells) in &groups {
        let mark_text = quoted(&mark.to_string());
        if !mark.is_alphanumeric() {
            return Err(Error::invalid(format!("{mark_text} is not a letter, '_' or '.'")));
        } else if cells.len() > MAX_PATTERN_TILES {
            let message = format!(
                "the pattern {mark_text} has {} tiles, and the most is {MAX_PATTERN_TILES}",
                cells.len()
            );
            return Err(Error::invalid(message));
        }
    }
    if groups.is_empty() {
        return Err(Error::invalid("it has no pattern"));
    }
    Ok((size, Partition::new(groups.into_values().collect()), blank.lowest()))
}
