//! "Block tree".

use super::counters::Stream;
use super::notation::log;
use super::tiles::{Tile, quadrants};

pub struct Cells<V> {
    /// By row and column: a uniform cell's value, or none if it is mixed.
    grid: Vec<Vec<Option<V>>>,
    side: usize,
    tile_width: usize,
}

impl<V: Clone + PartialEq> Cells<V> {
    /// `leaf` reads a value, given `a` and `b`.
    pub fn read(
        stream: &mut Stream,
        tile: Tile,
        cell_side: usize,
        mut leaf: impl FnMut(&mut Stream, Option<V>, Option<V>) -> V,
    ) -> Self {
        let (columns, rows) = (tile.w.div_ceil(cell_side), tile.h.div_ceil(cell_side));
        let mut grid = vec![vec![None; columns]; rows];
        let mut blocks = vec![(0, 0, columns.max(rows).next_power_of_two())];
        while let Some(block @ (x, y, side)) = blocks.pop() {
            let (across, down) = (x..columns.min(x + side), y..rows.min(y + side));
            let west = if x > 0 { down.clone().map(|y| grid[y][x - 1].clone()).collect() } else { Vec::new() };
            let north = if y > 0 { grid[y - 1][across.clone()].to_vec() } else { Vec::new() };
            let parts = if side > 1 { quadrants(block, columns, rows) } else { Vec::new() };
            let is_mixed = (across.len(), down.len()) == (columns, rows)
                || parts.len() == 1
                || stream.flag(16 * log(side as i64).min(3) + 4 * describe(&west) + describe(&north));
            if is_mixed {
                blocks.extend(parts.into_iter().rev());
            } else {
                let value = leaf(stream, west.first().cloned().flatten(), north.first().cloned().flatten());
                grid[down].iter_mut().for_each(|row| row[across.clone()].fill(Some(value.clone())));
            }
        }
        Self { grid, side: cell_side, tile_width: tile.w }
    }

    pub fn mixed_count(&self) -> usize {
        self.grid.iter().flatten().filter(|cell| cell.is_none()).count()
    }

    /// The columns of a row that are in uniform cells, with their values.
    pub fn uniform(&self, y: i64) -> impl Iterator<Item = (i64, &V)> {
        let row = &self.grid[y as usize / self.side];
        (0..self.tile_width).filter_map(|x| Some((x as i64, row[x / self.side].as_ref()?)))
    }

    /// Each span's first column, and its `end`.
    pub fn spans(&self, y: i64) -> Vec<(i64, i64)> {
        let (mut spans, mut x) = (Vec::new(), 0);
        for cells in self.grid[y as usize / self.side].chunk_by(|a, b| a.is_none() == b.is_none()) {
            let end = self.tile_width.min(x + cells.len() * self.side);
            if cells[0].is_none() {
                spans.push((x as i64, end as i64));
            }
            x = end;
        }
        spans
    }
}

fn describe<V: PartialEq>(cells: &[Option<V>]) -> i64 {
    match cells.first() {
        None => 0,
        Some(first) if cells.iter().any(|cell| cell != first) => 2,
        Some(Some(_)) => 1,
        Some(None) => 3,
    }
}

#[derive(Default)]
pub struct Breaks {
    this_row: i64,
    row_above: i64,
}

impl Breaks {
    pub fn next_row(&mut self) {
        self.row_above = std::mem::take(&mut self.this_row);
    }

    pub fn count_one(&mut self) {
        self.this_row += 1;
    }

    pub fn capped(&self) -> i64 {
        (self.this_row + self.row_above).min(2)
    }
}
