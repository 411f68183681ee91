//! Fits the tables of a [`Sum`](crate::coding::model::Sum) to recorded decisions, by stochastic gradient descent.

use super::network::logistic;
use super::record::Examples;
use crate::coding::model::{TABLE_LOG2, TERM_ONE};

const BATCH: usize = 2048;
const FIRST_RATE: f32 = 0.02;

/// The tables' part of a priors file, after `steps` batches.
pub(super) fn fit(tables: usize, examples: &Examples, steps: usize) -> Vec<i16> {
    let (mut dice, mut batch) = (fastrand::Rng::with_seed(1), Vec::new());
    let mut terms = vec![0.0f32; tables << TABLE_LOG2];
    for step in 0..steps {
        let rate = FIRST_RATE * (1.0 - step as f32 / steps as f32);
        examples.draw(BATCH, 2 * tables + 2, &mut dice, &mut batch);
        for example in batch.chunks_exact(2 * tables + 2) {
            let [slots @ .., _, bit] = example else { continue };
            let slots = slots.as_chunks().0.iter().enumerate();
            let slots = slots.map(|(table, slot)| table << TABLE_LOG2 | usize::from(u16::from_le_bytes(*slot)));
            let error = f32::from(*bit) - logistic(slots.clone().map(|slot| terms[slot]).sum());
            slots.for_each(|slot| terms[slot] += rate * error);
        }
    }
    terms.into_iter().map(|term| (term * TERM_ONE as f32).round() as i16).collect()
}
