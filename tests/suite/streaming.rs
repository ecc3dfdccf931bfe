//! Pipes: answers come as boards do, and memory stays flat.

use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc::channel;
use std::time::Duration;

use crate::support::{EASY, Ran, Sandbox};

#[test]
fn each_board_is_answered_before_the_next_is_written() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("pdb-solve --format jsonl --heuristic manhattan");
    let (mut stdin, stdout) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, answers) = channel();
    std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
    let exchanges = [
        (&*format!("{EASY}\n"), "\"length\":15"),
        ("123456708\r\n", "\"length\":1,"),
        ("1 2 3\n4 0 6\n7 5 8\n", "\"length\":2"),
        ("1 2 3 4\r\n5 6 7 8\r\n0 9 10 11\r\n", "\"length\":3"),
        ("1 2 0 3\n", "\"length\":1,"),
        ("1 1 3 4 5 6 7 0 8\n", "appears twice"),
        ("1 2 3\n4 5 5\n7 8 0\n", "appears twice"),
        ("{\"board\": [1, 2, 3, 0]}\n", "\"length\":0"),
        ("[[1, 2],\n [0, 3]]\n", "\"length\":1,"),
        ("id,board\nq,1 2 3 0\n", "\"id\":\"q\""),
    ];
    for (board, answer) in exchanges {
        stdin.write_all(board.as_bytes()).unwrap();
        let line = answers
            .recv_timeout(Duration::from_secs(60))
            .unwrap_or_else(|_| panic!("no answer to {board:?}"));
        assert!(line.contains(answer), "{board:?}: {line}");
    }
    drop(stdin);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    for command in [
        "pdb-solve --heuristic manhattan",
        "pdb-scramble --count 100000000",
        "pdb-build --list",
        "pdb-solve --man",
    ] {
        let mut child = sandbox.spawn(command);
        drop(child.stdout.take());
        // Standard input stays open, so only the closed output can end the command.
        let mut stdin = child.stdin.take().unwrap();
        let _ = writeln!(stdin, "{EASY}");
        assert_eq!(Ran::of(child).exits(0).err, "", "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_grow_with_the_input() {
    const BOARDS: usize = 200_000;
    for (start, item) in
        [("", "1 2 3 4 5 6 7 0 8\n"), ("{\"boards\": [", "[[1,2,3],[4,5,6],[7,0,8]],")]
    {
        let sandbox = Sandbox::new();
        let mut child = sandbox.spawn("pdb-solve --format csv --heuristic manhattan --threads 2");
        let mut stdin = child.stdin.take().unwrap();
        let writer = std::thread::spawn(move || {
            stdin
                .write_all((start.to_owned() + &item.repeat(BOARDS + 50_000)).as_bytes())
                .map(|()| stdin)
        });
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(
            lines
                .by_ref()
                .take(BOARDS)
                .filter(|line| line.as_ref().unwrap().contains(",solved,1,"))
                .count(),
            BOARDS - 1
        );
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let field = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        let kilobytes: usize = field.trim_end_matches("kB").trim().parse().unwrap();
        assert!(kilobytes < 15_000, "{kilobytes} kB");
        child.kill().and_then(|()| child.wait()).unwrap();
        drop(writer.join());
    }
}
