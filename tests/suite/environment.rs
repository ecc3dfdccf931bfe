//! The commands among signals, links, closed streams and other processes.

#![cfg(unix)]

use std::fs::{File, Permissions};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::PermissionsExt;

use crate::support::{EASY, Ran, SMALL, Sandbox, programs};

const COMPARE: &str = "pdb-compare --size 3x3 --random --trials 3 --heuristic manhattan";

/// An empty store, and the path that the exact table of 3x3 will have in it.
fn with_missing_table() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.run("pdb-build exact --size 3x3").exits(0);
    let table = sandbox.stored().remove(0);
    std::fs::remove_file(sandbox.path(&table)).unwrap();
    (sandbox, table)
}

#[test]
fn a_hang_up_that_was_ignored_stays_ignored() {
    let sandbox = Sandbox::new();
    let mut command = std::process::Command::new("nohup");
    command.arg(programs().join("pdb-solve")).args(["--format", "jsonl"]);
    let mut child = sandbox.prepare(command).spawn().unwrap();
    let (mut stdin, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for _ in 0..3 {
        writeln!(stdin, "{SMALL}").unwrap();
        assert!(lines.next().unwrap().unwrap().contains("\"length\":31"));
        sandbox.shell(&format!("kill -HUP {}", child.id())).exits(0);
    }
    drop(stdin);
    Ran::of(child).exits(0);
}

#[test]
fn output_files_keep_their_links_permissions_and_kinds() {
    let sandbox = Sandbox::new();
    sandbox.write("real.csv", "old");
    std::fs::set_permissions(sandbox.path("real.csv"), Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("real.csv", sandbox.path("link.csv")).unwrap();
    sandbox.run(&format!("{COMPARE} --csv link.csv")).exits(0);
    assert!(sandbox.path("link.csv").is_symlink() && sandbox.read("real.csv").starts_with(b"id,"));
    assert_eq!(sandbox.path("real.csv").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    sandbox
        .shell(&format!("mkfifo pipe; cat pipe > copy & {COMPARE} --csv pipe; wait; test -p pipe"))
        .exits(0);
    assert!(sandbox.read("copy").starts_with(b"id,"));
    sandbox.run(&format!("{COMPARE} --csv a --report ./a")).exits(2).says("same file");
}

#[test]
fn a_closed_output_does_not_lose_the_archive() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Ran::of(
        sandbox.command("pdb-build 3-3-3-3-3 --compress x.zst").stdout(writer).spawn().unwrap(),
    )
    .exits(0);
    sandbox.shell("pdb-build 3-3-3-3-3 --compress y.zst >&-").exits(0);
    sandbox.run("pdb-store verify x.zst y.zst").exits(0);
}

#[test]
fn an_escape_in_an_id_swallows_nothing() {
    let text = format!("{{\"id\": \"a\\u001b]b\", \"board\": \"{EASY}\"}}\n{SMALL}\n");
    let out =
        Sandbox::new().feed("pdb-solve --format csv --heuristic manhattan", text).exits(0).out;
    assert_eq!(out.matches(",solved,").count(), 2, "{out}");
}

#[test]
fn threads_that_cannot_start_are_done_without() {
    let sandbox = Sandbox::new();
    let mut command =
        sandbox.command(&format!("pdb-solve {EASY} --heuristic 5-5-5 --format jsonl"));
    command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
    assert_eq!(Ran::of(command.spawn().unwrap()).exits(0).lengths(), "15");
}

#[test]
#[cfg(target_os = "linux")]
fn one_limit_of_threads_holds_for_all_goals() {
    let sandbox = Sandbox::new();
    let boards = ["5x5", "6x5", "6x4"]
        .map(|size| sandbox.run(&format!("pdb-scramble --size {size} --seed 1")).out);
    sandbox.write("boards", boards.concat());
    let mut child =
        sandbox.spawn("pdb-solve boards --heuristic manhattan --threads 3 --time-limit 1.5");
    let (tasks, mut most) = (format!("/proc/{}/task", child.id()), 0);
    while child.try_wait().unwrap().is_none() {
        most = most.max(std::fs::read_dir(&tasks).map_or(0, Iterator::count));
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    // Besides the searches, one thread waits for them and one draws progress.
    assert!((3..=6).contains(&most), "{most}");
}

#[test]
fn ctrl_c_ends_a_wait_for_a_lock_and_keeps_the_earlier_results() {
    let (sandbox, table) = with_missing_table();
    let lock = File::create(sandbox.path(&format!("{table}.tilepdb-partial"))).unwrap();
    lock.lock().unwrap();
    sandbox.write("boards", format!("1 2 0 3\n{SMALL}\n"));
    let mut child = sandbox.spawn("pdb-solve boards --format jsonl");
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    assert!(errors.by_ref().lines().any(|line| line.unwrap().contains("waiting")));
    sandbox.shell(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(Ran::of(child).lengths(), "1");
}

#[test]
fn a_partial_file_that_cannot_be_opened_blocks_no_build() {
    let (sandbox, table) = with_missing_table();
    std::fs::create_dir(sandbox.path(&format!("{table}.tilepdb-partial"))).unwrap();
    sandbox.run("pdb-build exact --size 3x3").exits(0);
    sandbox.run(&format!("pdb-store verify {table}")).exits(0);
}

#[test]
fn the_actions_of_pdb_store_have_completions_and_manual_pages() {
    let sandbox = Sandbox::new();
    let script = "eval \"$(pdb-store --completions bash)\"; COMP_WORDS=(pdb-store verify --de); COMP_CWORD=2
        $(complete -p pdb-store | sed 's/.*-F //; s/ .*//') pdb-store --de verify; echo ${COMPREPLY[@]}";
    sandbox.write("complete", script);
    sandbox.shell("bash complete").says("--deep");
    sandbox.run("pdb-store --man").exits(0).says("\\-\\-deep");
}
