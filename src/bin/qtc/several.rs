//! A report on each of several files and folders, made on all cores and printed in order.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qtc::formats::Survey;
use qtc::{Error, ErrorKind, Result};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::escape;
use crate::flags::Global;
use crate::input::{self, Input, is_standard_stream};
use crate::progress::{self, Progress};
use crate::remedy::explain;
use crate::report::{self, Fields};

/// A thread that waits for its tiles takes up further files, so only this many for each are on offer at a time.
const FILES_FOR_THREAD: usize = 4;

/// Prints what `examine` finds in each input, in the `layout` for people or as JSON. One that fails stops no other.
pub fn report(
    paths: &[PathBuf],
    global: &Global,
    layout: fn(&Fields) -> String,
    examine: impl Fn(Input) -> Result<Fields> + Sync,
) -> Result<()> {
    let examine = |path: &Path| examine(Input::open(path, global)?);
    let is_folder = |path: &Path| !global.stack && !is_standard_stream(path) && path.is_dir();
    if let [only] = paths
        && !is_folder(only)
    {
        let fields = examine(only)?;
        return report::print(if global.json { fields.to_json() } else { layout(&fields) });
    }
    input::check_one_pipe(paths)?;
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        match is_folder(path) {
            true => files.extend(list(path, global, &mut failures)),
            false => files.push(path.clone()),
        }
    }

    let (progress, mut done) = (Progress::of_files(&paths[0], files.len()), 0);
    print(if global.json { r#"{"files":["# } else { "" })?;
    for batch in files.chunks(FILES_FOR_THREAD * rayon::current_num_threads()) {
        let found: Vec<_> = batch.par_iter().with_max_len(1).map(|path| examine(path)).collect();
        for (path, found) in batch.iter().zip(found) {
            match found {
                Ok(fields) => {
                    let comma = if done == 0 { "" } else { "," };
                    print(&if global.json { comma.to_owned() + &fields.to_json() } else { layout(&fields) + "\n" })?;
                    done += 1;
                }
                Err(error) => failures.push(fail(input::name_of(path), error)),
            }
        }
        progress.advance(batch.len());
    }
    drop(progress);
    let failed = failures.len();
    if global.json {
        print(&format!("],\"failures\":{}}}\n", escape::json(Value::from(failures))))?;
    }
    let message = format!("{failed} of {} inputs failed; see above", done + failed);
    if failed == 0 { Ok(()) } else { Err(Error::new(ErrorKind::InvalidInput, message)) }
}

/// The images in a tree of folders.
fn list(folder: &Path, global: &Global, failures: &mut Vec<Value>) -> Vec<PathBuf> {
    let mut survey = Survey::of(folder, None, |_| true, &global.read_options());
    report::notes(&survey.notes);
    if survey.images.is_empty() && survey.failures.is_empty() {
        failures.push(fail(folder, Error::new(ErrorKind::InvalidInput, "the folder has no images; name another")));
    } else if survey.passed_over > 0 {
        let count = survey.passed_over;
        report::remark(
            "note",
            format_args!("{}: {count} of its files are passed over, as no images", folder.display()),
        );
    }
    failures.extend(survey.failures.into_iter().map(|(path, error)| fail(&path, error)));
    survey.images.sort();
    survey.images
}

/// Says what went wrong, and gives the same for the JSON report.
fn fail(path: &Path, error: Error) -> Value {
    let error = explain(&error.in_file(path));
    report::remark("error", &error);
    json!({"file": path.to_string_lossy(), "error": error})
}

fn print(text: &str) -> Result<()> {
    let mut printed = Ok(());
    progress::suspend(|| printed = io::stdout().write_all(text.as_bytes()));
    printed.map_err(report::on_stdout)
}
