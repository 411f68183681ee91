//! Several pages to the bytes of a `.qt` file, or to a file of any format that holds them.

use std::io::{BufWriter, Cursor, Write};
use std::path::{Path, PathBuf};

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use qtc::formats::{Format, OutputFile, ReadOptions, StackReader};
use qtc::{Effort, Options, PageInfo, StackEncoder, StackInfo};

use crate::array::{Layout, describe_page};
use crate::error::Result;
use crate::keywords::{Coding, write_options};
use crate::limits;
use crate::threads::in_pool;

/// Like pages that follow one another: the name of each, all their rows, and their layout.
type Part<'py> = (Option<String>, PyReadonlyArray1<'py, u8>, Layout);

struct Stack<'a> {
    info: StackInfo,
    runs: Vec<(PageInfo, &'a [u8])>,
}

impl<'a> Stack<'a> {
    fn of(parts: &'a [Part<'_>], coding: &Coding) -> Result<Self> {
        let (mut info, mut runs) = (StackInfo::default(), Vec::new());
        for (name, rows, (axes, page)) in parts {
            if axes.len() > 1 {
                info.axes.clone_from(axes);
            }
            let mut page = PageInfo::from(coding.dress(describe_page(*page)?, runs.len())?);
            page.name.clone_from(name);
            runs.push((page, rows.as_slice()?));
        }
        Ok(Self { info, runs })
    }

    fn encode(&self, out: &mut dyn Write, options: &Options) -> qtc::Result<()> {
        let mut encoder = StackEncoder::new(out, &self.info, options)?;
        for (page, rows) in &self.runs {
            let page_bytes = page.image.row_bytes() * page.image.size.height as usize;
            rows.chunks(page_bytes.max(1)).try_for_each(|rows| encoder.add_bytes(page.clone(), rows))?;
        }
        encoder.finish().map(drop)
    }

    fn write(&self, path: &Path, coding: &Coding, compression: Option<&str>) -> qtc::Result<Vec<String>> {
        let format = Format::from_path(path)?;
        let writing = write_options(compression, format)?;
        let (options, mut file) = (coding.options_for(format)?, OutputFile::create(path)?);
        let mut warnings = file.warnings().to_vec();
        if format == Format::Qt {
            self.encode(&mut BufWriter::new(&mut file), &options)?;
        } else {
            let mut packed = Vec::new();
            self.encode(&mut packed, &Options::default().effort(Effort::Fast))?;
            let mut pages = StackReader::new(Cursor::new(packed), &ReadOptions::default().limits(limits(u64::MAX)))?;
            warnings.extend(pages.write_with_options(BufWriter::new(&mut file), format, &writing, |_| {})?);
        }
        file.commit().map(|()| warnings)
    }
}

#[pyfunction]
pub fn encode_stack(py: Python<'_>, parts: Vec<Part<'_>>, coding: Coding) -> Result<Vec<u8>> {
    let (stack, options, mut file) = (Stack::of(&parts, &coding)?, coding.options()?, Vec::new());
    in_pool(py, || stack.encode(&mut file, &options))?;
    Ok(file)
}

/// Returns the warnings about what the format cannot hold.
#[pyfunction]
pub fn write_stack(
    py: Python<'_>,
    path: PathBuf,
    parts: Vec<Part<'_>>,
    coding: Coding,
    compression: Option<&str>,
) -> Result<Vec<String>> {
    let stack = Stack::of(&parts, &coding)?;
    in_pool(py, || stack.write(&path, &coding, compression).map_err(|error| error.in_file(&path)))
}
