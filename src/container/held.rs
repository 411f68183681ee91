//! The tiles of an image that is not a `.qt` file, held so that all that works on a file works on it too.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use super::census::Census;
use super::index::{Entry, Index, Record};
use super::reader::{Layout, Part};
use crate::coding::{self, Coded, Effort, Stored};
use crate::error::Result;
use crate::geometry::Block;
use crate::raster::tile::{TILE_LOG2, TILE_SIDE, Tile, Window};
use crate::raster::{ImageInfo, Limits, zeroed};
use crate::threads::on_all_cores;

/// The mixed tiles. A record's offset is the number of its tile here, and its length says how detailed the tile is.
#[derive(Default)]
pub(super) struct Held {
    tiles: Vec<HeldTile>,
    /// The tiles that memory had no room for, in their quickest coding.
    overflow: Option<File>,
}

enum HeldTile {
    InMemory(Stored),
    InOverflow(Record),
}

impl Held {
    pub fn read(&mut self, record: Record) -> Result<Part> {
        match &self.tiles[record.offset as usize] {
            HeldTile::InMemory(tile) => Ok(Part::Decoded(tile.clone())),
            &HeldTile::InOverflow(Record { offset, length }) => {
                let (file, mut bytes) = (self.overflow()?, zeroed(length as usize)?);
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(&mut bytes)?;
                Ok(Part::Coded(bytes))
            }
        }
    }

    fn overflow(&mut self) -> Result<&mut File> {
        let file = self.overflow.take().map_or_else(tempfile::tempfile, Ok)?;
        Ok(self.overflow.insert(file))
    }
}

/// Collects an image's tiles, in any order.
pub(crate) struct Holder {
    layout: Layout,
    held: Held,
    /// How many more bytes of tiles may stay in memory.
    room_bytes: usize,
}

impl Holder {
    /// What an image that is streamed may keep in memory.
    pub const STREAMING_BYTES: usize = 8 << 20;

    pub fn new(info: &ImageInfo, limits: Limits, room_bytes: usize) -> Result<Self> {
        info.check()?;
        let layout = Layout::without_file(info.clone(), Index::new(info.format), Census::new(info.format), limits);
        Ok(Self { layout, held: Held::default(), room_bytes })
    }

    /// Adds whole strips of tiles, or the last rows, from row `top` down.
    pub fn push_rows(&mut self, top: u32, rows: &[u8]) -> Result<()> {
        let info = &self.layout.info;
        info.format.check_rows(rows)?;
        let windows = Window::all(rows, info.size.width, info.format, top);
        let tiles = on_all_cores(windows, |(place, window)| (place, Stored::cut(&window)));
        self.push(tiles)
    }

    /// Adds mixed tiles, and uniform blocks of one tile or more.
    pub fn push(&mut self, parts: Vec<(Block, Stored)>) -> Result<()> {
        let (layout, mut overflowing) = (&mut self.layout, Vec::new());
        for (block, tile) in parts {
            layout.census.absorb(Census::of_stored(&tile, &layout.info), &layout.info);
            if let Stored::Dense(Tile::Uniform(value)) = tile {
                let entry = Entry::Uniform(layout.index.position_of(value));
                layout.index.leaves.push((block, entry));
                continue;
            }
            debug_assert_eq!((block.side_log2(), block.x() % TILE_SIDE), (TILE_LOG2, 0));
            let (number, bytes) = (self.held.tiles.len(), tile.memory_bytes());
            layout.index.leaves.push((block, Entry::Mixed(Record { offset: number as u64, length: bytes as u64 })));
            if let Some(left) = self.room_bytes.checked_sub(bytes) {
                self.room_bytes = left;
                self.held.tiles.push(HeldTile::InMemory(tile));
            } else {
                self.held.tiles.push(HeldTile::InOverflow(Record { offset: 0, length: 0 }));
                overflowing.push((number, tile));
            }
        }
        let format = layout.info.format;
        let code = |(number, tile)| (number, coding::encode_stored(&tile, format, Effort::Fast));
        for (number, coded) in on_all_cores(overflowing, code) {
            self.held.tiles[number] = match coded {
                Coded::Uniform(value) => HeldTile::InMemory(Stored::Dense(Tile::Uniform(value))),
                Coded::Mixed(bytes) => {
                    let file = self.held.overflow()?;
                    let offset = file.seek(SeekFrom::End(0))?;
                    file.write_all(&bytes)?;
                    HeldTile::InOverflow(Record { offset, length: bytes.len() as u64 })
                }
            };
        }
        Ok(())
    }

    pub(super) fn into_parts(mut self) -> (Layout, Held) {
        self.layout.index.settle(self.layout.info.size);
        (self.layout, self.held)
    }
}
