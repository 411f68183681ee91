//! Exif records, as PNG, JPEG and WebP carry them. The orientation is read; the rest travels as an extra.

use image::metadata::Orientation;

use crate::raster::{Extra, Metadata};

const EXTRA_NAME: &str = "exif";
const JPEG_LABEL: &[u8] = b"Exif\0\0";

/// Notes a file's record in its metadata.
pub(super) fn absorb(mut record: Vec<u8>, metadata: &mut Metadata) {
    // Some programs copy JPEG's label along with the record.
    if record.starts_with(JPEG_LABEL) {
        record.drain(..JPEG_LABEL.len());
    }
    metadata.orientation = orientation_in(&record);
    if metadata.orientation.is_none_or(|orientation| record != with_only(orientation)) {
        metadata.extras.push(Extra { name: EXTRA_NAME.into(), data: record });
    }
}

/// Takes the record to write out of `metadata`. One that contradicts the orientation is left behind.
pub(super) fn take(metadata: &mut Metadata) -> Option<Vec<u8>> {
    let orientation = metadata.orientation.take();
    let agrees = |extra: &Extra| extra.name == EXTRA_NAME && orientation_in(&extra.data) == orientation;
    match metadata.extras.iter().position(agrees) {
        Some(index) => Some(metadata.extras.remove(index).data),
        None => orientation.map(with_only),
    }
}

fn orientation_in(record: &[u8]) -> Option<u8> {
    Orientation::from_exif_chunk(record).map(Orientation::to_exif)
}

/// A big-endian TIFF header, then one directory whose one entry is tag 0x112, a single short.
fn with_only(orientation: u8) -> Vec<u8> {
    [b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(), &[orientation], &[0; 6]].concat()
}
