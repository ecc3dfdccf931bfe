//! Korf and Felner's 50 boards: as many as fit in half an hour, easiest first, and a projection.
//!
//! A short probe of each board gives the time at which one of its iterations ends. The published
//! length says how many more follow. The solved boards give the growth from one iteration to the
//! next, and the factor between such a forecast and the real time.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use tilepdb::{Board, Goal, Heuristic, Outcome, SolveOptions, Solver, Store};

use crate::measure::{data, median};

const BUDGET: Duration = Duration::from_secs(30 * 60);
const PROBE: Duration = Duration::from_millis(1500);
/// Only for putting the boards in order.
const ASSUMED_GROWTH: f64 = 5.0;

struct Probed {
    id: usize,
    board: Board,
    length: usize,
    /// When the iteration to `bound` was expected to end.
    bound: u32,
    seconds: f64,
}

impl Probed {
    /// The time to the end of the last iteration that finds nothing.
    fn forecast(&self, growth: f64) -> f64 {
        self.seconds * growth.powf((self.length as f64 - 2.0 - f64::from(self.bound)) / 2.0)
    }
}

/// Also gives, for each iteration seen, its bound, its start and its expected end.
fn solve(solver: &Solver, board: &Board, limit: Duration) -> (Outcome, Vec<(u32, f64, f64)>) {
    let iterations = Mutex::new(Vec::new());
    let options = SolveOptions::new().time_limit(limit).on_progress(|progress| {
        let mut iterations = iterations.lock().unwrap();
        if let Some(left) = progress.iteration_left
            && iterations.last().is_none_or(|&(bound, _, _)| bound < progress.lower_bound)
        {
            iterations.push((
                progress.lower_bound,
                progress.elapsed.as_secs_f64(),
                (progress.elapsed + left).as_secs_f64(),
            ));
        }
    });
    let outcome = solver.solve_with(board, &options).unwrap();
    drop(options);
    (outcome, iterations.into_inner().unwrap())
}

pub(crate) fn run() {
    let boards = data("korf-felner-50.csv");
    let heuristic = Heuristic::open(
        "best-4gb",
        &Goal::blank_first(boards[0].0.size()),
        &Store::from_env().unwrap(),
    );
    let solver = Solver::new(heuristic.unwrap()).threads(2.try_into().unwrap());
    // The automata are built on first use, which must not fall into a probe.
    solve(&solver, &boards[49].0, 8 * PROBE);
    let probe = |((board, length), id): ((Board, usize), usize)| {
        let (outcome, iterations) = solve(&solver, &board, PROBE);
        let (bound, _, seconds) = iterations.last().copied().unwrap_or((
            length as u32 - 2,
            0.0,
            outcome.effort().elapsed.as_secs_f64(),
        ));
        Probed { id, board, length, bound, seconds }
    };
    let mut probes: Vec<Probed> = boards.into_iter().zip(1..).map(probe).collect();
    probes.sort_by(|a, b| a.forecast(ASSUMED_GROWTH).total_cmp(&b.forecast(ASSUMED_GROWTH)));

    let began = Instant::now();
    let (mut times, mut growths, mut nodes) = (Vec::new(), Vec::new(), 0);
    for probed in &probes {
        let (outcome, iterations) =
            solve(&solver, &probed.board, BUDGET.saturating_sub(began.elapsed()));
        growths.extend(
            iterations
                .windows(2)
                .filter(|pair| pair[0].1 > 2.0 && pair[1].0 == pair[0].0 + 2)
                .map(|pair| pair[1].1 / pair[0].1),
        );
        let Outcome::Solved(solution) = outcome else { break };
        assert_eq!(solution.moves.len(), probed.length, "board {}", probed.id);
        times.push(solution.effort.elapsed.as_secs_f64());
        nodes += solution.effort.generated;
        println!(
            "board {}: {} moves, {} nodes, {:.1} s",
            probed.id,
            probed.length,
            solution.effort.generated,
            solution.effort.elapsed.as_secs_f64()
        );
    }
    let (growth, measured) = (median(growths), times.iter().sum::<f64>());
    let (solved, rest) = probes.split_at(times.len());
    let total =
        |probes: &[Probed]| probes.iter().map(|probed| probed.forecast(growth)).sum::<f64>();
    let factor = measured / total(solved);
    println!(
        "{} boards solved in {measured:.0} s, {nodes} nodes; growth {growth:.2}; real time over forecast {factor:.2}",
        solved.len()
    );
    for probed in rest {
        println!("board {}: projected {:.0} s", probed.id, factor * probed.forecast(growth));
    }
    println!("projection for all 50: {:.1} hours", (measured + factor * total(rest)) / 3600.0);
}
