//! The reader accounts for all of a text. `TILEPDB_FUZZ=CASES` runs these properties longer.

use tilepdb::{Board, Input};

use crate::support::{Dice, for_all, list, size};
use crate::written::{FORMS, Grid, Written, shown};

fn boards(inputs: &[tilepdb::Result<Input>]) -> Vec<Option<Grid>> {
    inputs.iter().map(|input| shown(input.as_ref().ok()?)).collect()
}

/// The line of each fault and note. A fault of the whole text has 0.
fn reported_lines(inputs: &[tilepdb::Result<Input>]) -> Vec<u64> {
    let errors = |input: &tilepdb::Result<Input>| match input {
        Ok(input) => input.notes.iter().chain(input.puzzle.as_ref().err()).cloned().collect(),
        Err(error) => vec![error.clone()],
    };
    inputs.iter().flat_map(errors).map(|error| error.line().unwrap_or(0)).collect()
}

#[test]
fn boards_in_every_form_read_back_exactly_and_with_no_note() {
    for_all(30_000, (0..FORMS.len(), 0..u64::MAX), |(form, seed)| {
        let Some(written) = Written::new(&FORMS[form], &mut Dice::new(seed), false) else { return };
        let (inputs, text, goal) = (written.read(&written.text), &written.text, &written.goal);
        let expected = Vec::from_iter(written.boards.iter().map(|(grid, _)| Some(grid.clone())));
        assert!(boards(&inputs) == expected, "{goal:?}\n{text}{inputs:?}");
        assert!(reported_lines(&inputs).is_empty(), "{goal:?}\n{text}{inputs:?}");
    });
}

/// Mistypes, drops or doubles one number of `line`, or doubles all of it.
fn slipped(line: &str, dice: &mut Dice) -> String {
    let is_spelled = !line.contains([' ', ',', '\t']);
    let is_joined = |a: &u8, b: &u8| a.is_ascii_digit() == b.is_ascii_digit() && !is_spelled;
    let runs = line.as_bytes().chunk_by(is_joined);
    let mut parts: Vec<String> = runs.map(|run| String::from_utf8_lossy(run).into()).collect();
    let numbers: Vec<usize> =
        (0..parts.len()).filter(|&at| parts[at].parse::<u64>().is_ok()).collect();
    if numbers.is_empty() || dice.below(6) == 0 {
        return format!("{line}\n{line}");
    }
    let at = dice.pick(&numbers);
    parts[at] = match dice.below(5) {
        0 => String::new(),
        1 => format!("{0} {0}", parts[at]),
        2 => dice.below(30).to_string(),
        3 => format!("{}{}", parts[at], dice.pick(&["q", "l", "O", "1"])),
        _ => dice.pick(&["q", "l", "I", "w7"]).to_owned(),
    };
    parts.concat()
}

#[test]
fn after_a_slip_each_board_is_read_or_reported_and_none_is_made_up() {
    for_all(30_000, (0..FORMS.len(), 0..u64::MAX), |(form, seed)| {
        let dice = &mut Dice::new(seed);
        let Some(written) = Written::new(&FORMS[form], dice, true) else { return };
        let (_, own) = dice.pick(&written.boards);
        let at = own.start as usize - 1 + dice.below(own.clone().count());
        let mut lines: Vec<String> = written.text.lines().map(str::to_owned).collect();
        let is_spelled = !lines[at].contains([' ', ',', '\t', ';']);
        lines[at] = slipped(&lines[at], dice);
        // With a slip, one line that starts with `#` and a digit is just a comment.
        if lines[at].starts_with('#') && is_spelled {
            return;
        }
        let (text, inputs) = (lines.join("\n"), written.read(&lines.join("\n")));
        let (found, reported) = (boards(&inputs), reported_lines(&inputs));
        // Where boards touch, a fault may take in a row of the neighbour.
        let reach = own.clone().count() as u64 + 2;
        let is_told = |line: &u64| {
            *line == 0 || (own.start.saturating_sub(reach)..own.end + reach).contains(line)
        };
        let is_told = reported.iter().any(is_told);
        for (grid, lines) in &written.boards {
            let is_near = lines.start.abs_diff(own.start) <= reach + 1
                || reported
                    .iter()
                    .any(|line| (lines.start.saturating_sub(reach)..lines.end).contains(line));
            assert!(
                found.contains(&Some(grid.clone())) || is_told && is_near,
                "{text}\n{inputs:?}"
            );
        }
        // The numbers of nine columns, written twice, are a board.
        let is_margin = |own: &Grid| {
            own[1..].concat().join("").starts_with("34567") || own[1] == ["4", "5", "6"]
        };
        let is_written =
            |own: &Grid| written.boards.iter().any(|(grid, _)| grid == own) || is_margin(own);
        assert!(is_told || found.iter().flatten().all(is_written), "{text}\n{inputs:?}");
    });
}

#[test]
fn a_stray_number_or_a_hidden_board_is_reported_on_its_line() {
    for_all(10_000, (0..FORMS.len(), 0..u64::MAX), |(form, seed)| {
        let dice = &mut Dice::new(seed);
        let Some(written) = Written::new(&FORMS[form], dice, true) else { return };
        let hidden: Board = dice.board(size("3x3"));
        let tiles = list(hidden.tiles(), " ");
        let stray = dice.pick(&[
            "777".to_owned(),
            "300 -2 412".to_owned(),
            format!("# {tiles}"),
            format!("// was: {tiles}"),
            format!("qwerty uiop {tiles} asdf"),
            format!("1 2 3 4 5 6 7 0 8 # or {tiles}"),
            format!("{{\"board\": \"1 2/3 0\", \"other\": \"{tiles}\"}}"),
        ]);
        let at = dice.pick(&written.boards).1.end;
        let mut lines: Vec<&str> = written.text.lines().collect();
        lines.insert(at as usize - 1, &stray);
        let (text, inputs) = (lines.join("\n"), written.read(&lines.join("\n")));
        let is_read = |input: &Input| input.puzzle.as_ref().is_ok_and(|own| own.0 == hidden);
        let is_told =
            reported_lines(&inputs).iter().any(|line| (at.saturating_sub(90)..=at).contains(line));
        assert!(is_told || inputs.iter().flatten().any(is_read), "{text}\n{inputs:?}");
    });
}
