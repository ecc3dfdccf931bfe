//! Moves of the blank.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::wording::unknown_name;

/// Where the blank goes. It prints as `U`, `L`, `R` or `D`.
///
/// There will never be a fifth, so a `match` on it needs no catch-all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Move {
    /// The blank goes up: the tile above it slides down.
    Up,
    /// The blank goes left: the tile to its left slides right.
    Left,
    /// The blank goes right: the tile to its right slides left.
    Right,
    /// The blank goes down: the tile below it slides up.
    Down,
}

impl Move {
    /// The four moves, in the order the textbook search tries them.
    pub const ALL: [Self; 4] = [Self::Up, Self::Left, Self::Right, Self::Down];

    /// The move that undoes this one.
    #[inline]
    pub fn opposite(self) -> Self {
        Self::from_bits(3 - self.index() as u64)
    }

    /// The steps that undo `steps`.
    pub(crate) fn undoing(steps: &[Self]) -> Vec<Self> {
        steps.iter().rev().map(|step| step.opposite()).collect()
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self as usize
    }

    pub(crate) fn letter(self) -> char {
        ['U', 'L', 'R', 'D'][self.index()]
    }

    pub(crate) fn word(self) -> &'static str {
        ["up", "left", "right", "down"][self.index()]
    }

    pub(crate) fn of_letter(letter: char) -> Option<Self> {
        Self::ALL.into_iter().find(|step| step.letter() == letter.to_ascii_uppercase())
    }

    /// The move in the low two bits.
    #[inline(always)]
    pub(crate) fn from_bits(bits: u64) -> Self {
        match bits & 3 {
            0 => Self::Up,
            1 => Self::Left,
            2 => Self::Right,
            _ => Self::Down,
        }
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Write::write_char(f, self.letter())
    }
}

/// Reads a letter or a word for where the blank goes, in either case.
impl FromStr for Move {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_meant = |step: &Self| {
            [step.word(), &step.word()[..1]]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(text.trim()))
        };
        let found = Self::ALL.into_iter().find(is_meant);
        found.ok_or_else(|| unknown_name(text, "a move", &Self::ALL.map(Self::word)))
    }
}

/// Some of the four moves, a bit each. It iterates in the order of [`Move::ALL`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct MoveSet(pub(crate) u8);

impl MoveSet {
    #[inline(always)]
    pub(crate) fn contains(self, step: Move) -> bool {
        self.0 >> step.index() & 1 == 1
    }
}

impl Iterator for MoveSet {
    type Item = Move;

    #[inline(always)]
    fn next(&mut self) -> Option<Move> {
        (self.0 != 0).then(|| {
            let first = Move::from_bits(self.0.trailing_zeros().into());
            self.0 &= self.0 - 1;
            first
        })
    }
}
