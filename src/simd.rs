//! Vector instructions, chosen at run time. Every choice computes the same integers.

use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i16x16, u8x64, u64x8};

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

/// A byte for each bit of a word, from the highest. It is zero where the bit is.
#[inline(always)]
pub(crate) fn bits_to_bytes<S: Simd>(simd: S, word: u64) -> u8x64<S> {
    /// Which byte of the word, in memory, has each bit.
    const SOURCES: [u8; 64] = {
        let (mut sources, mut bit) = ([0; _], 0);
        while bit < 64 {
            sources[bit] = 7 - bit as u8 / 8;
            bit += 1;
        }
        sources
    };
    let bits = u64x8::splat(simd, 0x0102_0408_1020_4080u64.to_le()).to_bytes();
    u64x8::splat(simd, word.to_le()).to_bytes().swizzle_dyn_within_blocks(u8x64::load_array(simd, SOURCES)) & bits
}

/// Each byte as a 16-bit number.
#[inline(always)]
pub(crate) fn widen<S: Simd>(bytes: i8x16<S>) -> i16x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = bytes.simd.level().as_avx2() {
        use std::arch::x86_64::{__m128i, __m256i, _mm256_cvtepi8_epi16};
        fearless_simd::kernel!(
            #[inline(always)]
            fn extend(avx2: Avx2, bytes: __m128i) -> __m256i {
                _mm256_cvtepi8_epi16(bytes)
            }
        );
        return extend(avx2, bytes.into()).simd_into(bytes.simd);
    }
    let (low, high) = bytes.simd.widen_i8x16(bytes);
    bytes.simd.combine_i16x8(low, high)
}

/// How far each number lies below the largest, saturating.
#[inline(always)]
pub(crate) fn below_largest<S: Simd>(numbers: i16x16<S>) -> i16x16<S> {
    let simd = numbers.simd;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        use std::arch::x86_64::*;
        fearless_simd::kernel!(
            #[inline(always)]
            fn largest(avx2: Avx2, numbers: __m256i) -> __m256i {
                // The flip reverses the order and makes it unsigned, for the one instruction that searches a vector.
                let flip = _mm_set1_epi16(i16::MAX);
                let halves = _mm_max_epi16(_mm256_castsi256_si128(numbers), _mm256_extracti128_si256::<1>(numbers));
                _mm256_broadcastw_epi16(_mm_xor_si128(_mm_minpos_epu16(_mm_xor_si128(halves, flip)), flip))
            }
        );
        return simd.saturating_sub_i16x16(largest(avx2, numbers.into()).simd_into(simd), numbers);
    }
    simd.saturating_sub_i16x16(i16x16::splat(simd, simd.reduce_max_i16x16(numbers)), numbers)
}

/// The sum of each number and all before it.
#[inline(always)]
pub(crate) fn running_sums<S: Simd>(numbers: i16x16<S>) -> i16x16<S> {
    let (simd, zero) = (numbers.simd, i16x16::splat(numbers.simd, 0));
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        use std::arch::x86_64::*;
        fearless_simd::kernel!(
            #[inline(always)]
            fn sum(avx2: Avx2, numbers: __m256i) -> __m256i {
                // Moving data between the halves of a vector is slow, so it is done once.
                let sums = _mm256_add_epi16(numbers, _mm256_slli_si256::<2>(numbers));
                let sums = _mm256_add_epi16(sums, _mm256_slli_si256::<4>(sums));
                let sums = _mm256_add_epi16(sums, _mm256_slli_si256::<8>(sums));
                let low_total = _mm_shuffle_epi8(_mm256_castsi256_si128(sums), _mm_set1_epi16(0x0f0e));
                _mm256_add_epi16(sums, _mm256_inserti128_si256::<1>(_mm256_setzero_si256(), low_total))
            }
        );
        return sum(avx2, numbers.into()).simd_into(simd);
    }
    let mut sums = numbers + simd.slide_i16x16::<15>(zero, numbers);
    sums += simd.slide_i16x16::<14>(zero, sums);
    sums += simd.slide_i16x16::<12>(zero, sums);
    sums + simd.slide_i16x16::<8>(zero, sums)
}

/// The first lane whose number is over `bound`, or 16.
#[inline(always)]
pub(crate) fn first_above<S: Simd>(numbers: i16x16<S>, bound: i16) -> usize {
    let (simd, bound) = (numbers.simd, i16x16::splat(numbers.simd, bound));
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        use std::arch::x86_64::{__m256i, _mm256_cmpgt_epi16, _mm256_movemask_epi8};
        fearless_simd::kernel!(
            #[inline(always)]
            fn compare(avx2: Avx2, numbers: __m256i, bound: __m256i) -> i32 {
                _mm256_movemask_epi8(_mm256_cmpgt_epi16(numbers, bound))
            }
        );
        return compare(avx2, numbers.into(), bound.into()).trailing_zeros() as usize / 2;
    }
    (numbers.simd_gt(bound).to_bitmask() as u16).trailing_zeros() as usize
}

/// The largest of each number and all before it. None is negative.
#[inline(always)]
pub(crate) fn running_maxima<S: Simd>(numbers: i16x16<S>) -> i16x16<S> {
    let (simd, zero) = (numbers.simd, i16x16::splat(numbers.simd, 0));
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        use std::arch::x86_64::*;
        fearless_simd::kernel!(
            #[inline(always)]
            fn maxima(avx2: Avx2, numbers: __m256i) -> __m256i {
                let most = _mm256_max_epi16(numbers, _mm256_slli_si256::<2>(numbers));
                let most = _mm256_max_epi16(most, _mm256_slli_si256::<4>(most));
                let most = _mm256_max_epi16(most, _mm256_slli_si256::<8>(most));
                let low = _mm_shuffle_epi8(_mm256_castsi256_si128(most), _mm_set1_epi16(0x0f0e));
                _mm256_max_epi16(most, _mm256_inserti128_si256::<1>(_mm256_setzero_si256(), low))
            }
        );
        return maxima(avx2, numbers.into()).simd_into(simd);
    }
    let mut most = numbers.max(simd.slide_i16x16::<15>(zero, numbers));
    most = most.max(simd.slide_i16x16::<14>(zero, most));
    most = most.max(simd.slide_i16x16::<12>(zero, most));
    most.max(simd.slide_i16x16::<8>(zero, most))
}
