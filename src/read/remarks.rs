//! What stands around the tiles of a reading: labels, figures and comments.

use super::chooser::starts_board;
use super::draft::Draft;
use super::forms::goal_setting;
use super::known::{Heading, Known};
use super::ledger::{Claim, Doubt, Note, Span};
use super::lexer::{Mark, Token, has_digit, size_in};
use super::line::Line;
use super::names::{Meaning, Role};
use super::reading::{Placed, Reading, Strength};
use super::window::Window;
use crate::puzzle::GoalSpec;

const DELIMITERS: [char; 4] = ['\t', ',', ';', '|'];

/// Gives the boards of `reading` what the rest of its lines says of them, and claims that rest as far
/// as words explain it.
pub(super) fn explain(reading: &mut Reading, lines: &[Line], known: &Known) {
    (0..reading.boards.len()).for_each(|at| label(reading, at, lines, known));
    for (at, line) in lines[..reading.end].iter().enumerate() {
        let own = reading.spans.iter().filter(|span| span.at == at);
        let (start, used) = own.fold((usize::MAX, 0), |all, own| {
            (all.0.min(own.bytes.start), all.1.max(own.bytes.end))
        });
        if start == 0 && used >= line.text.len() {
            continue;
        }
        let (rest, comment) = line.split_comment(used.min(line.text.len()));
        let outside = [&line.text[..start.min(used)], rest];
        let has_letters = outside.iter().any(|text| text.contains(char::is_alphabetic));
        // Many digits need a word of their own: a letter among them is more likely a slip.
        let digits = line.text.matches(char::is_numeric).count();
        let is_word =
            |own: &Token| own.mark == Mark::Word && (digits < 8 || !has_digit(line.word(own)));
        let words = &line.whole().tokens[..line.whole().comment];
        let is_name = used > 0 || digits < 3 || words.iter().any(is_word);
        let has_words = has_letters && is_name || line.is_label;
        let is_explained = has_words
            || used == 0 && known.heading().is_figure
            || used > 0 && (rest.contains('.') || outside[0].contains([':', ')', '.']));
        let bytes = if is_explained { 0 } else { used + rest.len() }..line.text.len();
        let is_in_doubt = used == 0 && Meaning::of(&line.text).places_blank;
        reading.spans.extend((!is_in_doubt).then_some(Span { at, bytes, claim: Claim::Remark }));
        let Some(board) = reading.boards.last_mut().filter(|_| !comment.is_empty()) else {
            continue;
        };
        let (lines, known) = ([Line::new(line.number, comment)], known.for_value(None));
        let holds_board =
            starts_board(Window::new(&lines, &known, &false.into())) == Strength::Strong;
        if !heed(&mut board.draft, comment, true) && holds_board {
            reading.doubt = Some(Doubt::InComment);
        }
    }
}

/// Gives the board `at` its name, which stands in front of it, above it or behind it.
fn label(reading: &mut Reading, at: usize, lines: &[Line], known: &Known) {
    let (board, line) = (&reading.boards[at], &lines[reading.boards[at].at]);
    if board.bytes == (0..line.text.len()) && known.heading.is_none() {
        return reading.boards[at].draft.is_bare_grid = reading.end > board.at + 1;
    }
    let earlier =
        reading.spans.iter().filter(|own| own.at == board.at && own.claim != Claim::Remark);
    let start = earlier.map(|own| own.bytes.end).filter(|&end| end <= board.bytes.start).max();
    let front = &line.text[start.unwrap_or(0)..board.bytes.start];
    let is_last = reading.boards.get(at + 1).is_none_or(|next: &Placed| next.at != board.at);
    let behind = if is_last && board.bytes.end < line.text.len() {
        line.split_comment(board.bytes.end).0
    } else {
        ""
    };
    let is_grid = reading.end > board.at + 1;
    // Where the last row has a label too, they are the numbers of the rows.
    let is_index = is_grid && lines[reading.end - 1].whole().row.start > 0 && has_digit(front);
    let name = front.split(DELIMITERS).map(trimmed).find(|name| !name.is_empty() && !is_index);
    let is_second = reading.boards.len() <= 2
        && (at > 0 || known.last.is_some_and(|last| last.end == line.number));
    let (draft, heading) =
        (&mut reading.boards[at].draft, known.heading.as_ref().filter(|_| at == 0));
    draft.is_bare_grid = is_grid && name.is_none() && heading.is_none();
    if draft.label.is_start || draft.label.may_be_goal() {
        return;
    } else if let Some(name) = name {
        (draft.id, draft.label) = (Some(name.to_owned()), Meaning::of(variable_in(front)));
        let mut sizes = front.split([' ', ':', '(', ')', ',', ';', '\t']).filter_map(size_in);
        draft.size = size_in(name).or(sizes.find(|size| size.cell_count() == draft.cells.len()));
        let is_tag = line.whole().tokens[0].mark == Mark::Tag && at == 0;
        draft.notes.extend(is_tag.then_some(Note(line.number, Doubt::NameOrComment)));
    }
    heading
        .filter(|_| draft.label.role > Role::LikelyGoal)
        .inspect(|heading| entitle(draft, heading));
    if is_second && front.contains(['>', '→', '⇒', '⟶']) {
        draft.label.role = Role::Goal;
    } else if behind.contains(char::is_alphabetic) {
        draft.goal = behind.split(DELIMITERS).find_map(|field| GoalSpec::named(trimmed(field)));
        heed(draft, behind, false);
    }
}

/// Gives `draft` what the `heading` above it says.
pub(super) fn entitle(draft: &mut Draft, heading: &Heading) {
    draft.label = heading.meaning;
    if draft.id.is_none() && heading.is_label {
        (draft.id, draft.is_record) = (Some(variable_in(&heading.text).to_owned()), false);
    }
}

/// The name that `int start[3][3] =` gives, or else all of `text`.
fn variable_in(text: &str) -> &str {
    let Some((name, _)) = text.rsplit_once('=') else { return trimmed(text) };
    let last = name.rsplit([' ', '.', '[', ']']).find(|word| word.contains(char::is_alphabetic));
    trimmed(last.filter(|_| Role::of(name) > Role::Goal).unwrap_or(name))
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|sign: char| !sign.is_alphanumeric())
}

/// Gives `draft` the goal or the role that some words behind it name. Says whether they set a goal.
fn heed(draft: &mut Draft, text: &str, is_comment: bool) -> bool {
    let (goal, meaning) = (goal_setting(text, is_comment), Meaning::of(text));
    let is_role = (meaning.may_be_goal() || meaning.is_start) && !meaning.is_figure;
    match goal.clone() {
        Some(Ok(goal)) => draft.goal = Some(goal),
        Some(Err(fault)) => draft.goal_fault = Some(fault),
        None if is_role && draft.label.role > Role::LikelyGoal => draft.label = meaning,
        None => {}
    }
    goal.is_some()
}

/// What a line with no board says of the next board, if anything.
pub(super) fn heading_of(line: &Line) -> Option<Heading> {
    let is_comment = line.is_comment();
    let text = if is_comment { line.split_comment(0).1 } else { line.text.trim() };
    let is_arrow = line.whole().tokens.is_empty() && text.contains(['>', '→']);
    let meaning = Meaning::of(if is_arrow { "goal" } else { variable_in(text) });
    let is_end = text.eq_ignore_ascii_case("end");
    let is_telling =
        meaning.role == Role::Goal || meaning.numbers.is_some_and(|own| !is_comment || own.is_ok());
    let has_role =
        meaning.is_start && meaning.role <= Role::Start || meaning.role == Role::LikelyGoal;
    let is_label = line.is_label || is_telling || !is_comment && (text.ends_with(':') || has_role);
    let has_words =
        text.contains(char::is_alphabetic) || line.is_label && has_digit(text) || is_arrow;
    let is_heading = has_words && !is_end && (!is_comment || is_telling || meaning.is_start);
    is_heading.then(|| Heading { text: text.to_owned(), meaning, is_label })
}
