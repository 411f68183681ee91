//! One pixel: which values are tried for it, and in what order.

use fearless_simd::prelude::*;
use fearless_simd::u32x4;
use smallvec::SmallVec;

use super::{RECENT_CANDIDATES, Rows, code_rank, is_recent};
use crate::coding::discrete::Kind;
use crate::coding::discrete::candidate::{Keys, Pixel, Rejected};
use crate::coding::discrete::labels::{Label, NEIGHBOURS};
use crate::coding::discrete::profile::Profile;
use crate::coding::discrete::repeats::{Around, GUESSES, Guess, TEMPLATES};
use crate::coding::model::{Coder, Counters};

/// A copy whose neighbourhood differs more than this is not worth a question.
const HALF_ALIKE: u8 = 16;

impl<M: Profile, S: Simd> Rows<'_, M, S> {
    #[inline(always)]
    pub(super) fn code_label(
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
    pub(super) fn code_pixel(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        x: u32,
        place: usize,
        rejected: Option<u32>,
    ) -> u32 {
        let (truth, kind) = (self.canvas.keys[place], M::candidates_kind(self.kind));
        let mut pixel = self.survey(x, place);
        if let Some(key) = rejected {
            pixel.reject(key);
        }
        let [west, north, north_east, north_west] = pixel.nearest;
        let before = self.canvas.before(place);
        let (west_2, north_2, has_source) = (before.key(0, 2), before.key(2, 0), pixel.source.distance != 0);
        let [long, medium, short] = pixel.guesses;

        let mut choices = Keys::default();
        choices.push(pixel.copied, pixel.source.difference == 0 && (kind == Kind::Colours || pixel.source.streak > 16));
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
                choices.push(key, kind == Kind::Labels);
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
            } else if kind == Kind::Colours {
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
        if kind == Kind::Colours {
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
        let (before, kind) = (self.canvas.before(place), M::candidates_kind(self.kind));
        let around = Around::at(self.simd, before);
        let nearest @ [west, north, north_east, north_west] =
            [before.key(0, 1), before.key(1, 0), before.key(1, -1), before.key(1, 1)];
        let (mut guesses, mut hashes) = ([Guess::default(); GUESSES], [0; GUESSES]);
        if kind == Kind::Colours {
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
