//! The reading of one stream: it looks ahead as far as the forms ask, and answers when the stream
//! pauses.

use std::cell::Cell;
use std::time::Duration;

use super::chooser::choose;
use super::draft::Draft;
use super::known::Known;
use super::line::Line;
use super::reading::{Reading, Setting, Strength};
use super::state::State;
use super::strict::Strict;
use super::values::{Brackets, brackets_in};
use super::window::Window;
use super::{Form, ReadOptions};
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::lines::{LONGEST_LINE, Lines, Stream};

/// Enough lines for two boards with a tile on each.
const MAX_LOOKAHEAD: usize = 2 * crate::puzzle::MAX_CELLS + 16;

pub(super) struct Text<'s> {
    pub(super) source: Lines<'s>,
    /// The lines that have been taken from the source, of which `read` have been retired.
    lines: Vec<Line>,
    read: usize,
    /// The lines of a board that was answered during a pause. They stay, in case it goes on.
    answered: usize,
    /// How the source has ended.
    end: Option<Result<()>>,
    pub(super) line: u64,
    pub(super) state: State,
    pub(super) is_finished: bool,
    strict: Option<Strict>,
    brackets: Brackets,
}

impl<'s> Text<'s> {
    pub(super) fn new(stream: Box<dyn Stream + Send + 's>, options: &ReadOptions<'_>) -> Self {
        let state = State { known: Known::new(options), ..State::default() };
        let strict = (options.form != Form::Auto).then(Strict::default);
        let (lines, read, answered, end, line, is_finished, brackets) = Default::default();
        let source = Lines::new(stream);
        Self { source, lines, read, answered, end, line, state, is_finished, strict, brackets }
    }

    /// Reads on by a step. Says `false` if it cannot without `may_wait`. An error ends the text.
    pub(super) fn advance(&mut self, may_wait: bool) -> Result<bool> {
        let goes_on = self.step().inspect_err(|_| self.is_finished = true)?;
        let has_more = !goes_on && (may_wait || self.source.is_ready_within(Duration::ZERO));
        has_more.then(|| self.load());
        Ok(goes_on || has_more)
    }

    /// Takes a line from the source, and some more if they have come.
    fn load(&mut self) {
        self.lines.drain(..std::mem::take(&mut self.read));
        for _ in 0..self.lines.len().max(64) {
            self.line += u64::from(!self.source.is_mid_line);
            match self.source.next_piece() {
                Ok(Some(text)) => {
                    self.lines.push(new_line(self.line, plain(text), self.source.is_mid_line))
                }
                ended => return self.end = Some(ended.map(drop)),
            }
            if self.source.is_mid_line || !self.source.is_ready_within(Duration::ZERO) {
                break;
            }
        }
    }

    /// Says `false` if it needs more lines.
    fn step(&mut self) -> Result<bool> {
        let (lines, ran_out) = (&self.lines[self.read..], Cell::new(false));
        // An interruption is not the end of the text: half a board must not pass for a whole.
        let is_cancelled =
            matches!(&self.end, Some(Err(own)) if own.kind() == ErrorKind::Cancelled);
        let Some(first) = lines.first().filter(|_| !is_cancelled) else { return self.rest() };
        if let Some(strict) = self.strict.as_mut().filter(|_| !first.is_partial) {
            self.read += 1;
            return strict.read(first, &mut self.state).map(|()| true);
        } else if self.brackets.is_open() {
            return self.read_brackets();
        }
        let window = Window::new(lines, &self.state.known, &ran_out);
        let reading = choose(window);
        if reading.spans.is_empty() && first.brackets.is_some() && self.strict.is_none() {
            return self.read_brackets();
        } else if first.is_partial {
            return self.skip_long_line();
        } else if !ran_out.get() || self.end.is_some() || lines.len() >= MAX_LOOKAHEAD {
            return self.apply(reading, false);
        }
        let is_last = lines[reading.end..].iter().all(Line::is_empty);
        let is_answered = is_last && self.answered == reading.end;
        let is_due = !is_answered && !self.source.is_ready_within(Duration::ZERO);
        match is_due.then(|| patience(window)).flatten() {
            Some(pause) if !self.source.is_ready_within(pause) => self.apply(reading, is_last),
            _ => Ok(false),
        }
    }

    /// Gives out what it holds, since the stream has paused or ended.
    fn rest(&mut self) -> Result<bool> {
        let Some(end) = self.end.clone() else {
            (!self.source.is_ready_within(Duration::ZERO))
                .then(|| self.brackets.pause(&mut self.state));
            return Ok(false);
        };
        end?;
        self.is_finished = true;
        self.brackets.abandon(&mut self.state);
        self.strict.iter_mut().for_each(|strict| strict.finish(&mut self.state));
        self.state.tiles.finish(&mut self.state.ledger);
        self.state.ledger.settle_count();
        Ok(true)
    }

    fn apply(&mut self, reading: Reading, may_go_on: bool) -> Result<bool> {
        let (lines, answered, end) = (&self.lines[self.read..], self.answered, reading.end);
        (self.read, self.answered) =
            if may_go_on { (self.read, end) } else { (self.read + end.max(answered), 0) };
        if answered == 0 {
            self.state.apply(reading, lines)?;
        } else if answered != end {
            let line = lines[0].number;
            let fault = Error::invalid(format!(
                "the grid of line {line} went on after a pause, so the answer to its first rows is void"
            ));
            self.state
                .ledger
                .enter(Draft::faulty(line + answered as u64, fault.with_remedy(Remedy::GiveSize)));
        }
        Ok(true)
    }

    /// Hands the first line to the reader of brackets. What stands before and behind those is read as
    /// a line of its own.
    fn read_brackets(&mut self) -> Result<bool> {
        let line = std::mem::take(&mut self.lines[self.read]);
        self.brackets.is_cut_off_by(&line.text).then(|| self.brackets.abandon(&mut self.state));
        let start = line.brackets.filter(|_| !self.brackets.is_open()).unwrap_or(0);
        if !line.text[..start].trim().is_empty() {
            let mut label = Line::new(line.number, &line.text[..start]);
            label.is_label = true;
            self.state.read_all(&[label])?;
        }
        let rest = self.brackets.feed(&line.text[start..], &line, &mut self.state)?;
        match rest.trim_matches([' ', '\t', ',', ';', '.', ')']).is_empty() {
            true => self.read += 1,
            false => {
                self.lines[self.read] = new_line(line.number, rest.to_owned(), line.is_partial)
            }
        }
        Ok(true)
    }

    fn skip_long_line(&mut self) -> Result<bool> {
        const MAX_SKIPPED_PIECES: usize = 256;
        let fault =
            Error::invalid(format!("the line is longer than the limit of {LONGEST_LINE} bytes"));
        self.read += 1;
        for _ in 0..MAX_SKIPPED_PIECES {
            if self.source.next_piece()?.is_none() || !self.source.is_mid_line {
                self.state.ledger.enter(Draft::faulty(self.line, fault));
                return Ok(true);
            }
        }
        Err(fault)
    }
}

fn new_line(number: u64, text: String, is_partial: bool) -> Line {
    let mut line = Line::new(number, text);
    (line.brackets, line.is_partial) = (brackets_in(&line.text, is_partial), is_partial);
    line
}

/// `text` without what other programs wrap round a record, a row or a number: the quotes of a JSON
/// string, `<br>`, colons between even rows, and `np.int64( )`.
fn plain(mut text: String) -> String {
    if text.starts_with("\"{") || text.starts_with("\"[") {
        text = serde_json::from_str(&text).unwrap_or(text);
    }
    if !text.bytes().any(|byte| b"(<:".contains(&byte)) {
        return text;
    }
    let counts = || {
        text.split(':')
            .map(|row| row.split([' ', ',']).filter(|own| own.parse::<u8>().is_ok()).count())
    };
    if !text.contains(char::is_alphabetic)
        && counts().count() > 2
        && counts().sum::<usize>() > 5
        && counts().min() == counts().max()
    {
        return text.replace(':', "/");
    }
    let unwrapped = |part: &str| {
        let (before, value) = part.strip_suffix(')')?.rsplit_once('(')?;
        let kept =
            before.trim_end_matches(|sign: char| sign.is_alphanumeric() || "._".contains(sign));
        let is_wrapper =
            ["np.", "numpy.", "tensor"].iter().any(|own| before[kept.len()..].starts_with(own));
        (is_wrapper && !value.contains([',', ' ', ']'])).then(|| format!("{kept}{value}"))
    };
    let text = ["<br>", "<br/>", "<br />"].iter().fold(text, |text, tag| text.replace(tag, "/"));
    text.split_inclusive(')').map(|part| unwrapped(part).unwrap_or(part.to_owned())).collect()
}

/// How long a stream must pause before the first board of `window` is answered, if it can be.
fn patience(window: Window<'_>) -> Option<Duration> {
    let reading = window.any_line(window.first).map(|_| choose(window))?;
    let Some(board) = reading.boards.first() else {
        let is_header = matches!(reading.setting.as_deref(), Some(Setting::Columns(_)));
        let has_row = is_header && window.any_line(reading.end).is_some();
        return has_row.then_some(Duration::ZERO).or_else(|| patience(window.from(reading.end)));
    };
    let (cells, mut rest) =
        (&board.draft.cells, (reading.end..).map_while(|at| window.any_line(at)));
    let (rows, is_ended) = (reading.end - window.first, rest.clone().next().is_some());
    let is_whole = cells.len() >= 9 && (rows == 1 || rows * rows == cells.len());
    let is_full = window.known.size_for(cells).is_some_and(|size| cells.len() >= size.cell_count());
    let is_hopeless = cells.distinct() < cells.len() || cells.fault.is_some() && rows == 1;
    Some(Duration::from_millis(match board.strength {
        _ if rest.any(|line| !line.is_empty()) => 0,
        Strength::Strong if rows == 1 || is_full => 0,
        Strength::Strong if is_whole && board.draft.blanks > 0 => 20,
        strength if strength.is_valid() && (is_whole || is_ended || board.draft.blanks > 0) => 300,
        _ if is_full || is_hopeless && (is_whole || is_ended) => 300,
        _ => return None,
    }))
}
