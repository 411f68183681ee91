//! The last few rows of something, with a margin at each side so that a neighbourhood needs no test for the edge.

/// The tree stops at blocks of this size.
pub(in crate::coding) const BLOCK_LOG2: u32 = 5;
pub(super) const BLOCK_SIDE: usize = 1 << BLOCK_LOG2;
/// How many samples are worked on in one vector.
pub(super) const COLUMNS: usize = 16;
pub(super) const MARGIN: usize = 4;

/// The row being coded comes first, then those above it.
pub(super) struct Rows(pub Vec<Vec<i32>>);

/// The length of a row with its margins, in whole blocks.
pub(super) fn padded(width: usize) -> usize {
    width.next_multiple_of(BLOCK_SIDE) + 2 * MARGIN
}

/// The columns around `x`, which is at [`MARGIN`].
#[inline(always)]
pub(super) fn around(row: &[i32], x: usize) -> &[i32; 2 * MARGIN + 1] {
    row[x..x + 2 * MARGIN + 1].first_chunk().unwrap_or(&[0; _])
}

impl Rows {
    pub fn new(count: usize, width: usize) -> Self {
        Self(vec![vec![0; padded(width)]; count])
    }

    /// Starts a row, whose contents are stale. Left of the tile, the sample above stands in.
    pub fn advance(&mut self) {
        self.0.rotate_right(1);
        let above = self.0[1][MARGIN];
        self.0[0][..MARGIN].fill(above);
    }

    /// Ends a row. Its last sample repeats to the right, and the tile's first row upwards.
    pub fn extend_edges(&mut self, y: usize, width: usize) {
        let [row, above @ ..] = &mut self.0[..] else { return };
        let (first, last) = (row[MARGIN], row[MARGIN + width - 1]);
        row[MARGIN + width..].fill(last);
        if y == 0 {
            row[..MARGIN].fill(first);
            above.iter_mut().take(MARGIN).for_each(|above| above.copy_from_slice(row));
        }
    }
}
