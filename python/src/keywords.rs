//! The keywords of the package's functions, as the library's options.

use pyo3::prelude::*;
use qtc::formats::{Compression, Format, WriteOptions};
use qtc::{Criterion, Effort, ImageInfo, Options, Rect, Resampling, View};

use crate::appearance::Appearance;
use crate::error::invalid;

/// The keywords of `encode` and `write`.
#[derive(FromPyObject)]
pub struct Coding {
    threshold: f64,
    fast: bool,
    best: bool,
    pub progressive: bool,
    criterion: String,
    /// None, one for all the parts of a stack, or one for each.
    appearances: Vec<Appearance>,
}

pub fn effort(fast: bool, best: bool) -> qtc::Result<Effort> {
    match (fast, best) {
        (true, true) => Err(invalid("fast and best exclude each other; choose one")),
        (true, false) => Ok(Effort::Fast),
        (false, true) => Ok(Effort::Best),
        (false, false) => Ok(Effort::default()),
    }
}

impl Coding {
    /// Adds to a part's description how it is to be shown.
    pub fn dress(&self, mut info: ImageInfo, part: usize) -> qtc::Result<ImageInfo> {
        let appearance = self.appearances.get(part).or(self.appearances.first());
        appearance.map_or(Ok(()), |appearance| appearance.apply(&mut info)).map(|()| info)
    }

    pub fn options(&self) -> qtc::Result<Options> {
        let criterion = match self.criterion.as_str() {
            "range" => Criterion::Range,
            "stddev" => Criterion::Stddev,
            "majority" => Criterion::Majority,
            other => return Err(invalid(format!("{other:?} is not a criterion; give range, stddev or majority"))),
        };
        let options = Options::default().effort(effort(self.fast, self.best)?).progressive(self.progressive);
        Ok(options.threshold(self.threshold).criterion(criterion))
    }

    /// The options for a file of this format, which may take none.
    pub fn options_for(&self, format: Format) -> qtc::Result<Options> {
        let is_plain =
            self.threshold == 0.0 && !self.fast && !self.best && !self.progressive && self.criterion == "range";
        if format != Format::Qt && !is_plain {
            return Err(invalid(format!(
                "{format} takes none of the coding options; leave them out, or write a .qt file"
            )));
        }
        self.options()
    }
}

/// The keyword `compression` of `write`, for a file of this format.
pub fn write_options(compression: Option<&str>, format: Format) -> qtc::Result<WriteOptions> {
    let options = WriteOptions::default();
    let options = match compression {
        None => options,
        Some("group4") => options.compression(Compression::Group4),
        Some("deflate") => options.compression(Compression::Deflate),
        Some("none") => options.compression(Compression::None),
        Some(other) => return Err(invalid(format!("{other:?} is not a compression; give group4, deflate or none"))),
    };
    options.check(format).map(|()| options)
}

/// The keywords of `decode` and `read`.
#[derive(FromPyObject)]
pub struct Reading {
    window: Option<[u32; 4]>,
    level: u32,
    resample: Option<String>,
    pub max_bytes: u64,
}

impl Reading {
    /// `None` for the whole image.
    pub fn view(&self) -> qtc::Result<Option<View>> {
        let view = View::default().level(self.level);
        let view = match self.resample.as_deref() {
            None => view,
            Some("mean") => view.resampling(Resampling::Mean),
            Some("majority") => view.resampling(Resampling::Majority),
            Some(other) => return Err(invalid(format!("{other:?} is not a way to resample; give mean or majority"))),
        };
        Ok(match self.window {
            Some([x, y, width, height]) => Some(view.window(Rect::new(x, y, width, height))),
            None => (self.level > 0).then_some(view),
        })
    }
}
