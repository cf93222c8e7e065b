//! Births, deaths and shifts, accepted by the rule of Metropolis and Hastings (Geyer and Moller 1994).

use super::activity::KindChoice;
use super::state::{Member, State};
use super::{Gibbs, Site};
use crate::neighbours::CACHED_POINTS;
use crate::runtime::{Control, Generator};
use crate::simd::{dispatch, prefetch, Lanes, Vectorised};
use crate::Result;
use rand::RngExt;
use rand_distr::Exp1;

/// So many proposals are drawn together, so that what they will read can be on its way from memory.
const BATCH: usize = 32;

#[derive(Debug, Clone)]
pub struct Proposals {
    /// The chance of a shift, and else the chance of a death.
    pub shift: f64,
    pub death: f64,
    /// The chance that a new point has each type.
    pub types: Vec<f64>,
    /// Whether a point keeps its type when it shifts.
    pub keeps_types: bool,
}

impl Proposals {
    #[inline(always)]
    pub(super) fn is_count_fixed(&self) -> bool {
        self.shift == 1.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Move {
    Birth,
    Death,
    Shift,
}

/// A proposal is accepted with the chance `numerator / denominator`. These are their logarithms.
#[derive(Debug, Clone, Copy)]
pub struct Decision {
    pub proposal: Move,
    pub accepted: bool,
    pub numerator: f64,
    pub denominator: f64,
}

#[derive(Clone, Copy)]
struct Draw<const D: usize> {
    proposal: Move,
    site: Option<Site<D>>,
    /// Uniform over at least as many points as there will be.
    victim: usize,
    /// The logarithm of a uniform number.
    threshold: f64,
}

/// A point to add and one to remove, with the logarithms of the parts of the ratio that need no neighbours.
#[derive(Clone, Copy)]
struct Change<const D: usize> {
    new: Option<Site<D>>,
    old: Option<(usize, Member<D>)>,
    numerator: f64,
    denominator: f64,
}

pub(super) struct Chain<'a, const D: usize> {
    model: &'a Gibbs<'a, D>,
    proposals: Proposals,
    kinds: KindChoice,
    /// For each type, the logarithm of its total activity over its chance of being proposed.
    log_weights: Vec<f64>,
    log_odds_of_death: f64,
    /// The least and the most that a log factor can be.
    span: [f64; 2],
    pub generator: Generator,
    pub state: State<'a, D>,
    pub history: Option<Vec<Decision>>,
    /// The accepted deaths, or the accepted shifts if there are only shifts.
    pub renewals: usize,
}

impl<'a, const D: usize> Chain<'a, D> {
    pub fn new(
        model: &'a Gibbs<'a, D>,
        proposals: Proposals,
        state: State<'a, D>,
        generator: Generator,
    ) -> Self {
        let weights = model.activities.iter().zip(&proposals.types);
        Self {
            model,
            kinds: KindChoice::new(&proposals.types),
            log_weights: weights
                .map(|(activity, &chance)| (activity.total() / chance.max(1e-300)).ln())
                .collect(),
            log_odds_of_death: (proposals.death / (1.0 - proposals.death)).ln(),
            span: model.interaction.sure_span(&model.coefficients),
            proposals,
            generator,
            state,
            history: None,
            renewals: 0,
        }
    }

    pub fn is_count_fixed(&self) -> bool {
        self.proposals.is_count_fixed()
    }

    #[inline(always)]
    fn draw(&mut self, most_points: u32) -> Draw<D> {
        let Proposals { shift, death, keeps_types, .. } = self.proposals;
        let choice: f64 = self.generator.random();
        let proposal = if choice < shift {
            Move::Shift
        } else if choice < shift + (1.0 - shift) * death {
            Move::Death
        } else {
            Move::Birth
        };
        let waits_for_victim = keeps_types && proposal == Move::Shift;
        let kind = self.kinds.draw(&mut self.generator);
        Draw {
            proposal,
            site: self.model.propose(kind, &mut self.generator).filter(|_| !waits_for_victim),
            victim: self.generator.random_range(0..most_points) as usize,
            threshold: -self.generator.sample::<f64, _>(Exp1),
        }
    }

    fn anticipate(&self, draws: &[Draw<D>]) {
        let victims = || {
            let chosen = draws.iter().filter(|draw| draw.proposal != Move::Birth);
            chosen.filter_map(|draw| self.state.members.get(draw.victim))
        };
        victims().for_each(prefetch);
        let sites =
            draws.iter().filter(|draw| draw.proposal != Move::Death).filter_map(|draw| draw.site);
        sites
            .chain(victims().map(|victim| victim.site))
            .for_each(|site| self.state.register.anticipate(site.0));
    }

    /// Makes so many proposals. Each is the fraction `share` of the work.
    pub fn run(&mut self, steps: usize, share: f64, control: &Control) -> Result<()> {
        let mut draws =
            [Draw { proposal: Move::Birth, site: None, victim: 0, threshold: 0.0 }; BATCH];
        for done in (0..steps).step_by(BATCH) {
            let draws = &mut draws[..BATCH.min(steps - done)];
            control.check()?;
            if done % (64 * BATCH) == 0 {
                self.state.resize()?;
                control.advance(share * (64 * BATCH).min(steps - done) as f64);
            }
            let most_points = (self.state.members.len() + BATCH) as u32;
            for draw in draws.iter_mut() {
                *draw = self.draw(most_points);
            }
            if self.state.members.len() > CACHED_POINTS {
                self.anticipate(draws);
            }
            dispatch(Decisions { chain: self, draws });
        }
        Ok(())
    }

    #[inline(always)]
    fn decide<V: Lanes>(&mut self, draw: &Draw<D>) {
        let Some(change) = self.change(draw) else {
            return self.record(draw.proposal, None, false);
        };
        let accepted = self.accepts::<V>(&change, draw.threshold);
        if self.history.is_some() {
            self.record(draw.proposal, Some(change), accepted);
        }
        match (change.new, change.old) {
            _ if !accepted => {}
            (Some(site), Some((index, _))) => {
                self.state.replace(index, site);
                self.renewals += usize::from(self.is_count_fixed());
            }
            (Some(site), None) => self.state.add(site),
            (None, Some((index, _))) => {
                self.state.remove(index);
                self.renewals += 1;
            }
            _ => {}
        }
    }

    #[cold]
    fn record(&mut self, proposal: Move, change: Option<Change<D>>, accepted: bool) {
        let [numerator, denominator] = change.map_or([f64::NEG_INFINITY, 0.0], |change| {
            let victim = change.old.map(|(_, victim)| victim);
            let omitted = victim.map(|victim| victim.slot);
            let [new, old] = [change.new, victim.map(|victim| victim.site)]
                .map(|site| site.map_or(0.0, |site| self.state.log_factor(site, omitted)));
            [change.numerator + new, change.denominator + old]
        });
        let decision = Decision { proposal, accepted, numerator, denominator };
        self.history.iter_mut().for_each(|history| history.push(decision));
    }

    #[inline(always)]
    fn victim(&mut self, draw: &Draw<D>) -> Option<(usize, Member<D>)> {
        let index = match self.state.members.len() {
            0 => return None,
            len if draw.victim < len => draw.victim,
            len => self.generator.random_range(0..len as u32) as usize,
        };
        Some((index, self.state.members[index]))
    }

    /// `None` if the proposal cannot be carried out.
    #[inline(always)]
    fn change(&mut self, draw: &Draw<D>) -> Option<Change<D>> {
        let old = if draw.proposal == Move::Birth { None } else { Some(self.victim(draw)?) };
        let new = match (draw.proposal, old) {
            (Move::Death, _) => None,
            (_, Some((_, victim))) if self.proposals.keeps_types => {
                Some(self.model.propose(victim.site.1, &mut self.generator)?)
            }
            _ => Some(draw.site?),
        };
        let weight = |site: Site<D>| self.log_weights[site.1 as usize];
        let count =
            |more: usize| ((self.state.members.len() + more) as f64).ln() - self.log_odds_of_death;
        let numerator = if let Some(site) = new { weight(site) } else { count(0) };
        let denominator = if let Some((_, victim)) = old { weight(victim.site) } else { count(1) };
        Some(Change { new, old, numerator, denominator })
    }

    /// A place's neighbours are looked for only if the bounds on its factor leave the decision open.
    #[inline(always)]
    fn accepts<V: Lanes>(&mut self, change: &Change<D>, threshold: f64) -> bool {
        let level = threshold + change.denominator - change.numerator;
        let span = |is: bool| if is { self.span } else { [0.0; 2] };
        let (new, old) = (span(change.new.is_some()), span(change.old.is_some()));
        let settled = |new: [f64; 2]| {
            (level + old[1] < new[0] || level + old[0] >= new[1]).then_some(level + old[1] < new[0])
        };
        if let Some(accepted) = settled(new) {
            return accepted;
        }
        let omitted = change.old.map(|(_, victim)| victim.slot);
        let factor = match change.new {
            Some(site) => self.state.quick_log_factor::<V>(site, omitted),
            None => 0.0,
        };
        match (settled([factor; 2]), change.old) {
            (None, Some((_, victim))) => {
                level + self.state.quick_log_factor::<V>(victim.site, omitted) < factor
            }
            (accepted, _) => accepted == Some(true),
        }
    }
}

/// A whole batch is compiled for the wider instructions, so that a search needs no call.
struct Decisions<'a, 'b, const D: usize> {
    chain: &'a mut Chain<'b, D>,
    draws: &'a [Draw<D>],
}

impl<const D: usize> Vectorised for Decisions<'_, '_, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        for draw in self.draws {
            self.chain.decide::<V>(draw);
        }
    }
}
