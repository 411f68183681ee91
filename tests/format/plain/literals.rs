//! "Literals", and the numbering of wide pixels.

use super::Format;
use super::choices::Choices;
use super::counters::{HashedCounters, Stream};
use super::discrete::Key;
use super::fields::little_endian;
use super::header::RGB;
use super::mixer::Input::{B, L};
use super::mixer::Mixer;
use super::notation::{bits_of, cube, int, log};
use super::priors::Numbers;
use super::range::RangeDecoder;

enum Way {
    Lean(Choices),
    Rich(Mixer),
}

pub struct Literals {
    format: Format,
    way: Way,
    counters: HashedCounters,
    /// Pixels of over four bytes, by key.
    numbered: Vec<Vec<u8>>,
    pub last: Key,
}

/// All that is known before a byte is spelled.
#[derive(Default)]
struct Turn {
    turn: i64,
    blind: bool,
    keys: [Key; 7],
    alike: i64,
    prefix: u32,
    error: i64,
    facts: i64,
    centre: i64,
    p: [i64; 8],
    spread: i64,
}

fn stir(a: u32, b: u32) -> u32 {
    (a.wrapping_mul(0x9e37_79b1).rotate_left(13) ^ b).wrapping_mul(0x85eb_ca6b)
}

fn median(a: i64, b: i64, c: i64) -> i64 {
    c.clamp(a.min(b), a.max(b))
}

fn grade(d: i64) -> i64 {
    let steps = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192];
    if d < 0 { 31 - grade(-1 - d) } else { 16 + steps.iter().filter(|&&step| step <= d).count() as i64 }
}

impl Literals {
    pub fn new(format: Format, rich: bool, size: usize) -> Self {
        let way = match rich {
            true => Way::Rich(Mixer::new(Numbers::of("discrete-literal-rich"), &[(1, B), (15, L)], 32, 24)),
            false => Way::Lean(Choices::new(Numbers::of("discrete-literal-lean").take(14_784), size / 8)),
        };
        let counters = HashedCounters::new(if rich { size } else { 1024 });
        Self { format, way, counters, numbered: vec![vec![0; format.pixel_bytes()]], last: 0 }
    }

    pub fn bytes(&self, key: Key) -> Vec<u8> {
        match self.format.pixel_bytes() {
            length @ ..=4 => key.to_le_bytes()[..length].to_vec(),
            _ => self.numbered[key as usize].clone(),
        }
    }

    fn key(&mut self, bytes: Vec<u8>) -> Key {
        if bytes.len() <= 4 {
            return little_endian(&bytes) as Key;
        }
        self.numbered.iter().position(|known| *known == bytes).unwrap_or_else(|| {
            self.numbered.push(bytes);
            self.numbered.len() - 1
        }) as Key
    }

    pub fn literal(&mut self, stream: &mut Stream, given: Option<[Key; 7]>) -> Key {
        let (length, sample_bytes) = (self.format.pixel_bytes(), self.format.sample_bytes());
        stream.met.insert(if length > 4 { "wide literal" } else { "narrow literal" });
        let mut order: Vec<usize> = (0..length).collect();
        order.chunks_mut(sample_bytes).for_each(<[usize]>::reverse);
        if self.format.colour == RGB && sample_bytes == 1 {
            order.swap(0, 1);
        }
        let keys = given.unwrap_or([self.last; 7]);
        let pixels = keys.map(|key| self.bytes(key));
        let mut now = Turn { blind: given.is_none(), keys, alike: 0x7f, ..Turn::default() };
        let (mut spelled, mut before) = (vec![0; length], None);
        for place in order {
            let n = pixels.each_ref().map(|pixel| i64::from(pixel[place]));
            now.forecast(n, before);
            now.prefix = now.prefix.wrapping_mul(0x2f0b_4c47).wrapping_add(now.turn as u32);
            now.facts = now.alike & 0x47 | bits_of([now.turn + 1 == length as i64, now.blind, now.error == 0]) << 3;
            let v = match &mut self.way {
                Way::Lean(choices) => now.lean(&mut stream.range, choices, &mut self.counters),
                Way::Rich(mixer) => now.rich(&mut stream.range, mixer, &mut self.counters),
            };
            now.alike &= bits_of(n.map(|byte| byte == v));
            (now.error, now.prefix) = (v - now.centre, stir(now.prefix, v as u32 + 1));
            (spelled[place], before) = (v as u8, Some((n, v)));
            now.turn += 1;
        }
        self.last = self.key(spelled);
        self.last
    }
}

impl Turn {
    fn forecast(&mut self, n: [i64; 7], before: Option<([i64; 7], i64)>) {
        if let Some((o, v)) = before {
            let a: [i64; 7] = std::array::from_fn(|i| n[i] - o[i] + v);
            let flat = median(a[0], a[1], a[0] + a[1] - a[3]);
            let c = (0..=6).min_by_key(|&i| (o[i] - v).abs()).unwrap();
            let f = (0..=5).min_by_key(|&i| -(o[i] - o[c]).abs()).unwrap();
            let most = (o[f] - o[c]).abs();
            self.centre = flat;
            if most >= 8 && 4 * most >= (o[c] - v).abs() {
                self.centre =
                    n[c] + (2 * (v - o[c]) * (n[f] - n[c]) * (o[f] - o[c]).signum() + most).div_euclid(2 * most);
            }
            let s = (a[0] - a[1]).abs() + (a[1] - a[2]).abs() + (self.centre - flat).abs();
            self.spread = cube((s + s.min(self.error.abs() / 8)).min(1000));
            self.p = [flat, a[0], a[1], self.centre, a[6], a[2], (a[4] + a[5]) >> 1, n[c]];
        } else {
            self.centre = median(n[0], n[1], n[0] + n[1] - n[3]);
            self.spread = cube((n[0] - n[3]).abs() + (n[1] - n[3]).abs() + (n[1] - n[2]).abs());
            self.p = [n[0] + n[1] - n[3], n[0], n[1], n[6], n[2], 2 * n[0] - n[4], 2 * n[1] - n[5], n[0] + n[2] - n[1]];
        }
        (self.centre, self.p) = (self.centre.clamp(0, 255), self.p.map(|p| p.clamp(0, 255)));
    }

    fn lean(&self, range: &mut RangeDecoder, choices: &mut Choices, counters: &mut HashedCounters) -> i64 {
        let Self { turn, blind, keys: [w, n, ..], alike, prefix, centre, p, spread, .. } = *self;
        if turn > 0 && spread == 0 {
            let b = range.bit(counters.find(self.facts as u64).probability());
            counters.update_found(b);
            if b {
                return centre;
            }
        }
        let s = 5.min(if turn == 0 { (spread - 2).max(0) / 4 } else { (spread + 3) / 4 });
        let guess = [centre, p[1], p[2], if turn == 0 { p[3] } else { p[4] }];
        let class = match (blind, turn) {
            (true, _) => [6; 4],
            (false, 0) => [s; 4],
            _ => [s, s & 6 | alike & 1, s & 6 | alike >> 1 & 1, s & 6 | alike >> 6 & 1],
        };
        let (g, rate) = match turn {
            0 => ([stir(0, s as u32), stir(1, w), stir(2, n)], 400),
            _ => ([stir(prefix, 0), stir(prefix, w), stir(turn as u32, centre as u32)], 800),
        };
        let mut step = |salt: i64, at: &dyn Fn(i64) -> i64| {
            let trained = |j: usize| ((4 * turn.min(2) + j as i64) * 7 + class[j]) * 176 + at(guess[j]);
            let mut windows: Vec<_> = (0..4).map(|j| (trained(j) as usize, 64)).collect();
            windows.extend(g.map(|g| (choices.look_up((i64::from(g) + salt * 0x09e3_779b) as u32), rate)));
            choices.choose(range, &windows)
        };
        if !blind && spread < 11 {
            let first = centre - 7;
            let k = step(first + 512, &|q| 152 + (first - q).clamp(-24, 8));
            if k < 15 {
                return (first + k).clamp(0, 255);
            }
        }
        let first = 16 * step(0, &|q| q / 8 % 2 * 32 + 15 - q / 16);
        first + step(first + 16, &|q| 96 + (first - q).clamp(-32, 16))
    }

    fn rich(&self, range: &mut RangeDecoder, mixer: &mut Mixer, counters: &mut HashedCounters) -> i64 {
        let Self { turn, blind, keys: [w, n, ne, ..], prefix, error, facts, centre, p, spread, .. } = *self;
        let by_error = stir(turn as u32, (centre + 256 * grade(error)) as u32);
        let g =
            [prefix, stir(prefix, w), stir(prefix, n), stir(stir(prefix, w), n), stir(stir(prefix, ne), n), by_error];
        let centred = turn > 0 || blind || spread < 10;
        let (mut low, mut high, mut reach, mut kind) = (0, 255, 1, if centred { 0 } else { 4 });
        while low < high {
            let split = match kind {
                0 | 1 => centre,
                2 | 3 if low > centre => (centre + 2 * reach).min(high),
                2 | 3 => (centre - 2 * reach + 1).max(low + 1),
                _ => {
                    kind = 4 + log(high - low) / 2;
                    (low + high + 1) / 2
                }
            };
            let b = if kind == 1 && (centre == 0 || centre == 255) {
                centre == 0
            } else {
                let question = (kind.min(4) << 24 | split << 16 | low << 8 | high) as u64;
                let l: [i64; 6] =
                    std::array::from_fn(|i| counters.find(u64::from(g[i]) << 32 | (i as u64) << 28 | question).level());
                let f = p.map(|p| 32 * kind + grade(p - split));
                let first = [facts | int(centred && low > centre) << 7, 32 * kind + spread];
                let inputs = [&first[..], &f[..4], &l[..1], &f[4..], &l[1..]].concat();
                let b = mixer.mix(range, &inputs, 8 * turn.min(2) + kind, [8192, 40, 8]);
                counters.update_found(b);
                b
            };
            match kind {
                0 if b => return centre,
                0 => kind = 1,
                1 if b => (kind, low) = (2, centre + 1),
                1 => (kind, high) = (2, centre - 1),
                _ => {
                    kind = if kind < 4 && b == (low > centre) { 3 } else { 4 };
                    reach *= 2;
                    (low, high) = if b { (split, high) } else { (low, split - 1) };
                }
            }
        }
        low
    }
}
