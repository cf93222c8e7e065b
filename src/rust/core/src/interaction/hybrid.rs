//! Several interactions at once. Their statistics follow one another.

use super::{build, Interaction, Limits, Parameters, Step, Surroundings};
use crate::neighbours::Neighbour;
use crate::Result;
use std::ops::Range;

#[derive(Default)]
pub struct Hybrid {
    parts: Vec<(Box<dyn Interaction>, Range<usize>)>,
}

impl Hybrid {
    /// Adds the interaction of this `name`, which is that of its module.
    pub fn with(mut self, name: &str, parameters: Parameters) -> Result<Self> {
        let part = build(name, parameters)?;
        let terms = self.terms()..self.terms() + part.terms();
        self.parts.push((part, terms));
        Ok(self)
    }

    pub fn is_hierarchical(&self) -> bool {
        self.parts.iter().any(|(part, _)| part.is_hierarchical())
    }

    pub fn is_local(&self) -> bool {
        self.parts.iter().all(|(part, _)| part.is_local())
    }

    pub fn distant_influences(&self, near: &Surroundings) -> Vec<Neighbour> {
        self.parts.iter().flat_map(|(part, _)| part.distant_influences(near)).collect()
    }

    pub fn range(&self) -> f64 {
        self.parts.iter().map(|(part, _)| part.range()).fold(0.0, f64::max)
    }

    pub fn terms(&self) -> usize {
        self.parts.last().map_or(0, |(_, terms)| terms.end)
    }

    pub fn add_change(&self, near: &Surroundings, statistics: &mut [f64]) -> bool {
        self.parts.iter().fold(true, |allowed, (part, terms)| {
            allowed & part.add_change(near, &mut statistics[terms.clone()])
        })
    }

    pub fn add_share(&self, near: &Surroundings, neighbour: usize, statistics: &mut [f64]) {
        for (part, terms) in &self.parts {
            part.add_share(near, neighbour, &mut statistics[terms.clone()]);
        }
    }

    pub fn as_step(&self, coefficients: &[f64]) -> Option<Step> {
        match &self.parts[..] {
            [(only, _)] => only.as_step(coefficients),
            _ => None,
        }
    }

    #[inline]
    pub fn log_factor(&self, coefficients: &[f64], near: &Surroundings) -> f64 {
        let parts = self.parts.iter();
        parts.map(|(part, terms)| part.log_factor(&coefficients[terms.clone()], near)).sum()
    }

    #[inline]
    pub fn log_factor_span(
        &self,
        coefficients: &[f64],
        near: &Surroundings,
        certain: usize,
    ) -> [f64; 2] {
        if certain == near.neighbours.len() {
            return [self.log_factor(coefficients, near); 2];
        }
        self.parts.iter().fold([0.0; 2], |sum, (part, terms)| {
            let span = part.log_factor_span(&coefficients[terms.clone()], near, certain);
            [sum[0] + span[0], sum[1] + span[1]]
        })
    }

    /// Bounds on the log factor in any pattern, even one that breaks a hard core.
    pub fn sure_span(&self, coefficients: &[f64]) -> [f64; 2] {
        self.parts.iter().fold([0.0; 2], |[least, most], (part, terms)| {
            let limits = part.limits(&coefficients[terms.clone()]);
            [
                least + limits.least,
                most + limits.constant + super::weigh(f64::INFINITY, limits.per_neighbour),
            ]
        })
    }

    /// The most that the log factor can be in a possible pattern. It is finite if the model is locally stable.
    pub fn log_bound(&self, coefficients: &[f64], dimension: usize, types: usize) -> f64 {
        let of_part = |(part, terms): &(Box<dyn Interaction>, Range<usize>)| {
            (part.range(), part.limits(&coefficients[terms.clone()]))
        };
        let limits: Vec<(f64, Limits)> = self.parts.iter().map(of_part).collect();
        let attractive = || limits.iter().filter(|(_, each)| each.per_neighbour > 0.0);
        let exclusion = limits.iter().map(|(_, each)| each.exclusion).fold(0.0, f64::max);
        let packed = |range: f64| {
            types as f64 * (2.0 * range / exclusion + 1.0).powi(dimension as i32).floor()
        };
        let by_packing: f64 =
            attractive().map(|(range, each)| each.per_neighbour * packed(*range)).sum();
        let reach = attractive().map(|&(range, _)| range).fold(0.0, f64::max);
        let pull: f64 = attractive().map(|(_, each)| each.per_neighbour).sum();
        let penalties =
            limits.iter().filter(|(range, each)| *range >= reach && each.per_triangle > 0.0);
        let attraction = penalties
            .map(|(_, each)| most_in_sectors(pull, each.per_triangle))
            .fold(by_packing, f64::min);
        limits.iter().map(|(_, each)| each.constant).sum::<f64>() + attraction
    }
}

/// Any two neighbours in one sixth of a disc make a triangle with its centre.
fn most_in_sectors(per_neighbour: f64, per_triangle: f64) -> f64 {
    let best = (per_neighbour / per_triangle).floor() + 1.0;
    6.0 * (per_neighbour * best - super::weigh(per_triangle, best * (best - 1.0) / 2.0))
}
