//! Totals over a whole layer, gathered a little at a time: areas, leaves, and the error and bytes of a merge.

use std::io::{self, Read, Seek};
use std::sync::Arc;
use std::time::Instant;

use serde_json::{Value, json};

use super::colours::{Painter, to_rgba};
use super::layers::{Batches, Fetched, Layers};
use super::plan::{LOST, Plan};
use super::probe::describe;
use super::subject::{Layer, Subject};
use crate::coding::{Coded, Effort, Stored};
use crate::container::census::Census;
use crate::container::index::{Entry, Index};
use crate::container::writer::FileWriter;
use crate::error::Result;
use crate::geometry::Block;
use crate::ops::Areas;
use crate::raster::Pixel;
use crate::raster::records::Change;
use crate::raster::tile::{TILE_LOG2, Tile};
use crate::threads::on_all_cores;
use crate::tree::{Errors, LeafCount};

pub(super) struct Summary {
    /// The layer's, with each tile that turns out uniform entered so.
    index: Index,
    /// The mixed tiles' positions in the index, in the order that a file has them.
    mixed: Vec<usize>,
    done: usize,
    leaves: u64,
    areas: Areas,
    damage: Option<Arc<str>>,
    trial: Option<Trial>,
    totals: Option<Totals>,
}

/// A file that is written nowhere.
struct Trial {
    writer: FileWriter,
    /// In raster order.
    tiles_written: u64,
    census: Census,
    errors: Errors,
}

struct Totals {
    areas: Option<Vec<(Pixel, u64)>>,
    written: Option<(u64, Errors)>,
}

impl Summary {
    pub fn new(plan: &Plan, subject: Subject) -> Result<Self> {
        let (index, mut areas) = (plan.index.clone(), Areas::new());
        let mut mixed =
            Vec::from_iter((0..index.leaves.len()).filter(|&leaf| matches!(index.leaves[leaf].1, Entry::Mixed(_))));
        mixed.sort_unstable_by_key(|&leaf| (index.leaves[leaf].0.y(), index.leaves[leaf].0.x()));
        index.uniform_blocks().for_each(|(block, value)| areas.count(value.as_bytes(), plan.extent(block).area()));
        let damage = (!plan.missing.is_empty()).then(|| LOST.into());
        let merge = subject.merge.filter(|_| subject.layer == Layer::First && damage.is_none() && can_encode(plan));
        let trial = merge.map(|merge| Trial::new(plan, merge.merger(&plan.info)?.is_some())).transpose()?;
        Ok(Self { index, mixed, done: 0, leaves: 0, areas, damage, trial, totals: None })
    }

    pub fn settled_index(&self) -> Option<&Index> {
        self.totals.as_ref().map(|_| &self.index)
    }

    pub fn advance<R: Read + Seek>(
        &mut self,
        layers: &mut Layers<R>,
        subject: Subject,
        deadline: Instant,
    ) -> Result<()> {
        let plan = layers.plan(subject)?;
        for count in Batches::until(deadline) {
            let positions = Vec::from_iter(self.mixed[self.done..].iter().copied().take(count));
            if positions.is_empty() {
                return self.finish(&plan);
            }
            let blocks = Vec::from_iter(positions.iter().map(|&position| self.index.leaves[position].0));
            let tiles = Vec::from_iter(blocks.iter().copied().zip(layers.fetch(subject, &blocks)?));
            let measured = on_all_cores(tiles, |(block, fetched): (Block, Fetched)| {
                let decoded = fetched?;
                let (tile, areas) = (decoded.stored.to_tile(), Areas::of_tile(&decoded.stored, plan.extent(block)));
                let only_value = if let Tile::Uniform(value) = &*tile { Some(value.clone()) } else { None };
                let (leaves, census) = (LeafCount::of_tile(&tile, block).leaves, Census::of_tile(&tile, &plan.info));
                Ok::<_, Arc<str>>((areas, only_value, leaves, census, decoded.written.clone()))
            });
            for ((position, block), measured) in positions.into_iter().zip(blocks).zip(measured) {
                self.done += 1;
                let (areas, only_value, leaves, census, written) = match measured {
                    Ok(measured) => measured,
                    Err(cause) => {
                        (self.damage, self.trial) = (Some(cause), None);
                        continue;
                    }
                };
                self.areas.absorb(areas);
                match only_value {
                    Some(value) => self.index.leaves[position].1 = Entry::Uniform(self.index.position_of(value)),
                    None => self.leaves += leaves,
                }
                if let Some((trial, (coded, errors))) = self.trial.as_mut().zip(written) {
                    trial.census.absorb(census, &plan.info);
                    trial.errors.add(errors);
                    trial.write(&plan, block, coded)?;
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, plan: &Plan) -> Result<()> {
        if self.totals.is_none() {
            self.index.settle(plan.info.size);
            self.leaves += self.index.uniform_blocks().count() as u64;
            let areas = std::mem::replace(&mut self.areas, Areas::new()).into_list(plan.info.format);
            self.totals =
                Some(Totals { areas, written: self.trial.take().map(|trial| trial.finish(plan)).transpose()? });
        }
        Ok(())
    }

    pub fn to_json(&self, plan: &Plan, painter: &Painter<'_>) -> Value {
        let Some(Totals { areas, written }) = &self.totals else {
            return json!({ "isDone": false, "progress": self.done as f64 / self.mixed.len().max(1) as f64 });
        };
        let entry = |(value, area): &(Pixel, u64)| {
            let mut entry = describe(plan, value);
            entry["key"] = value.as_bytes().iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
            entry["area"] = (*area).into();
            entry["colour"] = to_rgba(painter.paint(value.as_bytes()).map(f32::from), 1.0).into();
            entry
        };
        let legend = areas.as_ref().map(|areas| Vec::from_iter(areas.iter().filter(|(_, area)| *area > 0).map(entry)));
        let written = written.map(|(bytes, errors)| {
            let loss = errors.loss(&plan.info);
            json!({ "bytes": bytes, "maxError": loss.max_error, "psnr": loss.psnr })
        });
        json!({ "isDone": true, "leaves": self.leaves, "legend": legend, "written": written,
                   "damage": self.damage.as_deref(), "isOverLimit": !can_encode(plan),
        })
    }
}

/// An encoder visits every tile, so it is held to the limit on pixels.
fn can_encode(plan: &Plan) -> bool {
    plan.limits.check_pixels(plan.info.size).is_ok()
}

impl Trial {
    fn new(plan: &Plan, is_lossy: bool) -> Result<Self> {
        let mut info = plan.info.clone();
        if is_lossy {
            info.metadata.follow(Change::Values);
        }
        let (mut census, mut errors) = (Census::new(info.format), Errors::default());
        for (block, value) in plan.index.uniform_blocks() {
            let tile = Tile::Uniform(value.clone());
            errors.survey(&tile, plan.extent(block), &info);
            census.absorb(Census::of_stored(&Stored::Dense(tile), &info), &info);
        }
        Ok(Self { writer: FileWriter::new(&info, Effort::default())?, tiles_written: 0, census, errors })
    }

    fn write(&mut self, plan: &Plan, block: Block, coded: Coded) -> Result<()> {
        let across = u64::from(plan.info.size.in_blocks(TILE_LOG2).width);
        self.write_uniform_tiles(plan, u64::from(block.y() >> TILE_LOG2) * across + u64::from(block.x() >> TILE_LOG2))?;
        self.tiles_written += 1;
        self.writer.push(block, coded, &mut io::sink())
    }

    fn write_uniform_tiles(&mut self, plan: &Plan, end: u64) -> Result<()> {
        let across = u64::from(plan.info.size.in_blocks(TILE_LOG2).width);
        for position in std::mem::replace(&mut self.tiles_written, end)..end {
            let [x, y] = [position % across, position / across].map(|tile| (tile as u32) << TILE_LOG2);
            let block = Block::at(x, y, TILE_LOG2);
            if let Some(value) = plan.index.uniform_value(block) {
                self.writer.push(block, Coded::Uniform(value.clone()), &mut io::sink())?;
            }
        }
        Ok(())
    }

    fn finish(mut self, plan: &Plan) -> Result<(u64, Errors)> {
        self.write_uniform_tiles(plan, plan.info.size.in_blocks(TILE_LOG2).area())?;
        Ok((self.writer.finish(&self.census, &mut io::sink())?, self.errors))
    }
}
