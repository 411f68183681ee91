//! What every model shares: the range coder, adaptive counters, the mixer, trained priors and the walk over the tree.
//!
//! A model is written once, for any [`Coder`]. It passes each decision's true value, which a decoder ignores, and goes
//! on with the value that comes back.

mod choice;
mod counter;
mod logistic;
mod mixer;
mod priors;
mod range;
mod sum;
mod walk;

pub(super) use choice::{Choices, Window};
pub(super) use counter::{Counters, HashedCounters};
#[cfg(feature = "train")]
pub(super) use mixer::{ACTIVATION_ONE, LINEAR_LANES, WEIGHT_ONE};
pub(super) use mixer::{Learning, Mixer, Symbol};
pub(super) use priors::{Input, Mixing, Network, Priors, Shape, estimate};
pub(super) use range::{Coder, RangeDecoder, RangeEncoder};
#[cfg(feature = "train")]
pub(super) use sum::TERM_ONE;
pub(super) use sum::{Sum, TABLE_LOG2};
pub(super) use walk::{Blocks, TREE_COUNTERS};
