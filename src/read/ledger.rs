//! The account of a text. Only the ledger retires a line, and it reports each number that no reading
//! has claimed. So a form cannot lose one.

use std::ops::Range;

use super::draft::{Draft, Found};
use super::lexer::{Mark, Token};
use super::line::Line;
use crate::error::{Error, Remedy};
use crate::wording::quoted;

/// What a reading takes some text for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Tile,
    /// A size, a count of boards, or the names of columns.
    Setting,
    /// The numbers of rows and columns.
    Margin,
    /// A name, a comment, or a figure that words or fields set apart from the tiles.
    Remark,
}

/// Some bytes of the window's line `at`.
#[derive(Debug, Clone)]
pub(super) struct Span {
    pub(super) at: usize,
    pub(super) bytes: Range<usize>,
    pub(super) claim: Claim,
}

/// A doubt, and its line.
#[derive(Debug, Clone)]
pub(super) struct Note(pub(super) u64, pub(super) Doubt);

/// Something that was left unused, or a reading that is only the likelier of two.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Doubt {
    Unused(String),
    InComment,
    NameOrComment,
    Header,
    GapAtEnd,
    NoBlank,
    OtherHeight,
    SecondBoardIsGoal,
    Pairs,
}

impl Doubt {
    pub(super) fn error(&self) -> Error {
        let error = Error::invalid(match self {
            Self::Unused(text) => return Error::invalid(format!("{} is not used", quoted(text))),
            Self::InComment => "a board in a comment is not used",
            Self::NameOrComment => "the first word is taken for a name, and not for a comment",
            Self::Header => "this line is taken for the names of the columns, and not for a board",
            Self::GapAtEnd => "a row is one tile short, and the blank is taken to be at its end",
            Self::NoBlank => {
                "no blank is written, so the highest tile is taken for it; a row may be missing"
            }
            Self::OtherHeight => "of two boards that touch, one has fewer rows; a row may be stray",
            Self::SecondBoardIsGoal => "a second field holds a board, which is taken for the goal",
            Self::Pairs => {
                "each board is solved on its own, but they may be starts and goals in turn"
            }
        });
        if *self == Self::Pairs { error.with_remedy(Remedy::ReadPairs) } else { error }
    }
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub(super) found: Vec<Found>,
    boards: usize,
    /// A number that claims to count the boards below it: its line, itself, and the boards above.
    count: Option<(u64, usize, usize)>,
}

impl Ledger {
    /// Retires the line `at`, and reports its numbers that `spans` leave unclaimed.
    pub(super) fn retire(&mut self, line: &Line, at: usize, spans: &[Span]) {
        let own = || spans.iter().filter(|span| span.at == at).map(|span| &span.bytes);
        if own().any(|bytes| bytes.start == 0 && bytes.end >= line.text.len()) {
            return;
        }
        // The cells of a spelled word are claimed apart, so a part of the word is enough.
        let is_claimed = |token: &Token| {
            own().any(|own| own.start < token.bytes.end && token.bytes.start < own.end)
        };
        let is_number =
            |token: &Token| matches!(token.mark, Mark::Number(_) | Mark::MinusOne | Mark::Odd);
        let mut left =
            line.whole().tokens.iter().filter(|&token| is_number(token) && !is_claimed(token));
        if let Some(first) = left.next() {
            let text = &line.text[first.bytes.start..left.next_back().unwrap_or(first).bytes.end];
            self.note(line.number, Doubt::Unused(text.to_owned()));
        }
    }

    pub(super) fn note(&mut self, line: u64, doubt: Doubt) {
        self.found.push(Found::Note(Note(line, doubt)));
    }

    pub(super) fn enter(&mut self, board: Draft) {
        self.boards += 1;
        self.found.push(Found::Board(Box::new(board)));
    }

    /// Takes `count` on trust, until the boards below it have come. It may also number the next board.
    pub(super) fn expect(&mut self, line: u64, count: usize, may_be_index: bool) {
        self.settle_count();
        let is_index = may_be_index && (self.boards..=self.boards + 1).contains(&count);
        self.count = (!is_index).then_some((line, count, self.boards));
    }

    pub(super) fn settle_count(&mut self) {
        // Each of the boards that it counts may have a goal.
        if let Some((line, count, above)) = self.count.take()
            && ![count, 2 * count].contains(&(self.boards - above))
        {
            self.note(line, Doubt::Unused(count.to_string()));
        }
    }

    /// The boards of a value, with its notes on the first. One with no board is a figure with a name.
    pub(super) fn into_boards(self) -> Vec<Draft> {
        let (mut boards, mut notes) = (Vec::new(), Vec::new());
        for found in self.found {
            match found {
                Found::Board(board) => boards.push(*board),
                Found::Note(note) => notes.push(note),
                Found::Goal { .. } => {}
            }
        }
        boards.iter_mut().take(1).for_each(|first| first.notes.append(&mut notes));
        boards
    }
}
