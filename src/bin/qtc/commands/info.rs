//! `qtc info`.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::PathBuf;

use qtc::formats::Format;
use qtc::{Effort, Metadata, PageInfo, Pixel, PixelFormat, Rect, Result, StackInfo};
use serde_json::json;

use crate::annotations::{Annotations, add_annotation};
use crate::flags::{Global, MaskFlags};
use crate::input::Input;
use crate::pages::Extent;
use crate::palette;
use crate::report::{self, Fields, samples_json, samples_text};
use crate::several;

/// People are shown this many of the values, and programs all.
const MOST_SHOWN: usize = 24;

#[derive(clap::Args)]
pub struct Args {
    /// The .qt files, any other images, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    mask: MaskFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    several::report(&args.inputs, global, Fields::to_list, |input| {
        let describe = if input.is_stack(global) { describe_stack } else { describe_image };
        describe(input, &args.mask, global)
    })
}

fn describe_image(input: Input, mask: &MaskFlags, global: &Global) -> Result<Fields> {
    let (name, file_format, bytes) = (input.name.clone(), input.format, input.bytes);
    let is_one_of_many = input.has_pages;
    let (mut tree, effort) = input.into_tree(&mask.pixels, global)?;
    let statistics = tree.statistics(mask.foreground.as_ref())?;
    if statistics.area.is_some() {
        report::notes(palette::doubt(&mut tree, mask.foreground.as_ref()).map(|doubt| doubt.0).as_slice());
    }
    let (size, format) = (tree.info().size, tree.info().format);

    let mut fields = Fields::default();
    match is_one_of_many {
        true => fields.add_page(&name, file_format.extension(), size, bytes),
        false => fields.add_file(&name, file_format.extension(), size, bytes),
    }
    add_formats(&mut fields, Some(format), file_format, effort);
    fields.set("mixed_tiles", statistics.mixed_tiles);
    let leaves = if statistics.leaves == 1 { "leaf" } else { "leaves" };
    fields.say(format_args!("{} {leaves}, depth {}", statistics.leaves, statistics.depth));
    fields.set("leaves", statistics.leaves).set("depth", statistics.depth);
    add_area(&mut fields, statistics.area, size.area());
    fields.set("bbox", statistics.bounding_box.map(|rect| vec![rect.x, rect.y, rect.width, rect.height]));
    if let Some(rect) = statistics.bounding_box {
        fields.say(format_args!("bounding box {rect} (x,y,width,height)"));
    }
    add_metadata(&mut fields, name_metadata(&tree.info().metadata));
    add_annotation(&mut fields, &tree.info().metadata);
    add_areas(&mut fields, statistics.values, format, size.area());
    Ok(fields)
}

fn describe_stack(input: Input, mask: &MaskFlags, global: &Global) -> Result<Fields> {
    let (name, file_format, bytes) = (input.name.clone(), input.format, input.bytes);
    let extension = if input.is_folder() { "folder" } else { file_format.extension() };
    let (stack, effort) = input.into_stack(&mask.pixels, global)?;
    let mut stack = stack.reading_ahead();
    let (extent, shapes) = (Extent::of_stack(&mut stack)?, stack.shapes()?);
    let statistics = stack.statistics(mask.foreground.as_ref())?;
    let format = Some(shapes[0].2).filter(|&first| shapes.iter().all(|shape| shape.2 == first));
    let (mut names, mut present) = (Vec::new(), BTreeSet::new());
    let mut annotations = Annotations::new(global.json);
    for page in 0..stack.page_count() {
        let PageInfo { name, image, .. } = stack.page_info(page)?;
        names.extend(name.map(|name| (page, name)));
        present.extend(name_metadata(&image.metadata));
        annotations.add_page(&image.metadata);
    }
    present.extend((!stack.info().extras.is_empty()).then_some("extras"));

    let mut fields = Fields::default();
    fields.add_stack(&name, extension, extent, bytes);
    add_formats(&mut fields, format, file_format, effort);
    fields.set("mixed_tiles", statistics.mixed_tiles).set("leaves", ()).set("depth", ());
    add_grid(&mut fields, stack.info(), extent.pages);
    add_names(&mut fields, names, extent.pages);
    annotations.report(&mut fields);
    add_area(&mut fields, statistics.area, extent.pixels);
    let bounds = statistics.bounding_box.map(|(Rect { x, y, width, height }, z)| {
        vec![x.into(), y.into(), z.start as u64, width.into(), height.into(), z.len() as u64]
    });
    if let Some(bounds) = &bounds {
        fields.say(format_args!("bounding box {} (x,y,z,width,height,depth)", joined(bounds, ",")));
    }
    fields.set("bbox", bounds);
    add_metadata(&mut fields, Vec::from_iter(present));
    match format {
        Some(format) => add_areas(&mut fields, statistics.values, format, extent.pixels),
        None => _ = fields.set("values", ()),
    }
    Ok(fields)
}

/// A stack's pages may have no one pixel `format`.
fn add_formats(fields: &mut Fields, format: Option<PixelFormat>, file_format: Format, effort: Option<Effort>) {
    fields.say(format.map_or("several pixel formats".into(), |format| format!("{format} samples")));
    fields.set("bands", format.map(|format| format.bands())).set("alpha", format.map(|format| format.has_alpha()));
    fields.set("bits", format.map(|format| format.sample().bits()));
    fields.set("sample", format.map(|format| lower_case(format.sample().kind())));
    fields.set("colour", format.map(|format| lower_case(format.colour())));
    let effort = effort.map(lower_case);
    match &effort {
        Some(effort) => fields.say(format_args!("qt format, {effort} effort")),
        None => fields.say(format_args!("{file_format} format")),
    };
    fields.set("effort", effort);
}

fn add_grid(fields: &mut Fields, info: &StackInfo, pages: usize) {
    if !info.axes.is_empty() {
        fields.say(format_args!("pages along axes of {}, the slowest first", joined(&info.axes, " x ")));
    }
    fields.set("axes", if info.axes.is_empty() { json!([pages]) } else { json!(info.axes) });
    if let Some(spacing) = info.spacing() {
        let (steps, unit) = (joined(&spacing.map(|step| step as f32), " x "), info.own_unit());
        fields.say(format_args!("voxels of {steps} {}", unit.unwrap_or("units")));
    }
    fields.set("affine", json!(info.affine)).set("spacing", json!(info.spacing())).set("unit", info.own_unit());
}

/// `names` are those of the pages that have one.
fn add_names(fields: &mut Fields, names: Vec<(usize, String)>, pages: usize) {
    match names.as_slice() {
        [] => {
            fields.set("names", ());
            return;
        }
        [(_, only)] => fields.say(format_args!("a page named {only}")),
        [(_, first), .., (_, last)] => fields.say(format_args!("pages named {first} to {last} (--json lists all)")),
    };
    let mut all = vec![None; pages];
    names.into_iter().for_each(|(page, name)| all[page] = Some(name));
    fields.set("names", all);
}

fn add_area(fields: &mut Fields, area: Option<u64>, pixels: u64) {
    if let Some(area) = area {
        fields.say(format_args!("area {area} ({:.2}% set)", 100.0 * area as f64 / pixels as f64));
    }
    fields.set("area", area);
}

fn add_metadata(fields: &mut Fields, present: Vec<&str>) {
    if !present.is_empty() {
        fields.say(format_args!("metadata: {}", present.join(", ").replace('_', " ")));
    }
    fields.set("metadata", present);
}

fn joined(numbers: &[impl ToString], between: &str) -> String {
    Vec::from_iter(numbers.iter().map(ToString::to_string)).join(between)
}

fn add_areas(fields: &mut Fields, areas: Option<Vec<(Pixel, u64)>>, format: PixelFormat, pixels: u64) {
    let entry = |(value, area): &(Pixel, u64)| json!({"value": samples_json(format.samples(value)), "area": area});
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
        let (value, percent) = (samples_text(format.samples(value)), 100.0 * *area as f64 / pixels as f64);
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
