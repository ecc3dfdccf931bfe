//! A game's "next best move" button.
//!
//! A game cannot keep its player waiting. So it tries briefly for an optimal solution, and settles
//! for a good one otherwise.
//!
//!     cargo run --release --example hint -- "6 10 3 15/14 8 7 11/5 1 0 2/13 12 9 4"

use std::time::Duration;

use tilepdb::{Board, Goal, Heuristic, Outcome, SolveOptions, Solver, Store};

fn main() -> tilepdb::Result<()> {
    let typed = std::env::args().nth(1);
    let board: Board =
        typed.as_deref().unwrap_or("6 10 3 15/14 8 7 11/5 1 0 2/13 12 9 4").parse()?;

    // Once, when the game starts. The two solvers share the tables.
    let heuristic = Heuristic::open("quick", &Goal::blank_last(board.size()), &Store::from_env()?)?;
    let exact = Solver::new(heuristic.clone());
    let hasty = Solver::new(heuristic).weight(4.0)?;

    // Each time the player asks.
    let patience = SolveOptions::new().time_limit(Duration::from_millis(200));
    let solution = match exact.solve_with(&board, &patience)? {
        Outcome::Solved(solution) => solution,
        _ => hasty.solve(&board)?,
    };
    println!("{board:#}");
    match solution.moves.first().and_then(|&step| board.tile_moved_by(step)) {
        Some(tile) => {
            let quality = if solution.optimal { "exactly" } else { "at most" };
            println!(
                "Slide tile {tile}. You are {quality} {} moves from the goal.",
                solution.moves.len()
            );
        }
        None => println!("Solved!"),
    }
    Ok(())
}
