//! All use of threads. Work goes to the current `rayon` pool, and its results never depend on the pool's size.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Does `work` for each item on all cores, keeping the order. A lone item starts no threads.
pub(crate) fn on_all_cores<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    let slots = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    for_each_number(slots.len(), &|number| {
        let (item, result) = &mut *slots[number].lock().unwrap_or_else(PoisonError::into_inner);
        *result = item.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
}

/// Not generic, so that rayon's machinery is compiled once.
fn for_each_number(count: usize, work: &(dyn Fn(usize) + Sync)) {
    if count < 2 || thread_count() == 1 {
        return (0..count).for_each(work);
    }
    // Tiles differ so much in cost that each must be free to move to an idle core.
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

pub(crate) fn thread_count() -> usize {
    rayon::current_num_threads()
}

/// How many tiles' coded bytes to hold at once: enough to keep the cores busy.
pub(crate) fn tiles_per_batch() -> usize {
    16 * thread_count()
}

/// How many of an image's `strips` of tiles to hold at once: enough to keep the cores busy, within a few megabytes.
pub(crate) fn strips_per_batch(strip_bytes: usize, strips: u32) -> usize {
    const BATCH_BYTES: usize = 8 << 20;
    if strips < 2 || thread_count() == 1 {
        return 1;
    }
    (BATCH_BYTES / strip_bytes).clamp(1, 8 * thread_count())
}
