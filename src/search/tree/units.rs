//! Splitting one iteration into work units.
//!
//! A unit is a few prefixes of moves: nodes that this iteration keeps and an earlier one cut off.
//! All units therefore have the same slack and comparable sizes. They are taken in a fixed order,
//! and the answer is that of the first unit with a solution, so nothing reported depends on the
//! number of threads.

use super::depth_first::{DepthFirst, Flow, Iteration};
use super::problem::Problem;
use crate::puzzle::Cost;
use crate::search::run::{Prefix, StopReason, Unit, UnitList};

/// Most prefixes have tiny subtrees. The kernel needs several at once to fill its bundles.
const MAX_PREFIXES_PER_UNIT: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UnitOrder {
    /// One prefix each, as the textbook search meets them.
    DepthFirst,
    /// With the same slack, the nearer to the goal, the likelier it is to be enough.
    NearestFirst,
}

/// The nodes that `iteration` keeps and the `earlier` cutoffs do not, unless there are more than
/// `max_prefixes`.
pub(crate) fn split(
    problem: &Problem<'_>,
    tree: &dyn DepthFirst,
    (iteration, earlier): (&Iteration, &[Cost]),
    (order, max_prefixes): (UnitOrder, u64),
) -> Result<Option<UnitList>, StopReason> {
    let (mut nodes, root) = (Vec::new(), tree.node(iteration, Vec::new()));
    let (split_work, end) = problem.monitor.metered(|meter| {
        tree.walk(iteration, &root, meter, &mut |visit| {
            let was_kept =
                earlier.get(visit.cost as usize).is_some_and(|&cutoff| visit.estimate < cutoff);
            if was_kept && !problem.rules.is_goal(visit.position) {
                return Flow::Descend;
            }
            nodes.push((visit.estimate, Prefix(visit.path()), visit.counts));
            if nodes.len() as u64 > max_prefixes { Flow::Stop } else { Flow::Skip }
        })
    });
    end?;
    if nodes.len() as u64 > max_prefixes {
        return Ok(None);
    }
    let mut per_unit = 1;
    if order == UnitOrder::NearestFirst {
        nodes.sort_by_key(|(estimate, ..)| *estimate);
        nodes.iter_mut().for_each(|(.., work)| *work = split_work);
        per_unit = (nodes.len() / 64).clamp(8, MAX_PREFIXES_PER_UNIT);
    }
    let unit = |nodes: &mut [(Cost, Prefix, _)]| Unit {
        split_work: nodes[0].2,
        prefixes: nodes.iter_mut().map(|(_, prefix, _)| std::mem::take(prefix)).collect(),
    };
    Ok(Some(UnitList { units: nodes.chunks_mut(per_unit).map(unit).collect(), split_work }))
}
