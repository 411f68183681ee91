//! QOI, through `image`, which ignores the one piece of metadata: whether the samples are linear.

use std::io::{Read, Seek};

use image::ImageEncoder;
use image::codecs::qoi::{QoiDecoder, QoiEncoder};

use super::sink::{self, Capacity, refused};
use crate::error::Result;
use crate::formats::sink::Started;
use crate::formats::source::{Input, Opened};
use crate::formats::{Format, ReadOptions, whole};
use crate::raster::ImageInfo;

/// The header's last byte, which is 1 for linear samples.
const COLOUR_SPACE: usize = 13;
const LINEAR_GAMMA: u32 = 100_000;

const CAPACITY: Capacity = Capacity {
    format: Format::Qoi,
    longest_side: 400_000_000,
    most_pixels: 400_000_000,
    has_grey: false,
    holds_palette: |_| false,
};

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut header = [0; COLOUR_SPACE + 1];
    input.read_exact(&mut header)?;
    input.rewind()?;
    let mut opened = whole::open(Format::Qoi, QoiDecoder::new(input), options)?;
    opened.info.metadata.gamma = (header[COLOUR_SPACE] == 1).then_some(LINEAR_GAMMA);
    Ok(opened)
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    let mut rest = info.metadata.clone();
    let is_linear = rest.gamma.take_if(|gamma| *gamma == LINEAR_GAMMA).is_some();
    sink::start(&CAPACITY, info, rest, move |picture| {
        let (mut file, size) = (Vec::new(), picture.size);
        let written =
            QoiEncoder::new(&mut file).write_image(&picture.samples, size.width, size.height, picture.colour_type());
        written.map_err(|cause| refused(Format::Qoi, cause))?;
        file[COLOUR_SPACE] = is_linear.into();
        Ok(file)
    })
}
