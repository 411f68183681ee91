//! `qtc select`.

use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{Options, Result, Selection};

use crate::flags::{EffortFlags, Global, OutputFlags, PixelFlags};
use crate::input::Input;
use crate::nodata::NodataFlag;
use crate::output::Output;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// A label map or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The values to set, with commas between: 7, 3..5, 100.., ..-0.5, a colour as 255:0:0 or #ff0000, nodata or nan
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    values: Selection,
    /// The file to write [default: select.qt]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pixels: PixelFlags,
    #[command(flatten)]
    nodata: NodataFlag,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    writing: OutputFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let derive = |format: Format| Path::new("select").with_extension(format.extension());
    let (mut output, name) =
        (Output::choose(args.output.as_deref(), derive, Format::Qt, &args.writing)?, input.name.clone());
    let (mut tree, effort) = input.into_tree(&args.nodata.apply(&args.pixels), global)?;
    let (mask, nodata) = tree.select_with_nodata(&args.values)?;
    let selected_nodata = mask.intersection_area(&nodata)?;
    if selected_nodata == 0 && !nodata.is_empty() {
        args.nodata.report_taken(&name, tree.info(), "clear");
    }
    let area = mask.area() - if args.nodata.keep_nodata { selected_nodata } else { 0 };
    let form = args.nodata.form(tree.info(), nodata);
    let options = Options::default().effort(output.effort(args.effort.chosen().or(effort)));
    output.write_tree(global, |out| mask.write_as(out, &form, &options))?;

    let mut fields = Fields::default();
    if mask.is_empty() {
        let (name, values) = (name.display(), &args.values);
        report::remark("note", format_args!("no pixel of {name} is in {values}; `qtc info` lists its values"));
    }
    fields.say(format_args!("area {area}")).set("area", area);
    output.report(mask.size(), fields, global)
}
