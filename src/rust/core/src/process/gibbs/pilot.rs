//! Trial runs, which show how long a chain must be.

use super::chain::{Chain, Proposals};
use super::{Metropolis, Start};
use crate::geometry::unit_ball_volume;
use crate::runtime::{Control, Stream};
use crate::Result;

pub struct Trial {
    /// The number of free points that the chain settles at.
    pub count: f64,
    /// The mean number of proposals for which a point lives, or stays in its place if the number is fixed.
    pub lifetime: f64,
}

/// What becomes of one chain that starts empty and one that starts crowded.
pub enum Phases {
    /// They met. At equilibrium the count is within `counts`, and the empty one took so many proposals to `arrive`.
    One { trial: Trial, counts: [f64; 2], arrival: f64 },
    /// They were still apart, with these counts.
    Two([f64; 2]),
}

impl<const D: usize> Metropolis<'_, D> {
    /// Shifts do not change the count, so a trial has none unless it has nothing else.
    fn trial_chain(
        &self,
        start: &Start<D>,
        stream: Stream,
        control: &Control,
    ) -> Result<Chain<'_, D>> {
        let shift = if self.is_count_fixed() { 1.0 } else { 0.0 };
        self.begin(start, Proposals { shift, ..self.proposals.clone() }, stream, control)
    }

    /// The share of a run's proposals that are of the kinds that a trial makes.
    fn trial_share(&self) -> f64 {
        if self.is_count_fixed() {
            1.0
        } else {
            1.0 - self.proposals.shift
        }
    }

    fn settle(&self, chain: &mut Chain<'_, D>, control: &Control) -> Result<Trial> {
        const ROUNDS: std::ops::RangeInclusive<usize> = 3..=100;
        let mut round = 0;
        loop {
            let before = chain.state.members.len();
            let steps = 2 * before.max(2000);
            (chain.renewals, round) = (0, round + 1);
            let mut count = 0.0;
            for _ in 0..100 {
                chain.run(steps / 100, 0.0, control)?;
                count += chain.state.members.len() as f64 / 100.0;
            }
            let drift = chain.state.members.len().abs_diff(before) as f64;
            if round == *ROUNDS.end()
                || (ROUNDS.contains(&round) && drift <= 0.05 * count + 3.0 * count.sqrt())
            {
                let lifetime = count * steps as f64 / chain.renewals.max(1) as f64;
                return Ok(Trial { count, lifetime: lifetime / self.trial_share() });
            }
        }
    }

    /// A short trial from the run's own start.
    pub fn pilot(&self, stream: Stream, control: &Control) -> Result<Trial> {
        self.settle(&mut self.trial_chain(&self.start, stream, control)?, control)
    }

    /// So many points that each has dozens of neighbours, unless the model cannot sustain that or it costs too much.
    fn crowded_count(&self, usual: f64) -> f64 {
        const NEIGHBOURS: f64 = 40.0;
        let reach = unit_ball_volume(D) * self.model.interaction.range().powi(D as i32);
        let crowded = (NEIGHBOURS * self.model.domain.volume() / reach).max(4.0 * usual);
        let activity: f64 = self.model.activities.iter().map(|activity| activity.total()).sum();
        let sustained = 2.0 * activity * self.model.log_bound().exp();
        crowded.min(sustained).min((20.0 * usual).max(2e4)).min(self.model.most_points as f64 / 2.0)
    }

    /// An attractive model can have a sparse phase that looks steady until a cluster happens to form, and no single
    /// chain can tell. `usual` is the count that a short trial gave.
    pub fn phases(&self, usual: f64, stream: Stream, control: &Control) -> Result<Phases> {
        let most_steps = (1000.0 * usual).max(5e6) as usize;
        let start = |count: f64, child: usize| {
            self.trial_chain(&Start::Counts(vec![count as usize]), stream.child(child), control)
        };
        let (mut sparse, mut crowded) = (start(0.0, 0)?, start(self.crowded_count(usual), 1)?);
        let (mut spent, mut path) = (0, Vec::new());
        while sparse.state.members.len() < crowded.state.members.len() {
            if spent > most_steps {
                return Ok(Phases::Two(
                    [sparse, crowded].map(|chain| chain.state.members.len() as f64),
                ));
            }
            let steps = crowded.state.members.len().max(200);
            sparse.run(steps, 0.0, control)?;
            crowded.run(steps, 0.0, control)?;
            path.push((spent as f64, sparse.state.members.len() as f64));
            spent += steps;
        }
        let trial = self.settle(&mut sparse, control)?;
        let levels = sparse.levels(
            ((30.0 * trial.lifetime) as usize).clamp(2000, most_steps),
            0.0,
            control,
        )?;
        let (least, most) =
            levels.iter().fold((f64::MAX, 0.0), |(a, b), &level| (level.min(a), level.max(b)));
        let counts = [0.7 * least, 1.4 * most + 5.0];
        let arrival =
            path.iter().find(|&&(_, count)| count >= counts[0]).map_or(spent as f64, |&(at, _)| at);
        Ok(Phases::One { trial, counts, arrival: arrival / self.trial_share() })
    }
}
