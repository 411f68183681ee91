//! Where the next glyph of a line is expected, and the coding of where it is.
//!
//! Heights are estimated in 16ths of a pixel. A glyph is coded against the whole part, and the rest is its context.

use fearless_simd::Simd;

use super::numbers::{Field, Numbers, mix};
use crate::coding::model::Coder;

/// Only a damaged stream strays this far from the page.
const FURTHEST: i32 = 1 << 20;
/// In 16ths, how far off a glyph may be and still stand on the baseline.
const NEAR: i32 = 56;

/// How the glyphs of a class stand on a line.
#[derive(Clone, Copy, Default)]
struct Stance {
    /// How far they reach under the baseline, in 16ths.
    drop: i32,
    /// How many of them have had a say.
    count: i32,
    /// How many more of them have lately been near `drop` than far from it.
    support: u32,
}

/// A glyph's box, less the margin of a member.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub left: i32,
    pub bottom: i32,
    pub width: i32,
    pub height: u32,
}

#[derive(Default)]
pub(super) struct Pen {
    /// The left edge and the baseline that the line started with.
    start: [i32; 2],
    /// The right edge of the last glyph, and its class if it joined or founded one.
    pub x: i32,
    last: Option<u32>,
    /// How many glyphs the line has so far.
    pub glyphs: u32,
    /// In 16ths.
    baseline: i32,
    /// The last of each number.
    last_gap: i32,
    last_rise: i32,
    last_step: i32,
    /// That of each class, and that of the last glyph that was no member.
    stances: Vec<Stance>,
    latest: Stance,
}

impl Pen {
    /// Codes the left edge of a line's first glyph, and the line's baseline.
    #[inline(always)]
    pub fn start_line<S: Simd>(&mut self, coder: &mut impl Coder, numbers: &mut Numbers<S>, [x, baseline]: [i32; 2]) {
        let length = (self.glyphs + 1).ilog2();
        let contexts = [self.last_step as u32, length, (self.start[0] >> 7) as u32, 0];
        let step = numbers.code_signed(coder, Field::LineDown, contexts, baseline - self.start[1]);
        let contexts = [
            (self.start[0] >> 2) as u32,
            (self.start[0] >> 6) as u32,
            mix(length, (step.unsigned_abs() + 1).ilog2()),
            0,
        ];
        let indent = numbers.code_signed(coder, Field::LineLeft, contexts, x - self.start[0]);
        self.start = [self.start[0] + indent, self.start[1] + step].map(|place| place.clamp(-FURTHEST, FURTHEST));
        (self.x, self.baseline, self.last_step) = (self.start[0], 16 * self.start[1], step);
        (self.glyphs, self.last, self.last_gap, self.last_rise) = (0, None, 0, 0);
    }

    /// Codes the left edge and the bottom of a glyph that is coded against `class`.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        coder: &mut impl Coder,
        numbers: &mut Numbers<S>,
        class: Option<u32>,
        is_member: bool,
        mut seat: Seat,
    ) -> Seat {
        let mut own = class.map_or(Stance::default(), |class| self.stances[class as usize]);
        let [own_name, last_name] = [class, self.last].map(|class| class.map_or(0, |class| class + 1));
        let [gap_field, rise_field] =
            if is_member { [Field::Gap, Field::Rise] } else { [Field::OtherGap, Field::OtherRise] };
        if self.glyphs > 0 {
            let contexts = [own_name, last_name, mix(own_name, last_name), (self.last_gap.clamp(0, 32) / 4) as u32];
            self.last_gap = numbers.code_signed(coder, gap_field, contexts, seat.left - self.x);
            self.x = (self.x + self.last_gap).clamp(-FURTHEST, FURTHEST);
        }
        seat.left = self.x;

        let expected = self.baseline + own.drop + 8;
        let (fraction, trust) = (expected as u32 & 14, (own.count as u32 + 1).ilog2().min(3));
        let contexts = [
            mix(own_name, fraction >> 3),
            fraction << 4 | trust << 2 | (own.support / 3),
            mix(self.last_rise.clamp(-3, 3) as u32, fraction >> 2),
            mix(seat.height, self.glyphs.min(1)),
        ];
        let rise = numbers.code_signed(coder, rise_field, contexts, seat.bottom - (expected >> 4));
        seat.bottom = ((expected >> 4) + rise).clamp(-FURTHEST, FURTHEST);
        let rise_error = 16 * seat.bottom - self.baseline - own.drop;

        match class.filter(|_| is_member) {
            Some(class) => {
                // A glyph that is raised says nothing of the usual place, unless the one before was raised alike.
                if rise_error.abs() <= NEAR {
                    self.baseline += (rise_error * (trust as i32 + 1)) >> 3;
                    own.drop += rise_error / (own.count + 1).min(16);
                    own.support = (own.support + 1).min(8);
                } else if own.support == 0 {
                    own.drop += rise_error;
                } else if (rise - self.last_rise).abs() <= 1 && self.last_rise.abs() > 1 {
                    self.baseline += rise_error;
                } else {
                    own.support -= 1;
                }
                self.stances[class as usize] = Stance { count: own.count + 1, ..own };
            }
            None => self.latest = Stance { drop: own.drop + rise_error, count: 1, support: 0 },
        }
        self.baseline = self.baseline.clamp(-FURTHEST, FURTHEST);
        (self.x, self.last, self.last_rise) = (self.x + seat.width, class.filter(|_| is_member), rise);
        self.glyphs += 1;
        seat
    }

    /// Notes that the last glyph starts the next class.
    pub fn found(&mut self) {
        self.last = Some(self.stances.len() as u32);
        self.stances.push(self.latest);
    }
}
