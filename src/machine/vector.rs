//! Eight words at a time, on processors with AVX-512.
//!
//! Only an [`Avx512`] or another vector makes a [`Vector`], so holding one proves that its
//! instructions exist. Code that uses vectors is fast only if it is inlined into [`Avx512::run`].

#![cfg_attr(not(target_arch = "x86_64"), allow(unused))]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{self, __m512i as Register};
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

#[cfg(not(target_arch = "x86_64"))]
type Register = [u64; LANES];

pub(crate) const LANES: usize = 8;

/// A bit for each lane.
pub(crate) type Mask = u8;

/// Calls an intrinsic that only computes.
macro_rules! intrinsic {
    ($name:ident($($argument:expr),*) -> $result:ty) => {{
        #[cfg(target_arch = "x86_64")]
        // SAFETY: each caller holds a `Vector`, so `Avx512::detect` has found the instruction.
        let result: $result = unsafe { x86_64::$name($($argument),*) };
        #[cfg(not(target_arch = "x86_64"))]
        let result: $result = unreachable!("no vector exists on this processor");
        result
    }};
    ($name:ident($($argument:expr),*)) => {
        Vector(intrinsic!($name($($argument),*) -> Register))
    };
}

/// Proof that this processor has the instructions of [`Vector`].
#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

#[derive(Clone, Copy)]
pub(crate) struct Vector(Register);

/// The right side of an operator: a vector, or one word for every lane.
pub(crate) trait Operand {
    fn beside(self, left: Vector) -> Vector;
}

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
        {
            return Some(Self(()));
        }
        None
    }

    /// Runs `work` compiled for these instructions.
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg_attr(
            target_arch = "x86_64",
            target_feature(
                enable = "avx512f,avx512bw,avx512dq,avx512vbmi,avx512vpopcntdq,bmi1,bmi2,popcnt"
            )
        )]
        unsafe fn tuned<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` has found every feature that `tuned` enables.
        unsafe { tuned(work) }
    }

    #[inline(always)]
    pub(crate) fn load(self, words: [u64; LANES]) -> Vector {
        Vector(bytemuck::cast(words))
    }

    #[inline(always)]
    pub(crate) fn splat(self, word: u64) -> Vector {
        self.load([word; LANES])
    }
}

/// The first `count` lanes, or all.
#[inline(always)]
pub(crate) fn first_lanes(count: usize) -> Mask {
    ((1_u32 << count.min(LANES)) - 1) as Mask
}

impl Vector {
    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64; LANES] {
        bytemuck::cast_ref(&self.0)
    }

    #[inline(always)]
    pub(crate) fn words_mut(&mut self) -> &mut [u64; LANES] {
        bytemuck::cast_mut(&mut self.0)
    }

    #[inline(always)]
    pub(crate) fn equals(self, other: impl Operand) -> Mask {
        intrinsic!(_mm512_cmpeq_epi64_mask(self.0, other.beside(self).0) -> Mask)
    }

    #[inline(always)]
    pub(crate) fn is_below(self, other: impl Operand) -> Mask {
        intrinsic!(_mm512_cmplt_epu64_mask(self.0, other.beside(self).0) -> Mask)
    }

    /// The lanes in which the two have a bit in common.
    #[inline(always)]
    pub(crate) fn meets(self, other: impl Operand) -> Mask {
        intrinsic!(_mm512_test_epi64_mask(self.0, other.beside(self).0) -> Mask)
    }

    /// Itself, with the lanes of `mask` taken from `other`.
    #[inline(always)]
    pub(crate) fn replace(self, mask: Mask, other: impl Operand) -> Self {
        intrinsic!(_mm512_mask_blend_epi64(mask, self.0, other.beside(self).0))
    }

    /// The lanes of `mask`, and 0 in the others.
    #[inline(always)]
    pub(crate) fn only(self, mask: Mask) -> Self {
        intrinsic!(_mm512_maskz_mov_epi64(mask, self.0))
    }

    /// The lanes of `mask`, moved to the front.
    #[inline(always)]
    pub(crate) fn compress(self, mask: Mask) -> Self {
        // Several vectors share the order. A compress is slower, and on AMD waits for its target.
        let lanes = bytemuck::cast::<[u64; LANES], Register>([0, 1, 2, 3, 4, 5, 6, 7]);
        let order = intrinsic!(_mm512_mask_compress_epi64(lanes, mask, lanes));
        intrinsic!(_mm512_permutexvar_epi64(order.0, self.0))
    }

    #[inline(always)]
    pub(crate) fn count_ones(self) -> Self {
        intrinsic!(_mm512_popcnt_epi64(self.0))
    }

    #[inline(always)]
    pub(crate) fn trailing_zeros(self) -> Self {
        ((self - 1) & !self).count_ones()
    }

    /// The product of the low halves.
    #[inline(always)]
    pub(crate) fn widening_mul(self, other: impl Operand) -> Self {
        intrinsic!(_mm512_mul_epu32(self.0, other.beside(self).0))
    }

    #[inline(always)]
    pub(crate) fn min(self, other: impl Operand) -> Self {
        intrinsic!(_mm512_min_epu64(self.0, other.beside(self).0))
    }

    /// Each lane's entry of `table`, by its low four bits.
    #[inline(always)]
    pub(crate) fn look_up(self, table: &[u64; 16]) -> Self {
        let [low, high]: [Register; 2] = bytemuck::cast(*table);
        intrinsic!(_mm512_permutex2var_epi64(low, self.0, high))
    }

    /// Each byte's entry of `table`, by its low seven bits.
    #[inline(always)]
    pub(crate) fn look_up_bytes(self, table: &[u8; 128]) -> Self {
        let [low, high]: [Register; 2] = bytemuck::cast(*table);
        intrinsic!(_mm512_permutex2var_epi8(low, self.0, high))
    }

    /// Itself, but with the byte of `other` wherever that of `flags` has `bit`.
    #[inline(always)]
    pub(crate) fn replace_bytes(self, (flags, bit): (Self, u8), other: impl Operand) -> Self {
        let bit = u64::from_le_bytes([bit; 8]).beside(self);
        let mask = intrinsic!(_mm512_test_epi8_mask(flags.0, bit.0) -> u64);
        intrinsic!(_mm512_mask_blend_epi8(mask, self.0, other.beside(self).0))
    }

    /// For each byte of `offsets`, the eight bits of its lane that begin there, modulo 64.
    #[inline(always)]
    pub(crate) fn bytes_at(self, offsets: impl Operand) -> Self {
        intrinsic!(_mm512_multishift_epi64_epi8(offsets.beside(self).0, self.0))
    }

    #[inline(always)]
    pub(crate) fn sum_bytes(self) -> Self {
        intrinsic!(_mm512_sad_epu8(self.0, 0.beside(self).0))
    }

    /// The sum of each byte times its factor, and times that of its pair. Only the low half of a
    /// lane holds it.
    #[inline(always)]
    pub(crate) fn weigh_bytes(self, of_bytes: [i8; 8], of_pairs: [i16; 4]) -> Self {
        let [of_bytes, of_pairs]: [u64; 2] = [bytemuck::cast(of_bytes), bytemuck::cast(of_pairs)];
        let pairs = intrinsic!(_mm512_maddubs_epi16(self.0, of_bytes.beside(self).0));
        let halves = intrinsic!(_mm512_madd_epi16(pairs.0, of_pairs.beside(self).0));
        halves + (halves >> 32)
    }
}

impl Operand for Vector {
    #[inline(always)]
    fn beside(self, _: Vector) -> Vector {
        self
    }
}

impl Operand for u64 {
    #[inline(always)]
    fn beside(self, _: Vector) -> Vector {
        Vector(bytemuck::cast([self; LANES]))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $name:ident,)*) => {$(
        impl<T: Operand> $operator<T> for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                intrinsic!($name(self.0, other.beside(self).0))
            }
        }
    )*};
}

// All of them wrap, and a shift of 64 or more gives 0.
operators! {
    Add add _mm512_add_epi64,
    Sub sub _mm512_sub_epi64,
    Mul mul _mm512_mullo_epi64,
    BitAnd bitand _mm512_and_si512,
    BitOr bitor _mm512_or_si512,
    BitXor bitxor _mm512_xor_si512,
    Shl shl _mm512_sllv_epi64,
    Shr shr _mm512_srlv_epi64,
}

impl Not for Vector {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u64::MAX
    }
}
