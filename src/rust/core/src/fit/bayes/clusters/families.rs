//! A change of scale that carries the centres with it.
//!
//! Given the centres, the scale can hardly move: a ball must keep hold of its points, and pays for any room to
//! spare. So each point is assigned to a centre, and each centre keeps its relative place among those that its
//! points allow.

use super::centres::Centres;
use super::{Centre, Kernel};
use crate::geometry::Cuboid;
use crate::neighbours::Found;
use crate::points::squared_distance;
use crate::process::Offspring;
use crate::runtime::Generator;
use crate::Points;
use rand::RngExt;

/// Calls `visit` with the number of each centre that gets any points, and those points.
fn assign(
    centres: &Centres,
    kernel: &Kernel,
    points: &Points<2>,
    generator: &mut Generator,
    mut visit: impl FnMut(usize, &[[f64; 2]]) -> Option<()>,
) -> Option<()> {
    let mut left: Vec<f64> =
        centres.sums.iter().map(|sum| sum * generator.random::<f64>()).collect();
    let (mut found, mut family, mut assigned) = (Found::default(), Vec::new(), 0);
    for (number, centre) in centres.all.iter().enumerate() {
        family.clear();
        for (k, density) in kernel.reached(centre.place, &mut found) {
            left[k] -= centre.weight * density;
            if left[k] < 0.0 {
                left[k] = f64::INFINITY;
                family.push(points.get(k));
            }
        }
        assigned += family.len();
        if !family.is_empty() {
            visit(number, &family)?;
        }
    }
    // Rounding can leave a point out.
    (assigned == points.len()).then_some(())
}

/// The new place of a centre, and the Jacobian of that move.
fn carry(place: [f64; 2], family: &[[f64; 2]], old: &Kernel, scale: f64) -> ([f64; 2], f64) {
    let bounds = Cuboid::around(family.iter().copied());
    let mean = |k: usize| family.iter().map(|point| point[k]).sum::<f64>() / family.len() as f64;
    let (anchor, spans) = match old.offspring {
        Offspring::Ball => (bounds.point_at([0.5; 2]), bounds.sides()),
        _ => ([0, 1].map(mean), [0.0; 2]),
    };
    let factors = spans.map(|span| ((2.0 * scale - span) / (2.0 * old.scale - span)).max(0.0));
    ([0, 1].map(|k| anchor[k] + (place[k] - anchor[k]) * factors[k]), factors[0] * factors[1])
}

/// The centres at the `new` scale, with their old masses, and the log ratio of the Jacobian and of the kernels at
/// the points. There are none if a point would be out of range.
pub fn carried(
    centres: &Centres,
    [old, new]: [&Kernel; 2],
    points: &Points<2>,
    generator: &mut Generator,
) -> Option<(Vec<Centre>, f64)> {
    let (mut all, mut log_ratio) = (centres.all.clone(), 0.0);
    assign(centres, old, points, generator, |number, family| {
        let before = all[number].place;
        let (after, jacobian) = carry(before, family, old, new.scale);
        let change = |&point: &[f64; 2]| {
            new.log_density(squared_distance(point, after))
                - old.log_density(squared_distance(point, before))
        };
        log_ratio += jacobian.ln() + family.iter().map(change).sum::<f64>();
        all[number].place = after;
        log_ratio.is_finite().then_some(())
    })?;
    Some((all, log_ratio))
}
