//! The model for two-valued tiles.

use crate::error::Result;
use crate::geometry::Size;
use crate::raster::bitmap::Bitmap;

pub(super) struct Lean;
pub(super) struct Rich;

pub(super) fn encode<M>(bits: &Bitmap, out: Vec<u8>) -> Vec<u8> {
    super::packed::encode_bits(bits, out)
}

pub(super) fn decode<M>(bytes: &[u8], size: Size) -> Result<Bitmap> {
    super::packed::decode_bits(bytes, size)
}
