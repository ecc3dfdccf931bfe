//! Heuristics never overestimate, and mean what their names say.

use tilepdb::{Board, ErrorKind, Goal, Heuristic, Pruning, Size, Solver};

use crate::reference;
use crate::support::{Dice, Sandbox, size};

const FORMULAS: [&str; 7] =
    ["none", "misplaced", "manhattan", "adjacent-swaps", "linear-conflict", "inversion", "walking"];

#[test]
fn no_heuristic_overestimates_on_any_board() {
    let sandbox = Sandbox::new();
    let tables = [
        "1,2,3/4,5",
        "1,2,3,4/5,6,7:classic",
        "2,4,6:non-additive",
        "1,2,3:non-additive|walking|inversion",
    ];
    let goals = [
        Goal::blank_last(size("3x3")),
        Goal::spiral(size("3x3")),
        Goal::blank_first(size("4x2")),
        Goal::spiral(size("2x4")),
    ];
    for goal in goals {
        let heuristics: Vec<Heuristic> =
            FORMULAS.iter().chain(&tables).map(|name| sandbox.heuristic(name, &goal)).collect();
        let distances = reference::distances(&goal);
        assert_eq!(distances.len(), (3..=goal.size().cell_count()).product::<usize>());
        for (tiles, distance) in distances {
            let board = Board::new(goal.size(), &tiles).unwrap();
            let estimates: Vec<u32> =
                heuristics.iter().map(|heuristic| heuristic.estimate(&board).unwrap()).collect();
            assert!(
                estimates.iter().all(|&estimate| estimate <= distance),
                "{estimates:?} for {board}, which takes {distance}"
            );
            // Walking distance and added tables are never below Manhattan distance, and a maximum
            // never below its parts.
            assert!(
                estimates[6..9].iter().all(|&estimate| estimate >= estimates[2])
                    && estimates[10] >= estimates[5].max(estimates[6])
            );
        }
    }
}

#[test]
fn formulas_have_their_defined_values() {
    let sandbox = Sandbox::new();
    let mut dice = Dice::new(3);
    for shape in ["2x2", "3x3", "4x4", "2x7", "5x3", "8x8"] {
        let goal: Goal = dice.board(size(shape)).into();
        for name in &FORMULAS[..6] {
            let heuristic = sandbox.heuristic(name, &goal);
            for moves in 0..150 {
                let board = dice.walk(&goal, moves * moves / 10);
                assert_eq!(
                    heuristic.estimate(&board).ok(),
                    reference::formula(name, &board, &goal),
                    "{name} of {board}"
                );
            }
        }
    }
}

#[test]
fn three_reversed_tiles_cost_four_more_and_not_six() {
    let goal: Goal = "1 2 3/4 5 6/7 8 0".parse::<Board>().unwrap().into();
    let board: Board = "3 2 1/4 8 6/7 5 0".parse().unwrap();
    let estimate = |name| Sandbox::new().heuristic(name, &goal).estimate(&board).unwrap();
    // The middle column's swapped pair adds 2 of its own.
    assert_eq!(estimate("linear-conflict") - estimate("manhattan"), 4 + 2);
}

/// The textbook search with each estimate taken from scratch. Its count matches the solver's only
/// if every update along the way gave the same value.
fn count_nodes(
    heuristic: &Heuristic,
    board: Board,
    back: Option<tilepdb::Move>,
    left: u32,
    count: &mut u64,
) -> bool {
    board == *heuristic.goal().board()
        || tilepdb::Move::ALL.into_iter().filter(|&step| Some(step) != back).any(|step| {
            board.after(step).is_some_and(|next| {
                *count += 1;
                heuristic.estimate(&next).unwrap() < left
                    && count_nodes(heuristic, next, Some(step.opposite()), left - 1, count)
            })
        })
}

#[test]
fn updates_move_by_move_agree_with_values_from_scratch() {
    let sandbox = Sandbox::new();
    let mut dice = Dice::new(4);
    for shape in ["3x3", "4x4", "4x3", "2x4"] {
        let goal: Goal = dice.board(size(shape)).into();
        for name in FORMULAS[1..].iter().chain(&[
            "1,2,3/4,5,6",
            "1,2,3/4,5,6:classic",
            "1,2,3:non-additive|linear-conflict",
        ]) {
            let heuristic = sandbox.heuristic(name, &goal);
            let solver = Solver::new(heuristic.clone()).pruning(Pruning::Parent);
            for _ in 0..12 {
                let board = dice.walk(&goal, 70);
                let solution = solver.solve(&board).unwrap();
                let length = solution.moves.len() as u32;
                let mut count = 1;
                let bounds =
                    (solution.effort.estimate..=length).filter(|bound| bound % 2 == length % 2);
                let found = bounds
                    .filter(|&bound| count_nodes(&heuristic, board, None, bound, &mut count))
                    .count();
                assert_eq!((found, count), (1, solution.effort.generated), "{name} on {board}");
            }
        }
    }
}

#[test]
fn every_size_and_blank_cell_has_a_default_that_covers_the_board() {
    let sandbox = Sandbox::new();
    let mut dice = Dice::new(5);
    for (width, height) in
        (2..=16).flat_map(|width| (2..=64 / width).map(move |height| (width, height)))
    {
        let goal = dice.board(Size::new(width, height).unwrap());
        let tables =
            tilepdb::HeuristicSpec::parse("quick", &goal.into()).unwrap().tables(&sandbox.store());
        let mut covered: Vec<u8> = tables.iter().flat_map(|table| table.tiles.concat()).collect();
        covered.sort_unstable();
        covered.dedup();
        // One tile may be left to Manhattan distance.
        assert!(covered.len() + 2 >= width * height, "{goal}: {covered:?}");
        assert!(tables.iter().all(|table| table.requirements.disk_bytes < 64 << 20), "{goal}");
    }
    for name in ["quick", "5-5-5"] {
        for _ in 0..8 {
            let goal: Goal = dice.board(size(if name == "quick" { "4x3" } else { "4x4" })).into();
            for partition in sandbox.heuristic(name, &goal).partitions() {
                let mut tiles: Vec<u8> = partition.iter().flat_map(|table| table.tiles()).collect();
                tiles.sort_unstable();
                assert!(
                    tiles.into_iter().eq(1..goal.size().cell_count() as u8) && partition.len() <= 3
                );
            }
        }
    }
}

#[test]
fn a_bad_heuristic_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("ragged.toml", "partitions = ['''\n_ A A\nA A\n''']");
    sandbox.write("small.toml", "partitions = ['''\n_ A\nA A\n''']");
    sandbox.write("typo.toml", "partition = []");
    let path = |name| sandbox.path(name).display().to_string();
    let cases = [
        ("1,2,3/3,4,2".to_owned(), "tiles 2, 3 are listed more than once"),
        ("1,2,16/0".to_owned(), "tiles 0, 16 are out of range"),
        ("1,2,3,4,5,6,7,8,9".to_owned(), "has 9 tiles"),
        ("1,2//3".to_owned(), "empty pattern"),
        ("manhatan".to_owned(), "did you mean 'manhattan'"),
        ("7-8:clasic".to_owned(), "did you mean 'classic'"),
        ("manhattan:byte".to_owned(), "not to a formula"),
        ("6-6-6-6".to_owned(), "is for 5x5 boards"),
        ("7-8|".to_owned(), "not a heuristic"),
        (path("ragged.toml"), "partition 1: row 2 has 2 cells"),
        (path("small.toml"), "is for 2x2 boards"),
        (path("typo.toml"), "line 1"),
        (path("smal.toml"), "did you mean 'small.toml'"),
    ];
    for (name, message) in cases {
        let error =
            Heuristic::open(&name, &Goal::blank_last(size("4x4")), &sandbox.store()).unwrap_err();
        assert!(error.to_string().contains(message), "{name}: {error}");
    }
    for (name, shape) in [("walking", "5x2"), ("1,2", "9x9")] {
        let error =
            Heuristic::open(name, &Goal::blank_last(size(shape)), &sandbox.store()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid);
    }
    assert!(sandbox.stored().is_empty());
}
