//! "Voxels": its "Values and pages", "Rows" and "Motion".

use super::counters::{HashedCounters, Stream};
use super::fields::{Fields, Pixel};
use super::mixer::Input::{B, L};
use super::mixer::Mixer;
use super::notation::{int, log};
use super::priors::Numbers;
use super::tiles::Tile;
use super::{Met, Result, require};

pub struct Voxels<'a> {
    pub stream: Stream<'a>,
    pub mixer: Mixer,
    pub hashed: HashedCounters,
    w: i64,
    h: i64,
    /// The page's `P0`, as far as it is decoded, `P1` and `P2`.
    pages: [Vec<i64>; 3],
    pub x: i64,
    pub y: i64,
    pub depth: i64,
    /// For each value, whether `P1` has it.
    pub in_p1: Vec<bool>,
    /// By panel: `si`, `sj` and `misses`.
    pub motion: Vec<[i64; 3]>,
    pub gone: [u64; 2],
    pub warnings: u64,
    count: i64,
    known: i64,
    new: bool,
    recent: Vec<i64>,
}

/// The samples of each page.
pub fn decode(tile: Tile, pages: usize, payload: &[u8], met: &mut Met) -> Result<Vec<Vec<u64>>> {
    let (mut prior, area) = (Numbers::of("voxels"), tile.w * tile.h);
    let mut stream = Stream::new(payload, &mut prior, 385, met);
    let list = list(tile, pages, &mut stream)?;
    let mut voxels = Voxels {
        stream,
        mixer: Mixer::new(prior, &[(27, B), (11, L)], 48, 15),
        hashed: HashedCounters::new((area * pages).clamp(1 << 12, 1 << 20)),
        w: tile.w as i64,
        h: tile.h as i64,
        pages: [Vec::new(), vec![0; area], vec![0; area]],
        x: 0,
        y: 0,
        depth: 0,
        in_p1: Vec::new(),
        motion: Vec::new(),
        gone: [0; 2],
        warnings: 0,
        count: list.len() as i64,
        known: 1,
        new: false,
        recent: Vec::new(),
    };
    let (mut out, mut edges, mut r1, mut r2) = (Vec::new(), 0, 0, 0);
    for _ in 0..pages {
        (r2, r1) = (r1, int(voxels.stream.flag(47 + 2 * r2 + r1)));
        if r1 == 1 {
            voxels.stream.met.insert("copied voxels");
        } else {
            voxels.page();
        }
        let page = &voxels.pages[1];
        edges += (1..area).filter(|&at| at % tile.w > 0 && page[at] != page[at - 1]).count();
        require(edges <= area * pages / 4, "a pile has too many edges")?;
        out.push(page.iter().flat_map(|&value| &list[value as usize]).copied().collect());
    }
    require(voxels.known == voxels.count, "a listed value never appears")?;
    voxels.stream.range.finish()?;
    Ok(out)
}

fn list(tile: Tile, pages: usize, stream: &mut Stream) -> Result<Vec<Pixel>> {
    let count = 2 + stream.number(0, (tile.w * tile.h * pages).min(32767) as i64 - 2);
    let (mut list, mut bytes) = (Vec::new(), vec![0u8; tile.format.pixel_bytes()]);
    for _ in 0..count {
        for (i, byte) in (0..).zip(&mut bytes) {
            let z = stream.number(15 + 8 * i.min(3), 255);
            *byte = byte.wrapping_add((z >> 1 ^ -(z & 1)) as u8);
        }
        let pixel = Fields(&bytes).pixel(tile.format)?;
        require(!list.contains(&pixel), "a value is listed twice")?;
        list.push(pixel);
    }
    Ok(list)
}

impl Voxels<'_> {
    pub fn p(&self, b: usize, i: i64, j: i64) -> i64 {
        let (x, y, w) = (self.x + i, self.y + j, self.w);
        match b {
            0 if y < 0 => self.pages[1][x.clamp(0, w - 1) as usize],
            0 if x < 0 && (self.pages[0].len() as i64) < (y + 1) * w => self.p(0, -self.x, j - 1),
            _ => self.pages[b][(y.clamp(0, self.h - 1) * w + x.clamp(0, w - 1)) as usize],
        }
    }

    fn page(&mut self) {
        self.motion = vec![[0; 3]; (self.w as usize).div_ceil(8)];
        self.in_p1 = (0..self.count).map(|v| self.pages[1].contains(&v)).collect();
        for y in 0..self.h {
            (self.x, self.y) = (0, y);
            while self.x < self.w {
                let west = self.p(0, -1, 0);
                let all = |b, rows: &[i64], v| rows.iter().all(|&j| (-1..=1).all(|i| self.p(b, i, j) == v));
                if self.p(0, -2, 0) == west && all(0, &[-2, -1], west) && all(1, &[-1, 0, 1], self.p(1, 0, 0)) {
                    self.stretch(west);
                } else {
                    let v = self.pixel(false);
                    self.put(1, v);
                }
            }
            if self.depth > 0 {
                self.follow_motion();
            }
        }
        self.pages.rotate_right(1);
        self.pages[0].clear();
        self.depth = (self.depth + 1).min(2);
    }

    fn put(&mut self, n: i64, v: i64) {
        self.pages[0].extend((0..n).map(|_| v));
        self.x += n;
    }

    fn reach(&self, b: usize, j: i64) -> i64 {
        (self.x + 1..self.w).find(|x| self.p(b, x - self.x, j) != self.p(b, 0, j)).unwrap_or(self.w)
    }

    fn stretch(&mut self, west: i64) {
        let above = self.reach(0, -1).min(self.reach(0, -2));
        let e = (-1..=1).map(|j| self.reach(1, j)).fold(above, i64::min);
        let (end, ending) = if e == self.w { (e, 0) } else { (e - 1, if e == above { 1 } else { 2 }) };
        let (x, n) = (self.x, end - self.x);
        (self.warnings, self.gone) = (0, [0; 2]);
        for (b, j) in [(0, -3), (0, -6), (1, 2), (1, 4), (1, 8), (1, 16), (1, -4), (2, 0)] {
            let flat = if b == 0 { west } else { self.p(1, 0, 0) };
            self.warnings = 2 * self.warnings + u64::from(self.reach(b, j) < end || self.p(b, 0, j) != flat);
        }
        self.x = end - 1;
        let is_whole = self.ask(west, 4 + ending, log(n.pow(3)));
        self.x = x;
        if is_whole {
            return self.put(n, west);
        }
        self.stream
            .met
            .insert(["break before the side", "break before an edge", "break over an edge"][ending as usize]);
        let kept = n - 1 - self.stream.number(55 + 10 * (11 * ending + log(n)), n - 1);
        self.put(kept, west);
        let v = self.pixel(true);
        self.put(1, v);
    }

    fn nearby(&self) -> Vec<(i64, i64)> {
        #[rustfmt::skip]
        let first = [(0, 0, -1), (1, 0, 0), (0, 1, -1), (1, 1, 0), (1, 0, 1), (0, -1, -1), (1, -1, 0), (1, 0, -1), (2, 0, 0)];
        let mut nearby = Vec::from_iter(first.into_iter().map(|(b, i, j)| self.p(b, i, j)).zip(1..));
        for (d, source) in [1, 2, 3, 5, 8, 12, 18].into_iter().zip(10..) {
            nearby.extend([(-d, 0), (0, -d), (d, -d), (-d, -d)].map(|(i, j)| (self.p(0, i, j), source)));
            let under = [(d, 0), (0, d), (-d, 0), (0, -d), (d, d), (-d, d), (d, -d), (-d, -d)];
            nearby.extend(under.map(|(i, j)| (self.p(1, i, j), source)));
        }
        nearby
    }

    fn pixel(&mut self, broken: bool) -> i64 {
        let west = self.p(0, -1, 0);
        self.gone = [if broken { u64::MAX } else { 0 }, 0];
        if !broken && self.ask(west, 0, 0) {
            return west;
        }
        if self.count == 2 {
            self.stream.met.insert("two voxel values");
            self.known = 2;
            return 1 - west;
        }
        let mut rejected = vec![west];
        for (v, source) in self.nearby() {
            if rejected.len() == 10 {
                self.stream.met.insert("ten rejected");
            } else if !rejected.contains(&v) {
                if self.ask(v, rejected.len().min(2) as i64, source) {
                    return v;
                }
                rejected.push(v);
            }
        }
        if self.known < self.count {
            self.new = self.stream.flag(51 + 2 * int(self.depth > 0) + int(self.new));
            if self.new {
                self.known += 1;
                return self.remember(self.known - 1);
            }
        }
        for (v, k) in self.recent.clone().into_iter().zip(0..) {
            if !rejected.contains(&v) {
                if self.ask(v, 3, 17 + k) {
                    self.stream.met.insert("recent voxel");
                    return self.remember(v);
                }
                rejected.push(v);
            }
        }
        self.stream.met.insert("numbered voxel");
        let v = self.stream.range.below(self.known as u64) as i64;
        self.remember(v)
    }

    fn remember(&mut self, v: i64) -> i64 {
        self.recent.retain(|&other| other != v);
        self.recent.insert(0, v);
        self.recent.truncate(12);
        v
    }

    fn follow_motion(&mut self) {
        for panel in 0..self.motion.len() {
            self.x = 0;
            let mut columns = (8 * panel as i64).max(1)..self.w.min(8 * panel as i64 + 8);
            let Some(edge) = columns.find(|&x| self.p(0, x, 0) != self.p(0, x - 1, 0)) else { continue };
            self.x = edge;
            let [si, sj, _] = self.motion[panel];
            let steps = [(-1, 0), (1, 0), (0, -1), (0, 1), (-3, 0), (3, 0), (0, -3), (0, 3)];
            let trials = [(si, sj), (0, 0)].into_iter().chain(steps.map(|(i, j)| (si + i, sj + j)));
            let cost = |a: i64, b: i64| {
                let places = [0, -1, -2, -3, -5, -7, -10, -14].into_iter().flat_map(|j| (-7..=8).map(move |i| (i, j)));
                places.filter(|&(i, j)| self.p(0, i, j) != self.p(1, i + a, j + b)).count() as i64
            };
            let allowed = trials.filter(|(a, b)| a.abs() <= 24 && b.abs() <= 24);
            let best =
                allowed.map(|(a, b)| [a, b, cost(a, b)]).min_by_key(|trial| trial[2]).expect("(0, 0) is allowed");
            if best[..2] != [0, 0] {
                self.stream.met.insert("motion");
            }
            self.motion.iter_mut().take(panel + 2).skip(panel.saturating_sub(1)).for_each(|other| *other = best);
        }
    }
}
