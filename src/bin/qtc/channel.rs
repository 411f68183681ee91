//! The value of `--channel`.

use std::str::FromStr;

use qtc::{Colour, Error, ErrorKind, ImageInfo, Result};

const COLOURS: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Copy)]
pub enum Channel {
    Number(u32),
    /// A position in [`COLOURS`].
    Colour(u32),
    Alpha,
}

impl Channel {
    /// The band's number. Only a name needs the image's `info`.
    pub fn band(self, info: impl FnOnce() -> Result<ImageInfo>) -> Result<u32> {
        let (ImageInfo { format, metadata, .. }, name) = match self {
            Self::Number(band) => return Ok(band),
            Self::Colour(band) => (info()?, COLOURS[band as usize]),
            Self::Alpha => (info()?, "alpha"),
        };
        let has_alpha = format.has_alpha() || metadata.palette.iter().any(|colour| colour[3] != u16::MAX);
        match (self, format.colour()) {
            (Self::Colour(band), Colour::Rgb | Colour::Palette) => Ok(band),
            // Grey is its own red, green and blue, so grey and RGB masks can be read under one flag.
            (Self::Colour(_), Colour::Grey) => Ok(0),
            (Self::Alpha, Colour::Palette) if has_alpha => Ok(3),
            (Self::Alpha, _) if format.has_alpha() => Ok(format.bands() as u32 - 1),
            _ => Err(Error::new(
                ErrorKind::InvalidInput,
                format!(
                    "the image is {format}, with no {name} channel; give --channel a number from 0, or leave it out"
                ),
            )),
        }
    }
}

impl FromStr for Channel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let name = text.to_ascii_lowercase();
        match (0..).zip(COLOURS).find(|(_, colour)| *colour == name) {
            Some((band, _)) => Ok(Self::Colour(band)),
            None if name == "alpha" => Ok(Self::Alpha),
            None => text.parse().map(Self::Number).map_err(|_| "give a number from 0, or red, green, blue or alpha"),
        }
    }
}
