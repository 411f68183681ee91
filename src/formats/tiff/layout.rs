//! What a page's pixels are and how they are stored. A *chunk* is a strip or a tile, and a *line* is one of its rows.

use super::compression::Compression;
use super::directory::Directory;
use super::samples::{Predictor, packed_bytes};
use super::tags;
use crate::error::Result;
use crate::formats::Format;
use crate::geometry::Size;
use crate::raster::{Colour, PixelFormat, SampleKind, SampleType};

pub struct Layout {
    pub size: Size,
    pub format: PixelFormat,
    pub chunk: Size,
    /// The number of bands if each has chunks of its own, else 1.
    pub planes: usize,
    pub compression: Compression,
    pub predictor: Predictor,
    pub is_white_zero: bool,
    pub is_ycbcr: bool,
    pub is_lowest_bit_first: bool,
    pub jpeg_tables: Vec<u8>,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

impl Layout {
    pub fn of(directory: &Directory) -> Result<Self> {
        let compression = Compression::of(directory)?;
        let size = read_size(directory, tags::WIDTH, tags::HEIGHT)?;
        let bands = directory.number(tags::SAMPLES_PER_PIXEL)?.unwrap_or(1);
        let photometric = directory.number(tags::PHOTOMETRIC)?.unwrap_or(match compression {
            Compression::Fax(_) => tags::WHITE_IS_ZERO,
            _ if bands == 3 => tags::RGB,
            _ => tags::BLACK_IS_ZERO,
        });
        let format = read_format(directory, photometric, bands)?;
        let chunk = if directory.has(tags::TILE_WIDTH) {
            read_size(directory, tags::TILE_WIDTH, tags::TILE_HEIGHT)?
        } else {
            let rows = directory.number(tags::ROWS_PER_STRIP)?.filter(|&rows| rows > 0).unwrap_or(u64::MAX);
            Size::new(size.width, rows.min(size.height.into()) as u32)
        };
        let either = |tiles, strips| directory.numbers(if directory.has(tiles) { tiles } else { strips });
        let layout = Self {
            size,
            format,
            chunk,
            planes: if directory.number(tags::PLANAR_CONFIGURATION)? == Some(2) { format.bands() } else { 1 },
            compression,
            predictor: match directory.number(tags::PREDICTOR)?.filter(|_| compression.takes_predictor()) {
                None | Some(0 | 1) => Predictor::None,
                Some(2) => Predictor::Horizontal,
                Some(3) => Predictor::FloatingPoint,
                Some(other) => return Err(Format::Tiff.unreadable(format_args!("predictor {other}"))),
            },
            is_white_zero: photometric == tags::WHITE_IS_ZERO,
            is_ycbcr: photometric == tags::YCBCR,
            is_lowest_bit_first: directory.number(tags::FILL_ORDER)? == Some(2),
            jpeg_tables: directory.field(tags::JPEG_TABLES)?.map(|field| field.data).unwrap_or_default(),
            offsets: either(tags::TILE_OFFSETS, tags::STRIP_OFFSETS)?,
            lengths: either(tags::TILE_BYTE_COUNTS, tags::STRIP_BYTE_COUNTS)?,
        };
        layout.check(directory)?;
        Ok(layout)
    }

    fn check(&self, directory: &Directory) -> Result<()> {
        let (format, bits) = (self.format, self.format.sample().bits());
        let refuse = |what: &str| Err(Format::Tiff.unreadable(format_args!("{format} pixels {what}")));
        match self.compression {
            Compression::Fax(_) if bits != 1 || self.chunk_bands() != 1 => return refuse("in a fax coding"),
            Compression::Jpeg if bits != 8 => return refuse("in JPEG"),
            _ => {}
        }
        if self.is_ycbcr && (self.compression != Compression::Jpeg || self.chunk_bands() != 3) {
            return refuse("as YCbCr, other than in interleaved JPEG");
        } else if self.predictor != Predictor::None && !matches!(bits, 8 | 16 | 32 | 64) {
            return refuse("with a predictor");
        } else if format.is_one_bit() && self.across() > 1 && !self.chunk.width.is_multiple_of(8) {
            return refuse("in tiles that split a byte");
        } else if directory.number(tags::IMAGE_DEPTH)?.is_some_and(|slices| slices > 1) {
            return refuse("in a volume of several slices");
        }
        let needed = (self.across() as u128) * (self.planes as u128) * (self.down() as u128);
        let listed = self.offsets.len().min(if self.lengths.is_empty() { usize::MAX } else { self.lengths.len() });
        if (listed as u128) < needed {
            return Err(Format::Tiff.damaged(format_args!("it lists {listed} of its {needed} strips or tiles")));
        }
        // Sparse or shared chunks let a small file describe a vast image, and a tile's overhang is decoded too.
        directory.file.limits.check_pixels(Size::new(self.across() as u32 * self.chunk.width, self.size.height))
    }

    pub fn across(&self) -> usize {
        self.size.width.div_ceil(self.chunk.width) as usize
    }

    fn down(&self) -> usize {
        self.size.height.div_ceil(self.chunk.height) as usize
    }

    /// The number of chunks that one row of the image has samples in.
    pub fn chunks_in_row(&self) -> usize {
        self.across() * self.planes
    }

    pub fn chunk_bands(&self) -> usize {
        self.format.bands() / self.planes
    }

    pub fn line_bytes(&self) -> usize {
        packed_bytes(self.chunk.width, self.chunk_bands(), self.format.sample())
    }

    /// The offset and the length of the pixels, if uncompressed strips of them would follow one another.
    pub fn unbroken_span(&self) -> Option<(u64, u64)> {
        let (start, line_bytes) = (self.offsets[0], self.line_bytes() as u64);
        let strip_bytes = line_bytes.saturating_mul(self.chunk.height.into());
        let mut strips = (0u64..).zip(&self.offsets[..self.down()]);
        let are_in_order =
            strips.all(|(index, &offset)| offset == start.saturating_add(index.saturating_mul(strip_bytes)));
        (are_in_order && self.chunks_in_row() == 1).then(|| (start, line_bytes.saturating_mul(self.size.height.into())))
    }

    /// Becomes the layout of a like page, so many bytes further on.
    pub fn shift(&mut self, bytes: u64) {
        self.offsets.iter_mut().for_each(|offset| *offset = offset.saturating_add(bytes));
    }

    /// The offset and, where the file gives it, the length of the chunk that holds row `y`.
    pub fn place(&self, plane: usize, column: usize, y: u32) -> (u64, Option<u64>) {
        let index = (plane * self.down() + (y / self.chunk.height) as usize) * self.across() + column;
        (self.offsets[index], self.lengths.get(index).copied())
    }
}

fn read_size(directory: &Directory, width: u16, height: u16) -> Result<Size> {
    let side = |tag| match directory.number(tag)? {
        None | Some(0) => Err(Format::Tiff.damaged("the image or its tiles have no size")),
        Some(side) => Ok(u32::try_from(side).unwrap_or(u32::MAX)),
    };
    let size = Size::new(side(width)?, side(height)?);
    size.check()?;
    Ok(size)
}

fn read_format(directory: &Directory, photometric: u64, bands: u64) -> Result<PixelFormat> {
    let of_every_band = |tag| match directory.numbers(tag)?[..] {
        [] => Ok(1),
        [first, ref rest @ ..] if rest.iter().take(bands.saturating_sub(1) as usize).all(|&n| n == first) => Ok(first),
        _ => Err(Format::Tiff.unreadable("bands of different depths or types")),
    };
    let kind = match of_every_band(tags::SAMPLE_FORMAT)? {
        1 | 4 => SampleKind::Unsigned,
        2 => SampleKind::Signed,
        3 => SampleKind::Float,
        5 | 6 => return Err(Format::Tiff.unreadable("complex samples")),
        other => return Err(Format::Tiff.unreadable(format_args!("sample format {other}"))),
    };
    let sample = SampleType::new(kind, of_every_band(tags::BITS_PER_SAMPLE)?.try_into().unwrap_or(u32::MAX))?;
    let colour = match photometric {
        tags::WHITE_IS_ZERO | tags::BLACK_IS_ZERO | tags::MASK => Colour::Grey,
        tags::RGB | tags::YCBCR => Colour::Rgb,
        tags::PALETTE => Colour::Palette,
        tags::INKS if bands >= 4 && directory.number(tags::INK_SET)? != Some(2) => Colour::Cmyk,
        tags::INKS => return Err(Format::Tiff.unreadable("inks other than CMYK")),
        8..=10 => return Err(Format::Tiff.unreadable("L*a*b* colours")),
        32803 | 34892 => return Err(Format::Tiff.unreadable("a camera's raw samples")),
        other => return Err(Format::Tiff.unreadable(format_args!("photometric interpretation {other}"))),
    };
    let alpha = match read_band_roles(directory)?.last() {
        Some(&last) => {
            bands > colour.bands() as u64 && matches!(last, tags::PREMULTIPLIED_ALPHA | tags::STRAIGHT_ALPHA)
        }
        None => colour == Colour::Rgb && bands == 4,
    };
    PixelFormat::new(sample, colour, bands.try_into().unwrap_or(usize::MAX), alpha)
        .map_err(|cause| Format::Tiff.damaged(cause))
}

/// What each band after the colour's is for. Corel writes 999 for straight alpha, and libtiff allows for that.
pub fn read_band_roles(directory: &Directory) -> Result<Vec<u64>> {
    let known = |role| match role {
        999 => tags::STRAIGHT_ALPHA,
        ..=tags::STRAIGHT_ALPHA => role,
        _ => 0,
    };
    Ok(directory.numbers(tags::EXTRA_SAMPLES)?.into_iter().map(known).collect())
}
