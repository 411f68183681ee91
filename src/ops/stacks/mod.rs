//! Work on stacks, a page at a time. What must hold for all pages alike is settled first.

mod alignment;
mod combine;
mod reading;
mod shape;
mod volumes;

pub(crate) use alignment::add_notes;
pub use combine::{combine_stacks, invert_stack, vote_stacks};
pub(crate) use reading::{MaskReading, Storage};
