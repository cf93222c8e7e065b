//! What one centre adds to the intensity at some points, and to its integral over the window.

use super::Centre;
use crate::field::Grid;
use crate::geometry::Cuboid;
use crate::neighbours::{Found, Layout, Register};
use crate::process::Offspring;
use crate::Points;
use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

/// A Gaussian kernel is cut off at so many scales, beyond which it has 4e-5 of its mass.
const GAUSSIAN_REACH: f64 = 4.5;

/// The Gaussian kernel or the ball, at one scale.
pub struct Kernel {
    pub offspring: Offspring,
    pub scale: f64,
    /// Every centre that reaches the frame is in here.
    pub region: Cuboid<2>,
    range: f64,
    log_scale: f64,
    /// The type of each point is its number.
    register: Register<2>,
    len: usize,
}

impl Kernel {
    pub fn new(offspring: Offspring, scale: f64, points: &Points<2>, frame: &Cuboid<2>) -> Self {
        let range = scale * offspring.range().min(GAUSSIAN_REACH);
        let region = frame.grown(range);
        let layout = Layout {
            frame: region,
            volume: frame.volume(),
            range,
            periodic: false,
            is_typed: true,
        };
        // With few points in range, a few full cells are quicker to search than many empty ones.
        let (count, wide_cells) = (points.len() as f64, 0.45 * frame.volume() / (range * range));
        let mut register = Register::new(
            layout,
            if count < 12.0 * wide_cells { count.min(wide_cells) } else { count },
        );
        points.iter().zip(0..).for_each(|(point, number)| _ = register.insert(point, number));
        Self { offspring, scale, region, range, log_scale: scale.ln(), register, len: points.len() }
    }

    #[inline(always)]
    pub fn density(&self, squared: f64) -> f64 {
        let unit = (self.scale * self.scale).recip();
        match self.offspring {
            Offspring::Ball => unit / PI,
            _ => (-0.5 * squared * unit).exp() * unit * (0.5 / PI),
        }
    }

    /// Less a constant that does not depend on the scale.
    pub fn log_density(&self, squared: f64) -> f64 {
        match self.offspring {
            _ if squared > self.range * self.range => f64::NEG_INFINITY,
            Offspring::Ball => -2.0 * self.log_scale,
            _ => -0.5 * squared / (self.scale * self.scale) - 2.0 * self.log_scale,
        }
    }

    /// The number of each point that a centre reaches, and the kernel's density there.
    #[inline(always)]
    pub fn reached<'a>(
        &'a self,
        place: [f64; 2],
        found: &'a mut Found,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.register.gather(place, None, found);
        found.neighbours.iter().map(|point| (point.kind as usize, self.density(point.squared)))
    }

    /// The weighted sum of the centres' kernels at each point.
    pub fn sums(&self, centres: &[Centre]) -> Vec<f64> {
        let (mut sums, mut found) = (vec![0.0; self.len], Found::default());
        for centre in centres {
            self.reached(centre.place, &mut found)
                .for_each(|(k, density)| sums[k] += centre.weight * density);
        }
        sums
    }
}

/// The trend in each cell of a grid over the frame, times the share of the cell that is in the window.
pub struct Exposure {
    grid: Grid<2>,
    values: Vec<f64>,
    /// For the ball: the sum of the values below and to the left of each corner.
    corners: Vec<f64>,
}

/// A disc is so many strips of equal height, each with its exact area.
const STRIPS: usize = 16;

fn strip_edge(number: usize) -> f64 {
    2.0 * number as f64 / STRIPS as f64 - 1.0
}

static HALF_WIDTHS: LazyLock<[f64; STRIPS]> = LazyLock::new(|| {
    let below = |t: f64| t * (1.0 - t * t).sqrt() + t.asin();
    std::array::from_fn(|k| (below(strip_edge(k + 1)) - below(strip_edge(k))) * STRIPS as f64 / 4.0)
});

impl Exposure {
    pub fn new(grid: Grid<2>, values: Vec<f64>, offspring: Offspring) -> Self {
        let (height, mut corners) = (grid.size[1] + 1, Vec::new());
        if matches!(offspring, Offspring::Ball) {
            corners.resize(height, 0.0);
            for column in values.chunks(grid.size[1]) {
                let mut running = 0.0;
                for value in [0.0].iter().chain(column) {
                    running += value;
                    corners.push(corners[corners.len() - height] + running);
                }
            }
        }
        Self { grid, values, corners }
    }

    /// The integral of the kernel around a place, times the trend, over the window.
    pub fn mass(&self, kernel: &Kernel, place: [f64; 2]) -> f64 {
        match kernel.offspring {
            Offspring::Ball => self.in_disc(place, kernel.scale).max(0.0),
            _ => self.under_bell(place, kernel),
        }
    }

    /// Roughly the work of one mass.
    pub fn cost(&self, kernel: &Kernel) -> f64 {
        let [wide, high] = [0, 1]
            .map(|k| (2.0 * kernel.range / self.grid.step[k] + 1.0).min(self.grid.size[k] as f64));
        if self.corners.is_empty() {
            2.0 * (wide + high) + wide * high / 20.0
        } else {
            STRIPS as f64 * if self.values.len() == 1 { 0.5 } else { 4.0 }
        }
    }

    fn under_bell(&self, place: [f64; 2], kernel: &Kernel) -> f64 {
        let Grid { low, step, size } = self.grid;
        let along = |k: usize| {
            let cell = |end: f64| (((end - low[k]) / step[k]) as usize).min(size[k] - 1);
            let (first, last) = (cell(place[k] - kernel.range), cell(place[k] + kernel.range));
            let below = move |edge: usize| {
                let step = low[k] + edge as f64 * step[k] - place[k];
                if step.abs() > kernel.range {
                    0.5f64.copysign(step)
                } else {
                    libm::erf(step * FRAC_1_SQRT_2 / kernel.scale) / 2.0
                }
            };
            let share = move |before: &mut f64, cell: usize| {
                let after = below(cell + 1);
                Some(after - std::mem::replace(before, after))
            };
            (first, (first..=last).scan(below(first), share))
        };
        let ((left, across), (bottom, up)) = (along(0), along(1));
        if let [value] = self.values[..] {
            return value * across.sum::<f64>() * up.sum::<f64>();
        }
        let up: Vec<f64> = up.collect();
        let in_column = |(share, column): (f64, usize)| {
            let values = &self.values[column * size[1] + bottom..];
            share * values.iter().zip(&up).map(|(value, share)| value * share).sum::<f64>()
        };
        across.zip(left..).map(in_column).sum()
    }

    /// The integral below and to the left of a position, which is in cells. It is bilinear between the corners.
    #[inline(always)]
    fn up_to(&self, position: [f64; 2]) -> f64 {
        let size = self.grid.size;
        let [(column, across), (row, up)] = [0, 1].map(|k| {
            let cell = (position[k] as u32 as usize).min(size[k] - 1);
            (cell, position[k] - cell as f64)
        });
        let [left, right] = [column, column + 1].map(|column| {
            let ends = &self.corners[column * (size[1] + 1) + row..];
            ends[0] + up * (ends[1] - ends[0])
        });
        left + across * (right - left)
    }

    fn in_disc(&self, place: [f64; 2], radius: f64) -> f64 {
        let Grid { low, step, size } = self.grid;
        let (centre, radii) =
            ([0, 1].map(|k| (place[k] - low[k]) / step[k]), step.map(|step| radius / step));
        let position =
            |k: usize, offset: f64| (centre[k] + radii[k] * offset).max(0.0).min(size[k] as f64);
        let strip = |(number, &half): (usize, &f64)| {
            let [left, right] = [-half, half].map(|offset| position(0, offset));
            let [bottom, top] = [number, number + 1].map(|edge| position(1, strip_edge(edge)));
            if let [value] = self.values[..] {
                return value * (right - left) * (top - bottom);
            }
            self.up_to([right, top]) - self.up_to([left, top]) - self.up_to([right, bottom])
                + self.up_to([left, bottom])
        };
        HALF_WIDTHS.iter().enumerate().map(strip).sum::<f64>() / (PI * radii[0] * radii[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mass_is_the_sum_of_the_densities_on_a_fine_grid() {
        let frame = Cuboid { low: [-1.0, -0.5], high: [1.0, 0.5] };
        let (grid, fine) = (Grid::filling(&frame, [5, 4]), Grid::filling(&frame, [800, 400]));
        let values: Vec<f64> = (0..20).map(|k| f64::from(k * k % 7) / 6.0).collect();
        let points: Points<2> = (0..fine.len()).map(|k| fine.point_at(k, [0.5; 2])).collect();
        for (offspring, scale) in [(Offspring::Gaussian, 0.12), (Offspring::Ball, 0.3)] {
            let kernel = Kernel::new(offspring, scale, &points, &frame);
            let exposure = Exposure::new(grid, values.clone(), offspring);
            for place in [[0.0, 0.0], [0.93, -0.41], [-1.1, 0.2], [0.3, 0.66]] {
                let mut found = Found::default();
                let terms = kernel.reached(place, &mut found);
                let sum: f64 =
                    terms.map(|(k, density)| density * values[grid.index_of(points.get(k))]).sum();
                assert!((sum * fine.cell_volume() - exposure.mass(&kernel, place)).abs() < 3e-3);
            }
        }
    }
}
