//! Choosing how to search each iteration.
//!
//! `auto` changes its method as the iterations grow: first a frontier, then IDA* with ever wider
//! beams for an upper bound, then both ends. Each choice is made on counts of nodes, and none on the
//! clock or the threads. `ida` and `two-ended` are the same with some choices made beforehand.

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::heuristic::MaxOfSums;
use crate::puzzle::{Cost, Move, SingleTile};
use crate::search::beam;
use crate::search::choices::{Algorithm, Pruning, Weight};
use crate::search::ida::restarts::{Tried, try_restarts};
use crate::search::ida::{Ida, deepen};
use crate::search::kernel::{Frontier, Kernel};
use crate::search::run::{
    Finished, Halt, Lease, Meter, Prefix, StopReason, Unit, UnitList, UnitResults, run_units,
};
use crate::search::tree::automaton::AutomatonDepth;
use crate::search::tree::depth_first::{DepthFirst, Tree};
use crate::search::tree::problem::Problem;
use crate::search::tree::sum_choice::best_sums;
use crate::search::tree::units::UnitOrder;
use crate::search::two_ended::filter::Filter;
use crate::search::two_ended::{Meeting, TwoEnded};

/// A smaller iteration leaves the bundles nearly empty, and the plain engine is faster.
const FEWEST_KERNEL_NODES: u64 = 40;
/// A frontier begins with an iteration of fewer nodes than this.
const FIRST_FRONTIER_NODES: u64 = 5000;
/// Past this, a frontier falls out of the caches, and one thread is too few.
const MAX_FRONTIER_BYTES: u64 = 24 << 20;

/// All that a unit needs to know of its iteration.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct IterationMethod {
    pub(crate) bound: Cost,
    pub(crate) expected_nodes: u64,
    automaton: AutomatonDepth,
    /// For a search from the start with only some of the recombined sums.
    sums: Option<Vec<usize>>,
    /// For a search from both ends.
    pub(crate) meeting: Option<Meeting>,
}

/// One iteration, split into units.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct IterationPlan {
    pub(crate) method: IterationMethod,
    /// The units that fill the filter, in a search from both ends.
    pub(crate) backward: Option<UnitList>,
    pub(crate) forward: UnitList,
    /// A hash of all that decides what a unit finds, the board included.
    pub(crate) fingerprint: u64,
}

/// The search of one board by iterations.
pub(crate) struct Deepening<'a> {
    ida: Ida<'a>,
    algorithm: Algorithm,
    frontier: Option<(Frontier<'a>, Lease<'a>)>,
    two_ended: Option<TwoEnded<'a>>,
    candidates: OnceCell<MaxOfSums>,
    /// Whether to try the beam and the first units, which may end a search before its iteration
    /// begins. They never change how an iteration is split.
    pub(crate) tries_shortcuts: bool,
    /// It stops at the first iteration of this many nodes, and keeps its plan.
    pub(crate) max_nodes: u64,
    pub(crate) unsearched: Option<IterationPlan>,
}

impl<'a> Deepening<'a> {
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        tree: &'a dyn DepthFirst,
        kernel: Option<&'a Kernel<'a>>,
        algorithm: Algorithm,
    ) -> Self {
        // Whoever asks for the textbook's pruning wants the textbook's counts.
        let is_textbook =
            problem.choices.pruning == Pruning::Parent && problem.choices.weight == Weight::ONE;
        let algorithm =
            if algorithm == Algorithm::Auto && is_textbook { Algorithm::Ida } else { algorithm };
        // A beam makes better use of a weight, and the iterations then only prove bounds.
        let is_weighted =
            algorithm == Algorithm::Ida && problem.choices.algorithm != Algorithm::Beam;
        let weight = if is_weighted { problem.choices.weight } else { Weight::ONE };
        Self {
            ida: Ida { problem, tree, kernel, weight },
            algorithm,
            frontier: None,
            two_ended: None,
            candidates: OnceCell::new(),
            tries_shortcuts: true,
            max_nodes: u64::MAX,
            unsearched: None,
        }
    }

    pub(crate) fn run(&mut self) -> Result<Vec<Move>, Halt> {
        deepen(self.ida.problem, |bound| self.iterate(bound))
    }

    fn iterate(&mut self, bound: Cost) -> Result<Option<Vec<Move>>, Halt> {
        let problem = self.ida.problem;
        if let Some(frontier) = self.frontier(bound)? {
            return Ok(problem.monitor.counted(|meter| frontier.search(bound, meter))?);
        }
        // In multi-tile moves a beam seldom finds the optimum, and it ranks only whole boards.
        let may_help = problem.rules.may_search_backward()
            || problem.rules.places_every_tile() && problem.choices.weight != Weight::ONE;
        if self.tries_shortcuts && self.algorithm.uses_beam() && may_help {
            beam::tighten(problem)?;
            if let Some(known) = problem.good_enough() {
                return Ok(Some(known));
            }
        }
        match try_restarts(&self.ida, bound)? {
            Tried::Solved(moves) => return Ok(Some(moves)),
            Tried::NoSolution => return Ok(None),
            Tried::Undecided => {}
        }
        let last_split = problem.monitor.status().state.two_ended;
        let plan = self.plan(bound)?;
        if self.tries_shortcuts && plan.backward.is_some() {
            // A search that has just turned to both ends has yet to run their wider beams.
            last_split.map_or_else(|| beam::tighten(problem), |_| Ok(()))?;
            let is_resumed = last_split.is_some_and(|split| split.bound == bound);
            let mut found = problem.good_enough();
            if found.is_none() && self.algorithm == Algorithm::Auto && !is_resumed {
                found = self.try_first_units(bound)?;
            }
            if found.is_some() {
                return Ok(found);
            }
        }
        let finished =
            problem.monitor.status().state.adopt(plan.fingerprint, plan.forward.units.len());
        if plan.method.expected_nodes >= self.max_nodes {
            self.unsearched = Some(plan);
            return Err(StopReason::Nodes.into());
        }
        self.search(&plan, finished)
    }

    /// The frontier, ready for `bound`, for as long as the search is short enough for one.
    fn frontier(&mut self, bound: Cost) -> Result<Option<&mut Frontier<'a>>, StopReason> {
        let (problem, monitor) = (self.ida.problem, self.ida.problem.monitor);
        let is_wanted = self.frontier.is_none()
            && self.algorithm == Algorithm::Auto
            && problem.choices.weight == Weight::ONE
            && (FEWEST_KERNEL_NODES..FIRST_FRONTIER_NODES).contains(&problem.expected_nodes());
        if let Some(kernel) = self.ida.kernel.filter(|kernel| is_wanted && kernel.has_bits) {
            let bytes = MAX_FRONTIER_BYTES.min(monitor.budget.memory().limit() / 8);
            let iteration = self.ida.iteration(bound, problem.automaton_depth(0));
            let frontier = Frontier::new(kernel, self.ida.tree, iteration, bytes as usize);
            self.frontier = Some((frontier, monitor.wait_for_memory(bytes)?));
        } else {
            self.frontier.take_if(|(frontier, _)| !frontier.widen());
        }
        Ok(self.frontier.as_mut().map(|(frontier, _)| frontier))
    }

    /// IDA* often ends its last iteration in the first few units, where both ends would first fill a
    /// whole filter. So `auto` tries those.
    fn try_first_units(&mut self, bound: Cost) -> Result<Option<Vec<Move>>, Halt> {
        const MAX_NODES: u64 = 100_000_000;
        let IterationPlan { method, forward: mut list, .. } = self.plan_from_start(bound)?;
        list.units
            .truncate(list.units.len() / (method.expected_nodes / MAX_NODES).max(64) as usize);
        let results = self.search_units(&method, &list.units, Finished::default(), None, |_| ())?;
        let (counts, end) = results.conclude(&list);
        self.ida.problem.monitor.status().state.best_counts += counts;
        Ok(end?)
    }

    /// Splits the iteration under way, for one end or for both.
    fn plan(&mut self, bound: Cost) -> Result<IterationPlan, Halt> {
        let (problem, state) = (self.ida.problem, self.ida.problem.monitor.state());
        if let (Algorithm::Auto, Some(begun)) = (self.algorithm, state.farthest_plan()) {
            let plan = self.plan_from_start(bound)?;
            if plan.fingerprint == begun {
                return Ok(plan);
            }
        }
        self.two_ended = TwoEnded::if_it_pays(problem, self.algorithm)?;
        let Some(search) = &self.two_ended else { return self.plan_from_start(bound) };
        let meeting = search.meeting().clone();
        problem.monitor.status().state.two_ended = Some(meeting.split);
        let (expected_nodes, automaton) =
            (meeting.expected_nodes, problem.automaton_depth(meeting.expected_nodes));
        let (backward, forward) = search.split(automaton)?;
        let method = IterationMethod {
            bound,
            expected_nodes,
            automaton,
            sums: None,
            meeting: Some(meeting),
        };
        Ok(self.sealed(method, Some(backward), forward))
    }

    fn plan_from_start(&self, bound: Cost) -> Result<IterationPlan, Halt> {
        let (problem, expected_nodes) = (self.ida.problem, self.ida.problem.expected_nodes());
        let automaton = problem.automaton_depth(expected_nodes);
        let order = match problem.choices.pruning {
            Pruning::Parent => UnitOrder::DepthFirst,
            Pruning::Automaton => UnitOrder::NearestFirst,
        };
        let sums = self.choose_sums(bound, expected_nodes)?;
        let split =
            |ida: Ida<'_>| ida.split(&ida.iteration(bound, automaton), expected_nodes, order);
        let units = self.with_sums(sums.as_deref(), split)??;
        Ok(self.sealed(
            IterationMethod { bound, expected_nodes, automaton, sums, meeting: None },
            None,
            units,
        ))
    }

    /// All the sums that the heuristic's tables fit together into.
    fn candidates(&self) -> &MaxOfSums {
        let heuristic = self.ida.problem.heuristic;
        self.candidates
            .get_or_init(|| heuristic.maximum().recombined(heuristic.goal(), heuristic.maximum()))
    }

    /// The sums for a long iteration from the start, if the heuristic has more than pay.
    fn choose_sums(&self, bound: Cost, nodes: u64) -> Result<Option<Vec<usize>>> {
        /// With 4 or 14, 5x5 boards take a fifth to a third longer.
        const COUNT: usize = 8;
        /// Choosing takes some milliseconds.
        const FEWEST_NODES: u64 = 2_000_000;
        let (problem, own) = (self.ida.problem, self.ida.problem.heuristic.maximum());
        if self.algorithm != Algorithm::Auto
            || self.ida.kernel.is_none()
            || !problem.rules.may_reflect()
            || nodes < FEWEST_NODES
            || own.added_bit_sums().count() < own.sums.len().max(COUNT + 1)
        {
            return Ok(None);
        }
        let (rules, iteration) =
            (SingleTile(problem.grid), self.ida.iteration(bound, problem.automaton_depth(0)));
        let tree = Tree::new(problem.grid, &rules, self.candidates(), problem.position)?;
        Ok(Some(best_sums((&tree, &iteration), self.candidates(), COUNT, nodes)))
    }

    /// Gives `work` the search from the start, with the chosen `sums` in the heuristic's place.
    fn with_sums<T>(&self, sums: Option<&[usize]>, work: impl FnOnce(Ida<'_>) -> T) -> Result<T> {
        let (Some(sums), problem) = (sums, self.ida.problem) else { return Ok(work(self.ida)) };
        let (rules, chosen) =
            (SingleTile(problem.grid), self.candidates().subset(problem.heuristic.goal(), sums));
        let (tree, kernel) = (
            Tree::new(problem.grid, &rules, &chosen, problem.position)?,
            Kernel::new(problem, &chosen),
        );
        Ok(work(Ida { problem, tree: &tree, kernel: Some(&kernel), weight: self.ida.weight }))
    }

    fn sealed(
        &self,
        method: IterationMethod,
        backward: Option<UnitList>,
        forward: UnitList,
    ) -> IterationPlan {
        let problem = self.ida.problem;
        let subject = (problem.monitor.status().state.subject, problem.heuristic.fingerprint());
        let filter = backward.as_ref().map(|units| units.fingerprint(&()));
        let fingerprint = forward.fingerprint(&(subject, self.ida.weight, &method, filter));
        IterationPlan { method, backward, forward, fingerprint }
    }

    /// Searches the units of `plan` that are not `finished`.
    fn search(
        &mut self,
        plan: &IterationPlan,
        finished: Finished,
    ) -> Result<Option<Vec<Move>>, Halt> {
        let (monitor, method) = (self.ida.problem.monitor, &plan.method);
        monitor.expect(method.expected_nodes.saturating_sub(finished.counts.generated));
        // Even when memory keeps its level the same, a filter is filled again for each iteration. That
        // is then a small part of the work, and other boards get the memory in between.
        let mut held = None;
        if let (Some(meeting), Some(backward)) = (&method.meeting, &plan.backward) {
            let lease = monitor.wait_for_memory(8 * meeting.split.filter_words)?;
            let mut filter =
                Filter::new(meeting.split.filter_words, plan.fingerprint, backward.units.len())?;
            self.fill(method, &backward.units, 0, &mut filter)?;
            monitor.count(filter.counts());
            held = Some((filter, lease));
        }
        let (filter, save) = (held.as_ref().map(|(filter, _)| filter), |finished| {
            monitor.advance(|state| state.finished = finished)
        });
        let results = self.search_units(method, &plan.forward.units, finished, filter, save)?;
        Ok(results.report(&plan.forward, monitor)?)
    }

    /// The search from both ends that `method` names.
    fn two_ended(&mut self, method: &IterationMethod) -> Result<Option<&TwoEnded<'a>>, Halt> {
        let Some(meeting) = &method.meeting else { return Ok(None) };
        if self.two_ended.is_none() {
            self.two_ended = Some(TwoEnded::reopen(self.ida.problem, meeting)?);
        }
        Ok(self.two_ended.as_ref())
    }

    /// Puts the boards of `units`, which are numbered from `first`, into `filter`.
    pub(crate) fn fill(
        &mut self,
        method: &IterationMethod,
        units: &[Unit],
        first: usize,
        filter: &mut Filter,
    ) -> Result<(), Halt> {
        let search = self.two_ended(method)?;
        Ok(search.map_or(Ok(()), |search| search.fill(method.automaton, units, first, filter))?)
    }

    /// Searches `units` from the start. If the method has a filter, `filter` must be the whole of it.
    pub(crate) fn search_units(
        &mut self,
        method: &IterationMethod,
        units: &[Unit],
        finished: Finished,
        filter: Option<&Filter>,
        on_finished: impl Fn(Finished) + Sync,
    ) -> Result<UnitResults, Halt> {
        if let (Some(search), Some(filter)) = (self.two_ended(method)?, filter) {
            return Ok(search.search_forward(
                method.automaton,
                units,
                finished,
                filter,
                on_finished,
            ));
        }
        Ok(self.with_sums(method.sums.as_deref(), |mut ida| {
            ida.kernel.take_if(|_| method.expected_nodes < FEWEST_KERNEL_NODES);
            let iteration = ida.iteration(method.bound, method.automaton);
            let search = |prefixes: &[Prefix], meter: &mut Meter<'_>| {
                ida.search_unit(&iteration, prefixes, meter)
            };
            run_units(units, finished, ida.problem.monitor, search, on_finished)
        })?)
    }
}
