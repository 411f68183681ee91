//! The quadtree family, against linear scans.

mod masks;
mod point;
mod pr;
#[path = "../library/seeds.rs"]
mod seeds;
mod shapes;
mod sphere;
