//! The limits, the counts and the progress of a running search.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use super::decision::Method;
use super::forecast::Forecast;
use super::memory::Lease;
use super::meter::{Counts, Meter, StopReason};
use super::options::SolveOptions;
use super::outcome::Progress;
use super::state::{Measure, Prefix, SearchState};
use super::threads::Budget;
use crate::machine::{Instant, lock};
use crate::puzzle::{Cost, Move};
use crate::store::TableOptions;

/// What a search has told its monitor.
#[derive(Default)]
pub(crate) struct Status {
    pub(crate) state: SearchState,
    /// While `state` is that of a part: the whole, and the part's place in it.
    whole: Option<(SearchState, usize)>,
    /// The search that has run last.
    pub(crate) method: Option<Method>,
    /// A solution that the search does not know of, for the case that it is stopped.
    pub(crate) reserve: Option<Vec<Move>>,
    forecast: Option<Forecast>,
    /// The work of the iteration under way, as far as it has ended or been stopped.
    last_counts: Counts,
    last_report: Duration,
}

/// Shared by the threads of one search.
pub(crate) struct Monitor<'a> {
    pub(crate) options: &'a SolveOptions<'a>,
    pub(crate) budget: &'a Budget,
    pub(crate) measure: Measure<'a>,
    started: Instant,
    generated: AtomicU64,
    set_up_nanos: AtomicU64,
    building_nanos: AtomicU64,
    /// Up to this many nodes, the time limit waits for work that a checkpoint can keep.
    grace_nodes: AtomicU64,
    /// An earlier time limit, for one part of the search.
    part_end_nanos: AtomicU64,
    status: Mutex<Status>,
}

impl<'a> Monitor<'a> {
    pub(crate) fn new(
        options: &'a SolveOptions<'a>,
        budget: &'a Budget,
        measure: Measure<'a>,
    ) -> Self {
        let state = options.resume.clone().unwrap_or_default();
        Self {
            options,
            budget,
            measure,
            started: Instant::now(),
            generated: AtomicU64::new(0),
            set_up_nanos: AtomicU64::new(0),
            building_nanos: AtomicU64::new(0),
            grace_nodes: AtomicU64::new(0),
            part_end_nanos: AtomicU64::new(u64::MAX),
            status: Mutex::new(Status { state, ..Status::default() }),
        }
    }

    /// The time that counts against the limit.
    pub(crate) fn elapsed(&self) -> Duration {
        self.started
            .elapsed()
            .saturating_sub(Duration::from_nanos(self.building_nanos.load(Relaxed)))
    }

    pub(crate) fn generated(&self) -> u64 {
        self.generated.load(Relaxed)
    }

    pub(crate) fn status(&self) -> MutexGuard<'_, Status> {
        lock(&self.status)
    }

    /// The state, with the time spent up to now.
    pub(crate) fn state(&self) -> SearchState {
        SearchState { seconds: self.total_time().as_secs_f64(), ..self.status().state.clone() }
    }

    /// Runs `work` as the search of the state's part `at`, under the same limits.
    pub(crate) fn within_part<T>(&self, at: usize, work: impl FnOnce() -> T) -> T {
        let mut status = self.status();
        let part = std::mem::take(&mut status.state.parts[at]);
        status.whole = Some((std::mem::replace(&mut status.state, part), at));
        drop(status);
        let result = work();
        let status = &mut *self.status();
        if let Some((whole, at)) = status.whole.take() {
            status.state = whole.with_part(at, std::mem::take(&mut status.state), self.measure);
        }
        result
    }

    /// For a search whose state is saved: without this, set-up could use up every short run. A unit
    /// that outgrows what its whole iteration should have is not waited for.
    pub(crate) fn insist_on_progress(&self) {
        if self.options.resume.is_some() && self.options.time_limit != Some(Duration::ZERO) {
            let last = self.status().state.iterations.last().map_or(0, |last| last.generated);
            self.grace_nodes.store(last.saturating_mul(10).clamp(2_000_000, 200_000_000), Relaxed);
        }
    }

    /// Gives the counts of `work` on the caller's thread, and its result.
    pub(crate) fn metered<T>(&self, work: impl FnOnce(&mut Meter<'_>) -> T) -> (Counts, T) {
        Meter::measure(&|nodes| self.poll(nodes), work)
    }

    /// Runs `work` as a part of the iteration under way.
    pub(crate) fn counted<T>(&self, work: impl FnOnce(&mut Meter<'_>) -> T) -> T {
        let (counts, result) = self.metered(work);
        self.count(counts);
        result
    }

    pub(crate) fn count(&self, counts: Counts) {
        self.status().last_counts += counts;
    }

    /// The work of this call and of those that it goes on from.
    pub(crate) fn counts(&self) -> Counts {
        let status = self.status();
        status.state.earlier_counts() + status.last_counts
    }

    fn end_iteration(&self) -> Counts {
        let mut status = self.status();
        status.forecast = None;
        std::mem::take(&mut status.last_counts)
    }

    /// Notes that the iteration under way has found nothing.
    pub(crate) fn refute(&self, next_bound: Cost) {
        let counts = self.end_iteration();
        self.advance(|state| state.refute(counts, next_bound));
    }

    /// Notes that it has found `moves`.
    pub(crate) fn keep_solution(&self, moves: Vec<Move>) {
        let counts = self.end_iteration();
        self.advance(|state| state.solve(counts, moves));
    }

    /// Changes the state by work that is done for good.
    pub(crate) fn advance(&self, change: impl FnOnce(&mut SearchState)) {
        change(&mut self.status().state);
        self.grace_nodes.store(0, Relaxed);
    }

    pub(crate) fn lower_bound(&self) -> Cost {
        self.status().state.bound
    }

    pub(crate) fn best_length(&self) -> Option<Cost> {
        self.status().state.best.as_ref().map(|best| self.measure.of(&best.0))
    }

    pub(crate) fn best(&self) -> Option<Vec<Move>> {
        self.status().state.best.clone().map(|best| best.0)
    }

    /// Keeps `moves` if they are the shortest solution so far.
    pub(crate) fn offer(&self, moves: Vec<Move>) {
        if self.best_length().is_none_or(|best| self.measure.of(&moves) < best) {
            self.status().state.best = Some(Prefix(moves));
        }
    }

    pub(crate) fn has_solution(&self) -> bool {
        let status = self.status();
        status.state.best.is_some() || status.reserve.is_some()
    }

    pub(crate) fn offer_reserve(&self) {
        let reserve = self.status().reserve.take();
        reserve.into_iter().for_each(|moves| self.offer(moves));
    }

    /// Runs work that is done once for all searches, and would be unfair to report as this one's.
    pub(crate) fn off_the_clock<T>(&self, work: impl FnOnce() -> T) -> T {
        timed(&self.set_up_nanos, work)
    }

    /// Runs `work` as if the time limit were `end`.
    pub(crate) fn until<T>(&self, end: Duration, work: impl FnOnce() -> T) -> T {
        self.part_end_nanos.store(u64::try_from(end.as_nanos()).unwrap_or(u64::MAX), Relaxed);
        let result = work();
        self.part_end_nanos.store(u64::MAX, Relaxed);
        self.grace_nodes.store(0, Relaxed);
        result
    }

    fn is_out_of_time(&self) -> bool {
        let part_end = Some(self.part_end_nanos.load(Relaxed)).filter(|&end| end < u64::MAX);
        let limit =
            self.options.time_limit.filter(|_| self.generated() >= self.grace_nodes.load(Relaxed));
        part_end.map(Duration::from_nanos).or(limit).is_some_and(|end| self.elapsed() >= end)
    }

    /// Opens further tables. Like the first ones, they do not count against the time limit.
    pub(crate) fn with_tables<T>(&self, open: impl FnOnce(TableOptions<'a>) -> T) -> T {
        let mut options = self.options.tables.clone();
        options.cancel = self.options.cancel;
        self.outside_the_limit(|| self.budget.for_tables(options, open))
    }

    pub(crate) fn outside_the_limit<T>(&self, build: impl FnOnce() -> T) -> T {
        timed(&self.building_nanos, build)
    }

    /// Waits until the other boards have left `bytes` free, which must be within the pool's limit.
    pub(crate) fn wait_for_memory(&self, bytes: u64) -> Result<Lease<'a>, StopReason> {
        let mut lease = self.budget.memory().lease();
        while !lease.resize(bytes) {
            self.poll(0)?;
            if bytes > self.budget.memory().limit() {
                return Err(StopReason::Memory);
            }
            self.budget.while_idle(|| std::thread::sleep(Duration::from_millis(50)));
        }
        Ok(lease)
    }

    /// The time of this call and of those that it goes on from.
    pub(crate) fn total_time(&self) -> Duration {
        let earlier = self.options.resume.as_ref().map_or(0.0, |state| state.seconds);
        let own =
            self.elapsed().saturating_sub(Duration::from_nanos(self.set_up_nanos.load(Relaxed)));
        own.saturating_add(Duration::try_from_secs_f64(earlier).unwrap_or_default())
    }

    /// Takes note of `nodes` more, and says whether to go on.
    pub(crate) fn poll(&self, nodes: u64) -> Result<(), StopReason> {
        let options = self.options;
        let generated = self.generated.fetch_add(nodes, Relaxed) + nodes;
        if options.cancel.is_some_and(|flag| flag.load(Relaxed)) {
            return Err(StopReason::Cancelled);
        } else if options.node_limit.is_some_and(|limit| generated >= limit) {
            return Err(StopReason::Nodes);
        } else if self.is_out_of_time() {
            return Err(StopReason::Time);
        }
        if let Some(report) = &options.progress
            && let Some(progress) = self.progress_if_due(generated)
        {
            report(&progress);
        }
        Ok(())
    }

    fn progress_if_due(&self, generated: u64) -> Option<Progress> {
        const INTERVAL: Duration = Duration::from_millis(200);
        let elapsed = self.elapsed();
        let mut status = self.status.try_lock().ok()?;
        if elapsed < status.last_report + INTERVAL {
            return None;
        }
        status.last_report = elapsed;
        let iteration_left = status.forecast.and_then(|own| own.time_left(elapsed, generated));
        let reserve = status.reserve.as_ref().map(|moves| self.measure.of(moves));
        let (own, seconds) = (status.state.clone(), self.total_time().as_secs_f64());
        let state = match status.whole.clone() {
            Some((whole, at)) => whole.with_part(at, own, self.measure),
            None => own,
        };
        drop(status);
        Some(Progress {
            lower_bound: state.bound,
            generated,
            elapsed,
            iteration_left,
            best_length: state.best.as_ref().map(|best| self.measure.of(&best.0)).or(reserve),
            state: SearchState { seconds, ..state },
        })
    }

    /// Notes that the iteration under way has about `nodes` more to go.
    pub(crate) fn expect(&self, nodes: u64) {
        self.status().forecast = Some(Forecast::new(self.elapsed(), self.generated(), nodes));
    }
}

fn timed<T>(nanos: &AtomicU64, work: impl FnOnce() -> T) -> T {
    let began = Instant::now();
    let result = work();
    nanos.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
    result
}
