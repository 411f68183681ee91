//! TIFF files put together byte by byte.

use std::collections::BTreeMap;

/// One directory: each tag's type and values, and the strips or tiles. An empty one is left out, as GDAL does.
#[derive(Clone)]
pub struct Page {
    pub tags: BTreeMap<u16, (u64, Vec<u64>)>,
    pub chunks: Vec<Vec<u8>>,
}

impl Page {
    pub fn new(width: usize, height: usize, bits: u64, chunks: Vec<Vec<u8>>) -> Self {
        let page = Self { tags: BTreeMap::new(), chunks };
        page.with(256, &[width as u64]).with(257, &[height as u64]).with(258, &[bits]).with(262, &[1])
    }

    pub fn with(mut self, tag: u16, values: &[u64]) -> Self {
        self.tags.insert(tag, (4, values.to_vec()));
        self
    }

    pub fn with_bytes(mut self, tag: u16, kind: u64, bytes: &[u8]) -> Self {
        self.tags.insert(tag, (kind, bytes.iter().map(|&byte| byte.into()).collect()));
        self
    }

    pub fn file(&self) -> Vec<u8> {
        file(std::slice::from_ref(self), false, 4)
    }
}

pub fn word(number: u64, length: usize, big_endian: bool) -> Vec<u8> {
    if big_endian { number.to_be_bytes()[8 - length..].to_vec() } else { number.to_le_bytes()[..length].to_vec() }
}

/// Each page's data comes before its directory. `wide` is 8 for a BigTIFF, else 4.
pub fn file(pages: &[Page], big_endian: bool, wide: usize) -> Vec<u8> {
    let word = |number, length| word(number, length, big_endian);
    let mut out = if big_endian { b"MM" } else { b"II" }.to_vec();
    out.extend(if wide == 8 { [word(43, 2), word(8, 2), word(0, 2)].concat() } else { word(42, 2) });
    let mut link = out.len();
    out.extend(word(0, wide));
    for page in pages {
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for chunk in &page.chunks {
            offsets.push(if chunk.is_empty() { 0 } else { out.len() as u64 });
            lengths.push(chunk.len() as u64);
            out.extend(chunk);
        }
        let (offsets_tag, lengths_tag) = if page.tags.contains_key(&322) { (324, 325) } else { (273, 279) };
        let tags = page.clone().with(offsets_tag, &offsets).with(lengths_tag, &lengths).tags;
        let mut directory = word(tags.len() as u64, if wide == 8 { 8 } else { 2 });
        for (tag, (kind, values)) in tags {
            let mut data: Vec<u8> = values.iter().flat_map(|&v| word(v, if kind == 4 { 4 } else { 1 })).collect();
            if data.len() > wide {
                let offset = word(out.len() as u64, wide);
                out.extend(std::mem::replace(&mut data, offset));
            }
            data.resize(wide, 0);
            directory.extend([word(tag.into(), 2), word(kind, 2), word(values.len() as u64, wide), data].concat());
        }
        let start = word(out.len() as u64, wide);
        out[link..link + wide].copy_from_slice(&start);
        out.extend(directory);
        link = out.len();
        out.extend(word(0, wide));
    }
    out
}
