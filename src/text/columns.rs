//! Tables whose header names the columns: CSV, TSV and their kin.

use std::ops::Range;

use super::draft::{Draft, Row};
use super::reader::{Field, one_draft};
use super::tokens::{DELIMITERS, Mark, split_fields};

/// What starts a formula in a spreadsheet. Our CSV puts an apostrophe before it.
pub(super) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub(super) struct Columns {
    delimiter: char,
    fields: Vec<Option<Field>>,
    /// The board's column, or one for each of its cells.
    board: Range<usize>,
}

impl Columns {
    /// The columns that `text` names, if it is a header.
    pub(super) fn of_header(text: &str) -> Option<Self> {
        DELIMITERS.into_iter().filter(|&delimiter| text.contains(delimiter)).find_map(|delimiter| {
            let names = split_fields(text, delimiter);
            let mut fields: Vec<Option<Field>> =
                names.iter().map(|name| Field::named(name)).collect();
            let has_numbers = names.iter().any(|name| {
                matches!(Mark::of(name.split_whitespace().next().unwrap_or("")), Mark::Number(_))
            });
            let has_tiles = names
                .iter()
                .any(|name| name.matches(|mark: char| mark.is_ascii_digit()).count() > 3);
            let named = names
                .iter()
                .enumerate()
                .filter(|&(at, _)| fields[at] == Some(Field::Board) && !has_numbers && !has_tiles);
            let best =
                named.min_by_key(|(_, name)| Field::board_rank(name)).map(|(at, _)| at..at + 1);
            let board = cell_columns(&names).or(best)?;
            if board.start > 0 && names[0].trim().is_empty() && !fields.contains(&Some(Field::Id)) {
                fields[0] = Some(Field::Id);
            }
            Some(Self { delimiter, fields, board })
        })
    }

    /// Whether `text` is a row of this table at all.
    pub(super) fn fits(&self, text: &str) -> bool {
        text.contains(self.delimiter)
    }

    /// Whether a quoted field is still open at the end of `text`.
    pub(super) fn is_open(&self, text: &str) -> bool {
        let count = |text: &str| split_fields(text, self.delimiter).len();
        text.contains('"')
            && count(text) == count(&format!("{text}{}", self.delimiter))
            && text.matches('"').count() % 2 == 1
    }

    /// The board of a row. Empty rows and ruled lines have none.
    pub(super) fn read(&self, text: &str, line: u64) -> Option<Draft> {
        let mut values = split_fields(text, self.delimiter);
        if values.iter().all(|value| value.chars().all(|mark| " -:=".contains(mark))) {
            return None;
        }
        // A board whose own commas were not quoted has spilled into further fields.
        let spilled = values.len().saturating_sub(self.fields.len());
        if self.board.len() == 1 && spilled > 0 && !values[self.board.start].trim().contains(' ') {
            let tiles = values
                .drain(self.board.start..=self.board.start + spilled)
                .collect::<Vec<_>>()
                .join(",");
            values.insert(self.board.start, tiles);
        }
        let mut draft = match values.get(self.board.clone()) {
            Some([board]) => one_draft(board, line),
            Some(cells) => Draft::new(
                line,
                vec![Row::plain(cells.iter().map(|cell| Mark::of(cell.trim())).collect())],
            ),
            None => Draft::faulty(
                line,
                format!(
                    "the row has {} fields, but the header has {}",
                    values.len(),
                    self.fields.len()
                ),
            ),
        };
        for (field, value) in self.fields.iter().zip(&values).rev() {
            let value = value.trim();
            let unescaped =
                value.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS));
            if let Some(field) = field {
                field.apply(unescaped.unwrap_or(value), &mut draft);
            }
        }
        Some(draft)
    }
}

/// The run of names that differ only in their numbers, as in `t0 ... t15` or `r1c1 ... r4c4`.
pub(super) fn cell_columns(names: &[String]) -> Option<Range<usize>> {
    let shape = |name: &String| {
        let letters = name.trim().replace(|mark: char| mark.is_ascii_digit(), "");
        let digits = name.trim().len() - letters.len();
        ((1..=2).contains(&digits) && letters.contains(char::is_alphabetic)).then_some(letters)
    };
    // The header of a data frame with an index: an empty field, then 0, 1, 2 ...
    if let [index, rest @ ..] = names
        && index.trim().is_empty()
        && rest.len() >= 9
        && rest.iter().zip(0..).all(|(name, number)| name.trim().parse() == Ok(number))
    {
        return Some(1..names.len());
    }
    let mut start = 0;
    let runs = names.chunk_by(|a, b| shape(a) == shape(b)).map(|run| {
        start += run.len();
        start - run.len()..start
    });
    runs.filter(|run| run.len() >= 6 && shape(&names[run.start]).is_some()).max_by_key(Range::len)
}
