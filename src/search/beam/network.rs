//! The network that ranks a beam's boards: where each weight lies, and the sums over windows.
//!
//! Each tile has a *code*, its way home in rough steps. The codes are laid out in two planes: by the
//! tile's cell, and by its home. Each code in a window of a plane picks a row of weights. The rows add
//! up, their negative lanes become 0, and a row of output weights makes a score of what is left.
//! `learned.rs` puts the windows together, and `src/train` makes the weights.

use crate::machine::{Row, Simd};
use crate::puzzle::Move;

/// The 16-bit weights of a row. A weight of 1 is stored as `UNIT`.
pub(crate) const LANES: usize = size_of::<Row>() / 2;
/// The ways along one axis that a code tells apart.
pub(crate) const STEPS: usize = 11;
pub(crate) const BLANK: u8 = (STEPS * STEPS) as u8;
pub(crate) const WALL: u8 = BLANK + 1;
pub(crate) const CODES: usize = 128;

/// The rows that each code near the blank picks.
pub(crate) const NEAR_ROWS: usize = 3;
/// The columns and rows from the blank to the cells of its window, which is round.
pub(crate) const NEAR: [[isize; 2]; 36] = {
    let (mut near, mut count, mut cell) = ([[0; 2]; 36], 0, 0_isize);
    while cell < 49 {
        let (across, down) = (cell % 7 - 3, cell / 7 - 3);
        if matches!(across.abs() + down.abs(), 1..=4) {
            near[count] = [across, down];
            count += 1;
        }
        cell += 1;
    }
    near
};

/// The classes of board, by the shorter side, and the weights that each has for single tiles.
pub(crate) const SHAPES: usize = 8;
pub(crate) const PLACEMENTS: usize = 1024;

const FIRST_NEAR: usize = 2 * CODES * 9;
const FIRST_OUTPUT: usize = FIRST_NEAR + CODES * NEAR.len() * NEAR_ROWS;
const FIRST_HEAD: usize = FIRST_OUTPUT + 2;
pub(crate) const FIRST_PLACEMENT: usize = FIRST_HEAD + 4 * NEAR_ROWS;
pub(crate) const ROWS: usize = FIRST_PLACEMENT + SHAPES * PLACEMENTS / LANES;

/// One of the two planes of codes.
#[derive(Clone, Copy)]
pub(crate) enum Plane {
    Cells,
    Homes,
}

impl Plane {
    pub(crate) const BOTH: [Self; 2] = [Self::Cells, Self::Homes];

    /// The row of a code on one of the nine cells of a window.
    #[inline(always)]
    pub(crate) fn row(self, code: u8, cell: usize) -> usize {
        (self as usize * CODES + usize::from(code) % CODES) * 9 + cell
    }

    #[inline(always)]
    pub(crate) fn output_row(self) -> usize {
        FIRST_OUTPUT + self as usize
    }
}

/// The first row of a code on one of the cells of [`NEAR`].
#[inline(always)]
pub(crate) fn near_row(code: u8, cell: usize) -> usize {
    FIRST_NEAR + (usize::from(code) % CODES * NEAR.len() + cell) * NEAR_ROWS
}

/// The first row of the output weights that rank a move by the blank's window.
#[inline(always)]
pub(crate) fn head_row(step: Move) -> usize {
    FIRST_HEAD + step.index() * NEAR_ROWS
}

#[derive(Clone, Copy)]
pub(crate) struct Network<'w>(pub(crate) &'w [Row; ROWS]);

impl Network<'_> {
    #[inline(always)]
    pub(super) fn placement(self, index: u16) -> i32 {
        let index = usize::from(index) % (SHAPES * PLACEMENTS);
        self.0[FIRST_PLACEMENT + index / LANES].word(index % LANES).into()
    }

    /// The lanes of the 3x3 window with these codes.
    #[inline(always)]
    pub(crate) fn window<S: Simd>(self, simd: S, plane: Plane, codes: [u8; 9]) -> Row {
        let mut sum = Row::ZERO;
        for (cell, code) in codes.into_iter().enumerate() {
            sum = sum.add_words(simd, &self.0[plane.row(code, cell)]);
        }
        sum.max_words(simd, &Row::ZERO)
    }

    /// How the total of all windows' lanes changes when `WIDE` by `HIGH` cells get the codes `new`.
    /// `codes` begins two rows and two columns before the first of them.
    #[inline(always)]
    pub(super) fn change<S: Simd, const WIDE: usize, const HIGH: usize>(
        self,
        (simd, plane): (S, Plane),
        (codes, stride): (&[u8], usize),
        new: [u8; 2],
    ) -> Row {
        let mut lines = [&[WALL; 6]; 6];
        for (down, line) in lines.iter_mut().enumerate().take(HIGH + 4) {
            *line = codes[down * stride..].first_chunk().expect("walls surround a grid");
        }
        let mut total = Row::ZERO;
        // Unrolled, so that which cells change is known when it is compiled.
        macro_rules! windows {
            ($(($left:literal, $top:literal))*) => {$(
                if $left < WIDE + 2 && $top < HIGH + 2 {
                    let (mut before, mut rise) = (Row::ZERO, Row::ZERO);
                    for cell in 0..9 {
                        let (across, down) = ($left + cell % 3, $top + cell / 3);
                        let old = &self.0[plane.row(lines[down][across], cell)];
                        before = before.add_words(simd, old);
                        if (2..2 + WIDE).contains(&across) && (2..2 + HIGH).contains(&down) {
                            let new = &self.0[plane.row(new[across + down - 4], cell)];
                            rise = rise.add_words(simd, new).sub_words(simd, old);
                        }
                    }
                    let after = before.add_words(simd, &rise).max_words(simd, &Row::ZERO);
                    let before = before.max_words(simd, &Row::ZERO);
                    total = total.add_words(simd, &after).sub_words(simd, &before);
                }
            )*};
        }
        windows!((0, 0)(1, 0)(2, 0)(3, 0)(0, 1)(1, 1)(2, 1)(3, 1));
        windows!((0, 2)(1, 2)(2, 2)(3, 2)(0, 3)(1, 3)(2, 3));
        total
    }

    /// The lanes of the blank's window. `codes` begins three rows and three columns before the blank.
    #[inline(always)]
    pub(crate) fn near<S: Simd>(self, simd: S, codes: &[u8], stride: usize) -> [Row; NEAR_ROWS] {
        let mut lines = [[WALL; 7]; 7];
        for (down, line) in lines.iter_mut().enumerate() {
            *line = *codes[down * stride..].first_chunk().expect("walls surround a grid");
        }
        let mut sums = [Row::ZERO; NEAR_ROWS];
        for (cell, [across, down]) in NEAR.into_iter().enumerate() {
            let first = near_row(lines[(down + 3) as usize][(across + 3) as usize], cell);
            for (part, sum) in sums.iter_mut().enumerate() {
                *sum = sum.add_words(simd, &self.0[first + part]);
            }
        }
        for sum in &mut sums {
            *sum = sum.max_words(simd, &Row::ZERO);
        }
        sums
    }

    /// The score of some lanes, by the output weights from row `first` on.
    #[inline(always)]
    pub(super) fn output<S: Simd>(self, simd: S, lanes: &[Row], first: usize) -> i32 {
        Row::dot(simd, lanes, &self.0[first..]).wrapping_add(128) >> 8
    }
}
