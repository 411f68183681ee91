//! The lines of a header: `field: value`, `key:=value` and comments.

use std::io::{BufRead, Read};

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::raster::{Colour, PixelFormat, SampleType};

pub(in crate::formats) const MAGIC: &[u8] = b"NRRD000";
/// A segmentation takes under a kilobyte for each segment.
const MOST_BYTES: u64 = 16 << 20;

/// Each type's spellings, the one that is written first.
const TYPES: [(SampleType, &[&str]); 10] = [
    (SampleType::I8, &["int8", "signed char", "int8_t"]),
    (SampleType::U8, &["uint8", "uchar", "unsigned char", "uint8_t"]),
    (SampleType::I16, &["int16", "short", "short int", "signed short", "signed short int", "int16_t"]),
    (SampleType::U16, &["uint16", "ushort", "unsigned short", "unsigned short int", "uint16_t"]),
    (SampleType::I32, &["int32", "int", "signed int", "int32_t"]),
    (SampleType::U32, &["uint32", "uint", "unsigned int", "uint32_t"]),
    (
        SampleType::I64,
        &["int64", "longlong", "long long", "long long int", "signed long long", "signed long long int", "int64_t"],
    ),
    (SampleType::U64, &["uint64", "ulonglong", "unsigned long long", "unsigned long long int", "uint64_t"]),
    (SampleType::F32, &["float"]),
    (SampleType::F64, &["double"]),
];

/// The fields that have an item for each axis.
const PER_AXIS: [&str; 11] = [
    "sizes",
    "spacings",
    "thicknesses",
    "axis mins",
    "axis maxs",
    "centers",
    "centerings",
    "labels",
    "units",
    "kinds",
    "space directions",
];

pub(super) fn type_name(sample: SampleType) -> &'static str {
    TYPES.iter().find(|(known, _)| *known == sample).map_or("", |(_, names)| names[0])
}

/// The lines, without their ends. Each byte is held as one character, so that text in any encoding comes back.
pub(super) struct Header(pub Vec<String>);

/// What a header's axes are taken for.
pub(super) struct Shape {
    /// Whether the first axis is the bands.
    pub has_bands: bool,
    pub format: PixelFormat,
    /// The others, the fastest first. There are at least two.
    pub sides: Vec<u64>,
}

impl Header {
    /// Reads up to the data.
    pub fn read(input: &mut impl BufRead) -> Result<Self> {
        let (mut input, mut lines, mut line) = (input.take(MOST_BYTES), Vec::new(), Vec::new());
        while input.read_until(b'\n', &mut line)? > 0 {
            let text = line.strip_suffix(b"\n").unwrap_or(&line);
            let text = text.strip_suffix(b"\r").unwrap_or(text);
            if text.is_empty() {
                break;
            }
            lines.push(text.iter().copied().map(char::from).collect());
            line.clear();
        }
        if input.limit() == 0 { Err(Format::Nrrd.damaged("its header has no end")) } else { Ok(Self(lines)) }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.iter().flat_map(|line| to_bytes(line).chain([b'\n'])).collect()
    }

    /// A field's value. Its name may be written in either case, and without its spaces.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.0.iter().find_map(|line| value_of(line, name))
    }

    /// A field's value in small letters, or nothing.
    pub fn word(&self, name: &str) -> String {
        self.field(name).unwrap_or_default().to_ascii_lowercase()
    }

    /// A field's words, quoted texts or vectors.
    pub fn items(&self, name: &str) -> Vec<&str> {
        let (mut items, mut rest) = (Vec::new(), self.field(name).unwrap_or_default());
        while let Some(first) = rest.chars().next() {
            let closes_text = |&(at, letter): &(usize, char)| letter == '"' && at > 0 && !rest[..at].ends_with('\\');
            let end = match first {
                '(' => rest.find(')').map(|at| at + 1),
                '"' => rest.char_indices().find(closes_text).map(|(at, _)| at + 1),
                _ => rest.find([' ', '\t']),
            };
            let (item, after) = rest.split_at(end.unwrap_or(rest.len()));
            items.push(item);
            rest = after.trim_start_matches([' ', '\t']);
        }
        items
    }

    /// Replaces a field, or adds it after the last.
    pub fn set(&mut self, name: &str, value: impl std::fmt::Display) {
        let line = format!("{name}: {value}");
        match self.0.iter().position(|line| value_of(line, name).is_some()) {
            Some(place) => self.0[place] = line,
            None => {
                let last = self.0.iter().rposition(|line| !line.starts_with('#') && key_of(line).is_none());
                self.0.insert(last.map_or(0, |last| last + 1), line);
            }
        }
    }

    pub fn remove(&mut self, names: &[&str]) {
        self.0.retain(|line| !names.iter().any(|name| value_of(line, name).is_some()));
    }

    pub fn remove_first_axis(&mut self) {
        for name in PER_AXIS {
            if let Some(rest) = self.items(name).get(1..).map(|rest| rest.join(" ")) {
                self.set(name, rest);
            }
        }
        self.set("dimension", self.items("sizes").len());
    }

    pub fn shape(&self) -> Result<Shape> {
        let lacks = |name: &str| Format::Nrrd.damaged(format_args!("its header has no valid {name}"));
        let name = self.word("type");
        let sample = match TYPES.iter().find(|(_, names)| names.contains(&name.as_str())) {
            Some(&(sample, _)) => sample,
            None if name == "block" => return Err(Error::unsupported("NRRD blocks cannot be read; save numbers")),
            None => return Err(lacks("type")),
        };
        let sides = self.items("sizes").into_iter().map(|side| side.parse().ok().filter(|&side: &u64| side > 0));
        let has_all =
            |sides: &Vec<u64>| (1..=16).contains(&sides.len()) && self.word("dimension").parse() == Ok(sides.len());
        let mut sides =
            sides.collect::<Option<Vec<_>>>().filter(has_all).ok_or_else(|| lacks("dimension and sizes"))?;

        let first = |name| self.items(name).first().map(|item| item.to_ascii_lowercase());
        let kind = first("kinds").filter(|kind| !matches!(kind.as_str(), "domain" | "space" | "time" | "???" | "none"));
        let is_outside_space = kind.is_some() || first("space directions").is_some_and(|step| step == "none");
        let has_bands = is_outside_space && sides.len() > 2 && sides[0] <= u16::MAX.into();
        let format = match (has_bands.then(|| sides.remove(0) as usize), kind.as_deref()) {
            (None | Some(1), _) => PixelFormat::grey(sample),
            (Some(3), Some("rgb-color")) => PixelFormat::rgb(sample),
            (Some(4), Some("rgba-color")) => PixelFormat::new(sample, Colour::Rgb, 4, true)?,
            (Some(bands), _) => PixelFormat::new(sample, Colour::None, bands, false)?,
        };
        sides.resize(sides.len().max(2), 1);
        Ok(Shape { has_bands, format, sides })
    }
}

/// The bytes that the file has for some of a header's text.
pub(super) fn to_bytes(text: &str) -> impl Iterator<Item = u8> {
    text.chars().map(|letter| letter as u8)
}

/// The key of a line that is a pair of a key and a value.
pub(super) fn key_of(line: &str) -> Option<&str> {
    line.split_once(":=").map(|(key, _)| key).filter(|key| !key.contains(": ") && !key.starts_with('#'))
}

fn value_of<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let (found, value) = line.split_once(':').filter(|(_, value)| !value.starts_with('='))?;
    let letters =
        |name: &'_ str| Vec::from_iter(name.bytes().filter(|&byte| byte != b' ').map(|byte| byte.to_ascii_lowercase()));
    (found.len() <= 2 * name.len() && letters(found) == letters(name)).then(|| value.trim_matches([' ', '\t']))
}
