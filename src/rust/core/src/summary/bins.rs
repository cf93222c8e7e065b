//! Sorting distances into bins, a vector at a time.

use crate::lookup::Lookup;
use crate::simd::{Lanes, SingleLanes, SINGLE_ERROR, SINGLE_WIDTH, WIDTH};

const REPLICATION_LOG2: u32 = 2;

/// Bin `k` holds the distances above edge `k - 1`, up to and including edge `k`.
///
/// Distances are tallied in slots. If they fit in the cache, each bin has several that take turns, so
/// that consecutive pairs never wait for each other's stores, however tightly the points cluster.
#[derive(Debug, Clone)]
pub struct Bins {
    len: usize,
    reach: f64,
    /// Each bin has two to this power slots.
    copies_log2: u32,
    spacing: Spacing,
}

#[derive(Debug, Clone)]
enum Spacing {
    Even { per_unit: f64, slack: f64 },
    Uneven(Lookup),
}

impl Bins {
    /// `edges` increase from zero or above. A distance within `resolution` of an edge is on it.
    pub fn new(edges: &[f64], resolution: f64) -> Self {
        const MOST_REPLICATED: usize = 2048;
        let last = edges[edges.len() - 1];
        let rounding = 2.0 * f64::EPSILON * last;
        let tolerance = resolution + 3.0 * rounding;
        let step = last / (edges.len() - 1) as f64;
        let on_grid = |(k, &edge): (usize, &f64)| (edge - k as f64 * step).abs() <= rounding;
        let spacing = if step > 2.0 * tolerance && edges.iter().enumerate().all(on_grid) {
            Spacing::Even { per_unit: 1.0 / step, slack: tolerance / step }
        } else {
            Spacing::Uneven(Lookup::new(edges.iter().map(|edge| edge + tolerance).collect()))
        };
        Self {
            len: edges.len(),
            reach: last + 2.0 * tolerance,
            copies_log2: if edges.len() <= MOST_REPLICATED { REPLICATION_LOG2 } else { 0 },
            spacing,
        }
    }

    /// The first bins, as far as the one that holds `distance`.
    pub fn up_to(&self, distance: f64) -> Self {
        let len = self.len.min(self.bin_of(distance) + 1);
        let edge = |bin: usize| match &self.spacing {
            Spacing::Even { per_unit, .. } => bin as f64 / per_unit,
            Spacing::Uneven(lookup) => lookup.values()[bin],
        };
        let spacing = match &self.spacing {
            Spacing::Uneven(all) => Spacing::Uneven(Lookup::new(all.values()[..len].to_vec())),
            even => even.clone(),
        };
        let reach = edge(len - 1) + (self.reach - edge(self.len - 1));
        Self { len, reach, copies_log2: self.copies_log2, spacing }
    }

    /// The same bins with one slot each, for sums in so many channels that copies would not fit in the cache.
    pub fn unreplicated(&self) -> Self {
        Self { copies_log2: 0, ..self.clone() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// No distance beyond this falls in any bin.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// One more bin takes the distances past the last edge.
    pub fn slot_count(&self) -> usize {
        (self.len + 1) << self.copies_log2
    }

    /// A squared distance to pad lists with. It is past the last edge, and on no other.
    pub fn squared_filler(&self) -> f64 {
        match self.spacing {
            Spacing::Even { per_unit, .. } => ((self.len as f64 - 0.25) / per_unit).powi(2),
            Spacing::Uneven(_) => (2.0 * self.reach).powi(2),
        }
    }

    /// The bin of one distance, or the number of bins if it is past the last edge.
    #[inline(always)]
    pub fn bin_of(&self, distance: f64) -> usize {
        match &self.spacing {
            Spacing::Even { per_unit, slack } => {
                // This is the ceiling, for which baseline processors have no instruction.
                let scaled = (distance * per_unit - slack).min(self.len as f64);
                scaled as u32 as usize + usize::from(f64::from(scaled as u32) < scaled)
            }
            Spacing::Uneven(lookup) => lookup.count_below(distance),
        }
    }

    /// Finds the slots of squared distances, which come in whole single-precision vectors and are within reach.
    #[inline(always)]
    pub fn fill_slots<V: Lanes>(&self, squared: &[f64], slots: &mut [u32]) {
        match self.copies_log2 {
            0 => self.fill::<V, 0>(squared, slots),
            _ => self.fill::<V, REPLICATION_LOG2>(squared, slots),
        }
    }

    #[inline(always)]
    fn fill<V: Lanes, const COPIES_LOG2: u32>(&self, squared: &[f64], slots: &mut [u32]) {
        let groups = squared.chunks_exact(SINGLE_WIDTH).zip(slots.chunks_exact_mut(SINGLE_WIDTH));
        match self.spacing {
            Spacing::Even { per_unit, slack } => {
                let (relative, absolute) =
                    (V::Single::splat(1.5 * SINGLE_ERROR), V::Single::splat(rounded_up(slack)));
                let scale = V::splat(per_unit * per_unit);
                let mut unsure = Vec::new();
                for (group, (squared, slots)) in groups.enumerate() {
                    let (low, high) = (V::load(squared, 0), V::load(squared, WIDTH));
                    match V::narrow(low * scale, high * scale).roots_rounded_up(relative, absolute)
                    {
                        Some(bins) => write_slots::<SINGLE_WIDTH, COPIES_LOG2>(&bins, slots),
                        None => unsure.push(group),
                    }
                }
                for at in unsure
                    .into_iter()
                    .flat_map(|group| [0, WIDTH].map(|half| group * SINGLE_WIDTH + half))
                {
                    let bins =
                        (V::load(squared, at).sqrt() * V::splat(per_unit) - V::splat(slack)).ceil();
                    write_slots::<WIDTH, COPIES_LOG2>(&bins.indices(), &mut slots[at..at + WIDTH]);
                }
            }
            Spacing::Uneven(ref lookup) => {
                for (squared, slots) in groups {
                    let bins: [u32; SINGLE_WIDTH] =
                        std::array::from_fn(|lane| lookup.count_below(squared[lane].sqrt()) as u32);
                    write_slots::<SINGLE_WIDTH, COPIES_LOG2>(&bins, slots);
                }
            }
        }
    }

    /// The number of bins per unit of distance, if they are even and wide enough for single precision.
    pub fn single_precision_scale(&self) -> Option<f64> {
        match self.spacing {
            Spacing::Even { per_unit, .. } if self.copies_log2 == REPLICATION_LOG2 => {
                Some(per_unit)
            }
            _ => None,
        }
    }

    /// As `fill_slots`, for squared distances on the single-precision scale whose roots have errors up to these
    /// sizes. Says whether all the slots are sure.
    #[inline(always)]
    pub fn fill_single_slots<R: SingleLanes>(
        &self,
        squared: &[f32],
        relative: f32,
        absolute: f32,
        slots: &mut [u32],
    ) -> bool {
        let Spacing::Even { slack, .. } = self.spacing else { return false };
        let (relative, absolute) = (R::splat(relative), R::splat(absolute + rounded_up(slack)));
        for (squared, slots) in
            squared.chunks_exact(SINGLE_WIDTH).zip(slots.chunks_exact_mut(SINGLE_WIDTH))
        {
            let Some(bins) = R::load(squared).roots_rounded_up(relative, absolute) else {
                return false;
            };
            write_slots::<SINGLE_WIDTH, REPLICATION_LOG2>(&bins, slots);
        }
        true
    }

    #[inline(always)]
    pub fn bin_of_slot(&self, slot: u32) -> usize {
        (slot >> self.copies_log2) as usize
    }

    /// The `total` of each bin's slots. Knowing how many they are lets it be unrolled.
    #[inline(always)]
    pub fn totals<T, U>(&self, slots: &[T], total: impl Fn(&[T]) -> U) -> Vec<U> {
        match self.copies_log2 {
            0 => slots[..self.len].chunks_exact(1).map(total).collect(),
            _ => slots[..self.len << REPLICATION_LOG2]
                .chunks_exact(1 << REPLICATION_LOG2)
                .map(total)
                .collect(),
        }
    }
}

#[inline(always)]
fn rounded_up(slack: f64) -> f32 {
    1.001 * slack as f32
}

#[inline(always)]
fn write_slots<const N: usize, const COPIES_LOG2: u32>(bins: &[u32; N], slots: &mut [u32]) {
    let slot = |lane: usize| (bins[lane] << COPIES_LOG2) + lane as u32 % (1 << COPIES_LOG2);
    slots.copy_from_slice(&std::array::from_fn::<u32, N, _>(slot));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{dispatch, Vectorised};

    struct FillSlots<'a>(&'a Bins, &'a [f64]);

    impl Vectorised for FillSlots<'_> {
        type Output = Vec<u32>;

        fn run<V: Lanes>(self) -> Vec<u32> {
            let mut slots = vec![0; self.1.len()];
            self.0.fill_slots::<V>(self.1, &mut slots);
            slots
        }
    }

    #[test]
    fn the_quick_route_is_exact_however_close_to_an_edge() {
        let edges: Vec<f64> = (0..=2000).map(|k| f64::from(k) * 0.37).collect();
        for resolution in [0.0, 1e-5] {
            let bins = Bins::new(&edges, resolution);
            let misses = (0..60).flat_map(|k| [0.6f64.powi(k), -0.6f64.powi(k)]);
            let distances =
                misses.flat_map(|miss| edges[3..1995].iter().map(move |edge| edge + miss));
            let squared: Vec<f64> = distances.map(|distance| distance * distance).collect();
            for (slot, squared) in dispatch(FillSlots(&bins, &squared)).into_iter().zip(squared) {
                assert_eq!(slot as usize >> bins.copies_log2, bins.bin_of(squared.sqrt()));
            }
        }
    }

    #[test]
    fn a_distance_on_an_edge_belongs_to_that_edge() {
        for len in [11, 5001] {
            let even: Vec<f64> = (0..len).map(|k| k as f64 * 0.1).collect();
            let uneven: Vec<f64> = even.iter().map(|edge| edge * edge).collect();
            for edges in [even, uneven] {
                let bins = Bins::new(&edges, 0.0);
                for (k, &edge) in edges.iter().enumerate() {
                    assert_eq!(bins.bin_of(edge), k);
                    assert_eq!(bins.bin_of(edge + 1e-6), k + 1);
                }
                assert_eq!(bins.bin_of(f64::INFINITY), len);
            }
        }
    }
}
