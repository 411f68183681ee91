//! The mixer with no hidden layer: each context selects one learned logit, and their sum is the answer.
//!
//! It is several times quicker than the network, for decisions that are many and simple.

use super::logistic::squash_near;
use super::priors::Priors;
use super::range::{CERTAIN, Coder};

/// The fixed-point scale of a logit in a table.
pub(in crate::coding) const TERM_ONE: i32 = 1 << 11;
pub(in crate::coding) const TABLE_LOG2: u32 = 12;

/// A term moves by this many 2048ths of the error. It is quick because a tile is small.
const RATE: i32 = 340;

pub(in crate::coding) struct Sum<const TABLES: usize>(Box<[[i16; 1 << TABLE_LOG2]; TABLES]>);

impl<const TABLES: usize> Sum<TABLES> {
    /// `priors` must have this many tables.
    pub fn new(priors: &Priors) -> Self {
        let tables = priors.mixing.as_chunks().0.to_vec();
        Self(tables.try_into().unwrap_or_else(|_| unreachable!("a model's shape and sum have the same tables")))
    }

    /// Codes a decision, given a context for each table. Contexts that hash alike share a term.
    ///
    /// A context is some older facts and a few of the latest decisions. Only the former are hashed, so a decoder does
    /// that while it still waits for the latter.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, contexts: [(u64, u8); TABLES], bit: bool) -> bool {
        let (mut slots, mut logit) = ([0; TABLES], 0);
        for (i, (older, latest)) in contexts.into_iter().enumerate() {
            slots[i] = (older.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - TABLE_LOG2)) as u16 ^ u16::from(latest);
            logit += i32::from(self.0[i][usize::from(slots[i])]);
        }
        let probability = squash_near(logit >> (TERM_ONE / 64).ilog2());
        let bit = coder.code(probability, bit);
        coder.observe_sum(&slots, bit);
        let step = ((i32::from(bit) * CERTAIN as i32 - probability as i32) * RATE + (1 << 15)) >> 16;
        for (table, slot) in self.0.iter_mut().zip(slots) {
            let term = &mut table[usize::from(slot)];
            *term = term.wrapping_add(step as i16);
        }
        bit
    }
}
