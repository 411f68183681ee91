//! One sample as a few binary decisions around its prediction.
//!
//! The residual, in *steps* of twice the tolerance plus one, falls in a bucket about as wide as the expected error.
//! The mixer codes the bucket: is it the middle one, on which side, and how far in unary. The place in the bucket is
//! nearly uniform. Where samples have tended to repeat a neighbour exactly, that is asked first.

use fearless_simd::Simd;

use super::counters::{FAR_BITS, RESIDUAL_COUNTERS};
use super::numbers::{code_bits, log_eighths, rarely_clamped};
use crate::coding::model::{Coder, Counters, Mixer, Symbol};

// The sets of weights in a bank.
const REPEAT_SET: usize = 0;
const MIDDLE_SET: usize = 1;
const SIDE_SET: usize = 2;
const DISTANCE_SETS: usize = 3;
const SETS_A_SIDE: usize = 6;
const BANK: usize = DISTANCE_SETS + 2 * SETS_A_SIDE;
/// A bank for each of the first band, the second and the rest; and one for a sample that failed to repeat.
pub(super) const SETS: usize = 4 * BANK;

/// As [`Symbol::start`] takes it.
const WEIGHT_RATE: i32 = 120;

/// Buckets further away than this are coded by their bit length.
const MOST_UNARY: u32 = 10;

/// How a band's residuals are rounded.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quantiser {
    pub tolerance: i32,
    pub last_integer: i32,
    /// One over the step, in 2^30ths.
    inverse: i64,
}

impl Quantiser {
    pub fn new(tolerance: i32, last_integer: i32) -> Self {
        Self { tolerance, last_integer, inverse: (1 << 30) / (2 * i64::from(tolerance) + 1) }
    }

    #[inline(always)]
    pub fn step(self) -> i32 {
        2 * self.tolerance + 1
    }

    #[inline(always)]
    pub fn in_steps(self, integers: i32) -> i32 {
        if self.tolerance == 0 { integers } else { ((i64::from(integers) * self.inverse + (1 << 29)) >> 30) as i32 }
    }
}

/// What is known of a sample before it is coded. Errors are in sixteenths of a step.
pub(in crate::coding) struct Context {
    pub(super) quantiser: Quantiser,
    /// 0 for the first band, 1 for the second, and 2 for the rest.
    pub(super) band_class: usize,
    /// In sixteenths of an integer.
    pub(super) prediction: i32,
    pub(super) expected_error: u32,
    pub(super) bucket_log2: u32,
    /// The neighbour that the sample is likeliest to repeat, and whether to ask.
    pub(super) repeated: i32,
    pub(super) may_repeat: bool,
    /// Two more neighbours' integers.
    pub(super) others: [i32; 2],
    /// Which neighbours are equal, and whether the prediction is at either end of the scale.
    pub(super) facts: u8,
    /// West, north, north-west and north-east.
    pub(super) errors: [i32; 4],
    pub(super) wide_error: u32,
    /// How much the neighbours differ.
    pub(super) activity: u32,
    /// In the band before: the errors around this pixel, the one at it, and what was expected there.
    pub(super) earlier_error: u32,
    pub(super) earlier_signed_error: i32,
    pub(super) earlier_expected_error: u32,
    /// Each filter's prediction less their blend.
    pub(super) dissent: [i32; super::profile::MOST_FILTERS],
}

/// The logarithm of one more than a number, in eighths and at most 79.
#[inline(always)]
fn small_log(number: u32) -> u8 {
    static TABLE: [u8; 1023] = {
        let (mut table, mut i) = ([0; _], 0);
        while i < table.len() {
            table[i] = log_eighths(i as u64 + 1) as u8;
            i += 1;
        }
        table
    };
    TABLE[(number as usize).min(TABLE.len() - 1)]
}

/// The mixer's inputs. Most are in proportion to the bucket, so that one set of priors serves every depth.
impl Context {
    #[inline(always)]
    fn centre(&self) -> i32 {
        (self.prediction + 8) >> 4
    }

    #[inline(always)]
    fn is_lossy(&self) -> u8 {
        u8::from(self.quantiser.tolerance > 0)
    }

    /// How many steps of the middle bucket lie below the centre.
    #[inline(always)]
    fn steps_below(&self) -> i32 {
        ((1 << self.bucket_log2) - i32::from(self.prediction & 8 == 0)) >> 1
    }

    /// Buckets of one, two and more steps are told apart.
    #[inline(always)]
    pub(super) fn expectation(&self) -> u8 {
        // A bucket is over a 32nd of the expected error, which is in sixteenths, so this is under 128.
        let error = self.expected_error >> self.bucket_log2.saturating_sub(2);
        debug_assert!(error < 128);
        small_log(error % 128) * 2 + 128 * self.is_lossy()
    }

    /// Where the prediction lies between two integers.
    #[inline(always)]
    pub(super) fn fraction(&self) -> u8 {
        let kind = if self.bucket_log2 > 1 { 6 + self.is_lossy() } else { 2 * self.band_class as u8 + self.is_lossy() };
        32 * kind + 2 * ((self.prediction + 8) & 15) as u8
    }

    #[inline(always)]
    pub(super) fn magnitude(&self, error: u32) -> u8 {
        small_log(error >> self.bucket_log2) + 80 * self.band_class as u8
    }

    #[inline(always)]
    pub(super) fn offset(&self, error: i32) -> u8 {
        ((error >> self.bucket_log2).clamp(-127, 127) + 128) as u8 & !1
    }

    /// Where an integer lies among the buckets.
    #[inline(always)]
    pub(super) fn place(&self, integer: i32) -> u8 {
        self.offset(self.quantiser.in_steps((integer - self.centre()) << 4))
    }
}

/// Codes an integer to within the tolerance, and gives it as a decoder has it.
#[inline(always)]
pub(super) fn code_sample<S: Simd, C: Coder, const INPUTS: usize, const VECTORS: usize>(
    mixer: &mut Mixer<S, INPUTS, VECTORS>,
    inputs: &[u8; INPUTS],
    coder: &mut C,
    counters: &mut Counters,
    context: &Context,
    integer: i32,
) -> i32 {
    let Context { quantiser, bucket_log2, .. } = *context;
    let mut symbol = Symbol::start(mixer, WEIGHT_RATE, inputs);
    let mut bank = BANK * context.band_class;
    if context.may_repeat {
        if symbol.code(coder, bank + REPEAT_SET, (integer - context.repeated).abs() <= quantiser.tolerance) {
            return context.repeated;
        }
        bank = SETS - BANK;
    }

    let mut steps = if C::DECODES { 0 } else { integer - context.centre() };
    if !C::DECODES && quantiser.tolerance > 0 {
        steps = (steps + quantiser.tolerance).div_euclid(quantiser.step());
    }
    let place = steps + context.steps_below();
    let wanted = place >> bucket_log2;
    let mut bucket = 0;
    let below_sets = bank + DISTANCE_SETS;
    let [middle, side, below, above] =
        symbol.probabilities([bank + MIDDLE_SET, bank + SIDE_SET, below_sets, below_sets + SETS_A_SIDE]);
    if !symbol.code_with(coder, bank + MIDDLE_SET, middle, wanted == 0) {
        let is_above = symbol.code_with(coder, bank + SIDE_SET, side, wanted > 0);
        let (sets, mut distance) = (below_sets + SETS_A_SIDE * usize::from(is_above), 1);
        let probability = std::hint::select_unpredictable(is_above, above, below);
        let mut is_further = symbol.code_with(coder, sets, probability, wanted.unsigned_abs() > 1);
        while is_further {
            distance += 1;
            if distance > MOST_UNARY {
                let beyond = wanted.unsigned_abs().saturating_sub(distance);
                distance += counters.code_number(coder, RESIDUAL_COUNTERS, (1 << FAR_BITS) - 1, beyond);
                break;
            }
            is_further =
                symbol.code(coder, sets + (distance as usize).min(SETS_A_SIDE) - 1, wanted.unsigned_abs() > distance);
        }
        bucket = if is_above { i64::from(distance) } else { -i64::from(distance) };
    }

    let mut coded = bucket;
    if let Some(lower) = bucket_log2.checked_sub(1) {
        let counter = RESIDUAL_COUNTERS + FAR_BITS as usize + (bucket.clamp(-3, 3) + 3) as usize;
        let half = counters.code_by_prior(coder, counter, place >> lower & 1 == 1);
        coded = (2 * bucket + i64::from(half)) << lower | code_bits(coder, lower, place as u64) as i64;
    }
    let change = (coded - i64::from(context.steps_below())).wrapping_mul(quantiser.step().into());
    rarely_clamped(change.wrapping_add(context.centre().into()), 0, quantiser.last_integer)
}
