//! A stack's pages as one volume, or as several along further axes.

use std::io::{Read, Seek};
use std::ops::Range;

use crate::container::StackDecoder;
use crate::error::{Error, Result};
use crate::geometry::VolumeSize;
use crate::note::Remedy;

impl<R: Read + Seek> StackDecoder<R> {
    /// The number of volumes, which is more than one where there is a fourth axis, such as time.
    pub fn volume_count(&self) -> usize {
        self.page_count() / self.depth()
    }

    /// The size of each volume. Its depth is the last axis, or all the pages of a stack that has no axes.
    ///
    /// # Errors
    /// If the pages differ in size, and as for [`StackDecoder::shapes`].
    pub fn volume_size(&mut self) -> Result<VolumeSize> {
        let shapes = self.shapes()?;
        let first = shapes[0].1;
        if let Some((pages, other, _)) = shapes.iter().find(|(_, size, _)| *size != first) {
            let cause = format!("page 0 is {first} and page {} is {other}, so they are not a volume", pages.start);
            return Err(self.blame(Error::invalid(cause).or(Remedy::ChooseFrame { last: None })));
        }
        Ok(VolumeSize::new(first.width, first.height, u32::try_from(self.depth()).unwrap_or(u32::MAX)))
    }

    /// The pages in a volume.
    pub(crate) fn depth(&self) -> usize {
        self.info().axes.last().map_or(self.page_count(), |&depth| depth as usize)
    }

    /// The pages of a volume, counting from 0.
    pub(crate) fn pages_of_volume(&self, number: usize) -> Result<Range<usize>> {
        let last = self.volume_count() - 1;
        if number > last {
            return Err(self.blame(Error::invalid(format!("there is no volume {number}; the last one is {last}"))));
        }
        Ok(number * self.depth()..(number + 1) * self.depth())
    }

    /// What a message calls this file.
    pub(crate) fn name_or(&self, unnamed: &str) -> String {
        self.name.as_ref().map_or(unnamed.into(), |name| name.display().to_string())
    }
}
