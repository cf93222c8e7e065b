//! What a pair of points adds to which sum. Intensity weights, directions, types and marks differ
//! only in this, and share the passes and the edge corrections.

use crate::neighbours::squared_length;
use crate::simd::Lanes;

/// Each pair has a *value*: its centre's weight times what `value` makes of its neighbour's *tag*.
/// Centres are numbered in their sorted order. Mark the methods that see pairs `#[inline(always)]`.
pub trait PairRule<const D: usize>: Sync {
    /// Whether `terms` shares each pair among several sums, the *channels*. If not, there is one
    /// sum, of the values themselves, which is formed in vectors.
    const HAS_CHANNELS: bool = false;

    /// Whether all points are centres, and a pair has the same terms in either order, once its
    /// channels are `reversed`. One order then stands for both.
    fn is_symmetric(&self) -> bool;

    /// Whether terms may differ so much in size that the difference of two sums has no digits left.
    fn may_cancel(&self) -> bool {
        false
    }

    /// Whether every pair adds one, at its Euclidean distance.
    fn only_counts(&self) -> bool {
        false
    }

    fn channels(&self) -> usize {
        1
    }

    fn reversed(&self, channel: usize) -> usize {
        channel
    }

    /// One number for each sorted neighbour. Without them every tag is one.
    fn tags(&self) -> Option<&[f64]> {
        None
    }

    fn is_centre(&self, _centre: usize) -> bool {
        true
    }

    #[inline(always)]
    fn centre_weight(&self, _centre: usize) -> f64 {
        1.0
    }

    /// What a point counts for among the centres that a channel's border correction divides by.
    fn border_weight(&self, _channel: usize, centre: usize) -> f64 {
        f64::from(self.is_centre(centre)) * self.centre_weight(centre)
    }

    /// The square of the length by which pairs are binned: infinite for those that do not count.
    #[inline(always)]
    fn squared_norm<V: Lanes>(&self, offsets: &[V; D]) -> V {
        squared_length(offsets)
    }

    #[inline(always)]
    fn value<V: Lanes>(&self, _offsets: &[V; D], tags: V) -> V {
        tags
    }

    /// Calls `add(channel, term)` for each term of one pair.
    #[inline(always)]
    fn terms(&self, _centre: usize, value: f64, mut add: impl FnMut(usize, f64)) {
        add(0, value);
    }
}
