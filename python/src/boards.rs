//! Sizes, boards, goals and moves.

use std::sync::atomic::Ordering::Relaxed;

use pyo3::prelude::*;
use tilepdb::{Board, Goal, GoalSpec, Notation, Scrambler, Settings, Size};

use crate::calls::{Call, Fallible, Fault, from_json, to_json};

/// A width and a height.
type Sides = (usize, usize);

fn sides(size: Size) -> Sides {
    (size.width(), size.height())
}

/// The boards of an array. A bad one is named by its row, counted from `first_row`.
pub(crate) fn boards_of(
    size: Size,
    tiles: &[u8],
    first_row: Option<usize>,
) -> Fallible<Vec<Board>> {
    let board = |(row, tiles)| {
        Board::new(size, tiles)
            .map_err(|error| Fault::new(&error, first_row.map(|first| first + row)))
    };
    tiles.chunks(size.cell_count()).enumerate().map(board).collect()
}

#[pyfunction]
pub(crate) fn parse_size(text: &str) -> Fallible<Sides> {
    Ok(sides(text.parse()?))
}

#[pyfunction]
pub(crate) fn parse_board(text: &str, size: Option<Sides>) -> Fallible<(Sides, Vec<u8>)> {
    let board = match size {
        Some((width, height)) => Board::parse_sized(text, Size::new(width, height)?)?,
        None => text.parse()?,
    };
    Ok((sides(board.size()), board.tiles().to_vec()))
}

/// The goal that `text` and `settings` give: its size, its tiles, and itself as JSON.
#[pyfunction]
pub(crate) fn make_goal(
    text: &str,
    size: Option<Sides>,
    settings: &str,
) -> Fallible<(Sides, Vec<u8>, String)> {
    let spec: GoalSpec = text.parse()?;
    let size = size.map(|(width, height)| Size::new(width, height)).transpose()?.or(spec.size());
    let size = size
        .ok_or_else(|| Fault::value("give a size, such as \"4x4\", or a goal that is a board"))?;
    let goal = from_json::<Settings>(settings)?.goal(spec.for_size(size)?)?;
    Ok((sides(size), goal.board().tiles().to_vec(), to_json(&goal)?))
}

#[pyfunction]
pub(crate) fn scramble(
    py: Python<'_>,
    goal: &str,
    count: usize,
    seed: u64,
    moves: Option<u32>,
) -> Fallible<Vec<u8>> {
    let goal: Goal = from_json(goal)?;
    let mut tiles = Vec::new();
    tiles.try_reserve_exact(count.saturating_mul(goal.size().cell_count())).map_err(|_| {
        pyo3::exceptions::PyMemoryError::new_err(format!("{count} boards do not fit in memory"))
    })?;
    Call::run(py, None, |call| {
        let boards =
            moves.into_iter().fold(Scrambler::new(&goal, seed), Scrambler::walk).take(count);
        boards
            .take_while(|_| !call.cancel.load(Relaxed))
            .for_each(|board| tiles.extend(board.tiles()));
        Ok(tiles)
    })
}

/// The blank's `moves` in another notation.
#[pyfunction]
pub(crate) fn write_moves(
    size: Sides,
    tiles: &[u8],
    moves: &str,
    notation: &str,
) -> Fallible<String> {
    let board = Board::new(Size::new(size.0, size.1)?, tiles)?;
    Ok(notation.parse::<Notation>()?.write(&board, &Notation::Blank.parse(&board, moves)?))
}
