//! Finding the samples, and undoing their encoding.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use super::header::{Header, to_bytes};
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::array::{Elements, Gunzipped, Plain};
use crate::formats::source::Input;
use crate::raster::{Sample, SampleType};

/// The samples of a text move to a temporary file at this length.
const MEMORY_BYTES: usize = 8 << 20;
/// No number takes more characters.
const LONGEST_NUMBER: usize = 400;

/// The file that the header at `path` names, if it lies in the header's own folder or below, links and all.
pub(super) fn locate(name: &str, path: Option<&Path>) -> Result<PathBuf> {
    let name = String::from_utf8_lossy(&Vec::from_iter(to_bytes(name))).into_owned();
    let words = Vec::from_iter(name.split_whitespace());
    if words.first() == Some(&"LIST") || (words.len() >= 4 && words[0].contains('%')) {
        return Err(Error::unsupported(
            "a NRRD volume in several data files cannot be read; save it as one .nrrd file",
        ));
    }
    let Some(path) = path else {
        return Err(Error::invalid(format!(
            "the header's samples are in {name}; name the header's file, in its folder"
        )));
    };
    let folder =
        fs::canonicalize(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))?;
    // One answer for a file that is missing and one that is outside, so that a header cannot ask what exists.
    let found = fs::canonicalize(folder.join(&name)).ok().filter(|file| file.starts_with(&folder) && file.is_file());
    found.ok_or_else(|| {
        Error::invalid(format!(
            "the header's samples are in {name}, which is no file in the header's own folder; put it there, and name it \
             so in the header's `data file`"
        ))
    })
}

/// The samples, of which there should be `wanted` bytes, and whether they are now little-endian whatever the header says.
pub(super) fn open<'a>(
    header: &Header,
    mut input: Input<'a>,
    path: Option<&Path>,
    sample: SampleType,
    wanted: u64,
) -> Result<(Box<dyn Elements + 'a>, bool)> {
    if let Some(name) = header.field("data file") {
        let file = locate(name, path)?;
        input = BufReader::new(Box::new(File::open(&file).map_err(|cause| Error::from(cause).in_file(&file))?));
    }
    let skip = |name: &str| match header.field(name).map_or(Ok(0), str::parse::<i64>) {
        Ok(count @ -1..) => Ok(count),
        _ => Err(Format::Nrrd.damaged(format_args!("its header has no valid {name}"))),
    };
    for _ in 0..skip("line skip")? {
        if input.skip_until(b'\n')? == 0 {
            return Err(Format::Nrrd.damaged("it ends within the lines to skip"));
        }
    }
    // A skip of -1 says that the samples end the file.
    match (header.word("encoding").as_str(), u64::try_from(skip("byte skip")?).ok()) {
        ("gzip" | "gz", Some(skipped)) => Ok((Box::new(Gunzipped::new(input)?.after(skipped)), false)),
        (encoding @ "raw", skipped) | (encoding @ ("ascii" | "text" | "txt"), skipped @ Some(_)) => {
            let (here, end) = (input.stream_position()?, input.seek(SeekFrom::End(0))?);
            let start = skipped.map_or(end.saturating_sub(wanted).max(here), |skipped| here.saturating_add(skipped));
            input.seek(SeekFrom::Start(start.min(end)))?;
            let is_text = encoding != "raw";
            Ok((Box::new(Plain::new(if is_text { parse_text(input, sample)? } else { input })?), is_text))
        }
        ("", _) => Err(Format::Nrrd.damaged("its header has no encoding")),
        (encoding, skipped) => {
            let skip = if skipped.is_none() { " with a byte skip of -1" } else { "" };
            Err(Error::unsupported(format!(
                "the NRRD encoding {encoding:.20}{skip} cannot be read; save it as raw or gzip"
            )))
        }
    }
}

/// The samples of a text, little-endian.
fn parse_text<'a>(mut input: Input<'a>, sample: SampleType) -> Result<Input<'a>> {
    let (mut out, mut word) = (BufWriter::new(SpooledTempFile::new(MEMORY_BYTES)), Vec::new());
    for byte in io::Read::bytes(&mut input).chain([Ok(b' ')]) {
        let byte = byte?;
        if !byte.is_ascii_whitespace() && byte != b',' {
            word.push(byte);
            if word.len() <= LONGEST_NUMBER {
                continue;
            }
        }
        if !word.is_empty() {
            let text = String::from_utf8_lossy(&word);
            let stored = match sample {
                SampleType::F32 => text.parse().ok().map(|number: f32| number.to_bits().into()),
                SampleType::F64 => text.parse().ok().map(f64::to_bits),
                _ => text.parse().ok().and_then(|number: Sample| sample.stored(number)),
            };
            let stored = stored.filter(|_| word.len() <= LONGEST_NUMBER);
            let stored =
                stored.ok_or_else(|| Format::Nrrd.damaged(format_args!("{text:.20} is no {sample} sample")))?;
            out.write_all(&stored.to_le_bytes()[..sample.bytes()])?;
            word.clear();
        }
    }
    let mut spool = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    spool.rewind()?;
    Ok(BufReader::new(Box::new(spool)))
}
