//! "Following edges: Symbols".

use super::fields::Fields;
use super::notation::{int, log, mul, pick, sat};
use super::range::RangeDecoder;
use super::tiles::Bits;
use super::{Result, prefix, priors, require};

pub const RATE: i64 = 350;

pub enum Symbols<'a, 'b> {
    Prefix { bits: Bits<'a, 'b>, codes: &'static [u8] },
    Range { decoder: RangeDecoder<'b>, scores: &'static [u8], learned: Vec<[i64; 16]>, calm: u64 },
}

pub fn hash(t: i64, facts: i64) -> i64 {
    ((i128::from(facts) * i128::from(2 * t + 1) * 0x9e37_79b1 + (i128::from(t) << 28)) as u32).into()
}

impl<'a, 'b> Symbols<'a, 'b> {
    /// `name` is that of the file of trained rows.
    pub fn new(name: &str, has_prefix_codes: bool, fields: &'a mut Fields<'b>) -> Self {
        if has_prefix_codes {
            return Self::Prefix { bits: Bits::new(fields), codes: priors::file(&format!("{name}-prefix")) };
        }
        let mut decoder = RangeDecoder::new(fields.rest());
        let size = 8 + decoder.below(6);
        Self::Range { calm: decoder.below(4), decoder, scores: priors::file(name), learned: vec![[0; 16]; 1 << size] }
    }

    pub fn symbol(&mut self, code: i64, trained: &[i64], rows: &[(i64, i64, i64)]) -> Result<i64> {
        let (decoder, scores, learned, calm) = match self {
            Self::Prefix { bits, codes } => return Ok(prefix::read(bits, &codes[16 * code as usize..][..16])? as i64),
            Self::Range { decoder, scores, learned, calm } => (decoder, *scores, learned, *calm),
        };
        let rows =
            Vec::from_iter(rows.iter().map(|&(t, facts, rate)| (pick(hash(t, facts) as u32, learned.len()), rate)));
        let f: [i64; 16] = std::array::from_fn(|j| {
            let score = |row: &i64| i64::from(scores[16 * *row as usize + j] as i8);
            let a = trained.chunks(2).fold(0, |sum, two| sat(sum + 128 * two.iter().map(score).sum::<i64>()));
            let s = sat(a + rows.iter().fold(0, |sum, &(row, _)| sat(sum + learned[row][j])));
            let d = (16352 - s.abs()).max(0);
            let q = mul(d, 2 * d);
            let tail = mul(q, 2 * q);
            match j {
                15 => 32511,
                _ if s < 0 => tail,
                _ => 32511 - tail,
            }
        });
        let k = decoder.interval(std::array::from_fn(|j| f[..=j].iter().max().unwrap() + 16 * (j as i64 + 1)));
        for (row, rate) in rows {
            for j in 0..16 {
                learned[row][j] = sat(learned[row][j] + mul((32511 * int(j >= k) - f[j]) >> calm, rate));
            }
        }
        Ok(k as i64)
    }

    fn below(&mut self, n: i64) -> Result<i64> {
        match self {
            Self::Range { decoder, .. } => Ok(decoder.below(n as u64) as i64),
            Self::Prefix { bits, .. } => {
                let (v, s) = (bits.take(log(n))? as i64, (2 << log(n)) - n);
                Ok(if v >= s && bits.take(1)? == 1 { v + (1 << log(n)) - s } else { v })
            }
        }
    }

    pub fn within(&mut self, least: i64, most: i64) -> Result<i64> {
        require(least <= most, "there is no such number")?;
        Ok(if least == most { least } else { least + self.below(most - least + 1)? })
    }

    pub fn member(&mut self, starts: &[i64], class: i64, most: i64) -> Result<i64> {
        let least = *starts.get(class as usize).ok_or("there is no such class")?;
        self.within(least, starts.get(class as usize + 1).map_or(most, |next| most.min(next - 1)))
    }
}
