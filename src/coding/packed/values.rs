//! The packed coding of a tile with more than two values.
//!
//! A table of values comes first, empty if it would not pay. Then the tree, depth first: a bit for each block larger
//! than a pixel (one if it splits), and for each leaf an index into the table, or else the pixel itself.

use rustc_hash::FxHashMap;

use crate::coding::bit_io::{BitReader, BitWriter};
use crate::coding::bytes::{Fields, put_varint};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::PixelFormat;
use crate::raster::tile::{Codebook, KeyPlane, Pixels};

/// Past this, a table seldom pays and looking values up is slow.
const MOST_TABLE_VALUES: usize = 4096;

/// The tree, depth first: a leaf's key, or `None` for a block that splits.
type Nodes = Vec<Option<u32>>;

pub(in crate::coding) fn encode_values(pixels: &Pixels, mut out: Vec<u8>) -> Vec<u8> {
    let plane = KeyPlane::from_pixels(pixels);
    let mut nodes = Nodes::new();
    build(&plane, plane.size.root(), &mut nodes);
    let table = table_of(&nodes, pixels.format);
    put_varint(&mut out, table.len() as u64);
    table.iter().for_each(|&key| out.extend_from_slice(plane.codebook.pixel(key).as_bytes()));
    let indices: FxHashMap<u32, u32> = table.iter().copied().zip(0..).collect();

    let mut writer = BitWriter::new(out);
    let mut blocks = vec![plane.size.root()];
    for node in nodes {
        let Some(block) = blocks.pop() else { break };
        writer.put(node.is_none().into(), block.side_log2().min(1));
        match node {
            None => blocks.extend(block.quadrants_within(plane.size).rev()),
            Some(key) if table.is_empty() => {
                let pixel = plane.codebook.pixel(key);
                pixel.as_bytes().iter().for_each(|&byte| writer.put(byte.into(), 8));
            }
            Some(key) => writer.put(indices[&key], index_bits(table.len())),
        }
    }
    writer.finish()
}

/// Appends the nodes of `block`, merging four equal leaves on the way up. Gives its key if it is one leaf.
fn build(plane: &KeyPlane, block: Block, nodes: &mut Nodes) -> Option<u32> {
    let first = plane.keys[(block.y() * plane.size.width + block.x()) as usize];
    let start = nodes.len();
    // Looking at a small block's rows is much quicker than visiting its pixels one by one.
    let mut is_uniform = block.side() <= 32 && rows(plane, block).all(|row| row.iter().all(|&key| key == first));
    if !is_uniform {
        nodes.push(None);
        is_uniform = true;
        for part in block.quadrants_within(plane.size) {
            is_uniform &= build(plane, part, nodes) == Some(first);
        }
    }
    if is_uniform {
        nodes.truncate(start);
        nodes.push(Some(first));
    }
    is_uniform.then_some(first)
}

fn rows(plane: &KeyPlane, block: Block) -> impl Iterator<Item = &[u32]> {
    row_ranges(plane.size, block).map(|range| &plane.keys[range])
}

fn row_ranges(size: Size, block: Block) -> impl Iterator<Item = std::ops::Range<usize>> {
    let inside = size.clip(block).unwrap_or(Size::new(0, 0));
    let starts = (block.y()..block.y() + inside.height).map(move |y| (y * size.width + block.x()) as usize);
    starts.map(move |start| start..start + inside.width as usize)
}

/// The leaves' keys in order of appearance, or none if indices would save nothing.
fn table_of(nodes: &Nodes, format: PixelFormat) -> Vec<u32> {
    let (mut table, mut seen, mut leaves) = (Vec::new(), rustc_hash::FxHashSet::default(), 0);
    for &key in nodes.iter().flatten() {
        leaves += 1;
        if seen.insert(key) {
            table.push(key);
        }
        if table.len() > MOST_TABLE_VALUES {
            return Vec::new();
        }
    }
    let pixel_bits = 8 * format.pixel_bytes() as u64;
    let with_table = table.len() as u64 * pixel_bits + leaves * u64::from(index_bits(table.len()));
    if with_table < leaves * pixel_bits { table } else { Vec::new() }
}

fn index_bits(table_length: usize) -> u32 {
    table_length.next_power_of_two().ilog2()
}

pub(in crate::coding) fn decode_values(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Pixels> {
    let mut fields = Fields(bytes);
    let mut codebook = Codebook::new(format);
    let length: u16 = fields.number()?;
    let table = (0..length).map(|_| Ok(codebook.key(fields.pixel(format)?.as_bytes()))).collect::<Result<Vec<_>>>()?;

    let mut reader = BitReader::new(fields.0);
    let mut keys = vec![0; size.area() as usize];
    let mut pixel = vec![0; format.pixel_bytes()];
    let mut blocks = vec![size.root()];
    while let Some(block) = blocks.pop() {
        if reader.take(block.side_log2().min(1)) == 1 {
            blocks.extend(block.quadrants_within(size).rev());
            continue;
        }
        let key = if table.is_empty() {
            pixel.fill_with(|| reader.take(8) as u8);
            codebook.key(&pixel)
        } else {
            let index = reader.take(index_bits(table.len())) as usize;
            *table.get(index).ok_or_else(|| Error::damaged("a leaf's value is not in its tile's table"))?
        };
        row_ranges(size, block).for_each(|range| keys[range].fill(key));
    }
    reader.finish()?;
    Ok(KeyPlane { size, keys, codebook }.to_pixels())
}
