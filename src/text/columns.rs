//! Tables whose header names the columns: CSV, TSV and their kin.

use std::collections::BTreeMap;

use super::draft::{Draft, Row};
use super::field::Field;
use super::single::one_draft;
use super::tokens::{DELIMITERS, Mark, split_fields};

/// What starts a formula in a spreadsheet. Our CSV puts an apostrophe before it.
pub(super) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

const TOTALS: [&str; 4] = ["total", "sum", "mean", "average"];

pub(super) struct Columns {
    delimiter: char,
    fields: Vec<Option<Field>>,
    /// The board's column, or one for each of its cells.
    board: Vec<usize>,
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
                named.min_by_key(|(_, name)| Field::board_rank(name)).map(|(at, _)| vec![at]);
            let board = cell_columns(&names).or(best)?;
            if !board.contains(&0)
                && names[0].trim().is_empty()
                && !fields.contains(&Some(Field::Id))
            {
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

    /// The board of a row. Empty rows, ruled lines, remarks and totals have none.
    pub(super) fn read(&self, text: &str, line: u64) -> Option<Draft> {
        let mut values = split_fields(text, self.delimiter);
        if values.iter().all(|value| value.chars().all(|mark| " -:=".contains(mark))) {
            return None;
        }
        // A board whose own commas were not quoted has spilled into further fields.
        let spilled = values.len().saturating_sub(self.fields.len());
        if let [at] = self.board[..]
            && spilled > 0
            && !values[at].trim().contains(' ')
        {
            let tiles = values.drain(at..=at + spilled).collect::<Vec<_>>().join(",");
            values.insert(at, tiles);
        }
        let cells: Option<Vec<&String>> = self.board.iter().map(|&at| values.get(at)).collect();
        let mut draft = match cells.as_deref() {
            Some([board]) => one_draft(board, line),
            Some(cells) => Draft::new(
                line,
                vec![Row::plain(cells.iter().map(|cell| Mark::of(cell)).collect())],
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
        let is_total = TOTALS.iter().any(|total| total.eq_ignore_ascii_case(values[0].trim()));
        let is_remark =
            !text.contains(|mark: char| mark.is_ascii_digit()) && values[0].trim().is_empty();
        if is_remark || is_total && draft.read(None, false).is_err() {
            return None;
        }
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

/// The columns whose names differ only in their numbers, as in `t0 ... t15` or `r1c1 ... r4c4`, in
/// the order of those numbers.
pub(super) fn cell_columns(names: &[String]) -> Option<Vec<usize>> {
    // The header of a data frame with an index: an empty field, then 0, 1, 2 ...
    if let [index, rest @ ..] = names
        && index.trim().is_empty()
        && rest.len() >= 9
        && rest.iter().zip(0..).all(|(name, number)| name.trim().parse() == Ok(number))
    {
        return Some((1..names.len()).collect());
    }
    let mut families: BTreeMap<String, Vec<(u8, usize)>> = BTreeMap::new();
    for (at, name) in
        names.iter().enumerate().filter(|(_, name)| name.contains(char::is_alphabetic))
    {
        let (digits, letters): (String, String) =
            name.trim().chars().partition(char::is_ascii_digit);
        families.entry(letters).or_default().extend(digits.parse().ok().map(|number| (number, at)));
    }
    let mut largest =
        families.into_values().filter(|family| family.len() >= 6).max_by_key(Vec::len)?;
    largest.sort_unstable();
    Some(largest.into_iter().map(|(_, at)| at).collect())
}
