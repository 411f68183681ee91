//! Fits the mixer to recorded decisions, with Adam in `f32`.
//!
//! One thread, a fixed seed and only correctly rounded operations: the same examples give the same weights anywhere.

use super::record::Examples;
use crate::coding::model::{ACTIVATION_ONE, LINEAR_LANES, Network, WEIGHT_ONE};
use crate::simd::vectorized;

const BATCH: usize = 2048;
const FIRST_RATE: f32 = 0.01;
/// Keeps the rows of rare inputs near zero.
const WEIGHT_DECAY: f32 = 0.02;

type Lanes = [f32; 8];

/// Trained numbers with Adam's two moments.
struct Parameters {
    values: Vec<Lanes>,
    gradients: Vec<Lanes>,
    means: Vec<Lanes>,
    squares: Vec<Lanes>,
    /// The largest magnitude that the fixed-point mixer can take.
    bound: f32,
}

impl Parameters {
    fn new(vectors: usize, spread: f32, bound: f32, dice: &mut fastrand::Rng) -> Self {
        let zeros = vec![[0.0; 8]; vectors];
        let values = (0..vectors).map(|_| std::array::from_fn(|_| spread * (2.0 * dice.f32() - 1.0))).collect();
        Self { values, gradients: zeros.clone(), means: zeros.clone(), squares: zeros, bound }
    }

    #[inline(always)]
    fn step(&mut self, rate: f32) {
        let moments = self.means.as_flattened_mut().iter_mut().zip(self.squares.as_flattened_mut());
        let pairs = self.values.as_flattened_mut().iter_mut().zip(self.gradients.as_flattened_mut());
        for ((value, gradient), (mean, square)) in pairs.zip(moments) {
            // The tiny constant keeps the moments of unused parameters from decaying into slow subnormal numbers.
            let gradient = std::mem::take(gradient) + 1e-12;
            *mean += 0.1 * (gradient - *mean);
            *square += 0.01 * (gradient * gradient - *square);
            *value = (*value + rate * (*mean / (square.sqrt() + 0.01) - WEIGHT_DECAY * *value))
                .clamp(-self.bound, self.bound);
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [Lanes], terms: &[Lanes], scale: f32) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = std::array::from_fn(|lane| sum[lane] + scale * term[lane]);
    }
}

/// 1 / (1 + e^-x), without the platform's `exp`.
#[inline(always)]
pub(super) fn logistic(x: f32) -> f32 {
    let small = -x.clamp(-14.0, 14.0) / 64.0;
    let root = 1.0 + small * (1.0 + small * (0.5 + small * (1.0 / 6.0 + small / 24.0)));
    1.0 / (1.0 + (0..6).fold(root, |power, _| power * power))
}

/// The mixer's part of a priors file, after `steps` batches.
pub(super) fn fit(shape: &Network, examples: &Examples, steps: usize, activity_decay: f32) -> Vec<i16> {
    vectorized!(_simd => {
        let mut dice = fastrand::Rng::with_seed(1);
        let width = shape.lanes / 8;
        let mut parameters = Parameters::new(shape.parameters() * width, 0.1, 3.9, &mut dice);
        // Each set's weights are shared ones, which come last, plus its own.
        let mut weights = Parameters::new((shape.sets + 1) * width, 0.1, 1.9, &mut dice);
        let shared = shape.sets * width;
        let mut terms = Vec::new();
        let mut first = 0;
        for (i, input) in shape.inputs.iter().enumerate() {
            for value in 0..=255 {
                let row = (256 * i + usize::from(value)) * width;
                input.terms(value, |parameter, share| {
                    terms.push((row, (first + parameter) * width, f32::from(share) / 16.0))
                });
            }
            first += input.parameters();
        }
        let floors: Vec<Lanes> = (0..width)
            .map(|v| std::array::from_fn(|lane| if 8 * v + lane < LINEAR_LANES { f32::MIN } else { 0.0 }))
            .collect();

        let mut rows = vec![[0.0; 8]; shape.inputs.len() * 256 * width];
        let mut row_gradients = rows.clone();
        let (mut hidden, mut output) = (vec![[0.0; 8]; width], vec![[0.0; 8]; width]);
        let mut batch = Vec::new();
        for step in 0..steps {
            rows.fill([0.0; 8]);
            row_gradients.fill([0.0; 8]);
            for &(row, parameter, share) in &terms {
                add_scaled(&mut rows[row..][..width], &parameters.values[parameter..], share);
            }
            examples.draw(BATCH, shape.inputs.len() + 2, &mut dice, &mut batch);
            for example in batch.chunks_exact(shape.inputs.len() + 2) {
                let [inputs @ .., set, bit] = example else { continue };
                let chosen = || inputs.iter().enumerate().map(|(i, &value)| (256 * i + usize::from(value)) * width);
                let set = usize::from(*set) * width;
                let mut products = [0.0; 8];
                for v in 0..width {
                    let sum: Lanes =
                        chosen().fold([0.0; 8], |sum, row| std::array::from_fn(|lane| sum[lane] + rows[row + v][lane]));
                    hidden[v] = std::array::from_fn(|lane| if sum[lane] > floors[v][lane] { sum[lane] } else { 0.0 });
                    output[v] =
                        std::array::from_fn(|lane| weights.values[shared + v][lane] + weights.values[set + v][lane]);
                    products = std::array::from_fn(|lane| products[lane] + hidden[v][lane] * output[v][lane]);
                }
                let error = f32::from(*bit) - logistic(products.iter().sum());
                add_scaled(&mut weights.gradients[set..], &hidden, error);
                add_scaled(&mut weights.gradients[shared..], &hidden, error);
                for v in 0..width {
                    let back: Lanes = std::array::from_fn(|lane| {
                        if hidden[v][lane] == 0.0 {
                            0.0
                        } else {
                            error * output[v][lane] - activity_decay * hidden[v][lane]
                        }
                    });
                    for row in chosen() {
                        row_gradients[row + v] = std::array::from_fn(|lane| row_gradients[row + v][lane] + back[lane]);
                    }
                }
            }
            for &(row, parameter, share) in &terms {
                add_scaled(&mut parameters.gradients[parameter..], &row_gradients[row..][..width], share);
            }
            let warmth = (step as f32 / 100.0).min(1.0);
            let rate = FIRST_RATE * warmth * (1.0 - step as f32 / steps as f32);
            parameters.step(rate);
            weights.step(rate / 4.0);
        }

        let (own, shared) = weights.values.split_at_mut(shared);
        own.chunks_exact_mut(width).for_each(|own| add_scaled(own, shared, 1.0));
        let fixed = |values: &[Lanes], one: i32| {
            values.as_flattened().iter().map(|value| (value * one as f32).round() as i16).collect::<Vec<_>>()
        };
        [fixed(&parameters.values, ACTIVATION_ONE), fixed(own, WEIGHT_ONE)].concat()
    })
}
