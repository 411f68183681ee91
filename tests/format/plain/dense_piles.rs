//! "Changes" and "A tall tile". What differs within the continuous model is in its own files.

use super::fields::Fields;
use super::tiles::Tile;
use super::{Met, Result, continuous, piles, require};

/// Whether each page is marked.
fn marked(tile: Tile, pages: usize, fields: &mut Fields) -> Result<Vec<bool>> {
    require(!tile.format.is_one_bit(), "a 1-bit pile has a coding for more values")?;
    let bits = fields.varint()?;
    require(bits & 1 == 0 && bits >> pages == 0, "the first page is marked, or one beyond the last")?;
    Ok((0..pages).map(|page| bits >> page & 1 == 1).collect())
}

pub fn changes(tile: Tile, pages: usize, fields: &mut Fields, met: &mut Met) -> Result<Vec<Vec<u64>>> {
    let marked = marked(tile, pages, fields)?;
    let mut tiles = piles::list(tile, pages, fields, met)?;
    for page in (0..pages).filter(|&page| marked[page]) {
        tiles[page] = tiles[page].iter().zip(&tiles[page - 1]).map(|(own, before)| own ^ before).collect();
    }
    Ok(tiles)
}

pub fn tall(tile: Tile, pages: usize, rich: bool, fields: &mut Fields, met: &mut Met) -> Result<Vec<Vec<u64>>> {
    let marked = marked(tile, pages, fields)?;
    require(tile.h >= 2, "a tall tile's pages have one row")?;
    let others = marked.iter().filter(|&&is_marked| !is_marked).count();
    let samples =
        continuous::decode(Tile { h: others * tile.h, ..tile }, Some(tile.h as i64), rich, fields.rest(), met)?;
    let (mut unread, mut tiles) = (samples.chunks(samples.len() / others), Vec::<Vec<u64>>::new());
    for page in 0..pages {
        if marked[page] {
            met.insert("copy beside a tall tile");
            tiles.push(tiles[page - 1].clone());
        } else {
            tiles.extend(unread.next().map(Vec::from));
        }
    }
    Ok(tiles)
}
