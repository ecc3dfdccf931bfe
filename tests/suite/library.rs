//! What the commands do, done by a program.

use std::error::Error as _;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;
use tilepdb::{
    Batch, Board, Budget, Error, ErrorKind, Goal, Heuristic, Input, Outcome, ReadOptions, Reader,
    Scrambler, Settings, SolveOptions, Solver, TableOptions,
};

use crate::support::{Dice, EASY, HARD, SMALL, Sandbox, size, threads};

fn by_manhattan(sandbox: &Sandbox) -> Batch<'_> {
    let mut settings = Settings::default();
    settings.heuristic = Some("manhattan".to_owned());
    Batch::new(sandbox.store(), settings).budget(Budget::new(Some(threads(3)), None))
}

#[test]
fn a_batch_solves_mixed_goals_in_order() {
    let (sandbox, text) =
        (Sandbox::new(), format!("{EASY}\n1 1 2 0\n{SMALL}\n# goal: blank-first\n1 0 2 3\n"));
    let mut records = Vec::new();
    sandbox.write("boards", text);
    let inputs = Reader::open(sandbox.path("boards"), ReadOptions::new()).unwrap();
    let keep = |more: Vec<_>| {
        records.extend(more);
        Ok::<_, Error>(())
    };
    by_manhattan(&sandbox).checkpoint(sandbox.path("saved")).run(inputs, keep).unwrap();
    let lengths: Vec<_> = records.iter().map(|record| Some(record.solution()?.length())).collect();
    assert_eq!(lengths, [Some(15), None, Some(31), Some(1)]);
    let error = records[1].answer.as_ref().unwrap_err();
    assert_eq!((error.path(), error.line()), (Some(&*sandbox.path("boards")), Some(2)));
    let sent: Outcome =
        serde_json::from_value(serde_json::json!(records[0].answer.as_ref().unwrap())).unwrap();
    assert_eq!(sent.best(), records[0].answer.as_ref().unwrap().best());
}

#[test]
fn a_panic_in_a_batch_reaches_the_caller() {
    let (sandbox, goal) = (Sandbox::new(), Goal::blank_last(size("5x5")));
    let batch = by_manhattan(&sandbox).on_event(|_| panic!("in a worker"));
    let inputs = Scrambler::new(&goal, 1).map(|board| Ok(Input::new(board, goal)));
    let run = std::panic::AssertUnwindSafe(|| batch.run(inputs, |_| Ok::<_, Error>(())));
    assert!(std::panic::catch_unwind(run).is_err());
}

#[test]
fn opening_inside_a_once_lock_in_the_callers_pool_does_not_deadlock() {
    let (sandbox, goal, shared) = (Sandbox::new(), Goal::blank_last(size("4x4")), OnceLock::new());
    let estimate = |_| {
        shared
            .get_or_init(|| sandbox.heuristic("5-5-5", &goal))
            .estimate(&EASY.parse().unwrap())
            .unwrap()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert_eq!(pool.install(|| (0..200).into_par_iter().map(estimate).max()), Some(15));
}

#[test]
fn a_cancelled_build_leaves_nothing() {
    let (sandbox, stop) = (Sandbox::new(), AtomicBool::new(false));
    let options = TableOptions::new().cancel_on(&stop).on_progress(|_| stop.store(true, Relaxed));
    let opened =
        Heuristic::open_with("7-8", &Goal::blank_last(size("4x4")), &sandbox.store(), &options);
    assert_eq!((opened.unwrap_err().kind(), sandbox.stored()), (ErrorKind::Cancelled, Vec::new()));
}

#[test]
fn errors_keep_their_facts_and_name_no_flag() {
    let (sandbox, goal) = (Sandbox::new(), Goal::blank_last(size("4x4")));
    let missing = Reader::open(sandbox.path("none"), ReadOptions::new()).err().unwrap();
    assert!(
        missing.source().unwrap().is::<std::io::Error>()
            && missing.path() == Some(&sandbox.path("none"))
    );
    let other_size = goal.check(&SMALL.parse().unwrap()).unwrap_err();
    assert_eq!((other_size.expected(), other_size.found()), (Some("4x4"), Some("3x3")));
    let errors = [
        "1 2 3 4 5 0".parse::<Board>().unwrap_err(),
        goal.check(Goal::blank_first(goal.size()).board()).unwrap_err(),
        Heuristic::open_with("7-8", &goal, &sandbox.store(), &TableOptions::new().build(false))
            .unwrap_err(),
        Heuristic::open_with("7-8", &goal, &sandbox.store(), &TableOptions::new().max_memory(1))
            .unwrap_err(),
    ];
    for error in errors {
        assert!(error.remedy().is_some() && !error.to_string().contains("--"), "{error}");
    }
}

#[test]
fn many_estimates_at_once_are_those_of_each_board() {
    let (sandbox, mut dice) = (Sandbox::new(), Dice::new(31));
    for (size, name) in [
        ("3x3", "exact"),
        ("4x4", "5-5-5|1,2,3,4:non-additive"),
        ("3x2", "1,2,3,4|1,2/3:classic"),
        ("7x5", "1,2,3/4,5|manhattan"),
    ] {
        let goal = Goal::from(dice.board(self::size(size)));
        let heuristic = sandbox.heuristic(name, &goal);
        let boards: Vec<Board> = (0..5000).map(|_| dice.board(goal.size())).collect();
        let each = boards.iter().map(|board| heuristic.estimate(board).ok());
        assert!(
            heuristic.estimate_all(&boards, None).into_iter().map(Result::ok).eq(each),
            "{name}"
        );
    }
}

#[test]
fn a_listing_that_is_stopped_keeps_its_proven_solution() {
    let (sandbox, board) = (Sandbox::new(), HARD.parse::<Board>().unwrap());
    let solver = Solver::new(sandbox.heuristic("5-5-5", &Goal::blank_last(board.size())))
        .threads(threads(1));
    let nodes = solver.solve(&board).unwrap().effort.generated;
    let options = SolveOptions::new().all_solutions(true).node_limit(nodes + 100_000);
    let Outcome::Stopped(stopped) = solver.solve_with(&board, &options).unwrap() else {
        panic!("no limit")
    };
    assert_eq!((stopped.lower_bound, stopped.best.unwrap().len()), (56, 56));
}
