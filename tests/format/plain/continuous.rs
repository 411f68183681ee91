//! "The continuous model" and its "Rows".

use super::block_tree::Cells;
use super::counters::Stream;
use super::fields::Pixel;
use super::filters::{Filter, LEAN, RICH, TALL_LEAN, TALL_RICH};
use super::header::RGB;
use super::mixer::Input::{B, L};
use super::mixer::Mixer;
use super::priors::Numbers;
use super::scales::Scale;
use super::tiles::Tile;
use super::{Met, Result};

/// A number for each sample, with margins of four to the left, right and top.
#[derive(Clone)]
pub struct Plane {
    values: Vec<i64>,
    w: i64,
}

impl Plane {
    pub fn new(tile: Tile) -> Self {
        Self { values: vec![0; (tile.w + 8) * (tile.h + 4)], w: tile.w as i64 }
    }

    fn place(&self, x: i64, y: i64) -> usize {
        ((y + 4) * (self.w + 8) + x + 4) as usize
    }

    pub fn get(&self, x: i64, y: i64) -> i64 {
        if y < -4 { 0 } else { self.values[self.place(x, y)] }
    }

    pub fn set(&mut self, x: i64, y: i64, value: i64) {
        let place = self.place(x, y);
        self.values[place] = value;
    }

    fn start_row(&mut self, y: i64) {
        (-4..0).for_each(|x| self.set(x, y, self.get(0, y - 1)));
    }

    fn end_row(&mut self, y: i64) {
        (self.w..self.w + 4).for_each(|x| self.set(x, y, self.get(self.w - 1, y)));
        if y == 0 {
            for x in -4..self.w + 4 {
                (-4..=0).for_each(|y| self.set(x, y, self.get(x.max(0), 0)));
            }
        }
    }
}

pub struct Band {
    pub scale: Scale,
    pub levels: Plane,
    pub holes: Plane,
    pub errors: Plane,
    pub doubts: Plane,
    pub filters: Vec<Filter>,
    pub spread: Vec<i64>,
    /// The page's `X`.
    pub expected: Vec<i64>,
    pub rate: [i64; 128],
    pub hole: i64,
    /// The height of a page, in a tall tile.
    page_rows: Option<i64>,
}

impl Band {
    fn new(scale: Scale, tile: Tile, page_rows: Option<i64>, rich: bool, class: usize) -> Self {
        let [levels, holes, errors, doubts] = [(); 4].map(|()| Plane::new(tile));
        let designs = match (page_rows, rich) {
            (None, false) => &LEAN[..],
            (None, true) => &RICH[..],
            (Some(_), false) => &TALL_LEAN[..],
            (Some(_), true) => &TALL_RICH[..],
        };
        let filters = designs.iter().map(|design| Filter::new(design, class, tile, page_rows.unwrap_or(0))).collect();
        let (spread, expected) = (vec![0; tile.w], vec![0; tile.w]);
        Self { scale, levels, holes, errors, doubts, filters, spread, expected, rate: [0; 128], hole: 1, page_rows }
    }

    fn for_levels_errors_and_misses(&mut self, change: impl Fn(&mut Plane)) {
        let misses = self.filters.iter_mut().map(|filter| &mut filter.misses);
        [&mut self.levels, &mut self.errors].into_iter().chain(misses).for_each(change);
    }

    /// The page's seven steps. `row` comes with the samples of the uniform cells, and leaves with all.
    fn row(&mut self, coder: &mut Coder, earlier: &[&Band], spans: &[(i64, i64)], y: i64, row: &mut [Option<u64>]) {
        let in_spans = || spans.iter().flat_map(|&(start, end)| start..end);
        self.holes.start_row(y);
        self.for_levels_errors_and_misses(|plane| plane.start_row(y));

        for (x, sample) in (0..).zip(&*row).filter_map(|(x, &sample)| Some((x, sample?))) {
            if let Some(hole) = self.scale.holes.iter().position(|&hole| hole == sample) {
                self.holes.set(x, y, hole as i64 + 1);
                self.levels.set(x, y, self.levels.get(x, y - 1));
            } else {
                self.levels.set(x, y, self.scale.level_of(sample));
            }
        }

        if let Some(h) = self.page_rows.filter(|&h| y >= h) {
            for x in in_spans() {
                let row = |u: i64| ((-1..=1).map(|i| self.errors.get(x + i, y - u).abs()).sum::<i64>() + 1) >> 1;
                self.spread[x as usize] = (self.spread[x as usize] >> 1) + (h - 1..=h + 1).map(row).sum::<i64>();
            }
        }

        for x in in_spans() {
            if !self.read_hole(&mut coder.stream, earlier, x, y) {
                self.read_level(coder, earlier, x, y);
            }
        }

        self.for_levels_errors_and_misses(|plane| plane.end_row(y));

        for x in in_spans() {
            let (size, step) = (|i: i64| self.errors.get(x + i, y).abs(), self.scale.step);
            let (spread, expected) = (&mut self.spread[x as usize], self.expected[x as usize]);
            *spread -= *spread >> 2;
            *spread += [-3, -1, 0, 2].map(|i| (size(i) + size(i + 1) + 2) >> 2).iter().sum::<i64>();
            if expected != 0 {
                self.doubts.set(x, y, step * (((3 * expected + size(0)) >> 2) + 4).min((1 << 26) / step + 1));
            }
        }

        for filter in &mut self.filters {
            filter.learn(&self.levels, &self.doubts, earlier, spans, y);
        }

        for x in in_spans() {
            let Scale { raw, ref holes, .. } = self.scale;
            row[x as usize] = Some(match self.holes.get(x, y) {
                0 => self.scale.sample_of((self.levels.get(x, y) as u64) << raw | coder.stream.range.bits(raw)),
                hole => holes[hole as usize - 1] & coder.largest_sample,
            });
        }
    }
}

/// What serves all bands and groups.
pub struct Coder<'a> {
    pub stream: Stream<'a>,
    pub mixer: Mixer,
    pub rich: bool,
    largest_sample: u64,
}

pub fn decode(tile: Tile, page_rows: Option<i64>, rich: bool, payload: &[u8], met: &mut Met) -> Result<Vec<u64>> {
    let format = tile.format;
    let mut prior = Numbers::of(if rich { "continuous-rich" } else { "continuous-lean" });
    let mut stream = Stream::new(payload, &mut prior, 666, met);
    let (inputs, lanes) = if rich { (17, 32) } else { (6, 16) };
    let mixer = Mixer::new(prior, &[(1, B), (inputs, L)], lanes, 60);

    let mut previous: Option<Pixel> = None;
    let cells = Cells::read(&mut stream, tile, 32, |stream, a, b| {
        stream.met.insert("continuous leaf");
        let offers = [a, b, previous.take()];
        let taken =
            (0..3).find(|&i| offers[i].is_some() && !offers[..i].contains(&offers[i]) && stream.flag(64 + i as i64));
        let spell = || (0..format.bands).map(|_| stream.range.bits(format.depth.into())).collect();
        previous.insert(taken.and_then(|i| offers[i].clone()).unwrap_or_else(spell)).clone()
    });

    let mut order: Vec<usize> = (0..format.bands).collect();
    if format.colour == RGB {
        order.swap(0, 1);
    }
    if format.bands > 16 {
        stream.met.insert("several groups");
    }
    let mut coder = Coder { stream, mixer, rich, largest_sample: format.largest() };
    let mut samples = vec![0; tile.w * tile.h * format.bands];
    for group in order.chunks(16) {
        let new_band = |i: usize| Band::new(Scale::read(&mut coder.stream, tile), tile, page_rows, rich, i.min(2));
        let mut bands: Vec<Band> = (0..group.len()).map(new_band).collect();
        for y in 0..tile.h as i64 {
            for (i, &number) in group.iter().enumerate() {
                let (before, rest) = bands.split_at_mut(i);
                let earlier: Vec<&Band> = before.iter().rev().take(2).collect();
                let mut row = vec![None; tile.w];
                cells.uniform(y).for_each(|(x, pixel)| row[x as usize] = Some(pixel[number]));
                rest[0].row(&mut coder, &earlier, &cells.spans(y), y, &mut row);
                for (x, sample) in row.into_iter().flatten().enumerate() {
                    samples[(y as usize * tile.w + x) * format.bands + number] = sample;
                }
            }
        }
    }
    coder.stream.range.finish()?;
    Ok(samples)
}
