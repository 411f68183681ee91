//! Work from file to file: encoding, set operations, alignment and counting, a batch of tiles at a time.

mod areas;
mod combine;
mod encoder;
mod extent;
mod form;
mod ground;
mod grouping;
mod job;
mod leaves;
mod lossy;
mod masks;
mod moving;
mod nodata;
mod options;
mod output;
mod parts;
mod plan;
mod rule;
mod stack_encoder;
mod stack_statistics;
mod stacks;

#[cfg(feature = "cli")]
pub(crate) use areas::Areas;
pub use combine::{combine, invert, vote};
pub use encoder::{Encoder, encode};
pub use extent::Extent;
pub use form::MaskForm;
pub use job::{CombineOptions, Combined};
pub use leaves::Statistics;
pub use options::Options;
pub use output::Report;
pub(crate) use output::{write_blocks, write_tiles};
pub use stack_encoder::StackEncoder;
pub use stack_statistics::StackStatistics;
pub(crate) use stacks::{MaskReading, add_notes};
pub use stacks::{combine_stacks, invert_stack, vote_stacks};
