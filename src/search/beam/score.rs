//! How a beam ranks boards. Lower is better, and the score need not bound anything:
//!
//! ```text
//! mean over sums of (sum + EXCESS * (sum - Manhattan)) + SQUARE * sum over tiles of (dx² + dy²)
//! ```
//!
//! The mean of several partitions beats their maximum, and the two extra terms matter more than
//! larger tables. Favouring tiles far from the blank's home does not help.

use crate::error::Result;
use crate::heuristic::{Maximum, View};
use crate::machine::prefetch;
use crate::pattern::{
    CellSet, Layout, MAX_PATTERN_TILES, MAX_TABLE_CELLS, NARROW_CELLS, Regions, SetRanks,
    factorial, rank_of_set,
};
use crate::puzzle::{Cell, Cost, Metric, Position, Size, TileSet};

/// The score of one move.
pub(super) const UNIT: f64 = 256.0;
/// A node has a bit for each table of each sum.
pub(super) const MOST_TERMS: usize = 128;
/// A wider beam gains more from the same time than further sums do.
const MOST_SUMS: usize = 4;

/// What a beam is after, and how it ranks boards on the way.
pub(super) struct Scorer<'h> {
    pub(super) size: Size,
    pub(super) metric: Metric,
    /// By tile and cell.
    pub(super) placement: Vec<i32>,
    /// The tiles that must come home, and those that must not move.
    pub(super) wanted: TileSet,
    pub(super) locked: TileSet,
    /// The tiles that draw the blank until they are home, and by two cells how much that costs.
    pub(super) attractors: Vec<Cell>,
    pub(super) attraction: &'h [i16],
    /// What a change of direction costs.
    pub(super) turn: i32,
    pub(super) terms: Vec<Term<'h>>,
    pub(super) sum_count: usize,
    /// By tile and sum: the term that holds the tile.
    pub(super) holders: Vec<u8>,
    /// The score of 1 in the total of all sums.
    pub(super) table_weight: i32,
}

/// One table of one sum, read from the cells of the tiles with no cursor to copy.
pub(super) struct Term<'h> {
    view: &'h View,
    ranks: SetRanks<'h>,
    regions: &'h [Regions],
    payload: &'h [u8],
    row_bits: u64,
    dark: CellSet,
    is_goal_odd: bool,
    /// By label. A short pattern repeats its last tile, with a weight of 0.
    tiles: [u8; MAX_PATTERN_TILES],
    weights: [u32; MAX_PATTERN_TILES],
    images: [u8; MAX_TABLE_CELLS],
    dominoes: [u8; MAX_TABLE_CELLS],
}

/// A read of one term, under way.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// Where the regions are, and then the entry.
    place: u64,
    rank: u32,
    pub(super) term: u8,
    domino: u8,
    is_odd: bool,
}

/// `EXCESS` and `SQUARE`. On random boards, half as much again of either changes little.
fn weights(size: Size, has_tables: bool) -> (f64, f64) {
    match size.cell_count() {
        _ if !has_tables => (0.0, 0.3),
        ..=16 => (0.5, 0.1),
        17..=25 => (1.0, 0.15),
        26..=36 => (2.0, 0.35),
        _ => (3.5, 0.45),
    }
}

impl<'h> Scorer<'h> {
    /// For bringing every tile home, with those sums of `tables` that suit a beam.
    pub(super) fn whole(
        size: Size,
        metric: Metric,
        blank_home: Cell,
        tables: Option<&'h Maximum>,
    ) -> Self {
        let mut sums: Vec<Vec<&View>> = Vec::new();
        for (maximum, sum) in tables
            .into_iter()
            .flat_map(|maximum| maximum.added_bit_sums().map(move |sum| (maximum, sum)))
        {
            if sums.iter().map(Vec::len).sum::<usize>() + maximum.sums[sum].len() <= MOST_TERMS
                && sums.len() < MOST_SUMS
            {
                sums.push(maximum.sums[sum].iter().map(|&view| &maximum.views[view]).collect());
            }
        }
        let (excess, square) = weights(size, !sums.is_empty());
        let linear = if sums.is_empty() { 1.0 } else { -excess };
        let mut scorer = Self::of_placement(size, metric, |_, across, down| {
            linear * (across + down) + square * (across * across + down * down)
        });
        size.cells()
            .filter(|&tile| tile != blank_home)
            .for_each(|tile| _ = scorer.wanted.insert(tile));
        scorer.sum_count = sums.len();
        scorer.table_weight = ((1.0 + excess) * UNIT / sums.len().max(1) as f64) as i32;
        scorer.holders = vec![0; size.cell_count() * sums.len()];
        for (sum, view) in sums
            .iter()
            .enumerate()
            .flat_map(|(sum, views)| views.iter().map(move |&view| (sum, view)))
        {
            view.pattern.for_each(|tile| {
                scorer.holders[tile.index() * sums.len() + sum] = scorer.terms.len() as u8
            });
            scorer.terms.push(Term::new(view));
        }
        scorer
    }

    /// With no tables and nothing wanted yet. `cost` is of a tile that is some columns and rows
    /// from home.
    pub(super) fn of_placement(
        size: Size,
        metric: Metric,
        cost: impl Fn(Cell, f64, f64) -> f64,
    ) -> Self {
        let places: Vec<(f64, f64)> =
            size.cells().map(|cell| (size.column(cell) as f64, size.row(cell) as f64)).collect();
        let mut placement = Vec::with_capacity(places.len().pow(2));
        for (tile, home) in size.cells().zip(&places) {
            placement.extend(places.iter().map(|at| {
                (UNIT * cost(tile, (at.0 - home.0).abs(), (at.1 - home.1).abs())) as i32
            }));
        }
        Self {
            size,
            metric,
            placement,
            wanted: TileSet::default(),
            locked: TileSet::default(),
            attractors: Vec::new(),
            attraction: &[],
            turn: if metric == Metric::MultiTile { 2 * UNIT as i32 } else { 0 },
            terms: Vec::new(),
            sum_count: 0,
            holders: Vec::new(),
            table_weight: 0,
        }
    }

    /// The most tiles of any term.
    pub(super) fn longest(&self) -> usize {
        self.terms.iter().map(|term| term.view.pattern.len()).max().unwrap_or(0)
    }

    /// The total of all sums, and for each term the bit that its table has one step uphill.
    pub(super) fn look_up(&self, position: &Position) -> Result<(Cost, [u64; 2])> {
        let (mut total, mut uphill) = (0, [0; 2]);
        for (at, term) in self.terms.iter().enumerate() {
            let distance = Cost::from(term.view.start(position)?.distance);
            total += distance;
            uphill[at / 64] |= u64::from((distance + 1) >> 1 & 1) << (at % 64);
        }
        Ok((total, uphill))
    }
}

impl<'h> Term<'h> {
    fn new(view: &'h View) -> Self {
        let (key, layout) = (view.table.key(), &*view.table.layout);
        let mut tiles: Vec<Cell> = view.pattern.collect();
        tiles.sort_by_key(|&tile| view.image(tile));
        let images: [Cell; MAX_TABLE_CELLS] =
            std::array::from_fn(|cell| view.image(Cell(cell as u8)));
        Self {
            view,
            ranks: layout.set_ranks(),
            regions: layout.regions(),
            payload: view.table.payload(),
            row_bits: 8 * Layout::row_bytes(layout.blocks() as u64),
            dark: key
                .size
                .cells()
                .filter(|&cell| layout.grid.is_odd(CellSet::only(cell)))
                .collect(),
            is_goal_odd: layout.grid.is_odd(key.pattern),
            tiles: std::array::from_fn(|label| tiles[label.min(tiles.len() - 1)].0),
            weights: std::array::from_fn(|label| {
                if label < tiles.len() { factorial(label) as u32 } else { 0 }
            }),
            images: images.map(|image| image.0),
            dominoes: images.map(|image| layout.domino(image)),
        }
    }

    /// Stage 1: ranks the placement, and asks for its regions. `cells` is by tile.
    #[inline(always)]
    pub(super) fn begin<const CELLS: usize, const TILES: usize>(
        &self,
        cells: &[u8; CELLS],
        blank: Cell,
        term: u8,
    ) -> Reading {
        let (mut occupied, mut rank) = (0_u64, 0);
        for (&tile, weight) in self.tiles[..TILES].iter().zip(self.weights) {
            let cell = self.images[usize::from(cells[usize::from(tile) % CELLS]) % MAX_TABLE_CELLS];
            rank += weight * occupied.wrapping_shr(cell.into()).count_ones();
            occupied |= 1_u64.wrapping_shl(cell.into());
        }
        let (occupied, domino) =
            (CellSet(occupied), self.dominoes[blank.index() % MAX_TABLE_CELLS]);
        let place = match CELLS <= NARROW_CELLS {
            true => self.ranks.of(occupied),
            false => 2 * rank_of_set::<TILES>(occupied) + usize::from(domino / 64),
        };
        prefetch(self.regions.as_ptr().wrapping_add(place));
        let is_odd = ((occupied & self.dark).len() % 2 == 1) != self.is_goal_odd;
        Reading { place: place as u64, rank, term, domino, is_odd }
    }

    /// Stage 2: finds the entry, and asks for it.
    #[inline(always)]
    pub(super) fn locate(&self, reading: &mut Reading) {
        let block = self.regions[reading.place as usize].block(reading.domino);
        reading.place = u64::from(reading.rank) * self.row_bits + u64::from(block.0);
        prefetch(self.payload.as_ptr().wrapping_add((reading.place / 8) as usize));
    }

    /// Stage 3: brings the `uphill` bits up to date, and says whether the move went downhill.
    #[inline(always)]
    pub(super) fn finish(&self, reading: Reading, uphill: &mut [u64; 2]) -> bool {
        let bit = u64::from(self.payload[(reading.place / 8) as usize] >> (reading.place % 8));
        let (word, at) = (&mut uphill[usize::from(reading.term) / 64 % 2], reading.term % 64);
        let is_downhill = (bit ^ *word >> at) & 1;
        *word ^= (is_downhill ^ u64::from(reading.is_odd)) << at;
        is_downhill == 1
    }
}
