//! A class of glyphs that look alike, and its mean as the pixel model sees it.

use super::shape::{MARGIN, MOST_HEIGHT, Row, Shape, first_pixels, narrowed, widened};
use crate::geometry::Size;

pub(super) const TOP_LEVEL: u8 = 31;

/// For each number of members, the level of each sum. Levels are closer together near none and near all.
static LEVELS: [[u8; 256]; 256] = {
    let (mut table, mut members) = ([[0; _]; _], 1usize);
    while members < 256 {
        let mut sum = 0;
        while 2 * sum <= members {
            let level = (512 * sum / members).isqrt() as u8;
            table[members][members - sum] = TOP_LEVEL - level;
            table[members][sum] = level;
            sum += 1;
        }
        members += 1;
    }
    table
};

pub(super) struct Class {
    /// The frame of every member.
    pub size: Size,
    /// A class stops learning once this is full.
    pub members: u8,
    /// For each pixel of the frame, how many members have it set.
    sums: Vec<u8>,
}

impl Class {
    /// The class of one glyph, whose frame gains a margin.
    pub fn founded(first: &Shape) -> Self {
        let size = Size::new(first.width + 2 * MARGIN, first.size().height + 2 * MARGIN);
        let mut class = Self { size, members: 0, sums: vec![0; size.area() as usize] };
        class.add(&first.framed(size, [MARGIN; 2]));
        class
    }

    /// Counts in a member, which has the class's frame.
    #[inline(always)]
    pub fn add(&mut self, member: &Shape) {
        let Some(members) = self.members.checked_add(1) else { return };
        self.members = members;
        for (sums, &row) in self.sums.chunks_exact_mut(self.size.width as usize).zip(&member.rows) {
            for (sums, word) in sums.chunks_mut(64).zip([(row >> 64) as u64, row as u64]) {
                sums.iter_mut().enumerate().for_each(|(x, sum)| *sum += (word << x >> 63) as u8);
            }
        }
    }

    /// The pixels that at least `least` members have.
    #[inline(always)]
    pub fn common(&self, least: u8) -> impl Iterator<Item = Row> {
        self.sums.chunks_exact(self.size.width as usize).map(move |sums| pack(sums, least))
    }
}

/// The row of the bytes that are at least `least`.
#[inline(always)]
fn pack(bytes: &[u8], least: u8) -> Row {
    let mut flags = [0; Row::BITS as usize];
    flags.iter_mut().zip(bytes).for_each(|(flag, &byte)| *flag = u8::from(byte >= least));
    let mut row = [0; 16];
    for (byte, &flags) in row.iter_mut().zip(flags.as_chunks().0).take(bytes.len().div_ceil(8)) {
        // The product lines up the eight flags in its top byte.
        *byte = (u64::from_le_bytes(flags).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8;
    }
    Row::from_be_bytes(row)
}

/// The mean of a class, centred on a glyph's frame and cut to it. Rows and columns count from [`Reference::BORDER`]
/// outside the frame, where all is clear.
pub(super) struct Reference {
    pub levels: Vec<[u8; 128]>,
    /// The pixels of the upper half of the levels.
    pub ink: Vec<Row>,
    /// The pixels that are all but sure to be clear, and set, along with their four neighbours.
    pub sure: [Vec<Row>; 2],
}

impl Reference {
    pub const BORDER: usize = 2;
    /// The levels this near to either end count as sure.
    const SURE_LEVELS: u8 = 7;

    pub fn new() -> Self {
        let rows = MOST_HEIGHT as usize + 2 * Self::BORDER;
        Self { levels: vec![[0; _]; rows], ink: vec![0; rows], sure: [vec![0; rows], vec![0; rows]] }
    }

    #[inline(always)]
    pub fn load(&mut self, class: &Class, frame: Size) {
        let (width, height) = (frame.width as usize, frame.height as usize);
        let [left, top] = [(class.size.width, frame.width), (class.size.height, frame.height)]
            .map(|(own, other)| (own as isize - other as isize) >> 1);
        let (table, [clear, set]) = (&LEVELS[usize::from(class.members)], &mut self.sure);
        for y in 0..height + 2 * Self::BORDER {
            self.levels[y] = [0; _];
            let levels = &mut self.levels[y][Self::BORDER..][..width];
            let own_row = y.checked_sub(Self::BORDER).filter(|&y| y < height).and_then(|y| y.checked_add_signed(top));
            if let Some(sums) = own_row.and_then(|y| class.sums.chunks_exact(class.size.width as usize).nth(y)) {
                let pairs = levels[(-left).max(0) as usize..].iter_mut().zip(&sums[left.max(0) as usize..]);
                pairs.for_each(|(level, &sum)| *level = table[usize::from(sum)]);
            }
            self.ink[y] = pack(levels, TOP_LEVEL / 2 + 1);
            clear[y] = !pack(levels, Self::SURE_LEVELS + 1);
            set[y] = pack(levels, TOP_LEVEL - Self::SURE_LEVELS);
        }
        let mut above = [Row::MAX, 0];
        for y in Self::BORDER..height + Self::BORDER {
            let across = [!widened(!clear[y]) & first_pixels(frame.width), narrowed(set[y])];
            let sure = [across[0] & above[0] & clear[y + 1], across[1] & above[1] & set[y + 1]];
            above = [clear[y], set[y]];
            [clear[y], set[y]] = sure;
        }
    }
}
