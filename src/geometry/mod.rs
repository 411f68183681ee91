//! Where things are: sizes, quadtree blocks and their Morton codes.

mod block;
mod morton;
mod rect;
mod size;

pub use block::Block;
pub use morton::{morton_decode, morton_encode};
pub use rect::Rect;
pub use size::Size;
