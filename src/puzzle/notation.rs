//! Writing moves, and reading them back.

use super::labels::name_of;
use super::move_signs::{Kind, signs};
use super::written::{Written, drop_numbering, play_tiles, read_directions};
use super::{Board, Labels, Move};
use crate::error::{Error, Remedy, Result};
use crate::wording::{joined, quoted};

/// How moves are written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// `DRR`: where the blank goes.
    #[default]
    Blank,
    /// `UL2`: where the tile goes, with repeats as a number.
    Tile,
    /// `4 7 8`: the tiles that slide. Where two that look alike could, its way follows: `A-up`.
    Numbers,
    /// `up, left, left`: where the tile goes.
    Words,
}

named!(
    Notation,
    "a notation",
    [Blank = "blank", Tile = "tile", Numbers = "numbers", Words = "words"]
);

impl Notation {
    /// The text of `moves`, which are played on `board`. Numbers end at an illegal move.
    pub fn write(self, board: &Board, moves: &[Move]) -> String {
        self.write_in(None, board, moves)
    }

    /// As [`write`](Self::write), with tiles called by their `labels`, if they have any.
    pub fn write_in(self, labels: Option<&Labels>, board: &Board, moves: &[Move]) -> String {
        match self {
            Self::Blank => moves.iter().map(|step| step.letter()).collect(),
            Self::Tile => {
                let run = |run: &[Move]| match run.len() {
                    1 => run[0].opposite().to_string(),
                    repeats => format!("{}{repeats}", run[0].opposite()),
                };
                joined(moves.chunk_by(|a, b| a == b).map(run), "")
            }
            Self::Numbers => {
                let write = |board: &mut Board, &step: &Move| {
                    let before = std::mem::replace(board, board.after(step)?);
                    let name = |step| Some(name_of(before.tile_moved_by(step)?, labels));
                    let twins = Move::ALL.into_iter().filter(|&other| name(other) == name(step));
                    let way = (twins.count() > 1).then(|| format!("-{}", step.opposite().word()));
                    Some(name(step)? + &way.unwrap_or_default())
                };
                joined(moves.iter().scan(*board, write), " ")
            }
            Self::Words => joined(moves.iter().map(|step| step.opposite().word()), ", "),
        }
    }

    /// Reads moves that are played on `board`, in either letter case and with or without
    /// separators. Moves such as `1L` name a tile and its way, in any notation. Fails on text that is no move, and on a move that is illegal.
    pub fn parse(self, board: &Board, text: &str) -> Result<Vec<Move>> {
        self.parse_in(None, board, text)
    }

    /// As [`parse`](Self::parse), with tiles called by their `labels`, if they have any.
    pub fn parse_in(self, labels: Option<&Labels>, board: &Board, text: &str) -> Result<Vec<Move>> {
        match self.read(labels, board, text)? {
            Written { legal, illegal: None } => Ok(legal),
            Written { legal, illegal: Some(name) } => {
                let (number, name) = (legal.len() + 1, quoted(&name));
                Err(Error::invalid(format!("move {number}, {name}, is illegal")))
            }
        }
    }

    pub(crate) fn read(
        self,
        labels: Option<&Labels>,
        board: &Board,
        text: &str,
    ) -> Result<Written> {
        let mut signs =
            signs(text, self == Self::Numbers && labels.is_some_and(Labels::are_letters))?;
        drop_numbering(&mut signs);
        let has_directions = signs.iter().any(|sign| sign.direction().is_some());
        let starts_with_tile = signs.first().is_some_and(|first| first.kind == Kind::Number);
        let suggesting = |other: Self, fits: bool, error: Error| match fits {
            true => error.with_remedy(Remedy::ChooseNotation(other.to_string())),
            false => error,
        };
        if self == Self::Numbers || starts_with_tile && has_directions {
            return play_tiles(board, &signs, self != Self::Numbers, labels).map_err(|error| {
                suggesting(Self::Blank, has_directions && !starts_with_tile, error)
            });
        }
        let steps = read_directions(&signs)
            .map_err(|error| suggesting(Self::Numbers, starts_with_tile, error))?;
        let (mut blank, mut legal) = (board.blank(), Vec::new());
        for written in steps {
            let step = if self == Self::Blank { written } else { written.opposite() };
            let Some(next) = board.grid().neighbour(blank, step) else {
                let name = self.write(board, &[step]);
                return Ok(Written { legal, illegal: Some(name) });
            };
            blank = next;
            legal.push(step);
        }
        Ok(Written { legal, illegal: None })
    }
}
