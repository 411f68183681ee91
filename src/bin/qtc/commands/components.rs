//! `qtc components`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qtc::formats::Format;
use qtc::{Component, Connectivity, Options, Result};

use crate::escape;
use crate::flags::{EffortFlags, Global, MaskFlags, OutputFlags};
use crate::input::{Input, read_mask};
use crate::output::Output;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// The mask, as a .qt file or any other image
    #[arg(value_name = "MASK")]
    input: PathBuf,
    /// Join pixels that share a side (4), or a side or a corner (8)
    #[arg(long, value_name = "4|8", default_value = "4", value_parser = parse_connectivity)]
    connectivity: Connectivity,
    /// Leave out the components of fewer than N pixels
    #[arg(long, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    min_area: u64,
    /// Write the label map: 0 for the background, and the components from 1 up
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    mask: MaskFlags,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    writing: OutputFlags,
}

fn parse_connectivity(text: &str) -> Result<Connectivity, &'static str> {
    match text {
        "4" => Ok(Connectivity::Four),
        "8" => Ok(Connectivity::Eight),
        _ => Err("give 4 or 8"),
    }
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let choose = |path: &PathBuf| Output::choose(Some(path), |_| path.clone(), Format::Qt, &args.writing);
    let (output, name) = (args.output.as_ref().map(choose).transpose()?, input.name.clone());
    let (mut tree, effort) = input.into_tree(&args.mask.pixels, global)?;
    let mask = read_mask(&mut tree, args.mask.foreground.as_ref())?;
    let found = mask.components(args.connectivity, global.limits());
    let mut components = found.map_err(|error| error.in_file(&name))?;
    components.retain(|component| component.area >= args.min_area);
    let list = components.as_slice();
    let count = format!("{} component{}", list.len(), if list.len() == 1 { "" } else { "s" });

    if let Some(mut output) = output {
        let options = Options::default().effort(output.effort(args.effort.chosen().or(effort)));
        output.write_tree(global, |out| components.write_labels(out, &tree.info().metadata, &options))?;
        if !global.json {
            let mut fields = Fields::default();
            fields.say(count);
            return output.report(mask.size(), fields, global);
        }
        if output.is_standard_output() {
            return Ok(write_json(io::stderr().lock(), list)?);
        }
    }
    let (out, title) = (io::stdout().lock(), format!("{}: {count}", escape::line(name.display())));
    if global.json { write_json(out, list) } else { write_table(out, &title, list) }.map_err(report::on_stdout)
}

/// There may be millions, so they are not gathered into one value first.
fn write_json(out: impl Write, list: &[Component]) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    write!(out, r#"{{"count":{},"components":["#, list.len())?;
    for (index, Component { area, bounding_box, .. }) in list.iter().enumerate() {
        write!(out, r#"{}{{"area":{area},"bbox":[{bounding_box}]}}"#, if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "]}}")?;
    out.flush()
}

fn write_table(out: impl Write, title: &str, list: &[Component]) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "{title}")?;
    if !list.is_empty() {
        writeln!(out, "{:>8} {:>14}  x,y,width,height", "label", "area")?;
    }
    for (label, Component { area, bounding_box, .. }) in (1u64..).zip(list) {
        writeln!(out, "{label:>8} {area:>14}  {bounding_box}")?;
    }
    out.flush()
}
