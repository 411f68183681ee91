//! What the rows ask of an entropy coder.

pub(super) const SYMBOLS: usize = 16;

/// All that is known before a symbol. Each entropy coder uses its own part, and the compiler drops the rest.
#[derive(Clone, Copy)]
pub(in crate::coding) struct Context<const TRAINED: usize, const LEARNED: usize> {
    /// Which prefix code the symbol has.
    pub prefix_code: usize,
    /// The rows of trained scores to add.
    pub trained: [usize; TRAINED],
    /// A hash for each row of scores that is learned within the tile, and how fast it learns.
    pub learned: [(u32, i16); LEARNED],
}

/// Either end of a stream of symbols. A decoder ignores the values that are passed in.
pub(in crate::coding) trait Symbols {
    const DECODES: bool;

    /// Codes one of sixteen symbols, and gives it.
    fn symbol<const TRAINED: usize, const LEARNED: usize>(
        &mut self,
        context: Context<TRAINED, LEARNED>,
        symbol: usize,
    ) -> usize;

    /// Codes one of `count` numbers from 0 that are all as likely. The count is from 2 to 2^15 - 1.
    fn uniform(&mut self, count: u32, number: u32) -> u32;

    /// Does work that is rare enough to keep out of the inner loop, whose registers it would take.
    #[inline(never)]
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        work(self)
    }

    /// Codes a number from `least` to `most`; `None` if there is no such number.
    #[inline(always)]
    fn within(&mut self, least: i32, most: i32, number: i32) -> Option<i32> {
        match most - least {
            ..0 => None,
            0 => Some(least),
            above => Some(least + self.uniform(above as u32 + 1, (number - least) as u32) as i32),
        }
    }
}

/// Numbers in classes of growing size. A symbol names the class, and the place in it is coded as uniform.
pub(super) struct Classes<const N: usize>(pub [i32; N]);

impl<const N: usize> Classes<N> {
    /// The last class that starts at or below a number.
    #[inline(always)]
    pub fn of(&self, number: i32) -> usize {
        self.0[1..].iter().filter(|&&start| start <= number).count()
    }

    /// Codes which number of a class it is, given that it is at most `most`; `None` if there is no such number.
    #[inline(always)]
    pub fn code_member(&self, symbols: &mut impl Symbols, class: usize, most: i32, number: i32) -> Option<i32> {
        let last = self.0.get(class + 1).map_or(most, |next| most.min(next - 1));
        symbols.within(*self.0.get(class)?, last, number)
    }
}
