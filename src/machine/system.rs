//! What an operating system gives. `wasm.rs` has the same names for WebAssembly, which has none.

use std::io;
use std::path::Path;
pub(crate) use std::process::id as process_id;
pub(crate) use std::time::Instant;

pub(crate) type Pages = memmap2::MmapMut;

pub(super) fn zeroed_pages(bytes: usize) -> io::Result<Pages> {
    let pages = Pages::map_anon(bytes)?;
    #[cfg(target_os = "linux")]
    let _ = pages.advise(memmap2::Advice::HugePage);
    Ok(pages)
}

pub(super) fn spare_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    spare_of(system.available_memory(), system.total_memory(), system.used_memory())
}

/// What macOS calls available includes the active pages of other programs, which it counts as used too.
fn spare_of(available: u64, total: u64, used: u64) -> u64 {
    match available {
        0 => u64::MAX, // The system does not say.
        _ => available.min(total.saturating_sub(used)),
    }
}

/// The room on the disk of `folder`, which need not exist yet, if the system says.
pub(crate) fn free_disk(folder: &Path) -> Option<u64> {
    let folder = std::path::absolute(folder).ok()?;
    let disk = folder.ancestors().find_map(|folder| fs4::statvfs(folder).ok())?;
    // A file system in memory, or behind FUSE, may report no blocks at all and still have room.
    (disk.total_space() > 0).then(|| disk.available_space())
}

#[cfg(test)]
#[test]
fn memory_that_other_programs_use_is_not_spare() {
    let [linux, busy_mac, silent] = [spare_of(6, 16, 10), spare_of(13, 16, 14), spare_of(0, 0, 0)];
    assert_eq!([linux, busy_mac, silent], [6, 2, u64::MAX]);
}
