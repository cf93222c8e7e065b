use super::*;
use crate::testing::{seeded, uniform_points, unit_cube};
use proptest::prelude::*;

/// Points of two types in a square of this `side` around the origin.
fn scattered(count: usize, side: f64, seed: u64) -> Vec<Neighbour> {
    let neighbour = |(index, point): (usize, [f64; 2])| {
        let offset = point.map(|value| value * side);
        let squared = offset[0] * offset[0] + offset[1] * offset[1];
        Neighbour { offset, squared, kind: index as u32 % 2, slot: index as u32 }
    };
    uniform_points(&unit_cube::<2>(), count, seed).iter().enumerate().map(neighbour).collect()
}

fn with(model: Hybrid, name: &str, parameters: &[(&str, &[f64])]) -> Hybrid {
    model.with(name, Parameters(parameters)).unwrap()
}

/// One interaction, whose parameters are single numbers.
fn single(name: &str, parameters: &[(&str, f64)]) -> Hybrid {
    let lists: Vec<_> =
        parameters.iter().map(|(key, value)| (*key, std::slice::from_ref(value))).collect();
    with(Hybrid::default(), name, &lists)
}

fn with_radii(name: &str, radii: &[f64], is_open: bool) -> Hybrid {
    with(Hybrid::default(), name, &[("radii", radii), ("is_open", &[f64::from(is_open)])])
}

fn change(interaction: &Hybrid, neighbours: &[Neighbour]) -> Vec<f64> {
    let mut statistics = vec![0.0; interaction.terms()];
    interaction.add_change(&Surroundings::plain(0, neighbours), &mut statistics);
    statistics
}

/// Each has a range of at most 2, and comes with its coefficients.
fn models() -> Vec<(Hybrid, Vec<f64>)> {
    const NEVER: f64 = f64::NEG_INFINITY;
    let strauss = || with_radii("strauss", &[1.0], false);
    let hard_core = || with_radii("hard_core", &[0.2], false);
    let table: [(_, &[f64]); 3] = [
        ("knots", &[0.0, 0.1, 0.2, 2.0]),
        ("types", &[1.0]),
        ("values", &[NEVER, NEVER, 1.0, -1.0]),
    ];
    vec![
        (with_radii("strauss", &[0.3, 1.0, 2.0], true), vec![NEVER, 0.3, -1.0]),
        (with(hard_core(), "strauss", &[("radii", &[1.0]), ("is_open", &[0.0])]), vec![0.5]),
        (with(hard_core(), "fiksel", &[("r", &[1.0]), ("kappa", &[-1.0])]), vec![0.5]),
        (with_radii("multitype_strauss", &[1.0, 2.0, 2.0, f64::NAN], false), vec![-1.0, -0.3]),
        (single("penttinen", &[("r", 1.0), ("in_space", 0.0)]), vec![-1.0]),
        (single("diggle_gratton", &[("delta", 0.1), ("rho", 1.5)]), vec![0.7]),
        (single("diggle_gates_stibbard", &[("rho", 1.5)]), vec![1.0]),
        (
            single("soft_core", &[("scale", 0.5), ("power", 3.0), ("hc", 0.0), ("range", 2.0)]),
            vec![1.0],
        ),
        (with(Hybrid::default(), "tabulated", &table), vec![0.4]),
        (single("geyer", &[("r", 1.0), ("sat", 1.5)]), vec![0.6]),
        (single("geyer", &[("r", 1.0), ("sat", 2.0)]), vec![-0.6]),
        (single("saturated_piece", &[("inner", 0.5), ("r", 1.0), ("sat", 1.0)]), vec![-0.6]),
        (with(strauss(), "triplets", &[("r", &[1.0])]), vec![0.8, -0.3]),
        (single("area", &[("r", 1.0)]), vec![2.0]),
        (single("area", &[("r", 1.0)]), vec![-2.0]),
    ]
}

fn geyer_total(points: &[[f64; 2]], saturation: f64) -> f64 {
    let count = |a: &[f64; 2]| {
        points.iter().filter(|b| (a[0] - b[0]).hypot(a[1] - b[1]) <= 1.0).count() - 1
    };
    points.iter().map(|point| saturation.min(count(point) as f64)).sum()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn covered_area_matches_fine_strips(count in 0..14usize, side in 1.0..4.5f64, seed: u64) {
        let mut discs = scattered(count, side, seed);
        discs.extend(discs.first().map(|&first| Neighbour { slot: 99, ..first }));
        let chord = |[x, y]: [f64; 2], at: f64| {
            let half = (1.0 - (at - x).powi(2)).max(0.0).sqrt();
            [y - half, y + half]
        };
        let covered_at = |at: f64| {
            let [mut reached, top] = chord([0.0; 2], at);
            let mut chords: Vec<_> = discs.iter().map(|disc| chord(disc.offset, at)).collect();
            chords.sort_by(|a, b| a[0].total_cmp(&b[0]));
            chords.iter().fold(0.0, |sum, &[from, to]| {
                let length = (to.min(top) - from.max(reached)).max(0.0);
                reached = reached.max(to);
                sum + length
            })
        };
        let strips: f64 = (0..4000).map(|k| covered_at((f64::from(k) + 0.5) / 2000.0 - 1.0) / 2000.0).sum();
        let exact = change(&single("area", &[("r", 1.0)]), &discs)[0];
        prop_assert!((exact - strips / std::f64::consts::PI).abs() < 1e-5, "{exact}");
    }

    #[test]
    fn saturation_changes_as_its_total_does(count in 0..30usize, saturation in 0.0..5.0f64, seed: u64) {
        let neighbours = scattered(count, 4.0, seed);
        let mut points: Vec<_> = neighbours.iter().map(|each| each.offset).collect();
        let before = geyer_total(&points, saturation);
        points.push([0.0; 2]);
        let found = change(&single("geyer", &[("r", 1.0), ("sat", saturation)]), &neighbours)[0];
        prop_assert!((found - (geyer_total(&points, saturation) - before)).abs() < 1e-9);
    }

    #[test]
    fn spans_and_bounds_hold_for_every_subset(certain in 0..6usize, side in 1.0..4.0f64, seed: u64) {
        let all = scattered(certain + 6, side, seed);
        for (model, coefficients) in models() {
            let [low, high] = model.log_factor_span(&coefficients, &Surroundings::plain(0, &all), certain);
            let bound = model.log_bound(&coefficients, 2, 2);
            let [least, most] = model.sure_span(&coefficients);
            prop_assert!(bound.is_finite() && bound <= most);
            for subset in 0..64 {
                let is_in = |&k: &usize| k < certain || subset >> (k - certain) & 1 == 1;
                let some: Vec<_> = (0..all.len()).filter(is_in).map(|k| all[k]).collect();
                let value = model.log_factor(&coefficients, &Surroundings::plain(0, &some));
                prop_assert!(low.max(least) - 1e-7 <= value && value <= high.min(bound) + 1e-7);
            }
        }
    }

    #[test]
    fn a_share_is_what_a_neighbour_adds(count in 1..12usize, seed: u64) {
        let all = scattered(count, 3.0, seed);
        for (model, _) in models() {
            let (mut whole, mut parts) = (vec![0.0; model.terms()], vec![0.0; model.terms()]);
            model.add_change(&Surroundings::plain(1, &all), &mut whole);
            model.add_change(&Surroundings::plain(1, &all[1..]), &mut parts);
            model.add_share(&Surroundings::plain(1, &all), 0, &mut parts);
            prop_assert!(whole.iter().zip(parts).all(|(a, b)| (a - b).abs() < 1e-9 * (1.0 + a.abs())));
        }
    }
}

#[test]
fn ties_fall_on_the_side_asked_for() {
    let tied = [Neighbour { offset: [3.0, 4.0], squared: 25.0, kind: 0, slot: 0 }];
    assert_eq!(change(&with_radii("strauss", &[5.0, 6.0], false), &tied), [1.0, 0.0]);
    assert_eq!(change(&with_radii("strauss", &[5.0, 6.0], true), &tied), [0.0, 1.0]);
}

#[test]
fn attraction_without_a_core_has_no_bound() {
    let strauss = with_radii("strauss", &[1.0], false);
    assert_eq!([0.1, -0.1].map(|value| strauss.log_bound(&[value], 2, 1)), [f64::INFINITY, 0.0]);
}
