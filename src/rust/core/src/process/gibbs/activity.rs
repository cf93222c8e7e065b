//! The conditional intensity of a point with no neighbours. New points are proposed in proportion to it,
//! so it cancels from every acceptance ratio but for its total.

use crate::geometry::{PatchSampler, Window};
use crate::lookup::Shares;
use crate::runtime::{unit_cube_point, Generator};
use rand::RngExt;
use std::sync::Arc;

pub enum Activity<const D: usize> {
    Uniform { total: f64 },
    Varying(Varying<D>),
}

pub struct Varying<const D: usize> {
    sampler: Arc<PatchSampler<D>>,
    /// Among the groups of patches, if those have been given new weights.
    groups: Option<KindChoice>,
    total: f64,
}

impl<const D: usize> Activity<D> {
    pub fn varying(sampler: PatchSampler<D>) -> Self {
        Self::Varying(Varying { total: sampler.total(), sampler: Arc::new(sampler), groups: None })
    }

    /// The sampler's surface, times one of the `factors` in each of its groups.
    pub fn reweighted(sampler: Arc<PatchSampler<D>>, factors: &[f64]) -> Self {
        let weighted = |(&mass, factor): (&f64, &f64)| if mass > 0.0 { mass * factor } else { 0.0 };
        let masses: Vec<f64> = sampler.group_masses().iter().zip(factors).map(weighted).collect();
        Self::Varying(Varying {
            sampler,
            groups: Some(KindChoice::new(&masses)),
            total: masses.iter().sum(),
        })
    }

    /// Its integral, with the parts of any patches that are outside the window.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        match self {
            Self::Uniform { total } | Self::Varying(Varying { total, .. }) => *total,
        }
    }

    /// A place, or `None` if it fell outside the window.
    #[inline(always)]
    pub(super) fn propose(
        &self,
        window: &Window<D>,
        generator: &mut Generator,
    ) -> Option<[f64; D]> {
        let fractions = unit_cube_point(generator);
        match self {
            _ if self.total() <= 0.0 => None,
            Self::Uniform { .. } => Some(window.point_at(fractions)),
            Self::Varying(varying) => varying.propose(fractions, window, generator),
        }
    }
}

impl<const D: usize> Varying<D> {
    fn propose(
        &self,
        fractions: [f64; D],
        window: &Window<D>,
        generator: &mut Generator,
    ) -> Option<[f64; D]> {
        let patch = match &self.groups {
            Some(groups) => {
                self.sampler.choose_in(groups.draw(generator) as usize, generator.random())
            }
            None => self.sampler.choose(generator.random()).0,
        };
        Some(patch.point_at(fractions)).filter(|&place| window.reaches(place, 0.0))
    }
}

/// A choice among the types, or among other things with weights.
pub(super) struct KindChoice {
    kinds: Vec<u32>,
    shares: Shares,
}

impl KindChoice {
    pub fn new(weights: &[f64]) -> Self {
        let kinds: Vec<u32> =
            (0..weights.len() as u32).filter(|&kind| weights[kind as usize] > 0.0).collect();
        Self { shares: Shares::new(kinds.iter().map(|&kind| weights[kind as usize])), kinds }
    }

    #[inline(always)]
    pub fn draw(&self, generator: &mut Generator) -> u32 {
        match self.kinds[..] {
            [] => 0,
            [only] => only,
            _ => self.kinds[self.shares.locate(generator.random()).0],
        }
    }
}
