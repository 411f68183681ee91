//! The order of the questions: runs, then candidates, then recent values, then a literal.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u32x4;
use smallvec::SmallVec;

use super::Kind;
use super::candidate::{Candidates, Keys, Pixel, Rejected};
use super::canvas::{Canvas, MARGIN, STRIDE, matching};
use super::labels::{Label, Labels, NEIGHBOURS};
use super::literal::{Literals, Neighbours, Speller};
use super::profile::Profile;
use super::repeats::{Around, Copies, GUESSES, Guess, Guesses, Source, TEMPLATES};
use crate::coding::model::{Coder, Counters, Priors, TREE_COUNTERS};

// Where each kind of decision has its counters.
pub(super) const KIND_COUNTER: usize = TREE_COUNTERS;
const LEAF_COUNTERS: usize = KIND_COUNTER + 1;
const NEW_COUNTERS: usize = LEAF_COUNTERS + 2;
const RANK_COUNTERS: usize = NEW_COUNTERS + 2 * 9;
const COPIED_BREAK_COUNTERS: usize = RANK_COUNTERS + 9;
const FOLLOW_COUNTERS: usize = COPIED_BREAK_COUNTERS + 2 * 2 * 5;
const FOLLOW_BREAK_COUNTERS: usize = FOLLOW_COUNTERS + 4 * 4 * FOLLOW_CLASSES * 8;
const RUN_COUNTERS: usize = FOLLOW_BREAK_COUNTERS + 2 * FOLLOW_CLASSES * FOLLOW_CLASSES;
const BREAK_COUNTERS: usize = RUN_COUNTERS + RUN_KINDS * LENGTH_CLASSES * 3 * 4;
pub(super) const COUNTERS: usize = BREAK_COUNTERS + RUN_KINDS * LENGTH_CLASSES * LENGTH_CLASSES;

/// For each kind of tile: in the first row, up to an edge above, up to the end of a span, or along an edge above.
const RUN_KINDS: usize = 2 * 4;
/// The bit lengths of 1 to 1024.
const LENGTH_CLASSES: usize = 11;

/// A copy whose neighbourhood differs more than this is not worth a question.
const HALF_ALIKE: u8 = 16;

/// A copy is followed once it has been right this often, and for this many pixels before a run gets its turn.
const LEAST_STREAK: u8 = 6;
const MOST_FOLLOWED: u32 = 16;
/// Up to 1, 2, 4, 8 and 16 pixels.
const FOLLOW_CLASSES: usize = 5;

/// How many values that no neighbour had are remembered, and how many of those are tried as candidates.
const MOST_RECENT: usize = 256;
const RECENT_CANDIDATES: usize = 4;

pub(super) struct Rows<'a, M: Profile, S: Simd> {
    simd: S,
    kind: Kind,
    canvas: &'a mut Canvas,
    /// The lean model has one of these two, by the kind of tile; the rich one only the second.
    labels: Option<Labels<S>>,
    candidates: Option<Candidates<M, S>>,
    literals: Literals<S, M::Speller<S>>,
    guesses: Guesses,
    copies: Copies,
    /// The latest first.
    recent: Vec<u32>,
    /// For each column, from one left of the tile, whether its last pixel was a literal unlike its neighbours.
    was_literal: Vec<bool>,
    /// How many runs broke in this row, and in the one above.
    breaks: [u32; 2],
}

impl<'a, M: Profile, S: Simd> Rows<'a, M, S> {
    /// How far right the row above must stay flat for a pixel to be part of a run.
    const AHEAD: u32 = if M::IS_RICH { 4 } else { 2 };

    pub fn new(simd: S, priors: [&Priors; 3], kind: Kind, canvas: &'a mut Canvas) -> Self {
        let (size, format) = (canvas.size, canvas.codebook.format());
        // The pixels for each slot of a table, by the kind of tile. Labels make no guesses and few literals.
        let slots = |labels: u32, colours: u32| {
            let slots = 1024 + size.area() as u32 / if kind == Kind::Labels { labels } else { colours };
            if M::IS_RICH { 4 * slots } else { slots }
        };
        let is_plain = !M::IS_RICH && kind == Kind::Labels;
        Self {
            simd,
            kind,
            labels: is_plain.then(|| Labels::new(simd, priors[2])),
            candidates: (!is_plain)
                .then(|| Candidates::new(simd, priors[0], kind, slots(64, if M::IS_RICH { 8 } else { 32 }))),
            literals: Literals::new(simd, priors[1], format, slots(u32::MAX, 4)),
            guesses: Guesses::new(slots(u32::MAX, if M::IS_RICH { 8 } else { 16 })),
            copies: Copies::new(if is_plain { 0 } else { slots(64, 16) }, size.width),
            recent: Vec::new(),
            was_literal: vec![false; size.width as usize + MARGIN],
            breaks: [0; 2],
            canvas,
        }
    }

    /// `uniform` gives the spans of the row that a decoder has to fill in.
    #[inline(always)]
    pub fn start_row(&mut self, y: u32, uniform: impl Iterator<Item = (Range<u32>, u32)>) {
        self.breaks = [0, self.breaks[0]];
        self.canvas.start_row(y);
        for (columns, key) in uniform {
            let places = self.canvas.places(columns, y);
            self.canvas.keys[places].fill(key);
        }
    }

    pub fn end_row(&mut self, y: u32) {
        self.canvas.end_row(y);
    }

    pub fn finish(&self, coder: &mut impl Coder) {
        self.literals.speller.finish(coder);
    }

    pub fn code_leaf(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        [west, north]: [Option<u32>; 2],
        key: u32,
    ) -> u32 {
        for (i, nearby) in [west, north.filter(|_| north != west)].into_iter().enumerate() {
            if let Some(nearby) = nearby.filter(|&nearby| counters.code(coder, LEAF_COUNTERS + i, key == nearby)) {
                return nearby;
            }
        }
        self.code_alone(coder, counters, |recent| [west, north].contains(&Some(recent)), key)
    }

    /// Codes a key that has no neighbourhood: as one of the recent ones, or as a literal.
    fn code_alone(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        is_rejected: impl Fn(u32) -> bool,
        key: u32,
    ) -> u32 {
        let choices: SmallVec<[u32; 32]> = self.recent.iter().copied().filter(|&recent| !is_rejected(recent)).collect();
        let key = if is_recent(coder, counters, 1, &choices, key) {
            code_rank(coder, counters, &choices, key)
        } else {
            self.code_literal(coder, None, key)
        };
        self.remember(key)
    }

    /// Apart from the loop over pixels, which it would crowd out of the registers.
    #[inline(never)]
    fn code_literal(&mut self, coder: &mut impl Coder, neighbours: Option<Neighbours>, key: u32) -> u32 {
        self.simd.vectorize(
            #[inline(always)]
            || self.literals.code(coder, &mut self.canvas.codebook, neighbours, key),
        )
    }

    fn remember(&mut self, key: u32) -> u32 {
        self.recent.retain(|&recent| recent != key);
        self.recent.truncate(MOST_RECENT - 1);
        self.recent.insert(0, key);
        key
    }

    #[inline(always)]
    pub fn code_span<C: Coder>(
        &mut self,
        coder: &mut C,
        counters: &mut Counters,
        y: u32,
        Range { start: mut x, end }: Range<u32>,
    ) {
        while x < end {
            let place = self.canvas.place(x, y);
            let west = self.canvas.keys[place - 1];
            let mut rejected = None;
            if let Some((length, kind)) = self.run_at(x, y, end) {
                let kept = self.code_run(coder, counters, x, place, length, kind);
                if C::DECODES {
                    self.canvas.keys[place..][..kept as usize].fill(west);
                }
                x += kept;
                if kept == length {
                    continue;
                }
                rejected = Some(west);
            } else if !M::IS_RICH && self.kind == Kind::Colours {
                let (followed, refused) = self.follow_copy(coder, counters, x, place, end);
                x += followed;
                if followed > 0 && refused.is_none() {
                    continue;
                }
                rejected = refused;
            }
            let place = self.canvas.place(x, y);
            let key = self.canvas.keys[place];
            self.canvas.keys[place] = match y {
                0 if self.kind == Kind::Colours && x > 0 => self.code_literal(coder, Some([west; _]), key),
                0 => self.code_alone(coder, counters, |recent| rejected == Some(recent), key),
                _ if !M::IS_RICH && self.kind == Kind::Labels => self.code_label(coder, counters, place, rejected),
                _ => self.code_pixel(coder, counters, x, place, rejected),
            };
            x += 1;
        }
    }

    /// The lean model's short cut: where a copy has been right, and the row above it matches, one decision says whether
    /// it is right all along that stretch.
    ///
    /// Gives the number of pixels copied, and the value that the next one turned out not to have.
    #[inline(always)]
    fn follow_copy<C: Coder>(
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
    fn run_at(&self, x: u32, y: u32, end: u32) -> Option<(u32, usize)> {
        if y == 0 {
            return (x > 0).then_some((end - x, 0));
        }
        let (canvas, place) = (&*self.canvas, self.canvas.place(x, y));
        let before = canvas.before(place);
        let (west, north) = (before.key(0, 1), before.key(1, 0));
        let (left, above) =
            (matching(before.eight(self.simd, 0, 8), west), matching(before.eight(self.simd, 1, 3), north));
        // Along an edge there is more to foretell, so only a long one counts.
        let (is_flat, ahead) = if west == north {
            (left >= 0xc0 && (above >> 1).trailing_ones() >= 3 + Self::AHEAD, Self::AHEAD)
        } else {
            (left & above == u8::MAX && matching(before.eight(self.simd, 0, 16), west) == u8::MAX, 4)
        };
        if !is_flat {
            return None;
        }
        let length = canvas.run_length(self.simd, place - STRIDE + ahead as usize, end - x, north);
        Some((length, if west != north { 3 } else { 1 + usize::from(x + length == end) }))
    }

    /// Codes how many of a run's pixels keep the value west of it.
    #[inline(always)]
    fn code_run<C: Coder>(
        &mut self,
        coder: &mut C,
        counters: &mut Counters,
        x: u32,
        place: usize,
        length: u32,
        kind: usize,
    ) -> u32 {
        let key = self.canvas.keys[place - 1];
        let kept = if C::DECODES { 0 } else { self.canvas.run_length(self.simd, place, length, key) };
        let source = self.copies.for_run(x + length + Self::AHEAD);
        let trust = (u32::from(source.streak) + 1).ilog2().div_ceil(2) as usize;
        let mut foretold = 0;
        if trust > 0 && source.distance as usize <= place - self.canvas.place(0, 0) {
            let reach = length.min(source.distance);
            let copied = self.canvas.run_length(self.simd, place - source.distance as usize, reach, key);
            if copied == reach {
                foretold = 1 + usize::from(trust > 2);
            } else {
                let context = (2 * self.kind as usize + usize::from(length - copied <= 8)) * 5 + trust;
                if counters.code(coder, COPIED_BREAK_COUNTERS + context, kept == copied) {
                    self.copies.follow(source);
                    return copied;
                }
                self.copies.follow(Source { streak: 0, ..source });
                foretold = 3;
            }
        }
        let class = (4 * self.kind as usize + kind) * LENGTH_CLASSES + length.ilog2() as usize;
        let context = (self.breaks[0] + self.breaks[1]).min(2) as usize * 4 + foretold;
        if !counters.code(coder, RUN_COUNTERS + class * 12 + context, kept < length) {
            return length;
        }
        self.breaks[0] += 1;
        let last = length - 1;
        last - counters.code_number(coder, BREAK_COUNTERS + class * LENGTH_CLASSES, last, last - kept)
    }

    #[inline(always)]
    fn code_label(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        place: usize,
        rejected: Option<u32>,
    ) -> u32 {
        let (truth, before) = (self.canvas.keys[place], self.canvas.before(place));
        let Some(labels) = &mut self.labels else { return truth };
        let mut label = Label::new(Around::at(self.simd, before), before.key(0, 1), rejected);
        let key_of = |(row, place): (usize, usize)| before.key(row, if row == 0 { 8 } else { 3 } - place as isize);
        for neighbour in NEIGHBOURS {
            if !label.has_rejected(neighbour)
                && labels.ask(coder, &mut label, key_of(neighbour), key_of(neighbour) == truth)
            {
                return key_of(neighbour);
            }
        }
        let tried = NEIGHBOURS.map(key_of);
        let older: SmallVec<[u32; 32]> = self.recent.iter().copied().filter(|recent| !tried.contains(recent)).collect();
        if !is_recent(coder, counters, 0, &older, truth) {
            let key = self.code_literal(coder, None, truth);
            return self.remember(key);
        }
        let (first, rest) = older.split_at(RECENT_CANDIDATES.min(older.len() - 1));
        for &key in first {
            if labels.ask(coder, &mut label, key, key == truth) {
                return self.remember(key);
            }
        }
        self.remember(code_rank(coder, counters, rest, truth))
    }

    #[inline(always)]
    fn code_pixel(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        x: u32,
        place: usize,
        rejected: Option<u32>,
    ) -> u32 {
        let truth = self.canvas.keys[place];
        let mut pixel = self.survey(x, place);
        if let Some(key) = rejected {
            pixel.reject(key);
        }
        let [west, north, north_east, north_west] = pixel.nearest;
        let before = self.canvas.before(place);
        let (west_2, north_2, has_source) = (before.key(0, 2), before.key(2, 0), pixel.source.distance != 0);
        let [long, medium, short] = pixel.guesses;

        let mut choices = Keys::default();
        choices.push(
            pixel.copied,
            pixel.source.difference == 0 && (self.kind == Kind::Colours || pixel.source.streak > 16),
        );
        choices.push(long.key, long.trust > 0);
        choices.push(medium.key, medium.trust > 0);
        // Where the neighbours were all literals, as in a photograph, trying each of them only wastes time.
        if self.was_literal[x as usize..][..3] != [true; 3] {
            choices.push(west, true);
            choices.push(north, true);
            choices.push(north_east, M::IS_RICH);
            choices.push(north_west, M::IS_RICH);
            choices.push(
                pixel.copied,
                has_source && pixel.source.difference < if M::IS_RICH { HALF_ALIKE } else { HALF_ALIKE / 3 },
            );
            choices.push(short.key, short.trust > 0);
            for key in [before.key(1, -2), west_2, north_2] {
                choices.push(key, self.kind == Kind::Labels);
            }
        }
        let (mut next, mut has_recent) = (0, false);
        let mut older: SmallVec<[u32; 32]> = SmallVec::new();
        let key = loop {
            if let Some(&key) = choices.as_slice().get(next) {
                next += 1;
                if !pixel.rejected.has(key)
                    && let Some(candidates) = &mut self.candidates
                    && candidates.ask(coder, self.canvas, &mut pixel, key, key == truth)
                {
                    break key;
                }
            } else if has_recent {
                break code_rank(coder, counters, &older, truth);
            } else if self.kind == Kind::Colours {
                let copy = if has_source { pixel.copied } else { self.literals.last };
                break self.code_literal(
                    coder,
                    Some([west, north, north_east, north_west, west_2, north_2, copy]),
                    truth,
                );
            } else {
                has_recent = true;
                older.extend(self.recent.iter().copied().filter(|&recent| !pixel.rejected.has(recent)));
                if !is_recent(coder, counters, 0, &older, truth) {
                    break self.code_literal(coder, None, truth);
                }
                // The last one left needs no question.
                (choices, next) = (Keys::default(), 0);
                older.drain(..RECENT_CANDIDATES.min(older.len() - 1)).for_each(|key| choices.push(key, true));
            }
        };

        if has_recent {
            self.remember(key);
        }
        self.copies.update(x, pixel.source, has_source && pixel.copied == key);
        if self.kind == Kind::Colours {
            for i in 0..GUESSES - usize::from(!M::IS_RICH) {
                self.guesses.update(pixel.hashes[i], pixel.guesses[i], key);
            }
            let is_foretold = (long.trust > 0 && long.key == key)
                || pixel.nearest.contains(&key)
                || (has_source && pixel.copied == key);
            self.was_literal[x as usize + 1] = !is_foretold;
        }
        key
    }

    #[inline(always)]
    fn survey(&mut self, x: u32, place: usize) -> Pixel<S> {
        let before = self.canvas.before(place);
        let around = Around::at(self.simd, before);
        let nearest @ [west, north, north_east, north_west] =
            [before.key(0, 1), before.key(1, 0), before.key(1, -1), before.key(1, 1)];
        let (mut guesses, mut hashes) = ([Guess::default(); GUESSES], [0; GUESSES]);
        if self.kind == Kind::Colours {
            hashes = [
                around.hash(&TEMPLATES[0]),
                around.hash(&TEMPLATES[1]) ^ 1 << 15,
                around.hash(&TEMPLATES[2]) ^ 1 << 14,
            ];
            guesses = [
                self.guesses.get(hashes[0]),
                self.guesses.get(hashes[1]),
                if M::IS_RICH { self.guesses.get(hashes[2]) } else { Guess::default() },
            ];
        }
        let source = self.copies.find(self.canvas, &around, place, x, M::IS_RICH);
        let facts = [
            west == north,
            west == north_west,
            north == north_west,
            north == north_east,
            west == before.key(0, 2),
            north == before.key(2, 0),
            self.was_literal[x as usize],
            self.was_literal[x as usize + 1],
        ];
        let structure = facts.into_iter().rfold(0, |bits, fact| bits << 1 | u8::from(fact));
        // With no source the pixel to the west stands in: the one being coded is not known to a decoder.
        let copied = self.canvas.keys[place - source.distance.max(1) as usize];
        let [long, medium, short] = guesses;
        let made = [short.trust > 0, medium.trust > 0, long.trust > 0, source.distance != 0];
        let made = made.into_iter().rfold(0, |bits, fact| bits << 1 | u8::from(fact));
        let predicted = (u32x4::load_array(self.simd, [short.key, medium.key, long.key, copied]), made);
        let rejected = Rejected::none(self.simd);
        Pixel { place, around, nearest, guesses, hashes, source, copied, predicted, structure, rejected }
    }
}

/// Codes whether `key` is among `choices`.
fn is_recent(coder: &mut impl Coder, counters: &mut Counters, context: usize, choices: &[u32], key: u32) -> bool {
    !choices.is_empty()
        && counters.code(coder, NEW_COUNTERS + 9 * context + choices.len().ilog2() as usize, choices.contains(&key))
}

/// Codes which of `choices` is `key`.
fn code_rank(coder: &mut impl Coder, counters: &mut Counters, choices: &[u32], key: u32) -> u32 {
    let rank = choices.iter().position(|&choice| choice == key).unwrap_or(0);
    choices[counters.code_number(coder, RANK_COUNTERS, choices.len() as u32 - 1, rank as u32) as usize]
}
