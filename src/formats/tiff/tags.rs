//! The numbers that TIFF, GeoTIFF and GDAL give to tags, to their types and to their values.

pub const NEW_SUBFILE_TYPE: u16 = 254;
pub const SUBFILE_TYPE: u16 = 255;
pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_BYTE_COUNTS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR_CONFIGURATION: u16 = 284;
pub const GROUP_3_OPTIONS: u16 = 292;
pub const RESOLUTION_UNIT: u16 = 296;
pub const PREDICTOR: u16 = 317;
pub const COLOUR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_BYTE_COUNTS: u16 = 325;
pub const SUB_DIRECTORIES: u16 = 330;
pub const INK_SET: u16 = 332;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const IMAGE_DEPTH: u16 = 32997;
pub const PIXEL_SCALE: u16 = 33550;
pub const METAMORPH_PLANES: u16 = 33629;
pub const TIE_POINTS: u16 = 33922;
pub const TRANSFORMATION: u16 = 34264;
pub const ICC_PROFILE: u16 = 34675;
pub const GEO_KEYS: u16 = 34735;
pub const GEO_DOUBLES: u16 = 34736;
pub const GEO_TEXT: u16 = 34737;
pub const NODATA: u16 = 42113;

// Bits of `NEW_SUBFILE_TYPE`.
pub const OVERVIEW: u64 = 1;
pub const TRANSPARENCY_MASK: u64 = 4;

// Values of `PHOTOMETRIC`.
pub const WHITE_IS_ZERO: u64 = 0;
pub const BLACK_IS_ZERO: u64 = 1;
pub const RGB: u64 = 2;
pub const PALETTE: u64 = 3;
pub const MASK: u64 = 4;
pub const INKS: u64 = 5;
pub const YCBCR: u64 = 6;

// Values of `EXTRA_SAMPLES`.
pub const PREMULTIPLIED_ALPHA: u64 = 1;
pub const STRAIGHT_ALPHA: u64 = 2;

// The types of values.
pub const BYTE: u16 = 1;
pub const TEXT: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const OPAQUE: u16 = 7;
pub const FLOAT: u16 = 11;
pub const DOUBLE: u16 = 12;
pub const DIRECTORY: u16 = 13;
pub const LONG8: u16 = 16;
pub const DIRECTORY8: u16 = 18;

/// The length of one value of a type, and of each number in it; `None` for a type that TIFF does not define.
pub fn value_and_word_bytes(kind: u16) -> Option<(usize, usize)> {
    match kind {
        BYTE | TEXT | 6 | OPAQUE => Some((1, 1)),
        SHORT | 8 => Some((2, 2)),
        LONG | 9 | FLOAT | DIRECTORY => Some((4, 4)),
        RATIONAL | 10 => Some((8, 4)),
        DOUBLE | LONG8..=DIRECTORY8 => Some((8, 8)),
        _ => None,
    }
}
