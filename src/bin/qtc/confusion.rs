//! The confusion matrix as CSV: a row for each true class, and a column for each predicted one.

use std::io::Write;

use qtc::{Error, ErrorKind, LabelScores, Result};

use crate::report::samples_text;

/// A spreadsheet has 16,384 columns, and two are not classes.
const MOST_CLASSES: usize = 16_382;

pub fn write(scores: &LabelScores, out: &mut dyn Write) -> Result<()> {
    let count = scores.classes.len();
    if count > MOST_CLASSES {
        let message =
            format!("{count} classes are too many for a matrix, which holds {MOST_CLASSES}; leave out --confusion");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let mut heads = Vec::from_iter(scores.classes.iter().map(|class| samples_text(class.value.iter().copied())));
    // Without this column, a row would not add up to the area of its class.
    heads.extend(scores.confusion.iter().any(|entry| entry.prediction.is_none()).then(|| "ignored".into()));
    writeln!(out, "truth{}", String::from_iter(heads.iter().map(|head| format!(",{head}"))))?;
    let mut entries = scores.confusion.iter().peekable();
    for (truth, head) in heads[..count].iter().enumerate() {
        let mut row = vec![0; heads.len()];
        while let Some(entry) = entries.next_if(|entry| entry.truth == truth) {
            row[entry.prediction.unwrap_or(count)] = entry.area;
        }
        write!(out, "{head}")?;
        row.iter().try_for_each(|area| write!(out, ",{area}"))?;
        writeln!(out)?;
    }
    Ok(())
}
