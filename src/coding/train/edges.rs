//! Fits the trained scores and the prefix codes of the codings that follow edges.
//!
//! Only addition, multiplication, division and square roots of floats are used, which every platform rounds alike.

use fearless_simd::Simd;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::prefix::{self, Counts};
use super::views;
use crate::coding::Stored;
use crate::coding::edges::linked::{self, LINKED_CODES, LINKED_ROWS};
use crate::coding::edges::{
    self, Context, Learning, Modelled, PREFIX_CONTEXTS, SURE_SCORE, Source, Symbols, TRAINED_ROWS, TRAINED_STEP,
};
use crate::coding::model::Coder;
use crate::raster::Raster;
use crate::raster::runs::{Labels, Layers, Runs};
use crate::raster::tile::Tile;
use crate::simd::vectorized;

/// The edges to take from one image or stack, in as many views as that needs.
const ENOUGH_EDGES: usize = 300_000;
/// The first pass fits the trained scores alone. Each later one fits them to what the learned scores leave over.
const PASSES: usize = 6;
const STEP: f32 = 0.025;
/// Steadies the first steps of a score that is seldom seen.
const FIRST_SQUARES: f32 = 4.0;
/// The weight of the scores taken one by one, beside the length of the code.
const EACH_SCORE: f32 = 0.5;
/// Bounds the step for a symbol that was thought impossible.
const STRONGEST_PULL: f32 = 8.0;
const DECAY: f32 = 0.002;

const LEARNED_STEP: i16 = 256;

/// Scores as shares of the one that means certainty.
type Row = [f32; 16];

/// Something to code, and so to learn from.
trait Example: Send + Sync {
    fn learning(&self) -> Learning;

    /// It must be inlined, to have the vector instructions.
    fn code(&self, symbols: &mut impl Symbols);
}

enum TileExample {
    TwoValued(Runs),
    Labels(Labels),
}

impl TileExample {
    fn source(&self) -> Source<'_> {
        match self {
            Self::TwoValued(runs) => Source::two_valued(runs),
            Self::Labels(labels) => Source::labels(labels),
        }
    }
}

impl Example for TileExample {
    fn learning(&self) -> Learning {
        self.source().learning()
    }

    #[inline(always)]
    fn code(&self, symbols: &mut impl Symbols) {
        edges::code(symbols, self.source());
    }
}

/// The list of a tile's values alone, with zeros after each up to `pixel_bytes`.
struct ListExample<'a> {
    tile: &'a Labels,
    pixel_bytes: usize,
}

impl Example for ListExample<'_> {
    fn learning(&self) -> Learning {
        Source::labels(self.tile).learning()
    }

    #[inline(always)]
    fn code(&self, symbols: &mut impl Symbols) {
        let Self { tile, pixel_bytes } = *self;
        let widened = |value: &[u8]| Vec::from_iter((0..pixel_bytes).map(|at| value.get(at).copied().unwrap_or(0)));
        let values = Vec::from_iter(tile.values().flat_map(widened));
        edges::code_values(symbols, Source { runs: &tile.runs, values: &values, pixel_bytes });
    }
}

/// Label maps are published in bytes, but often held in arrays of 64 bits. So every eighth list is made that wide.
fn lists(tiles: &[TileExample]) -> Vec<ListExample<'_>> {
    let labels = tiles.iter().filter_map(|example| match example {
        TileExample::Labels(labels) => Some(labels),
        TileExample::TwoValued(_) => None,
    });
    let widths = labels.zip([1, 1, 1, 1, 1, 1, 1, 8].into_iter().cycle());
    widths.map(|(tile, least)| ListExample { tile, pixel_bytes: tile.format.pixel_bytes().max(least) }).collect()
}

impl Example for Layers {
    fn learning(&self) -> Learning {
        Learning::of_pile(self.edges())
    }

    #[inline(always)]
    fn code(&self, symbols: &mut impl Symbols) {
        linked::code(symbols, self, self.pages.len(), self.pages[0].size());
    }
}

fn tiles(image: &Raster) -> Vec<TileExample> {
    let (mut examples, mut edges) = (Vec::new(), 0);
    views::sample(image, |tile| {
        let example = match tile {
            Stored::Dense(Tile::TwoValued(tile)) => TileExample::TwoValued(Runs::of_bitmap(&tile.ink)),
            Stored::Labels(labels) => TileExample::Labels(labels.clone()),
            Stored::Dense(_) | Stored::TwoValued(..) => return true,
        };
        edges += example.source().runs.edges();
        examples.push(example);
        edges < ENOUGH_EDGES
    });
    examples
}

fn piles(stack: &[Raster]) -> Vec<Layers> {
    let mut edges = 0;
    let wants_more = |pile: &Layers| {
        edges += pile.edges();
        edges - pile.edges() < ENOUGH_EDGES
    };
    views::piles(stack).take_while(wants_more).collect()
}

pub(super) fn fit_tile_scores(images: &[Raster]) -> Option<Vec<u8>> {
    let examples: Vec<_> = images.par_iter().flat_map_iter(tiles).collect();
    let mut scores = fit_scores::<TRAINED_ROWS>(&examples)?;
    if let Some(of_lists) = fit_scores::<TRAINED_ROWS>(&lists(&examples)) {
        // The row for listed bytes is the last.
        *scores.last_chunk_mut::<16>()? = *of_lists.last_chunk()?;
    }
    Some(scores)
}

pub(super) fn fit_pile_scores(stacks: &[Vec<Raster>]) -> Option<Vec<u8>> {
    fit_scores::<LINKED_ROWS>(&stacks.par_iter().flat_map_iter(|stack| piles(stack)).collect::<Vec<_>>())
}

pub(super) fn fit_tile_codes(images: &[Raster]) -> Option<Vec<u8>> {
    let labels = |image| tiles(image).into_iter().filter(|example| matches!(example, TileExample::Labels(_)));
    prefix::fit(&images.par_iter().map(|image| count(labels(image), PREFIX_CONTEXTS)).collect::<Vec<_>>(), |_, _| true)
}

pub(super) fn fit_pile_codes(stacks: &[Vec<Raster>]) -> Option<Vec<u8>> {
    prefix::fit(&stacks.par_iter().map(|stack| count(piles(stack), LINKED_CODES)).collect::<Vec<_>>(), |_, _| true)
}

/// One symbol, with all that the model knew.
#[derive(Clone, Copy)]
struct Event {
    trained: [u16; 5],
    trained_count: u8,
    symbol: u8,
    /// The sum of the learned scores, in steps of [`LEARNED_STEP`].
    learned: [i8; 16],
}

/// A range coder that writes nothing.
struct Discard;

impl Coder for Discard {
    const DECODES: bool = false;

    fn code(&mut self, _: u32, bit: bool) -> bool {
        bit
    }
}

struct Recorder<'a, S: Simd, const ROWS: usize> {
    model: Modelled<'a, S, Discard, ROWS>,
    events: Vec<Event>,
}

impl<S: Simd, const ROWS: usize> Symbols for Recorder<'_, S, ROWS> {
    const DECODES: bool = false;

    #[inline(always)]
    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, symbol: usize) -> usize {
        let learned = self.model.learned_scores(context.learned).to_array();
        self.events.push(Event {
            trained: std::array::from_fn(|i| context.trained[i % T] as u16),
            trained_count: T as u8,
            symbol: symbol as u8,
            learned: learned.map(|score| (score / LEARNED_STEP) as i8),
        });
        self.model.symbol(context, symbol)
    }

    fn uniform(&mut self, _: u32, number: u32) -> u32 {
        number
    }
}

fn record<const ROWS: usize>(example: &impl Example, trained: &[[i8; 16]; ROWS]) -> Vec<Event> {
    vectorized!(simd => {
        let mut recorder = Recorder { model: Modelled::new(simd, Discard, trained, example.learning()), events: Vec::new() };
        example.code(&mut recorder);
        recorder.events
    })
}

fn fit_scores<const ROWS: usize>(examples: &[impl Example]) -> Option<Vec<u8>> {
    examples.first()?;
    let (mut rows, mut squares) = (vec![[0.0; 16]; ROWS], vec![[FIRST_SQUARES; 16]; ROWS]);
    let mut dice = fastrand::Rng::with_seed(1);
    for pass in 0..PASSES {
        let trained = rounded(&rows);
        let trained = trained.first_chunk::<ROWS>()?;
        let mut events: Vec<_> = examples.par_iter().flat_map_iter(|example| record(example, trained)).collect();
        dice.shuffle(&mut events);
        events.iter().for_each(|event| learn(&mut rows, &mut squares, event, pass > 0));
    }
    Some(rounded(&rows).as_flattened().iter().map(|&score| score as u8).collect())
}

fn rounded(rows: &[Row]) -> Vec<[i8; 16]> {
    rows.iter()
        .map(|row| row.map(|score| (score * f32::from(SURE_SCORE) / f32::from(TRAINED_STEP)).round() as i8))
        .collect()
}

/// One step of AdaGrad.
fn learn(rows: &mut [Row], squares: &mut [Row], event: &Event, uses_learned: bool) {
    let used = || event.trained[..usize::from(event.trained_count)].iter().map(|&row| usize::from(row));
    let unit = if uses_learned { f32::from(LEARNED_STEP) / f32::from(SURE_SCORE) } else { 0.0 };
    let learned = event.learned.map(|score| f32::from(score) * unit);
    let sums = used().fold(learned, |sums, row| std::array::from_fn(|i| sums[i] + rows[row][i]));
    let doubts = sums.map(|sum| (1.0 - sum.abs()).max(0.0));
    let mut up_to: Row = std::array::from_fn(|i| {
        let tail = doubts[i] * doubts[i] * doubts[i] * doubts[i] / 2.0;
        if sums[i] < 0.0 { tail } else { 1.0 - tail }
    });
    up_to[15] = 1.0;
    // The code's length depends on only two of the scores. Each other is fitted as a question of its own.
    let symbol = usize::from(event.symbol);
    let mut errors: Row = std::array::from_fn(|i| EACH_SCORE * (up_to[i] - f32::from(i >= symbol)));
    let before = (0..symbol).max_by(|&a, &b| up_to[a].total_cmp(&up_to[b]));
    let probability = (up_to[symbol] - before.map_or(0.0, |before| up_to[before])).max(0.0) + 1.0 / 2048.0;
    let pull = |i: usize| (doubts[i] * doubts[i] * doubts[i] / 4.0 / probability).min(STRONGEST_PULL);
    errors[symbol] -= pull(symbol);
    before.into_iter().for_each(|before| errors[before] += pull(before));
    for row in used() {
        for ((score, squares), error) in rows[row].iter_mut().zip(&mut squares[row]).zip(errors) {
            *squares += error * error;
            *score = (*score - STEP / squares.sqrt() * (error + DECAY * *score)).clamp(-0.99, 0.99);
        }
    }
}

struct Counter(Counts);

impl Symbols for Counter {
    const DECODES: bool = false;

    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, symbol: usize) -> usize {
        self.0[context.prefix_code][symbol] += 1;
        symbol
    }

    fn uniform(&mut self, _: u32, number: u32) -> u32 {
        number
    }
}

fn count(examples: impl IntoIterator<Item = impl Example>, contexts: usize) -> Counts {
    let mut counter = Counter(vec![vec![0; 16]; contexts]);
    examples.into_iter().for_each(|example| example.code(&mut counter));
    counter.0
}
