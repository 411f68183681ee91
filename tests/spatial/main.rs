//! The quadtree family, against linear scans.

mod masks;
#[path = "../library/seeds.rs"]
mod seeds;
