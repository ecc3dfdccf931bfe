//! Every optimal solution.

use std::sync::Mutex;

use crate::heuristic::Estimator;
use crate::machine::lock;
use crate::puzzle::{Cost, Move};
use crate::search::common::{
    Automaton, Counts, Finished, Flow, Iteration, Searched, Task, UnitList, run_units, walk,
};
use crate::search::{Pruning, StopReason, Weight};

/// Every solution of the optimal `length`, in order. The automaton would hide all but some, so it
/// is not used.
pub(crate) fn all_solutions<E: Estimator>(
    task: &Task<'_, E>,
    length: Cost,
) -> Searched<Vec<Vec<Move>>> {
    let (monitor, automaton) = (task.monitor, Automaton::for_search(task.size, Pruning::Parent, 0));
    let (iteration, root) =
        (Iteration::new(task.size, &automaton, length, Weight::ONE), task.root(&automaton));
    // Three iterations earlier there are some hundred times fewer nodes.
    let earlier = Iteration::new(
        task.size,
        &automaton,
        length.saturating_sub(6).max(task.estimate.saturating_sub(1)),
        Weight::ONE,
    );
    let poll = |nodes| monitor.poll(nodes);
    let list = match UnitList::split(
        &iteration,
        &earlier.cutoffs,
        task.estimator,
        &root,
        Pruning::Automaton,
        &poll,
    ) {
        _ if length == 0 => UnitList::whole(),
        Ok(list) => list,
        Err(reason) => return Searched { counts: Counts::default(), end: Err(reason) },
    };
    let found = Mutex::new((Vec::new(), monitor.budget.memory().lease()));
    let add = |moves: Vec<Move>| {
        let (solutions, lease) = &mut *lock(&found);
        solutions.push(moves);
        lease.resize(solutions.len() as u64 * u64::from(length + 48))
    };
    let (ledger, stop) = run_units(
        &list.units,
        Finished::default(),
        monitor,
        |prefixes, poll| {
            let (mut counts, mut fits) = (Counts::default(), true);
            let end = root
                .after_each(&iteration, task.estimator, prefixes)
                .into_iter()
                .try_for_each(|origin| {
                    if origin.position.is_solved() {
                        fits &= add(origin.path);
                    } else {
                        let searched = walk(&iteration, task.estimator, &origin, poll, |visit| {
                            match visit.is_goal() {
                                false => Flow::Descend,
                                true if add(visit.path()) => Flow::Skip,
                                true => {
                                    fits = false;
                                    Flow::Finish
                                }
                            }
                        });
                        counts += searched.counts;
                        searched.end?;
                    }
                    if fits { Ok(()) } else { Err(StopReason::Memory) }
                });
            Searched { counts, end: end.map(|()| None) }
        },
        |_| (),
    );
    let mut solutions = std::mem::take(&mut lock(&found).0);
    solutions.sort_unstable();
    ledger.conclude(&list, stop).map(|_| solutions)
}
