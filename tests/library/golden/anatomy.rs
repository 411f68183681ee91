//! What a file holds, read from its bytes as docs/format.md says, with no help from the library.

use miniz_oxide::inflate::decompress_to_vec;

#[derive(Default)]
pub struct Anatomy {
    pub is_bare: bool,
    /// Each chunk's kind, and whether it is deflated.
    pub chunks: Vec<(usize, bool)>,
    pub codings: Vec<u8>,
    pub fills: usize,
}

impl Anatomy {
    pub fn of(file: &[u8], pixel_bytes: usize) -> Self {
        let (form, mut rest) = (file[4], &file[5..]);
        let mut found = Self { is_bare: form & 8 != 0, ..Self::default() };
        if form >> 4 == 0 {
            take(&mut rest, 2);
            varint(&mut rest);
        }
        let _size = [varint(&mut rest), varint(&mut rest)];
        let mut chunks = if form & 4 == 0 { &[] } else { counted(&mut rest) };
        while !chunks.is_empty() {
            let (tag, body) = (varint(&mut chunks), counted(&mut chunks));
            let (kind, is_deflated) = (tag >> 2, tag & 1 == 1);
            found.chunks.push((kind, is_deflated));
            if kind == 11 {
                take(
                    &mut rest,
                    section_bytes(&if is_deflated { decompress_to_vec(body).unwrap() } else { body.to_vec() }),
                );
            }
        }
        if found.is_bare {
            found.codings.push(rest[0] & 127);
        }
        while !found.is_bare && rest[0] != 0 {
            let mut record = counted(&mut rest);
            while varint(&mut record) & 1 == 1 {
                varint(&mut record);
                take(&mut record, pixel_bytes);
                found.fills += 1;
            }
            found.codings.push(record[0] & 127);
            take(&mut rest, 4);
        }
        found
    }
}

fn section_bytes(mut list: &[u8]) -> usize {
    let mut total = 0;
    while !list.is_empty() {
        let (_tag, _description) = (varint(&mut list), counted(&mut list));
        total += varint(&mut list);
    }
    total
}

fn take<'a>(rest: &mut &'a [u8], length: usize) -> &'a [u8] {
    rest.split_off(..length).unwrap()
}

fn varint(rest: &mut &[u8]) -> usize {
    let length = rest.iter().position(|&byte| byte < 128).unwrap() + 1;
    take(rest, length).iter().rev().fold(0, |value, byte| value << 7 | usize::from(byte & 127))
}

fn counted<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let length = varint(rest);
    take(rest, length)
}
