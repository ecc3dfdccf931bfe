//! A weighted sample of all solvable boards that is rich in those near the goal.
//!
//! A search spends its time on boards with low estimates, and on 5x5 those are rarer than one in
//! 10^12. So Metropolis chains draw boards with a chance of `exp(-beta * manhattan)`, for a ladder
//! of betas. Boards of one Manhattan distance are equally likely on every rung, and the overlap of
//! the rungs gives the true share of each distance (the weighted histogram method of Ferrenberg and
//! Swendsen).

use rayon::prelude::*;

use crate::heuristic::Manhattan;
use crate::puzzle::{Cell, Cost, Goal, Position, Random};

const RUNGS: usize = 21;
const BETA_STEP: f64 = 0.1;

pub(super) struct Sample {
    pub(super) positions: Vec<Position>,
    /// The share of all solvable boards that each position stands for.
    pub(super) shares: Vec<f64>,
}

impl Sample {
    /// About `count` boards, most of them from the rungs near `focus`.
    pub(super) fn draw(goal: &Goal, count: usize, focus: f64, seed: u64) -> Self {
        let manhattan = Manhattan::new(goal.grid());
        let betas: [f64; RUNGS] = std::array::from_fn(|rung| rung as f64 * BETA_STEP);
        let emphasis = betas.map(|beta| 1.0 + 12.0 * (-((beta - focus) / 0.2).powi(2)).exp());
        let lengths =
            emphasis.map(|part| (count as f64 * part / emphasis.iter().sum::<f64>()).ceil());
        let chain = |rung: usize| {
            let random = Random::new(seed.wrapping_mul(RUNGS as u64).wrapping_add(rung as u64));
            run_chain(goal, &manhattan, betas[rung], random).take(lengths[rung] as usize)
        };
        let (positions, distances): (Vec<Position>, Vec<Cost>) =
            (0..RUNGS).into_par_iter().flat_map_iter(chain).unzip();

        let mut counts = vec![0.0; distances.iter().max().map_or(0, |&most| most as usize + 1)];
        distances.iter().for_each(|&distance| counts[distance as usize] += 1.0);
        let bias: Vec<[f64; RUNGS]> = (0..counts.len())
            .map(|distance| betas.map(|beta| (-beta * distance as f64).exp()))
            .collect();
        let mut density = counts.clone();
        for _ in 0..2000 {
            let norms: [f64; RUNGS] = std::array::from_fn(|rung| {
                density.iter().zip(&bias).map(|(share, bias)| share * bias[rung]).sum()
            });
            for ((share, count), bias) in density.iter_mut().zip(&counts).zip(&bias) {
                *share = count
                    / (0..RUNGS).map(|rung| lengths[rung] * bias[rung] / norms[rung]).sum::<f64>();
            }
        }
        let whole: f64 = density.iter().sum();
        let shares = distances
            .iter()
            .map(|&distance| density[distance as usize] / whole / counts[distance as usize])
            .collect();
        Self { positions, shares }
    }

    /// Keeps about `count` boards, each with a chance in proportion to its `importance`, and raises
    /// the shares of those kept so that no sum is biased.
    pub(super) fn thin(&mut self, importance: &[f64], count: usize, random: &mut Random) {
        let scale = count as f64 / importance.iter().sum::<f64>();
        let boards = self.positions.iter().zip(&self.shares).zip(importance);
        let keep = |((&position, share), importance): ((&Position, &f64), &f64)| {
            let chance = (importance * scale).min(1.0);
            (random.fraction() < chance).then(|| (position, share / chance))
        };
        (self.positions, self.shares) = boards.filter_map(keep).unzip();
    }
}

/// Solvable boards and their Manhattan distances, from a chain that swaps any two cells.
fn run_chain(
    goal: &Goal,
    manhattan: &Manhattan,
    beta: f64,
    mut random: Random,
) -> impl Iterator<Item = (Position, Cost)> {
    const WARM_UP: usize = 200;
    let (grid, blank) = (goal.grid(), goal.blank());
    let cells = grid.cell_count();
    let chances: Vec<f64> = (0..4 * cells).map(|rise| (-beta * rise as f64).exp()).collect();
    let cost = move |tile: Cell, cell: Cell| {
        if tile == blank { 0 } else { manhattan.distance(tile, cell) }
    };
    let mut position = goal.solved();
    let sweep = move || {
        for _ in 0..2 * cells {
            let [a, b] = [(); 2].map(|()| Cell(random.below(cells) as u8));
            let (first, second) = (position.tile_at(a), position.tile_at(b));
            let rise =
                (cost(first, b) + cost(second, a)).saturating_sub(cost(first, a) + cost(second, b));
            if random.fraction() < chances[rise as usize] {
                position.swap(a, b);
            }
        }
        position
    };
    let solvable = std::iter::repeat_with(sweep)
        .skip(WARM_UP)
        .filter(move |position| position.is_solvable(grid));
    solvable.map(|position| (position, manhattan.total(&position)))
}
