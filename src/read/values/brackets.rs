//! Brackets: JSON, and the lists, tuples and dictionaries that programs print.
//!
//! A JSON parser takes none of the latter, and wants a whole value at once. This one is fed piece
//! by piece, and gives out the items of a long list as they come, so its memory is flat.

use std::mem::take;

use super::{Field, TileRecords, Value};
use crate::error::{Error, Result};
use crate::read::draft::Draft;
use crate::read::ledger::Doubt;
use crate::read::line::Line;
use crate::read::names::{Meaning, Role};
use crate::read::state::State;

const DEEPEST: usize = 32;
/// How many items a list holds back, in case a goal or a size follows them.
const MAX_HELD: usize = 1000;
const MAX_VALUES: usize = 1 << 20;
const OPENERS: [char; 3] = ['[', '(', '{'];

/// Where brackets start in a line that the plain forms cannot read: nested, keyed, or left open.
pub(in crate::read) fn brackets_in(text: &str, is_partial: bool) -> Option<usize> {
    let (mut start, mut is_open) = (text.bytes().position(|byte| b"[({".contains(&byte))?, false);
    let is_value = |start: usize| {
        let (before, inside) = (text[..start].trim_start(), text[start + 1..].trim_start());
        let is_comment =
            before.starts_with(['#', '%', '/']) || before.contains(" # ") || before.contains(" //");
        !is_comment
            && (!inside.starts_with(char::is_alphabetic) || inside.contains([':', '=', '[']))
    };
    for (at, byte) in text.bytes().enumerate().skip(start) {
        let is_inner = b"[({\"'".contains(&byte) || byte == b':' && text[start..].starts_with('{');
        match byte {
            _ if is_open && is_inner && is_value(start) => return Some(start),
            b'[' | b'(' | b'{' => (start, is_open) = (at, true),
            b']' | b')' | b'}' => is_open = false,
            _ => {}
        }
    }
    let front =
        text[..start].trim_end_matches(|sign: char| sign.is_alphabetic() || ".!_".contains(sign));
    let is_introduced =
        front.trim().is_empty() || front.contains([':', '=']) && !front.ends_with(char::is_numeric);
    ((is_open || is_partial) && is_introduced && is_value(start)).then_some(start)
}

#[derive(Default)]
struct Open {
    line: u64,
    /// The plain values since the last item, with commas between them.
    plain: String,
    items: Vec<Value>,
    fields: Vec<Field>,
    /// The key whose value is being read.
    key: Option<String>,
    /// The number of fields when its first boards were given out.
    given_out_at: Option<usize>,
}

#[derive(Default)]
pub(in crate::read) struct Brackets {
    open: Vec<Open>,
    atom: String,
    quote: Option<char>,
    is_escaped: bool,
    line: u64,
    /// Whether the outermost bracket had more after it on its line, as a line of JSON Lines has.
    is_compact: bool,
    /// Where the value goes if it is within another, and so is not to be given out.
    inner: Option<Vec<Value>>,
}

impl Brackets {
    /// The value that a string holds, if it is all in brackets that the plain forms cannot read.
    pub(super) fn parse(text: &str, line: u64) -> Option<Value> {
        brackets_in(text.trim(), false).filter(|&start| start == 0)?;
        let mut brackets = Self { inner: Some(Vec::new()), ..Self::default() };
        let rest = brackets.feed(text.trim(), &Line::new(line, ""), &mut State::default()).ok()?;
        brackets.inner?.pop().filter(|_| rest.is_empty())
    }

    pub(in crate::read) fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// Whether `text` starts the next record, though the last one was never closed.
    pub(in crate::read) fn is_cut_off_by(&self, text: &str) -> bool {
        let Some((root, top)) = self.open.first().zip(self.open.last()) else { return false };
        let is_record = |open: &Open| open.key.is_some() || !open.fields.is_empty();
        let opener = if is_record(root) { '{' } else { '[' };
        let is_deeper =
            text.starts_with("[[") && matches!(root.items.last(), Some(Value::Text(..)));
        self.is_compact
            && (is_record(top) || !top.plain.is_empty() || is_deeper)
            && text.starts_with(opener)
    }

    /// Gives up on the open brackets, and reports them.
    pub(in crate::read) fn abandon(&mut self, state: &mut State) {
        let Some(line) = self.open.first().map(|root| root.line) else { return };
        self.pause(state);
        let fault = Error::invalid("a bracket or quote that opens here is never closed");
        state.ledger.enter(Draft::faulty(line, fault));
        *self = Self::default();
    }

    /// Gives out the items of an outermost list, if each is a whole board.
    pub(in crate::read) fn pause(&mut self, state: &mut State) {
        let Some(root) = self.open.first_mut().filter(|root| root.items.len() > 1) else { return };
        let boards = Value::List(root.items.clone()).boards(&state.known);
        if boards.len() == root.items.len() && boards.iter().all(|board| board.blanks == 1) {
            state.enter_value(&Value::List(take(&mut root.items)), None);
        }
    }

    /// Reads `text`, which is of `line`, up to the end of the outermost bracket. Gives what is left.
    pub(in crate::read) fn feed<'t>(
        &mut self,
        text: &'t str,
        line: &Line,
        state: &mut State,
    ) -> Result<&'t str> {
        self.is_compact = if self.is_open() { self.is_compact } else { text.trim().len() > 1 };
        self.line = line.number;
        for (at, sign) in text.char_indices() {
            let after = || text[at + 1..].trim_start();
            match (self.quote, sign) {
                (Some(quote), _) if sign == quote && !self.is_escaped => self.end_string(state),
                (None, '#' | '/')
                    if !after().starts_with([',', ']'])
                        && (sign == '#' || after().starts_with('/')) =>
                {
                    let may_be_board = after().matches(char::is_numeric).count() >= 8;
                    may_be_board.then(|| state.ledger.note(self.line, Doubt::InComment));
                    break;
                }
                (None, '[' | '(' | '{') => self.begin(),
                (None, ']' | ')' | '}') => self.close(state),
                (None, ':' | '=') if sign == ':' || after().starts_with(OPENERS) => {
                    self.end_key(state)
                }
                (None, '"' | '\'' | ';' | ',' | '\t' | ' ' | '\n') => {
                    self.end_atom(state);
                    self.quote = "\"'".contains(sign).then_some(sign);
                    let top =
                        self.open.last_mut().filter(|top| sign == ';' && !top.plain.is_empty());
                    top.into_iter().for_each(|top| top.plain.push('/'));
                }
                _ => {
                    self.is_escaped = sign == '\\' && !self.is_escaped;
                    self.atom.extend((self.atom.len() <= MAX_VALUES).then_some(sign));
                }
            }
            let Some(top) = self.open.last() else { return Ok(&text[at + 1..]) };
            let excess = match top.plain.len() / 2 + top.items.len() + top.fields.len() {
                _ if self.open.len() > DEEPEST => {
                    format!("brackets are nested deeper than the limit of {DEEPEST}")
                }
                MAX_VALUES.. => "a list is far longer than the limit of 256 cells".to_owned(),
                _ => continue,
            };
            return Err(Error::invalid(excess).with_line(self.line));
        }
        (!line.is_partial)
            .then(|| if self.quote.is_some() { self.abandon(state) } else { self.end_atom(state) });
        Ok("")
    }

    fn begin(&mut self) {
        // What stands right before a bracket is a name, such as `array` or `goal`.
        let name = Some(take(&mut self.atom)).filter(|name| !name.is_empty());
        let name = name.filter(|name| Role::of(name) == Role::Goal || Meaning::of(name).is_start);
        self.open.last_mut().into_iter().for_each(|top| top.key = top.key.take().or(name.clone()));
        self.open.push(Open { line: self.line, ..Open::default() });
    }

    fn end_string(&mut self, state: &mut State) {
        self.quote = None;
        let decoded =
            self.atom.contains('\\').then(|| serde_json::from_str(&format!("\"{}\"", self.atom)));
        decoded.into_iter().flatten().for_each(|decoded| self.atom = decoded);
        let is_value = self.open.last().is_some_and(|top| top.key.is_some());
        if is_value || self.atom.trim().len() > 5 || self.atom.trim().contains([' ', ',', '/']) {
            let text = Value::Text(self.line, take(&mut self.atom));
            return self.add(text, state);
        }
        self.atom.extend(self.atom.trim().is_empty().then_some('_'));
        self.end_atom(state);
    }

    fn end_atom(&mut self, state: &mut State) {
        let Some(top) = self.open.last_mut().filter(|_| !self.atom.is_empty()) else { return };
        if top.key.is_some() {
            let text = Value::Text(self.line, take(&mut self.atom));
            return self.add(text, state);
        }
        top.plain.extend((!top.plain.is_empty() && !top.plain.ends_with('/')).then_some(','));
        top.plain.push_str(&self.atom);
        self.atom.clear();
    }

    fn end_key(&mut self, state: &mut State) {
        self.end_atom(state);
        let Some(top) = self.open.last_mut() else { return };
        top.key = Some(match top.plain.rfind(',') {
            Some(at) => top.plain.split_off(at)[1..].to_owned(),
            None if !top.plain.is_empty() => take(&mut top.plain),
            None => match top.items.pop_if(|item| item.text().is_some()) {
                Some(Value::Text(_, key)) => key,
                _ => String::new(),
            },
        });
    }

    fn close(&mut self, state: &mut State) {
        self.end_atom(state);
        let Some(mut top) = self.open.pop() else { return };
        if top.items.is_empty() && top.fields.is_empty() && !top.plain.is_empty() {
            return self.add(Value::Text(top.line, top.plain), state);
        }
        top.end_plain();
        let is_goal = |(name, _): &Field| Meaning::of(name).may_be_goal();
        let is_spent = |(_, value): &Field| {
            value.text().is_some() || matches!(value, Value::List(items) if items.is_empty())
        };
        let is_late =
            top.given_out_at.is_some_and(|known| top.fields.iter().skip(known).any(is_goal));
        let late = || {
            format!(
                "a goal must come before a list of more than {MAX_HELD} boards; it was not applied"
            )
        };
        is_late.then(|| state.ledger.enter(Draft::faulty(top.line, Error::invalid(late()))));
        if top.fields.is_empty()
            || is_late
            || top.given_out_at.is_some() && top.fields.iter().all(is_spent)
        {
            return self.add(Value::List(top.items), state);
        }
        top.fields.extend((!top.items.is_empty()).then(|| (String::new(), Value::List(top.items))));
        self.add(Value::Record(top.line, top.fields), state);
    }

    /// Puts a finished value into its bracket, or gives out its boards.
    fn add(&mut self, value: Value, state: &mut State) {
        let Some((top, outer)) = self.open.split_last_mut() else {
            return self
                .inner
                .as_mut()
                .map_or_else(|| state.enter_value(&value, None), |own| own.push(value.clone()));
        };
        if let Some(key) = top.key.take() {
            return top.fields.push((key, value));
        }
        let is_board =
            !TileRecords::is_one(&value) && value.text().is_none_or(|text| text.len() >= 7);
        let is_first = outer.is_empty() && top.items.is_empty() && top.plain.is_empty();
        let is_due = top.items.len() >= MAX_HELD || is_first && matches!(value, Value::Record(..));
        top.end_plain();
        top.items.push(value);
        if !is_board || !is_due || !top.fields.is_empty() || self.inner.is_some() {
            return;
        }
        // The items go out with what the records around them have said so far.
        let mut value = Value::List(take(&mut top.items));
        for record in outer.iter_mut().rev().filter(|open| open.key.is_some()) {
            record.given_out_at.get_or_insert(record.fields.len());
            let is_setting = |(name, value): &&Field| {
                Role::of(name) == Role::Goal || value.text().is_some_and(|text| !text.contains(','))
            };
            let (settings, key) = (record.fields.iter().filter(is_setting), record.key.clone());
            value =
                Value::Record(record.line, settings.cloned().chain(key.zip(Some(value))).collect());
        }
        let holds_boards = || value.boards(&state.known).iter().any(|board| board.cells.len() > 0);
        (outer.is_empty() || holds_boards()).then(|| state.enter_value(&value, None));
    }
}

impl Open {
    fn end_plain(&mut self) {
        self.items.extend(
            (!self.plain.is_empty()).then(|| Value::Loose(self.line, take(&mut self.plain))),
        );
    }
}
