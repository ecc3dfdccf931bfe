//! How the weights should change, for a group of children whose scores are off.

use super::parameters::{Lanes, add};
use crate::machine::{Row, Simd};
use crate::puzzle::{Cell, Move};
use crate::search::beam::learned::Learned;
use crate::search::beam::network::{FIRST_PLACEMENT, LANES, NEAR, Plane, head_row, near_row};
use crate::search::beam::score::{Score, UNIT};

/// A score, and the slope of the loss by it.
pub(super) struct Example<'b> {
    pub(super) board: &'b [u8],
    /// The blank of the board, and the move that was ranked. With none, the score is the board's base.
    pub(super) ranked: Option<(Cell, Move)>,
    pub(super) slope: f32,
}

/// Adds the slopes of the weights, by row.
#[inline(always)]
pub(super) fn add_slopes<S: Simd>(
    simd: S,
    score: Learned<'_>,
    examples: &[Example<'_>],
    slopes: &mut [Lanes],
) {
    let Learned { network, inputs } = score;
    // The boards of a group have most windows in common.
    let mut distinct: Vec<([u8; 9], f32)> = Vec::new();
    for plane in Plane::BOTH {
        for first in inputs.windows(plane) {
            distinct.clear();
            for example in examples {
                let codes = inputs.window(example.board, first);
                match distinct.iter_mut().find(|(other, _)| *other == codes) {
                    Some((_, slope)) => *slope += example.slope,
                    None => distinct.push((codes, example.slope)),
                }
            }
            for &(codes, slope) in &distinct {
                let lanes = network.window(simd, plane, codes);
                let inner = through_output(score, (&lanes, plane.output_row()), slope, slopes);
                for (cell, code) in codes.into_iter().enumerate() {
                    add(&mut slopes[plane.row(code, cell)], &inner);
                }
            }
        }
    }
    for &Example { board, ranked, slope } in examples {
        let mut place = |tile: Cell, cell: Cell, slope: f32| {
            for index in inputs.placement(tile, cell).weights.map(usize::from) {
                slopes[FIRST_PLACEMENT + index / LANES][index % LANES] += slope;
            }
        };
        let tiles = inputs.grid.cells().map(|cell| (Cell(board[cell.index()]), cell));
        tiles
            .filter(|&(tile, _)| tile != inputs.blank_home)
            .for_each(|(tile, cell)| place(tile, cell, slope));
        let Some((blank, step)) = ranked else { continue };
        let from = inputs.grid.step(blank, step);
        let tile = Cell(board[from.index()]);
        place(tile, from, -slope);
        place(tile, blank, slope);
        place(inputs.blank_home, from, slope);
        let (spot, stride) = (inputs.spot(Plane::Cells, blank), inputs.stride as isize);
        for (part, lanes) in score.outlook(simd, board, blank).iter().enumerate() {
            let inner = through_output(score, (lanes, head_row(step) + part), slope, slopes);
            for (cell, [across, down]) in NEAR.into_iter().enumerate() {
                let code = board[spot.wrapping_add_signed(down * stride + across)];
                add(&mut slopes[near_row(code, cell) + part], &inner);
            }
        }
    }
}

/// Adds the slopes of a row of output weights, and gives those of the sums that made `lanes`.
#[inline(always)]
fn through_output(
    score: Learned<'_>,
    (lanes, row): (&Row, usize),
    slope: f32,
    slopes: &mut [Lanes],
) -> Lanes {
    let (weights, slope) = (&score.network.0[row], slope / UNIT as f32);
    let (mut inner, mut outer) = ([0.0; LANES], [0.0; LANES]);
    for lane in 0..LANES {
        outer[lane] = slope * f32::from(lanes.word(lane));
        inner[lane] = slope * f32::from(weights.word(lane) * i16::from(lanes.word(lane) > 0));
    }
    add(&mut slopes[row], &outer);
    inner
}
