//! The records of CSV text, each with the very text that it came from.

use std::ops::Range;

use csv::{Reader, ReaderBuilder, StringRecord};

pub const LINE_ENDS: [char; 2] = ['\r', '\n'];

pub struct Records<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    /// The last record's cells.
    pub cells: StringRecord,
    /// Where it lies in the text, with its line ending.
    pub span: Range<usize>,
    /// The line that it starts on, from 1.
    pub line: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        let reader =
            ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
        Self { text, reader, cells: StringRecord::new(), span: 0..0, line: 1 }
    }

    /// Moves to the next record that is not blank, if there is one.
    pub fn advance(&mut self) -> bool {
        while self.reader.read_record(&mut self.cells).expect("text in memory, cut at ASCII, is UTF-8") {
            // The reader passes over empty lines, and stops between a CR and its LF.
            let start = self.text.len() - self.text[self.span.end..].trim_start_matches(LINE_ENDS).len();
            let stop = self.reader.position().byte() as usize;
            let end = stop + usize::from(self.text[..stop].ends_with('\r') && self.text[stop..].starts_with('\n'));
            self.line += count_lines(&self.text[self.span.start..start]);
            self.span = start..end;
            if self.width() > 0 {
                return true;
            }
        }
        false
    }

    /// How many cells the record has, without the blank ones at its end.
    pub fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| trim(cell).is_empty()).count()
    }

    /// Whether a quote that was never closed has run on into the next lines, which the reader allows.
    pub fn has_open_quote(&self) -> bool {
        let text = self.text[self.span.clone()].trim_end_matches(LINE_ENDS);
        text.contains(LINE_ENDS) && text.matches('"').count() % 2 == 1
    }
}

/// A cell without the spaces and invisible marks around it.
pub fn trim(cell: &str) -> &str {
    cell.trim_matches(|symbol: char| symbol.is_whitespace() || matches!(symbol, '\u{200b}'..='\u{200f}' | '\u{feff}'))
}

fn count_lines(text: &str) -> usize {
    let bytes = text.as_bytes();
    let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    (0..bytes.len()).filter(ends_line).count()
}
