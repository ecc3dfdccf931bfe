//! The stream of boards in a text.

use std::collections::VecDeque;

use super::block::Block;
use super::columns::Columns;
use super::decode::{LONGEST_LINE, Lines, Piece};
use super::draft::Draft;
use super::field::Field;
use super::line::Line;
use super::nested::Nested;
use super::tokens::Mark;
use super::{GoalSpec, Source};
use crate::error::{Error, ErrorKind, Result};
use crate::puzzle::{Board, Goal, Size};

/// The size and goal that flags, or a file's own lines, have given.
#[derive(Debug, Clone, Default)]
pub(crate) struct Given {
    pub(crate) size: Option<Size>,
    pub(crate) goal: Option<GoalSpec>,
}

/// Something that was meant as a board.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub(crate) id: Option<String>,
    pub(crate) line: u64,
    pub(crate) puzzle: Result<(Board, Goal)>,
}

/// Yields each board as soon as its last line has come. An `Err` ends the stream: the text as a
/// whole cannot be read.
pub(crate) struct Reader<'s> {
    lines: Lines<'s>,
    flags: Given,
    declared: Given,
    /// The number of the line being read.
    line: u64,
    columns: Option<Columns>,
    nested: Nested,
    block: Block,
    /// The name that a heading gives the next board.
    heading: Option<String>,
    drafts: VecDeque<Draft>,
    is_mid_line: bool,
    is_finished: bool,
    follows_numbered: bool,
    has_used_default_goal: bool,
    /// Whether this text is one field of another, and so holds no tables or objects of its own.
    is_field: bool,
}

impl<'s> Reader<'s> {
    pub(crate) fn new(source: impl Source + Send + 's, flags: Given) -> Self {
        Self {
            lines: Lines::new(Box::new(source)),
            flags,
            declared: Given::default(),
            line: 0,
            columns: None,
            nested: Nested::default(),
            block: Block::default(),
            heading: None,
            drafts: VecDeque::new(),
            is_mid_line: false,
            is_finished: false,
            follows_numbered: false,
            has_used_default_goal: false,
            is_field: false,
        }
    }

    /// A reader for one field of another text.
    pub(super) fn of_field(text: &'s str) -> Self {
        Self { is_field: true, ..Self::new(text.as_bytes(), Given::default()) }
    }

    pub(super) fn next_draft(&mut self) -> Result<Option<Draft>> {
        while self.drafts.is_empty() && !self.is_finished {
            let is_idle = !self.lines.is_ready_within(std::time::Duration::ZERO);
            let patience = is_idle
                .then(|| self.block.patience(self.flags.size.or(self.declared.size)))
                .flatten();
            if patience.is_some_and(|patience| !self.lines.is_ready_within(patience)) {
                self.drafts.extend(self.block.take());
            } else if let Err(error) = self.read_piece() {
                self.is_finished = true;
                return Err(error.at(format!("line {}", self.line)));
            }
        }
        Ok(self.drafts.pop_front())
    }

    fn next_piece(&mut self) -> Result<Option<Piece>> {
        self.line += u64::from(!self.is_mid_line);
        let piece = self
            .lines
            .next_piece()
            .map_err(|cause| Error::new(ErrorKind::Io, cause.to_string()))?;
        self.is_mid_line = piece.as_ref().is_some_and(|piece| !piece.ends_line);
        match piece {
            Some(piece) if piece.text.contains(|mark| matches!(mark, '\x01'..='\x07')) => {
                Err(Error::invalid("this is not text; save a spreadsheet as CSV"))
            }
            piece => Ok(piece),
        }
    }

    fn read_piece(&mut self) -> Result<()> {
        let was_mid_line = self.is_mid_line;
        let Some(Piece { text, ends_line }) = self.next_piece()? else {
            self.is_finished = true;
            self.drafts.extend(self.block.take());
            self.nested.abandon();
            self.drafts.extend(self.nested.found.drain(..));
            return Ok(());
        };
        if !was_mid_line && self.nested.is_cut_off_by(&text) {
            self.nested.abandon();
            self.drafts.extend(self.nested.found.drain(..));
        }
        let is_table_row = self.columns.as_ref().is_some_and(|columns| columns.fits(&text))
            && !text.starts_with('{');
        let brackets = match self.nested.is_open() || was_mid_line {
            true => Some(0),
            false => Nested::start_in(&text)
                .filter(|_| !is_table_row && comment_start(&text).is_none_or(|at| at > 0)),
        };
        if let Some(start) = brackets {
            self.drafts.extend(self.block.interrupt());
            let name = text[..start]
                .split([':', '='])
                .rev()
                .nth(1)
                .and_then(|name| name.split_whitespace().last());
            self.heading = name.map(str::to_owned).or(self.heading.take());
            self.nested.feed(&text[start..], self.line, ends_line)?;
            for mut draft in std::mem::take(&mut self.nested.found) {
                self.name(&mut draft);
                self.drafts.push_back(draft);
            }
            Ok(())
        } else if ends_line {
            self.read_line(text, is_table_row)
        } else {
            self.skip_long_line()
        }
    }

    fn skip_long_line(&mut self) -> Result<()> {
        const MOST_SKIPPED_PIECES: usize = 256;
        let fault = format!("the line is longer than the limit of {LONGEST_LINE} bytes");
        self.drafts.extend(self.block.take());
        for _ in 0..MOST_SKIPPED_PIECES {
            if self.next_piece()?.is_none_or(|piece| piece.ends_line) {
                self.drafts.push_back(Draft::faulty(self.line, fault));
                return Ok(());
            }
        }
        Err(Error::invalid(fault))
    }

    fn read_line(&mut self, mut text: String, is_table_row: bool) -> Result<()> {
        let line = self.line;
        let comment = comment_start(&text);
        if self.read_directive(&text, comment)?
            || comment.is_some_and(|at| text[..at].trim_matches([' ', '\t', '"']).is_empty())
        {
            return Ok(());
        }
        if !self.is_field
            && text.contains(|mark: char| mark.is_alphabetic() || mark == '0')
            && let Some(columns) = Columns::of_header(&text)
        {
            self.drafts.extend(self.block.interrupt());
            self.columns = Some(columns);
            return Ok(());
        }
        // A quoted field may hold a grid, line breaks and all.
        while self.columns.as_ref().is_some_and(|columns| columns.is_open(&text))
            && text.len() < LONGEST_LINE
            && let Some(piece) = self.next_piece()?
        {
            text = text + "\n" + &piece.text;
        }
        if let Some(columns) =
            self.columns.as_ref().filter(|columns| is_table_row || columns.fits(&text))
        {
            self.drafts.extend(self.block.take().into_iter().chain(columns.read(&text, line)));
            return Ok(());
        }
        let text = &text[..comment.unwrap_or(text.len())];
        match Line::parse(text, line) {
            Line::Rule => {}
            Line::Empty => self.drafts.extend(self.block.pause()),
            Line::Prose => {
                self.drafts.extend(self.block.interrupt());
                let heading = text.trim().trim_end_matches(':').trim_end();
                self.heading = (text.trim_end().ends_with(':')
                    || Field::named(heading) == Some(Field::Goal))
                .then(|| heading.to_owned());
            }
            Line::Row(mut draft) => {
                self.name(&mut draft);
                self.drafts.extend(self.block.push(draft));
            }
            Line::Whole(mut draft) => {
                self.name(&mut draft);
                self.drafts.extend(self.block.interrupt().into_iter().chain([draft]));
            }
        }
        Ok(())
    }

    fn name(&mut self, draft: &mut Draft) {
        draft.id = draft.id.take().or(self.heading.take());
    }

    /// Reads `# goal: ...`, `# size: ...` and a bare `4x3`, and says whether the line was one.
    fn read_directive(&mut self, text: &str, comment: Option<usize>) -> Result<bool> {
        let body = text.trim_matches(|mark: char| mark.is_whitespace() || "#/%\",;".contains(mark));
        let (field, value) = match body.split_once([':', '=']) {
            Some((name, value)) if name.len() < 16 => {
                (Field::named(name), value.split(" #").next().unwrap_or(value).trim())
            }
            None if comment.is_none()
                && body.len() <= 7
                && body.parse::<Size>().is_ok_and(|_| !body.contains(' ')) =>
            {
                (Some(Field::Size), body)
            }
            _ => return Ok(false),
        };
        let is_goal = field == Some(Field::Goal)
            && (comment.is_some() || value.starts_with(char::is_alphabetic));
        if self.is_field || value.is_empty() || !is_goal && field != Some(Field::Size) {
            return Ok(false);
        }
        // Boards that are still held were written under the old settings.
        self.drafts.extend(self.block.interrupt());
        for draft in &mut self.drafts {
            draft.size = draft.size.or(self.declared.size);
            draft.goal = draft
                .goal
                .take()
                .or(self.declared.goal.clone())
                .or_else(|| Some(GoalSpec::default()));
            draft.is_settled = true;
        }
        if is_goal && self.flags.goal.is_none() {
            self.declared.goal = Some(value.parse()?);
        } else if !is_goal && self.flags.size.is_none() && value.parse::<u64>().is_err() {
            self.declared.size = Some(value.parse()?);
        }
        Ok(true)
    }

    /// The input of `draft`, unless it is the goal of those that follow.
    fn resolve(&mut self, mut draft: Draft) -> Option<Input> {
        if draft.id.as_deref().and_then(Field::named) == Some(Field::Goal) {
            let line = draft.line;
            self.declared.goal = Some(GoalSpec::of_draft(draft));
            let is_late = std::mem::take(&mut self.has_used_default_goal);
            let fault = Error::invalid(
                "a goal must come before its boards; those above were solved for blank-last",
            );
            return is_late.then_some(Input { id: None, line, puzzle: Err(fault) });
        }
        let declared = if draft.is_settled { Given::default() } else { self.declared.clone() };
        let goal = self.flags.goal.clone().or(draft.goal.take()).or(declared.goal);
        self.has_used_default_goal |= goal.is_none();
        let goal = goal.unwrap_or_default();
        let size = self.flags.size.or(draft.size).or(declared.size).or_else(|| goal.size());
        let reading = draft.read(size, self.follows_numbered);
        if let Ok(reading) = &reading {
            self.follows_numbered = reading.number.is_some();
            match reading.number {
                Some(Mark::Number(number)) => draft.id = Some(number.to_string()),
                Some(Mark::Letter(letter)) => draft.id = Some(letter.to_string()),
                _ => {}
            }
        }
        Some(Input {
            id: draft.id,
            line: draft.line,
            puzzle: reading
                .and_then(|reading| Ok((reading.board, goal.for_size(reading.board.size())?))),
        })
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Input>;

    fn next(&mut self) -> Option<Result<Input>> {
        loop {
            if let Some(input) = self
                .next_draft()
                .map(|draft| draft.map(|draft| self.resolve(draft)))
                .transpose()?
                .transpose()
            {
                return Some(input);
            }
        }
    }
}

/// Where a comment starts. `#1:` and `Board #1` are labels.
fn comment_start(text: &str) -> Option<usize> {
    let starts_one = |&(at, _): &(usize, &str)| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let rest = after.trim_start_matches(|mark: char| mark.is_ascii_digit());
        let is_label = rest.len() < after.len()
            && (before.trim_end().ends_with(char::is_alphabetic)
                || rest.starts_with([':', ',', ';', '.', ')', '\t', '"']));
        !is_label && !before.ends_with(char::is_alphabetic)
    };
    let hash = text.match_indices('#').find(starts_one).map(|(at, _)| at);
    let percent = text.trim_start().starts_with('%').then_some(0);
    [hash, text.find("//"), percent].into_iter().flatten().min()
}
