//! Kernel density estimation for positive values, with corrections for the boundary at zero.

use super::Kernel;
use crate::runtime::{map_indices, Control};
use crate::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ZeroCorrection {
    None,
    /// Each value is divided by the share of its kernel that is above zero.
    Weighted,
    /// The estimate is divided by that share for a kernel at the target.
    Convolution,
    Reflection,
    /// The kernel is tilted to remove the first-order bias.
    BoundaryKernel,
    /// A blend of `Convolution` and `BoundaryKernel` that is never negative.
    JonesFoster,
}

/// A position and its weight.
type Mass = (f64, f64);

pub struct HalfLineSmoother {
    kernel: Kernel,
    half_width: f64,
    correction: ZeroCorrection,
}

impl HalfLineSmoother {
    pub fn new(kernel: Kernel, deviation: f64, correction: ZeroCorrection) -> Self {
        Self { kernel, half_width: deviation / kernel.variance().sqrt(), correction }
    }

    pub fn deviation(&self) -> f64 {
        self.half_width * self.kernel.variance().sqrt()
    }

    /// How far the kernel reaches.
    pub fn support(&self) -> f64 {
        self.half_width * self.kernel.support()
    }

    /// Edges of bins that are fine wherever a kernel at one of the increasing `targets` reaches.
    pub fn bin_edges(&self, targets: &[f64], bins_per_half_width: f64) -> Vec<f64> {
        let step = self.half_width / bins_per_half_width;
        let (mut edges, mut next) = (Vec::new(), 0.0f64);
        for target in targets {
            let first = ((target - self.support()) / step).floor().max(next);
            let last = ((target + self.support()) / step).ceil();
            edges.extend((0..(last + 1.0 - first) as usize).map(|k| (first + k as f64) * step));
            next = next.max(last + 1.0);
        }
        // No bin may straddle a jump of the kernel or of its mirror image.
        if self.kernel == Kernel::Rectangular {
            let jumps = |target: &f64| [(target - self.half_width).abs(), target + self.half_width];
            edges.extend(targets.iter().flat_map(jumps));
            edges.sort_unstable_by(f64::total_cmp);
        }
        edges
    }

    /// The weighted density at each target, from `masses` in increasing order of position.
    pub fn density(
        &self,
        mut masses: Vec<Mass>,
        targets: &[f64],
        control: &Control,
    ) -> Result<Vec<f64>> {
        if self.correction == ZeroCorrection::Weighted {
            for (position, weight) in &mut masses {
                *weight /= self.share_above_zero(*position);
            }
        }
        map_indices(targets.len(), control, |at| {
            self.density_at(&masses, targets[at]) / self.half_width
        })
    }

    /// Beyond three half-widths, the share is taken to be whole even for the Gaussian.
    fn share_above_zero(&self, position: f64) -> f64 {
        match position / self.half_width {
            scaled if scaled > self.kernel.support().min(3.0) => 1.0,
            scaled => self.kernel.moments_up_to(scaled)[0],
        }
    }

    /// The sums of `weight k(u)` and of `weight u k(u)`, where `u` is the scaled step to `target`.
    fn kernel_sums(&self, masses: &[Mass], target: f64) -> [f64; 2] {
        let first = masses.partition_point(|&(position, _)| position < target - self.support());
        let near = masses[first..]
            .iter()
            .take_while(|&&(position, _)| position <= target + self.support());
        let per_unit = 1.0 / self.half_width;
        near.fold([0.0; 2], |[plain, tilted], &(position, weight)| {
            let u = (target - position) * per_unit;
            let term = weight * self.kernel.density(u).max(0.0);
            [plain + term, tilted + term * u]
        })
    }

    fn density_at(&self, masses: &[Mass], target: f64) -> f64 {
        let [plain, tilted] = self.kernel_sums(masses, target);
        if target >= self.support() {
            return plain;
        }
        let convolution = || plain / self.share_above_zero(target);
        let boundary = || {
            let [zeroth, first, second] = self.kernel.moments_up_to(target / self.half_width);
            (second * plain - first * tilted) / (zeroth * second - first * first)
        };
        match self.correction {
            ZeroCorrection::None | ZeroCorrection::Weighted => plain,
            ZeroCorrection::Convolution => convolution(),
            ZeroCorrection::Reflection => plain + self.kernel_sums(masses, -target)[0],
            ZeroCorrection::BoundaryKernel => boundary(),
            ZeroCorrection::JonesFoster if plain <= 0.0 => 0.0,
            ZeroCorrection::JonesFoster => convolution() * (boundary() / convolution() - 1.0).exp(),
        }
    }
}
