//! `qtc surface`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::ValueEnum;
use qtc::{Error, ErrorKind, Remedy, Result};

use crate::destination::{Destination, beside};
use crate::flags::{Global, MaskFlags, parse_intensity};
use crate::input::Input;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// The volume: a stack of masks, or with --iso of grey pages
    #[arg(value_name = "MASK")]
    input: PathBuf,
    /// Enclose the voxels whose samples are above V
    #[arg(long, value_name = "V", allow_negative_numbers = true, value_parser = parse_intensity)]
    #[arg(conflicts_with_all = ["foreground", "binarize"])]
    iso: Option<f64>,
    /// Take volume N, counting from 0, of a stack that has a fourth axis
    #[arg(long, value_name = "N")]
    volume: Option<usize>,
    /// The .obj, .ply or .stl file to write [default: beside the input, with the extension .obj]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write this format, whatever the extension
    #[arg(long, value_enum, value_name = "EXTENSION", ignore_case = true)]
    format: Option<MeshFormat>,
    /// Replace a file that has the default output name
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    mask: MaskFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MeshFormat {
    Obj,
    Ply,
    Stl,
}

impl MeshFormat {
    fn extension(self) -> &'static str {
        match self {
            Self::Obj => "obj",
            Self::Ply => "ply",
            Self::Stl => "stl",
        }
    }
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let ((mut destination, format), name) = (choose_output(args)?, input.name.clone());
    let mut stack = input.into_stack(&args.mask.pixels, global)?.0.reading_ahead();
    let volume = args.volume.or((stack.volume_count() == 1).then_some(0)).ok_or_else(|| {
        let message = format!("it has {} volumes; choose one with --volume N, counting from 0", stack.volume_count());
        Error::new(ErrorKind::InvalidInput, message).in_file(&name)
    })?;
    let (mesh, notes) = match args.iso {
        Some(level) => stack.isosurface(volume, level)?,
        None => stack.surface(volume, args.mask.foreground.as_ref()).map_err(offer_a_level)?,
    };
    report::notes(&notes);
    if mesh.triangles().is_empty() {
        let inside = args.iso.map_or("set".into(), |level| format!("above {level}"));
        report::warn(&name, &[format!("no voxel is {inside}, so the surface is empty")]);
    }
    destination.write(|out| match format {
        MeshFormat::Obj => mesh.write_obj(out),
        MeshFormat::Ply => mesh.write_ply(out),
        MeshFormat::Stl => mesh.write_stl(out),
    })?;
    let (vertices, unit, mut fields) = (mesh.vertices().len(), stack.surface_unit(), Fields::default());
    fields.add_name(destination.name()).say(format_args!("{vertices} vertices")).set("vertices", vertices);
    fields.add_count("triangle", mesh.triangles().len()).set("unit", unit);
    fields.say(format_args!("in {}", unit.unwrap_or("the affine's units")));
    destination.report(&fields, global)
}

fn choose_output(args: &Args) -> Result<(Destination, MeshFormat)> {
    let usual = args.format.unwrap_or(MeshFormat::Obj);
    let destination =
        Destination::choose(args.output.as_deref(), || beside(&args.input, usual.extension()), args.force)?;
    let format = match destination.name().extension().filter(|_| args.format.is_none()) {
        Some(extension) => MeshFormat::from_str(&extension.to_string_lossy(), true).map_err(|_| {
            let message = "a surface is written as OBJ, PLY or STL; name an .obj, .ply or .stl file";
            Error::new(ErrorKind::InvalidInput, message).in_file(destination.name())
        })?,
        None => usual,
    };
    let is_garbled = format != MeshFormat::Obj && destination.is_standard_output() && io::stdout().is_terminal();
    let message = "it is a terminal, which cannot show a binary file; redirect it, or name a file";
    Ok((destination.refuse_if(|_| is_garbled, message)?, format))
}

/// Adds to the ways out for a stack that is not a mask.
fn offer_a_level(error: Error) -> Error {
    let has_more_values = error.note().remedies().iter().any(|remedy| matches!(remedy, Remedy::Select { .. }));
    if has_more_values { error.or("enclose what is above a level with --iso") } else { error }
}
