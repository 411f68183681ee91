//! The table of contents at the end of a stack, which finds a page's chapter by its number or its name.

use std::io::{Read, Seek};
use std::ops::Range;

use super::front::Front;
use crate::coding::bytes::{Fields, put_counted, put_varint};
use crate::container::reader::{Source, find_index};
use crate::error::{Error, Result};
use crate::raster::Limits;

#[derive(Clone)]
pub(super) struct Chapter {
    pub pages: Range<usize>,
    pub bytes: Range<u64>,
    /// Where its least and its greatest name lie in [`Contents::names`]; both empty if it has none.
    names: [Range<usize>; 2],
}

#[derive(Default)]
pub(super) struct Contents {
    pub chapters: Vec<Chapter>,
    names: Vec<u8>,
}

impl Contents {
    pub fn pages(&self) -> usize {
        self.chapters.last().map_or(0, |last| last.pages.end)
    }

    /// Adds the chapter after the last. `bounds` are its least and greatest name, by their bytes.
    pub fn add(&mut self, pages: usize, bytes: Range<u64>, bounds: [&[u8]; 2]) {
        let names = bounds.map(|name| {
            self.names.extend_from_slice(name);
            self.names.len() - name.len()..self.names.len()
        });
        self.chapters.push(Chapter { pages: self.pages()..self.pages() + pages, bytes, names });
    }

    pub fn bounds(&self, chapter: &Chapter) -> [&[u8]; 2] {
        chapter.names.clone().map(|place| &self.names[place])
    }

    /// The number of the chapter that has a page.
    pub fn chapter_of(&self, page: usize) -> usize {
        self.chapters.partition_point(|chapter| chapter.pages.end <= page)
    }

    /// The table, up to its checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        // Where a directory's length would be, zero says that there are no more.
        let mut out = vec![0];
        for chapter in &self.chapters {
            let bounds = self.bounds(chapter);
            put_varint(&mut out, (chapter.pages.len() as u64) << 1 | u64::from(!bounds[0].is_empty()));
            put_varint(&mut out, chapter.bytes.end - chapter.bytes.start);
            bounds.into_iter().filter(|name| !name.is_empty()).for_each(|name| put_counted(&mut out, name));
        }
        // Backwards, so that a reader can find the table from the end of the file.
        let length = out.len();
        put_varint(&mut out, length as u64);
        out[length..].reverse();
        out
    }

    pub fn read<R: Read + Seek>(source: &mut Source<R>, front: &Front, limits: &Limits) -> Result<Self> {
        let body = front.bytes.len() as u64..source.length();
        let (offset, length) = find_index(source, &body, limits)?;
        let bytes = source.read(offset, body.end - offset, limits)?;
        let mut fields = Fields(&front.seal.open(offset, &bytes, "the table of contents")?[..length]);
        limits.check_bytes("the table of contents", length as u64, size_of::<Chapter>())?;
        let (mut contents, mut start, mark) = (Self::default(), body.start, fields.byte()?);
        while !fields.0.is_empty() {
            let (tag, end) = (fields.varint()?, start.saturating_add(fields.varint()?));
            let bounds = if tag % 2 == 1 { [fields.counted()?, fields.counted()?] } else { [&[][..]; 2] };
            let pages = limits.check_pages((tag >> 1).saturating_add(contents.pages() as u64))? - contents.pages();
            contents.add(pages, std::mem::replace(&mut start, end)..end, bounds);
        }
        let is_sound =
            mark == 0 && start == offset && contents.chapters.iter().all(|chapter| !chapter.pages.is_empty());
        let contents = Some(contents).filter(|contents| is_sound && contents.pages() > 0);
        contents.ok_or_else(|| Error::damaged("the table of contents does not match the chapters"))
    }
}
