//! Dominated coupling from the past (Kendall and Moller 2000).
//!
//! A Poisson birth-death process, at the largest conditional intensity that the model can have, is drawn
//! backwards from now. Going forwards again, each of its points is found to be surely in the Gibbs process,
//! surely not, or in doubt. Those at the start are all in doubt. If none is in doubt now, the start has been
//! forgotten and the draw is exact. Otherwise the past is lengthened.

use super::activity::KindChoice;
use super::state::State;
use super::{Gibbs, Run, Site};
use crate::neighbours::{Found, Register, Slot, CACHED_POINTS};
use crate::process::poisson::poisson_count;
use crate::process::{Process, Realisation};
use crate::runtime::{Control, Generator, Stream};
use crate::{Error, Result};
use rand::RngExt;
use rand_distr::Exp1;

const NONE: u32 = u32::MAX;
const BATCH: usize = 64;

pub struct Perfect<'w, const D: usize> {
    model: Gibbs<'w, D>,
    most_events: usize,
}

struct Coupling<'a, const D: usize> {
    model: &'a Gibbs<'a, D>,
    log_bound: f64,
    kinds: KindChoice,
    /// The mean number of dominating points.
    mean: f64,
    most_events: usize,
}

/// Going forwards, either the last of the living points dies, or `point` is born at this `index` among them.
#[derive(Clone, Copy)]
struct Event {
    index: u32,
    point: u32,
}

/// The dominating process. A point is only a number, from which its place is drawn whenever it is needed.
struct Past {
    generator: Generator,
    /// The latest comes first.
    events: Vec<Event>,
    /// The points that are alive before the earliest event.
    living: Vec<u32>,
    points: u32,
}

impl Past {
    /// The process is reversible, so its past is drawn as its future would be.
    fn lengthen(&mut self, events: usize, mean: f64, control: &Control) -> Result<()> {
        self.events.reserve_exact(events - self.events.len());
        while self.events.len() < events {
            control.check()?;
            let choice = self.generator.random::<f64>() * (mean + self.living.len() as f64);
            self.events.push(if (choice as usize) < self.living.len() {
                Event { index: choice as u32, point: self.living.swap_remove(choice as usize) }
            } else {
                self.living.push(self.points);
                self.points += 1;
                Event { index: NONE, point: NONE }
            });
        }
        Ok(())
    }
}

/// A point of the dominating process. It is born if the log factor is above its `threshold`.
#[derive(Clone, Copy)]
struct Candidate<const D: usize> {
    site: Site<D>,
    threshold: f64,
}

/// The points that may be in the Gibbs process.
struct Sandwich<'a, const D: usize> {
    model: &'a Gibbs<'a, D>,
    register: Register<D>,
    found: Found,
    /// By slot.
    is_in_doubt: Vec<bool>,
    doubts: usize,
    /// For each living point, its slot if it has one, and its type.
    living: Vec<(Slot, u32)>,
}

impl<const D: usize> Sandwich<'_, D> {
    #[inline(always)]
    fn file(&mut self, Site(place, kind): Site<D>, is_in_doubt: bool) -> (Slot, u32) {
        let slot = self.register.insert(place, kind);
        if self.is_in_doubt.len() <= slot as usize {
            self.is_in_doubt.resize(self.register.slots(), false);
        }
        self.is_in_doubt[slot as usize] = is_in_doubt;
        self.doubts += usize::from(is_in_doubt);
        (slot, kind)
    }

    #[inline(always)]
    fn consider(&mut self, Candidate { site, threshold }: Candidate<D>) -> Option<(Slot, u32)> {
        self.register.gather(site.0, None, &mut self.found);
        let neighbours = &mut self.found.neighbours;
        let mut certain = neighbours.len();
        if self.doubts > 0 {
            certain = 0;
            for index in 0..neighbours.len() {
                let is_certain = !self.is_in_doubt[neighbours[index].slot as usize];
                neighbours.swap(certain, index);
                certain += usize::from(is_certain);
            }
        }
        let near = self.model.surroundings(site.1, neighbours);
        let [low, high] =
            self.model.interaction.log_factor_span(&self.model.coefficients, &near, certain);
        (threshold < high).then(|| self.file(site, threshold >= low))
    }

    #[inline(always)]
    fn undergo(&mut self, event: &Event, candidate: Option<Candidate<D>>) {
        if event.index != NONE {
            let entry = candidate.and_then(|candidate| self.consider(candidate));
            let last = self.living.len();
            self.living.push(entry.unwrap_or((NONE, 0)));
            self.living.swap(event.index as usize, last);
        } else if let Some((slot, _)) = self.living.pop().filter(|&(slot, _)| slot != NONE) {
            self.doubts -= usize::from(self.is_in_doubt[slot as usize]);
            self.register.remove(slot);
        }
    }
}

/// About as many events as it takes for all the points at the start to die.
fn shortest_past(mean: f64) -> f64 {
    2.0 * (mean + 1.0) * ((mean + 1.0).ln() + 2.0)
}

/// Sees when doubt has stopped falling among so many points that chance will not end it.
struct Watch {
    /// The events in ten lifetimes.
    interval: usize,
    due: usize,
    doubts: usize,
}

impl Watch {
    fn check(&mut self, events: usize, doubts: usize) -> Result<()> {
        if events >= self.due {
            if doubts > 3000 && doubts as f64 > 0.99 * self.doubts as f64 {
                return Err(Error::NoCoalescence { events: events as f64 });
            }
            (self.due, self.doubts) = (events + self.interval, doubts);
        }
        Ok(())
    }
}

impl<'a, const D: usize> Coupling<'a, D> {
    fn new(model: &'a Gibbs<'a, D>, most_events: usize) -> Result<Self> {
        let totals: Vec<f64> = model.activities.iter().map(|activity| activity.total()).collect();
        let log_bound = model.log_bound();
        // Doubt is followed only among neighbours.
        if log_bound == f64::INFINITY || !model.interaction.is_local() {
            return Err(Error::NotLocallyStable);
        }
        let mean = totals.iter().sum::<f64>() * log_bound.exp();
        let limit = most_events.min(NONE as usize / 2) as f64;
        if model.interaction.range() > 0.0 && shortest_past(mean) > limit {
            return Err(Error::TooManyDominating { wanted: mean, factor: log_bound.exp() });
        }
        let most_events = limit.min((128.0 * shortest_past(mean)).max(3e7)) as usize;
        Ok(Self { model, log_bound, kinds: KindChoice::new(&totals), mean, most_events })
    }

    #[inline(always)]
    fn candidate(&self, point: u32, stream: Stream) -> Option<Candidate<D>> {
        let mut generator = stream.child(point as usize).generator();
        let site = self.model.propose(self.kinds.draw(&mut generator), &mut generator)?;
        Some(Candidate { site, threshold: self.log_bound - generator.sample::<f64, _>(Exp1) })
    }

    fn replay(&self, past: &Past, stream: Stream, control: &Control) -> Result<Sandwich<'_, D>> {
        let register =
            State::with_fixed_points(self.model, past.living.len() + self.model.fixed.len());
        let (found, is_in_doubt, living) =
            (Found::default(), vec![false; register.slots()], Vec::new());
        let mut sandwich =
            Sandwich { model: self.model, register, found, is_in_doubt, doubts: 0, living };
        for &point in &past.living {
            control.check()?;
            let entry = self.candidate(point, stream).map(|each| sandwich.file(each.site, true));
            sandwich.living.push(entry.unwrap_or((NONE, 0)));
        }
        let mut candidates = [None; BATCH];
        let mut watch = Watch { interval: 20 * self.mean as usize, due: 0, doubts: usize::MAX };
        for (number, events) in past.events.rchunks(BATCH).enumerate() {
            control.check()?;
            if number % BATCH == 0 {
                watch.check(number * BATCH, sandwich.doubts)?;
                control.advance((BATCH * BATCH) as f64 / past.events.len() as f64);
            }
            for (event, candidate) in events.iter().zip(&mut candidates) {
                *candidate =
                    (event.index != NONE).then(|| self.candidate(event.point, stream)).flatten();
            }
            if past.living.len() > CACHED_POINTS {
                candidates
                    .iter()
                    .flatten()
                    .for_each(|each| sandwich.register.anticipate(each.site.0));
            }
            events
                .iter()
                .zip(candidates)
                .rev()
                .for_each(|(event, candidate)| sandwich.undergo(event, candidate));
        }
        Ok(sandwich)
    }

    fn draw(&self, stream: Stream, control: &Control) -> Result<Vec<Site<D>>> {
        let mut generator = stream.generator();
        let points = poisson_count(self.mean, &mut generator)? as u32;
        if self.model.interaction.range() == 0.0 {
            let sites = (0..points).filter_map(|point| self.candidate(point, stream));
            return Ok(sites.map(|each| each.site).collect());
        }
        let mut past =
            Past { generator, events: Vec::new(), living: (0..points).collect(), points };
        let (mut events, mut share) = ((2.0 * shortest_past(self.mean)) as usize, 0.7);
        loop {
            past.lengthen(events.min(self.most_events), self.mean, control)?;
            let sandwich = self.replay(&past, stream, &control.part(share))?;
            if sandwich.doubts == 0 {
                let members = sandwich.living.iter().filter(|&&(slot, _)| slot != NONE);
                let sites = members.map(|&(slot, kind)| Site(sandwich.register.place(slot), kind));
                return Ok(sites.collect());
            }
            if events >= self.most_events {
                return Err(Error::NoCoalescence { events: past.events.len() as f64 });
            }
            (events, share) = (2 * events, share * 0.3);
        }
    }
}

impl<const D: usize> Gibbs<'_, D> {
    /// The free points of an exact draw.
    pub fn exact_sites(
        &self,
        most_events: usize,
        stream: Stream,
        control: &Control,
    ) -> Result<Vec<Site<D>>> {
        Coupling::new(self, most_events)?.draw(stream, control)
    }
}

impl<'w, const D: usize> Perfect<'w, D> {
    pub fn new(model: Gibbs<'w, D>, most_events: usize) -> Result<Self> {
        Coupling::new(&model, most_events)?;
        Ok(Self { model, most_events })
    }
}

impl<const D: usize> Process<D> for Perfect<'_, D> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let sites = self.model.exact_sites(self.most_events, stream, control)?;
        Ok(self.model.pattern(sites.into_iter()).with_run(Run::default()))
    }
}
