//! The largest distances of the boards that have too many tiles for one table (OEIS A151944).
//!
//! A plain breadth-first search finds the farthest boards, and the solver must agree on them.

use tilepdb::{Board, Goal, Solver};

use crate::reference::assert_solves;
use crate::support::{Sandbox, size};

/// The farthest boards from `goal`, and their distance. Boards are packed four bits to a cell, and
/// only two levels are kept: every move leads to the level before or the one after.
fn farthest(goal: &Goal) -> (Vec<Board>, usize) {
    let (width, cells) = (goal.size().width(), goal.size().cell_count());
    let tile = |board: u64, cell: usize| board >> (4 * cell) & 15;
    let start = goal.board().tiles().iter().rfold(0, |board, &tile| board << 4 | u64::from(tile));
    let (mut before, mut level, mut distance) = (Vec::new(), vec![start], 0);
    loop {
        let mut next = Vec::new();
        for &board in &level {
            let blank = (0..cells).find(|&cell| tile(board, cell) == 0).unwrap();
            let targets = [
                (blank >= width, blank.wrapping_sub(width)),
                (blank % width > 0, blank.wrapping_sub(1)),
                (blank % width + 1 < width, blank + 1),
                (blank + width < cells, blank + width),
            ];
            for (_, cell) in targets.into_iter().filter(|(is_on_board, _)| *is_on_board) {
                next.push(
                    board ^ tile(board, cell) << (4 * cell) ^ tile(board, cell) << (4 * blank),
                );
            }
        }
        next.sort_unstable();
        next.dedup();
        let mut known = before.into_iter().peekable();
        next.retain(|&board| {
            while known.next_if(|&other| other < board).is_some() {}
            known.peek() != Some(&board)
        });
        if next.is_empty() {
            let unpack = |&board: &u64| {
                Board::new(
                    goal.size(),
                    &(0..cells).map(|cell| tile(board, cell) as u8).collect::<Vec<_>>(),
                )
                .unwrap()
            };
            return (level.iter().map(unpack).collect(), distance);
        }
        (before, level, distance) = (level, next, distance + 1);
    }
}

#[test]
fn the_farthest_boards_of_5x2_and_4x3_take_55_and_53_moves() {
    for (shape, largest) in [("5x2", 55), ("4x3", 53)] {
        let goal = Goal::blank_last(size(shape));
        let (boards, distance) = farthest(&goal);
        assert_eq!(distance, largest);
        let solver = Solver::new(Sandbox::new().heuristic("quick", &goal));
        for board in boards {
            let moves = solver.solve(&board).unwrap().moves;
            assert_solves(&board, &moves, &goal);
            assert_eq!(moves.len(), largest);
        }
    }
}
