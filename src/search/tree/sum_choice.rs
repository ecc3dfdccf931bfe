//! Choosing the few sums that suit one board. Each sum costs time at every node that is kept, so a few
//! good ones are worth more than a whole collection.

use super::depth_first::{Iteration, Tree};
use super::sampling::sample_tree;
use crate::heuristic::{Estimator, MaxOfSums};
use crate::puzzle::SingleTile;

/// A node that stands for `weight` others. By sum: half of what it lacks of the largest.
struct SampledGaps {
    weight: f64,
    gaps: Vec<u8>,
}

/// The `count` sums of `candidates` that are best on a sample of `iteration`. The estimator of `tree`
/// must carry the words of `candidates` first. An iteration of more `nodes` affords a larger sample.
pub(crate) fn best_sums(
    (tree, iteration): (&Tree<'_, SingleTile, impl Estimator>, &Iteration),
    candidates: &MaxOfSums,
    count: usize,
    nodes: u64,
) -> Vec<usize> {
    let mut sample = Vec::new();
    if candidates.sums.len() > count {
        sample_tree(tree, iteration, (nodes / 10_000_000).clamp(8, 120) as usize, |node| {
            let totals: Vec<_> = candidates.totals(node.carried).collect();
            let largest = totals.iter().max().unwrap_or(&0);
            let gaps = totals.iter().map(|total| ((largest - total) / 2).min(15) as u8).collect();
            sample.push(SampledGaps { weight: node.weight, gaps });
        });
    }
    let mean = sample.iter().map(|node| node.weight).sum::<f64>() / sample.len() as f64;
    sample.retain(|node| node.weight >= mean / 4.0);

    // Where the chosen sums fall short by a level, a subtree grows by one.
    let growth: [f64; 16] = std::array::from_fn(|gap| 3_u32.pow(gap as u32).into());
    let fits = |chosen: &[usize]| {
        chosen.iter().map(|&sum| candidates.sums[sum].len()).sum::<usize>()
            <= MaxOfSums::MAX_KERNEL_TERMS / 2
    };
    // It takes the best sum to add until there are enough, and then gives each a chance to be replaced.
    let mut chosen: Vec<usize> = Vec::new();
    for round in 0..2 * count {
        let kept = &chosen[usize::from(round >= count).min(chosen.len())..];
        let mut costs = vec![0.0; candidates.sums.len()];
        for SampledGaps { weight, gaps } in &sample {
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
    chosen
}
