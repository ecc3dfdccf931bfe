//! Iterative-deepening A*: passes with rising bounds.

use serde::{Deserialize, Serialize};

use super::depth_first::{Flow, first_solution, walk};
use super::dives::{Dived, TRIFLING_PASS, dive};
use super::kernel::Kernel;
use super::pass::{Origin, Pass, Poll, Searched, Task};
use super::units::{Finished, Plan};
use super::watch::Counts;
use super::{Automaton, Pruning, StopReason, Weight};
use crate::heuristic::Estimator;
use crate::puzzle::{Cost, Move, Symmetry};

/// How far the search of one board has come: all that is needed to go on from there.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Milestone {
    /// The bound of the pass under way. No solution is shorter.
    bound: Cost,
    /// The work of the earlier passes, whose bounds lead up to `bound` in steps of 2.
    passes: Vec<Counts>,
    /// The fingerprint of the plan that `finished` refers to.
    plan: u64,
    finished: Finished,
    /// The time spent so far.
    pub(super) seconds: f64,
}

impl Milestone {
    /// A guess at the nodes of the pass under way, in whole numbers so that it is the same
    /// anywhere.
    fn expected_nodes(&self) -> u64 {
        match self.passes[..] {
            [] => 0,
            [only] => only.generated.saturating_mul(6),
            [.., earlier, last] => {
                let tenths = last.generated.saturating_mul(10) / earlier.generated.max(1);
                last.generated.saturating_mul(tenths.clamp(20, 100)) / 10
            }
        }
    }

    /// The bound of the earlier pass whose cut-off nodes make good units, if splitting pays.
    fn split_bound(&self) -> Option<Cost> {
        // More prefixes are ordered more finely, and each costs a microsecond or two to begin.
        const MOST_PREFIXES: u64 = 500_000;
        let expected = self.expected_nodes();
        let most = (16 * expected.isqrt()).min(expected / 100).min(MOST_PREFIXES);
        let back = self.passes.iter().rev().position(|pass| pass.generated.max(8) <= most)?;
        self.bound.checked_sub(2 * (back as Cost + 1))
    }
}

/// Solves `task`, with `kernel` for the passes that it can take.
pub(super) fn solve<E: Estimator>(
    task: &Task<'_, E>,
    kernel: Option<&Kernel<'_>>,
    resume: Option<Milestone>,
) -> Searched {
    let mut milestone = resume.unwrap_or_default();
    milestone.bound = task.prove(task.estimate.max(milestone.bound));
    loop {
        let Searched { counts, end } = run_pass(task, kernel, &milestone);
        let total = milestone.passes.iter().fold(Counts::START + counts, |sum, &pass| sum + pass);
        if let Some(end) = end.transpose() {
            return Searched { counts: total, end };
        }
        milestone.passes.push(counts);
        // Every solution of a board has the same parity.
        milestone.bound = task.prove(milestone.bound + 2);
        milestone.finished = Finished::default();
    }
}

fn run_pass<E: Estimator>(
    task: &Task<'_, E>,
    kernel: Option<&Kernel<'_>>,
    milestone: &Milestone,
) -> Searched<Option<Vec<Move>>> {
    task.watch.status().milestone = Some(milestone.clone());
    task.watch.status().iteration_end = None;
    let automaton = task.automaton(milestone.expected_nodes());
    let pass = Pass::new(task.size, &automaton, milestone.bound, task.weight);
    let mut root = Origin::of(task, &automaton);
    let is_textbook = task.pruning == Pruning::Parent;
    if !is_textbook {
        root.state = mirrored_first_moves(task).fold(root.state, |state, step| state.without(step));
    }
    if is_textbook
        || task.weight == Weight::ONE
        || milestone.passes.last().is_some_and(|last| last.generated > TRIFLING_PASS)
    {
        return run_units(task, kernel, milestone, &pass, &root);
    }
    let Searched { counts, end } =
        dive(&pass, task.estimator, &root, &|nodes| task.watch.poll(nodes));
    let end = match end {
        Ok(Dived::Solved(moves)) => Ok(Some(moves)),
        Ok(Dived::NoSolution) => Ok(None),
        Err(reason) => Err(reason),
        Ok(Dived::Undecided) => {
            let whole = run_units(task, kernel, milestone, &pass, &root);
            return Searched { counts: counts + whole.counts, ..whole };
        }
    };
    Searched { counts, end }
}

/// Searches all of `pass` that `milestone` has not finished.
fn run_units<E: Estimator>(
    task: &Task<'_, E>,
    kernel: Option<&Kernel<'_>>,
    milestone: &Milestone,
    pass: &Pass<'_>,
    root: &Origin,
) -> Searched<Option<Vec<Move>>> {
    let watch = task.watch;
    let split = |bound| {
        let earlier = Pass::new(task.size, pass.automaton, bound, task.weight);
        Plan::split(pass, &earlier, task.estimator, root, task.pruning, &|nodes| watch.poll(nodes))
    };
    let plan = match milestone.split_bound().map_or_else(|| Ok(Plan::whole()), split) {
        Ok(plan) => plan,
        Err(reason) => return Searched { counts: Counts::default(), end: Err(reason) },
    };
    let fingerprint = plan.fingerprint(pass.bound);
    let is_same_plan =
        milestone.plan == fingerprint && milestone.finished.units <= plan.unit_count();
    let finished = if is_same_plan { milestone.finished } else { Finished::default() };
    let nodes_left = milestone.expected_nodes().saturating_sub(finished.counts.generated);
    watch.status().milestone = Some(Milestone { plan: fingerprint, finished, ..milestone.clone() });
    watch.status().iteration_end = Some(watch.generated().saturating_add(nodes_left));

    let search = |prefixes: &[Vec<Move>], poll: Poll<'_>| {
        let origins: Vec<Origin> =
            prefixes.iter().map(|prefix| root.after(pass, task.estimator, prefix)).collect();
        if let Some(goal) = origins.iter().find(|origin| origin.position.is_solved()) {
            return Searched { counts: Counts::default(), end: Ok(Some(goal.path.clone())) };
        }
        let tuned = kernel.and_then(|kernel| kernel.first_solution(pass, &origins, poll));
        tuned.unwrap_or_else(|| first_solution(pass, task.estimator, &origins, poll))
    };
    plan.run(finished, (task.crew, watch), search, |finished| {
        if let Some(milestone) = &mut watch.status().milestone {
            milestone.finished = finished;
        }
    })
}

/// On a board that is its own mirror image, so is the set of solutions. The first of them, which is
/// the one that the automaton keeps, never starts with the later of two mirrored moves.
fn mirrored_first_moves<E>(task: &Task<'_, E>) -> impl Iterator<Item = Move> {
    let (size, position) = (task.size, task.position);
    let mirrors: Vec<Symmetry> = Symmetry::all(size)
        .skip(1)
        .filter(|&mirror| position.is_symmetric_under(size, mirror))
        .collect();
    // The moves are in the order of the cells that they lead to.
    Move::ALL.into_iter().filter(move |&step| {
        let target = size.neighbour(position.blank(), step);
        target
            .is_some_and(|target| mirrors.iter().any(|mirror| mirror.apply(size, target) < target))
    })
}

/// Every solution of the optimal `length`. The automaton would hide all but some, so it is not
/// used.
pub(super) fn all_solutions<E: Estimator>(
    task: &Task<'_, E>,
    length: Cost,
) -> Searched<Vec<Vec<Move>>> {
    let automaton = Automaton::for_search(task.size, Pruning::Parent, 0);
    let pass = Pass::new(task.size, &automaton, length, Weight::ONE);
    let mut lease = task.memory.lease();
    let mut solutions = if length == 0 { vec![Vec::new()] } else { Vec::new() };
    let mut fits = true;
    let poll = |nodes| task.watch.poll(nodes);
    let Searched { counts, end } =
        walk(&pass, task.estimator, &Origin::of(task, &automaton), &poll, |visit| {
            if !visit.is_goal() {
                return Flow::Descend;
            }
            solutions.push(visit.path());
            fits = lease.resize(solutions.len() * (length as usize + 2 * size_of::<Vec<Move>>()));
            if fits { Flow::Skip } else { Flow::Finish }
        });
    Searched { counts, end: end.and(if fits { Ok(solutions) } else { Err(StopReason::Memory) }) }
}
