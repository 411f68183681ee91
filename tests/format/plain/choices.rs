//! "Choices".

use super::notation::{mul, pick, sat};
use super::range::RangeDecoder;

pub struct Choices {
    /// The trained scores, and after them sixteen for each hashed window.
    scores: Vec<i64>,
    trained: usize,
    checks: Vec<u8>,
}

impl Choices {
    pub fn new(mut scores: Vec<i64>, hashed_windows: usize) -> Self {
        let trained = scores.len();
        scores.resize(trained + 16 * hashed_windows, 0);
        Self { scores, trained, checks: vec![0; hashed_windows] }
    }

    /// The first score of a hash's window.
    pub fn look_up(&mut self, g: u32) -> usize {
        let number = pick(g, self.checks.len());
        let first = self.trained + 16 * number;
        if self.checks[number] != (g >> 8) as u8 {
            self.checks[number] = (g >> 8) as u8;
            self.scores[first..first + 16].fill(0);
        }
        first
    }

    /// A window is its first score and its rate.
    pub fn choose(&mut self, range: &mut RangeDecoder, windows: &[(usize, i64)]) -> i64 {
        let t: [i64; 16] =
            std::array::from_fn(|j| windows.iter().fold(0, |t, (first, _)| sat(t + self.scores[first + j])));
        let most = t.into_iter().fold(i64::MIN, i64::max);
        let s = t.map(|t| (most - t).min(11264)).map(|d| mul(2048 >> (d >> 10), 32752 - 16 * (d & 1023)));
        let k = range.share(s);
        let total: i64 = s.iter().sum();
        let mut wrong = s.map(|s| mul(16 * s, (1 << 25) / total));
        wrong[k] = 0;
        for &(first, rate) in windows {
            let loss = wrong.map(|wrong| mul(wrong, 2 * rate));
            for (j, score) in self.scores[first..first + 16].iter_mut().enumerate() {
                *score = sat(if j == k { *score + loss.iter().sum::<i64>() } else { *score - loss[j] });
            }
        }
        k as i64
    }
}
