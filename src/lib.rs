//! A region-quadtree image codec: small files for masks, label maps, scans and screenshots, and set operations that
//! never unpack them.
//!
//! ```
//! use qtc::{Mask, Options, Raster};
//!
//! let raster = Raster::open("fixtures/land.png")?;
//! let bytes = qtc::encode(&raster, &Options::default())?;
//! assert_eq!(qtc::decode(&bytes)?, raster);
//!
//! let below = Mask::from_fn(640, 480, |x, y| x < y);
//! let left = Mask::from_fn(640, 480, |x, _| x < 100);
//! assert_eq!(below.union(&left)?.area(), 120_010);
//! # Ok::<(), qtc::Error>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] stream images of any size, [`combine`] works from file to file, and [`formats`] reads and
//! writes other image formats. [`spatial`] indexes points, rectangles and lines.
//!
//! # Conventions
//!
//! - A pixel is a column and a row, `(x, y)`, from 0 at the top left. A point of the plane or of space is an array.
//! - Reading a file takes [`Limits`], and so do most calls whose result can grow far beyond their input, as the last
//!   argument or in the options. A [`Decoder`] keeps those that it was opened with. [`Mask::edges`], the shorthands such
//!   as [`Mask::dilate`], and the calls that build a mask from a function take none.
//! - Bad input is an [`Error`], whose [`Note`] has the ways out as [`Remedy`] values. The few functions that panic on a caller's mistake say so.
//! - Three other crates show here: `bitvec` for rows of bits, `image` for its own traits and `DynamicImage`, and
//!   `rayon`, whose current pool does the work.
//! - What this reference does not show is there for the command and the Python package, and may change.

mod analysis;
mod coding;
mod container;
mod error;
pub mod formats;
mod geometry;
mod mask;
mod note;
mod ops;
mod partial;
mod raster;
mod simd;
pub mod spatial;
mod threads;
mod tree;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod viewer;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use analysis::{
    ClassOverlap, Component, Components, Confusion, Connectivity, LabelScores, Mesh, Morphology, Piece, Pieces,
    Rendering, Route, Selected, Selection, VoxelConnectivity,
};
pub use analysis::{LabelPolygons, Region, Regions};
pub use coding::Effort;
#[cfg(feature = "train")]
#[doc(hidden)]
pub use coding::train;
pub use container::{Decoder, StackDecoder, decode};
pub use error::{Error, ErrorKind, Result};
pub use geometry::{
    Block, Cube, Cuboid, Direction, Polygon, Rect, Size, Transform, VolumeSize, morton_decode, morton_encode,
};
pub use mask::{Foreground, Mask, Overlap, Rle, SetOperation, Volume, VolumeLeaf};
pub use note::{Note, Remedy};
pub use ops::Extent;
pub use ops::{
    CombineOptions, Combined, Encoder, MaskForm, Options, Report, StackEncoder, StackStatistics, Statistics, combine,
    combine_stacks, encode, invert, invert_stack, vote, vote_stacks,
};
pub use partial::{Salvage, View, ViewReader};
pub use raster::{
    Colour, Epsg, Extra, Georeferencing, ImageInfo, Limits, Metadata, Number, PageInfo, Pixel, PixelFormat, Raster,
    Resolution, ResolutionUnit, Sample, SampleKind, SampleType, StackInfo,
};
pub use tree::{Criterion, Leaf, Loss, Quadtree, Resampling};
