//! `qtc encode`.

use std::path::Path;

use qtc::formats::Format;
use qtc::{Colour, Criterion, ErrorKind, ImageInfo, Options, Result};

use crate::convert::{Conversion, Converted, Direction, Files};
use crate::flags::{EffortFlags, Global, PixelFlags, parse_tolerance};
use crate::input::{Input, encode_rows};
use crate::output::Output;
use crate::report::{Fields, warn};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    effort: EffortFlags,
    /// Put coarse levels first, so that the start of the file gives a preview
    #[arg(long)]
    progressive: bool,
    #[command(flatten)]
    pixels: PixelFlags,
    #[command(flatten)]
    loss: LossFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options that lose detail")]
pub struct LossFlags {
    /// Allow this much error, in the image's own sample units
    #[arg(long, value_name = "T", value_parser = parse_tolerance, allow_negative_numbers = true)]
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
    pub fn warn_if_idle(&self, name: &Path, info: &ImageInfo) {
        let averages = self.threshold.is_some_and(|threshold| threshold > 0.0)
            && !matches!(self.criterion, Some(CriterionName::Majority));
        if averages && info.format.colour() == Colour::Palette {
            let warning =
                "palette indices cannot be averaged, so the threshold loses nothing; use --criterion majority";
            warn(name, &[warning.into()]);
        }
    }

    pub fn apply(&self, mut options: Options) -> Options {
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

fn parse_side(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|side: &u32| side.is_power_of_two()).ok_or("give a power of two, such as 4")
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let lossless = Options::default().limits(global.limits()).effort(args.effort.chosen().unwrap_or_default());
    let lossless = lossless.progressive(args.progressive);
    let options = args.loss.apply(lossless.clone());
    let is_lossy = options != lossless || args.pixels.change_pixels() || global.frame.is_some();
    let write = |input: Input, output: &mut Output| {
        let name = input.name.clone();
        if input.format == Format::Coco && !is_lossy {
            let mask = input.into_tree(&args.pixels, global)?.0.read_mask(None)?;
            output.write_tree(global, |out| mask.write(out, &options))?;
            return Ok(Converted { size: mask.size(), loss: None, fields: Fields::default() });
        }
        let mut reader = input.into_rows(&args.pixels, global)?;
        args.loss.warn_if_idle(&name, reader.info());
        let encoded = output
            .write_tree(global, |out| encode_rows(&name, &mut reader, &options, out))
            .map_err(|error| if error.kind() == ErrorKind::Io { error } else { error.in_file(&name) })?;
        Ok(Converted { size: reader.info().size, loss: encoded.loss, fields: Fields::default() })
    };
    args.files.convert(&Conversion { direction: Direction::Encode, is_lossy, write: &write }, global)
}
