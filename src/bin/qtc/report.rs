//! What the command says: reports on standard output, and remarks on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use qtc::{Error, Loss, Note, Result, Sample, Size};
use serde_json::{Map, Value};

use crate::pages::Extent;
use crate::{escape, progress, remedy};

/// A report's facts, each in the words that people read and under the key that programs read.
#[derive(Debug, Default)]
pub struct Fields {
    phrases: Vec<String>,
    values: Map<String, Value>,
}

impl Fields {
    pub fn say(&mut self, phrase: impl Display) -> &mut Self {
        self.phrases.push(escape::line(phrase));
        self
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.values.insert(key.into(), value.into());
        self
    }

    pub fn extend(&mut self, other: Self) {
        self.phrases.extend(other.phrases);
        self.values.extend(other.values);
    }

    pub fn add_name(&mut self, name: &Path) -> &mut Self {
        self.say(name.display()).set("file", name.to_string_lossy())
    }

    /// A number of things, under the plural of their `noun`.
    pub fn add_count(&mut self, noun: &str, count: usize) -> &mut Self {
        self.say(format_args!("{count} {noun}{}", if count == 1 { "" } else { "s" })).set(&format!("{noun}s"), count)
    }

    pub fn add_file(&mut self, name: &Path, extension: &str, size: Size, bytes: u64) {
        self.add_image(name, extension, size).add_bytes(bytes, size.area());
    }

    /// As [`Self::add_file`], for one page of a stack, whose share of the bytes is not known.
    pub fn add_page(&mut self, name: &Path, extension: &str, size: Size, bytes: u64) {
        self.add_image(name, extension, size).say(format_args!("{bytes} bytes in all the pages"));
        self.set("bytes", bytes).set("bits_per_pixel", None::<f64>);
    }

    fn add_image(&mut self, name: &Path, extension: &str, size: Size) -> &mut Self {
        self.add_name(name).set("format", extension);
        self.say(format_args!("{size} pixels")).set("width", size.width).set("height", size.height)
    }

    /// As [`Self::add_file`], for a stack. Pages of several sizes have no width and height.
    pub fn add_stack(&mut self, name: &Path, extension: &str, Extent { pages, size, pixels }: Extent, bytes: u64) {
        self.add_name(name).set("format", extension).add_count("page", pages);
        self.say(size.map_or_else(|| format!("{pixels} pixels in all"), |size| format!("{size} pixels each")));
        self.set("width", size.map(|size| size.width)).set("height", size.map(|size| size.height));
        self.add_bytes(bytes, pixels);
    }

    fn add_bytes(&mut self, bytes: u64, pixels: u64) {
        let bits_per_pixel = 8.0 * bytes as f64 / pixels as f64;
        self.say(format_args!("{bytes} bytes")).set("bytes", bytes);
        self.say(format_args!("{} bits a pixel", three_figures(bits_per_pixel))).set("bits_per_pixel", bits_per_pixel);
    }

    pub fn add_max_error(&mut self, error: f64) {
        self.say(format_args!("largest error {error}")).set("max_error", error);
    }

    pub fn add_loss(&mut self, loss: Loss) {
        self.add_max_error(loss.max_error);
        self.set("psnr", loss.psnr);
        if loss.psnr.is_finite() {
            self.say(format_args!("PSNR {:.1} dB", loss.psnr));
        }
    }

    pub fn to_json(&self) -> String {
        escape::json(Value::Object(self.values.clone()))
    }

    /// The first phrase, a colon and the others.
    pub fn to_line(&self) -> String {
        self.phrases.split_first().map_or_else(String::new, |(subject, rest)| format!("{subject}: {}", rest.join(", ")))
    }

    /// The first phrase, and the others indented below it.
    pub fn to_list(&self) -> String {
        self.phrases.join("\n  ")
    }
}

impl From<Fields> for Value {
    fn from(fields: Fields) -> Self {
        Self::Object(fields.values)
    }
}

/// A pixel's samples as `select` reads them.
pub fn samples_text(samples: impl Iterator<Item = Sample>) -> String {
    Vec::from_iter(samples.map(|sample| sample.to_string())).join(":")
}

/// A pixel's samples as an array. JSON has no numbers for NaN and the infinities, so they are strings.
pub fn samples_json(samples: impl Iterator<Item = Sample>) -> Value {
    Value::from_iter(samples.map(|sample| match sample {
        Sample::Unsigned(value) => Value::from(value),
        Sample::Signed(value) => value.into(),
        _ if sample.to_f64().is_finite() => sample.to_f64().into(),
        _ => sample.to_string().into(),
    }))
}

fn three_figures(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 18.0) as usize;
    format!("{value:.decimals$}")
}

pub fn print(report: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{report}").map_err(on_stdout)
}

pub fn on_stdout(cause: io::Error) -> Error {
    Error::from(cause).in_file("standard output")
}

pub fn remark(severity: &str, text: impl Display) {
    let text = escape::line(text);
    progress::suspend(|| {
        // There is nowhere left to report a failure to write to standard error.
        io::stderr().write_all(format!("qtc: {severity}: {text}\n").as_bytes()).ok();
    });
}

pub fn warn(file: &Path, warnings: &[String]) {
    warnings.iter().for_each(|warning| remark("warning", format_args!("{}: {warning}", file.display())));
}

pub fn notes(notes: &[Note]) {
    notes.iter().for_each(|note| remark("note", remedy::word(note)));
}

pub fn unreadable(cause: io::Error) -> Error {
    // Unix has these two numbers for a system, and a process, with too many open files.
    let is_crowded = cfg!(unix) && matches!(cause.raw_os_error(), Some(23 | 24));
    let advice = if is_crowded { "allow more with `ulimit -n`" } else { "check the path" };
    io::Error::new(cause.kind(), format!("cannot be read: {cause}; {advice}")).into()
}
