//! `qtc regions`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qtc::{Cuboid, Region, Regions, Result, Sample};

use crate::destination::Destination;
use crate::extent::ExtentFlag;
use crate::flags::{Global, GroundFlags, PixelFlags};
use crate::input::Input;
use crate::report::{self, Fields, samples_json};

#[derive(clap::Args)]
pub struct Args {
    /// The label map, as a .qt file or any other image or stack
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Measure each value within each value of this label map, such as the districts that `qtc rasterize` made
    #[arg(long, value_name = "ZONES")]
    zones: Option<PathBuf>,
    /// The .csv or .json file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pixels: PixelFlags,
    #[command(flatten)]
    extent: ExtentFlag,
    #[command(flatten)]
    ground: GroundFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let mut destination = Destination::choose(args.output.as_deref(), || "-".into(), false)?
        .require_extension(&["csv", "json"], "regions are written as a table; name a .csv or a .json file")?;
    let inputs = Input::open_all(&Vec::from_iter([&args.input].into_iter().chain(&args.zones).cloned()), global)?;
    let is_stack = inputs.iter().any(|input| input.is_stack(global));
    let (Regions { list, notes, .. }, volumes) =
        if is_stack { args.measure_stacks(inputs, global)? } else { (args.measure_images(inputs, global)?, 1) };
    report::notes(&notes);
    let columns = Columns {
        has_volume: volumes > 1,
        has_zone: args.zones.is_some(),
        has_map_area: list.first().is_some_and(|region| region.map_area.is_some()),
        axes: if is_stack { 3 } else { 2 },
    };
    let extension = args.output.as_deref().and_then(Path::extension);
    let is_json = extension.map_or(global.json, |extension| extension.eq_ignore_ascii_case("json"));
    destination
        .write(|out| Ok(if is_json { columns.write_json(out, &list) } else { columns.write_csv(out, &list) }?))?;
    if destination.is_standard_output() {
        return Ok(());
    }
    destination.report(Fields::default().add_name(destination.name()).add_count("region", list.len()), global)
}

impl Args {
    /// Each input with its flags. The zones are read as they are.
    fn open<T>(&self, inputs: Vec<Input>, open: impl Fn(Input, &PixelFlags) -> Result<T>) -> Result<Vec<T>> {
        inputs
            .into_iter()
            .zip([&self.pixels, &PixelFlags::default()])
            .map(|(input, flags)| open(input, flags))
            .collect()
    }

    fn measure_images(&self, inputs: Vec<Input>, global: &Global) -> Result<Regions> {
        let mut trees = self.open(inputs, |input, flags| Ok(input.into_tree(flags, global)?.0))?;
        self.ground.apply(&mut trees);
        self.extent.apply(&mut trees)?;
        match &mut trees[..] {
            [values, zones] => values.regions_by_zone(zones),
            alone => alone[0].regions(),
        }
    }

    /// The regions, and the number of volumes.
    fn measure_stacks(&self, inputs: Vec<Input>, global: &Global) -> Result<(Regions, usize)> {
        self.extent.refuse_for_stacks()?;
        let mut stacks = self.open(inputs, |input, flags| Ok(input.into_stack(flags, global)?.0.reading_ahead()))?;
        self.ground.apply_to_stacks(&mut stacks);
        let regions = match &mut stacks[..] {
            [values, zones] => values.regions_by_zone(zones),
            alone => alone[0].regions(),
        };
        Ok((regions?, stacks[0].volume_count()))
    }
}

/// What the table has besides values, areas, boxes and centroids.
struct Columns {
    has_volume: bool,
    has_zone: bool,
    has_map_area: bool,
    axes: usize,
}

impl Columns {
    fn write_csv(&self, out: &mut dyn Write, regions: &[Region]) -> io::Result<()> {
        let optional = |is_there: bool, head: &'static str| if is_there { head } else { "" };
        let (volume, zone) = (optional(self.has_volume, "volume,"), optional(self.has_zone, "zone,"));
        let place = match self.axes {
            2 => "x,y,width,height,centroid_x,centroid_y",
            _ => "x,y,z,width,height,depth,centroid_x,centroid_y,centroid_z",
        };
        writeln!(out, "{volume}{zone}value,area,{}{place}", optional(self.has_map_area, "map_area,"))?;
        for region in regions {
            if self.has_volume {
                write!(out, "{},", region.volume)?;
            }
            // Spaces part the samples, as in `leaves`. With colons a spreadsheet would read a time of day.
            for samples in [&region.zone, &region.value] {
                for (band, sample) in (1..).zip(samples) {
                    write!(out, "{sample}{}", if band == samples.len() { ',' } else { ' ' })?;
                }
            }
            write!(out, "{},", region.area)?;
            region.map_area.iter().try_for_each(|&area| write!(out, "{},", Sample::Float(area)))?;
            self.write_place(out, region, ",")?;
            writeln!(out)?;
        }
        Ok(())
    }

    /// There may be millions of rows, so they are not gathered into one value first.
    fn write_json(&self, out: &mut dyn Write, regions: &[Region]) -> io::Result<()> {
        write!(out, r#"{{"regions":["#)?;
        for (index, region) in regions.iter().enumerate() {
            write!(out, "{}\n{{", if index == 0 { "" } else { "," })?;
            if self.has_volume {
                write!(out, r#""volume":{},"#, region.volume)?;
            }
            if self.has_zone {
                write!(out, r#""zone":{},"#, samples_json(region.zone.iter().copied()))?;
            }
            write!(out, r#""value":{},"area":{},"#, samples_json(region.value.iter().copied()), region.area)?;
            region
                .map_area
                .iter()
                .try_for_each(|&area| write!(out, r#""map_area":{},"#, serde_json::Value::from(area)))?;
            write!(out, r#""bbox":["#)?;
            self.write_place(out, region, r#"],"centroid":["#)?;
            write!(out, "]}}")?;
        }
        writeln!(out, "\n]}}")
    }

    /// The numbers of the box, and those of the centroid.
    fn write_place(&self, out: &mut dyn Write, region: &Region, between: &str) -> io::Result<()> {
        let (bounds @ Cuboid { x, y, width, height, .. }, [column, row, page]) = (region.bounding_box, region.centroid);
        match self.axes {
            2 => write!(out, "{x},{y},{width},{height}{between}{column},{row}"),
            _ => write!(out, "{bounds}{between}{column},{row},{page}"),
        }
    }
}
