//! A run of the Metropolis-Hastings chain: how it starts, how long it lasts, and what is kept of it.

use super::activity::KindChoice;
use super::chain::{Chain, Decision, Proposals};
use super::state::State;
use super::{Gibbs, Site, Typed, Watch};
use crate::process::poisson::MOST_TRIES;
use crate::process::{Process, Realisation};
use crate::runtime::{Control, Generator, Stream};
use crate::{Error, Result};
use rand::RngExt;

pub enum Start<const D: usize> {
    Given(Vec<Site<D>>),
    /// So many points of each type, or in all, placed in proportion to the activity. Those that the model
    /// forbids are left out, unless the number is fixed.
    Counts(Vec<usize>),
    /// So many proposals, each kept as far as the interaction with the earlier ones allows.
    Thinned(usize),
}

pub struct Metropolis<'w, const D: usize> {
    pub model: Gibbs<'w, D>,
    pub start: Start<D>,
    pub proposals: Proposals,
    /// The number of proposals in each stage of the run.
    pub stages: Vec<usize>,
    /// With this, a stage is made longer while the chain drifts.
    pub watch: Option<Watch>,
    /// What is kept: the pattern, or the count of each type and the statistics, at the start and after each
    /// stage; and every decision.
    pub saves_patterns: bool,
    pub saves_statistics: bool,
    pub saves_decisions: bool,
}

#[derive(Default)]
pub struct Run<const D: usize> {
    pub patterns: Vec<Typed<D>>,
    pub statistics: Vec<f64>,
    pub decisions: Vec<Decision>,
    /// Whether the last state still has points of a given start that the model forbids.
    pub is_impossible: bool,
    /// The proposals that were made, and whether a watched chain had to stop while it drifted.
    pub steps: usize,
    pub is_drifting: bool,
}

impl<const D: usize> Metropolis<'_, D> {
    pub(super) fn is_count_fixed(&self) -> bool {
        self.proposals.is_count_fixed()
    }

    fn draw_place(&self, kind: u32, generator: &mut Generator) -> Result<Site<D>> {
        (0..MOST_TRIES)
            .find_map(|_| self.model.propose(kind, generator))
            .ok_or(Error::NoRoomToStart)
    }

    /// Adds one point of the start. If it must go where it is forbidden, the chain may yet move it.
    fn seed(
        &self,
        start: &Start<D>,
        state: &mut State<D>,
        kind: u32,
        generator: &mut Generator,
    ) -> Result<()> {
        const TRIES: usize = 30;
        let (threshold, tries) = match start {
            Start::Thinned(_) => (generator.random::<f64>().ln(), 1),
            _ => (f64::NEG_INFINITY, if self.is_count_fixed() { TRIES } else { 1 }),
        };
        for attempt in 1..=tries {
            let site = self.draw_place(kind, generator)?;
            if state.log_factor(site, None) > threshold
                || (attempt == tries && self.is_count_fixed())
            {
                state.add(site);
                break;
            }
        }
        Ok(())
    }

    pub(super) fn begin(
        &self,
        start: &Start<D>,
        proposals: Proposals,
        stream: Stream,
        control: &Control,
    ) -> Result<Chain<'_, D>> {
        let mut generator = stream.generator();
        let counts = match start {
            Start::Given(sites) => {
                let mut state = State::new(&self.model, sites.len(), self.saves_statistics);
                for &site in sites {
                    control.check()?;
                    state.add(site);
                }
                return Ok(Chain::new(&self.model, proposals, state, generator));
            }
            Start::Counts(counts) => &counts[..],
            Start::Thinned(count) => std::slice::from_ref(count),
        };
        let mut state = State::new(&self.model, counts.iter().sum(), self.saves_statistics);
        let kinds = KindChoice::new(&proposals.types);
        for (kind, &count) in counts.iter().enumerate() {
            for _ in 0..count {
                control.check()?;
                let kind = if counts.len() == 1 { kinds.draw(&mut generator) } else { kind as u32 };
                self.seed(start, &mut state, kind, &mut generator)?;
            }
        }
        Ok(Chain::new(&self.model, proposals, state, generator))
    }

    fn record(&self, state: &State<D>, run: &mut Run<D>) {
        if self.saves_patterns {
            run.patterns.push(self.model.pattern(state.sites()));
        }
        if let Some(statistics) = &state.statistics {
            let mut counts = vec![0.0; self.model.activities.len()];
            match &mut counts[..] {
                [count] => *count = state.members.len() as f64,
                counts => state.sites().for_each(|Site(_, kind)| counts[kind as usize] += 1.0),
            }
            run.statistics.extend(counts.iter().chain(statistics));
        }
    }
}

impl<const D: usize> Process<D> for Metropolis<'_, D> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let mut chain = self.begin(&self.start, self.proposals.clone(), stream, control)?;
        chain.history = self.saves_decisions.then(Vec::new);
        let (mut run, share) = (Run::default(), 1.0 / self.stages.iter().sum::<usize>() as f64);
        self.record(&chain.state, &mut run);
        for &steps in &self.stages {
            let (made, is_drifting) = match self.watch {
                Some(watch) => chain.run_watched(steps, watch, control)?,
                None => chain.run(steps, share, control).map(|()| (steps, false))?,
            };
            (run.steps, run.is_drifting) = (run.steps + made, is_drifting);
            self.record(&chain.state, &mut run);
        }
        match self.start {
            Start::Given(_) => run.is_impossible = !chain.state.is_possible(),
            _ if self.is_count_fixed() && !chain.state.is_possible() => {
                return Err(Error::NoRoomForCount)
            }
            _ => {}
        }
        run.decisions = chain.history.unwrap_or_default();
        Ok(self.model.pattern(chain.state.sites()).with_run(run))
    }
}

impl<const D: usize> Gibbs<'_, D> {
    fn state_at(&self, sites: &[Site<D>], is_traced: bool) -> State<'_, D> {
        let mut state = State::new(self, sites.len(), is_traced);
        sites.iter().for_each(|&site| state.add(site));
        state
    }

    /// The statistics of the interaction that these free points add to those of the fixed ones.
    pub fn statistics(&self, sites: &[Site<D>]) -> Vec<f64> {
        self.state_at(sites, true).statistics.unwrap_or_default()
    }

    /// The free points after so many births and deaths have been proposed.
    pub fn sites_after(
        &self,
        start: &[Site<D>],
        steps: usize,
        stream: Stream,
        control: &Control,
    ) -> Result<Vec<Site<D>>> {
        let totals = self.activities.iter().map(|activity| activity.total());
        let types = totals.clone().map(|total| total / totals.clone().sum::<f64>()).collect();
        let proposals = Proposals { shift: 0.0, death: 0.5, types, keeps_types: false };
        let mut chain =
            Chain::new(self, proposals, self.state_at(start, false), stream.generator());
        chain.run(steps, 0.0, control)?;
        Ok(chain.state.sites().collect())
    }
}
