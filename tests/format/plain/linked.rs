//! "Linked edges" and its "Rows".

use super::edge_symbols::{RATE, Symbols};
use super::edges::{Edge, NONE, Rows, last, len, list, pair, u32, useful};
use super::fields::Fields;
use super::marks::{Mark, Marks, Near, lagged, signed};
use super::notation::int;
use super::tiles::Tile;
use super::{Met, Result};

pub struct Link {
    pub before: Marks,
    pub current: Marks,
    pub y: usize,
    pub taken: usize,
    pub partner: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Offer {
    /// Which of the three it is.
    pub i: i64,
    pub number: usize,
    pub m: Mark,
    pub end: i64,
    pub o: i64,
}

/// The samples of each page.
pub fn decode(
    tile: Tile,
    pages: usize,
    has_prefix_codes: bool,
    fields: &mut Fields,
    met: &mut Met,
) -> Result<Vec<Vec<u64>>> {
    let mut symbols = Symbols::new("linked", has_prefix_codes, fields);
    let list = list(tile, &mut symbols, 2, pages)?;
    met.insert(if list.len() == 2 { "linked masks" } else { "linked labels" });
    let mut rows = Rows::new(symbols, tile, list.len(), met);
    let (mut before, mut out, mut same) = (Marks::default(), Vec::<Vec<u64>>::new(), 0);
    before.add(&[rows.edge(0, 0, 0, 1)], tile.w as i64, tile.h as i64);
    for page in 0..pages {
        if page > 0 {
            same = int(rows.symbols.symbol(119, &[14965 + same], &[(24, same, 1750)])? > 0);
        }
        if same == 1 {
            rows.met.insert("copied page");
            out.push(out[page - 1].clone());
            continue;
        }
        let first = before.row(0)[0].value;
        rows.link = Some(Link { before, current: Marks::default(), y: 0, taken: 0, partner: None });
        out.push(rows.page(first)?.into_iter().flat_map(|value| &list[value as usize]).copied().collect());
        before = rows.link.take().expect("the link that was just set").current;
    }
    rows.finish()?;
    Ok(out)
}

impl Link {
    fn p(&self) -> &[Mark] {
        self.before.row(self.y)
    }

    pub fn push(&mut self, e: &mut Edge) {
        let partner = self.partner.take();
        e.lag = partner.map(|partner| (self.p()[partner].x - e.x).clamp(-127, 127));
        self.taken = self.taken.max(partner.unwrap_or(0));
    }

    pub fn blank_rows(&self, symbols: &mut Symbols, n: i64) -> Result<i64> {
        let near = Near::new(0, self.before.blank_rows(self.y), n);
        let r = 56 * int(self.y == 0) + near.rooms();
        near.read(symbols, 118, &[14853 + r], &[(23, r, RATE)])
    }

    pub fn fate(&mut self, symbols: &mut Symbols, w: i64, [l, e]: [Edge; 2], [a, b]: [i64; 2]) -> Result<i64> {
        let p = self.p();
        let under = p.iter().rposition(|m| m.x <= e.x.min(w - 1)).expect("the left side");
        let i = under + usize::from(p[under].value != e.value);
        let (m, side) = (p[i], e.value == NONE);
        let like = 2 * int(m.value == e.value) + int(i > 0 && p[i - 1].value == l.value);
        self.partner = (like > 0).then_some(i);
        let lead = if like > 1 { signed(m.x - e.x, 9, &[1, 2, 3, 4, 5, 6, 9, 17, 33]) } else { 19 };
        let motion = 12 * lead + lagged(e.lag);
        let way = if e.lag.is_none() { 0 } else { (lagged(e.lag) - 3).clamp(0, 4) };
        let spare = 8 * like + 2 * (i as i64 - self.taken as i64 - 1).clamp(0, 3) + int(side);
        let code = match lead {
            _ if side => 97,
            3..=15 => 31 + 5 * (lead - 3) + way,
            _ => 96,
        };
        let course = 32 * (16 * way + (m.history & 15)) + m.fate;
        symbols.symbol(
            code,
            &[e.history & 4095, 4096 + motion, 4336 + course, 8944 + 64 * last(e) + b, 6896 + 64 * spare + a],
            &[
                (1, u32(pair(l.value, e.value) << 4) | last(e), 250),
                (2, u32(e.history << 12), 400),
                (3, 32 * motion + spare, 300),
            ],
        )
    }

    /// `None` if the move is read as in a tile.
    pub fn far(&self, symbols: &mut Symbols, way: i64, e: Edge, room: i64) -> Option<Result<i64>> {
        let m = Some(self.p()[self.partner?]).filter(|m| way * (m.x - e.x) > 5)?;
        let (near, k) = (Near::new(6, way * (m.x - e.x), room), 8 + 6 * way);
        let turn = if m.history & 15 == k { 0 } else { 1 + int(m.fate & 15 == k) };
        let (course, size) = (3 * lagged(e.lag.map(|lag| way * lag)) + turn, len(near.g));
        let trained = [9968 + near.rooms(), 10024 + 11 * course + size, 10420 + 11 * near.class(way * e.m0) + size];
        Some(near.read(symbols, 98, &trained, &[(15, course, RATE), (16, near.rooms(), RATE)]))
    }

    pub fn offers(&self, w: i64, free: i64, l: Edge, e: Edge) -> [Offer; 3] {
        [(0, 0), (1, 1), (2, 4)].map(|(i, down)| {
            let marks = self.before.row(self.y + down);
            let start = match i {
                0 => self.taken + usize::from(marks[self.taken].value != NONE),
                _ => (1..).find(|&number| marks[number].x >= free - 1).expect("the right side"),
            };
            let number = start + usize::from(marks[start].value == l.value);
            let m = marks[number];
            Offer { i, number, m, end: marks[number + 1].x, o: if m.x > (e.x + 1).min(w - 1) { NONE } else { m.value } }
        })
    }
}

impl Rows<'_, '_> {
    /// The symbol for a value, and its candidates.
    pub fn linked_value(
        &mut self,
        current: i64,
        nearby: [i64; 3],
        split: i64,
        offers: [Offer; 3],
    ) -> Result<(i64, Vec<i64>)> {
        let ([above, before, previous], f, o) = (nearby, self.followers[current as usize], offers.map(|offer| offer.o));
        let c = vec![above, o[0], o[1], o[2], before, previous, f[0], f[1]];
        let (u, t) = (256 * split + useful(&c, current), offers[0].m.age());
        let agree = 32 * (3 * split + t)
            + 16 * int(o[0] == f[0])
            + 8 * int(o[0] == above)
            + 4 * int(f[0] == above)
            + 2 * int(o[0] == o[1])
            + int(o[1] == above);
        let k = self.symbols.symbol(
            114 + 2 * split + (u >> 1 & 1),
            &[11621 + u, 14637 + agree, 14829 + self.progress()],
            &[(21, u, RATE), (22, u32(pair(current, above) << 2) | (2 * split + int(t > 0)), RATE)],
        )?;
        Ok((k, c))
    }

    pub fn linked_place(&mut self, split: i64, l: Edge, e: Edge, Offer { i, m, end, .. }: Offer) -> Result<i64> {
        self.met.insert(["offer in the same row", "offer in the next row", "offer further down"][i as usize]);
        let near = Near::new(self.free, m.x, e.x - 1);
        let (r, run) = (56 * split + near.rooms(), 11 * (9 * split + 3 * i + m.age()) + len(end - m.x - 1));
        let trained = [10574 + r, 10686 + run, 10884 + 12 * (12 * split + lagged(l.lag)) + lagged(e.lag)];
        near.read(&mut self.symbols, 99 + near.rooms() % 8, &trained, &[(17, r, RATE), (18, run, RATE)])
    }

    pub fn linked_length(&mut self, x: i64, e: Edge, Offer { i, m, end, .. }: Offer) -> Result<i64> {
        let (near, origin) = (Near::new(1, end - x, self.w - 1 - x), 3 * i + m.age());
        let (r, s) = (14 * near.class(1) + near.class(e.x - x), 11 * near.class(near.g + m.x - x) + len(near.g));
        let trained = [11172 + r, 11368 + 11 * origin + len(near.g), 11467 + s];
        near.read(&mut self.symbols, 107 + near.class(1), &trained, &[(19, r, RATE), (20, 9 * s + origin, RATE)])
    }
}
