//! Many pixels in one decision: a run of one value, or a stretch of a copy.

use fearless_simd::Simd;

use super::Rows;
use crate::coding::discrete::canvas::{STRIDE, matching};
use crate::coding::discrete::counters::{
    BREAK_COUNTERS, COPIED_BREAK_COUNTERS, FOLLOW_BREAK_COUNTERS, FOLLOW_CLASSES, FOLLOW_COUNTERS, LENGTH_CLASSES,
    RUN_COUNTERS,
};
use crate::coding::discrete::profile::Profile;
use crate::coding::discrete::repeats::{Source, leftwards};
use crate::coding::model::{Coder, Counters};

/// A copy is followed once it has been right this often, and for this many pixels before a run gets its turn.
const LEAST_STREAK: u8 = 6;
const MOST_FOLLOWED: u32 = 16;

/// Where a run lies. Each kind breaks at its own rate, and so has its own counters.
#[derive(Clone, Copy)]
pub(super) enum RunKind {
    FirstRow,
    ToEdgeAbove,
    ToEndOfSpan,
    /// The row above is flat too, but of another value.
    AlongEdge,
}

/// What the copy says of a run.
enum Foretold {
    Nothing,
    Whole,
    SurelyWhole,
    /// It foretold a break, which was not there.
    WrongBreak,
}

impl<M: Profile, S: Simd> Rows<'_, M, S> {
    /// How far right the row above must stay flat for a pixel to be part of a run.
    const AHEAD: u32 = if M::IS_RICH { 4 } else { 2 };

    /// The lean model's short cut: where a copy has been right, and the row above it matches, one decision says whether
    /// it is right all along that stretch.
    ///
    /// Gives the number of pixels copied, and the value that the next one turned out not to have.
    #[inline(always)]
    pub(super) fn follow_copy<C: Coder>(
        &mut self,
        coder: &mut C,
        counters: &mut Counters,
        x: u32,
        place: usize,
        end: u32,
    ) -> (u32, Option<u32>) {
        let (source, canvas) = (self.copies.for_run(x), &mut *self.canvas);
        let distance = source.distance as usize;
        if source.streak < LEAST_STREAK || distance > place - canvas.place(0, 0) {
            return (0, None);
        }
        // Bit 0 is two columns to the left.
        let above = canvas.differences::<S, 3>(self.simd, place - STRIDE - 2, distance);
        let length = (above >> 1 | above >> 2 | above >> 3).trailing_zeros().min(MOST_FOLLOWED).min(end - x);
        if length == 0 || canvas.keys[place - 1] != canvas.keys[place - 1 - distance] {
            return (0, None);
        }
        let above_2 = canvas.differences::<S, 3>(self.simd, place - 2 * STRIDE - 2, distance);
        let doubt = usize::from(above & 1 != 0) + 2 * usize::from(above_2 & ((4 << length) - 2) != 0);
        let trust = (usize::from(source.streak) + 1).ilog2().saturating_sub(1) as usize / 2;
        let class = (length - 1).checked_ilog2().map_or(0, |log| log as usize + 1);
        let context = ((4 * trust + doubt) * FOLLOW_CLASSES + class) * 2 + usize::from(self.copies.is_above(x, source));
        let (first, west, north) = (canvas.keys[place - distance], canvas.keys[place - 1], canvas.keys[place - STRIDE]);
        let context = 4 * context + 2 * usize::from(first == west) + usize::from(first == north);

        let mut kept =
            if C::DECODES { 0 } else { canvas.differences::<S, 2>(self.simd, place, distance).trailing_zeros() };
        kept = match counters.code(coder, FOLLOW_COUNTERS + context, kept < length) {
            false => length,
            true => {
                let last = length - 1;
                last - counters.code_number(
                    coder,
                    FOLLOW_BREAK_COUNTERS + (2 * class + doubt / 2) * FOLLOW_CLASSES,
                    last,
                    last - kept,
                )
            }
        };
        if C::DECODES {
            canvas.copy(self.simd, place, distance, kept);
        }
        self.copies.extend(x..x + kept, source);
        self.was_literal[x as usize + 1..][..kept as usize].fill(false);
        (kept, (kept < length).then(|| canvas.keys[place + kept as usize - distance]))
    }

    /// The length and kind of the run that starts here, if the pixels to the left and those above are flat.
    #[inline(always)]
    pub(super) fn run_at(&self, x: u32, y: u32, end: u32) -> Option<(u32, RunKind)> {
        if y == 0 {
            return (x > 0).then_some((end - x, RunKind::FirstRow));
        }
        let (canvas, place) = (&*self.canvas, self.canvas.place(x, y));
        let before = canvas.before(place);
        let (west, north) = (before.key(0, 1), before.key(1, 0));
        let (left, above) =
            (matching(before.eight(self.simd, 0, 8), west), matching(before.eight(self.simd, 1, 3), north));
        // Along an edge there is more to foretell, so only a long one counts.
        let (is_flat, ahead) = if west == north {
            (left >= leftwards(2) && (above >> 1).trailing_ones() >= 3 + Self::AHEAD, Self::AHEAD)
        } else {
            (left & above == u8::MAX && matching(before.eight(self.simd, 0, 16), west) == u8::MAX, 4)
        };
        if !is_flat {
            return None;
        }
        let length = canvas.run_length(self.simd, place - STRIDE + ahead as usize, end - x, north);
        let flat_kind = if x + length == end { RunKind::ToEndOfSpan } else { RunKind::ToEdgeAbove };
        Some((length, if west == north { flat_kind } else { RunKind::AlongEdge }))
    }

    /// Codes how many of a run's pixels keep the value west of it.
    #[inline(always)]
    pub(super) fn code_run<C: Coder>(
        &mut self,
        coder: &mut C,
        counters: &mut Counters,
        x: u32,
        place: usize,
        length: u32,
        kind: RunKind,
    ) -> u32 {
        let key = self.canvas.keys[place - 1];
        let kept = if C::DECODES { 0 } else { self.canvas.run_length(self.simd, place, length, key) };
        let source = self.copies.for_run(x + length + Self::AHEAD);
        let trust = (u32::from(source.streak) + 1).ilog2().div_ceil(2) as usize;
        let mut foretold = Foretold::Nothing;
        if trust > 0 && source.distance as usize <= place - self.canvas.place(0, 0) {
            let reach = length.min(source.distance);
            let copied = self.canvas.run_length(self.simd, place - source.distance as usize, reach, key);
            if copied == reach {
                foretold = if trust > 2 { Foretold::SurelyWhole } else { Foretold::Whole };
            } else {
                let context = (2 * self.kind as usize + usize::from(length - copied <= 8)) * 5 + trust;
                if counters.code(coder, COPIED_BREAK_COUNTERS + context, kept == copied) {
                    self.copies.follow(source);
                    return copied;
                }
                self.copies.follow(Source { streak: 0, ..source });
                foretold = Foretold::WrongBreak;
            }
        }
        let class = (4 * self.kind as usize + kind as usize) * LENGTH_CLASSES + length.ilog2() as usize;
        let context = (self.breaks[0] + self.breaks[1]).min(2) as usize * 4 + foretold as usize;
        if !counters.code(coder, RUN_COUNTERS + class * 12 + context, kept < length) {
            return length;
        }
        self.breaks[0] += 1;
        let last = length - 1;
        last - counters.code_number(coder, BREAK_COUNTERS + class * LENGTH_CLASSES, last, last - kept)
    }
}
