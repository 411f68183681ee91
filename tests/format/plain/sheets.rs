//! "Sheets".

use std::collections::BTreeMap;

use super::fields::Fields;
use super::glyphs::Sheet;
use super::tiles::{SIDE, Tile};
use super::{Format, Met, Result, piles, require};

const SHEET_SIDE: usize = 8192;

/// The sheets of an image or a group, whose tiles or piles come in raster order.
pub struct Sheets {
    width: usize,
    height: usize,
    pages: usize,
    /// Each with the strips that hold its segments.
    open: BTreeMap<(usize, usize), (Sheet, Vec<usize>)>,
}

impl Sheets {
    pub fn new(width: usize, height: usize, pages: usize) -> Self {
        Self { width, height, pages, open: BTreeMap::new() }
    }

    /// The samples of each page's tile at `(x, y)`, in any coding.
    pub fn decode(&mut self, tile: Tile, (x, y): (usize, usize), bytes: &[u8], met: &mut Met) -> Result<Vec<Vec<u64>>> {
        let mut fields = Fields(bytes);
        let first = fields.byte()?;
        if first != 15 && !(first == 143 && tile.format.is_one_bit()) {
            return piles::decode(tile, self.pages, bytes, met);
        }
        met.insert(if self.pages == 1 { "coding 15" } else { "pile coding 15" });
        let values = tile.two_values(first, &mut fields)?;
        let (left, top, x, y) = (x - x % SHEET_SIDE, y - y % SHEET_SIDE, x % SHEET_SIDE, y % SHEET_SIDE);
        let (w, h) = (SHEET_SIDE.min(self.width - left), SHEET_SIDE.min(self.height - top));
        require(w * h * self.pages <= 1 << 26, "a sheet is too large")?;
        met.extend((left > 0).then_some("second sheet"));
        let (sheet, strips) =
            self.open.entry((left, top)).or_insert_with(|| (Sheet::new(w, h, self.pages), Vec::new()));
        let number = fields.varint_in(0, usize::MAX)?;
        if number % 2 == 1 {
            require(!strips.contains(&y), "a strip has two segments")?;
            met.extend((!strips.is_empty()).then_some("later segment"));
            sheet.segment(fields.counted()?, y / SIDE * SIDE, met)?;
            strips.push(y);
        }
        require(number / 2 == strips.len(), "a segment is missing")?;
        let rest = match fields.rest() {
            [] => vec![vec![0; tile.w * tile.h]; self.pages],
            rest => {
                met.insert("ink besides glyphs");
                let format = Format { sample_type: 0, depth: 1, colour: 1, alpha: false, bands: 1 };
                piles::decode(Tile { format, ..tile }, self.pages, rest, met)?
            }
        };
        let page = |(rest, glyphs): (&Vec<u64>, &Vec<bool>)| {
            let is_ink = |i: usize| (rest[i] == 1) != glyphs[(y + i / tile.w) * w + x + i % tile.w];
            (0..rest.len()).flat_map(|i| &values[usize::from(is_ink(i))]).copied().collect()
        };
        Ok(rest.iter().zip(&sheet.pages).map(page).collect())
    }
}
