//! Answers from the tree itself. Time and memory follow the leaves of a mask, or the mixed tiles of a file.

mod burning;
mod class;
mod compare;
mod components;
mod edges;
mod forest;
mod mesh;
mod morphology;
mod outline;
mod path;
mod pieces;
mod rasterize;
mod rasters;
mod regions;
mod render;
mod select;
mod surface;

pub use burning::LabelPolygons;
pub use compare::{ClassOverlap, Confusion, LabelScores};
pub(crate) use compare::{LabelCounts, pair_by_stem, stem};
pub use components::{Component, Components, Connectivity};
pub use mesh::Mesh;
pub use morphology::Morphology;
pub use path::Route;
pub use pieces::{Piece, Pieces, VoxelConnectivity};
pub use regions::{Region, Regions};
pub use render::Rendering;
pub use select::{Selected, Selection};
