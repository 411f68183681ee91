//! Any input as a file that the viewer can read.

use std::io::{self, Cursor, Write};
use std::path::Path;

use qtc::viewer::File;
use qtc::{Effort, Error, ErrorKind, Options, Remedy, Result};
use serde_json::{Value, json};

use crate::flags::{Global, PixelFlags};
use crate::input::{Input, Seekable, encode_pages, encode_rows};
use crate::nodata::report_reading;

/// What the page says of a file, and how a command that encodes it would start.
pub fn about(input: &Input, path: &Path, global: &Global) -> Value {
    let mut words = vec!["qtc".into(), "encode".into(), operand(path), "merged.qt".into()];
    words.extend(global.stack.then(|| "--stack".into()));
    words.extend(global.frame.map(|frame| format!("--frame {frame}")));
    words.extend(global.name.as_deref().map(|name| format!("--name={}", quoted(name))));
    json!({
        "name": input.name.to_string_lossy(), "bytes": input.bytes,
        "encode": words.join(" "), "isStack": input.is_stack(global),
    })
}

fn operand(path: &Path) -> String {
    let path = path.to_string_lossy();
    if path.starts_with('-') && path != "-" { quoted(&format!("./{path}")) } else { quoted(&path) }
}

/// One word to a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "._-/+,:@".contains(letter));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// A `.qt` file is read where it is. Anything else is encoded at the fast effort, into memory.
pub fn file(input: Input, global: &Global) -> Result<File<Box<dyn Seekable>>> {
    let (name, limits, pixels) = (input.name.clone(), global.limits(), PixelFlags::default());
    if input.is_qt() && !global.chooses_page() {
        return File::new(input.into_data(), &name, limits);
    }
    let options = Options::default().effort(Effort::Fast).limits(limits);
    let mut memory = Memory { bytes: Vec::new(), most: limits.max_bytes, is_full: false };
    let encoded = if input.is_stack(global) {
        encode_pages(&name, &mut input.into_pages(&pixels, global)?, &options, &pixels, &mut memory).map(drop)
    } else {
        let mut reader = input.into_rows(&pixels, global)?;
        let report = encode_rows(&name, &mut reader, &options, &mut memory);
        report.map(|report| report_reading(&name, &[reader.notes(), report.notes].concat(), &pixels))
    };
    if memory.is_full {
        let error = Error::new(ErrorKind::Limit, "it is too large to be held in memory");
        return Err(error
            .or("view the .qt file that `qtc encode` makes of it")
            .or(Remedy::RaiseMaxBytes)
            .in_file(name));
    }
    encoded.map_err(|error| error.in_file(&name))?;
    File::new(Box::new(Cursor::new(memory.bytes)), &name, limits)
}

struct Memory {
    bytes: Vec<u8>,
    most: u64,
    is_full: bool,
}

impl Write for Memory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_full |= (self.bytes.len() + bytes.len()) as u64 > self.most;
        if self.is_full { Err(io::ErrorKind::OutOfMemory.into()) } else { self.bytes.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
