//! Sharing memory between the boards under way.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::machine::available_memory;

/// The memory that all searches of one budget may hold together.
#[derive(Debug)]
pub(crate) struct MemoryPool {
    pub(crate) asked: Option<u64>,
    limit: OnceLock<u64>,
    used: AtomicU64,
}

/// One search's part of a pool, until it is dropped.
pub(crate) struct Lease<'a> {
    pool: &'a MemoryPool,
    bytes: u64,
}

impl MemoryPool {
    pub(super) fn new(asked: Option<u64>) -> Self {
        Self { asked, limit: OnceLock::new(), used: AtomicU64::new(0) }
    }

    pub(crate) fn limit(&self) -> u64 {
        *self.limit.get_or_init(|| (available_memory() / 4 * 3).min(self.asked.unwrap_or(u64::MAX)))
    }

    /// What one search may plan for. It is rounded, so that plans are the same from run to run, and
    /// it does not depend on what other searches hold.
    pub(crate) fn plannable(&self) -> u64 {
        match self.limit() {
            limit if Some(limit) == self.asked => limit,
            limit => 1 << limit.max(1).ilog2(),
        }
    }

    pub(super) fn left_of_limit(&self) -> Option<u64> {
        self.asked.map(|asked| asked.saturating_sub(self.used.load(Relaxed)))
    }

    pub(crate) fn lease(&self) -> Lease<'_> {
        Lease { pool: self, bytes: 0 }
    }
}

impl Lease<'_> {
    /// Makes the lease `bytes` large, if the pool has that much.
    pub(crate) fn resize(&mut self, bytes: u64) -> bool {
        let (limit, held) = (self.pool.limit(), self.bytes);
        let resized =
            |used: u64| Some(used - held + bytes).filter(|&used| used <= limit || bytes <= held);
        let fits = self.pool.used.fetch_update(Relaxed, Relaxed, resized).is_ok();
        self.bytes = if fits { bytes } else { held };
        fits
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.bytes, Relaxed);
    }
}
