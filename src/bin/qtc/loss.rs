//! The flags that let `encode` and `render` merge blocks that are nearly uniform.

use std::path::Path;

use qtc::{Colour, Criterion, ImageInfo, Options, Resampling};

use crate::flags::parse_tolerance;
use crate::report::{Fields, warn};

#[derive(clap::Args)]
#[command(next_help_heading = "Options that lose detail")]
pub struct LossFlags {
    /// Allow this much error, in the image's own sample units
    #[arg(long, value_name = "T", value_parser = parse_tolerance, allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// What the threshold bounds [default: range, and the majority for the forced leaves of masks and labels]
    #[arg(long, value_enum)]
    criterion: Option<CriterionName>,
    /// Make no leaf smaller than this side, a power of two; voids the bound on the error
    #[arg(long, value_name = "SIDE", value_parser = parse_side)]
    min_block: Option<u32>,
    /// Make no leaf deeper than this below the root; voids the bound on the error
    #[arg(long, value_name = "DEPTH")]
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

/// Names the rule by which blocks became one value, which the image may have decided.
pub fn add_resampling(fields: &mut Fields, resampling: Option<Resampling>) {
    if let Some(resampling) = resampling {
        let name = if resampling == Resampling::Mean { "mean" } else { "majority" };
        fields.say(format_args!("each block's {name}")).set("resample", name);
    }
}

fn parse_side(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|side: &u32| side.is_power_of_two()).ok_or("give a power of two, such as 4")
}
