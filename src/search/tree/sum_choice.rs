//! Choosing the few sums that suit one board. Each sum costs time at every node that is kept, so a few
//! good ones are worth more than a whole collection.

use super::depth_first::{Iteration, Tree};
use super::problem::Problem;
use super::sampling::sample_tree;
use super::tailoring;
use crate::error::Result;
use crate::heuristic::{Estimator, MaxOfSums};
use crate::pattern::Partition;
use crate::puzzle::{Cost, SingleTile};
use crate::search::run::Role;

/// A node that stands for `weight` others. By sum: half of what it lacks of the largest.
pub(super) struct SampledGaps {
    weight: f64,
    gaps: Vec<u8>,
}

impl SampledGaps {
    pub(super) fn new(weight: f64, totals: &[Cost]) -> Self {
        let largest = totals.iter().max().unwrap_or(&0);
        Self {
            weight,
            gaps: totals.iter().map(|total| ((largest - total) / 2).min(15) as u8).collect(),
        }
    }
}

/// Where the chosen sums fall short by a level, a subtree grows about this many times.
pub(super) const GROWTH: f64 = 3.0;

/// The `count` sums that are best on a sample of `iteration`: of the `known` ones, or else with tables
/// made for this board. The estimator of `tree` must carry the words of `known` first.
pub(crate) fn best_sums(
    problem: &Problem<'_>,
    (tree, iteration): (&Tree<'_, SingleTile, impl Estimator>, &Iteration),
    known: &MaxOfSums,
    (role, count): (Role, usize),
) -> Result<Vec<Partition>> {
    if tailoring::pays(problem) {
        return tailoring::best_sums(problem, (tree, iteration), known, (role, count));
    }
    let (mut sample, nodes) = (Vec::new(), problem.expected_nodes());
    if known.sums.len() > count {
        // A longer iteration affords a larger sample.
        sample_tree(tree, iteration, (nodes / 10_000_000).clamp(8, 120) as usize, |node| {
            sample.push(SampledGaps::new(node.weight, &Vec::from_iter(known.totals(node.carried))));
        });
    }
    let mean = sample.iter().map(|node| node.weight).sum::<f64>() / sample.len() as f64;
    sample.retain(|node| node.weight >= mean / 4.0);
    let candidates = Vec::from_iter((0..known.sums.len()).map(|sum| known.partition(sum)));
    Ok(best_together(&sample, &candidates, count))
}

/// The `count` of `candidates` whose largest leaves the fewest nodes below `sample`.
pub(super) fn best_together(
    sample: &[SampledGaps],
    candidates: &[Partition],
    count: usize,
) -> Vec<Partition> {
    let growth: [f64; 16] = std::array::from_fn(|gap| (GROWTH as u32).pow(gap as u32).into());
    let fits = |chosen: &[usize]| {
        chosen.iter().map(|&sum| candidates[sum].patterns().len()).sum::<usize>()
            <= MaxOfSums::MAX_KERNEL_TERMS / 2
    };
    // It takes the best sum to add until there are enough, and then gives each a chance to be replaced.
    let mut chosen: Vec<usize> = Vec::new();
    for round in 0..2 * count {
        let kept = &chosen[usize::from(round >= count).min(chosen.len())..];
        let mut costs = vec![0.0; candidates.len()];
        for SampledGaps { weight, gaps } in sample {
            let least = kept.iter().map(|&sum| gaps[sum]).min().unwrap_or(15);
            costs.iter_mut().zip(gaps).for_each(|(cost, &gap)| {
                *cost += weight * growth[usize::from(gap.min(least)) % 16]
            });
        }
        let others =
            (0..costs.len()).filter(|&sum| !kept.contains(&sum) && fits(&[kept, &[sum]].concat()));
        if let Some(best) = others.min_by(|&a, &b| costs[a].total_cmp(&costs[b])) {
            chosen = [kept, &[best]].concat();
        }
    }
    chosen.into_iter().map(|sum| candidates[sum].clone()).collect()
}
