//! Working through a stream on several threads, with the results in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::machine::lock;

/// How far the threads may run ahead of a slow item. It bounds the memory.
const WINDOW: usize = 2048;

/// The results that wait for their turn.
struct Queue<R, E> {
    next: usize,
    waiting: BTreeMap<usize, Result<Vec<R>, E>>,
    weight: usize,
    /// Whether some thread is at the sink. The others leave their results to it, and work on.
    is_delivering: bool,
    failure: Option<E>,
}

/// The way from the threads to the sink.
struct Delivery<'a, R, E, S> {
    queue: Mutex<Queue<R, E>>,
    sink: Mutex<S>,
    advanced: Condvar,
    stop: &'a AtomicBool,
}

/// Sets a flag if its thread panics, so that no other waits for that thread's result.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Relaxed);
    }
}

/// Hands `sink` the results of `work` on each item, in order and as soon as their turn comes.
///
/// An error takes its turn like a result, so everything before it is delivered; then it sets `stop`.
/// Once that is set, no new item is begun.
pub(crate) fn in_order<T, R: Send, E: Send>(
    (threads, stop): (usize, &AtomicBool),
    items: impl Iterator<Item = Result<T, E>> + Send,
    work: impl Fn(T) -> Result<Vec<R>, E> + Sync,
    sink: impl FnMut(Vec<R>) -> Result<(), E> + Send,
) -> Result<(), E> {
    let mut items = items.fuse();
    let mut is_over = false;
    // The item after an error is not asked for, since a live stream may never give it.
    let until_error = std::iter::from_fn(move || {
        (!is_over).then(|| items.next())?.inspect(|item| is_over = item.is_err())
    });
    let items = Mutex::new(until_error.enumerate());
    let delivery = Delivery {
        queue: Mutex::new(Queue::new()),
        sink: Mutex::new(sink),
        advanced: Condvar::new(),
        stop,
    };
    let worker = || {
        let _guard = StopOnPanic(stop);
        let take = || {
            let mut items = lock(&items);
            if stop.load(Relaxed) { None } else { items.next() }
        };
        while let Some((at, item)) = take() {
            delivery.hand_in(at, item.and_then(&work));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // With fewer threads the work still gets done.
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    lock(&delivery.queue).failure.take().map_or(Ok(()), Err)
}

impl<R, E, S: FnMut(Vec<R>) -> Result<(), E>> Delivery<'_, R, E, S> {
    /// Takes the result of item `at`, and returns when there is room for more.
    fn hand_in(&self, at: usize, result: Result<Vec<R>, E>) {
        let mut queue = lock(&self.queue);
        queue.add(at, result);
        if !queue.is_delivering {
            queue = self.deliver(queue);
        }
        while queue.is_full() && !self.stop.load(Relaxed) {
            let waited = self.advanced.wait_timeout(queue, Duration::from_millis(50));
            queue = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Gives the sink each result whose turn has come. The queue is unlocked while the sink works.
    fn deliver<'a>(
        &'a self,
        mut queue: MutexGuard<'a, Queue<R, E>>,
    ) -> MutexGuard<'a, Queue<R, E>> {
        queue.is_delivering = true;
        while let (was_full, Some(result)) = (queue.is_full(), queue.take_next()) {
            drop(queue);
            let failure = result.and_then(&mut *lock(&self.sink)).err();
            self.stop.fetch_or(failure.is_some(), Relaxed);
            queue = lock(&self.queue);
            queue.failure = failure;
            if was_full {
                self.advanced.notify_all();
            }
        }
        queue.is_delivering = false;
        queue
    }
}

impl<R, E> Queue<R, E> {
    fn new() -> Self {
        Self { next: 0, waiting: BTreeMap::new(), weight: 0, is_delivering: false, failure: None }
    }

    fn is_full(&self) -> bool {
        self.weight > WINDOW
    }

    fn add(&mut self, at: usize, result: Result<Vec<R>, E>) {
        self.weight += result.as_ref().map_or(0, Vec::len);
        self.waiting.insert(at, result);
    }

    /// The result whose turn it is, unless one has failed.
    fn take_next(&mut self) -> Option<Result<Vec<R>, E>> {
        let result = self.waiting.remove(&self.next).filter(|_| self.failure.is_none())?;
        self.next += 1;
        self.weight -= result.as_ref().map_or(0, Vec::len);
        Some(result)
    }
}
