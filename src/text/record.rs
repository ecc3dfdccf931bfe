//! The result for one board, and its fields in JSON and CSV.

use serde_json::{Value, json};

use crate::error::{Error, ErrorKind};
use crate::puzzle::{Board, Goal, Move};
use crate::search::{Outcome, Solution, Stopped};
use crate::wording::joined;

/// How moves are written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Notation {
    /// U D L R: where the blank goes
    #[default]
    Blank,
    /// Where the tile goes, with repeats as R3
    Tile,
    /// The numbers of the tiles moved
    Numbers,
}

impl Notation {
    /// `moves` must be legal on `board`.
    pub(crate) fn write(self, board: &Board, moves: &[Move]) -> String {
        match self {
            Self::Blank => joined(moves, ""),
            Self::Tile => {
                let run = |run: &[Move]| match run.len() {
                    1 => run[0].opposite().to_string(),
                    repeats => format!("{}{repeats}", run[0].opposite()),
                };
                joined(moves.chunk_by(|a, b| a == b).map(run), "")
            }
            Self::Numbers => {
                let tile = |board: &mut Board, &step: &Move| {
                    std::mem::replace(board, board.after(step)?).tile_moved_by(step)
                };
                joined(moves.iter().scan(*board, tile), " ")
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Answer {
    Solved(Solution),
    Stopped(Stopped),
    /// The board is invalid or unsolvable.
    Refused(Error),
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Solved(solution) => Self::Solved(solution),
            Outcome::Stopped(stopped) => Self::Stopped(stopped),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Record {
    pub(crate) id: String,
    pub(crate) puzzle: Option<(Board, Goal)>,
    pub(crate) answer: Answer,
}

impl Record {
    pub(crate) fn solution(&self) -> Option<&Solution> {
        match &self.answer {
            Answer::Solved(solution) => Some(solution),
            _ => None,
        }
    }

    pub(super) fn status(&self) -> &'static str {
        match &self.answer {
            Answer::Solved(_) => "solved",
            Answer::Stopped(_) => "limit",
            Answer::Refused(error) if error.kind() == ErrorKind::Unsolvable => "unsolvable",
            Answer::Refused(_) => "invalid",
        }
    }

    pub(super) fn error(&self) -> Option<String> {
        match &self.answer {
            Answer::Solved(_) => None,
            Answer::Stopped(stopped) => Some(format!(
                "{}; a solution needs at least {} moves",
                stopped.reason, stopped.lower_bound
            )),
            Answer::Refused(error) => Some(error.to_string()),
        }
    }

    /// Every field in the order of the CSV columns, null where it does not apply.
    pub(super) fn fields(&self, notation: Notation) -> [(&'static str, Value); 15] {
        let board = self.puzzle.as_ref().map(|(board, _)| board);
        let solution = self.solution();
        let (effort, lower_bound) = match &self.answer {
            Answer::Solved(solution) => (Some(solution.effort), None),
            Answer::Stopped(stopped) => (Some(stopped.effort), Some(stopped.lower_bound)),
            Answer::Refused(_) => (None, None),
        };
        let write = |moves: &Vec<Move>| board.map(|board| notation.write(board, moves));
        let all = solution.filter(|solution| !solution.all.is_empty());
        [
            ("id", json!(self.id)),
            ("size", json!(board.map(|board| board.size().to_string()))),
            ("board", json!(board.map(Board::tiles))),
            ("status", json!(self.status())),
            ("length", json!(solution.map(|solution| solution.moves.len()))),
            ("moves", json!(solution.map(|solution| write(&solution.moves)))),
            ("optimal", json!(solution.map(|solution| solution.optimal))),
            ("estimate", json!(effort.map(|effort| effort.estimate))),
            ("expanded", json!(effort.map(|effort| effort.expanded))),
            ("generated", json!(effort.map(|effort| effort.generated))),
            ("seconds", json!(effort.map(|effort| effort.elapsed.as_nanos() as f64 / 1e9))),
            ("error", json!(self.error())),
            ("lower_bound", json!(lower_bound)),
            (
                "solutions",
                json!(all.map(|solution| solution.all.iter().map(write).collect::<Vec<_>>())),
            ),
            ("goal", json!(self.puzzle.map(|(_, goal)| goal.to_string()))),
        ]
    }
}
