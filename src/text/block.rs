//! Deciding which rows belong to one board.
//!
//! Blank lines cannot be relied on, and the top of a grid may be a smaller board by chance. But no
//! tile appears twice on a board, so a row goes with those before it if most of its tiles are new.

use std::time::Duration;

use super::draft::{Draft, Row, read_rows};
use super::tokens::Mark;
use crate::puzzle::{MAX_CELLS, Size};

/// A line with this many cells is more likely a board than a row.
const WIDE: usize = 9;

/// The rows that have not been given out yet.
#[derive(Default)]
pub(super) struct Block {
    draft: Draft,
    /// Whether empty lines have come between the rows, so that another one ends nothing.
    is_spaced: bool,
}

impl Block {
    /// Adds the row of `next`. If that starts a new board, gives out the one before.
    pub(super) fn push(&mut self, next: Draft) -> Option<Draft> {
        let names_board = next.id.as_ref().is_some_and(|id| !id.to_lowercase().starts_with("row"));
        let row = &next.rows[0];
        let only_preamble =
            !self.draft.rows.is_empty() && preamble(&self.draft.rows, row) == self.draft.rows.len();
        if only_preamble && (names_board || row.len() >= WIDE) {
            self.draft.rows.clear();
        }
        if self.draft.rows.is_empty() || !only_preamble && (names_board || !self.goes_on_with(row))
        {
            let earlier = self.take();
            self.draft = Draft { id: next.id.filter(|_| names_board), ..next };
            return earlier;
        }
        self.draft.rows.extend(next.rows);
        None
    }

    fn goes_on_with(&self, next: &Row) -> bool {
        let rows = self.board_rows();
        let width = rows.iter().map(Row::len).max().unwrap_or(0);
        let marks = || rows.iter().flat_map(|row| &row.marks);
        let is_new = |mark: &&Mark| !marks().any(|known| known == *mark);
        let is_alike = match width.max(next.len()) {
            _ if width == next.len() => true,
            WIDE.. => width.abs_diff(next.len()) == 1,
            // With no blank written anywhere, the shorter row may have it as a gap.
            _ => {
                !is_board(rows)
                    || next.len().abs_diff(width) == 1
                        && !rows.iter().chain([next]).any(Row::has_blank)
            }
        };
        is_alike
            && marks().count() <= 4 * MAX_CELLS
            && 2 * next.marks.iter().filter(is_new).count() >= next.len()
    }

    /// The rows without the sizes and counts that some formats put first.
    fn board_rows(&self) -> &[Row] {
        let rows = &self.draft.rows[..];
        let skipped =
            (1..rows.len().min(3)).rfind(|&count| preamble(&rows[..count], &rows[count]) == count);
        // The first row of a narrow board can look like a size, and it has the board's width.
        skipped
            .filter(|&count| {
                rows[0].len() + 1 < rows[count].len()
                    || is_board(&rows[count..])
                    || has_twins(&rows[0])
            })
            .filter(|_| !is_board(rows))
            .map_or(rows, |count| &rows[count..])
    }

    /// Takes note of an empty line, which ends a grid unless its rows are double-spaced.
    pub(super) fn pause(&mut self) -> Option<Draft> {
        let rows = &self.draft.rows;
        self.is_spaced |= rows.len() == 1 && !has_twins(&rows[0]) && rows[0].len() > 1;
        if self.is_spaced || rows.len() < 2 { None } else { self.take() }
    }

    /// Gives out the rows because something else follows. A count of boards is no board.
    pub(super) fn interrupt(&mut self) -> Option<Draft> {
        self.take()
            .filter(|draft| !matches!(&draft.rows[..], [row] if row.len() == 1 && row.may_be_count))
    }

    pub(super) fn take(&mut self) -> Option<Draft> {
        let skipped = self.draft.rows.len() - self.board_rows().len();
        let mut draft = std::mem::take(self).draft;
        draft.rows.drain(..skipped);
        draft.line += skipped as u64;
        (!draft.rows.is_empty()).then_some(draft)
    }

    /// How long to wait for another row before the rows so far are taken for the board, if they can
    /// be.
    pub(super) fn patience(&self, size: Option<Size>) -> Option<Duration> {
        let rows = self.board_rows();
        let cells: usize = rows.iter().map(Row::len).sum();
        let width = rows.iter().map(Row::len).max()?;
        let is_full =
            size.map_or(rows.len() == 1 && width >= WIDE, |size| cells >= size.cell_count());
        let is_square = rows.len() == width && width > 1;
        let milliseconds = match read_rows(rows, size, true) {
            Ok(_) if is_full || size.is_some() => 0,
            Ok(_) if is_square => 20,
            Ok(_) if rows.len() > 1 || width > 4 || rows[0].marks.contains(&Mark::Number(0)) => 300,
            Err(_) if is_full || is_square => 300,
            _ => return None,
        };
        Some(Duration::from_millis(milliseconds))
    }
}

fn is_board(rows: &[Row]) -> bool {
    read_rows(rows, None, false).is_ok()
}

fn has_twins(row: &Row) -> bool {
    matches!(&row.marks[..], [a, b, ..] if a == b)
}

/// How many of the first `rows` can be a count, a side, or two sides and a count, given that the
/// board starts with `first`.
fn preamble(rows: &[Row], first: &Row) -> usize {
    let spans = |side: u64| (0..=1).any(|gap| first.len() as u64 + gap == side);
    let is_preamble = |row: &&Row| match row.marks[..] {
        _ if row.may_be_count => {
            row.len() != first.len() && first.len() > 1 && !is_board(std::slice::from_ref(*row))
        }
        [Mark::Number(a @ 2..=32), Mark::Number(b @ 2..=32)]
        | [Mark::Number(a @ 2..=32), Mark::Number(b @ 2..=32), Mark::Number(_)] => {
            spans(a) || spans(b) || spans(a * b)
        }
        _ => false,
    };
    rows.iter()
        .take(2)
        .take_while(is_preamble)
        .count()
        .min(if rows.iter().all(|row| row.may_be_count) { 2 } else { 1 })
}
