use super::*;
use crate::interaction::Parameters;
use crate::process::Process;
use crate::runtime::{map_tasks, Control, Stream};
use crate::testing::unit_cube;
use crate::Error;

fn step(name: &str, radius: f64) -> Hybrid {
    Hybrid::default().with(name, Parameters(&[("radii", &[radius]), ("is_open", &[0.0])])).unwrap()
}

/// Every pair interacts, so the number of points has a law that can be written down.
fn crowded(total: f64, coefficient: f64) -> Gibbs<'static, 2> {
    Gibbs {
        clip: None,
        domain: unit_cube(),
        periodic: false,
        fixed: Vec::new(),
        closed: None,
        activities: vec![Activity::Uniform { total }],
        interaction: step("strauss", 2.0),
        coefficients: vec![coefficient],
        most_points: 1_000_000,
    }
}

fn chain(model: Gibbs<'static, 2>, shift: f64, start: Start<2>) -> Metropolis<'static, 2> {
    Metropolis {
        model,
        start,
        proposals: Proposals { shift, death: 0.3, types: vec![1.0], keeps_types: false },
        stages: vec![300],
        watch: None,
        saves_patterns: false,
        saves_statistics: false,
        saves_decisions: false,
    }
}

fn assert_crowded_law(process: &dyn Process<2>) {
    const DRAWS: usize = 30_000;
    let draw = |index, control: &Control| {
        Ok(process.simulate(Stream::new(1).child(index), control)?.len())
    };
    let counts = map_tasks(DRAWS, &Control::default(), draw).unwrap();
    let weight =
        |n: usize| (1..=n).map(|k| 4.0 * 0.7f64.powi(k as i32 - 1) / k as f64).product::<f64>();
    let whole: f64 = (0..30).map(weight).sum();
    for n in 0..6 {
        let (found, expected) =
            (counts.iter().filter(|&&count| count == n).count(), DRAWS as f64 * weight(n) / whole);
        assert!((found as f64 - expected).abs() < 3.5 * expected.sqrt(), "{found} for {expected}");
    }
}

#[test]
fn both_samplers_have_the_exact_law_of_the_count() {
    assert_crowded_law(&chain(crowded(4.0, 0.7f64.ln()), 0.4, Start::Thinned(4)));
    assert_crowded_law(&Perfect::new(crowded(4.0, 0.7f64.ln()), 1 << 20).unwrap());
}

#[test]
fn hopeless_requests_end() {
    let hard = |total| Gibbs {
        interaction: step("hard_core", 0.2),
        coefficients: Vec::new(),
        ..crowded(total, 0.0)
    };
    let outcome =
        |process: &dyn Process<2>| process.simulate(Stream::new(1), &Control::default()).err();
    assert!(matches!(
        outcome(&Perfect::new(hard(300.0), 50_000).unwrap()),
        Some(Error::NoCoalescence { .. })
    ));
    assert_eq!(
        outcome(&chain(hard(1.0), 1.0, Start::Counts(vec![60]))),
        Some(Error::NoRoomForCount)
    );
    assert_eq!(Perfect::new(crowded(4.0, 0.1), 1 << 20).err(), Some(Error::NotLocallyStable));
}
