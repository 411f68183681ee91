//! Puts a page's shapes in lines of text, so that each one's place follows from the one before.

use super::shape::Placed;

/// A line that is being gathered from left to right.
struct Open {
    shapes: Vec<Placed>,
    right: i32,
    /// The rows that its recent letters cover, in 16ths.
    band: [i32; 2],
}

impl Open {
    /// How badly a shape would follow on, if it can.
    fn misfit(&self, shape: &Placed) -> Option<i32> {
        let [top, bottom] = self.band.map(|edge| edge / 16);
        let (height, own_height, gap) = (bottom - top, shape.bottom() - shape.y, shape.x - self.right);
        let overlap = bottom.min(shape.bottom()) - top.max(shape.y);
        // Dots and accents lie just outside the band.
        let is_level = 3 * overlap >= height.min(own_height) || (2 * own_height < height && 2 * overlap >= -height);
        let off_centre = (top + bottom - shape.y - shape.bottom()).abs();
        (is_level && gap <= 6 * height.max(own_height).max(16))
            .then(|| 4 * off_centre + 2 * (height - own_height).abs() + gap.max(0) / 2)
    }

    fn push(&mut self, shape: Placed) {
        let (own, height) = ([16 * shape.y, 16 * shape.bottom()], self.band[1] - self.band[0]);
        // A line that began with a speck takes the band of its first letter, and specks do not move it.
        let quarters = match own[1] - own[0] {
            own_height if own_height > 2 * height => 4,
            own_height => i32::from(2 * own_height >= height),
        };
        self.band = [0, 1].map(|edge| self.band[edge] + (own[edge] - self.band[edge]) * quarters / 4);
        self.right = self.right.max(shape.right());
        self.shapes.push(shape);
    }
}

/// The lines of a page of this height, from the top down.
pub(super) fn gather(mut shapes: Vec<Placed>, height: u32) -> Vec<Vec<Placed>> {
    const CELL_ROWS: i32 = 4;
    const REACH: i32 = 12;
    shapes.sort_by_key(|shape| (shape.x, shape.y));
    // For every few rows, the line that last had a shape there.
    let mut latest = vec![None::<usize>; (height as i32 / CELL_ROWS + 1) as usize];
    let mut lines = Vec::<Open>::new();
    for shape in shapes {
        let cells = |reach: i32| {
            ((shape.y - reach).max(0) / CELL_ROWS) as usize
                ..=((shape.bottom() - 1 + reach).min(height as i32) / CELL_ROWS) as usize
        };
        let fits = latest[cells(REACH)].iter().flatten().filter_map(|&line| Some((lines[line].misfit(&shape)?, line)));
        let line = fits.min().map_or(lines.len(), |(_, line)| line);
        if line == lines.len() {
            lines.push(Open { shapes: Vec::new(), right: 0, band: [0; 2] });
        }
        latest[cells(0)].fill(Some(line));
        lines[line].push(shape);
    }
    let mut lines = Vec::from_iter(lines.into_iter().map(|line| line.shapes));
    lines.sort_by_cached_key(|line| (baseline(line), line[0].x));
    lines
}

/// The row that most of a line's first letters stand on.
pub(super) fn baseline(line: &[Placed]) -> i32 {
    let first = &line[..line.len().min(12)];
    let support = |row: i32| {
        first
            .iter()
            .map(|shape| (3 - (shape.bottom() - row).abs()).max(0) * shape.shape.rows.len().isqrt() as i32)
            .sum::<i32>()
    };
    first.iter().map(Placed::bottom).max_by_key(|&row| support(row)).unwrap_or(0)
}
