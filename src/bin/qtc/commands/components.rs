//! `qtc components`.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qtc::VoxelConnectivity;
use qtc::formats::Format;
use qtc::{Component, Connectivity, Effort, Error, ErrorKind, Options, Piece, Rect, Remedy, Result, Sample, Size};

use crate::escape;
use crate::flags::{EffortFlags, Global, MaskFlags, OutputFlags};
use crate::input::{Input, read_mask};
use crate::output::Output;
use crate::pages::Extent;
use crate::report::{self, Fields, samples_json, samples_text};

#[derive(clap::Args)]
pub struct Args {
    /// The mask, as a .qt file or any other image or stack
    #[arg(value_name = "MASK")]
    input: PathBuf,
    /// Join pixels at a side (4) or also a corner (8); voxels at a face (6), also an edge (18) or also a corner (26)
    /// [default: 4, or 6 in a stack]
    #[arg(long, value_name = "4|8|6|18|26", value_parser = parse_connectivity)]
    connectivity: Option<VoxelConnectivity>,
    /// Read a label map, and find the connected pieces of each value but 0
    #[arg(long, conflicts_with_all = ["foreground", "binarize"])]
    labels: bool,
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

fn parse_connectivity(text: &str) -> Result<VoxelConnectivity, &'static str> {
    match text {
        "4" => Ok(VoxelConnectivity::InPage(Connectivity::Four)),
        "8" => Ok(VoxelConnectivity::InPage(Connectivity::Eight)),
        "6" => Ok(VoxelConnectivity::Six),
        "18" => Ok(VoxelConnectivity::Eighteen),
        "26" => Ok(VoxelConnectivity::TwentySix),
        _ => Err("give 4 or 8, or for a stack 6, 18 or 26"),
    }
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let choose = |path: &PathBuf| Output::choose(Some(path), |_| path.clone(), Format::Qt, &args.writing);
    let run = Run { output: args.output.as_ref().map(choose).transpose()?, name: input.name.clone(), args, global };
    match args.connectivity {
        chosen if input.is_stack(global) => run.on_stack(input, chosen.unwrap_or(VoxelConnectivity::Six)),
        None => run.on_image(input, Connectivity::Four),
        Some(VoxelConnectivity::InPage(connectivity)) => run.on_image(input, connectivity),
        Some(_) => {
            let error = Error::new(ErrorKind::InvalidInput, "it is one image, so it has no voxels to join");
            let error = error.or("give --connectivity 4 or 8").in_file(&input.name);
            Err(if input.format == Format::Npy && !global.stack { error.or(Remedy::ReadAsStack) } else { error })
        }
    }
}

struct Run<'a> {
    name: PathBuf,
    output: Option<Output>,
    args: &'a Args,
    global: &'a Global,
}

enum Shape {
    Image(Size),
    /// With the number of its volumes.
    Stack(Extent, usize),
}

/// A component as it is listed.
struct Row<'a> {
    area: u64,
    bounding_box: String,
    value: &'a [Sample],
    volume: usize,
}

impl Run<'_> {
    fn on_image(mut self, input: Input, connectivity: Connectivity) -> Result<()> {
        let Self { args, global, .. } = self;
        let (mut tree, effort) = input.into_tree(&args.mask.pixels, global)?;
        let shape = Shape::Image(tree.info().size);
        if args.labels {
            let mut pieces = tree.label_components(connectivity)?;
            pieces.retain(|piece| piece.area >= args.min_area);
            self.write(effort, |out, options| pieces.write_labels(out, options).map(drop))?;
            let rows = pieces.as_slice().iter().map(|Piece { area, bounding_box: place, value, .. }| {
                let bounding_box = Rect::new(place.x, place.y, place.width, place.height).to_string();
                Row { area: *area, bounding_box, value, volume: 0 }
            });
            return self.report(&shape, rows);
        }
        let mask = read_mask(&mut tree, args.mask.foreground.as_ref()).map_err(offer_labels)?;
        let found = mask.components(connectivity, global.limits());
        let mut components = found.map_err(|error| error.in_file(&self.name))?;
        components.retain(|component| component.area >= args.min_area);
        self.write(effort, |out, options| components.write_labels(out, &tree.info().metadata, options).map(drop))?;
        let rows = components.as_slice().iter().map(|Component { area, bounding_box, .. }| Row {
            area: *area,
            bounding_box: bounding_box.to_string(),
            value: &[],
            volume: 0,
        });
        self.report(&shape, rows)
    }

    fn on_stack(mut self, input: Input, connectivity: VoxelConnectivity) -> Result<()> {
        let Self { args, global, .. } = self;
        let (stack, effort) = input.into_stack(&args.mask.pixels, global)?;
        let mut stack = stack.reading_ahead();
        let extent = Extent::of_stack(&mut stack)?;
        let shape = Shape::Stack(extent, stack.volume_count());
        if !matches!(connectivity, VoxelConnectivity::InPage(_)) {
            stack.volume_size().map_err(|error| error.or("take each page by itself with --connectivity 4 or 8"))?;
        }
        let mut pieces = match args.labels {
            true => stack.label_components(connectivity)?,
            false => stack.components(connectivity, args.mask.foreground.as_ref()).map_err(offer_labels)?,
        };
        report::notes(pieces.notes());
        pieces.retain(|piece| piece.area >= args.min_area);
        self.write(effort, |out, options| pieces.write_labels(out, options).map(drop))?;
        let rows = pieces.as_slice().iter().map(|Piece { area, bounding_box, value, volume, .. }| Row {
            area: *area,
            bounding_box: bounding_box.to_string(),
            value,
            volume: *volume,
        });
        self.report(&shape, rows)
    }

    /// Writes the label map, if one is wanted. `effort` is the input's.
    fn write(
        &mut self,
        effort: Option<Effort>,
        make: impl FnOnce(&mut dyn Write, &Options) -> Result<()>,
    ) -> Result<()> {
        let Some(output) = &mut self.output else { return Ok(()) };
        let options = Options::default().effort(output.effort(self.args.effort.chosen().or(effort)));
        output.write_tree(self.global, |out| make(out, &options))
    }

    fn report<'a>(&self, shape: &Shape, rows: impl ExactSizeIterator<Item = Row<'a>>) -> Result<()> {
        let count = format!("{} component{}", rows.len(), if rows.len() == 1 { "" } else { "s" });
        let columns = Columns {
            has_depth: matches!(shape, Shape::Stack(..)),
            has_volume: matches!(shape, Shape::Stack(_, 2..)),
            has_value: self.args.labels,
        };
        match (&self.output, self.global.json) {
            (Some(output), false) => {
                let mut fields = Fields::default();
                fields.say(count);
                match *shape {
                    Shape::Image(size) => output.report(size, fields, self.global),
                    Shape::Stack(extent, _) => output.report_stack(extent, fields, self.global),
                }
            }
            (Some(output), true) if output.is_standard_output() => Ok(columns.write_json(io::stderr().lock(), rows)?),
            (_, true) => columns.write_json(io::stdout().lock(), rows).map_err(report::on_stdout),
            (None, false) => {
                let title = format!("{}: {count}", escape::line(self.name.display()));
                columns.write_table(io::stdout().lock(), &title, rows).map_err(report::on_stdout)
            }
        }
    }
}

/// Adds to the ways out for an input that is not a mask.
fn offer_labels(error: Error) -> Error {
    let has_ids = matches!(error.note().remedies().first(), Some(Remedy::Select { .. }));
    if has_ids { error.or("find the pieces of each value with --labels") } else { error }
}

/// What a list has besides areas and rectangles.
struct Columns {
    has_depth: bool,
    has_volume: bool,
    has_value: bool,
}

impl Columns {
    /// There may be millions of rows, so they are not gathered into one value first.
    fn write_json<'a>(&self, out: impl Write, rows: impl ExactSizeIterator<Item = Row<'a>>) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        write!(out, r#"{{"count":{},"components":["#, rows.len())?;
        for (index, Row { area, bounding_box, value, volume }) in rows.enumerate() {
            write!(out, r#"{}{{"area":{area},"bbox":[{bounding_box}]"#, if index == 0 { "" } else { "," })?;
            if self.has_value {
                write!(out, r#","value":{}"#, samples_json(value.iter().copied()))?;
            }
            if self.has_volume {
                write!(out, r#","volume":{volume}"#)?;
            }
            write!(out, "}}")?;
        }
        writeln!(out, "]}}")?;
        out.flush()
    }

    fn write_table<'a>(
        &self,
        out: impl Write,
        title: &str,
        rows: impl ExactSizeIterator<Item = Row<'a>>,
    ) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        writeln!(out, "{title}")?;
        let mut write_line = |[label, value, volume, area, bounding_box]: [&dyn Display; 5]| {
            write!(out, "{label:>8}")?;
            if self.has_value {
                write!(out, " {value:>11}")?;
            }
            if self.has_volume {
                write!(out, " {volume:>8}")?;
            }
            writeln!(out, " {area:>14}  {bounding_box}")
        };
        if rows.len() > 0 {
            let bounding_box = if self.has_depth { "x,y,z,width,height,depth" } else { "x,y,width,height" };
            write_line([&"label", &"value", &"volume", &"area", &bounding_box])?;
        }
        for (label, Row { area, bounding_box, value, volume }) in (1u64..).zip(rows) {
            write_line([&label, &samples_text(value.iter().copied()), &volume, &area, &bounding_box])?;
        }
        out.flush()
    }
}
