//! Choosing where the two ends meet, on samples of their trees.

use serde::{Deserialize, Serialize};

use super::sums::ChosenSums;
use super::waste::Direction;
use crate::puzzle::Cost;
use crate::search::run::TwoEndedSplit;
use crate::search::tree::problem::Problem;
use crate::search::tree::sampling::sample_tree;

/// About how many times more nodes one more level of waste has.
const GROWTH: f64 = 7.0;

/// Where the two searches of an iteration meet, and how each is cut into units.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Meeting {
    pub(crate) split: TwoEndedSplit,
    pub(crate) expected_nodes: u64,
    pub(super) sums: ChosenSums,
    /// From the start and from the goal: the nodes just past this waste begin the units. With `None`
    /// there is one unit.
    pub(super) unit_levels: [Option<Cost>; 2],
}

/// About how many nodes the trees from the start and from the goal keep, by level of waste.
struct TreeSizes {
    by_level: [Vec<f64>; 2],
    /// The waste of a solution from both ends together.
    total_waste: Cost,
}

impl Meeting {
    /// The meeting of the iteration under way.
    pub(super) fn choose(
        problem: &Problem<'_>,
        directions: &[Direction; 2],
        sums: ChosenSums,
    ) -> Self {
        /// Well below what a thread puts into a filter in a second.
        const BOARDS_PER_SECOND: f64 = 3e6;
        /// Starting an iteration again must save about a second.
        const LEAST_SAVING: f64 = 1e7;
        let (state, options) = (problem.monitor.state(), problem.monitor.options);
        let (sizes, max_bytes) =
            (TreeSizes::sample(problem, directions), problem.monitor.budget.memory().limit());
        // A checkpoint does not hold the filter, so each short run must have time to fill it again.
        let run_time = options.time_limit.filter(|_| options.resume.is_some());
        let max_boards = run_time.map_or(f64::MAX, |limit| limit.as_secs_f64() * BOARDS_PER_SECOND);
        let best = sizes.best_split(state.bound, max_bytes, max_boards);
        let done = state.finished.counts.generated.max(state.shelved.1.counts.generated) as f64;
        let is_worth_finishing = |begun: &TwoEndedSplit| {
            (begun.bound, state.farthest_plan().is_some()) == (state.bound, true)
                && begun.filter_words <= max_bytes / 8
                && sizes.nodes(begun.level) - done <= sizes.nodes(best.level) + LEAST_SAVING
        };
        let split = state.two_ended.filter(is_worth_finishing).unwrap_or(best);
        let unit_level = |end: usize| {
            let level = sizes.levels(split.level)[end];
            // Most of both trees is searched anyway, so a fine order of prefixes gains less here.
            let max_prefixes = problem.max_prefixes(2 * sizes.kept(end, level) as u64) / 4;
            let is_small =
                |&unit_level: &i64| 2.0 * sizes.kept(end, unit_level) <= max_prefixes as f64;
            (0..level - 1).rfind(is_small).map(|level| level as Cost)
        };
        Self {
            split,
            expected_nodes: sizes.nodes(split.level) as u64,
            sums,
            unit_levels: [0, 1].map(unit_level),
        }
    }
}

impl TreeSizes {
    fn sample(problem: &Problem<'_>, directions: &[Direction; 2]) -> Self {
        let total_waste = directions[0].total_waste(&directions[1], problem.monitor.lower_bound());
        let (nodes, most) = (problem.expected_nodes(), total_waste / 2 + 1);
        let (automaton, per_stratum) =
            (problem.automaton(problem.automaton_depth(nodes)), (nodes / 1_000_000).clamp(6, 200));
        let sample = |direction: &Direction| {
            let (mut sizes, iteration) =
                (vec![0.0; most as usize + 1], direction.iteration(automaton.clone(), most));
            sample_tree(&direction.tree(), &iteration, per_stratum as usize, |node| {
                sizes[direction.waste(node.depth, node.estimate) as usize] += node.weight;
            });
            sizes[0] += 1.0;
            (1..sizes.len()).for_each(|level| sizes[level] += sizes[level - 1]);
            sizes
        };
        Self { by_level: directions.each_ref().map(sample), total_waste }
    }

    /// The nodes of at most `level` waste from one end. It goes on past the levels that were sampled.
    fn kept(&self, end: usize, level: i64) -> f64 {
        let last = self.by_level[end].len() as i64 - 1;
        self.by_level[end][level.clamp(0, last) as usize]
            * GROWTH.powi((level - last).clamp(0, 100) as i32)
    }

    /// The most waste that each end searches, if the filter has `level`.
    fn levels(&self, level: Cost) -> [i64; 2] {
        [i64::from(self.total_waste) - i64::from(level) - 1, level.into()]
    }

    /// The nodes that both ends generate. One that is kept has about two children.
    fn nodes(&self, level: Cost) -> f64 {
        let [forward, backward] = self.levels(level);
        2.0 * (self.kept(0, forward) + self.kept(1, backward))
    }

    /// The level that makes the least work, among those whose boards fit in `max_bytes` and number at
    /// most `max_boards`.
    fn best_split(&self, bound: Cost, max_bytes: u64, max_boards: f64) -> TwoEndedSplit {
        /// More saves few false positives, and a larger filter is slower to reach.
        const BITS_PER_BOARD: f64 = 10.0;
        /// With fewer, a false positive has more than one child that is another.
        const FEWEST_BITS: f64 = 4.0;
        let boards = |level: Cost| self.kept(1, level.into());
        let fits =
            |&level: &Cost| boards(level) <= max_boards.min(max_bytes as f64 * 8.0 / FEWEST_BITS);
        // Inserting a board costs a little more than testing one.
        let work = |&level: &Cost| self.nodes(level) + 0.4 * boards(level);
        let level = (0..=self.total_waste)
            .filter(fits)
            .min_by(|a, b| work(a).total_cmp(&work(b)))
            .unwrap_or(0);
        let bytes = ((boards(level) * BITS_PER_BOARD / 8.0) as u64).max(1024).min(max_bytes);
        TwoEndedSplit { bound, level, filter_words: (bytes / 8).max(1) }
    }
}
