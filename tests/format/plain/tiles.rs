//! "Tiles" and "Packed trees".

use super::fields::{Fields, Pixel};
use super::notation::len;
use super::{Format, Met, Result, bilevel, continuous, discrete, edges, linear, require};

pub const SIDE: usize = 1024;

const CODINGS: [&str; 14] = [
    "coding 1",
    "coding 2",
    "coding 3",
    "coding 4",
    "coding 5",
    "coding 6",
    "coding 7",
    "coding 8",
    "coding 9",
    "coding 10",
    "coding 11",
    "coding 12",
    "coding 13",
    "coding 14",
];

/// The left, the top and the side.
pub type Block = (usize, usize, usize);

/// The quadrants that are not wholly outside a grid, in Morton order.
pub fn quadrants((x, y, side): Block, width: usize, height: usize) -> Vec<Block> {
    let all = (0..4).map(|i| (x + i % 2 * side / 2, y + i / 2 * side / 2, side / 2));
    all.filter(|&(x, y, _)| x < width && y < height).collect()
}

#[derive(Clone, Copy)]
pub struct Tile {
    pub format: Format,
    pub w: usize,
    pub h: usize,
}

impl Tile {
    /// Every sample, in raster order.
    pub fn decode(self, bytes: &[u8], met: &mut Met) -> Result<Vec<u64>> {
        let mut fields = Fields(bytes);
        let first = fields.byte()?;
        let coding = if self.format.is_one_bit() { first & 127 } else { first };
        require((1..=14).contains(&coding), "unknown tile coding: upgrade")?;
        require(
            matches!(coding, 1..=4 | 11 | 12) || !self.format.is_one_bit(),
            "a 1-bit tile has more than two values",
        )?;
        met.insert(CODINGS[usize::from(coding) - 1]);
        let samples = match coding {
            1..=4 | 11 | 12 => {
                let values = self.two_values(first, &mut fields)?;
                let ink = match coding {
                    1 => self.rows_of_bits(&mut fields)?,
                    2 => self.packed_two_values(&mut fields)?,
                    11 => linear::decode(self, &mut fields)?,
                    12 => edges::decode(self, 12, &mut fields, met)?.1.into_iter().map(|value| value == 1).collect(),
                    _ => bilevel::decode(self, coding == 4, fields.rest(), met)?,
                };
                ink.into_iter().flat_map(|is_ink| &values[usize::from(is_ink)]).copied().collect()
            }
            5 => self.pixels(&mut fields, self.w * self.h)?.concat(),
            6 => self.packed_more_values(&mut fields)?.concat(),
            7 | 8 => discrete::decode(self, coding == 8, fields.rest(), met)?,
            13 | 14 => {
                let (list, values) = edges::decode(self, coding, &mut fields, met)?;
                values.into_iter().flat_map(|value| &list[value as usize]).copied().collect()
            }
            _ => continuous::decode(self, None, coding == 10, fields.rest(), met)?,
        };
        fields.finish()?;
        Ok(samples)
    }

    /// The background and the ink, after a coding's `first` byte.
    pub fn two_values(self, first: u8, fields: &mut Fields) -> Result<[Pixel; 2]> {
        let values = if self.format.is_one_bit() {
            [vec![u64::from(first >= 128)], vec![u64::from(first < 128)]]
        } else {
            [fields.pixel(self.format)?, fields.pixel(self.format)?]
        };
        require(values[0] != values[1], "a tile's two values are equal").map(|()| values)
    }

    fn pixels(self, fields: &mut Fields, count: usize) -> Result<Vec<Pixel>> {
        (0..count).map(|_| fields.pixel(self.format)).collect()
    }

    fn rows_of_bits(self, fields: &mut Fields) -> Result<Vec<bool>> {
        let rows = fields.take(self.w.div_ceil(8) * self.h)?.chunks(self.w.div_ceil(8));
        Ok(rows.flat_map(|row| (0..self.w).map(|x| row[x / 8] & (128 >> (x % 8)) != 0)).collect())
    }

    fn paint<T: Clone>(self, pixels: &mut [T], (x, y, side): Block, value: T) {
        for row in pixels.chunks_mut(self.w).skip(y).take(side) {
            row[x..self.w.min(x + side)].fill(value.clone());
        }
    }

    fn packed_two_values(self, fields: &mut Fields) -> Result<Vec<bool>> {
        let mut bits = Bits::new(fields);
        let (mut ink, mut blocks) = (vec![false; self.w * self.h], vec![(0, 0, SIDE)]);
        while let Some(block) = blocks.pop() {
            let mut mixed = Vec::new();
            for quadrant in quadrants(block, self.w, self.h) {
                match if quadrant.2 == 1 { 1 + bits.take(1)? } else { bits.take(2)? } {
                    3 => mixed.push(quadrant),
                    state => self.paint(&mut ink, quadrant, state == 2),
                }
            }
            blocks.extend(mixed.into_iter().rev());
        }
        Ok(ink)
    }

    fn packed_more_values(self, fields: &mut Fields) -> Result<Vec<Pixel>> {
        let count = fields.varint_in(0, 65_535)?;
        let table = self.pixels(fields, count)?;
        let mut bits = Bits::new(fields);
        let mut pixels = vec![Pixel::new(); self.w * self.h];
        let mut blocks = vec![(0, 0, self.w.max(self.h).next_power_of_two())];
        while let Some(block) = blocks.pop() {
            if block.2 > 1 && bits.take(1)? == 1 {
                blocks.extend(quadrants(block, self.w, self.h).into_iter().rev());
            } else if table.is_empty() {
                let bytes = (0..self.format.pixel_bytes()).map(|_| Ok(bits.take(8)? as u8));
                self.paint(&mut pixels, block, Fields(&bytes.collect::<Result<Vec<u8>>>()?).pixel(self.format)?);
            } else {
                let value = table.get(bits.take(len(count as i64 - 1))?).ok_or("an index is beyond the table")?;
                self.paint(&mut pixels, block, value.clone());
            }
        }
        Ok(pixels)
    }
}

/// Bit fields, which fill each byte from its lowest bit.
pub struct Bits<'a, 'b> {
    fields: &'a mut Fields<'b>,
    byte: u8,
    unread: u8,
}

impl<'a, 'b> Bits<'a, 'b> {
    pub fn new(fields: &'a mut Fields<'b>) -> Self {
        Self { fields, byte: 0, unread: 0 }
    }

    pub fn take(&mut self, count: i64) -> Result<usize> {
        let mut value = 0;
        for place in 0..count {
            if self.unread == 0 {
                (self.byte, self.unread) = (self.fields.byte()?, 8);
            }
            value |= usize::from(self.byte & 1) << place;
            (self.byte, self.unread) = (self.byte >> 1, self.unread - 1);
        }
        Ok(value)
    }
}
