//! Area interaction: one less the share of a new point's disc that no other disc covers.
//!
//! By Green's theorem the uncovered area is an integral along its boundary, which is made of arcs, and of the
//! window's edges if there are any. Lengths here are in radii. No arc is longer than half a circle, so the sine
//! of the angle from its middle says where a point is on it, and angles are needed only for the arcs that survive.

use super::higher_order::{higher_order, JointStatistic};
use super::{Built, Limits, Outline, Parameters, Surroundings};
use crate::geometry::Segment;
use crate::neighbours::Neighbour;
use std::f64::consts::TAU;

struct Area {
    radius: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    higher_order(Area { radius: given.number("r")? })
}

/// Calls `keep` with each piece of an interval that is in none of the ranges that `cover` gives for the `discs`.
fn for_exposed(
    [mut low, mut high]: [f64; 2],
    discs: &[Neighbour],
    cover: &impl Fn(&Neighbour) -> [f64; 2],
    keep: &mut impl FnMut([f64; 2]),
) {
    for (index, disc) in discs.iter().enumerate() {
        let [from, to] = cover(disc);
        if (from > low) & (to < high) & (from < to) {
            for_exposed([low, from], &discs[index + 1..], cover, keep);
            low = to;
        }
        // Choices between numbers are quicker than branches that cannot be foreseen.
        let (takes_start, takes_end) = ((from <= low) & (to > low), (to >= high) & (from < high));
        low = if takes_start { to } else { low };
        high = if takes_end { from } else { high };
        if low >= high {
            return;
        }
    }
    keep([low, high]);
}

/// Half of a unit circle.
struct HalfCircle {
    centre: [f64; 2],
    /// The direction of its middle.
    facing: [f64; 2],
    /// The neighbour whose circle it is.
    owner: u32,
    per_radius: f64,
}

impl HalfCircle {
    /// A step along the direction of the middle, and across it.
    #[inline(always)]
    fn turned(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x * self.facing[0] + y * self.facing[1], y * self.facing[0] - x * self.facing[1]]
    }

    /// The range of sines that a neighbour's disc covers. It may be empty.
    #[inline(always)]
    fn covered_by(&self, other: &Neighbour) -> [f64; 2] {
        const BEYOND: f64 = 2.0;
        let [ahead, aside] =
            self.turned([0, 1].map(|k| other.offset[k] * self.per_radius - self.centre[k]));
        let squared = ahead * ahead + aside * aside;
        // It is NaN for a disc that is out of reach, and then neither end shows.
        let spread = (1.0 / squared - 0.25).sqrt();
        let is_apart = squared > 1e-24;
        let first_shows = is_apart & (ahead / 2.0 + spread * aside > 0.0);
        let last_shows = is_apart & (ahead / 2.0 - spread * aside > 0.0);
        // Of circles that coincide, only the first is on the boundary.
        let covers = first_shows | last_shows | (!is_apart & (other.slot < self.owner));
        let to = if last_shows { aside / 2.0 + spread * ahead } else { BEYOND };
        [
            if first_shows { aside / 2.0 - spread * ahead } else { -BEYOND },
            if covers { to } else { -BEYOND },
        ]
    }

    /// Calls `keep` with each piece between two sines that is inside the window.
    fn for_inside(
        &self,
        [low, high]: [f64; 2],
        (outline, edges): Cut,
        keep: &mut impl FnMut([f64; 2]),
    ) {
        let mut sines = vec![low, high];
        for edge in edges {
            let shares = crossings(edge, self.centre)
                .into_iter()
                .filter(|share| (-1e-9..=1.0 + 1e-9).contains(share));
            let steps = shares.map(|share| {
                [0, 1].map(|k| edge.from[k] + share * edge.step()[k] - self.centre[k])
            });
            sines.extend(
                steps.map(|step| self.turned(step)[1]).filter(|sine| (low..high).contains(sine)),
            );
        }
        sines.sort_by(f64::total_cmp);
        for ends in sines.windows(2).filter(|ends| ends[0] < ends[1]) {
            // The very middle is where an edge is most likely to touch the circle.
            let sine = ends[0] + 0.43 * (ends[1] - ends[0]);
            let ([x, y], cosine) = (self.facing, (1.0 - sine * sine).sqrt());
            let place =
                [self.centre[0] + cosine * x - sine * y, self.centre[1] + cosine * y + sine * x];
            if outline.contains(place.map(|value| value / self.per_radius)) {
                keep([ends[0], ends[1]]);
            }
        }
    }

    /// Twice the area that the exposed parts between two sines sweep out, as seen from the origin.
    #[inline(always)]
    fn swept(&self, sine: f64, distance: f64, discs: &[Neighbour], cut: Option<Cut>) -> f64 {
        let mut total = 0.0;
        let mut add =
            |[low, high]: [f64; 2]| total += angle_between(low, high) - distance * (high - low);
        let cover = |disc: &Neighbour| self.covered_by(disc);
        match cut {
            None => for_exposed([-sine, sine], discs, &cover, &mut add),
            Some(cut) => for_exposed([-sine, sine], discs, &cover, &mut |piece| {
                self.for_inside(piece, cut, &mut add)
            }),
        }
        total
    }
}

/// The difference of two arcsines, at the cost of one.
#[inline(always)]
fn angle_between(low: f64, high: f64) -> f64 {
    2.0 * ((high - low) / ((1.0 - low * low).sqrt() + (1.0 - high * high).sqrt())).atan()
}

/// A window, and those of its edges that meet the new disc.
type Cut<'a> = (&'a dyn Outline, &'a [Segment]);

/// How far along its line an edge enters and leaves a unit disc. Both are NaN if it does not.
fn crossings(edge: &Segment, centre: [f64; 2]) -> [f64; 2] {
    let (step, gap) = (edge.step(), [centre[0] - edge.from[0], centre[1] - edge.from[1]]);
    let (length, across) = (edge.length(), (gap[0] * step[1] - gap[1] * step[0]) / edge.length());
    let (middle, half) =
        ((gap[0] * step[0] + gap[1] * step[1]) / length, (1.0 - across * across).sqrt());
    [(middle - half) / length, (middle + half) / length]
}

/// Twice the area that the exposed parts of an edge sweep out.
fn swept_by_edge(edge: &Segment, discs: &[Neighbour], per_radius: f64) -> f64 {
    let [enters, leaves] = crossings(edge, [0.0; 2]);
    let mut share = 0.0;
    if enters < 1.0 && leaves > 0.0 {
        let cover = |disc: &Neighbour| crossings(edge, disc.offset.map(|step| step * per_radius));
        for_exposed([enters.max(0.0), leaves.min(1.0)], discs, &cover, &mut |[low, high]| {
            share += high - low
        });
    }
    share * (edge.from[0] * edge.to[1] - edge.from[1] * edge.to[0])
}

impl Area {
    #[inline(always)]
    fn uncovered(&self, discs: &[Neighbour], cut: Option<Cut>) -> f64 {
        let (per_radius, mut twice) = (1.0 / self.radius, 0.0);
        for disc in discs {
            let distance = disc.squared.sqrt() * per_radius;
            if distance < 1e-9 {
                return 0.0;
            }
            if distance < 2.0 {
                let centre = disc.offset.map(|step| step * per_radius);
                let inner = HalfCircle {
                    centre,
                    facing: centre.map(|step| -step / distance),
                    owner: disc.slot,
                    per_radius,
                };
                twice -=
                    inner.swept((1.0 - distance * distance / 4.0).sqrt(), distance, discs, cut);
            }
        }
        for facing in [[1.0, 0.0], [-1.0, 0.0]] {
            twice += HalfCircle { centre: [0.0; 2], facing, owner: 0, per_radius }
                .swept(1.0, 0.0, discs, cut);
        }
        let edges = cut.map_or(&[][..], |(_, edges)| edges);
        (twice + edges.iter().map(|edge| swept_by_edge(edge, discs, per_radius)).sum::<f64>()) / TAU
    }
}

impl JointStatistic for Area {
    fn range(&self) -> f64 {
        2.0 * self.radius
    }

    fn change(&self, near: &Surroundings) -> f64 {
        // As in spatstat's fits, a disc that meets no other counts whole, even at the edge.
        if near.neighbours.iter().all(|disc| disc.squared >= self.range() * self.range()) {
            return 0.0;
        }
        let mut edges =
            near.outline.map_or(Vec::new(), |outline| outline.edges_within(self.radius));
        let uncovered = match near.outline.filter(|_| !edges.is_empty()) {
            None => self.uncovered(near.neighbours, None),
            Some(outline) => {
                let in_radii = |end: [f64; 2]| end.map(|value| value / self.radius);
                edges.iter_mut().for_each(|edge| {
                    *edge = Segment { from: in_radii(edge.from), to: in_radii(edge.to) }
                });
                self.uncovered(near.neighbours, Some((outline, &edges)))
            }
        };
        (1.0 - uncovered).clamp(0.0, 1.0)
    }

    fn limits(&self, coefficient: f64) -> Limits {
        Limits::between_zero_and(coefficient)
    }
}
