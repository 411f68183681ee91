//! The values of an image that has few enough to be a mask. A file records them, so that a set operation knows clear
//! from set before it reads a tile, and even when only one of the two is left.

use crate::coding::Stored;
use crate::coding::bytes::Fields;
use crate::error::{Error, Result};
use crate::raster::tile::Tile;
use crate::raster::{ImageInfo, Pixel, PixelFormat};

/// Clear, set and nodata.
const MOST_VALUES: usize = 3;

/// An image's values in order of their bytes, or `None` once there are too many for a mask.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Census(Option<Vec<Pixel>>);

impl Census {
    pub const TOO_MANY: Self = Self(None);

    /// The census before any pixel is counted. A 1-bit image always has both of its values.
    pub fn new(format: PixelFormat) -> Self {
        Self::of(if format.is_one_bit() { vec![Pixel::from_bytes(&[0]), Pixel::from_bytes(&[1])] } else { Vec::new() })
    }

    pub fn of(mut values: Vec<Pixel>) -> Self {
        values.sort();
        values.dedup();
        Self(Some(values))
    }

    pub fn of_tile(tile: &Tile, info: &ImageInfo) -> Self {
        let Tile::Many(pixels) = tile else { return Self(tile.values().map(<[Pixel]>::to_vec)) };
        if info.metadata.nodata.is_none() {
            return Self::TOO_MANY;
        }
        let mut values: Vec<&[u8]> = Vec::new();
        for pixel in pixels.bytes.chunks_exact(info.format.pixel_bytes()) {
            if !values.iter().any(|value| value.iter().eq(pixel)) {
                if values.len() == MOST_VALUES {
                    return Self::TOO_MANY;
                }
                values.push(pixel);
            }
        }
        Self::of(values.into_iter().map(Pixel::from_bytes).collect())
    }

    pub fn of_stored(tile: &Stored, info: &ImageInfo) -> Self {
        match tile {
            Stored::Dense(tile) => Self::of_tile(tile, info),
            Stored::Labels(labels) if labels.values().len() > MOST_VALUES => Self::TOO_MANY,
            _ => Self::of(tile.values().into_iter().map(Pixel::from_bytes).collect()),
        }
    }

    pub fn values(&self) -> Option<&[Pixel]> {
        self.0.as_deref()
    }

    /// Counts in another part of the image. Only one with nodata may have a third value.
    pub fn absorb(&mut self, part: Self, info: &ImageInfo) {
        let most = MOST_VALUES - usize::from(info.metadata.nodata.is_none());
        let joined = self.0.take().zip(part.0).and_then(|(ours, theirs)| Self::of([ours, theirs].concat()).0);
        self.0 = joined.filter(|values| values.len() <= most);
    }

    pub fn write(&self, format: PixelFormat, out: &mut Vec<u8>) {
        if !format.is_one_bit() {
            let values = self.values().unwrap_or_default();
            out.push(values.len() as u8);
            values.iter().for_each(|value| out.extend_from_slice(value.as_bytes()));
        }
    }

    pub fn read(fields: &mut Fields<'_>, format: PixelFormat) -> Result<Self> {
        if format.is_one_bit() {
            return Ok(Self::new(format));
        }
        match usize::from(fields.byte()?) {
            0 => Ok(Self::TOO_MANY),
            count @ ..=MOST_VALUES => (0..count).map(|_| fields.pixel(format)).collect::<Result<_>>().map(Self::of),
            _ => Err(Error::damaged("the index lists too many values")),
        }
    }
}
