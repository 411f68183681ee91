//! Knowing a file's format by its first bytes.

use std::io::{Read, Seek};

use flate2::read::MultiGzDecoder;

use super::picture::tga;
use super::{Format, json, nifti, npy, nrrd};
use crate::container::MAGIC;
use crate::error::{Error, Result};

impl Format {
    /// The format of a file, from its first bytes. The input is left at its start.
    ///
    /// # Errors
    /// If reading fails, or the file is empty or of no format that qtc reads.
    pub fn detect(input: &mut (impl Read + Seek + ?Sized)) -> Result<Self> {
        let mut start = Vec::with_capacity(nifti::START_BYTES);
        input.rewind()?;
        input.take(nifti::START_BYTES as u64).read_to_end(&mut start)?;
        input.seek_relative(-(start.len() as i64))?;
        Ok(match start[..] {
            [] => return Err(Error::malformed("the file is empty; check the step that wrote it")),
            _ if start.starts_with(&MAGIC[..]) => Self::Qt,
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [b'P', b'1' | b'4', ..] => Self::Pbm,
            [b'P', b'2' | b'5', ..] => Self::Pgm,
            [b'P', b'3' | b'6', ..] => Self::Ppm,
            [b'P', b'7', ..] => Self::Pam,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [b'B', b'M', ..] => Self::Bmp,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            [b'q', b'o', b'i', b'f', ..] => Self::Qoi,
            _ if start.starts_with(npy::MAGIC) => Self::Npy,
            _ if start.starts_with(nrrd::MAGIC) => Self::Nrrd,
            _ if nifti::is_header(&start) => Self::Nifti,
            [0x1f, 0x8b, ..] if holds_nifti(input)? => Self::NiftiGz,
            _ if json::is_start(&start[..start.len().min(json::START_BYTES)]) => Self::Coco,
            _ if tga::is_header(&start) => Self::Tga,
            _ => {
                return Err(Error::malformed(
                    "this is not a .qt, PNG, Netpbm, TIFF, NumPy, NIfTI, NRRD, COCO, GIF, BMP, WebP, TGA, QOI or \
                     JPEG file, or its start is damaged; convert it to one of those, or restore it from a copy",
                ));
            }
        })
    }
}

/// Whether a gzip stream starts with a NIfTI header. The input is left at its start.
fn holds_nifti(input: &mut (impl Read + Seek + ?Sized)) -> Result<bool> {
    let mut start = Vec::new();
    // What a damaged stream has given so far is enough to tell.
    MultiGzDecoder::new(&mut *input).take(nifti::START_BYTES as u64).read_to_end(&mut start).ok();
    input.rewind()?;
    Ok(nifti::is_header(&start))
}
