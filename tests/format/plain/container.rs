//! "Sections", "Records" and "Index".

use super::fields::{Fields, Pixel, checked};
use super::header::Header;
use super::sheets::Sheets;
use super::tiles::{SIDE, Tile, quadrants};
use super::{Image, Met, Preview, Result, require};

/// This decoder's own limit, since it holds every sample at once.
const MOST_SAMPLES: u128 = 1 << 27;

#[derive(Clone, PartialEq)]
enum Entry {
    Uniform(Pixel),
    Mixed { record_length: usize },
}

pub fn decode(file: &[u8]) -> Result<Image> {
    decode_file(file, true)
}

fn decode_file(file: &[u8], with_previews: bool) -> Result<Image> {
    let header = Header::read(file)?;
    let Header { format, width, height, .. } = header;
    require(width as u128 * height as u128 * format.bands as u128 <= MOST_SAMPLES, "too large for this decoder")?;
    let mut rest = Fields(&file[header.bytes.len()..]);
    let mut met = Met::from([if header.is_bare { "bare file" } else { "indexed file" }]);
    let previews = sections(&header, &mut rest, with_previews)?;
    let samples = if header.is_bare {
        require(header.chunks.sections.is_empty() && width.max(height) <= SIDE, "this file cannot be bare")?;
        let (tile, bytes) = (Tile { format, w: width, h: height }, checked(header.bytes, rest.0)?);
        Sheets::new(width, height, 1).decode(tile, (0, 0), bytes, &mut met)?.remove(0)
    } else {
        let (records, entries) = index(&header, rest.0)?;
        tiles(&header, Fields(records), &entries, &mut met)?
    };
    Ok(Image { width, height, format, chunks: header.chunks, samples, previews, met })
}

fn sections(header: &Header, rest: &mut Fields, with_previews: bool) -> Result<Vec<Preview>> {
    let mut previews = Vec::new();
    for section in &header.chunks.sections {
        let contents = checked(header.bytes, rest.take(section.length)?)?;
        let (1, &[level @ 1..=30, rule @ 0..=1]) = (section.kind, &section.description[..]) else {
            require(!section.is_required, "unknown required section: upgrade")?;
            continue;
        };
        if with_previews {
            let image = decode_file(contents, false)?;
            let size = [header.width, header.height].map(|side| side.div_ceil(1 << level));
            require(image.format == header.format && [image.width, image.height] == size, "a preview does not fit")?;
            previews.push(Preview { level, is_majority: rule == 1, image });
        }
    }
    Ok(previews)
}

/// The bytes before the index, and an entry for each tile in raster order.
fn index<'a>(header: &Header, bytes: &'a [u8]) -> Result<(&'a [u8], Vec<Entry>)> {
    let backwards: Vec<u8> = bytes.iter().rev().copied().collect();
    let mut tail = Fields(&backwards);
    tail.take(4)?;
    let length = tail.varint_in(0, usize::MAX)?;
    tail.take(length)?;
    let (records, index) = bytes.split_at(tail.0.len());
    let mut fields = Fields(&checked(header.bytes, index)?[..length]);

    require(fields.byte()? == 0, "the records have no end")?;
    if !header.format.is_one_bit() {
        let census = fields.byte()?;
        require(census <= 3, "the census is too long")?;
        for _ in 0..census {
            fields.pixel(header.format)?;
        }
    }

    let (columns, rows) = (header.width.div_ceil(SIDE), header.height.div_ceil(SIDE));
    let mut entries = vec![Entry::Mixed { record_length: 0 }; columns * rows];
    let mut values = vec![vec![0; header.format.bands]];
    let mut blocks = vec![(0, 0, columns.max(rows).next_power_of_two())];
    while let Some((x, y, side)) = blocks.pop() {
        let code = fields.varint_in(0, usize::MAX)?;
        if code == 0 {
            require(side > 1, "a tile splits")?;
            blocks.extend(quadrants((x, y, side), columns, rows).into_iter().rev());
        } else if code & 1 == 0 {
            require(side == 1, "a record for more than a tile")?;
            entries[y * columns + x] = Entry::Mixed { record_length: code >> 1 };
        } else {
            if code >> 1 == values.len() {
                values.push(fields.pixel(header.format)?);
            }
            let value = values.get(code >> 1).ok_or("a value's number is out of range")?;
            for row in entries.chunks_mut(columns).skip(y).take(side) {
                row[x..columns.min(x + side)].fill(Entry::Uniform(value.clone()));
            }
        }
    }
    fields.finish()?;
    Ok((records, entries))
}

fn tiles(header: &Header, mut records: Fields, entries: &[Entry], met: &mut Met) -> Result<Vec<u64>> {
    let Header { format, width, height, .. } = *header;
    let (columns, mut sheets) = (width.div_ceil(SIDE), Sheets::new(width, height, 1));
    let mut samples = vec![0; width * height * format.bands];
    let (mut above, mut position) = (vec![vec![0; format.bands]; columns], 0);
    for (number, entry) in entries.iter().enumerate() {
        let (x, y) = (number % columns * SIDE, number / columns * SIDE);
        let tile = Tile { format, w: SIDE.min(width - x), h: SIDE.min(height - y) };
        let decoded = match entry {
            Entry::Uniform(value) => value.repeat(tile.w * tile.h),
            Entry::Mixed { record_length } => {
                let mut record = Fields(checked(header.bytes, records.take(*record_length)?)?);
                let mut body = Fields(record.counted()?);
                record.finish()?;
                let told = fills_and_place(header, &mut body, position..number, &mut above, met)?;
                require(told == entries[position..number], "a record and the index disagree")?;
                position = number + 1;
                sheets.decode(tile, (x, y), body.0, met)?.remove(0)
            }
        };
        for (y, row) in (y..).zip(decoded.chunks(tile.w * format.bands)) {
            samples[(y * width + x) * format.bands..][..row.len()].copy_from_slice(row);
        }
    }
    records.finish()?;
    Ok(samples)
}

/// What a record says of the uniform tiles `before` its own. `above` is the last uniform value in each column.
fn fills_and_place(
    header: &Header,
    body: &mut Fields,
    before: std::ops::Range<usize>,
    above: &mut [Pixel],
    met: &mut Met,
) -> Result<Vec<Entry>> {
    let mut told = Vec::new();
    loop {
        let code = body.varint_in(0, 2 * (before.len() - told.len()) + 1)?;
        for _ in 0..code >> 1 {
            met.insert("skipped tile");
            told.push(Entry::Uniform(above[(before.start + told.len()) % above.len()].clone()));
        }
        if code & 1 == 0 {
            return Ok(told);
        }
        met.insert("fill");
        let (count, value) = (body.varint_in(0, before.len() - told.len())?, body.pixel(header.format)?);
        for _ in 0..count {
            above[(before.start + told.len()) % above.len()] = value.clone();
            told.push(Entry::Uniform(value.clone()));
        }
    }
}
