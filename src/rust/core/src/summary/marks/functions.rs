//! The functions of two marks that mark statistics average over pairs.

use crate::neighbours::SortedPoints;
use crate::runtime::Control;
use crate::summary::bins::Bins;
use crate::summary::pairs::{Estimator, PairPasses, PairRule, PairSums};
use crate::summary::sample::Marks;
use crate::summary::Estimate;
use crate::Result;

#[derive(Debug, Clone)]
pub enum MarkFunction {
    Product,
    Equality,
    HalfSquaredGap,
    /// Marks number the rows and columns of this matrix, which is stored a row at a time. It has the
    /// rows from `first` on, and points with other marks are not centres.
    Table {
        values: Vec<f64>,
        width: usize,
        first: usize,
    },
}

impl MarkFunction {
    #[inline(always)]
    fn of(&self, own: f64, other: f64) -> f64 {
        match self {
            Self::Product => own * other,
            Self::Equality => f64::from(own == other),
            Self::HalfSquaredGap => (own - other).powi(2) / 2.0,
            Self::Table { values, width, first } => {
                values[(own as usize - first) * width + other as usize]
            }
        }
    }

    fn covers(&self, mark: f64) -> bool {
        match self {
            Self::Table { values, width, first } => {
                (*first..first + values.len() / width).contains(&(mark as usize))
            }
            _ => true,
        }
    }

    fn is_symmetric(&self) -> bool {
        let Self::Table { values, width, .. } = self else { return true };
        let mirrors = |at: usize| values[at] == values[at % width * width + at / width];
        values.len() == width * width && (0..values.len()).all(mirrors)
    }

    /// The mean for two independent marks, each multiplied by its `factor`. A table leaves it at one.
    fn independent_mean(&self, marks: &[f64], factors: &[f64]) -> f64 {
        let (len, total) = (marks.len() as f64, factors.iter().sum::<f64>());
        let weighted = |value: &dyn Fn(f64) -> f64| {
            marks.iter().zip(factors).map(|(&mark, factor)| value(mark) * factor).sum::<f64>()
        };
        match self {
            Self::Product => (weighted(&|mark| mark) / len).powi(2),
            Self::Equality => {
                let mut sorted: Vec<(f64, f64)> =
                    marks.iter().copied().zip(factors.iter().copied()).collect();
                sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
                let shares = sorted
                    .chunk_by(|a, b| a.0 == b.0)
                    .map(|same| same.iter().map(|each| each.1).sum::<f64>() / len);
                shares.map(|share| share * share).sum()
            }
            Self::HalfSquaredGap => {
                let (mean, squares) =
                    (weighted(&|mark| mark) / total, factors.iter().map(|factor| factor * factor));
                weighted(&|mark| (mark - mean).powi(2)) / (total - squares.sum::<f64>() / total)
            }
            Self::Table { .. } => 1.0,
        }
    }
}

/// The first column of marks weighs the points, and the second multiplies the functions' values.
/// Each further column has its own function.
pub struct MarkFunctions {
    pub by_column: Vec<MarkFunction>,
    /// Whether estimates are divided by their value for independent marks.
    pub normalise: bool,
}

/// Channel zero has the pairs' weights alone, and each function has one more.
struct ByMarks<'a> {
    functions: &'a [MarkFunction],
    /// For each sorted point: its weight, that times its factor, and its marks.
    rows: Vec<f64>,
    /// The number of each row.
    tags: Vec<f64>,
}

impl ByMarks<'_> {
    #[inline(always)]
    fn row(&self, point: usize) -> &[f64] {
        let width = 2 + self.functions.len();
        &self.rows[point * width..][..width]
    }
}

impl<const D: usize> PairRule<D> for ByMarks<'_> {
    const HAS_CHANNELS: bool = true;

    fn is_symmetric(&self) -> bool {
        self.functions.iter().all(MarkFunction::is_symmetric)
    }

    /// Marks may be of any size and either sign.
    fn may_cancel(&self) -> bool {
        true
    }

    fn channels(&self) -> usize {
        1 + self.functions.len()
    }

    fn tags(&self) -> Option<&[f64]> {
        Some(&self.tags)
    }

    fn is_centre(&self, centre: usize) -> bool {
        let marks = &self.row(centre)[2..];
        self.functions.iter().zip(marks).all(|(function, &mark)| function.covers(mark))
    }

    /// The estimates from the parts of a table are added up, so each is divided by all the centres.
    fn border_weight(&self, _: usize, _: usize) -> f64 {
        1.0
    }

    #[inline(always)]
    fn terms(&self, centre: usize, neighbour: f64, mut add: impl FnMut(usize, f64)) {
        let (own, other) = (self.row(centre), self.row(neighbour as u32 as usize));
        add(0, own[0] * other[0]);
        for (column, function) in self.functions.iter().enumerate() {
            add(1 + column, own[1] * other[1] * function.of(own[2 + column], other[2 + column]));
        }
    }
}

impl MarkFunctions {
    /// The sums of the pairs' weights, and then those of each function.
    pub(super) fn sums<const D: usize, const M: usize>(
        &self,
        estimator: &Estimator<D>,
        bins: &Bins,
        sorted: &SortedPoints<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<PairSums<M>>> {
        let row = |at: usize| {
            [marks[0][at], marks[0][at] * marks[1][at]]
                .into_iter()
                .chain(marks[2..].iter().map(move |column| column[at]))
        };
        let rule = ByMarks {
            functions: &self.by_column,
            rows: sorted.order().flat_map(row).collect(),
            tags: (0..sorted.points().len()).map(|at| at as f64).collect(),
        };
        PairPasses::new(estimator, &bins.unreplicated(), sorted, &rule).run(control)
    }

    /// Normalises the `estimates` of one column if that is wanted, and adds the curve for independent
    /// marks, which is a multiple of `shape`.
    pub(super) fn complete(
        &self,
        column: usize,
        marks: &Marks,
        mut estimates: Vec<Estimate>,
        shape: impl Iterator<Item = f64>,
    ) -> Vec<Estimate> {
        let mut mean = self.by_column[column].independent_mean(&marks[2 + column], &marks[1]);
        if self.normalise {
            let values = estimates.iter_mut().flat_map(|estimate| &mut estimate.values);
            values.for_each(|value| *value /= mean);
            mean = 1.0;
        }
        estimates.push(Estimate::unlimited(shape.map(|value| value * mean).collect(), Vec::new()));
        estimates
    }
}
