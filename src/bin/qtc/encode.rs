//! `qtc encode`.

use std::path::PathBuf;

use qtc::formats::Format;
use qtc::{Colour, Criterion, ErrorKind, Options, Result};

use crate::flags::{EffortFlags, Global, OutputFlags};
use crate::input::{Input, encode_rows};
use crate::output::{Output, beside};
use crate::report::{Fields, warn};

#[derive(clap::Args)]
pub struct Args {
    /// The image: PNG, Netpbm, TIFF, GIF, BMP, JPEG or .qt
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write [default: IN with the extension .qt]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// The same as OUT
    #[arg(short = 'o', long = "output", value_name = "OUT", conflicts_with = "output")]
    output_flag: Option<PathBuf>,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    writing: OutputFlags,
    #[command(flatten)]
    loss: LossFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options that lose detail")]
struct LossFlags {
    /// Allow this much error, in the image's own sample units
    #[arg(long, value_name = "T", value_parser = parse_threshold, allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// What the threshold bounds [default: range]
    #[arg(long, value_enum)]
    criterion: Option<CriterionName>,
    /// Make no leaf smaller than this side, a power of two; voids the bound on the error
    #[arg(long, value_name = "SIDE", value_parser = parse_side)]
    min_block: Option<u32>,
    /// Make no leaf more than this many levels below the root; voids the bound on the error
    #[arg(long, value_name = "LEVELS")]
    max_depth: Option<u32>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CriterionName {
    /// No sample changes by more than T
    Range,
    /// A block becomes its mean where its standard deviation is at most T
    Stddev,
    /// A block becomes its commonest value where at most T percent differ; for masks and labels
    Majority,
}

impl LossFlags {
    fn averages(&self) -> bool {
        self.threshold.is_some_and(|threshold| threshold > 0.0)
            && !matches!(self.criterion, Some(CriterionName::Majority))
    }

    fn apply(&self, mut options: Options) -> Options {
        let criterion = self.criterion.map(|name| match name {
            CriterionName::Range => Criterion::Range,
            CriterionName::Stddev => Criterion::Stddev,
            CriterionName::Majority => Criterion::Majority,
        });
        options = criterion.into_iter().fold(options, Options::criterion);
        options = self.threshold.into_iter().fold(options, Options::threshold);
        options = self.min_block.into_iter().fold(options, Options::min_block);
        self.max_depth.into_iter().fold(options, Options::max_depth)
    }
}

fn parse_threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0).ok_or("give a number from 0 up")
}

fn parse_side(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|side: &u32| side.is_power_of_two()).ok_or("give a power of two, such as 4")
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input)?;
    let named = args.output.as_deref().or(args.output_flag.as_deref());
    let mut output = Output::choose(named, |format| beside(&args.input, format), Format::Qt, &args.writing)?;
    let options = Options::default().limits(global.limits()).effort(args.effort.chosen().unwrap_or_default());
    let options = args.loss.apply(options);

    let name = input.name.clone();
    let mut reader = input.into_rows(global)?;
    if reader.info().format.colour() == Colour::Palette && args.loss.averages() {
        let warning = "palette indices cannot be averaged, so the threshold loses nothing; use --criterion majority";
        warn(&name, &[warning.into()]);
    }
    let encoded = output
        .write_tree(global, |out| encode_rows(&mut reader, &options, out))
        .map_err(|error| if error.kind() == ErrorKind::Io { error } else { error.in_file(name) })?;

    let mut fields = Fields::default();
    if let Some(loss) = encoded.loss {
        fields.say(format_args!("largest error {}", loss.max_error)).set("max_error", loss.max_error);
        fields.set("psnr", loss.psnr);
        if loss.psnr.is_finite() {
            fields.say(format_args!("PSNR {:.1} dB", loss.psnr));
        }
    }
    output.report(reader.info().size, fields, global)
}
