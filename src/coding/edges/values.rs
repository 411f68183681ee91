//! The values of a tile of labels: their list, and which of them a new run has.
//!
//! Values are numbered in order of first appearance, so the cost of the rows does not depend on what the ids are.

use super::contexts;
use super::edge::{Colour, NONE};
use super::source::Source;
use super::symbols::{Classes, Context, Symbols};
use crate::raster::runs::Labels;

// The symbols for a value: one of the candidates, one of the first numbers, any later one that is known, or the next.
const LATER: usize = 14;
const NEXT: usize = 15;

/// How many values are listed, less the least.
const COUNTS: Classes<16> = Classes([0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384]);
/// A byte's difference from the same byte of the value before, modulo 256.
const DIFFERENCES: Classes<16> = Classes([0, 1, 2, 3, 5, 9, 17, 33, 65, 128, 192, 224, 240, 248, 252, 255]);

/// What the rows so far have shown of the values.
pub(super) struct Numbering {
    /// For each value, the last two others that started a run to its right. Empty in a two-valued tile.
    followers: Vec<[u16; 2]>,
    /// How many values have appeared. The first counts from the start.
    known: u16,
}

/// Codes a list of at least `least` values, for so many `pixels`.
#[inline(always)]
pub(super) fn code_list<C: Symbols>(
    symbols: &mut C,
    Source { values, pixel_bytes, .. }: Source<'_>,
    least: i32,
    pixels: u64,
) -> Option<(Vec<u8>, Numbering)> {
    let (extra, most) = ((values.len() / pixel_bytes) as i32 - least, pixels.min(Labels::MOST_VALUES as u64) as i32);
    let class = symbols.within(0, 15, COUNTS.of(extra) as i32)?;
    let count = (least + COUNTS.code_member(symbols, class as usize, most - least, extra)?) as usize;
    let mut list = Vec::new();
    for at in 0..count * pixel_bytes {
        let before: u8 = at.checked_sub(pixel_bytes).map_or(0, |before| list[before]);
        let difference = values.get(at).map_or(0, |byte| byte.wrapping_sub(before).into());
        let class = symbols.symbol(contexts::listed_byte(at % pixel_bytes), DIFFERENCES.of(difference));
        list.push(before.wrapping_add(DIFFERENCES.code_member(symbols, class, 255, difference)? as u8));
    }
    Some((list, Numbering::new(count)))
}

impl Numbering {
    pub fn new(values: usize) -> Self {
        let listed = if values > 2 { values } else { 0 };
        Self { followers: vec![[NONE; 2]; listed], known: u16::from(listed > 0) }
    }

    /// The colour of an edge that has this value to its left.
    #[inline(always)]
    pub fn colour(&self, value: u16) -> Colour {
        if self.followers.is_empty() {
            [Colour::Background, Colour::Ink][usize::from(value & 1)]
        } else {
            Colour::Label
        }
    }

    /// Whether every listed value has appeared.
    pub fn is_complete(&self) -> bool {
        usize::from(self.known) == self.followers.len()
    }

    /// The last two values that followed this one; `None` in a two-valued tile.
    #[inline(always)]
    pub fn followers(&self, value: u16) -> Option<[u16; 2]> {
        self.followers.get(usize::from(value)).copied()
    }

    /// One of 24 classes of how many values have appeared, and whether that is all.
    #[inline(always)]
    pub fn progress(&self) -> usize {
        usize::from(self.is_complete()) * 12 + contexts::bit_length(self.known.into()).min(11)
    }

    /// Codes the value of a new run to the right of `current`, in a tile of over two values.
    ///
    /// `context` is given a bit for each candidate that is possible and does not repeat an earlier one.
    #[inline(always)]
    pub fn code<C: Symbols, const N: usize, const T: usize, const L: usize>(
        &mut self,
        symbols: &mut C,
        current: u16,
        candidates: [u16; N],
        context: impl FnOnce(usize) -> Context<T, L>,
        value: u16,
    ) -> Option<u16> {
        let mut useful = 0;
        for (i, &candidate) in candidates.iter().enumerate() {
            let is_ruled_out = (candidate == NONE) | (candidate == current);
            let is_useless = candidates[..i].iter().fold(is_ruled_out, |is, &earlier| is | (earlier == candidate));
            useful |= usize::from(!is_useless) << i;
        }
        let symbol = match candidates.iter().position(|&candidate| candidate == value) {
            _ if C::DECODES => 0,
            Some(rank) => rank,
            None if value == self.known => NEXT,
            None => LATER.min(N + usize::from(value)),
        };
        let symbol = symbols.symbol(context(useful), symbol);
        let value = match symbol {
            LATER => symbols.within((LATER - N) as i32, i32::from(self.known) - 1, value.into())? as u16,
            NEXT if self.is_complete() => return None,
            NEXT => {
                self.known += 1;
                self.known - 1
            }
            _ => candidates.get(symbol).copied().unwrap_or(symbol.wrapping_sub(N) as u16),
        };
        let followers = self.followers.get_mut(usize::from(current))?;
        if value != followers[0] {
            *followers = [value, followers[0]];
        }
        (value < self.known && value != current).then_some(value)
    }
}
