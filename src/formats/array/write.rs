//! Like pages as one array, after a header that the first of them decides.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::packing::{swap_bytes, unpack_bits_into};
use crate::formats::sink::PageSink;
use crate::geometry::Size;
use crate::note::Remedy;
use crate::raster::{Colour, ImageInfo, Metadata, PixelFormat, SampleType, StackInfo, zeroed};

/// What a header is made from.
pub struct Layout<'a> {
    pub file_format: Format,
    pub size: Size,
    pub format: PixelFormat,
    /// `None` for an image that is no page of a stack.
    pub pages: Option<usize>,
    /// What the header holds is taken out of these two.
    pub stack: &'a mut StackInfo,
    pub metadata: &'a mut Metadata,
}

impl Layout<'_> {
    /// The type of a sample that fills its bytes.
    pub fn whole_sample(&self) -> Result<SampleType> {
        let sample = self.format.sample();
        SampleType::new(sample.kind(), 8 * sample.bytes() as u32)
    }

    /// Takes the axes that the pages run along, the slowest first. An image has none.
    pub fn take_sides(&mut self) -> Vec<u64> {
        let sides = self.pages.map(|pages| self.stack.sides(pages));
        self.stack.axes.clear();
        sides.unwrap_or_default()
    }
}

/// A header, and how the samples follow it.
pub struct Head {
    pub bytes: Vec<u8>,
    /// How many of the file's bytes come before the gzip stream, if it has one.
    pub gzip_from: Option<usize>,
    pub is_big_endian: bool,
    /// What a reader will take the pixels for.
    pub read_as: PixelFormat,
}

pub struct ArraySink {
    file_format: Format,
    describe: fn(&mut Layout<'_>) -> Result<Head>,
    stack: StackInfo,
    pages: Option<usize>,
    /// Whether the stack came with an affine.
    is_placed: bool,
    /// The first page's size and format, and the header, whose bytes go once they are written.
    first: Option<(Size, PixelFormat, Head)>,
    gzip: Option<GzEncoder<Vec<u8>>>,
    /// Rows as the file has them, where they differ.
    stored: Vec<u8>,
}

impl ArraySink {
    pub fn new(
        file_format: Format,
        describe: fn(&mut Layout<'_>) -> Result<Head>,
        stack: StackInfo,
        pages: Option<usize>,
    ) -> Self {
        let is_placed = stack.affine.is_some();
        Self { file_format, describe, stack, pages, is_placed, first: None, gzip: None, stored: Vec::new() }
    }
}

impl PageSink for ArraySink {
    fn start_page(&mut self, info: &ImageInfo, metadata: &mut Metadata, warnings: &mut Vec<String>) -> Result<()> {
        let (Self { file_format, pages, .. }, ImageInfo { size, format, .. }) = (&*self, info);
        let (file_format, pages, size, format) = (*file_format, *pages, *size, *format);
        let (first_size, first_format, head) = match &mut self.first {
            Some(first) => first,
            none => {
                let mut layout = Layout { file_format, size, format, pages, stack: &mut self.stack, metadata };
                none.insert((size, format, (self.describe)(&mut layout)?))
            }
        };
        let storage = |format: PixelFormat| {
            let sample = format.sample();
            (sample.kind(), sample.bytes(), sample.bits() == 1, format.bands())
        };
        if (size, storage(format)) != (*first_size, storage(*first_format)) {
            let cause = format!(
                "{file_format} holds pages of one shape, but the first is {first_size} of {first_format} and another is \
                 {size} of {format}"
            );
            return Err(Error::invalid(cause).or("write a folder or a .tif").or(Remedy::ChooseFrame { last: None }));
        }
        metadata.palette.clear();
        // An affine that the header has taken says what the pages' resolution did.
        metadata.resolution.take_if(|_| self.is_placed && self.stack.affine.is_none());
        if format.colour() == Colour::Palette {
            warnings.push(format!("{file_format} cannot hold the image's palette, so the array has its indices"));
        } else if head.read_as != format && !format.is_one_bit() {
            let stored = head.read_as;
            warnings.push(format!(
                "{file_format} cannot mark pixels as {format}: the samples are unchanged, but read as {stored}"
            ));
        }
        Ok(())
    }

    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        let Some((size, format, head)) = &mut self.first else { return Ok(()) };
        if !head.bytes.is_empty() {
            let bytes = std::mem::take(&mut head.bytes);
            let (plain, packed) = bytes.split_at(head.gzip_from.unwrap_or(bytes.len()));
            out.write_all(plain)?;
            if head.gzip_from.is_some() {
                self.gzip.insert(GzEncoder::new(Vec::new(), flate2::Compression::default())).write_all(packed)?;
            }
        }
        let rows = if format.is_one_bit() || head.is_big_endian {
            let row_count = rows.len() / format.row_bytes(size.width);
            let length = row_count * size.width as usize * format.pixel_bytes();
            if self.stored.len() < length {
                self.stored = zeroed(length)?;
            }
            let stored = &mut self.stored[..length];
            if format.is_one_bit() {
                unpack_bits_into(rows, size.width, stored);
            } else {
                stored.copy_from_slice(rows);
                swap_bytes(stored, format.sample().bytes());
            }
            stored
        } else {
            rows
        };
        let Some(gzip) = &mut self.gzip else { return Ok(out.write_all(rows)?) };
        gzip.write_all(rows)?;
        out.write_all(gzip.get_ref())?;
        gzip.get_mut().clear();
        Ok(())
    }

    fn finish(self: Box<Self>, out: &mut dyn Write, _warnings: &mut Vec<String>) -> Result<StackInfo> {
        if let Some(gzip) = self.gzip {
            out.write_all(&gzip.finish()?)?;
        }
        Ok(self.stack)
    }
}
