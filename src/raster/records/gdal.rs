//! GDAL's metadata, in a TIFF's tag or an `.aux.xml` file, and Esri's table of values, for other pixels.

use super::follow::{Change, Fate};
use super::xml::Element;

/// The usage that marks a column of an attribute table as a count of pixels.
const PIXEL_COUNT_USAGE: &str = "1";

pub(super) fn follow_xml(data: &[u8], change: Change) -> Fate {
    let Some(mut root) = str::from_utf8(data).ok().and_then(Element::parse) else { return Fate::Lost };
    let (before, mut is_cut) = (root.to_string(), false);
    root.children.retain_mut(|part| {
        let is_misplaced = matches!(change, Change::Frame { .. }) && places_pixels(part);
        is_cut |= is_misplaced;
        !is_misplaced && follow_part(part, change)
    });
    match (root.to_string(), is_cut) {
        (_, false) if root.children.is_empty() => Fate::Void,
        (_, true) if root.children.is_empty() => Fate::Lost,
        (after, true) => Fate::Cut(after.into_bytes()),
        (after, false) if after == before => Fate::Kept,
        (after, false) => Fate::Rewritten(after.into_bytes()),
    }
}

/// Whether a part may give coordinates in pixels: control points, RPCs, geolocation arrays and Esri's transforms do.
fn places_pixels(part: &Element) -> bool {
    part.name == "GCPList" || part.attribute("domain").is_some_and(|domain| !["", "IMAGE_STRUCTURE"].contains(&domain))
}

/// Whether anything is left of the part.
fn follow_part(part: &mut Element, change: Change) -> bool {
    if let Change::Band { band, .. } = change {
        // The tag counts bands from 0, and the file from 1.
        for (attribute, first) in [("sample", 0), ("band", 1)] {
            match part.attribute(attribute).map(str::parse) {
                Some(number) if number != Ok(band + first) => return false,
                Some(_) => part.set_attribute(attribute, first),
                None => {}
            }
        }
        if part.name == "ColorInterp" || part.attribute("role") == Some("colorinterp") {
            return false;
        }
    }
    // A band's statistics stay true of it when it is read alone.
    let are_stale = !matches!(change, Change::Band { .. });
    let name = part.attribute("name").or(part.attribute("key")).unwrap_or_default();
    if are_stale && (part.name == "Histograms" || name.starts_with("STATISTICS_")) {
        return false;
    }
    match part.name.as_str() {
        "GDALRasterAttributeTable" if are_stale => remove_count_columns(part),
        "PAMRasterBand" | "Metadata" if !part.children.is_empty() => {
            part.children.retain_mut(|child| follow_part(child, change));
            return !part.children.is_empty();
        }
        _ => {}
    }
    true
}

fn remove_count_columns(table: &mut Element) {
    let is_count = |column: &Element| column.child("Usage").is_some_and(|usage| usage.text() == PIXEL_COUNT_USAGE);
    let counts = Vec::from_iter(table.children.iter().filter(|child| child.name == "FieldDefn").map(is_count));
    table.children.retain(|child| child.name != "FieldDefn" || !is_count(child));
    for (index, column) in table.children.iter_mut().filter(|child| child.name == "FieldDefn").enumerate() {
        column.set_attribute("index", index);
    }
    for row in table.children.iter_mut().filter(|child| child.name == "Row") {
        let mut counts = counts.iter();
        row.children.retain(|_| counts.next() != Some(&true));
    }
}

/// A dBASE table without its `Count` column, which is of the old pixels. `None` if it is not such a table.
///
/// Its header is 32 bytes, and 32 more for each column. A row is a byte that marks it deleted, and its cells.
pub(super) fn without_counts(table: &[u8]) -> Option<Vec<u8>> {
    const ENTRY_BYTES: usize = 32;
    const WIDTH_AT: usize = 16;
    let &[_, _, _, _, n0, n1, n2, n3, h0, h1, r0, r1, ..] = table else { return None };
    let [header_bytes, row_bytes] = [[h0, h1], [r0, r1]].map(|bytes| usize::from(u16::from_le_bytes(bytes)));
    let (header, rows) = table.split_at_checked(header_bytes)?;
    let columns = header.get(ENTRY_BYTES..)?.as_chunks::<ENTRY_BYTES>().0;
    let Some(index) = columns.iter().position(|column| column[..6].eq_ignore_ascii_case(b"count\0")) else {
        return Some(table.to_vec());
    };
    let start = 1 + columns[..index].iter().map(|column| usize::from(column[WIDTH_AT])).sum::<usize>();
    let width = usize::from(columns[index][WIDTH_AT]);
    let mut out = [&header[..ENTRY_BYTES * (index + 1)], &header[ENTRY_BYTES * (index + 2)..]].concat();
    let lengths = [out.len(), row_bytes.checked_sub(start + width)? + start];
    out[8..12].copy_from_slice(lengths.map(|length| (length as u16).to_le_bytes()).as_flattened());
    for row in rows.chunks_exact(row_bytes).take(u32::from_le_bytes([n0, n1, n2, n3]) as usize) {
        out.extend([&row[..start], &row[start + width..]].concat());
    }
    // The mark that ends a table.
    out.push(0x1a);
    Some(out)
}
