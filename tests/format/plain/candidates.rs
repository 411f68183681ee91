//! "Lean labels" and "Candidates": a few-valued pixel, found by trying keys.

use super::counters::HashedCounters;
use super::discrete::{Key, N, NE, NN, NW, S, Source, State, W, WW, rank};
use super::mixer::Input::{B, L, Z};
use super::mixer::Mixer;
use super::notation::{bits_of, cube, int, le, pick};
use super::priors::Numbers;

/// Where each row of the neighbourhood `A` starts.
const A: [i64; 4] = [-8, -S - 3, -2 * S - 3, -3 * S - 3];

#[derive(Clone, Copy, Default)]
struct Guess {
    key: Key,
    check: u16,
    trust: i64,
}

/// What `pixel()` has looked up before it asks anything.
#[derive(Default)]
struct Hints {
    g: [u32; 3],
    /// Long, medium and short.
    guesses: [Guess; 3],
    source: Source,
    diff: i64,
    copy: Key,
}

pub struct Candidates {
    mixer: Mixer,
    counters: HashedCounters,
    guesses: Vec<Guess>,
    places: Vec<i64>,
    multipliers: [u32; 32],
}

impl Candidates {
    pub fn new(prior: Numbers, rich: bool, colours: bool, [counters, guesses, places]: [usize; 3]) -> Self {
        let mixer = match (rich, colours) {
            (true, _) => Mixer::new(prior, &[(7, B), (5, L), (6, B), (4, L)], 48, 8),
            (false, true) => Mixer::new(prior, &[(7, B), (4, L)], 16, 8),
            (false, false) => Mixer::new(Numbers::of("discrete-labels-lean"), &[(5, B), (3, Z)], 16, 4),
        };
        let mut m = 0x9e37_79b1_u32;
        let multipliers = std::array::from_fn(|_| {
            m = m.wrapping_mul(0x2c92_77b5).rotate_left(15) | 1;
            m
        });
        let (counters, guesses) = (HashedCounters::new(counters), vec![Guess::default(); guesses]);
        Self { mixer, counters, guesses, places: vec![0; places], multipliers }
    }

    pub fn decode(&mut self, state: &mut State) -> Key {
        if state.rich || state.colours {
            return self.pixel(state);
        }
        let keys = [W, N, NE, NW, NE + 1, WW, NN].map(|step| state.at(step));
        self.try_each(state, None, &keys).unwrap_or_else(|| self.older(state, None))
    }

    /// Lean labels have no hints.
    fn try_each(&mut self, state: &mut State, hints: Option<&Hints>, keys: &[Key]) -> Option<Key> {
        for &key in keys {
            if !state.rejected.contains(&key) {
                if self.ask(state, hints, key) {
                    return Some(key);
                }
                state.rejected.push(key);
            }
        }
        None
    }

    fn older(&mut self, state: &mut State, hints: Option<&Hints>) -> Key {
        let key = match state.vocabulary.among(&mut state.stream, 0, &state.rejected) {
            None => state.vocabulary.literals.literal(&mut state.stream, None),
            Some(list) => {
                let (first, rest) = list.split_at(4.min(list.len() - 1));
                self.try_each(state, hints, first).unwrap_or_else(|| rank(&mut state.stream, rest))
            }
        };
        state.vocabulary.remember(key);
        key
    }

    fn hash(&self, state: &State, masks: [u8; 4]) -> u32 {
        let chosen = (0..32).filter(|j| masks[j / 8] & (128 >> (j % 8)) != 0);
        let terms = chosen.map(|j| state.at(A[j / 8] + j as i64 % 8).wrapping_mul(self.multipliers[j]));
        let s = terms.fold(0, u32::wrapping_add);
        (s ^ s >> 15).wrapping_mul(0x85eb_ca6b)
    }

    fn look_up(&mut self, state: &State, guess_count: usize) -> Hints {
        let mut hints = Hints { diff: 31, ..Hints::default() };
        let shapes = [([0x03, 0x7c, 0x38, 0], 0), ([0x01, 0x38, 0, 0], 0x8000), ([0x01, 0x10, 0, 0], 0x4000)];
        for (i, (masks, salt)) in shapes.into_iter().enumerate().take(guess_count) {
            let g = self.hash(state, masks) ^ salt;
            let guess = self.guesses[pick(g, self.guesses.len())];
            (hints.g[i], hints.guesses[i]) = (g, Guess { trust: guess.trust * int(guess.check == g as u16), ..guess });
        }
        let slot = pick(self.hash(state, [0x07, 0xfe, 0x7c, 0x38]), self.places.len());
        let seen = Source { distance: state.p() - self.places[slot], streak: 0 };
        self.places[slot] = state.p();
        let x = state.x as usize;
        let sources = match state.rich {
            true => vec![state.latest, state.column[x], state.column[x + 1], seen],
            false => vec![state.likely(state.x), seen],
        };
        for source in sources.into_iter().filter(|source| source.distance >= 1 && state.reaches(source.distance)) {
            let diff = unlike(state, source.distance);
            if diff < hints.diff {
                (hints.source, hints.diff) = (source, diff);
            }
        }
        hints.copy = state.at(-hints.source.distance.max(1));
        hints
    }

    fn pixel(&mut self, state: &mut State) -> Key {
        let (rich, colours, x) = (state.rich, state.colours, state.x as usize);
        let guess_count = if colours { 2 + usize::from(rich) } else { 0 };
        let hints = self.look_up(state, guess_count);
        let Hints { guesses: [long, medium, short], source, diff, copy, .. } = hints;
        let has = source.distance != 0;
        let [w, n, ne, nw, ww, nn] = [W, N, NE, NW, WW, NN].map(|step| state.at(step));

        let mut keys = Vec::new();
        let mut offer = |offered: &[Key], wanted: bool| keys.extend(offered.iter().filter(|_| wanted));
        offer(&[copy], diff == 0 && (colours || source.streak > 16));
        offer(&[long.key], long.trust > 0);
        offer(&[medium.key], medium.trust > 0);
        if !(x > 0 && state.lit[x - 1] && state.lit[x] && state.lit[x + 1]) {
            offer(&[w, n], true);
            offer(&[ne, nw], rich);
            offer(&[copy], has && diff < if rich { 16 } else { 5 });
            offer(&[short.key], short.trust > 0);
            offer(&[state.at(NE + 1), ww, nn], !colours);
        }
        let pixel = match self.try_each(state, Some(&hints), &keys) {
            Some(key) => key,
            None if !colours => self.older(state, Some(&hints)),
            None => {
                let literals = &mut state.vocabulary.literals;
                let given = [w, n, ne, nw, ww, nn, if has { copy } else { literals.last }];
                literals.literal(&mut state.stream, Some(given))
            }
        };

        let right = has && copy == pixel;
        state.latest = Source { streak: (source.streak + 1).min(255) * int(right), ..source };
        state.column[x] = state.latest;
        for (g, guess) in hints.g.into_iter().zip(hints.guesses).take(guess_count) {
            let trust = if guess.key == pixel { (guess.trust + 1).min(7) } else { 1 };
            let slot = pick(g, self.guesses.len());
            self.guesses[slot] = Guess { key: pixel, check: g as u16, trust };
        }
        state.lit[x] = colours && !(right || [w, n, ne, nw].contains(&pixel) || (long.trust > 0 && long.key == pixel));
        pixel
    }

    fn ask(&mut self, state: &mut State, hints: Option<&Hints>, key: Key) -> bool {
        let [m0, m1, m2, m3] = A.map(|row| state.eight(row, key));
        let near = m0 >> 7 | m1 >> 1 & 14;
        let asked = state.rejected.len().min(3) as i64;
        let over_rejected = |bits: &dyn Fn(Key) -> i64| state.rejected.iter().fold(0, |all, &key| all | bits(key));
        let gone = over_rejected(&|key| state.eight(A[0], key) & 0xc0 | state.eight(A[1], key) >> 1 & 0x3f);
        let [w, n, ne, nw, ww, nn] = [W, N, NE, NW, WW, NN].map(|step| state.at(step));

        let Some(&Hints { g, guesses: [long, medium, short], source, diff, copy }) = hints else {
            let name = |v: u32| i64::from(v.wrapping_mul(0x9e37_79b1) >> 24);
            let after_west = name(key ^ w.wrapping_mul(0x85eb_ca6b).rotate_left(11));
            let inputs =
                [m0, m1, m2, m3, gone, after_west, name(key) ^ near, m0 & 0xc0 | m1 >> 1 & 0x1f | m2 << 2 & 0x20];
            return self.mixer.mix(&mut state.stream.range, &inputs, asked, [1024, 60, 10]);
        };

        let made = bits_of([short.trust > 0, medium.trust > 0, long.trust > 0, source.distance != 0]);
        let agree = |key: Key| made & bits_of([short.key, medium.key, long.key, copy].map(|other| other == key));
        let told = (made & !over_rejected(&agree)) << 4 | agree(key);
        let copying = if told & 8 != 0 { 4 + source.trust().min(3) } else { (1 + source.trust().min(2)) * (told >> 7) };
        let (close, x) = (near | asked << 4, state.x as usize);
        let shape =
            bits_of([w == n, w == nw, n == nw, n == ne, w == ww, n == nn, x > 0 && state.lit[x - 1], state.lit[x]]);
        let pattern = le(&[m0 & 0xc0 | asked, m1 & 0x3e, m2 & 0x1c, told & 0x88]);
        let wide = le(&[m0 & 0xf0 | asked, m1 & 0x7f, m2 & 0x7f, m3 & 0x3e]);
        let trusts =
            le(&[long.trust.min(3) << 4 | medium.trust.min(3) << 2 | short.trust.min(3), told, close, copying]);
        let pair = w.wrapping_mul(0x9e37_79b1).rotate_left(9) ^ n;
        let keyed = |tag: u64, c: u32| {
            (u64::from(key) << 32 | u64::from(c)).wrapping_add(tag.wrapping_mul(0x2545_f491_4f6c_dd1d))
        };
        let off_plane = |i: usize| {
            let byte = |key: Key| i64::from(key.to_le_bytes()[i]);
            (byte(key) + byte(nw) - byte(w) - byte(n)).abs()
        };
        let plane = if state.colours { 32 * (1 + (close & 3)) + cube((0..3).map(off_plane).sum()) } else { 0 };

        let close = close as u32;
        let for_labels_and_colours = [
            [pattern, trusts + (1 << 40)],
            [keyed(2, pair ^ close << 24), keyed(2, pair)],
            [keyed(1, close), keyed(1, close & 0x3b)],
            [wide + (1 << 41), pattern + (1 << 41)],
            [keyed(3, pattern as u32), keyed(3, n)],
            [keyed(4, w), keyed(4, w)],
            [keyed(5, pair ^ ne.wrapping_mul(0x85eb_ca6b) ^ nw << 13), keyed(5, g[1])],
        ];
        let contexts = for_labels_and_colours.iter().take(if state.rich { 7 } else { 2 });
        let l: Vec<i64> = contexts.map(|both| self.counters.find(both[usize::from(state.colours)]).level()).collect();
        let mut inputs = vec![m0, m1, m2, m3, gone, told, shape, 32 * copying + diff, plane, l[0], l[1]];
        if state.rich {
            inputs.push(l[6]);
            inputs.extend(
                [-4 * S - 3, -5 * S - 3, -S - 11, -S + 5, -2 * S - 11, -2 * S + 5].map(|q| state.eight(q, key)),
            );
            inputs.extend(&l[2..6]);
        }
        let rates = [1024, 50, if state.colours { 10 } else { 5 }];
        let answer = self.mixer.mix(&mut state.stream.range, &inputs, 4 * int(state.colours) + asked, rates);
        self.counters.update_found(answer);
        answer
    }
}

fn unlike(state: &State, d: i64) -> i64 {
    let steps = A.into_iter().rev().flat_map(|row| row..row + 8);
    let differences = bits_of(steps.map(|step| state.at(step) != state.at(step - d)));
    ((differences & 0xf8ff_7f3e).count_ones() + (differences & 0xc01c_0800).count_ones()).min(31).into()
}
