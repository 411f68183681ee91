//! "The few-valued model": its "State", and "Runs and copies".

use super::block_tree::{Breaks, Cells};
use super::candidates::Candidates;
use super::counters::Stream;
use super::fields::Fields;
use super::literals::Literals;
use super::notation::{bits_of, int, len, log};
use super::priors::Numbers;
use super::tiles::Tile;
use super::{Met, Result, require};

pub type Key = u32;

pub const S: i64 = 1056;
const P0: i64 = 5 * S + 16;

// The neighbours, as steps from `p`.
pub const W: i64 = -1;
pub const WW: i64 = -2;
pub const N: i64 = -S;
pub const NW: i64 = -S - 1;
pub const NE: i64 = -S + 1;
pub const NN: i64 = -2 * S;

#[derive(Clone, Copy, Default)]
pub struct Source {
    pub distance: i64,
    pub streak: i64,
}

impl Source {
    pub fn trust(self) -> i64 {
        (log(self.streak + 1) + 1) / 2
    }
}

/// The keys met lately, and the way to spell another.
pub struct Vocabulary {
    recent: Vec<Key>,
    pub literals: Literals,
}

impl Vocabulary {
    pub fn remember(&mut self, key: Key) {
        self.recent.retain(|&other| other != key);
        self.recent.insert(0, key);
        self.recent.truncate(256);
    }

    /// The recent keys without the excluded, if the pixel is among them.
    pub fn among(&self, stream: &mut Stream, i: i64, excluded: &[Key]) -> Option<Vec<Key>> {
        let list: Vec<Key> = self.recent.iter().copied().filter(|key| !excluded.contains(key)).collect();
        (!list.is_empty() && stream.flag(67 + 9 * i + log(list.len() as i64))).then_some(list)
    }

    fn alone(&mut self, stream: &mut Stream, excluded: &[Key]) -> Key {
        let key = match self.among(stream, 1, excluded) {
            Some(list) => rank(stream, &list),
            None => self.literals.literal(stream, None),
        };
        self.remember(key);
        key
    }
}

pub fn rank(stream: &mut Stream, list: &[Key]) -> Key {
    list[stream.number(85, list.len() as i64 - 1) as usize]
}

pub struct State<'a> {
    pub stream: Stream<'a>,
    pub vocabulary: Vocabulary,
    pub rich: bool,
    pub colours: bool,
    keys: Vec<Key>,
    pub x: i64,
    y: i64,
    pub latest: Source,
    pub column: Vec<Source>,
    pub lit: Vec<bool>,
    pub rejected: Vec<Key>,
    breaks: Breaks,
}

impl State<'_> {
    pub fn p(&self) -> i64 {
        P0 + self.y * S + self.x
    }

    /// `K[p + step]`.
    pub fn at(&self, step: i64) -> Key {
        self.keys[(self.p() + step) as usize]
    }

    pub fn eight(&self, step: i64, key: Key) -> i64 {
        bits_of((0..8).map(|i| self.at(step + i) == key))
    }

    pub fn reaches(&self, distance: i64) -> bool {
        distance <= self.p() - P0
    }

    pub fn likely(&self, x: i64) -> Source {
        let source = self.column[x as usize];
        if source.streak > self.latest.streak { source } else { self.latest }
    }

    fn same(&self, step: i64, key: Key, most: i64) -> i64 {
        (0..most).take_while(|i| self.at(step + i) == key).count() as i64
    }

    fn fill(&mut self, x: i64, count: i64, key: Key) {
        self.keys[(P0 + self.y * S + x) as usize..][..count as usize].fill(key);
    }

    fn push(&mut self, count: i64, key: Key) {
        self.fill(self.x, count, key);
        self.x += count;
    }

    fn span(&mut self, end: i64, candidates: &mut Candidates) {
        let ahead = if self.rich { 4 } else { 2 };
        while self.x < end {
            self.rejected.clear();
            let (west, north, most) = (self.at(W), self.at(N), end - self.x);
            let above_is_flat = |from: i64, to: i64| (from..=to).all(|i| self.at(N + i) == north);
            let run = if self.y == 0 {
                (self.x > 0).then_some((most, 0))
            } else if west == north && west == self.at(WW) && above_is_flat(-2, ahead) {
                let n = self.same(N + ahead, north, most);
                Some((n, 1 + int(n == most)))
            } else if west != north && self.same(-16, west, 16) == 16 && above_is_flat(-3, 4) {
                Some((self.same(N + 4, north, most), 3))
            } else {
                None
            };
            if let Some((n, kind)) = run {
                let k = self.run(n, kind, ahead);
                self.rejected.push(west);
                self.push(k, west);
                if k == n {
                    continue;
                }
            } else if !self.rich && self.colours && self.follow(most) {
                continue;
            }
            let key = if self.y > 0 {
                candidates.decode(self)
            } else if self.colours && self.x > 0 {
                let given = [self.at(W); 7];
                self.vocabulary.literals.literal(&mut self.stream, Some(given))
            } else {
                self.vocabulary.alone(&mut self.stream, &self.rejected)
            };
            self.push(1, key);
        }
    }

    fn run(&mut self, n: i64, kind: i64, ahead: i64) -> i64 {
        let source = self.likely(self.x + n + ahead);
        let (d, t, mut told) = (source.distance, source.trust(), 0);
        if t > 0 && self.reaches(d) {
            let k = self.same(-d, self.at(W), n.min(d));
            if k == n.min(d) {
                told = 1 + int(t > 2);
            } else if self.stream.flag(94 + 5 * (2 * int(self.colours) + int(n - k <= 8)) + t) {
                self.stream.met.insert("run ended by a copy");
                self.latest = source;
                return k;
            } else {
                (self.latest, told) = (Source { distance: d, streak: 0 }, 3);
            }
        }
        let class = (4 * int(self.colours) + kind) * 11 + log(n);
        if !self.stream.flag(804 + 12 * class + 4 * self.breaks.capped() + told) {
            return n;
        }
        self.breaks.count_one();
        n - 1 - self.stream.number(1860 + 11 * class, n - 1)
    }

    /// Whether to start over.
    fn follow(&mut self, most: i64) -> bool {
        let Source { distance: d, streak } = self.likely(self.x);
        if streak < 6 || !self.reaches(d) {
            return false;
        }
        let off = |r: i64, i: i64| self.at(i - r * S) != self.at(i - r * S - d);
        let n = (0..most.min(16)).take_while(|&i| !(off(1, i - 1) || off(1, i) || off(1, i + 1))).count() as i64;
        if n == 0 || off(0, -1) {
            return false;
        }
        let (doubt, class) = (int(off(1, -2)) + 2 * int((-1..n).any(|i| off(2, i))), len(n - 1));
        let c = ((4 * ((log(streak + 1) - 1) / 2) + doubt) * 5 + class) * 2;
        let c = c + int(self.column[self.x as usize].distance == d);
        self.stream.met.insert("followed copy");
        let mut k = n;
        if self.stream.flag(114 + 4 * c + 2 * int(self.at(-d) == self.at(W)) + int(self.at(-d) == self.at(N))) {
            k = n - 1 - self.stream.number(754 + 5 * (2 * class + doubt / 2), n - 1);
        }
        if k > 0 {
            self.latest = Source { distance: d, streak: (streak + k).min(255) };
        }
        for _ in 0..k {
            (self.column[self.x as usize], self.lit[self.x as usize]) = (self.latest, false);
            self.push(1, self.at(-d));
        }
        self.rejected.push(self.at(-d));
        k == n
    }
}

pub fn decode(tile: Tile, rich: bool, payload: &[u8], met: &mut Met) -> Result<Vec<u64>> {
    require(tile.format.pixel_bytes() <= 64, "a few-valued pixel has over 64 bytes")?;
    let mut prior = Numbers::of(if rich { "discrete-rich" } else { "discrete-lean" });
    let mut stream = Stream::new(payload, &mut prior, 2828, met);
    let colours = stream.flag(64);
    stream
        .met
        .insert([["lean labels", "lean colours"], ["rich labels", "rich colours"]][rich as usize][colours as usize]);
    let size = |divisors: [Option<usize>; 3]| {
        let divisor = divisors[if colours { 1 + usize::from(rich) } else { 0 }];
        (1024 + divisor.map_or(0, |divisor| tile.w * tile.h / divisor)) * if rich { 4 } else { 1 }
    };
    let sizes = [[Some(64), Some(32), Some(8)], [None, Some(16), Some(8)], [Some(64), Some(16), Some(16)]].map(size);
    let mut candidates = Candidates::new(prior, rich, colours, sizes);
    let literals = Literals::new(tile.format, rich, size([None, Some(4), Some(4)]));
    let mut vocabulary = Vocabulary { recent: Vec::new(), literals };

    let cells = Cells::read(&mut stream, tile, 128, |stream, a, b| {
        stream.met.insert("few-valued leaf");
        let neighbour = a.filter(|_| stream.flag(65)).or_else(|| b.filter(|_| b != a && stream.flag(66)));
        neighbour.unwrap_or_else(|| vocabulary.alone(stream, &Vec::from_iter(a.into_iter().chain(b))))
    });

    let (w, keys) = (tile.w as i64, vec![0; (tile.h + 5) * S as usize]);
    let (latest, column, lit) = (Source::default(), vec![Source::default(); tile.w + 16], vec![false; tile.w + 1]);
    let (rejected, breaks) = Default::default();
    let mut state =
        State { stream, vocabulary, rich, colours, keys, x: 0, y: 0, latest, column, lit, rejected, breaks };
    let mut samples = Vec::new();
    for y in 0..tile.h as i64 {
        (state.x, state.y) = (0, y);
        state.breaks.next_row();
        state.fill(-16, 16, state.at(N));
        cells.uniform(y).for_each(|(x, &key)| state.fill(x, 1, key));
        for (start, end) in cells.spans(y) {
            state.x = start;
            state.span(end, &mut candidates);
        }
        state.x = 0;
        state.fill(w, 16, state.at(w - 1));
        if y == 0 {
            state.fill(-16, 16, state.at(0));
            let row = 5 * S as usize..6 * S as usize;
            (0..5).for_each(|above| state.keys.copy_within(row.clone(), above * S as usize));
        }
        for x in 0..w {
            samples.extend(Fields(&state.vocabulary.literals.bytes(state.at(x))).pixel(tile.format)?);
        }
    }
    state.stream.range.finish()?;
    Ok(samples)
}
