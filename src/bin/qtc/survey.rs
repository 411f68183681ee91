//! Which of a folder's images a conversion is for.

use std::path::Path;

use qtc::formats::{Format, Survey};

use crate::flags::Global;
use crate::report;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Encode,
    Decode,
}

impl Direction {
    pub fn usual_output(self) -> Format {
        if self == Self::Encode { Format::Qt } else { Format::Png }
    }

    /// Whether files of this format are what the command is for.
    pub fn starts_from(self, format: Format) -> bool {
        (format == Format::Qt) == (self == Self::Decode)
    }

    /// Finds those files, before anything is written. An `output` folder inside the tree is left out.
    pub fn survey(self, root: &Path, output: &Path, global: &Global) -> Survey {
        let survey = Survey::of(root, Some(output), |format| self.starts_from(format), &global.read_options());
        report::notes(&survey.notes);
        survey
    }
}
