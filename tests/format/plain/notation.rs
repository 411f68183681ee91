//! "Notation". The page's exact integers are `i64`, which Rust's operators bind as Python's do.

pub fn int(truth: bool) -> i64 {
    i64::from(truth)
}

/// Bit `i` is the `i`th truth.
pub fn bits_of(truths: impl IntoIterator<Item = bool>) -> i64 {
    (0..).zip(truths).map(|(i, truth)| int(truth) << i).sum()
}

pub fn wrap16(v: i64) -> i64 {
    v as i16 as i64
}

pub fn sat(v: i64) -> i64 {
    v.clamp(-32768, 32767)
}

pub fn log(v: i64) -> i64 {
    v.ilog2().into()
}

pub fn len(v: i64) -> i64 {
    (64 - v.leading_zeros()).into()
}

pub fn mul(a: i64, b: i64) -> i64 {
    wrap16((a * b + 16384) >> 15)
}

pub fn pick(h: u32, n: usize) -> usize {
    ((u64::from(h) * n as u64) >> 32) as usize
}

pub fn cube(v: i64) -> i64 {
    log((v + 1).pow(3)).min(31)
}

pub fn le(bytes: &[i64]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | byte as u64)
}
