//! `qtc info`.

use std::cmp::Reverse;
use std::path::PathBuf;

use qtc::{ImageInfo, Metadata, Pixel, Result};
use serde_json::json;

use crate::flags::{Global, MaskFlags};
use crate::input::Input;
use crate::palette;
use crate::report::{self, Fields, samples_json, samples_text};

/// People are shown this many of the values, and programs all.
const MOST_SHOWN: usize = 24;

#[derive(clap::Args)]
pub struct Args {
    /// The .qt file, or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    mask: MaskFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input)?;
    let (name, file_format, bytes) = (input.name.clone(), input.format, input.bytes);
    let (mut tree, effort) = input.into_tree(&args.mask.pixels, global)?;
    let statistics = tree.statistics(args.mask.foreground.as_ref())?;
    if statistics.area.is_some() {
        report::notes(palette::doubt(&mut tree, args.mask.foreground.as_ref()).map(|doubt| doubt.0).as_slice());
    }
    let (size, format) = (tree.info().size, tree.info().format);

    let mut fields = Fields::default();
    fields.add_file(&name, file_format.extension(), size, bytes);
    fields.say(format_args!("{format} samples")).set("bands", format.bands()).set("alpha", format.has_alpha());
    fields.set("bits", format.sample().bits()).set("sample", lower_case(format.sample().kind()));
    fields.set("colour", lower_case(format.colour()));
    let effort = effort.map(lower_case);
    match &effort {
        Some(effort) => fields.say(format_args!("qt format, {effort} effort")),
        None => fields.say(format_args!("{file_format} format")),
    };
    fields.set("effort", effort).set("mixed_tiles", statistics.mixed_tiles);
    let leaves = if statistics.leaves == 1 { "leaf" } else { "leaves" };
    fields.say(format_args!("{} {leaves}, depth {}", statistics.leaves, statistics.depth));
    fields.set("leaves", statistics.leaves).set("depth", statistics.depth).set("area", statistics.area);
    if let Some(area) = statistics.area {
        fields.say(format_args!("area {area} ({:.2}% set)", 100.0 * area as f64 / size.area() as f64));
    }
    fields.set("bbox", statistics.bounding_box.map(|rect| vec![rect.x, rect.y, rect.width, rect.height]));
    if let Some(rect) = statistics.bounding_box {
        fields.say(format_args!("bounding box {rect} (x,y,width,height)"));
    }
    let present = name_metadata(&tree.info().metadata);
    if !present.is_empty() {
        fields.say(format_args!("metadata: {}", present.join(", ").replace('_', " ")));
    }
    fields.set("metadata", present);
    add_areas(&mut fields, statistics.values, tree.info());
    report::print(if global.json { fields.to_json() } else { fields.to_list() })
}

fn add_areas(fields: &mut Fields, areas: Option<Vec<(Pixel, u64)>>, info: &ImageInfo) {
    let entry = |(value, area): &(Pixel, u64)| json!({"value": samples_json(info.format.samples(value)), "area": area});
    fields.set("values", areas.as_ref().map(|areas| Vec::from_iter(areas.iter().map(entry))));
    let Some(mut areas) = areas else {
        fields.say("too many values to list");
        return;
    };
    match areas.len() {
        1 => fields.say("1 value, and its area:"),
        count @ ..=MOST_SHOWN => fields.say(format_args!("{count} values, and their areas:")),
        count => {
            areas.sort_by_key(|&(_, area)| Reverse(area));
            fields.say(format_args!("{count} values, and the {MOST_SHOWN} largest areas (--json lists all):"))
        }
    };
    for (value, area) in areas.iter().take(MOST_SHOWN) {
        let (value, percent) =
            (samples_text(info.format.samples(value)), 100.0 * *area as f64 / info.size.area() as f64);
        fields.say(format_args!("{value:>15} {area:>14} {percent:>7.2}%"));
    }
}

fn lower_case(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

fn name_metadata(metadata: &Metadata) -> Vec<&'static str> {
    let fields = [
        ("palette", !metadata.palette.is_empty()),
        ("transparent", metadata.transparent.is_some()),
        ("max_value", metadata.max_value.is_some()),
        ("nodata", metadata.nodata.is_some()),
        ("gamma", metadata.gamma.is_some()),
        ("icc_profile", metadata.icc_profile.is_some()),
        ("orientation", metadata.orientation.is_some()),
        ("resolution", metadata.resolution.is_some()),
        ("georeferencing", metadata.georeferencing.is_some()),
        ("extras", !metadata.extras.is_empty()),
    ];
    fields.into_iter().filter_map(|(name, is_present)| is_present.then_some(name)).collect()
}
