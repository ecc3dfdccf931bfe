//! How far the search of one board has come.

use serde::{Deserialize, Serialize};

use xxhash_rust::xxh3::xxh3_64;

use super::{Counts, Finished, Prefix};
use crate::error::{Error, Result};
use crate::puzzle::{Board, Cost, Goal, Move};

/// How far the search of one board has come: all that is needed to go on from there, with
/// [`SolveOptions::resume`](crate::SolveOptions::resume).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SearchState {
    /// A hash of the board and the goal. Files of format 1 have none.
    pub(crate) subject: Option<u64>,
    /// The bound of the iteration under way. No solution is shorter.
    pub(crate) bound: Cost,
    /// The work of the earlier iterations, whose bounds lead up to `bound`.
    #[serde(alias = "passes")]
    pub(crate) iterations: Vec<Counts>,
    /// The fingerprint of the units that `finished` refers to.
    pub(crate) plan: u64,
    pub(crate) finished: Finished,
    /// The time spent so far.
    pub(crate) seconds: f64,
    /// The shortest solution known.
    pub(crate) best: Option<Prefix>,
    /// The width of the widest beam so far.
    pub(crate) beam_width: usize,
    /// The work that found `best`, or tried to.
    pub(crate) best_counts: Counts,
    /// The last iteration that was planned from both ends.
    pub(crate) two_ended: Option<TwoEndedSplit>,
}

/// How one iteration is divided between the two ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct TwoEndedSplit {
    pub(crate) bound: Cost,
    /// The most backward waste of a board in the filter.
    pub(crate) level: Cost,
    pub(crate) filter_words: u64,
}

impl SearchState {
    /// No solution is shorter than this.
    pub fn lower_bound(&self) -> u32 {
        self.bound
    }

    /// Ties the state to a board and a goal. Fails if it is another's, whose bounds do not hold.
    pub(crate) fn claim(&mut self, board: &Board, goal: &Goal) -> Result<()> {
        let subject = xxh3_64(&bincode::serialize(&(board, goal)).expect("plain data serialises"));
        match *self.subject.get_or_insert(subject) == subject {
            true => Ok(()),
            false => {
                Err(Error::invalid("the state to go on from is that of another board or goal"))
            }
        }
    }

    /// The state of a search that has not begun, but knows a solution and a bound.
    pub(crate) fn knowing(best: Vec<Move>, bound: Cost) -> Self {
        Self { best: Some(Prefix(best)), bound, ..Self::default() }
    }

    /// The work that a later run will not do again.
    pub(crate) fn saved_counts(&self) -> Counts {
        self.earlier_counts() + self.finished.counts
    }

    /// The work before the iteration under way.
    pub(crate) fn earlier_counts(&self) -> Counts {
        self.iterations.iter().fold(Counts::START + self.best_counts, |sum, &counts| sum + counts)
    }

    /// Makes the `count` units with this fingerprint the ones under way, and gives those that are
    /// finished already.
    pub(crate) fn adopt(&mut self, fingerprint: u64, count: usize) -> Finished {
        if self.plan != fingerprint || self.finished.units > count {
            (self.plan, self.finished) = (fingerprint, Finished::default());
        }
        self.finished
    }

    /// Notes that the iteration under way found nothing.
    pub(crate) fn refute(&mut self, counts: Counts, next_bound: Cost) {
        self.iterations.push(counts);
        (self.bound, self.plan, self.finished) = (next_bound, 0, Finished::default());
    }

    /// A guess at the nodes of the iteration under way, in whole numbers so that it is the same
    /// anywhere.
    pub(crate) fn expected_nodes(&self) -> u64 {
        match self.iterations[..] {
            [] => 0,
            [only] => only.generated.saturating_mul(6),
            [.., earlier, last] => {
                let tenths = last.generated.saturating_mul(10) / earlier.generated.max(1);

                last.generated.saturating_mul(tenths.clamp(20, 100)) / 10
            }
        }
    }
}
