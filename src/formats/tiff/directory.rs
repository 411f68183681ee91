//! The file's header and its directories, as they are read. A value is fetched only when it is asked for, so a fault in
//! a tag that qtc does not need does no harm.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use super::tags::{self, value_and_word_bytes};
use crate::error::Result;
use crate::formats::Format;
use crate::formats::source::{Input, Seekable};
use crate::raster::{Limits, zeroed};

/// A TIFF file that several strips or tiles can be reading at once.
#[derive(Clone)]
pub struct File<'a> {
    input: Arc<Mutex<Box<dyn Seekable + 'a>>>,
    pub length: u64,
    pub is_big_endian: bool,
    /// The length of an offset: 4, or 8 in a BigTIFF.
    offset_bytes: usize,
    pub limits: Limits,
}

/// A tag's type and its values, little-endian.
pub struct Field {
    pub kind: u16,
    pub data: Vec<u8>,
}

struct Entry {
    kind: u16,
    count: u64,
    /// Where the entry holds its values, or their offset if they do not fit.
    slot: u64,
}

/// The tags of one image.
pub struct Directory<'a> {
    pub file: File<'a>,
    /// Some programs give a tag twice, as tifffile does the description. The first counts.
    entries: BTreeMap<u16, Vec<Entry>>,
}

impl<'a> File<'a> {
    /// The file, and the offset of its first directory.
    pub fn open(mut input: Input<'a>, limits: Limits) -> Result<(Self, u64)> {
        let mut magic = [0; 4];
        input.read_exact(&mut magic)?;
        let file = File {
            length: input.seek(SeekFrom::End(0))?,
            input: Arc::new(Mutex::new(input.into_inner())),
            is_big_endian: magic[0] == b'M',
            offset_bytes: if magic.contains(&43) { 8 } else { 4 },
            limits,
        };
        let first = file.number_at(file.offset_bytes as u64, file.offset_bytes)?;
        Ok((file, first))
    }

    pub fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        input.seek(SeekFrom::Start(offset))?;
        input.read_exact(bytes)
    }

    /// `count` items of `item_bytes`, which are known to be in the file before memory is found for them.
    pub fn items_at(&self, offset: u64, count: u64, item_bytes: usize) -> Result<Vec<u8>> {
        if count.saturating_mul(item_bytes as u64).saturating_add(offset) > self.length {
            return Err(Format::Tiff.damaged("it refers to bytes past its end"));
        }
        let mut bytes = zeroed(self.limits.check_bytes("a part of the file", count, item_bytes)?)?;
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        if self.is_big_endian { big_endian(bytes.iter()) } else { big_endian(bytes.iter().rev()) }
    }

    fn number_at(&self, offset: u64, length: usize) -> Result<u64> {
        Ok(self.number(&self.items_at(offset, 1, length)?))
    }

    /// The directory at `offset`, its length, and the offset of the next one.
    pub fn directory_at(&self, offset: u64) -> Result<(Directory<'a>, u64, u64)> {
        let (count_bytes, entry_bytes) = count_and_entry_bytes(self.offset_bytes);
        let count = self.number_at(offset, count_bytes)?;
        if count > 1 << u16::BITS {
            return Err(Format::Tiff.damaged(format_args!("a directory claims {count} tags")));
        }
        let start = offset + count_bytes as u64;
        let table = self.items_at(start, count, entry_bytes)?;
        let mut entries = BTreeMap::<_, Vec<_>>::new();
        let slot_start = 4 + self.offset_bytes;
        for (index, entry) in table.chunks_exact(entry_bytes).enumerate() {
            entries.entry(self.number(&entry[..2]) as u16).or_default().push(Entry {
                kind: self.number(&entry[2..4]) as u16,
                count: self.number(&entry[4..slot_start]),
                slot: start + (index * entry_bytes + slot_start) as u64,
            });
        }
        let next = self.number_at(start + table.len() as u64, self.offset_bytes)?;
        Ok((Directory { file: self.clone(), entries }, (count_bytes + table.len()) as u64, next))
    }
}

fn big_endian<'a>(bytes: impl Iterator<Item = &'a u8>) -> u64 {
    bytes.fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn count_and_entry_bytes(offset_bytes: usize) -> (usize, usize) {
    if offset_bytes == 8 { (8, 20) } else { (2, 12) }
}

impl Directory<'_> {
    pub fn has(&self, tag: u16) -> bool {
        self.entries.contains_key(&tag)
    }

    /// How many values a tag claims to have.
    pub fn count(&self, tag: u16) -> Option<u64> {
        Some(self.entries.get(&tag)?.first()?.count)
    }

    pub fn field(&self, tag: u16) -> Result<Option<Field>> {
        self.entries.get(&tag).map(|entries| self.fetch(tag, &entries[0])).transpose()
    }

    /// Every entry whose tag is `wanted`, repeats included.
    pub fn fields(&self, wanted: impl Fn(u16) -> bool) -> impl Iterator<Item = (u16, Result<Field>)> {
        let entries = self.entries.iter().filter(move |(tag, _)| wanted(**tag));
        entries.flat_map(move |(&tag, entries)| entries.iter().map(move |entry| (tag, self.fetch(tag, entry))))
    }

    fn fetch(&self, tag: u16, &Entry { kind, count, slot }: &Entry) -> Result<Field> {
        let (value_bytes, word_bytes) = value_and_word_bytes(kind).ok_or_else(|| wrong_type(tag))?;
        let file = &self.file;
        let is_inline = count <= (file.offset_bytes / value_bytes) as u64;
        let offset = if is_inline { slot } else { file.number_at(slot, file.offset_bytes)? };
        let mut data = file.items_at(offset, count, value_bytes)?;
        if file.is_big_endian {
            data.chunks_exact_mut(word_bytes).for_each(<[u8]>::reverse);
        }
        Ok(Field { kind, data })
    }

    /// The words of a tag, each made a value by `convert`, which also gets the type; none if the tag is absent.
    fn words<T>(&self, tag: u16, convert: impl Fn(u16, u64) -> Option<T>) -> Result<Vec<T>> {
        let Some(Field { kind, data }) = self.field(tag)? else { return Ok(Vec::new()) };
        let words = data.chunks_exact(value_and_word_bytes(kind).map_or(1, |(_, word_bytes)| word_bytes));
        self.file.limits.check_bytes("a tag", words.len() as u64, size_of::<T>())?;
        words.map(|word| convert(kind, big_endian(word.iter().rev())).ok_or_else(|| wrong_type(tag))).collect()
    }

    /// A tag's whole numbers; a fraction is two of them.
    pub fn numbers(&self, tag: u16) -> Result<Vec<u64>> {
        self.words(tag, |kind, word| (!matches!(kind, tags::TEXT | tags::FLOAT | tags::DOUBLE)).then_some(word))
    }

    pub fn number(&self, tag: u16) -> Result<Option<u64>> {
        Ok(self.numbers(tag)?.first().copied())
    }

    pub fn doubles(&self, tag: u16) -> Result<Vec<f64>> {
        self.words(tag, |kind, word| match kind {
            tags::DOUBLE => Some(f64::from_bits(word)),
            tags::FLOAT => Some(f32::from_bits(word as u32).into()),
            tags::SHORT | tags::LONG => Some(word as f64),
            _ => None,
        })
    }

    /// A tag's text, without the zeros that end it.
    pub fn text(&self, tag: u16) -> Result<Vec<u8>> {
        let mut text = self.field(tag)?.map(|field| field.data).unwrap_or_default();
        while text.pop_if(|byte| *byte == 0).is_some() {}
        Ok(text)
    }
}

fn wrong_type(tag: u16) -> crate::Error {
    Format::Tiff.damaged(format_args!("tag {tag} has the wrong type"))
}

impl Field {
    /// Whole numbers, or the parts of fractions, each of which fits the type.
    pub fn numbers(kind: u16, numbers: impl IntoIterator<Item = u64>) -> Self {
        let word_bytes = value_and_word_bytes(kind).map_or(1, |(_, word_bytes)| word_bytes);
        Self { kind, data: numbers.into_iter().flat_map(|n| n.to_le_bytes().into_iter().take(word_bytes)).collect() }
    }

    pub fn short(number: u64) -> Self {
        Self::numbers(tags::SHORT, [number])
    }

    pub fn text(text: &[u8]) -> Self {
        Self { kind: tags::TEXT, data: [text, &[0]].concat() }
    }
}
