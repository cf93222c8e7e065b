//! Parallel loops whose results do not depend on the number of threads.
//!
//! They reach rayon through trait objects. It would otherwise be compiled anew for each caller in each
//! dimension, and make up a third of the engine.

use super::Control;
use crate::Result;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

fn join_erased(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

fn for_each_erased(len: usize, task: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    (0..len).into_par_iter().try_for_each(task)
}

/// Runs both, perhaps at once.
pub fn join<T: Send>(
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> [T; 2] {
    let (mut first, mut second, mut one, mut other) = (Some(first), Some(second), None, None);
    join_erased(&mut || one = first.take().map(|run| run()), &mut || {
        other = second.take().map(|run| run());
    });
    [one, other].map(|result| result.expect("a join runs both of its halves"))
}

/// Lets `task` change each of the `items`, in parallel.
fn for_each_item<T: Send>(
    items: impl Iterator<Item = T>,
    task: impl Fn(usize, &mut T) -> Result<()> + Sync,
) -> Result<()> {
    let items: Vec<Mutex<T>> = items.map(Mutex::new).collect();
    let run = |at: usize| task(at, &mut items[at].lock().unwrap_or_else(PoisonError::into_inner));
    if items.len() == 1 {
        run(0)
    } else {
        for_each_erased(items.len(), &run)
    }
}

/// `task(index)` for every index below `len`, in parallel.
pub fn map_parallel<T: Send>(
    len: usize,
    task: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut results: Vec<Option<T>> = (0..len).map(|_| None).collect();
    for_each_item(results.iter_mut(), |at, result| task(at).map(|value| **result = Some(value)))?;
    Ok(results.into_iter().flatten().collect())
}

/// Cuts `range` into `blocks` pieces, computes each, and merges neighbours in a fixed binary tree.
///
/// The tree depends on the arguments alone, so floating-point sums come out the same on any number
/// of threads, and only a few partial results are alive at once.
pub fn reduce_in_order<T: Send>(
    range: Range<usize>,
    blocks: usize,
    compute: &(impl Fn(Range<usize>) -> Result<T> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> Result<T> {
    if blocks <= 1 || range.len() <= 1 {
        return compute(range);
    }
    let first_blocks = blocks / 2;
    let middle = range.start + range.len() * first_blocks / blocks;
    let [earlier, later] = join(
        || reduce_in_order(range.start..middle, first_blocks, compute, merge),
        || reduce_in_order(middle..range.end, blocks - first_blocks, compute, merge),
    );
    let mut total = earlier?;
    merge(&mut total, later?);
    Ok(total)
}

/// `value(index)` for every index below `len`, in parallel, for values that are quick to compute.
pub fn map_indices<T: Send + Default + Clone>(
    len: usize,
    control: &Control,
    value: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>> {
    const CHUNK: usize = 1024;
    let mut values = vec![T::default(); len];
    let fill = |number: usize, chunk: &mut &mut [T]| {
        for (offset, slot) in chunk.iter_mut().enumerate() {
            *slot = value(number * CHUNK + offset);
        }
        control.check()
    };
    for_each_item(values.chunks_mut(CHUNK), fill)?;
    Ok(values)
}

/// `task(index)` for every index below `len`, for tasks that may be large and parallel themselves.
///
/// Each thread takes one task at a time from a shared counter. A thread that waits inside a task can
/// then start only a few others, which bounds the memory in use.
pub fn map_tasks<T: Send>(
    len: usize,
    control: &Control,
    task: impl Fn(usize, &Control) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (next, each) = (AtomicUsize::new(0), control.part(1.0 / len as f64));
    let work = |_| {
        let indices =
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < len);
        let run =
            |index| control.check().and_then(|()| task(index, &each)).map(|value| (index, value));
        indices.map(run).collect::<Result<Vec<_>>>().inspect_err(|_| next.store(len, Relaxed))
    };
    let shares = map_parallel(rayon::current_num_threads().min(len), work)?;
    let mut done: Vec<_> = shares.into_iter().flatten().collect();
    done.sort_unstable_by_key(|&(index, _)| index);
    Ok(done.into_iter().map(|(_, value)| value).collect())
}
