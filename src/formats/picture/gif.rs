//! GIF, through the `gif` crate, which keeps indices. `image` draws the frames that need others beneath them.

use std::io::Seek;
use std::num::NonZeroU64;

use gif::{DecodeOptions, DecodingError, Encoder, Extension, Frame, MemoryLimit};
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder};
use rustc_hash::FxHashMap;

use super::sink::{self, Capacity, Picture, refused};
use super::{gif_extensions, indexed};
use crate::error::{Error, Result};
use crate::formats::sink::Started;
use crate::formats::source::{Input, Opened};
use crate::formats::{Format, ReadOptions, whole};
use crate::geometry::Size;
use crate::raster::records::COMMENT;
use crate::raster::{Extra, ImageInfo, Metadata, zeroed};

pub(super) const ICC_APPLICATION: &[u8] = b"ICCRGBG1012";

const CAPACITY: Capacity =
    Capacity { format: Format::Gif, longest_side: 0xffff, most_pixels: u64::MAX, has_grey: false, holds_palette };

/// One colour may be fully transparent, and the others are opaque.
fn holds_palette(palette: &[[u8; 4]]) -> bool {
    let mut opacities = palette.iter().map(|colour| colour[3]).filter(|&alpha| alpha != u8::MAX);
    matches!((opacities.next(), opacities.next()), (None | Some(0), None))
}

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut opened = open_frame(&mut input, options)?;
    gif_extensions::absorb(&mut input, &mut opened, &options.limits).map(|()| opened)
}

fn open_frame(mut input: &mut Input<'_>, options: &ReadOptions) -> Result<Opened<'static>> {
    let mut settings = DecodeOptions::new();
    settings.set_memory_limit(MemoryLimit::Bytes(NonZeroU64::new(options.limits.max_bytes).unwrap_or(NonZeroU64::MIN)));
    let mut decoder = settings.read_info(&mut input).map_err(translate)?;
    let screen = Size::new(decoder.width().into(), decoder.height().into());
    let (mut count, mut stored, mut overhangs) = (0, None, false);
    while count < options.frames_to_count()
        && let Some(frame) = decoder.next_frame_info().map_err(translate)?
    {
        let (size, transparent) = (Size::new(frame.width.into(), frame.height.into()), frame.transparent);
        let (left, top) = (u32::from(frame.left), u32::from(frame.top));
        overhangs |= left + size.width > screen.width || top + size.height > screen.height;
        let covers_screen = (left, top) == (0, 0) && size.width >= screen.width && size.height >= screen.height;
        count += 1;
        if count - 1 == options.frame.unwrap_or(0) as usize && covers_screen && (count == 1 || transparent.is_none()) {
            let colours = decoder.palette().map_err(translate)?.as_chunks().0.iter().zip(0..=u8::MAX);
            let opacity = |index| if Some(index) == transparent { 0 } else { u8::MAX };
            let mut palette: Vec<_> = colours.map(|(&[r, g, b], index)| [r, g, b, opacity(index)]).collect();
            if let Some(index) = transparent.map(usize::from).filter(|&index| index >= palette.len()) {
                palette.resize(index, indexed::BLACK);
                palette.push([0; 4]);
            }
            let mut indices = zeroed(options.limits.check_bytes("the image", size.area(), 1)?)?;
            decoder.read_into_buffer(&mut indices).map_err(translate)?;
            stored = Some(indexed::open(size, palette.len().next_power_of_two().ilog2().max(1), palette, indices)?);
        }
    }
    options.choose_frame(count)?;
    let icc_profile = decoder.icc_profile().map(<[u8]>::to_vec);
    drop(decoder);
    if let Some(mut opened) = stored {
        opened.info.metadata.icc_profile = icc_profile;
        return Ok(opened);
    }
    input.rewind()?;
    let failed = |error| whole::translate(Format::Gif, error);
    let mut decoder = GifDecoder::new(input).map_err(failed)?;
    decoder.set_limits(whole::image_limits(options)).map_err(failed)?;
    let metadata = Metadata { icc_profile, ..Metadata::default() };
    let mut opened = whole::open_frame(Format::Gif, decoder.into_frames(), metadata, options)?;
    if overhangs {
        opened.losses.push(format!("a frame reaches beyond the picture's {screen} pixels, and is cropped"));
    }
    Ok(opened)
}

fn translate(error: DecodingError) -> Error {
    match error {
        DecodingError::Io(cause) => cause.into(),
        DecodingError::MemoryLimit | DecodingError::OutOfMemory => Format::Gif.over_limit(),
        other => Format::Gif.damaged(other),
    }
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    let mut rest = info.metadata.clone();
    let profile = rest.icc_profile.take();
    let comments = Vec::from_iter(rest.extras.extract_if(.., |extra| extra.name == COMMENT));
    sink::start(&CAPACITY, info, rest, move |picture| {
        let picture = if picture.palette.is_empty() { index_colours(picture)? } else { picture };
        encode(picture, profile.as_deref(), &comments).map_err(|cause| refused(Format::Gif, cause))
    })
}

/// An RGB or RGBA picture with a palette of exactly its colours.
fn index_colours(mut picture: Picture) -> Result<Picture> {
    let (mut indices, pixels) = (FxHashMap::default(), picture.size.area() as usize);
    for pixel in 0..pixels {
        let mut colour = indexed::BLACK;
        colour[..picture.bands].copy_from_slice(&picture.samples[pixel * picture.bands..][..picture.bands]);
        let index = *indices.entry(colour).or_insert_with(|| {
            picture.palette.push(colour);
            picture.palette.len() - 1
        });
        picture.samples[pixel] = index.try_into().map_err(|_| refused(Format::Gif, "it has more than 256 colours"))?;
    }
    if !holds_palette(&picture.palette) {
        return Err(refused(Format::Gif, "it has partial transparency, or several transparent colours"));
    }
    picture.samples.truncate(pixels);
    Ok(Picture { bands: 1, ..picture })
}

fn encode(
    Picture { size, palette, samples, .. }: Picture,
    profile: Option<&[u8]>,
    comments: &[Extra],
) -> Result<Vec<u8>, gif::EncodingError> {
    let (width, height) = (size.width as u16, size.height as u16);
    let colours: Vec<u8> = palette.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
    let mut encoder = Encoder::new(Vec::new(), width, height, &colours)?;
    if let Some(profile) = profile {
        encoder.write_raw_extension(Extension::Application.into(), &[ICC_APPLICATION, profile])?;
    }
    for comment in comments {
        encoder.write_raw_extension(Extension::Comment.into(), &[&comment.data])?;
    }
    let transparent = palette.iter().position(|colour| colour[3] == 0).map(|index| index as u8);
    encoder.write_frame(&Frame { width, height, transparent, buffer: samples.into(), ..Frame::default() })?;
    encoder.into_inner()
}
