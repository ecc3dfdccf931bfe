//! A search of one's own over tilepdb's tables: a plain recursive IDA*.
//!
//!     cargo run --release --example own_search

use tilepdb::tables::Entry;
use tilepdb::{Board, Goal, Heuristic, Move, Store};

/// Extends `path` to the goal within `left` more moves, if that can be done.
fn descend(entries: &[Entry<'_>], left: u32, path: &mut Vec<Move>) -> bool {
    // The patterns are disjoint and cover every tile, so their distances add up, to 0 only at the
    // goal.
    let estimate: u32 = entries.iter().map(Entry::distance).sum();
    if estimate == 0 || estimate > left {
        return estimate == 0;
    }
    for step in Move::ALL {
        let after: Option<Vec<Entry<'_>>> = entries.iter().map(|entry| entry.after(step)).collect();
        if let Some(after) = after.filter(|_| path.last() != Some(&step.opposite())) {
            path.push(step);
            if descend(&after, left - 1, path) {
                return true;
            }
            path.pop();
        }
    }
    false
}

fn main() -> tilepdb::Result<()> {
    let board: Board = "6 10 3 15/14 8 7 11/5 1 0 2/13 12 9 4".parse()?;
    let heuristic = Heuristic::open("6-6-3", &Goal::blank_last(board.size()), &Store::from_env()?)?;
    let tables = &heuristic.partitions()[0];
    let entries: Vec<Entry<'_>> =
        tables.iter().map(|table| table.entry(&board)).collect::<Result<_, _>>()?;
    for (table, entry) in tables.iter().zip(&entries) {
        println!("tiles {:?} need {} moves", table.tiles(), entry.distance());
    }

    let mut path = Vec::new();
    let mut bound = heuristic.estimate(&board)?;
    while !descend(&entries, bound, &mut path) {
        bound += 2;
    }
    println!("{} moves: {}", path.len(), path.iter().map(Move::to_string).collect::<String>());
    Ok(())
}
