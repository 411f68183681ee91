//! Text as editors and spreadsheets save it.
//!
//! `qtc points` compiles this file too, so it uses nothing else of the crate.

/// What Windows-1252 has from 0x80 to 0x9f, where it differs from Latin-1. Its five gaps keep their numbers.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken for Windows-1252.
///
/// UTF-16 with no mark is known by ASCII in over a quarter of its first 512 characters, or in the very first.
pub fn decode(mut bytes: Vec<u8>) -> String {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        char::decode_utf16(units).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let start = &bytes[..bytes.len().min(1024)];
    let is_ascii_in = |unit: fn([u8; 2]) -> u16| {
        8 * start.as_chunks().0.iter().filter(|&&pair| (1..0x80).contains(&unit(pair))).count() > start.len()
    };
    match bytes[..] {
        [0xff, 0xfe, ..] => return wide(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => return wide(&bytes[2..], u16::from_be_bytes),
        _ if is_ascii_in(u16::from_le_bytes) => return wide(&bytes, u16::from_le_bytes),
        _ if is_ascii_in(u16::from_be_bytes) => return wide(&bytes, u16::from_be_bytes),
        [1..0x80, 0, ..] => return wide(&bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => return wide(&bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    let narrow = |&byte: &u8| *WINDOWS_1252.get(usize::from(byte.wrapping_sub(0x80))).unwrap_or(&byte.into());
    String::from_utf8(bytes).unwrap_or_else(|fault| fault.as_bytes().iter().map(narrow).collect())
}
