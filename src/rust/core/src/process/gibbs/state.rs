//! The pattern that a chain is at.

use super::{Gibbs, Site};
use crate::interaction::{Remainder, Step, Surroundings};
use crate::neighbours::{Found, Register, Slot};
use crate::simd::Lanes;
use crate::{Error, Result};

/// A point that is free to die or move.
#[derive(Debug, Clone, Copy)]
pub(super) struct Member<const D: usize> {
    pub site: Site<D>,
    pub slot: Slot,
}

pub(super) struct State<'a, const D: usize> {
    model: &'a Gibbs<'a, D>,
    pub register: Register<D>,
    /// The number of points that the register was made for.
    sized_for: usize,
    pub members: Vec<Member<D>>,
    found: Found,
    step: Option<Step>,
    /// If they are followed, the sufficient statistics less those of the fixed points alone.
    pub statistics: Option<Vec<f64>>,
}

impl<'a, const D: usize> State<'a, D> {
    pub fn new(model: &'a Gibbs<'a, D>, expected: usize, is_traced: bool) -> Self {
        let sized_for = expected + model.fixed.len();
        Self {
            model,
            register: Self::with_fixed_points(model, sized_for),
            sized_for,
            members: Vec::new(),
            found: Found::default(),
            step: model.interaction.as_step(&model.coefficients),
            statistics: is_traced.then(|| vec![0.0; model.interaction.terms()]),
        }
    }

    pub fn with_fixed_points(model: &Gibbs<D>, expected: usize) -> Register<D> {
        let mut register = Register::new(model.layout(), expected as f64);
        model.fixed.iter().for_each(|&Site(place, kind)| _ = register.insert(place, kind));
        register
    }

    /// Files the points anew if their number has changed much.
    pub fn resize(&mut self) -> Result<()> {
        let count = self.members.len() + self.model.fixed.len();
        if count > self.model.most_points {
            return Err(Error::PatternTooLarge { limit: self.model.most_points as f64 });
        }
        if 2 * count > 3 * self.sized_for + 64 || 3 * count + 64 < self.sized_for {
            (self.register, self.sized_for) = (Self::with_fixed_points(self.model, count), count);
            for Member { site, slot } in &mut self.members {
                *slot = self.register.insert(site.0, site.1);
            }
        }
        Ok(())
    }

    /// As `log_factor`, by counting the neighbours if that is enough.
    #[inline(always)]
    pub fn quick_log_factor<V: Lanes>(&mut self, site: Site<D>, omitted: Option<Slot>) -> f64 {
        match self.step {
            Some(step) => step.log_factor(self.register.count::<V>(site.0, omitted, step.limit)),
            None => self.log_factor(site, omitted),
        }
    }

    /// The logarithm of the conditional intensity over the activity, without the `omitted` point.
    pub fn log_factor(&mut self, Site(place, kind): Site<D>, omitted: Option<Slot>) -> f64 {
        self.register.gather(place, omitted, &mut self.found);
        let pattern = Remainder { register: &self.register, omitted: omitted.as_slice() };
        let near = Surroundings {
            pattern: Some(&pattern),
            ..self.model.surroundings(kind, &self.found.neighbours)
        };
        self.model.interaction.log_factor(&self.model.coefficients, &near)
    }

    /// The site must not be in the register.
    #[cold]
    fn follow(&mut self, Site(place, kind): Site<D>, sign: f64) {
        let mut change = vec![0.0; self.model.interaction.terms()];
        self.register.gather(place, None, &mut self.found);
        let pattern = Remainder { register: &self.register, omitted: &[] };
        let near = Surroundings {
            pattern: Some(&pattern),
            ..self.model.surroundings(kind, &self.found.neighbours)
        };
        self.model.interaction.add_change(&near, &mut change);
        for (total, part) in self.statistics.iter_mut().flatten().zip(change) {
            *total += sign * part;
        }
    }

    #[inline(always)]
    fn file(&mut self, site: Site<D>) -> Member<D> {
        if self.statistics.is_some() {
            self.follow(site, 1.0);
        }
        Member { site, slot: self.register.insert(site.0, site.1) }
    }

    #[inline(always)]
    fn unfile(&mut self, member: Member<D>) {
        self.register.remove(member.slot);
        if self.statistics.is_some() {
            self.follow(member.site, -1.0);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, site: Site<D>) {
        let member = self.file(site);
        self.members.push(member);
    }

    #[inline(always)]
    pub fn remove(&mut self, index: usize) {
        let member = self.members.swap_remove(index);
        self.unfile(member);
    }

    #[inline(always)]
    pub fn replace(&mut self, index: usize, site: Site<D>) {
        self.unfile(self.members[index]);
        self.members[index] = self.file(site);
    }

    pub fn sites(&self) -> impl Iterator<Item = Site<D>> + '_ {
        self.members.iter().map(|member| member.site)
    }

    /// Whether the model allows every free point.
    pub fn is_possible(&mut self) -> bool {
        (0..self.members.len()).all(|index| {
            let Member { site, slot } = self.members[index];
            self.log_factor(site, Some(slot)) > f64::NEG_INFINITY
        })
    }
}
