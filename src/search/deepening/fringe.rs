//! The first iterations of a search, each going on from the nodes where the last was cut off.
//!
//! A short IDA* has too few nodes at a time to fill the kernel's batches. A fringe is wide from the
//! start, no node is generated a third time, and the last iteration can begin with the nodes that
//! are nearest the goal.

use super::slack::{self, Slack, WithinBound, with_shape};
use crate::heuristic::Maximum;
use crate::puzzle::{Cost, Move};
use crate::search::StopReason;
use crate::search::common::kernel::{Expander, Kernel, Node, Shape, Slot};
use crate::search::common::{Counts, Origin, Task};

/// Past this, a fringe falls out of the caches, and one thread is too few.
const MOST_BYTES: u64 = 24 << 20;

/// The solution, if it comes within the first iterations. Else the monitor's state is at the next.
pub(super) fn search<E>(
    task: &Task<'_, E>,
    kernel: &Kernel<'_>,
    maximum: &Maximum,
    root: &Origin,
) -> Result<Option<Vec<Move>>, StopReason> {
    with_shape!(kernel, iterate(task, kernel, maximum, root))
}

fn iterate<S: Shape>(
    task: &Task<'_, impl Sized>,
    kernel: &Kernel<'_>,
    maximum: &Maximum,
    root: &Origin,
) -> Result<Option<Vec<Move>>, StopReason> {
    let (monitor, automaton) = (task.monitor, task.automaton(0));
    let odd = task.position.needs_odd_length(task.size);
    let mut bound = task.estimate + Cost::from((task.estimate % 2 == 1) != odd);
    let Some(start) = slack::start(maximum, bound, (0, root)) else {
        return Ok(None);
    };
    let cursor = |origin: &Origin, view| maximum.cursor(&origin.memo, view);
    let mut expander = Expander::<S, _>::new(
        kernel,
        &automaton,
        WithinBound::<true> { leaders: kernel.added_sums() },
        &[start],
        cursor,
    );
    let most_nodes = MOST_BYTES.min(monitor.budget.memory().asked.unwrap_or(u64::MAX) / 16)
        / size_of::<Node<S, Slack>>() as u64;
    expander.pool.reserve(most_nodes as usize);
    let mut iterations = Vec::new();
    loop {
        let end = expander.run(&|nodes| monitor.poll(nodes));
        iterations.push(std::mem::take(&mut expander.counts));
        monitor.status().last_counts =
            iterations.iter().fold(Counts::default(), |sum, &more| sum + more);
        if let Some(goal) = end? {
            let trails = std::iter::successors(Some(goal), |&slot| {
                Some(expander.pool[slot as usize].trail >> 2)
            });
            let step = |slot: Slot| Move::from_bits(expander.pool[slot as usize].trail.into());
            let mut moves: Vec<Move> = trails.take(bound as usize).map(step).collect();
            moves.reverse();
            return Ok(Some(moves));
        }
        bound += 2;
        task.prove(bound);
        if 6 * expander.fringe.len() as u64 > most_nodes || task.good_enough().is_some() {
            monitor.status().last_counts = Counts::default();
            monitor.advance(|state| state.iterations = iterations);
            return Ok(None);
        }
        monitor.poll(0)?;
        restack(&mut expander);
    }
}

/// Stacks the nodes that have moves left, the most promising on top.
fn restack<S: Shape>(expander: &mut Expander<'_, S, WithinBound<true>>) {
    let Expander { fringe, pool, stack, .. } = expander;
    let mut ranked: Vec<(u16, Slot)> = Vec::with_capacity(fringe.len());
    let mut starts = [0; 1024];

    for slot in fringe.drain(..) {
        let node = &mut pool[slot as usize];
        let key =
            (4 * usize::from(node.moves_left) + 2 * node.margin.tight_count().min(8)).min(1022);
        node.margin.widen();
        node.moves_left += 2;
        if node.state.moves().0 != 0 {
            ranked.push((key as u16, slot));
            starts[key + 1] += 1;
        }
    }
    (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    stack.resize(ranked.len(), 0);
    for &(key, slot) in &ranked {
        stack[ranked.len() - 1 - starts[usize::from(key)]] = slot;
        starts[usize::from(key)] += 1;
    }
}
