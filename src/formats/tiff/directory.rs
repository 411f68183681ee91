//! The file's header and its chain of directories, read and written. A value is fetched only when it is asked for, so
//! a fault in a tag that qtc does not use does no harm.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use super::tags::{self, value_and_word_bytes};
use crate::error::Result;
use crate::formats::source::{Input, Seekable};
use crate::formats::{Format, ReadOptions};
use crate::raster::{Limits, zeroed};

// Bits of `NEW_SUBFILE_TYPE`.
const OVERVIEW: u64 = 1;
const TRANSPARENCY_MASK: u64 = 4;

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

/// A directory to write.
pub type Fields = BTreeMap<u16, Field>;

struct Entry {
    kind: u16,
    count: u64,
    /// Where the entry holds its values, or their offset if they do not fit.
    slot: u64,
}

/// The tags of one image.
pub struct Directory<'a> {
    pub file: File<'a>,
    entries: BTreeMap<u16, Entry>,
}

impl<'a> File<'a> {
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
    fn directory_at(&self, offset: u64) -> Result<(Directory<'a>, u64, u64)> {
        let (count_bytes, entry_bytes) = count_and_entry_bytes(self.offset_bytes);
        let count = self.number_at(offset, count_bytes)?;
        if count > 1 << u16::BITS {
            return Err(Format::Tiff.damaged(format_args!("a directory claims {count} tags")));
        }
        let start = offset + count_bytes as u64;
        let table = self.items_at(start, count, entry_bytes)?;
        let mut entries = BTreeMap::new();
        let slot_start = 4 + self.offset_bytes;
        for (index, entry) in table.chunks_exact(entry_bytes).enumerate() {
            entries.entry(self.number(&entry[..2]) as u16).or_insert(Entry {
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

fn count_and_entry_bytes(offset_bytes: usize) -> (usize, usize) {
    if offset_bytes == 8 { (8, 20) } else { (2, 12) }
}

/// The directory of the page that `options` choose. Overviews and transparency masks are not pages.
pub fn find_page<'a>(mut input: Input<'a>, options: &ReadOptions, warnings: &mut Vec<String>) -> Result<Directory<'a>> {
    let mut magic = [0; 4];
    input.read_exact(&mut magic)?;
    let file = File {
        length: input.seek(SeekFrom::End(0))?,
        input: Arc::new(Mutex::new(input.into_inner())),
        is_big_endian: magic[0] == b'M',
        offset_bytes: if magic.contains(&43) { 8 } else { 4 },
        limits: options.limits,
    };
    let mut offset = file.number_at(file.offset_bytes as u64, file.offset_bytes)?;
    let (mut seen, mut bytes_left) = (HashSet::from([offset]), file.length);
    let (mut pages, mut page, mut stand_in, mut has_mask) = (0, None, None, false);
    while offset != 0 {
        let (directory, length, next) = file.directory_at(offset)?;
        if !seen.insert(next) || length > bytes_left {
            return Err(Format::Tiff.damaged("its directories overlap or form a loop"));
        }
        (offset, bytes_left) = (next, bytes_left - length);
        let role = directory.number(tags::NEW_SUBFILE_TYPE)?.unwrap_or(0);
        if role & (OVERVIEW | TRANSPARENCY_MASK) != 0 || directory.number(tags::SUBFILE_TYPE)? == Some(2) {
            has_mask |= role & TRANSPARENCY_MASK != 0 && page.is_some();
            stand_in.get_or_insert(directory);
        } else if pages == options.frames_to_count() {
            break;
        } else {
            (pages, page, has_mask) = (pages + 1, Some(directory), false);
        }
    }
    if has_mask {
        warnings.push("the TIFF's separate transparency mask is not read; make it an alpha band to keep it".into());
    }
    if pages == 0 {
        warnings.push("the TIFF lists only overviews or masks, so the first of them is read".into());
    }
    let page = page.or(stand_in).ok_or_else(|| Format::Tiff.damaged("it has no directory"))?;
    options.choose_frame(pages.max(1))?;
    Ok(page)
}

impl Directory<'_> {
    pub fn has(&self, tag: u16) -> bool {
        self.entries.contains_key(&tag)
    }

    pub fn field(&self, tag: u16) -> Result<Option<Field>> {
        let Some(&Entry { kind, count, slot }) = self.entries.get(&tag) else { return Ok(None) };
        let (value_bytes, word_bytes) = value_and_word_bytes(kind).ok_or_else(|| wrong_type(tag))?;
        let file = &self.file;
        let is_inline = count <= (file.offset_bytes / value_bytes) as u64;
        let offset = if is_inline { slot } else { file.number_at(slot, file.offset_bytes)? };
        let mut data = file.items_at(offset, count, value_bytes)?;
        if file.is_big_endian {
            data.chunks_exact_mut(word_bytes).for_each(<[u8]>::reverse);
        }
        Ok(Some(Field { kind, data }))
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

/// The start of a little-endian file: its header, its one directory and the values. `offset_bytes` is 8 for a BigTIFF.
pub fn serialise(fields: &Fields, offset_bytes: usize) -> Vec<u8> {
    let (count_bytes, entry_bytes) = count_and_entry_bytes(offset_bytes);
    let mut head = if offset_bytes == 8 { b"II\x2b\0\x08\0\0\0".to_vec() } else { b"II\x2a\0".to_vec() };
    let put = |head: &mut Vec<u8>, number: usize, length: usize| head.extend(&(number as u64).to_le_bytes()[..length]);
    put(&mut head, 2 * offset_bytes, offset_bytes);
    put(&mut head, fields.len(), count_bytes);
    let (values_start, mut values) = (head.len() + fields.len() * entry_bytes + offset_bytes, Vec::<u8>::new());
    for (&tag, Field { kind, data }) in fields {
        put(&mut head, tag.into(), 2);
        put(&mut head, (*kind).into(), 2);
        put(&mut head, data.len() / value_and_word_bytes(*kind).map_or(1, |(bytes, _)| bytes), offset_bytes);
        if data.len() <= offset_bytes {
            head.extend(data);
            put(&mut head, 0, offset_bytes - data.len());
        } else {
            put(&mut head, values_start + values.len(), offset_bytes);
            values.extend(data);
            // Values start on even offsets.
            values.resize(values.len().next_multiple_of(2), 0);
        }
    }
    put(&mut head, 0, offset_bytes);
    head.append(&mut values);
    head
}
