//! The bilevel model, for two-valued tiles.
//!
//! In the mixed blocks, a pixel whose neighbourhood is all one colour is quiet. A run of quiet pixels is one decision,
//! "they all have that colour", so the time goes where the edges are. Any other pixel is coded by itself, in
//! one of two sets of [`Contexts`].

mod above;
mod contexts;
mod counters;
mod line;

use std::ops::Range;

use above::{Above, Window};
use contexts::Quiet;
pub(super) use contexts::{Contexts, Lean, Rich};
use counters::{BREAK_COUNTERS, LEAF_COUNTERS, LENGTH_CLASSES, RUN_COUNTERS};
use fearless_simd::Simd;
use line::Line;

use super::model::{Blocks, Coder, Counters, Priors, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, Brick, BrickRows, fill_word, leading_ones};
use crate::simd::vectorized;

pub(super) fn encode<M: Contexts>(bits: &Bitmap, out: Vec<u8>) -> Vec<u8> {
    let mut encoder = RangeEncoder::new(out);
    code::<M, _>(&mut encoder, M::priors(), bits);
    encoder.finish()
}

pub(super) fn decode<M: Contexts>(bytes: &[u8], size: Size) -> Result<Bitmap> {
    let mut decoder = RangeDecoder::new(bytes);
    let bits = code::<M, _>(&mut decoder, M::priors(), &Bitmap::filled(size, false));
    decoder.finish().map(|()| bits)
}

/// Codes a mixed tile. A decoder passes a blank one, and gets the tile back.
pub(super) fn code<M: Contexts, C: Coder>(coder: &mut C, priors: &Priors, source: &Bitmap) -> Bitmap {
    vectorized!(simd => code_with::<M, _, C>(simd, coder, priors, source))
}

#[inline(always)]
fn code_with<M: Contexts, S: Simd, C: Coder>(simd: S, coder: &mut C, priors: &Priors, source: &Bitmap) -> Bitmap {
    let size = source.size();
    let mut counters = priors.counters();
    let mut blocks = Blocks::new(size, M::BLOCK_LOG2, |block| uniform_value(source, block));
    blocks.code(coder, &mut counters, |coder, counters, nearby, key| {
        let [west, north] = nearby.map(|key| key.unwrap_or(2) as usize);
        counters.code(coder, LEAF_COUNTERS + 3 * west + north, key == 1).into()
    });

    let mut decoded = Bitmap::filled(size, false);
    let mut bricks: Vec<BrickRows> = vec![[0; _]; if C::DECODES { decoded.bricks().width as usize } else { 0 }];
    let state = M::start(simd, priors, blocks.mixed_area());
    let mut rows = Rows::<M, S> { simd, counters, state, above: Above::BLANK, breaks: [0; 2] };
    for row in 0..decoded.bricks().height {
        let top = row * BRICK_SIDE;
        let spans = blocks.mixed_spans(top);
        let keys = (0..decoded.bricks().width).map(|column| blocks.key_at(column * BRICK_SIDE, top));
        let uniform = Line::from_words(keys.map(|key| fill_word(key == Some(1))));
        for line_index in 0..decoded.extent(0, row).height {
            // After a few rows, the context under a uniform block stops changing.
            let is_settled = line_index >= above::ROWS;
            if is_settled && spans.is_empty() {
                break;
            }
            let mut line = if C::DECODES { uniform } else { Line::from_words(source.row_words(top + line_index)) };
            rows.code_line(coder, &mut line, top + line_index, &spans);
            rows.advance(&line, top + line_index, size.width, is_settled.then_some(&spans));
            (0..).zip(&mut bricks).for_each(|(column, brick)| brick[line_index as usize] = line.word(column));
        }
        for (column, brick) in (0..).zip(&bricks) {
            match blocks.key_at(column * BRICK_SIDE, top) {
                Some(key) => decoded.fill_brick(column, row, key == 1),
                None => decoded.set_brick(column, row, brick),
            }
        }
    }
    decoded
}

fn uniform_value(bits: &Bitmap, block: Block) -> Option<u32> {
    let (column, row) = (block.x() / BRICK_SIDE, block.y() / BRICK_SIDE);
    let Brick::Uniform(value) = bits.brick(column, row) else { return None };
    let bricks = bits.size().clip(block)?.in_blocks(BRICK_SIDE.ilog2());
    let mut places = (0..bricks.height).flat_map(|y| (0..bricks.width).map(move |x| (column + x, row + y)));
    places
        .all(|(column, row)| matches!(bits.brick(column, row), Brick::Uniform(other) if other == value))
        .then_some(value.into())
}

/// What is known while the rows of a tile are coded.
struct Rows<M: Contexts, S: Simd> {
    simd: S,
    counters: Counters,
    state: M::State<S>,
    above: Above,
    /// How many quiet runs broke in this row, and in the one above: where one letter starts, its neighbours do.
    breaks: [u32; 2],
}

impl<M: Contexts, S: Simd> Rows<M, S> {
    #[inline(always)]
    fn code_line<C: Coder>(&mut self, coder: &mut C, line: &mut Line, y: u32, spans: &[Range<u32>]) {
        self.breaks = [0, self.breaks[0]];
        for span in spans {
            // Left of the tile, the pixel above stands in.
            let colour = span.start.checked_sub(1).map_or(self.above.window(0).column(0) & 1 == 1, |x| line.get(x));
            if y == 0 {
                self.code_first_span(coder, line, span.clone(), colour);
            } else {
                self.code_span(coder, line, span.clone(), colour);
            }
            if C::DECODES {
                line.apply_changes(span.clone(), colour);
            }
        }
    }

    /// Makes `line` the row above, in the `changing` columns or else in all. The first row repeats upwards.
    #[inline(always)]
    fn advance(&mut self, line: &Line, y: u32, width: u32, changing: Option<&[Range<u32>]>) {
        for _ in 0..if y == 0 { above::ROWS } else { 1 } {
            for span in changing.unwrap_or(std::slice::from_ref(&(0..width))) {
                self.above.push(self.simd, line, span.clone());
            }
        }
        self.above.extend_edges(width);
    }

    /// With no rows above, a span is just runs.
    fn code_first_span(
        &mut self,
        coder: &mut impl Coder,
        line: &mut Line,
        Range { start: mut x, end }: Range<u32>,
        mut colour: bool,
    ) {
        while x < end {
            x += code_run(
                coder,
                &mut self.counters,
                line,
                Run { x, length: end - x, colour, ending: Ending::FirstRow, context: 0 },
            ) + 1;
            colour = !colour;
        }
    }

    #[inline(always)]
    fn code_span<C: Coder>(
        &mut self,
        coder: &mut C,
        line: &mut Line,
        Range { start: mut x, end }: Range<u32>,
        colour: bool,
    ) {
        let Quiet { ahead, rows, .. } = M::QUIET;
        // The pixels to the left, the nearest in the lowest bit.
        let mut left = fill_word(colour);
        while x < end {
            let colour = left & 1 == 1;
            if is_quiet::<M>(self.above.window(x), left) {
                let length = self.above.run_length(self.simd, x + ahead, end - x, rows, colour);
                let is_clear_above =
                    M::LOOKS_FURTHER_UP && self.above.run_length(self.simd, x, length, rows + 2, colour) == length;
                let context = (self.breaks[0] + self.breaks[1]).min(2) as usize * 2 + usize::from(is_clear_above);
                let ending = if x + length == end { Ending::EndOfSpan } else { Ending::EdgeAbove };
                let run = Run { x, length, colour, ending, context };
                let kept = code_run(coder, &mut self.counters, line, run);
                left = (left ^ fill_word(colour)).unbounded_shl(kept) ^ fill_word(colour);
                x += kept;
                if kept < length {
                    self.breaks[0] += 1;
                    left = left << 1 | u64::from(!colour);
                    x += 1;
                }
                continue;
            }
            (x, left) = coder.locally(
                #[inline(always)]
                |coder| self.code_doubtful(coder, line, x..end.min((x | 63) + 1), left),
            );
        }
    }

    /// Codes pixels within one word of the line, up to the next quiet one. Gives its column and the pixels to its left.
    #[inline(always)]
    fn code_doubtful<C: Coder>(
        &mut self,
        coder: &mut C,
        line: &mut Line,
        Range { start, end }: Range<u32>,
        mut left: u64,
    ) -> (u32, u64) {
        let (mut x, mut window, before) = (start, self.above.window(start), left);
        let mut source = if C::DECODES { 0 } else { line.word(x / 64) << (x % 64) };
        loop {
            let bit = M::code(&mut self.state, coder, &mut self.counters, left, window, source >> 63 == 1);
            (x, left, source) = (x + 1, left << 1 | u64::from(bit), source << 1);
            window = self.above.window(x);
            if x == end || is_quiet::<M>(window, left) {
                break;
            }
        }
        if C::DECODES {
            let pixels = left << (64 - (x - start));
            let changes = (pixels ^ (pixels >> 1 | before << 63)) & leading_ones(x - start);
            line.mark_changes(start, changes);
        }
        (x, left)
    }
}

#[inline(always)]
fn is_quiet<M: Contexts>(window: Window<'_>, left: u64) -> bool {
    let (behind, colour) = (M::QUIET.behind, fill_word(left & 1 == 1));
    let rows = const {
        let (mut rows, mut column) = ([0; 8], 0);
        while column <= M::QUIET.behind + M::QUIET.ahead {
            rows[column as usize] = M::QUIET.rows;
            column += 1;
        }
        rows
    };
    (left ^ colour) << (64 - behind) | (window.columns(-(behind as isize), [8; 8]) ^ colour) & above::mask(rows) == 0
}

/// What bounds a run. One that meets an edge above breaks far more often, since that edge may be coming nearer.
#[derive(Clone, Copy)]
enum Ending {
    FirstRow,
    EdgeAbove,
    EndOfSpan,
}

/// Pixels that are expected to have one colour.
struct Run {
    x: u32,
    length: u32,
    colour: bool,
    ending: Ending,
    context: usize,
}

/// Codes how many of a run's pixels keep its colour. If that is not all, the next one has the other.
#[inline(always)]
fn code_run<C: Coder>(coder: &mut C, counters: &mut Counters, line: &mut Line, run: Run) -> u32 {
    let Run { x, length, colour, ending, context } = run;
    let mut kept = if C::DECODES { 0 } else { line.run_length(x, length, colour) };
    let class = (2 * ending as usize + usize::from(colour)) * LENGTH_CLASSES + length.ilog2() as usize;
    if counters.code(coder, RUN_COUNTERS + class * 6 + context, kept < length) {
        // Counted from the far end, since a break is most often an edge of the row above coming nearer.
        let last = length - 1;
        let from_end = coder.locally(
            #[inline(always)]
            |coder| counters.code_number(coder, BREAK_COUNTERS + class * LENGTH_CLASSES, last, last - kept),
        );
        kept = last - from_end;
        if C::DECODES {
            line.mark_changes(x + kept, 1 << 63);
        }
    } else {
        kept = length;
    }
    kept
}
