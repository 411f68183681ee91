//! The encoder's search for the class that a shape belongs to. Its work for one shape is bounded, however many there are.

use rustc_hash::FxHashMap;

use super::class::Class;
use super::shape::{MARGIN, Row, Shape, first_pixels, moved};
use crate::geometry::Size;

/// The classes of one size that are tried, the latest to be used first.
const MOST_OF_A_SIZE: usize = 48;
/// So many of them, those with the nearest sketches, are compared pixel by pixel.
const FINALISTS: usize = 8;

/// What is quick to compare of a shape.
#[derive(Clone, Copy)]
struct Sketch {
    /// The ink in each of 4 x 4 zones of the bounding box, in 255ths of a zone.
    zones: [u8; 16],
    /// The centre of mass, in 16ths of a pixel.
    centre: [i32; 2],
}

impl Sketch {
    #[inline(always)]
    fn of(shape: &Shape) -> Self {
        /// The columns whose number has each bit.
        const COLUMN_BITS: [Row; 7] = {
            let (mut masks, mut bit) = ([0; _], 0);
            while bit < 7 {
                masks[bit] = Row::MAX / ((1 << (1 << bit)) + 1);
                bit += 1;
            }
            masks
        };
        let size = shape.size();
        let edges: [Row; 5] = std::array::from_fn(|i| first_pixels((i as u32 * size.width + 2) / 4));
        let (mut zones, mut area, mut moments) = ([0; 16], 0, [0; 2]);
        for (y, row) in (0..).zip(&shape.rows) {
            for i in 0..4 {
                zones[(4 * y / size.height) as usize * 4 + i] += (row & edges[i + 1] & !edges[i]).count_ones();
            }
            for (bit, columns) in COLUMN_BITS.iter().enumerate() {
                moments[0] += (row & columns).count_ones() << bit;
            }
            (area, moments[1]) = (area + row.count_ones(), moments[1] + y * row.count_ones());
        }
        Self {
            zones: zones.map(|ink| (ink * 16 * 255 / size.area() as u32).min(255) as u8),
            centre: moments.map(|moment| (16 * moment / area.max(1)) as i32),
        }
    }
}

struct Candidate {
    class: Class,
    /// For each row of the frame: what a sixth, a half and five sixths of the members have.
    rows: Vec<[Row; 3]>,
    /// The sum of the members' centres, in the frame.
    centres: [i32; 2],
    uses: u32,
}

impl Candidate {
    #[inline(always)]
    fn refresh(&mut self) {
        let members = u32::from(self.class.members);
        let [few, half, most] =
            [members / 6 + 1, members / 2 + 1, members - members / 6].map(|least| self.class.common(least as u8));
        self.rows.clear();
        self.rows.extend(few.zip(half).zip(most).map(|((few, half), most)| [few, half, most]));
    }

    /// About the bits that a shape takes with its corner at `[x, y]` of the frame, in no fixed unit.
    #[inline(always)]
    fn distance(&self, shape: &Shape, [x, y]: [i32; 2], enough: u32) -> u32 {
        let (mut distance, mut above) = (0, 0);
        for line in y.min(0)..(self.rows.len() as i32).max(y + shape.rows.len() as i32) {
            let own = shape.rows.get((line - y) as usize).map_or(0, |&row| moved(row, x));
            let [few, half, most] = self.rows.get(line as usize).copied().unwrap_or_default();
            let (wrong, surprising) = (own ^ half, own & !few | most & !own);
            // Errors that lie side by side both ways are another shape, and not a ragged outline.
            let thick = wrong & above & (wrong & above) >> 1;
            distance += wrong.count_ones() + surprising.count_ones() + 8 * thick.count_ones();
            above = wrong;
            if distance >= enough {
                break;
            }
        }
        distance
    }
}

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub class: u32,
    /// The class's frame and where the shape's corner lies in it, if the frame holds the shape.
    pub fit: Option<(Size, [u32; 2])>,
    /// The distance, in 64ths of the shape's perimeter. One of 64 or more is no match.
    pub unlikeness: u32,
}

#[derive(Default)]
pub(super) struct Matcher {
    candidates: Vec<Candidate>,
    /// The classes by the size of their first members, in [`Matcher::cell`]s.
    by_size: FxHashMap<[u32; 2], Vec<(u32, [u8; 16])>>,
}

impl Matcher {
    /// Sizes are told apart less finely as they grow.
    fn cell(size: Size) -> [u32; 2] {
        [size.width, size.height].map(|side| if side < 48 { side / 2 } else { 12 + side / 4 })
    }

    #[inline(always)]
    pub fn best(&self, shape: &Shape) -> Option<Match> {
        let (size, sketch, [across, down]) = (shape.size(), Sketch::of(shape), Self::cell(shape.size()));
        let mut finalists = [(u32::MAX, 0); FINALISTS];
        for cell in
            [0, 1, 2, 3, 4, 5, 6, 7, 8].map(|i| [(across + i % 3).wrapping_sub(1), (down + i / 3).wrapping_sub(1)])
        {
            for (class, zones) in self.by_size.get(&cell).into_iter().flatten() {
                let apart: u32 = zones.iter().zip(sketch.zones).map(|(&a, b)| u32::from(a.abs_diff(b))).sum();
                let apart = apart - apart * self.candidates[*class as usize].uses.ilog2().min(4) / 8;
                if apart < finalists[FINALISTS - 1].0 {
                    let place = finalists.partition_point(|&(other, _)| other <= apart);
                    finalists[place..].rotate_right(1);
                    finalists[place] = (apart, *class);
                }
            }
        }
        let perimeter = shape.perimeter();
        let mut best = None::<(u32, u32, u32, [i32; 2])>;
        for (_, class) in finalists.into_iter().filter(|&(apart, _)| apart < u32::MAX) {
            let candidate = &self.candidates[class as usize];
            let members = i32::from(candidate.class.members);
            let exact = [0, 1].map(|axis| candidate.centres[axis] / members - sketch.centre[axis]);
            // A class of many is named in fewer bits.
            let rarity = 8 - candidate.uses.ilog2().min(8);
            // A centre near the middle of two pixels is tried at both.
            let [xs, ys] = exact.map(|exact| (exact + 4) >> 4..=(exact + 12) >> 4);
            for y in ys {
                for x in xs.clone() {
                    let enough = best.map_or(perimeter + rarity, |(cost, ..)| cost);
                    let distance = candidate.distance(shape, [x, y], enough.saturating_sub(rarity));
                    if distance + rarity < enough {
                        best = Some((distance + rarity, distance, class, [x, y]));
                    }
                }
            }
        }
        let (_, distance, class, [x, y]) = best?;
        let frame = self.candidates[class as usize].class.size;
        let fits = x >= 0 && y >= 0 && x as u32 + size.width <= frame.width && y as u32 + size.height <= frame.height;
        Some(Match { class, fit: fits.then_some((frame, [x as u32, y as u32])), unlikeness: 64 * distance / perimeter })
    }

    /// Starts the next class.
    #[inline(always)]
    pub fn found(&mut self, first: &Shape) {
        let sketch = Sketch::of(first);
        let centres = sketch.centre.map(|centre| centre + 16 * MARGIN as i32);
        let mut candidate = Candidate { class: Class::founded(first), rows: Vec::new(), centres, uses: 1 };
        candidate.refresh();
        let listed = self.by_size.entry(Self::cell(first.size())).or_default();
        listed.truncate(MOST_OF_A_SIZE - 1);
        listed.insert(0, (self.candidates.len() as u32, sketch.zones));
        self.candidates.push(candidate);
    }

    /// Counts in a member, given in its bounding box and in the class's frame.
    #[inline(always)]
    pub fn join(&mut self, class: u32, member: &Shape, corner: [u32; 2], framed: &Shape) {
        let (candidate, sketch) = (&mut self.candidates[class as usize], Sketch::of(member));
        candidate.uses += 1;
        // By then the mean is as good as it will get.
        if candidate.class.members < 64 {
            candidate.centres =
                [0, 1].map(|axis| candidate.centres[axis] + sketch.centre[axis] + 16 * corner[axis] as i32);
            candidate.class.add(framed);
            if candidate.uses < 8 || candidate.uses % 8 == 0 {
                candidate.refresh();
            }
        }
        let first = Size::new(framed.width - 2 * MARGIN, framed.size().height - 2 * MARGIN);
        let listed = self.by_size.entry(Self::cell(first)).or_default();
        if let Some(place) = listed.iter().position(|&(other, _)| other == class) {
            listed[..=place].rotate_right(1);
            let weight = candidate.uses.min(8) as i32;
            for (mean, own) in listed[0].1.iter_mut().zip(sketch.zones) {
                *mean = (i32::from(*mean) + (i32::from(own) - i32::from(*mean)) / weight) as u8;
            }
        }
    }
}
