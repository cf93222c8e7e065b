//! The statistics against sums over all pairs.

use super::*;
use crate::geometry::Window;
use crate::points::squared_distance;
use crate::smooth::Reciprocals;
use crate::testing::{on_threads, picture_frame, seeded, uniform_points, unit_cube};
use proptest::prelude::*;
use std::f64::consts::PI;

fn k_function<'a, const D: usize>(
    window: &'a Window<D>,
    weights: Option<&[f64]>,
    r: &[f64],
    corrections: &[Correction],
) -> KFunction<'a, D> {
    let inhomogeneous = weights.map(|weights| Inhomogeneous {
        intensity: Box::new(Reciprocals(weights.to_vec())),
        centre_intensity: None,
        renormalisation: Renormalisation::Power(0),
    });
    let design = Design {
        corrections: corrections.to_vec(),
        weight_cap: 100.0,
        inhomogeneous,
        domain: None,
        selection: Selection::Everything,
        squares_count: false,
        tolerance: None,
    };
    let limits = vec![Some(f64::INFINITY); corrections.len()];
    let options =
        KOptions { r: r.to_vec(), limits, as_radius: false, plain_by_weight: false, breadth: 0.0 };
    KFunction::new(window, design, options, &Control::default()).unwrap()
}

fn estimates<const D: usize>(
    statistic: impl Statistic<D>,
    points: &Points<D>,
    marks: &Marks,
) -> Vec<Estimate> {
    statistic.evaluate(points, marks, &Control::default()).unwrap()
}

fn mark_k(k: KFunction<2>, function: MarkFunction) -> MarkK {
    let functions = MarkFunctions { by_column: vec![function], normalise: false };
    MarkK { k, functions, as_radius: false }
}

/// The share of a circle inside the unit square, if it cannot reach two opposite sides.
fn circle_share(centre: &[f64], radius: f64) -> f64 {
    let [x, y] = [0, 1].map(|axis| ((0.5 - centre[axis].abs()) / radius).min(1.0).acos());
    1.0 - (2.0 * (x + y) - (x + y - PI / 2.0).max(0.0)) / (2.0 * PI)
}

/// Sums over the unit cube, straight from their definitions.
struct BruteForce<'a, const D: usize> {
    points: &'a Points<D>,
    r: f64,
    correction: Correction,
}

impl<const D: usize> BruteForce<'_, D> {
    fn centres(&self) -> impl Iterator<Item = usize> + '_ {
        let is_inside = |i: usize| self.points.get(i).iter().all(|x| 0.5 - x.abs() > self.r);
        (0..self.points.len()).filter(move |&i| !self.correction.is_border() || is_inside(i))
    }

    fn sum(&self, term: impl Fn(usize, usize, [f64; D]) -> f64) -> f64 {
        let corrected = |i: usize, j: usize| {
            let (from, to) = (self.points.get(i), self.points.get(j));
            let mut step: [f64; D] = std::array::from_fn(|axis| to[axis] - from[axis]);
            if self.correction == Correction::Periodic {
                step = step.map(|part| part - part.round());
            }
            let distance = squared_distance(step, [0.0; D]).sqrt();
            let share = match self.correction {
                _ if i == j || distance > self.r => return 0.0,
                Correction::Translation => step.iter().map(|part| 1.0 - part.abs()).product(),
                Correction::Isotropic => circle_share(&from, distance),
                _ => 1.0,
            };
            term(i, j, step) / share
        };
        self.centres().map(|i| (0..self.points.len()).map(|j| corrected(i, j)).sum::<f64>()).sum()
    }

    /// The number of ordered pairs, each centre with so many `partners`, that K is divided by.
    fn pairs(&self, partners: f64) -> f64 {
        let len = self.points.len() as f64;
        match self.correction {
            Correction::Border => self.centres().count() as f64 * len,
            _ => self.eroded_volume() * len * partners,
        }
    }

    fn eroded_volume(&self) -> f64 {
        match self.correction {
            Correction::ModifiedBorder => (1.0 - 2.0 * self.r).powi(D as i32),
            _ => 1.0,
        }
    }
}

fn assert_matches<const D: usize>(
    estimates: &[Estimate],
    points: &Points<D>,
    r: &[f64],
    corrections: &[Correction],
    definition: impl Fn(&BruteForce<D>) -> f64,
) {
    for (index, &correction) in corrections.iter().enumerate() {
        for (&r, &found) in r.iter().zip(&estimates[index].values) {
            let expected = definition(&BruteForce { points, r, correction });
            let close = (found - expected).abs() <= 1e-9 * expected.abs() + 1e-12;
            assert!(
                close || (found.is_nan() && expected.is_nan()),
                "{correction:?} at {r}: {found} for {expected}"
            );
        }
    }
}

fn distances(power: i32) -> Vec<f64> {
    (0..=8).map(|k| 0.4 * (f64::from(k) / 8.0).powi(power)).collect()
}

/// Each set takes other passes.
const PLANAR_CORRECTIONS: [&[Correction]; 4] = {
    use Correction::*;
    [&[Periodic], &[Border], &[Isotropic], &[None, Periodic, Border, Translation, Isotropic]]
};

fn check<const D: usize>(len: usize, power: i32, weight_range: Option<f64>) {
    use Correction::*;
    let (window, r) = (unit_cube::<D>(), distances(power));
    let points = uniform_points(&window, len, len as u64);
    let weights: Option<Vec<f64>> =
        weight_range.map(|range| points.iter().map(|point| range.powf(point[0])).collect());
    let weight = |index: usize| weights.as_ref().map_or(1.0, |weights| weights[index]);
    for corrections in [&[None][..], &[Border, ModifiedBorder], &[Translation, Periodic, Border]] {
        let k = k_function(&window, weights.as_deref(), &r, corrections);
        assert_matches(&estimates(k, &points, &[]), &points, &r, corrections, |brute| {
            let divisor = match (weights.is_some(), brute.correction) {
                (true, Border) => brute.centres().map(weight).sum(),
                (true, _) => brute.eroded_volume(),
                (false, _) => brute.pairs(len as f64 - 1.0),
            };
            brute.sum(|i, j, _| weight(i) * weight(j)) / divisor
        });
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn k_matches_its_definition_in_every_dimension(
        len in 0..150usize,
        power in 1..=2,
        weight_range in prop_oneof![Just(None), Just(Some(5.0)), Just(Some(1e30))],
    ) {
        check::<1>(len, power, weight_range);
        check::<2>(len, power, weight_range);
        check::<3>(len, power, weight_range);
        check::<4>(len, power, weight_range);
    }

    #[test]
    fn k_by_type_matches_its_definition(len in 6..120usize, power in 1..=2, is_whole: bool) {
        let (window, r) = (unit_cube::<2>(), distances(power));
        let points = uniform_points(&window, len, len as u64);
        let marks = [(0..len).map(|at| (at % 3) as f64).collect()];
        let targets = if is_whole { vec![0, 1, 2] } else { vec![2, 0] };
        let count = |wanted: usize| (0..len).filter(|at| at % 3 == wanted).count() as f64;
        for corrections in PLANAR_CORRECTIONS {
            let summary = k_function(&window, None, &r, corrections);
            let table = TypeTable { summary, type_count: 3, targets: targets.clone(), least: 1 };
            for (cell, found) in estimates(table, &points, &marks).chunks(corrections.len()).enumerate() {
                let (from, to) = (cell / targets.len(), targets[cell % targets.len()]);
                assert_matches(found, &points, &r, corrections, |brute| {
                    let centres = brute.centres().filter(|at| at % 3 == from).count() as f64;
                    let itself = f64::from(from == to && !brute.correction.is_border());
                    let pairs = brute.sum(|i, j, _| f64::from(i % 3 == from && j % 3 == to));
                    pairs / (centres * (count(to) - itself))
                });
            }
        }
    }

    /// Marks that grow by 30 orders of magnitude towards the boundary would swamp a border
    /// correction that took their pairs away again.
    #[test]
    fn mark_weighted_k_matches_its_definition(
        len in 2..120usize,
        power in 1..=2,
        range in prop_oneof![Just(5.0f64), Just(1e60)],
    ) {
        let (window, r) = (unit_cube::<2>(), distances(power));
        let points = uniform_points(&window, len, len as u64);
        let sizes: Vec<f64> = points.iter().map(|[x, _]| range.powf(x.abs())).collect();
        let rows: Vec<f64> = (0..len).map(|at| (at % 2) as f64).collect();
        let table = |values: [f64; 4]| MarkFunction::Table { values: values.to_vec(), width: 2, first: 0 };
        let cases: [(_, _, &dyn Fn(usize, usize) -> f64); 3] = [
            (MarkFunction::Product, &sizes, &|i, j| sizes[i] * sizes[j]),
            (table([range, -1.0, -1.0, 2.0]), &rows, &|i, j| [range, -1.0, 2.0][i % 2 + j % 2]),
            (table([0.0, 1.0, 2.0, 3.0]), &rows, &|i, j| 2.0 * rows[i] + rows[j]),
        ];
        for (function, column, term) in cases {
            let marks = [vec![1.0; len], vec![1.0; len], column.clone()];
            for corrections in PLANAR_CORRECTIONS {
                let k = mark_k(k_function(&window, None, &r, corrections), function.clone());
                assert_matches(&estimates(k, &points, &marks), &points, &r, corrections, |brute| {
                    brute.sum(|i, j, _| term(i, j)) / brute.pairs(len as f64)
                });
            }
        }
    }

    #[test]
    fn directional_k_matches_its_definition(len in 2..120usize, begin in 0.1..3.0f64, turn in 0.1..3.0f64) {
        let (window, r) = (unit_cube::<2>(), distances(1));
        let points = uniform_points(&window, len, len as u64);
        let unit = |angle: f64| [angle.cos(), angle.sin()];
        let sector = Region::Sector { begin: unit(begin), end: unit(begin + turn), is_reflex: false, has_zero: false };
        let cone = Region::Cone { axis: unit(begin + turn / 2.0), sine: (turn / 2.0).sin() };
        for (region, period) in [(sector, 2.0 * PI), (cone, PI)] {
            let holds = |[x, y]: [f64; 2]| (y.atan2(x) - begin).rem_euclid(period) <= turn;
            for corrections in PLANAR_CORRECTIONS {
                let k = k_function(&window, None, &r, corrections);
                let found = estimates(DirectionalK { k, region, apex_share: 0.0 }, &points, &[]);
                assert_matches(&found, &points, &r, corrections, |brute| {
                    brute.sum(|_, _, step| f64::from(holds(step))) / brute.pairs(len as f64 - 1.0)
                });
            }
        }
    }
}

#[test]
fn sums_have_the_same_bits_on_any_number_of_threads() {
    let window = picture_frame();
    let points = uniform_points(&window, 4000, 5);
    let r: Vec<f64> = (0..=50).map(|k| f64::from(k) * 0.03).collect();
    let corrections = [Correction::Border, Correction::Translation, Correction::Isotropic];
    let k = || k_function(&window, None, &r, &corrections);
    let types = [(0..4000).map(|at| f64::from(at % 2)).collect()];
    let marks = [vec![1.0; 4000], vec![1.0; 4000], points.axes[0].clone()];
    let run = || {
        let table = TypeTable { summary: k(), type_count: 2, targets: vec![0, 1], least: 1 };
        [
            estimates(k(), &points, &[]),
            estimates(table, &points, &types),
            estimates(mark_k(k(), MarkFunction::Product), &points, &marks),
        ]
    };
    assert!(on_threads(1, run) == on_threads(3, run));
}

/// On a lattice with a little noise, many distances are too near an edge for single precision.
#[test]
fn counts_are_exact_however_close_to_an_edge() {
    let window = unit_cube::<2>();
    let r: Vec<f64> = (0..=400).map(|k| f64::from(k) / 1000.0).collect();
    for noise in [1e-5, 1e-7, 1e-8, 1e-10] {
        let snap = |x: f64| (x * 40.0).round() * 0.024 + x * noise;
        let points: Points<2> =
            uniform_points(&window, 1500, 2).iter().map(|point| point.map(snap)).collect();
        let pairs = (0..points.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let mut distances: Vec<f64> =
            pairs.map(|(i, j)| squared_distance(points.get(i), points.get(j)).sqrt()).collect();
        distances.sort_unstable_by(f64::total_cmp);
        let k = k_function(&window, None, &r, &[Correction::None]);
        let found = &estimates(k, &points, &[])[0].values;
        for (r, found) in r.iter().zip(found) {
            let within = |slack: f64| distances.partition_point(|&distance| distance <= r + slack);
            let count = (found * distances.len() as f64).round() as usize;
            assert!((within(0.0)..=within(3e-15)).contains(&count), "{count} pairs within {r}");
        }
    }
}

#[test]
fn counts_past_32_bits_are_right() {
    let points: Points<2> = (0..93_000).map(|index| [f64::from(index == 0) * 0.25, 0.0]).collect();
    let window = unit_cube();
    let k = k_function(&window, None, &[0.0, 0.125, 0.25], &[Correction::None]);
    assert_eq!(
        estimates(k, &points, &[])[0].values,
        [92_998.0 / 93_000.0, 92_998.0 / 93_000.0, 1.0]
    );
}
