//! A later frame of an animated PNG, drawn over those before it as the PNG specification says.

use std::io::{BufRead, Seek};

use png::{BitDepth, BlendOp, DecodingError, DisposeOp, FrameControl, InterlaceInfo, Transformations};

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::packing::swap_byte_pairs;
use crate::raster::{Colour, Limits, PixelFormat, SampleType, zeroed};

/// What the reader must be set to give: grey or RGB of 8 or 16 bits, with alpha.
pub(super) const EXPANDED: Transformations = Transformations::EXPAND.union(Transformations::ALPHA);

/// Red, green, blue and alpha, which is not premultiplied.
type Rgba = [u64; 4];

/// The picture so far, in RGBA. It starts as transparent black.
struct Canvas {
    sample: SampleType,
    width: usize,
    bytes: Vec<u8>,
}

/// The picture once `count` of the file's images have been read, with alpha only if it needs it.
pub(super) fn draw(
    reader: &mut png::Reader<impl BufRead + Seek>,
    count: usize,
    limits: &Limits,
) -> Result<(PixelFormat, Vec<u8>)> {
    let ((width, height), (colour, depth)) = (reader.info().size(), reader.output_color_type());
    let sample = if depth == BitDepth::Sixteen { SampleType::U16 } else { SampleType::U8 };
    let area = u64::from(width) * u64::from(height);
    let allocate = |bands| limits.check_bytes("the image", area, bands * sample.bytes()).and_then(zeroed);
    let mut canvas = Canvas { sample, width: width as usize, bytes: allocate(4)? };
    let mut image = allocate(colour.samples())?;
    for number in 1..=count {
        if number > 1 {
            reader.next_frame_info().map_err(translate)?;
        }
        let image = read_image(reader, &mut image, colour.samples() * sample.bytes())?;
        // The picture for plain viewers need not be a part of the animation.
        let Some(control) = reader.info().frame_control else { continue };
        // A frame that is undone before the next is drawn leaves no trace.
        match control.dispose_op {
            DisposeOp::Previous if number < count => {}
            DisposeOp::Background if number < count => canvas.lines(&control).for_each(|line| line.fill(0)),
            _ => {
                if sample == SampleType::U16 {
                    swap_byte_pairs(image);
                }
                canvas.paint(&control, image, colour.samples());
            }
        }
    }
    canvas.finish()
}

/// Reads the current image to the start of `room`. `next_frame` would space the lines of a small interlaced one as
/// widely as the canvas's.
fn read_image<'a>(
    reader: &mut png::Reader<impl BufRead + Seek>,
    room: &'a mut [u8],
    pixel_bytes: usize,
) -> Result<&'a mut [u8]> {
    let header = reader.info();
    let (width, height) = header.frame_control.map_or(header.size(), |control| (control.width, control.height));
    let line_bytes = width as usize * pixel_bytes;
    let (image, mut start) = (&mut room[..height as usize * line_bytes], 0);
    while let Some(line) = reader.next_interlaced_row().map_err(translate)? {
        if let InterlaceInfo::Adam7(pass) = line.interlace() {
            png::expand_interlaced_row(image, line_bytes, line.data(), pass, 8 * pixel_bytes as u8);
        } else {
            image[start..][..line_bytes].copy_from_slice(line.data());
            start += line_bytes;
        }
    }
    Ok(image)
}

impl Canvas {
    /// The lines of a frame's rectangle, which the decoder has checked to lie inside.
    fn lines(&mut self, control: &FrameControl) -> impl Iterator<Item = &mut [u8]> {
        let pixel_bytes = 4 * self.sample.bytes();
        let (start, length) = (control.x_offset as usize * pixel_bytes, control.width as usize * pixel_bytes);
        let rows = self.bytes.chunks_exact_mut(self.width * pixel_bytes).skip(control.y_offset as usize);
        rows.take(control.height as usize).map(move |row| &mut row[start..][..length])
    }

    fn paint(&mut self, control: &FrameControl, image: &[u8], bands: usize) {
        let (sample, bytes) = (self.sample, self.sample.bytes());
        let load = |pixel: &[u8], order: [usize; 4]| order.map(|band| sample.load(&pixel[band * bytes..]));
        let order = if bands == 2 { [0, 0, 0, 1] } else { [0, 1, 2, 3] };
        let places = self.lines(control).flat_map(|line| line.chunks_exact_mut(4 * bytes));
        for (place, pixel) in places.zip(image.chunks_exact(bands * bytes)) {
            let colour = match control.blend_op {
                BlendOp::Source => load(pixel, order),
                BlendOp::Over => over(load(pixel, order), load(place, [0, 1, 2, 3]), sample.bit_mask()),
            };
            place.chunks_exact_mut(bytes).zip(colour).for_each(|(place, value)| sample.store(value, place));
        }
    }

    fn finish(mut self) -> Result<(PixelFormat, Vec<u8>)> {
        let (sample, bytes) = (self.sample, self.sample.bytes());
        let alpha =
            self.bytes.chunks_exact(4 * bytes).any(|pixel| sample.load(&pixel[3 * bytes..]) != sample.bit_mask());
        if !alpha {
            let pixels = self.bytes.len() / (4 * bytes);
            (0..pixels).for_each(|at| self.bytes.copy_within(4 * at * bytes..(4 * at + 3) * bytes, 3 * at * bytes));
            self.bytes.truncate(3 * pixels * bytes);
        }
        Ok((PixelFormat::new(sample, Colour::Rgb, 3 + usize::from(alpha), alpha)?, self.bytes))
    }
}

/// Porter and Duff's "over", in integers, so that whatever is drawn on an opaque pixel leaves it opaque.
fn over(top: Rgba, bottom: Rgba, full: u64) -> Rgba {
    if top[3] == 0 {
        return bottom;
    }
    let (top_weight, bottom_weight) = (top[3] * full, bottom[3] * (full - top[3]));
    let weight = top_weight + bottom_weight;
    let mix = |band: usize| (top[band] * top_weight + bottom[band] * bottom_weight + weight / 2) / weight;
    [mix(0), mix(1), mix(2), (weight + full / 2) / full]
}

pub(super) fn translate(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(cause) => cause.into(),
        DecodingError::LimitsExceeded => Format::Png.over_limit(),
        other => Format::Png.damaged(other),
    }
}
