//! What the first page's description says of all the pages, in the words of ImageJ, OME or tifffile.

use serde_json::{Map, Value};

use crate::raster::records::Unit;
use crate::raster::records::xml::Element;
use crate::raster::{ImageInfo, PixelFormat, Resolution, ResolutionUnit, SampleKind, StackInfo};

const IMAGEJ: &str = "ImageJ=";

/// What a description of the whole file says.
#[derive(Default)]
pub struct Described {
    /// Each axis that the pages run along, the slowest first: its letter, which is Z for the depth, and its length.
    pub axes: Vec<(char, u64)>,
    /// The step along the columns, the rows and the depth, and the place of the first voxel.
    pub grid: Option<([f64; 3], [f64; 3])>,
    pub unit: Option<Unit>,
}

/// `None` if the description is only the `first` page's own.
pub fn read(text: &str, first: &ImageInfo, pages: usize) -> Option<Described> {
    let mut described = match text {
        _ if text.starts_with(IMAGEJ) => imagej(text, first),
        _ if is_ome(text) => ome(text, first).unwrap_or_default(),
        _ => tifffile(text, first, pages)?,
    };
    described.axes.retain(|&(_, length)| length != 1);
    if described.axes.iter().try_fold(1u64, |count, axis| count.checked_mul(axis.1)) != Some(pages as u64) {
        described.axes.clear();
    }
    Some(described)
}

fn is_ome(text: &str) -> bool {
    text.trim_end().ends_with("OME>")
}

fn imagej(text: &str, first: &ImageInfo) -> Described {
    let value = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('=')).map(str::trim);
    let number = |key: &str| value(key)?.parse::<f64>().ok();
    let counts = [('T', "frames"), ('Z', "slices"), ('C', "channels")];
    let axes = counts.into_iter().filter_map(|(letter, key)| Some((letter, value(key)?.parse().ok()?))).collect();
    let unit = value("unit").and_then(Unit::named);
    // An axis may have a unit of its own.
    let factor = |key: &str| {
        value(key).and_then(Unit::named).zip(unit).map_or(1.0, |(own, unit)| own.millimetres / unit.millimetres)
    };
    let step =
        |[pixels, units]: [u32; 2]| if pixels == 0 || units == 0 { 1.0 } else { f64::from(units) / f64::from(pixels) };
    let [across, down] =
        first.metadata.resolution.map_or([1.0; 2], |resolution| [resolution.x, resolution.y].map(step));
    let steps = [
        across,
        down * factor("yunit"),
        number("spacing").filter(|step| *step != 0.0).map_or(1.0, f64::abs) * factor("zunit"),
    ];
    // The origin is given as a place in the image.
    let origin = [0, 1, 2].map(|axis| -number(["xorigin", "yorigin", "zorigin"][axis]).unwrap_or(0.0) * steps[axis]);
    Described { axes, grid: (unit.is_some() || steps != [1.0; 3]).then_some((steps, origin)), unit }
}

/// `None` unless the file has one image, with its planes in the usual order.
fn ome(text: &str, first: &ImageInfo) -> Option<Described> {
    fn children<'a>(parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
        parent.children.iter().filter(move |child| child.name.rsplit(':').next() == Some(name))
    }
    let root = Element::parse(text)?;
    let image = children(&root, "Image").next().filter(|_| children(&root, "Image").count() == 1)?;
    let pixels = children(image, "Pixels").next()?;
    let whole = |element: &Element, name: &str| element.attribute(name)?.parse::<u64>().ok();
    let axis = |letter: char| {
        let length = whole(pixels, &format!("Size{letter}"))?;
        Some((letter, if letter == 'C' { (length / first.format.bands() as u64).max(1) } else { length }))
    };
    let axes =
        pixels.attribute("DimensionOrder")?.strip_prefix("XY")?.chars().rev().map(axis).collect::<Option<Vec<_>>>()?;
    for planes in children(pixels, "TiffData") {
        let first_on = |letter: char| whole(planes, &format!("First{letter}")).unwrap_or(0);
        let place = axes
            .iter()
            .fold(0u64, |place, &(letter, length)| place.saturating_mul(length).saturating_add(first_on(letter)));
        (place == whole(planes, "IFD").unwrap_or(0)).then_some(())?;
    }
    let unit_of = |letter: char| {
        let symbol = pixels.attribute(&format!("PhysicalSize{letter}Unit")).unwrap_or("um");
        Unit::named(&quick_xml::escape::unescape(symbol).ok()?)
    };
    let unit = unit_of('X');
    let steps = ['X', 'Y', 'Z'].map(|letter| {
        let step: f64 = pixels.attribute(&format!("PhysicalSize{letter}"))?.parse().ok()?;
        Some(step * unit_of(letter).zip(unit).map_or(1.0, |(own, unit)| own.millimetres / unit.millimetres))
    });
    let grid = steps.iter().any(Option::is_some).then(|| (steps.map(|step| step.unwrap_or(1.0)), [0.0; 3]));
    Some(Described { axes, grid, unit })
}

fn tifffile(text: &str, first: &ImageInfo, pages: usize) -> Option<Described> {
    let keys: Map<String, Value> = serde_json::from_str(text).ok()?;
    let shape = keys.get("shape")?.as_array()?.iter().map(Value::as_u64).collect::<Option<Vec<_>>>()?;
    let product = |sides: &[u64]| sides.iter().try_fold(1u64, |product, &side| product.checked_mul(side));
    let page_samples = first.size.area().checked_mul(first.format.bands() as u64);
    let count = (0..shape.len())
        .find(|&count| product(&shape[..count]) == Some(pages as u64) && product(&shape[count..]) == page_samples)?;
    let letters = keys.get("axes").and_then(Value::as_str).unwrap_or_default().chars().chain(std::iter::repeat('Q'));
    Some(Described { axes: letters.zip(shape[..count].iter().copied()).collect(), ..Described::default() })
}

/// The description in which tifffile gives an array's shape.
pub fn of_shape(sides: &[u64], page: &ImageInfo) -> String {
    let bands = Some(page.format.bands() as u64).filter(|&bands| bands > 1);
    let shape = sides.iter().copied().chain([page.size.height.into(), page.size.width.into()]).chain(bands);
    format!("{{\"shape\": {:?}}}", Vec::from_iter(shape))
}

/// ImageJ's description of a stack that has an affine and no axis but time and depth, the resolution that goes with it,
/// and whether they say all that the affine does.
pub fn of_grid(stack: &StackInfo, sides: &[u64]) -> Option<(String, Resolution, bool)> {
    let (affine, steps) = (stack.affine_in_own_units()?, stack.spacing()?);
    let mut text = match *sides {
        [slices] => format!("{IMAGEJ}1.11a\nimages={slices}\nslices={slices}\n"),
        [frames, slices] => {
            format!("{IMAGEJ}1.11a\nimages={}\nslices={slices}\nframes={frames}\nhyperstack=true\n", frames * slices)
        }
        _ => return None,
    };
    // ImageJ takes a stack with no unit for one that was never measured.
    let unit = stack.own_unit().map_or("unit", |unit| {
        if unit == "um" {
            "micron"
        } else if unit.is_ascii() {
            unit
        } else {
            "\\u00C5"
        }
    });
    text += &format!("unit={unit}\nspacing={}\n", steps[2]);
    let is_upright = (0..3).all(|row| {
        (0..3).all(|column| if row == column { affine[row][row] > 0.0 } else { affine[row][column] == 0.0 })
    });
    for (axis, letter) in "xyz".char_indices().filter(|&(axis, _)| is_upright && affine[axis][3] != 0.0) {
        text += &format!("{letter}origin={}\n", -affine[axis][3] / steps[axis]);
    }
    let resolution =
        Resolution { x: fraction(1.0 / steps[0])?, y: fraction(1.0 / steps[1])?, unit: ResolutionUnit::Unknown };
    Some((text, resolution, is_upright))
}

/// The last of a number's continued fractions whose parts fit a TIFF's.
fn fraction(number: f64) -> Option<[u32; 2]> {
    let (mut before, mut last, mut rest) = ([0.0, 1.0], [1.0, 0.0], number);
    loop {
        let next = [0, 1].map(|part| rest.floor() * last[part] + before[part]);
        if !next.iter().all(|part| (0.0..=f64::from(u32::MAX)).contains(part)) {
            return Some(last.map(|part| part as u32)).filter(|parts| !parts.contains(&0));
        }
        (before, last, rest) = (last, next, 1.0 / rest.fract());
    }
}

/// A description of the same grid, for a file with a directory for each page. With `derived` pixels of that format, it
/// says nothing of the old ones, which had `old_bands`. `None` if it cannot be made to fit.
pub fn refit(text: &[u8], derived: Option<PixelFormat>, old_bands: usize) -> Option<Vec<u8>> {
    if text.starts_with(IMAGEJ.as_bytes()) {
        // The range to display, and the function that calibrates the values.
        let is_of_values = |line: &&[u8]| match line.split(|&byte| byte == b'=').next() {
            Some(b"min" | b"max" | b"cf" | b"vunit" | b"zeroclip" | [b'c', b'0'..=b'9']) => derived.is_some(),
            _ => false,
        };
        return Some(
            Vec::from_iter(text.split_inclusive(|&byte| byte == b'\n').filter(|line| !is_of_values(line))).concat(),
        );
    } else if derived.is_some_and(|format| format.bands() != old_bands) {
        return None;
    }
    match (str::from_utf8(text), derived) {
        (Ok(text), Some(format)) if is_ome(text) => retype_ome(text, format).map(Into::into),
        _ => match serde_json::from_slice::<Map<String, Value>>(text) {
            Ok(mut keys) if keys.contains_key("truncated") => {
                keys.remove("truncated").map(|_| Value::from(keys).to_string().into())
            }
            _ => Some(text.into()),
        },
    }
}

fn retype_ome(text: &str, format: PixelFormat) -> Option<String> {
    let bits = 8 * format.sample().bytes();
    let name = match format.sample().kind() {
        _ if format.sample().bits() == 1 => "bit".into(),
        SampleKind::Float => if bits == 32 { "float" } else { "double" }.into(),
        _ if bits == 64 => return None,
        SampleKind::Signed => format!("int{bits}"),
        SampleKind::Unsigned => format!("uint{bits}"),
    };
    let mut retyped = String::new();
    for tag in text.split_inclusive('>') {
        let mut tag = tag.to_owned();
        for (key, value) in [(" Type=\"", name.clone()), (" SignificantBits=\"", format.sample().bits().to_string())] {
            if let Some(start) = tag.find(key).filter(|_| tag.contains("DimensionOrder=")).map(|at| at + key.len()) {
                tag.replace_range(start..start + tag[start..].find('"')?, &value);
            }
        }
        retyped += &tag;
    }
    retyped.contains(&format!(" Type=\"{name}\"")).then_some(retyped)
}
