//! Where things are: sizes, quadtree blocks and their Morton codes.

mod block;
mod lattice;
mod morton;
mod neighbour;
mod polygon;
mod rect;
mod size;
mod space;
mod transform;

pub use block::Block;
pub(crate) use lattice::Centre;
pub use morton::{morton_decode, morton_encode};
pub use neighbour::Direction;
pub use polygon::Polygon;
pub(crate) use polygon::is_anticlockwise;
pub use rect::Rect;
pub use size::Size;
pub use space::{Cube, Cuboid, VolumeSize};
pub use transform::Transform;
