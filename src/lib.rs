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
//! - Whatever can grow far beyond its input takes [`Limits`], as its last argument or in its options. A [`Decoder`]
//!   keeps those that it was opened with.
//! - Bad input is an [`Error`]. The few functions that panic on a caller's mistake say so.
//! - Three other crates show here: `bitvec` for rows of bits, `image` for its own traits and `DynamicImage`, and
//!   `rayon`, whose current pool does the work.

mod analysis;
mod coding;
mod container;
mod error;
pub mod formats;
mod geometry;
mod mask;
mod raster;
mod simd;
pub mod spatial;
mod tree;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use analysis::{
    ClassOverlap, Component, Components, Connectivity, LabelScores, Mesh, Morphology, Rendering, Route, Selection,
};
pub use coding::Effort;
#[cfg(feature = "train")]
#[doc(hidden)]
pub use coding::train;
pub use container::{
    CombineOptions, Combined, Decoder, Encoder, MaskForm, Options, Report, Salvage, Statistics, View, ViewReader,
    combine, decode, encode, invert, vote,
};
pub use error::{Error, ErrorKind, Result};
pub use geometry::{Block, Direction, Polygon, Rect, Size, Transform, morton_decode, morton_encode};
pub use mask::{Foreground, Mask, Overlap, Rle, SetOperation};
pub use raster::{
    Colour, Epsg, Extra, Georeferencing, ImageInfo, Limits, Metadata, Pixel, PixelFormat, Raster, Resolution,
    ResolutionUnit, Sample, SampleKind, SampleType,
};
pub use tree::{Criterion, Leaf, Loss, Quadtree, Resampling};
