//! Goals on which tiles look alike.

use tilepdb::boards::Scrambler;
use tilepdb::{Board, Goal};

use crate::beams::mean_length;
use crate::measure::{ours, scrambled};

/// Builds the tables on the way.
fn solving(size: &str, goal: &str, flags: &str) -> crate::measure::Job {
    let boards = scrambled(&format!("--size {size} --goal {goal} --count 100 --seed 1"));
    let job = ours(&format!("pdb-solve --threads 2 --format jsonl --goal {goal} {flags} {boards}"));
    job.run();
    job
}

pub(crate) fn run() {
    for line in include_str!("../../tests/look-alike.tsv").lines().skip(1) {
        let (fields, store) = (Vec::from_iter(line.split('\t')), tempfile::tempdir().unwrap());
        let (board, goal, store) = (fields[0], fields[1], store.path().display());
        ours(&format!(
            "pdb-solve --threads 2 --format jsonl --store {store} --goal {goal} {board}"
        ))
        .expecting(vec![fields[2].parse().unwrap()])
        .time(1);
    }
    solving("4x4", "rows", "").beside("PEER_ROWS").time(3);
    solving("4x4", "fringes", "").beside("PEER_FRINGES").time(3);
    for goal in ["blank-last", "ABCD/EFGH/IJKL/MNA_", "ABCD/EFGH/IJKL/MCA_", "ABCD/EFGH/IJKE/MCA_"]
    {
        solving("4x4", goal, "--heuristic 7-8").time(5);
    }
    solving("5x5", "AAAAA/AAAAA/AABBB/BBBBB/BBBB_", "").time(3);
    // A board for `rows` has a number for each tile, which makes it one with its twins numbered at random.
    for size in ["5x5", "7x7", "10x10"] {
        let goal = Goal::blank_last(size.parse().unwrap());
        let boards: Vec<Board> = Scrambler::new(&goal, 1).take(20).collect();
        let [alike, numbered] = ["rows", "blank-last"]
            .map(|goal| mean_length(&boards, &format!("--goal {goal} --time-limit 0.2")));
        println!(
            "--fast on {size}: {alike:.1} moves to rows, and {numbered:.1} with distinct tiles"
        );
    }
}
