//! From rows of marks to a board, or to the reason why they are none.

use std::ops::Range;

use super::GoalSpec;
use super::tokens::Mark;
use crate::error::{Error, Result};
use crate::puzzle::{Board, MAX_CELLS, Size};

#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    pub(super) marks: Vec<Mark>,
    /// Where each mark stands, in characters or in fields. Empty if that says nothing.
    pub(super) places: Vec<Range<usize>>,
    /// The number of fields, if the places are fields.
    pub(super) fields: Option<usize>,
    /// Whether the line is one short number, such as a count of boards.
    pub(super) may_be_count: bool,
}

/// What seems to be one board.
#[derive(Debug, Clone, Default)]
pub(super) struct Draft {
    pub(super) line: u64,
    pub(super) rows: Vec<Row>,
    pub(super) fault: Option<String>,
    pub(super) id: Option<String>,
    pub(super) size: Option<Size>,
    pub(super) goal: Option<GoalSpec>,
    /// Whether its size and goal are final, whatever later lines declare.
    pub(super) is_settled: bool,
}

/// A board, and the line's own number for it if it has one.
pub(super) struct Reading {
    pub(super) board: Board,
    pub(super) number: Option<Mark>,
}

impl Row {
    pub(super) fn plain(marks: Vec<Mark>) -> Self {
        Self { marks, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.marks.len()
    }

    pub(super) fn has_blank(&self) -> bool {
        self.marks.iter().any(|mark| !matches!(mark, Mark::Number(1..)))
    }

    /// The marks, with a blank in the only empty field if there is no other.
    fn with_empty_field(&self) -> Vec<Mark> {
        let mut marks = self.marks.clone();
        if self.fields == Some(self.len() + 1)
            && !self.has_blank()
            && !marks.contains(&Mark::Number(self.len() as u64 + 1))
        {
            let at = self
                .places
                .iter()
                .zip(0..)
                .take_while(|(place, field)| place.start == *field)
                .count();
            // A delimiter may also just end a line whose last number is the blank.
            if at < self.len() || self.len().isqrt().pow(2) != self.len() {
                marks.insert(at, Mark::Blank);
            }
        }
        marks
    }
}

impl Draft {
    pub(super) fn new(line: u64, rows: Vec<Row>) -> Self {
        Self { line, rows, ..Self::default() }
    }

    pub(super) fn faulty(line: u64, fault: impl Into<String>) -> Self {
        Self { line, fault: Some(fault.into()), ..Self::default() }
    }

    pub(super) fn number_count(&self) -> usize {
        let marks = self.rows.iter().flat_map(|row| &row.marks);
        marks.filter(|mark| matches!(mark, Mark::Number(_))).count()
    }

    /// `follows_numbered` says that the last board's line started with its number.
    pub(super) fn read(&self, size: Option<Size>, follows_numbered: bool) -> Result<Reading> {
        match &self.fault {
            Some(fault) => Err(Error::invalid(fault)),
            None => read_rows(&self.rows, size, follows_numbered),
        }
    }
}

pub(super) fn read_rows(
    rows: &[Row],
    size: Option<Size>,
    follows_numbered: bool,
) -> Result<Reading> {
    let unnumbered = |board| Reading { board, number: None };
    match rows {
        [row] => read_line(&row.with_empty_field(), size, follows_numbered),
        _ if rows.iter().all(|row| row.len() == 1) => {
            read_flat(&rows.iter().flat_map(|row| row.marks.clone()).collect::<Vec<_>>(), size)
                .map(unnumbered)
        }
        _ => read_grid(rows, size).map(unnumbered),
    }
}

fn read_grid(rows: &[Row], size: Option<Size>) -> Result<Board> {
    let mut grid: Vec<Vec<Mark>> = rows.iter().map(|row| row.marks.clone()).collect();
    if let Some((row, column)) = find_gap(rows) {
        grid[row].insert(column, Mark::Blank);
    }
    let width = grid[0].len();
    if let Some(at) = grid.iter().position(|row| row.len() != width) {
        return Err(Error::invalid(format!(
            "row 1 has {width} cells, but row {} has {}",
            at + 1,
            grid[at].len()
        )));
    }
    let shown = Size::new(width, grid.len())?;
    match size.filter(|&size| size != shown) {
        Some(size) => {
            Err(Error::invalid(format!("the rows make a {shown} board, but the size is {size}")))
        }
        None => Board::from_numbers(shown, &numbers(&grid.concat())?),
    }
}

/// The row and column of a blank that was left as a space, if the other rows show where it is.
fn find_gap(rows: &[Row]) -> Option<(usize, usize)> {
    let width = rows.iter().map(Row::len).max()?;
    let short = rows.iter().position(|row| row.len() + 1 == width)?;
    let full: Vec<&Row> = rows.iter().filter(|row| row.places.len() == width).collect();
    if full.len() + 1 != rows.len()
        || rows[short].places.is_empty()
        || rows.iter().any(Row::has_blank)
    {
        return None;
    }
    let overlap = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
    let lines_up = |gap: usize| {
        let columns = (0..width).filter(|&column| column != gap);
        let is_under = |(place, column): (&Range<usize>, usize)| {
            full.iter().any(|row| overlap(place, &row.places[column]))
        };
        rows[short].places.iter().zip(columns).all(is_under)
    };
    let mut gaps = (0..width).filter(|&gap| lines_up(gap));
    let gap = gaps.next().filter(|_| gaps.next().is_none())?;
    // A row with a field too few has lost something, and it is not known where.
    (rows[short].fields == full[0].fields).then_some((short, gap))
}

/// A board on one line, alone or between its number and some figures, as papers list them.
fn read_line(marks: &[Mark], size: Option<Size>, follows_numbered: bool) -> Result<Reading> {
    const MOST_FIGURES: usize = 5;
    let alone = read_flat(marks, size).map(|board| Reading { board, number: None });
    let cells = size.map_or(marks.len().saturating_sub(1).isqrt().pow(2), Size::cell_count);
    let extras = marks.len().saturating_sub(cells);
    if alone.is_ok() || cells < 9 || extras == 0 || extras > MOST_FIGURES.min(cells / 2) {
        return alone;
    }
    let at = |start: usize| read_flat(&marks[start..start + cells], size).ok();
    // Numbers that go on where the tiles end are more likely tiles of a larger board.
    let continues = |mark: &Mark| *mark == Mark::Number(cells as u64);
    let is_figure =
        |mark: &Mark| matches!(mark, Mark::Number(number) if *number > marks.len() as u64);
    match (at(0), at(1)) {
        (_, Some(board)) if follows_numbered => {
            Ok(Reading { board, number: Some(marks[0].clone()) })
        }
        (Some(_), Some(_)) => Err(Error::invalid(
            "the first number may be a tile or the board's number; put a colon after a number",
        )),
        (None, Some(board))
            if size.is_some()
                || !continues(&marks[0]) && !marks[cells + 1..].iter().any(continues)
                || cells.isqrt() > 3 =>
        {
            Ok(Reading { board, number: Some(marks[0].clone()) })
        }
        (Some(board), None) if marks[cells..].iter().all(is_figure) => {
            Ok(Reading { board, number: None })
        }
        _ => alone,
    }
}

fn read_flat(marks: &[Mark], size: Option<Size>) -> Result<Board> {
    let count = marks.len();
    if count > MAX_CELLS {
        return Err(Error::invalid(format!(
            "{count} numbers are more than a board can have: the limit is {MAX_CELLS} cells"
        )));
    }
    let numbers = numbers(marks)?;
    if let Some(size) = size.or_else(|| {
        Size::new(count.isqrt(), count.isqrt()).ok().filter(|size| size.cell_count() == count)
    }) {
        return Board::from_numbers(size, &numbers);
    }
    let shapes = (2..count)
        .rev()
        .filter(|width| count.is_multiple_of(*width))
        .filter_map(|width| Size::new(width, count / width).ok());
    let mut shapes: Vec<Size> =
        shapes.filter(|&size| Board::from_numbers(size, &numbers).is_ok()).collect();
    shapes.sort_by_key(|size| size.width().abs_diff(size.height()));
    let lacks_blank =
        !numbers.contains(&0) || !marks.contains(&Mark::Number(0)) && !marks.contains(&Mark::Blank);
    Err(Error::invalid(match &shapes[..] {
        _ if lacks_blank && count >= 8 && (count + 1).isqrt().pow(2) == count + 1 => {
            format!("there are {count} tiles and no blank; write the blank as 0")
        }
        _ if count == 1 => {
            "one number does not make a board, and its digits are not the tiles of one".to_owned()
        }
        [wide, tall, ..] => {
            format!("{count} numbers in a line may be {wide} or {tall}; say which with --size")
        }
        _ => format!(
            "{count} numbers do not make a board: 3x3 has 9, 4x4 has 16, and other shapes need --size"
        ),
    }))
}

/// The tiles, with 0 for the blank however it was written.
fn numbers(marks: &[Mark]) -> Result<Vec<u64>> {
    let count = marks.len() as u64;
    let is_hexadecimal = (11..=16).contains(&count)
        && marks.contains(&Mark::Letter('a'))
        && !marks.iter().any(|mark| matches!(mark, Mark::Number(10..)));
    let number = |mark: &Mark| match *mark {
        Mark::Number(number) => Ok(number),
        Mark::Letter(letter @ 'a'..='f') if is_hexadecimal => Ok(letter as u64 - 'a' as u64 + 10),
        Mark::Blank | Mark::Letter('x' | 'b' | 'e' | 'o') => Ok(0),
        Mark::Letter(letter) => Err(Error::invalid(format!("'{letter}' is not a tile"))),
        Mark::Word => Err(Error::invalid("a word stands where a tile should")),
    };
    let mut numbers: Vec<u64> = marks.iter().map(number).collect::<Result<_>>()?;
    if !numbers.contains(&0) {
        numbers.iter_mut().filter(|number| **number == count).for_each(|number| *number = 0);
    }
    Ok(numbers)
}
