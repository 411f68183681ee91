//! `qtc rasterize`.

use std::path::{Path, PathBuf};

use qtc::formats::{FeatureChoice, Format, GeoJson};
use qtc::{
    Epsg, ErrorKind, Georeferencing, LabelPolygons, Mask, MaskForm, Metadata, Options, Result, Sample, Size, Transform,
};

use crate::destination::beside;
use crate::flags::{EffortFlags, Global, GroundFlags, OutputFlags, parse_numbers};
use crate::input::{Input, name_of, open_text, transform_of};
use crate::output::Output;
use crate::remedy;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// The polygons, as GeoJSON
    #[arg(value_name = "GEOJSON")]
    input: PathBuf,
    /// The mask's width and height in pixels
    #[arg(long, value_name = "W,H", required_unless_present = "like", value_parser = parse_size)]
    size: Option<Size>,
    /// The map coordinates of its left, bottom, right and top edges [default: the polygons are in pixels]
    #[arg(long, value_name = "L,B,R,T", allow_hyphen_values = true, value_parser = parse_bounds)]
    bounds: Option<[f64; 4]>,
    /// The coordinate system to record; nothing is reprojected [default: the file's, or else EPSG:4326]
    #[arg(long, value_name = "EPSG:N", requires = "bounds")]
    crs: Option<Epsg>,
    /// Take the size and the georeferencing of this image
    #[arg(long, value_name = "IMAGE", conflicts_with_all = ["size", "bounds", "crs"])]
    like: Option<PathBuf>,
    /// Make a label map, in which each polygon has this property of its feature; later features lie on top
    #[arg(long, value_name = "NAME")]
    property: Option<String>,
    /// Give the label map's pixels that are in no polygon this value, and record it as nodata [default: they are 0]
    #[arg(long, value_name = "VALUE", requires = "property", allow_negative_numbers = true)]
    nodata: Option<Sample>,
    /// Take only the features that have this property; give it again for other values, or for more properties
    #[arg(long = "where", value_name = "NAME=VALUE", value_parser = parse_condition)]
    conditions: Vec<(String, String)>,
    /// The file to write [default: beside the input, with the extension .qt]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    ground: GroundFlags,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    writing: OutputFlags,
}

fn parse_size(text: &str) -> Result<Size, &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=Size::MAX_SIDE).contains(side));
    let size = text.split_once([',', 'x']).and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
    size.ok_or("give W,H in whole pixels from 1 to 2^30, such as 4096,2048")
}

fn parse_bounds(text: &str) -> Result<[f64; 4], &'static str> {
    let bounds = parse_numbers(text).filter(|[left, bottom, right, top]| left < right && bottom < top);
    bounds.ok_or("give four finite numbers, with left below right and bottom below top, such as -180,-90,180,90")
}

fn parse_condition(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give NAME=VALUE, such as continent=Africa")?;
    Ok((name.into(), value.into()))
}

/// The pixels to fill.
struct Grid {
    size: Size,
    transform: Transform,
    metadata: Metadata,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let name = name_of(&args.input);
    let choice = args.property.iter().fold(FeatureChoice::default(), FeatureChoice::property);
    let choice = args.conditions.iter().fold(choice, |choice, (name, value)| choice.matching(name, value));
    let shapes =
        open_text(&args.input, "GeoJSON").and_then(|text| GeoJson::read_chosen(text, &choice, global.limits()));
    let shapes = shapes.map_err(|error| error.in_file(name))?;
    report::warn(name, &shapes.warnings);
    let derive = |format: Format| beside(&args.input, format.extension());
    let mut output = Output::choose(args.output.as_deref(), derive, Format::Qt, &args.writing)?;
    let grid = match &args.like {
        Some(image) => grid_like(image, &shapes, &args.ground, global).map_err(|error| error.in_file(name))?,
        None => args.stated_grid(name, &shapes)?,
    };
    let options = Options::default().effort(output.effort(args.effort.chosen())).limits(global.limits());
    if args.property.is_some() {
        let labels = LabelPolygons::new(&shapes.polygons, &shapes.values, args.nodata);
        let labels = labels.map_err(|error| error.in_file(name))?;
        let written = output.write_tree(global, |out| {
            let written = labels.write(out, grid.size, &grid.transform, &grid.metadata, &options);
            written.map_err(|error| if error.kind() == ErrorKind::Io { error } else { error.in_file(name) })
        })?;
        report::warn(name, &Vec::from_iter(written.notes.iter().map(remedy::word)));
        let mut fields = Fields::default();
        fields.add_count("polygon", shapes.polygons.len());
        return output.report(grid.size, fields, global);
    }
    let mask = Mask::from_polygons(grid.size, &shapes.polygons, &grid.transform, global.limits());
    let mask = mask.map_err(|error| error.in_file(name))?;
    let area = mask.area();
    if area == 0 {
        report::warn(name, &[grid.explain_blank(&shapes)]);
    }
    output.write_tree(global, |out| mask.write_as(out, &MaskForm::one_bit(&grid.metadata), &options))?;
    let mut fields = Fields::default();
    fields.say(format_args!("{area} set")).set("area", area);
    output.report(grid.size, fields, global)
}

fn grid_like(image: &Path, shapes: &GeoJson, ground: &GroundFlags, global: &Global) -> Result<Grid> {
    let info = Input::open(image, global)?.into_info(global)?;
    if !ground.ignore_georeferencing {
        let checked = shapes.check_system(&info.metadata, image);
        let doubt = checked.map_err(|error| error.or("take the two for one system with --ignore-georeferencing"))?;
        report::warn(image, doubt.as_slice());
    }
    let transform = transform_of(image, &info.metadata).unwrap_or(Transform::IDENTITY);
    Ok(Grid { size: info.size, transform, metadata: info.metadata })
}

impl Args {
    fn stated_grid(&self, name: &Path, shapes: &GeoJson) -> Result<Grid> {
        let size = self.size.expect("--size is required without --like");
        let mut grid = Grid { size, transform: Transform::IDENTITY, metadata: Metadata::default() };
        if let Some(bounds) = self.bounds {
            let system = self.crs.or_else(|| shapes.crs.as_deref().map_or(Some(Epsg::WGS_84), |crs| crs.parse().ok()));
            // A grid's edge may be half a pixel past the pole, but only another unit goes round the world twice.
            let is_in_degrees = bounds.iter().all(|edge| edge.abs() <= 720.0);
            let doubt = match system {
                None => Some("its coordinate system has no EPSG code, so none is recorded"),
                Some(Epsg::WGS_84) if !is_in_degrees => Some("WGS 84 is recorded, but the bounds are not degrees"),
                Some(_) => None,
            };
            report::warn(name, doubt.map(|doubt| format!("{doubt}; name the system with --crs")).as_slice());
            grid.transform = Transform::from_bounds(size, bounds)?;
            grid.metadata.georeferencing = Some(Georeferencing::new(&grid.transform, system));
        }
        Ok(grid)
    }
}

impl Grid {
    fn explain_blank(&self, shapes: &GeoJson) -> String {
        let Some(polygon) = shapes.polygons.first() else { return "there is no polygon, so no pixel is set".into() };
        let corners = [[0, 0], [self.size.width, self.size.height]];
        let [first, last] = corners.map(|corner| self.transform.to_map(corner.map(f64::from)));
        format!(
            "no pixel is set: the mask runs from {first:?} to {last:?}, and the first polygon starts at {:?}; check \
             --bounds and the coordinate system",
            polygon.rings()[0][0]
        )
    }
}
