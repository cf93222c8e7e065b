//! Several edge-corrected sums from one pass over ordered pairs. A rule says what each pair adds to
//! which channel, so types, marks and directions all share the distances and the edge weights.

use super::bins::Bins;
use super::border::weight_beyond;
use super::estimator::Estimator;
use super::pair_sums::{cumulative, PairSums};
use super::tally::{add_moments, EdgeWeights, Moments, Shortlist};
use super::Correction;
use crate::geometry::Circles;
use crate::neighbours::{squared_length, Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::runtime::{map_indices, Control};
use crate::simd::{Lanes, WIDTH};
use crate::Result;

pub trait PairRule<const D: usize>: Sync {
    fn channels(&self) -> usize;

    /// The square of the length by which pairs are binned: infinite for those that do not count.
    #[inline(always)]
    fn gauge<V: Lanes>(&self, offsets: &[V; D]) -> V {
        squared_length(offsets)
    }

    /// Calls `add(channel, value)` for the terms of one pair. Mark it `#[inline(always)]`.
    fn terms(&self, centre: usize, tag: usize, add: impl FnMut(usize, f64));
}

/// The pairs from some centres to the `neighbours`.
pub struct ChannelPass<'a, const D: usize> {
    pub estimator: &'a Estimator<'a, D>,
    pub bins: &'a Bins,
    /// Each pair is divided by this power of its distance.
    pub distance_power: u8,
    pub neighbours: &'a SortedPoints<D>,
    /// A whole number for each sorted neighbour, which the rule interprets.
    pub tags: &'a [f64],
    /// The centres, if they are not the neighbours themselves.
    pub apart: Option<&'a SortedPoints<D>>,
    /// Which of the sorted centres count.
    pub chosen: &'a [bool],
}

impl<const D: usize> ChannelPass<'_, D> {
    /// The sums of each channel. `owns(channel, centre)` says which centres its border correction counts.
    pub fn run<const M: usize>(
        &self,
        rule: &impl PairRule<D>,
        owns: impl Fn(usize, usize) -> bool,
        control: &Control,
    ) -> Result<Vec<PairSums<M>>> {
        let (estimator, centres) = (self.estimator, self.apart.unwrap_or(self.neighbours).points());
        let (isotropic, reach) = (estimator.wants(Correction::Isotropic), self.bins.reach());
        let measured = if isotropic || estimator.wants_border() { centres.len() } else { 0 };
        let depths = map_indices(measured, control, |at| {
            estimator.window.depth_within(centres.get(at), reach)
        })?;
        let table = |wanted: bool| {
            vec![[0.0; M]; usize::from(wanted) * (self.bins.len() + 1) * rule.channels()]
        };
        let wanted = [
            estimator.wants(Correction::None),
            estimator.overlap.is_some(),
            isotropic,
            estimator.wants_border(),
        ];
        let pairs = Pairs::from_centres(self.apart, self.chosen);
        let traversal =
            Traversal { sorted: self.neighbours, pairs, weights: Some(self.tags), period: None };
        let found = traversal.run(control, |_| Channels {
            pass: self,
            rule,
            depths: &depths,
            circles: Circles::new(estimator.window, reach).filter(|_| isotropic),
            list: Shortlist::default(),
            tables: wanted.map(table),
        })?;
        let sums = |channel: usize| {
            let [plain, translated, isotropic, changes] =
                found.tables.each_ref().map(|table| -> Moments<M> {
                    table
                        .iter()
                        .skip(channel)
                        .step_by(rule.channels())
                        .take(self.bins.len())
                        .copied()
                        .collect()
                });
            let mut sums = PairSums { plain, translated, isotropic, ..PairSums::default() };
            if estimator.wants_border() {
                let own = (0..depths.len()).filter(|&at| owns(channel, at));
                sums.set_border(
                    cumulative(&changes),
                    weight_beyond(self.bins, own.map(|at| (depths[at], 1.0))),
                );
            }
            sums
        };
        Ok((0..rule.channels()).map(sums).collect())
    }
}

struct Channels<'a, R, const D: usize, const M: usize> {
    pass: &'a ChannelPass<'a, D>,
    rule: &'a R,
    depths: &'a [f64],
    circles: Option<Circles<'a>>,
    /// Its weights are the neighbours' tags.
    list: Shortlist,
    /// Uncorrected, translated and isotropic sums, and changes in the border sums. Each is empty
    /// unless wanted, and has the channels of one bin side by side.
    tables: [Moments<M>; 4],
}

impl<R: PairRule<D>, const D: usize, const M: usize> Channels<'_, R, D, M> {
    #[inline(always)]
    fn list_pairs<V: Lanes>(&mut self, neighbours: &Neighbours<D>) {
        let (reach, estimator) = (V::splat(self.pass.bins.reach().powi(2)), self.pass.estimator);
        self.list.reserve(neighbours.count());
        let (mut len, per_volume) = (0, V::splat(1.0 / estimator.window.volume()));
        let Shortlist { squared, weights: tags, shares, .. } = &mut self.list;
        let (listed, tags, shares) = (&mut squared[..], &mut tags[..], &mut shares[..]);
        for at in neighbours.vectors() {
            let offsets = neighbours.offsets::<V>(at);
            let squared = self.rule.gauge(&offsets);
            let close = squared.less_than(reach).bits();
            squared.pack(close).store(listed, len);
            neighbours.weights::<V>(at).pack(close).store(tags, len);
            if let Some(overlap) = &estimator.overlap {
                (overlap.at(&offsets) * per_volume).pack(close).store(shares, len);
            }
            len += close.count_ones() as usize;
        }
        self.list.len = len;
    }

    /// Adds the first `len` listed pairs to a table, with the edge weights of their shares or without.
    #[inline(always)]
    fn add_listed<V: Lanes>(
        &mut self,
        table: usize,
        centre: usize,
        len: usize,
        is_corrected: bool,
    ) {
        let Shortlist { squared, weights: tags, shares, slots, .. } = &self.list;
        let (cells, channels, bins) =
            (&mut self.tables[table][..], self.rule.channels(), self.pass.bins);
        let edge_weights = EdgeWeights::<V>::new(self.pass.estimator.design.weight_cap);
        for at in (0..len).step_by(WIDTH) {
            let mut weights =
                if is_corrected { edge_weights.of(V::load(shares, at)) } else { V::splat(1.0) };
            let mut moments = weights;
            if M > 1 {
                let distances = V::load(squared, at).sqrt();
                weights = super::tally::per_distance(weights, distances, self.pass.distance_power);
                moments = weights * distances;
            }
            let (factors, tags) =
                ([weights.to_array(), moments.to_array()], V::load(tags, at).indices());
            for lane in 0..WIDTH.min(len - at) {
                let cells = &mut cells[bins.bin_of_slot(slots[at + lane]) * channels..];
                self.rule.terms(centre, tags[lane] as usize, |channel, value| {
                    (0..M).for_each(|power| cells[channel][power] += value * factors[power][lane]);
                });
            }
        }
    }

    /// A pair enters the border sums at its distance, and leaves them where its centre drops out.
    #[inline(always)]
    fn add_to_border(&mut self, centre: usize, len: usize) {
        let (cells, channels, bins) = (&mut self.tables[3], self.rule.channels(), self.pass.bins);
        let exit = bins.bin_of(self.depths[centre]);
        for (&slot, &tag) in self.list.slots[..len].iter().zip(&self.list.weights) {
            let entry = bins.bin_of_slot(slot);
            if entry < exit {
                self.rule.terms(centre, tag as u32 as usize, |channel, value| {
                    cells[entry * channels + channel][0] += value;
                    cells[exit * channels + channel][0] -= value;
                });
            }
        }
    }

    /// Lists the shares of the circles through `len` pairs, in whole vectors. Says if any is not whole.
    #[inline(always)]
    fn measure_circles<V: Lanes>(&mut self, centre: usize, place: [f64; D], len: usize) -> bool {
        let depth = self.depths[centre];
        let Some(circles) = self.circles.as_mut().filter(|_| depth < self.pass.bins.reach()) else {
            return false;
        };
        let (squared, shares) = (&self.list.squared[..len], &mut self.list.shares[..len]);
        circles.shares_inside::<V>(&place, depth, squared, shares);
        for at in (0..len).step_by(WIDTH) {
            let is_cut = V::splat(depth * depth).less_than(V::load(squared, at));
            V::select(is_cut, V::load(shares, at), V::splat(1.0)).store(shares, at);
        }
        true
    }
}

impl<R: PairRule<D>, const D: usize, const M: usize> Accumulator<D> for Channels<'_, R, D, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        self.list_pairs::<V>(neighbours);
        let len = self.list.len;
        let padded = self.list.take_slots::<V>(self.pass.bins);
        // The translation shares are used before those of the circles overwrite them.
        for table in 0..3 {
            if len > 0 && !self.tables[table].is_empty() {
                let is_corrected = table == 1
                    || (table == 2
                        && self.measure_circles::<V>(centre, neighbours.centre(), padded));
                self.add_listed::<V>(table, centre, len, is_corrected);
            }
        }
        if !self.tables[3].is_empty() {
            self.add_to_border(centre, len);
        }
    }

    fn merge(&mut self, later: Self) {
        self.tables
            .iter_mut()
            .zip(&later.tables)
            .for_each(|(own, more)| add_moments(own, more, 1.0));
    }

    fn batch_len(&self) -> usize {
        self.circles.as_ref().map_or(512, Circles::batch_len)
    }

    fn overhead(&self) -> usize {
        M * self.tables.iter().map(Vec::len).sum::<usize>() / 4
    }
}
