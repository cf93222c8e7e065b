//! A polygon cut into trapezoids, to draw uniform points with no rejection however thin it is.

use super::Segment;
use crate::lookup::Shares;

/// The region between two edges. Each field holds the value at the bottom, then at the top.
#[derive(Debug, Clone, Copy)]
struct Trapezoid {
    y: [f64; 2],
    left: [f64; 2],
    width: [f64; 2],
}

impl Trapezoid {
    fn between(left_edge: &Segment, right_edge: &Segment, y: [f64; 2]) -> Self {
        let left = y.map(|y| left_edge.x_at(y));
        let width = [0, 1].map(|end| (right_edge.x_at(y[end]) - left[end]).max(0.0));
        Self { y, left, width }
    }

    fn area(&self) -> f64 {
        (self.width[0] + self.width[1]) / 2.0 * (self.y[1] - self.y[0])
    }

    /// The point with the share `below` of the area under it, and `across` of the width to its left.
    #[inline]
    fn point_at(&self, below: f64, across: f64) -> [f64; 2] {
        let [bottom, top] = self.width;
        let width = (bottom * bottom * (1.0 - below) + top * top * below).sqrt();
        // This root of the quadratic stays accurate when the two widths are close.
        let rise = below * (bottom + top) / (bottom + width).max(f64::MIN_POSITIVE);
        let at_rise = |[low, high]: [f64; 2]| low + rise * (high - low);
        [at_rise(self.left) + across * width, at_rise(self.y)]
    }
}

#[derive(Debug)]
pub struct Trapezoids {
    pieces: Vec<Trapezoid>,
    shares: Shares,
}

impl Trapezoids {
    pub fn new(edges: &[Segment]) -> Self {
        let mut pieces = Sweep::new(edges).run();
        pieces.retain(|piece| piece.area() > 0.0);
        let shares = Shares::new(pieces.iter().map(Trapezoid::area));
        Self { pieces, shares }
    }

    #[inline]
    pub fn point_at(&self, [share, across]: [f64; 2]) -> [f64; 2] {
        let (index, below) = self.shares.locate(share);
        self.pieces[index].point_at(below, across)
    }
}

/// A horizontal line moving up the polygon. A trapezoid stays open while its two edges remain
/// neighbours on the line, so the number of trapezoids is linear in the number of edges.
struct Sweep {
    /// The edges that are not horizontal, lowest first.
    edges: Vec<Segment>,
    /// For each left edge, its right edge and the height where they became neighbours.
    open: Vec<Option<(usize, f64)>>,
    pieces: Vec<Trapezoid>,
}

impl Sweep {
    fn new(edges: &[Segment]) -> Self {
        let mut edges = edges.to_vec();
        edges.retain(|edge| edge.bottom() < edge.top());
        edges.sort_by(|a, b| a.bottom().total_cmp(&b.bottom()));
        Self { open: vec![None; edges.len()], pieces: Vec::new(), edges }
    }

    fn run(mut self) -> Vec<Trapezoid> {
        let ends = self.edges.iter().flat_map(|e| [e.bottom(), e.top()]);
        let mut heights: Vec<f64> = ends.collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        let (mut crossing, mut entered) = (Vec::new(), 0);
        for slab in heights.windows(2) {
            let starting = self.edges[entered..].partition_point(|edge| edge.bottom() <= slab[0]);
            crossing.extend(entered..entered + starting);
            entered += starting;
            self.cross_slab(&mut crossing, slab[0], slab[1]);
        }
        self.pieces
    }

    fn cross_slab(&mut self, crossing: &mut Vec<usize>, bottom: f64, top: f64) {
        let position = |&edge: &usize| self.edges[edge].x_at(bottom) + self.edges[edge].x_at(top);
        crossing.sort_by(|a, b| position(a).total_cmp(&position(b)));
        for pair in crossing.chunks_exact(2) {
            let (left, right) = (pair[0], pair[1]);
            self.close(right, bottom);
            if self.open[left].is_none_or(|(partner, _)| partner != right) {
                self.close(left, bottom);
                self.open[left] = Some((right, bottom));
            }
            if self.edges[left].top() <= top {
                self.close(left, top);
            }
        }
        crossing.retain(|&edge| self.edges[edge].top() > top);
    }

    fn close(&mut self, left: usize, top: f64) {
        if let Some((right, bottom)) = self.open[left].take() {
            let piece = Trapezoid::between(&self.edges[left], &self.edges[right], [bottom, top]);
            self.pieces.push(piece);
        }
    }
}
