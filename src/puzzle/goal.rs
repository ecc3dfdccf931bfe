//! Goals, and the door between the user's tile numbers and the search's.

use std::fmt;

use super::{Board, Cell, MAX_CELLS, Move, Position, Size};
use crate::error::{Error, ErrorKind, Result};

/// The board to reach. Any board can be one, through [`Goal::from`].
///
/// It prints as `blank-last`, `blank-first`, `spiral` or its board.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Goal {
    board: Board,
    homes: [Cell; MAX_CELLS],
}

type NamedGoal = (&'static str, fn(Size) -> Goal);

impl Goal {
    pub(crate) const NAMED: [NamedGoal; 3] = [
        ("blank-last", Self::blank_last),
        ("blank-first", Self::blank_first),
        ("spiral", Self::spiral),
    ];

    /// `1 2 3 ...` with the blank at the bottom right, as puzzles are sold.
    pub fn blank_last(size: Size) -> Self {
        Board::from_fn(size, |cell| (cell.0 + 1) % size.cell_count() as u8).into()
    }

    /// The blank at the top left, then `1 2 3 ...`, as in most papers.
    pub fn blank_first(size: Size) -> Self {
        Board::from_fn(size, |cell| cell.0).into()
    }

    /// `1 2 3 ...` winding clockwise from the top left, with the blank innermost.
    pub fn spiral(size: Size) -> Self {
        let mut tiles = [0; MAX_CELLS];
        let mut cell = Cell(0);
        let mut headings = [Move::Right, Move::Down, Move::Left, Move::Up];
        for tile in 1..size.cell_count() as u8 {
            tiles[cell.index()] = tile;
            let ahead = size.neighbour(cell, headings[0]);
            if ahead.is_none_or(|ahead| tiles[ahead.index()] != 0) {
                headings.rotate_left(1);
            }
            cell = size.step(cell, headings[0]);
        }
        Board::from_fn(size, |cell| tiles[cell.index()]).into()
    }

    /// The solved board.
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The width and height.
    pub fn size(&self) -> Size {
        self.board.size()
    }

    /// Whether some sequence of moves takes `board` here. Half of all boards have none.
    pub fn is_reachable_from(&self, board: &Board) -> bool {
        board.size() == self.size() && self.relabel(board).is_solvable(self.size())
    }

    /// Whether `moves` are legal on `board` and end here.
    pub(crate) fn is_reached_by(&self, board: &Board, moves: &[Move]) -> bool {
        moves.iter().try_fold(*board, |board, &step| board.after(step)) == Some(self.board)
    }

    /// The cell where the user's `tile` belongs.
    pub(crate) fn home(&self, tile: u8) -> Cell {
        self.homes[usize::from(tile)]
    }

    pub(crate) fn blank(&self) -> Cell {
        self.home(0)
    }

    /// The user's tiles that belong on `cells`, in rising order.
    pub(crate) fn tiles_on(&self, cells: impl Iterator<Item = Cell>) -> Vec<u8> {
        let mut tiles: Vec<u8> = cells.map(|cell| self.board.tile_at(cell)).collect();
        tiles.sort_unstable();
        tiles
    }

    fn relabel(&self, board: &Board) -> Position {
        Position::from_fn(self.size(), self.blank(), |cell| self.home(board.tile_at(cell)))
    }

    /// `board` with each tile named by its goal cell. Refuses a board that cannot get here.
    pub(crate) fn position_of(&self, board: &Board) -> Result<Position> {
        let size = self.size();
        if board.size() != size {
            let message = format!("the board is {}, but the goal is {size}", board.size());
            return Err(Error::invalid(message));
        }
        let position = self.relabel(board);
        if position.is_solvable(size) {
            return Ok(position);
        }
        let common = [Self::blank_last(size), Self::blank_first(size)];
        let hint = match common.iter().find(|goal| goal.is_reachable_from(board)) {
            Some(other) => format!("it is solvable for the goal {other} (--goal {other})"),
            None => "swapping any two tiles would make it solvable".to_owned(),
        };
        let message = format!("no moves take this board to the goal {self}; {hint}");
        Err(Error::new(ErrorKind::Unsolvable, message))
    }

    pub(crate) fn board_of(&self, position: &Position) -> Board {
        Board::from_fn(self.size(), |cell| self.board.tile_at(position.tile_at(cell)))
    }

    pub(crate) fn solved(&self) -> Position {
        self.relabel(&self.board)
    }
}

impl From<Board> for Goal {
    fn from(board: Board) -> Self {
        let mut homes = [Cell(0); MAX_CELLS];
        for cell in board.size().cells() {
            homes[usize::from(board.tile_at(cell))] = cell;
        }
        Self { board, homes }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMED.iter().find(|(_, make)| make(self.size()) == *self) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "{}", self.board),
        }
    }
}

impl fmt::Debug for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Goal({})", self.board)
    }
}
