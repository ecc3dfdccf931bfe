//! A game's "next best move" button.
//!
//! A game cannot keep its player waiting, so it takes the best solution of a fifth of a second. On
//! an easy board that is proven optimal.
//!
//!     cargo run --release --example hint -- "6 10 3 15/14 8 7 11/5 1 0 2/13 12 9 4"

use std::time::Duration;

use tilepdb::solving::Algorithm;
use tilepdb::{Board, Goal, Heuristic, SolveOptions, Solver, Store};

fn main() -> tilepdb::Result<()> {
    let typed = std::env::args().nth(1);
    let board: Board =
        typed.as_deref().unwrap_or("6 10 3 15/14 8 7 11/5 1 0 2/13 12 9 4").parse()?;

    // Once, when the game starts.
    let heuristic = Heuristic::open("quick", &Goal::blank_last(board.size()), &Store::from_env()?)?;
    let solver = Solver::new(heuristic).algorithm(Algorithm::Beam);

    // Each time the player asks.
    let patience = SolveOptions::new().time_limit(Duration::from_millis(200));
    let outcome = solver.solve_with(&board, &patience)?;
    let moves = outcome.best().unwrap_or_default();
    println!("{board:#}");
    match moves.first().and_then(|&step| board.tile_moved_by(step)) {
        Some(tile) => {
            let quality =
                if outcome.lower_bound() as usize == moves.len() { "exactly" } else { "at most" };
            println!("Slide tile {tile}. You are {quality} {} moves from the goal.", moves.len());
        }
        None => println!("Solved!"),
    }
    Ok(())
}
