//! Thread pools that cannot deadlock with the caller's, and that work without threads.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::ThreadPoolBuilder;

/// `asked`, or the number of cores.
pub(crate) fn thread_count(asked: Option<NonZeroUsize>) -> NonZeroUsize {
    asked.or_else(|| std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
}

/// Locks `shared` even after a panic, which the thread's owner passes on anyway.
pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` with its parallel iterators on a pool of its own.
///
/// The global pool panics if its threads cannot start, and does not survive a fork. A worker of the
/// caller's pool that waited for ours would take up its other jobs, and one of those may need a
/// lock that it holds. So the caller waits for a plain thread.
pub(crate) fn with_threads<R: Send>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce() -> R + Send,
) -> R {
    let pending = Mutex::new(Some(work));
    let run = || lock(&pending).take().expect("the work is run once")();
    let in_pool = || {
        let pool = ThreadPoolBuilder::new().num_threads(thread_count(threads).get()).build();
        match pool.or_else(|_| ThreadPoolBuilder::new().num_threads(1).use_current_thread().build())
        {
            Ok(pool) => pool.install(run),
            // This thread is a pool already.
            Err(_) => run(),
        }
    };
    if rayon::current_thread_index().is_none() {
        return in_pool();
    }
    std::thread::scope(|scope| match std::thread::Builder::new().spawn_scoped(scope, in_pool) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => in_pool(),
    })
}
