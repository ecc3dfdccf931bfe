//! A list of nodes, with each byte of a node in a row of its own.

use crate::machine::{Row, SLOTS, Simd};
use crate::puzzle::{Cost, Move};
use crate::search::tree::automaton::PruningState;

/// The nodes that one bundle takes off the list, at most. They have about twice as many children.
pub(crate) const MAX_PARENTS: usize = SLOTS / 2;

/// The part of a node that is not worked on in vectors.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Head {
    /// A leading 1, and then two bits for each of the first moves from its start.
    trail: u64,
    /// A word of the sieve's own, which a child inherits.
    pub(crate) word: u64,
    pub(crate) state: PruningState,
    pub(crate) cost: u16,
    /// The number of its start.
    pub(crate) start: u16,
}

impl Head {
    pub(crate) fn of_start(start: usize, cost: Cost, state: PruningState) -> Self {
        Self { trail: 1, word: 0, state, cost: cost as u16, start: start as u16 }
    }

    #[inline(always)]
    pub(crate) fn after(&self, step: Move, state: PruningState) -> Self {
        let longer = self.trail << 2 | step.index() as u64;
        let trail = if self.trail >> 62 == 0 { longer } else { self.trail };
        Self { trail, state, cost: self.cost + 1, ..*self }
    }

    /// Up to 31 moves from its start.
    pub(crate) fn first_moves(&self) -> Vec<Move> {
        (0..self.trail.ilog2() / 2)
            .rev()
            .map(|at| Move::from_bits(self.trail >> (2 * at)))
            .collect()
    }
}

pub(crate) struct Nodes {
    pub(crate) heads: Vec<Head>,
    /// `stride` bytes for each row, with room for a bundle after the last node.
    bytes: Vec<u8>,
    stride: usize,
    pub(crate) row_count: usize,
}

impl Nodes {
    pub(crate) fn new(row_count: usize) -> Self {
        let mut nodes = Self { heads: Vec::new(), bytes: Vec::new(), stride: 0, row_count };
        nodes.grow();
        nodes
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.heads.len()
    }

    #[cold]
    fn grow(&mut self) {
        // Rows that are a power of two apart would share the sets of a cache.
        let stride = 2 * self.stride + 9 * SLOTS;
        let mut bytes = vec![0; self.row_count * stride];
        for (row, number) in bytes.chunks_mut(stride).zip(0..) {
            row[..self.len()].copy_from_slice(&self.bytes[number * self.stride..][..self.len()]);
        }
        (self.bytes, self.stride) = (bytes, stride);
    }

    /// Each row of the parents of a bundle, which begin at `first`.
    #[inline(always)]
    pub(crate) fn parent_rows(&self, first: usize) -> impl Iterator<Item = &[u8; MAX_PARENTS]> {
        self.bytes
            .chunks_exact(self.stride)
            .map(move |row| row[first..].first_chunk().expect("there is room"))
    }

    /// Makes room in each row for a bundle of further nodes, and gives it.
    #[inline(always)]
    pub(crate) fn ends(&mut self) -> impl Iterator<Item = &mut [u8; SLOTS]> {
        let len = self.len();
        if len + 2 * SLOTS > self.stride {
            self.grow();
        }
        self.bytes
            .chunks_exact_mut(self.stride)
            .map(move |row| row[len..].first_chunk_mut().expect("there is room"))
    }

    pub(crate) fn push(&mut self, head: Head, bytes: &[u8]) {
        self.ends().zip(bytes).for_each(|(row, &byte)| row[0] = byte);
        self.heads.push(head);
    }

    /// Appends a node for each of `heads`, from the slot of `rows` that `slots` has in its place.
    #[inline(always)]
    pub(crate) fn push_slots<S: Simd>(
        &mut self,
        simd: S,
        heads: &[Head],
        rows: &[Row],
        slots: &Row,
    ) {
        for part in 0..heads.len().div_ceil(S::WIDTH).min(SLOTS / S::WIDTH) {
            let slots = slots.part(simd, part * S::WIDTH);
            for (end, row) in self.ends().zip(rows) {
                simd.store(simd.look_up(&row.0, slots), &mut end[part * S::WIDTH..]);
            }
        }
        self.heads.extend_from_slice(heads);
    }
}
