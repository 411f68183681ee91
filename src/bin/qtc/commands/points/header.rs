//! Finding a table's header and delimiter: they are those that show the columns asked for.

use std::cmp::Reverse;
use std::ops::Range;

use csv::StringRecord;

use super::records::{LINE_ENDS, Records, trim};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// How many records a title and notes may take above the header.
const SEARCHED_RECORDS: usize = 200;

/// How many names a message lists.
const LISTED_COLUMNS: usize = 60;

pub struct Header {
    pub delimiter: u8,
    pub names: StringRecord,
    /// Where it lies in the text, with its line ending.
    pub span: Range<usize>,
}

impl Header {
    /// The record nearest the top that has the most of the `wanted` names. When none has any, it is the likeliest
    /// header, for [`Header::column`] to list.
    pub fn find(text: &str, wanted: [&str; 2]) -> Option<Self> {
        let (wanted, stated) = (wanted.map(loosely), stated_delimiter(text));
        let mut best = None;
        for &delimiter in if stated.is_some() { stated.as_slice() } else { &DELIMITERS } {
            let mut records = Records::new(text, delimiter);
            if stated.is_some() {
                records.advance();
            }
            for _ in 0..SEARCHED_RECORDS {
                if !records.advance() {
                    break;
                }
                let names = Vec::from_iter(records.cells.iter().map(loosely));
                let found = wanted.iter().filter(|name| names.contains(name)).count();
                let words = names.iter().filter(|name| name.starts_with(char::is_alphabetic)).count();
                let rank = (found, if found < 2 { words } else { 0 }, Reverse(records.line));
                if best.as_ref().is_none_or(|(best, _)| rank > *best) {
                    best = Some((rank, Self { delimiter, names: records.cells.clone(), span: records.span.clone() }));
                }
                if found == 2 {
                    break;
                }
            }
        }
        best.map(|(_, header)| header)
    }

    /// The place of the column that has exactly this name, or else nearly.
    pub fn column(&self, name: &str, flag: &str) -> Result<usize, String> {
        for spell in [str::to_owned, |name: &str| trim(name).to_owned(), loosely] {
            match Vec::from_iter((0..self.names.len()).filter(|&at| spell(&self.names[at]) == spell(name)))[..] {
                [] => {}
                [only] => return Ok(only),
                [first, second, ..] => {
                    return Err(format!(
                        "columns {} and {} are both called {name:?}; rename one",
                        first + 1,
                        second + 1
                    ));
                }
            }
        }
        let names = self.names.iter().map(trim).filter(|name| !name.is_empty());
        let mut names = Vec::from_iter(names.take(LISTED_COLUMNS + 1).map(|name| format!("{:?}", shorten(name))));
        names.iter_mut().skip(LISTED_COLUMNS).for_each(|rest| *rest = "…".into());
        Err(format!("there is no column {name:?}; give {flag} one of {}", names.join(", ")))
    }
}

/// As much of a cell as a message shows.
pub fn shorten(cell: &str) -> String {
    cell.char_indices().nth(60).map_or_else(|| cell.into(), |(at, _)| format!("{}…", &cell[..at]))
}

/// What Excel's first line `sep=;` names.
fn stated_delimiter(text: &str) -> Option<u8> {
    let line = text.split(LINE_ENDS).next()?.trim_matches('"').as_bytes();
    let (key, rest) = line.split_at_checked(4)?;
    rest.first().copied().filter(|symbol| {
        key.eq_ignore_ascii_case(b"sep=") && symbol.is_ascii_punctuation() | symbol.is_ascii_whitespace()
    })
}

/// A name without its case, its stray spaces and quotes, or the `#` that NumPy puts before a header.
fn loosely(name: &str) -> String {
    let name = trim(name).trim_start_matches('#').trim_matches('"');
    Vec::from_iter(name.split_whitespace()).join(" ").to_lowercase()
}
