//! What there is to say of one pixel.

use std::io::{Read, Seek};

use serde_json::{Value, json};

use super::layers::Layers;
use super::plan::{LOST, Plan};
use super::subject::Subject;
use crate::container::index::{Entry, Index};
use crate::error::{Error, Result};
use crate::geometry::{Block, Rect};
use crate::raster::{Look, Pixel};

pub(super) fn probe<R: Read + Seek>(
    layers: &mut Layers<R>,
    subject: Subject,
    index: &Index,
    [x, y]: [u32; 2],
) -> Result<Value> {
    let plan = layers.plan(subject)?;
    let size = plan.info.size;
    if !Rect::from(size).contains(x, y) {
        return Err(Error::invalid(format!("the image has no pixel at {x},{y}")));
    } else if plan.missing.iter().any(|part| part.contains(x, y)) {
        return Ok(json!({ "damage": LOST }));
    }
    let around =
        |x: u32, y: u32, side_log2: u32| Block::at(x >> side_log2 << side_log2, y >> side_log2 << side_log2, side_log2);
    let (side_log2, value) = match index.leaf_at(x, y) {
        (block, Entry::Uniform(value)) => (block.side_log2(), index.values[value as usize].clone()),
        (block, Entry::Mixed(_)) => {
            let pixels = match layers.fetch(subject, &[block])?.remove(0) {
                Ok(tile) => tile.stored.to_tile().to_pixels(plan.extent(block), plan.info.format),
                Err(cause) => return Ok(json!({ "damage": *cause })),
            };
            let uniform = (0..=block.side_log2()).map_while(|side_log2| {
                Some((side_log2, pixels.uniform_value(around(x - block.x(), y - block.y(), side_log2))?))
            });
            let (side_log2, value) = uniform.last().ok_or_else(|| Error::damaged("a tile is too small"))?;
            (side_log2, Pixel::from_bytes(value))
        }
    };
    let leaf = around(x, y, side_log2.min(size.root().side_log2()));
    let mut facts = describe(&plan, &value);
    // A code can have more digits than a JavaScript number.
    facts["leaf"] = json!({ "x": leaf.x(), "y": leaf.y(), "side": leaf.side(), "morton": leaf.morton().to_string() });
    facts["map"] = place_on_map(&plan, [x, y].map(f64::from));
    Ok(facts)
}

/// A value's samples and its name.
pub(super) fn describe(plan: &Plan, value: &Pixel) -> Value {
    let samples = Vec::from_iter(plan.info.format.samples(value));
    json!({
        "value": Vec::from_iter(samples.iter().map(ToString::to_string)).join(", "),
        "name": if let [sample] = samples[..] { plan.names.of_value(sample) } else { None },
        "isNodata": Look::new(&plan.info).is_blank(value.as_bytes()),
    })
}

/// Of the pixel's centre. `step` is about the size of a pixel, which says how many digits matter.
fn place_on_map(plan: &Plan, [x, y]: [f64; 2]) -> Value {
    let ground = plan.info.metadata.georeferencing.as_ref();
    if let Some((ground, transform)) = ground.and_then(|ground| Some((ground, ground.transform()?))) {
        let [centre, next] = [x + 0.5, x + 1.5].map(|x| transform.to_map([x, y + 0.5]));
        let step = (next[0] - centre[0]).hypot(next[1] - centre[1]);
        return json!({ "at": centre, "step": step, "system": ground.epsg().and(ground.system_name()) });
    }
    plan.to_space.map_or(Value::Null, |rows| {
        let step = rows.iter().map(|row| row[0] * row[0]).sum::<f64>().sqrt();
        json!({ "at": rows.map(|[per_x, per_y, origin]| per_x * x + per_y * y + origin), "step": step, "system": null })
    })
}
