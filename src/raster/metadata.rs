//! All that an image carries besides its samples.

use super::Pixel;

/// What a user would miss if only the samples were kept. Start from `Metadata::default()` and set fields.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// Red, green, blue and alpha for each index, 16 bits each; an 8-bit intensity `v` is `257 * v`.
    pub palette: Vec<[u16; 4]>,
    /// The one pixel value that is fully transparent, in an image with no alpha band.
    pub transparent: Option<Pixel>,
    /// The sample that means full intensity, where that is not the largest that the depth holds (Netpbm's maxval).
    pub max_value: Option<u64>,
    /// The sample that means "no measurement", as the text that the source gave.
    pub nodata: Option<String>,
    /// The encoding gamma times 100,000, as PNG stores it.
    pub gamma: Option<u32>,
    /// An ICC colour profile.
    pub icc_profile: Option<Vec<u8>>,
    /// The Exif orientation, 1 to 8. Pixels are kept as they were stored, never turned.
    pub orientation: Option<u8>,
    /// The physical size of a pixel.
    pub resolution: Option<Resolution>,
    /// Where the image lies on the ground.
    pub georeferencing: Option<Georeferencing>,
    /// Records that only the source's file format understands, in the order that it had them.
    pub extras: Vec<Extra>,
}

/// Pixels for each unit of length, across and down, as exact fractions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Resolution {
    /// Numerator and denominator, across.
    pub x: [u32; 2],
    /// Numerator and denominator, down.
    pub y: [u32; 2],
    /// The unit of length.
    pub unit: ResolutionUnit,
}

/// The unit of a [`Resolution`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResolutionUnit {
    /// Only the ratio of the two resolutions means anything.
    Unknown,
    /// Dots per inch.
    Inch,
    /// Dots per centimetre.
    Centimetre,
    /// Dots per metre.
    Metre,
}

/// Georeferencing in GeoTIFF's terms, field for tag. An empty field is an absent tag.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Georeferencing {
    /// `ModelPixelScaleTag`.
    pub pixel_scale: Vec<f64>,
    /// `ModelTiepointTag`.
    pub tie_points: Vec<f64>,
    /// `ModelTransformationTag`.
    pub transformation: Vec<f64>,
    /// `GeoKeyDirectoryTag`.
    pub keys: Vec<u16>,
    /// `GeoDoubleParamsTag`.
    pub double_params: Vec<f64>,
    /// `GeoAsciiParamsTag`.
    pub ascii_params: Vec<u8>,
}

/// A record that is carried from a file to the next one of the same format.
///
/// When the pixels change, one that came from a file is made to fit them or is left out. One with a name of the
/// caller's own, which starts with neither `png:`, `tiff:` nor `gdal:`, stays as it is.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Extra {
    /// The format and its own name for the record, such as `png:cHRM`.
    pub name: String,
    /// The record's bytes.
    pub data: Vec<u8>,
}
