//! Every optimal solution.

use std::sync::Mutex;

use super::Ida;
use crate::machine::lock;
use crate::puzzle::{Cost, Move};
use crate::search::choices::Weight;
use crate::search::run::{Finished, Meter, Prefix, StopReason, run_units};
use crate::search::tree::automaton::AutomatonDepth;
use crate::search::tree::depth_first::{DepthFirst, Flow, Iteration};
use crate::search::tree::problem::Problem;
use crate::search::tree::units::UnitOrder;

/// A solution is held again as text, and once more in the line that is written.
const COPIES: u64 = 4;

/// Every solution of the optimal `length`, in order. It is one more iteration, which goes on past
/// each solution. The automaton would hide all but some, so only the step back is pruned.
pub(crate) fn all_solutions(
    problem: &Problem<'_>,
    tree: &dyn DepthFirst,
    length: Cost,
) -> Result<Vec<Vec<Move>>, StopReason> {
    let (monitor, ida) =
        (problem.monitor, Ida { problem, tree, kernel: None, weight: Weight::ONE });
    let iteration = Iteration::new(problem.automaton(AutomatonDepth::PARENT), length, Weight::ONE);
    let list = ida.split(&iteration, problem.expected_nodes(), UnitOrder::NearestFirst)?;
    let found = Mutex::new((Vec::new(), 0, monitor.budget.memory().lease()));
    let add = |moves: Vec<Move>| {
        let (solutions, bytes, lease) = &mut *lock(&found);
        *bytes += COPIES * (moves.len() as u64 + 32);
        solutions.push(moves);
        lease.resize(*bytes)
    };
    let search = |prefixes: &[Prefix], meter: &mut Meter<'_>| {
        for start in tree.nodes(&iteration, prefixes) {
            let mut fits = !problem.rules.is_goal(&start.position) || add(start.path.clone());
            tree.walk(&iteration, &start, meter, &mut |visit| {
                fits &= visit.estimate > 0
                    || !problem.rules.is_goal(visit.position)
                    || add(visit.path());
                if fits { Flow::Descend } else { Flow::Stop }
            })?;
            fits.then_some(()).ok_or(StopReason::Memory)?;
        }
        Ok(None)
    };
    run_units(&list.units, Finished::default(), monitor, search, |_| ()).report(&list, monitor)?;
    let mut solutions = std::mem::take(&mut lock(&found).0);
    solutions.sort_unstable();
    Ok(solutions)
}
