//! One bundle: the children of the nodes on top of the stack, and their lookups.

use std::slice::SliceIndex;

use super::lookup::{Lookups, Moved, SumTables};
use super::nodes::{MAX_PARENTS, Nodes};
use crate::machine::{Backend, Row, SLOTS, Simd, Slots};
use crate::puzzle::{Cell, Grid, MAX_CELLS, Move, Position, Rules};

/// The sieve's byte for a sum that is no longer looked up.
pub(crate) const DROPPED: u8 = u8::MAX;

/// By a set of moves: their numbers, a byte each.
const LISTED_MOVES: [[u8; 4]; 16] = {
    let (mut lists, mut at) = ([[0; 4]; 16], 0);
    while at < 64 {
        let (moves, step) = (at / 4_usize, at % 4);
        lists[moves][(moves & ((1 << step) - 1)).count_ones() as usize] = step as u8;
        at += 1;
    }
    lists
};

/// The tables of a search, and where things are in its nodes. A node's bytes are the cell of each
/// tile, the residues of the tables, a byte of the sieve's for each sum, and any more of the sieve's.
pub(crate) struct NodeFormat<'h> {
    pub(crate) grid: Grid,
    pub(crate) rules: &'h dyn Rules,
    pub(crate) tables: SumTables<'h>,
    pub(crate) backend: Backend,
    pub(crate) blank_home: Cell,
    pub(crate) row_count: usize,
    pub(crate) first_sieve_row: usize,
    /// By cell, and so by tile: where its home is.
    pub(crate) homes: Coordinates,
    /// By move: what it adds to the blank's cell.
    offsets: [u8; 16],
}

/// The row and the column of some cells.
pub(crate) struct Coordinates([Row; 2]);

impl Coordinates {
    pub(crate) fn new(grid: Grid, place: impl Fn(Cell) -> Cell) -> Self {
        let mut own = Self([Row::ZERO; 2]);
        for cell in grid.cells() {
            own.0[0].0[cell.index()] = grid.row(place(cell)) as u8;
            own.0[1].0[cell.index()] = grid.column(place(cell)) as u8;
        }
        own
    }
}

impl<'h> NodeFormat<'h> {
    /// The sieve has a byte for each sum, and `more_rows`.
    pub(crate) fn new(
        rules: &'h dyn Rules,
        blank_home: Cell,
        tables: SumTables<'h>,
        backend: Backend,
        more_rows: usize,
    ) -> Self {
        let grid = tables.grid;
        let first_sieve_row = grid.cell_count() + tables.residue_bytes();
        Self {
            grid,
            rules,
            backend,
            blank_home,
            row_count: first_sieve_row + tables.sum_count() + more_rows,
            first_sieve_row,
            tables,
            homes: Coordinates::new(grid, |cell| cell),
            offsets: u128::from(grid.step_offsets()).to_le_bytes(),
        }
    }
}

/// Where the lookups of one sum stand.
#[derive(Clone, Copy, Default)]
pub(crate) struct SumSlots {
    /// The children whose lookup is not done.
    pub(crate) pending: Slots,
    pub(crate) risen: Slots,
    /// The children for which the sum may decide.
    pub(crate) tight: Slots,
}

pub(crate) struct Children<'k> {
    pub(crate) format: &'k NodeFormat<'k>,
    pub(crate) slots: Slots,
    /// Until the sieve has sifted them, the sieve's rows are those of the parents.
    pub(crate) rows: Vec<Row>,
    /// The move of the blank, and the tile that it slides.
    pub(crate) steps: Row,
    pub(crate) tile: Row,
    pub(crate) from: Row,
    pub(crate) to: Row,
    /// Where on the stack their parents begin, and how far after that each one's is.
    pub(crate) first_parent: usize,
    pub(crate) parents: Row,
    pub(crate) sums: Vec<SumSlots>,
    /// By sum: the lookups under way.
    wanted: Vec<Slots>,
    lookups: Lookups<'k>,
}

impl<'k> Children<'k> {
    pub(crate) fn new(format: &'k NodeFormat<'k>) -> Self {
        let sum_count = format.tables.sum_count();
        Self {
            format,
            slots: Slots::NONE,
            rows: vec![Row::ZERO; format.row_count],
            steps: Row::ZERO,
            tile: Row::ZERO,
            from: Row::ZERO,
            to: Row::ZERO,
            parents: Row::ZERO,
            first_parent: 0,
            sums: vec![SumSlots::default(); sum_count],
            wanted: vec![Slots::NONE; sum_count],
            lookups: Lookups::new(&format.tables, format.backend),
        }
    }

    /// Becomes the children of as many nodes from the top of `stack` as fit.
    #[inline(always)]
    pub(crate) fn generate<S: Simd>(&mut self, simd: S, stack: &Nodes) {
        let (mut parents, mut steps) = ([0; SLOTS + 4], [0; SLOTS + 4]);
        let (mut taken, mut count) = (0, 0);
        for head in stack.heads.iter().rev().take(MAX_PARENTS) {
            let moves = usize::from(head.state.moves().0);
            if count + moves.count_ones() as usize > SLOTS {
                break;
            }
            parents[count..][..4].fill(taken);
            steps[count..][..4].copy_from_slice(&LISTED_MOVES[moves]);
            (taken, count) = (taken + 1, count + moves.count_ones() as usize);
        }
        let first = stack.len() - usize::from(taken);
        self.slots = Slots::first(count);
        self.steps.0.copy_from_slice(&steps[..SLOTS]);
        self.parents.0.copy_from_slice(&parents[..SLOTS]);
        self.parents = Row::splat(simd, taken - 1).sub(simd, &self.parents);
        self.first_parent = first;
        let parents = self.parents;
        for (row, own) in stack.parent_rows(first).zip(&mut self.rows) {
            *own = parents.look_up::<S, MAX_PARENTS>(simd, row);
        }
        self.slide(simd);
        let format = self.format;
        let (rows, sieve_rows) = self.rows.split_at_mut(format.first_sieve_row);
        self.lookups.begin(simd, &self.tile, &mut rows[format.grid.cell_count()..]);
        for (sum, row) in self.sums.iter_mut().zip(sieve_rows) {
            (sum.pending, sum.risen) = (self.slots - row.holding(simd, DROPPED), Slots::NONE);
        }
    }

    #[inline(always)]
    fn slide<S: Simd>(&mut self, simd: S) {
        let (format, mut moved) = (self.format, Row::ZERO);
        let to = self.rows[format.blank_home.index()];
        let from = to.add(simd, &self.steps.look_up(simd, &format.offsets));
        for (cells, tile) in self.rows[..format.grid.cell_count()].iter_mut().zip(0..) {
            let is_moved = cells.equals(simd, &from);
            *cells = is_moved.select(simd, &to, cells);
            moved = is_moved.select(simd, &Row::splat(simd, tile), &moved);
        }
        self.rows[format.blank_home.index()] = from;
        (self.tile, self.from, self.to) = (moved, from, to);
    }

    /// The children whose tile has moved away from its place in `homes`. Tables mostly agree with
    /// that, so it tells which lookup is likely to cut a child off.
    #[inline(always)]
    pub(crate) fn moving_away<S: Simd>(&self, simd: S, homes: &Coordinates) -> Slots {
        const IS_VERTICAL: [u8; 16] = 0xff00_00ff_u128.to_le_bytes();
        let (tables, is_vertical) = (&self.format.tables, self.steps.look_up(simd, &IS_VERTICAL));
        let [rows, columns] = &self.format.homes.0;
        let place = is_vertical.select(
            simd,
            &tables.by_cell(simd, rows, &self.from),
            &tables.by_cell(simd, columns, &self.from),
        );
        let home = is_vertical.select(
            simd,
            &tables.by_cell(simd, &homes.0[0], &self.tile),
            &tables.by_cell(simd, &homes.0[1], &self.tile),
        );
        let (is_before, is_past) = (place.is_within(simd, &home), home.is_within(simd, &place));
        self.from.is_within(simd, &self.to).select(simd, &is_past, &is_before).slots(simd)
    }

    /// Notes for each sum where the sieve's byte for it is `byte`.
    #[inline(always)]
    pub(crate) fn find_tight<S: Simd>(&mut self, simd: S, byte: u8) {
        for (sum, row) in self.sums.iter_mut().zip(&self.rows[self.format.first_sieve_row..]) {
            sum.tight = row.holding(simd, byte) & self.slots;
        }
    }

    /// The children that `of` gives for any of some `sums`.
    #[inline(always)]
    pub(crate) fn any(
        &self,
        sums: impl SliceIndex<[SumSlots], Output = [SumSlots]>,
        of: impl Fn(&SumSlots) -> Slots,
    ) -> Slots {
        // `fold` would not be inlined.
        let mut any = Slots::NONE;
        for sum in &self.sums[sums] {
            any |= of(sum);
        }
        any
    }

    /// Looks each sum up where it is pending and `wanted`, by its number. Says whether it was anywhere.
    #[inline(always)]
    pub(crate) fn look_up<S: Simd>(
        &mut self,
        simd: S,
        mut wanted: impl FnMut(usize, &SumSlots) -> Slots,
    ) -> bool {
        let mut any = Slots::NONE;
        for (number, (own, sum)) in self.wanted.iter_mut().zip(&self.sums).enumerate() {
            *own = wanted(number, sum) & sum.pending;
            any |= *own;
        }
        if any.is_empty() {
            return false;
        }
        let cells = &self.rows[..self.format.grid.cell_count()];
        self.lookups.read(&Moved { cells, tile: &self.tile, blank: &self.from }, &self.wanted);
        for (number, (sum, &wanted)) in self.sums.iter_mut().zip(&self.wanted).enumerate() {
            sum.risen |= self.lookups.risen(simd, number) & wanted;
            sum.pending -= wanted;
        }
        true
    }

    /// The entries of a byte table, where it has been looked up.
    #[inline(always)]
    pub(crate) fn values(&self, sum: usize) -> Row {
        self.lookups.values(sum)
    }

    /// Brings the residues up to date, once all lookups are done.
    #[inline(always)]
    pub(crate) fn finish<S: Simd>(&mut self, simd: S) {
        let residues = &mut self.rows[self.format.grid.cell_count()..];
        for (number, sum) in self.sums.iter().enumerate() {
            self.lookups.finish(simd, (number, sum.risen), &self.tile, residues);
        }
    }

    #[inline(always)]
    pub(crate) fn step(&self, slot: usize) -> Move {
        Move::from_bits(self.steps.0[slot].into())
    }

    pub(crate) fn is_goal(&self, slot: usize) -> bool {
        let (format, mut tiles) = (self.format, [Cell(0); MAX_CELLS]);
        format
            .grid
            .cells()
            .for_each(|tile| tiles[usize::from(self.rows[tile.index()].0[slot])] = tile);
        format
            .rules
            .is_goal(&Position::from_fn(format.grid, format.blank_home, |cell| tiles[cell.index()]))
    }
}
