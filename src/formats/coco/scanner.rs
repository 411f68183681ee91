//! The outer levels of a JSON file, read as a stream. It finds where each value ends, and leaves the parsing of those
//! that are wanted to [`Json`](crate::formats::json::Json).

use std::io::BufRead;

use crate::error::{Error, Result};
use crate::formats::json;
use crate::raster::Limits;

pub(super) struct Scanner<R> {
    input: R,
    /// Of the next byte.
    pub offset: u64,
    limits: Limits,
}

/// How far into a value the scanner is.
#[derive(Default)]
struct Nesting {
    depth: u64,
    in_string: bool,
    is_escaped: bool,
}

impl Nesting {
    /// How many of the next `bytes` the value has, if it ends in them.
    fn end_in(&mut self, bytes: &[u8]) -> Option<usize> {
        for (at, &byte) in bytes.iter().enumerate() {
            match (self.in_string, byte) {
                (true, b'"') if !self.is_escaped => self.in_string = false,
                (true, _) => {
                    self.is_escaped = byte == b'\\' && !self.is_escaped;
                    continue;
                }
                (_, b',' | b']' | b'}' | ..=b' ') if self.depth == 0 => return Some(at),
                (_, b'"') => self.in_string = true,
                (_, b'[' | b'{') => self.depth += 1,
                (_, b']' | b'}') => self.depth -= 1,
                _ => continue,
            }
            if self.depth == 0 && !self.in_string {
                return Some(at + 1);
            }
        }
        None
    }
}

impl<R: BufRead> Scanner<R> {
    /// `input` is at the start of a file that is not UTF-16.
    pub fn new(input: R, limits: Limits) -> Result<Self> {
        let mut scanner = Self { input, offset: 0, limits };
        if scanner.input.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
            scanner.consume(3);
        }
        Ok(scanner)
    }

    /// Goes to the next byte that is not white space, and gives it.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.fill_buf()?.first().copied() {
                Some(byte) if byte.is_ascii_whitespace() => self.consume(1),
                next => return Ok(next),
            }
        }
    }

    /// Takes `byte` if it is next.
    pub fn take(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.consume(is_next.into());
        Ok(is_next)
    }

    /// Calls `visit` at the start of each item of a list, or each member of an object, whose opening bracket has been
    /// taken. It must take the item.
    pub fn each_until(&mut self, closing: u8, mut visit: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let mut is_first = true;
        while !self.take(closing)? {
            if !std::mem::take(&mut is_first) && !self.take(b',')? {
                return Err(self.damaged("a comma or a closing bracket"));
            }
            self.peek()?;
            visit(self)?;
        }
        Ok(())
    }

    /// Takes a member's key and the colon.
    pub fn key(&mut self) -> Result<String> {
        let key = serde_json::from_str(&self.text()?).map_err(|_| self.damaged("a key"))?;
        if self.take(b':')? { Ok(key) } else { Err(self.damaged("a colon")) }
    }

    /// Takes a value.
    pub fn text(&mut self) -> Result<String> {
        let (mut bytes, limits) = (Vec::new(), self.limits);
        self.value(|piece| {
            bytes.extend_from_slice(piece);
            limits.check_bytes("a value of the JSON", bytes.len() as u64, 1).map(drop)
        })?;
        Ok(json::decode(bytes))
    }

    /// Passes over a value, and tells whether it held anything.
    pub fn skip(&mut self) -> Result<bool> {
        let mut is_empty = true;
        self.value(|piece| {
            is_empty = is_empty && piece.iter().all(|byte| byte.is_ascii_whitespace() || b"[]{}".contains(byte));
            Ok(())
        })?;
        Ok(!is_empty)
    }

    pub fn finish(mut self) -> Result<()> {
        self.peek()?.map_or(Ok(()), |_| Err(self.damaged("the end of the file")))
    }

    fn value(&mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if matches!(self.peek()?, Some(b',' | b']' | b'}' | ..=b' ')) {
            return Err(self.damaged("a value"));
        }
        let mut nesting = Nesting::default();
        loop {
            let bytes = self.input.fill_buf()?;
            if bytes.is_empty() {
                return Err(self.damaged("more"));
            }
            let end = nesting.end_in(bytes);
            let length = end.unwrap_or(bytes.len());
            visit(&bytes[..length])?;
            self.consume(length);
            if end.is_some() {
                return Ok(());
            }
        }
    }

    fn consume(&mut self, length: usize) {
        self.input.consume(length);
        self.offset += length as u64;
    }

    fn damaged(&self, wanted: &str) -> Error {
        json::damaged(format_args!("expected {wanted} at byte {}", self.offset))
    }
}
