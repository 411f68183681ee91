//! The start of a file that is written: its header, its directories and their values.

use std::collections::BTreeMap;

use super::directory::{Field, count_and_entry_bytes};
use super::tags::{self, value_and_word_bytes};

/// A directory to write.
#[derive(Default)]
pub struct Tags {
    pub fields: BTreeMap<u16, Field>,
    /// Further entries for tags that have one.
    repeats: Vec<(u16, Field)>,
    /// The directories that tags point to.
    pub children: BTreeMap<u16, Tags>,
}

impl Tags {
    /// Adds an entry, after any that the tag has.
    pub fn add(&mut self, tag: u16, field: Field) {
        match self.fields.contains_key(&tag) {
            true => self.repeats.push((tag, field)),
            false => drop(self.fields.insert(tag, field)),
        }
    }

    /// Whether a value has a type that only a BigTIFF has.
    pub fn need_bigtiff(&self) -> bool {
        self.entries().any(|(_, field)| field.kind >= tags::LONG8) || self.children.values().any(Self::need_bigtiff)
    }

    fn entries(&self) -> impl Iterator<Item = (u16, &Field)> {
        self.fields.iter().chain(self.repeats.iter().map(|(tag, field)| (tag, field))).map(|(&tag, field)| (tag, field))
    }
}

pub struct Head {
    pub bytes: Vec<u8>,
    /// 4, or 8 in a BigTIFF.
    offset_bytes: usize,
    is_big_endian: bool,
    /// Where the offset of the next page's directory goes.
    link: usize,
}

impl Head {
    pub fn new(offset_bytes: usize, is_big_endian: bool) -> Self {
        let bytes = if is_big_endian { b"MM" } else { b"II" }.to_vec();
        let mut head = Self { bytes, offset_bytes, is_big_endian, link: offset_bytes };
        let version: &[usize] = if offset_bytes == 8 { &[43, 8, 0] } else { &[42] };
        version.iter().for_each(|&number| head.bytes.extend(head.number(number, 2)));
        head.bytes.resize(2 * offset_bytes, 0);
        head
    }

    pub fn add_page(&mut self, page: &Tags) {
        self.link = self.add_directory(page, self.link);
    }

    /// Writes a directory, and its offset at `pointer`. Gives the place for the offset of the next one.
    fn add_directory(&mut self, directory: &Tags, pointer: usize) -> usize {
        let (count_bytes, entry_bytes) = count_and_entry_bytes(self.offset_bytes);
        let blank = Field::numbers(if self.offset_bytes == 8 { tags::DIRECTORY8 } else { tags::LONG }, [0]);
        let mut entries =
            Vec::from_iter(directory.entries().chain(directory.children.keys().map(|&tag| (tag, &blank))));
        entries.sort_by_key(|&(tag, _)| tag);
        self.point_here(pointer);
        self.bytes.extend(self.number(entries.len(), count_bytes));
        let start = self.bytes.len();
        let link = start + entries.len() * entry_bytes;
        self.bytes.resize(link + self.offset_bytes, 0);
        for (index, (tag, Field { kind, data })) in entries.into_iter().enumerate() {
            let (value_bytes, word_bytes) = value_and_word_bytes(*kind).unwrap_or((1, 1));
            let count = self.number(data.len() / value_bytes, self.offset_bytes);
            let entry = [self.number(tag.into(), 2), self.number((*kind).into(), 2), count].concat();
            self.place(start + index * entry_bytes, &entry);
            let (slot, mut data) = (start + index * entry_bytes + entry.len(), data.clone());
            if self.is_big_endian {
                data.chunks_exact_mut(word_bytes).for_each(<[u8]>::reverse);
            }
            match directory.children.get(&tag) {
                Some(child) => drop(self.add_directory(child, slot)),
                None if data.len() <= self.offset_bytes => self.place(slot, &data),
                None => {
                    self.point_here(slot);
                    self.bytes.append(&mut data);
                    // Values and directories start on even offsets.
                    self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
                }
            }
        }
        link
    }

    fn point_here(&mut self, pointer: usize) {
        self.place(pointer, &self.number(self.bytes.len(), self.offset_bytes));
    }

    fn place(&mut self, at: usize, bytes: &[u8]) {
        self.bytes[at..][..bytes.len()].copy_from_slice(bytes);
    }

    fn number(&self, number: usize, length: usize) -> Vec<u8> {
        let mut bytes = (number as u64).to_le_bytes()[..length].to_vec();
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }
}
