//! Pages out of an array's bytes, in either byte order.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Elements;
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::packing::{pack_bits, swap_bytes};
use crate::formats::source::{Opened, OpenedStack, PageSource, RowSource};
use crate::raster::{ImageInfo, Limits, PixelFormat, StackInfo, zeroed};

/// What a header says of the array after it.
pub struct Array {
    pub file_format: Format,
    /// The axes that the pages run along, the slowest first.
    pub sides: Vec<u64>,
    pub width: u64,
    pub height: u64,
    /// A 1-bit sample takes a byte.
    pub format: PixelFormat,
    pub is_big_endian: bool,
}

impl Array {
    /// What each page is, their number, and the bytes of one.
    pub fn measure(&self, limits: &Limits) -> Result<(ImageInfo, usize, u64)> {
        let Self { width, height, .. } = *self;
        let (Ok(width), Ok(height)) = (width.try_into(), height.try_into()) else {
            let cause = format!("the array is {width} x {height}, and a side may be at most 2^30; split it");
            return Err(Error::limit(cause));
        };
        let info = ImageInfo::new(width, height, self.format);
        info.check()?;
        let count = limits.check_pages(self.sides.iter().fold(1, |count, &side| side.saturating_mul(count)))?;
        if count == 0 {
            return Err(Error::invalid("the array has no pages; check the step that wrote it"));
        }
        let page_bytes = info.size.area().saturating_mul(self.format.pixel_bytes() as u64);
        Ok((info, count, page_bytes))
    }

    /// The pages, once it is known that `elements` can hold them and the limits allow them.
    pub fn open<'a>(
        &self,
        elements: Box<dyn Elements + 'a>,
        mut info: StackInfo,
        limits: &Limits,
    ) -> Result<OpenedStack<'a>> {
        let ((image, count, page_bytes), (present, is_exact)) = (self.measure(limits)?, elements.length());
        let (wanted, pixels) = (u128::from(page_bytes) * count as u128, u128::from(image.size.area()) * count as u128);
        // Even one page of a stream costs all the others, since its checksum comes last.
        if !is_exact {
            limits.check_total_pixels(pixels)?;
        }
        if u128::from(present) < wanted {
            let has = if is_exact { "has" } else { "can hold only" };
            return Err(self.file_format.damaged(format_args!("it {has} {present} of the array's {wanted} bytes")));
        }
        let boolean_bytes = match self.format.is_one_bit() {
            true => {
                limits.check_bytes("a row", self.width, 1)?
                    * (BOOLEAN_BYTES / self.width).clamp(1, self.height) as usize
            }
            false => 0,
        };
        let stream = Stream { elements, position: None, booleans: zeroed(boolean_bytes)?, has_more: false };
        let first = Page {
            stream: Arc::new(Mutex::new(stream)),
            file_format: self.file_format,
            format: self.format,
            width: image.size.width as usize,
            is_big_endian: self.is_big_endian,
            offset: 0,
            end: wanted as u64,
            checks_rest: false,
        };
        info.set_sides(&self.sides);
        let mut stack = OpenedStack::new(info, count, Pages { first, image, page_bytes, pixels });
        if is_exact && u128::from(present) > wanted {
            let rest = u128::from(present) - wanted;
            stack.losses.push(format!("{rest} bytes after the first array are not read; {APART}"));
        }
        Ok(stack)
    }
}

/// Booleans are read in runs of about this length, which need few calls and stay in the processor's cache.
const BOOLEAN_BYTES: u64 = 128 << 10;
const APART: &str = "save each array to its own file";

struct Stream<'a> {
    elements: Box<dyn Elements + 'a>,
    /// The next byte of the array that a read would give, where that is known.
    position: Option<u64>,
    /// Some rows of booleans, where they are to be packed.
    booleans: Vec<u8>,
    has_more: bool,
}

struct Pages<'a> {
    first: Page<'a>,
    image: ImageInfo,
    page_bytes: u64,
    pixels: u128,
}

impl<'a> Pages<'a> {
    fn page(&self, page: usize, checks_rest: bool) -> Opened<'a> {
        let offset = page as u64 * self.page_bytes;
        Opened::new(self.image.clone(), Page { offset, checks_rest, ..self.first.clone() })
    }
}

impl<'a> PageSource<'a> for Pages<'a> {
    fn open(&mut self, page: usize) -> Result<Opened<'a>> {
        Ok(self.page(page, false))
    }

    fn open_only(&mut self, page: usize) -> Result<Opened<'a>> {
        Ok(self.page(page, true))
    }

    fn prepare_for_all(&mut self) -> Result<Option<u128>> {
        Ok(Some(self.pixels))
    }

    fn is_one_stream(&self) -> bool {
        true
    }

    fn late_losses(&self) -> Vec<String> {
        Vec::from_iter(
            self.first.stream().has_more.then(|| format!("bytes after the first array are not read; {APART}")),
        )
    }
}

#[derive(Clone)]
struct Page<'a> {
    stream: Arc<Mutex<Stream<'a>>>,
    file_format: Format,
    format: PixelFormat,
    width: usize,
    is_big_endian: bool,
    /// Of the next row, and of the array's end.
    offset: u64,
    end: u64,
    /// Whether no later page will be read, which would have reached the checksum.
    checks_rest: bool,
}

impl<'a> Page<'a> {
    fn stream(&self) -> MutexGuard<'_, Stream<'a>> {
        self.stream.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the number of the file's bytes that the rows took.
    fn fill(&self, rows: &mut [u8]) -> io::Result<usize> {
        let Stream { elements, position, booleans, .. } = &mut *self.stream();
        if position.take() != Some(self.offset) {
            elements.go_to(self.offset)?;
        }
        let (sample, mut taken) = (self.format.sample(), 0);
        if self.format.is_one_bit() {
            let (width, row_bytes) = (self.width, self.width.div_ceil(8));
            for run in rows.chunks_mut(booleans.len() / width * row_bytes) {
                let booleans = &mut booleans[..run.len() / row_bytes * width];
                elements.read_exact(booleans)?;
                booleans
                    .chunks_exact(width)
                    .zip(run.chunks_exact_mut(row_bytes))
                    .for_each(|(from, row)| pack_bits(from, row));
                taken += booleans.len();
            }
        } else {
            elements.read_exact(rows)?;
            taken = rows.len();
            if sample.bits() == 1 {
                rows.iter_mut().for_each(|boolean| *boolean = u8::from(*boolean != 0));
            } else if self.is_big_endian {
                swap_bytes(rows, sample.bytes());
            }
        }
        *position = Some(self.offset + taken as u64);
        Ok(taken)
    }
}

impl RowSource for Page<'_> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.offset += self.fill(rows).map_err(|cause| self.file_format.failed_read(cause))? as u64;
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        if self.checks_rest || self.offset == self.end {
            let mut stream = self.stream();
            stream.position = None;
            stream.has_more = stream.elements.finish(self.end).map_err(|cause| self.file_format.failed_read(cause))?;
        }
        Ok(())
    }
}
