//! The interaction's statistics at places, given an observed pattern: the covariates of a pseudolikelihood.
//!
//! Distances are taken in the user's coordinates, so that those equal to a radius fall as they do in spatstat.

use super::edge_weights::{EdgeCorrection, Weigher};
use super::outline::Edges;
use crate::geometry::Window;
use crate::interaction::{Hybrid, Remainder, Surroundings};
use crate::neighbours::{Found, Layout, Neighbour, Register, Slot, CACHED_POINTS};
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
    /// The points that are not seen from here.
    omitted: Vec<Slot>,
    weigher: Option<Weigher<'a, D>>,
    row: Vec<f64>,
}

impl<const D: usize> Probe<'_, D> {
    /// `own` is the slot of the point that is at this place, if it is one of the pattern's.
    #[inline(always)]
    fn move_to(&mut self, place: [f64; D], kind: u32, own: Option<Slot>) {
        (self.place, self.kind) = (place, kind);
        self.pattern.register.gather(place, own, &mut self.found);
        self.omitted.clear();
        self.omitted.extend(own);
        self.weigher.iter_mut().for_each(|weigher| weigher.move_to(place, own.is_some()));
    }

    /// Puts in `row` the statistics, or the part of them that is due to one neighbour. Returns whether a
    /// point is allowed here.
    #[inline(always)]
    fn measure(&mut self, neighbour: Option<usize>) -> bool {
        let view = self.pattern.edges.as_ref().map(|edges| edges.seen_from(self.place));
        let pattern = Remainder { register: &self.pattern.register, omitted: &self.omitted };
        let near = Surroundings {
            pattern: Some(&pattern),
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

    /// Finds the `numbers` of the neighbours to pair with: those within `reach`, and any points further off that
    /// have a share in the statistics, which join the neighbours.
    fn partners(&mut self, reach: f64, numbers: &mut Vec<usize>) {
        let (register, neighbours) = (&self.pattern.register, &mut self.found.neighbours);
        let pattern = Remainder { register, omitted: &self.omitted };
        let near =
            Surroundings { pattern: Some(&pattern), ..Surroundings::plain(self.kind, neighbours) };
        let distant = self.pattern.interaction.distant_influences(&near);
        for &point in &distant {
            if neighbours.iter().all(|known| known.slot != point.slot) {
                let step = register.step(self.place, point.slot);
                let squared = step.iter().map(|side| side * side).sum();
                neighbours.push(Neighbour { offset: [step[0], step[1]], squared, ..point });
            }
        }
        // Given the earlier types, a type's innovations have mean zero, so they are uncorrelated with theirs.
        let is_within_types = self.pattern.interaction.is_hierarchical();
        let is_partner = |point: &Neighbour| {
            let is_near = point.squared <= reach * reach * (1.0 + 1e-12);
            let has_share = is_near || distant.iter().any(|far| far.slot == point.slot);
            has_share && (point.kind == self.kind || !is_within_types)
        };
        numbers.clear();
        numbers.extend((0..neighbours.len()).filter(|&number| is_partner(&neighbours[number])));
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
            omitted: Vec::new(),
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
            for &slot in places.omitted.iter().filter_map(|omitted| self.slots.get(omitted[index]))
            {
                probe.omitted.push(slot);
                probe.found.neighbours.retain(|each| each.slot != slot);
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
        let (mut probe, mut back, mut numbers) = (self.probe(), self.probe(), Vec::new());
        for &centre in centres {
            let own = self.slots[centre];
            probe.move_to(self.register.place(own), kind_at(self.kinds, centre), Some(own));
            probe.partners(reach, &mut numbers);
            for &index in &numbers {
                let other = probe.found.neighbours[index];
                let partner = partner_in[other.slot as usize];
                if partner >= centre {
                    continue;
                }
                control.check()?;
                append(&mut shares.ends, &[centre, partner]);
                append(&mut shares.steps, &self.register.step(probe.place, other.slot));
                probe.measure(Some(index));
                append(&mut shares.statistics[0], &probe.row);
                back.row.copy_from_slice(&probe.row);
                if !self.correction.is_symmetric() {
                    back.move_to(self.register.place(other.slot), other.kind, Some(other.slot));
                    // A pair that is out of range has no edge weight.
                    if let Some(number) =
                        back.found.neighbours.iter().position(|each| each.slot == own)
                    {
                        back.measure(Some(number));
                    }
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
