//! `qtc path`.

use std::path::PathBuf;

use qtc::{Result, Route};
use serde_json::Value;

use crate::flags::{Global, MaskFlags, parse_pixel};
use crate::input::{Input, read_mask};
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// A mask whose set pixels are free, as a .qt file or any other image
    #[arg(value_name = "MAP")]
    input: PathBuf,
    /// The pixel to start at
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = parse_pixel)]
    from: (u32, u32),
    /// The pixel to end at
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = parse_pixel)]
    to: (u32, u32),
    #[command(flatten)]
    mask: MaskFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input, global)?;
    let name = input.name.clone();
    let (mut tree, _) = input.into_tree(&args.mask.pixels, global)?;
    let free = read_mask(&mut tree, args.mask.foreground.as_ref())?;
    let route = free.path(args.from, args.to, global.limits()).map_err(|error| error.in_file(&name))?;

    let (points, length) = (route.as_ref().map_or(&[][..], Route::points), route.as_ref().map(Route::length));
    let (text, mut fields) = (|(x, y): (u32, u32)| format!("{x},{y}"), Fields::default());
    let (name, ends) = (name.display(), format!("from {} to {}", text(args.from), text(args.to)));
    fields.say(match length {
        Some(length) => format!("{name}: a route {ends}, {length:.2} pixels long"),
        None => format!("{name}: no route {ends}; obstacles lie all the way between them"),
    });
    for &point in points {
        fields.say(text(point));
    }
    fields.set("found", route.is_some()).set("length", length);
    fields.set("points", Value::from_iter(points.iter().map(|&(x, y)| vec![x, y])));
    report::print(if global.json { fields.to_json() } else { fields.to_list() })
}
