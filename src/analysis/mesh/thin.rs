//! Removing each vertex whose gap can be filled again within the bound. The outline of the mesh never changes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fill::{MAX_RING, Ring, fill};
use super::heights::{Heights, Triangle, squared_sides, twice_area};
use crate::error::{Error, Result};
use crate::geometry::Centre;
use crate::raster::Limits;

/// The most that a new triangle's squared sides may be to twice its area, which allows one about ten times as long as it
/// is wide. A thinner one can slip between the pixels that would check it, and shades badly.
const MAX_THINNESS: f64 = 16.0;

struct Vertex {
    pixel: Centre,
    /// The far side of each triangle around it. A removed vertex has none.
    star: SmallVec<[[u32; 2]; 8]>,
}

pub(super) struct Surface<'a> {
    heights: &'a Heights,
    limits: Limits,
    vertices: Vec<Vertex>,
    numbers: FxHashMap<Centre, u32>,
}

impl<'a> Surface<'a> {
    pub fn new(heights: &'a Heights, limits: Limits) -> Self {
        Self { heights, limits, vertices: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn add(&mut self, triangle: Triangle) -> Result<()> {
        let most = self.vertices.len() as u64 + 3;
        self.limits.check_bytes("the mesh", most, size_of::<Vertex>() + size_of::<(Centre, u32)>())?;
        if most > u32::MAX.into() {
            return Err(Error::limit("the mesh would have over 2^32 vertices; allow a larger error"));
        }
        let corners = triangle.map(|pixel| {
            *self.numbers.entry(pixel).or_insert_with(|| {
                self.vertices.push(Vertex { pixel, star: SmallVec::new() });
                self.vertices.len() as u32 - 1
            })
        });
        self.link(corners);
        Ok(())
    }

    fn link(&mut self, [a, b, c]: [u32; 3]) {
        for (corner, side) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
            self.vertices[corner as usize].star.push(side);
        }
    }

    /// Works in rounds. The neighbours of a removed vertex wait for the next, so that triangles grow evenly.
    pub fn thin(&mut self) {
        let mut round = Vec::from_iter(0..self.vertices.len() as u32);
        let mut is_waiting = vec![false; round.len()];
        while !round.is_empty() {
            let mut next = Vec::new();
            for vertex in round {
                if !is_waiting[vertex as usize] {
                    let ring = self.remove(vertex).into_iter().flatten();
                    next.extend(ring.filter(|&other| !std::mem::replace(&mut is_waiting[other as usize], true)));
                }
            }
            next.iter().for_each(|&vertex| is_waiting[vertex as usize] = false);
            round = next;
        }
    }

    /// Removes a vertex if it can, and gives its neighbours.
    fn remove(&mut self, vertex: u32) -> Option<Ring<u32>> {
        let ring = self.ring(vertex)?;
        let pixels = Ring::from_iter(ring.iter().map(|&other| self.vertices[other as usize].pixel));
        let triangles = fill(&pixels, |triangle| {
            squared_sides(triangle) <= MAX_THINNESS * twice_area(triangle) as f64 && self.heights.fits(triangle)
        })?;
        self.vertices[vertex as usize].star.clear();
        ring.iter().for_each(|&other| self.vertices[other as usize].star.retain(|side| !side.contains(&vertex)));
        triangles.into_iter().for_each(|places| self.link(places.map(|place| ring[place])));
        Some(ring)
    }

    /// The neighbours in order, if they are few and their polygon is just what the vertex's triangles cover.
    fn ring(&self, vertex: u32) -> Option<Ring<u32>> {
        let Vertex { pixel, star } = &self.vertices[vertex as usize];
        if star.len() >= MAX_RING {
            return None;
        }
        let loose_end = star.iter().find(|[from, _]| star.iter().all(|[_, to]| to != from));
        let first = loose_end.or(star.first())?[0];
        let (mut ring, mut last) = (Ring::new(), first);
        for _ in star {
            ring.push(last);
            last = star.iter().find(|[from, _]| *from == last)?[1];
        }
        if loose_end.is_none() {
            return Some(ring);
        }
        ring.push(last);
        let [to_first, to_last] = [first, last].map(|end| self.vertices[end as usize].pixel - *pixel);
        (to_first.cross(to_last) == 0).then_some(ring)
    }

    pub fn into_vertices_and_triangles(self) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
        let (mut vertices, mut numbers) = (Vec::new(), Vec::with_capacity(self.vertices.len()));
        for Vertex { pixel, star } in &self.vertices {
            numbers.push(vertices.len() as u32);
            vertices.extend((!star.is_empty()).then(|| [pixel.x.into(), pixel.y.into(), self.heights.at(*pixel)]));
        }
        let thrice = (0..).zip(&self.vertices).flat_map(|(a, vertex)| vertex.star.iter().map(move |&[b, c]| [a, b, c]));
        let once = thrice.filter(|[a, b, c]| a < b && a < c);
        (vertices, once.map(|corners| corners.map(|corner| numbers[corner as usize])).collect())
    }
}
