//! The stream of boards in a text.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, Read};
use std::mem::{Discriminant, discriminant};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::ReadOptions;
use super::draft::{Draft, Found};
use super::goals::Goals;
use super::ledger::{Doubt, Note};
use super::text::Text;
use crate::error::{Error, Result};
use crate::lines::{Live, Stream};
use crate::puzzle::{Board, Goal, Labels, Notation, Puzzle};
use crate::wording::{missing_file, quoted};

/// How often a reporter is told of text that was left unused. Of a guess it is told once.
const MAX_TOLD: usize = 10;

/// Something that was meant as a board.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Input {
    /// The name that the text gives it.
    pub id: Option<String>,
    /// Where it stands, if it is from a file.
    pub source: Option<Source>,
    /// The board and its goal, or a fault that names the place.
    pub puzzle: Result<(Board, Goal)>,
    /// What is written on the tiles, if not their numbers.
    pub labels: Option<Labels>,
    /// Its text in the column or key of [`ReadOptions::answers`].
    pub answer: Option<String>,
    /// What the reader left unused or had to guess, on its lines or near them.
    pub notes: Vec<Error>,
    /// Whether the next input can be had without waiting.
    pub(crate) is_followed: bool,
}

impl Input {
    /// A board from anywhere else.
    pub fn new(board: Board, goal: Goal) -> Self {
        Self {
            id: None,
            source: None,
            puzzle: Ok((board, goal)),
            labels: None,
            answer: None,
            notes: Vec::new(),
            is_followed: false,
        }
    }

    /// The same input once `moves` are played on its board. Moves that cannot be read or played
    /// become its fault.
    pub fn after(self, moves: &str, notation: Notation) -> Self {
        let puzzle = self.puzzle.and_then(|(board, goal)| {
            let moves = notation
                .parse_in(self.labels.as_ref(), &board, moves)
                .map_err(|fault| fault.at("the moves to play first"))?;
            Ok((board.after_all(&moves).unwrap_or(board), goal))
        });
        Self { puzzle, ..self }
    }
}

impl From<Puzzle> for Input {
    fn from(Puzzle { board, goal, labels, notes }: Puzzle) -> Self {
        Self { labels, notes, ..Self::new(board, goal) }
    }
}

/// A line of a file. It prints as `FILE:LINE`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The file.
    pub path: Arc<Path>,
    /// The line, counted from 1.
    pub line: u64,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.path.display(), self.line)
    }
}

/// Reads boards in any form that people write, in flat memory.
///
/// A bad board is an [`Input`] with a fault, and the rest are still read. An `Err` ends the stream:
/// the text as a whole cannot be read, or holds no board.
pub struct Reader<'a> {
    text: Text<'a>,
    goals: Goals,
    options: ReadOptions<'a>,
    name: String,
    path: Option<Arc<Path>>,
    /// What ends the stream, once the boards before it are out.
    failure: Option<Error>,
    has_given: bool,
    /// Notes that wait for a board to go with.
    notes: Vec<Note>,
    told: Vec<Option<Discriminant<Doubt>>>,
    following: Option<Box<dyn Iterator<Item = Result<Self>> + Send + 'a>>,
    /// The next of those, if it was opened to look for a goal.
    next: Option<Box<Result<Self>>>,
}

impl<'a> Reader<'a> {
    /// Reads text that is all there, as a file's or a string's is. `name` stands for it in faults.
    pub fn new(text: impl Read + Send + 'a, name: &str, options: ReadOptions<'a>) -> Self {
        Self::of_stream(Box::new(BufReader::with_capacity(1 << 16, text)), name, options)
    }

    /// Reads a pipe, a socket or a terminal, whose writer may wait for each answer. A whole board is
    /// given out as soon as the stream pauses.
    pub fn live(stream: impl Read + Send + 'static, name: &str, options: ReadOptions<'a>) -> Self {
        Self::of_stream(Box::new(Live::new(stream, options.cancel)), name, options)
    }

    /// Reads a file, or a named pipe.
    pub fn open(path: impl AsRef<Path>, options: ReadOptions<'a>) -> Result<Self> {
        let (path, name) = (path.as_ref(), &path.as_ref().display().to_string());
        let file = open_file(path)?;
        let reader = if path.is_file() {
            Self::new(file, name, options)
        } else {
            Self::live(file, name, options)
        };
        Ok(Self { path: Some(path.into()), ..reader })
    }

    pub(super) fn of_stream(
        stream: Box<dyn Stream + Send + 'a>,
        name: &str,
        options: ReadOptions<'a>,
    ) -> Self {
        let mut goals = Goals::default();
        (goals.pairs, goals.is_overruled) = (options.pairs, options.goal.is_some());
        Self {
            text: Text::new(stream, &options),
            goals,
            options,
            name: name.to_owned(),
            path: None,
            failure: None,
            has_given: false,
            notes: Vec::new(),
            told: Vec::new(),
            following: None,
            next: None,
        }
    }

    /// Goes on with `others`, each in its turn. With [`ReadOptions::pairs`], a text of one board takes
    /// its goal from the next text, if that has one board too.
    pub fn followed_by(self, others: impl Iterator<Item = Result<Self>> + Send + 'a) -> Self {
        Self { following: Some(Box::new(others)), ..self }
    }

    fn placed(&self, error: Error, line: u64) -> Error {
        let error = if self.name.is_empty() {
            error
        } else {
            error.at(format!("{}, line {line}", self.name))
        };
        self.path.iter().fold(error.with_line(line), |error, path| error.with_path(path))
    }

    /// Hands `note` to the caller's reporter, unless that has heard enough of its `sort`.
    fn tell(&mut self, note: Error, line: u64, sort: Option<&Doubt>) -> Error {
        let most =
            if matches!(sort, Some(Doubt::Unused(_) | Doubt::InComment)) { MAX_TOLD } else { 1 };
        let (note, sort) = (self.placed(note, line), sort.map(discriminant));
        let times = self.told.iter().filter(|told| **told == sort).count() + 1;
        if let Some(report) = self.options.on_note.as_ref().filter(|_| times <= most) {
            report(&if times < MAX_TOLD {
                note.clone()
            } else {
                note.clone().with_advice("any more are not told")
            });
            self.told.push(sort);
        }
        note
    }

    fn tell_notes(&mut self) -> Vec<Error> {
        let notes = std::mem::take(&mut self.notes).into_iter();
        notes.map(|Note(line, doubt)| self.tell(doubt.error(), line, Some(&doubt))).collect()
    }

    /// Reads on until a board is ready and another has come, so that the notes between them are known.
    /// It does not wait for that one.
    fn fill(&mut self) {
        let mut may_wait = false;
        while !self.text.is_finished && self.goals.ready.len() < 2 {
            match self.text.advance(may_wait) {
                Ok(true) => may_wait = false,
                Ok(false) if !self.goals.ready.is_empty() => break,
                // A board that is called a start is worth a wait for its goal.
                Ok(false) => match self.goals.is_holding() {
                    Some(is_start)
                        if !self.text.source.is_ready_within(Duration::from_millis(
                            if is_start { 300 } else { 0 },
                        )) =>
                    {
                        self.goals.pause()
                    }
                    _ => may_wait = true,
                },
                Err(error) => {
                    let line = error.line().unwrap_or(self.text.line);
                    self.failure = Some(self.placed(error, line));
                }
            }
            self.text.state.ledger.found.drain(..).for_each(|found| self.goals.add(found));
            self.goals
                .take_news()
                .into_iter()
                .for_each(|goal| self.text.state.known.learn_goal(goal));
        }
    }

    /// Ends the text. A start that is alone in it may have its goal in the next.
    fn finish(&mut self) {
        if self.goals.lone_start().is_some()
            && let Some(mut next) = self.following.as_mut().and_then(Iterator::next)
        {
            let goal = next.as_mut().ok().and_then(|next| {
                next.fill();
                next.goals
                    .lone_start()
                    .filter(|_| next.text.is_finished && next.failure.is_none())
                    .cloned()
            });
            match goal.zip(self.goals.lone_start()) {
                Some((goal, start)) => start.goal = Some(goal.into_goal()),
                None => self.next = Some(Box::new(next)),
            }
        }
        self.goals.finish();
    }

    fn resolve(&mut self, mut draft: Draft) -> Input {
        let (size, given) = (self.options.size, self.options.goal.as_ref());
        let read =
            Puzzle::from_cells(&draft.cells, size.or(draft.size), given.or(draft.goal.as_ref()));
        let read =
            draft.goal_fault.take().filter(|_| given.is_none() && read.is_ok()).map_or(read, Err);
        let notes =
            draft.take_notes(read.is_ok() && size.or_else(|| given?.size()).is_none()).into_iter();
        self.notes
            .extend(notes.filter(|note| given.is_none() || note.1 != Doubt::SecondBoardIsGoal));
        while let Some(Found::Note(note)) = self.goals.ready.front() {
            self.notes.push(note.clone());
            self.goals.ready.pop_front();
        }
        let Draft { id, answer, line, .. } = draft;
        let mut notes = self.tell_notes();
        let (puzzle, labels) = match read {
            Ok(Puzzle { board, goal, labels, notes: more }) => {
                notes.extend(more.into_iter().map(|note| self.tell(note, line, None)));
                (Ok((board, goal)), labels)
            }
            Err(fault) => (Err(self.placed(fault, line)), None),
        };
        let source = self.path.clone().map(|path| Source { path, line });
        let is_followed = matches!(self.goals.ready.front(), Some(Found::Board(_)));
        Input { id, source, puzzle, labels, answer, notes, is_followed }
    }

    fn next_of_text(&mut self) -> Option<Result<Input>> {
        loop {
            self.fill();
            if self.text.is_finished && !std::mem::replace(&mut self.goals.is_finished, true) {
                self.finish();
            }
            match self.goals.ready.pop_front() {
                Some(Found::Board(draft)) => {
                    self.has_given = true;
                    let lacks_answer = draft.answer.is_none() && !draft.is_record;
                    let Some(name) = self
                        .options
                        .answers
                        .as_ref()
                        .filter(|_| lacks_answer && draft.cells.board(draft.size).is_ok())
                    else {
                        return Some(Ok(self.resolve(*draft)));
                    };
                    let message = format!(
                        "this board is in no table or object, so it has no {}",
                        quoted(name)
                    );
                    (self.text.is_finished, self.goals) = (true, Goals::default());
                    return Some(Err(self.placed(Error::invalid(message), draft.line)));
                }
                Some(Found::Note(note)) => {
                    self.notes.push(note);
                    // With no board to go with, they must not pile up.
                    (self.notes.len() > 100).then(|| self.tell_notes());
                }
                Some(Found::Goal { .. }) => {}
                None if !self.text.is_finished => {}
                None => {
                    self.tell_notes();
                    let is_empty = !std::mem::replace(&mut self.has_given, true);
                    let name = if self.name.is_empty() { "the text" } else { &self.name };
                    let nothing =
                        || is_empty.then(|| Error::invalid(format!("found no board in {name}")));
                    return self.failure.take().or_else(nothing).map(Err);
                }
            }
        }
    }
}

pub(super) fn open_file(path: &Path) -> Result<File> {
    let is_file = path.exists() && !path.is_dir();
    let file = is_file.then(|| File::open(path)).ok_or_else(|| missing_file(path))?;
    file.map_err(|cause| Error::io("read", path, cause))
}

impl Iterator for Reader<'_> {
    type Item = Result<Input>;

    fn next(&mut self) -> Option<Result<Input>> {
        loop {
            if let input @ Some(_) = self.next_of_text() {
                return input;
            }
            match self.next.take().map(|next| *next).or_else(|| self.following.as_mut()?.next())? {
                Ok(next) => *self = Self { following: self.following.take(), ..next },
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reader({}, line {})", self.name, self.text.line)
    }
}
