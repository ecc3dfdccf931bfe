//! Lines that hold no board of their own: sizes, counts, goals by name, headers and comments.

use std::borrow::Cow;

use super::grids::counts_up;
use crate::error::{Error, Result};
use crate::puzzle::{GoalSpec, Size};
use crate::read::chooser::{best_board, choose};
use crate::read::ledger::Doubt;
use crate::read::lexer::{Gap, Mark, has_digit, size_in};
use crate::read::line::Line;
use crate::read::names::{Meaning, Role, goal_named_in};
use crate::read::reading::{Reading, Setting};
use crate::read::values::Columns;
use crate::read::window::{Row, Window};

pub(super) fn table_row(window: Window<'_>) -> Option<Reading> {
    let (columns, first) = (window.known.columns.as_ref()?, window.any_line(window.first)?);
    // A quoted field may hold a grid, line breaks and all.
    let (mut text, mut end) = (Cow::from(&first.text), window.first + 1);
    while let Some(more) = columns.is_open(&text).then(|| window.any_line(end)).flatten() {
        (text, end) = (format!("{text}\n{}", more.text).into(), end + 1);
    }
    let record = (!first.is_partial).then(|| columns.row(&text, first.number, window.known))??;
    Some(Reading { end, ..Reading::of_line(window.first, 0, record) })
}

/// Forms that we know of and do not read.
pub(super) fn refusal(window: Window<'_>) -> Option<Reading> {
    let text = &window.any_line(window.first)?.text;
    let message = match text.contains(['(', '<']).then(|| text.trim_start().to_lowercase())? {
        text if text.starts_with("(define") => {
            "this is PDDL, which is not read; write the start and the goal as grids of numbers"
        }
        text if text.contains("<td") => "this is a table in HTML, which is not read; copy its text",
        _ => return None,
    };
    Some(Reading::of_line(window.first, 0, Some(Setting::Refusal(Error::invalid(message)))))
}

/// `0 1 2 ... 8 steps`, or the same numbers over rows that are numbered from 0, before any board.
pub(super) fn counting_header(window: Window<'_>) -> Option<Reading> {
    let (known, line) = (window.known, window.line(window.first)?);
    let is_repeated = known.columns.as_ref().is_some_and(|own| own.header == line.text);
    let row =
        (!known.is_value && known.last.is_none() || is_repeated).then(|| window.first_row())??;
    counts_up(&row.with(row.tokens.get(..6)?)).then_some(())?;
    let names_figures = Meaning::of(line.split_comment(0).0).is_figure && !row.has_label();
    let columns = Columns::of_header(&line.text, true, known);
    let is_indexed = |next: Row<'_>| {
        let is_longer = next.len() > row.len() && next.len().isqrt() == row.len().isqrt();
        is_longer
            && best_board(window.from(next.at)).is_some_and(|own| own.end == next.at + 1)
            && [row, next].iter().all(|own| own.tokens[0].mark == Mark::Number(0))
    };
    let is_named = names_figures
        && line.whole().tokens.len() < row.len() + 3
        && !line.text.contains([':', '(']);
    let is_bare = row.len() >= 9
        && counts_up(&row)
        && (is_named || window.row_below(row.at, 1).is_some_and(is_indexed));
    let is_sure = columns.is_some() && (names_figures || row.has_label() || !row.view.has_words());
    let reading = (columns.is_some() || is_bare)
        .then(|| Reading::of_line(row.at, 0, columns.map(Setting::Columns)))?;
    Some(Reading { doubt: (!is_sure).then_some(Doubt::Header), ..reading })
}

pub(super) fn header(window: Window<'_>) -> Option<Reading> {
    let line =
        window.line(window.first).filter(|own| !window.known.is_value && !own.is_comment())?;
    let columns = Columns::of_header(&line.text, false, window.known)?;
    Some(Reading::of_line(window.first, 100, Some(Setting::Columns(columns))))
}

/// The goal that `text` sets: `goal: spiral`, or in a comment also `goal: 1 2 3 ...`.
pub(in crate::read) fn goal_setting(text: &str, is_comment: bool) -> Option<Result<GoalSpec>> {
    let (name, value) = text.split_once([':', '=']).unwrap_or_default();
    let value = value.trim_matches([' ', '\t', '"', ',', ';']);
    let named = GoalSpec::named(value.split('#').next().unwrap_or(value));
    // One word is a mistyped name. Several with no tile among them are only a remark.
    let is_word = value.len() > 3 && value.chars().all(|sign| sign.is_lowercase() || sign == '-');
    let has_tiles =
        || value.matches(char::is_numeric).count() >= 4 || value.parse::<GoalSpec>().is_ok();
    match Role::of(name) {
        Role::Goal | Role::LikelyGoal if named.is_some() => named.map(Ok),
        Role::Goal if is_word || is_comment && has_tiles() => Some(value.parse()),
        _ => goal_named_in(text).map(Ok),
    }
}

/// `goal: spiral`, `size: 4x3`, a bare `4x3`, or `width 4, height 3`.
pub(super) fn setting(window: Window<'_>) -> Option<Reading> {
    let line =
        window.line(window.first).filter(|own| own.whole().row.len() < 4 || own.is_comment());
    let line = line.filter(|_| !window.known.is_value)?;
    let text = line.text.trim_start_matches(['"', ' ', '\t', '#', '/', '%']);
    let is_below_numbers =
        window.known.above.as_ref().is_some_and(|own| own.text.parse::<u32>().is_ok());
    let below = || (1..3).find_map(|below| best_board(window.from(window.first + below)));
    let is_stray =
        |size: Size| below().is_none_or(|own| own.draft().cells.len() != size.cell_count());
    let setting = match goal_setting(text, line.is_comment()) {
        Some(_) if window.known.given.goal.is_some() => None,
        Some(goal) => Some(goal.map_or_else(Setting::Refusal, Setting::Goal)),
        // With spaces, `4 x 8` is more likely a stray row than the size of some other board.
        None if size_in(text).is_some_and(is_stray)
            && (line.whole().tokens.len() == 3 || is_below_numbers) =>
        {
            return None;
        }
        None => Some(size_setting(&Line::new(0, text), line.is_comment())?),
    };
    Some(Reading::of_line(window.first, 9, setting))
}

fn size_setting(line: &Line, is_comment: bool) -> Option<Setting> {
    let text = line.split_comment(0).0.trim_matches([' ', '\t', '"', ',', ';']);
    let of_size = |size: Size| Setting::Size([Some(size.width()), Some(size.height())]);
    let (name, value) = text.split_once([':', '=']).unwrap_or_default();
    if let Some(size) = size_in(text).filter(|_| !is_comment) {
        return Some(of_size(size));
    } else if Role::of(name) == Role::Size && !value.is_empty() {
        let square = value.trim().parse().ok().map(|side| Setting::Preamble(Some([side; 2]), None));
        return square.or(Some(value.parse().map_or_else(Setting::Refusal, of_size)));
    }
    let (tokens, mut sides) = (&line.whole().tokens, [None; 2]);
    let name = usize::from(tokens.first()?.mark.number().is_some());
    for pair in tokens.windows(2).filter(|_| line.whole().row.len() <= 3) {
        let word = line.word(&pair[name]);
        let is_named = |&own: &Role| own == Role::of(word) && !has_digit(word);
        let side = [Role::Width, Role::Height].iter().position(is_named);
        side.zip(pair[1 - name].mark.number())
            .into_iter()
            .for_each(|(at, side)| sides[at] = Some(side));
    }
    // One side alone may be prose, unless it is all that the line has.
    let is_plain = tokens.len() == 2 && name == 0 && sides != [None; 2];
    (is_plain || !sides.contains(&None)).then_some(Setting::Size(sides))
}

/// A count of boards or of tiles, a side, or two sides and maybe a count, as bare numbers above a board.
pub(super) fn preamble(window: Window<'_>) -> Option<Reading> {
    let row = window.first_row()?;
    let numbers = ((1..=3).contains(&row.len()) && row.len() == row.view.comment)
        .then(|| Vec::from_iter(row.numbers()))?;
    // After the number of tiles, some formats give the blank's goal cell. -1 is the last.
    let above =
        window.known.above.as_ref().and_then(|above| above.text.trim().parse::<usize>().ok());
    if above.zip(window.known.promised).is_some_and(|(tiles, [a, b])| tiles + 1 == a * b)
        && row.len() == 1
    {
        return (row.tokens[0].mark == Mark::MinusOne).then(|| Reading::of_line(row.at, 4, None));
    }
    // The width of the next grid, and its cells if it is a board.
    let shape = |at: usize| {
        let row = window.from(at).first_row().filter(|row| {
            row.len() > 1 + usize::from(row.view.has_words()) && !row.line.is_comment()
        });
        let board = best_board(window.from(at))
            .map(|own| (own.draft().cells.width, own.draft().cells.len()));
        board
            .or(row.map(|row| (Some(row.len()), 0)))
            .or(window.any_line(at)?.brackets.map(|_| (None, 0)))
    };
    let (width, cells) =
        (row.at + 1..).take(6).find_map(shape).filter(|_| numbers.len() == row.len())?;
    let side = width.unwrap_or(cells.isqrt());
    let (sides, count) = match numbers[..] {
        [own] if own == side || side > 2 && (own..=own + 1).contains(&(side * side)) => {
            (Some([side; 2]), None)
        }
        [a, b, ..] => {
            // The first row of a narrow board can look like a size, and it has the board's width.
            let is_apart = a == b && row.len() < side.max(3) || row.len() + 1 < side;
            let fits =
                width.is_none_or(|width| a == width || b == width) && (cells == a * b || is_apart);
            (Some(Some([a, b]).filter(|_| fits && a.min(b) > 1)?), numbers.get(2).copied())
        }
        // Nine digits are more likely a mistyped board than a count.
        _ => (None, Some(*numbers.first().filter(|&&count| count < 100_000_000)?)),
    };
    let score = if sides.is_some() { 4 * row.len() } else { 2 };
    Some(Reading::of_line(row.at, score, Some(Setting::Preamble(sides, count))))
}

/// A board in comments. It is the goal if the comment above says so.
pub(super) fn comment(window: Window<'_>) -> Option<Reading> {
    let comments =
        (window.first..).map_while(|at| window.line(at).filter(|line| line.is_comment()));
    let mut texts = comments.map(|line| Line::new(line.number, line.split_comment(0).1));
    let first = texts.next().filter(|first| !first.is_comment())?;
    let more = if first.whole().row.len() > 1 && !first.whole().tokens[0].gap.has(Gap::BREAK) {
        15
    } else {
        0
    };
    let lines: Vec<Line> = [first].into_iter().chain(texts.take(more)).collect();
    let known = crate::read::known::Known { is_value: false, ..window.known.for_value(None) };
    let mut inner = choose(Window::new(&lines, &known, &false.into()));
    let board = inner.boards.pop().filter(|board| board.draft.cells.len() >= 6)?;
    let is_goal = window.known.heading().role == Role::Goal && board.strength.is_valid();
    let goal = is_goal.then(|| Setting::Goal(board.draft.into_goal()));
    let (end, doubt) = (window.first + inner.end, (!is_goal).then_some(Doubt::InComment));
    Some(Reading { end, doubt, ..Reading::of_line(window.first, 2, goal) })
}
