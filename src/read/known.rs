//! What the caller and the text so far have said. It outranks every guess.

use super::line::Line;
use super::names::Meaning;
use super::values::Columns;
use super::{Numbers, ReadOptions};
use crate::puzzle::{Cells, GoalSpec, Labels, Puzzle, Size};

#[derive(Debug, Default)]
pub(super) struct Known {
    pub(super) given: ReadOptions<'static>,
    /// The text's own width and height. It may have put the rows first.
    pub(super) declared: [Option<usize>; 2],
    /// The sides that a line of bare numbers has given, in either order.
    pub(super) promised: Option<[usize; 2]>,
    /// The goal, if it has labels or tiles that look alike, and those labels.
    pub(super) labelled: Option<(GoalSpec, Option<Labels>)>,
    pub(super) numbers: Option<Numbers>,
    pub(super) columns: Option<Columns>,
    pub(super) heading: Option<Heading>,
    pub(super) last: Option<LastBoard>,
    /// The last line, if it was in no board.
    pub(super) above: Option<Line>,
    /// Whether this text is one value of another, and so has no settings or tables of its own.
    pub(super) is_value: bool,
}

/// The last line of words, if no board has come since.
#[derive(Debug)]
pub(super) struct Heading {
    pub(super) text: String,
    pub(super) meaning: Meaning,
    /// Whether it is meant as the name of the next board.
    pub(super) is_label: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct LastBoard {
    pub(super) cells: usize,
    /// The cells of one of its lines, and the last of those lines.
    pub(super) width: usize,
    pub(super) end: u64,
    /// The number that names it.
    pub(super) number: Option<usize>,
}

impl Known {
    pub(super) fn new(given: &ReadOptions<'_>) -> Self {
        let given = ReadOptions {
            cancel: None,
            on_note: None,
            goal: given.goal.clone(),
            answers: given.answers.clone(),
            ..*given
        };
        Self { labelled: given.goal.as_ref().and_then(labelled), given, ..Self::default() }
    }

    /// For a value, whose record may have given its `size`.
    pub(super) fn for_value(&self, size: Option<Size>) -> Self {
        let size = self.given.size.or(size).or(self.flat_size(0));
        let (given, labelled) = (ReadOptions { size, ..self.given.clone() }, self.labelled.clone());
        Self { given, labelled, is_value: true, ..Self::default() }
    }

    pub(super) fn learn_goal(&mut self, goal: &GoalSpec) {
        self.given.goal.is_none().then(|| self.labelled = labelled(goal));
    }

    pub(super) fn heading(&self) -> Meaning {
        self.heading.as_ref().map(|heading| heading.meaning).unwrap_or_default()
    }

    pub(super) fn is_answer(&self, name: &str) -> bool {
        self.given.answers.iter().any(|wanted| wanted.trim().eq_ignore_ascii_case(name.trim()))
    }

    /// The size of a board of `cells` that shows no rows.
    pub(super) fn flat_size(&self, cells: usize) -> Option<Size> {
        let height = |width| self.declared[1].or(cells.checked_div(width));
        let declared = || Size::new(self.declared[0]?, height(self.declared[0]?)?).ok();
        self.given.size.or_else(declared).or_else(|| self.given.goal.as_ref()?.size())
    }

    /// The size that `cells` must have.
    pub(super) fn size_for(&self, cells: &Cells) -> Option<Size> {
        let declared = self.declared[0].zip(self.declared[1]).map(<[usize; 2]>::from);
        match (cells.width, declared.or(self.promised).filter(|_| self.given.size.is_none())) {
            (Some(width), Some([a, b])) if width == a || width == b => {
                Size::new(width, a + b - width).ok()
            }
            _ => self.flat_size(cells.len()),
        }
    }

    /// Whether `cells` are a board of `size`, alone or for the goal.
    pub(super) fn is_board(&self, cells: &Cells, size: Size) -> bool {
        let fits =
            |(goal, _): &(GoalSpec, _)| Puzzle::from_cells(cells, Some(size), Some(goal)).is_ok();
        self.labelled.iter().any(fits)
            || cells
                .board(Some(size))
                .is_ok_and(|(_, labels)| labels.iter().all(Labels::are_alphabet))
    }
}

fn labelled(spec: &GoalSpec) -> Option<(GoalSpec, Option<Labels>)> {
    let (goal, labels) = spec.with_labels(spec.any_size()?).ok()?;
    (goal.has_alike() || labels.is_some()).then(|| (spec.clone(), labels))
}
