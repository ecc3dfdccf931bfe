//! The distances of many entries of a one-bit table, without a walk to the goal for each.
//!
//! The bits along any path give the change in distance, downhill or not. So a placement follows a
//! fixed route to the goal's own cells, in whatever order the tiles arrive, and only the distance
//! of that order is found by a walk, once. A route is shorter than a walk, and its entries
//! are known before any of them is read, so their cache misses overlap.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::Table;
use crate::machine::prefetch;
use crate::pattern::{Block, CellSet, Rank, Shift, Shifts};
use crate::puzzle::{Cell, Cost};

/// A multiple of 4 that no route can run down.
const HEADROOM: Cost = 1 << 12;

pub(super) struct Routes {
    /// By block: the next on the way to `home`, or the same block where the way ends.
    hops: Vec<(Block, Shift)>,
    home: Block,
    /// By rank: 1 more than its distance in `home`, or 0 until that is first needed.
    distances: Vec<AtomicU16>,
}

/// A placement on its route.
#[derive(Clone, Copy)]
struct Traveller {
    number: usize,
    block: Block,
    rank: Rank,
    entry: u64,
    /// Right modulo 4, and wrong by the same amount all along the route.
    distance: Cost,
}

impl Routes {
    pub(super) fn new(table: &Table) -> Self {
        let (layout, key) = (&*table.layout, table.key());
        let home = layout.block(key.pattern, key.blank);
        let ends = (0..layout.blocks() as u32).map(|block| (Block(block), Shift::default()));
        let (mut hops, mut depths) = (ends.collect::<Vec<_>>(), vec![u16::MAX; layout.blocks()]);
        let mut queue = VecDeque::from([(home, key.pattern, key.blank)]);
        depths[home.index()] = 0;
        while let Some((block, cells, blank)) = queue.pop_front() {
            let (place, depth) =
                (layout.blank_place(layout.grid.outside(cells), blank), depths[block.index()]);
            for next in layout.neighbours(cells, place) {
                if depths[next.block.index()] < depth {
                    hops[block.index()] = (next.block, next.shift);
                } else if depths[next.block.index()] == u16::MAX {
                    depths[next.block.index()] = depth + 1;
                    queue.push_back((next.block, next.cells, next.blank));
                }
            }
        }
        Self { hops, home, distances: (0..layout.orders()).map(|_| AtomicU16::new(0)).collect() }
    }

    /// `None` means that the table is wrong.
    #[inline(always)]
    pub(super) fn distances(
        &self,
        table: &Table,
        starts: &[(CellSet, Rank, Cell)],
    ) -> Vec<Option<Cost>> {
        let mut found = Vec::with_capacity(starts.len());
        for batch in starts.chunks(128) {
            let mut firsts = Vec::with_capacity(batch.len());
            for (number, &(cells, rank, blank)) in batch.iter().enumerate() {
                let distance = HEADROOM + table.congruent_distance(cells, rank, blank);
                firsts.push(Traveller {
                    number,
                    block: table.layout.block(cells, blank),
                    rank,
                    entry: 0,
                    distance,
                });
            }
            for (first, last) in firsts.iter().zip(self.travel(table, &firsts)) {
                let home =
                    (last.block == self.home).then(|| self.distance_at_home(table, last.rank));
                let distance = home
                    .flatten()
                    .and_then(|home| (home + first.distance).checked_sub(last.distance));
                found.push(distance.filter(|&distance| distance <= table.header.maximum()));
            }
        }
        found
    }

    /// Takes them all to the ends of their routes, a hop each in turn, with no branch on the data.
    #[inline(always)]
    fn travel(&self, table: &Table, firsts: &[Traveller]) -> Vec<Traveller> {
        let (shifts, mut lasts, mut moving) = (Shifts::get(), firsts.to_vec(), firsts.to_vec());
        while !moving.is_empty() {
            let mut count = 0;
            for at in 0..moving.len() {
                let before = moving[at];
                lasts[before.number] = before;
                let (block, shift) = self.hops[before.block.index()];
                let rank = shifts.apply(before.rank, shift);
                let entry = table.entry(block, rank);
                prefetch(table.payload().as_ptr().wrapping_add((entry / 8) as usize));
                moving[count] = Traveller { block, rank, entry, ..before };
                count += usize::from(block != before.block);
            }
            moving.truncate(count);
            for traveller in &mut moving {
                traveller.distance = table.distance_after(traveller.entry, traveller.distance);
            }
        }
        lasts
    }

    #[inline(always)]
    fn distance_at_home(&self, table: &Table, rank: Rank) -> Option<Cost> {
        let (known, key) = (&self.distances[rank.index()], table.key());
        Cost::from(known.load(Relaxed)).checked_sub(1).or_else(|| {
            let distance = table.distance(key.pattern, rank, key.blank).ok()?;
            known.store(distance as u16 + 1, Relaxed);
            Some(distance)
        })
    }
}
