//! Whether a chain has reached equilibrium.

use super::chain::Chain;
use crate::runtime::Control;
use crate::Result;

/// A run goes on while it drifts, for at most so many proposals.
#[derive(Debug, Clone, Copy)]
pub struct Watch {
    pub most_steps: usize,
    /// The number of free points is in this range at equilibrium. A chain can be steady outside it, in the wrong
    /// phase.
    pub counts: [f64; 2],
}

const CHECKPOINTS: usize = 24;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Whether the last third of some levels differs from the middle third by more than their steps explain. A change
/// of a hundredth, or of about one point, is let pass.
fn has_trend(levels: &[f64; CHECKPOINTS]) -> bool {
    let recent = &levels[CHECKPOINTS / 3..];
    let (earlier, later) = recent.split_at(CHECKPOINTS / 3);
    let squares: Vec<f64> = recent.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
    let allowed = (2.5 * mean(&squares).sqrt()).max(0.01 * mean(later).abs()) + 1.0;
    (mean(later) - mean(earlier)).abs() > allowed
}

impl<const D: usize> Chain<'_, D> {
    /// The number of points or, if that is fixed, the sum of the logarithms of their factors.
    fn level(&mut self) -> f64 {
        if !self.is_count_fixed() {
            return self.state.members.len() as f64;
        }
        let factors = (0..self.state.members.len()).map(|index| {
            let member = self.state.members[index];
            self.state.log_factor(member.site, Some(member.slot))
        });
        factors.filter(|factor| factor.is_finite()).sum()
    }

    /// Makes so many proposals, each the fraction `share` of the work, and gives the level at even intervals.
    pub fn levels(
        &mut self,
        steps: usize,
        share: f64,
        control: &Control,
    ) -> Result<[f64; CHECKPOINTS]> {
        let mut levels = [0.0; CHECKPOINTS];
        for (k, level) in levels.iter_mut().enumerate() {
            self.run((k + 1) * steps / CHECKPOINTS - k * steps / CHECKPOINTS, share, control)?;
            *level = self.level();
        }
        Ok(levels)
    }

    /// Makes at least the `planned` proposals. Gives how many it made, and whether it was still drifting.
    ///
    /// Half are watched, and twice as many again for as long as the chain drifts. To stop as soon as it looks calm
    /// would favour some states, so as many follow unwatched.
    pub fn run_watched(
        &mut self,
        planned: usize,
        watch: Watch,
        control: &Control,
    ) -> Result<(usize, bool)> {
        let (share, mut steps) = (1.0 / planned as f64, planned.div_ceil(2));
        let mut spent = 0;
        loop {
            let levels = self.levels(steps, if spent == 0 { share } else { 0.0 }, control)?;
            spent += steps;
            let latest = mean(&levels[2 * CHECKPOINTS / 3..]);
            let is_in_phase =
                self.is_count_fixed() || (watch.counts[0]..=watch.counts[1]).contains(&latest);
            let is_drifting = has_trend(&levels) || !is_in_phase;
            if !is_drifting || spent + 2 * steps > watch.most_steps {
                self.run(steps, 0.5 / steps as f64, control)?;
                return Ok((spent + steps, is_drifting));
            }
            steps *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::array::from_fn;

    #[test]
    fn tells_a_rise_from_noise_and_from_an_early_transient() {
        let noise = |k: usize| (k * k * 7 % 11) as f64;
        assert!(has_trend(&from_fn(|k| 100.0 + 3.0 * k as f64 + noise(k))));
        assert!(!has_trend(&from_fn(|k| 100.0 + noise(k))));
        assert!(!has_trend(&from_fn(|k| 100.0 * k.min(5) as f64 + noise(k))));
    }
}
