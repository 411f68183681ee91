//! The region quadtree of any image: its leaves, and the merging of blocks that are nearly uniform.
//!
//! A leaf is a maximal uniform block. One that overhangs the image is a leaf if its part inside is uniform.

mod adjacent;
mod allowance;
mod balance;
mod count;
mod leaf;
mod loss;
mod meaning;
mod merge;
mod quadtree;
mod resample;
mod shape;
mod spread;
mod summary;

pub(crate) use adjacent::adjacent_leaves;
pub(crate) use allowance::Allowance;
pub(crate) use balance::{BalancedTree, balanced_leaves};
pub(crate) use count::LeafCount;
pub use leaf::Leaf;
pub(crate) use leaf::walk_leaves;
pub(crate) use loss::Errors;
pub use loss::Loss;
pub(crate) use meaning::{FEW_VALUES, Meaning, Survey};
pub use merge::Criterion;
pub(crate) use merge::{Merger, Merging};
pub use quadtree::Quadtree;
pub use resample::Resampling;
pub(crate) use resample::{Resampler, Tally};
pub(crate) use shape::tile_leaves;
pub(crate) use summary::Summary;
