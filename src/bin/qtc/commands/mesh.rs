//! `qtc mesh`.

use std::path::PathBuf;

use qtc::Result;

use crate::destination::{Destination, beside};
use crate::flags::{Global, PixelFlags, parse_tolerance};
use crate::input::Input;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// The heights, as a .qt file or any other image of one band
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Keep the surface within E of every pixel, in the image's own sample units
    #[arg(long, value_name = "E", allow_negative_numbers = true, value_parser = parse_tolerance)]
    max_error: f64,
    /// The OBJ file to write [default: beside the input, with the extension .obj]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace a file that has the default output name
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pixels: PixelFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let mut destination = Destination::choose(args.output.as_deref(), || beside(&args.input, "obj"), args.force)?
        .require_extension(&["obj"], "a mesh is written as Wavefront OBJ; name an .obj file")?;
    let name = input.name.clone();
    let heights = input.into_rows(&args.pixels, global)?.read_raster()?;
    let mesh = heights.mesh(args.max_error, global.limits()).map_err(|error| error.in_file(&name))?;
    if mesh.triangles().is_empty() {
        report::warn(&name, &["it is all nodata, or nearly, so the mesh is empty".into()]);
    }
    destination.write(|out| mesh.write_obj(out))?;
    let (vertices, mut fields) = (mesh.vertices().len(), Fields::default());
    fields.add_name(destination.name()).say(format_args!("{vertices} vertices")).set("vertices", vertices);
    fields.add_count("triangle", mesh.triangles().len());
    destination.report(&fields, global)
}
