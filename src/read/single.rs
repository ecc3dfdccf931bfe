//! Texts that hold one board or one goal.

use std::path::Path;
use std::str::FromStr;

use super::draft::Found;
use super::reader::open_file;
use super::text::Text;
use super::{ReadOptions, Reader};
use crate::error::{Error, Result};
use crate::puzzle::{Board, Goal, GoalSpec, Puzzle, Size};
use crate::wording::{quoted, suggestion};

impl Puzzle {
    /// The one board that `text` holds, in any form.
    pub fn read(text: &str, options: ReadOptions<'_>) -> Result<Self> {
        let mut inputs = Reader::of_stream(Box::new(text.as_bytes()), "", options);
        let input = inputs.next().ok_or_else(|| Error::invalid("the text holds no board"))??;
        let (board, goal) = input.puzzle?;
        let puzzle = Self { board, goal, labels: input.labels, notes: input.notes };
        inputs
            .next()
            .map_or(Ok(puzzle), |_| Err(Error::invalid("the text holds more than one board")))
    }
}

impl FromStr for Puzzle {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text, ReadOptions::new())
    }
}

impl Board {
    /// Reads a board of a known `size`, which one line of tiles need not show.
    pub fn parse_sized(text: &str, size: Size) -> Result<Self> {
        Ok(Puzzle::read(text, ReadOptions::new().size(size))?.board)
    }
}

/// It leaves out the text's goal and notes, which a [`Puzzle`] keeps.
impl FromStr for Board {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(text.parse::<Puzzle>()?.board)
    }
}

impl GoalSpec {
    /// The goal that is the one board of a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let file = std::io::BufReader::new(open_file(path.as_ref())?);
        let goal = Self::of_text(Text::new(Box::new(file), &ReadOptions::new()));
        goal.unwrap_or(Err(Error::invalid("it holds no board")))
            .map_err(|own| own.in_file(path.as_ref()))
    }

    fn of_text(mut text: Text<'_>) -> Option<Result<Self>> {
        let is_note = |found: &Found| matches!(found, Found::Note(_));
        while !text.is_finished && text.state.ledger.found.len() < 100 {
            if let Err(fault) = text.advance(true) {
                return Some(Err(fault));
            }
        }
        let mut goals = text.state.ledger.found.iter().filter(|found| !is_note(found));
        Some(match (goals.next()?, goals.next()) {
            (Found::Goal { goal, .. }, None) => Ok(goal.clone()),
            (_, None) if text.is_finished => {
                text.state.ledger.into_boards().pop()?.into_goal().checked()
            }
            _ => Err(Error::invalid("the goal: the tiles do not make one board")),
        })
    }
}

impl FromStr for GoalSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut reader = Text::new(Box::new(text.as_bytes()), &ReadOptions::new());
        reader.state.known.is_value = true;
        Self::named(text).map(Ok).or_else(|| Self::of_text(reader)).unwrap_or_else(|| {
            let names =
                Vec::from_iter(Goal::NAMED.iter().chain(&Goal::NAMED_ALIKE).map(|own| own.0));
            let hint = suggestion(&text.trim().replace([' ', '_'], "-"), &names);
            let (shown, names) = (quoted(text.trim()), names.join(", "));
            let message = format!("{shown} is not a goal{hint}; give {names} or a board");
            Err(Error::invalid(message).with_values(names, text))
        })
    }
}

/// Reads a board, or a name with a size, as in `4x4 spiral`.
impl FromStr for Goal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (size, name) = text.trim().split_once([' ', ':']).unwrap_or_default();
        let needs_size = || format!("the goal needs a size, as in '4x4 {}'", text.trim());
        match size.parse().ok().zip(GoalSpec::named(name)) {
            Some((size, name)) => name.for_size(size),
            None if GoalSpec::named(text).is_some() => Err(Error::invalid(needs_size())),
            None => text.parse::<Board>().map(Self::from),
        }
    }
}
