//! The intensity that a kernel finds around a place.
//!
//! In a window, the matrix `L` of the likelihood is a series of convolutions of the kernel, each over the window
//! alone and weighted by the intensity. Each is taken to be that of a stationary process. In the first two, its
//! intensity is the mean under the squared kernel with zero outside the window, which is exact in the first. Later
//! ones have spread too far to tell one place from its neighbour, and all lose the share that leaves the window on
//! average. So the series stays finite at the limit of repulsion, as it does in any real window.

use crate::field::Radial;
use crate::geometry::{PatchSampler, Surface, Window};
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};
use std::array::from_fn;
use std::f64::consts::{SQRT_2, TAU};

const RINGS: usize = 24;
const ANGLES: usize = 16;
/// Steps of this fraction of a turn never line up.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// On each ring about a place: the mean intensity, and the share of the ring where it is positive.
type RingMeans = [[f64; 2]; RINGS];

/// The largest eigenvalues of the stationary processes that stand in at a place.
#[derive(Clone, Copy)]
pub(super) struct LocalPeaks {
    pub first: f64,
    pub later: f64,
}

pub struct Surroundings {
    /// The outer radius of each ring.
    radii: [f64; RINGS],
    at_points: Vec<RingMeans>,
    /// At places that are spread in proportion to the intensity, to integrate over.
    at_nodes: Vec<RingMeans>,
    /// The integral of the intensity over the window.
    pub(super) mean_count: f64,
}

/// About `wanted` places in the window, from a Fibonacci lattice.
fn spread_nodes(
    window: &Window<2>,
    intensity: Surface<2>,
    mean_count: f64,
    wanted: usize,
) -> Points<2> {
    let sampler = PatchSampler::new(intensity);
    let proposals = (wanted as f64 * sampler.total() / mean_count).ceil();
    (0..proposals as usize)
        .map(|k| {
            sampler.point_at([(k as f64 + 0.5) / proposals, (k as f64 * GOLDEN + 0.5).fract()])
        })
        .filter(|&place| window.reaches(place, 0.0))
        .collect()
}

impl Surroundings {
    /// The `intensity` and the `points` are in the window's local coordinates.
    pub fn new(
        window: &Window<2>,
        intensity: Surface<2>,
        points: &Points<2>,
        control: &Control,
    ) -> Result<Self> {
        // No kernel is wider than the spacing of the points where they are densest.
        let spacing =
            intensity.values.iter().fold(0.0, |top: f64, &value| top.max(value)).sqrt().recip();
        let radii: [f64; RINGS] = from_fn(|ring| 0.02 * spacing * 1.3f64.powi(ring as i32));
        let steps: [[[f64; 2]; ANGLES]; RINGS] = from_fn(|ring| {
            let middle = (inner_radius(&radii, ring) + radii[ring]) / 2.0;
            from_fn(|k| {
                let (sine, cosine) =
                    (TAU * (k as f64 + ring as f64 * GOLDEN) / ANGLES as f64).sin_cos();
                [middle * cosine, middle * sine]
            })
        });
        let ring_means = |[x, y]: [f64; 2]| {
            let seen = |&[right, up]: &[f64; 2]| {
                let place = [x + right, y + up];
                if window.reaches(place, 0.0) {
                    intensity.at(place)
                } else {
                    0.0
                }
            };
            steps.each_ref().map(|ring| {
                let values = ring.each_ref().map(seen);
                let positive = values.iter().filter(|&&value| value > 0.0).count();
                [values.iter().sum::<f64>(), positive as f64].map(|sum| sum / ANGLES as f64)
            })
        };
        let around = |places: &Points<2>| {
            map_indices(places.len(), &control.part(0.0), |k| ring_means(places.get(k)))
        };
        let shares = intensity.patches.coverage(window, window);
        let mean_count =
            shares.iter().enumerate().map(|(patch, share)| share * intensity.mass(patch)).sum();
        let nodes =
            spread_nodes(window, intensity.clone(), mean_count, (2 * points.len()).max(600));
        Ok(Self { radii, at_points: around(points)?, at_nodes: around(&nodes)?, mean_count })
    }

    /// At the points, and at the nodes.
    pub(super) fn local_peaks(&self, correlation: &Radial, unit: f64) -> [Vec<LocalPeaks>; 2] {
        let weights = self.ring_weights(correlation, unit);
        let under_kernel = |rings: &RingMeans| {
            [0, 1].map(|k| {
                weights.iter().zip(rings).map(|(weight, ring)| weight * ring[k]).sum::<f64>()
            })
        };
        let mean_share = self.at_nodes.iter().map(|rings| under_kernel(rings)[1]).sum::<f64>()
            / self.at_nodes.len() as f64;
        // The kernel is wider than its square by the root of two, and loses that much more at an edge.
        let staying = (1.0 - SQRT_2 * (1.0 - mean_share)).max(0.0);
        let peaks = |rings: &RingMeans| {
            let [intensity, share] = under_kernel(rings);
            let first = intensity * unit * unit;
            LocalPeaks { first, later: if share > 0.0 { staying * first / share } else { 0.0 } }
        };
        [&self.at_points, &self.at_nodes].map(|places| places.iter().map(peaks).collect())
    }

    /// The share of the squared kernel that is in each ring.
    fn ring_weights(&self, correlation: &Radial, unit: f64) -> [f64; RINGS] {
        const STEPS: usize = 8;
        let mut weights: [f64; RINGS] = from_fn(|ring| {
            let inner = inner_radius(&self.radii, ring);
            let step = (self.radii[ring] - inner) / STEPS as f64;
            let radii = (0..STEPS).map(|k| inner + (k as f64 + 0.5) * step);
            radii.map(|r| correlation.at(r / unit).powi(2) * r * step).sum()
        });
        // A kernel may be too narrow for the first ring to see it.
        weights[0] += f64::MIN_POSITIVE;
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    }
}

fn inner_radius(radii: &[f64; RINGS], ring: usize) -> f64 {
    ring.checked_sub(1).map_or(0.0, |before| radii[before])
}
