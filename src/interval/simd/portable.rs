//! Lanes in plain Rust: the storage of every level, and the fallback.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::lane_set::LaneSet;
use super::{LANES, Vector, double_precision};
use crate::interval::{Mask, Real};

#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Portable(pub [f64; LANES]);

/// All ones or all zeros in each lane, the form in which compilers vectorise a choice.
#[derive(Clone, Copy)]
pub struct Flags([u64; LANES]);

/// The array of an expression's value in each lane. `std::array::from_fn` would leave the optimiser a loop and
/// a closure to take apart at every use, which makes a build much slower.
macro_rules! each_lane {
    (|$lane:ident| $value:expr) => {
        each_lane!($lane in 0 1 2 3 4 5 6 7 => $value)
    };
    ($lane:ident in $($index:literal)+ => $value:expr) => {
        [$({
            let $lane: usize = $index;
            $value
        }),+]
    };
}

macro_rules! lanewise {
    ($type:ident: $($name:ident $method:ident),*) => {$(
        impl $name for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each_lane!(|i| self.0[i].$method(other.0[i])))
            }
        }
    )*};
}
lanewise!(Portable: Add add, Sub sub, Mul mul, Div div);
lanewise!(Flags: BitAnd bitand, BitOr bitor);

impl Neg for Portable {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(each_lane!(|i| -self.0[i]))
    }
}

impl Not for Flags {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(each_lane!(|i| !self.0[i]))
    }
}

impl Flags {
    /// The lanes in which it is set.
    #[inline(always)]
    pub fn lanes(self) -> LaneSet {
        Portable::lanes(self)
    }

    #[inline(always)]
    fn of(test: impl Fn(usize) -> bool) -> Self {
        Self(each_lane!(|i| u64::from(test(i)).wrapping_neg()))
    }
}

impl Mask for Flags {
    #[inline(always)]
    fn splat(value: bool) -> Self {
        Self::of(|_| value)
    }
    #[inline(always)]
    fn maybe(self) -> bool {
        self.0.into_iter().fold(0, BitOr::bitor) != 0
    }
}

impl Portable {
    #[inline(always)]
    fn of_bits(bits: impl Fn(usize) -> u64) -> Self {
        Self(each_lane!(|i| f64::from_bits(bits(i))))
    }
}

impl Real for Portable {
    type Mask = Flags;
    double_precision!();

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(each_lane!(|i| if self.0[i] < other.0[i] { self.0[i] } else { other.0[i] }))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(each_lane!(|i| if self.0[i] > other.0[i] { self.0[i] } else { other.0[i] }))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn lt(self, other: Self) -> Flags {
        Flags::of(|i| self.0[i] < other.0[i])
    }
    #[inline(always)]
    fn le(self, other: Self) -> Flags {
        Flags::of(|i| self.0[i] <= other.0[i])
    }
    #[inline(always)]
    fn eq(self, other: Self) -> Flags {
        Flags::of(|i| self.0[i] == other.0[i])
    }
    #[inline(always)]
    fn select(mask: Flags, set: Self, clear: Self) -> Self {
        Self::of_bits(|i| (set.0[i].to_bits() & mask.0[i]) | (clear.0[i].to_bits() & !mask.0[i]))
    }
}

impl Vector for Portable {
    #[inline(never)]
    fn enter<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(each_lane!(|i| self.0[i].sqrt()))
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(each_lane!(|i| self.0[i].floor()))
    }
    #[inline(always)]
    fn and_bits(self, other: Self) -> Self {
        Self::of_bits(|i| self.0[i].to_bits() & other.0[i].to_bits())
    }
    #[inline(always)]
    fn or_bits(self, other: Self) -> Self {
        Self::of_bits(|i| self.0[i].to_bits() | other.0[i].to_bits())
    }
    #[inline(always)]
    fn shift_up(self) -> Self {
        Self::of_bits(|i| self.0[i].to_bits() << 52)
    }
    #[inline(always)]
    fn shift_down(self) -> Self {
        Self::of_bits(|i| self.0[i].to_bits() >> 52)
    }
    #[inline(always)]
    fn bits(mask: Flags) -> u8 {
        (0..LANES).fold(0, |bits, i| bits | (mask.0[i] as u8 & 1 << i))
    }
}
