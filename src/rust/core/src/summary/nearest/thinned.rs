//! Van Lieshout's inhomogeneous F and G: those of the pattern thinned to a constant intensity.

use crate::geometry::Window;
use crate::neighbours::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::runtime::{map_indices, Control};
use crate::simd::Lanes;
use crate::smooth::{Intensity, LeastIntensity};
use crate::summary::bins::Bins;
use crate::summary::sample::Marks;
use crate::summary::{Estimate, Statistic};
use crate::{Error, Points, Result};

/// The intensity to thin to.
pub enum Floor {
    Given(f64),
    /// This, or 95% of the least intensity at a point if that is lower.
    AtMost(f64),
    /// The same, with the least value of each pattern's own estimate.
    Estimated(Box<LeastIntensity>),
}

pub struct ThinnedDistances<'a> {
    pub window: &'a Window<2>,
    pub r: Vec<f64>,
    /// Places in local coordinates, for F. Without them, distances are from the points.
    pub probes: Option<Points<2>>,
    pub intensity: Box<dyn Intensity<2> + 'a>,
    pub floor: Floor,
}

/// Sums over centres of the chance that thinning keeps some neighbour within each distance.
struct Chances<'a> {
    bins: &'a Bins,
    /// The first bin in which each centre is too close to the boundary.
    exits: &'a [usize],
    /// For the centre at hand, the chance that all its neighbours in each bin are removed.
    removal: Vec<f64>,
    occupied: Vec<usize>,
    changes: Vec<f64>,
}

impl Accumulator<2> for Chances<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<2>) {
        let (exit, reach) = (self.exits[centre], V::splat(self.bins.reach().powi(2)));
        for at in neighbours.vectors() {
            let squared = neighbours.squared_distances::<V>(at);
            let close = squared.less_than(reach).bits();
            let distances = squared.pack(close).sqrt().to_array();
            let chances = neighbours.weights::<V>(at).pack(close).to_array();
            for lane in 0..close.count_ones() as usize {
                let bin = self.bins.bin_of(distances[lane]);
                if bin < exit && chances[lane] < 1.0 {
                    self.occupied.extend((self.removal[bin] == 1.0).then_some(bin));
                    self.removal[bin] *= chances[lane];
                }
            }
        }
        self.occupied.sort_unstable();
        let mut none_kept = 1.0;
        for bin in self.occupied.drain(..) {
            let removal = std::mem::replace(&mut self.removal[bin], 1.0);
            self.changes[bin] += none_kept * (1.0 - removal);
            none_kept *= removal;
        }
        self.changes[exit] -= 1.0 - none_kept;
    }

    fn merge(&mut self, later: Self) {
        self.changes.iter_mut().zip(later.changes).for_each(|(own, more)| *own += more);
    }

    /// A centre must see all its neighbours at once.
    fn batch_len(&self) -> usize {
        usize::MAX
    }
}

impl ThinnedDistances<'_> {
    fn removal_chances(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        let reciprocals = self.intensity.reciprocals(points, control)?;
        let least = 1.0 / reciprocals.iter().copied().fold(0.0, f64::max);
        let floor = match &self.floor {
            &Floor::Given(floor) if floor >= least => return Err(Error::FloorTooHigh { least }),
            Floor::Given(floor) => *floor,
            Floor::AtMost(most) => most.min(0.95 * least),
            Floor::Estimated(estimate) => {
                estimate.of(points, control)?.max(f64::EPSILON).min(0.95 * least)
            }
        };
        Ok(reciprocals.iter().map(|reciprocal| 1.0 - floor * reciprocal).collect())
    }
}

impl Statistic<2> for ThinnedDistances<'_> {
    fn evaluate(&self, points: &Points<2>, _: &Marks, control: &Control) -> Result<Vec<Estimate>> {
        let (resolution, len) = (self.window.resolution(), self.r.len());
        let bins = Bins::new(&self.r, resolution);
        let sorted = SortedPoints::new(points, bins.reach(), control)?;
        let chances = sorted.arrange(&self.removal_chances(points, &control.part(0.0))?);
        let sort = |probes| SortedPoints::new(probes, bins.reach(), control);
        let apart = self.probes.as_ref().map(sort).transpose()?;
        let centres = apart.as_ref().unwrap_or(&sorted).points();
        let exits = map_indices(centres.len(), control, |at| {
            let to_boundary =
                self.window.boundary_distance_within(centres.get(at), bins.reach()) + resolution;
            self.r.partition_point(|&r| r <= to_boundary)
        })?;
        let chosen = vec![true; centres.len()];
        let traversal =
            Traversal::new(&sorted, Pairs::from_centres(apart.as_ref(), &chosen), Some(&chances));
        let start = |_| Chances {
            bins: &bins,
            exits: &exits,
            removal: vec![1.0; len],
            occupied: Vec::new(),
            changes: vec![0.0; len + 1],
        };
        let changes = traversal.run(control, start)?.changes;
        let mut leaving = vec![0.0; len + 1];
        exits.iter().for_each(|&exit| leaving[exit] += 1.0);
        let (mut total, mut left) = (0.0, centres.len() as f64);
        let at_bin = |bin: usize| {
            (total, left) = (total + changes[bin], left - leaving[bin]);
            (if left > 0.0 { (total / left).clamp(0.0, 1.0) } else { f64::NAN }, left)
        };
        let (values, sample_sizes) = (0..len).map(at_bin).unzip();
        Ok(vec![Estimate::unlimited(values, sample_sizes)])
    }
}
