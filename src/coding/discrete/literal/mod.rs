//! A value that no candidate had, byte by byte. The lean and the rich model spell a byte each in their own way.

mod byte;
mod forecast;
pub(super) mod nibbles;
pub(super) mod splits;

use byte::{Byte, mix};
pub(super) use byte::{Neighbours, Speller};
use fearless_simd::prelude::*;
use fearless_simd::{i32x8, u32x8};
use forecast::Forecast;

use crate::coding::model::{Coder, Priors};
use crate::raster::tile::Codebook;
use crate::raster::{Colour, PixelFormat};

/// The widest pixel that the model takes: a literal's time grows with it.
pub(in crate::coding) const MOST_PIXEL_BYTES: usize = 64;

pub(super) struct Literals<S: Simd, T> {
    simd: S,
    pub speller: T,
    /// The order of a pixel's bytes: green first, and a sample's highest first.
    order: Vec<usize>,
    pixel: [u8; MOST_PIXEL_BYTES],
    pub last: u32,
}

impl<S: Simd, T: Speller<S>> Literals<S, T> {
    pub fn new(simd: S, priors: &Priors, format: PixelFormat, slots: u32) -> Self {
        let mut order: Vec<usize> = (0..format.pixel_bytes()).collect();
        order.chunks_mut(format.sample().bytes()).for_each(<[usize]>::reverse);
        if format.colour() == Colour::Rgb && format.sample().bytes() == 1 {
            order.swap(0, 1);
        }
        Self { simd, speller: T::new(simd, priors, slots), order, pixel: [0; _], last: 0 }
    }

    /// Codes a key's pixel. With no `neighbours` to go by, it is predicted from the last literal.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        codebook: &mut Codebook,
        neighbours: Option<Neighbours>,
        key: u32,
    ) -> u32 {
        let (simd, is_wide, has_neighbours) = (self.simd, codebook.is_wide(), neighbours.is_some());
        let neighbours @ [a, b, c, d, e, f, g] = neighbours.unwrap_or([self.last; _]);
        let keys = u32x8::load_array(simd, [a, b, c, d, e, f, g, g]);
        // The byte before, in this pixel and in its neighbours.
        let (mut before, mut nearby_before) = (0, i32x8::splat(simd, 0));
        let (mut alike, mut prefix, mut error, mut narrow_key) = (0x7f_u8, 0u32, 0, 0);
        for (turn, &index) in self.order.iter().enumerate() {
            let nearby: i32x8<S> = match is_wide {
                true => i32x8::load_array(simd, keys.to_array().map(|key| codebook.byte(key, index).into())),
                false => ((keys >> (8 * index as u32)) & 0xff).bitcast(),
            };
            let forecast = match turn {
                0 => Forecast::of_first_byte(nearby),
                _ => Forecast::of_later_byte(nearby, nearby_before, before, error),
            };
            prefix = prefix.wrapping_mul(0x2f0b_4c47).wrapping_add(turn as u32);
            let is_last = turn + 1 == self.order.len();
            let byte = Byte { turn, is_last, has_neighbours, neighbours, alike, prefix, error, forecast };
            before = self.speller.spell(coder, &byte, if C::DECODES { 0 } else { codebook.byte(key, index).into() });

            self.pixel[index % MOST_PIXEL_BYTES] = before as u8;
            narrow_key |= (before as u32).wrapping_shl(8 * index as u32);
            alike &= nearby.simd_eq(i32x8::splat(simd, before)).to_bitmask() as u8;
            (nearby_before, error, prefix) = (nearby, before - byte.forecast.centre, mix(prefix, before as u32 + 1));
        }
        self.last = if is_wide { codebook.key(&self.pixel[..self.order.len()]) } else { narrow_key };
        self.last
    }
}
