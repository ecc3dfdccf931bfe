//! The machine's limit for random reads.

use std::hint::black_box;
use std::time::Instant;

use crate::measure::median;

/// Reads a second, over all `threads`. The addresses do not depend on what is read, so the
/// processor overlaps as many misses as it can.
pub(crate) fn random_reads(megabytes: usize, threads: u64) -> f64 {
    const READS: u64 = 20_000_000;
    let mut memory = memmap2::MmapMut::map_anon(megabytes * 1_000_000).unwrap();
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    memory.fill(1);
    let memory = &memory[..];
    let read = move |seed: u64| {
        let addresses = (seed * READS..(seed + 1) * READS)
            .map(|count| count.wrapping_mul(count).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        black_box(
            addresses
                .map(|address| {
                    u64::from(memory[((u128::from(address) * memory.len() as u128) >> 64) as usize])
                })
                .sum::<u64>(),
        )
    };
    median((0..5).map(|_| {
        let began = Instant::now();
        std::thread::scope(|scope| {
            (0..threads).for_each(|seed| _ = scope.spawn(move || read(seed)))
        });
        (READS * threads) as f64 / began.elapsed().as_secs_f64()
    }))
}
