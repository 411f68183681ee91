//! The page on stacks: "Header", "Directory" and "Contents".

use super::fields::{Fields, checked};
use super::sheets::Sheets;
use super::tiles::{SIDE, Tile};
use super::{Chunks, Format, Image, Met, Result, require};

/// This decoder's own limit for a group, since it holds every sample at once.
const MOST_SAMPLES: u128 = 1 << 27;

#[derive(Default)]
pub struct Stack {
    pub axes: Vec<u32>,
    pub affine: Option<Vec<f64>>,
    pub extras: Vec<(String, Vec<u8>)>,
    pub pages: Vec<(Option<String>, Image)>,
    pub met: Met,
}

/// A file, and what of it is unread.
struct Parts<'a> {
    file: &'a [u8],
    header: &'a [u8],
    rest: Fields<'a>,
}

impl<'a> Parts<'a> {
    fn offset(&self) -> usize {
        self.file.len() - self.rest.0.len()
    }

    /// The next part, which has so many bytes before its checksum.
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let start = [self.header, &(self.offset() as u64).to_le_bytes()].concat();
        checked(&start, self.rest.take(length.saturating_add(4))?)
    }
}

pub fn decode_stack(file: &[u8]) -> Result<Stack> {
    let (mut stack, mut rest) = (Stack::default(), Fields(file));
    header(&mut rest, &mut stack)?;
    let mut parts = Parts { file, header: &file[..file.len() - rest.0.len()], rest };
    let mut chapters = Vec::new();
    while parts.rest.0.first() != Some(&0) {
        let (start, first, mut ahead) = (parts.offset(), stack.pages.len(), Fields(parts.rest.0));
        ahead.counted()?;
        let directory = Fields(parts.take(parts.rest.0.len() - ahead.0.len())?).counted()?;
        chapter(Fields(directory), &mut parts, &mut stack)?;
        chapters.push((first..stack.pages.len(), parts.offset() - start));
    }
    stack.met.extend((chapters.len() > 1).then_some("several chapters"));

    let contents = parts.take(parts.rest.0.len().saturating_sub(4))?;
    let backwards = Vec::from_iter(contents.iter().rev().copied());
    let mut tail = Fields(&backwards);
    require(tail.varint_in(1, usize::MAX)? == tail.0.len(), "the contents have another length")?;
    let mut fields = Fields(&contents[1..tail.0.len()]);
    for (pages, bytes) in chapters {
        let names = stack.pages[pages.clone()].iter().filter_map(|(name, _)| name.as_deref());
        let bounds = Vec::from_iter(names.clone().min().into_iter().chain(names.max()));
        let tag = pages.len() << 1 | usize::from(!bounds.is_empty());
        require([fields.varint()?, fields.varint()?] == [tag as u64, bytes as u64], "a chapter is not as listed")?;
        for name in bounds {
            require(fields.counted()? == name.as_bytes(), "a chapter's names are not as listed")?;
        }
    }
    fields.finish()?;
    let product = stack.axes.iter().fold(1usize, |product, &length| product.saturating_mul(length as usize));
    require(!stack.pages.is_empty() && (stack.axes.is_empty() || product == stack.pages.len()), "wrong axes")?;
    Ok(stack)
}

fn header(fields: &mut Fields, stack: &mut Stack) -> Result<()> {
    require(fields.take(4)? == b"\x89QT\x02", "not a stack")?;
    let form = fields.byte()?;
    require(form & 3 < 3 && form < 32, "unknown form: upgrade")?;
    let mut rest = Fields(if form >= 4 { fields.counted()? } else { &[] });
    if form & 4 != 0 {
        stack.met.insert("axes");
        stack.axes = (0..rest.varint_in(0, 255)?).map(|_| rest.varint32()).collect::<Result<_>>()?;
    }
    if form & 8 != 0 {
        stack.met.insert("affine");
        stack.affine = Some((0..12).map(|_| Ok(f64::from_bits(rest.varint()?.swap_bytes()))).collect::<Result<_>>()?);
    }
    if form & 16 != 0 {
        stack.met.insert("stack's chunks");
        let one_bit = Format { sample_type: 0, depth: 1, colour: 1, alpha: false, bands: 1 };
        stack.extras = Chunks::read(rest.rest(), one_bit)?.extras;
    }
    rest.finish()
}

fn chapter(mut fields: Fields, parts: &mut Parts, stack: &mut Stack) -> Result<()> {
    let (mut shape, mut chunks, mut last_list, mut last_name) = (None, Vec::new(), Vec::new(), Vec::new());
    while !fields.0.is_empty() {
        let tag = fields.varint_in(8, usize::MAX)?;
        if tag & 1 != 0 {
            let format = Format::spelled_out(&mut fields)?;
            shape = Some((format, fields.varint_in(1, 1 << 30)?, fields.varint_in(1, 1 << 30)?));
        }
        let (pages, (format, width, height)) = (tag >> 3, shape.ok_or("the first group has no shape")?);
        let samples = [pages, width, height, format.bands].iter().fold(1u128, |all, &n| all.saturating_mul(n as u128));
        require(samples <= MOST_SAMPLES, "too large for this decoder")?;
        let mut lists = Vec::new();
        while tag & 2 != 0 && lists.len() < pages {
            let count = fields.varint_in(1, pages - lists.len())?;
            last_list = chunk_list(&mut fields, &mut chunks, &mut stack.met)?;
            lists.resize(lists.len() + count, last_list.clone());
        }
        lists.resize(pages, last_list.clone());
        let mut names = vec![None; pages];
        for name in names.iter_mut().filter(|_| tag & 4 != 0) {
            stack.met.insert("names");
            let (a, b) = (fields.varint_in(0, last_name.len())?, fields.varint_in(0, last_name.len())?);
            last_name = [&last_name[..a], fields.counted()?, &last_name[last_name.len() - b..]].concat();
            require((1..=4096).contains(&last_name.len()), "a name's length is out of range")?;
            *name = Some(String::from_utf8(last_name.clone()).map_err(|error| error.to_string())?);
        }
        let all = group(&mut fields, parts, (format, width, height), pages, &mut stack.met)?;
        for ((name, list), samples) in names.into_iter().zip(lists).zip(all) {
            let (chunks, previews, met) = (Chunks::read(&list, format)?, Vec::new(), Met::new());
            stack.pages.push((name, Image { width, height, format, chunks, samples, previews, met }));
        }
    }
    Ok(())
}

/// The bytes of the listed chunks, one after another.
fn chunk_list<'a>(fields: &mut Fields<'a>, chunks: &mut Vec<&'a [u8]>, met: &mut Met) -> Result<Vec<u8>> {
    let mut list = Vec::new();
    while let Some(place) = fields.varint_in(0, chunks.len() + 1)?.checked_sub(1) {
        met.insert(if place == chunks.len() { "new chunk" } else { "known chunk" });
        if place == chunks.len() {
            let start = fields.0;
            fields.varint()?;
            fields.counted()?;
            chunks.push(&start[..start.len() - fields.0.len()]);
        }
        list.extend_from_slice(chunks[place]);
    }
    Ok(list)
}

/// The samples of each page of a group.
fn group(
    fields: &mut Fields,
    parts: &mut Parts,
    (format, width, height): (Format, usize, usize),
    pages: usize,
    met: &mut Met,
) -> Result<Vec<Vec<u64>>> {
    let (columns, rows) = (width.div_ceil(SIDE), height.div_ceil(SIDE));
    let (mut all, mut number) = (vec![vec![0; width * height * format.bands]; pages], 0);
    let mut sheets = Sheets::new(width, height, pages);
    while number < columns * rows {
        let entry = fields.varint_in(2, usize::MAX)?;
        let (count, value) = if entry & 1 == 1 { (entry >> 1, Some(fields.pixel(format)?)) } else { (1, None) };
        require(count <= columns * rows - number && (value.is_some() || pages <= 32), "the piles do not fit")?;
        met.extend((pages == 1 && value.is_none()).then_some("pile of one"));
        met.extend((pages > 32).then_some("long blank group"));
        for number in number..number + count {
            let (x, y) = (number % columns * SIDE, number / columns * SIDE);
            let tile = Tile { format, w: SIDE.min(width - x), h: SIDE.min(height - y) };
            let tiles = match &value {
                Some(value) => vec![value.repeat(tile.w * tile.h); pages],
                None => sheets.decode(tile, (x, y), parts.take(entry >> 1)?, met)?,
            };
            for (samples, decoded) in all.iter_mut().zip(tiles) {
                for (y, row) in (y..).zip(decoded.chunks(tile.w * format.bands)) {
                    samples[(y * width + x) * format.bands..][..row.len()].copy_from_slice(row);
                }
            }
        }
        number += count;
    }
    Ok(all)
}
