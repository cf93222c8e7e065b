//! The worker threads.

use crate::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Mutex, PoisonError};

struct OwnedPool {
    pool: ThreadPool,
    process: u32,
}

static POOL: Mutex<Option<OwnedPool>> = Mutex::new(None);

/// Starts `work` on a pool of `threads` workers, and returns at once.
pub fn spawn(threads: usize, work: impl FnOnce() + Send + 'static) -> Result<()> {
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    // A forked child inherits the pool but none of its threads. Using it would hang, and dropping
    // it would touch locks that those threads may hold.
    std::mem::forget(slot.take_if(|owned| owned.process != std::process::id()));
    let owned = match slot.take() {
        Some(owned) if owned.pool.current_num_threads() == threads => owned,
        _ => build(threads)?,
    };
    slot.insert(owned).pool.spawn(work);
    Ok(())
}

fn build(threads: usize) -> Result<OwnedPool> {
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|index| format!("stipple-{index}"))
        .stack_size(8 << 20)
        .build()
        .map_err(|cause| Error::Threads { threads, cause: cause.to_string() })?;
    Ok(OwnedPool { pool, process: std::process::id() })
}
