//! The interaction's statistics at places, given an observed pattern: the covariates of a pseudolikelihood.
//!
//! Distances are taken in the user's coordinates, so that those equal to a radius fall as they do in spatstat.

use super::edge_weights::{EdgeCorrection, Weigher};
use super::outline::Edges;
use crate::geometry::Window;
use crate::interaction::{Hybrid, Surroundings};
use crate::neighbours::{Found, Layout, Register, Slot, CACHED_POINTS};
use crate::runtime::{map_tasks, Control};
use crate::{Points, Result};
use std::ops::Range;

/// Locations, with their types and the points of the pattern that each does not see.
pub struct Places<const D: usize> {
    pub points: Points<D>,
    /// Empty if there is only one type.
    pub kinds: Vec<u32>,
    /// So many of the first places are the pattern's own points, and do not see themselves.
    pub own: usize,
    /// Each list has a point for every place, or else a number beyond the last point.
    pub omitted: Vec<Vec<usize>>,
}

/// For some places, a row of statistics each, and whether a point is forbidden there.
#[derive(Default)]
pub struct Rows {
    pub statistics: Vec<Vec<f64>>,
    pub forbidden: Vec<usize>,
    /// The first place that is one of the pattern's points and coincides with another of its type, and that other.
    pub duplicate: Option<[usize; 2]>,
}

/// Close pairs of points, and what each adds to the other's statistics.
#[derive(Default)]
pub struct Shares {
    pub ends: [Vec<usize>; 2],
    pub steps: Vec<Vec<f64>>,
    pub statistics: [Vec<Vec<f64>>; 2],
}

pub struct Conditional<'a, const D: usize> {
    interaction: &'a Hybrid,
    correction: &'a EdgeCorrection<'a, D>,
    kinds: &'a [u32],
    register: Register<D>,
    slots: Vec<Slot>,
    period: Option<[f64; 2]>,
    edges: Option<Edges<'a, D>>,
}

/// Looks at one place after another.
struct Probe<'a, const D: usize> {
    pattern: &'a Conditional<'a, D>,
    place: [f64; D],
    kind: u32,
    found: Found,
    weigher: Option<Weigher<'a, D>>,
    row: Vec<f64>,
}

impl<const D: usize> Probe<'_, D> {
    /// `own` is the slot of the point that is at this place, if it is one of the pattern's.
    #[inline(always)]
    fn move_to(&mut self, place: [f64; D], kind: u32, own: Option<Slot>) {
        (self.place, self.kind) = (place, kind);
        self.pattern.register.gather(place, own, &mut self.found);
        self.weigher.iter_mut().for_each(|weigher| weigher.move_to(place, own.is_some()));
    }

    /// Puts in `row` the statistics, or the part of them that is due to one neighbour. Returns whether a
    /// point is allowed here.
    #[inline(always)]
    fn measure(&mut self, neighbour: Option<usize>) -> bool {
        let view = self.pattern.edges.as_ref().map(|edges| edges.seen_from(self.place));
        let near = Surroundings {
            period: self.pattern.period,
            weights: self.weigher.as_ref().map(|weigher| weigher as _),
            outline: view.as_ref().map(|view| view as _),
            ..Surroundings::plain(self.kind, &self.found.neighbours)
        };
        self.row.fill(0.0);
        let Some(neighbour) = neighbour else {
            return self.pattern.interaction.add_change(&near, &mut self.row);
        };
        self.pattern.interaction.add_share(&near, neighbour, &mut self.row);
        true
    }
}

fn append<T: Copy>(columns: &mut [Vec<T>], row: &[T]) {
    columns.iter_mut().zip(row).for_each(|(column, &value)| column.push(value));
}

impl<'a, const D: usize> Conditional<'a, D> {
    /// It finds the points within the range of the interaction, or within `reach` if that is longer.
    pub fn new(
        interaction: &'a Hybrid,
        correction: &'a EdgeCorrection<'a, D>,
        (points, kinds): (&Points<D>, &'a [u32]),
        window: &'a Window<D>,
        reach: f64,
    ) -> Self {
        let (frame, periodic) =
            (*window.original_frame(), matches!(correction, EdgeCorrection::Periodic));
        let range = interaction.range().max(reach);
        let layout =
            Layout { frame, volume: window.volume(), range, periodic, is_typed: !kinds.is_empty() };
        let mut register = Register::new(layout, points.len() as f64);
        let slots = points
            .iter()
            .enumerate()
            .map(|(k, point)| register.insert(point, kind_at(kinds, k)))
            .collect();
        let period = periodic.then_some([frame.sides()[0], frame.sides()[D - 1]]);
        let edges = (D == 2 && !periodic).then(|| Edges::new(window));
        Self { interaction, correction, kinds, register, slots, period, edges }
    }

    fn probe(&self) -> Probe<'_, D> {
        Probe {
            pattern: self,
            place: [0.0; D],
            kind: 0,
            found: Found::default(),
            weigher: self.correction.weigher(&self.register),
            row: vec![0.0; self.interaction.terms()],
        }
    }

    fn twin(&self, probe: &Probe<D>) -> Option<usize> {
        let mut neighbours = probe.found.neighbours.iter();
        let twin = neighbours.find(|each| each.squared == 0.0 && each.kind == probe.kind)?;
        self.slots.iter().position(|&slot| slot == twin.slot)
    }

    fn rows(&self, places: &Places<D>, indices: Range<usize>, control: &Control) -> Result<Rows> {
        const AHEAD: usize = 8;
        let mut probe = self.probe();
        let statistics = probe.row.iter().map(|_| Vec::with_capacity(indices.len())).collect();
        let mut rows = Rows { statistics, ..Rows::default() };
        for index in indices {
            control.check()?;
            if index + AHEAD < places.points.len() && self.slots.len() > CACHED_POINTS {
                self.register.anticipate(places.points.get(index + AHEAD));
            }
            let own = (index < places.own).then(|| self.slots[index]);
            let place = places.points.get(index);
            // The first point to be omitted is often the one at this very place.
            let first = places.omitted.first().and_then(|omitted| self.slots.get(omitted[index]));
            let here = own.or(first.copied().filter(|&slot| self.register.place(slot) == place));
            probe.move_to(place, kind_at(&places.kinds, index), here);
            for omitted in &places.omitted {
                probe
                    .found
                    .neighbours
                    .retain(|each| Some(&each.slot) != self.slots.get(omitted[index]));
            }
            if own.is_some() && rows.duplicate.is_none() {
                rows.duplicate = self.twin(&probe).map(|twin| [index, twin]);
            }
            if !probe.measure(None) {
                rows.forbidden.push(index);
            }
            append(&mut rows.statistics, &probe.row);
        }
        control.advance(1.0);
        Ok(rows)
    }

    /// The rows of all the places, in pieces.
    pub fn at(&self, places: &Places<D>, control: &Control) -> Result<Vec<Rows>> {
        let len = places.points.len();
        let piece = (len / 64).clamp(256, 1 << 15);
        map_tasks(len.div_ceil(piece), control, |k, control| {
            self.rows(places, k * piece..len.min((k + 1) * piece), control)
        })
    }

    fn shares(
        &self,
        centres: &[usize],
        partner_in: &[usize],
        reach: f64,
        control: &Control,
    ) -> Result<Shares> {
        let columns = |count| vec![Vec::new(); count];
        let statistics = [(); 2].map(|()| columns(self.interaction.terms()));
        let mut shares = Shares { steps: columns(D), statistics, ..Shares::default() };
        let (mut probe, mut back) = (self.probe(), self.probe());
        for &centre in centres {
            let own = self.slots[centre];
            probe.move_to(self.register.place(own), kind_at(self.kinds, centre), Some(own));
            for index in 0..probe.found.neighbours.len() {
                let other = probe.found.neighbours[index];
                let partner = partner_in[other.slot as usize];
                if partner >= centre || other.squared > reach * reach * (1.0 + 1e-12) {
                    continue;
                }
                control.check()?;
                append(&mut shares.ends, &[centre, partner]);
                append(&mut shares.steps, &self.register.step(probe.place, other.slot));
                probe.measure(Some(index));
                append(&mut shares.statistics[0], &probe.row);
                if self.correction.is_symmetric() {
                    back.row.copy_from_slice(&probe.row);
                } else {
                    back.move_to(self.register.place(other.slot), other.kind, Some(other.slot));
                    back.measure(back.found.neighbours.iter().position(|each| each.slot == own));
                }
                append(&mut shares.statistics[1], &back.row);
            }
        }
        Ok(shares)
    }

    /// The pairs within `reach` of each of the `centres` and an earlier one of the `partners`, in pieces.
    pub fn pairs(
        &self,
        centres: &[usize],
        partners: &[usize],
        reach: f64,
        control: &Control,
    ) -> Result<Vec<Shares>> {
        let mut partner_in = vec![usize::MAX; self.register.slots()];
        partners.iter().for_each(|&partner| partner_in[self.slots[partner] as usize] = partner);
        let pieces: Vec<_> = centres.chunks((centres.len() / 16).max(64)).collect();
        map_tasks(pieces.len(), control, |k, control| {
            self.shares(pieces[k], &partner_in, reach, control)
        })
    }
}

fn kind_at(kinds: &[u32], index: usize) -> u32 {
    kinds.get(index).copied().unwrap_or(0)
}
