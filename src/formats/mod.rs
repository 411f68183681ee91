//! Image files other than `.qt`, read and written a few rows at a time.
//!
//! A [`Reader`] knows its input by content; a [`Writer`] takes the [`Format`] that an extension names. Samples are
//! never changed on the way: a format that cannot hold them is refused, and one that cannot hold metadata warns.
//! [`StackReader`] and [`StackWriter`] do the same for several pages.
//!
//! ```
//! use qtc::formats::{Format, ReadOptions, Reader, Writer};
//!
//! let mut reader = Reader::open("fixtures/labels.png", &ReadOptions::default())?;
//! let mut writer = Writer::new(Vec::new(), Format::Ppm, reader.info())?;
//! reader.for_each_strip(|rows| writer.write_rows(rows))?;
//! assert!(writer.finish()?.starts_with(b"P6"));
//! # Ok::<(), qtc::Error>(())
//! ```

mod access;
mod array;
mod binarize;
mod coco;
mod convert;
mod dataset;
mod detect;
mod exif;
mod format;
mod geojson;
mod guard;
mod interop;
mod jpeg;
mod json;
mod netpbm;
mod nifti;
mod npy;
mod nrrd;
mod obj;
mod options;
mod output;
mod packing;
mod picture;
mod ply;
mod png;
mod qt;
mod qt_stack;
mod reader;
mod reduce;
mod rows;
mod side_cars;
mod sink;
mod source;
mod stack;
mod stl;
mod survey;
mod svg;
mod text;
mod tiff;
mod whole;
mod write_options;
mod writer;

pub use coco::Annotation;
pub use dataset::Dataset;
pub use format::Format;
pub use geojson::{FeatureChoice, GeoJson, GeoJsonWriter};
pub use interop::{QtDecoder, QtEncoder, register_image_hooks};
pub use options::ReadOptions;
pub use output::OutputFile;
pub use reader::{BorrowingReader, Reader};
pub use side_cars::SideCars;
pub use stack::{FolderOptions, StackReader, StackWriter};
pub use survey::Survey;
pub use write_options::{Compression, WriteOptions};
pub use writer::Writer;
