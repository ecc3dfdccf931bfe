//! Searching for the collection with the least predicted search time within a budget.
//!
//! Each table is built once, read at every board of a sample in all its placements, and thrown away.
//! After that any partition of known patterns costs microseconds to judge, so simulated annealing runs
//! over collections, and now and then pays for a new table.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::Forecast;
use super::propose::Proposer;
use crate::build::BuildCost;
use crate::error::{Error, ErrorKind, Result};
use crate::heuristic::{Heuristic, Recipe, Sum, View};
use crate::pattern::{CellSet, Encoding, Kind, MAX_PATTERN_TILES, Partition, TableKey};
use crate::puzzle::{Cost, Goal, Random, Symmetry};
use crate::search::Pruning;
use crate::store::{Demand, Store};
use crate::wording::bytes;

/// With their reflections, this many partitions fill the kernel.
const MOST_SUMS: usize = 32;
/// A node's time grows with about this power of the number of sums.
const SUM_COST_POWER: f64 = 0.5;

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

/// A partition with its reflections.
struct Candidate {
    partition: Partition,
    sums: usize,
    keys: BTreeSet<TableKey>,
    estimates: Vec<u8>,
}

#[derive(Clone)]
struct Collection {
    members: Vec<Rc<Candidate>>,
    nodes: f64,
    /// The predicted time, in arbitrary units.
    cost: f64,
}

/// What is known of the tables tried so far.
struct Workshop<'a> {
    goal: Goal,
    store: &'a Store,
    forecast: Forecast,
    /// The bytes of a table, by its number of tiles.
    sizes: Vec<u64>,
    /// For each pattern, its table and its distance at each board of the sample.
    patterns: BTreeMap<CellSet, (TableKey, Vec<u8>)>,
    tables_tried: usize,
    building: Duration,
    seconds_per_byte: f64,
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
    let proposer = Proposer::new(goal, workshop.sizes.len() - 1);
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
        let is_thrifty = random.below(2) == 0;
        let is_usable = |key: &TableKey| {
            !is_thrifty || current.members.iter().any(|member| member.keys.contains(key))
        };
        let known: Vec<CellSet> = workshop
            .patterns
            .iter()
            .filter(|(_, (key, _))| is_usable(key))
            .map(|(&pattern, _)| pattern)
            .collect();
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

fn key_of(goal: &Goal, pattern: CellSet) -> (TableKey, Symmetry) {
    let (size, blank) = (goal.size(), goal.blank());
    TableKey { size, kind: Kind::ZeroAware, encoding: Encoding::Bit, pattern, blank }.canonical()
}

impl<'a> Workshop<'a> {
    /// Also gives the partitions to start from, which fit the budget.
    fn new(
        goal: &Goal,
        start: &[Partition],
        store: &'a Store,
        budget: &Budget<'_>,
        random: &mut Random,
    ) -> Result<(Self, Vec<Partition>)> {
        let (size, blank) = (goal.size(), goal.blank());
        Partition::check_size(size)?;
        let tiles = CellSet::whole(size) - CellSet::only(blank);
        let costs = (1..=tiles.len().min(MAX_PATTERN_TILES))
            .map(|length| BuildCost::of(key_of(goal, tiles.take(length).collect()).0));
        let fits = |cost: &BuildCost| {
            cost.payload_bytes <= budget.table_bytes
                && Demand::check_memory(cost.memory_bytes, None).is_ok()
        };
        let sizes: Vec<u64> =
            [0].into_iter().chain(costs.take_while(fits).map(|cost| cost.payload_bytes)).collect();

        let recipe_of = |partitions: &[Partition]| Recipe {
            sums: partitions.iter().cloned().map(Sum::zero_aware).collect(),
            ..Recipe::empty("the start", goal)
        };
        let is_within_budget = |partitions: &Vec<Partition>| {
            let keys = recipe_of(partitions).stored_keys();
            let total: Option<u64> = keys.iter().map(|key| sizes.get(key.tiles())).sum();
            !keys.is_empty() && total.is_some_and(|total| total <= budget.table_bytes)
        };
        let quick = Recipe::quick(goal)?.sums.into_iter().map(|sum| sum.partition).collect();
        let even =
            (2..sizes.len()).rev().map(|longest| vec![Partition::even(size, blank, longest)]);
        let starts = if start.is_empty() {
            [quick].into_iter().chain(even).collect()
        } else {
            vec![start.to_vec()]
        };
        let start = starts.into_iter().find(is_within_budget).ok_or_else(|| {
            Error::new(
                ErrorKind::TooLarge,
                format!("the tables to start from do not fit in {}", bytes(budget.table_bytes)),
            )
        })?;

        // A longer search can tell finer differences apart, and needs a larger sample to.
        let boards = (budget.time.as_secs_f64() * 400.0).clamp(3000.0, 40_000.0) as usize;
        let mut forecast = Forecast::new(goal, None, Pruning::Automaton, 10 * boards, budget.seed)?;
        let guide =
            Heuristic::assemble(&recipe_of(&start[..1]), |key| store.open_or_improvise(key))?;
        forecast.concentrate(&guide, boards, random)?;
        let workshop = Self {
            goal: *goal,
            store,
            forecast,
            sizes,
            patterns: BTreeMap::new(),
            tables_tried: 0,
            building: Duration::ZERO,
            seconds_per_byte: 2e-8,
        };
        Ok((workshop, start.iter().map(|partition| partition.completed(size, blank)).collect()))
    }

    /// Whether the tables of `partition` fit in `bytes`, and the new ones can be built in `seconds`.
    fn can_afford(&self, partition: &Partition, bytes: u64, seconds: f64) -> bool {
        let keys: BTreeMap<TableKey, bool> = partition
            .patterns()
            .iter()
            .map(|&pattern| (key_of(&self.goal, pattern).0, self.patterns.contains_key(&pattern)))
            .collect();
        let total = |only_new: bool| {
            keys.iter()
                .filter(|(_, is_known)| !(only_new && **is_known))
                .map(|(key, _)| self.sizes[key.tiles()])
                .sum::<u64>()
        };
        total(false) <= bytes && total(true) as f64 * self.seconds_per_byte <= seconds
    }

    fn candidate(&mut self, partition: Partition) -> Result<Rc<Candidate>> {
        let images = partition.with_reflections(self.goal.size(), self.goal.blank());
        let mut estimates = vec![0; self.forecast.positions().len()];
        let mut keys = BTreeSet::new();
        for image in &images {
            let mut sums = vec![0_u8; estimates.len()];
            for &pattern in image.patterns() {
                if !self.patterns.contains_key(&pattern) {
                    self.learn(key_of(&self.goal, pattern).0)?;
                }
                let (key, distances) = &self.patterns[&pattern];
                keys.insert(*key);
                sums.iter_mut()
                    .zip(distances)
                    .for_each(|(sum, &distance)| *sum = sum.saturating_add(distance));
            }
            raise(&mut estimates, &sums);
        }
        Ok(Rc::new(Candidate { partition, sums: images.len(), keys, estimates }))
    }

    /// Reads the table of `key` in each placement that this goal has for it.
    fn learn(&mut self, key: TableKey) -> Result<()> {
        let began = Instant::now();
        let table = Arc::new(self.store.open_or_improvise(key)?);
        let size = self.goal.size();
        for pattern in Symmetry::all(size).map(|symmetry| key.pattern.mapped(size, symmetry)) {
            if pattern.contains(self.goal.blank()) || self.patterns.contains_key(&pattern) {
                continue;
            }
            let (own_key, symmetry) = key_of(&self.goal, pattern);
            if own_key == key {
                let view = View::new(table.clone(), pattern, symmetry);
                let distances = self
                    .forecast
                    .positions()
                    .par_iter()
                    .map(|position| Ok(view.start(position)?.distance.min(255) as u8));
                self.patterns.insert(pattern, (key, distances.collect::<Result<_>>()?));
            }
        }
        self.tables_tried += 1;
        self.building += began.elapsed();
        if key.tiles() + 1 == self.sizes.len() {
            self.seconds_per_byte = began.elapsed().as_secs_f64() / self.sizes[key.tiles()] as f64;
        }
        Ok(())
    }

    fn table_bytes(&self, members: &[Rc<Candidate>]) -> u64 {
        let keys: BTreeSet<&TableKey> = members.iter().flat_map(|member| &member.keys).collect();
        keys.into_iter().filter(|key| key.tiles() > 1).map(|key| self.sizes[key.tiles()]).sum()
    }

    fn collection(&self, members: Vec<Rc<Candidate>>) -> Collection {
        let mut estimates = vec![0; self.forecast.positions().len()];
        members.iter().for_each(|member| raise(&mut estimates, &member.estimates));
        let nodes: f64 = self.forecast.parts(estimates.into_iter().map(Cost::from)).sum();
        let cost = nodes * (sum_count(&members) as f64).powf(SUM_COST_POWER);
        Collection { members, nodes, cost }
    }

    /// `current` with `newcomer`, and without the members that it makes useless or leaves no room for.
    fn admit(
        &self,
        current: &Collection,
        newcomer: Rc<Candidate>,
        most_bytes: u64,
        random: &mut Random,
    ) -> Collection {
        let mut next = self.collection([&current.members[..], &[newcomer]].concat());
        loop {
            let (bytes, elders) = (self.table_bytes(&next.members), next.members.len() - 1);
            let is_over = bytes > most_bytes || sum_count(&next.members) > MOST_SUMS;
            // To make room, a table must go, and with it every member that needs it.
            let without = |at: usize, random: &mut Random| {
                let own: Vec<TableKey> =
                    next.members[at].keys.difference(&next.members[elders].keys).copied().collect();
                let doomed = random.pick(&own).filter(|_| bytes > most_bytes);
                let stays = |&(other, member): &(usize, &Rc<Candidate>)| {
                    other != at && doomed.is_none_or(|key| !member.keys.contains(&key))
                };
                self.collection(
                    next.members
                        .iter()
                        .enumerate()
                        .filter(stays)
                        .map(|(_, member)| member.clone())
                        .collect(),
                )
            };
            let tries = (0..elders.min(if is_over { 4 } else { 2 }))
                .map(|_| without(random.below(elders), random));
            match tries.min_by(|a, b| a.cost.total_cmp(&b.cost)) {
                Some(smaller) if is_over || smaller.cost <= next.cost => next = smaller,
                _ => return next,
            }
        }
    }
}

fn sum_count(members: &[Rc<Candidate>]) -> usize {
    members.iter().map(|member| member.sums).sum()
}

fn raise(estimates: &mut [u8], others: &[u8]) {
    estimates
        .iter_mut()
        .zip(others)
        .for_each(|(estimate, &other)| *estimate = other.max(*estimate));
}
