//! The file formats, their names and their extensions.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::note::Remedy;

/// A file format. Parse one from an extension, in either case: `"png".parse()`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// qtc's own.
    Qt,
    /// PNG.
    Png,
    /// Netpbm, black and white.
    Pbm,
    /// Netpbm, grey.
    Pgm,
    /// Netpbm, RGB.
    Ppm,
    /// Netpbm, any bands.
    Pam,
    /// Whichever of the four Netpbm formats suits the image.
    Pnm,
    /// TIFF, BigTIFF and GeoTIFF.
    Tiff,
    /// GIF.
    Gif,
    /// BMP.
    Bmp,
    /// JPEG, for reading only.
    Jpeg,
    /// WebP, which is written losslessly.
    WebP,
    /// Truevision TGA.
    Tga,
    /// QOI.
    Qoi,
    /// A NumPy array.
    Npy,
    /// COCO's JSON: one run-length object, or a whole file of annotations or results.
    Coco,
    /// A NIfTI-1 or NIfTI-2 volume.
    Nifti,
    /// The same in gzip.
    NiftiGz,
    /// A NRRD volume, or a header that names its data file.
    Nrrd,
}

/// Each format with its name and its extensions, the usual one first.
const NAMES: [(Format, &str, &[&str]); 19] = [
    (Format::Qt, "qt", &["qt"]),
    (Format::Png, "PNG", &["png"]),
    (Format::Pbm, "PBM", &["pbm"]),
    (Format::Pgm, "PGM", &["pgm"]),
    (Format::Ppm, "PPM", &["ppm"]),
    (Format::Pam, "PAM", &["pam"]),
    (Format::Pnm, "Netpbm", &["pnm"]),
    (Format::Tiff, "TIFF", &["tif", "tiff"]),
    (Format::Gif, "GIF", &["gif"]),
    (Format::Bmp, "BMP", &["bmp"]),
    (Format::Jpeg, "JPEG", &["jpg", "jpeg"]),
    (Format::WebP, "WebP", &["webp"]),
    (Format::Tga, "TGA", &["tga"]),
    (Format::Qoi, "QOI", &["qoi"]),
    (Format::Npy, "NumPy", &["npy"]),
    (Format::Coco, "COCO", &["json"]),
    (Format::Nifti, "NIfTI", &["nii"]),
    (Format::NiftiGz, "NIfTI", &["nii.gz"]),
    (Format::Nrrd, "NRRD", &["nrrd"]),
];

pub(super) const WRITABLE: &str =
    ".qt, .png, .tif, .pbm, .pgm, .ppm, .pam, .pnm, .npy, .nii, .nii.gz, .nrrd, .json, .gif, .bmp, .webp, .tga or .qoi";

impl Format {
    /// The format that a path's extension names.
    ///
    /// # Errors
    /// If it names none.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        if is_nifti_gz(path.as_ref()) {
            return Ok(Self::NiftiGz);
        }
        let extension = path.as_ref().extension().unwrap_or_default().to_string_lossy();
        extension.parse().map_err(|error: Error| error.in_file(path.as_ref()))
    }

    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        NAMES[self as usize].2[0]
    }

    /// A path with this format's extension in place of its own, of which `.nii.gz` is one.
    #[doc(hidden)]
    pub fn rename(self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        if is_nifti_gz(path) { path.with_extension("") } else { path.to_owned() }.with_extension(self.extension())
    }

    /// Whether qtc writes several pages to a file of this format.
    pub fn holds_pages(self) -> bool {
        matches!(self, Self::Qt | Self::Tiff | Self::Npy | Self::Nifti | Self::NiftiGz | Self::Nrrd)
    }

    /// The error for a read that failed, perhaps in a gzip stream.
    pub(super) fn failed_read(self, cause: io::Error) -> Error {
        match cause.kind() {
            io::ErrorKind::UnexpectedEof => self.damaged("it ends early"),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => self.damaged(cause),
            _ => cause.into(),
        }
    }

    /// The error for a file of this format that breaks its rules.
    pub(super) fn damaged(self, cause: impl fmt::Display) -> Error {
        let cause = cause.to_string();
        Error::malformed(format!(
            "the {self} file is damaged or cut short ({}); restore it from a copy",
            cause.trim_end_matches(['.', '\n'])
        ))
    }

    /// The error for a sound file of this format that qtc cannot read.
    pub(super) fn unreadable(self, cause: impl fmt::Display) -> Error {
        Error::unsupported(format!("this kind of {self} file cannot be read ({cause}); convert it to PNG or Netpbm"))
    }

    /// The error for a file whose decoder ran into `Limits::max_bytes`.
    pub(super) fn over_limit(self) -> Error {
        Error::limit(format!("the {self} file needs more memory than the limit allows")).or(Remedy::RaiseMaxBytes)
    }
}

fn is_nifti_gz(path: &Path) -> bool {
    let ends_in = |path: &Path, wanted: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
    ends_in(path, "gz") && ends_in(&path.with_extension(""), "nii")
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(extension: &str) -> Result<Self> {
        let wanted = extension.trim_start_matches('.').to_ascii_lowercase();
        let found = NAMES.iter().find(|(_, _, extensions)| extensions.contains(&wanted.as_str()));
        found
            .map(|&(format, ..)| format)
            .ok_or_else(|| Error::unsupported(format!("the extension {extension:?} names no format; use {WRITABLE}")))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[*self as usize].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_is_named_by_its_own_extension() {
        for (format, ..) in NAMES {
            assert_eq!(format.extension().to_uppercase().parse::<Format>().unwrap(), format);
        }
    }
}
