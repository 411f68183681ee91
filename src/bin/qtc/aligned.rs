//! A buffer whose writes all start at round offsets.
//!
//! Linux can then cache a file in large pieces. After a header of a few bytes, plain large writes take half as long again.

use std::io::{self, Write};

const BLOCK_BYTES: usize = 64 << 10;

/// What is not flushed is lost when it is dropped.
pub struct Aligned<W> {
    out: W,
    held: Vec<u8>,
}

impl<W: Write> Aligned<W> {
    pub fn new(out: W) -> Self {
        Self { out, held: Vec::with_capacity(BLOCK_BYTES) }
    }

    pub fn get_ref(&self) -> &W {
        &self.out
    }

    fn write_held(&mut self) -> io::Result<()> {
        self.out.write_all(&self.held).map(|()| self.held.clear())
    }
}

impl<W: Write> Write for Aligned<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.held.len() == BLOCK_BYTES {
            self.write_held()?;
        }
        if self.held.is_empty() && bytes.len() >= BLOCK_BYTES {
            return self.out.write(&bytes[..bytes.len() - bytes.len() % BLOCK_BYTES]);
        }
        self.held.write(&bytes[..bytes.len().min(BLOCK_BYTES - self.held.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_held().and_then(|()| self.out.flush())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Writes(Vec<Vec<u8>>);

    impl Write for Writes {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.push(bytes.to_vec());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn every_byte_arrives_and_only_the_last_write_is_ragged() {
        let mut dice = fastrand::Rng::with_seed(1);
        let parts =
            [13, 300_000, 0, 5, BLOCK_BYTES, 70_000].map(|length| Vec::from_iter((0..length).map(|_| dice.u8(..))));
        let mut out = Aligned::new(Writes(Vec::new()));
        parts.iter().try_for_each(|part| out.write_all(part)).and_then(|()| out.flush()).unwrap();
        assert!(out.out.0.concat() == parts.concat());
        assert!(out.out.0.iter().rev().skip(1).all(|write| write.len() % BLOCK_BYTES == 0));
    }
}
