//! Large zeroed allocations.

use std::ops::{Deref, DerefMut};

use memmap2::{Mmap, MmapMut};

use crate::error::{Error, ErrorKind, Result};
use crate::wording;

/// Zeroed, page-aligned bytes that take memory only once touched, on huge pages where the system
/// has them. Unlike a `Vec`, it reports a failed allocation.
pub(crate) struct Buffer {
    map: MmapMut,
    len: usize,
}

impl Buffer {
    pub(crate) fn zeroed(bytes: u64) -> Result<Self> {
        let refused = |cause: &dyn std::fmt::Display| {
            let message = format!("cannot allocate {}: {cause}", wording::bytes(bytes));
            Error::new(ErrorKind::TooLarge, message)
        };
        let len = usize::try_from(bytes).map_err(|cause| refused(&cause))?;
        let map = MmapMut::map_anon(len.max(1)).map_err(|cause| refused(&cause))?;
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self { map, len })
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.map[..self.len]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.map[..self.len]
    }
}

/// Asks for a mapped file to be cached in huge pages. A refusal costs only speed.
pub(crate) fn prefer_huge_pages(map: &Mmap) {
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    let _ = map;
}
