//! Short tries at a weighted iteration, each of which leaves out some nodes at random.
//!
//! With a large weight an early iteration is vast and full of solutions, and yet a depth-first search
//! can spend minutes below one bad early choice. Starting again soon cuts that tail off.

use crate::heuristic::Estimator;
use crate::puzzle::{Move, Random};
use crate::search::common::{Counts, Flow, Iteration, Origin, Poll, Searched, walk};

const TRIES: u32 = 2000;
const NODES_PER_TRY: u64 = 100_000;

/// An iteration that outgrows a try, after one of at most this many nodes, is taken to be vast. Slower
/// growth means a small weight and few solutions, which only a whole search finds.
pub(super) const TRIFLING_ITERATION: u64 = NODES_PER_TRY / 20;

pub(super) enum Tried {
    Solved(Vec<Move>),
    /// The first try leaves nothing out, and it saw the whole iteration.
    NoSolution,
    Undecided,
}

pub(super) fn try_with_restarts(
    iteration: &Iteration<'_>,
    estimator: &impl Estimator,
    root: &Origin,
    poll: Poll<'_>,
) -> Searched<Tried> {
    let mut random = Random::new(0);
    let mut counts = Counts::default();
    for number in 0..TRIES {
        let mut result = None;
        let searched = walk(
            iteration,
            estimator,
            root,
            poll,
            #[inline(always)]
            |visit| {
                if visit.is_goal() {
                    result = Some(Tried::Solved(visit.path()));
                } else if visit.counts.generated >= NODES_PER_TRY {
                    result = Some(Tried::Undecided);
                }
                match result {
                    Some(_) => Flow::Finish,
                    None if number > 0 && random.below(8 << (number % 4)) == 0 => Flow::Skip,
                    None => Flow::Descend,
                }
            },
        );
        counts += searched.counts;
        let end = match (searched.end, result) {
            (Err(reason), _) => Err(reason),
            (_, Some(Tried::Solved(moves))) => Ok(Tried::Solved(moves)),
            (_, None) if number == 0 => Ok(Tried::NoSolution),
            _ => continue,
        };
        return Searched { counts, end };
    }
    Searched { counts, end: Ok(Tried::Undecided) }
}
