//! How extreme each of a set of curves is among them all (Myllymaki and others, 2017).

use crate::runtime::{map_tasks, Control};
use crate::Result;
use rayon::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RankMeasure {
    /// The most extreme of a curve's ranks.
    Extreme,
    /// That, with ties broken by how often each rank occurs.
    ExtremeLength,
    /// That, with ties broken by how far the curve passes its neighbours in rank.
    Area,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tail {
    Both,
    Lower,
    Upper,
}

/// The rank of `sorted[at]` on a scale from zero to the count, placed between its two neighbours.
fn continuous_rank(sorted: &[(f64, u32)], at: usize) -> f64 {
    let (value, last) = (|at: usize| sorted[at].0, sorted.len() - 1);
    match at {
        0 => ((value(0) - value(1)) / (value(last) - value(1))).exp(),
        _ if at == last => {
            (last + 1) as f64
                - ((value(last - 1) - value(last)) / (value(last - 1) - value(0))).exp()
        }
        _ => at as f64 + (value(at) - value(at - 1)) / (value(at + 1) - value(at - 1)),
    }
}

/// Each value's rank from the `tail`. Tied values share the mean of theirs.
fn pointwise_ranks(values: impl Iterator<Item = f64>, tail: Tail, is_continuous: bool) -> Vec<f64> {
    let mut sorted: Vec<(f64, u32)> = values.zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let offset = if is_continuous { 0.5 } else { 1.0 };
    let (mut ranks, mut start, top) =
        (vec![0.0; sorted.len()], 0, (sorted.len() - 1) as f64 + 2.0 * offset);
    for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
        let from_below = match is_continuous && tied.len() == 1 {
            true => continuous_rank(&sorted, start),
            false => start as f64 + (tied.len() - 1) as f64 / 2.0 + offset,
        };
        let rank = match tail {
            Tail::Lower => from_below,
            Tail::Upper => top - from_below,
            Tail::Both => from_below.min(top - from_below),
        };
        tied.iter().for_each(|&(_, curve)| ranks[curve as usize] = rank);
        start += tied.len();
    }
    ranks
}

/// The mean position of each list in lexicographic order, as a share of their number.
fn lexicographic_shares(lists: &[Vec<u32>]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..lists.len()).collect();
    order.par_sort_unstable_by_key(|&index| &lists[index]);
    let (mut shares, mut before) = (vec![0.0; lists.len()], 0);
    for tied in order.chunk_by(|&a, &b| lists[a] == lists[b]) {
        let share = (before as f64 + (tied.len() + 1) as f64 / 2.0) / lists.len() as f64;
        tied.iter().for_each(|&index| shares[index] = share);
        before += tied.len();
    }
    shares
}

/// One measure per curve, which is smaller for more extreme ones. There are at least two curves, of
/// `len` finite values each, end to end in `values`.
pub fn rank_measures(
    values: &[f64],
    len: usize,
    measure: RankMeasure,
    tail: Tail,
    control: &Control,
) -> Result<Vec<f64>> {
    let (count, control) = (values.len() / len, control.part(0.5));
    let by_argument = map_tasks(len, &control, |at, control| {
        control.advance(1.0);
        let across = values[at..].iter().step_by(len).copied();
        Ok(pointwise_ranks(across, tail, measure == RankMeasure::Area))
    })?;
    let ranks = |curve: usize| by_argument.iter().map(move |ranks| ranks[curve]);
    let least = |curve: usize| ranks(curve).fold(f64::INFINITY, f64::min);
    match measure {
        RankMeasure::Extreme => map_tasks(count, &control, |curve, _| Ok(least(curve))),
        RankMeasure::Area => map_tasks(count, &control, |curve, _| {
            let whole = least(curve).ceil();
            Ok((whole - ranks(curve).map(|rank| (whole - rank).max(0.0)).sum::<f64>() / len as f64)
                / count as f64)
        }),
        RankMeasure::ExtremeLength => {
            Ok(lexicographic_shares(&map_tasks(count, &control, |curve, _| {
                // Mean ranks are whole or half numbers.
                let mut doubled: Vec<u32> = ranks(curve).map(|rank| (2.0 * rank) as u32).collect();
                doubled.sort_unstable();
                Ok(doubled)
            })?))
        }
    }
}
