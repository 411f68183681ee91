//! The sums of a tile's paints over each cell.

use crate::coding::Stored;
use crate::geometry::{Rect, Size};
use crate::raster::tile::{TILE_LOG2, Tile};
use crate::viewer::colours::{Paint, Painter};

/// Row by row, for the cells of a part of a tile that starts at the corner of one. A tile's sums fit in 32 bits.
pub(super) fn sums(tile: &Stored, size: Size, part: Rect, level: u32, painter: &Painter<'_>) -> Vec<[u32; 4]> {
    let level = level.min(TILE_LOG2);
    let cells = part.size().in_blocks(level);
    let mut sums = vec![[0; 4]; cells.area() as usize];
    let row_of = |y: u32| ((y - part.y) >> level) as usize * cells.width as usize;
    if let Stored::Dense(Tile::Many(pixels)) = tile {
        let pixel_bytes = painter.pixel_bytes();
        let table = (pixel_bytes == 1).then(|| Vec::from_iter((0..=u8::MAX).map(|value| painter.paint(&[value]))));
        let mut last: (&[u8], Paint) = (&[], [0; 4]);
        for y in part.y..part.y + part.height {
            let row = &pixels.bytes[y as usize * pixels.row_bytes() + part.x as usize * pixel_bytes..];
            for (x, pixel) in row.chunks_exact(pixel_bytes).take(part.width as usize).enumerate() {
                if let Some(table) = &table {
                    last.1 = table[usize::from(pixel[0])];
                } else if !last.0.iter().eq(pixel) {
                    last = (pixel, painter.paint(pixel));
                }
                add(&mut sums[row_of(y) + (x >> level)], last.1, 1);
            }
        }
    } else if level == TILE_LOG2 {
        tile.tally(size, |value, area| add(&mut sums[0], painter.paint(value), area as u32));
    } else {
        let paints = Vec::from_iter(tile.values().into_iter().map(|value| painter.paint(value)));
        let runs = tile.to_runs(size);
        for y in part.y..part.y + part.height {
            let mut x = 0;
            for run in runs.row(y) {
                let end = u32::from(run.end).saturating_sub(part.x).min(part.width);
                while x < end {
                    let stop = end.min(((x >> level) + 1) << level);
                    add(&mut sums[row_of(y) + (x >> level) as usize], paints[usize::from(run.value)], stop - x);
                    x = stop;
                }
            }
        }
    }
    sums
}

fn add(sum: &mut [u32; 4], paint: Paint, area: u32) {
    *sum = std::array::from_fn(|band| sum[band] + u32::from(paint[band]) * area);
}
