//! The tuned depth-first pass, for sums of zero-aware one-bit tables.
//!
//! A lookup is two dependent cache misses, and a textbook search adds a mispredicted branch or two
//! to every node. So the kernel takes a batch of nodes off its stack and moves all their children
//! through the same stages, with a prefetch between stages and hardly a branch on the data.
//!
//! A move raises or lowers each sum by 1, so it either keeps that sum's *slack*,
//! `(bound - depth - sum) / 2`, or lowers it by 1. Only a sum with no slack can cut a child off, so
//! one of those is looked up first. A sum with much more slack than the tightest is dropped for the
//! whole subtree, which will nearly always end before that sum could matter. That keeps the lookups
//! of a collection down.

mod batch;
mod probe;
mod slack;

use batch::Expander;
use probe::Probe;
use slack::{Slack, Sums};

use super::pass::{Origin, Pass, Poll, Searched};
use crate::heuristic::Maximum;
use crate::pattern::{Encoding, Kind, MAX_TABLE_CELLS};
use crate::puzzle::{Cost, Move};

const MOST_VIEWS: usize = 128;

pub(super) struct Kernel<'h> {
    maximum: &'h Maximum,
    probes: Vec<Probe<'h>>,
    /// By tile and sum: the view that holds the tile.
    holders: Box<[[u8; Sums::MOST]; MAX_TABLE_CELLS]>,
}

impl<'h> Kernel<'h> {
    /// The kernel for a heuristic of the right form.
    pub(super) fn new(maximum: &'h Maximum) -> Option<Self> {
        let mut keys = maximum.views.iter().map(|view| view.table.key());
        let fits = !maximum.has_formulas()
            && maximum.sums.len() <= Sums::MOST
            && maximum.views.len() <= MOST_VIEWS
            && keys.all(|key| (key.kind, key.encoding) == (Kind::ZeroAware, Encoding::Bit));
        if !fits {
            return None;
        }
        let mut probes: Vec<Probe<'h>> = maximum.views.iter().map(Probe::new).collect();
        let mut holders = Box::new([[0; _]; _]);
        for (sum, views) in maximum.sums.iter().enumerate() {
            for &view in views {
                probes[view].sums.insert(sum);
                for tile in maximum.views[view].pattern {
                    holders[tile.index()][sum] = view as u8;
                }
            }
        }
        Some(Self { maximum, probes, holders })
    }

    /// A solution below one of a few unsolved `origins`, if the pass has one. The pass must have no
    /// weight, and there must be no solution shorter than its bound. Gives `None` for the rare
    /// origins whose numbers do not fit.
    pub(super) fn first_solution(
        &self,
        pass: &Pass<'_>,
        origins: &[Origin],
        poll: Poll<'_>,
    ) -> Option<Searched<Option<Vec<Move>>>> {
        let roots: Vec<Root<'_>> =
            origins.iter().map(|origin| self.root(pass, origin)).collect::<Option<_>>()?;
        // A node is copied whole, so it has no more room for cursors than it needs.
        let search = match self.probes.len() {
            ..=8 => Expander::<8>::search,
            9..=16 => Expander::<16>::search,
            17..=32 => Expander::<32>::search,
            33..=64 => Expander::<64>::search,
            _ => Expander::<MOST_VIEWS>::search,
        };
        let Searched { counts, end } = search(self, pass, &roots, poll);
        let Ok(Some(lead)) = end else {
            return Some(Searched { counts, end: end.map(|_| None) });
        };
        let nearer = origins[lead.origin].after(pass, self.maximum, &lead.moves);
        let moves = match nearer.position.is_solved() {
            true => nearer.path,
            false => self.first_solution(pass, &[nearer], &|_| Ok(()))?.end.ok()??,
        };
        Some(Searched { counts, end: Ok(Some(moves)) })
    }

    fn root<'o>(&self, pass: &Pass<'_>, origin: &'o Origin) -> Option<Root<'o>> {
        let left = pass.bound - origin.path.len() as Cost;
        let slacks = self.maximum.totals(&origin.memo).map(|total| left.saturating_sub(total) / 2);
        Some(Root {
            origin,
            moves_left: u8::try_from(left).ok().filter(|&left| left > 0)?,
            slack: Slack::new(slacks)?,
        })
    }
}

/// An origin in the kernel's terms.
struct Root<'o> {
    origin: &'o Origin,
    moves_left: u8,
    slack: Slack,
}

/// The start of a solution. A node remembers only the first moves of its path; the rest are found
/// again, in a far smaller subtree.
struct Lead {
    origin: usize,
    moves: Vec<Move>,
}
