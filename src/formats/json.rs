//! JSON, taken apart one level at a time, so that the parts that are not wanted cost no memory.

use std::collections::BTreeMap;
use std::io::Read;

use serde_json::value::RawValue;

use super::text;
use crate::error::{Error, Result};
use crate::raster::Limits;

/// Enough of a file to tell JSON from anything else.
pub(super) const START_BYTES: usize = 256;

/// Whether a file starts as an object or a list does.
pub(super) fn is_start(start: &[u8]) -> bool {
    let text = text::decode(start.to_vec());
    text.trim_start().starts_with(['{', '[']) && text.chars().all(|c| c >= ' ' || c.is_ascii_whitespace())
}

/// The text of a file that should be `what`.
pub(super) fn read(mut input: impl Read, what: &str, limits: Limits) -> Result<String> {
    let mut bytes = Vec::new();
    input.by_ref().take(START_BYTES as u64).read_to_end(&mut bytes)?;
    if bytes.is_empty() {
        return Err(Error::malformed("the file is empty; check the step that wrote it"));
    }
    if !is_start(&bytes) {
        return Err(Error::malformed(format!("this is not {what}; convert it, or name another file")));
    }
    input.take(limits.max_bytes).read_to_end(&mut bytes)?;
    limits.check_bytes("the file", bytes.len() as u64, 1)?;
    Ok(decode(bytes))
}

/// The text of a file, or of one value in it.
pub(super) fn decode(bytes: Vec<u8>) -> String {
    allow_non_finite(text::decode(bytes))
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format!("the JSON is damaged or cut short ({cause}); correct it, or export it again"))
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. They become a number too large to be finite.
fn allow_non_finite(text: String) -> String {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text;
    }
    let (mut sound, mut in_string) = (String::with_capacity(text.len()), false);
    for piece in text.split_inclusive('"') {
        if in_string {
            sound.push_str(piece);
        } else {
            sound.push_str(&piece.replace("NaN", "1e999").replace("Infinity", "1e999"));
        }
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string = !in_string || backslashes % 2 == 1;
    }
    sound
}

/// A value that is sound JSON. Each method gives `None` for another kind of value.
#[derive(Clone, Copy)]
pub(super) struct Json<'a>(&'a RawValue);

pub(super) type Object<'a> = BTreeMap<String, Json<'a>>;

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        serde_json::from_str(text).map(Self).map_err(damaged)
    }

    /// The value as the file has it.
    pub fn text(self) -> &'a str {
        self.0.get()
    }

    /// The members that are not null.
    pub fn object(self) -> Option<Object<'a>> {
        let members: BTreeMap<String, &RawValue> = serde_json::from_str(self.0.get()).ok()?;
        Some(members.into_iter().map(|(key, value)| (key, Self(value))).filter(|(_, value)| !value.is_null()).collect())
    }

    pub fn list(self) -> Option<Vec<Self>> {
        Some(serde_json::from_str::<Vec<&RawValue>>(self.0.get()).ok()?.into_iter().map(Self).collect())
    }

    pub fn string(self) -> Option<String> {
        serde_json::from_str(self.0.get()).ok()
    }

    /// Null is NaN, which is how JavaScript writes that.
    pub fn number(self) -> Option<f64> {
        if self.is_null() { Some(f64::NAN) } else { self.0.get().parse().ok() }
    }

    /// A whole number from 0 up, which may be written as `7.0`.
    pub fn count(self) -> Option<u64> {
        let is_whole = |number: &f64| *number >= 0.0 && number.fract() == 0.0;
        self.0.get().parse().ok().or_else(|| self.number().filter(is_whole).map(|number| number as u64))
    }

    fn is_null(self) -> bool {
        self.0.get() == "null"
    }
}
