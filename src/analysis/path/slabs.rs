//! The set leaves, merged into *slabs*: rectangles whose rows are whole runs. So slabs touch only above and below.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::error::{Error, Result};
use crate::geometry::Centre;
use crate::mask::Mask;
use crate::raster::Limits;

/// Up or down the image.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    Up,
    Down,
}

impl Way {
    pub fn sign(self) -> i32 {
        if self == Self::Up { -1 } else { 1 }
    }
}

/// Its first and last columns and rows, all of them inside it.
pub(super) struct Slab {
    pub left: i32,
    pub right: i32,
    top: i32,
    bottom: i32,
    /// Where the slabs that it touches are listed, for each [`Way`].
    links: [Range<u32>; 2],
}

impl Slab {
    pub fn contains(&self, pixel: Centre) -> bool {
        (self.left..=self.right).contains(&pixel.x) && (self.top..=self.bottom).contains(&pixel.y)
    }

    pub fn last_row(&self, way: Way) -> i32 {
        if way == Way::Up { self.top } else { self.bottom }
    }

    /// The corners on this slab's row `y` where the slab that touches it there is narrower.
    pub fn corners(&self, other: &Self, y: i32) -> impl Iterator<Item = Centre> + use<> {
        let columns =
            [(self.left < other.left).then_some(other.left), (other.right < self.right).then_some(other.right)];
        columns.into_iter().flatten().map(move |x| Centre::new(x, y))
    }
}

/// A column, and how much the step from the pixel before it to its own pixel (1 for set, 0 for clear) changes.
type Change = (i32, i8);

#[derive(Default)]
pub(super) struct Slabs {
    list: Vec<Slab>,
    links: Vec<u32>,
    /// In raster order.
    corners: Vec<Centre>,
}

impl Slabs {
    /// Sweeps down the rows where a set leaf starts or ends.
    pub fn new(mask: &Mask, limits: Limits) -> Result<Self> {
        let mut changes: Vec<(i32, Change)> = Vec::new();
        for leaf in mask.leaves().filter(|leaf| leaf.value) {
            let Some(extent) = mask.size().clip(leaf.block) else { continue };
            let first = Centre::of_pixel(leaf.block.x(), leaf.block.y());
            let end = first + Centre::of_pixel(extent.width, extent.height);
            limits.check_bytes("the map", changes.len() as u64 + 4, size_of::<(i32, Change)>())?;
            changes.extend([
                (first.y, (first.x, 1)),
                (first.y, (end.x, -1)),
                (end.y, (first.x, -1)),
                (end.y, (end.x, 1)),
            ]);
        }
        if u32::try_from(changes.len()).is_err() {
            return Err(Error::limit("the map has over 2^30 set leaves; search a part of it"));
        }
        changes.sort_unstable_by_key(|&(y, _)| y);
        let (mut slabs, mut open) = (Self::default(), BTreeMap::new());
        for row in changes.chunk_by(|a, b| a.0 == b.0) {
            slabs.start_row(row[0].0, summed(row.iter().map(|&(_, change)| change).collect()), &mut open);
        }
        slabs.corners.sort_unstable();
        slabs.corners.dedup();
        Ok(slabs)
    }

    /// Ends the slabs that a change touches, and starts those that replace them. `open` has the others by left column.
    fn start_row(&mut self, y: i32, mut changes: Vec<Change>, open: &mut BTreeMap<i32, u32>) {
        let first_ended = self.links.len();
        for at in 0..changes.len() {
            let x = changes[at].0;
            let Some((_, &number)) = open.range(..=x).next_back() else { continue };
            let slab = &mut self.list[number as usize];
            if x <= slab.right + 1 {
                slab.bottom = y - 1;
                open.remove(&slab.left);
                changes.extend([(slab.left, 1), (slab.right + 1, -1)]);
                self.links.push(number);
            }
        }
        let ended = first_ended..self.links.len();
        for &[(left, _), (end, _)] in summed(changes).as_chunks().0 {
            open.insert(left, self.list.len() as u32);
            self.links.push(self.list.len() as u32);
            self.list.push(Slab { left, right: end - 1, top: y, bottom: y, links: [0..0, 0..0] });
        }
        let started = ended.end..self.links.len();
        self.link(ended.clone(), started.clone(), Way::Down);
        self.link(started, ended, Way::Up);
    }

    /// Gives each slab listed at `these` the slabs that it touches among `those`.
    fn link(&mut self, these: Range<usize>, those: Range<usize>, way: Way) {
        let others = &self.links[those.clone()];
        for &number in &self.links[these] {
            let slab = &self.list[number as usize];
            let first = others.partition_point(|&other| self.list[other as usize].right < slab.left);
            let end = others.partition_point(|&other| self.list[other as usize].left <= slab.right);
            for &other in &others[first..end] {
                self.corners.extend(slab.corners(&self.list[other as usize], slab.last_row(way)));
            }
            self.list[number as usize].links[way as usize] = (those.start + first) as u32..(those.start + end) as u32;
        }
    }

    pub fn get(&self, number: u32) -> &Slab {
        &self.list[number as usize]
    }

    pub fn find(&self, pixel: Centre) -> Option<u32> {
        self.list.iter().position(|slab| slab.contains(pixel)).map(|number| number as u32)
    }

    /// The slabs that touch one above or below, from the left.
    pub fn beyond(&self, number: u32, way: Way) -> &[u32] {
        let links = &self.get(number).links[way as usize];
        &self.links[links.start as usize..links.end as usize]
    }

    /// The nearest corner in the same run as `pixel`, to its left if `across` is negative and otherwise to its right.
    pub fn next_corner(&self, number: u32, pixel: Centre, across: i32) -> Option<Centre> {
        let at = match across {
            ..0 => self.corners.partition_point(|&corner| corner < pixel).checked_sub(1)?,
            _ => self.corners.partition_point(|&corner| corner <= pixel),
        };
        self.corners.get(at).copied().filter(|&corner| corner.y == pixel.y && self.get(number).contains(corner))
    }

    pub fn are_connected(&self, from: u32, to: u32) -> bool {
        let (mut is_seen, mut pending) = (vec![false; self.list.len()], vec![from]);
        while let Some(number) = pending.pop() {
            if number == to {
                return true;
            }
            let around = [Way::Up, Way::Down].into_iter().flat_map(|way| self.beyond(number, way));
            pending.extend(around.filter(|&&other| !std::mem::replace(&mut is_seen[other as usize], true)));
        }
        false
    }
}

/// The sum of each column's changes, from the left, without those that cancel.
fn summed(mut changes: Vec<Change>) -> Vec<Change> {
    changes.sort_unstable();
    let sums = changes.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|change| change.1).sum()));
    sums.filter(|&(_, sum)| sum != 0).collect()
}
