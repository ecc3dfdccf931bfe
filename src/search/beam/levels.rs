//! One beam: the best boards of each depth, less those seen before.

use std::sync::Mutex;

use super::pace::Pace;
use super::score::{Reading, Scorer};
use crate::machine::{HugeVec, lock, prefetch, with_best_instructions};
use crate::pattern::{MAX_TABLE_CELLS, NARROW_CELLS};
use crate::puzzle::{Cell, Cost, MAX_CELLS, Metric, Move, MoveSet, Position};
use crate::search::common::{Counts, Halt, Monitor};

/// The nodes that one thread takes at a time. Smaller levels are not worth a second thread.
const CHUNK: usize = 1024;
/// The nodes whose lookups overlap.
const BATCH: usize = 16;
const SEEN_PER_NODE: usize = 8;
const BUCKETS: usize = 4096;
/// A beam that gains nothing for this long is caught in a local minimum.
const MOST_STALLED_DEPTHS: usize = 150;

/// What a move changes of a board's standing.
#[derive(Clone, Copy, Default)]
struct Standing {
    uphill: [u64; 2],
    /// The score of the placement, and of the turns so far.
    placement: i32,
    /// The total of all sums.
    tables: u16,
    /// The wanted tiles that are not home.
    away: u8,
    blank: Cell,
}

#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct BeamNode<const CELLS: usize> {
    /// By tile.
    cells: [u8; CELLS],
    standing: Standing,
    hash: u64,
}

/// A child that has no node yet.
#[derive(Clone, Copy)]
struct Candidate {
    standing: Standing,
    hash: u64,
    parent: u16,
    tile: Cell,
    step: Move,
    score: i32,
}

#[derive(Default)]
struct Chunk<const CELLS: usize> {
    nodes: Vec<BeamNode<CELLS>>,
    candidates: Vec<Candidate>,
    /// The candidates' scores again, for the passes that read nothing else.
    scores: Vec<i32>,
    goal: Option<usize>,
}

/// A candidate that was kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pick {
    chunk: u32,
    candidate: u32,
}

/// The memory of a beam, for each node of its width.
pub(super) fn bytes_per_node(cells: usize, depths: usize) -> u64 {
    let node = cells.next_power_of_two().max(NARROW_CELLS) + 32;
    let node = if cells > MAX_TABLE_CELLS { size_of::<BeamNode<MAX_CELLS>>() } else { node };
    (2 * (node + 3 * (size_of::<Candidate>() + 4))
        + 2 * 4 * SEEN_PER_NODE
        + 2 * size_of::<Pick>()
        + depths) as u64
}

/// Moves that bring the scorer's wanted tiles home in at most `most_depth` steps, if the beam finds
/// any.
pub(super) fn search(
    scorer: &Scorer<'_>,
    start: &Position,
    most_depth: usize,
    pace: &mut Pace,
    monitor: &Monitor<'_>,
) -> Result<Option<Vec<Move>>, Halt> {
    let run = match (scorer.size.cell_count(), scorer.longest()) {
        (..=NARROW_CELLS, ..=6) => run::<NARROW_CELLS, 6>,
        (..=NARROW_CELLS, _) => run::<NARROW_CELLS, 8>,
        (..=MAX_TABLE_CELLS, ..=4) => run::<MAX_TABLE_CELLS, 4>,
        (..=MAX_TABLE_CELLS, 5) => run::<MAX_TABLE_CELLS, 5>,
        (..=MAX_TABLE_CELLS, _) => run::<MAX_TABLE_CELLS, 8>,
        _ => run::<MAX_CELLS, 0>,
    };
    run(scorer, start, most_depth, pace, monitor)
}

/// A Zobrist key, mixed on the spot because a table of them would be 512 kB.
#[inline(always)]
fn key(tile: Cell, cell: Cell) -> u64 {
    let mixed =
        (u64::from(tile.0) << 8 | u64::from(cell.0) | 1 << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let wide = u128::from(mixed ^ mixed >> 29) * 0xbf58_476d_1ce4_e5b9;
    wide as u64 ^ (wide >> 64) as u64
}

fn run<const CELLS: usize, const TILES: usize>(
    scorer: &Scorer<'_>,
    start: &Position,
    most_depth: usize,
    pace: &mut Pace,
    monitor: &Monitor<'_>,
) -> Result<Option<Vec<Move>>, Halt> {
    let size = scorer.size;
    let (tables, uphill) = scorer.look_up(start)?;
    let away = start
        .tiles(size)
        .filter(|&(cell, tile)| cell != tile && scorer.wanted.contains(tile))
        .count() as u8;
    if away == 0 {
        return Ok(Some(Vec::new()));
    }
    let standing =
        Standing { uphill, placement: 0, tables: tables as u16, away, blank: start.blank() };
    let mut root = BeamNode { cells: [0; CELLS], standing, hash: 0 };
    start.tiles(size).for_each(|(cell, tile)| root.cells[tile.index()] = cell.0);
    let expander = LevelExpander::<CELLS, TILES>::new(scorer, start.blank_home());
    let mut seen =
        Seen(HugeVec::zeroed((pace.most() * SEEN_PER_NODE).next_power_of_two().max(1 << 14)));
    let (mut earlier, mut current): (Vec<Chunk<CELLS>>, Vec<Chunk<CELLS>>) = Default::default();
    // By depth and node: the moves to its children that were kept. Children keep their order.
    let (mut history, mut picks): (Vec<Vec<u8>>, Vec<Pick>) = Default::default();
    // The least score so far, and its depth.
    let mut record = (i32::MAX, 0);
    for depth in 1..=most_depth {
        let (nodes, chunks) = (picks.len().max(1), picks.len().div_ceil(CHUNK).max(1));
        current.resize_with(current.len().max(chunks), Chunk::default);
        let slots: Vec<Mutex<&mut Chunk<CELLS>>> = current.iter_mut().map(Mutex::new).collect();
        let stop = Mutex::new(Ok(()));
        monitor.budget.share(chunks, |at| {
            let chunk = &mut **lock(&slots[at]);
            let picks = picks.chunks(CHUNK).nth(at).unwrap_or_default();
            with_best_instructions(
                #[inline(always)]
                || expander.fill(chunk, &root, &earlier, picks, (most_depth - depth) as Cost),
            );
            let polled = monitor.poll(chunk.candidates.len() as u64);
            polled.inspect_err(|&reason| *lock(&stop) = Err(reason)).is_ok()
        });
        (*lock(&stop))?;
        let level = &current[..chunks];
        let generated = level.iter().map(|chunk| chunk.candidates.len() as u64).sum();
        pace.counts += Counts { expanded: nodes as u64, generated };
        let total = level[0].nodes.first().map_or(0, |node| usize::from(node.standing.tables));
        let width = pace.next_width(nodes, total.checked_div(scorer.sum_count), monitor);

        let goals = level
            .iter()
            .enumerate()
            .filter_map(|(at, chunk)| Some((at, chunk.candidates[chunk.goal?])));
        if let Some((at, goal)) = goals.min_by_key(|(_, goal)| goal.score) {
            return Ok(Some(trace_back(
                &history,
                at * CHUNK + usize::from(goal.parent),
                goal.step,
            )));
        }
        let mut kept = vec![0; nodes];
        record = record.min((select(level, width, &mut seen, &mut picks, &mut kept), depth));
        if picks.is_empty() || depth > record.1 + MOST_STALLED_DEPTHS {
            break;
        }
        history.push(kept);
        std::mem::swap(&mut earlier, &mut current);
    }
    Ok(None)
}

fn trace_back(history: &[Vec<u8>], mut node: usize, last: Move) -> Vec<Move> {
    let mut moves = vec![last];
    for kept in history.iter().rev() {
        let mut parent = 0;
        while let Some(rest) = node.checked_sub(kept[parent].count_ones() as usize) {
            (node, parent) = (rest, parent + 1);
        }
        moves.extend(MoveSet(kept[parent]).nth(node));
        node = parent;
    }
    moves.reverse();
    moves
}

/// Some of the hashes seen so far. A newer one takes the place of an older.
struct Seen(HugeVec<u32>);

impl Seen {
    #[inline(always)]
    fn slot(&mut self, hash: u64) -> &mut u32 {
        let mask = self.0.len() - 1;
        &mut self.0[hash as usize & mask]
    }
}

/// Puts about `width` of the best new candidates into `picks`, in their order, and their moves into
/// `kept`. Gives the least score.
fn select<const CELLS: usize>(
    level: &[Chunk<CELLS>],
    width: usize,
    seen: &mut Seen,
    picks: &mut Vec<Pick>,
    kept: &mut [u8],
) -> i32 {
    let scores = || level.iter().flat_map(|chunk| &chunk.scores).copied();
    let (least, most) = scores().fold((i32::MAX, i32::MIN), |(least, most), score| {
        (least.min(score), most.max(if score == i32::MAX { most } else { score }))
    });
    picks.clear();
    let Some(span) = most.checked_sub(least).filter(|&span| span >= 0) else { return least };
    let buckets = (4 * width).clamp(64, BUCKETS);
    let shift = (span as usize / buckets + 1).next_power_of_two().ilog2();
    let bucket = |score: i32| ((score.wrapping_sub(least) as u32 >> shift) as usize).min(buckets);
    let mut counts = vec![0_usize; buckets + 1];
    scores().for_each(|score| counts[bucket(score)] += 1);

    // Some turn out to be duplicates. If too many do, the next best get their turn.
    let (mut first, mut offers) = (0, Vec::new());
    while first < buckets && 2 * picks.len() < width {
        let (mut last, mut room) = (first, width - picks.len());
        while last + 1 < buckets && counts[last] < room {
            (room, last) = (room - counts[last], last + 1);
        }
        for (chunk, number) in level.iter().zip(0..) {
            offers.resize(chunk.scores.len() + 1, 0);
            let mut count = 0;
            for (&score, at) in chunk.scores.iter().zip(0_u32..) {
                let is_tie = (bucket(score) == last) & (room > 0);
                offers[count] = at;
                room -= usize::from(is_tie);
                count += usize::from((first..last).contains(&bucket(score)) | is_tie);
            }
            for (place, &at) in offers[..count].iter().enumerate() {
                let coming = offers[(place + 16).min(count - 1)];
                prefetch(seen.slot(chunk.candidates[coming as usize].hash));
                let Candidate { hash, parent, step, .. } = chunk.candidates[at as usize];
                let tag = (hash >> 32) as u32 | 1;
                if std::mem::replace(seen.slot(hash), tag) != tag {
                    picks.push(Pick { chunk: number, candidate: at });
                    kept[number as usize * CHUNK + usize::from(parent)] |= 1 << step.index();
                }
            }
        }
        if first > 0 {
            picks.sort_unstable();
        }
        first = last + 1;
    }
    least
}

struct LevelExpander<'a, const CELLS: usize, const TILES: usize> {
    scorer: &'a Scorer<'a>,
    /// By the blank's cell.
    legal: [u8; CELLS],
    /// Each tile's own number, and 0 for what is no tile.
    names: [u8; CELLS],
}

impl<'a, const CELLS: usize, const TILES: usize> LevelExpander<'a, CELLS, TILES> {
    fn new(scorer: &'a Scorer<'a>, blank_home: Cell) -> Self {
        let (size, mut legal, mut names) = (scorer.size, [0; CELLS], [0; CELLS]);
        for cell in size.cells() {
            let open = size.neighbours(cell).filter(|&(_, next)| !scorer.locked.contains(next));
            legal[cell.index()] = open.map(|(step, _)| 1 << step.index()).sum();
            names[cell.index()] = if cell == blank_home { 0 } else { cell.0 };
        }
        Self { scorer, legal, names }
    }

    /// Makes the nodes of `picks`, or else the root, and their candidates.
    #[inline(always)]
    fn fill(
        &self,
        chunk: &mut Chunk<CELLS>,
        root: &BeamNode<CELLS>,
        earlier: &[Chunk<CELLS>],
        picks: &[Pick],
        moves_left: Cost,
    ) {
        chunk.nodes.clear();
        chunk.candidates.clear();
        chunk.goal = None;
        let mut readings = vec![Reading::default(); 4 * BATCH * self.scorer.sum_count];
        if picks.is_empty() {
            chunk.nodes.push(*root);
            self.list_candidates(chunk, None, &mut readings);
            self.score(chunk, 0, &mut readings, moves_left);
        }
        for batch in picks.chunks(BATCH) {
            let first = chunk.candidates.len();
            for pick in batch {
                let source = &earlier[pick.chunk as usize];
                let Candidate { standing, hash, parent, tile, step, .. } =
                    source.candidates[pick.candidate as usize];
                let parent = &source.nodes[usize::from(parent)];
                chunk.nodes.push(BeamNode { cells: parent.cells, standing, hash });
                let number = chunk.nodes.len() - 1;
                chunk.nodes[number].cells[tile.index() % CELLS] = parent.standing.blank.0;
                let used = (chunk.candidates.len() - first) * self.scorer.sum_count;
                self.list_candidates(chunk, Some(step), &mut readings[used..]);
            }
            self.score(chunk, first, &mut readings, moves_left);
        }
        chunk.scores.clear();
        chunk.scores.extend(chunk.candidates.iter().map(|candidate| candidate.score));
    }

    /// Lists the children of the chunk's last node, and begins their readings.
    #[inline(always)]
    fn list_candidates(
        &self,
        chunk: &mut Chunk<CELLS>,
        last: Option<Move>,
        mut readings: &mut [Reading],
    ) {
        let (scorer, parent) = (self.scorer, chunk.nodes.len() - 1);
        let (node, cell_count) = (&mut chunk.nodes[parent], scorer.size.cell_count());
        let to = node.standing.blank;
        let back = last.map_or(0, |last| 1 << last.opposite().index());
        let before = node.cells;
        for step in MoveSet(self.legal[to.index() % CELLS] & !back) {
            let from = scorer.size.step(to, step);
            let holders = before
                .iter()
                .zip(&self.names)
                .map(|(&cell, &name)| if cell == from.0 { name } else { 0 });
            let tile = Cell(holders.fold(0, |found, name| found | name));
            let costs = &scorer.placement[tile.index() * cell_count..];
            let mut standing = Standing { blank: from, ..node.standing };
            standing.placement += costs[to.index()] - costs[from.index()]
                + scorer.turn * i32::from(Some(step) != last);
            let is_wanted = scorer.wanted.contains(tile);
            standing.away = standing.away + u8::from(is_wanted & (from == tile))
                - u8::from(is_wanted & (to == tile));

            node.cells[tile.index() % CELLS] = to.0;
            let own;
            (own, readings) = readings.split_at_mut(scorer.sum_count);
            for (reading, &term) in
                own.iter_mut().zip(&scorer.holders[tile.index() * scorer.sum_count..])
            {
                *reading =
                    scorer.terms[usize::from(term)].begin::<CELLS, TILES>(&node.cells, from, term);
            }
            let mut score = standing.placement;
            for &attractor in &scorer.attractors {
                let cell = node.cells[attractor.index() % CELLS];
                score += i32::from(cell != attractor.0)
                    * i32::from(scorer.attraction[from.index() * cell_count + usize::from(cell)]);
            }
            node.cells[tile.index() % CELLS] = from.0;
            let hash = node.hash ^ key(tile, from) ^ key(tile, to);
            chunk.candidates.push(Candidate {
                standing,
                hash,
                parent: parent as u16,
                tile,
                step,
                score,
            });
        }
    }

    /// Finishes the readings of the candidates from `first` on.
    #[inline(always)]
    fn score(
        &self,
        chunk: &mut Chunk<CELLS>,
        first: usize,
        readings: &mut [Reading],
        moves_left: Cost,
    ) {
        let (scorer, sums) = (self.scorer, self.scorer.sum_count);
        let readings = &mut readings[..(chunk.candidates.len() - first) * sums];
        readings
            .iter_mut()
            .for_each(|reading| scorer.terms[usize::from(reading.term)].locate(reading));
        // The mean of the sums is a lower bound in single-tile moves.
        let most_total = if scorer.metric == Metric::SingleTile {
            moves_left.saturating_mul(sums as Cost)
        } else {
            Cost::MAX
        };
        let mut best_goal = chunk.goal.map_or(i32::MAX, |goal| chunk.candidates[goal].score);
        for (number, candidate) in chunk.candidates[first..].iter_mut().enumerate() {
            let standing = &mut candidate.standing;
            let mut downhill = 0;
            for &reading in &readings[number * sums..][..sums] {
                downhill += u16::from(
                    scorer.terms[usize::from(reading.term)].finish(reading, &mut standing.uphill),
                );
            }
            standing.tables = (standing.tables + sums as u16).saturating_sub(2 * downhill);
            let score = candidate.score + scorer.table_weight * i32::from(standing.tables);
            candidate.score =
                if Cost::from(standing.tables) <= most_total { score } else { i32::MAX };
            if standing.away == 0 && score < best_goal {
                (chunk.goal, best_goal) = (Some(first + number), score);
            }
        }
    }
}
