//! The first iterations of a search, each going on from the *frontier*: the nodes that have a child
//! that the last iteration cut off.
//!
//! A short IDA* has too few nodes at a time to fill the bundles. A frontier is wide from the start,
//! no node is generated a third time, and the last iteration can begin with the nodes that are
//! nearest the goal.

use std::cell::Cell;

use super::bound::WithinBound;
use super::children::Children;
use super::iteration::Kernel;
use super::nodes::{Head, MAX_PARENTS, Nodes};
use super::stack_search::{Sieve, StackSearch};
use crate::machine::{Simd, Slots, with_best_instructions};
use crate::puzzle::{Cost, Move};
use crate::search::choices::Weight;
use crate::search::run::{Meter, StopReason};
use crate::search::tree::depth_first::{DepthFirst, Iteration, Node};

/// The byte of a tight sum in the first iteration. It falls by 1 with each further one, so that the
/// nodes that are kept need no change.
const FIRST_TIGHT: u8 = 64;
/// About how many times more nodes the next iteration has.
const GROWTH: usize = 6;

/// A search that keeps the nodes where it was cut off.
pub(crate) struct Frontier<'k> {
    kernel: &'k Kernel<'k>,
    tree: &'k dyn DepthFirst,
    root: [Node; 1],
    stack_search: StackSearch<'k, Resuming>,
}

/// Nodes in blocks, each with room for the parents of one bundle.
#[derive(Default)]
struct Blocks {
    heads: Vec<Head>,
    rows: Vec<[u8; MAX_PARENTS]>,
}

thread_local! {
    /// The room of this thread's last frontier. Under some allocators' settings, as on a Dask worker,
    /// fresh pages for each board would take almost as long as its search.
    static SPARE: Cell<[Blocks; 2]> = Cell::default();
}

impl Blocks {
    /// No memory limit counts spare room, so little is kept.
    fn take_spare(&mut self) -> Self {
        const MOST_BYTES: usize = 1 << 20;
        self.clear();
        self.heads.shrink_to(MOST_BYTES / size_of::<Head>());
        self.rows.shrink_to(2 * MOST_BYTES / MAX_PARENTS);
        std::mem::take(self)
    }

    fn clear(&mut self) {
        self.heads.clear();
        self.rows.clear();
    }
}

/// Keeps the nodes within a bound, and takes up those where the last bound cut off.
struct Resuming {
    within: WithinBound,
    /// The nodes that this iteration has expanded, with the moves that were cut off. Once there are
    /// `max_nodes`, no more are noted, and there is no further iteration.
    expanded: Blocks,
    max_nodes: usize,
    /// Those of the last iteration, and the places of those that are not yet taken up, the best last.
    waiting: Blocks,
    order: Vec<u32>,
}

impl Drop for Resuming {
    fn drop(&mut self) {
        let spare = [self.expanded.take_spare(), self.waiting.take_spare()];
        // A thread that is ending has no use for it.
        let _ = SPARE.try_with(|own| own.set(spare));
    }
}

impl Sieve for Resuming {
    #[inline(always)]
    fn refill(&mut self, stack: &mut Nodes) {
        let count = MAX_PARENTS.saturating_sub(stack.len()).min(self.order.len());
        if count == 0 {
            return;
        }
        let (rest, mut offsets) = (self.order.len() - count, [0; MAX_PARENTS]);
        for (offset, &place) in offsets.iter_mut().zip(&self.order[rest..]) {
            let (block, within) = (place as usize / MAX_PARENTS, place as usize % MAX_PARENTS);
            *offset = block * MAX_PARENTS * stack.row_count + within;
        }
        for (row, end) in stack.ends().enumerate() {
            let bytes = self.waiting.rows[row..].as_flattened();
            (0..count).for_each(|at| end[at] = bytes[offsets[at]]);
        }
        stack
            .heads
            .extend(self.order.drain(rest..).map(|place| self.waiting.heads[place as usize]));
    }

    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, children: &mut Children<'_>, stack: &Nodes) -> Slots {
        let (kept, Blocks { heads, rows }) =
            (self.within.sift(simd, children, stack), &mut self.expanded);
        let (first_head, first_row) = (heads.len(), rows.len());
        if first_head < self.max_nodes {
            heads.extend_from_slice(&stack.heads[children.first_parent..]);
            heads.resize(first_head + MAX_PARENTS, Head::default());
            rows.resize(first_row + stack.row_count, [0; _]);
            for (own, row) in
                rows[first_row..].iter_mut().zip(stack.parent_rows(children.first_parent))
            {
                *own = *row;
            }
            for slot in kept {
                let state = &mut heads[first_head + usize::from(children.parents.0[slot])].state;
                *state = state.without(children.step(slot));
            }
        }
        kept
    }

    /// A node's word holds its last 32 moves. With the first 31, they spare most boards a second search.
    #[inline(always)]
    fn keep(&mut self, head: &mut Head, children: &Children<'_>, slot: usize) {
        head.word = head.word << 2 | u64::from(children.steps.0[slot]);
    }

    fn moves_to(&self, goal: &Head) -> Vec<Move> {
        let mut moves = goal.first_moves();
        let rest = Some(usize::from(goal.cost) - moves.len()).filter(|&rest| rest <= 32);
        moves.extend((0..rest.unwrap_or(0)).rev().map(|at| Move::from_bits(goal.word >> (2 * at))));
        moves
    }
}

impl<'k> Frontier<'k> {
    /// For the iterations from `first` on, in about `bytes` of memory. `tree` must be that of the
    /// kernel's heuristic.
    pub(crate) fn new(
        kernel: &'k Kernel<'k>,
        tree: &'k dyn DepthFirst,
        first: Iteration,
        bytes: usize,
    ) -> Self {
        let (row_count, root) = (kernel.format.row_count, [tree.node(&first, Vec::new())]);
        let max_nodes = bytes / (row_count + size_of::<Head>());
        let [expanded, waiting] = SPARE.try_with(Cell::take).unwrap_or_default();
        // It lives through later bounds, so it drops fewer sums.
        let within = WithinBound { tight: FIRST_TIGHT, near: 0, spare: 3 };
        let sieve = Resuming { within, expanded, max_nodes, waiting, order: Vec::new() };
        let mut stack_search = StackSearch::new(&kernel.format, first.automaton, sieve);
        kernel.push_slacks(&mut stack_search, (within, first.bound), &root);
        Self { kernel, tree, root, stack_search }
    }

    /// The solution of the iteration under way, if it has one.
    pub(crate) fn search(
        &mut self,
        bound: Cost,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vec<Move>>, StopReason> {
        let Some(opening) = self.stack_search.run(bound, meter)? else { return Ok(None) };
        if let Some(moves) = opening.whole(bound) {
            return Ok(Some(moves));
        }
        let iteration = Iteration::new(self.stack_search.automaton.clone(), bound, Weight::ONE);
        let search =
            |starts: &[Node], meter: &mut Meter<'_>| self.kernel.search(&iteration, starts, meter);
        Ok(Some(opening.completed(
            self.kernel.format.rules,
            (self.tree, &iteration),
            &self.root,
            search,
        )))
    }

    /// Gets ready for the next bound, unless that would take too much memory.
    pub(crate) fn widen(&mut self) -> bool {
        let (sieve, format) = (&mut self.stack_search.sieve, &self.kernel.format);
        if GROWTH * sieve.expanded.heads.len() >= sieve.max_nodes || sieve.within.tight == 0 {
            return false;
        }
        std::mem::swap(&mut sieve.waiting, &mut sieve.expanded);
        sieve.expanded.clear();
        // Room to spare costs nothing until it is used, and saves a copy.
        sieve.expanded.heads.reserve(2 * GROWTH * sieve.waiting.heads.len());
        sieve.expanded.rows.reserve(2 * GROWTH * sieve.waiting.rows.len());
        // A deep node has few moves to go, and one with few tight sums is likely to pass them all.
        let (Blocks { heads, rows }, tight) = (&sieve.waiting, sieve.within.tight);
        let mut keys = vec![0; heads.len()];
        with_best_instructions(
            #[inline(always)]
            || {
                let blocks =
                    heads.as_chunks::<MAX_PARENTS>().0.iter().zip(rows.chunks(format.row_count));
                for (keys, (heads, rows)) in
                    keys.as_chunks_mut::<MAX_PARENTS>().0.iter_mut().zip(blocks)
                {
                    let mut loose = [1_u8; MAX_PARENTS];
                    for slacks in &rows[format.first_sieve_row..] {
                        (0..MAX_PARENTS).for_each(|at| loose[at] += u8::from(slacks[at] != tight));
                    }
                    for at in 0..MAX_PARENTS {
                        let key = 2 * heads[at].cost.min(512) + u16::from(loose[at]);
                        keys[at] = key * u16::from(heads[at].state.moves().0 != 0);
                    }
                }
            },
        );
        (sieve.order, sieve.within.tight) = (sorted_places(&keys), tight - 1);
        true
    }
}

/// The places of the keys that are not 0, by rising key, and the first of equal keys last.
fn sorted_places(keys: &[u16]) -> Vec<u32> {
    let mut starts = vec![0_u32; usize::from(keys.iter().fold(0, |most, &key| most.max(key))) + 2];
    keys.iter().for_each(|&key| starts[usize::from(key) + 1] += 1);
    (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    let (mut order, zeros) = (vec![0; keys.len()], starts[1] as usize);
    for (place, &key) in keys.iter().enumerate().rev() {
        order[starts[usize::from(key)] as usize] = place as u32;
        starts[usize::from(key)] += 1;
    }
    order.drain(..zeros);
    order
}
