//! The sums that a beam reads, and their lookups for a bundle of children.

use crate::error::Result;
use crate::heuristic::{MaxOfSums, OrientedTable};
use crate::machine::{Backend, Row, SLOTS, Slots, with_simd};
use crate::puzzle::{Cost, Grid, Position, Slide};
use crate::search::kernel::lookup::{Lookups, Moved, SumTables};

/// A wider beam gains more from the same time than further sums do.
const MAX_SUMS: usize = 4;

/// As in [`SumTables`], a byte for every four terms.
pub(super) type Residues = [u8; 16];

/// The sums that a beam reads.
pub(super) struct Sums<'h> {
    tables: SumTables<'h>,
    terms: Vec<&'h OrientedTable>,
}

/// One thread's lookups, with the rows that they read.
pub(super) struct Reader<'s> {
    lookups: Lookups<'s>,
    cells: Vec<Row>,
    residues: Vec<Row>,
    sum_count: usize,
}

impl<'h> Sums<'h> {
    /// The first few sums of `maximum` that suit a beam.
    pub(super) fn new(maximum: Option<&'h MaxOfSums>, grid: Grid) -> Self {
        let mut own = Self { tables: SumTables::new(grid), terms: Vec::new() };
        let Some(maximum) = maximum else { return own };
        for sum in maximum.added_bit_sums() {
            let bytes = own.tables.residue_bytes() + maximum.sums[sum].len().div_ceil(4);
            if own.count() < MAX_SUMS && bytes <= size_of::<Residues>() {
                own.tables.add(maximum.terms(sum), |tile| tile);
                own.terms.extend(maximum.terms(sum));
            }
        }
        own
    }

    pub(super) fn count(&self) -> usize {
        self.tables.sum_count()
    }

    /// The total of all sums, and the residues that a [`Reader`] goes on from.
    pub(super) fn start(&self, position: &Position) -> Result<(Cost, Residues)> {
        let values = self.terms.iter().map(|term| Ok(term.start(position)?.distance.into()));
        let (values, mut residues) = (values.collect::<Result<Vec<Cost>>>()?, Residues::default());
        self.tables.set_residues(values.iter().copied(), &mut residues);
        Ok((values.iter().sum(), residues))
    }

    pub(super) fn reader(&self, grid: Grid) -> Option<Reader<'_>> {
        (self.count() > 0).then(|| Reader {
            lookups: Lookups::new(&self.tables, Backend::best()),
            cells: vec![Row::ZERO; grid.cell_count()],
            residues: vec![Row::ZERO; self.tables.residue_bytes()],
            sum_count: self.count(),
        })
    }
}

impl Reader<'_> {
    /// Looks up a bundle of children, each given by its parent's cells and residues, and its move. Gives
    /// for each the number of sums that fell.
    #[inline(always)]
    pub(super) fn read<'c>(
        &mut self,
        children: impl Iterator<Item = (&'c [u8], Residues, Slide)>,
    ) -> Row {
        let (mut tile, mut blank, mut count) = (Row::ZERO, Row::ZERO, 0);
        for (cells, residues, slide) in children {
            let slot = count % SLOTS;
            self.cells.iter_mut().zip(cells).for_each(|(row, &cell)| row.0[slot] = cell);
            self.residues.iter_mut().zip(residues).for_each(|(row, byte)| row.0[slot] = byte);
            self.cells[slide.tile.index()].0[slot] = slide.to.0;
            (tile.0[slot], blank.0[slot], count) = (slide.tile.0, slide.from.0, count + 1);
        }
        with_simd!(Backend::best(), |simd| {
            self.lookups.begin(simd, &tile, &mut self.residues);
            let wanted = &[Slots::first(count); MAX_SUMS][..self.sum_count];
            self.lookups.read(&Moved { cells: &self.cells, tile: &tile, blank: &blank }, wanted);
            let mut fallen = Row::splat(simd, self.sum_count as u8);
            for sum in 0..self.sum_count {
                let risen = self.lookups.risen(simd, sum);
                self.lookups.finish(simd, (sum, risen), &tile, &mut self.residues);
                fallen = fallen.decremented(simd, risen);
            }
            fallen
        })
    }

    /// The residues of one child of the last bundle.
    #[inline(always)]
    pub(super) fn residues(&self, slot: usize, residues: &mut Residues) {
        residues.iter_mut().zip(&self.residues).for_each(|(byte, row)| *byte = row.0[slot % SLOTS]);
    }
}
