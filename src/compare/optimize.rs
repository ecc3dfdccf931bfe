//! Searching for the collection with the least predicted search time within a budget.
//!
//! Simulated annealing runs over collections, and now and then pays for a new table.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::propose::Proposer;
use super::workshop::{Collection, Workshop};
use crate::error::Result;
use crate::pattern::Partition;
use crate::puzzle::{Goal, Random};
use crate::store::Store;

pub(crate) struct Budget<'a> {
    pub(crate) table_bytes: u64,
    pub(crate) time: Duration,
    pub(crate) seed: u64,
    /// Ends the search early, with the best so far.
    pub(crate) cancel: &'a AtomicBool,
}

/// The best collection so far.
#[derive(Debug, Clone)]
pub(crate) struct Found {
    pub(crate) partitions: Vec<Partition>,
    pub(crate) table_bytes: u64,
    /// How many times fewer nodes are predicted than at the start.
    pub(crate) gain: f64,
    pub(crate) tables_tried: usize,
}

/// Improves on the partitions of `start`, or on a quick one. `report` hears of each new best.
pub(crate) fn optimize(
    goal: &Goal,
    start: &[Partition],
    store: &Store,
    budget: &Budget<'_>,
    report: &dyn Fn(&Found),
) -> Result<Found> {
    let began = Instant::now();
    let mut random = Random::new(budget.seed);
    let (mut workshop, start) = Workshop::new(goal, start, store, budget, &mut random)?;
    let proposer = Proposer::new(goal, workshop.longest());
    let members =
        start.into_iter().map(|partition| workshop.candidate(partition)).collect::<Result<_>>()?;
    let mut current = workshop.collection(members);
    let (mut best, first_nodes) = (current.clone(), current.nodes);
    let describe = |workshop: &Workshop<'_>, best: &Collection| Found {
        partitions: best.members.iter().map(|member| member.partition.clone()).collect(),
        table_bytes: workshop.table_bytes(&best.members),
        gain: first_nodes / best.nodes,
        tables_tried: workshop.tables_tried,
    };
    while let Some(left) =
        budget.time.checked_sub(began.elapsed()).filter(|_| !budget.cancel.load(Relaxed))
    {
        let share_left = left.as_secs_f64() / budget.time.as_secs_f64();
        let may_build = share_left > 0.1 && workshop.building < began.elapsed().mul_f64(0.7);
        let base = &current.members[random.below(current.members.len())].partition;
        // Patterns whose tables are already paid for are the cheapest to use again.
        let known = workshop.known_patterns((random.below(2) == 0).then_some(&current));
        let proposal = match random.below(4) {
            0 => proposer.tweak(base, &mut random),
            _ => proposer.recombine(
                base,
                &known,
                usize::from(may_build) * (1 + random.below(3)),
                &mut random,
            ),
        };
        let seconds = if may_build { left.as_secs_f64() / 2.0 } else { 0.0 };
        let Some(partition) = proposal
            .filter(|partition| workshop.can_afford(partition, budget.table_bytes, seconds))
        else {
            continue;
        };
        let newcomer = workshop.candidate(partition)?;
        let next = workshop.admit(&current, newcomer, budget.table_bytes, &mut random);
        let temperature = 0.012 * share_left;
        if (next.cost / current.cost).ln() < -temperature * random.fraction().ln() {
            current = next;
        }
        if current.cost < best.cost {
            best = current.clone();
            report(&describe(&workshop, &best));
        }
    }
    Ok(describe(&workshop, &best))
}
