//! What depends on the processor and the operating system.

mod buffer;
mod cpu;
mod memory;

pub(crate) use buffer::{Buffer, HUGE_PAGE, HugeVec, prefer_huge_pages};
pub(crate) use cpu::{prefetch, thread_count, with_best_instructions, with_threads};
pub(crate) use memory::available_memory;
