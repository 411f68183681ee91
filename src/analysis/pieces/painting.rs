//! From pieces back to pixels: the label map.

use std::io::Write;

use super::spans::Spans;
use super::{Pieces, Source};
use crate::analysis::forest::label_format;
use crate::error::{Error, Result};
use crate::ops::{Encoder, MaskForm, Options, Report, StackEncoder};
use crate::raster::tile::repeat;
use crate::raster::{ImageInfo, PageInfo};

impl Pieces<'_> {
    /// Writes a `.qt` label map of the source's shape: 0 for the background, and the pieces from 1 up.
    ///
    /// Samples are unsigned, of 8, 16 or 32 bits, the fewest that hold the labels. A stack's axes, affine, records and
    /// names are kept, and so are an image's georeferencing, resolution and orientation.
    ///
    /// # Errors
    /// If the source cannot be read again as it was, the options do not suit it, or writing fails.
    pub fn write_labels(&mut self, mut out: impl Write, options: &Options) -> Result<Report> {
        let (format, out): (_, &mut dyn Write) = (label_format(self.list.len()), &mut out);
        let options = options.clone().limits(self.limits);
        let labelled = |image: &ImageInfo| ImageInfo { format, ..MaskForm::one_bit(&image.metadata).info(image.size) };
        match &mut self.source {
            Source::Image(image, spans) => {
                let image = labelled(image);
                let mut encoder = Encoder::new(out, &image, &options)?;
                encoder.write_rows_from(painter(spans, &self.labels, &image))?;
                encoder.finish()
            }
            Source::Stack { info, pages, linker, read } => {
                let (mut encoder, mut linker) = (StackEncoder::new(out, info, &options)?, linker.clone());
                for number in 0..*pages {
                    let (PageInfo { name, image }, spans) = read(number)?;
                    let image = labelled(&image);
                    linker.add_page(spans)?;
                    let paint = painter(&linker.last_page, &self.labels, &image);
                    encoder.add_rows(PageInfo { name, image: image.clone() }, paint)?;
                }
                encoder.finish()
            }
        }
    }
}

/// Fills each buffer that it is given with the next rows of labels.
fn painter(page: &Spans, labels: &[u32], image: &ImageInfo) -> impl FnMut(&mut [u8]) -> Result<()> {
    let (row_bytes, pixel_bytes, mut next_rows) = (image.row_bytes(), image.format.pixel_bytes(), 0..);
    move |rows| {
        rows.fill(0);
        for (row, y) in rows.chunks_exact_mut(row_bytes).zip(&mut next_rows) {
            for span in &page.spans[page.row(y)] {
                let label =
                    labels.get(span.part as usize).ok_or_else(|| Error::damaged("it changed as it was read"))?;
                let pixels = &mut row[span.start as usize * pixel_bytes..span.end as usize * pixel_bytes];
                repeat(&label.to_le_bytes()[..pixel_bytes], pixels);
            }
        }
        Ok(())
    }
}
