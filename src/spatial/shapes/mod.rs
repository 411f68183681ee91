//! Quadtrees of things that have an extent: rectangles, line segments and polygons.

mod cell;
mod cif;
mod pm;
mod polygons;
mod segment;
mod store;

pub use cif::CifQuadtree;
pub use pm::PmQuadtree;
pub use polygons::PolygonMap;
pub use segment::Segment;
