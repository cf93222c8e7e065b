//! The statistics against sums over all pairs.

use super::*;
use crate::geometry::Window;
use crate::points::squared_distance;
use crate::smooth::Reciprocals;
use crate::testing::{on_threads, picture_frame, seeded, uniform_points, unit_cube};
use proptest::prelude::*;

fn k_function<const D: usize>(
    window: &Window<D>,
    points: &Points<D>,
    weights: Option<&[f64]>,
    r: &[f64],
    corrections: &[Correction],
) -> Vec<Estimate> {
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
    let control = Control::default();
    KFunction::new(window, design, options, &control)
        .unwrap()
        .evaluate(points, &[], &control)
        .unwrap()
}

/// K in the unit cube, straight from its definition.
fn brute_force<const D: usize>(
    points: &Points<D>,
    weights: Option<&[f64]>,
    r: f64,
    correction: Correction,
) -> f64 {
    let (window, len) = (unit_cube::<D>(), points.len() as f64);
    let weight = |index: usize| weights.map_or(1.0, |weights| weights[index]);
    let is_centre =
        |&i: &usize| !correction.is_border() || window.boundary_distance(points.get(i)) > r;
    let term = |i: usize, j: usize| {
        let gaps: [f64; D] =
            std::array::from_fn(|axis| (points.get(i)[axis] - points.get(j)[axis]).abs());
        let (gaps, edge_weight) = match correction {
            Correction::Periodic => (gaps.map(|gap| gap.min(1.0 - gap)), 1.0),
            Correction::Translation => {
                (gaps, 1.0 / gaps.iter().map(|gap| 1.0 - gap).product::<f64>())
            }
            _ => (gaps, 1.0),
        };
        f64::from(i != j && squared_distance(gaps, [0.0; D]) <= r * r)
            * edge_weight
            * weight(i)
            * weight(j)
    };
    let centres = || (0..points.len()).filter(is_centre);
    let total: f64 = centres().map(|i| (0..points.len()).map(|j| term(i, j)).sum::<f64>()).sum();
    let (intensity, pairs) = if weights.is_some() { (1.0, 1.0) } else { (len, len * (len - 1.0)) };
    match correction {
        Correction::Border => total / (intensity * centres().map(weight).sum::<f64>()),
        Correction::ModifiedBorder => total / (pairs * (1.0 - 2.0 * r).powi(D as i32)),
        _ => total / pairs,
    }
}

fn check<const D: usize>(len: usize, power: i32, weight_range: Option<f64>) {
    use Correction::*;
    let window = unit_cube::<D>();
    let points = uniform_points(&window, len, len as u64);
    let weights: Option<Vec<f64>> =
        weight_range.map(|range| points.iter().map(|point| range.powf(point[0])).collect());
    let r: Vec<f64> = (0..=8).map(|k| 0.4 * (f64::from(k) / 8.0).powi(power)).collect();
    for corrections in [&[None][..], &[Border, ModifiedBorder], &[Translation, Periodic, Border]] {
        let estimates = k_function(&window, &points, weights.as_deref(), &r, corrections);
        for (&correction, estimate) in corrections.iter().zip(estimates) {
            for (&r, found) in r.iter().zip(estimate.values) {
                let expected = brute_force(&points, weights.as_deref(), r, correction);
                let close = (found - expected).abs() <= 1e-9 * expected + 1e-12;
                assert!(
                    close || (found.is_nan() && expected.is_nan()),
                    "{correction:?} at {r}: {found} for {expected}"
                );
            }
        }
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
}

#[test]
fn k_has_the_same_bits_on_any_number_of_threads() {
    let window = picture_frame();
    let points = uniform_points(&window, 4000, 5);
    let r: Vec<f64> = (0..=50).map(|k| f64::from(k) * 0.04).collect();
    let corrections = [Correction::Border, Correction::Translation, Correction::Isotropic];
    let run = || k_function(&window, &points, None, &r, &corrections);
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
        let found = &k_function(&window, &points, None, &r, &[Correction::None])[0].values;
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
    let estimates =
        k_function(&unit_cube(), &points, None, &[0.0, 0.125, 0.25], &[Correction::None]);
    assert_eq!(estimates[0].values, [92_998.0 / 93_000.0, 92_998.0 / 93_000.0, 1.0]);
}
