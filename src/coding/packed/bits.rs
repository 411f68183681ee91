//! Reads the packed coding of a two-valued tile. The encoder writes the linear coding instead, which is smaller.
//!
//! A mixed block gives the states of its quadrants, two bits each (one for a pixel), and then its mixed quadrants
//! follow in Morton order. The root is a whole tile's square, however small the image.
//!
//! Three tiers at a time are handled as 64-bit words in Morton order: the bricks of a quarter tile, the 8 x 8 cells
//! of a brick, and the pixels of a cell.

use crate::coding::bit_io::BitReader;
use crate::error::Result;
use crate::geometry::{Size, morton_decode};
use crate::raster::bitmap::{Bitmap, BrickRows, fill_word, transpose_bytes};
use crate::simd::vectorized;

/// A quadrant's state is `HAS_ONE`, `HAS_ZERO` or both; neither would be a block outside the image.
const HAS_ZERO: u32 = 1;
const HAS_ONE: u32 = 2;
const MIXED: u32 = HAS_ZERO | HAS_ONE;

#[inline(always)]
fn span(first: u32, count: u32) -> u64 {
    u64::MAX >> (64 - count) << first
}

pub(in crate::coding) fn decode_bits(bytes: &[u8], size: Size) -> Result<Bitmap> {
    let mut reader = BitReader::new(bytes);
    let mut bits = Bitmap::filled(size, false);
    let quarters = [0, 1, 2, 3].map(|quarter| quarter_inside(&bits, quarter));
    let quarters = quarters.map(|inside| (inside, if inside == 0 { 0 } else { reader.take(2) }));
    for (quarter, (inside, state)) in (0..).zip(quarters) {
        let place = |index: u32| morton_decode((64 * quarter + index).into());
        let ones = match state {
            MIXED => take_states::<false>(&mut reader, inside, |reader, index| {
                let (column, row) = place(index);
                let rows = take_brick(reader, bits.extent(column, row));
                bits.set_brick(column, row, &rows);
            }),
            _ => inside & fill_word(state == HAS_ONE),
        };
        set_bits(ones).map(place).for_each(|(column, row)| bits.fill_brick(column, row, true));
    }
    reader.finish().map(|()| bits)
}

fn quarter_inside(bits: &Bitmap, quarter: u32) -> u64 {
    let bricks = bits.bricks();
    inside(bricks.width.saturating_sub(quarter % 2 * 8), bricks.height.saturating_sub(quarter / 2 * 8))
}

/// Of 8 x 8 blocks in Morton order, those in the first `columns` and `rows`.
#[inline(always)]
fn inside(columns: u32, rows: u32) -> u64 {
    let row = u64::from(!0xffu8.unbounded_shr(columns));
    to_morton((row * 0x0101_0101_0101_0101) & !u64::MAX.unbounded_shr(8 * rows))
}

#[inline(always)]
fn set_bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let index = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        index
    })
}

/// Reads three tiers below a mixed block, and gives those of the 64 that are all ones. `take_mixed` reads a mixed one.
#[inline(always)]
fn take_states<const PIXELS: bool>(
    reader: &mut BitReader<'_>,
    inside: u64,
    mut take_mixed: impl FnMut(&mut BitReader<'_>, u32),
) -> u64 {
    let mut ones = 0;
    let mut take_quadrants = |reader: &mut BitReader<'_>, first: u32, count: u32| {
        let (field, mut length, mut mixed) = (reader.peek() as u32, 0, 0);
        for start in [0, 1, 2, 3].map(|quadrant| first + quadrant * count) {
            let span = span(start, count) & inside;
            let is_pixel = PIXELS && count == 1;
            let state = field >> length << u32::from(is_pixel) & MIXED;
            length += u32::from(span != 0) << u32::from(!is_pixel);
            ones |= span & fill_word(state == HAS_ONE);
            mixed |= u64::from((state == MIXED) & (span != 0)) << start;
        }
        reader.skip(length);
        set_bits(mixed)
    };
    for large in take_quadrants(reader, 0, 16) {
        for small in take_quadrants(reader, large, 4) {
            take_quadrants(reader, small, 1).for_each(|index| take_mixed(reader, index));
        }
    }
    ones
}

#[inline(always)]
fn cell_inside(extent: Size, index: u32) -> u64 {
    let (column, row) = morton_decode(index.into());
    inside(extent.width.saturating_sub(8 * column), extent.height.saturating_sub(8 * row))
}

/// Where the cell with each Morton code lies among a brick's cells in raster order.
const RASTER_INDEX: [u8; 64] = {
    let (mut table, mut code) = ([0; 64], 0);
    while code < 64 {
        let (column, row) = morton_decode(code as u64);
        table[code] = (8 * row + column) as u8;
        code += 1;
    }
    table
};

fn take_brick(reader: &mut BitReader<'_>, extent: Size) -> BrickRows {
    vectorized!(_simd => {
        let mut cells = [0; 64];
        let mut keep = |index: u32, cell: u64| cells[usize::from(RASTER_INDEX[index as usize % 64]) % 64] = cell;
        let is_whole = extent.area() == 64 * 64;
        let cells_inside = inside(extent.width.div_ceil(8), extent.height.div_ceil(8));
        let ones = take_states::<false>(reader, cells_inside, |reader, index| {
            let inside = if is_whole { u64::MAX } else { cell_inside(extent, index) };
            let ones =
                if inside == u64::MAX { take_whole_cell(reader) } else { take_states::<true>(reader, inside, |_, _| ()) };
            keep(index, ones);
        });
        set_bits(ones).for_each(|index| keep(index, u64::MAX));
        cells.iter_mut().for_each(|cell| *cell = from_morton(*cell));
        transpose_cells(&cells)
    })
}

/// For the states of four 2 x 2 blocks: the uniform ones' pixels, where the mixed ones' go when shifted up by 0, 4, 8
/// and 12 bits, and the length of it all.
const QUADS: [[u16; 8]; 256] = {
    let (mut table, mut field) = ([[0; 8]; 256], 0);
    while field < 256 {
        let (mut quadrant, mut mixed) = (0, 0);
        while quadrant < 4 {
            match field as u32 >> (2 * quadrant) & MIXED {
                HAS_ONE => table[field][0] |= 15 << (4 * quadrant),
                MIXED => {
                    table[field][1 + quadrant - mixed] |= 15 << (4 * quadrant);
                    mixed += 1;
                }
                _ => {}
            }
            quadrant += 1;
        }
        table[field][5] = 8 + 4 * mixed as u16;
        field += 1;
    }
    table
};

#[inline(always)]
fn take_whole_cell(reader: &mut BitReader<'_>) -> u64 {
    let field = reader.take(8);
    let full = u64::from(field >> 1 & !field & 0x55);
    let mut ones = ((full * 0x0000_0400_1000_4001) & 0x0001_0001_0001_0001) * 0xffff;
    // Reading all four and discarding the uniform ones is quicker than a loop whose length cannot be predicted.
    for quadrant in 0..4 {
        let next = reader.peek();
        let ([uniform, by_0, by_4, by_8, by_12, length, ..], mixed) = (QUADS[next as usize % 256], (next >> 8) as u16);
        let pixels = uniform | mixed & by_0 | mixed << 4 & by_4 | mixed << 8 & by_8 | mixed << 12 & by_12;
        let kept = fill_word(field >> (2 * quadrant) & MIXED == MIXED) as u16;
        ones |= u64::from(pixels & kept) << (16 * quadrant);
        reader.skip((length & kept).into());
    }
    ones
}

/// Exchanges the bits in `mask` with those `distance` above them.
#[inline(always)]
fn swap_bits(word: u64, mask: u64, distance: u32) -> u64 {
    let differing = (word ^ word >> distance) & mask;
    word ^ differing ^ differing << distance
}

/// The exchanges of index bits that turn `yyyxxx` into `yxyxyx`.
const INTERLEAVE: [(u64, u32); 3] =
    [(0x0000_f0f0_0000_f0f0, 12), (0x00f0_00f0_00f0_00f0, 4), (0x0c0c_0c0c_0c0c_0c0c, 2)];

/// From raster order, highest bit first, to Morton order, lowest bit first.
#[inline(always)]
fn to_morton(cell: u64) -> u64 {
    INTERLEAVE.iter().fold(cell.reverse_bits(), |word, &(mask, distance)| swap_bits(word, mask, distance))
}

#[inline(always)]
fn from_morton(cell: u64) -> u64 {
    INTERLEAVE.iter().rfold(cell, |word, &(mask, distance)| swap_bits(word, mask, distance)).reverse_bits()
}

/// Between a brick's rows and its cells in raster order, either way: each eight words are a matrix of bytes to transpose.
#[inline(always)]
fn transpose_cells(words: &[u64; 64]) -> [u64; 64] {
    let mut words = *words;
    for group in words.as_chunks_mut().0 {
        *group = transpose_bytes(*group);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coding::bit_io::BitWriter;
    use crate::geometry::Block;

    fn state(bits: &Bitmap, block: Block) -> u32 {
        let inside = bits.size().clip(block).unwrap();
        let pixels = (0..inside.height).flat_map(|y| (0..inside.width).map(move |x| (block.x() + x, block.y() + y)));
        pixels.fold(0, |state, (x, y)| state | HAS_ZERO << u32::from(bits.get(x, y)))
    }

    fn put_plainly(writer: &mut BitWriter, bits: &Bitmap, block: Block) {
        for part in block.quadrants_within(bits.size()) {
            let is_pixel = u32::from(part.side() == 1);
            writer.put(state(bits, part) >> is_pixel, 2 - is_pixel);
        }
        for part in block.quadrants_within(bits.size()).filter(|&part| state(bits, part) == MIXED) {
            put_plainly(writer, bits, part);
        }
    }

    #[test]
    fn words_read_the_bits_of_the_plain_recursion() {
        let mut dice = fastrand::Rng::with_seed(7);
        for (width, height) in [(2, 1), (8, 8), (13, 70), (64, 64), (129, 127), (600, 67), (3, 1024)] {
            let mut bits = Bitmap::filled(Size::new(width, height), false);
            for (column, row) in bits.places() {
                let (kind, stripes) = (dice.u8(..5), dice.u64(..));
                let rows = std::array::from_fn(|y| match kind {
                    0 => 0,
                    1 => u64::MAX,
                    2 => dice.u64(..),
                    3 => u64::MAX << (y * 3 / 4),
                    _ => stripes & stripes << 1 & fill_word(y % 11 > 4),
                });
                bits.set_brick(column, row, &rows);
            }
            let mut writer = BitWriter::new(Vec::new());
            put_plainly(&mut writer, &bits, Block::at(0, 0, 10));
            let bytes = writer.finish();
            assert_eq!(decode_bits(&bytes, bits.size()).unwrap(), bits, "{width} x {height}");
        }
    }
}
