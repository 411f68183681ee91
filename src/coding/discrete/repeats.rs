//! What the tile has shown before: which value followed a small neighbourhood, and where a large one last stood.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u32x8;

use super::canvas::{Before, Canvas, MARGIN, matching};

/// The eight pixels to the left of the one being coded (`?`), and eight of each of three rows above. The digits are
/// their bits in the bytes of [`Around::matching`].
///
/// ```text
///      01234567
///      01234567
///      01234567
/// 01234567?
/// ```
#[derive(Clone, Copy)]
pub(super) struct Around<S: Simd>(pub [u32x8<S>; 4]);

/// The bits of the nearest `count` pixels to the left.
pub(super) const fn leftwards(count: u32) -> u8 {
    u8::MAX << (8 - count)
}

/// The bits of an odd number of pixels in a row above, with the one straight above in their middle.
pub(super) const fn centred(count: u32) -> u8 {
    (u8::MAX >> (8 - count)) << (3 - count / 2)
}

/// West, north-west, north and north-east, from the lowest bit, out of the first two rows of an [`Around`].
#[inline(always)]
pub(super) fn nearest_four(left: u8, above: u8) -> u8 {
    left >> 7 | (above & centred(3)) >> 1
}

/// Six pixels above, from two to the left on, and then the two to the left.
#[inline(always)]
pub(super) fn nearest_eight(left: u8, above: u8) -> u8 {
    left & leftwards(2) | (above & centred(7)) >> 1
}

/// Odd multipliers for the pixels of an [`Around`] that a hash takes in, and zero for the others.
type Template = [[u32; 8]; 4];

const fn template(rows: [u8; 4]) -> Template {
    let (mut template, mut i, mut multiplier) = ([[0; 8]; 4], 0, 0x9e37_79b1_u32);
    while i < 32 {
        multiplier = multiplier.wrapping_mul(0x2c92_77b5).rotate_left(15) | 1;
        template[i / 8][i % 8] = if rows[i / 8] >> (7 - i % 8) & 1 == 1 { multiplier } else { 0 };
        i += 1;
    }
    template
}

/// Pictures of the pixels that each hash takes in. The one being coded is after the first row, and under bit 4 of the rest.
pub(super) const TEMPLATES: [Template; GUESSES + 1] = [
    template([0b0000_0011, 0b0111_1100, 0b0011_1000, 0]),
    template([0b0000_0001, 0b0011_1000, 0, 0]),
    template([0b0000_0001, 0b0001_0000, 0, 0]),
    template([0b0000_0111, 0b1111_1110, 0b0111_1100, 0b0011_1000]),
];
/// The number of small neighbourhoods; the last template finds copies.
pub(super) const GUESSES: usize = 3;

impl<S: Simd> Around<S> {
    #[inline(always)]
    pub fn at(simd: S, before: Before<'_>) -> Self {
        Self([before.eight(simd, 0, 8), before.eight(simd, 1, 3), before.eight(simd, 2, 3), before.eight(simd, 3, 3)])
    }

    /// A bit for each pixel that has `key`.
    #[inline(always)]
    pub fn matching(&self, key: u32) -> [u8; 4] {
        [matching(self.0[0], key), matching(self.0[1], key), matching(self.0[2], key), matching(self.0[3], key)]
    }

    #[inline(always)]
    pub fn hash(&self, template: &Template) -> u32 {
        let simd = self.0[0].simd;
        let mut sums = u32x8::splat(simd, 0);
        for (keys, multipliers) in self.0.iter().zip(template) {
            if *multipliers != [0; 8] {
                sums += *keys * u32x8::load_array_ref(simd, multipliers);
            }
        }
        let sum = simd.reduce_sum_u32x8(sums);
        (sum ^ sum >> 15).wrapping_mul(0x85eb_ca6b)
    }

    /// How unlike another neighbourhood this is, from 0 to 31. The nearest pixels count twice.
    #[inline(always)]
    fn difference(&self, other: &Self) -> u32 {
        let mut differing = 0;
        for (ours, theirs) in self.0.iter().zip(other.0) {
            differing = differing << 8 | !ours.simd_eq(theirs).to_bitmask() as u32 & 0xff;
        }
        const COUNTED: u32 = u32::from_be_bytes([leftwards(5), u8::MAX, centred(7), centred(5)]);
        const NEAREST: u32 = u32::from_be_bytes([leftwards(2), centred(3), centred(1), 0]);
        ((differing & COUNTED).count_ones() + (differing & NEAREST).count_ones()).min(UNLIKE)
    }
}

/// The value that last followed a neighbourhood.
#[derive(Clone, Copy, Default)]
pub(super) struct Guess {
    pub key: u32,
    check: u16,
    /// How many times running it was right, plus one; zero if there is no guess.
    pub trust: u8,
}

pub(super) struct Guesses(Vec<Guess>);

impl Guesses {
    pub fn new(slots: u32) -> Self {
        Self(vec![Guess::default(); slots.max(1) as usize])
    }

    #[inline(always)]
    pub fn get(&self, hash: u32) -> Guess {
        let guess = self.0[slot(hash, self.0.len())];
        Guess { trust: if guess.check == hash as u16 { guess.trust } else { 0 }, ..guess }
    }

    #[inline(always)]
    pub fn update(&mut self, hash: u32, guess: Guess, key: u32) {
        let trust = if guess.key == key { (guess.trust + 1).min(7) } else { 1 };
        let slot = slot(hash, self.0.len());
        self.0[slot] = Guess { key, check: hash as u16, trust };
    }
}

#[inline(always)]
fn slot(hash: u32, slots: usize) -> usize {
    ((u64::from(hash) * slots as u64) >> 32) as usize
}

/// The difference of a [`Source`] that is not worth having.
const UNLIKE: u32 = 31;

/// An earlier place that the pixels here may be a copy of.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Source {
    /// How far back it is; zero if there is none.
    pub distance: u32,
    pub difference: u8,
    /// How many pixels running it has foretold.
    pub streak: u8,
}

impl Source {
    const NONE: Self = Self { distance: 0, difference: UNLIKE as u8, streak: 0 };
}

/// Follows repeated letters, icons and textures, from the pixel to the left and from the row above.
pub(super) struct Copies {
    /// The last place of each hash of a large neighbourhood.
    places: Vec<u32>,
    /// The source of the last pixel coded in each column.
    columns: Vec<Source>,
    latest: Source,
}

impl Copies {
    pub fn new(slots: u32, width: u32) -> Self {
        Self {
            places: vec![0; slots.max(1) as usize],
            columns: vec![Source::NONE; width as usize + MARGIN],
            latest: Source::NONE,
        }
    }

    /// The source whose neighbourhood is most like this one.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        canvas: &Canvas,
        around: &Around<S>,
        place: usize,
        x: u32,
        is_thorough: bool,
    ) -> Source {
        let slot = slot(around.hash(&TEMPLATES[GUESSES]), self.places.len());
        let last_seen = std::mem::replace(&mut self.places[slot], place as u32);
        let hashed = Source { distance: place as u32 - last_seen, ..Source::NONE };
        let mut best = Source::NONE;
        let sources = if is_thorough {
            &[self.latest, self.columns[x as usize], self.columns[x as usize + 1], hashed][..]
        } else {
            &[self.for_run(x), hashed]
        };
        for &source in sources {
            if source.distance != best.distance
                && (1..=place - canvas.place(0, 0)).contains(&(source.distance as usize))
            {
                let there = Around::at(around.0[0].simd, canvas.before(place - source.distance as usize));
                let difference = around.difference(&there) as u8;
                if difference < best.difference {
                    best = Source { difference, ..source };
                }
                if difference == 0 {
                    break;
                }
            }
        }
        best
    }

    #[inline(always)]
    pub fn update(&mut self, x: u32, source: Source, was_right: bool) {
        self.latest = Source { streak: if was_right { source.streak.saturating_add(1) } else { 0 }, ..source };
        self.columns[x as usize] = self.latest;
    }

    /// Notes that a source was right in all of some columns.
    #[inline(always)]
    pub fn extend(&mut self, columns: Range<u32>, source: Source) {
        if !columns.is_empty() {
            self.latest = Source { streak: source.streak.saturating_add(columns.len() as u8), ..source };
            self.columns[columns.start as usize..columns.end as usize].fill(self.latest);
        }
    }

    /// Whether the pixel above followed this source too.
    #[inline(always)]
    pub fn is_above(&self, x: u32, source: Source) -> bool {
        self.columns[x as usize].distance == source.distance
    }

    /// The source for a run: that of the column above where it ends, if that has done well, or else the latest.
    #[inline(always)]
    pub fn for_run(&self, end_column: u32) -> Source {
        let ahead = self.columns[end_column as usize];
        if ahead.streak > self.latest.streak { ahead } else { self.latest }
    }

    #[inline(always)]
    pub fn follow(&mut self, source: Source) {
        self.latest = source;
    }
}
