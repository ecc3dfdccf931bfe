//! Expanding a batch of nodes, stage by stage.

use super::probe::Lookup;
use super::{Kernel, Slack, Sums};
use crate::heuristic::Cursor;
use crate::machine::with_best_instructions;
use crate::pattern::{MAX_TABLE_CELLS, Shifts};
use crate::puzzle::{Cell, Move};
use crate::search::automaton::State;
use crate::search::pass::{Origin, Pass, Poll, Searched};
use crate::search::watch::{Counts, POLL_NODES};

/// The nodes expanded together: enough to overlap the misses, few enough to stay in the cache.
const BATCH: usize = 64;
const CHILDREN: usize = 4 * BATCH;
const TRAIL_MOVES: u8 = 16;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Node<const VIEWS: usize> {
    tiles: [Cell; MAX_TABLE_CELLS],
    slack: Slack,
    state: State,
    /// The first moves from the origin, two bits each.
    trail: u32,
    depth: u8,
    blank: Cell,
    cursors: [Cursor; VIEWS],
}

/// The place of a node in the pool.
type Slot = u32;

/// A child whose fate is open.
#[derive(Clone, Copy)]
struct Child {
    /// Its parent's slot, and later its own.
    slot: Slot,
    tight: Sums,
    raised: Sums,
    step: Move,
    tile: Cell,
}

pub(super) struct Expander<'k, const VIEWS: usize> {
    kernel: &'k Kernel<'k>,
    pass: &'k Pass<'k>,
    shifts: &'k Shifts,
    moves_left: u8,
    mode: u32,
    counts: Counts,
    pool: Vec<Node<VIEWS>>,
    free: Vec<Slot>,
    stack: Vec<Slot>,
    children: Box<[Child; CHILDREN]>,
    first_lookups: Box<[Lookup<'k>; CHILDREN]>,
    other_lookups: Vec<Lookup<'k>>,
}

impl<'k, const VIEWS: usize> Expander<'k, VIEWS> {
    /// The first moves of a solution below `origin`, if there is one.
    pub(super) fn search(
        kernel: &'k Kernel<'k>,
        pass: &'k Pass<'k>,
        origin: &Origin,
        (moves_left, slack): (u8, Slack),
        poll: Poll<'_>,
    ) -> Searched<Option<Vec<Move>>> {
        let root = Node {
            tiles: std::array::from_fn(|cell| origin.position.tile_at(Cell(cell as u8))),
            slack,
            state: origin.state,
            trail: 0,
            depth: 0,
            blank: origin.position.blank(),
            cursors: std::array::from_fn(|view| {
                origin.memo.get(view).map_or_else(Cursor::default, |&memo| memo.into())
            }),
        };
        let child =
            Child { slot: 0, tight: Sums(0), raised: Sums(0), step: Move::Up, tile: Cell(0) };
        let mut expander = Self {
            kernel,
            pass,
            shifts: Shifts::get(),
            moves_left,
            mode: crate::tune("MODE", 2.0) as u32,
            counts: Counts::default(),
            pool: vec![root],
            free: Vec::new(),
            stack: vec![0],
            children: Box::new([child; _]),
            first_lookups: Box::new([kernel.probes[0].idle(); _]),
            other_lookups: Vec::new(),
        };
        let end = with_best_instructions(
            #[inline(always)]
            || {
                let mut polled = 0;
                loop {
                    if let Some(goal) = expander.expand_batch() {
                        let step = |at: u8| Move::from_bits((goal.trail >> (2 * at)).into());
                        break Ok(Some((0..goal.depth.min(TRAIL_MOVES)).map(step).collect()));
                    }
                    let (fresh, is_done) =
                        (expander.counts.generated - polled, expander.stack.is_empty());
                    if is_done || fresh >= POLL_NODES {
                        polled += fresh;
                        poll(fresh)?;
                        if is_done {
                            break Ok(None);
                        }
                    }
                }
            },
        );
        Searched { counts: expander.counts, end }
    }

    /// Replaces the nodes on top of the stack by their surviving children, or finds the goal.
    #[inline(always)]
    fn expand_batch(&mut self) -> Option<Node<VIEWS>> {
        let parents = self.stack.len().saturating_sub(BATCH);
        let children = self.begin_children(parents);
        self.counts +=
            Counts { expanded: (self.stack.len() - parents) as u64, generated: children as u64 };
        self.first_lookups[..children].iter_mut().for_each(Lookup::locate);
        let survivors = self.sift(children);
        let lookups = self.create_nodes(&survivors);
        self.free.extend(self.stack.drain(parents..));
        self.other_lookups[..lookups].iter_mut().for_each(Lookup::locate);
        for lookup in &self.other_lookups[..lookups] {
            let (cursor, raised) = lookup.finish();
            let child = &mut self.children[usize::from(lookup.child) % CHILDREN];
            child.raised.0 |= raised.0;
            self.pool[child.slot as usize].cursors[usize::from(lookup.view) % VIEWS] = cursor;
        }
        self.push_survivors(&survivors)
    }

    /// Lists the children of the stack from `parents` up, and begins one lookup for each.
    #[inline(always)]
    fn begin_children(&mut self, parents: usize) -> usize {
        let mut moves = List::<(Slot, Move)>::new((0, Move::Up));
        for &slot in &self.stack[parents..] {
            let allowed = self.pool[slot as usize].state.moves();
            for step in Move::ALL {
                moves.push_if((slot, step), allowed.0 >> step.index() & 1 == 1);
            }
        }
        let (kernel, size) = (self.kernel, self.pass.size);
        for (at, &(slot, step)) in moves.items().iter().enumerate() {
            let parent = &self.pool[slot as usize];
            let from = size.step(parent.blank, step);
            let tile = parent.tiles[from.index() % MAX_TABLE_CELLS];
            let tight = parent.slack.tight();
            let sum = std::hint::select_unpredictable(tight.is_empty(), parent.slack.active, tight)
                .first();
            let view = kernel.holders[tile.index() % MAX_TABLE_CELLS][sum];
            let cursor = parent.cursors[usize::from(view) % VIEWS];
            self.first_lookups[at] = kernel.probes[usize::from(view)].begin(
                self.shifts,
                cursor,
                (from, parent.blank),
                (view, at as u16),
            );
            self.children[at] = Child { slot, tight, raised: Sums(0), step, tile };
        }
        moves.len
    }

    /// The children that their first lookup does not cut off.
    #[inline(always)]
    fn sift(&self, children: usize) -> List<u16> {
        let mut survivors = List::new(0);
        for (at, (lookup, child)) in
            self.first_lookups[..children].iter().zip(&*self.children).enumerate()
        {
            survivors.push_if(at as u16, !lookup.finish().1.meets(child.tight));
        }
        survivors
    }

    /// Gives each survivor a node, and begins the rest of its lookups. Returns their number.
    #[inline(always)]
    fn create_nodes(&mut self, survivors: &List<u16>) -> usize {
        let (kernel, size) = (self.kernel, self.pass.size);
        while self.free.len() < survivors.len {
            self.free.push(self.pool.len() as Slot);
            self.pool.push(self.pool[0]);
        }
        let most_lookups = survivors.len * kernel.maximum.sums.len();
        if self.other_lookups.len() < most_lookups {
            self.other_lookups.resize(most_lookups, self.first_lookups[0]);
        }
        let mut lookups = 0;
        let slots = self.free.len() - survivors.len;
        for (&at, &slot) in survivors.items().iter().zip(self.free[slots..].iter().rev()) {
            let child = &mut self.children[usize::from(at) % CHILDREN];
            let first = &self.first_lookups[usize::from(at) % CHILDREN];
            let Ok([parent, node]) =
                self.pool.get_disjoint_mut([child.slot as usize, slot as usize])
            else {
                unreachable!("a free slot holds no parent");
            };
            *node = *parent;
            let (from, to) = (size.step(parent.blank, child.step), parent.blank);
            node.tiles[to.index() % MAX_TABLE_CELLS] = child.tile;
            node.blank = from;
            node.state = self.pass.automaton.after(parent.state, child.step);
            node.trail = parent.trail
                | ((child.step.index() as u64) << (2 * parent.depth.min(TRAIL_MOVES))) as u32;
            node.depth = parent.depth + 1;
            (node.cursors[usize::from(first.view) % VIEWS], child.raised) = first.finish();
            child.slot = slot;

            let holders = &kernel.holders[child.tile.index() % MAX_TABLE_CELLS];
            let mut pending =
                parent.slack.active.without(kernel.probes[usize::from(first.view)].sums);
            while !pending.is_empty() {
                let view = holders[pending.first()];
                let probe = &kernel.probes[usize::from(view)];
                self.other_lookups[lookups] = probe.begin(
                    self.shifts,
                    parent.cursors[usize::from(view) % VIEWS],
                    (from, to),
                    (view, at),
                );
                lookups += 1;
                pending = pending.without(probe.sums);
            }
        }
        self.free.truncate(slots);
        lookups
    }

    #[inline(always)]
    fn push_survivors(&mut self, survivors: &List<u16>) -> Option<Node<VIEWS>> {
        let (mut kept, mut dropped) = (List::<Slot>::new(0), List::<Slot>::new(0));
        for &at in survivors.items() {
            let child = &self.children[usize::from(at) % CHILDREN];
            let node = &mut self.pool[child.slot as usize];
            let survives = !child.raised.meets(child.tight);
            // No moves are left and no sum is over its bound, so every tile is home.
            if node.depth == self.moves_left && survives {
                return Some(*node);
            }
            node.slack = node.slack.after(child.raised, self.mode);
            kept.push_if(child.slot, survives);
            dropped.push_if(child.slot, !survives);
        }
        self.stack.extend_from_slice(kept.items());
        self.free.extend_from_slice(dropped.items());
        None
    }
}

/// A list of at most one item for each child, which is filled without branches.
struct List<T> {
    items: [T; CHILDREN],
    len: usize,
}

impl<T: Copy> List<T> {
    #[inline(always)]
    fn new(filler: T) -> Self {
        Self { items: [filler; _], len: 0 }
    }

    #[inline(always)]
    fn push_if(&mut self, item: T, wanted: bool) {
        self.items[self.len % CHILDREN] = item;
        self.len += usize::from(wanted);
    }

    #[inline(always)]
    fn items(&self) -> &[T] {
        &self.items[..self.len]
    }
}
