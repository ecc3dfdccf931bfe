//! Splitting one pass into work units, and running them on the crew.
//!
//! A unit is a few prefixes of moves: nodes that this pass keeps and an earlier pass cut off. All
//! units therefore have the same slack and comparable sizes. They are taken in a fixed order, and
//! the answer is that of the first unit with a solution, so nothing reported depends on the number
//! of threads.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use xxhash_rust::xxh3::Xxh3;

use super::crew::Crew;
use super::depth_first::{Flow, walk};
use super::pass::{Origin, Pass, Poll, Searched};
use super::watch::{Counts, Watch};
use super::{Pruning, StopReason};
use crate::heuristic::Estimator;
use crate::puzzle::{Cost, Move};

/// Most prefixes have tiny subtrees. The kernel needs several at once to fill its batches.
const PREFIXES_PER_UNIT: usize = 16;

struct Unit {
    prefixes: Vec<Vec<Move>>,
    /// The work of the split that counts if the search ends in this unit.
    split_work: Counts,
}

/// The units of one pass, which together cover it.
pub(super) struct Plan {
    units: Vec<Unit>,
    split_work: Counts,
}

/// The units that are finished without a solution: all those before `units`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(super) struct Finished {
    pub(super) units: usize,
    pub(super) counts: Counts,
}

#[derive(Default)]
struct Ledger {
    finished: Finished,
    /// Finished units that wait for earlier ones.
    ahead: BTreeMap<usize, Counts>,
    solutions: BTreeMap<usize, (Counts, Vec<Move>)>,
    abandoned: Counts,
    stop: Option<StopReason>,
}

impl Plan {
    pub(super) fn whole() -> Self {
        let split_work = Counts::default();
        Self { units: vec![Unit { prefixes: vec![Vec::new()], split_work }], split_work }
    }

    /// `earlier` must be a pass that found no solution.
    pub(super) fn split(
        pass: &Pass<'_>,
        earlier: &Pass<'_>,
        estimator: &impl Estimator,
        root: &Origin,
        pruning: Pruning,
        poll: Poll<'_>,
    ) -> Result<Self, StopReason> {
        let mut nodes = Vec::new();
        let split = walk(pass, estimator, root, poll, |visit| {
            if visit.estimate < earlier.cutoffs[visit.depth()] && !visit.is_goal() {
                return Flow::Descend;
            }
            nodes.push((visit.estimate, visit.path(), visit.counts));
            Flow::Skip
        });
        split.end?;
        let units = match pruning {
            Pruning::Parent => nodes
                .into_iter()
                .map(|(_, prefix, split_work)| Unit { prefixes: vec![prefix], split_work })
                .collect(),
            Pruning::Automaton => {
                // With the same slack, the nearer to the goal, the likelier it is to be enough.
                nodes.sort_by_key(|(estimate, ..)| *estimate);
                let prefixes = |nodes: &mut [(Cost, Vec<Move>, Counts)]| {
                    nodes.iter_mut().map(|(_, prefix, _)| std::mem::take(prefix)).collect()
                };
                nodes
                    .chunks_mut(PREFIXES_PER_UNIT)
                    .map(|nodes| Unit { prefixes: prefixes(nodes), split_work: split.counts })
                    .collect()
            }
        };
        Ok(Self { units, split_work: split.counts })
    }

    pub(super) fn unit_count(&self) -> usize {
        self.units.len()
    }

    /// Tells apart plans whose units differ, so that a checkpoint never skips the wrong ones.
    pub(super) fn fingerprint(&self, bound: Cost) -> u64 {
        let mut hash = Xxh3::with_seed(bound.into());
        for unit in &self.units {
            let bytes = unit
                .prefixes
                .iter()
                .flat_map(|prefix| prefix.iter().map(|step| step.index() as u8).chain(*b","));
            hash.update(&bytes.chain(*b";").collect::<Vec<u8>>());
        }
        hash.digest()
    }

    /// Searches the units after those `finished`. `on_finished` hears when that set grows.
    pub(super) fn run(
        &self,
        finished: Finished,
        (crew, watch): (&Crew, &Watch<'_>),
        search: impl Fn(&[Vec<Move>], Poll<'_>) -> Searched<Option<Vec<Move>>> + Sync,
        on_finished: impl Fn(Finished) + Sync,
    ) -> Searched<Option<Vec<Move>>> {
        let ledger = Mutex::new(Ledger { finished, ..Ledger::default() });
        let next = AtomicUsize::new(finished.units);
        // Units from here on are no longer wanted.
        let end = AtomicUsize::new(self.units.len());
        let work_once = || {
            let at = next.fetch_add(1, Relaxed);
            let is_wanted = || at < end.load(Relaxed);
            if !is_wanted() {
                return false;
            }
            let poll =
                |nodes| if is_wanted() { watch.poll(nodes) } else { Err(StopReason::Cancelled) };
            let searched = search(&self.units[at].prefixes, &poll);
            let mut ledger = ledger.lock().unwrap_or_else(PoisonError::into_inner);
            match searched.end {
                Ok(None) => on_finished(ledger.finish(at, searched.counts)),
                Ok(Some(moves)) => {
                    end.fetch_min(at, Relaxed);
                    ledger.solutions.insert(at, (searched.counts, moves));
                }
                Err(reason) => {
                    ledger.abandoned += searched.counts;
                    if is_wanted() {
                        end.store(0, Relaxed);
                        ledger.stop = Some(reason);
                    }
                }
            }
            true
        };
        std::thread::scope(|scope| {
            loop {
                while next.load(Relaxed) + 1 < end.load(Relaxed)
                    && let Some(member) = crew.hire()
                {
                    let help = || {
                        while !crew.is_crowded() && work_once() {}
                        drop(member);
                    };
                    if std::thread::Builder::new().spawn_scoped(scope, help).is_err() {
                        break;
                    }
                }
                if !work_once() {
                    break;
                }
            }
        });
        self.conclude(ledger.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn conclude(&self, mut ledger: Ledger) -> Searched<Option<Vec<Move>>> {
        let counts = ledger.finished.counts;
        if let Some((at, (last, moves))) = ledger.solutions.pop_first() {
            return Searched {
                counts: counts + last + self.units[at].split_work,
                end: Ok(Some(moves)),
            };
        }
        let counts = ledger
            .ahead
            .into_values()
            .fold(counts + self.split_work + ledger.abandoned, |sum, more| sum + more);
        assert!(
            ledger.stop.is_some() || ledger.finished.units == self.units.len(),
            "a unit was skipped"
        );
        Searched { counts, end: ledger.stop.map_or(Ok(None), Err) }
    }
}

impl Ledger {
    fn finish(&mut self, unit: usize, counts: Counts) -> Finished {
        self.ahead.insert(unit, counts);
        while let Some(counts) = self.ahead.remove(&self.finished.units) {
            self.finished.units += 1;
            self.finished.counts += counts;
        }
        self.finished
    }
}
