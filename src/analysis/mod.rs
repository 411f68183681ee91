//! Answers from the tree itself. Time and memory follow the leaves of a mask, or the mixed tiles of a file.

mod components;
mod edges;
mod morphology;
mod outline;
mod rasterize;

pub use components::{Component, Components, Connectivity};
pub use morphology::Morphology;
