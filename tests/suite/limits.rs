//! Limits of time and memory hold for every search, whoever sets them.

#![cfg(target_os = "linux")]

use std::time::Duration;

use crate::support::{HARD, Ran, Sandbox};

/// What a process takes with nothing to search, and some more.
const BARE_MEGABYTES: u64 = 8;

/// Runs a command to its end, and gives the most megabytes that it was seen to hold of its own.
fn with_peak(sandbox: &Sandbox, line: &str) -> (Ran, u64) {
    let mut command = sandbox.command(line);
    let mut child =
        command.stdout(std::fs::File::create(sandbox.path("out")).unwrap()).spawn().unwrap();
    let (status, mut peak) = (format!("/proc/{}/status", child.id()), 0);
    // A search that ignored its limit would never end.
    crate::support::wait_until(|| {
        let text = std::fs::read_to_string(&status).unwrap_or_default();
        let own =
            text.lines().find_map(|line| line.strip_prefix("RssAnon:")?.split_whitespace().next());
        peak = own.map_or(0, |kilobytes| kilobytes.parse::<u64>().unwrap() / 1000).max(peak);
        std::thread::sleep(Duration::from_millis(3));
        child.try_wait().unwrap().is_some()
    });
    (Ran { out: String::from_utf8(sandbox.read("out")).unwrap(), ..Ran::of(child) }, peak)
}

fn with_boards() -> Sandbox {
    let sandbox = Sandbox::with_shared_tables();
    for (name, size) in [("five", "5x5"), ("nine", "9x9")] {
        sandbox.write(name, sandbox.run(&format!("pdb-scramble --size {size} --seed 1")).out);
    }
    sandbox.write("four", "4 6 9 3 5 1 15 14 8 0 11 10 2 12 13 7");
    sandbox
}

#[test]
fn every_algorithm_and_kind_of_goal_keeps_within_its_time_and_memory() {
    let sandbox = with_boards();
    let goals = [
        "five --heuristic 1,2,3/4,5,6/7,8,9",
        "five --heuristic 1,2,3/4,5,6 --metric multi-tile",
        "five --heuristic 1,2|3,4 --only 1-15",
        "nine --heuristic manhattan --only 1-4",
        "nine --heuristic manhattan --only 1-9 --metric multi-tile",
    ];
    let mut lines = Vec::new();
    for (goal, number) in goals.into_iter().zip(0..) {
        let searches =
            ["auto", "ida", "ida --weight 1.1", "astar", "rbfs", "ids", "beam", "two-ended"];
        let count = [8, 7, 6, 6, 6][number];
        lines.extend(
            searches[..count]
                .iter()
                .map(|search| format!("{goal} --algorithm {search} --time-limit 0.2")),
        );
    }
    lines.push("nine --only 1,2 --all --time-limit 2".to_owned());
    lines.push("four --heuristic manhattan --algorithm auto --all --time-limit 4".to_owned());
    for line in lines {
        let (ran, peak) =
            with_peak(&sandbox, &format!("pdb-solve {line} --max-memory 20M --format jsonl"));
        let status = ran.results().first().map(|result| result["status"].clone());
        assert!(
            status.is_some_and(|status| status == "limit" || status == "solved"),
            "{line}: {ran:?}"
        );
        assert!((1..=20 + BARE_MEGABYTES).contains(&(peak + 1)), "{line}: {peak} MB");
    }
}

#[test]
fn a_bound_that_another_algorithm_has_proved_lifts_no_limit() {
    let sandbox = with_boards();
    let solve = "pdb-solve nine --only 1-4 --time-limit 0.5 --max-memory 100M --checkpoint saved --format jsonl";
    let first = sandbox.run(solve).exits(1).json();
    let (ran, peak) = with_peak(&sandbox, &format!("{solve} --algorithm ida"));
    let second = ran.exits(1).says("time limit").json();
    assert!(peak <= 100 && second["lower_bound"].as_u64() >= first["lower_bound"].as_u64());
}

#[test]
fn checking_a_very_long_solution_takes_little_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("long", sandbox.run("pdb-scramble --size 128x2 --seed 1").out);
    let found =
        sandbox.run("pdb-solve long --fast --time-limit 0.01 --format jsonl").exits(0).json();
    let moves = found["moves"].as_str().unwrap();
    let (ran, peak) = with_peak(
        &sandbox,
        &format!("pdb-solve long --format jsonl --time-limit 0.5 --check {moves}"),
    );
    let checked = ran.json();
    assert!(moves.len() > 20_000 && checked["check_solves"] == true && peak < 100, "{peak} MB");
    assert_eq!(checked["check_length"], moves.len());
}

#[test]
fn the_limits_of_a_shell_give_a_limit_or_an_error() {
    let sandbox = with_boards();
    let solve = |flags: &str| {
        sandbox.shell(&format!(
            "ulimit -v 400000; pdb-solve five --heuristic manhattan --threads 2 {flags}"
        ))
    };
    solve("--algorithm astar").exits(1).says("memory limit");
    solve("--beam-width 5000000").exits(2).says("of memory");
    let sandbox = Sandbox::new();
    sandbox.shell("ulimit -f 8; pdb-build 5-5-5").exits(2).says("cannot write");
    assert_eq!(sandbox.stored(), [""; 0]);
}

#[test]
fn a_weighted_search_is_the_one_that_was_named_and_keeps_what_is_good_enough() {
    let sandbox = with_boards();
    let solve = "pdb-solve five --heuristic linear-conflict --format jsonl";
    for algorithm in ["ida", "astar", "rbfs"] {
        let own =
            sandbox.run(&format!("{solve} --algorithm {algorithm} --weight 2.5")).exits(0).json();
        assert!(own["generated"].as_u64() > own["length"].as_u64(), "{own}");
        let stopped =
            sandbox.run(&format!("{solve} --algorithm {algorithm} --weight 1.8 --time-limit 0"));
        let kept = &stopped.exits(0).results()[0];
        assert!(kept["length"].as_f64().unwrap() <= 1.8 * kept["lower_bound"].as_f64().unwrap());
    }
}

#[test]
fn every_set_of_instructions_gives_the_same_moves_and_counts() {
    let sandbox = Sandbox::with_shared_tables();
    let run = |simd: &str, line: &str| {
        Ran::of(sandbox.command(line).env("TILEPDB_SIMD", simd).spawn().unwrap())
    };
    let solve = |simd: &str| {
        let found = run(simd, &format!("pdb-solve {HARD} --heuristic 6-6-3 --format jsonl")).json();
        (found["moves"].clone(), found["generated"].clone())
    };
    for simd in ["none", "sse4", "neon", "avx2", "avx512"] {
        assert_eq!(solve(simd), solve(""));
    }
    run("none", "pdb-solve --help").says("in use: none");
    run("avx3", "pdb-solve 1 2 0 3").exits(2).says("TILEPDB_SIMD").says("avx2");
}

#[test]
fn every_command_keeps_within_its_memory_or_refuses() {
    let sandbox = with_boards();
    sandbox.run("pdb-store pack 6-6-3 --output small.zst").exits(0);
    let lines = [
        "pdb-scramble --size 5x2 --distance 40 --seed 1",
        "pdb-scramble --size 3x3 --distance 20 --seed 1",
        "pdb-scramble --size 5x5 --distance 12 --seed 1",
        "pdb-build 1,2,3,4,5,6 --store other --force",
        "pdb-build 7-8 --store other",
        "pdb-store verify --deep 6-6-3",
        "pdb-store pack 6-6-3 --output again.zst",
        "pdb-store unpack small.zst --deep --store unpacked",
        "pdb-compare four --heuristic manhattan --algorithm astar",
    ];
    for (line, megabytes) in lines.into_iter().flat_map(|line| [(line, 5), (line, 60)]) {
        let (ran, peak) = with_peak(&sandbox, &format!("{line} --max-memory {megabytes}M"));
        assert!(ran.code != Some(2) || ran.err.contains("memory"), "{line}: {ran:?}");
        assert!(peak <= megabytes + BARE_MEGABYTES, "{line}: {peak} MB of {megabytes}");
    }
}

#[test]
fn the_list_of_near_boards_heeds_every_limit() {
    let (sandbox, scramble) = (Sandbox::new(), "pdb-scramble --size 5x2 --distance 40 --seed 1");
    sandbox.run(&format!("{scramble} --max-memory 5M")).exits(2).says("--max-memory");
    let (stopped, peak) = with_peak(&sandbox, &format!("{scramble} --time-limit 0"));
    assert!(stopped.exits(1).says("0 of 1 boards").out.is_empty() && peak <= BARE_MEGABYTES);
    sandbox.shell(&format!("ulimit -v 60000; {scramble} --threads 1")).exits(2).says("memory");
}
