//! Expanding batches of nodes, stage by stage.

use std::hint::select_unpredictable;

use super::probe::Lookup;
use super::{Kernel, Lead, Root, Slack, Sums};
use crate::heuristic::Cursor;
use crate::machine::with_best_instructions;
use crate::pattern::{MAX_TABLE_CELLS, Shifts};
use crate::puzzle::{Cell, Move};
use crate::search::StopReason;
use crate::search::automaton::State;
use crate::search::pass::{Pass, Poll, Searched};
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
    /// The first moves from its origin, two bits each.
    trail: u32,
    origin: u8,
    depth: u8,
    moves_left: u8,
    blank: Cell,
    cursors: [Cursor; VIEWS],
}

/// The place of a node in the pool.
type Slot = u32;

/// A child that is only a move so far.
#[derive(Clone, Copy)]
struct Child {
    parent: Slot,
    tight: Sums,
    step: Move,
    tile: Cell,
    from: Cell,
    to: Cell,
}

/// A child that has passed its first lookup, and has a node.
#[derive(Clone, Copy)]
struct Survivor {
    slot: Slot,
    tight: Sums,
    raised: Sums,
    step: Move,
}

/// A list that is filled without branches.
struct List<T> {
    items: [T; CHILDREN],
    len: usize,
}

/// The lists that the stages hand on.
struct Lists<'k> {
    children: List<Child>,
    first_lookups: [Lookup<'k>; CHILDREN],
    passed: List<u16>,
    survivors: List<Survivor>,
    kept: List<Slot>,
    dropped: List<Slot>,
}

pub(super) struct Expander<'k, const VIEWS: usize> {
    kernel: &'k Kernel<'k>,
    pass: &'k Pass<'k>,
    shifts: &'k Shifts,

    counts: Counts,
    pool: Vec<Node<VIEWS>>,
    free: Vec<Slot>,
    stack: Vec<Slot>,
    parents: Vec<Slot>,
    other_lookups: Vec<Lookup<'k>>,
    other_count: usize,
}

impl<'k, const VIEWS: usize> Expander<'k, VIEWS> {
    /// The first moves of a solution below one of `roots`, if there is one.
    pub(super) fn search(
        kernel: &'k Kernel<'k>,
        pass: &'k Pass<'k>,
        roots: &[Root<'_>],
        poll: Poll<'_>,
    ) -> Searched<Option<Lead>> {
        let node = |(number, Root { origin, moves_left, slack }): (usize, &Root<'_>)| Node {
            tiles: std::array::from_fn(|cell| origin.position.tile_at(Cell(cell as u8))),
            slack: *slack,
            state: origin.state,
            trail: 0,
            origin: number as u8,
            depth: 0,
            moves_left: *moves_left,
            blank: origin.position.blank(),
            cursors: std::array::from_fn(|view| {
                origin.memo.get(view).map_or_else(Cursor::default, |&memo| memo.into())
            }),
        };
        let mut pool = Vec::with_capacity(CHILDREN);
        pool.extend(roots.iter().enumerate().map(node));
        let mut expander = Self {
            kernel,
            pass,
            shifts: Shifts::get(),
            counts: Counts::default(),
            pool,
            free: Vec::with_capacity(CHILDREN),
            stack: (0..roots.len() as Slot).rev().collect(),
            parents: Vec::with_capacity(BATCH),
            other_lookups: Vec::new(),
            other_count: 0,
        };
        let end = with_best_instructions(
            #[inline(always)]
            || expander.run(poll),
        );
        Searched { counts: expander.counts, end }
    }

    /// Two batches are under way at once, so that each has work to do while the other's entries
    /// load.
    #[inline(always)]
    fn run(&mut self, poll: Poll<'_>) -> Result<Option<Lead>, StopReason> {
        let cell = Cell(0);
        let lists = &mut Lists {
            children: List::new(Child {
                parent: 0,
                tight: Sums(0),
                step: Move::Up,
                tile: cell,
                from: cell,
                to: cell,
            }),
            first_lookups: [self.kernel.probes[0].idle(); _],
            passed: List::new(0),
            survivors: List::new(Survivor {
                slot: 0,
                tight: Sums(0),
                raised: Sums(0),
                step: Move::Up,
            }),
            kept: List::new(0),
            dropped: List::new(0),
        };
        let mut polled = 0;
        loop {
            self.list_children(lists);
            self.begin_first_lookups(lists);
            if let Some(goal) = self.settle_survivors(lists) {
                let step = |at: u8| Move::from_bits((goal.trail >> (2 * at)).into());
                let moves = (0..goal.depth.min(TRAIL_MOVES)).map(step).collect();
                return Ok(Some(Lead { origin: goal.origin.into(), moves }));
            }
            self.sift(lists);
            self.create_survivors(lists);
            let fresh = self.counts.generated - polled;
            let is_done = self.stack.is_empty() && lists.survivors.len == 0;
            if is_done || fresh >= POLL_NODES {
                polled += fresh;
                poll(fresh)?;
                if is_done {
                    return Ok(None);
                }
            }
        }
    }

    /// Takes a batch off the stack, and lists its moves.
    #[inline(always)]
    fn list_children(&mut self, lists: &mut Lists<'k>) {
        let rest = self.stack.len().saturating_sub(BATCH);
        self.parents.clear();
        self.parents.extend_from_slice(&self.stack[rest..]);
        self.stack.truncate(rest);
        let (children, mut count) = (&mut lists.children.items, 0);
        for &parent in &self.parents {
            let allowed = self.pool[parent as usize].state.moves();
            for step in Move::ALL {
                let child = &mut children[count % CHILDREN];
                (child.parent, child.step) = (parent, step);
                count += usize::from(allowed.0 >> step.index() & 1);
            }
        }
        lists.children.len = count;
        self.counts.expanded += self.parents.len() as u64;
        self.counts.generated += count as u64;
    }

    /// Begins one lookup for each child: of a sum that could cut it off, if there is one.
    #[inline(always)]
    fn begin_first_lookups(&mut self, lists: &mut Lists<'k>) {
        let (kernel, size, shifts, pool) =
            (self.kernel, self.pass.size, self.shifts, &self.pool[..]);
        let (children, lookups) = (lists.children.items_mut(), &mut lists.first_lookups);
        for (child, lookup) in children.iter_mut().zip(&mut *lookups) {
            let parent = &pool[child.parent as usize];
            (child.from, child.to) = (size.step(parent.blank, child.step), parent.blank);
            child.tile = parent.tiles[child.from.index() % MAX_TABLE_CELLS];
            child.tight = parent.slack.tight();
            let sum =
                select_unpredictable(child.tight.is_empty(), parent.slack.active, child.tight)
                    .first();
            lookup.view = kernel.holders[child.tile.index() % MAX_TABLE_CELLS][sum];
        }
        let probes = &kernel.probes[..];
        for (at, child) in children.iter().enumerate() {
            let view = lookups[at].view;
            let cursor = pool[child.parent as usize].cursors[usize::from(view) % VIEWS];
            lookups[at] =
                probes[usize::from(view)].begin(cursor, (child.from, child.to), (view, 0));
        }
        lookups[..children.len()].iter_mut().for_each(|lookup| lookup.locate(shifts));
    }

    /// Lists the children that their first lookup does not cut off.
    #[inline(always)]
    fn sift(&self, lists: &mut Lists<'k>) {
        let children = lists.first_lookups.iter().zip(lists.children.items());
        lists.passed.refill(
            children
                .zip(0..)
                .map(|((lookup, child), at)| (at, !lookup.finish().1.meets(child.tight))),
        );
    }

    /// Gives each child that passed a node, and begins the rest of its lookups.
    #[inline(always)]
    fn create_survivors(&mut self, lists: &mut Lists<'k>) {
        let (kernel, shifts, passed) = (self.kernel, self.shifts, lists.passed.items());
        while self.free.len() < passed.len() {
            self.free.push(self.pool.len() as Slot);
            self.pool.push(self.pool[0]);
        }
        let most_lookups = passed.len() * kernel.maximum.sums.len();
        if self.other_lookups.len() < most_lookups {
            self.other_lookups.resize(most_lookups, lists.first_lookups[0]);
        }
        let (pool, lookups, probes) =
            (&mut self.pool[..], &mut self.other_lookups[..], &kernel.probes[..]);
        let slots = self.free.len() - passed.len();
        let mut count = 0;
        for (number, (&at, &slot)) in passed.iter().zip(&self.free[slots..]).enumerate() {
            let (child, first) = (
                &lists.children.items[usize::from(at) % CHILDREN],
                &lists.first_lookups[usize::from(at) % CHILDREN],
            );
            let Ok([parent, node]) = pool.get_disjoint_mut([child.parent as usize, slot as usize])
            else {
                unreachable!("a free slot holds no parent");
            };
            let (cursor, raised) = first.finish();
            *node = *parent;
            node.tiles[child.to.index() % MAX_TABLE_CELLS] = child.tile;
            node.blank = child.from;
            node.trail = parent.trail
                | ((child.step.index() as u64) << (2 * parent.depth.min(TRAIL_MOVES))) as u32;
            (node.depth, node.moves_left) = (parent.depth + 1, parent.moves_left - 1);
            node.cursors[usize::from(first.view) % VIEWS] = cursor;
            self.pass.automaton.prefetch(parent.state);
            lists.survivors.items[number % CHILDREN] =
                Survivor { slot, tight: child.tight, raised, step: child.step };

            let holders = &kernel.holders[child.tile.index() % MAX_TABLE_CELLS];
            let mut pending = parent.slack.active.without(first.sums());
            while !pending.is_empty() {
                let view = holders[pending.first()];
                let probe = &probes[usize::from(view)];
                lookups[count] = probe.begin(
                    parent.cursors[usize::from(view) % VIEWS],
                    (child.from, child.to),
                    (view, number as u16),
                );

                count += 1;
                pending = pending.without(probe.sums);
            }
        }
        lookups[..count].iter_mut().for_each(|lookup| lookup.locate(shifts));
        (lists.survivors.len, self.other_count) = (passed.len(), count);
        self.free.truncate(slots);
        self.free.extend_from_slice(&self.parents);
    }

    /// Finishes the lookups of the last batch's survivors, and stacks those that still survive.
    /// Gives the goal if it is among them.
    #[inline(always)]
    fn settle_survivors(&mut self, lists: &mut Lists<'k>) -> Option<Node<VIEWS>> {
        let pool = &mut self.pool[..];

        for lookup in &self.other_lookups[..self.other_count] {
            let (cursor, raised) = lookup.finish();
            let survivor = &mut lists.survivors.items[usize::from(lookup.child) % CHILDREN];
            survivor.raised.0 |= raised.0;
            pool[survivor.slot as usize].cursors[usize::from(lookup.view) % VIEWS] = cursor;
        }
        let mut fewest_left = u8::MAX;
        for survivor in lists.survivors.items() {
            let node = &mut pool[survivor.slot as usize];
            node.state = self.pass.automaton.after(node.state, survivor.step);
            node.slack = node.slack.after(survivor.raised);
            fewest_left = fewest_left.min(node.moves_left);
        }
        let fates = || {
            lists
                .survivors
                .items()
                .iter()
                .map(|survivor| (survivor.slot, !survivor.raised.meets(survivor.tight)))
        };
        lists.kept.refill(fates());
        lists.dropped.refill(fates().map(|(slot, survives)| (slot, !survives)));
        self.stack.extend_from_slice(lists.kept.items());
        self.free.extend_from_slice(lists.dropped.items());
        if fewest_left > 0 {
            return None;
        }
        // With no moves left and no sum over the bound, every tile is home.
        lists.kept.items().iter().map(|&slot| pool[slot as usize]).find(|node| node.moves_left == 0)
    }
}

impl<T: Copy> List<T> {
    #[inline(always)]
    fn new(filler: T) -> Self {
        Self { items: [filler; _], len: 0 }
    }

    /// Replaces the items by the wanted ones of `offers`.
    #[inline(always)]
    fn refill(&mut self, offers: impl Iterator<Item = (T, bool)>) {
        let mut len = 0;
        for (item, is_wanted) in offers {
            self.items[len % CHILDREN] = item;
            len += usize::from(is_wanted);
        }
        self.len = len;
    }

    #[inline(always)]
    fn items(&self) -> &[T] {
        &self.items[..self.len]
    }

    #[inline(always)]
    fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}
