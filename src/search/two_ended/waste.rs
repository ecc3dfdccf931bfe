//! Both searches on the kernel.
//!
//! Each estimate is the largest of some sums, and must be the same function of the board in both
//! searches. So no sum is ever dropped, and a node knows how far each is below the largest.

use std::hint::select_unpredictable;

use super::direction::Direction;
use super::filter::Words;
use crate::heuristic::{Maximum, Memo};
use crate::puzzle::{Cost, Move, Size, Slide};
use crate::search::common::kernel::{
    Expander, Kernel, Lead, Narrow, Rule, Shape, Start, Sums, Wide, follow_leads,
};
use crate::search::common::{Iteration, Origin, Poll, Searched};

/// The sums of one side, which fill a word at a byte each.
pub(super) const MOST_SUMS: usize = 8;
const BYTES: u64 = u64::MAX / 255;

/// For each sum of one side, half of what it lacks of the largest.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Gaps(u64);

impl Gaps {
    /// Also gives the largest.
    fn new(maximum: &Maximum, memo: &[Memo]) -> (Self, Cost) {
        let largest = maximum.totals(memo).max().unwrap_or(0);
        let gaps = maximum
            .totals(memo)
            .zip(0..)
            .map(|(total, sum)| u64::from((largest - total) / 2) << (8 * sum));
        (Self(gaps.sum()), largest)
    }

    /// The sums that are largest, among `all`.
    #[inline(always)]
    fn largest(self, all: u32) -> u32 {
        let zeros = !(((self.0 & (0x7f * BYTES)) + 0x7f * BYTES) | self.0) >> 7 & BYTES;
        (zeros.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32 & all
    }

    /// Moves on by a move that raised the sums in `raised`. Says whether the largest rose.
    #[inline(always)]
    fn step(&mut self, raised: u32, all: u32) -> bool {
        let spread = |sums: u32| {
            let bits = u64::from(sums).wrapping_mul(BYTES) & 0x8040_2010_0804_0201;
            (bits + 0x7f * BYTES) >> 7 & BYTES
        };
        let has_risen = self.largest(all) & raised != 0;
        self.0 = self
            .0
            .wrapping_add(select_unpredictable(has_risen, spread(all), 0))
            .wrapping_sub(spread(raised));
        has_risen
    }
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct WasteMargin {
    hash: u64,
    ahead: Gaps,
    behind: Gaps,
    /// How much more waste a node may have and not need the filter.
    waste_left: i16,
    /// Half of what the bound leaves beyond the estimate.
    slack: i16,
}

struct WithinWaste<'a, const IS_FORWARD: bool> {
    direction: &'a Direction,
    words: Words<'a>,
    ahead: u32,
    behind: u32,
}

impl<const IS_FORWARD: bool> Rule for WithinWaste<'_, IS_FORWARD> {
    type Margin = WasteMargin;
    const READMITS: bool = IS_FORWARD;
    const RECORDS: bool = !IS_FORWARD;

    #[inline(always)]
    fn active(&self, _: &WasteMargin) -> Sums {
        Sums(self.ahead | self.behind << MOST_SUMS)
    }

    #[inline(always)]
    fn tight(&self, margin: &WasteMargin) -> Sums {
        Sums(select_unpredictable(margin.waste_left <= 0, margin.ahead.largest(self.ahead), 0))
    }

    #[inline(always)]
    fn slide(&self, margin: &mut WasteMargin, Slide { tile, from, to }: Slide) {
        margin.hash ^= self.direction.key(tile, from) ^ self.direction.key(tile, to);
    }

    #[inline(always)]
    fn settle(&self, margin: &mut WasteMargin, raised: Sums) -> bool {
        let is_farther = margin.ahead.step(raised.0 & self.ahead, self.ahead);
        let is_back = !margin.behind.step(raised.0 >> MOST_SUMS, self.behind);
        margin.waste_left -= i16::from(is_farther) + i16::from(is_back);
        margin.slack -= i16::from(is_farther);
        (margin.waste_left >= 0) & (margin.slack >= 0)
    }

    #[inline(always)]
    fn prefetch(&self, margin: &WasteMargin) {
        self.words.prefetch(margin.hash);
    }

    #[inline(always)]
    fn readmits(&self, margin: &WasteMargin) -> bool {
        self.words.contains(margin.hash) & (margin.slack >= 0)
    }

    #[inline(always)]
    fn record(&self, margin: &WasteMargin) {
        self.words.insert(margin.hash);
    }
}

/// One of the two searches of an iteration.
pub(super) struct Sweep<'a> {
    direction: &'a Direction,
    kernel: Kernel<'a>,
    pub(super) iteration: Iteration<'a>,
    words: Words<'a>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(
        size: Size,
        direction: &'a Direction,
        iteration: Iteration<'a>,
        words: Words<'a>,
    ) -> Self {
        let kernel = Kernel::empty(size).with(&direction.ahead, 0, |tile| tile).with(
            &direction.behind,
            MOST_SUMS,
            |tile| direction.name_behind(tile),
        );
        Self { direction, kernel, iteration, words }
    }

    /// Puts `origins`, and the boards below them of at most `level` waste, into the filter.
    pub(super) fn fill(&self, origins: &[Origin], level: Cost, poll: Poll<'_>) -> Searched<()> {
        self.run::<false>(origins, level as i16, i16::MAX as Cost, poll).map(drop)
    }

    /// A solution of `bound` moves below `origins`, through boards that have at most `most_waste`
    /// or are in the filter. There must be none that is shorter.
    pub(super) fn first_solution(
        &self,
        origins: &[Origin],
        most_waste: i16,
        bound: Cost,
        poll: Poll<'_>,
    ) -> Searched<Option<Vec<Move>>> {
        let is_solution =
            |origin: &&Origin| origin.position.is_solved() && origin.path.len() <= bound as usize;
        if let Some(goal) = origins.iter().find(is_solution) {
            return Searched { counts: Default::default(), end: Ok(Some(goal.path.clone())) };
        }
        let search = |origins: &[Origin], is_repeat: bool| {
            Some(self.run::<true>(
                origins,
                most_waste,
                bound,
                if is_repeat { &|_| Ok(()) } else { poll },
            ))
        };
        follow_leads(&self.iteration, self.direction, origins, search)
            .expect("a solution is found again")
    }

    fn run<const IS_FORWARD: bool>(
        &self,
        origins: &[Origin],
        most_waste: i16,
        bound: Cost,
        poll: Poll<'_>,
    ) -> Searched<Option<Lead>> {
        let direction = self.direction;
        let start = |(number, origin): (usize, &'_ Origin)| {
            let (memos, depth) = (direction.halves(&origin.memo), origin.path.len() as Cost);
            let ((ahead, to_go), (behind, gone)) =
                (Gaps::new(&direction.ahead, memos.0), Gaps::new(&direction.behind, memos.1));
            let waste = (2 * depth + to_go).saturating_sub(direction.estimate + gone) / 2;
            let slack = (bound.checked_sub(depth + to_go)? / 2) as i16;
            let hash = direction.hash(&origin.position);
            let margin =
                WasteMargin { hash, ahead, behind, waste_left: most_waste - waste as i16, slack };
            Some((number, margin, (bound - depth) as u16)).filter(|_| bound > depth)
        };
        let starts = origins.iter().enumerate().filter_map(start);
        let starts: Vec<_> = starts
            .map(|(number, margin, moves_left)| Start {
                number,
                origin: &origins[number],
                margin,
                moves_left,
            })
            .collect();
        match self.kernel.narrow_views() {
            Some(..=16) => self.expand::<Narrow<16, false>, IS_FORWARD>(&starts, poll),
            Some(..=32) => self.expand::<Narrow<32, false>, IS_FORWARD>(&starts, poll),
            Some(..=64) => self.expand::<Narrow<64, false>, IS_FORWARD>(&starts, poll),
            _ => self.expand::<Wide, IS_FORWARD>(&starts, poll),
        }
    }

    fn expand<S: Shape, const IS_FORWARD: bool>(
        &self,
        starts: &[Start<'_, WasteMargin>],
        poll: Poll<'_>,
    ) -> Searched<Option<Lead>> {
        let direction = self.direction;
        let [ahead, behind] =
            [&direction.ahead, &direction.behind].map(|side| (1 << side.sums.len()) - 1);
        let rule = WithinWaste::<IS_FORWARD> { direction, words: self.words, ahead, behind };
        let cursor = |origin: &Origin, view| direction.cursor(&origin.memo, view);
        Expander::<S, _>::new(&self.kernel, self.iteration.automaton, rule, starts, cursor)
            .find_lead(poll)
    }
}
