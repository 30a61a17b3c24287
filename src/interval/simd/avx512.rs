//! Lanes in one AVX-512 register.

use std::arch::x86_64::*;
use std::ops::Neg;

use super::{Vector, double_precision, operators, registerwise};
use crate::interval::{Mask, Real};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Avx512([__m512d; 1]);

operators!(Avx512 [0] Add add = _mm512_add_pd; Sub sub = _mm512_sub_pd; Mul mul = _mm512_mul_pd;
    Div div = _mm512_div_pd; BitXor bitxor = _mm512_xor_pd;);

impl Neg for Avx512 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self ^ Self::splat(-0.0)
    }
}

impl Mask for __mmask8 {
    #[inline(always)]
    fn splat(value: bool) -> Self {
        if value { u8::MAX } else { 0 }
    }
    #[inline(always)]
    fn maybe(self) -> bool {
        self != 0
    }
}

impl Real for Avx512 {
    type Mask = __mmask8;
    double_precision!();
    registerwise!([0]
        min(other) -> Self = _mm512_min_pd;
        max(other) -> Self = _mm512_max_pd;
        mul_add(factor, term) -> Self = _mm512_fmadd_pd;
    );

    #[inline(always)]
    fn lt(self, other: Self) -> __mmask8 {
        registerwise!(@@ 0 _mm512_cmp_pd_mask::<_CMP_LT_OQ>, (self, other))
    }
    #[inline(always)]
    fn le(self, other: Self) -> __mmask8 {
        registerwise!(@@ 0 _mm512_cmp_pd_mask::<_CMP_LE_OQ>, (self, other))
    }
    #[inline(always)]
    fn eq(self, other: Self) -> __mmask8 {
        registerwise!(@@ 0 _mm512_cmp_pd_mask::<_CMP_EQ_OQ>, (self, other))
    }
    #[inline(always)]
    fn select(mask: __mmask8, set: Self, clear: Self) -> Self {
        // SAFETY: see `registerwise!`.
        Self([unsafe { _mm512_mask_blend_pd(mask, clear.0[0], set.0[0]) }])
    }
}

impl Vector for Avx512 {
    #[inline(always)]
    fn enter<T>(work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512dq")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `dispatch!` names this type, after it has found AVX-512 F and DQ.
        unsafe { compiled(work) }
    }
    registerwise!([0]
        sqrt() -> Self = _mm512_sqrt_pd;
        floor() -> Self = _mm512_roundscale_pd::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>;
        and_bits(other) -> Self = _mm512_and_pd;
        or_bits(other) -> Self = _mm512_or_pd;
    );
    #[inline(always)]
    fn shift_up(self) -> Self {
        // SAFETY: see `registerwise!`.
        bytemuck::cast(unsafe { _mm512_slli_epi64::<52>(bytemuck::cast(self)) })
    }
    #[inline(always)]
    fn shift_down(self) -> Self {
        // SAFETY: see `registerwise!`.
        bytemuck::cast(unsafe { _mm512_srli_epi64::<52>(bytemuck::cast(self)) })
    }
    #[inline(always)]
    fn bits(mask: __mmask8) -> u8 {
        mask
    }
}
