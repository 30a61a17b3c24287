//! Lanes in four NEON registers.

use std::arch::aarch64::*;
use std::ops::{Neg, Not};

use super::{LANES, Vector, double_precision, operators, registerwise};
use crate::interval::{Mask, Real};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Neon([float64x2_t; 4]);

/// A mask, or the bits of a `Neon`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Bits([uint64x2_t; 4]);

operators!(Neon [0 1 2 3] Add add = vaddq_f64; Sub sub = vsubq_f64; Mul mul = vmulq_f64; Div div = vdivq_f64;);
operators!(Bits [0 1 2 3] BitAnd bitand = vandq_u64; BitOr bitor = vorrq_u64; BitXor bitxor = veorq_u64;);

impl Bits {
    registerwise!([0 1 2 3] up() -> Self = vshlq_n_u64::<52>; down() -> Self = vshrq_n_u64::<52>;);

    #[inline(always)]
    fn of(value: Neon) -> Self {
        bytemuck::cast(value)
    }
}

impl Neg for Neon {
    type Output = Self;
    registerwise!([0 1 2 3] neg() -> Self = vnegq_f64;);
}

impl Not for Bits {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(true)
    }
}

impl Mask for Bits {
    #[inline(always)]
    fn splat(value: bool) -> Self {
        bytemuck::cast([-i64::from(value); LANES])
    }
    #[inline(always)]
    fn maybe(self) -> bool {
        bytemuck::cast::<Self, [u64; LANES]>(self).iter().fold(0, |any, lane| any | lane) != 0
    }
}

impl Real for Neon {
    type Mask = Bits;
    double_precision!();
    registerwise!([0 1 2 3] lt(other) -> Bits = vcltq_f64; le(other) -> Bits = vcleq_f64; eq(other) -> Bits = vceqq_f64;);

    // NEON's own minimum and maximum treat NaN and signed zeros otherwise than `Real` promises.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.lt(other), self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(other.lt(self), self, other)
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        registerwise!(@ [0 1 2 3] Self vfmaq_f64, (term, self, factor))
    }
    #[inline(always)]
    fn select(mask: Bits, set: Self, clear: Self) -> Self {
        registerwise!(@ [0 1 2 3] Self vbslq_f64, (mask, set, clear))
    }
}

impl Vector for Neon {
    #[inline(never)]
    fn enter<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    registerwise!([0 1 2 3] sqrt() -> Self = vsqrtq_f64; floor() -> Self = vrndmq_f64;);
    #[inline(always)]
    fn and_bits(self, other: Self) -> Self {
        bytemuck::cast(Bits::of(self) & Bits::of(other))
    }
    #[inline(always)]
    fn or_bits(self, other: Self) -> Self {
        bytemuck::cast(Bits::of(self) | Bits::of(other))
    }
    #[inline(always)]
    fn shift_up(self) -> Self {
        bytemuck::cast(Bits::of(self).up())
    }
    #[inline(always)]
    fn shift_down(self) -> Self {
        bytemuck::cast(Bits::of(self).down())
    }
    #[inline(always)]
    fn bits(mask: Bits) -> u8 {
        let lanes: [u64; LANES] = bytemuck::cast(mask);
        (0..LANES).fold(0, |bits, i| bits | (lanes[i] as u8 & 1 << i))
    }
}
