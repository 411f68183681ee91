//! Running the library with the interpreter's lock released, in a way that survives `fork`.
//!
//! A forked child inherits a pool but none of its threads, and would wait for them for ever. So rayon's global pool is
//! never given work, and each process makes a pool of its own.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use qtc::Size;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;

/// The format's tile is the unit of parallel work.
const TILE_SIDE: u32 = 1024;

/// This process's pool. Python forks with its lock held, so holding that too keeps the mutex free in every child.
fn pool(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let (mut known, process) = (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some((_, pool)) = known.filter(|&(owner, _)| owner == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build().map_err(|cause| {
        PyOSError::new_err(format!("qtc cannot start its threads ({cause}); set RAYON_NUM_THREADS to fewer"))
    })?;
    // An inherited pool cannot be shut down, so none is ever dropped.
    Ok(known.insert((process, Box::leak(Box::new(pool)))).1)
}

/// Does work that may use several threads.
pub fn in_pool<T: Send>(py: Python<'_>, work: impl FnOnce() -> qtc::Result<T> + Send) -> Result<T> {
    let pool = pool(py)?;
    Ok(py.detach(|| pool.install(work))?)
}

/// Codes each tile of an image once. A lone tile stays on the caller's thread, since waking another costs as much.
pub fn over_tiles<T: Send>(py: Python<'_>, size: Size, work: impl FnOnce() -> qtc::Result<T> + Send) -> Result<T> {
    if size.width.max(size.height) <= TILE_SIDE { Ok(py.detach(work)?) } else { in_pool(py, work) }
}
