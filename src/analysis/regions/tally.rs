//! The sums of all regions, gathered from the tiles of any number of pages.

use std::cmp::Ordering;
use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};
use std::io::{Read, Seek};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sums::Sums;
use super::tile::{Numbered, Pair};
use super::{Region, Regions};
use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::{Block, Rect, Size};
use crate::note::Note;
use crate::raster::tile::Tile;
use crate::raster::{Limits, Look, PixelArea, Sample};

/// About what a region of one band takes in the map and then in the list.
const REGION_BYTES: usize = 448;

/// Samples that are equal when their numbers are, since pages may store them in different types.
#[derive(Default)]
struct Numbers(SmallVec<[Sample; 1]>);

impl Numbers {
    /// `None` for nodata and NaN.
    fn of(look: &Look<'_>, pixel: &[u8]) -> Option<Self> {
        // Adding zero makes one of the two zeros.
        let plain = |sample| if let Sample::Float(value) = sample { Sample::Float(value + 0.0) } else { sample };
        (!look.is_blank(pixel)).then(|| Self(look.samples(pixel).map(plain).collect()))
    }

    fn order(a: &[Sample], b: &[Sample]) -> Ordering {
        Sample::order_all(a.iter().copied(), b.iter().copied()).then(a.len().cmp(&b.len()))
    }
}

impl PartialEq for Numbers {
    fn eq(&self, other: &Self) -> bool {
        Self::order(&self.0, &other.0).is_eq()
    }
}

impl Eq for Numbers {}

impl Hash for Numbers {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for sample in self.0.iter().filter(|sample| !sample.to_f64().is_nan()) {
            state.write_u64(sample.to_integer().map_or(sample.to_f64().to_bits(), |whole| whole as u64));
        }
    }
}

#[derive(Default)]
struct Found {
    /// The place in `sums` of each volume, zone and value.
    places: FxHashMap<(usize, Numbers, Numbers), usize>,
    sums: Vec<Sums>,
    /// The pixels that are left out for their value, and the others that are for their zone.
    blanks: [u64; 2],
}

pub(super) struct Tally {
    /// A tile is added by the thread that measured it, so that few wait in memory, however many values each has.
    found: Mutex<Found>,
    pixel_area: Option<PixelArea>,
    limits: Limits,
}

/// What is the same for all the tiles of a page.
struct Page<'a> {
    values: Look<'a>,
    zones: Option<Look<'a>>,
    volume: usize,
    z: u32,
}

impl Tally {
    pub fn new(pixel_area: Option<PixelArea>, limits: Limits) -> Self {
        Self { found: Mutex::default(), pixel_area, limits }
    }

    pub fn add_page<R: Read + Seek, S: Read + Seek>(
        &mut self,
        image: &mut Decoder<R>,
        zones: Option<&mut Decoder<S>>,
        (volume, z): (usize, u32),
    ) -> Result<()> {
        let (info, zones_info) = (image.info().clone(), zones.as_ref().map(|zones| zones.info().clone()));
        let page = Page { values: Look::new(&info), zones: zones_info.as_ref().map(Look::new), volume, z };
        let added = match zones {
            None => {
                image.for_each_part(|block, size, tile| self.add_part(&page, block, size, &tile, None), |done| done)
            }
            Some(zones) => image.for_each_placed_pair(
                zones,
                |block, size, [tile, zones]| self.add_part(&page, block, size, &tile, Some(&zones)),
                |done| done,
            ),
        };
        added.map_err(|error| image.blame(error))
    }

    fn add_part(&self, page: &Page<'_>, block: Block, size: Size, tile: &Stored, zones: Option<&Stored>) -> Result<()> {
        let (place, pixel_area) = (Rect::new(block.x(), block.y(), size.width, size.height), self.pixel_area.as_ref());
        if let (Some(value), Some(zone)) = (uniform_value(tile), zones.map_or(Some(&[][..]), uniform_value)) {
            return self.add(page, &mut [([value, zone], Sums::of_rect(place, page.z, pixel_area))].into_iter());
        }
        let mut runs = Numbered::of(tile, size);
        if let Some(zones) = zones {
            runs = runs.within(&Numbered::of(zones, size));
        }
        self.add(page, &mut runs.sums(place, page.z, pixel_area))
    }

    fn add(&self, page: &Page<'_>, parts: &mut dyn Iterator<Item = (Pair<'_>, Sums)>) -> Result<()> {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        let Found { places, sums, blanks } = &mut *found;
        for ([value, zone], part) in parts {
            let zone = page.zones.as_ref().map_or(Some(Numbers::default()), |look| Numbers::of(look, zone));
            let (value, zone) = match (Numbers::of(&page.values, value), zone) {
                (Some(value), Some(zone)) => (value, zone),
                (value, _) => {
                    blanks[usize::from(value.is_some())] += part.area;
                    continue;
                }
            };
            let bytes = REGION_BYTES + (value.0.len() + zone.0.len()) * size_of::<Sample>();
            match places.entry((page.volume, zone, value)) {
                Entry::Occupied(place) => sums[*place.get()].absorb(&part),
                Entry::Vacant(place) => {
                    self.limits.check_bytes("the regions", sums.len() as u64 + 1, bytes)?;
                    place.insert(sums.len());
                    sums.push(part);
                }
            }
        }
        Ok(())
    }

    pub fn finish(self, mut notes: Vec<Note>) -> Regions {
        let Found { places, sums, blanks } = self.found.into_inner().unwrap_or_else(PoisonError::into_inner);
        for (count, whose) in blanks.into_iter().zip(["value", "zone"]).filter(|&(count, _)| count > 0) {
            let pixels = if count == 1 { "1 pixel is".into() } else { format!("{count} pixels are") };
            notes.push(Note::new(format_args!("{pixels} left out, whose {whose} is nodata or NaN")));
        }
        let mut keys = Vec::from_iter(places);
        keys.sort_unstable_by(|(a, _), (b, _)| {
            a.0.cmp(&b.0).then_with(|| Numbers::order(&a.1.0, &b.1.0)).then_with(|| Numbers::order(&a.2.0, &b.2.0))
        });
        let list = keys.into_iter().map(|((volume, zone, value), place)| {
            let sums = &sums[place];
            Region {
                value: value.0.to_vec(),
                zone: zone.0.to_vec(),
                volume,
                area: sums.area,
                map_area: self.pixel_area.as_ref().map(|pixel| pixel.total(sums.area, sums.ground)),
                bounding_box: sums.bounds,
                centroid: sums.centroid(),
            }
        });
        Regions { list: list.collect(), notes }
    }
}

fn uniform_value(tile: &Stored) -> Option<&[u8]> {
    if let Stored::Dense(Tile::Uniform(value)) = tile { Some(value.as_bytes()) } else { None }
}
