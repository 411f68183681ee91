//! A number between two bounds that probably lies near a guess.

use super::super::symbols::{Classes, Context, Symbols};

const LEAST: usize = 0;
const MOST: usize = 15;
/// The distances from the guess that the symbols between those two stand for.
const OFFSETS: Classes<CLASSES> = Classes([-2048, -16, -8, -4, -2, -1, 0, 1, 2, 3, 5, 9, 17, 33]);
pub(super) const CLASSES: usize = 14;
pub(super) const ROOMS: usize = 7 * 8;

#[derive(Clone, Copy)]
pub(super) struct Near {
    pub least: i32,
    pub guess: i32,
    pub most: i32,
}

impl Near {
    #[inline(always)]
    pub fn new(least: i32, guess: i32, most: i32) -> Self {
        Self { least, guess: guess.min(most).max(least), most }
    }

    /// The class of a number's distance from the guess.
    #[inline(always)]
    pub fn class_of(self, number: i32) -> usize {
        static TABLE: [u8; 64] = {
            let (mut classes, mut offset, mut class) = ([0; _], 0, 0);
            while offset < 64 {
                class += (class + 1 < CLASSES && OFFSETS.0[class + 1] <= offset as i32 - 30) as usize;
                classes[offset] = class as u8;
                offset += 1;
            }
            classes
        };
        TABLE[(number - self.guess + 30).clamp(0, 63) as usize].into()
    }

    /// The class of how far both bounds are from the guess.
    #[inline(always)]
    pub fn room(self) -> usize {
        self.class_of(self.least) * 8 + self.class_of(self.most).max(6) - 6
    }

    /// Gives the symbol and the number; `None` if there is no such number.
    #[inline(always)]
    pub fn code<const T: usize, const L: usize>(
        self,
        symbols: &mut impl Symbols,
        context: Context<T, L>,
        number: i32,
    ) -> Option<(usize, i32)> {
        let Self { least, guess, most } = self;
        if most <= least {
            return (most == least).then_some((LEAST, least));
        }
        let symbol = match number {
            _ if number == least => LEAST,
            _ if number == most => MOST,
            _ => 1 + self.class_of(number),
        };
        match symbols.symbol(context, symbol) {
            LEAST => Some((LEAST, least)),
            MOST => Some((MOST, most)),
            symbol => {
                let last = OFFSETS.0.get(symbol).map_or(most, |next| most.min(guess + next)) - 1;
                Some((symbol, symbols.within((guess + OFFSETS.0[symbol - 1]).max(least + 1), last, number)?))
            }
        }
    }
}
