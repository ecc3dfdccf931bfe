//! No board is solved that the user did not write. `TILEPDB_FUZZ=CASES` runs the properties longer.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tilepdb::{Board, Form, Goal, ReadOptions, Reader};

use crate::support::{Dice, Ran, Sandbox, for_all, in_project, list, size};

#[test]
fn the_reported_samples_give_what_is_expected() {
    check_samples("tests/reported", 23);
    check_samples("tests/reported-2", 12);
    check_samples("tests/reported-3", 39);
}

/// Whether `ran` gives one of the results of a sample's table.
fn is_as_expected(ran: &Ran, results: &str) -> bool {
    let says = |text: &str| ran.out.contains(text) || ran.err.contains(text);
    results.split('|').any(|result| match result.split_once(':') {
        Some(("doubt", word)) => ran.err.contains(word),
        Some(("refused", word)) => (ran.code == Some(2) || says("invalid")) && says(word),
        Some(("unsolvable", word)) => ran.lengths() == "unsolvable" && says(word),
        Some((lengths, tiles)) => {
            ran.lengths() == lengths && says(&format!("[{}]", tiles.replace(' ', ",")))
        }
        None => ran.lengths() == result,
    })
}

fn check_samples(folder: &str, count: usize) {
    let (sandbox, folder) = (Sandbox::new(), in_project(folder));
    for file in std::fs::read_dir(&folder).unwrap().flatten() {
        sandbox.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    let expected = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert_eq!(expected.lines().count(), 1 + count);
    for line in expected.lines().skip(1) {
        let [name, flags, results, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let solve = "pdb-solve --format jsonl --heuristic linear-conflict";
        for input in [name.to_owned(), format!("< {name}")] {
            let ran = sandbox.shell(&format!("{solve} {flags} {input}"));
            assert_eq!(
                flags.contains("--check"),
                ran.out.contains("\"check_solves\":true"),
                "{ran:?}"
            );
            // Results are replayed as the blank's moves.
            let ran = if flags.contains("--notation") {
                sandbox.run(&format!("{solve} {name}"))
            } else {
                ran
            };
            assert!(is_as_expected(&ran, results), "{name}: {ran:?}");
        }
    }
}

const FORMS: usize = 29;

/// The text of `board`, and the goal that it states.
fn written(form: usize, board: &Board, goal: &Board) -> (String, Goal) {
    let (size, width) = (board.size(), board.size().width());
    let rows = |board: &Board, gap: &str| {
        board.tiles().chunks(width).map(|row| list(row, gap)).collect::<Vec<_>>()
    };
    let (grid, flat) = (|board| rows(board, " ").join("\n"), |board| rows(board, " ").join("/"));
    let nested = |board| format!("[[{}]]", rows(board, ", ").join("], ["));
    let hashed =
        |text: String| {
            let cells = text.split_inclusive([' ', ',', '/', '\n']);
            cells
                .map(|cell| {
                    if cell.starts_with('0') { cell.replacen('0', "#", 1) } else { cell.to_owned() }
                })
                .collect::<String>()
        };
    let numbering = |first: u8| list(&Vec::from_iter(first..first + width as u8), " ");
    let indexed = |first: usize, gap: &str| {
        let rows = rows(board, " ").into_iter().zip(first..);
        rows.map(|(row, index)| format!("{index}{gap}{row}")).collect::<Vec<_>>().join("\n")
    };
    let text = match form {
        0 => grid(board),
        1 => flat(board),
        2 => nested(board),
        3 => rows(board, ",").join("\n"),
        4 => rows(board, "-").join("\n"),
        5 => format!("{size}: {}", list(board.tiles(), " ")),
        6 => format!("# size: {size}\n{}", list(board.tiles(), "\n")),
        7 => format!("{} {width}\n{}", size.height(), grid(board)),
        8 => format!("| {} |", rows(board, " | ").join(" |\n| ")),
        9 => format!("[[{}]]", rows(board, " ").join("]\n [")),
        10 => format!("id,board\nfirst,{}", flat(board)),
        11 => format!("{{\"board\": {}}}", nested(board)),
        12 => format!("size: {size}\n{}", grid(board)),
        13 => format!("{}\n\n{}", grid(board), grid(board)),
        14 => format!("{}\n{}", flat(board), flat(board)),
        15 => format!("{size}\n{}", list(board.tiles(), " ")),
        16 => format!("start,target\n{},{}", flat(board), flat(goal)),
        17 => format!("{{\"from\": {}, \"wanted\": {}}}", nested(board), nested(goal)),
        18 => format!("Start:\n{}\nGoal:\n{}", grid(board), grid(goal)),
        19 => format!("goal: {}\n{}", flat(goal), flat(board)),
        20 => format!("start: {}\ngoal: {}", flat(board), flat(goal)),
        21 => rows(board, " ")
            .iter()
            .zip(rows(goal, " "))
            .map(|(left, right)| format!("{left}  ->  {right}\n"))
            .collect(),
        22 => hashed(grid(board)),
        23 => hashed(flat(board)),
        24 => hashed(rows(board, ",").join("\n")),
        25 => format!("   {}\n{}", numbering(0), indexed(0, "  ")),
        26 => format!("{}\n    {}", indexed(1, " | "), numbering(1)),
        27 => indexed(1, ": "),
        _ => format!("[[np.int64({})]]", rows(board, "), np.int64(").join(")], [np.int64(")),
    };
    (text + "\n", if (16..22).contains(&form) { (*goal).into() } else { Goal::blank_last(size) })
}

fn random_text(form: usize, dice: &mut Dice) -> (String, (Board, Goal)) {
    let size = size(dice.pick(&["3x3", "4x4", "5x5", "4x3", "3x4", "5x2", "9x9"]));
    let board = dice.board(size);
    let (text, goal) = written(form, &board, &dice.board(size));
    (text, (board, goal))
}

/// `None` stands for a message.
fn puzzles(reader: Reader<'_>) -> Vec<Option<(Board, Goal)>> {
    reader.map(|input| input.and_then(|input| input.puzzle).ok()).collect()
}

fn read(text: &str) -> Vec<Option<(Board, Goal)>> {
    puzzles(Reader::new(text.as_bytes(), "text", ReadOptions::new()))
}

#[test]
fn every_form_reads_back() {
    for_all(2000, (0..FORMS, 0..u64::MAX), |(form, seed)| {
        let (text, puzzle) = random_text(form, &mut Dice::new(seed));
        assert_eq!(
            read(&text),
            vec![Some(puzzle); 1 + usize::from(form == 13 || form == 14)],
            "{text}"
        );
    });
}

/// Gives its bytes in random pieces, with pauses that are longer than any wait of the reader.
struct Trickle(std::collections::VecDeque<u8>, Dice);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        std::thread::sleep(Duration::from_millis(
            self.1.pick(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 30, 30, 400]),
        ));
        let most = (1 + self.1.below(24)).min(buffer.len());
        self.0.read(&mut buffer[..most])
    }
}

#[test]
fn pauses_in_a_stream_change_nothing() {
    let streams = (0..4 * FORMS).map(|seed| {
        std::thread::spawn(move || {
            let mut dice = Dice::new(seed as u64);
            let (text, _) = random_text(seed % FORMS, &mut dice);
            let trickle = Trickle(text.clone().into_bytes().into(), dice);
            let found = puzzles(Reader::live(trickle, "text", ReadOptions::new()));
            // A start that was answered before its goal came is the one thing to be told of.
            let is_late_goal = matches!(seed % FORMS, 18 | 20) && found.contains(&None);
            assert!(is_late_goal || found == read(&text), "{text}{found:?}");
        })
    });
    streams.collect::<Vec<_>>().into_iter().for_each(|stream| stream.join().unwrap());
}

#[test]
fn rows_that_come_after_a_grid_was_answered_are_an_error() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("pdb-solve --format jsonl");
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"1 2 3\n4 0 5\n").unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    stdin.write_all(b"7 8 6\n").unwrap();
    drop(stdin);
    Ran::of(child).exits(1).says("\"invalid\"");
}

#[test]
fn pairs_are_suggested_and_strict_forms_guess_nothing() {
    let sandbox = Sandbox::new();
    let pairs = std::fs::read(in_project("tests/reported/pairs.txt")).unwrap();
    sandbox.feed("pdb-solve --heuristic manhattan", pairs).says("--pairs");
    let strict = |text: &str, form| {
        puzzles(Reader::new(text.as_bytes(), "text", ReadOptions::new().form(form)))
    };
    assert_eq!(
        strict("1 2 3 0\n4 5 6 7\n", Form::Lines).iter().map(Option::is_some).collect::<Vec<_>>(),
        [true, false]
    );
    assert_eq!(strict("1 2 3 0\n4 5 6 7\n", Form::Grid)[0].unwrap().0.size(), size("4x2"));
    assert_eq!(strict("Puzzle 1: 1 2 3 0\n", Form::Lines), [None]);
}

#[test]
fn a_partition_may_be_a_plain_grid() {
    let sandbox = Sandbox::new();
    sandbox.write("groups.txt", "1 1 1\n1 2 2\n2 2 0\n");
    let estimate = |name: &str| {
        sandbox.run(&format!("pdb-solve 867254301 --format jsonl --heuristic {name}")).json()["estimate"].take()
    };
    assert_eq!(estimate("groups.txt"), estimate("1,2,3,4/5,6,7,8"));
}

#[test]
fn what_long_runs_of_the_properties_found() {
    assert_eq!(read("4 3\n2 5 1\n10 6 4\n7 3 9\n11 0 8\n")[0].unwrap().0.size(), size("3x4"));
    let beside = "14 0 13 1 -> 12 11 9 15\n2 4 8 3 -> 6 10 5 7\n5 15 11 10 -> 4 2 3 1\n6 9 12 7 -> 14 8 0 13\n";
    assert!(matches!(read(beside)[..], [Some((board, _))] if board.size() == size("4x4")));
    Sandbox::new()
        .feed(
            "pdb-solve --heuristic manhattan --time-limit 0",
            "5,10,9,11\n6,4,8,7\n0,3,1,2\n0,3,1,2\n",
        )
        .says("fewer rows");
    assert_eq!(read("4 3\n11 2 5\n9 10 8\n1 7 6\n3 4 0\n")[0].unwrap().0.tiles()[0], 11);
    assert_eq!(read("8 8-7-6\n5-0-1\n3-4-2\n"), [None]);
    assert_eq!(read(&"3 4 6\n7 2 0\n9 8 1\n10 11 5\n".repeat(2)).iter().flatten().count(), 2);
    assert_eq!(read("10 11 \n9 3 7\n5 2 4\n8 1 6\n"), [None]);
    assert_eq!(read("1 3 2 0\n1 3 2 0\n7 10 5 6\n9 4 8 11\n"), [None]);
    assert_eq!(read("1 3 2 0\n1 3 2 0\n").iter().flatten().count(), 2);
    let made_up = [
        "10 7 5 8 4 3 1 2 6 9 11 0\n",
        "10 7 5 8 4 3 1 2 6 9 11 12\n",
        "8 9 4 6 2  ->  5 8 3 1 7\n",
        "6 5 3  ->  0 5 3\n1 2 4  ->  1 2 4\n",
        "Start:\n1 4 8 9\n7 11 3 5\n6 0 2 10\nGoal:\nw7 2 1 8\n11 6 5 4\n7 3 10 9\n",
    ];
    for text in made_up {
        assert!(
            matches!(read(text)[..], [None, ..]) && read(text).iter().all(Option::is_none),
            "{text}"
        );
    }
    let slips = [
        "8-0-1\n2-3-6\n4-7-5\n9-11-\n",
        "5x2q\n0 5 7 1 9 8 6 3 2 4\n",
        "Start:\n8 5 11 4\n7 10 1 0\n2 3 6 9\nGoal:\n8  7 5\n9 3 6 2\n1 11 4 10\n",
        "{\"from\": [[2, 6, 7, 4, 1], [3, 0, 5, 8, 9]], \"wanted\": [[2, 9, 8, 1, 7], [5, 6, 4, 3, ]]}",
    ];
    for text in slips {
        let is_default = |(_, goal): &(Board, Goal)| {
            goal.board().tiles().ends_with(&[7, 8, 0]) || goal.board().tiles().ends_with(&[9, 0])
        };
        let is_shifted =
            |(_, goal): &(Board, Goal)| goal.board().tiles().starts_with(&[8, 7, 5, 0]);
        assert!(
            !read(text).iter().flatten().any(|puzzle| is_default(puzzle) || is_shifted(puzzle)),
            "{text}"
        );
    }
}

#[test]
fn tiles_that_happen_to_match_a_margin_stay_tiles() {
    for (text, board) in [
        ("11 7 4 1/2 6 8 3/9 5 # 10", "11 7 4 1/2 6 8 3/9 5 0 10"),
        ("   0 1 2\n0  4 7 0\n1  3 8 1\n2  5 6 2\n", "4 7 0/3 8 1/5 6 2"),
        ("1 | 0 8 6\n2 | 4 10 9\n3 | 7 11 5\n4 | 2 3 1\n    1 2 3\n", "0 8 6/4 10 9/7 11 5/2 3 1"),
    ] {
        let board: Board = board.parse().unwrap();
        assert_eq!(read(text), [Some((board, Goal::blank_last(board.size())))], "{text}");
    }
}

#[test]
fn what_a_slip_leaves_of_a_grid_is_refused_or_noted() {
    for text in [
        "2,1,5\n4,9,7\n6,3,8\n#,10,q\n",
        "2 3 1/6 9 7/5 4 8/# 11l 10\n",
        "# 7 8\n2 3 6\n2 3 6\n4 5 1\n",
        "   0 0 1 2 3\n0  1 5 7 3\n1  4 0 6 2\n",
        "4 2 1  ->  1 6 2\n6 5 3  ->  4 3 5\n",
        "   0 1 2\n1  8 3 7\n2  6 5 4\n",
        "1 | 5 11 10 0\n2 | 6 7 9 8\n    1 2 3 4\n",
        "2 | 6 1 9 7 8\n    1 2 3 4 5\n",
        "1 | 6 9 4 8 2\n2 | 1 3 5 7 0\n    1 2 3 4\n",
    ] {
        let has_noted = AtomicBool::new(false);
        let options = ReadOptions::new().on_note(|_| has_noted.store(true, Relaxed));
        let found = puzzles(Reader::new(text.as_bytes(), "text", options));
        assert!(has_noted.load(Relaxed) || found.contains(&None), "{text}{found:?}");
    }
}

#[test]
fn no_small_board_is_cut_out_of_a_larger_one() {
    for text in [
        "1 2 3 4 # 7 8 5 5",
        "1 2 3 0 # 7 8 5 6",
        "1 2 3 4 // 7 8 5 6",
        "1 2 3 4 (7 8 5)",
        "1 5 2\n4 3 6\n# 7 7\n",
        "# 7 7\n1 5 2\n4 3 6\n",
        "   0  1  2\n0  1  2  3\n1  4  0  6\n2  7  5  5\n",
        "A B C\nD _ E\nF G G\n",
    ] {
        assert!(read(text).iter().all(Option::is_none), "{text}: {:?}", read(text));
    }
}

#[test]
fn margins_headers_and_comments_are_no_tiles() {
    let board: Board = "1 2 3/4 0 6/7 5 8".parse().unwrap();
    for text in [
        "1 2 3 4 0 6 7 5 8 # 2",
        "123406758 # 2 3 4",
        "# 1 2 3 4 5 6 7 8 0\n# 1 2 3 4 5 6 7 8 9\n# 1 2 3\n1234#6758",
        "#12\n1 2 3\n4 # 6 # the blank\n7 5 8\n# 2\n",
        "[[1, 2, 3], [4, #, 6], [7, 5, 8]]",
        "0,1,2\n1,2,3\n4,0,6\n7,5,8\n",
        ",0,1,2\n0,1,2,3\n1,4,0,6\n2,7,5,8\n",
        "3 | 1 2 3\n2 | 4 0 6\n1 | 7 5 8\n    a b c\n",
        "  A B C\n1 1 2 3 1\n2 4 0 6 2\n3 7 5 8 3\n",
        "|   | 1 | 2 | 3 |\n|---|---|---|---|\n| 1 | 1 | 2 | 3 |\n| 2 | 4 |   | 6 |\n| 3 | 7 | 5 | 8 |\n",
        "   0  1  2  3  4  5  6  7  8\n0  1  2  3  4  0  6  7  5  8\n",
        "id,0,1,2,3,4,5,6,7,8\nfirst,1,2,3,4,0,6,7,5,8\n",
        "1;2;3;4;5;6;7;8;9;label\n1;2;3;4;0;6;7;5;8;2\n",
        "0 1 2 3 4 5 6 7 8 steps\n1 2 3 4 0 6 7 5 8\n",
        "(tensor(1), tensor(2), tensor(3), tensor(4), tensor(0), tensor(6), tensor(7), tensor(5), tensor(8))",
    ] {
        assert_eq!(read(text), [Some((board, Goal::blank_last(board.size())))], "{text}");
    }
    let goal = Goal::blank_first(board.size());
    let framed = "Start:\n1: 1 2 3\n2: 4 0 6\n3: 7 5 8\nGoal:\n1: 0 1 2\n2: 3 4 5\n3: 6 7 8\n";
    assert_eq!(read(framed), [Some((board, goal))]);
    let large = "1 2 3 4\n5 1 3 4\n2 7 8 12\n9 6 11 15\n0 13 10 14\n1 2 3 4\n";
    assert!(matches!(read(large)[..], [Some((board, _))] if board.size() == size("4x4")));
    let scalars = "[np.int64(1), np.int64(2), np.int64(3), np.int64(0)], ".repeat(5000);
    assert_eq!(read(&format!("[{scalars}]")).iter().flatten().count(), 5000);
}

#[test]
fn the_note_on_pairs_needs_a_reason() {
    let (first, second, solved) = ("1 2 3 4 0 6 7 5 8", "8 6 7 2 5 4 3 0 1", "1 2 3 4 5 6 7 8 0");
    let (odd, other_odd) = ("2 1 3 4 0 6 7 5 8", "6 8 7 2 5 4 3 0 1");
    for (text, is_noted) in [
        (format!("{first}\n{second}"), false),
        (format!("{first}\n{second}\n{second}\n{first}"), false),
        (format!("{first}\n{odd}"), false),
        (format!("{first}\n{solved}"), true),
        (format!("{odd}\n{solved}\n{first}\n{solved}"), true),
        (format!("{odd}\n{other_odd}"), true),
        (format!("{first}\n{second}\n{odd}\n{other_odd}"), true),
        (format!("3 {first} {second}\n3 {second} {first}"), true),
    ] {
        let has_noted = AtomicBool::new(false);
        let options = ReadOptions::new().on_note(|_| has_noted.store(true, Relaxed));
        assert!(puzzles(Reader::new(text.as_bytes(), "text", options)).iter().all(Option::is_some));
        assert_eq!(has_noted.load(Relaxed), is_noted, "{text}");
    }
}

#[test]
fn a_header_that_counts_its_cells_may_have_spaces_and_a_last_comma() {
    let text = "0,1,2,3,4,5,6,7,8,steps\n2,8,3,1,7,5,4,0,6,9\n2,6,5,1,7,3,4,8,0,12\n";
    for text in [text.replace(',', ", "), text.replace('\n', ",\n")] {
        let solved = Sandbox::new().feed("pdb-solve --format jsonl", &text);
        assert_eq!(solved.exits(0).lengths(), "9 12", "{text}");
    }
}

/// Each board of `text` for `goal`, with the goal that it got, in their labels.
fn described(text: &str, goal: &str) -> Vec<String> {
    let options = goal.parse().into_iter().fold(ReadOptions::new(), ReadOptions::goal);
    let describe = |input: tilepdb::Result<tilepdb::Input>| {
        let input = input.unwrap();
        let (board, goal) = input.puzzle.unwrap();
        assert!(input.notes.is_empty(), "{text}: {:?}", input.notes);
        let board = input.labels.map_or(board.to_string(), |labels| labels.write(&board));
        format!("{} to {goal}", board.replace(' ', ""))
    };
    Reader::new(text.as_bytes(), "text", options).map(describe).collect()
}

#[test]
fn a_known_goal_outranks_the_guesses_at_margins_and_lists() {
    for (text, goal, board) in [
        ("1 2 3\n1 0 1\n2 3 2\n", "rows", "123/1_1/232"),
        ("B C B\nA A _\nC A B\n", "rows", "BCB/AA_/CAB"),
        ("[[1,2,3,4],[1,2,3,4],[1,2,3,4],[1,2,0,3]]", "columns", "1234/1234/1234/12_3"),
        ("A&B/C&_/D&E", "A&B/C&E/D&_", "A&B/C&_/D&E"),
        ("A B C D\nE F G H\nI J K L\nM N _ A\n", "ABCD/EFGH/IJKL/MNA_", "ABCD/EFGH/IJKL/MN_A"),
        ("1 2 0\n2 1 2\n", "1 2 2/2 1 0", "12_/212"),
        ("G S N U D G K _", "DGKN/SUG_", "GSNU/DGK_"),
    ] {
        let found = described(text, goal);
        assert!(
            matches!(&found[..], [one] if one.starts_with(&format!("{board} to"))),
            "{found:?}"
        );
    }
    assert_eq!(described("ABABA\nB_AAB\nAABBA\n_ABAB\nBBBBA\nAAAA_\n", "AAAAA/BBBB_").len(), 3);
    let solved =
        Sandbox::new().feed("pdb-solve --format jsonl --goal rows", "1 2 3\n1 0 1\n2 3 2\n");
    assert_eq!(solved.exits(0).lengths(), "12");
}

#[test]
fn a_goal_is_found_wherever_it_is_named() {
    let (start, goal) = ("1 2 3 4 0 6 7 5 8", "0 1 2 3 4 5 6 7 8");
    for text in [
        format!("{start} # goal: blank-first"),
        format!("{start} // goal: {goal}"),
        format!("{start} # start\n{goal} # goal"),
        format!("# goal:\n# 0 1 2\n# 3 4 5\n# 6 7 8\n{start}"),
        format!("The goal is blank first.\n{start}"),
        format!("Solve {start} so that you reach {goal}."),
        format!("{start}\n->\n{goal}"),
        format!("Puzzle(start=[{start}], goal=[{goal}])"),
        format!("problem(start([{start}]), goal([{goal}]))."),
        format!(
            "{{\"puzzle\": {{\"tiles\": \"{start}\"}}, \"a\": {{\"b\": {{\"goal\": \"{goal}\"}}}}}}"
        ),
    ] {
        assert_eq!(described(&text, ""), ["123/406/758 to blank-first"], "{text}");
    }
}

#[test]
fn titles_and_figures_make_no_board_and_no_note() {
    let grid = "1 2 3\n4 0 6\n7 5 8\n";
    let above = ["TEST_CASE", "START_POS", "EASY/HARD/-"].map(|title| format!("{title}\n{grid}"));
    let below =
        ["Nodes generated: 314072568", "314072568 nodes", "Solution: 1 2 3 4", "Path: 5 8 7 4 5"];
    for text in above.into_iter().chain(below.map(|figures| format!("{grid}{figures}"))) {
        assert_eq!(described(&text, ""), ["123/406/758 to blank-last"], "{text}");
    }
}

#[test]
fn a_goal_may_have_a_file_of_its_own() {
    let (sandbox, solve) = (Sandbox::new(), "pdb-solve --format jsonl --heuristic manhattan");
    sandbox.write("start.txt", "1 0 2\n3 4 5\n6 7 8\n");
    sandbox.write("goal.txt", "0 1 2\n3 4 5\n6 7 8\n");
    sandbox.write("spiral", "0 1 2 3 4 5 6 7 8");
    sandbox.write("two.txt", "1 0 2 3 4 5 6 7 8\n0 1 2 3 4 5 6 7 8");
    let run = |rest: &str| sandbox.run(&format!("{solve} {rest}"));
    assert_eq!(run("start.txt --goal goal.txt").lengths(), "1");
    assert_eq!(run("start.txt goal.txt two.txt goal.txt start.txt --pairs").lengths(), "1 1 1");
    assert_eq!(run("start.txt two.txt --pairs").lengths(), "invalid 1");
    run("start.txt --goal spiral").says("the goal spiral");
    run("start.txt --goal two.txt").exits(2).says("two.txt").says("one board");
    run("start.txt --goal gaol.txt").exits(2).says("did you mean 'goal.txt'");
}

#[test]
fn look_alike_boards_work_as_arguments_and_read_back_from_our_own_output() {
    let sandbox = Sandbox::new();
    for (board, goal) in [
        ("ABABA/B_AAB", "AAAAA/BBBB_"),
        ("G S N U D G K _", "DGKN/SUG_"),
        ("1,2,3/1,0,1/2,3,2", "rows"),
        ("1,2,3/4,0,6/8,5,7", "columns"),
        ("ABA B_A BAB", "ABA/BAA/BB_"),
    ] {
        let solve = format!("pdb-solve --heuristic manhattan {board} --goal {goal}");
        let length = sandbox.run(&format!("{solve} --format jsonl")).exits(0).lengths();
        for format in ["text", "csv", "jsonl"] {
            let output = sandbox.run(&format!("{solve} --format {format}")).out;
            let again = sandbox.feed("pdb-solve --heuristic manhattan --format jsonl", &output);
            assert_eq!((again.lengths(), again.err), (length.clone(), String::new()), "{output}");
        }
        let numbers = sandbox.run(&format!("{solve} --notation numbers --format jsonl")).json();
        let moves = numbers["moves"].as_str().unwrap().replace(' ', ",");
        sandbox.run(&format!("{solve} --notation numbers --check {moves}")).exits(0);
    }
}
