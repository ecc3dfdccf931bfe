//! Working through a stream on several threads, with the results in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::{Ending, Failure, interrupt};

/// How far the threads may run ahead of a slow item. It bounds the memory.
const WINDOW: usize = 8192;

struct Output<R, S> {
    next: usize,
    waiting: BTreeMap<usize, Ending<R>>,
    sink: S,
    failure: Option<Failure>,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Hands `sink` the result of `work` on each item, in order and as soon as its turn comes.
///
/// An error takes its turn like a result, so everything before it is delivered. After Ctrl-C no new
/// item is begun.
pub(super) fn in_order<T, R: Send>(
    threads: usize,
    items: impl Iterator<Item = Ending<T>> + Send,
    work: impl Fn(T) -> Ending<R> + Sync,
    sink: impl FnMut(R) -> Ending<()> + Send,
) -> Ending<()> {
    let mut is_over = false;
    let until_error = items.take_while(|item| !std::mem::replace(&mut is_over, item.is_err()));
    let items = Mutex::new(until_error.fuse().enumerate());
    let output = Mutex::new(Output { next: 0, waiting: BTreeMap::new(), sink, failure: None });
    let advanced = Condvar::new();
    let worker = || {
        let take = || {
            let mut items = lock(&items);
            if interrupt::is_requested() { None } else { items.next() }
        };
        while let Some((at, item)) = take() {
            let result = item.and_then(&work);
            let mut output = lock(&output);
            output.deliver(at, result);
            advanced.notify_all();
            drop(advanced.wait_while(output, |output| {
                output.waiting.len() > WINDOW && output.failure.is_none()
            }));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // With fewer threads the work still gets done.
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    lock(&output).failure.take().map_or(Ok(()), Err)
}

impl<R, S: FnMut(R) -> Ending<()>> Output<R, S> {
    fn deliver(&mut self, at: usize, result: Ending<R>) {
        self.waiting.insert(at, result);
        while self.failure.is_none()
            && let Some(result) = self.waiting.remove(&self.next)
        {
            self.next += 1;
            self.failure = result.and_then(&mut self.sink).err();
        }
        if self.failure.is_some() {
            interrupt::request();
        }
    }
}
