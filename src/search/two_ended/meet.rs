//! The sieve of the two searches that meet in a filter: keep the nodes within a level of waste.
//!
//! The estimates ahead and behind are each the largest of some sums. A node knows each sum's *gap*:
//! half of what it lacks of the largest on its side. Both searches must use the same two functions of
//! the board, yet most sums can be dropped from a subtree:
//!
//! - Without a sum ahead, the waste can only seem less, so no board is lost.
//! - The gap of a sum behind narrows only when the largest falls, and that is waste. So a sum whose
//!   gap exceeds the waste that is left can never matter.

use super::filter::{Access, Filter};
use super::waste::Direction;
use crate::heuristic::{CarriedWord, MaxOfSums};
use crate::machine::{Backend, Row, SLOTS, Simd, Slots};
use crate::puzzle::{Cell, Cost, Move};
use crate::search::kernel::children::{Children, Coordinates, DROPPED, NodeFormat};
use crate::search::kernel::lookup::SumTables;
use crate::search::kernel::nodes::{Head, Nodes};
use crate::search::kernel::stack_search::{Opening, Sieve, StackSearch};
use crate::search::run::{Meter, StopReason};
use crate::search::tree::depth_first::{DepthFirst, Iteration, Node};

/// A node counts its waste in a byte.
pub(crate) const MAX_WASTE: Cost = 250;
/// A sum ahead stays while its gap exceeds the waste that is left by at most this.
const SPARE_GAP: u8 = 1;

/// The kernel for the search from one end.
pub(crate) struct MeetKernel<'a> {
    format: NodeFormat<'a>,
    direction: &'a Direction,
    /// By tile: its cell at the root.
    root_places: Coordinates,
    filter: Access<'a>,
    /// A board with this much waste needs the filter, or is left out of it.
    waste_limit: Cost,
    bound: Cost,
}

/// After the gaps, a node has two more bytes. Its *room* is how much less waste it has than the limit,
/// or 0 once it has no less. Its slack is as in IDA*.
struct WithinWaste<'a> {
    kernel: &'a MeetKernel<'a>,
    /// By slot: the hashes of the children that need the filter.
    hashes: [u64; SLOTS],
    /// The boards to insert once their words have loaded.
    kept_hashes: Vec<u64>,
}

impl WithinWaste<'_> {
    #[inline(always)]
    fn hash(&self, children: &Children<'_>, slot: usize, parent: &Head) -> u64 {
        let change = u64::from(children.to.0[slot]).wrapping_sub(children.from.0[slot].into());
        let factor = self.kernel.direction.hash_factor(Cell(children.tile.0[slot]));
        parent.word.wrapping_add(factor.wrapping_mul(change))
    }

    #[inline(always)]
    fn insert_kept(&mut self) {
        if let Access::Insert(words) = self.kernel.filter {
            self.kept_hashes.drain(..).for_each(|hash| Filter::insert(words, hash));
        }
    }
}

impl Sieve for WithinWaste<'_> {
    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, children: &mut Children<'_>, stack: &Nodes) -> Slots {
        let (kernel, format) = (self.kernel, children.format);
        let (ahead, [.., room, slack]) = (kernel.direction.ahead.sums.len(), &children.rows[..])
        else {
            unreachable!("a node has these bytes")
        };
        let [no_room, last_room, some_room] =
            [room.holding(simd, 0), room.holding(simd, 1), room.holding(simd, 2)];
        let wasteful = |farther: Slots, back: Slots| {
            no_room | (last_room & (farther | back)) | (some_room & farther & back)
        };
        let no_slack = slack.holding(simd, 0);
        children.find_tight(simd, 0);

        // Look first where the move is likely to be waste. The others get all lookups at once.
        let (farther, back) = (
            children.moving_away(simd, &format.homes),
            !children.moving_away(simd, &kernel.root_places),
        );
        let doomed = wasteful(farther, back);
        let (mut first_ahead, behind) =
            ((doomed - no_room) & farther, doomed - no_room - (last_room & farther));
        children.look_up(simd, |number, sum| {
            let urgent = sum.tight & if number < ahead { first_ahead } else { behind };
            first_ahead -= sum.tight;
            urgent | !doomed
        });
        let (mut asked, mut admitted) = (Slots::NONE, Slots::NONE);
        let (kept, farther, back) = loop {
            let farther = children.any(..ahead, |sum| sum.tight & sum.risen);
            let back = !children.any(ahead.., |sum| sum.tight & (sum.risen | sum.pending));
            let within_bound = children.slots - (no_slack & farther);
            let live = within_bound - (wasteful(farther, back) - admitted);
            let mut loading = Slots::NONE;
            if let Access::Test(words) = kernel.filter {
                loading = within_bound - live - asked;
                for slot in loading {
                    let parent =
                        &stack.heads[children.first_parent + usize::from(children.parents.0[slot])];
                    self.hashes[slot] = self.hash(children, slot, parent);
                    Filter::prefetch(words, self.hashes[slot]);
                }
            }
            if !children.look_up(simd, |_, _| live) && loading.is_empty() {
                break (live, farther, back);
            } else if let Access::Test(words) = kernel.filter {
                loading.for_each(|slot| {
                    admitted.0 |= u64::from(Filter::contains(words, self.hashes[slot])) << slot
                });
                asked |= loading;
            }
        };
        self.insert_kept();

        let [gaps @ .., room, slack] = &mut children.rows[format.first_sieve_row..] else {
            unreachable!("a node has these bytes")
        };
        let (one, dropped) = (Row::splat(simd, 1), Row::splat(simd, DROPPED));
        *room = room.decremented(simd, farther - no_room);
        *room = room.decremented(simd, back - room.holding(simd, 0));
        if let Access::Test(_) = kernel.filter {
            *slack = slack.decremented(simd, farther);
        }
        let widest_behind = room.max(simd, &one).sub(simd, &one);
        let widest_ahead = widest_behind.add(simd, &Row::splat(simd, SPARE_GAP));
        for (number, (gaps, sum)) in gaps.iter_mut().zip(&children.sums).enumerate() {
            let (largest_rose, widest) =
                if number < ahead { (farther, &widest_ahead) } else { (!back, &widest_behind) };
            let rise = Row::mask(simd, largest_rose - gaps.holding(simd, DROPPED));
            *gaps = gaps.decremented(simd, sum.risen).sub(simd, &rise);
            *gaps = gaps.is_within(simd, widest).select(simd, gaps, &dropped);
        }
        kept
    }

    #[inline(always)]
    fn keep(&mut self, head: &mut Head, children: &Children<'_>, slot: usize) {
        head.word = self.hash(children, slot, head);
        if let Access::Insert(words) = self.kernel.filter {
            Filter::prefetch(words, head.word);
            self.kept_hashes.push(head.word);
        }
    }
}

/// The largest sum, and the gap of each.
fn gaps(side: &MaxOfSums, carried: &[CarriedWord]) -> (Cost, impl Iterator<Item = u8>) {
    let largest = side.totals(carried).max().unwrap_or(0);
    let gap = move |total| u8::try_from((largest - total) / 2).unwrap_or(DROPPED);
    (largest, side.totals(carried).map(gap))
}

impl<'a> MeetKernel<'a> {
    /// A search that tests the filter finds solutions of `bound` moves, through boards that have less
    /// waste than `waste_limit` or are in it. One that inserts puts in all boards of less.
    pub(crate) fn new(
        direction: &'a Direction,
        filter: Access<'a>,
        waste_limit: Cost,
        bound: Cost,
        backend: Backend,
    ) -> Self {
        let (grid, ahead, behind) = (direction.grid(), &direction.ahead, &direction.behind);
        let mut tables = SumTables::new(grid);
        (0..ahead.sums.len()).for_each(|sum| tables.add(ahead.terms(sum), |tile| tile));
        let name_ahead = |root_cell| direction.position.tile_at(root_cell);
        (0..behind.sums.len()).for_each(|sum| tables.add(behind.terms(sum), name_ahead));
        let format =
            NodeFormat::new(&direction.rules, direction.position.blank_home(), tables, backend, 2);
        let root_places = Coordinates::new(grid, |tile| direction.name_behind(tile));
        let bound = if let Access::Test(_) = filter { bound } else { Cost::MAX };
        Self { format, direction, root_places, filter, waste_limit, bound }
    }

    /// Searches below `starts`, which must be nodes of the direction's `tree`. No solution may be
    /// shorter than the bound.
    pub(crate) fn search(
        &self,
        tree: &dyn DepthFirst,
        iteration: &Iteration,
        starts: &[Node],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vec<Move>>, StopReason> {
        let is_solution =
            |start: &&Node| start.position.is_solved() && start.path.len() as Cost == self.bound;
        if let Some(goal) = starts.iter().find(is_solution) {
            return Ok(Some(goal.path.clone()));
        }
        let search = |starts: &[Node], meter: &mut Meter<'_>| self.run(iteration, starts, meter);
        Ok(search(starts, meter)?
            .map(|opening| opening.completed(self.format.rules, (tree, iteration), starts, search)))
    }

    fn run(
        &self,
        iteration: &Iteration,
        starts: &[Node],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Opening>, StopReason> {
        let (direction, sieve) =
            (self.direction, WithinWaste { kernel: self, hashes: [0; _], kept_hashes: Vec::new() });
        let mut stack_search = StackSearch::new(&self.format, iteration.automaton.clone(), sieve);
        for (number, start) in starts.iter().enumerate().rev() {
            let (depth, (ahead, behind)) =
                (start.path.len() as Cost, direction.halves(&start.carried));
            let ((to_go, gaps_ahead), (gone, gaps_behind)) =
                (gaps(&direction.ahead, ahead), gaps(&direction.behind, behind));
            let waste = (2 * depth + to_go).saturating_sub(direction.estimate + gone) / 2;
            let Some(spare_moves) = self.bound.checked_sub(depth + to_go) else { continue };
            let counters = [self.waste_limit.saturating_sub(waste), spare_moves / 2]
                .map(|count| count.min(255) as u8);
            let mut head = Head::of_start(number, depth, start.state);
            head.word = direction.hash(&start.position);
            stack_search.sieve.kept_hashes.push(head.word);
            let values =
                direction.ahead.term_values(ahead).chain(direction.behind.term_values(behind));
            stack_search.push_start(
                head,
                &start.position,
                values,
                gaps_ahead.chain(gaps_behind).chain(counters),
            );
        }
        let opening = stack_search.run(self.bound, meter);
        stack_search.sieve.insert_kept();
        opening
    }
}
