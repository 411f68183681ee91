//! Vector instructions, chosen at run time. Every choice computes the same integers.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

/// Evaluates an expression with `$simd` bound to the processor's vector instructions, and with those enabled.
///
/// Whatever it calls must be `#[inline(always)]` to use them. On x86-64 only AVX2 and the baseline are compiled, since
/// each copy of a model is large.
macro_rules! vectorized {
    ($simd:ident => $work:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        match (level.as_avx2().filter(|_| $crate::simd::may_use_avx2()), level.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (_, Some($simd)) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            _ => unreachable!("every x86-64 processor has SSE2"),
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, $simd => $work)
    }};
}
pub(crate) use vectorized;

#[cfg(test)]
thread_local! {
    /// Lets a test hold the baseline instructions against the best.
    pub(crate) static BASELINE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[cfg(target_arch = "x86_64")]
pub(crate) fn may_use_avx2() -> bool {
    #[cfg(test)]
    return !BASELINE_ONLY.get();
    #[cfg(not(test))]
    true
}

/// Each `(a * b + 2^14) >> 15`.
#[inline(always)]
pub(crate) fn multiply_rounded<S: Simd>(a: i16x16<S>, b: i16x16<S>) -> i16x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        use std::arch::x86_64::{__m256i, _mm256_mulhrs_epi16};
        fearless_simd::kernel!(
            #[inline(always)]
            fn multiply(avx2: Avx2, a: __m256i, b: __m256i) -> __m256i {
                _mm256_mulhrs_epi16(a, b)
            }
        );
        return multiply(avx2, a.into(), b.into()).simd_into(a.simd);
    }
    let (low, high) = a.simd.widening_mul_i16x16(a, b);
    a.simd.narrow_i32x8((low + (1 << 14)) >> 15, (high + (1 << 14)) >> 15)
}
