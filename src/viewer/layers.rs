//! The images that can be drawn of a page, and their tiles: each file's, and where two masks agree and differ.

use std::io::{Read, Seek};
use std::sync::Arc;
use std::time::Instant;

use super::file::File;
use super::plan::Plan;
use super::recent::Recent;
use super::subject::{Layer, Merge, Subject};
use crate::coding::{self, Coded, Effort, Stored};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::mask::{Foreground, Polarity};
use crate::note::Note;
use crate::raster::runs::Labels;
use crate::threads::{on_all_cores, thread_count, tiles_per_batch};
use crate::tree::Errors;

const MOST_TILE_BYTES: usize = 256 << 20;

pub(super) struct Decoded {
    pub stored: Stored,
    /// What the encoder makes of the tile, if a merge is asked for.
    pub written: Option<(Coded, Errors)>,
}

/// A tile, or why it cannot be read.
pub(super) type Fetched = std::result::Result<Arc<Decoded>, Arc<str>>;

pub(super) struct Layers<R> {
    files: Vec<File<R>>,
    partners: Option<Vec<usize>>,
    foreground: Option<Foreground>,
    page: Option<usize>,
    /// These two follow the order of [`Layer`].
    plans: Vec<Arc<Plan>>,
    polarities: Vec<Option<Polarity>>,
    tiles: Recent<(Subject, Block), Fetched>,
}

impl<R: Read + Seek> Layers<R> {
    pub fn new(
        mut first: File<R>,
        mut second: Option<File<R>>,
        foreground: Option<Foreground>,
    ) -> Result<(Self, Vec<Note>)> {
        let (partners, notes) = second.as_mut().map(|second| first.partners(second)).transpose()?.unwrap_or_default();
        let files = [first].into_iter().chain(second).collect();
        let (plans, polarities, tiles) = (Vec::new(), Vec::new(), Recent::new(MOST_TILE_BYTES));
        Ok((Self { files, partners, foreground, page: None, plans, polarities, tiles }, notes))
    }

    pub fn page_count(&self) -> usize {
        self.files[0].page_count()
    }

    fn own_number(&self, file: usize, page: usize) -> usize {
        if file == 0 { page } else { self.partners.as_ref().map_or(0, |partners| partners[page]) }
    }

    pub fn turn_to(&mut self, page: usize) -> Result<()> {
        if self.page == Some(page) {
            return Ok(());
        } else if page >= self.page_count() {
            return Err(Error::invalid(format!("there is no page {page}; the last is {}", self.page_count() - 1)));
        }
        (self.page, self.plans, self.polarities) = (None, Vec::new(), Vec::new());
        self.check_alignment(page)?;
        for file in 0..self.files.len() {
            let (number, is_paired) = (self.own_number(file, page), self.files.len() == 2);
            let polarity = is_paired.then(|| self.files[file].polarity(number, self.foreground.as_ref()));
            let polarity = polarity.transpose()?.flatten();
            self.plans.push(Arc::new(Plan::of_page(&mut self.files[file], number, polarity.as_ref())?));
            self.polarities.push(polarity);
        }
        if let [Some(first), Some(second)] = &self.polarities[..] {
            self.plans.push(Arc::new(Plan::of_masks([(&self.plans[0], first), (&self.plans[1], second)])?));
        }
        self.page = Some(page);
        Ok(())
    }

    fn check_alignment(&mut self, page: usize) -> Result<Vec<String>> {
        let partner = self.own_number(1, page);
        let [first, second] = &mut self.files[..] else { return Ok(Vec::new()) };
        first.page(page)?.decoder.check_alignment(&second.page(partner)?.decoder)
    }

    /// What was assumed of this page of two files.
    pub fn mask_notes(&mut self) -> Vec<Note> {
        let page = self.page.unwrap_or(0);
        let mut notes = Vec::from_iter(self.check_alignment(page).unwrap_or_default().into_iter().map(Note::new));
        for file in (0..self.files.len()).filter(|&file| self.polarities[file].is_some()) {
            let number = self.own_number(file, page);
            let found =
                self.files[file].page(number).and_then(|page| page.decoder.typed_mask_notes(self.foreground.as_ref()));
            notes.extend(found.unwrap_or_default());
        }
        notes
    }

    /// What is drawn, from the lowest. A mask goes over any other image.
    pub fn upwards(&self) -> Vec<Layer> {
        match &self.polarities[..] {
            [Some(_), Some(_)] => vec![Layer::Both],
            [Some(_), None] => vec![Layer::Second, Layer::First],
            [None, _] => vec![Layer::First, Layer::Second],
            _ => vec![Layer::First],
        }
    }

    pub fn plan(&mut self, subject: Subject) -> Result<Arc<Plan>> {
        self.turn_to(subject.page)?;
        let plan = self.plans.get(subject.layer as usize).cloned();
        plan.ok_or_else(|| Error::invalid(format!("there is no layer '{}'", subject.layer.word())))
    }

    /// Decodes those of the tiles that were not used lately, on all cores.
    pub fn fetch(&mut self, mut subject: Subject, blocks: &[Block]) -> Result<Vec<Fetched>> {
        self.plan(subject)?;
        subject.merge.take_if(|_| subject.layer == Layer::Second);
        let kept = Vec::from_iter(blocks.iter().map(|&block| self.tiles.get(&(subject, block)).cloned()));
        let wanted =
            Vec::from_iter(blocks.iter().zip(&kept).filter(|(_, kept)| kept.is_none()).map(|(&block, _)| block));
        let made = match (subject.layer, subject.merge) {
            (Layer::Both, _) => self.compare(subject, &wanted)?,
            (_, Some(merge)) => self.merge(subject, merge, &wanted)?,
            (_, None) => self.decode(subject, &wanted)?,
        };
        for (&block, tile) in wanted.iter().zip(&made) {
            let weight = size_of::<Decoded>() + tile.as_ref().map_or(0, |tile| tile.memory_bytes());
            self.tiles.put((subject, block), tile.clone(), weight);
        }
        let mut made = made.into_iter();
        Ok(kept.into_iter().filter_map(|kept| kept.or_else(|| made.next())).collect())
    }

    fn decode(&mut self, subject: Subject, blocks: &[Block]) -> Result<Vec<Fetched>> {
        let number = self.own_number(subject.layer as usize, subject.page);
        let decoder = &mut self.files[subject.layer as usize].page(number)?.decoder;
        let parts = Vec::from_iter(blocks.iter().map(|&block| (block, decoder.read_part(block))));
        let layout = &decoder.layout;
        Ok(on_all_cores(parts, |(block, part)| match part.and_then(|part| layout.decode_part(block, part)) {
            Ok(stored) => Ok(Arc::new(Decoded { stored, written: None })),
            Err(error) => Err(error.note().to_string().into()),
        }))
    }

    /// As the encoder does at its default effort.
    fn merge(&mut self, subject: Subject, merge: Merge, blocks: &[Block]) -> Result<Vec<Fetched>> {
        let sources = self.fetch(Subject { merge: None, ..subject }, blocks)?;
        let (plan, effort) = (&self.plans[0], Effort::default());
        let info = &plan.info;
        let merger = merge.merger(info)?;
        Ok(on_all_cores(blocks.iter().zip(sources).collect(), |(&block, source): (_, Fetched)| {
            let (source, size) = (source?.stored.clone(), plan.extent(block));
            let Some(merger) = &merger else {
                let stored = source.into_cut();
                let written = Some((coding::encode_draft(&stored, info.format, effort), Errors::default()));
                return Ok(Arc::new(Decoded { stored, written }));
            };
            let (tile, mut errors) = (source.into_tile(), Errors::default());
            errors.survey(&tile, size, info);
            let lossy = coding::encode_lossy(tile, size, info.format, effort, merger);
            errors.add(lossy.errors);
            Ok(Arc::new(Decoded { stored: Stored::of_tile(lossy.tile), written: Some((lossy.coded, errors)) }))
        }))
    }

    fn compare(&mut self, subject: Subject, blocks: &[Block]) -> Result<Vec<Fetched>> {
        let firsts = self.fetch(Subject { layer: Layer::First, ..subject }, blocks)?;
        let seconds = self.fetch(Subject { layer: Layer::Second, ..subject }, blocks)?;
        let (plan, polarities) = (&self.plans[Layer::Both as usize], &self.polarities);
        let pairs = Vec::from_iter(blocks.iter().zip(firsts.into_iter().zip(seconds)));
        Ok(on_all_cores(pairs, |(&block, (first, second)): (_, (Fetched, Fetched))| {
            let [first, second] = [(first?, &polarities[0]), (second?, &polarities[1])].map(|(tile, polarity)| {
                let is_set = |value: &[u8]| polarity.as_ref().is_some_and(|polarity| polarity.is_set(value));
                tile.stored.clone().select(plan.extent(block), is_set)
            });
            let runs = first.to_runs().merge(&second.to_runs(), |first, second| first | second << 1);
            let stored = Stored::Labels(Labels { format: plan.info.format, values: vec![0, 1, 2, 3], runs });
            Ok(Arc::new(Decoded { stored, written: None }))
        }))
    }
}

impl Decoded {
    fn memory_bytes(&self) -> usize {
        self.stored.memory_bytes() + if let Some((Coded::Mixed(bytes), _)) = &self.written { bytes.len() } else { 0 }
    }
}

/// How many tiles to take at a time: few at first, for a tile can take anything from microseconds to a second.
pub(super) struct Batches {
    deadline: Instant,
    count: usize,
}

impl Batches {
    /// There is always a first batch.
    pub fn until(deadline: Instant) -> Self {
        Self { deadline, count: 0 }
    }
}

impl Iterator for Batches {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let has_time = self.count == 0 || Instant::now() < self.deadline;
        self.count = (2 * self.count).clamp(thread_count(), tiles_per_batch());
        has_time.then_some(self.count)
    }
}
