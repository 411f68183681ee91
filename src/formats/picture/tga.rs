//! TGA, through `image`. That expands a palette and cannot write one, so it is shown the indices as a grey image.

use std::io::{Read, Seek, SeekFrom};

use image::codecs::tga::{TgaDecoder, TgaEncoder};

use super::sink::{self, Capacity, refused};
use super::{field, indexed};
use crate::error::Result;
use crate::formats::sink::Started;
use crate::formats::source::{Input, Opened};
use crate::formats::{Format, ReadOptions, whole};
use crate::raster::ImageInfo;
use crate::raster::records::COMMENT;

pub(in crate::formats) const HEADER_BYTES: usize = 18;
// The offsets of the header's fields.
const ID_LENGTH: usize = 0;
const HAS_MAP: usize = 1;
const TYPE: usize = 2;
const MAP_START: usize = 3;
const MAP_LENGTH: usize = 5;
const MAP_BITS: usize = 7;
const WIDTH: usize = 12;
const HEIGHT: usize = 14;
const BITS: usize = 16;
const DESCRIPTOR: usize = 17;
// The types, to which `RUN_LENGTHS` may be added.
const MAPPED: u8 = 1;
const COLOUR: u8 = 2;
const GREY: u8 = 3;
const RUN_LENGTHS: u8 = 8;
// The parts of the descriptor.
const ALPHA_BITS: u8 = 0x0f;
const INTERLEAVING: u8 = 0xc0;
/// No extension area, no developer area, and the signature of version 2.
const FOOTER: &[u8] = b"\0\0\0\0\0\0\0\0TRUEVISION-XFILE.\0";

const CAPACITY: Capacity = Capacity {
    format: Format::Tga,
    longest_side: 0xffff,
    most_pixels: u64::MAX,
    has_grey: true,
    holds_palette: |_| true,
};

/// TGA has no signature at its start, so every field must be one that a TGA can have.
pub(in crate::formats) fn is_header(start: &[u8]) -> bool {
    let Some(header) = start.first_chunk::<HEADER_BYTES>() else { return false };
    let has_valid_map = match header[HAS_MAP] {
        0 => field(header, MAP_LENGTH, 2) == 0,
        1 => field(header, MAP_LENGTH, 2) > 0 && matches!(header[MAP_BITS], 15 | 16 | 24 | 32),
        _ => false,
    };
    let has_valid_pixels = matches!(
        (header[TYPE] & !RUN_LENGTHS, header[BITS], header[HAS_MAP]),
        (MAPPED, 8 | 16, 1) | (COLOUR, 15 | 16 | 24 | 32, _) | (GREY, 8 | 16, _)
    );
    has_valid_map
        && has_valid_pixels
        && [WIDTH, HEIGHT].iter().all(|&side| field(header, side, 2) > 0)
        && header[DESCRIPTOR] & INTERLEAVING == 0
        && matches!(header[DESCRIPTOR] & ALPHA_BITS, 0 | 1 | 8)
}

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let has_more_areas = has_more_areas(&mut input)?;
    let mut header = [0; HEADER_BYTES];
    input.read_exact(&mut header)?;
    let mut id = vec![0; header[ID_LENGTH].into()];
    input.read_exact(&mut id)?;
    input.seek_relative(-(id.len() as i64))?;
    while id.pop_if(|byte| *byte == 0).is_some() {}
    let has_alpha_bit = header[DESCRIPTOR] & ALPHA_BITS == 1;
    let mut opened = if header[TYPE] & !RUN_LENGTHS == MAPPED {
        let (palette, bits) = (read_palette(&header, &mut input)?, header[BITS]);
        let grey_type = header[TYPE] & RUN_LENGTHS | GREY;
        header[..=MAP_BITS].fill(0);
        header[TYPE] = grey_type;
        // A 16-bit index passes for grey and alpha.
        header[DESCRIPTOR] = header[DESCRIPTOR] & !ALPHA_BITS | (bits - 8);
        let (info, indices) = whole::decode(Format::Tga, TgaDecoder::new(header.chain(input)), options)?;
        indexed::open(info.size, bits.into(), palette, indices)?
    } else {
        whole::open(Format::Tga, TgaDecoder::new(header.chain(input)), options)?
    };
    if has_alpha_bit {
        opened.losses.push("the attribute bit of 16-bit TGA colours is not read; a 32-bit TGA keeps alpha".into());
    }
    if !id.is_empty() {
        opened.info.metadata.add_record(COMMENT, id);
    }
    opened.losses.extend(has_more_areas.then(|| "the TGA's extension and developer areas are left out".into()));
    Ok(opened)
}

/// Whether the footer points to either area. The input is left at its start.
fn has_more_areas(input: &mut Input) -> Result<bool> {
    let mut footer = [0; FOOTER.len()];
    let is_there =
        input.seek(SeekFrom::End(-(FOOTER.len() as i64))).and_then(|_| input.read_exact(&mut footer)).is_ok();
    input.rewind()?;
    Ok(is_there && footer[8..] == FOOTER[8..] && footer != FOOTER)
}

fn read_palette(header: &[u8], input: &mut Input) -> Result<Vec<[u8; 4]>> {
    input.seek_relative(header[ID_LENGTH].into())?;
    let entry_bytes = usize::from(header[MAP_BITS].div_ceil(8));
    let mut map = vec![0; field(header, MAP_LENGTH, 2) * entry_bytes];
    input.read_exact(&mut map)?;
    let colours = map.chunks_exact(entry_bytes).map(|entry| match *entry {
        [blue, green, red, alpha] => [red, green, blue, alpha],
        [blue, green, red] => [red, green, blue, u8::MAX],
        _ => {
            let [red, green, blue] =
                [10, 5, 0].map(|shift| (((field(entry, 0, 2) >> shift & 31) * 255 + 15) / 31) as u8);
            [red, green, blue, u8::MAX]
        }
    });
    Ok(std::iter::repeat_n(indexed::BLACK, field(header, MAP_START, 2))
        .chain(colours)
        .take(1 << header[BITS])
        .collect())
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    sink::start(&CAPACITY, info, info.metadata.clone(), |picture| {
        let (mut file, size) = (Vec::new(), picture.size);
        // Runs may not cross rows, which the encoder's do; so it is given one row at a time.
        for row in picture.samples.chunks_exact(size.width as usize * picture.bands) {
            let mut line = Vec::new();
            let written = TgaEncoder::new(&mut line).encode(row, size.width, 1, picture.colour_type());
            written.map_err(|cause| refused(Format::Tga, cause))?;
            if file.is_empty() {
                file.extend_from_slice(&line[..HEADER_BYTES]);
                file[HEIGHT..][..2].copy_from_slice(&(size.height as u16).to_le_bytes());
                append_palette(&picture.palette, &mut file);
            }
            file.extend_from_slice(&line[HEADER_BYTES..]);
        }
        file.extend_from_slice(FOOTER);
        Ok(file)
    })
}

/// Turns the header of a grey image into that of a mapped one, if there is a palette.
fn append_palette(palette: &[[u8; 4]], header: &mut Vec<u8>) {
    if palette.is_empty() {
        return;
    }
    let alpha_bits = if palette.iter().all(|colour| colour[3] == u8::MAX) { 0 } else { 8 };
    (header[HAS_MAP], header[TYPE], header[MAP_BITS]) = (1, MAPPED | RUN_LENGTHS, 24 + alpha_bits);
    header[MAP_LENGTH..][..2].copy_from_slice(&(palette.len() as u16).to_le_bytes());
    header[DESCRIPTOR] |= alpha_bits;
    for &[red, green, blue, alpha] in palette {
        header.extend_from_slice(&[blue, green, red, alpha][..3 + usize::from(alpha_bits / 8)]);
    }
}
