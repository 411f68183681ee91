//! `qtc select`.

use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{CombineOptions, Options, Result, Selection};

use crate::flags::{EffortFlags, Global, OutputFlags, PixelFlags};
use crate::input::Input;
use crate::nodata::NodataFlag;
use crate::output::Output;
use crate::pages::Extent;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// A label map or any other image or stack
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
    let output = Output::choose(args.output.as_deref(), derive, Format::Qt, &args.writing)?;
    let select = if input.is_stack(global) { select_voxels } else { select_pixels };
    select(input, output, args, global)
}

fn select_pixels(input: Input, mut output: Output, args: &Args, global: &Global) -> Result<()> {
    let name = input.name.clone();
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
    if mask.is_empty() {
        note_emptiness(&name, &args.values);
    }
    output.report(mask.size(), area_fields(area), global)
}

fn select_voxels(input: Input, mut output: Output, args: &Args, global: &Global) -> Result<()> {
    let name = input.name.clone();
    let (stack, effort) = input.into_stack(&args.nodata.apply(&args.pixels), global)?;
    let (mut stack, effort) = (stack.reading_ahead(), output.effort(args.effort.chosen().or(effort)));
    let options = CombineOptions::default().effort(effort).keep_nodata(args.nodata.keep_nodata);
    let selected = output.write_tree(global, |out| stack.select(&args.values, &options, out))?;
    args.nodata.report(&selected.notes);
    if selected.area == 0 {
        note_emptiness(&name, &args.values);
    }
    output.report_stack(Extent::of_stack(&mut stack)?, area_fields(selected.area), global)
}

fn note_emptiness(name: &Path, values: &Selection) {
    report::remark("note", format_args!("no pixel of {} is in {values}; `qtc info` lists its values", name.display()));
}

fn area_fields(area: u64) -> Fields {
    let mut fields = Fields::default();
    fields.say(format_args!("area {area}")).set("area", area);
    fields
}
