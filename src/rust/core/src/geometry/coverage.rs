//! The exact share of each pixel that a polygon covers.

use super::{Cuboid, Image, Segment};

/// A share below this is rounding error.
pub(super) const ROUNDING: f64 = 1e-9;

/// Rasterises closed rings of `edges` on `size` pixels that fill their bounding box.
pub fn coverage(edges: &[Segment], size: [usize; 2]) -> Image<f64> {
    coverage_within(&Segment::bounds(edges), edges, size)
}

/// The same on pixels that fill `bounds`, which must hold the edges.
pub fn coverage_within(bounds: &Cuboid<2>, edges: &[Segment], size: [usize; 2]) -> Image<f64> {
    let step = [0, 1].map(|axis| bounds.sides()[axis] / size[axis] as f64);
    let mut image = Image {
        first: [0, 1].map(|axis| bounds.low[axis] + step[axis] / 2.0),
        step,
        size,
        values: vec![0.0; size[0] * size[1]],
    };
    // Each edge adds or removes the area above it. Record where that starts, then sum upwards.
    let in_pixels =
        |point: [f64; 2]| [0, 1].map(|axis| (point[axis] - bounds.low[axis]) / step[axis]);
    for edge in edges {
        split_at_grid(in_pixels(edge.from), in_pixels(edge.to), 0, &mut |from, to| {
            split_at_grid(from, to, 1, &mut |from, to| shade_above(&mut image, from, to));
        });
    }
    for column in image.values.chunks_mut(size[1]) {
        let mut covered = 0.0;
        for value in column {
            covered += *value;
            *value = covered.clamp(0.0, 1.0);
        }
    }
    image
}

/// The same for the cells between uneven `breaks`, which must span the edges. Stretching a cell leaves its share as it
/// is, so the edges are cut at the breaks and moved to even pixels.
pub(super) fn coverage_between(breaks: [&[f64]; 2], edges: &[Segment]) -> Vec<f64> {
    let size = breaks.map(|ends| ends.len() - 1);
    let in_cells = |point: [f64; 2]| {
        [0, 1].map(|axis| {
            let ends = breaks[axis];
            let cell = ends.partition_point(|&end| end <= point[axis]).clamp(1, size[axis]) - 1;
            cell as f64
                + ((point[axis] - ends[cell]) / (ends[cell + 1] - ends[cell])).clamp(0.0, 1.0)
        })
    };
    let mut pieces = Vec::new();
    for &Segment { from, to } in edges {
        let mut cuts = vec![0.0, 1.0];
        for axis in 0..2 {
            let [first, last] = [from[axis].min(to[axis]), from[axis].max(to[axis])]
                .map(|end| breaks[axis].partition_point(|&other| other < end));
            let crossed = &breaks[axis][first..last];
            cuts.extend(crossed.iter().map(|line| (line - from[axis]) / (to[axis] - from[axis])));
        }
        cuts.sort_by(f64::total_cmp);
        let at =
            |share: f64| in_cells([0, 1].map(|axis| (1.0 - share) * from[axis] + share * to[axis]));
        pieces.extend(cuts.windows(2).map(|ends| Segment { from: at(ends[0]), to: at(ends[1]) }));
    }
    let bounds = Cuboid { low: [0.0; 2], high: size.map(|count| count as f64) };
    let shares = coverage_within(&bounds, &pieces, size).values;
    shares.into_iter().map(|share| if share > ROUNDING { share } else { 0.0 }).collect()
}

/// Cuts a segment wherever its coordinate on `axis` is a whole number.
fn split_at_grid(
    from: [f64; 2],
    to: [f64; 2],
    axis: usize,
    piece: &mut impl FnMut([f64; 2], [f64; 2]),
) {
    let direction = (to[axis] - from[axis]).signum();
    let mut line = direction * ((direction * from[axis]).floor() + 1.0);
    let mut start = from;
    while direction * line < direction * to[axis] {
        let share = (line - from[axis]) / (to[axis] - from[axis]);
        let end = [0, 1].map(|each| from[each] + share * (to[each] - from[each]));
        piece(start, end);
        start = end;
        line += direction;
    }
    piece(start, to);
}

/// Records a piece of edge that lies within one pixel.
fn shade_above(image: &mut Image<f64>, from: [f64; 2], to: [f64; 2]) {
    let middle = [0, 1].map(|axis| (from[axis] + to[axis]) / 2.0);
    let [column, row] = [0, 1].map(|axis| (middle[axis] as usize).min(image.size[axis] - 1));
    let (width, height) = (to[0] - from[0], middle[1] - row as f64);
    let index = column * image.size[1] + row;
    image.values[index] += width * (1.0 - height);
    if row + 1 < image.size[1] {
        image.values[index + 1] += width * height;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn covers_a_triangle_exactly() {
        let edges: Vec<_> = Segment::ring(&[[0.0, 0.0], [4.0, 0.0], [0.0, 2.0]]).collect();
        let expected = [1.0, 0.75, 1.0, 0.25, 0.75, 0.0, 0.25, 0.0];
        assert_eq!(coverage(&edges, [4, 2]).values, expected);
    }
}
