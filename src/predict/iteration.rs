//! Predicting the nodes of one iteration, as a mean over all boards.
//!
//! Korf, Reid and Edelkamp: an iteration of IDA* to depth `d` from a random board expands
//! `sum over i of N(i) * P(estimate <= d - i)` nodes, where `N(i)` counts the nodes at depth `i` of
//! the tree with no heuristic. Here both `N` and `P` are taken for each cell of the blank.

use rayon::prelude::*;

use super::sample::Sample;
use crate::error::Result;
use crate::heuristic::{Heuristic, HeuristicSpec, Manhattan};
use crate::puzzle::{Cost, Goal, Position, Random};
use crate::search::{Automaton, Pruning};
use crate::store::{Store, TableOptions};

/// A sample of boards for one goal, and what each adds to a search for any estimate that it may
/// get.
pub(crate) struct Forecast {
    pub(crate) depth: Cost,
    sample: Sample,
    /// By the blank's cell and the estimate: the nodes expanded if every board were like that.
    nodes: Vec<Vec<f64>>,
}

impl Forecast {
    /// Without a `depth`, about the optimal length of a random board.
    pub(crate) fn new(
        goal: &Goal,
        depth: Option<Cost>,
        pruning: Pruning,
        boards: usize,
        seed: u64,
    ) -> Result<Self> {
        /// Drawing a board costs far less than looking it up in tables.
        const DRAWN_PER_KEPT: usize = 8;
        let grid = goal.grid();
        let cells = grid.cell_count() as f64;
        let manhattan = Manhattan::new(grid);
        let pairs = grid
            .cells()
            .filter(|&tile| tile != goal.blank())
            .flat_map(|tile| grid.cells().map(move |cell| (tile, cell)));
        let mean_manhattan =
            pairs.map(|(tile, cell)| f64::from(manhattan.distance(tile, cell))).sum::<f64>()
                / cells;
        let depth = depth.unwrap_or((1.25 * mean_manhattan + 6.0) as Cost);

        let starts =
            grid.cells().filter(|&cell| grid.distance(cell, goal.blank()) % 2 == depth % 2);
        let scale = cells / starts.clone().count() as f64;
        let automaton = Automaton::shallow(grid, pruning);
        let levels = automaton.count_sequences(starts, depth.max(20) as usize);
        let by_estimate = |cell: usize| {
            let within = |estimate: usize| {
                levels[..=depth as usize - estimate].iter().map(|level| level[cell] * scale).sum()
            };
            (0..=depth as usize).map(within).collect()
        };
        let total = |level: usize| levels[level].iter().sum::<f64>();
        let log_branching = (total(20) / total(18).max(1.0)).max(1.0).ln() / 2.0;
        let mut forecast = Self {
            depth,
            sample: Sample::draw(goal, DRAWN_PER_KEPT * boards, 1.15 * log_branching, seed),
            nodes: (0..grid.cell_count()).map(by_estimate).collect(),
        };
        let guide = HeuristicSpec::parse("linear-conflict", goal)?
            .open_in_memory(&Store::new(""), &TableOptions::new())?;
        forecast.concentrate(&guide, boards, &mut Random::new(seed))?;
        Ok(forecast)
    }

    pub(crate) fn positions(&self) -> &[Position] {
        &self.sample.positions
    }

    /// Each board's part of the prediction, given its estimate.
    pub(crate) fn parts(&self, estimates: impl Iterator<Item = Cost>) -> impl Iterator<Item = f64> {
        let boards = self.sample.positions.iter().zip(&self.sample.shares).zip(estimates);
        boards.map(|((position, share), estimate)| {
            share * self.nodes[position.blank().index()].get(estimate as usize).unwrap_or(&0.0)
        })
    }

    pub(crate) fn parts_of(&self, heuristic: &Heuristic) -> Result<Vec<f64>> {
        let estimates =
            self.positions().par_iter().map(|position| heuristic.maximum().estimate(position));
        Ok(self.parts(estimates.collect::<Result<Vec<_>>>()?.into_iter()).collect())
    }

    /// Cuts the sample down to the boards that matter to heuristics like `guide`.
    pub(crate) fn concentrate(
        &mut self,
        guide: &Heuristic,
        count: usize,
        random: &mut Random,
    ) -> Result<()> {
        let mut importance = self.parts_of(guide)?;
        // Some of every sort stay, for heuristics that are unlike the guide.
        let floor = (0.1 * importance.iter().sum::<f64>() / importance.len() as f64).max(1e-100);
        importance.iter_mut().for_each(|importance| *importance += floor);
        self.sample.thin(&importance, count, random);
        Ok(())
    }
}
