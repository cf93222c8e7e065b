//! The multitype Strauss interaction counts the close pairs of each two types that have a radius.

use super::pairwise::{pairwise, peak, PairPotential};
use super::radii::Radii;
use super::{Built, Limits, Parameters};

struct MultitypeStrauss {
    radii: Radii,
    term_of: Vec<usize>,
    terms: usize,
}

/// `radii` is a symmetric matrix, with NaN for none. The terms follow the columns of its upper triangle.
pub(super) fn build(given: Parameters) -> Built {
    let radii = given.numbers("radii")?;
    let (types, mut term_of, mut terms) = (radii.len().isqrt(), vec![0; radii.len()], 0);
    for column in 0..types {
        for row in (0..=column).filter(|row| !radii[column * types + row].is_nan()) {
            (term_of[column * types + row], term_of[row * types + column]) = (terms, terms);
            terms += 1;
        }
    }
    pairwise(MultitypeStrauss { radii: Radii::new(radii, given.flag("is_open")?), term_of, terms })
}

impl PairPotential for MultitypeStrauss {
    fn range(&self) -> f64 {
        self.radii.range()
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
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        let is_hard =
            |cell: usize| coefficients.get(self.term_of[cell]) == Some(&f64::NEG_INFINITY);
        Limits {
            per_neighbour: peak(coefficients.iter().copied()),
            exclusion: self.radii.exclusion(is_hard),
            ..Limits::default()
        }
    }
}
