//! Tables whose header names the columns: CSV, TSV and their kin.

use std::cell::RefCell;

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::TileRecords;
use super::record::{cell_families, read_record};
use super::tree::Tree;
use crate::read::labels::Role;
use crate::read::raw::Found;
use crate::read::tokens::{DELIMITERS, Mark};

/// What starts a formula in a spreadsheet. Our CSV puts an apostrophe before it.
pub(crate) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

const TOTALS: [&str; 4] = ["total", "sum", "mean", "average"];

/// The fields of one record of CSV, and whether a quoted field is still open at its end.
pub(super) fn split_record(text: &str, delimiter: char) -> (Vec<String>, bool) {
    thread_local! {
        /// Each takes some microseconds to make.
        static READERS: RefCell<[Option<csv_core::Reader>; DELIMITERS.len()]> = RefCell::default();
    }
    READERS.with_borrow_mut(|readers| {
        let slot =
            &mut readers[DELIMITERS.iter().position(|&known| known == delimiter).unwrap_or(0)];
        // No line holds a 0, so a line break within the text stays in its field.
        let terminator = csv_core::Terminator::Any(0);
        let reader = slot.get_or_insert_with(|| {
            ReaderBuilder::new().delimiter(delimiter as u8).terminator(terminator).build()
        });
        reader.reset();
        let (input, mut output, mut fields) =
            ([text.as_bytes(), &[0]].concat(), vec![0; text.len() + 1], Vec::new());
        let mut rest = &input[..];
        loop {
            let (result, read, written) = reader.read_field(rest, &mut output);
            fields.push(
                String::from_utf8_lossy(&output[..written]).trim_end_matches('\0').to_owned(),
            );
            rest = &rest[read..];
            match result {
                ReadFieldResult::Field { record_end: false } => {}
                end => {
                    return (
                        fields,
                        !matches!(end, ReadFieldResult::Field { .. }) && !text.is_empty(),
                    );
                }
            }
        }
    })
}

/// The same fields, but a list in brackets, or in quotes after a space, stays whole.
pub(super) fn split_fields(text: &str, delimiter: char) -> Vec<String> {
    let depth = |text: &str| {
        text.matches(['[', '(', '{']).count() as isize
            - text.matches([']', ')', '}']).count() as isize
    };
    let (pairs_brackets, mut fields) = (depth(text) == 0, Vec::<String>::new());
    let (mut open_brackets, mut is_quoted) = (0, false);
    for field in split_record(text, delimiter).0 {
        let was_open = open_brackets > 0 || is_quoted;
        let change = depth(&field);
        if pairs_brackets && change != 0 && !text.contains(&format!("\"{field}\"")) {
            open_brackets = (open_brackets + change).max(0);
        }
        is_quoted = (is_quoted || field.starts_with(' ') && field.trim_start().starts_with('"'))
            && (field.matches('"').count() % 2 == 1) != is_quoted;
        match fields.last_mut().filter(|_| was_open) {
            Some(last) => *last = format!("{last}{delimiter}{field}"),
            None => fields.push(field),
        }
    }
    let unquote = |field: String| match field
        .strip_prefix(' ')
        .and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'))
    {
        Some(inner) => inner.to_owned(),
        None => field,
    };
    fields.into_iter().map(unquote).collect()
}

pub(in crate::read) struct Columns {
    delimiter: char,
    names: Vec<String>,
    /// The column that holds the whole board, if its name says so.
    board: Option<usize>,
    /// Whether only a row can show that the line was a header, and no title.
    is_tentative: bool,
}

impl Columns {
    /// The columns that `text` names, if it may be a header.
    pub(in crate::read) fn of_header(text: &str) -> Option<Self> {
        DELIMITERS.into_iter().filter(|&delimiter| text.contains(delimiter)).find_map(|delimiter| {
            let mut names = split_fields(text, delimiter);
            // A data frame with an index has an empty field, then 0, 1, 2 ...
            if names.len() > 9
                && names[0].trim().is_empty()
                && names[1..]
                    .iter()
                    .zip(0..)
                    .all(|(name, number)| name.trim().parse() == Ok(number))
            {
                names[1..].iter_mut().for_each(|name| name.insert(0, 'c'));
            }
            let roles: Vec<Role> = names.iter().map(|name| Role::of(name)).collect();
            let has_tiles = names.iter().any(|name| {
                matches!(Mark::of(name.split_whitespace().next().unwrap_or("")), Mark::Number(_))
                    || name.bytes().filter(u8::is_ascii_digit).count() > 3
            });
            let has_cells = !cell_families(names.iter().map(|name| &**name)).is_empty()
                || TileRecords::are_named(names.iter().map(|name| &**name));
            let board = (0..names.len())
                .filter(|&at| roles[at].is_plainly_start() && !has_cells)
                .min_by_key(|&at| roles[at]);
            let may_be = roles.iter().any(|&role| role <= Role::Neighbour)
                || names.iter().any(|name| crate::read::labels::numbers_named(name).is_some());
            if names[0].trim().is_empty() && !roles.contains(&Role::Id) {
                names[0] = "id".to_owned();
            }
            (has_cells || may_be && !has_tiles).then(|| Self {
                delimiter,
                names,
                board,
                is_tentative: board.is_none() && !has_cells,
            })
        })
    }

    /// Whether `text` is a row of this table at all.
    pub(in crate::read) fn fits(&self, text: &str) -> bool {
        let has_board = || {
            let values = split_fields(text, self.delimiter);
            values.len() == self.names.len()
                && values.into_iter().any(|value| !Tree::Atom(value).boards(0).is_empty())
        };
        text.contains(self.delimiter)
            && (!text.starts_with('{') || self.is_full_row(text))
            && (!self.is_tentative || has_board())
    }

    /// Whether `text` has a field for each column, and so is a row however its first field begins.
    pub(in crate::read) fn is_full_row(&self, text: &str) -> bool {
        let is_other = text.starts_with(['#', '/']) || text.starts_with("{\"");
        self.names.len() > 3
            && !is_other
            && !self.is_tentative
            && split_record(text, self.delimiter).0.len() == self.names.len()
    }

    /// Whether a quoted field is still open at the end of `text`.
    pub(in crate::read) fn is_open(&self, text: &str) -> bool {
        text.contains('"') && split_record(text, self.delimiter).1
    }

    /// Adds the boards of a row. Empty rows, ruled lines, remarks and totals have none.
    pub(in crate::read) fn read(
        &mut self,
        text: &str,
        line: u64,
        tiles: &mut TileRecords,
        found: &mut Vec<Found>,
    ) {
        let mut values = split_fields(text, self.delimiter);
        let is_remark =
            !text.contains(|mark: char| mark.is_ascii_digit()) && values[0].trim().is_empty();
        if is_remark || values.iter().all(|value| value.chars().all(|mark| " -:=".contains(mark))) {
            return;
        }
        self.is_tentative = false;
        let is_total = TOTALS.iter().any(|total| total.eq_ignore_ascii_case(values[0].trim()));
        let (count, expected) = (values.len(), self.names.len());
        // A board whose own commas were not quoted has spilled into further fields.
        if let Some(at) =
            self.board.filter(|&at| count > expected && !values[at].trim().contains(' '))
        {
            let tiles = values.drain(at..=at + count - expected).collect::<Vec<_>>().join(",");
            values.insert(at, tiles);
        }
        let is_missed = |name: &String| Role::of(name) <= Role::LikelyGoal || self.board.is_none();
        let is_cut = self.names.iter().skip(values.len()).any(is_missed)
            || self.board.is_none()
                && values.iter().skip(expected).any(|value| !value.trim().is_empty());

        let field = |(name, value): (&String, String)| {
            let value = value.trim();
            (
                name.clone(),
                Tree::Atom(
                    value
                        .strip_prefix('\'')
                        .filter(|rest| rest.starts_with(FORMULA_STARTS))
                        .unwrap_or(value)
                        .to_owned(),
                ),
            )
        };
        let fields: Vec<(String, Tree)> = self.names.iter().zip(values).map(field).collect();
        if TileRecords::is_one(&fields) {
            return tiles.push(line, &fields, found);
        }
        for mut raw in read_record(line, &fields) {
            if is_cut {
                let message = format!("the row has {count} fields, but the header has {expected}");
                raw.fault = Some(crate::Error::invalid(message).with_values(expected, count));
            }
            found.extend(
                (!is_total || raw.validate(None, None).is_ok()).then_some(Found::Board(raw)),
            );
        }
    }
}
