//! The statistics of a comparison, in memory that does not grow with the number of runs.

use std::collections::BTreeMap;

use super::{Method, Trial};
use crate::puzzle::{Board, Cost};
use crate::search::{Outcome, Solution};

/// The mean and median of some counts. The median is of the counts cut to four figures.
#[derive(Debug, Clone, Default)]
pub(super) struct Spread {
    sum: f64,
    count: u64,
    by_value: BTreeMap<u64, u64>,
}

impl Spread {
    fn add(&mut self, value: u64) {
        let unit = 10_u64.pow(value.max(1).ilog10().saturating_sub(3));
        self.sum += value as f64;
        self.count += 1;
        *self.by_value.entry(value / unit * unit).or_default() += 1;
    }

    pub(super) fn mean(&self) -> Option<f64> {
        ratio(self.sum, self.count as f64)
    }

    pub(super) fn median(&self) -> Option<f64> {
        let nth = |rank: u64| {
            let mut passed = 0;
            self.by_value.iter().find_map(|(&value, count)| {
                passed += count;
                (passed > rank).then_some(value as f64)
            })
        };
        Some((nth(self.count.checked_sub(1)? / 2)? + nth(self.count / 2)?) / 2.0)
    }
}

pub(super) fn ratio(over: f64, under: f64) -> Option<f64> {
    (under > 0.0).then(|| over / under)
}

/// The totals of some runs.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Work {
    pub(super) runs: f64,
    pub(super) nodes: f64,
    pub(super) seconds: f64,
}

impl Work {
    fn add(&mut self, solution: &Solution) {
        self.runs += 1.0;
        self.nodes += solution.effort.generated as f64;
        self.seconds += solution.effort.elapsed.as_secs_f64();
    }
}

/// One method's figures. All but `limited` and `estimate` are of the boards that it solved.
#[derive(Debug, Clone, Default)]
pub(super) struct RowTally {
    pub(super) limited: u64,
    pub(super) estimate: Spread,
    pub(super) length: Spread,
    pub(super) expanded: Spread,
    pub(super) generated: Spread,
    pub(super) work: Work,
    /// The baseline's work and this row's, on the boards that both solved.
    pub(super) shared: [Work; 2],
    /// This row's lengths and the optimal ones, on the boards where both are known.
    pub(super) lengths: [f64; 2],
    pub(super) by_scramble: BTreeMap<Cost, Work>,
    pub(super) by_length: BTreeMap<Cost, Work>,
    /// Some of the boards that took most of its time.
    pub(super) samples: Vec<Board>,
}

pub(crate) struct Tally {
    pub(crate) boards: u64,
    pub(super) rows: Vec<RowTally>,
}

impl Tally {
    pub(crate) fn new(methods: &[Method]) -> Self {
        Self { boards: 0, rows: vec![RowTally::default(); methods.len()] }
    }

    pub(crate) fn add(&mut self, methods: &[Method], trial: &Trial) {
        const SAMPLES: usize = 16;
        self.boards += 1;
        for ((row, method), outcome) in self.rows.iter_mut().zip(methods).zip(&trial.outcomes) {
            let solution = match outcome {
                Outcome::Solved(solution) => solution,
                Outcome::Stopped(stopped) => {
                    row.limited += 1;
                    row.estimate.add(stopped.effort.estimate.into());
                    continue;
                }
            };
            let length = solution.moves.len() as Cost;
            row.estimate.add(solution.effort.estimate.into());
            row.length.add(length.into());
            row.expanded.add(solution.effort.expanded);
            row.generated.add(solution.effort.generated);
            row.work.add(solution);
            row.by_length.entry(trial.optimum.unwrap_or(length)).or_default().add(solution);
            if let Some(depth) = trial.scramble {
                row.by_scramble.entry(depth).or_default().add(solution);
            }
            if let Outcome::Solved(baseline) = &trial.outcomes[method.baseline] {
                row.shared[0].add(baseline);
                row.shared[1].add(solution);
            }
            if let Some(optimum) = trial.optimum {
                row.lengths[0] += f64::from(length);
                row.lengths[1] += f64::from(optimum);
            }
            if solution.effort.generated as f64 * row.work.runs >= row.work.nodes / 2.0 {
                row.samples.insert(0, trial.board);
                row.samples.truncate(SAMPLES);
            }
        }
    }

    /// The runs that ended at a limit.
    pub(crate) fn limited(&self) -> u64 {
        self.rows.iter().map(|row| row.limited).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_exact_to_four_figures() {
        let median = |values: &[u64]| {
            let mut spread = Spread::default();
            values.iter().for_each(|&value| spread.add(value));
            spread.median()
        };
        assert_eq!(median(&[]), None);
        assert_eq!(median(&[9, 0, 4]), Some(4.0));
        assert_eq!(median(&[1, 2, 9999, 7]), Some(4.5));
        assert_eq!(median(&[1, 123_456_789, u64::MAX]), Some(123_400_000.0));
    }
}
