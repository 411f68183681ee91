//! What each record speaks of, which decides what becomes of it when the pixels change.

use super::{
    AUX_XML, BIG_ENDIAN, COMMENT, DESCRIPTION, FAX, GDAL_METADATA, LEADING_AXIS, MASK_BAND, NIFTI_HEADER, NRRD_HEADER,
    PLANAR, PRJ, RPC, VALUE_TABLE, WHITE_IS_ZERO,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The document: who made it, when, and of what.
    Caption,
    /// What the samples mean as colours or as quantities.
    Meaning,
    /// Which values occur, and how often.
    Statistics,
    /// The range of the samples, which a window stays within.
    Range,
    /// Where the pixels lie.
    Place,
    /// Which pixels hold data.
    MaskBand,
    /// This picture's size or parts, in a form that qtc cannot rewrite: thumbnails, paths, regions of interest.
    Layout,
    /// The same, of all the file's pages.
    StackLayout,
    /// A TIFF's description, which may state the shape.
    Description,
    /// XML of GDAL's, with parts of several kinds.
    Gdal,
    ValueTable,
    /// How the source stored the pixels, which matters only to a writer of its format.
    Storage,
    /// A record of a file format that qtc does not know.
    Unknown,
}

pub(super) fn kind_of(name: &str) -> Kind {
    match name {
        COMMENT => return Kind::Caption,
        "exif" => return Kind::Layout,
        RPC | PRJ => return Kind::Place,
        MASK_BAND => return Kind::MaskBand,
        DESCRIPTION => return Kind::Description,
        GDAL_METADATA | AUX_XML => return Kind::Gdal,
        VALUE_TABLE => return Kind::ValueTable,
        WHITE_IS_ZERO | PLANAR | FAX | BIG_ENDIAN | LEADING_AXIS => return Kind::Storage,
        _ => {}
    }
    match name.split_once(':') {
        Some(("png", chunk)) => of_png_chunk(chunk),
        Some(("tiff", tag)) => of_tiff_tag(tag),
        Some(("stack", _)) => Kind::Storage,
        // A program's own record, which is for that program to keep true.
        _ => Kind::Caption,
    }
}

fn of_png_chunk(chunk: &str) -> Kind {
    match chunk {
        "tEXt" | "zTXt" | "iTXt" | "tIME" => Kind::Caption,
        "cHRM" | "sRGB" | "cICP" | "mDCV" | "bKGD" | "pCAL" => Kind::Meaning,
        "hIST" | "sPLT" | "cLLI" => Kind::Statistics,
        "sBIT" => Kind::Range,
        "oFFs" | "sCAL" => Kind::Place,
        "sTER" => Kind::Layout,
        _ => Kind::Unknown,
    }
}

/// `tag` is a name, or a number, or the number of a directory, a stroke and a tag in it.
fn of_tiff_tag(tag: &str) -> Kind {
    match tag {
        "TransferFunction" | "WhitePoint" | "PrimaryChromaticities" | "ExtraSamples" => Kind::Meaning,
        // Exif's own width and height.
        "34665/40962" | "34665/40963" => Kind::Statistics,
        _ => match tag.split('/').next().unwrap_or(tag).parse::<u16>() {
            // Page number, a fax's line counts, IPTC, Exif, GPS and Windows's captions.
            Err(_) | Ok(297 | 326..=328 | 33723 | 34665 | 34853 | 40091..=40095) => Kind::Caption,
            // Halftoning, grey response and inks.
            Ok(263..=265 | 290 | 291 | 321 | 332..=337) => Kind::Meaning,
            Ok(280 | 281 | 340 | 341) => Kind::Range,
            Ok(286 | 287) => Kind::Place,
            // Photoshop's resources.
            Ok(34377) => Kind::Layout,
            // ImageJ's labels, colour tables and overlays.
            Ok(50838 | 50839) => Kind::StackLayout,
            Ok(_) => Kind::Unknown,
        },
    }
}

/// Whether a record only repeats what the image says already, so that nothing is lost without it.
pub(crate) fn is_hint(name: &str) -> bool {
    name == PRJ || kind_of(name) == Kind::Storage
}

/// What a message calls a record.
pub(crate) fn record_title(name: &str) -> String {
    match (name, name.split_once(':')) {
        ("exif", _) => "Exif".into(),
        (MASK_BAND, _) => "mask band".into(),
        (super::COCO_ANNOTATION, _) => "COCO annotation".into(),
        (RPC, _) => "RPCs".into(),
        (NIFTI_HEADER, _) => "NIfTI header".into(),
        (NRRD_HEADER, _) => "NRRD header".into(),
        (DESCRIPTION, _) => "description".into(),
        (_, Some(("gdal", suffix))) => format!(".{suffix}"),
        (_, Some(("png", chunk))) => format!("{chunk} chunk"),
        (_, Some(("tiff", tag))) => format!("TIFF tag {}", tag.split('/').next().unwrap_or(tag)),
        _ => name.into(),
    }
}
