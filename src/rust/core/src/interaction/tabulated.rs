//! A pair potential given by its values at many distances, and linear between them.

use super::pairwise::{pairwise, peak, PairPotential};
use super::{weigh, Built, Limits, Parameters};
use crate::lookup::Lookup;

struct Tabulated {
    knots: Vec<f64>,
    lookup: Lookup,
    types: usize,
    terms: usize,
    /// By pair of types, then by knot, then by term. Minus infinity forbids a pair.
    values: Vec<f64>,
}

/// The `knots` increase from zero. With one type, the same potential serves for all.
pub(super) fn build(given: Parameters) -> Built {
    let (knots, values) = (given.numbers("knots")?.to_vec(), given.numbers("values")?.to_vec());
    let types = given.number("types")? as usize;
    let terms = values.len() / (knots.len() * types * types);
    pairwise(Tabulated { lookup: Lookup::new(knots.clone()), knots, types, terms, values })
}

impl Tabulated {
    #[inline(always)]
    fn row(&self, [one, other]: [usize; 2], knot: usize) -> &[f64] {
        let pair = if self.types == 1 { 0 } else { one * self.types + other };
        &self.values[(pair * self.knots.len() + knot) * self.terms..][..self.terms]
    }

    fn is_forbidden(&self, kinds: [usize; 2], knot: usize) -> bool {
        self.row(kinds, knot).contains(&f64::NEG_INFINITY)
    }
}

impl PairPotential for Tabulated {
    fn range(&self) -> f64 {
        self.knots[self.knots.len() - 1]
    }

    fn terms(&self) -> usize {
        self.terms
    }

    #[inline(always)]
    fn visit(&self, kinds: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let (distance, kinds) = (squared.sqrt(), kinds.map(|kind| kind as usize));
        let above = self.lookup.count_below(distance);
        let Some(&end) = self.knots.get(above) else { return true };
        let below = if distance == end { above } else { above - 1 };
        if self.is_forbidden(kinds, below) || self.is_forbidden(kinds, above) {
            return false;
        }
        let share = if below == above { 0.0 } else { (end - distance) / (end - self.knots[below]) };
        let ends = self.row(kinds, below).iter().zip(self.row(kinds, above));
        ends.enumerate().for_each(|(term, (first, last))| add(term, last + share * (first - last)));
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        let allowed = |row: &&[f64]| !row.contains(&f64::NEG_INFINITY);
        let potential =
            |row: &[f64]| coefficients.iter().zip(row).map(|(&a, &b)| weigh(a, b)).sum::<f64>();
        let is_hard =
            |&knot: &usize| (0..self.types).all(|kind| self.is_forbidden([kind; 2], knot));
        let core = (0..self.knots.len()).take_while(is_hard).last();
        Limits {
            per_neighbour: peak(self.values.chunks(self.terms).filter(allowed).map(potential)),
            exclusion: core.map_or(0.0, |knot| self.knots[knot]),
            ..Limits::default()
        }
    }
}
