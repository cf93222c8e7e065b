//! A function that is constant on patches, and places drawn in proportion to it.

use super::{Cuboid, Patches};
use crate::lookup::Shares;

/// It is NaN where it is not known, and counts as zero there.
#[derive(Debug, Clone)]
pub struct Surface<const D: usize> {
    pub patches: Patches<D>,
    pub values: Vec<f64>,
}

impl<const D: usize> Surface<D> {
    /// Zero beyond the patches.
    #[inline]
    pub fn at(&self, place: [f64; D]) -> f64 {
        if self.patches.spans(place) {
            self.values[self.patches.index_of(place)].max(0.0)
        } else {
            0.0
        }
    }

    /// The integral over one patch. That of a patch that was split is left to its children.
    pub fn mass(&self, patch: usize) -> f64 {
        if self.patches.is_split(patch) {
            0.0
        } else {
            self.values[patch].max(0.0) * self.patches.bounds(patch).volume()
        }
    }
}

/// Chooses patches in proportion to their masses, among all of them or within one group.
#[derive(Debug)]
pub struct PatchSampler<const D: usize> {
    patches: Patches<D>,
    /// Those that have any mass, one group after another.
    order: Vec<u32>,
    shares: Shares,
    /// Where each group starts in that order, and then where the last one ends.
    starts: Vec<usize>,
    group_masses: Vec<f64>,
}

impl<const D: usize> PatchSampler<D> {
    pub fn new(surface: Surface<D>) -> Self {
        Self::grouped(surface, 1, |_| 0)
    }

    /// `group_of` puts each patch that has any mass in one of so many `groups`.
    pub fn grouped(surface: Surface<D>, groups: usize, group_of: impl Fn(usize) -> usize) -> Self {
        let mut members: Vec<(u32, u32, f64)> = (0..surface.patches.count())
            .map(|patch| (patch, surface.mass(patch)))
            .filter(|&(_, mass)| mass > 0.0)
            .map(|(patch, mass)| (group_of(patch) as u32, patch as u32, mass))
            .collect();
        members.sort_by_key(|&(group, ..)| group);
        let (mut starts, mut group_masses) = (vec![0; groups + 1], vec![0.0; groups]);
        for &(group, _, mass) in &members {
            starts[group as usize + 1] += 1;
            group_masses[group as usize] += mass;
        }
        for group in 0..groups {
            starts[group + 1] += starts[group];
        }
        Self {
            patches: surface.patches,
            order: members.iter().map(|&(_, patch, _)| patch).collect(),
            shares: Shares::new(members.iter().map(|&(.., mass)| mass)),
            starts,
            group_masses,
        }
    }

    pub fn patches(&self) -> &Patches<D> {
        &self.patches
    }

    pub fn total(&self) -> f64 {
        self.shares.total()
    }

    pub fn group_masses(&self) -> &[f64] {
        &self.group_masses
    }

    /// The patch that lies at a `fraction` of the total, which must be positive, and how far through it that is.
    #[inline(always)]
    pub fn choose(&self, fraction: f64) -> (Cuboid<D>, f64) {
        let (position, rest) = self.shares.locate(fraction);
        (self.patches.bounds(self.order[position] as usize), rest)
    }

    /// The patch that lies at a `fraction` of the mass of a group, which must be positive.
    #[inline]
    pub fn choose_in(&self, group: usize, fraction: f64) -> Cuboid<D> {
        let members = self.starts[group]..self.starts[group + 1];
        self.patches.bounds(self.order[self.shares.locate_among(members, fraction)] as usize)
    }

    /// Maps uniform points of the unit cube to the density.
    #[inline]
    pub fn point_at(&self, mut fractions: [f64; D]) -> [f64; D] {
        let (patch, rest) = self.choose(fractions[0]);
        fractions[0] = rest;
        fractions.rotate_left(1);
        patch.point_at(fractions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps() -> Surface<2> {
        let patches = Patches::new([vec![0.0, 1.0, 3.0], vec![0.0, 1.0]], vec![1]);
        Surface { patches, values: vec![1.0, 99.0, 2.0, f64::NAN, 0.0, 4.0] }
    }

    #[test]
    fn reads_the_smallest_patch_and_nothing_outside() {
        let places = [[0.5, 0.5], [1.5, 0.2], [1.5, 0.7], [2.5, 0.7], [3.1, 0.7]];
        assert_eq!(places.map(|place| steps().at(place)), [1.0, 2.0, 0.0, 4.0, 0.0]);
    }

    #[test]
    fn chooses_in_proportion_to_mass_within_a_group() {
        let sampler = PatchSampler::grouped(steps(), 3, |patch| if patch == 2 { 0 } else { 2 });
        assert_eq!((sampler.total(), sampler.group_masses()), (4.0, &[1.0, 0.0, 3.0][..]));
        let chosen = (0..300).map(|k| sampler.choose_in(2, (f64::from(k) + 0.5) / 300.0).low);
        assert_eq!(chosen.clone().filter(|&low| low == [0.0, 0.0]).count(), 100);
        assert_eq!(chosen.filter(|&low| low == [2.0, 0.5]).count(), 200);
        assert_eq!(sampler.choose_in(2, 0.0).low, [0.0, 0.0]);
    }
}
