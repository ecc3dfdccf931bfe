//! A goal as it was written, which may fit boards of any size.

use std::str::FromStr;
use std::sync::Arc;

use super::draft::Draft;
use super::single::one_draft;
use crate::error::{Error, Result};
use crate::puzzle::{Goal, Size};
use crate::wording::{quoted, suggestion};

#[derive(Debug, Clone)]
pub(crate) struct GoalSpec(Written);

#[derive(Debug, Clone)]
enum Written {
    Name(fn(Size) -> Goal),
    Board(Arc<Draft>),
}

impl GoalSpec {
    pub(super) fn of_draft(draft: Draft) -> Self {
        Self(Written::Board(Arc::new(draft)))
    }

    /// The size that a goal written as a board shows.
    pub(crate) fn size(&self) -> Option<Size> {
        match &self.0 {
            Written::Name(_) => None,
            Written::Board(draft) => Some(draft.read(None, false).ok()?.board.size()),
        }
    }

    pub(crate) fn for_size(&self, size: Size) -> Result<Goal> {
        match (&self.0, self.size()) {
            (Written::Name(make), _) => Ok(make(size)),
            (Written::Board(draft), shown) => match draft.read(Some(size), false) {
                Ok(reading) => Ok(reading.board.into()),
                Err(error) => Err(match shown {
                    Some(shown) => {
                        Error::invalid(format!("the goal is {shown}, but the board is {size}"))
                    }
                    None => error.at("the goal"),
                }),
            },
        }
    }
}

impl Default for GoalSpec {
    fn default() -> Self {
        Self(Written::Name(Goal::blank_last))
    }
}

impl FromStr for GoalSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace([' ', '_'], "-");
        if let Some(&(_, make)) = Goal::NAMED.iter().find(|(known, _)| *known == name) {
            return Ok(Self(Written::Name(make)));
        }
        let draft = one_draft(text, 1);
        if draft.number_count() == 0 {
            let names = Goal::NAMED.map(|(name, _)| name);
            let hint = suggestion(&name, names);
            return Err(Error::invalid(format!(
                "{} is not a goal{hint}; give {} or a board",
                quoted(text.trim()),
                names.join(", ")
            )));
        }
        // One line of tiles need not show its shape: the boards will.
        let cells = draft.rows.iter().map(|row| row.len()).sum::<usize>();
        let mut shapes = (2..cells).filter_map(|width| Size::new(width, cells / width).ok());
        match draft.read(None, false) {
            Err(error)
                if !shapes.any(|size| {
                    size.cell_count() == cells && draft.read(Some(size), false).is_ok()
                }) =>
            {
                Err(error.at("the goal"))
            }
            _ => Ok(Self::of_draft(draft)),
        }
    }
}
