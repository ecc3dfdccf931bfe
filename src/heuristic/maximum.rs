//! The largest of some formulas and some sums of tables: the form that every heuristic takes.

use super::formula::Formula;
use super::{Cursor, Estimator, FormulaName, Manhattan, Memo, View};
use crate::error::Result;
use crate::pattern::MAX_TABLE_CELLS;
use crate::puzzle::{Cell, Cost, Goal, Position, Slide};

/// Its memo is a word for each view, then one for each formula.
pub(crate) struct Maximum {
    formulas: Vec<Formula>,
    pub(crate) views: Vec<View>,
    /// The numbers of the views in each sum. Sums share views.
    pub(crate) sums: Vec<Vec<usize>>,
    /// The views that each tile's moves change.
    by_tile: Vec<Vec<usize>>,
}

impl Maximum {
    pub(super) fn new(
        goal: &Goal,
        formulas: &[FormulaName],
        views: Vec<View>,
        sums: Vec<Vec<usize>>,
    ) -> Self {
        let changed_by = |tile: Cell| {
            let has_tables = tile.index() < MAX_TABLE_CELLS;
            (0..views.len()).filter(|&at| has_tables && views[at].counts(tile)).collect()
        };
        Self {
            formulas: formulas
                .iter()
                .map(|&name| Formula::new(name, goal.size(), goal.blank()))
                .collect(),
            by_tile: goal.size().cells().map(changed_by).collect(),
            views,
            sums,
        }
    }

    pub(crate) fn has_formulas(&self) -> bool {
        !self.formulas.is_empty()
    }

    /// Manhattan distance, if that is all there is.
    pub(crate) fn as_manhattan(&self) -> Option<&Manhattan> {
        match &self.formulas[..] {
            [Formula::Manhattan(manhattan)] if self.views.is_empty() => Some(manhattan),
            _ => None,
        }
    }

    /// The value of each sum.
    #[inline(always)]
    pub(crate) fn totals(&self, memo: &[Memo]) -> impl Iterator<Item = Cost> {
        let distance = |&view: &usize| Cost::from(Cursor::from(memo[view]).distance);
        self.sums.iter().map(move |sum| sum.iter().map(distance).sum())
    }

    /// The estimate of a solvable position, for a caller that will not move on from it.
    pub(crate) fn estimate(&self, position: &Position) -> Result<Cost> {
        self.start(position, &mut vec![0; self.memo_len()])
    }
}

impl Estimator for Maximum {
    #[inline(always)]
    fn memo_len(&self) -> usize {
        self.views.len() + self.formulas.len()
    }

    fn start(&self, position: &Position, memo: &mut [Memo]) -> Result<Cost> {
        for (view, word) in self.views.iter().zip(&mut *memo) {
            *word = view.start(position)?.into();
        }
        let mut estimate = self.totals(memo).max().unwrap_or(0);
        for (formula, word) in self.formulas.iter().zip(&mut memo[self.views.len()..]) {
            *word = formula.start(position);
            estimate = estimate.max(Formula::estimate(*word));
        }
        Ok(estimate)
    }

    #[inline(always)]
    fn step(&self, before: &Position, slide: Slide, memo: &[Memo], next: &mut [Memo]) -> Cost {
        let views = self.views.len();
        let mut estimate = 0;
        if views > 0 {
            next[..views].copy_from_slice(&memo[..views]);
            for &at in &self.by_tile[slide.tile.index()] {
                next[at] = self.views[at].step(memo[at].into(), slide.from, slide.to).into();
            }
            estimate = self.totals(next).fold(0, Cost::max);
        }
        for (formula, at) in self.formulas.iter().zip(views..) {
            next[at] = formula.step(before, slide, memo[at]);
            estimate = estimate.max(Formula::estimate(next[at]));
        }
        estimate
    }
}
