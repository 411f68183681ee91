//! A tile within a bound on each sample's error, by whichever route is the smallest.

use super::continuous::{self, Lean, Rich};
use super::{Coded, Coding, Effort, encode_tile};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::{Pixels, Tile};
use crate::tree::{Allowance, Errors, Merger};

/// A coded tile, the tile that it decodes to, and how far that is from the source.
pub(crate) struct Lossy {
    pub coded: Coded,
    pub tile: Tile,
    pub errors: Errors,
}

impl Lossy {
    /// The most that the tile adds to a file, whose census lists the values of an image that has few.
    fn length(&self) -> usize {
        /// An image of one tile needs an index only if that is uniform.
        const INDEX_BYTES: usize = 3;
        let listed: usize = self.tile.values().unwrap_or_default().iter().map(|value| value.as_bytes().len()).sum();
        match &self.coded {
            Coded::Uniform(value) => INDEX_BYTES + listed + value.as_bytes().len(),
            Coded::Mixed(bytes) => listed + bytes.len(),
        }
    }
}

/// Codes a tile with the loss that `merger` allows.
pub(crate) fn encode_lossy(tile: Tile, size: Size, format: PixelFormat, effort: Effort, merger: &Merger) -> Lossy {
    let exactly = |(tile, errors)| Lossy { coded: encode_tile(&tile, format, effort), tile, errors };
    let Some(allowance) = merger.allowance(&tile).filter(|_| effort != Effort::Fast) else {
        return exactly(merger.merge(tile, size, 1));
    };
    let mut predicted = None;
    if let Tile::Many(pixels) = &tile {
        let (coded, decoded) = predict(merger.merge(tile.clone(), size, continuous::BLOCK_LOG2).0, &allowance, effort);
        let changed = decoded.to_pixels(size, format);
        let (errors, keeps_nodata) = (Errors::between(pixels, &changed), merger.keeps_nodata(pixels, &changed));
        let lossy = match coded {
            Some(bytes) => Lossy { coded: Coded::Mixed(bytes), tile: decoded, errors },
            None => exactly((decoded, errors)),
        };
        if keeps_nodata && is_plainly_continuous(pixels) && lossy.tile != tile {
            return lossy;
        }
        predicted = keeps_nodata.then_some(lossy);
    }
    // Merging and rounding can both break up the regions and the repeats that make a flat tile cheap.
    let merged = Some(merger.merge(tile.clone(), size, 1)).filter(|(merged, _)| *merged != tile).map(exactly);
    let exact = exactly((tile, Errors::default()));
    let Coded::Mixed(bytes) = &exact.coded else { return exact };
    let smallest = [merged, predicted].into_iter().flatten().min_by_key(Lossy::length);
    smallest.filter(|lossy| lossy.length() < bytes.len()).unwrap_or(exact)
}

/// Spends the allowance outside a tile's uniform blocks. There are no bytes if the result belongs in another coding.
fn predict(tile: Tile, allowance: &Allowance, effort: Effort) -> (Option<Vec<u8>>, Tile) {
    let Tile::Many(pixels) = &tile else { return (None, tile) };
    let (bytes, decoded) = match effort {
        Effort::Best => continuous::encode_within::<Rich>(pixels, allowance, vec![Coding::RichContinuous as u8]),
        Effort::Fast | Effort::Balanced => {
            continuous::encode_within::<Lean>(pixels, allowance, vec![Coding::LeanContinuous as u8])
        }
    };
    let decoded = Tile::from_pixels(decoded);
    let is_worthwhile = matches!(decoded, Tile::Many(_)) && bytes.len() <= pixels.bytes.len();
    (is_worthwhile.then_some(bytes), decoded)
}

/// Whether under a third of the pixels are like one of the two before them or the three above them.
fn is_plainly_continuous(pixels: &Pixels) -> bool {
    /// Odd, so as not to keep in step with a pattern or with the rows.
    const STRIDE: usize = 7;
    let (pixel_bytes, width) = (pixels.format.pixel_bytes(), pixels.size.width as usize);
    let pixel = |place: usize| &pixels.bytes[place * pixel_bytes..][..pixel_bytes];
    let places = (width + 1..pixels.size.area() as usize).step_by(STRIDE);
    let repeats =
        |&place: &usize| [1, 2, width - 1, width, width + 1].iter().any(|back| pixel(place - back) == pixel(place));
    3 * places.clone().filter(repeats).count() < places.len()
}
