//! Pair potentials that change smoothly with distance.

use super::{Limits, PairPotential};
use std::f64::consts::FRAC_2_PI;

/// The limits of a potential that repels, unless it `attracts` without bound.
fn repulsive_unless(attracts: bool) -> Limits {
    Limits { per_neighbour: if attracts { f64::INFINITY } else { 0.0 }, ..Limits::default() }
}

/// The share by which two discs overlap, or two balls in space.
pub struct Penttinen {
    pub radius: f64,
    pub in_space: bool,
}

impl PairPotential for Penttinen {
    fn range(&self) -> f64 {
        2.0 * self.radius
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let z = squared.sqrt() / self.range();
        if z < 1.0 && self.in_space {
            add(0, (1.0 - z).powi(2) * (1.0 + z / 2.0));
        } else if z < 1.0 {
            add(0, (FRAC_2_PI * (z.acos() - z * (1.0 - z * z).sqrt())).max(0.0));
        }
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits { per_neighbour: coefficients[0].max(0.0), ..Limits::default() }
    }
}

/// The logarithm of a ramp from zero at `delta` to one at `rho`.
pub struct DiggleGratton {
    pub delta: f64,
    pub rho: f64,
}

impl PairPotential for DiggleGratton {
    fn range(&self) -> f64 {
        self.rho
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let distance = squared.sqrt();
        if distance > self.delta && distance < self.rho {
            add(0, ((distance - self.delta) / (self.rho - self.delta)).ln());
        }
        distance > self.delta
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits { exclusion: self.delta, ..repulsive_unless(coefficients[0] < 0.0) }
    }
}

/// `-(scale / d)^power`, between a `core` that is forbidden and a `cutoff`.
pub struct Softcore {
    pub scale: f64,
    pub power: f64,
    pub core: f64,
    pub cutoff: f64,
}

impl PairPotential for Softcore {
    fn range(&self) -> f64 {
        self.cutoff
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let is_allowed = squared > self.core * self.core;
        if is_allowed && squared <= self.cutoff * self.cutoff {
            let (ratio, half) = (self.scale * self.scale / squared, self.power / 2.0);
            // Whole powers are the usual ones, and many times quicker.
            let whole = half as i32;
            add(0, -if f64::from(whole) == half { ratio.powi(whole) } else { ratio.powf(half) });
        }
        is_allowed
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits { exclusion: self.core, ..repulsive_unless(coefficients[0] < 0.0) }
    }
}

/// `-(scale / d)^12` and `(scale / d)^6`, between a `core` that is forbidden and a `cutoff`.
pub struct LennardJones {
    pub scale: f64,
    pub core: f64,
    pub cutoff: f64,
}

impl PairPotential for LennardJones {
    fn range(&self) -> f64 {
        self.cutoff
    }

    fn terms(&self) -> usize {
        2
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let is_allowed = squared > self.core * self.core;
        if is_allowed && squared <= self.cutoff * self.cutoff {
            let sixth = (self.scale * self.scale / squared).powi(3);
            add(0, -sixth * sixth);
            add(1, sixth);
        }
        is_allowed
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        repulsive_unless(coefficients[0] < 0.0 || coefficients[1] > 0.0)
    }
}
