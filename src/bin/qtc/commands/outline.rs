//! `qtc outline`.

use std::path::{Path, PathBuf};

use qtc::formats::{Format, GeoJsonWriter};
use qtc::{Georeferencing, Polygon, Result, Sample, Transform};

use crate::destination::{Destination, beside};
use crate::flags::{Global, MaskFlags};
use crate::input::{Input, Tree, read_mask, transform_of};
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// A mask or a label map, as a .qt file or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The GeoJSON file to write [default: beside the input, with the extension .geojson]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Outline every value, even if the image has only two
    #[arg(long, conflicts_with = "foreground")]
    labels: bool,
    #[command(flatten)]
    mask: MaskFlags,
    /// Replace a file that has the default output name
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let is_image = |path: &Path| Format::from_path(path).is_ok_and(|format| format != Format::Coco);
    let mut destination = Destination::choose(args.output.as_deref(), || beside(&args.input, "geojson"), args.force)?
        .refuse_if(is_image, "an outline is GeoJSON, not an image; name a .geojson file, or use `qtc edges`")?
        .require_extension(
            &["geojson", "json"],
            "an outline is written as GeoJSON; name a .geojson file, which ogr2ogr can convert",
        )?;
    let name = input.name.clone();
    let (mut tree, _) = input.into_tree(&args.mask.pixels, global)?;
    let regions = args.regions(&mut tree, global).map_err(|error| error.in_file(&name))?;
    let count: usize = regions.iter().map(|(_, polygons)| polygons.len()).sum();

    let metadata = &tree.info().metadata;
    let transform = transform_of(&name, metadata);
    let system = transform.and(metadata.georeferencing.as_ref()).and_then(Georeferencing::epsg);
    if transform.is_some() && system.is_none() {
        report::warn(&name, &["its coordinate system has no EPSG code, so the GeoJSON cannot name it".into()]);
    }
    destination.write(|out| {
        let mut writer = GeoJsonWriter::new(out, system)?;
        for (value, polygons) in regions {
            for polygon in polygons {
                let placed = polygon.transformed(&transform.unwrap_or(Transform::IDENTITY));
                writer.write(&placed.map_err(|error| error.in_file(&name))?, &value)?;
            }
        }
        writer.finish().map(drop)
    })?;
    destination.report(Fields::default().add_name(destination.name()).add_count("polygon", count), global)
}

impl Args {
    /// The polygons of each value. Those of a mask have no value.
    fn regions(&self, tree: &mut Tree, global: &Global) -> Result<Vec<(Vec<Sample>, Vec<Polygon>)>> {
        let (format, foreground) = (tree.info().format, self.mask.foreground.as_ref());
        if foreground.is_some() || (!self.labels && tree.mask_form(None).is_ok()) {
            return Ok(vec![(Vec::new(), read_mask(tree, foreground)?.outline(global.limits())?)]);
        }
        Ok(tree.outline()?.into_iter().map(|(value, polygons)| (format.samples(&value).collect(), polygons)).collect())
    }
}
