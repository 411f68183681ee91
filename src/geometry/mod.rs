//! Where things are: sizes, quadtree blocks and their Morton codes.

mod block;
mod morton;
mod neighbour;
mod rect;
mod size;

pub use block::Block;
pub use morton::{morton_decode, morton_encode};
pub use neighbour::Direction;
pub use rect::Rect;
pub use size::Size;
