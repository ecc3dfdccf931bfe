//! A program written against the first release, commit 867eb73. It names all of that API, and must
//! compile and pass as it is.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tilepdb::{
    Algorithm, Board, BuildProgress, Effort, Entry, Error, ErrorKind, Goal, Heuristic, Move,
    Outcome, PatternTable, Progress, Pruning, Result, Size, Solution, SolveOptions, Solver,
    StopReason, Stopped, Store, TableOptions,
};

const fn value<T: Debug + Copy + Eq + Hash + Send + Sync + 'static>() {}
const fn shown<T: Display>() {}
const fn ordered<T: Ord>() {}
const fn shared<T: Debug + Clone + Send + Sync + 'static>() {}
const fn defaulted<T: Debug + Default + Send + Sync>() {}
const fn error<T: std::error::Error>() {}

const _: [(); 30] = [
    value::<Board>(),
    value::<Goal>(),
    value::<Size>(),
    value::<Move>(),
    value::<Algorithm>(),
    value::<Pruning>(),
    value::<StopReason>(),
    value::<ErrorKind>(),
    shown::<Board>(),
    shown::<Goal>(),
    shown::<Size>(),
    shown::<Move>(),
    shown::<StopReason>(),
    ordered::<Move>(),
    ordered::<Size>(),
    shared::<Error>(),
    shared::<Heuristic>(),
    shared::<Store>(),
    shared::<Outcome>(),
    shared::<Solution>(),
    shared::<Stopped>(),
    shared::<Progress>(),
    shared::<BuildProgress>(),
    shared::<PatternTable>(),
    defaulted::<Effort>(),
    defaulted::<SolveOptions<'_>>(),
    defaulted::<TableOptions<'_>>(),
    defaulted::<Algorithm>(),
    defaulted::<Pruning>(),
    error::<Error>(),
];

#[test]
fn boards_goals_and_moves() -> Result<()> {
    let size = Size::new(3, 2)?;
    assert_eq!((size.width(), size.height(), size.cell_count(), size), (3, 2, 6, "3x2".parse()?));
    let board = Board::new(size, &[1, 2, 3, 4, 0, 5])?;
    assert_eq!([board; 2], ["1 2 3/4 0 5".parse()?, Board::parse_sized("1 2 3 4 0 5", size)?]);
    let tiles: &[u8] = board.tiles();
    assert_eq!((tiles.len(), board.size(), board.tile_moved_by(Move::Right)), (6, size, Some(5)));
    assert_eq!(board.after(Move::Left.opposite()).as_ref(), Some(Goal::blank_last(size).board()));
    assert_eq!(Move::ALL, [Move::Up, Move::Left, Move::Right, Move::Down]);
    assert_eq!(Move::ALL.map(|step| step as u8), [0, 1, 2, 3]);
    assert_eq!(Goal::blank_first(size).board().tiles(), [0, 1, 2, 3, 4, 5]);
    assert_eq!(
        (Goal::spiral(size).size(), Goal::spiral(size).to_string()),
        (size, "spiral".to_owned())
    );
    assert!(Goal::from(board).is_reachable_from(&board));
    assert_eq!((Algorithm::default(), Pruning::default()), (Algorithm::Ida, Pruning::Automaton));
    Ok(())
}

#[test]
fn tables_and_searches() -> Result<()> {
    let (folder, has_reported) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
    let (store, board) = (Store::new(folder.path()), "8 6 7/2 5 4/3 0 1".parse::<Board>()?);
    let (goal, _): (_, fn() -> Result<Store>) = (Goal::blank_last(board.size()), Store::from_env);
    let path: &Path = store.path();
    assert_eq!(Store::new(path), store);
    let name: String = Heuristic::default_name(&goal, &store)?;
    let missing = Heuristic::open_with(&name, &goal, &store, &TableOptions::new().build(false));
    assert_eq!(missing.unwrap_err().kind(), ErrorKind::MissingTable);
    let options = TableOptions::new().max_memory(1 << 30).threads(NonZeroUsize::MIN).on_progress(
        |progress| {
            let (table, fraction, waiting): (&String, f64, bool) =
                (&progress.table, progress.fraction, progress.waiting);
            has_reported.store(!table.is_empty() && fraction <= 1.0 && !waiting, Relaxed);
        },
    );
    let exact = Heuristic::open_with(&name, &goal, &store, &options)?;
    assert!(has_reported.load(Relaxed));
    assert_eq!((exact.name(), exact.goal(), exact.estimate(&board)?), ("exact", &goal, 31_u32));
    let partitions: Vec<Vec<PatternTable>> = exact.partitions();
    let entry: Entry<'_> = partitions[0][0].entry(&board)?;
    assert_eq!((partitions[0][0].tiles().len(), entry.distance()), (8, 31_u32));
    assert_eq!(entry.after(Move::Up).map(|entry| entry.distance()), Some(30));

    let solver = || Heuristic::open("manhattan", &goal, &store).map(Solver::new);
    for algorithm in [Algorithm::Ida, Algorithm::AStar, Algorithm::Rbfs] {
        let solver = solver()?.algorithm(algorithm).pruning(Pruning::Parent).weight(1.0)?;
        let solver = solver.threads(NonZeroUsize::MIN).max_memory(1 << 30);
        let Solution { moves, optimal, all, effort, .. } = solver.solve(&board)?;
        let (moves, all): (Vec<Move>, Vec<Vec<Move>>) = (moves, all);
        let Effort { estimate, expanded, generated, elapsed, .. } = effort;
        assert_eq!((moves.len(), optimal, all.len(), estimate), (31, true, 0, 21_u32));
        assert!(0_u64 < expanded && expanded < generated && elapsed > Duration::ZERO);
        assert_eq!(solver.heuristic().name(), "manhattan");
    }
    let listing = SolveOptions::new().all_solutions(true).on_progress(|progress: &Progress| {
        let _: (u32, u64, Duration, Option<Duration>) =
            (progress.lower_bound, progress.generated, progress.elapsed, progress.iteration_left);
    });
    assert!(
        matches!(solver()?.solve_with(&board, &listing)?, Outcome::Solved(solution) if solution.all.len() == 40)
    );

    let (cancelled, blind) = (AtomicBool::new(true), solver()?.algorithm(Algorithm::Ids));
    let stops = [
        (&blind, SolveOptions::new().time_limit(Duration::ZERO), StopReason::Time),
        (&blind, SolveOptions::new().node_limit(1), StopReason::Nodes),
        (&blind, SolveOptions::new().cancel_on(&cancelled), StopReason::Cancelled),
        (
            &solver()?.algorithm(Algorithm::AStar).max_memory(1),
            SolveOptions::new(),
            StopReason::Memory,
        ),
    ];
    for (solver, options, expected) in stops {
        let outcome = solver.solve_with(&board, &options)?;
        let Outcome::Stopped(Stopped { reason, lower_bound, effort, .. }) = &outcome else {
            panic!("{outcome:?}")
        };
        assert_eq!((*reason, effort.generated), (expected, outcome.effort().generated));
        assert!(*lower_bound <= 31_u32);
    }
    let kinds = [
        ErrorKind::Invalid,
        ErrorKind::Unsolvable,
        ErrorKind::Damaged,
        ErrorKind::TooLarge,
        ErrorKind::Io,
    ];
    assert_eq!(solver()?.weight(0.5).unwrap_err().kind(), kinds[0]);
    assert_eq!(solver()?.solve(&"2 1 3/4 5 6/7 8 0".parse()?).unwrap_err().kind(), kinds[1]);
    Ok(())
}
