//! The quadtree family: indexes of points, rectangles and line segments, which all answer queries by [`Region`].
//!
//! Coordinates are finite `f64`s. Nodes live in arenas, and nothing recurses to a depth that input can choose.

mod bounds;
mod found;
mod masks;
mod point;
mod pr;
mod region;
mod shapes;
mod sphere;
mod walk;

pub use bounds::Bounds;
pub use found::Found;
pub use masks::OnMap;
pub use point::{Insertion, PointQuadtree};
pub use pr::{MxTree, PrOptions, PrTree, Split};
pub use region::{And, Ball, Not, Or, Region, Relation};
pub use shapes::{CifQuadtree, PmQuadtree, PolygonMap, Segment};
pub use sphere::SphereQuadtree;

#[cfg(doctest)]
#[doc = include_str!("../../docs/spatial.md")]
struct Manual;
