//! Ranking patterns from scratch, a vector of boards at a time. That is cheaper than following each
//! move from the parent's entry, and it keeps nodes small.

use super::tables::{Sum, Term};
use crate::machine::{Row, SLOTS, Simd};
use crate::pattern::{MAX_PATTERN_TILES, binomial};

/// A bundle of boards, each after one move.
pub(crate) struct Moved<'a> {
    /// By tile: its cell.
    pub(crate) cells: &'a [Row],
    /// The tile that has moved, and the cell that it has left.
    pub(crate) tile: &'a Row,
    pub(crate) blank: &'a Row,
}

/// For each board of a bundle, where it is in the table of one sum that counts the tile that has moved.
#[derive(Clone)]
pub(super) struct Ranked {
    pub(super) terms: Row,
    /// The blank's domino. In a table that counts every move, the number of its free cell.
    pub(super) blanks: Row,
    /// The ranks of the pattern's set of cells, and of its order.
    pub(super) sets: [u32; SLOTS],
    pub(super) orders: [u16; SLOTS],
}

/// Eight digits of this many bits add up within a byte.
const DIGIT_BITS: usize = 5;
const DIGITS: usize = 32_usize.div_ceil(DIGIT_BITS);

/// By place, digit and cell: what that cell adds to the rank of a set.
static SET_TERMS: [[Row; DIGITS]; MAX_PATTERN_TILES] = {
    let (mut terms, mut at) = ([[Row::ZERO; DIGITS]; MAX_PATTERN_TILES], 0);
    while at < MAX_PATTERN_TILES * DIGITS * SLOTS {
        let (place, digit, cell) = (at / SLOTS / DIGITS, at / SLOTS % DIGITS, at % SLOTS);
        terms[place][digit].0[cell] =
            (binomial(cell, place + 1) >> (DIGIT_BITS * digit)) as u8 & 31;
        at += 1;
    }
    terms
};

/// By place: the digits that are not 0 for all of `CELLS`.
const fn digit_counts<const CELLS: usize>() -> [usize; MAX_PATTERN_TILES] {
    let (mut counts, mut place) = ([0; MAX_PATTERN_TILES], 0);
    while place < MAX_PATTERN_TILES {
        counts[place] = binomial(CELLS - 1, place + 1).ilog2() as usize / DIGIT_BITS + 1;
        place += 1;
    }
    counts
}

/// Repeats `$body` with `$number` as each of 0 to 7 that is below `$count`. A loop over vectors that
/// is not unrolled would keep them in memory.
macro_rules! unrolled {
    ($number:ident < $count:expr, $body:block) => {
        unrolled!($number, $count, $body, 0 1 2 3 4 5 6 7)
    };
    ($number:ident, $count:expr, $body:block, $($value:literal)*) => {{$(
        let $number: usize = $value;
        if $number < $count $body
    )*}};
}

impl Ranked {
    pub(super) const EMPTY: Self =
        Self { terms: Row::ZERO, blanks: Row::ZERO, sets: [0; _], orders: [0; _] };

    /// Ranks the vector of boards from slot `at`. The board has at most `CELLS`, which is 16, 32 or
    /// 64, and the patterns at most `TILES`.
    #[inline(always)]
    pub(super) fn rank<S: Simd, const CELLS: usize, const TILES: usize>(
        &mut self,
        simd: S,
        (sum, terms): (&Sum, &[Term<'_>]),
        moved: &Moved<'_>,
        at: usize,
    ) {
        // A short pattern is filled up with a cell that comes after all others.
        let no_cell = simd.splat(u8::MAX);
        let (mut cells, mut blank) = ([no_cell; MAX_PATTERN_TILES], no_cell);
        let numbers = simd.look_up(sum.term_of.first::<CELLS>(), moved.tile.part(simd, at));
        for number in sum.terms.clone() {
            let (term, is_moved) = (&terms[number], simd.equals(numbers, simd.splat(number as u8)));
            unrolled!(label < TILES.min(term.tile_count), {
                let cell = moved.cells[usize::from(term.tiles[label])].part(simd, at);
                let image = simd.look_up(term.images.first::<CELLS>(), cell);
                cells[label] = simd.select(is_moved, image, cells[label]);
            });
            let own_blank = simd.look_up(term.blanks.first::<CELLS>(), moved.blank.part(simd, at));
            blank = simd.select(is_moved, own_blank, blank);
        }

        // An insertion sort, which counts for each label the smaller ones that come after it.
        let mut passed = [simd.splat(0); MAX_PATTERN_TILES];
        unrolled!(label < TILES, {
            let (cell, mut inserted) = (cells[label], cells[label]);
            passed[label] = simd.splat(label as u8);
            unrolled!(place < label, {
                let larger = simd.max(cells[place], cell);
                passed[label] = simd.add(passed[label], simd.equals(larger, cell));
                (cells[place], inserted) = (simd.min(cells[place], inserted), larger);
            });
            cells[label] = inserted;
        });
        let low = simd.add(
            simd.add(passed[1], times::<S, 2>(simd, passed[2])),
            simd.add(times::<S, 6>(simd, passed[3]), times::<S, 24>(simd, passed[4])),
        );
        let middle = simd.add(passed[5], times::<S, 6>(simd, passed[6]));
        let order_digits = [low, middle, passed[7]];
        let [low, middle, high] = order_digits.each_ref().map(bytemuck::bytes_of);
        for (slot, order) in self.orders[at..][..S::WIDTH].iter_mut().enumerate() {
            *order =
                u16::from(low[slot]) + 120 * u16::from(middle[slot]) + 5040 * u16::from(high[slot]);
        }

        let (mut digits, counts) = ([simd.splat(0); DIGITS], const { digit_counts::<CELLS>() });
        unrolled!(place < TILES, {
            // Cell 0 adds nothing.
            let cell = simd.select(simd.equals(cells[place], no_cell), simd.splat(0), cells[place]);
            unrolled!(digit < counts[place], {
                let term = simd.look_up(SET_TERMS[place][digit % DIGITS].first::<CELLS>(), cell);
                digits[digit % DIGITS] = simd.add(digits[digit % DIGITS], term);
            });
        });
        let digits = digits.each_ref().map(bytemuck::bytes_of);
        for (slot, set) in self.sets[at..][..S::WIDTH].iter_mut().enumerate() {
            *set = 0;
            unrolled!(digit < counts[TILES - 1], {
                *set = set.wrapping_add(
                    u32::from(digits[digit % DIGITS][slot]) << (DIGIT_BITS * digit % 32),
                );
            });
        }

        if sum.by_blank.is_some() {
            let image = blank;
            unrolled!(place < TILES, {
                blank = simd.add(blank, simd.equals(simd.max(cells[place], image), image));
            });
        }
        simd.store(numbers, &mut self.terms.0[at..]);
        simd.store(blank, &mut self.blanks.0[at..]);
    }
}

/// For bytes below 16, whose products fit.
#[inline(always)]
fn times<S: Simd, const FACTOR: u8>(simd: S, bytes: S::Vector) -> S::Vector {
    let products = const {
        let (mut products, mut at) = ([0_u8; 16], 0);
        while at < 16 {
            (products[at], at) = (FACTOR.wrapping_mul(at as u8), at + 1);
        }
        products
    };
    simd.look_up(&products, bytes)
}
