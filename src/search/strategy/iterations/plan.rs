//! The plan of one iteration, and the search of its units.
//!
//! A plan says all that decides what a unit finds, so a checkpoint or another machine can go on with it.

use serde::{Deserialize, Serialize};

use super::{Deepening, FEWEST_KERNEL_NODES};
use crate::error::Result;
use crate::heuristic::MaxOfSums;
use crate::pattern::Partition;
use crate::puzzle::{Cost, Move, SingleTile};
use crate::search::choices::{Algorithm, Pruning};
use crate::search::ida::Ida;
use crate::search::kernel::Kernel;
use crate::search::run::{
    Finished, Halt, Meter, Prefix, Role, Unit, UnitList, UnitResults, run_units,
};
use crate::search::strategy::better_end::with_reversed;
use crate::search::strategy::choice::Verdict;
use crate::search::tree::automaton::AutomatonDepth;
use crate::search::tree::depth_first::Tree;
use crate::search::tree::sum_choice::best_sums;
use crate::search::tree::tailoring;
use crate::search::tree::units::UnitOrder;
use crate::search::two_ended::filter::Filter;
use crate::search::two_ended::{Meeting, TwoEnded};

/// All that a unit needs to know of its iteration.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct IterationSetup {
    pub(crate) bound: Cost,
    pub(crate) expected_nodes: u64,
    pub(super) automaton: AutomatonDepth,
    /// For a search from the start with sums that were chosen for it.
    pub(super) sums: Option<Vec<Partition>>,
    /// For a search from both ends.
    pub(crate) meeting: Option<Meeting>,
    /// For a search from the goal alone.
    pub(super) is_from_goal: bool,
}

/// One iteration, split into units.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct IterationPlan {
    pub(crate) setup: IterationSetup,
    /// The units that fill the filter, in a search from both ends.
    pub(crate) backward: Option<UnitList>,
    pub(crate) forward: UnitList,
    /// A hash of all that decides what a unit finds, the board included.
    pub(crate) fingerprint: u64,
}

impl<'a> Deepening<'a> {
    pub(super) fn plan_one_end(&self, bound: Cost) -> Result<IterationPlan, Halt> {
        let (problem, expected_nodes) = (self.ida.problem, self.ida.problem.expected_nodes());
        let automaton = problem.automaton_depth(expected_nodes);
        let order = match problem.choices.pruning {
            Pruning::Parent => UnitOrder::DepthFirst,
            Pruning::Automaton => UnitOrder::NearestFirst,
        };
        let sums = self.choose_sums(bound, expected_nodes)?;
        let split =
            |ida: Ida<'_>| ida.split(&ida.iteration(bound, automaton), expected_nodes, order);
        let is_from_goal = self.end().problem.is_reversed;
        let setup =
            IterationSetup { bound, expected_nodes, automaton, sums, meeting: None, is_from_goal };
        let units = self.with_one_end(&setup, split)??;
        Ok(self.sealed(setup, None, units))
    }

    /// All the sums that the heuristic's tables fit together into.
    fn candidates(&self) -> &MaxOfSums {
        let heuristic = self.ida.problem.heuristic;
        self.candidates
            .get_or_init(|| heuristic.maximum().recombined(heuristic.goal(), heuristic.maximum()))
    }

    /// The sums for a long iteration from the start, if the heuristic has more than pay.
    fn choose_sums(&self, bound: Cost, nodes: u64) -> Result<Option<Vec<Partition>>> {
        /// With 4 or 14, 5x5 boards take a fifth to a third longer.
        const COUNT: usize = 8;
        /// Choosing takes some milliseconds.
        const FEWEST_NODES: u64 = 2_000_000;
        let (problem, own) = (self.ida.problem, self.ida.problem.heuristic.maximum());
        if self.algorithm != Algorithm::Auto
            || self.ida.kernel.is_none()
            || !problem.rules.may_reflect()
            || nodes < FEWEST_NODES
            || own.added_bit_sums().count() < own.sums.len()
            || own.sums.len() <= COUNT && !tailoring::pays(problem)
        {
            return Ok(None);
        }
        let (rules, iteration) =
            (SingleTile(problem.grid), self.ida.iteration(bound, problem.automaton_depth(0)));
        let tree = Tree::new(problem.grid, &rules, self.candidates(), problem.position)?;
        best_sums(problem, (&tree, &iteration), self.candidates(), (Role::Alone, COUNT)).map(Some)
    }

    /// Gives `work` the search from the end of `setup`, with its sums in the heuristic's place.
    fn with_one_end<T>(
        &self,
        setup: &IterationSetup,
        work: impl FnOnce(Ida<'_>) -> T,
    ) -> Result<T> {
        let problem = self.ida.problem;
        let sums = match (&self.back, &setup.sums) {
            (Verdict::Takes(back, _), _) if setup.is_from_goal => return Ok(work(*back)),
            _ if setup.is_from_goal => {
                let open =
                    |options| problem.heuristic.build_reversed(problem.position.blank(), options);
                return with_reversed(problem, &problem.monitor.with_tables(open)?, work);
            }
            (_, Some(sums)) => sums,
            (_, None) => return Ok(work(self.ida)),
        };
        let open =
            |options| problem.heuristic.sums_of(sums, problem.position.blank_home(), &options);
        let (rules, chosen) = (SingleTile(problem.grid), problem.monitor.with_tables(open)?);
        let (tree, kernel) = (
            Tree::new(problem.grid, &rules, &chosen, problem.position)?,
            Kernel::new(problem, &chosen),
        );
        Ok(work(Ida { problem, tree: &tree, kernel: Some(&kernel), weight: self.ida.weight }))
    }

    pub(super) fn sealed(
        &self,
        setup: IterationSetup,
        backward: Option<UnitList>,
        forward: UnitList,
    ) -> IterationPlan {
        let problem = self.ida.problem;
        let subject = (problem.monitor.status().state.subject, problem.heuristic.fingerprint());
        let filter = backward.as_ref().map(|units| units.fingerprint(&()));
        let fingerprint = forward.fingerprint(&(subject, self.ida.weight, &setup, filter));
        IterationPlan { setup, backward, forward, fingerprint }
    }

    /// Searches the units of `plan`, which the state has adopted, that are not finished.
    pub(super) fn search(&mut self, plan: &IterationPlan) -> Result<Option<Vec<Move>>, Halt> {
        let (monitor, setup) = (self.ida.problem.monitor, &plan.setup);
        let finished = monitor.status().state.finished;
        monitor.expect(setup.expected_nodes.saturating_sub(finished.counts.generated));
        // Even when memory keeps its level the same, a filter is filled again for each iteration. That
        // is then a small part of the work, and other boards get the memory in between.
        let mut held = None;
        if let (Some(meeting), Some(backward)) = (&setup.meeting, &plan.backward) {
            let lease = monitor.wait_for_memory(8 * meeting.split.filter_words)?;
            let mut filter =
                Filter::new(meeting.split.filter_words, plan.fingerprint, backward.units.len())?;
            self.fill(setup, &backward.units, 0, &mut filter)?;
            monitor.count(filter.counts());
            held = Some((filter, lease));
        }
        let (filter, save) = (held.as_ref().map(|(filter, _)| filter), |finished| {
            monitor.advance(|state| state.finished = finished)
        });
        let results = self.search_units(setup, &plan.forward.units, finished, filter, save)?;
        Ok(results.report(&plan.forward, monitor)?)
    }

    /// The search from both ends that `setup` names.
    fn two_ended(&mut self, setup: &IterationSetup) -> Result<Option<&TwoEnded<'a>>, Halt> {
        let Some(meeting) = &setup.meeting else { return Ok(None) };
        if self.two_ended.is_none() {
            self.two_ended = Some(TwoEnded::reopen(self.ida.problem, meeting)?);
        }
        Ok(self.two_ended.as_ref())
    }

    /// Puts the boards of `units`, which are numbered from `first`, into `filter`.
    pub(crate) fn fill(
        &mut self,
        setup: &IterationSetup,
        units: &[Unit],
        first: usize,
        filter: &mut Filter,
    ) -> Result<(), Halt> {
        let search = self.two_ended(setup)?;
        Ok(search.map_or(Ok(()), |search| search.fill(setup.automaton, units, first, filter))?)
    }

    /// Searches `units`. In a search from both ends, `filter` must be whole.
    pub(crate) fn search_units(
        &mut self,
        setup: &IterationSetup,
        units: &[Unit],
        finished: Finished,
        filter: Option<&Filter>,
        on_finished: impl Fn(Finished) + Sync,
    ) -> Result<UnitResults, Halt> {
        if let (Some(search), Some(filter)) = (self.two_ended(setup)?, filter) {
            return Ok(search.search_forward(
                setup.automaton,
                units,
                finished,
                filter,
                on_finished,
            ));
        }
        Ok(self.with_one_end(setup, |mut ida| {
            ida.kernel.take_if(|_| setup.expected_nodes < FEWEST_KERNEL_NODES);
            let iteration = ida.iteration(setup.bound, setup.automaton);
            let search = |prefixes: &[Prefix], meter: &mut Meter<'_>| {
                let found = ida.search_unit(&iteration, prefixes, meter)?;
                Ok(found.map(|moves| ida.problem.as_forward(moves)))
            };
            run_units(units, finished, ida.problem.monitor, search, on_finished)
        })?)
    }
}
