//! The front over every format's writer.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::array::ArraySink;
use super::format::WRITABLE;
use super::picture::{bmp, gif, qoi, tga, webp};
use super::rows::{RUN_BYTES, RowCount, name_error};
use super::sink::{RowSink, Started, start_only_page};
use super::{Format, OutputFile, SideCars, WriteOptions, coco, netpbm, nifti, npy, nrrd, png, qt, tiff};
use crate::error::{Error, Result};
use crate::ops::Options;
use crate::raster::records::{WHITE_IS_ZERO, is_hint, record_title};
use crate::raster::{ImageInfo, Metadata, PixelFormat, Raster, StackInfo};

/// Writes an image file, from top to bottom, in memory that grows with the width alone. GIF, BMP, WebP, TGA and
/// QOI are the exceptions: they are held whole, up to 2 GiB, until [`Writer::finish`].
///
/// Where the format lacks the image's pixel format but can show the same picture, the pixels are converted: a palette
/// is expanded, grey becomes RGB, and a mask of 0 and 1 or of black and white becomes a PBM.
pub struct Writer<W: Write> {
    out: W,
    sink: Box<dyn RowSink>,
    warnings: Vec<String>,
    format: PixelFormat,
    rows: RowCount,
    path: Option<PathBuf>,
}

impl<W: Write> Writer<W> {
    /// Starts a file. `out` needs no buffer. A `.qt` file gets the default [`Options`].
    ///
    /// # Errors
    /// If qtc does not write the format, or the format cannot hold samples of this type or an image of this size.
    pub fn new(out: W, format: Format, info: &ImageInfo) -> Result<Self> {
        Self::with_options(out, format, info, &WriteOptions::default())
    }

    /// As [`Writer::new`], with a choice of how the file is written.
    ///
    /// # Errors
    /// Those of [`Writer::new`], and if the options do not suit the format or the pixels.
    pub fn with_options(out: W, format: Format, info: &ImageInfo, options: &WriteOptions) -> Result<Self> {
        info.check()?;
        options.check(format)?;
        let Started { sink, dropped, mut warnings } = match format {
            Format::Qt => qt::start(info, &Options::default()),
            Format::Coco => coco::start(info, options),
            Format::Png => png::start(info),
            Format::Npy | Format::Nifti | Format::NiftiGz | Format::Nrrd => {
                start_only_page(array_sink(format, &StackInfo::default(), None), info)
            }
            Format::Gif => gif::start(info),
            Format::Bmp => bmp::start(info),
            Format::WebP => webp::start(info),
            Format::Tga => tga::start(info),
            Format::Qoi => qoi::start(info),
            Format::Pbm | Format::Pgm | Format::Ppm | Format::Pam | Format::Pnm => netpbm::start(format, info),
            Format::Tiff => tiff::start(info, options),
            Format::Jpeg => {
                Err(Error::unsupported(format!("qtc reads {format} but does not write it; use {WRITABLE}")))
            }
        }?;
        warnings.extend(word_dropped(format, info.format, dropped));
        Ok(Self { out, sink, warnings, format: info.format, rows: RowCount::new(info), path: None })
    }

    /// Names the file in later errors.
    #[must_use]
    pub fn named(mut self, path: impl AsRef<Path>) -> Self {
        self.path = Some(path.as_ref().to_owned());
        self
    }

    /// What the image has and the file will not, in words for the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the next rows, any whole number of them.
    ///
    /// # Errors
    /// If writing fails, the format cannot hold one of the pixels, or `rows` is not whole rows within the image.
    /// After either of the first two, the file cannot be continued.
    pub fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        let run_bytes = (RUN_BYTES / self.rows.row_bytes).max(1) * self.rows.row_bytes;
        let written = self.rows.advance(rows.len(), |_| {
            self.format.check_rows(rows)?;
            rows.chunks(run_bytes).try_for_each(|run| self.sink.write_rows(run, &mut self.out))
        });
        written.map_err(|error| name_error(error, self.path.as_deref()))
    }

    /// Ends the file, flushes the output and returns it.
    ///
    /// # Errors
    /// If writing fails, rows are missing, a GIF cannot hold the colours, or a COCO file is given no mask.
    pub fn finish(mut self) -> Result<W> {
        let ended = self.rows.check_unbroken().and_then(|()| match self.rows.left {
            0 => self.sink.finish(&mut self.out).and_then(|()| Ok(self.out.flush()?)),
            missing => Err(Error::invalid(format!("the last {missing} rows were never written"))),
        });
        ended.map(|()| self.out).map_err(|error| name_error(error, self.path.as_deref()))
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("rows_left", &self.rows.left).finish_non_exhaustive()
    }
}

impl Raster {
    /// Writes the image, whole or not at all, in the [`Format`] that the extension names, and then any
    /// [`SideCars`]. Returns the warnings about metadata that the format cannot hold.
    ///
    /// # Errors
    /// If writing fails, qtc does not write that format, or it cannot hold the samples.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let save = |path: &Path| -> Result<_> {
            let format = Format::from_path(path)?;
            let mut info = self.info().clone();
            let side_cars = SideCars::take(path, format, &mut info)?;
            let mut writer = Writer::new(OutputFile::create(path)?, format, &info)?;
            writer.write_rows(self.as_bytes())?;
            let warnings = [writer.warnings(), writer.out.warnings()].concat();
            writer.finish()?.commit()?;
            Ok([warnings, side_cars.save()?].concat())
        };
        save(path.as_ref()).map_err(|error| error.in_file(path))
    }
}

/// The sink of a NumPy, NIfTI or NRRD file, for so many `pages` or for one image.
pub(super) fn array_sink(format: Format, stack: &StackInfo, pages: Option<usize>) -> ArraySink {
    let head = match format {
        Format::Npy => npy::head,
        Format::Nrrd => nrrd::head,
        _ => nifti::head,
    };
    ArraySink::new(format, head, stack.clone(), pages)
}

/// The warnings about the metadata that a file of this format has no place for.
pub(super) fn word_dropped(format: Format, pixels: PixelFormat, mut dropped: Metadata) -> Vec<String> {
    let mut warnings = Vec::new();
    if dropped.record(WHITE_IS_ZERO).is_some() && pixels.sample().bits() > 1 {
        let effect = tiff::white_is_zero_effect(pixels.sample());
        warnings.push(format!("the image is from a TIFF that shows zero as white, so {effect}"));
    }
    dropped.extras.retain(|extra| !is_hint(&extra.name));
    let lost = name_fields(&dropped);
    if !lost.is_empty() {
        warnings.push(format!("{format} cannot hold the image's {}; a .qt file keeps everything", lost.join(", ")));
    }
    warnings
}

/// The names of the fields that are present.
fn name_fields(metadata: &Metadata) -> Vec<String> {
    const MOST_NAMED: usize = 8;
    let Metadata {
        palette,
        transparent,
        max_value,
        nodata,
        gamma,
        icc_profile,
        orientation,
        resolution,
        georeferencing,
        extras,
    } = metadata;
    let fields = [
        (!palette.is_empty(), "palette and indices (their colours are written)"),
        (transparent.is_some(), "transparent colour"),
        (max_value.is_some(), "maximum value"),
        (nodata.is_some(), "nodata value"),
        (gamma.is_some(), "gamma"),
        (icc_profile.is_some(), "ICC profile"),
        (orientation.is_some(), "orientation"),
        (resolution.is_some(), "resolution"),
        (georeferencing.is_some(), "georeferencing"),
    ];
    let mut names = Vec::from_iter(fields.into_iter().filter(|field| field.0).map(|(_, name)| name.to_owned()));
    let mut titles = Vec::from_iter(extras.iter().map(|extra| record_title(&extra.name)));
    titles.dedup();
    if titles.len() > MOST_NAMED {
        titles.splice(MOST_NAMED.., ["and more".into()]);
    }
    names.extend((!titles.is_empty()).then(|| format!("text and other records ({})", titles.join(", "))));
    names
}
