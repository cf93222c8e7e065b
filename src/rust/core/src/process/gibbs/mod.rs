//! Gibbs processes, by Metropolis-Hastings and by coupling from the past.

mod activity;
mod chain;
mod drift;
mod metropolis;
mod perfect;
mod pilot;
mod state;

pub use activity::Activity;
pub use chain::{Decision, Move, Proposals};
pub use drift::Watch;
pub use metropolis::{Metropolis, Run, Start};
pub use perfect::Perfect;
pub use pilot::{Phases, Trial};

use super::{Latent, Realisation};
use crate::geometry::Window;
use crate::interaction::{Hybrid, Surroundings};
use crate::neighbours::{Layout, Neighbour};
use crate::runtime::Generator;
use crate::Points;

/// A point and its type.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Site<const D: usize>(pub Place<D>, pub u32);

pub type Place<const D: usize> = [f64; D];

/// A model and where it is simulated. Places are in the local coordinates of the `domain`.
pub struct Gibbs<'w, const D: usize> {
    /// The part of the domain that is returned, if that is not all of it.
    pub clip: Option<&'w Window<D>>,
    pub domain: Window<D>,
    pub periodic: bool,
    /// Points that are always there, and a region that can have no others.
    pub fixed: Vec<Site<D>>,
    pub closed: Option<Window<D>>,
    /// One for each type.
    pub activities: Vec<Activity<D>>,
    pub interaction: Hybrid,
    pub coefficients: Vec<f64>,
    pub most_points: usize,
}

/// A pattern as it is returned.
pub struct Typed<const D: usize> {
    pub points: Points<D>,
    pub kinds: Vec<u32>,
}

impl<const D: usize> Gibbs<'_, D> {
    fn layout(&self) -> Layout<D> {
        Layout {
            frame: *self.domain.frame(),
            volume: self.domain.volume(),
            range: self.interaction.range(),
            periodic: self.periodic,
            is_typed: self.activities.len() > 1,
        }
    }

    fn log_bound(&self) -> f64 {
        self.interaction.log_bound(&self.coefficients, D, self.activities.len())
    }

    /// A place in proportion to the activity of a type, or `None` if no point can be there.
    #[inline(always)]
    fn propose(&self, kind: u32, generator: &mut Generator) -> Option<Site<D>> {
        let is_open = |&place: &Place<D>| {
            self.closed.as_ref().is_none_or(|closed| !self.domain.has_in(closed, place))
        };
        let place = self.activities[kind as usize].propose(&self.domain, generator);
        place.filter(is_open).map(|place| Site(place, kind))
    }

    #[inline(always)]
    fn surroundings<'a>(&self, kind: u32, neighbours: &'a [Neighbour]) -> Surroundings<'a> {
        let sides = self.domain.frame().sides();
        let period = self.periodic.then_some([sides[0], sides[D - 1]]);
        Surroundings { period, ..Surroundings::plain(kind, neighbours) }
    }

    /// The fixed points and the `free` ones, in the window that is returned.
    fn pattern(&self, free: impl Iterator<Item = Site<D>>) -> Typed<D> {
        let mut pattern = Typed { points: Points::default(), kinds: Vec::new() };
        for Site(place, kind) in self.fixed.iter().copied().chain(free) {
            if self.clip.is_none_or(|clip| self.domain.has_in(clip, place)) {
                pattern
                    .points
                    .push(self.clip.map_or(place, |clip| self.domain.seen_from(clip, place)));
                pattern.kinds.push(kind);
            }
        }
        pattern
    }
}

impl<const D: usize> Typed<D> {
    fn with_run(self, run: Run<D>) -> Realisation<D> {
        let latent = Latent::Gibbs { kinds: self.kinds, run: Box::new(run) };
        Realisation { pieces: vec![self.points], latent }
    }
}

#[cfg(test)]
mod tests;
