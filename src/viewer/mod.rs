//! What `qtc view` shows of one file or two: patches of colour and of the tree, a pixel's facts, and totals.
//!
//! No answer takes time in proportion to the image. Work that does is kept, and goes on when it is asked for again.
//! This is the command's own, and not a stable interface.

mod colours;
mod drawing;
mod file;
mod layers;
mod names;
mod plan;
mod probe;
mod recent;
mod style;
mod subject;
mod summary;

use std::io::{Read, Seek};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

pub use colours::Colouring;
use colours::Painter;
use drawing::Drawing;
pub use drawing::{PATCH_LOG2, Patch, Place};
pub use file::File;
use layers::Layers;
use plan::Plan;
use recent::Recent;
use style::{Style, Styles};
pub use subject::{Layer, Merge, Subject};
use summary::Summary;

use crate::container::index::Index;
use crate::error::Result;
use crate::mask::Foreground;
use crate::note::Note;
use crate::raster::Pixel;

/// How long one answer works before it gives what it has.
const TURN: Duration = Duration::from_millis(50);
/// More unfinished patches than a large screen has.
const MOST_DRAWINGS: usize = 256;
const MOST_SUMMARIES: usize = 8;

/// How a subject is to look.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Scene {
    /// Which pixels.
    pub subject: Subject,
    /// The layer's own choice, if none is given.
    pub colouring: Option<Colouring>,
    /// The one value to show, as the bytes of a pixel.
    pub alone: Option<Vec<u8>>,
}

/// One file, or two that line up.
pub struct Viewer<R> {
    layers: Layers<R>,
    styles: Styles,
    drawings: Recent<(Scene, Place), Drawing>,
    summaries: Recent<Subject, Summary>,
    first_page: usize,
}

impl<R> std::fmt::Debug for Viewer<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Viewer").finish_non_exhaustive()
    }
}

impl<R: Read + Seek> Viewer<R> {
    /// Also gives what was assumed in lining two files up and in reading them as masks.
    pub fn new(
        mut first: File<R>,
        second: Option<File<R>>,
        foreground: Option<Foreground>,
    ) -> Result<(Self, Vec<Note>)> {
        let first_page = first.most_detailed_page();
        let (mut layers, mut notes) = Layers::new(first, second, foreground)?;
        layers.turn_to(first_page)?;
        notes.extend(layers.mask_notes());
        let (drawings, summaries) = (Recent::new(MOST_DRAWINGS), Recent::new(MOST_SUMMARIES));
        Ok((Self { layers, styles: Styles::default(), drawings, summaries, first_page }, notes))
    }

    /// How many pages the first file has.
    pub fn page_count(&self) -> usize {
        self.layers.page_count()
    }

    /// A page and its layers, from the lowest. Without a number, the page with the most detail.
    pub fn about(&mut self, page: Option<usize>) -> Result<Value> {
        let page = page.unwrap_or(self.first_page);
        self.layers.turn_to(page)?;
        let mut layers = Vec::new();
        for layer in self.layers.upwards() {
            let (plan, style) = self.styled(Subject { page, layer, merge: None })?;
            let mut about = style.to_json();
            about["id"] = layer.word().into();
            about["format"] = plan.info.format.to_string().into();
            about["isMask"] = plan.clear.is_some().into();
            about["nodata"] = plan.info.metadata.nodata.clone().into();
            about["pageName"] = plan.page_name.clone().into();
            layers.push(about);
        }
        let size = self.layers.plan(Subject { page, layer: Layer::First, merge: None })?.info.size;
        Ok(json!({
            "page": page, "width": size.width, "height": size.height,
            "patchSide": 1 << PATCH_LOG2, "topLevel": Place::top_level(size), "layers": layers,
        }))
    }

    /// Red, green, blue and alpha of each cell. Ask again until no tiles are left.
    pub fn colours(&mut self, scene: &Scene, place: Place) -> Result<Patch> {
        let (plan, style) = self.styled(scene.subject)?;
        let painter = self.painter(scene, &plan, &style);
        let key = (scene.clone(), place);
        let (mut drawing, is_new) = match self.drawings.take(&key) {
            Some(drawing) => (drawing, false),
            None => (Drawing::new(&plan, place, &painter)?, true),
        };
        // The index alone gives a draft, which fills the screen before any one patch is worked on at length.
        if !is_new || drawing.is_short() {
            drawing.advance(&mut self.layers, scene.subject, &painter, Instant::now() + TURN)?;
        }
        let patch = drawing.to_patch(painter.mean(&plan.likely_values));
        if patch.tiles_left > 0 {
            self.drawings.put(key, drawing, 1);
        }
        Ok(patch)
    }

    /// For each cell, the base 2 logarithm of the side of its leaf, or 255 if it has more leaves than one.
    pub fn tree(&mut self, subject: Subject, place: Place) -> Result<Patch> {
        let plan = self.layers.plan(subject)?;
        let index = settled_index(&mut self.summaries, subject).unwrap_or(&plan.index);
        drawing::tree::draw(&mut self.layers, subject, index, place)
    }

    /// A pixel's value, its leaf and its place on the map.
    pub fn pixel(&mut self, subject: Subject, x: u32, y: u32) -> Result<Value> {
        let plan = self.layers.plan(subject)?;
        let index = settled_index(&mut self.summaries, subject).unwrap_or(&plan.index);
        probe::probe(&mut self.layers, subject, index, [x, y])
    }

    /// The legend and the count of leaves, and what a merge loses and saves. Ask again until it is done.
    pub fn summary(&mut self, scene: &Scene) -> Result<Value> {
        let (plan, style) = self.styled(scene.subject)?;
        let mut summary = match self.summaries.take(&scene.subject) {
            Some(summary) => summary,
            None => Summary::new(&plan, scene.subject)?,
        };
        summary.advance(&mut self.layers, scene.subject, Instant::now() + TURN)?;
        let answer = summary.to_json(&plan, &self.painter(&Scene { alone: None, ..scene.clone() }, &plan, &style));
        self.summaries.put(scene.subject, summary, 1);
        Ok(answer)
    }

    fn styled(&mut self, subject: Subject) -> Result<(std::sync::Arc<Plan>, Style)> {
        let plan = self.layers.plan(subject)?;
        Ok((plan, self.styles.of(&mut self.layers, Subject { merge: None, ..subject })?))
    }

    /// A layer that lies over another lets it show through its background.
    fn painter<'a>(&self, scene: &Scene, plan: &'a Plan, style: &Style) -> Painter<'a> {
        let is_overlay = self.layers.upwards().get(1) == Some(&scene.subject.layer);
        let background = plan.clear.clone().or(style.has_ids.then(|| plan.info.format.zero())).filter(|_| is_overlay);
        let usual = if is_overlay && plan.clear.is_some() { Colouring::Tint } else { style.colouring };
        let alone = scene.alone.as_deref().map(Pixel::from_bytes);
        Painter::new(&plan.info, scene.colouring.unwrap_or(usual), alone, background)
    }
}

/// Merged tiles can join into leaves larger than a tile, which only a pass over all of them finds.
fn settled_index(summaries: &mut Recent<Subject, Summary>, subject: Subject) -> Option<&Index> {
    summaries.get(&subject)?.settled_index()
}
