//! Rasterizes GeoJSON onto a world grid of 550 gigapixels, which as bits would take 64 GiB, and computes on the result.
//!
//! ```sh
//! cargo run --release --example world -- fixtures/islands.geojson world.qt [WIDTH,HEIGHT]
//! ```

use std::error::Error;
use std::fs::File;
use std::process::ExitCode;
use std::time::Instant;

use qtc::formats::{GeoJson, OutputFile};
use qtc::{
    Connectivity, Decoder, Epsg, Georeferencing, Limits, Mask, MaskForm, Metadata, Options, Rect, Size, Transform,
};

const USAGE: &str = "usage: world IN.geojson OUT.qt [WIDTH,HEIGHT]";
const WORLD: [f64; 4] = [-180.0, -90.0, 180.0, 90.0];
/// The top left and bottom right corners of a box around Europe.
const EUROPE: [[f64; 2]; 2] = [[-11.0, 72.0], [31.0, 35.0]];
const WINDOW_SIDE: u32 = 4096;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let done = match &arguments[..] {
        [input, output] => run(input, output, Size::new(1 << 20, 1 << 19)),
        [input, output, size] => parse_size(size).map_or(Err(USAGE.into()), |size| run(input, output, size)),
        _ => Err(USAGE.into()),
    };
    done.inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn parse_size(text: &str) -> Option<Size> {
    let (width, height) = text.split_once(',')?;
    Some(Size::new(width.parse().ok()?, height.parse().ok()?))
}

fn run(input: &str, output: &str, size: Size) -> Result<(), Box<dyn Error>> {
    let mut start = Instant::now();
    let mut finished = |step: &str, result: String| {
        println!("{step:<11}{:>7.2} s  {result}", start.elapsed().as_secs_f64());
        start = Instant::now();
    };

    let (polygons, transform) = (GeoJson::open(input)?.polygons, Transform::from_bounds(size, WORLD)?);
    let land = Mask::from_polygons(size, &polygons, &transform, Limits::default())?;
    finished("rasterize", format!("{} polygons set {} of {size} pixels", polygons.len(), land.area()));

    let (mut file, mut metadata) = (OutputFile::create(output)?, Metadata::default());
    metadata.georeferencing = Some(Georeferencing::new(&transform, Some(Epsg::WGS_84)));
    let report = land.write_as(&mut file, &MaskForm::one_bit(&metadata), &Options::default())?;
    file.commit()?;
    finished("write", format!("{} bytes in {output}", report.bytes));

    let [[left, top], [right, bottom]] = EUROPE.map(|corner| transform.to_pixel(corner).map(|place| place as u32));
    let europe = Mask::from_rect(size.width, size.height, Rect::new(left, top, right - left, bottom - top));
    finished("intersect", format!("{} pixels in a box around Europe", land.intersection(&europe)?.area()));

    let components = land.components(Connectivity::Four, Limits::default())?;
    finished("components", components.as_slice().len().to_string());

    // The window lies around a corner of a polygon, so that it has some coast in it.
    let [x, y] = polygons.first().map_or([0.0; 2], |polygon| transform.to_pixel(polygon.rings()[0][0]));
    let (width, height) = (size.width.min(WINDOW_SIDE), size.height.min(WINDOW_SIDE));
    let around = |middle: f64, side: u32, whole: u32| (middle as u32).saturating_sub(side / 2).min(whole - side);
    let window = Rect::new(around(x, width, size.width), around(y, height, size.height), width, height);
    let pixels = Decoder::new(File::open(output)?)?.read_window(window)?;
    finished("window", format!("{} pixels set in {window} of the file", Mask::from_raster(&pixels, None)?.area()));
    Ok(())
}
