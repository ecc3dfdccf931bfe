//! Moves as input: their signs, `--after` and `--check-column`.

use serde_json::{Value, json};
use tilepdb::{Board, Goal, Move, Notation, Remedy, Scrambler};

use crate::support::{Dice, MEDIUM, Sandbox, size};

fn letters(notation: Notation, text: &str) -> Result<String, String> {
    let board: Board = "1 2 3/4 0 5/6 7 8".parse().unwrap();
    let moves = notation.parse(&board, text).map_err(|error| error.to_string())?;
    Ok(moves.iter().map(Move::to_string).collect())
}

#[test]
fn every_character_of_moves_is_used_or_reported() {
    for text in [
        "U → R → D",
        "U->R->D",
        "U > R > D",
        "up => right => down",
        "↑→↓",
        "￪￫￬",
        "⬆️ ➡️ ⬇️",
        "^>v",
        "↑ > → > ↓",
        "['U', 'R', 'D']",
        "1. up 2. right 3. down",
        "2D 3L 5U",
        "2-down, 3-left, 5-up",
        "2↓ 3← 5↑",
        "2D → 3L → 5U",
        "Move 2 Down, then slide tile 3 to the left and 5 up",
        "Final answer: $\\boxed{\\text{URD}}$",
        "<answer>**U R D**</answer>",
    ] {
        assert_eq!(letters(Notation::Blank, text).as_deref(), Ok("URD"), "{text}");
    }
    for text in ["2 → 3 → 5", "2>3>5", "2D,3L,5U"] {
        assert_eq!(letters(Notation::Numbers, text).as_deref(), Ok("URD"), "{text}");
    }
    assert_eq!(["→", ">"].map(|text| letters(Notation::Blank, text).unwrap()), ["R", "R"]);
    for (text, fault) in [
        ("U → R D", "(character 3)"),
        ("U R >", "(character 5)"),
        ("U R'", "(character 4)"),
        ("R^2", "(character 2)"),
        ("↑↓ x", "move 3, 'x', is not a direction (character 4)"),
        ("2D 3", "move 2, '3', is not a tile with its direction"),
        ("2U", "move 1, '2 U', is illegal"),
    ] {
        let error = letters(Notation::Blank, text).unwrap_err();
        assert!(error.contains(fault), "{text}: {error}");
    }
    let error = Notation::Blank.parse(&"1 2/3 0".parse().unwrap(), "3 1").unwrap_err();
    assert_eq!(error.remedy(), Some(&Remedy::ChooseNotation("numbers".to_owned())));
    Sandbox::new()
        .run("pdb-solve 123456708 --heuristic manhattan --check 7,4,1")
        .exits(2)
        .says("--notation numbers");
}

#[test]
fn moves_are_played_on_a_board_or_from_the_goal() {
    let (sandbox, solve) = (Sandbox::new(), "pdb-solve --format jsonl --heuristic manhattan");
    let board =
        |flags: &str| sandbox.run(&format!("{solve} {flags}")).exits(0).json()["board"].take();
    assert_eq!(board("--size 3x2 --after ULL"), json!([0, 1, 2, 4, 5, 3]));
    assert_eq!(board("--size 3x2 --after DR2 --notation tile"), json!([0, 1, 2, 4, 5, 3]));
    assert_eq!(board("--goal 0,1/2,3 --after R"), json!([1, 0, 2, 3]));
    assert_eq!(board("1,2/0,3 --after U"), json!([0, 2, 1, 3]));
    let piped = sandbox.feed(&format!("{solve} --size 3x3 --after D"), "123405786\n123456708\n");
    assert_eq!(piped.exits(1).says("move 1, 'D', is illegal").lengths(), "3 invalid");
    sandbox.run(&format!("{solve} --after U")).exits(2).says("--size");
}

#[test]
fn each_row_gets_its_verdict_and_a_bad_answer_fails_only_its_own() {
    let (sandbox, solve) = (Sandbox::new(), "pdb-solve --format jsonl --check-column answer");
    let table = "id,board,Answer\na,123405786,RD\nb,123405786,L,R,R,D\nc,123405786,Goal: I give up\n\
                 d,123405786,\ne,123405788,RD\nf,123405786,\"right,\ndown\"\n";
    let lines = r#"{"board": "123405786", "answer": "RD"}
                   {"answer": ["L", "R", "R", "D"], "board": "123405786"}
                   {"board": "123405786", "answer": null}
                   {"board": "123405786", "answer": ""}
                   {"board": "123405788", "answer": "RD"}
                   {"board": "123405786", "answer": "right, down"}"#;
    let strict = lines.replace("123405786", "1 2 3 4 0 5 7 8 6");
    for (flags, text) in [("", table), ("", lines), ("--input-format jsonl", &strict)] {
        let ran = sandbox.feed(&format!("{solve} {flags}"), text).exits(1);
        let ran = ran.says("3 of 6 answers solve their board; 2 optimal; mean excess 0.67 moves");
        let field = |name| Value::from_iter(ran.results().iter().map(|row| row[name].clone()));
        assert_eq!(field("check_solves"), json!([true, true, false, false, null, true]), "{text}");
        assert_eq!(field("check_away"), json!([[], [1], null, [], null, []]));
        assert!(field("check_error")[2].is_string() && field("length")[2] == 2);
    }
    sandbox.feed(solve, "board,answers\n123405786,RD\n").exits(2).says("did you mean 'answers'");
    sandbox.feed(solve, "123405786\n").exits(2).says("no 'answer'");
    let long = format!("{{\"board\": \"123405786\", \"answer\": \"{}RD\"}}", "LR".repeat(3000));
    assert_eq!(sandbox.feed(solve, long).exits(0).json()["check_excess"], 6000);
}

#[test]
fn a_column_never_judges_a_move_otherwise_than_a_single_check() {
    let (sandbox, mut dice) = (Sandbox::with_shared_tables(), Dice::new(1));
    let solve = "pdb-solve --format jsonl --heuristic 6-6-3";
    let boards = Scrambler::new(&Goal::blank_last(size("4x4")), 1).walk(30).take(4);
    let mut judged = 0;
    for start in boards.chain([MEDIUM.parse().unwrap()]) {
        let (mut board, mut moves) = (start, String::new());
        for _ in 0..6 {
            let step = dice.pick(&board.legal_moves());
            (board, moves) = (board.after(step).unwrap(), format!("{moves}{step}"));
        }
        moves += sandbox.run(&format!("{solve} {board}")).json()["moves"].as_str().unwrap();
        let single = sandbox.run(&format!("{solve} {start} --check {moves}")).json();
        let row = sandbox
            .feed(&format!("{solve} --check-column moves"), format!("board,moves\n{start},{moves}"))
            .json();
        let mut away = single["check_away"].as_array().unwrap().clone();
        away.retain(|number| !row["check_unjudged"].as_array().unwrap().contains(number));
        assert_eq!(
            (&row["check_away"], &row["check_excess"]),
            (&json!(away), &single["check_excess"])
        );
        judged += away.len();
    }
    assert!(judged > 0);
}
