//! Lanes in two AVX2 registers, with FMA.

use std::arch::asm;
use std::arch::x86_64::*;
use std::ops::{Neg, Not};

use super::{Vector, double_precision, operators, registerwise};
use crate::interval::{Mask, Real};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Avx2([__m256d; 2]);

#[derive(Clone, Copy)]
pub struct Flags([__m256d; 2]);

/// The same registers, read as integers.
struct Integers([__m256i; 2]);

operators!(Avx2 [0 1] Add add = _mm256_add_pd; Sub sub = _mm256_sub_pd; Mul mul = _mm256_mul_pd;
    Div div = _mm256_div_pd; BitXor bitxor = _mm256_xor_pd;);
operators!(Flags [0 1] BitAnd bitand = _mm256_and_pd; BitOr bitor = _mm256_or_pd; BitXor bitxor = _mm256_xor_pd;);

impl Integers {
    registerwise!([0 1] up() -> Self = _mm256_slli_epi64::<52>; down() -> Self = _mm256_srli_epi64::<52>;);
}

impl Neg for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self ^ Self::splat(-0.0)
    }
}

impl Not for Flags {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(true)
    }
}

impl Mask for Flags {
    #[inline(always)]
    fn splat(value: bool) -> Self {
        Self(bytemuck::cast([-i64::from(value); 8]))
    }
    #[inline(always)]
    fn maybe(self) -> bool {
        // SAFETY: see `registerwise!`.
        unsafe { _mm256_movemask_pd(_mm256_or_pd(self.0[0], self.0[1])) != 0 }
    }
}

impl Real for Avx2 {
    type Mask = Flags;
    double_precision!();
    registerwise!([0 1]
        min(other) -> Self = _mm256_min_pd;
        max(other) -> Self = _mm256_max_pd;
        mul_add(factor, term) -> Self = _mm256_fmadd_pd;
        lt(other) -> Flags = _mm256_cmp_pd::<_CMP_LT_OQ>;
        le(other) -> Flags = _mm256_cmp_pd::<_CMP_LE_OQ>;
        eq(other) -> Flags = _mm256_cmp_pd::<_CMP_EQ_OQ>;
    );

    #[inline(always)]
    fn select(mask: Flags, set: Self, clear: Self) -> Self {
        registerwise!(@ [0 1] Self blend, (clear, set, mask))
    }
}

/// The compiler would turn `x = select(mask, y, x)` into a masked store, which is very slow on AMD's
/// processors. An empty statement of assembly hides where the result has come from.
#[inline]
#[target_feature(enable = "avx")]
fn blend(clear: __m256d, set: __m256d, mask: __m256d) -> __m256d {
    let mut blended = _mm256_blendv_pd(clear, set, mask);
    // SAFETY: it has no instruction.
    unsafe { asm!("/* {0} */", inout(ymm_reg) blended, options(pure, nomem, nostack, preserves_flags)) };
    blended
}

impl Vector for Avx2 {
    #[inline(always)]
    fn enter<T>(work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx2,fma")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `dispatch!` names this type, after it has found AVX2 and FMA.
        unsafe { compiled(work) }
    }
    registerwise!([0 1]
        sqrt() -> Self = _mm256_sqrt_pd;
        floor() -> Self = _mm256_floor_pd;
        and_bits(other) -> Self = _mm256_and_pd;
        or_bits(other) -> Self = _mm256_or_pd;
    );
    #[inline(always)]
    fn shift_up(self) -> Self {
        bytemuck::cast(Integers(bytemuck::cast(self)).up().0)
    }
    #[inline(always)]
    fn shift_down(self) -> Self {
        bytemuck::cast(Integers(bytemuck::cast(self)).down().0)
    }
    #[inline(always)]
    fn bits(mask: Flags) -> u8 {
        // SAFETY: see `registerwise!`.
        unsafe { (_mm256_movemask_pd(mask.0[0]) | _mm256_movemask_pd(mask.0[1]) << 4) as u8 }
    }
}
