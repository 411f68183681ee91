//! The quadtree family, against linear scans.

#[path = "../library/seeds.rs"]
mod seeds;
