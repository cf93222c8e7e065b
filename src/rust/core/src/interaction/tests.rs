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

fn change(interaction: &dyn Interaction, neighbours: &[Neighbour]) -> Vec<f64> {
    let mut statistics = vec![0.0; interaction.terms()];
    interaction.add_change(&Surroundings::plain(0, neighbours), &mut statistics);
    statistics
}

/// Each has a range of at most 2, and comes with its coefficients.
fn models() -> Vec<(Hybrid, Vec<f64>)> {
    let model =
        |parts: Vec<Box<dyn Interaction>>, values: &[f64]| (Hybrid::new(parts), values.to_vec());
    let strauss = || Box::new(Pairwise(Rings::new(&[1.0], Ties::Within)));
    let table = Table::new(
        vec![0.0, 0.1, 0.2, 2.0],
        1,
        vec![f64::NEG_INFINITY, f64::NEG_INFINITY, 1.0, -1.0],
    );
    let typed = TypedStrauss::new(&[1.0, 2.0, 2.0, f64::NAN], Ties::Within);
    vec![
        model(
            vec![Box::new(Pairwise(Rings::new(&[0.3, 1.0, 2.0], Ties::Beyond)))],
            &[f64::NEG_INFINITY, 0.3, -1.0],
        ),
        model(vec![Box::new(Pairwise(HardCore::new(&[0.2], Ties::Within))), strauss()], &[0.5]),
        model(vec![Box::new(Pairwise(typed))], &[-1.0, -0.3]),
        model(vec![Box::new(Pairwise(Penttinen { radius: 1.0, in_space: false }))], &[-1.0]),
        model(vec![Box::new(Pairwise(DiggleGratton { delta: 0.1, rho: 1.5 }))], &[0.7]),
        model(
            vec![Box::new(Pairwise(Softcore { scale: 0.5, power: 3.0, core: 0.0, cutoff: 2.0 }))],
            &[1.0],
        ),
        model(vec![Box::new(Pairwise(table))], &[0.4]),
        model(vec![Box::new(Single(Geyer { radius: 1.0, saturation: 1.5 }))], &[0.6]),
        model(vec![Box::new(Single(Geyer { radius: 1.0, saturation: 2.0 }))], &[-0.6]),
        model(vec![strauss(), Box::new(Single(Triplets { radius: 1.0 }))], &[0.8, -0.3]),
        model(vec![Box::new(Single(Area { radius: 1.0 }))], &[2.0]),
        model(vec![Box::new(Single(Area { radius: 1.0 }))], &[-2.0]),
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
        let exact = change(&Single(Area { radius: 1.0 }), &discs)[0];
        prop_assert!((exact - strips / std::f64::consts::PI).abs() < 1e-5, "{exact}");
    }

    #[test]
    fn saturation_changes_as_its_total_does(count in 0..30usize, saturation in 0.0..5.0f64, seed: u64) {
        let neighbours = scattered(count, 4.0, seed);
        let mut points: Vec<_> = neighbours.iter().map(|each| each.offset).collect();
        let before = geyer_total(&points, saturation);
        points.push([0.0; 2]);
        let found = change(&Single(Geyer { radius: 1.0, saturation }), &neighbours)[0];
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
    assert_eq!(change(&Pairwise(Rings::new(&[5.0, 6.0], Ties::Within)), &tied), [1.0, 0.0]);
    assert_eq!(change(&Pairwise(Rings::new(&[5.0, 6.0], Ties::Beyond)), &tied), [0.0, 1.0]);
}

#[test]
fn attraction_without_a_core_has_no_bound() {
    let strauss = Hybrid::new(vec![Box::new(Pairwise(Rings::new(&[1.0], Ties::Within)))]);
    assert_eq!([0.1, -0.1].map(|value| strauss.log_bound(&[value], 2, 1)), [f64::INFINITY, 0.0]);
}
