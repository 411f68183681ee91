//! BMP. `image` decodes the pixels, but ignores the resolution and the ICC profile, and its encoder has neither of
//! those nor any depth below 8; so the headers are read, and files written, here.

use std::io::Cursor;

use image::codecs::bmp::BmpDecoder;

use super::sink::{self, Capacity, Picture, refused};
use super::{field, indexed};
use crate::error::Result;
use crate::formats::packing::pack;
use crate::formats::png::density;
use crate::formats::sink::Started;
use crate::formats::source::{Input, Opened};
use crate::formats::{Format, ReadOptions, whole};
use crate::raster::{ImageInfo, Resolution, ResolutionUnit, zeroed};

/// The file header is followed by an image header, whose version is known by its length.
const FILE_HEADER: usize = 14;
const CORE_HEADER: usize = 12;
const INFO_HEADER: usize = 40;
const V5_HEADER: usize = 124;
const BIT_FIELDS: usize = 3;
const EMBEDDED_PROFILE: usize = u32::from_be_bytes(*b"MBED") as usize;
const SRGB: usize = u32::from_be_bytes(*b"sRGB") as usize;
const PERCEPTUAL_INTENT: usize = 4;

const CAPACITY: Capacity = Capacity {
    format: Format::Bmp,
    // What `image` reads back.
    longest_side: 0xffff,
    most_pixels: u64::MAX,
    has_grey: false,
    holds_palette: |palette| palette.iter().all(|colour| colour[3] == u8::MAX),
};

pub(in crate::formats) fn open<'a>(input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut file = whole::read_file(input, options)?;
    let header_bytes = field(&file, FILE_HEADER, 4);
    let header = file.get(FILE_HEADER..).and_then(|rest| rest.get(..header_bytes));
    let header = header.ok_or_else(|| Format::Bmp.damaged("its header runs past the end"))?.to_vec();
    let word = |offset| field(&header, offset, 4);
    let (bits, entry_bytes) =
        if header_bytes == CORE_HEADER { (field(&header, 10, 2), 3) } else { (field(&header, 14, 2), 4) };
    // The masks follow the first 40 bytes, whether or not the header counts them; only a longer one has alpha's.
    let masks = [40, 44, 48].map(|offset| field(&file, FILE_HEADER + offset, 4));
    if word(16) == BIT_FIELDS && masks.into_iter().chain([word(52)]).any(|mask| mask.count_ones() > 8) {
        return Err(Format::Bmp.unreadable("it has more than 8 bits a sample"));
    }
    let mut palette = Vec::new();
    if (1..=8).contains(&bits) {
        // `image` gives indices only for plain 8-bit files, so each entry is swapped for the grey of its own index.
        let count = if word(32) == 0 { 1 << bits } else { word(32) };
        let end = field(&file, 10, 4).min(file.len());
        let table = file.get_mut(FILE_HEADER + header_bytes..end).unwrap_or_default();
        for (entry, index) in table.chunks_exact_mut(entry_bytes).take(count).zip(0..=u8::MAX) {
            palette.push([entry[2], entry[1], entry[0], u8::MAX]);
            entry.fill(index);
        }
        // A pixel beyond the palette must give its index too, so the decoder gets a full one.
        let rest = (palette.len()..1 << bits).flat_map(|index| std::iter::repeat_n(index as u8, entry_bytes));
        let (start, rest) = (FILE_HEADER + header_bytes + palette.len() * entry_bytes, rest.collect::<Vec<_>>());
        file[10..14].copy_from_slice(&((end + rest.len()) as u32).to_le_bytes());
        if header_bytes >= INFO_HEADER {
            file[FILE_HEADER + 32..][..4].fill(0);
        }
        let profile = profile(&file, &header)?;
        file.splice(start..start, rest);
        let (info, mut greys) = whole::decode(Format::Bmp, BmpDecoder::new(Cursor::new(file)), options)?;
        let pixels = info.size.area() as usize;
        (0..pixels).for_each(|pixel| greys[pixel] = greys[pixel * info.format.bands()]);
        greys.truncate(pixels);
        return Ok(described(indexed::open(info.size, bits as u32, palette, greys)?, &header, profile));
    }
    let profile = profile(&file, &header)?;
    Ok(described(whole::open(Format::Bmp, BmpDecoder::new(Cursor::new(file)), options)?, &header, profile))
}

fn profile(file: &[u8], header: &[u8]) -> Result<Option<Vec<u8>>> {
    if header.len() < V5_HEADER || field(header, 56, 4) != EMBEDDED_PROFILE {
        return Ok(None);
    }
    let profile = file[FILE_HEADER..].get(field(header, 112, 4)..).and_then(|rest| rest.get(..field(header, 116, 4)));
    Ok(Some(profile.ok_or_else(|| Format::Bmp.damaged("its ICC profile runs past the end"))?.to_vec()))
}

fn described(mut opened: Opened<'static>, header: &[u8], profile: Option<Vec<u8>>) -> Opened<'static> {
    let [x, y] = [24, 28].map(|offset| [field(header, offset, 4) as u32, 1]);
    opened.info.metadata.resolution =
        (x[0] > 0 && y[0] > 0).then_some(Resolution { x, y, unit: ResolutionUnit::Metre });
    opened.info.metadata.icc_profile = profile;
    opened
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    let mut rest = info.metadata.clone();
    let density = rest.resolution.and_then(density).filter(|density| density.unit == png::Unit::Meter);
    rest.resolution.take_if(|_| density.is_some());
    let per_metre = density.map_or([0; 2], |density| [density.xppu as usize, density.yppu as usize]);
    let (profile, depth) = (rest.icc_profile.take().unwrap_or_default(), info.format.sample().bits());
    sink::start(&CAPACITY, info, rest, move |picture| encode(&picture, depth, per_metre, &profile))
}

fn encode(picture: &Picture, depth: u32, [across, down]: [usize; 2], profile: &[u8]) -> Result<Vec<u8>> {
    let Picture { size, bands, ref palette, ref samples } = *picture;
    let (width, height, has_alpha) = (size.width as usize, size.height as usize, bands == 4);
    let bits = match (bands, depth) {
        (1, 1) => 1,
        (1, 2..=4) => 4,
        _ => 8 * bands,
    };
    let header_bytes = if has_alpha || !profile.is_empty() { V5_HEADER } else { INFO_HEADER };
    let (start, line_bytes) = (FILE_HEADER + header_bytes + 4 * palette.len(), (width * bits).div_ceil(32) * 4);
    let end = start + line_bytes * height;
    let length = end + profile.len();
    u32::try_from(length).map_err(|_| refused(Format::Bmp, "the file would pass 4 GiB"))?;

    let (compression, masks) =
        if has_alpha { (BIT_FIELDS, [0xff << 16, 0xff << 8, 0xff, 0xff << 24]) } else { (0, [0; 4]) };
    let (space, profile_start) = if profile.is_empty() { (SRGB, 0) } else { (EMBEDDED_PROFILE, end - FILE_HEADER) };
    let planes_and_bits = 1 | bits << 16;
    let words = [
        &[length, 0, start][..],
        &[header_bytes, width, height, planes_and_bits, compression, end - start, across, down, palette.len(), 0],
        &masks,
        &[space],
        // Primaries and gammas, which neither of our colour spaces uses.
        &[0; 12],
        &[PERCEPTUAL_INTENT, profile_start, profile.len(), 0],
    ];
    let headers = b"BM".iter().copied().chain(words.concat().into_iter().flat_map(|word| (word as u32).to_le_bytes()));
    let table = palette.iter().flat_map(|&[red, green, blue, _]| [blue, green, red, 0]);
    let mut file = zeroed(length)?;
    file.iter_mut().zip(headers.take(FILE_HEADER + header_bytes).chain(table)).for_each(|(place, byte)| *place = byte);
    for (line, row) in file[start..end].chunks_exact_mut(line_bytes).rev().zip(samples.chunks_exact(width * bands)) {
        if bits < 8 {
            pack(row, bits as u32, line);
            continue;
        }
        line[..row.len()].copy_from_slice(row);
        if bands > 1 {
            line[..row.len()].chunks_exact_mut(bands).for_each(|pixel| pixel.swap(0, 2));
        }
    }
    file[end..].copy_from_slice(profile);
    Ok(file)
}
