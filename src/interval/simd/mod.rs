//! Eight doubles at a time, in the widest instructions that the processor has.
//!
//! Data is stored as `Portable`. A hot loop is generic over `Vector`, views that storage as the
//! type that `dispatch!` hands it, and is inlined whole into a function compiled for that type.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
mod lane_set;
#[cfg(target_arch = "aarch64")]
pub mod neon;
mod portable;

use std::sync::OnceLock;

pub use lane_set::LaneSet;
pub use portable::Portable;

use super::Real;

pub const LANES: usize = 8;

/// Eight doubles, laid out as `[f64; 8]`, with IEEE 754 arithmetic rounded to nearest.
pub trait Vector: Real + bytemuck::Pod {
    /// Runs `work` out of line, compiled for this type's instructions. Mark the closure and all
    /// that it calls `#[inline(always)]`: what is not inlined is still right, but slow.
    fn enter<T>(work: impl FnOnce() -> T) -> T;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn and_bits(self, other: Self) -> Self;
    fn or_bits(self, other: Self) -> Self;
    /// The bits, moved 52 places up: from the end of the fraction into the exponent.
    fn shift_up(self) -> Self;
    fn shift_down(self) -> Self;
    /// Lane `i` as bit `i`.
    fn bits(mask: Self::Mask) -> u8;

    #[inline(always)]
    fn lanes(mask: Self::Mask) -> LaneSet {
        LaneSet { bits: Self::bits(mask) }
    }

    /// The inverse of `lanes`.
    #[inline(always)]
    fn mask(lanes: LaneSet) -> Self::Mask {
        // Each lane keeps its own bit, at the end of the fraction of one.
        let own: [u64; LANES] = const { [1, 2, 4, 8, 16, 32, 64, 128] };
        let one = Self::splat(1.0);
        one.lt(Self::splat(f64::from_bits(lanes.bits.into())).and_bits(bytemuck::cast(own)).or_bits(one))
    }
}

/// Eight intervals.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Lanes<V> {
    pub lo: V,
    pub hi: V,
}

// SAFETY: `Lanes` is `repr(C)` with two fields of one `Pod` type, so it has no padding.
unsafe impl<V: Vector> bytemuck::Zeroable for Lanes<V> {}
// SAFETY: as above.
unsafe impl<V: Vector> bytemuck::Pod for Lanes<V> {}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(Set);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Level {
    /// Every level that can run here, the fastest last.
    pub fn available() -> Vec<Self> {
        let sets = [
            (Set::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Set::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
            #[cfg(target_arch = "x86_64")]
            (Set::Avx512, is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq")),
            #[cfg(target_arch = "aarch64")]
            (Set::Neon, true),
        ];
        sets.into_iter().filter(|(_, present)| *present).map(|(set, _)| Self(set)).collect()
    }

    /// The level named in `BOXWOOD_SIMD`, or else the fastest that agrees with the portable code.
    #[inline]
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Level> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let wanted = std::env::var("BOXWOOD_SIMD").unwrap_or_default();
            let sound: Vec<Self> = Self::available().into_iter().filter(|level| level.agrees()).collect();
            *sound.iter().find(|level| level.name() == wanted).or(sound.last()).unwrap_or(&Self(Set::Portable))
        })
    }

    pub fn name(self) -> String {
        format!("{:?}", self.0).to_lowercase()
    }

    #[inline(always)]
    pub fn set(self) -> Set {
        self.0
    }

    /// Whether each primitive gives the portable code's bits, on zeros, infinities and NaN too.
    pub fn agrees(self) -> bool {
        dispatch!(self, V => probe::<V>()) == probe::<Portable>()
    }
}

#[inline(always)]
fn probe<V: Vector>() -> Vec<u64> {
    let a: V = bytemuck::cast([1.5, -0.0, f64::NAN, 3.0, f64::INFINITY, -2.25, 1e-310, 7.0]);
    let b: V = bytemuck::cast([2.0, 0.0, 1.0, 3.0, -1.0, -8.0, 4.0, f64::NAN]);
    let masks = [a.lt(b), a.le(b), a.eq(b), !a.lt(b), a.le(b) & b.le(a), a.lt(b) | b.lt(a)];
    let sums = [a + b, a - b, a * b, a / b, -a, a.abs(), a.min(b), a.max(b), a.mul_add(b, a), a.sqrt(), a.floor()];
    let bits = [a.and_bits(b), a.or_bits(b), a.shift_up(), a.shift_down(), V::select(a.lt(b), a, b)];
    let numbers = sums.into_iter().chain(bits).flat_map(bytemuck::cast::<V, [f64; LANES]>);
    numbers.map(|x| if x.is_nan() { 1 } else { x.to_bits() }).chain(masks.map(|mask| V::bits(mask).into())).collect()
}

/// Evaluates `$work` with `$vector` naming the vector type of a level, by default the chosen one.
/// This is the only place that names those types, so their instructions run only where they exist.
macro_rules! dispatch {
    ($vector:ident => $work:expr) => {
        $crate::interval::simd::dispatch!($crate::interval::simd::Level::chosen(), $vector => $work)
    };
    ($level:expr, $vector:ident => $work:expr) => {{
        use $crate::interval::simd;
        match $level.set() {
            simd::Set::Portable => simd::dispatch!(@ simd::Portable, $vector, $work),
            #[cfg(target_arch = "x86_64")]
            simd::Set::Avx2 => simd::dispatch!(@ simd::avx2::Avx2, $vector, $work),
            #[cfg(target_arch = "x86_64")]
            simd::Set::Avx512 => simd::dispatch!(@ simd::avx512::Avx512, $vector, $work),
            #[cfg(target_arch = "aarch64")]
            simd::Set::Neon => simd::dispatch!(@ simd::neon::Neon, $vector, $work),
        }
    }};
    (@ $concrete:ty, $vector:ident, $work:expr) => {{
        type $vector = $concrete;
        <$vector as $crate::interval::simd::Vector>::enter(#[inline(always)] || $work)
    }};
}
pub(crate) use dispatch;

/// Methods of a type made of several registers, each applying one intrinsic to every register.
macro_rules! registerwise {
    ($parts:tt $($method:ident($($other:ident),*) -> $result:ident = $intrinsic:expr;)*) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)*) -> $result {
            $crate::interval::simd::registerwise!(@ $parts $result $intrinsic, (self $(, $other)*))
        }
    )*};
    (@ [$($part:tt)*] $result:ident $intrinsic:expr, $arguments:tt) => {
        $result([$($crate::interval::simd::registerwise!(@@ $part $intrinsic, $arguments)),*])
    };
    (@@ $part:tt $intrinsic:expr, ($($argument:ident),*)) => {
        // SAFETY: values of these types are computed with only under `dispatch!`, which has
        // checked that the processor has the instructions. No intrinsic here touches memory.
        unsafe { $intrinsic($($argument.0[$part]),*) }
    };
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use registerwise;

/// The operators of a type made of several registers.
macro_rules! operators {
    ($type:ident $parts:tt $($name:ident $method:ident = $intrinsic:expr;)*) => {$(
        impl std::ops::$name for $type {
            type Output = Self;
            $crate::interval::simd::registerwise!($parts $method(other) -> Self = $intrinsic;);
        }
    )*};
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use operators;

/// What every vector of doubles has in common.
macro_rules! double_precision {
    () => {
        const UNIT: f64 = f64::EPSILON / 2.0;
        const LIMIT: f64 = 1e140;
        const FLOOR: f64 = 1e-150;
        const GROWTH: f64 = 1e12;

        #[inline(always)]
        fn splat(value: f64) -> Self {
            bytemuck::cast([value; $crate::interval::simd::LANES])
        }
        #[inline(always)]
        fn abs(self) -> Self {
            self.and_bits(Self::splat(f64::from_bits(u64::MAX >> 1)))
        }
    };
}
use double_precision;

#[cfg(test)]
mod tests {
    #[test]
    fn every_level_agrees_with_the_portable_code() {
        assert!(super::Level::available().into_iter().all(super::Level::agrees));
    }
}
