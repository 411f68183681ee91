//! What a JPEG image says ahead of its pixels, and whether they are of a kind that can be decoded.

use std::collections::BTreeSet;

use crate::raster::records::COMMENT;
use crate::raster::{Extra, Resolution, ResolutionUnit};

const START_OF_SCAN: u8 = 0xda;
pub(super) const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

const PHOTOSHOP_LABEL: &[u8] = b"Photoshop 3.0\0";
/// What the segments that the decoder reads start with.
const READ_LABELS: [&[u8]; 5] = [b"JFIF\0", b"Exif\0", b"http://ns.adobe.com/xap/1.0/\0", b"ICC_PROFILE\0", b"Adobe"];

#[derive(Default)]
pub(in crate::formats) struct Survey {
    pub resolution: Option<Resolution>,
    pub components: usize,
    /// Why the image cannot be decoded, though it is sound.
    pub obstacle: Option<String>,
    pub has_more_pictures: bool,
    /// Comments, and Photoshop's resources, which hold IPTC's captions.
    pub extras: Vec<Extra>,
    /// The markers of the applications' segments that nothing reads.
    pub unread: BTreeSet<u8>,
    /// Bytes between segments are harmless, but strict mode refuses them.
    pub has_stray_bytes: bool,
    /// Where the marker that ends the image is, unless the file is cut short.
    pub end: Option<usize>,
}

impl Survey {
    /// Walks the segments ahead of the pixels, as far as the file goes.
    pub fn of(file: &[u8]) -> Self {
        let mut survey = Self::default();
        survey.end = survey.walk(file);
        survey
    }

    /// Long resources are cut into several segments. They are kept as the tag of bytes in which a TIFF has them.
    fn add_resources(&mut self, part: &[u8]) {
        const NAME: &str = "tiff:34377";
        match self.extras.iter_mut().find(|extra| extra.name == NAME) {
            Some(resources) => resources.data.extend(part),
            None => self.extras.push(Extra { name: NAME.into(), data: [&[1, 0], part].concat() }),
        }
    }

    fn walk(&mut self, file: &[u8]) -> Option<usize> {
        let mut rest = file.get(2..)?;
        loop {
            let &[0xff, marker @ 1..=0xfe, high, low] = rest.first_chunk()? else {
                self.has_stray_bytes = true;
                rest = &rest[1..];
                continue;
            };
            let (segment, after) = rest[2..].split_at_checked(usize::from(u16::from_be_bytes([high, low])).max(2))?;
            match (marker, &segment[2..]) {
                (START_OF_SCAN, _) => {
                    return Some(file.len() - after.len() + after.windows(2).position(|pair| pair == END_OF_IMAGE)?);
                }
                (0xe0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x_high, x_low, y_high, y_low, ..]) => {
                    let [x, y] = [[x_high, x_low], [y_high, y_low]].map(|bytes| [u16::from_be_bytes(bytes).into(), 1]);
                    let unit = match unit {
                        1 => ResolutionUnit::Inch,
                        2 => ResolutionUnit::Centimetre,
                        _ => ResolutionUnit::Unknown,
                    };
                    self.resolution = (unit != ResolutionUnit::Unknown || x != y).then_some(Resolution { x, y, unit });
                }
                (0xe2, [b'M', b'P', b'F', 0, ..]) => self.has_more_pictures = true,
                // A frame header: precision, height, width, the number of components and three bytes for each.
                (
                    0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7,
                    &[bits, high, low, _, _, _, ref list @ ..],
                ) => {
                    let components = list.as_chunks().0.iter();
                    let factors = Vec::from_iter(components.map(|&[_, both, _]| [both >> 4, both & 15]));
                    self.components = factors.len();
                    self.obstacle = obstacle(marker, bits, u16::from_be_bytes([high, low]), &factors);
                }
                (0xfe, text) => self.extras.push(Extra { name: COMMENT.into(), data: text.to_vec() }),
                (0xed, data) if data.starts_with(PHOTOSHOP_LABEL) => self.add_resources(&data[PHOTOSHOP_LABEL.len()..]),
                (0xe0..=0xef, data) if !READ_LABELS.iter().any(|label| data.starts_with(label)) => {
                    self.unread.insert(marker);
                }
                _ => {}
            }
            rest = after;
        }
    }
}

/// `factors` are each component's samples across and down, in proportion to the others'.
fn obstacle(frame_marker: u8, bits: u8, height: u16, factors: &[[u8; 2]]) -> Option<String> {
    Some(match frame_marker {
        0xc5..=0xc7 | 0xcd..=0xcf => "hierarchical coding".into(),
        0xc9..=0xcb => "arithmetic coding".into(),
        0xf7 => "JPEG-LS coding".into(),
        _ if bits != 8 => format!("{bits}-bit samples"),
        _ if height == 0 => "a height that is given after the pixels".into(),
        _ if factors.len() > 4 => format!("{} bands", factors.len()),
        _ if !is_decodable(factors) => {
            let listed = Vec::from_iter(factors.iter().map(|[across, down]| format!("{across}x{down}")));
            format!("bands that are sampled {}", listed.join(", "))
        }
        _ => return None,
    })
}

/// The decoder enlarges bands only by whole factors, and lacks two of those: 3 across, and 2 down where the finest is 4.
fn is_decodable(factors: &[[u8; 2]]) -> bool {
    let finest = [0, 1].map(|axis| factors.iter().map(|factor| factor[axis]).max().unwrap_or(1));
    let is_sound = factors.as_flattened().iter().all(|factor| (1..=4).contains(factor));
    let can_enlarge = |&[across, down]: &[u8; 2]| {
        let is_whole = finest[0].is_multiple_of(across) && finest[1].is_multiple_of(down);
        is_whole && across != 3 && (finest[1], down) != (4, 2)
    };
    // The decoder itself reports factors that the standard forbids, as damage.
    !is_sound || factors.iter().all(can_enlarge)
}
