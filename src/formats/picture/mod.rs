//! The formats of at most 8 bits a sample, which are read and written whole.

pub(super) mod bmp;
pub(super) mod gif;
mod gif_extensions;
mod indexed;
pub(super) mod qoi;
mod sink;
pub(super) mod tga;
pub(super) mod webp;

/// The little-endian number of `length` bytes at `offset`; zero if the file ends first.
fn field(file: &[u8], offset: usize, length: usize) -> usize {
    let bytes = file.get(offset..).and_then(|rest| rest.get(..length)).unwrap_or_default();
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}
