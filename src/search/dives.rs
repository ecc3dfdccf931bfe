//! Short tries at a weighted pass, each of which leaves out some nodes at random.
//!
//! With a large weight an early pass is vast and full of solutions, and yet a depth-first search
//! can spend minutes below one bad early choice. Starting again soon cuts that tail off.

use super::depth_first::{Flow, walk};
use super::pass::{Origin, Pass, Poll, Searched};
use super::watch::Counts;
use crate::heuristic::Estimator;
use crate::puzzle::{Move, Random};

const DIVES: u32 = 2000;
const NODES_PER_DIVE: u64 = 100_000;

/// A pass that outgrows a dive, after one of at most this many nodes, is taken to be vast. Slower
/// growth means a small weight and few solutions, which only a whole search finds.
pub(super) const TRIFLING_PASS: u64 = NODES_PER_DIVE / 20;

pub(super) enum Dived {
    Solved(Vec<Move>),
    /// The first dive leaves nothing out, and it saw the whole pass.
    NoSolution,
    Undecided,
}

pub(super) fn dive(
    pass: &Pass<'_>,
    estimator: &impl Estimator,
    root: &Origin,
    poll: Poll<'_>,
) -> Searched<Dived> {
    let mut random = Random::new(0);
    let mut counts = Counts::default();
    for number in 0..DIVES {
        let mut result = None;
        let searched = walk(
            pass,
            estimator,
            root,
            poll,
            #[inline(always)]
            |visit| {
                if visit.is_goal() {
                    result = Some(Dived::Solved(visit.path()));
                } else if visit.counts.generated >= NODES_PER_DIVE {
                    result = Some(Dived::Undecided);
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
            (_, Some(Dived::Solved(moves))) => Ok(Dived::Solved(moves)),
            (_, None) if number == 0 => Ok(Dived::NoSolution),
            _ => continue,
        };
        return Searched { counts, end };
    }
    Searched { counts, end: Ok(Dived::Undecided) }
}
