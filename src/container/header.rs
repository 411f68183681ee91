//! The start of a file: magic, version, form, size and the section of metadata chunks.

use super::chunks;
use super::codes::{code_of, value_of};
use super::index::is_one_tile;
use crate::coding::Effort;
use crate::coding::bytes::{Fields, put_counted, put_varint};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::note::Remedy;
use crate::raster::{Colour, ImageInfo, PixelFormat, SampleKind, SampleType};

/// The high first byte keeps a file from passing for text.
pub(crate) const MAGIC: [u8; 3] = *b"\x89QT";
const VERSION: u8 = 1;

/// Magic, version, form, a spelled-out format, two sides and the length of the chunks.
pub(super) const MOST_FIXED_BYTES: usize = 3 + 1 + 1 + 5 + 2 * 5 + 10;

// A field stores the position of its value in one of these lists.
pub(super) const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Balanced, Effort::Best];
const KINDS: [SampleKind; 3] = [SampleKind::Unsigned, SampleKind::Signed, SampleKind::Float];
const COLOURS: [Colour; 5] = [Colour::None, Colour::Grey, Colour::Palette, Colour::Rgb, Colour::Cmyk];
/// Formats that the form byte names by itself, counted from one.
const COMMON_FORMATS: [PixelFormat; 4] = [
    PixelFormat::BILEVEL,
    PixelFormat::grey(SampleType::U8),
    PixelFormat::grey(SampleType::U16),
    PixelFormat::rgb(SampleType::U8),
];

const HAS_CHUNKS: u8 = 1 << 2;
const IS_BARE: u8 = 1 << 3;
const HAS_ALPHA: u8 = 1 << 7;

/// The header up to the chunks, which are only parsed once a checksum has vouched for them.
pub(super) struct Fixed {
    pub size: Size,
    pub format: PixelFormat,
    pub effort: Effort,
    /// Whether one tile follows, with no record around it and no index.
    pub is_bare: bool,
    pub chunks_length: u64,
}

pub(super) fn write(info: &ImageInfo, effort: Effort, section_list: &[u8]) -> Vec<u8> {
    let (format, chunks) = (info.format, chunks::write(&info.metadata, section_list));
    let common = COMMON_FORMATS.iter().position(|&common| common == format).map_or(0, |at| at as u8 + 1);
    let mut out = MAGIC.to_vec();
    out.extend([VERSION, code_of(&EFFORTS, effort) | if chunks.is_empty() { 0 } else { HAS_CHUNKS } | common << 4]);
    if common == 0 {
        write_format(&mut out, format);
    }
    put_varint(&mut out, info.size.width.into());
    put_varint(&mut out, info.size.height.into());
    if !chunks.is_empty() {
        put_counted(&mut out, &chunks);
    }
    out
}

pub(super) fn write_format(out: &mut Vec<u8>, format: PixelFormat) {
    out.push(code_of(&KINDS, format.sample().kind()) << 6 | (format.sample().bits() - 1) as u8);
    out.push(code_of(&COLOURS, format.colour()) | if format.has_alpha() { HAS_ALPHA } else { 0 });
    put_varint(out, format.bands() as u64);
}

/// Changes a written header to say that one tile follows it, and nothing else.
pub(super) fn make_bare(header: &mut [u8]) {
    header[MAGIC.len() + 1] |= IS_BARE;
}

pub(super) fn read(fields: &mut Fields<'_>) -> Result<Fixed> {
    if fields.0.is_empty() {
        return Err(Error::malformed("the file is empty; restore it from a copy"));
    }
    if !fields.0.iter().zip(MAGIC).all(|(&found, wanted)| found == wanted) {
        return Err(Error::malformed("this is not a .qt file, or its first bytes are damaged").or(Remedy::Encode));
    }
    let [.., version, form] = fields.array::<5>()?;
    if version != VERSION {
        return Err(Error::too_new(format_args!("format version {version}")));
    }
    let effort = value_of(&EFFORTS, form & 3, "effort")?;
    let format = match form >> 4 {
        0 => read_format(fields)?,
        common => value_of(&COMMON_FORMATS, common - 1, "pixel format")?,
    };
    let size = Size::new(fields.number()?, fields.number()?);
    size.check().map_err(|_| Error::damaged(format_args!("it claims to be {size}")))?;
    let chunks_length = if form & HAS_CHUNKS == 0 { 0 } else { fields.varint()? };
    let is_bare = form & IS_BARE != 0;
    if is_bare && !is_one_tile(size) {
        return Err(Error::damaged("an image of several tiles has no index"));
    }
    Ok(Fixed { size, format, effort, is_bare, chunks_length })
}

pub(super) fn read_format(fields: &mut Fields<'_>) -> Result<PixelFormat> {
    let [sample, model] = fields.array()?;
    let bits = u32::from(sample & 63) + 1;
    let sample = SampleType::new(value_of(&KINDS, sample >> 6, "sample kind")?, bits)
        .map_err(|_| Error::too_new(format_args!("{bits}-bit samples of this kind")))?;
    let colour = value_of(&COLOURS, model & !HAS_ALPHA, "colour model")?;
    PixelFormat::new(sample, colour, fields.number()?, model & HAS_ALPHA != 0).map_err(Error::damaged)
}
