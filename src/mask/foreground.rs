//! The user's choice of which value is set.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::raster::Sample;

/// Which value of a mask is set, where the usual rule (the lighter, or the one that is not transparent) is not wanted.
///
/// ```
/// use qtc::{Foreground, Sample};
///
/// assert_eq!("black".parse::<Foreground>()?, Foreground::Black);
/// assert_eq!("7".parse::<Foreground>()?, Foreground::Value(vec![Sample::Unsigned(7)]));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Foreground {
    /// The darker value, such as the ink of a scan.
    Black,
    /// The lighter value.
    White,
    /// The pixel with these samples, or this palette index. Alpha may be left out, and one number stands for all bands.
    Value(Vec<Sample>),
}

impl FromStr for Foreground {
    type Err = Error;

    /// Reads `black`, `white`, a number, or a number for each band with commas between.
    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "black" => Ok(Self::Black),
            "white" => Ok(Self::White),
            _ => text.split(',').map(str::parse).collect::<Result<_>>().map(Self::Value).map_err(|_| {
                Error::invalid(format!("{text:?} is not a value; give black, white, a number or samples like 255,0,0"))
            }),
        }
    }
}

impl fmt::Display for Foreground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Black => f.write_str("black"),
            Self::White => f.write_str("white"),
            Self::Value(samples) => f.write_str(&Vec::from_iter(samples.iter().map(Sample::to_string)).join(",")),
        }
    }
}
