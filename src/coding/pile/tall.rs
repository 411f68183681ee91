//! A pile of continuous samples as one tall tile, each page under the one before.
//!
//! The continuous model then carries all it has learned from page to page, and has taps in the two pages before.

use super::{PileCoding, list};
use crate::coding::bytes::{Fields, check_depth, put_varint};
use crate::coding::choose::{Model, at_a_glance, encode_with};
use crate::coding::continuous::{self, LEAST_PAGE_ROWS, Lean, Profile, Rich};
use crate::coding::{Coded, Effort, Stored};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::{Pixels, Tile};
use crate::tree::{Allowance, Errors, Merger};

/// Tiles that are held as runs can be far larger as pixels.
const MOST_BYTES: u64 = 128 << 20;
/// A trial that gives under this percentage settles it. Up to the second, the best effort codes the pile both ways.
const CLEARLY_PAYS: usize = 97;
const MAY_PAY: usize = 103;

pub(super) fn decode<M: Profile>(
    mut fields: Fields<'_>,
    pages: usize,
    size: Size,
    format: PixelFormat,
) -> Result<Vec<Stored>> {
    let repeats = list::later_pages(&mut fields, pages)?;
    if format.is_one_bit() || size.height < LEAST_PAGE_ROWS {
        return Err(Error::damaged("a pile of one bit or of one row claims to be continuous"));
    }
    let tall_size = Size::new(size.width, size.height * (pages as u32 - repeats.count_ones()));
    let tall = continuous::decode_pages::<M>(fields.0, tall_size, size.height, format)?;
    check_depth(format, &tall.bytes)?;
    Ok(places(repeats, pages).map(|page| Stored::Dense(Tile::from_pixels(page_of(&tall, size, page)))).collect())
}

/// Where each page is in a tall tile that leaves out the `repeats`.
fn places(repeats: u64, pages: usize) -> impl Iterator<Item = usize> {
    (0..pages).map(move |page| page - (repeats << (63 - page)).count_ones() as usize)
}

fn page_of(tall: &Pixels, size: Size, place: usize) -> Pixels {
    let length = size.height as usize * tall.row_bytes();
    Pixels { size, format: tall.format, bytes: tall.bytes[place * length..][..length].to_vec() }
}

/// Whether a tile may be of measurements. One with a wide background is held as runs, but most are of one pixel.
fn may_be_continuous(tile: &Stored) -> bool {
    const MOST_CLASSES: usize = 32;
    match tile {
        Stored::Dense(tile) => matches!(tile, Tile::Many(_)),
        Stored::Labels(labels) if labels.values().len() > MOST_CLASSES => {
            3 * labels.runs.lengths().filter(|&(_, length)| length == 1).count() > 2 * labels.runs.edges()
        }
        Stored::Labels(_) | Stored::TwoValued(..) => false,
    }
}

pub(super) struct Tall {
    pixels: Pixels,
    page_size: Size,
    pages: usize,
    /// A bit for each page that is left out, since it is the same as the one before.
    repeats: u64,
    /// What its trial gave.
    percent: usize,
}

impl Tall {
    /// `None` unless the pile is of continuous samples, and the pages before help to predict them.
    pub fn tried(tiles: &[Stored], size: Size, format: PixelFormat, effort: Effort) -> Option<Self> {
        let is_too_large = tiles.len() as u64 * size.area() * format.pixel_bytes() as u64 > MOST_BYTES;
        if effort == Effort::Fast || tiles.len() < 2 || size.height < LEAST_PAGE_ROWS || is_too_large {
            return None;
        }
        let are_continuous = Vec::from_iter(tiles.iter().map(may_be_continuous));
        let mixed = tiles.iter().filter(|tile| !matches!(tile, Stored::Dense(Tile::Uniform(_)))).count();
        if 2 * are_continuous.iter().filter(|&&is| is).count() < mixed.max(1) {
            return None;
        }
        let (mut bytes, mut repeats, mut telling) = (Vec::new(), 0, Vec::new());
        for (page, tile) in tiles.iter().enumerate() {
            let own = tile.to_tile().to_pixels(size, format).bytes;
            if bytes.ends_with(&own) {
                repeats |= 1 << page;
            } else {
                telling.extend(are_continuous[page].then_some(bytes.len() / own.len()));
                bytes.extend(own);
            }
        }
        let tall_size = Size::new(size.width, (bytes.len() / format.row_bytes(size.width)) as u32);
        let pixels = Pixels { size: tall_size, format, bytes };
        let percent = trial_percent(&pixels, size.height, &telling)?;
        let most_percent = if effort == Effort::Best { MAY_PAY } else { CLEARLY_PAYS };
        (percent < most_percent).then_some(Self { pixels, page_size: size, pages: tiles.len(), repeats, percent })
    }

    pub fn clearly_pays(&self) -> bool {
        self.percent < CLEARLY_PAYS
    }

    pub fn encode(self, effort: Effort) -> Option<Coded> {
        self.encode_within(effort, &Allowance::default()).map(|(coded, _)| coded)
    }

    /// With the loss that `merger` allows in each sample.
    pub fn encode_lossy(self, effort: Effort, merger: &Merger) -> Option<(Coded, Errors)> {
        let (coded, decoded) = self.encode_within(effort, &merger.allowance_in(Some(&self.pixels))?)?;
        let (decoded, mut errors) =
            (decoded.filter(|decoded| merger.keeps_nodata(&self.pixels, decoded))?, Errors::default());
        for place in places(self.repeats, self.pages) {
            let [source, decoded] = [&self.pixels, &decoded].map(|tall| page_of(tall, self.page_size, place));
            errors.add(Errors::between(&source, &decoded));
        }
        Some((coded, errors))
    }

    /// The pile, and if any loss is allowed, the tall tile that it decodes to.
    fn encode_within(&self, effort: Effort, allowance: &Allowance) -> Option<(Coded, Option<Pixels>)> {
        let head = |coding: PileCoding| {
            let mut out = vec![coding as u8];
            put_varint(&mut out, self.repeats);
            out
        };
        let (pixels, rows) = (&self.pixels, self.page_size.height);
        let (bytes, decoded) = match effort {
            Effort::Best => continuous::encode_pages::<Rich>(pixels, rows, allowance, head(PileCoding::RichTall))?,
            Effort::Fast | Effort::Balanced => {
                continuous::encode_pages::<Lean>(pixels, rows, allowance, head(PileCoding::LeanTall))?
            }
        };
        (bytes.len() <= pixels.bytes.len()).then_some((Coded::Mixed(bytes), decoded))
    }
}

/// The bytes of two strips of a few of these `pages`, as a percentage of the fewest that any model of one page takes.
fn trial_percent(tall: &Pixels, page_rows: u32, pages: &[usize]) -> Option<usize> {
    const MOST_PAGES: usize = 6;
    const STRIP_ROWS: u32 = 12;
    let count = Some(pages.len().min(MOST_PAGES)).filter(|&count| count > 1)?;
    let (height, row_bytes, rows) = (page_rows as usize, tall.row_bytes(), STRIP_ROWS.min(page_rows / 2));
    let gap = (height - 2 * rows as usize) / 3;
    let tops = |page: &usize| [gap, 2 * gap + rows as usize].map(|y| page * height + y);
    let starts = pages[(pages.len() - count) / 2..][..count].iter().flat_map(tops);
    let strips = Vec::from_iter(starts.map(|y| &tall.bytes[y * row_bytes..][..rows as usize * row_bytes]));
    let size = Size::new(tall.size.width, rows * strips.len() as u32);
    // The models take only mixed tiles.
    let Tile::Many(sample) = Tile::from_pixels(Pixels { size, format: tall.format, bytes: strips.concat() }) else {
        return None;
    };
    let (together, _) = continuous::encode_pages::<Lean>(&sample, 2 * rows, &Allowance::default(), vec![0])?;
    let discrete = Some(Model::Discrete).filter(|_| at_a_glance(&sample) != Some(Model::Continuous));
    let alone = discrete
        .into_iter()
        .chain([Model::Continuous])
        .map(|model| encode_with(model, &sample, Effort::Balanced).len());
    Some(100 * together.len() / alone.fold(sample.bytes.len(), usize::min))
}
