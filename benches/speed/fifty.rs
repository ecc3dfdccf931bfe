//! Korf and Felner's 50 boards, longest first. A run that is stopped goes on from its checkpoint in
//! `target`. One that ends leaves nothing, so the next is timed whole.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::measure::{data, ours, results};

pub(crate) fn run() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("fifty");
    std::fs::create_dir_all(&folder).unwrap();
    let mut boards: Vec<_> = data("korf-felner-50.csv").into_iter().zip(1..).collect();
    // Short boards at the end keep both threads busy.
    boards.sort_by_key(|&((_, length), _)| std::cmp::Reverse(length));
    let lines: String = boards.iter().map(|((board, _), id)| format!("{id}: {board}\n")).collect();
    std::fs::write(folder.join("fifty.txt"), lines).unwrap();
    // A store of its own, so that the tables made for each board count against the time.
    let store = folder.join("store");
    ours(&format!("pdb-build best-500mb --size 5x5 --two-ended --store {}", store.display())).run();

    let flags =
        "fifty.txt --goal blank-first --threads 2 --checkpoint fifty.checkpoint --format jsonl";
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdb-solve"));
    let began = std::time::Instant::now();
    command
        .args(flags.split(' '))
        .arg("--store")
        .arg(store)
        .current_dir(&folder)
        .stdout(Stdio::piped());
    let mut solver = command.spawn().unwrap();
    // Each board is reported at once, since a run may well be stopped early.
    let mut rows = BufReader::new(solver.stdout.take().unwrap()).lines();
    for ((_, length), id) in boards {
        let result = &results(&rows.next().expect("every board has a row").unwrap())[0];
        assert_eq!(result["length"], length, "board {id}");
        println!(
            "after {:.0} s, board {id}: {length} moves, {} nodes, {} s",
            began.elapsed().as_secs_f64(),
            result["generated"],
            result["seconds"]
        );
    }
    assert_eq!(rows.count(), 0, "there are more rows than boards");
    assert!(solver.wait().unwrap().success());
    std::fs::remove_dir_all(folder).unwrap();
}
