//! The tags that travel as extras: all that neither say how the pixels are stored nor have a field of [`Metadata`].
//!
//! A common one goes by its name. Any other is `tiff:N`, or `tiff:N/M` for tag M in the directory that tag N points to,
//! and its data is its type in two bytes and then its values, all little-endian.

use super::directory::{Directory, Field};
use super::serialise::Tags;
use super::tags::{self, value_and_word_bytes};
use crate::raster::records::{BIG_ENDIAN, COMMENT};
use crate::raster::{Extra, Metadata};

/// The data of these is text without its closing zero, or numbers of this type.
const NAMED: [(u16, &str, u16); 16] = [
    (269, "tiff:DocumentName", tags::TEXT),
    (270, "tiff:ImageDescription", tags::TEXT),
    (271, "tiff:Make", tags::TEXT),
    (272, "tiff:Model", tags::TEXT),
    (285, "tiff:PageName", tags::TEXT),
    (301, "tiff:TransferFunction", tags::SHORT),
    (305, "tiff:Software", tags::TEXT),
    (306, "tiff:DateTime", tags::TEXT),
    (315, "tiff:Artist", tags::TEXT),
    (316, "tiff:HostComputer", tags::TEXT),
    (318, "tiff:WhitePoint", tags::RATIONAL),
    (319, "tiff:PrimaryChromaticities", tags::RATIONAL),
    (700, "tiff:XMP", tags::BYTE),
    (33432, "tiff:Copyright", tags::TEXT),
    (42112, "tiff:GDAL_METADATA", tags::TEXT),
    (50844, "tiff:RPCCoefficient", tags::DOUBLE),
];

/// Exif, GPS, Exif's interoperability tags, and the global parameters of a fax.
const POINTERS: [u16; 4] = [34665, 34853, 40965, 400];
/// The deepest pointer in use is one in the Exif directory.
const MOST_NESTED: usize = 2;

/// Whether a tag is read for the pixels or for a field of the metadata, or is written afresh for each file.
fn is_used(tag: u16) -> bool {
    use tags::*;
    matches!(
        tag,
        NEW_SUBFILE_TYPE..=COMPRESSION | PHOTOMETRIC | FILL_ORDER | STRIP_OFFSETS | ORIENTATION
        | SAMPLES_PER_PIXEL..=STRIP_BYTE_COUNTS | X_RESOLUTION..=PLANAR_CONFIGURATION | RESOLUTION_UNIT | PREDICTOR
        | COLOUR_MAP | TILE_WIDTH..=TILE_BYTE_COUNTS | EXTRA_SAMPLES | SAMPLE_FORMAT | JPEG_TABLES | IMAGE_DEPTH
        | PIXEL_SCALE | TIE_POINTS | TRANSFORMATION | ICC_PROFILE | GEO_KEYS..=GEO_TEXT | NODATA
        // Free space, a fax's options, old JPEG, YCbCr, SGI's old names and tile depth, and LERC's parameters.
        | 288 | 289 | GROUP_3_OPTIONS | 293 | 512..=521 | 529..=532 | 32995 | 32996 | 32998 | 50674
    )
}

/// Whether a tag's values are offsets into the file, which a copy would leave pointing nowhere: those of MetaMorph and
/// of Zeiss's microscopes.
fn holds_offsets(tag: u16) -> bool {
    matches!(tag, 33628..=33631 | 34412)
}

/// Adds the extras, and a warning that names the tags which cannot be carried.
pub fn read(directory: &Directory, metadata: &mut Metadata, losses: &mut Vec<String>) {
    let mut walk =
        Walk { metadata, left_out: Vec::new(), bytes_left: directory.file.length.min(directory.file.limits.max_bytes) };
    walk.visit(directory, &[]);
    if let Some(count) = directory.count(tags::SUB_DIRECTORIES).filter(|&count| count > 0) {
        losses.push(format!("the images in the TIFF's SubIFDs are not read ({count} of them)"));
    }
    if !walk.left_out.is_empty() {
        walk.left_out.dedup();
        let listed = Vec::from_iter(walk.left_out.iter().take(16).map(u16::to_string)).join(", ");
        losses.push(format!("TIFF tags that are damaged or point into the file are left out ({listed})"));
    }
    // Opaque values, such as ImageJ's and a maker's notes, are in the file's byte order.
    if directory.file.is_big_endian && metadata.extras.iter().any(|extra| path_of(extra).is_some()) {
        metadata.add_record(BIG_ENDIAN, []);
    }
}

struct Walk<'a> {
    metadata: &'a mut Metadata,
    left_out: Vec<u16>,
    /// Tags may share their values, so that a small file would fill the memory.
    bytes_left: u64,
}

impl Walk<'_> {
    fn visit(&mut self, directory: &Directory, path: &[u16]) {
        let is_wanted = |tag| !path.is_empty() || !(is_used(tag) || tag == tags::SUB_DIRECTORIES);
        for (tag, field) in directory.fields(is_wanted) {
            let spent = field.as_ref().map_or(0, |field| field.data.len() as u64 + 1);
            let Some(bytes_left) = self.bytes_left.checked_sub(spent) else { return self.left_out.push(tag) };
            self.bytes_left = bytes_left;
            let path = [path, &[tag]].concat();
            if field.ok().and_then(|field| self.add(directory, &path, field)).is_none() {
                self.left_out.push(path[0]);
            }
        }
    }

    fn add(&mut self, directory: &Directory, path: &[u16], Field { kind, mut data }: Field) -> Option<()> {
        let tag = *path.last()?;
        if POINTERS.contains(&tag) && path.len() <= MOST_NESTED {
            let offset = directory.number(tag).ok()??;
            self.visit(&directory.file.directory_at(offset).ok()?.0, path);
            return Some(());
        } else if holds_offsets(tag) || POINTERS.contains(&tag) || matches!(kind, tags::DIRECTORY | tags::DIRECTORY8) {
            return None;
        }
        let is_bytes = |kind| value_and_word_bytes(kind) == Some((1, 1));
        match NAMED.iter().find(|named| path == [named.0] && (named.2 == kind || (is_bytes(named.2) && is_bytes(kind))))
        {
            Some(&(_, name, usual)) => {
                while data.pop_if(|byte| usual == tags::TEXT && *byte == 0).is_some() {}
                self.metadata.extras.extend((!data.is_empty()).then(|| Extra { name: name.into(), data }));
            }
            None => {
                let numbers = Vec::from_iter(path.iter().map(u16::to_string)).join("/");
                self.metadata.add_record(format!("tiff:{numbers}"), [&kind.to_le_bytes()[..], &data].concat());
            }
        }
        Some(())
    }
}

/// The tags that lead to an extra which goes by number.
fn path_of(extra: &Extra) -> Option<Vec<u16>> {
    extra.name.strip_prefix("tiff:")?.split('/').map(|tag| tag.parse().ok()).collect()
}

/// Takes the extras that are tags out of `metadata`.
pub fn take(metadata: &mut Metadata) -> Tags {
    let mut all = Tags::default();
    metadata.extras.retain(|extra| {
        let Some((path, field)) = field_of(extra) else { return true };
        let (&tag, pointers) = path.split_last().expect("a name has a number");
        pointers.iter().fold(&mut all, |tags, &pointer| tags.children.entry(pointer).or_default()).add(tag, field);
        false
    });
    all
}

fn field_of(extra: &Extra) -> Option<(Vec<u16>, Field)> {
    let (path, field) = match NAMED.iter().find(|named| named.1 == extra.name) {
        Some(&(tag, _, tags::TEXT)) => (vec![tag], Field::text(&extra.data)),
        Some(&(tag, _, kind)) => (vec![tag], Field { kind, data: extra.data.clone() }),
        None if extra.name == COMMENT => (vec![tags::DESCRIPTION], Field::text(&extra.data)),
        None => {
            let (path, (&kind, data)) = (path_of(extra)?, extra.data.split_first_chunk()?);
            (path, Field { kind: u16::from_le_bytes(kind), data: data.to_vec() })
        }
    };
    // A `.qt` file is from a stranger, and must not choose the tags that describe the pixels.
    let (tag, pointers) = path.split_last()?;
    let is_reachable = pointers.len() <= MOST_NESTED && pointers.iter().all(|pointer| POINTERS.contains(pointer));
    let is_free =
        !POINTERS.contains(tag) && (!pointers.is_empty() || !(is_used(*tag) || *tag == tags::SUB_DIRECTORIES));
    let is_whole = field.data.len().is_multiple_of(value_and_word_bytes(field.kind)?.0);
    (is_reachable && is_free && is_whole).then_some((path, field))
}
