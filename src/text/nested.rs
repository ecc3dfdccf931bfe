//! Boards in brackets: JSON, and the lists, tuples and dictionaries that programs print.
//!
//! It is fed text piece by piece and holds no tree, so a list of a million boards takes flat
//! memory.

use super::GoalSpec;
use super::block::Block;
use super::columns::cell_columns;
use super::draft::{Draft, Row};
use super::field::Field;
use super::single::one_draft;
use super::tokens::Mark;
use crate::error::{Error, Result};
use crate::puzzle::MAX_CELLS;
use crate::wording::quoted;

const DEEPEST: usize = 32;
const LONGEST_ATOM: usize = 4096;
/// How many boards an object holds back in case its goal or size follows them.
const MOST_HELD: usize = 1000;

/// One open bracket.
#[derive(Default)]
struct Frame {
    line: u64,
    /// The plain values of a list.
    atoms: Vec<String>,
    has_children: bool,
    rows: Block,
    /// The key whose value is being read. Only an object has one.
    key: Option<String>,
    /// The plain values of an object, by key.
    values: Vec<(String, String)>,
    /// The boards found under each key of an object.
    held: Vec<(String, Draft)>,
    /// Once too many boards were held: whether the goal was known by then.
    released_with_goal: Option<bool>,
}

#[derive(Default)]
pub(super) struct Nested {
    frames: Vec<Frame>,
    atom: String,
    quote: Option<char>,
    is_escaped: bool,
    /// Whether the outermost bracket had more after it on its line, as a line of JSON Lines has.
    is_compact: bool,
    pub(super) found: Vec<Draft>,
}

impl Nested {
    /// Where brackets start in a line that `Line` cannot read: nested, keyed, or left open.
    pub(super) fn start_in(text: &str) -> Option<usize> {
        let start = text.find(['[', '(', '{'])?;
        let (before, inside) = (&text[..start], text[start + 1..].trim_start());
        let introduction = before
            .trim_end_matches(|mark: char| mark.is_alphabetic() || ".!_".contains(mark))
            .trim_end();
        let is_value = inside.is_empty()
            || inside.starts_with(|mark: char| mark.is_ascii_digit() || "[({\"'_-".contains(mark))
            || inside.contains(':') && text[start..].starts_with('{');
        let (mut depth, mut deepest) = (0_isize, 0);
        for mark in text[start..].chars() {
            depth += isize::from("[({".contains(mark)) - isize::from("])}".contains(mark));
            deepest = deepest.max(depth);
        }
        let is_plain = depth == 0 && deepest == 1 && !inside.contains([':', '"', '\'']);
        ((introduction.is_empty() || introduction.ends_with([':', '='])) && is_value && !is_plain)
            .then_some(start)
    }

    pub(super) fn is_open(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Whether `text` starts the next record, though the last one was never closed.
    pub(super) fn is_cut_off_by(&self, text: &str) -> bool {
        let (Some(root), Some(top)) = (self.frames.first(), self.frames.last()) else {
            return false;
        };
        let expects_item = top.key.is_none() && top.atoms.is_empty();
        self.is_compact
            && !expects_item
            && text.starts_with(if root.key.is_some() { '{' } else { '[' })
    }

    /// Gives up on the open brackets, and reports them.
    pub(super) fn abandon(&mut self) {
        let Some(line) = self.frames.first().map(|root| root.line) else {
            return;
        };

        *self = Self { found: std::mem::take(&mut self.found), ..Self::default() };
        self.found.push(Draft::faulty(line, "a bracket or quote that opens here is never closed"));
    }

    pub(super) fn feed(&mut self, text: &str, line: u64, ends_line: bool) -> Result<()> {
        if !self.is_open() {
            self.is_compact = text.trim().len() > 1;
        }
        for (at, mark) in text.char_indices() {
            if self.atom.len() > LONGEST_ATOM {
                self.atom = self.atom.chars().take(LONGEST_ATOM / 8).chain(['…']).collect();
            }
            match (self.quote, mark) {
                (Some(_), _) if std::mem::take(&mut self.is_escaped) => self.atom.push(mark),
                (Some(quote), _) if mark == quote => self.end_string(),
                (Some(_), _) => {
                    self.is_escaped = mark == '\\';
                    self.atom.push(mark);
                }
                (None, '#') => break,
                (None, '/') if text[at..].starts_with("//") => break,
                (None, '[' | '(' | '{') => self.open(line)?,
                (None, _) if !self.is_open() => {}
                (None, '"' | '\'') => {
                    self.end_atom();
                    self.quote = Some(mark);
                }
                (None, ']' | ')' | '}') => self.close(),
                (None, ':') => self.name_key(),
                (None, _) if mark.is_whitespace() || mark == ',' => self.end_atom(),
                (None, ';') => self.end_row(line)?,
                (None, _) => self.atom.push(mark),
            }
        }
        match (ends_line, self.quote) {
            (true, Some(_)) => self.abandon(),
            (true, None) => self.end_atom(),
            (false, _) => {}
        }
        match self.frames.last().filter(|top| top.atoms.len() > 1 << 20) {
            Some(_) => Err(Error::invalid(format!(
                "a list is far longer than the limit of {MAX_CELLS} cells"
            ))),
            None => Ok(()),
        }
    }

    fn open(&mut self, line: u64) -> Result<()> {
        // What stands right before a bracket is a name such as `array`.
        self.atom.clear();
        if self.frames.len() == DEEPEST {
            return Err(Error::invalid(format!(
                "brackets are nested deeper than the limit of {DEEPEST}"
            )));
        }
        self.frames.push(Frame { line, ..Frame::default() });
        Ok(())
    }

    /// A semicolon ends a row of a matrix.
    fn end_row(&mut self, line: u64) -> Result<()> {
        self.end_atom();
        let atoms =
            self.frames.last_mut().map(|top| std::mem::take(&mut top.atoms)).unwrap_or_default();
        self.open(line)?;
        self.frames.last_mut().into_iter().for_each(|row| row.atoms = atoms.clone());
        self.close();
        Ok(())
    }

    fn name_key(&mut self) {
        self.end_atom();
        if let Some(top) = self.frames.last_mut() {
            top.key = Some(top.atoms.pop().unwrap_or_default());
        }
    }

    fn end_string(&mut self) {
        self.quote = None;
        let raw = std::mem::take(&mut self.atom);
        let text = serde_json::from_str(&format!("\"{raw}\"")).unwrap_or(raw);
        self.add_atom(text);
    }

    fn end_atom(&mut self) {
        if !self.atom.is_empty() {
            let atom = std::mem::take(&mut self.atom);
            self.add_atom(atom);
        }
    }

    fn add_atom(&mut self, atom: String) {
        let Some(top) = self.frames.last_mut() else {
            return;
        };
        let line = top.line;
        if let Some(key) = top.key.as_mut().filter(|key| !key.is_empty()) {
            let key = std::mem::take(key);
            if Field::named(&key) == Some(Field::Board)
                && atom.len() >= 4
                && atom.contains(|mark: char| mark.is_ascii_digit())
                || Field::named(&key).is_none() && holds_tiles(&atom)
            {
                top.held.push((key, one_draft(&atom, line)));
            } else if top.values.len() <= 2 * MAX_CELLS {
                top.values.push((key, atom));
            }
        } else if top.key.is_none() && holds_tiles(&atom) {
            self.deliver(self.frames.len(), one_draft(&atom, line));
        } else {
            top.atoms.push(atom);
        }
    }

    fn close(&mut self) {
        self.end_atom();
        let Some(mut frame) = self.frames.pop() else {
            return;
        };
        let depth = self.frames.len();
        if frame.key.is_some() {
            self.close_object(frame);
        } else if frame.has_children {
            // The last row of a matrix has no semicolon. Other values beside lists only describe
            // them.
            let is_row = frame.atoms.len() >= 2
                && frame.atoms.iter().all(|atom| Mark::of(atom) != Mark::Word);
            let earlier = is_row.then(|| frame.rows.push(frame.row())).flatten();
            for draft in earlier.into_iter().chain(frame.rows.take()) {
                self.deliver(
                    depth,
                    Draft {
                        id: draft.id.or(frame
                            .atoms
                            .first()
                            .filter(|atom| !is_row && !atom.contains('='))
                            .cloned()),
                        ..draft
                    },
                );
            }
        } else if !frame.atoms.is_empty() {
            let row = frame.row();
            match self
                .frames
                .last_mut()
                .filter(|parent| parent.key.is_none() && row.fault.is_none())
            {
                Some(parent) => parent.rows.push(row),
                None => Some(row),
            }
            .into_iter()
            .for_each(|draft| self.deliver(depth, draft));
        }
        if let Some(parent) = self.frames.last_mut() {
            parent.has_children = true;
            parent.key.as_mut().into_iter().for_each(String::clear);
        }
    }

    fn close_object(&mut self, mut object: Frame) {
        let names: Vec<String> = object.values.iter().map(|(key, _)| key.clone()).collect();
        if let Some(cells) = cell_columns(&names) {
            object.atoms = cells.into_iter().map(|at| object.values[at].1.clone()).collect();
            object.held.push(("board".to_owned(), object.row()));
        }
        let is_record = self.frames.last().is_none_or(|parent| parent.key.is_none());
        let mut boards = object.release();
        if object.released_with_goal == Some(false) && object.goal().is_some() {
            boards = vec![Draft::faulty(
                object.line,
                format!(
                    "a goal must come before a list of more than {MOST_HELD} boards; it was not applied"
                ),
            )];
        } else if boards.is_empty() && is_record && object.released_with_goal.is_none() {
            let mut missing =
                Draft::faulty(object.line, "the object has no board; name it \"board\"");
            object.describe(&mut missing);
            boards.push(missing);
        }
        boards.into_iter().for_each(|draft| self.deliver(self.frames.len(), draft));
    }

    /// Hands `draft` to the innermost object among the first `depth` frames, or out.
    fn deliver(&mut self, depth: usize, draft: Draft) {
        let Some(at) = self.frames[..depth].iter().rposition(|frame| frame.key.is_some()) else {
            return self.found.push(draft);
        };
        let object = &mut self.frames[at];
        object.held.push((object.key.clone().unwrap_or_default(), draft));
        if object.held.len() > MOST_HELD {
            object.released_with_goal = object.released_with_goal.or(Some(object.goal().is_some()));
            object.release().into_iter().for_each(|draft| self.deliver(at, draft));
        }
    }
}

impl Frame {
    fn row(&self) -> Draft {
        let is_word = |atom: &&String| Mark::of(atom) == Mark::Word;
        let words = self.atoms.iter().filter(is_word).count();
        match self.atoms.iter().find(is_word) {
            Some(word) if 2 * words < self.atoms.len() => {
                Draft::faulty(self.line, format!("{} is not a tile", quoted(word)))
            }
            _ => Draft::new(
                self.line,
                vec![Row::plain(self.atoms.iter().map(|atom| Mark::of(atom)).collect())],
            ),
        }
    }

    fn goal(&self) -> Option<GoalSpec> {
        let mut described = Draft::default();
        self.describe(&mut described);
        described.goal
    }

    /// Gives `draft` whatever this object says and the draft does not say itself.
    fn describe(&self, draft: &mut Draft) {
        let mut said = Draft::default();
        for (key, value) in self.values.iter().rev() {
            Field::named(key).into_iter().for_each(|field| field.apply(value, &mut said));
        }
        let goal = self.held.iter().find(|(key, _)| Field::named(key) == Some(Field::Goal));
        draft.goal = draft
            .goal
            .take()
            .or(said.goal)
            .or(goal.map(|(_, goal)| GoalSpec::of_draft(goal.clone())));
        draft.size = draft.size.or(said.size);
        draft.fault = draft.fault.take().or(said.fault);
        draft.id = draft.id.take().or(said.id);
    }

    /// The boards of an object: those under its best name for one, or else any list that may be
    /// one.
    fn release(&mut self) -> Vec<Draft> {
        let is_goal = |(key, _): &(String, Draft)| Field::named(key) == Some(Field::Goal);
        let (goal, mut held): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.held).into_iter().partition(is_goal);
        self.held = goal.into_iter().take(1).collect();
        let best = held.iter().filter_map(|(key, _)| Field::board_rank(key)).min();
        held.retain(|(key, draft)| match best {
            Some(_) => Field::board_rank(key) == best,
            None => {
                Field::named(key).is_none()
                    && (draft.fault.is_some()
                        || draft.number_count() >= 3
                            && draft.rows.iter().map(Row::len).sum::<usize>() >= 4)
            }
        });
        let is_alone = held.len() == 1;
        let shared: Vec<bool> = (0..held.len())
            .map(|at| {
                [at.wrapping_sub(1), at + 1]
                    .iter()
                    .any(|&other| held.get(other).is_some_and(|(key, _)| *key == held[at].0))
            })
            .collect();
        let finish = |((key, mut draft), shares_key): ((String, Draft), bool)| {
            let own_id = draft.id.clone();
            self.describe(&mut draft);
            // A name for the whole object is no name for each of several boards.
            if !is_alone {
                draft.id = own_id.or((best.is_none() && !shares_key).then_some(key));
            }
            draft
        };
        held.into_iter().zip(shared).map(finish).collect()
    }
}

/// Whether a string is a board and not a name.
fn holds_tiles(text: &str) -> bool {
    let digits = text.matches(|mark: char| mark.is_ascii_digit()).count();
    digits >= 8 && one_draft(text, 0).number_count() >= 7
        || digits >= 3 && one_draft(text, 0).read(None, false).is_ok()
}
