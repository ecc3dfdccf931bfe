//! The numbers that are trained, and how the network's weights come from them.
//!
//! A row of weights is the sum of its own parameters and of some that it shares, so that a rare code
//! learns from those like it. The weights also stay the same under transposition of the board.

use serde::{Deserialize, Serialize};

use crate::machine::{Row, with_best_instructions};
use crate::puzzle::{Move, Random};
use crate::search::beam::network::{
    BLANK, FIRST_PLACEMENT, LANES, NEAR, NEAR_ROWS, PLACEMENTS, Plane, ROWS, STEPS, WALL, head_row,
    near_row,
};
use crate::search::beam::score::UNIT;

/// A row of weights, or of their slopes.
pub(super) type Lanes = [f32; LANES];

/// With this, the sum over the blank's window fits in 16 bits.
const MAX_WEIGHT: f32 = 3.5;
/// Adam's rates of forgetting, and the pull toward 0 that keeps rare codes quiet.
const FORGETTING: [f32; 2] = [0.1, 0.002];
const DECAY: f32 = 0.01;
/// A shared parameter moves many weights at once, so it learns more slowly.
const SHARED_RATE: f32 = 0.3;

/// How one row of weights is made.
#[derive(Clone, Default)]
pub(super) struct Tie {
    shared: Vec<usize>,
    /// The row that does the same on the transposed board, with the halves of its lanes swapped.
    twin: Option<usize>,
}

/// By row of weights.
pub(super) fn ties() -> Vec<Tie> {
    let (mut ties, mut count) = (vec![Tie::default(); ROWS], ROWS);
    let ways = |code: u8| (usize::from(code) % STEPS, usize::from(code) / STEPS);
    let mut tie_codes = |row: &dyn Fn(u8) -> usize, twin_row: &dyn Fn(u8) -> usize| {
        for code in 0..=WALL {
            let (tie, (across, down)) = (&mut ties[row(code)], ways(code));
            (tie.shared, tie.twin) = (vec![count], Some(twin_row(code)));
            if code < BLANK {
                tie.shared.extend([count + 1 + across, count + 1 + STEPS + down]);
                tie.twin = Some(twin_row((down + STEPS * across) as u8));
            }
        }
        count += 1 + 2 * STEPS;
    };
    for (plane, cell) in
        Plane::BOTH.into_iter().flat_map(|plane| (0..9).map(move |cell| (plane, cell)))
    {
        tie_codes(&|code| plane.row(code, cell), &|code| plane.row(code, cell % 3 * 3 + cell / 3));
    }
    for (cell, [across, down]) in NEAR.into_iter().enumerate() {
        let twin = NEAR.iter().position(|&other| other == [down, across]).expect("it is round");
        for part in 0..NEAR_ROWS {
            tie_codes(&|code| near_row(code, cell) + part, &|code| near_row(code, twin) + part);
        }
    }
    Plane::BOTH.iter().for_each(|plane| ties[plane.output_row()].twin = Some(plane.output_row()));
    for steps in [[Move::Up, Move::Left], [Move::Down, Move::Right]] {
        for part in 0..NEAR_ROWS {
            let [row, twin] = steps.map(|step| head_row(step) + part);
            (ties[row].twin, ties[twin].twin) = (Some(twin), Some(row));
        }
    }
    // The classes of board share a part of their placements.
    for (row, tie) in ties[FIRST_PLACEMENT..].iter_mut().enumerate() {
        tie.shared = vec![count + row % (PLACEMENTS / LANES)];
    }
    ties
}

/// The parameters, each with Adam's running means of its slope and of the square of that.
#[derive(Serialize, Deserialize)]
pub(super) struct Parameters {
    values: Vec<Lanes>,
    means: Vec<[Lanes; 2]>,
}

#[inline(always)]
pub(super) fn add(sum: &mut Lanes, more: &Lanes) {
    sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

/// A row with its twin added.
#[inline(always)]
fn with_twin(rows: &[Lanes], row: usize, tie: &Tie) -> Lanes {
    let mut sum = rows[row];
    if let Some(twin) = tie.twin {
        add(&mut sum, &std::array::from_fn(|lane| rows[twin][lane ^ (LANES / 2)]));
    }
    sum
}

impl Parameters {
    pub(super) fn random(ties: &[Tie], random: &mut Random) -> Self {
        let mut noise = || (random.below(2001) as f32 - 1000.0) * 6e-5;
        let noise: Vec<Lanes> = (0..ROWS).map(|_| std::array::from_fn(|_| noise())).collect();
        let count = 1 + ties.iter().flat_map(|tie| &tie.shared).max().unwrap_or(&ROWS);
        let mut values = vec![[0.0; LANES]; count];
        for (row, tie) in ties.iter().enumerate().filter(|(_, tie)| tie.twin.is_some()) {
            values[row] = with_twin(&noise, row, tie);
        }
        Self { values, means: vec![[[0.0; LANES]; 2]; count] }
    }

    /// One step of Adam, down the `slopes` of the weights.
    pub(super) fn descend(&mut self, ties: &[Tie], slopes: &[Lanes], rate: f32) {
        with_best_instructions(
            #[inline(always)]
            || {
                let mut shared = vec![[0.0; LANES]; self.values.len() - ROWS];
                for (row, tie) in ties.iter().enumerate() {
                    let slope = with_twin(slopes, row, tie);
                    tie.shared.iter().for_each(|&other| add(&mut shared[other - ROWS], &slope));
                    self.step(row, &slope, rate);
                }
                for (row, slope) in shared.iter().enumerate() {
                    self.step(ROWS + row, slope, rate * SHARED_RATE);
                }
            },
        );
    }

    #[inline(always)]
    fn step(&mut self, row: usize, slope: &Lanes, rate: f32) {
        let (values, [mean, square]) = (&mut self.values[row], &mut self.means[row]);
        for lane in 0..LANES {
            // The tiny terms keep unused lanes from the slow numbers next to 0.
            mean[lane] += FORGETTING[0] * (slope[lane] + 1e-12 - mean[lane]);
            square[lane] += FORGETTING[1] * (slope[lane] * slope[lane] + 1e-12 - square[lane]);
            let pull = mean[lane] / (square[lane].sqrt() + 0.01) + DECAY * values[lane];
            values[lane] -= rate * pull;
        }
    }

    /// Writes the network's weights.
    pub(super) fn fold(&self, ties: &[Tie], weights: &mut [Row]) {
        with_best_instructions(
            #[inline(always)]
            || {
                for (row, (tie, weights)) in ties.iter().zip(weights).enumerate() {
                    let mut sum = self.values[row];
                    tie.shared.iter().for_each(|&other| add(&mut sum, &self.values[other]));
                    let most = if row < FIRST_PLACEMENT { MAX_WEIGHT } else { 127.0 };
                    for (word, value) in weights.0.as_chunks_mut().0.iter_mut().zip(sum) {
                        // Adding 1.5 * 2^23 leaves the rounded number in the low bits.
                        let rounded = value.clamp(-most, most) * UNIT as f32 + 12_582_912.0;
                        *word = (rounded.to_bits() as u16).to_le_bytes();
                    }
                }
            },
        );
    }
}
