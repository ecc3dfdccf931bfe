//! A goal as it was written, which may fit boards of any size.

use std::str::FromStr;
use std::sync::Arc;

use super::Numbers;
use super::raw::RawBoard;
use super::single::one_board;
use crate::error::{Error, Remedy, Result};
use crate::puzzle::{Goal, Size};
use crate::wording::{quoted, suggestion};

/// A goal that need not know its size yet: `blank-last`, `blank-first`, `spiral` or `snail`, or a
/// board in any form. The default is `blank-last`.
#[derive(Debug, Clone)]
pub struct GoalSpec(WrittenGoal);

#[derive(Debug, Clone)]
enum WrittenGoal {
    Name(fn(Size) -> Goal),
    Text(Arc<RawBoard>),
    Known(Arc<Goal>),
}

impl GoalSpec {
    pub(super) fn of_raw(board: RawBoard) -> Self {
        Self(WrittenGoal::Text(Arc::new(board)))
    }

    pub(super) fn named(text: &str) -> Option<Self> {
        let name = text.trim().to_lowercase().replace([' ', '_'], "-");
        let name = if name == "snail" { "spiral" } else { &name };
        Goal::NAMED
            .iter()
            .find(|(known, _)| *known == name)
            .map(|&(_, make)| Self(WrittenGoal::Name(make)))
    }

    /// The same text, with the caller's word on what its numbers are.
    pub(super) fn with_numbers(self, numbers: Option<Numbers>) -> Self {
        match (&self.0, numbers) {
            (WrittenGoal::Text(raw), Some(_)) => {
                let fault =
                    raw.fault.clone().filter(|fault| fault.remedy() != Some(&Remedy::GiveNumbers));
                Self::of_raw(RawBoard { numbers, fault, ..RawBoard::clone(raw) })
            }
            _ => self,
        }
    }

    /// What is in doubt about a goal that is written as a board.
    pub(super) fn doubt(&self, size: Size) -> Option<super::raw::Doubt> {
        let WrittenGoal::Text(raw) = &self.0 else { return None };
        raw.validate(Some(size), None).ok()?.doubt
    }

    /// The size that a goal written as a board shows.
    pub fn size(&self) -> Option<Size> {
        match &self.0 {
            WrittenGoal::Name(_) => None,
            WrittenGoal::Text(raw) => Some(raw.validate(raw.size, None).ok()?.board.size()),
            WrittenGoal::Known(goal) => Some(goal.size()),
        }
    }

    /// The goal for boards of `size`. Fails if it is a board of another.
    pub fn for_size(&self, size: Size) -> Result<Goal> {
        let other_size = |shown| {
            Error::invalid(format!("the goal is {shown}, but the board is {size}"))
                .with_values(size, shown)
        };
        match &self.0 {
            WrittenGoal::Name(make) => Ok(make(size)),
            WrittenGoal::Known(goal) if goal.size() == size => Ok(**goal),
            WrittenGoal::Known(goal) => Err(other_size(goal.size())),
            WrittenGoal::Text(raw) => match raw.validate(Some(size), None) {
                Ok(read) => Ok(read.board.into()),
                Err(error) => Err(self.size().map_or_else(|| error.at("the goal"), other_size)),
            },
        }
    }
}

impl Default for GoalSpec {
    fn default() -> Self {
        Self(WrittenGoal::Name(Goal::blank_last))
    }
}

impl From<Goal> for GoalSpec {
    fn from(goal: Goal) -> Self {
        Self(WrittenGoal::Known(Arc::new(goal)))
    }
}

impl FromStr for GoalSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(named) = Self::named(text) {
            return Ok(named);
        }
        let raw = one_board(text, 1);
        if raw.number_count() == 0 {
            let names = Goal::NAMED.map(|(name, _)| name);
            let (hint, names) =
                (suggestion(&text.trim().replace([' ', '_'], "-"), names), names.join(", "));
            let message =
                format!("{} is not a goal{hint}; give {names} or a board", quoted(text.trim()));
            return Err(Error::invalid(message).with_values(names, text));
        }
        // One line of tiles need not show its shape: the boards will.
        let cells = raw.cell_count();
        let mut shapes = (2..cells).filter_map(|width| Size::new(width, cells / width).ok());
        match raw.validate(raw.size, None) {
            Err(error)
                if !shapes.any(|size| {
                    size.cell_count() == cells && raw.validate(Some(size), None).is_ok()
                }) =>
            {
                Err(error.at("the goal"))
            }
            _ => Ok(Self::of_raw(raw)),
        }
    }
}

/// Reads a board, or a name with a size, as in `4x4 spiral`.
impl FromStr for Goal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sized = text
            .trim()
            .split_once([' ', ':'])
            .and_then(|(size, name)| Some((size.parse().ok()?, GoalSpec::named(name)?)));
        match (sized, GoalSpec::named(text)) {
            (Some((size, name)), _) => name.for_size(size),
            (None, Some(_)) => {
                Err(Error::invalid(format!("the goal needs a size, as in '4x4 {}'", text.trim())))
            }
            (None, None) => text.parse::<crate::Board>().map(Self::from),
        }
    }
}
