//! A CSV file as people save it, with a point in each row.

use std::fmt::Display;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use qtc::{Error, ErrorKind, Limits, Result};

use super::header::{Header, shorten};
use super::number::{Mark, Numbers};
use super::records::{LINE_ENDS, Records, trim};
use crate::{report, text};

/// Enough of a file to tell text from anything else.
const START_BYTES: u64 = 4096;

/// What spreadsheets, R and databases write where there is no value.
const NO_VALUE: [&str; 6] = ["", "NA", "N/A", "#N/A", "NULL", "\\N"];

pub struct Table {
    text: String,
    pub header: Header,
    /// Where x and y are among the cells.
    columns: [usize; 2],
    pub rows: Vec<Row>,
}

pub struct Row {
    pub point: [f64; 2],
    pub line: usize,
    span: Range<usize>,
}

impl Table {
    /// `wanted` names the columns of x and y, and `name` the file in remarks.
    pub fn read(input: impl Read, name: &Path, wanted: [&str; 2], limits: Limits) -> Result<Self> {
        let text = read_text(input, name, limits)?;
        let header = Header::find(&text, wanted);
        let header = header.ok_or_else(|| malformed("the file is empty; check the step that wrote it"))?;
        let [x, y] = [(wanted[0], "--x"), (wanted[1], "--y")].map(|(name, flag)| header.column(name, flag));
        let mut table =
            Self { text, header, columns: [x.map_err(malformed)?, y.map_err(malformed)?], rows: Vec::new() };
        table.rows = table.read_rows(name, limits)?;
        Ok(table)
    }

    fn read_rows(&self, name: &Path, limits: Limits) -> Result<Vec<Row>> {
        let (mut rows, mut numbers, mut doubts, mut unplaced) =
            (Vec::new(), Numbers::default(), Vec::new(), Vec::new());
        let mut records = Records::new(&self.text, self.header.delimiter);
        while records.advance() {
            if records.span.start < self.header.span.start {
                continue;
            }
            self.check_shape(&records)?;
            let cells = self.columns.map(|column| trim(records.cells.get(column).unwrap_or("")));
            // Files that were joined have their header more than once.
            if cells == self.column_names() {
                continue;
            } else if cells.iter().all(|cell| NO_VALUE.iter().any(|word| cell.eq_ignore_ascii_case(word))) {
                unplaced.push(records.line);
                continue;
            }
            let mut row = Row { point: [0.0; 2], line: records.line, span: records.span.clone() };
            for (axis, cell) in cells.into_iter().enumerate() {
                let refuse = |cause| self.bad_cell(row.line, axis, format_args!("{:?} {cause}", shorten(cell)));
                let (value, doubt) = numbers.read(cell).map_err(refuse)?;
                row.point[axis] = value;
                doubts.extend(doubt.map(|mark| (rows.len(), axis, mark)));
            }
            rows.push(row);
            // A short row takes ten times the room of its text.
            check_held("the points are", size_of_val(&rows[..]), limits)?;
        }

        let usual: &[Mark] = if self.header.delimiter == b';' { &[Mark::Point, Mark::Comma] } else { &[Mark::Point] };
        for (row, axis, mark) in doubts {
            let Row { point, line, .. } = &mut rows[row];
            point[axis] =
                numbers.settle(point[axis], mark, usual).map_err(|cause| self.bad_cell(*line, axis, cause))?;
        }
        match unplaced[..] {
            [] => {}
            [line] => report::warn(name, &[format!("the row on line {line} has no coordinates, and is left out")]),
            [line, ..] => {
                let count = unplaced.len();
                report::warn(
                    name,
                    &[format!("{count} rows have no coordinates, and are left out; the first is on line {line}")],
                );
            }
        }
        Ok(rows)
    }

    /// Refuses a record whose cells may have slipped into other columns.
    fn check_shape(&self, record: &Records) -> Result<()> {
        let (line, width, columns) = (record.line, record.width(), self.header.names.len());
        if record.has_open_quote() {
            Err(malformed(format!("the row on line {line} has a quote that is not closed; close it, or remove it")))
        } else if width > columns {
            Err(malformed(format!(
                "the row on line {line} has {width} cells and the header {columns}; put quotes around each cell that \
                 holds {:?}, with no space before them",
                char::from(self.header.delimiter)
            )))
        } else {
            Ok(())
        }
    }

    fn column_names(&self) -> [&str; 2] {
        self.columns.map(|column| trim(&self.header.names[column]))
    }

    /// An error in the x (0) or y (1) of the row on a line.
    pub fn bad_cell(&self, line: usize, axis: usize, cause: impl Display) -> Error {
        malformed(format!("the row on line {line}, column {:?}: {cause}", self.column_names()[axis]))
    }

    /// The header and these rows as they were written. A last line that had no ending gets the header's.
    pub fn excerpt(&self, rows: impl Iterator<Item = usize>) -> String {
        let header = &self.text[self.header.span.clone()];
        let ending = Some(&header[header.trim_end_matches(LINE_ENDS).len()..]).filter(|ending| !ending.is_empty());
        let lines = [header].into_iter().chain(rows.map(|row| &self.text[self.rows[row].span.clone()]));
        lines.flat_map(|line| [line, if line.ends_with(LINE_ENDS) { "" } else { ending.unwrap_or("\n") }]).collect()
    }
}

fn read_text(mut input: impl Read, name: &Path, limits: Limits) -> Result<String> {
    // Old programs pad a file with zeros, or end it with Ctrl-Z.
    let (mut bytes, padding) = (Vec::new(), ['\0', '\x1a']);
    input.by_ref().take(START_BYTES).read_to_end(&mut bytes)?;
    let start = text::decode(bytes.clone());
    if start.starts_with('\0') || start.trim_end_matches(padding).contains('\0') {
        return Err(malformed("this is not CSV text; unpack it, or save it as CSV"));
    }
    input.take(limits.max_bytes).read_to_end(&mut bytes)?;
    check_held("the file is", bytes.len(), limits)?;
    // UTF-16 has a zero byte in every digit.
    if str::from_utf8(&bytes).is_err() && !bytes.contains(&0) {
        report::remark("note", format_args!("{} is not UTF-8, so it is read as Windows-1252", name.display()));
    }
    let mut text = text::decode(bytes);
    text.truncate(text.trim_end_matches(padding).len());
    Ok(text)
}

fn check_held(what_is: &str, bytes: usize, limits: Limits) -> Result<()> {
    if bytes as u64 > limits.max_bytes {
        let cause = format!("{what_is} over the limit of {} bytes; raise it with --max-bytes", limits.max_bytes);
        return Err(Error::new(ErrorKind::Limit, cause));
    }
    Ok(())
}

fn malformed(message: impl Display) -> Error {
    Error::new(ErrorKind::Malformed, message)
}
