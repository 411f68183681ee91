//! "Piles".

use super::fields::Fields;
use super::tiles::Tile;
use super::{Met, Result, dense_piles, linked, voxels};

/// The samples of each page's tile.
pub fn decode(tile: Tile, pages: usize, bytes: &[u8], met: &mut Met) -> Result<Vec<Vec<u64>>> {
    if pages == 1 {
        return Ok(vec![tile.decode(bytes, met)?]);
    }
    let mut fields = Fields(bytes);
    let (name, tiles) = match fields.byte()? {
        1 => ("pile coding 1", list(tile, pages, &mut fields, met)?),
        2 => ("pile coding 2", linked::decode(tile, pages, false, &mut fields, met)?),
        3 => ("pile coding 3", linked::decode(tile, pages, true, &mut fields, met)?),
        4 => ("pile coding 4", voxels::decode(tile, pages, fields.rest(), met)?),
        5 => ("pile coding 5", dense_piles::tall(tile, pages, false, &mut fields, met)?),
        6 => ("pile coding 6", dense_piles::tall(tile, pages, true, &mut fields, met)?),
        7 => ("pile coding 7", dense_piles::changes(tile, pages, &mut fields, met)?),
        _ => return Err("unknown pile coding: upgrade".into()),
    };
    met.insert(name);
    fields.finish()?;
    Ok(tiles)
}

pub fn list(tile: Tile, pages: usize, fields: &mut Fields, met: &mut Met) -> Result<Vec<Vec<u64>>> {
    let mut tiles = Vec::<Vec<u64>>::new();
    for _ in 0..pages {
        tiles.push(match fields.varint_in(0, usize::MAX)? {
            0 => tiles.last().ok_or("the first tile repeats another")?.clone(),
            1 => fields.pixel(tile.format)?.repeat(tile.w * tile.h),
            length => tile.decode(fields.take(length - 1)?, met)?,
        });
    }
    Ok(tiles)
}
