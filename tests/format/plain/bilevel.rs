//! "The two-valued model".

use super::block_tree::{Breaks, Cells};
use super::counters::{HashedCounters, Stream};
use super::mixer::Input::{B, L};
use super::mixer::{Mixer, Sum};
use super::notation::{bits_of, int, le, log};
use super::priors::Numbers;
use super::tiles::Tile;
use super::{Met, Result};

/// The pixels so far, and the place of the next.
struct Picture {
    ink: Vec<bool>,
    w: i64,
    x: i64,
    y: i64,
}

impl Picture {
    /// The pixel (x + d, y - u).
    fn at(&self, d: i64, u: i64) -> bool {
        if u == 0 && self.x + d < 0 {
            return self.y > 0 && self.at(d, 1);
        }
        self.ink[((self.y - u).max(0) * self.w + (self.x + d).clamp(0, self.w - 1)) as usize]
    }

    fn push(&mut self, count: i64, colour: bool) {
        self.ink[(self.y * self.w + self.x) as usize..][..count as usize].fill(colour);
        self.x += count;
    }

    fn column_has(&self, d: i64, rows: i64, c: bool) -> bool {
        (1..=rows).all(|u| self.at(d, u) == c)
    }

    /// No context sees more than sixteen bits of it.
    fn left(&self) -> u64 {
        bits_of((0..16).map(|k| self.at(-1 - k, 0))) as u64
    }

    fn col(&self, d: i64, bits: u8) -> i64 {
        bits_of((0..bits.into()).map(|k: i64| self.at(d, 1 + k)))
    }

    fn row(&self, d: i64, u: i64) -> i64 {
        bits_of((0..8).map(|k| self.at(d + k, u)))
    }

    fn cols(&self, d: i64, r: &[u8; 8]) -> u64 {
        le(&std::array::from_fn::<_, 8, _>(|i| self.col(d + i as i64, r[i] - b'0')))
    }
}

enum Model {
    Lean(Sum),
    Rich(Mixer, HashedCounters),
}

impl Model {
    fn pixel(&mut self, stream: &mut Stream, picture: &Picture) -> bool {
        let (left, cols) = (picture.left(), |d, r| picture.cols(d, r));
        match self {
            Self::Lean(sum) => {
                let contexts = [(b"01222100", 3), (b"22222221", 127), (b"00676000", 1), (b"34444430", 15)];
                sum.decide(&mut stream.range, contexts.map(|(r, mask)| (cols(-3, r), left & mask)))
            }
            Self::Rich(mixer, hashed) => {
                let i =
                    1195 + (cols(-2, b"22222000").wrapping_mul(0x0041_0410_4000_0000) >> 54 << 2 | left & 3) as usize;
                let contexts = [
                    cols(-3, b"23333320") | left << 60,
                    cols(-4, b"34555543") | (left & 7) << 5 | (left & 0x38) << 58 | 1 << 60,
                    cols(-7, b"45678888").wrapping_mul(0x2545_f491_4f6c_dd1d) ^ cols(1, b"88876540") ^ left << 56,
                ];
                let mut inputs = vec![left as i64 & 255, left as i64 >> 8];
                inputs.extend([(-13, 1), (6, 1), (-13, 2), (6, 2)].map(|(d, u)| picture.row(d, u)));
                inputs.extend((-5..=5).map(|d| picture.col(d, 8)));
                inputs.push(stream.counters[i].level());
                inputs.extend(contexts.map(|context| hashed.find(context).level()));
                let set = bits_of([picture.at(-1, 0), picture.at(0, 1), picture.at(1, 1)]);
                let pixel = mixer.mix(&mut stream.range, &inputs, set, [4096, 80, 22]);
                stream.counters[i].update(pixel);
                hashed.update_found(pixel);
                pixel
            }
        }
    }
}

/// Whether each pixel is ink.
pub fn decode(tile: Tile, rich: bool, payload: &[u8], met: &mut Met) -> Result<Vec<bool>> {
    let (cell, behind, ahead, rows) = if rich { (256, 2, 5, 3) } else { (128, 1, 2, 1) };
    let mut prior = Numbers::of(if rich { "bilevel-rich" } else { "bilevel-lean" });
    let mut stream = Stream::new(payload, &mut prior, if rich { 5291 } else { 1195 }, met);
    let cells = Cells::read(&mut stream, tile, cell, |stream, a, b| {
        stream.met.insert("two-valued leaf");
        stream.flag(64 + 3 * a.map_or(2, int) + b.map_or(2, int))
    });
    let mut model = if rich {
        Model::Rich(Mixer::new(prior, &[(17, B), (4, L)], 32, 8), HashedCounters::new(16_384 * cells.mixed_count()))
    } else {
        Model::Lean(Sum(prior.rest(4, 4096)))
    };

    let mut picture = Picture { ink: vec![false; tile.w * tile.h], w: tile.w as i64, x: 0, y: 0 };
    let mut breaks = Breaks::default();
    for y in 0..tile.h as i64 {
        breaks.next_row();
        for (x, &colour) in cells.uniform(y) {
            picture.ink[(y * picture.w + x) as usize] = colour;
        }
        for (start, end) in cells.spans(y) {
            (picture.x, picture.y) = (start, y);
            while picture.x < end {
                let (c, most) = (picture.at(-1, 0), end - picture.x);
                let (n, ending, context) = if y == 0 {
                    (most, 0, 0)
                } else if (1..=behind).all(|d| picture.at(-d, 0) == c)
                    && (-behind..=ahead).all(|d| picture.column_has(d, rows, c))
                {
                    let n = (0..most).take_while(|i| picture.column_has(ahead + i, rows, c)).count() as i64;
                    let clear = rich && (0..n).all(|d| picture.column_has(d, 5, c));
                    (n, 1 + int(n == most), 2 * breaks.capped() + int(clear))
                } else {
                    picture.push(1, model.pixel(&mut stream, &picture));
                    continue;
                };
                let class = (2 * ending + int(c)) * 11 + log(n);
                if stream.flag(73 + 6 * class + context) {
                    picture.push(n - 1 - stream.number(469 + 11 * class, n - 1), c);
                    picture.push(1, !c);
                    if y > 0 {
                        breaks.count_one();
                    }
                } else {
                    picture.push(n, c);
                }
            }
        }
    }
    stream.range.finish()?;
    Ok(picture.ink)
}
