//! Text as editors and spreadsheets save it.

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken for Latin-1.
///
/// UTF-16 with no mark is known by its first character, which must be ASCII.
pub(super) fn decode(mut bytes: Vec<u8>) -> String {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        char::decode_utf16(units).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes[..] {
        [0xff, 0xfe, ..] => return wide(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => return wide(&bytes[2..], u16::from_be_bytes),
        [1..0x80, 0, ..] => return wide(&bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => return wide(&bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes).unwrap_or_else(|fault| fault.as_bytes().iter().copied().map(char::from).collect())
}
