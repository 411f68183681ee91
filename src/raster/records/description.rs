//! The TIFF descriptions in which ImageJ, OME and tifffile state an array's shape.

use serde_json::{Map, Value};

use super::DESCRIPTION;
use super::follow::{Change, Fate};
use crate::raster::Extra;

const IMAGEJ: &[u8] = b"ImageJ=";
/// ImageJ's keys that count pages.
const STACK_KEYS: [&str; 7] = ["images", "channels", "slices", "frames", "hyperstack", "mode", "loop"];
/// The keys in which tifffile states the shape.
const SHAPE_KEYS: [&str; 3] = ["shape", "axes", "truncated"];

pub(super) fn names_a_unit(extra: &Extra) -> bool {
    extra.name == DESCRIPTION && extra.data.starts_with(IMAGEJ) && extra.data.windows(6).any(|key| key == b"\nunit=")
}

pub(super) fn follow(description: &[u8], change: Change) -> Fate {
    if matches!(change, Change::Values) {
        Fate::Kept
    } else if description.starts_with(IMAGEJ) {
        follow_imagej(&String::from_utf8_lossy(description), change)
    } else if description.starts_with(b"shape=") {
        Fate::Void
    } else if let Ok(mut keys) = serde_json::from_slice::<Map<String, Value>>(description)
        && keys.contains_key("shape")
    {
        keys.retain(|key, _| !SHAPE_KEYS.contains(&key.as_str()));
        if keys.is_empty() { Fate::Void } else { Fate::Rewritten(Value::Object(keys).to_string().into_bytes()) }
    } else if description.trim_ascii_end().ends_with(b"OME>") || description.starts_with(b"Aperio ") {
        // These describe every page and level of the file, with their sizes.
        Fate::Lost
    } else {
        Fate::Kept
    }
}

fn follow_imagej(description: &str, change: Change) -> Fate {
    let follow_line = |line: &str| {
        let (key, value) = line.split_once('=').unwrap_or((line, ""));
        match (change, key) {
            (Change::Frame { area, level }, "xorigin" | "yorigin") => {
                let start = if key == "xorigin" { area.x } else { area.y };
                Some(format!("{key}={}\n", value.parse::<f64>().ok()? / f64::from(1u32 << level) - f64::from(start)))
            }
            (Change::Page, _) if STACK_KEYS.contains(&key) => None,
            _ => Some(format!("{line}\n")),
        }
    };
    Fate::Rewritten(description.lines().filter_map(follow_line).collect::<String>().into_bytes())
}
