//! One iteration from both ends: its units, filling its filter, and searching through it.

use std::sync::Arc;

use super::choice::{SweepSize, level_sizes};
use super::direction::Direction;
use super::sides::Candidates;
use super::waste::Sweep;
use super::{Filter, Meeting, Sides};
use crate::puzzle::{Cost, Move, Size};
use crate::search::common::{
    Automaton, Counts, Finished, Halt, Lease, Ledger, Monitor, Origin, Poll, Prefix, SearchState,
    Task, Unit, UnitList, run_units,
};
use crate::search::deepening::mirrored_first_moves;
use crate::search::{Pruning, StopReason};

/// The two searches of one iteration.
pub(crate) struct TwoEnded<'a> {
    size: Size,
    pruning: Pruning,
    monitor: &'a Monitor<'a>,
    sides: Sides,
    forward: Direction,
    backward: Direction,
    skipped_first_moves: Vec<Move>,
}

/// A filter within the budget's memory.
pub(crate) struct HeldFilter<'a> {
    pub(crate) filter: Filter,

    _lease: Lease<'a>,
}

impl<'a> TwoEnded<'a> {
    /// With the sums that suit the iteration under way.
    pub(super) fn open<E>(task: &'a Task<'a, E>, state: &SearchState) -> Result<Self, Halt> {
        let candidates = Candidates::open(task)?;
        Self::new(task, &candidates, candidates.choose(task, state)?)
    }

    /// With the sums that a plan has chosen.
    pub(crate) fn reopen<E>(task: &'a Task<'a, E>, sides: &Sides) -> Result<Self, Halt> {
        Self::new(task, &Candidates::open(task)?, sides.clone())
    }

    fn new<E>(task: &'a Task<'a, E>, candidates: &Candidates, sides: Sides) -> Result<Self, Halt> {
        let [forward, backward] = candidates.directions(task, &sides)?;
        let skipped_first_moves =
            mirrored_first_moves(task).filter(|_| task.pruning == Pruning::Automaton).collect();
        Ok(Self {
            size: task.size,
            pruning: task.pruning,
            monitor: task.monitor,
            sides,
            forward,
            backward,
            skipped_first_moves,
        })
    }

    pub(crate) fn sides(&self) -> &Sides {
        &self.sides
    }

    fn total_waste(&self, bound: Cost) -> Cost {
        self.forward.total_waste(&self.backward, bound)
    }

    fn automaton(&self, nodes: u64) -> Arc<Automaton> {
        self.monitor.off_the_clock(|| Automaton::for_search(self.size, self.pruning, nodes))
    }

    fn forward_root(&self, automaton: &Automaton) -> Origin {
        let root = self.forward.root(automaton);
        Origin {
            state: self
                .skipped_first_moves
                .iter()
                .fold(root.state, |state, &step| state.without(step)),
            ..root
        }
    }

    /// The meeting of the iteration under way, and its expected nodes.
    pub(crate) fn choose_meeting(&self, state: &SearchState) -> (Meeting, u64) {
        /// Well below what a thread puts into a filter in a second.
        const BOARDS_PER_SECOND: f64 = 3e6;
        let (total, expected) = (self.total_waste(state.bound), state.expected_nodes());
        let (automaton, per_stratum) =
            (self.automaton(expected), (expected / 1_000_000).clamp(6, 200) as usize);
        let sizes = [&self.forward, &self.backward]
            .map(|direction| level_sizes(direction, &automaton, total / 2 + 1, per_stratum));
        let (options, most_bytes) =
            (self.monitor.options, self.monitor.budget.memory().plannable());
        // A checkpoint does not hold the filter, so each short run must have time to fill it again.
        let run_time = options.time_limit.filter(|_| options.resume.is_some());
        let most_boards =
            run_time.map_or(f64::MAX, |limit| limit.as_secs_f64() * BOARDS_PER_SECOND);
        let under_way = state.two_ended.filter(|split| {
            split.bound == state.bound
                && state.finished.units > 0
                && split.filter_words <= most_bytes / 8
        });
        let split = under_way.unwrap_or_else(|| {
            Meeting::best_split(state.bound, total, &sizes, (most_bytes, most_boards))
        });
        let meeting = Meeting::new(split, total, &sizes);
        (meeting, meeting.forward.nodes.saturating_add(meeting.backward.nodes))
    }

    /// The units from the goal, and those from the start.
    pub(crate) fn split(&self, meeting: Meeting) -> Result<(UnitList, UnitList), StopReason> {
        let units =
            |direction: &Direction, size: SweepSize, root: &dyn Fn(&Automaton) -> Origin| {
                let Some(level) = size.unit_level else {
                    return Ok(UnitList::whole());
                };
                // A move adds at most 2 to the waste.
                let automaton = self.automaton(size.nodes);
                let [kept, earlier] =
                    [level + 2, level].map(|waste| direction.iteration(&automaton, waste));
                let poll = |nodes| self.monitor.poll(nodes);
                UnitList::split(
                    &kept,
                    &earlier.cutoffs,
                    direction,
                    &root(&automaton),
                    Pruning::Automaton,
                    &poll,
                )
            };
        let mut backward =
            units(&self.backward, meeting.backward, &|automaton| self.backward.root(automaton))?;
        if meeting.backward.unit_level.is_some() {
            // The empty prefix stands for the boards above the others.
            backward.units.extend(UnitList::whole().units);
        }
        Ok((
            backward,
            units(&self.forward, meeting.forward, &|automaton| self.forward_root(automaton))?,
        ))
    }

    /// The filter of `meeting`, filled. Even when memory keeps its level the same, it is filled again
    /// for each iteration: that is then a small part of the work, and other boards get the memory in
    /// between.
    pub(crate) fn filled(
        &self,
        meeting: Meeting,
        backward: &UnitList,
    ) -> Result<HeldFilter<'a>, Halt> {
        let lease = self.monitor.wait_for_memory(8 * meeting.split.filter_words)?;
        let mut filter = Filter::new(meeting.split.filter_words, 0, backward.units.len())?;
        self.fill(meeting, &backward.units, 0, &mut filter)?;
        Ok(HeldFilter { filter, _lease: lease })
    }

    /// Puts the boards of `units`, which are numbered from `first`, into `filter`.
    pub(crate) fn fill(
        &self,
        meeting: Meeting,
        units: &[Unit],
        first: usize,
        filter: &mut Filter,
    ) -> Result<(), StopReason> {
        let (direction, automaton) = (&self.backward, self.automaton(meeting.backward.nodes));
        let sweep = Sweep::new(
            self.size,
            direction,
            direction.iteration(&automaton, 0),
            filter.words_mut(),
        );
        let root = direction.root(&automaton);
        let fill = |prefixes: &[Prefix], poll: Poll<'_>| {
            let top_level = meeting.backward.unit_level.filter(|_| prefixes == [Prefix::default()]);
            let origins = root.after_each(&sweep.iteration, direction, prefixes);
            sweep.fill(&origins, top_level.unwrap_or(meeting.split.level), poll).map(|()| None)
        };
        let (ledger, stop) = run_units(units, Finished::default(), self.monitor, fill, |_| ());
        let counts: Counts = ledger.finished.counts;
        stop.map_or(Ok(()), Err)?;
        filter.note_filled(first..first + units.len(), counts);
        Ok(())
    }

    /// Searches `units` from the start, through a complete filter.
    pub(crate) fn search_forward(
        &self,
        meeting: Meeting,
        units: &[Unit],
        finished: Finished,
        filter: &Filter,
        on_finished: impl Fn(Finished) + Sync,
    ) -> (Ledger, Option<StopReason>) {
        let (direction, automaton) = (&self.forward, self.automaton(meeting.forward.nodes));
        let sweep =
            Sweep::new(self.size, direction, direction.iteration(&automaton, 0), filter.words());
        let (root, bound) = (self.forward_root(&automaton), meeting.split.bound);
        let most_waste = self.total_waste(bound) as i16 - meeting.split.level as i16 - 1;
        let search = |prefixes: &[Prefix], poll: Poll<'_>| {
            sweep.first_solution(
                &root.after_each(&sweep.iteration, direction, prefixes),
                most_waste,
                bound,
                poll,
            )
        };
        run_units(units, finished, self.monitor, search, on_finished)
    }
}
