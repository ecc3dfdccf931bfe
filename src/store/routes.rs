//! The distances of many entries of a one-bit table, without a walk to the goal for each.
//!
//! The bits along any path give the change in distance, downhill or not. So a placement follows a
//! fixed route to the goal's own cells, in whatever order the tiles arrive, and only the distance
//! of that order is found by a walk, once. A route is a third as long as a walk, and its entries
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
    /// By block: the next on the way to `home`. `None` where there is no way.
    hops: Vec<Option<(Block, Shift)>>,
    home: Block,
    /// By rank: 1 more than its distance in `home`, or 0 until that is first needed.
    distances: Vec<AtomicU16>,
}

impl Routes {
    pub(super) fn new(table: &Table) -> Self {
        let (layout, key) = (&*table.layout, table.key());
        let home = layout.block(key.pattern, key.blank);
        let (mut hops, mut depths) = (vec![None; layout.blocks()], vec![u16::MAX; layout.blocks()]);
        let mut queue = VecDeque::from([(home, key.pattern, key.blank)]);
        depths[home.index()] = 0;
        while let Some((block, cells, blank)) = queue.pop_front() {
            let (place, depth) =
                (layout.blank_place(layout.grid.outside(cells), blank), depths[block.index()]);
            for next in layout.neighbours(cells, place) {
                if depths[next.block.index()] < depth {
                    hops[block.index()] = Some((next.block, next.shift));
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
        let (shifts, payload) = (Shifts::get(), table.payload());
        let (mut entries, mut ends) = (Vec::new(), Vec::new());
        let mut found = Vec::with_capacity(starts.len());
        for batch in starts.chunks(32) {
            entries.clear();
            ends.clear();
            for &(cells, mut rank, blank) in batch {
                let (mut block, first) = (table.layout.block(cells, blank), entries.len());
                while let Some((next, shift)) = self.hops[block.index()] {
                    let entry = table.entry(block, rank);
                    prefetch(payload.as_ptr().wrapping_add((entry / 8) as usize));
                    entries.push(entry);
                    (block, rank) = (next, shifts.apply(rank, shift));
                }
                ends.push((block == self.home).then_some((first..entries.len(), rank)));
            }
            for end in ends.drain(..) {
                found.push(end.and_then(|(route, rank)| {
                    let last = HEADROOM + self.distance_at_home(table, rank)?;
                    let back = |distance, &entry| table.distance_after(entry, distance);
                    let distance = entries[route].iter().rfold(last, back).checked_sub(HEADROOM)?;
                    (distance <= table.header.maximum()).then_some(distance)
                }));
            }
        }
        found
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
