//! Values in brackets or under a header. `brackets` and `table` make them, `record` says which field
//! is the board, and each text in one goes through the plain forms.

mod brackets;
mod record;
mod table;
mod tile_records;

pub(super) use brackets::{Brackets, brackets_in};
pub(crate) use table::FORMULA_STARTS;
pub(super) use table::{Columns, field_count_fault, missing_column, split_record};
pub(super) use tile_records::TileRecords;

use super::draft::Draft;
use super::known::Known;
use super::line::Line;
use super::state::State;

type Field = (String, Value);

/// A JSON value, or what a program prints in place of one. Each but a list knows its first line.
#[derive(Debug, Clone)]
pub(super) enum Value {
    /// A string, or a list of plain values with commas between them.
    Text(u64, String),
    /// Plain values in a list that has lists too.
    Loose(u64, String),
    List(Vec<Value>),
    Record(u64, Vec<Field>),
}

impl Value {
    fn text(&self) -> Option<&str> {
        if let Self::Text(_, text) | Self::Loose(_, text) = self { Some(text.trim()) } else { None }
    }

    /// Whatever in it may be meant as a board. The texts of a list are read as lines.
    pub(super) fn boards(&self, known: &Known) -> Vec<Draft> {
        let items = match self {
            Self::Record(line, fields) => return record::boards(*line, fields, known),
            Self::List(items) => items,
            text => std::slice::from_ref(text),
        };
        let mut state = State { known: known.for_value(None), ..State::default() };
        let (mut lines, mut name) = (Vec::new(), None);
        let has_lists = items.iter().any(|item| matches!(item, Self::List(_)));
        for item in items {
            let inner = match item {
                // Plain values beside boards only describe them, unless they are tiles with no brackets.
                Self::Loose(_, text) if text.split(',').count() < 3 => {
                    name = name.or(text.split(',').next().filter(|name| !name.contains('=')));
                    continue;
                }
                Self::Text(_, text) if has_lists && is_place(text) => continue,
                Self::Text(line, text) | Self::Loose(line, text) => {
                    match Brackets::parse(text, *line) {
                        Some(inner) => inner.boards(known),
                        None => {
                            lines.extend(text.split('\n').map(|text| Line::new(*line, text)));
                            continue;
                        }
                    }
                }
                _ if state.tiles.take(item, &mut state.ledger) => continue,
                _ => item.boards(known),
            };
            // A value has no settings, and so none to refuse.
            _ = state.read_all(&std::mem::take(&mut lines));
            inner.into_iter().for_each(|board| state.ledger.enter(board));
        }
        _ = state.read_all(&lines);
        state.tiles.finish(&mut state.ledger);
        let mut boards = state.ledger.into_boards();
        boards.iter_mut().for_each(|board| board.id = board.id.take().or(name.map(str::to_owned)));
        boards
    }
}

/// Whether `text` is a row and a column, as programs keep the blank's beside a board.
fn is_place(text: &str) -> bool {
    text.split_once(',').is_some_and(|(a, b)| [a, b].iter().all(|own| own.parse::<u8>().is_ok()))
}
