//! A pattern as a statistic sees it: which points are centres, which are neighbours, and their weights.

use crate::points::picked;
use crate::{Points, Result};
use std::borrow::Cow;

/// Columns of numbers, each with one value per point.
pub type Marks = [Vec<f64>];

/// Which points take part. A column of marks picks the points at which it is not zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Selection {
    Everything,
    /// The first column picks the centres, and the last the neighbours. With fewer than `least` of
    /// either there is no estimate. A single column makes a pattern of its own.
    ByMarks {
        least: usize,
    },
}

pub struct Group<'a, const D: usize> {
    pub points: Cow<'a, Points<D>>,
    /// Reciprocal intensities, if the pattern is treated as inhomogeneous.
    pub weights: Option<Vec<f64>>,
}

pub enum Centres<const D: usize> {
    /// Every neighbour, with the same weight in both roles.
    All,
    /// Some of the neighbours. There is a weight for every neighbour, chosen or not.
    Among { chosen: Vec<bool>, weights: Option<Vec<f64>> },
    /// Points that are not neighbours.
    Apart(Group<'static, D>),
}

pub struct Sample<'a, const D: usize> {
    pub neighbours: Group<'a, D>,
    pub centres: Vec<Centres<D>>,
    pub counts: Counts,
}

/// The counts that sums over pairs are divided by.
#[derive(Debug, Clone, Copy)]
pub struct Counts {
    pub neighbours: usize,
    /// The ordered pairs of distinct points from a centre to a neighbour.
    pub pairs: f64,
    pub roles: Roles,
    pub weights: Option<Weights>,
    /// Whether there are too few points for any estimate.
    pub is_scarce: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum Roles {
    Alike,
    /// Each of these `centres` counts as having so many possible `partners`.
    Distinct {
        centres: f64,
        partners: f64,
    },
}

#[derive(Debug, Clone, Copy)]
pub struct Weights {
    pub total: f64,
    pub renormalisation: f64,
}

impl Counts {
    pub fn of_pattern(len: usize, least: usize) -> Self {
        let pairs = len as f64 * len.saturating_sub(1) as f64;
        Self { neighbours: len, pairs, roles: Roles::Alike, weights: None, is_scarce: len < least }
    }

    /// `shared` points are both centres and neighbours.
    pub fn of_subsets(centres: usize, neighbours: usize, shared: usize, least: usize) -> Self {
        Self {
            pairs: centres as f64 * neighbours as f64 - shared as f64,
            roles: Roles::Distinct { centres: centres as f64, partners: neighbours as f64 },
            ..Self::of_pattern(neighbours, if centres < least { usize::MAX } else { least })
        }
    }
}

/// Gives weights for the centres if its second argument is true, and else for the neighbours.
pub type Weigher<'a, const D: usize> = &'a dyn Fn(&Points<D>, bool) -> Result<Option<Vec<f64>>>;

impl<'a, const D: usize> Sample<'a, D> {
    pub fn new(
        points: &'a Points<D>,
        marks: &Marks,
        selection: Selection,
        weigh: Weigher<D>,
    ) -> Result<Self> {
        let whole = |points: Cow<'a, Points<D>>, least| {
            let counts = Counts::of_pattern(points.len(), least);
            Ok(Self {
                neighbours: Group { weights: weigh(&points, false)?, points },
                centres: vec![Centres::All],
                counts,
            })
        };
        match (selection, marks) {
            (Selection::ByMarks { least }, [only]) => {
                whole(Cow::Owned(picked(points.iter(), |at| only[at] != 0.0)), least)
            }
            (Selection::ByMarks { least }, [from, .., to]) => {
                Self::between(points, from, to, least, weigh)
            }
            _ => whole(Cow::Borrowed(points), 0),
        }
    }

    fn between(
        points: &Points<D>,
        from: &[f64],
        to: &[f64],
        least: usize,
        weigh: Weigher<D>,
    ) -> Result<Self> {
        let (is_centre, is_neighbour) = (|at: usize| from[at] != 0.0, |at: usize| to[at] != 0.0);
        let (centres, neighbours): (Points<D>, Points<D>) =
            (picked(points.iter(), is_centre), picked(points.iter(), is_neighbour));
        let by_point: Option<Vec<f64>> = weigh(&centres, true)?.map(|weights| {
            let mut weights = weights.into_iter();
            (0..points.len())
                .map(|at| if is_centre(at) { weights.next().unwrap_or(1.0) } else { 1.0 })
                .collect()
        });
        let weights_where = |keep: &dyn Fn(usize) -> bool| {
            by_point.as_ref().map(|all| picked(all.iter().copied(), keep))
        };
        let is_apart = |at: usize| is_centre(at) && !is_neighbour(at);
        let apart: Points<D> = picked(points.iter(), is_apart);
        let counts =
            Counts::of_subsets(centres.len(), neighbours.len(), centres.len() - apart.len(), least);
        let mut kinds = Vec::new();
        if apart.len() < centres.len() {
            let chosen = picked((0..points.len()).map(is_centre), is_neighbour);
            kinds.push(Centres::Among { chosen, weights: weights_where(&is_neighbour) });
        }
        if kinds.is_empty() || !apart.is_empty() {
            kinds.push(Centres::Apart(Group {
                points: Cow::Owned(apart),
                weights: weights_where(&is_apart),
            }));
        }
        let neighbours =
            Group { weights: weigh(&neighbours, false)?, points: Cow::Owned(neighbours) };
        Ok(Self { neighbours, centres: kinds, counts })
    }

    /// Keeps as centres only the points of a whole pattern that are `chosen`.
    pub fn restrict_centres(&mut self, chosen: Vec<bool>) {
        let centres = chosen.iter().filter(|&&chosen| chosen).count() as f64;
        let partners = chosen.len().saturating_sub(1) as f64;
        (self.counts.pairs, self.counts.roles) =
            (centres * partners, Roles::Distinct { centres, partners });
        self.centres = vec![Centres::Among { chosen, weights: self.neighbours.weights.clone() }];
    }
}
