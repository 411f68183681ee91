//! Masks that remember their area and their box, so that most pairs of an IoU matrix need no walk. One that comes as
//! run lengths stays so until something needs its tree.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Cursor;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use qtc::{Connectivity, Decoder, Morphology, Options, Rect, Rle, Size};

use crate::error::Result;
use crate::keywords::effort;
use crate::limits;
use crate::threads::in_pool;

/// Height and width.
type Shape = (u32, u32);

/// A tree costs about as much to build as so many merges of its runs, and is then the quicker to intersect.
const MERGES_FOR_A_TREE: u32 = 64;
/// A string of counts up to this length is read in microseconds, which is too short to let other threads in for.
const SHORT_BYTES: usize = 16 << 10;

#[pyclass(frozen, module = "qtc._native")]
pub struct Mask {
    size: Size,
    form: Form,
    area: OnceLock<u64>,
    bounds: OnceLock<Option<Rect>>,
}

enum Form {
    Tree(qtc::Mask),
    Runs { runs: Rle, tree: OnceLock<qtc::Mask>, merges: AtomicU32 },
}

impl From<qtc::Mask> for Mask {
    fn from(tree: qtc::Mask) -> Self {
        Self::new(tree.size(), Form::Tree(tree))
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
        Ok(py.detach(|| Self::of_runs(Rle::new(to_size(shape), counts)?, max_bytes))?)
    }

    #[staticmethod]
    fn from_compressed(py: Python<'_>, shape: Shape, counts: &[u8], max_bytes: u64) -> Result<Self> {
        Ok(py.detach(|| Self::of_runs(Rle::from_compressed(to_size(shape), counts)?, max_bytes))?)
    }

    /// The usual run-length object, with no work in Python. Anything else, and any fault, gives `None`.
    #[staticmethod]
    fn from_usual_rle(rle: &Bound<'_, PyAny>, max_bytes: &Bound<'_, PyAny>) -> Option<Self> {
        let (py, rle, max_bytes) = (rle.py(), rle.cast_exact::<PyDict>().ok()?, max_bytes.extract().ok()?);
        let [height, width]: [u32; 2] = rle.get_item(intern!(py, "size")).ok()??.extract().ok()?;
        let counts = rle.get_item(intern!(py, "counts")).ok()??;
        let text = match counts.cast::<PyBytes>() {
            Ok(bytes) => bytes.as_bytes(),
            Err(_) => counts.cast::<PyString>().ok()?.to_str().ok()?.as_bytes(),
        };
        let runs = Rle::from_compressed(Size::new(width, height), (text.len() <= SHORT_BYTES).then_some(text)?).ok()?;
        can_wait(&runs, max_bytes).then(|| Self::of_runs(runs, max_bytes).ok())?
    }

    #[staticmethod]
    fn from_polygons(py: Python<'_>, shape: Shape, polygons: Vec<Vec<f64>>, max_bytes: u64) -> Result<Self> {
        Ok(py.detach(|| Self::of_runs(Rle::from_polygons(to_size(shape), &polygons, limits(max_bytes))?, max_bytes))?)
    }

    #[staticmethod]
    fn from_file(py: Python<'_>, file: PyReadonlyArray1<'_, u8>, max_bytes: u64) -> Result<Self> {
        let file = Cursor::new(file.as_slice()?);
        in_pool(py, || Ok(Decoder::with_limits(file, limits(max_bytes))?.read_mask(None)?.into()))
    }

    fn to_rows<'py>(&self, py: Python<'py>, max_bytes: u64) -> Result<Bound<'py, PyArray1<u8>>> {
        Ok(py.detach(|| self.tree()?.to_byte_rows(limits(max_bytes)))?.into_pyarray(py))
    }

    fn to_compressed(&self, py: Python<'_>, max_bytes: u64) -> Result<Vec<u8>> {
        Ok(py.detach(|| self.tree()?.to_rle(limits(max_bytes)).map(|runs| runs.to_compressed().into_bytes()))?)
    }

    fn to_counts(&self, py: Python<'_>, max_bytes: u64) -> Result<Vec<u64>> {
        Ok(py.detach(|| self.tree()?.to_rle(limits(max_bytes)).map(|runs| runs.counts().to_vec()))?)
    }

    fn to_file(&self, py: Python<'_>, fast: bool, best: bool) -> Result<Vec<u8>> {
        let (mut file, options) = (Vec::new(), Options::default().effort(effort(fast, best)?));
        in_pool(py, || self.tree()?.write(&mut file, &options))?;
        Ok(file)
    }

    #[getter]
    fn shape(&self) -> Shape {
        (self.size.height, self.size.width)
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
        make(py, || self.tree()?.union(other.tree()?))
    }

    fn intersection(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree()?.intersection(other.tree()?))
    }

    fn difference(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree()?.difference(other.tree()?))
    }

    fn symmetric_difference(&self, py: Python<'_>, other: &Self) -> Result<Self> {
        make(py, || self.tree()?.symmetric_difference(other.tree()?))
    }

    fn complement(&self, py: Python<'_>) -> Result<Self> {
        make(py, || Ok(self.tree()?.complement()))
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> Result<bool> {
        Ok(py.detach(|| self.tree().and_then(|ours| Ok(ours == other.tree()?)))?)
    }

    fn __hash__(&self, py: Python<'_>) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        py.detach(|| self.tree())?.hash(&mut hasher);
        Ok(hasher.finish())
    }

    fn dilate(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree()?.morph(Morphology::Dilate, radius, limits(max_bytes)))
    }

    fn erode(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree()?.morph(Morphology::Erode, radius, limits(max_bytes)))
    }

    fn open(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree()?.morph(Morphology::Open, radius, limits(max_bytes)))
    }

    fn close(&self, py: Python<'_>, radius: u32, max_bytes: u64) -> Result<Self> {
        make(py, || self.tree()?.morph(Morphology::Close, radius, limits(max_bytes)))
    }

    fn components(&self, py: Python<'_>, corners_touch: bool, max_bytes: u64) -> Result<Vec<Self>> {
        let connectivity = if corners_touch { Connectivity::Eight } else { Connectivity::Four };
        let found = py.detach(|| self.tree()?.components(connectivity, limits(max_bytes)))?;
        Ok(py.detach(|| (0..).map_while(|index| found.mask_of(index)).map(Self::from).collect()))
    }
}

/// The work is done outside the cell's lock, which a `fork` meanwhile would leave held in the child.
fn remember<T: Copy>(cell: &OnceLock<T>, work: impl FnOnce() -> T) -> T {
    cell.get().copied().unwrap_or_else(|| {
        let value = work();
        *cell.get_or_init(|| value)
    })
}

/// Whether the tree is sure to fit in `max_bytes`, so that no refusal comes later than the call that set the limit.
fn can_wait(runs: &Rle, max_bytes: u64) -> bool {
    // A bit for each pixel of whole bricks, and a few rectangles for each run at each tier.
    let [width, height] = [runs.size().width, runs.size().height].map(|side| u64::from(side).next_multiple_of(64));
    width * height / 8 <= max_bytes && runs.counts().len() as u64 <= max_bytes / 1024
}

impl Mask {
    fn new(size: Size, form: Form) -> Self {
        Self { size, form, area: OnceLock::new(), bounds: OnceLock::new() }
    }

    fn of_runs(runs: Rle, max_bytes: u64) -> qtc::Result<Self> {
        if !can_wait(&runs, max_bytes) {
            return runs.to_mask(limits(max_bytes)).map(Self::from);
        }
        Ok(Self::new(runs.size(), Form::Runs { runs, tree: OnceLock::new(), merges: AtomicU32::new(0) }))
    }

    fn tree(&self) -> qtc::Result<&qtc::Mask> {
        match &self.form {
            Form::Tree(tree) => Ok(tree),
            // It is built outside the cell's lock, as in `remember`.
            Form::Runs { runs, tree, .. } => {
                tree.get().map_or_else(|| runs.to_mask(limits(u64::MAX)).map(|built| tree.get_or_init(|| built)), Ok)
            }
        }
    }

    fn area(&self) -> u64 {
        remember(&self.area, || match &self.form {
            Form::Tree(tree) => tree.area(),
            Form::Runs { runs, .. } => runs.area(),
        })
    }

    fn bounds(&self) -> Option<Rect> {
        remember(&self.bounds, || match &self.form {
            Form::Tree(tree) => tree.bounding_box(),
            Form::Runs { runs, .. } => runs.bounding_box(),
        })
    }

    /// The runs, if it has them, and whether they have been merged so often that a tree would have paid.
    fn runs_to_merge(&self) -> Option<(&Rle, bool)> {
        let Form::Runs { runs, tree, merges } = &self.form else { return None };
        Some((runs, tree.get().is_some() || merges.fetch_add(1, Ordering::Relaxed) >= MERGES_FOR_A_TREE))
    }

    fn intersection_area(&self, other: &Self) -> qtc::Result<u64> {
        match (self.runs_to_merge(), other.runs_to_merge()) {
            (Some((ours, is_busy)), Some((theirs, is_too))) if !(is_busy && is_too) => ours.intersection_area(theirs),
            _ => self.tree()?.intersection_area(other.tree()?),
        }
    }

    /// As pycocotools has it: against a crowd, over this mask's area alone. Neither mask is empty.
    fn iou(&self, truth: &Self, is_crowd: bool) -> qtc::Result<f64> {
        let shared = self.intersection_area(truth)?;
        Ok(shared as f64 / if is_crowd { self.area() } else { self.area() + truth.area() - shared } as f64)
    }
}

/// Fills `matrix` with a row for each of `found`.
#[pyfunction]
pub fn iou(
    py: Python<'_>,
    found: Vec<Py<Mask>>,
    truths: Vec<Py<Mask>>,
    crowds: Vec<bool>,
    mut matrix: PyReadwriteArray1<'_, f64>,
) -> Result<()> {
    let matrix = matrix.as_slice_mut()?;
    let filled: qtc::Result<()> = py.detach(|| {
        let truths = truths.iter().map(Py::get).zip(crowds);
        let truths = Vec::from_iter(truths.map(|(truth, is_crowd)| (truth, truth.bounds(), is_crowd)));
        matrix.chunks_mut(truths.len().max(1)).zip(&found).try_for_each(|(row, mask)| {
            let (mask, bounds) = (mask.get(), mask.get().bounds());
            for (score, &(truth, other, is_crowd)) in row.iter_mut().zip(&truths) {
                let boxes_meet = bounds.zip(other).is_some_and(|(a, b)| a.intersection(b).is_some());
                // Masks of different sizes go on, to be refused.
                *score = if boxes_meet || mask.size != truth.size { mask.iou(truth, is_crowd)? } else { 0.0 };
            }
            Ok(())
        })
    });
    Ok(filled?)
}
