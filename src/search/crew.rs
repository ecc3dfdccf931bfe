//! Sharing one solver's threads and memory between the boards under way.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::machine::available_memory;

/// Each board under way counts as one busy thread. A long search takes on helpers while fewer than
/// `threads` are busy, and they leave again when new boards arrive. So a batch runs a board on each
/// thread, and its last boards get them all.
#[derive(Debug)]
pub(super) struct Crew {
    threads: usize,
    busy: AtomicUsize,
}

/// One thread's membership of a crew, until it is dropped.
pub(super) struct Member<'a>(&'a Crew);

impl Crew {
    pub(super) fn new(threads: usize) -> Self {
        Self { threads, busy: AtomicUsize::new(0) }
    }

    pub(super) fn join(&self) -> Member<'_> {
        self.busy.fetch_add(1, Relaxed);
        Member(self)
    }

    pub(super) fn hire(&self) -> Option<Member<'_>> {
        let one_more = |busy: usize| (busy < self.threads).then_some(busy + 1);
        self.busy.fetch_update(Relaxed, Relaxed, one_more).ok().map(|_| Member(self))
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.busy.load(Relaxed) > self.threads
    }
}

impl Drop for Member<'_> {
    fn drop(&mut self) {
        self.0.busy.fetch_sub(1, Relaxed);
    }
}

/// The memory that all searches of one solver may hold together.
#[derive(Debug, Default)]
pub(super) struct MemoryPool {
    asked: Option<u64>,
    limit: OnceLock<u64>,
    used: AtomicU64,
}

/// One search's part of a pool, until it is dropped.
pub(super) struct Lease<'a> {
    pool: &'a MemoryPool,
    bytes: u64,
}

impl MemoryPool {
    pub(super) fn of(bytes: u64) -> Self {
        Self { asked: Some(bytes), ..Self::default() }
    }

    pub(super) fn lease(&self) -> Lease<'_> {
        Lease { pool: self, bytes: 0 }
    }
}

impl Lease<'_> {
    /// Makes the lease `bytes` large, and says whether the pool has that much.
    pub(super) fn resize(&mut self, bytes: usize) -> bool {
        let pool = self.pool;
        let limit = pool
            .limit
            .get_or_init(|| (available_memory() / 4 * 3).min(pool.asked.unwrap_or(u64::MAX)));
        let change = (bytes as u64).wrapping_sub(self.bytes);
        self.bytes = bytes as u64;
        pool.used.fetch_add(change, Relaxed).wrapping_add(change) <= *limit
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.bytes, Relaxed);
    }
}
