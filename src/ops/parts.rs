//! One file, or two side by side, part by part on all cores. A *part* is a mixed tile or a uniform block of tiles.

use std::io::{Read, Seek};

use super::ground;
use super::plan::plan;
use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::threads::{on_all_cores, tiles_per_batch};

impl<R: Read + Seek> Decoder<R> {
    /// Checks that two images line up pixel for pixel, and gives a sentence if that is only assumed. No tile is read.
    ///
    /// # Errors
    /// If they differ in size or cover different ground; the message names both.
    pub fn check_alignment<S: Read + Seek>(&self, other: &Decoder<S>) -> Result<Vec<String>> {
        let [first, second] = self.names_with(other);
        ground::check_alignment(
            &[(first, self.info()), (second, other.info())],
            self.lines_up_by_pixel || other.lines_up_by_pixel,
        )
    }

    /// From now on, lines this image up with others pixel for pixel, wherever their georeferencing puts them.
    pub fn ignore_georeferencing(&mut self) {
        self.lines_up_by_pixel = true;
    }

    /// What a message about two files calls them.
    pub(crate) fn names_with<S>(&self, other: &Decoder<S>) -> [String; 2] {
        [(&self.name, "the first image"), (&other.name, "the second image")]
            .map(|(name, unnamed)| name.as_ref().map_or(unnamed.into(), |name| name.display().to_string()))
    }

    /// Hands `take` what `work` makes of each part, its size inside the image and its pixels, in Morton order.
    pub(crate) fn for_each_part<T: Send>(
        &mut self,
        work: impl Fn(Block, Size, Stored) -> T + Sync,
        take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let blocks = Vec::from_iter(self.layout.index.leaves.iter().map(|leaf| leaf.0));
        self.for_each_of(&blocks, work, take)
    }

    /// What `work` makes of each mixed tile, in Morton order. Few tiles are in memory at once.
    pub(crate) fn map_mixed_tiles<T: Send>(&mut self, work: impl Fn(Block, Stored) -> T + Sync) -> Result<Vec<T>> {
        let (blocks, mut results) = (Vec::from_iter(self.layout.index.records().map(|(block, _)| block)), Vec::new());
        let keep = |made| {
            results.push(made);
            Ok(())
        };
        self.for_each_of(&blocks, |block, _, tile| work(block, tile), keep)?;
        Ok(results)
    }

    fn for_each_of<T: Send>(
        &mut self,
        blocks: &[Block],
        work: impl Fn(Block, Size, Stored) -> T + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        for batch in blocks.chunks(tiles_per_batch()) {
            let coded = batch.iter().map(|&block| Ok((block, self.read_part(block)?))).collect::<Result<_>>()?;
            let layout = &self.layout;
            let done = on_all_cores(coded, |(block, coded)| {
                Ok(work(block, layout.extent(block), layout.decode_part(block, coded)?))
            });
            done.into_iter().try_for_each(|made: Result<T>| take(made?)).map_err(|error| self.blame(error))?;
        }
        Ok(())
    }

    /// Like [`Decoder::for_each_part`], over the mixed tiles of either file and the blocks that are uniform in both.
    pub(crate) fn for_each_pair<S: Read + Seek, T: Send>(
        &mut self,
        other: &mut Decoder<S>,
        work: impl Fn(Size, [Stored; 2]) -> T + Sync,
        take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.for_each_placed_pair(other, |_, size, tiles| work(size, tiles), take)
    }

    /// Like [`Decoder::for_each_pair`], for work that needs to know where each part lies.
    pub(crate) fn for_each_placed_pair<S: Read + Seek, T: Send>(
        &mut self,
        other: &mut Decoder<S>,
        work: impl Fn(Block, Size, [Stored; 2]) -> T + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.check_alignment(other)?;
        let parts =
            plan(self.info().size, &|block| self.uniform_pixel(block).and(other.uniform_pixel(block)).map(|_| true));
        for batch in parts.chunks(tiles_per_batch()) {
            let read = |block| Ok((block, self.read_part(block)?, other.read_part(block)?));
            let coded = batch.iter().map(|leaf| leaf.block).map(read).collect::<Result<_>>()?;
            let layouts = [&self.layout, &other.layout];
            let done = on_all_cores(coded, |(block, ours, theirs)| {
                let ours = layouts[0].decode_part(block, ours).map_err(|error| (true, error))?;
                let theirs = layouts[1].decode_part(block, theirs).map_err(|error| (false, error))?;
                Ok(work(block, layouts[0].extent(block), [ours, theirs]))
            });
            let blame = |(is_ours, error)| if is_ours { self.blame(error) } else { other.blame(error) };
            done.into_iter().try_for_each(|made| take(made.map_err(blame)?))?;
        }
        Ok(())
    }
}
