//! "Following edges: Values" and "Rows".

use std::collections::BTreeSet;

use super::edge_symbols::{RATE, Symbols, hash};
use super::fields::{Fields, Pixel};
use super::linked::{Link, Offer};
use super::notation::{int, log};
use super::tiles::Tile;
use super::{Met, Result, require};

pub const NONE: i64 = 65535;
const LENGTHS: [i64; 16] = [1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 22, 32, 48, 80, 160, 320];

#[derive(Clone, Copy)]
pub struct Edge {
    pub x: i64,
    pub value: i64,
    pub history: i64,
    colour: i64,
    pub m0: i64,
    m1: i64,
    /// Only in a pile.
    pub lag: Option<i64>,
}

pub fn len(v: i64) -> i64 {
    if v <= 0 { 0 } else { log(v) + 1 }
}

fn half(v: i64) -> i64 {
    if v < 2 { len(v) } else { 2 * log(v) + (v >> (log(v) - 1) & 1) }
}

pub fn pair(a: i64, b: i64) -> i64 {
    a << 12 ^ b
}

pub fn u32(v: i64) -> i64 {
    v & 0xffff_ffff
}

pub fn last(e: Edge) -> i64 {
    e.history & 15
}

/// 0, 1, 2, 4 and so on up to `most`.
fn powers(most: i64) -> Vec<i64> {
    (0..=len(most)).map(|bits| 1 << bits >> 1).collect()
}

fn neighbour(s: i64, d: i64) -> i64 {
    let count = |starts: [i64; 7]| starts.into_iter().filter(|&start| start <= d).count() as i64;
    let gap = match d < 24 || [0, 1, 15].contains(&s) {
        true => count([1, 2, 3, 4, 5, 8, 16]),
        false => 56 + count([32, 48, 64, 96, 128, 256, 512]),
    };
    let trend = match s {
        0 | 1 => 5,
        15 => 6,
        _ => (s - 6).clamp(0, 4),
    };
    gap | (8 * trend)
}

/// The sum of `1 << i` for each `c[i]` that is not none, `current` or an earlier one.
pub fn useful(c: &[i64], current: i64) -> i64 {
    (0..c.len()).filter(|&i| c[i] != NONE && c[i] != current && !c[..i].contains(&c[i])).map(|i| 1 << i).sum()
}

pub struct Rows<'a, 'b> {
    pub symbols: Symbols<'a, 'b>,
    pub met: &'a mut Met,
    pub w: i64,
    h: i64,
    /// Empty if there are two values.
    pub followers: Vec<[i64; 2]>,
    known: i64,
    row: Vec<Edge>,
    pub free: i64,
    births: i64,
    length_symbol: i64,
    /// Only in a pile.
    pub link: Option<Link>,
}

/// The listed pixels, and each pixel's value in raster order.
pub fn decode(tile: Tile, coding: u8, fields: &mut Fields, met: &mut Met) -> Result<(Vec<Pixel>, Vec<i64>)> {
    let mut symbols = Symbols::new("edges", coding == 13, fields);
    if matches!(symbols, Symbols::Range { calm: 1.., .. }) {
        met.insert("calm");
    }
    let list = if coding == 12 { Vec::new() } else { list(tile, &mut symbols, 3, 1)? };
    let mut rows = Rows::new(symbols, tile, list.len(), met);
    let values = rows.page(0)?;
    rows.finish()?;
    Ok((list, values))
}

pub fn list(tile: Tile, symbols: &mut Symbols, least: i64, pages: usize) -> Result<Vec<Pixel>> {
    const DIFFERENCES: [i64; 16] = [0, 1, 2, 3, 5, 9, 17, 33, 65, 128, 192, 224, 240, 248, 252, 255];
    let class = symbols.within(0, 15)?;
    let count = least + symbols.member(&powers(16384), class, ((tile.w * tile.h * pages) as i64).min(32767) - least)?;
    let (mut list, mut bytes) = (Vec::new(), vec![0u8; tile.format.pixel_bytes()]);
    for _ in 0..count {
        for (i, byte) in (0..).zip(&mut bytes) {
            let class = symbols.symbol(30, &[14636], &[(14, i, 1750)])?;
            *byte = byte.wrapping_add(symbols.member(&DIFFERENCES, class, 255)? as u8);
        }
        list.push(Fields(&bytes).pixel(tile.format)?);
    }
    require(BTreeSet::from_iter(&list).len() == list.len(), "a value is listed twice")?;
    Ok(list)
}

impl<'a, 'b> Rows<'a, 'b> {
    pub fn new(symbols: Symbols<'a, 'b>, tile: Tile, count: usize, met: &'a mut Met) -> Self {
        let (w, h, followers) = (tile.w as i64, tile.h as i64, vec![[NONE; 2]; if count > 2 { count } else { 0 }]);
        Self {
            symbols,
            met,
            w,
            h,
            followers,
            known: 1,
            row: Vec::new(),
            free: 0,
            births: 0,
            length_symbol: 0,
            link: None,
        }
    }

    /// Each pixel's value, when the row above the tile has the value `first`.
    pub fn page(&mut self, first: i64) -> Result<Vec<i64>> {
        (self.row, self.births, self.length_symbol) = (vec![self.edge(0, first, 0, 1)], 0, 0);
        let (w, mut values) = (self.w, Vec::new());
        while (values.len() as i64) < w * self.h {
            let n = self.h - values.len() as i64 / w;
            if let [side] = self.row[..] {
                let blank = self.blank_rows(n)?;
                self.met.extend((blank > 0).then_some("blank rows"));
                values.extend((0..blank * w).map(|_| side.value));
                self.leave_marks(blank);
                if blank == n {
                    break;
                }
            }
            self.next_row()?;
            self.leave_marks(1);
            let ends = self.row[1..].iter().map(|e| e.x).chain([w]);
            values.extend(self.row.iter().zip(ends).flat_map(|(e, end)| (e.x..end).map(|_| e.value)));
        }
        Ok(values)
    }

    pub fn finish(self) -> Result<()> {
        require(self.followers.is_empty() || self.known == self.followers.len() as i64, "a value never appears")?;
        match self.symbols {
            Symbols::Range { decoder, .. } => decoder.finish(),
            Symbols::Prefix { .. } => Ok(()),
        }
    }

    fn blank_rows(&mut self, n: i64) -> Result<i64> {
        if let Some(link) = &self.link {
            return link.blank_rows(&mut self.symbols, n);
        }
        let k = self.symbols.symbol(29, &[14612 + 12 * int(n == self.h) + len(n)], &[(13, 0, RATE)])?;
        if k == 15 { Ok(n) } else { self.symbols.member(&powers(512), k, n - 1) }
    }

    fn leave_marks(&mut self, rows: i64) {
        if let Some(link) = &mut self.link {
            link.current.add(&self.row, self.w, rows);
            (link.y, link.taken) = (link.y + rows as usize, 0);
        }
    }

    pub fn edge(&self, x: i64, value: i64, left: i64, history: i64) -> Edge {
        Edge { x, value, history, colour: if self.followers.is_empty() { left } else { 2 }, m0: 0, m1: 0, lag: None }
    }

    pub fn progress(&self) -> i64 {
        12 * int(self.known == self.followers.len() as i64) + len(self.known).min(11)
    }

    fn value(&mut self, current: i64, nearby: [i64; 3], split: i64, offers: Option<[Offer; 3]>) -> Result<i64> {
        let Some(&[first, second]) = self.followers.get(current as usize) else { return Ok(1 - current) };
        let (k, c) = match offers {
            Some(offers) => self.linked_value(current, nearby, split, offers)?,
            None => {
                let c = [&nearby[..], &[first, second]].concat();
                let u = 32 * split + useful(&c, current);
                let facts =
                    [(10, u), (11, 2 * pair(current, c[0]) + split), (12, u32(pair(c[3], c[4]) << 8) ^ current)];
                let trained = [14308 + u, 14372 + 10 * self.progress() + current.min(9)];
                (self.symbols.symbol(27 + split, &trained, &facts.map(|(t, facts)| (t, facts, RATE)))?, c)
            }
        };
        let v = match k {
            ..14 => c.get(k as usize).copied().unwrap_or(k - c.len() as i64),
            14 => {
                self.met.insert("later value");
                self.symbols.within(14 - c.len() as i64, self.known - 1)?
            }
            _ => {
                self.known += 1;
                self.known - 1
            }
        };
        let is_possible = self.known <= self.followers.len() as i64 && v < self.known && v != current;
        require(is_possible, "a new run has an impossible value")?;
        if v != first {
            self.followers[current as usize] = [v, first];
        }
        Ok(v)
    }

    fn next_row(&mut self) -> Result<()> {
        let mut above = self.row.clone();
        above.extend([self.edge(self.w, NONE, above[above.len() - 1].value, u32(self.births << 4) | 1); 2]);
        (self.row, self.free, self.births) = (vec![above[0]], 0, u32(self.births << 4));
        let (mut k, mut i) = (8, 1);
        loop {
            let (e, next, l) = (above[i], above[i + 1], self.row[self.row.len() - 1]);
            if e.value == l.value {
                i += 1;
                continue;
            }
            k = self.fate(k, l, e, next)?;
            self.link.iter_mut().for_each(|link| link.current.set_fate(i, k));
            if k <= 1 {
                self.births += int(self.births & 15 < 2);
                self.new_edges(k, l, above[i - 1], e)?;
                continue;
            }
            if e.value == NONE {
                return require(k == 8, "the tile's side moves");
            }
            if k != 15 {
                let by = match k {
                    2 => -self.far(-1, l, e, next)?,
                    14 => self.far(1, l, e, next)?,
                    _ => k - 8,
                };
                self.push(Edge { x: e.x + by, history: u32(e.history << 4) | k, m0: by, m1: e.m0, ..e })?;
            }
            i += 1;
        }
    }

    fn push(&mut self, mut e: Edge) -> Result<()> {
        self.link.iter_mut().for_each(|link| link.push(&mut e));
        require(self.free <= e.x && e.x < self.w, "an edge is out of place")?;
        self.free = e.x + 1;
        if e.x == 0 {
            self.met.insert("edge in column 0");
            self.row[0].value = e.value;
        } else {
            self.row.push(e);
        }
        Ok(())
    }

    fn fate(&mut self, k: i64, l: Edge, e: Edge, next: Edge) -> Result<i64> {
        let (a, b) = (neighbour(k, e.x - l.x), neighbour(last(next), next.x - e.x));
        if let Some(link) = &mut self.link {
            return link.fate(&mut self.symbols, self.w, [l, e], [a, b]);
        }
        let r = 64 * (16 * e.colour + last(e));
        self.symbols.symbol(
            if e.value == NONE { 16 } else { last(e) },
            &[e.history & 4095, 4096 + (hash(0, u32(e.history << 12)) >> 21), 9216 + r + b, 6144 + r + a],
            &[
                (1, u32(pair(l.value, e.value) << 4) | last(e), 320),
                (2, u32(e.history << 4), 600),
                (3, 64 * (r + a) + b, 640),
            ],
        )
    }

    fn far(&mut self, way: i64, l: Edge, e: Edge, next: Edge) -> Result<i64> {
        let (m0, m1, right) = (way * e.m0, way * e.m1, int(way > 0));
        let expected = m0.max(8);
        let room = if way > 0 { next.x.min(self.w - 1) - e.x } else { e.x - self.free };
        if let Some(distance) = self.link.as_ref().and_then(|link| link.far(&mut self.symbols, way, e, room)) {
            self.met.insert("linked far move");
            return distance;
        }
        let p = match m0 {
            ..0 => 12 - len(-m0),
            0..8 => 12 + m0,
            _ => 14 + half(m0),
        };
        let (steep, spare) = (int(m0 > 5) + int(m0 > 15), (room - expected).clamp(-4, 5) + 4);
        let n = if e.x - l.x + l.m0 < 24 { (way * l.m0 - expected).clamp(-4, 4) + 4 } else { 9 };
        let others = 10 * (9 * steep + (m1 - expected).clamp(-4, 4) + 4) + n;
        let moves = u32(pair(m0 & 65535, m1 & 65535) << 8) | e.history >> 4 & 255;
        let j = self.symbols.symbol(
            17 + steep,
            &[12288 + 36 * right + p, 12360 + 10 * (11 * right + len(room)) + spare, 12580 + others],
            &[(4, 10 * others + spare, RATE), (5, moves, RATE)],
        )?;
        self.met.insert(if j < 5 { "expected far move" } else { "far move" });
        if j < 5 {
            return Ok(expected + j - 2);
        }
        self.symbols.member(&[6, 11, 13, 16, 20, 26, 34, 50, 82, 146, 274], j - 5, room)
    }

    fn new_edges(&mut self, split: i64, l: Edge, before: Edge, e: Edge) -> Result<()> {
        self.met.insert(["birth", "split"][split as usize]);
        let previous = self.row.iter().nth_back(1).map_or(NONE, |previous| previous.value);
        let offers = self.link.as_ref().map(|link| link.offers(self.w, self.free, l, e));
        let v = self.value(l.value, [e.value, before.value, previous], split, offers)?;
        let offer = offers.into_iter().flatten().find(|offer| offer.o == v);
        if let Some(link) = &mut self.link {
            link.partner = offer.filter(|offer| offer.i == 0).map(|offer| offer.number);
        }
        let colour = self.edge(0, v, l.value, 0).colour;
        let (j, x) = match offer {
            Some(offer) => (0, self.linked_place(split, l, e, offer)?),
            None => self.place(split, colour, l, e)?,
        };
        if split == 1 {
            return self.push(self.edge(x, v, l.value, 17));
        }
        let n = match offer {
            Some(offer) => self.linked_length(x, e, offer)?,
            None => self.length(v, colour, (j, x), e)?,
        };
        self.length_symbol = LENGTHS.iter().filter(|&&start| start <= n).count() as i64 - 1;
        self.push(self.edge(x, v, l.value, self.length_symbol / 2 * 16))?;
        self.push(self.edge(x + n, l.value, v, self.length_symbol / 2 * 16 + 15))
    }

    fn place(&mut self, split: i64, colour: i64, l: Edge, e: Edge) -> Result<(i64, i64)> {
        let (gap, side, span) = (e.x - l.x, int(e.value == NONE), e.x - 1 - self.free);
        let r = 16 * (6 * (3 * split + colour) + len(gap) / 2);
        let by_gap = 12850 + 21 * (4 * split + 2 * int(self.row.len() == 1) + side) + half(gap);
        let j = self.symbols.symbol(
            20 + len(gap) / 2,
            &[by_gap, 13018 + r + last(e), 13594 + r + last(l)],
            &[(6, r + len(gap), RATE), (7, len(gap) << 16 | (l.history & 255) << 8 | e.history & 255, RATE)],
        )?;
        self.met.extend((j == 7).then_some("middle of a gap"));
        let x = match j {
            ..7 => self.free + self.symbols.member(&powers(64), j, span >> 1)?,
            7 => self.free + self.symbols.member(&powers(64), 7, span - 64)?,
            _ => e.x - 1 - self.symbols.member(&powers(64), 15 - j, (span - 1) >> 1)?,
        };
        Ok((j, x))
    }

    fn length(&mut self, v: i64, colour: i64, (j, x): (i64, i64), e: Edge) -> Result<i64> {
        let side = int(e.value == NONE);
        let class = self.symbols.symbol(
            26,
            &[14170 + 21 * side + half(e.x - x), 14212 + 16 * colour + j, 14260 + 16 * colour + self.length_symbol],
            &[(8, 16 * (16 * colour + j) + len(e.x - x), RATE), (9, 16 * v + self.length_symbol, RATE)],
        )?;
        self.symbols.member(&LENGTHS, class, self.w - 1 - x)
    }
}
