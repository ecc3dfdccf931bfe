//! Short tries at a weighted iteration, each of which leaves out some nodes at random.
//!
//! With a large weight an early iteration is vast and full of solutions, and yet a depth-first search
//! can spend minutes below one bad early choice. Starting again soon cuts that tail off.

use super::Ida;
use crate::puzzle::{Cost, Move, Random};
use crate::search::choices::{Pruning, Weight};
use crate::search::run::StopReason;
use crate::search::tree::depth_first::Flow;

const TRIES: u32 = 2000;
const NODES_PER_TRY: u64 = 100_000;

/// An iteration that outgrows a try, after one of at most this many nodes, is taken to be vast. Slower
/// growth means a small weight and few solutions, which only a whole search finds.
const TRIFLING_ITERATION: u64 = NODES_PER_TRY / 20;

pub(crate) enum Tried {
    Solved(Vec<Move>),
    /// The first try leaves nothing out, and it saw the whole iteration.
    NoSolution,
    Undecided,
}

pub(crate) fn try_restarts(ida: &Ida<'_>, bound: Cost) -> Result<Tried, StopReason> {
    let problem = ida.problem;
    let last = problem.monitor.status().state.iterations.last().map_or(0, |last| last.generated);
    if ida.weight == Weight::ONE
        || problem.choices.pruning == Pruning::Parent
        || last > TRIFLING_ITERATION
    {
        return Ok(Tried::Undecided);
    }
    let iteration = ida.iteration(bound, problem.automaton_depth(0));
    let (root, mut random) = (ida.tree.node(&iteration, Vec::new()), Random::new(0));
    for number in 0..TRIES {
        let mut result = None;
        problem.monitor.counted(|meter| {
            ida.tree.walk(&iteration, &root, meter, &mut |visit| {
                if visit.estimate == 0 && problem.rules.is_goal(visit.position) {
                    result = Some(Tried::Solved(visit.path()));
                } else if visit.counts.generated >= NODES_PER_TRY {
                    result = Some(Tried::Undecided);
                }
                match result {
                    Some(_) => Flow::Stop,
                    None if number > 0 && random.below(8 << (number % 4)) == 0 => Flow::Skip,
                    None => Flow::Descend,
                }
            })
        })?;
        match result {
            Some(Tried::Solved(moves)) => return Ok(Tried::Solved(moves)),
            None if number == 0 => return Ok(Tried::NoSolution),
            _ => problem.monitor.poll(0)?,
        }
    }
    Ok(Tried::Undecided)
}
