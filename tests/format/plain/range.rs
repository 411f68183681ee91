//! "Range decoder".

use std::sync::LazyLock;

use super::{Result, require};

pub struct RangeDecoder<'a> {
    unread: &'a [u8],
    range: u64,
    offset: u64,
}

impl<'a> RangeDecoder<'a> {
    pub fn new(payload: &'a [u8]) -> Self {
        let mut decoder = Self { unread: payload, range: u64::MAX, offset: 0 };
        decoder.shift_in(8);
        decoder
    }

    pub fn finish(&self) -> Result<()> {
        require(self.unread.is_empty(), "bytes are left over in a tile")
    }

    fn shift_in(&mut self, bytes: usize) {
        for _ in 0..bytes {
            self.offset = self.offset << 8 | u64::from(*self.unread.split_off_first().unwrap_or(&0));
        }
    }

    fn renormalise(&mut self) {
        if self.range < 1 << 32 {
            self.range <<= 32;
            self.shift_in(4);
        }
    }

    pub fn bit(&mut self, probability: i64) -> bool {
        let split = (self.range >> 16) * probability as u64;
        let b = self.offset < split;
        if b {
            self.range = split;
        } else {
            self.offset -= split;
            self.range -= split;
        }
        self.renormalise();
        b
    }

    pub fn below(&mut self, n: u64) -> u64 {
        self.range /= n;
        let v = (self.offset / self.range).min(n - 1);
        self.offset -= self.range * v;
        self.renormalise();
        v
    }

    pub fn interval(&mut self, e: [i64; 16]) -> usize {
        let unit = self.range >> 15;
        let point = (self.offset / unit).min(32766) as i64;
        let k = e.iter().take_while(|&&end| end <= point).count();
        let a = if k == 0 { 0 } else { e[k - 1] };
        self.offset -= unit * a as u64;
        self.range = unit * (e[k] - a) as u64;
        self.renormalise();
        k
    }

    pub fn share(&mut self, s: [i64; 16]) -> usize {
        let start = |k: usize| s[..k].iter().sum::<i64>() as u64;
        let (unit, total) = (self.range >> 16, start(16));
        let point = ((self.offset / unit).min(65535) * total) >> 16;
        let k = (0..16).take_while(|&k| start(k + 1) <= point).count();
        let [a, b] = [k, k + 1].map(|k| (start(k) * 65536).div_ceil(total));
        self.offset -= unit * a;
        self.range = unit * (b - a);
        self.renormalise();
        k
    }

    pub fn bits(&mut self, mut n: i64) -> u64 {
        let mut value = 0;
        while n > 0 {
            value = value << n.min(16) | self.below(1 << n.min(16));
            n -= 16;
        }
        value
    }
}

pub fn squash(t: i64) -> i64 {
    static BELOW_ZERO: LazyLock<[i64; 768]> = LazyLock::new(|| {
        let mut odds = 1u64 << 32;
        std::array::from_fn(|_| {
            let u = ((odds * 65536 + ((1 << 32) + odds) / 2) / ((1 << 32) + odds)).max(1);
            odds = (odds * 4_228_380_000) >> 32;
            u as i64
        })
    });
    let u = BELOW_ZERO[t.abs().min(767) as usize];
    if t < 0 { u } else { 65536 - u }
}
