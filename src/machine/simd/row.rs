//! Sixty-four bytes at a time, whatever the width of a vector.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Not, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};

use super::interface::Simd;

/// The nodes of a bundle. Each has a *slot*: its place in every [`Row`].
pub(crate) const SLOTS: usize = 64;

/// One byte of each node of a bundle, or a table of up to as many entries, or 32 words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Row(pub(crate) [u8; SLOTS]);

/// Some of the slots of a bundle, a bit each. It iterates from the lowest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Slots(pub(crate) u64);

/// The row whose vector at each offset is `$vector`.
macro_rules! row {
    ($simd:ident: $type:ty, |$at:ident| $vector:expr) => {{
        let mut row = Row([0; SLOTS]);
        for part in 0..SLOTS / <$type>::WIDTH {
            let $at = part * <$type>::WIDTH;
            $simd.store($vector, &mut row.0[$at..]);
        }
        row
    }};
}

macro_rules! bytewise {
    ($($name:ident),*) => {$(
        #[inline(always)]
        pub(crate) fn $name<S: Simd>(&self, simd: S, other: &Self) -> Self {
            row!(simd: S, |at| simd.$name(self.part(simd, at), other.part(simd, at)))
        }
    )*};
}

impl Row {
    pub(crate) const ZERO: Self = Self([0; SLOTS]);

    #[inline(always)]
    pub(crate) fn splat<S: Simd>(simd: S, byte: u8) -> Self {
        row!(simd: S, |_at| simd.splat(byte))
    }

    /// 255 in `slots`, and 0 in the others.
    #[inline(always)]
    pub(crate) fn mask<S: Simd>(simd: S, slots: Slots) -> Self {
        row!(simd: S, |at| simd.mask_of_bits(slots.0 >> at))
    }

    /// The vector that begins at slot `at`.
    #[inline(always)]
    pub(crate) fn part<S: Simd>(&self, simd: S, at: usize) -> S::Vector {
        simd.load(&self.0[at..])
    }

    bytewise!(add, sub, and, xor, min, max, equals, add_words, sub_words, max_words);

    #[inline(always)]
    pub(crate) fn word(&self, at: usize) -> i16 {
        i16::from_le_bytes(self.0.as_chunks().0[at])
    }

    /// The sum of the products of the words of `rows` and those of `factors`.
    #[inline(always)]
    pub(crate) fn dot<S: Simd>(simd: S, rows: &[Self], factors: &[Self]) -> i32 {
        let mut sums = simd.splat(0);
        for (row, factors) in rows.iter().zip(factors) {
            for at in (0..SLOTS / S::WIDTH).map(|part| part * S::WIDTH) {
                sums = simd.multiply_add(sums, row.part(simd, at), factors.part(simd, at));
            }
        }
        let sums = bytemuck::bytes_of(&sums).as_chunks().0.iter();
        sums.fold(0, |total, &sum| i32::from_le_bytes(sum).wrapping_add(total))
    }

    /// For a mask: the bytes of `set` where it is set, and those of `clear` elsewhere.
    #[inline(always)]
    pub(crate) fn select<S: Simd>(&self, simd: S, set: &Self, clear: &Self) -> Self {
        row!(simd: S, |at| simd.select(self.part(simd, at), set.part(simd, at), clear.part(simd, at)))
    }

    /// For a mask: the slots where it is set.
    #[inline(always)]
    pub(crate) fn slots<S: Simd>(&self, simd: S) -> Slots {
        let mut bits = 0;
        for part in 0..SLOTS / S::WIDTH {
            bits |= simd.bits_of_mask(self.part(simd, part * S::WIDTH)) << (part * S::WIDTH);
        }
        Slots(bits)
    }

    /// The slots that hold `byte`.
    #[inline(always)]
    pub(crate) fn holding<S: Simd>(&self, simd: S, byte: u8) -> Slots {
        self.equals(simd, &Self::splat(simd, byte)).slots(simd)
    }

    /// The mask of the bytes that are at most those of `limit`.
    #[inline(always)]
    pub(crate) fn is_within<S: Simd>(&self, simd: S, limit: &Self) -> Self {
        self.max(simd, limit).equals(simd, limit)
    }

    /// With 1 less in `slots`.
    #[inline(always)]
    pub(crate) fn decremented<S: Simd>(&self, simd: S, slots: Slots) -> Self {
        self.add(simd, &Self::mask(simd, slots))
    }

    /// For a row of indices: each one's entry of `table`.
    #[inline(always)]
    pub(crate) fn look_up<S: Simd, const N: usize>(&self, simd: S, table: &[u8; N]) -> Self {
        row!(simd: S, |at| simd.look_up(table, self.part(simd, at)))
    }

    /// Its first `N` bytes, as a table.
    #[inline(always)]
    pub(crate) fn first<const N: usize>(&self) -> &[u8; N] {
        self.0.first_chunk().expect("a table is no longer than a row")
    }
}

impl Slots {
    pub(crate) const NONE: Self = Self(0);

    /// The first `count`, which is at most [`SLOTS`].
    #[inline(always)]
    pub(crate) fn first(count: usize) -> Self {
        Self(((1_u128 << count) - 1) as u64)
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Removes and gives the lowest, if there is one.
    #[inline(always)]
    pub(crate) fn take_first(&mut self) -> usize {
        let lowest = self.0.trailing_zeros() as usize % SLOTS;
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }

    /// The same for the highest.
    #[inline(always)]
    pub(crate) fn take_last(&mut self) -> usize {
        let highest = (self.0.leading_zeros() as usize ^ 63) % SLOTS;
        self.0 &= !(1 << highest);
        highest
    }

    #[inline(always)]
    pub(crate) fn has(self, slot: usize) -> bool {
        self.0 >> (slot % SLOTS) & 1 == 1
    }
}

impl Iterator for Slots {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        (self.0 != 0).then(|| self.take_first())
    }
}

macro_rules! set_operators {
    ($($operator:ident $method:ident $($assign:ident $assign_method:ident)?: |$a:ident, $b:ident| $bits:expr,)*) => {$(
        impl $operator for Slots {
            type Output = Self;

            #[inline(always)]
            fn $method(self, Self($b): Self) -> Self {
                let Self($a) = self;
                Self($bits)
            }
        }
        $(impl $assign for Slots {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    )*};
}

set_operators! {
    BitAnd bitand BitAndAssign bitand_assign: |a, b| a & b,
    BitOr bitor BitOrAssign bitor_assign: |a, b| a | b,
    Sub sub SubAssign sub_assign: |a, b| a & !b,
    BitXor bitxor: |a, b| a ^ b,
}

impl Not for Slots {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}
