//! Codes the tiles or piles of a sheet, with glyphs if that makes them smaller.

use super::plane::Plane;
use super::script::{Origin, Segment};
use super::sheet::{MOST_SHEET_PIXELS, WithGlyphs, sheet_of};
use super::{plan, priors, stream};
use crate::coding::model::RangeEncoder;
use crate::coding::pile::{encode_apart, encode_exactly};
use crate::coding::{Bits, Coded, Effort, Likeness, Stored};
use crate::geometry::{Block, Size};
use crate::raster::tile::TILE_SIDE;
use crate::raster::{Pixel, PixelFormat};
use crate::threads::on_all_cores;

/// Glyphs are not tried unless those that follow a class have one part in this many of a sheet's outline.
const WORTH_TRYING: u64 = 10;
/// One tile in this many is first coded without glyphs, to tell what they save.
const SAMPLE_STEP: usize = 5;
/// Where they take under this percentage of that, the other tiles are not coded both ways.
const CLEARLY_PAYS: u64 = 92;

/// The tiles at one place of a sheet, one for each page.
pub(crate) struct SheetPile {
    pub block: Block,
    pub tiles: Vec<Stored>,
    /// Its smallest coding so far. One that is given has no glyphs.
    pub best: Option<Coded>,
}

/// Codes some piles of one sheet of an image of `size`, given in raster order, at the best effort.
pub(crate) fn encode_sheet(mut piles: Vec<SheetPile>, size: Size, format: PixelFormat) -> Vec<(Block, Coded)> {
    let code_plainly = |piles: Vec<&mut SheetPile>| {
        on_all_cores(piles.into_iter().filter(|pile| pile.best.is_none()).collect(), |pile| {
            pile.best = Some(encode_exactly(&pile.tiles, size.clip(pile.block).unwrap_or(size), format, Effort::Best));
        });
    };
    if let Some(attempt) = Ink::of(&piles, size, format).and_then(|ink| ink.attempt(format)) {
        let sample = attempt.sample();
        code_plainly(
            piles.iter_mut().enumerate().filter(|(number, _)| sample.contains(number)).map(|(_, pile)| pile).collect(),
        );
        let is_settled = attempt.clearly_pays(&piles, &sample);
        if !is_settled {
            code_plainly(piles.iter_mut().collect());
        }
        let plain_bytes = |pile: &Recoded| piles[pile.number].best.as_ref().map_or(0, Coded::length);
        if is_settled
            || attempt.piles.iter().map(|pile| pile.bytes.len()).sum::<usize>()
                < attempt.piles.iter().map(plain_bytes).sum()
        {
            attempt.piles.into_iter().for_each(|pile| piles[pile.number].best = Some(Coded::Mixed(pile.bytes)));
        }
    }
    code_plainly(piles.iter_mut().collect());
    piles.into_iter().filter_map(|pile| Some((pile.block, pile.best?))).collect()
}

/// The rarer value of each of a sheet's piles that have two.
pub(super) struct Ink {
    pub pages: Vec<Plane>,
    places: Vec<Place>,
}

struct Place {
    /// That of the pile among the sheet's.
    number: usize,
    corner: [u32; 2],
    size: Size,
    values: [Pixel; 2],
}

/// The piles that have glyphs, in that coding.
struct Attempt {
    piles: Vec<Recoded>,
    /// Whether over a quarter of the outline follows a class.
    is_text: bool,
}

struct Recoded {
    number: usize,
    bytes: Vec<u8>,
    /// How many of those are for the ink that is not in glyphs.
    rest_bytes: usize,
    /// That of its glyphs.
    outline: u64,
}

impl Ink {
    /// `None` if there is none, or if the pages are so alike that each is better coded against the one before.
    pub fn of(piles: &[SheetPile], image: Size, format: PixelFormat) -> Option<Self> {
        let (sheet, count) = piles.first().map(|pile| (sheet_of(pile.block), pile.tiles.len()))?;
        let sheet_size = image.clip(sheet).filter(|size| size.area() * count as u64 <= MOST_SHEET_PIXELS)?;
        let place = |(number, pile): (usize, &SheetPile)| {
            let (size, corner) = (image.clip(pile.block)?, [pile.block.x() - sheet.x(), pile.block.y() - sheet.y()]);
            Some(Place { number, corner, size, values: background_and_ink(&pile.tiles, size)? })
        };
        let places = Vec::from_iter(piles.iter().enumerate().filter_map(place));
        let likeness = |place: &Place| {
            let pairs = piles[place.number].tiles.windows(2);
            pairs.map(|pair| Likeness::of([&pair[0], &pair[1]], place.size, format)).sum::<Likeness>()
        };
        if places.is_empty() || (count > 1 && places.iter().map(likeness).sum::<Likeness>().is_close()) {
            return None;
        }
        let mut pages = Vec::from_iter((0..count).map(|_| Plane::blank(sheet_size)));
        for Place { number, corner, size, values } in &places {
            for (page, tile) in pages.iter_mut().zip(&piles[*number].tiles) {
                page.put(*corner, &tile.clone().select(*size, |value| value == values[1].as_bytes()).into_bitmap());
            }
        }
        Some(Self { pages, places })
    }

    fn attempt(self, format: PixelFormat) -> Option<Attempt> {
        let segments = plan::plan(&self.pages);
        let outline_at = |pages: &[Plane], place: &Place| {
            pages.iter().map(|page| page.outline(place.corner, place.size)).sum::<u64>()
        };
        let outline: u64 = self.places.iter().map(|place| outline_at(&self.pages, place)).sum();
        let guided = segments.iter().flat_map(Segment::glyphs).filter(|(_, glyph)| glyph.origin != Origin::Fresh);
        let guided: u64 = guided.map(|(_, glyph)| u64::from(glyph.frame.shape.perimeter())).sum();
        if guided * WORTH_TRYING <= outline {
            return None;
        }
        let mut painted = Vec::from_iter(self.pages.iter().map(|page| Plane::blank(page.size())));
        segments.iter().flat_map(Segment::glyphs).for_each(|(page, glyph)| painted[page].paint(&glyph.frame, 0));
        let mut coders = Vec::from_iter(segments.iter().map(|_| RangeEncoder::new(Vec::new())));
        (stream::code(&mut coders, &priors::TRAINED, &segments, &mut painted) == segments.len()).then_some(())?;
        let streams = Vec::from_iter(coders.into_iter().map(RangeEncoder::finish));

        let has_glyphs = |place: &&Place| painted.iter().any(|page| page.tile(place.corner, place.size).area() > 0);
        let places = Vec::from_iter(self.places.iter().filter(has_glyphs));
        let rests = on_all_cores(places.clone(), |place| self.code_rest(place, &painted));
        let (mut piles, mut held) = (Vec::new(), 0);
        for (place, rest) in places.into_iter().zip(rests) {
            let count = segments.partition_point(|segment| segment.strip * TILE_SIDE <= place.corner[1]);
            // A strip is left with no tile to hold its segment only where the budget has dropped a line's highest glyph.
            (count == held || (count == held + 1 && segments[held].strip * TILE_SIDE == place.corner[1]))
                .then_some(())?;
            let own = (std::mem::replace(&mut held, count) < count).then(|| &streams[count - 1][..]);
            let bytes = WithGlyphs { values: place.values.clone(), segments: count as u64, held: own, rest: &rest }
                .to_bytes(format);
            piles.push(Recoded {
                number: place.number,
                bytes,
                rest_bytes: rest.len(),
                outline: outline_at(&painted, place),
            });
        }
        Some(Attempt { piles, is_text: 4 * guided > outline })
    }

    fn code_rest(&self, place: &Place, glyphs: &[Plane]) -> Vec<u8> {
        let rest = |(ink, glyphs): (&Plane, &Plane)| {
            let bits = ink.flipping(place.corner, &glyphs.tile(place.corner, place.size));
            Stored::TwoValued([[0], [1]].map(|value| Pixel::from_bytes(&value)), Bits::Bitmap(bits))
        };
        match encode_apart(&Vec::from_iter(self.pages.iter().zip(glyphs).map(rest)), PixelFormat::BILEVEL, Effort::Best)
        {
            Coded::Mixed(bytes) => bytes,
            // Some pixel is in a glyph, so it is not all ink.
            Coded::Uniform(_) => Vec::new(),
        }
    }
}

impl Attempt {
    /// The numbers of a few piles, from the fullest of glyphs to the emptiest.
    fn sample(&self) -> Vec<usize> {
        let mut piles = Vec::from_iter(&self.piles);
        piles.sort_by_key(|pile| std::cmp::Reverse(pile.outline));
        piles.into_iter().skip(1).step_by(SAMPLE_STEP).map(|pile| pile.number).collect()
    }

    /// Whether the glyphs take clearly less, for their outline, than they cost the sample where they lay.
    fn clearly_pays(&self, piles: &[SheetPile], sample: &[usize]) -> bool {
        // Bytes and outline.
        let (mut all, mut sampled) = ([0; 2], [0; 2]);
        for pile in &self.piles {
            all = [all[0] + (pile.bytes.len() - pile.rest_bytes) as u64, all[1] + pile.outline];
            if let Some(plain) = piles[pile.number].best.as_ref().filter(|_| sample.contains(&pile.number)) {
                sampled =
                    [sampled[0] + plain.length().saturating_sub(pile.rest_bytes) as u64, sampled[1] + pile.outline];
            }
        }
        self.is_text && 100 * all[0] * sampled[1] < CLEARLY_PAYS * sampled[0] * all[1]
    }
}

/// The commoner and the rarer value of some tiles, if they have just two.
fn background_and_ink(tiles: &[Stored], size: Size) -> Option<[Pixel; 2]> {
    let mut areas = Vec::<(u64, Pixel)>::new();
    for tile in tiles {
        if tile.is_many_valued() {
            return None;
        }
        tile.tally(size, |value, area| match areas.iter_mut().find(|(_, known)| known.as_bytes() == value) {
            Some((sum, _)) => *sum += area,
            None => areas.push((area, Pixel::from_bytes(value))),
        });
    }
    areas.sort_by(|a, b| (b.0, a.1.as_bytes()).cmp(&(a.0, b.1.as_bytes())));
    <[_; 2]>::try_from(areas).ok().map(|areas| areas.map(|(_, value)| value))
}
