//! What depends on the processor and the operating system: instructions, threads, huge pages, the
//! clock and free memory. Start with `threads.rs`.

mod buffer;
mod forks;
mod memory;
mod prefetch;
mod simd;
#[cfg_attr(target_family = "wasm", path = "wasm.rs")]
mod system;
mod threads;

pub(crate) use buffer::{Buffer, HUGE_PAGE, HugeVec, prefer_huge_pages};
pub(crate) use forks::{PerProcess, get_or_make};
pub(crate) use memory::{available_memory, check_memory};
pub(crate) use prefetch::prefetch;
pub(crate) use simd::{Backend, Row, SLOTS, Simd, Slots, with_best_instructions, with_simd};
#[cfg(target_family = "wasm")]
pub use system::set_clock;
pub(crate) use system::{Instant, free_disk, process_id};
pub(crate) use threads::{lock, thread_count, with_threads};

pub(crate) const HAS_FILES: bool = !cfg!(target_family = "wasm");
