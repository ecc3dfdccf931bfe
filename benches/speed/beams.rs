//! The lengths of `--fast`, with one thread for each board.

use tilepdb::{Board, Goal, Heuristic, Scrambler, Store};

use crate::measure::{data, ours, results};

/// The total length. Two boards run at a time.
fn total_length(boards: &[Board], flags: &str) -> f64 {
    let solve = |boards: &[Board]| -> f64 {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, boards.iter().map(|board| format!("{board}\n")).collect::<String>())
            .unwrap();
        let line = format!(
            "pdb-solve --fast --threads 1 --format jsonl {flags} {}",
            file.path().display()
        );
        results(&ours(&line).run().1).iter().map(|result| result["length"].as_f64().unwrap()).sum()
    };
    let (first, second) = boards.split_at(boards.len() / 2);
    std::thread::scope(|scope| {
        let other = scope.spawn(|| solve(first));
        solve(second) + other.join().unwrap()
    })
}

fn against_reference(count: usize, seconds: u32) {
    for (name, heuristic) in [
        ("deepcubea-24.csv", "best-500mb"),
        ("deepcubea-35.csv", "compact"),
        ("deepcubea-48.csv", "compact"),
    ] {
        let (boards, lengths): (Vec<Board>, Vec<usize>) =
            data(name).into_iter().take(count).unzip();
        ours(&format!("pdb-build {heuristic} --size {}", boards[0].size())).run();
        let goal = crate::measure::goal_of(name);
        let total = total_length(
            &boards,
            &format!("--goal {goal} --heuristic {heuristic} --time-limit {seconds}"),
        );
        let (reference, count) = (lengths.iter().sum::<usize>() as f64, count as f64);
        let excess = 100.0 * (total / reference - 1.0);
        println!(
            "{name} in {seconds} s: {:.2} against {:.2}, {excess:+.2}%",
            total / count,
            reference / count
        );
    }
}

pub(crate) fn in_a_second() {
    against_reference(100, 1);
}

pub(crate) fn in_fifteen_seconds() {
    against_reference(20, 15);
}

pub(crate) fn on_random_boards() {
    for size in ["8x8", "10x10", "16x16", "20x3"] {
        let goal = Goal::blank_last(size.parse().unwrap());
        let boards: Vec<Board> = Scrambler::new(&goal, 1).take(6).collect();
        let manhattan = Heuristic::open("manhattan", &goal, &Store::from_env().unwrap()).unwrap();
        let least: u32 = boards.iter().map(|board| manhattan.estimate(board).unwrap()).sum();
        let total = total_length(&boards, "--time-limit 5");
        println!(
            "{size} in 5 s: {:.0} moves, {:.2} times Manhattan distance",
            total / 6.0,
            total / f64::from(least)
        );
    }
}
