//! The list of the sections that lie between the header and the records. A reader steps over a kind that it does not know.

use super::codes::{code_of, value_of};
use super::index::Record;
use crate::coding::bytes::{Fields, put_counted, put_varint};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::Limits;
use crate::tree::Resampling;

const PREVIEW: u64 = 1;
const REQUIRED: u64 = 1;
const RESAMPLINGS: [Resampling; 2] = [Resampling::Mean, Resampling::Majority];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Section {
    /// With its checksum.
    pub place: Record,
    /// The level and its rule, if the section is a preview.
    pub preview: Option<(u32, Resampling)>,
}

pub(crate) fn list_preview(list: &mut Vec<u8>, level: u32, resampling: Resampling, length: u64) {
    put_varint(list, PREVIEW << 1);
    put_counted(list, &[level as u8, code_of(&RESAMPLINGS, resampling)]);
    put_varint(list, length);
}

/// The sections in `list`, of which the first starts at `offset`.
pub(crate) fn read(mut list: Fields<'_>, mut offset: u64, limits: &Limits) -> Result<Vec<Section>> {
    limits.check_bytes("the list of sections", list.0.len() as u64, size_of::<Section>())?;
    let mut sections = Vec::new();
    while !list.0.is_empty() {
        let (tag, description, length) = (list.varint()?, list.counted()?, list.varint()?);
        let preview = match (tag >> 1, description) {
            (PREVIEW, &[level, rule]) if (1..=Size::MAX_SIDE.ilog2()).contains(&level.into()) => {
                value_of(&RESAMPLINGS, rule, "resampling").ok().map(|rule| (level.into(), rule))
            }
            _ => None,
        };
        if preview.is_none() && tag & REQUIRED != 0 {
            return Err(Error::too_new(format_args!("a section of kind {}", tag >> 1)));
        }
        sections.push(Section { place: Record { offset, length }, preview });
        offset = offset.checked_add(length).ok_or_else(|| Error::damaged("a section runs past the end"))?;
    }
    Ok(sections)
}
