//! Hierarchical Strauss and hard core interactions, in which a point feels only its own and earlier types.

use super::pairwise::{pairwise, peak, PairPotential};
use super::radii::Radii;
use super::{Built, Limits, Parameters};

struct Hierarchical {
    radii: Radii,
    hard_cores: Radii,
    term_of: Vec<usize>,
    terms: usize,
}

/// Both matrices have a column for the type that feels, and NaN for no effect. The terms follow the columns.
pub(super) fn build(given: Parameters) -> Built {
    let radii = given.numbers("radii")?;
    let (mut term_of, mut terms) = (Vec::new(), 0);
    for radius in radii {
        term_of.push(terms);
        terms += usize::from(!radius.is_nan());
    }
    let hard_cores = Radii::new(given.numbers("hradii")?, true);
    pairwise(Hierarchical { radii: Radii::new(radii, false), hard_cores, term_of, terms })
}

impl PairPotential for Hierarchical {
    fn range(&self) -> f64 {
        self.radii.range().max(self.hard_cores.range())
    }

    fn terms(&self) -> usize {
        self.terms
    }

    #[inline(always)]
    fn visit(&self, kinds: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let cell = self.radii.cell(kinds);
        if squared <= self.radii.limits[cell] {
            add(self.term_of[cell], 1.0);
        }
        squared > self.hard_cores.limits[cell]
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits {
            per_neighbour: peak(coefficients.iter().copied()),
            exclusion: self.hard_cores.exclusion(|_| true),
            ..Limits::default()
        }
    }

    fn is_hierarchical(&self) -> bool {
        true
    }
}
