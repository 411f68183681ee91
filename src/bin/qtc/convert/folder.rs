//! Converts every image in a folder, a file for each thread at a time.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::HumanBytes;
use qtc::{Error, ErrorKind, Result};
use serde_json::json;

use super::conversion::{Conversion, choose_output};
use crate::flags::{Global, OutputFlags};
use crate::input::{Input, is_standard_stream};
use crate::progress::Progress;
use crate::remedy::explain;
use crate::report::{self, Fields};

struct Job {
    input: PathBuf,
    output: PathBuf,
}

#[derive(Default)]
struct Tally {
    converted: u64,
    input_bytes: u64,
    output_bytes: u64,
    max_error: Option<f64>,
    failures: Vec<(PathBuf, Error)>,
    /// The inputs that hold something which their outputs do not.
    incomplete: Vec<PathBuf>,
    new_folders: Vec<PathBuf>,
}

pub fn convert(
    from: &Path,
    to: &Path,
    conversion: &Conversion<'_>,
    flags: &OutputFlags,
    global: &Global,
) -> Result<()> {
    if is_standard_stream(to) || (to.exists() && !to.is_dir()) {
        let message = "the input is a folder, so the output must be one; name a folder";
        return Err(Error::new(ErrorKind::InvalidInput, message).in_file(to));
    }
    let survey = conversion.direction.survey(from, to, global);
    let mut total = Tally::default();
    survey.failures.into_iter().for_each(|(path, error)| total.fail(path, error));
    let format = flags.format.unwrap_or(conversion.direction.usual_output());
    let jobs = survey.images.into_iter().map(|input| {
        let output = format.rename(to.join(input.strip_prefix(from).unwrap_or(&input)));
        Job { input, output }
    });
    let jobs = drop_clashes(jobs, &mut total);

    let (progress, next) = (Progress::of_files(from, jobs.len()), AtomicUsize::new(0));
    // With a parallel iterator, a thread that waits for its tiles would open further files, without bound.
    let tallies = rayon::broadcast(|_| {
        let mut tally = Tally::default();
        while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            if let Err(error) = tally.run(job, conversion, flags, global) {
                tally.fail(job.input.clone(), error);
            }
            progress.advance(1);
        }
        tally
    });
    drop(progress);
    tallies.into_iter().for_each(|tally| total.absorb(tally));
    total.finish(from, survey.passed_over, global)
}

/// The jobs whose output is theirs alone. The others fail.
fn drop_clashes(jobs: impl Iterator<Item = Job>, tally: &mut Tally) -> Vec<Job> {
    let mut by_output = BTreeMap::<_, Vec<Job>>::new();
    for job in jobs {
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        let key = if ignores_case { job.output.to_string_lossy().to_lowercase().into() } else { job.output.clone() };
        by_output.entry(key).or_default().push(job);
    }
    let (alone, clashes): (Vec<_>, Vec<_>) = by_output.into_values().partition(|jobs| jobs.len() == 1);
    for clash in clashes {
        for (at, job) in clash.iter().enumerate() {
            let (other, output) = (clash[usize::from(at == 0)].input.display(), job.output.display());
            let message = format!("{other} would also become {output}; rename one, or convert them one by one");
            tally.fail(job.input.clone(), Error::new(ErrorKind::InvalidInput, message));
        }
    }
    alone.into_iter().flatten().collect()
}

impl Tally {
    fn run(&mut self, job: &Job, conversion: &Conversion<'_>, flags: &OutputFlags, global: &Global) -> Result<()> {
        let mut input = Input::open(&job.input, global)?;
        let input_bytes = input.bytes;
        let mut output = choose_output(&mut input, None, &job.output, conversion.direction, flags, global)?;
        job.output.parent().map_or(Ok(()), |folder| self.make_folder(folder))?;
        let converted = (conversion.write)(input, &mut output)?;
        self.incomplete.extend((!converted.is_whole || !output.is_whole).then(|| job.input.clone()));
        let max_error = converted.loss.map(|loss| loss.max_error);
        self.absorb(Self { converted: 1, input_bytes, output_bytes: output.bytes(), max_error, ..Self::default() });
        Ok(())
    }

    fn make_folder(&mut self, folder: &Path) -> Result<()> {
        self.new_folders.extend(folder.ancestors().take_while(|folder| !folder.exists()).map(Path::to_owned));
        fs::create_dir_all(folder).map_err(|cause| {
            let message = format!("the folder cannot be made: {cause}; name another output");
            Error::from(io::Error::new(cause.kind(), message)).in_file(folder)
        })
    }

    fn fail(&mut self, input: PathBuf, error: Error) {
        let error = error.in_file(&input);
        report::remark("error", explain(&error));
        self.failures.push((input, error));
    }

    fn absorb(&mut self, other: Self) {
        self.converted += other.converted;
        self.input_bytes += other.input_bytes;
        self.output_bytes += other.output_bytes;
        self.max_error = self.max_error.into_iter().chain(other.max_error).reduce(f64::max);
        self.failures.extend(other.failures);
        self.incomplete.extend(other.incomplete);
        self.new_folders.extend(other.new_folders);
    }

    /// Tidies up and reports.
    fn finish(mut self, folder: &Path, passed_over: u64, global: &Global) -> Result<()> {
        // Innermost first. Only one in which every file failed is empty, and so can be removed.
        self.new_folders.sort();
        for folder in self.new_folders.iter().rev() {
            fs::remove_dir(folder).ok();
        }
        self.failures.sort_by(|a, b| a.0.cmp(&b.0));
        self.incomplete.sort();
        let fields = self.summary(folder, passed_over);
        let printed = report::print(if global.json { fields.to_json() } else { fields.to_line() });
        if self.failures.is_empty() {
            return printed;
        }
        let message = format!("{} of its files could not be converted; see above", self.failures.len());
        Err(Error::new(ErrorKind::InvalidInput, message).in_file(folder))
    }

    fn summary(&self, folder: &Path, passed_over: u64) -> Fields {
        let (before, after) = (self.input_bytes, self.output_bytes);
        let mut fields = Fields::default();
        fields.say(folder.display()).set("folder", folder.to_string_lossy());
        fields.say(format_args!("{} converted", self.converted)).set("converted", self.converted);
        fields.say(format_args!("{} failed", self.failures.len())).set("failed", self.failures.len());
        fields.say(format_args!("{passed_over} passed over")).set("passed_over", passed_over);
        fields.set("input_bytes", before).set("output_bytes", after).set("saved_bytes", before as i64 - after as i64);
        if self.converted > 0 {
            let (change, verb) = (before.abs_diff(after), if after <= before { "saved" } else { "added" });
            fields.say(format_args!("{} to {}", HumanBytes(before), HumanBytes(after)));
            fields.say(format_args!("{} {verb} ({:.1}%)", HumanBytes(change), 100.0 * change as f64 / before as f64));
        }
        self.max_error.into_iter().for_each(|error| fields.add_max_error(error));
        if let Some(first) = self.incomplete.first() {
            let (count, first) = (self.incomplete.len(), first.display());
            fields.say(format_args!(
                "but keep the originals: {count} of them, such as {first}, hold more than was written"
            ));
        }
        fields.set("incomplete", Vec::from_iter(self.incomplete.iter().map(|file| file.to_string_lossy())));
        let failures = self.failures.iter();
        let failures = failures.map(|(file, error)| json!({"file": file.to_string_lossy(), "error": explain(error)}));
        fields.set("failures", Vec::from_iter(failures));
        fields
    }
}
