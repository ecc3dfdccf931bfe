//! Texts that hold one board: a field of a table, or a string to parse.

use std::str::FromStr;

use super::draft::Draft;
use super::{Given, Reader};
use crate::error::{Error, Result};
use crate::puzzle::{Board, Size};

/// The one board that `text` should hold.
pub(super) fn one_draft(text: &str, line: u64) -> Draft {
    // An object within a field could hold another, without end.
    if text.contains('{') && text.contains(':') {
        return Draft::faulty(line, "a field holds an object where a board should be");
    }
    let mut reader = Reader::of_field(text);
    match (reader.next_draft(), reader.next_draft()) {
        (Ok(Some(draft)), Ok(None)) => Draft { line, id: None, ..draft },
        (Ok(None), _) => Draft::faulty(line, "no board is given"),
        (Ok(_), Ok(_)) => Draft::faulty(line, "the tiles do not make one board"),
        (Err(error), _) | (_, Err(error)) => Draft::faulty(line, error.to_string()),
    }
}

impl Board {
    /// Reads a board of a known `size`, which one line of tiles need not show.
    pub fn parse_sized(text: &str, size: Size) -> Result<Self> {
        Self::parse(text, Some(size))
    }

    fn parse(text: &str, size: Option<Size>) -> Result<Self> {
        let mut inputs = Reader::new(text.as_bytes(), Given { size, goal: None });
        let first = inputs.next().ok_or_else(|| Error::invalid("the text holds no board"))??;
        let (board, _) = first.puzzle?;
        match inputs.next() {
            None => Ok(board),
            Some(_) => Err(Error::invalid("the text holds more than one board")),
        }
    }
}

impl FromStr for Board {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, None)
    }
}
