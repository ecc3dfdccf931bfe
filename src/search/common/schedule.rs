//! Running work units on a budget's threads, and adding up what they found in any order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::{Counts, Monitor, Poll, Prefix, Searched, Unit, UnitList};
use crate::machine::lock;
use crate::puzzle::Move;
use crate::search::StopReason;

/// The units that are finished without a solution: all those before `units`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Finished {
    pub(crate) units: usize,
    pub(crate) counts: Counts,
}

/// What the units of one iteration have found so far.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub(crate) finished: Finished,
    /// Runs of finished units that wait for earlier ones: their ends and their work, by start.
    ahead: BTreeMap<usize, (usize, Counts)>,
    /// The first unit that is known to have a solution, with its work.
    pub(crate) solved: Option<(usize, Counts, Prefix)>,
    abandoned: Counts,
}

impl Ledger {
    pub(crate) fn after(finished: Finished) -> Self {
        Self { finished, ..Self::default() }
    }

    /// Notes that `units` hold no solution. A repeat changes nothing.
    pub(crate) fn refute(&mut self, units: Range<usize>, counts: Counts) {
        let run = self.ahead.entry(units.start).or_default();
        *run = if units.end > run.0 { (units.end, counts) } else { *run };
        while let Some(run) =
            self.ahead.first_entry().filter(|run| *run.key() <= self.finished.units)
        {
            let (end, counts) = run.remove();
            if end > self.finished.units {
                self.finished = Finished { units: end, counts: self.finished.counts + counts };
            }
        }
    }

    pub(crate) fn solve(&mut self, unit: usize, counts: Counts, moves: Prefix) {
        if self.solved.as_ref().is_none_or(|(first, ..)| unit < *first) {
            self.solved = Some((unit, counts, moves));
        }
    }

    /// Whether no unit that is still open could change the answer.
    pub(crate) fn is_decided(&self, list: &UnitList) -> bool {
        self.finished.units >= self.solved.as_ref().map_or(list.units.len(), |(unit, ..)| *unit)
    }

    /// The iteration's result. Unless it is decided, `stop` must say why.
    pub(crate) fn conclude(
        self,
        list: &UnitList,
        stop: Option<StopReason>,
    ) -> Searched<Option<Vec<Move>>> {
        let counts = self.finished.counts;
        if let Some((at, last, moves)) = self.solved {
            return Searched {
                counts: counts + last + list.units[at].split_work,
                end: Ok(Some(moves.0)),
            };
        }
        let stop = stop.filter(|_| !self.is_decided(list));
        assert!(stop.is_some() || self.is_decided(list), "a unit was skipped");
        let ahead = self.ahead.into_values().map(|(_, counts)| counts);
        let counts = ahead.fold(counts + list.split_work + self.abandoned, |sum, more| sum + more);
        Searched { counts, end: stop.map_or(Ok(None), Err) }
    }
}

/// Searches the `units` after those `finished`, up to the first that has a solution. `on_finished`
/// hears when that set grows.
pub(crate) fn run_units(
    units: &[Unit],
    finished: Finished,
    monitor: &Monitor<'_>,
    search: impl Fn(&[Prefix], Poll<'_>) -> Searched<Option<Vec<Move>>> + Sync,
    on_finished: impl Fn(Finished) + Sync,
) -> (Ledger, Option<StopReason>) {
    let shared = Mutex::new((Ledger::after(finished), None));
    // Units from here on are no longer wanted.
    let end = AtomicUsize::new(units.len());
    monitor.budget.share(units.len() - finished.units, |number| {
        let at = finished.units + number;
        let is_wanted = || at < end.load(Relaxed);
        if !is_wanted() {
            return false;
        }
        let poll =
            |nodes| if is_wanted() { monitor.poll(nodes) } else { Err(StopReason::Cancelled) };
        let searched = match poll(0) {
            Ok(()) => search(&units[at].prefixes, &poll),
            Err(reason) => Searched { counts: Counts::default(), end: Err(reason) },
        };
        let (ledger, stop) = &mut *lock(&shared);
        match searched.end {
            Ok(None) => {
                let before = ledger.finished.units;
                ledger.refute(at..at + 1, searched.counts);
                if ledger.finished.units > before {
                    on_finished(ledger.finished);
                }
            }
            Ok(Some(moves)) => {
                end.fetch_min(at, Relaxed);
                ledger.solve(at, searched.counts, Prefix(moves));
            }
            Err(reason) => {
                ledger.abandoned += searched.counts;
                if is_wanted() {
                    end.store(0, Relaxed);
                    *stop = Some(reason);
                }
            }
        }
        true
    });
    std::mem::take(&mut *lock(&shared))
}
