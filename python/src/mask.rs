//! Masks that remember their area and their box, so that most pairs of an IoU matrix need no walk.

use std::hash::{Hash, Hasher};
use std::io::Cursor;
use std::sync::OnceLock;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use qtc::{Connectivity, Decoder, Morphology, Options, Rect, Rle, Size};

use crate::error::Result;
use crate::keywords::effort;
use crate::limits;
use crate::threads::in_pool;

/// Height and width.
type Shape = (u32, u32);

#[pyclass(frozen, eq, hash, module = "qtc._native")]
pub struct Mask {
    tree: qtc::Mask,
    area: OnceLock<u64>,
    bounds: OnceLock<Option<Rect>>,
}

impl PartialEq for Mask {
    fn eq(&self, other: &Self) -> bool {
        self.tree == other.tree
    }
}

impl Hash for Mask {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.tree.hash(state);
    }
}

impl From<qtc::Mask> for Mask {
    fn from(tree: qtc::Mask) -> Self {
        Self { tree, area: OnceLock::new(), bounds: OnceLock::new() }
    }
}

/// Makes a mask with the interpreter's lock released. `work` must start no threads.
fn make(py: Python<'_>, work: impl FnOnce() -> qtc::Result<qtc::Mask> + Send) -> Result<Mask> {
    Ok(py.detach(|| work().map(Mask::from))?)
}

fn to_size((height, width): Shape) -> Size {
    Size::new(width, height)
}

#[pymethods]
impl Mask {
    #[staticmethod]
    fn from_rows(py: Python<'_>, shape: Shape, bytes: PyReadonlyArray1<'_, u8>) -> Result<Self> {
        let bytes = bytes.as_slice()?;
        make(py, || qtc::Mask::from_byte_rows(to_size(shape), bytes))
    }

    #[staticmethod]
    fn from_columns(py: Python<'_>, shape: Shape, bytes: PyReadonlyArray1<'_, u8>) -> Result<Self> {
        let bytes = bytes.as_slice()?;
        make(py, || qtc::Mask::from_byte_columns(to_size(shape), bytes))
    }

    #[staticmethod]
    fn from_counts(py: Python<'_>, shape: Shape, counts: Vec<u64>, max_bytes: u64) -> Result<Self> {
        make(py, || Rle::new(to_size(shape), counts)?.to_mask(limits(max_bytes)))
    }

    #[staticmethod]
    fn from_compressed(py: Python<'_>, shape: Shape, counts: &[u8], max_bytes: u64) -> Result<Self> {
        make(py, || Rle::from_compressed(to_size(shape), counts)?.to_mask(limits(max_bytes)))
    }

    #[staticmethod]
    fn from_file(py: Python<'_>, file: PyReadonlyArray1<'_, u8>, max_bytes: u64) -> Result<Self> {
        let file = Cursor::new(file.as_slice()?);
        in_pool(py, || Ok(Decoder::with_limits(file, limits(max_bytes))?.read_mask(None)?.into()))
    }

    fn to_rows<'py>(&self, py: Python<'py>, max_bytes: u64) -> Result<Bound<'py, PyArray1<u8>>> {
        Ok(py.detach(|| self.tree.to_byte_rows(limits(max_bytes)))?.into_pyarray(py))
    }

    fn to_compressed(&self, py: Python<'_>, max_bytes: u64) -> Result<Vec<u8>> {
        Ok(py.detach(|| self.tree.to_rle(limits(max_bytes)).map(|runs| runs.to_compressed().into_bytes()))?)
    }

    fn to_counts(&self, py: Python<'_>, max_bytes: u64) -> Result<Vec<u64>> {
        Ok(py.detach(|| self.tree.to_rle(limits(max_bytes)).map(|runs| runs.counts().to_vec()))?)
    }

    fn to_file(&self, py: Python<'_>, fast: bool, best: bool) -> Result<Vec<u8>> {
        let (mut file, options) = (Vec::new(), Options::default().effort(effort(fast, best)?));
        in_pool(py, || self.tree.write(&mut file, &options))?;
        Ok(file)
    }

    #[getter]
    fn shape(&self) -> Shape {
        (self.tree.size().height, self.tree.size().width)
    }

    #[getter(area)]
    fn detached_area(&self, py: Python<'_>) -> u64 {
        py.detach(|| self.area())
    }

    #[getter]
    fn bbox(&self, py: Python<'_>) -> (u32, u32, u32, u32) {
        py.detach(|| self.bounds()).map_or((0, 0, 0, 0), |Rect { x, y, width, height }| (x, y, width, height))
    }

    fn union(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree.union(&other.tree))
    }

    fn intersection(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree.intersection(&other.tree))
    }

    fn difference(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree.difference(&other.tree))
    }

    fn symmetric_difference(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree.symmetric_difference(&other.tree))
    }

    fn complement(&self, py: Python<'_>) -> Self {
        py.detach(|| self.tree.complement().into())
    }

    fn dilate(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree.morph(Morphology::Dilate, radius, limits(max_bytes)))
    }

    fn erode(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree.morph(Morphology::Erode, radius, limits(max_bytes)))
    }

    fn open(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree.morph(Morphology::Open, radius, limits(max_bytes)))
    }

    fn close(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree.morph(Morphology::Close, radius, limits(max_bytes)))
    }

    fn components(&self, py: Python<'_>, corners_touch: bool, max_bytes: u64) -> Result<Vec<Self>> {
        let connectivity = if corners_touch { Connectivity::Eight } else { Connectivity::Four };
        let found = py.detach(|| self.tree.components(connectivity, limits(max_bytes)))?;
        Ok(py.detach(|| (0..).map_while(|index| found.mask_of(index)).map(Self::from).collect()))
    }
}

/// The work is done outside the cell's lock, which a `fork` meanwhile would leave held in the child.
fn remember<T: Copy>(cell: &OnceLock<T>, work: impl FnOnce() -> T) -> T {
    let value = cell.get().copied().unwrap_or_else(work);
    *cell.get_or_init(|| value)
}

impl Mask {
    fn area(&self) -> u64 {
        remember(&self.area, || self.tree.area())
    }

    fn bounds(&self) -> Option<Rect> {
        remember(&self.bounds, || self.tree.bounding_box())
    }

    /// As pycocotools has it: 0 where nothing is shared, and against a crowd, over this mask's area alone.
    fn iou(&self, truth: &Self, is_crowd: bool) -> qtc::Result<f64> {
        let boxes_meet = self.bounds().zip(truth.bounds()).is_some_and(|(a, b)| a.intersection(b).is_some());
        // Masks of different sizes go on, to be refused.
        if !boxes_meet && self.tree.size() == truth.tree.size() {
            return Ok(0.0);
        }
        let shared = self.tree.intersection_area(&truth.tree)?;
        Ok(shared as f64 / if is_crowd { self.area() } else { self.area() + truth.area() - shared } as f64)
    }
}

/// Fills `matrix` with a row for each of `found`.
#[pyfunction]
pub fn iou(
    py: Python<'_>,
    found: Vec<Py<Mask>>,
    truths: Vec<(Py<Mask>, bool)>,
    mut matrix: PyReadwriteArray1<'_, f64>,
) -> Result<()> {
    let matrix = matrix.as_slice_mut()?;
    let pairs = found.iter().flat_map(|mask| truths.iter().map(move |truth| (mask, truth)));
    Ok(py.detach(|| {
        matrix.iter_mut().zip(pairs).try_for_each(|(score, (mask, (truth, is_crowd)))| {
            mask.get().iou(truth.get(), *is_crowd).map(|value| *score = value)
        })
    })?)
}
