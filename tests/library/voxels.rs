//! Volumes as flat arrays, and stacks made of them.

use std::io::Cursor;

use fastrand::Rng;
use qtc::{Cuboid, Effort, Options, Pixel, Raster, StackDecoder, StackEncoder, StackInfo, Volume, VolumeSize};

use crate::support::{Flat, GREY, pick};

pub type Stack = StackDecoder<Cursor<Vec<u8>>>;

/// A depth around that of a group, under sides around those of a cell, a brick and a node; sometimes of two tiles.
pub fn any_volume_size(dice: &mut Rng) -> VolumeSize {
    let depth = pick(dice, &[1, 2, 16, 31, 32, 33, 70]);
    let mut side = || pick(dice, &[1, 3, 4, 5, 15, 16, 17, 37, 64, 66]);
    let small = VolumeSize::new(side(), side(), depth);
    pick(dice, &[small, small, small, small, VolumeSize::new(1030, 3, depth), VolumeSize::new(2, 1025, depth)])
}

/// A value for each voxel, in raster order.
#[derive(Debug, Clone, PartialEq)]
pub struct Voxels<T> {
    pub size: VolumeSize,
    pub values: Vec<T>,
}

pub fn places(part: Cuboid) -> impl Iterator<Item = [u32; 3]> {
    let rows = move |z| (part.y..part.y + part.height).map(move |y| (y, z));
    (part.z..part.z + part.depth)
        .flat_map(rows)
        .flat_map(move |(y, z)| (part.x..part.x + part.width).map(move |x| [x, y, z]))
}

pub fn whole(size: VolumeSize) -> Cuboid {
    Cuboid::new(0, 0, 0, size.width, size.height, size.depth)
}

pub fn box_around(voxels: &[[u32; 3]]) -> Option<Cuboid> {
    let along = |axis: usize| {
        let (low, high) = (voxels.iter().map(|at| at[axis]).min()?, voxels.iter().map(|at| at[axis]).max()?);
        Some((low, high - low + 1))
    };
    let ((x, width), (y, height), (z, depth)) = (along(0)?, along(1)?, along(2)?);
    Some(Cuboid::new(x, y, z, width, height, depth))
}

impl<T: Copy> Voxels<T> {
    pub fn from_fn(size: VolumeSize, value: impl FnMut([u32; 3]) -> T) -> Self {
        Self { size, values: places(whole(size)).map(value).collect() }
    }

    /// One of the shapes that trouble octrees and stacks, drawn with `palette`.
    pub fn shapes(dice: &mut Rng, size: VolumeSize, palette: &[T]) -> Self {
        let (kind, offset, grain, salt) = (dice.u8(..11), dice.usize(..palette.len()), dice.u32(1..6), dice.u64(..));
        let (centre, radius) = ([size.width, size.height, size.depth].map(|side| dice.u32(..side)), dice.u32(2..60));
        Self::from_fn(size, |[x, y, z]| {
            let index = match kind {
                0 => 0,
                1 => x + y + z,
                2 => u32::from([x + 1, y + 1, z + 1] == [size.width, size.height, size.depth]),
                3 => dice.u32(..1 << 16),
                4 => u32::from(dice.u8(..8) == 0),
                5 => z >> grain,
                6 | 7 => {
                    let block = qtc::morton_encode(x >> grain, y >> grain) << 8 | u64::from(z >> grain);
                    Rng::with_seed(salt ^ block).u32(..1 << 16)
                }
                _ => {
                    [x, y, z].iter().zip(centre).map(|(at, to)| at.abs_diff(to).pow(2)).sum::<u32>().isqrt() * 2
                        / radius
                }
            };
            palette[(index as usize + offset) % palette.len()]
        })
    }

    pub fn index(&self, [x, y, z]: [u32; 3]) -> usize {
        ((z * self.size.height + y) * self.size.width + x) as usize
    }

    pub fn at(&self, voxel: [u32; 3]) -> T {
        self.values[self.index(voxel)]
    }

    pub fn map<U: Copy>(&self, change: impl Fn(T) -> U) -> Voxels<U> {
        Voxels { size: self.size, values: self.values.iter().copied().map(change).collect() }
    }

    pub fn zip<U: Copy>(&self, other: &Self, combine: impl Fn(T, T) -> U) -> Voxels<U> {
        Voxels::from_fn(self.size, |voxel| combine(self.at(voxel), other.at(voxel)))
    }

    pub fn pages(&self) -> impl Iterator<Item = Flat<T>> {
        let size = self.size.page();
        self.values.chunks(size.area() as usize).map(move |page| Flat { size, values: page.to_vec() })
    }
}

impl Voxels<bool> {
    pub fn any_mask(dice: &mut Rng, size: VolumeSize) -> Self {
        Self::shapes(dice, size, &[false, true])
    }

    pub fn count(&self) -> u64 {
        self.values.iter().filter(|&&is_set| is_set).count() as u64
    }

    pub fn volume(&self) -> Volume {
        Volume::from_bools(self.size, &self.values).unwrap()
    }

    /// With these bytes for a clear voxel and for a set one.
    pub fn painted(&self, values: [u8; 2]) -> Voxels<u8> {
        self.map(|is_set| values[usize::from(is_set)])
    }
}

impl Voxels<u8> {
    pub fn rasters(&self) -> Vec<Raster> {
        self.pages().map(|page| page.map(|&value| Pixel::from_bytes(&[value])).raster(GREY)).collect()
    }

    pub fn stack(&self) -> Stack {
        stack_of(&self.rasters(), &StackInfo::default())
    }
}

pub fn stack_of(pages: &[Raster], info: &StackInfo) -> Stack {
    let mut file = Vec::new();
    let mut encoder = StackEncoder::new(&mut file, info, &Options::default().effort(Effort::Fast)).unwrap();
    pages.iter().for_each(|page| encoder.add_raster(None, page).unwrap());
    encoder.finish().unwrap();
    opened_stack(file)
}

pub fn opened_stack(file: Vec<u8>) -> Stack {
    StackDecoder::new(Cursor::new(file)).unwrap()
}

/// The first sample of every voxel.
pub fn samples_of(stack: &mut Stack) -> Vec<u32> {
    let count = stack.page_count();
    let of_page = |number| {
        let page = stack.read_page(number).unwrap();
        Flat::of(&page).map(|pixel| page.format().samples(pixel).next().unwrap().to_f64() as u32).values
    };
    (0..count).flat_map(of_page).collect()
}

pub fn with_axes(axes: &[u32]) -> StackInfo {
    let mut info = StackInfo::default();
    info.axes = axes.to_vec();
    info
}

pub fn with_affine(affine: [[f64; 4]; 3]) -> StackInfo {
    let mut info = StackInfo::default();
    info.affine = Some(affine);
    info
}
