//! Kernel sums at the centres of pixels.
//!
//! A Gaussian along the axes goes through the lattice, which takes the points where they are. Any other
//! kernel is sampled, and convolved with the points' weights on the pixels.

use super::edge_mass::EdgeMass;
use super::lattice::Lattice;
use super::near_sums::{Columns, NearSums};
use super::{PlanarKernel, Profile};
use crate::fourier::{fast_length, Spectrum};
use crate::geometry::{Image, Window};
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};

/// A kernel at whole-pixel steps, an odd number along each axis, with the step of nothing in the middle.
pub struct Samples {
    pub size: [usize; 2],
    pub values: Vec<f64>,
    /// Whether the kernel's standard deviation is less than a pixel.
    pub is_narrow: bool,
}

pub enum PixelKernel {
    /// The flag says whether to square it.
    Named(PlanarKernel, bool),
    Sampled(Samples),
}

pub struct PixelSmoother {
    /// One in the window's pixels, and NaN in the others.
    inside: Image<f64>,
    kernel: PixelKernel,
}

impl PlanarKernel {
    /// Samples that add up to the kernel's mass, unless it reaches further than any step in `grid`.
    fn samples(&self, grid: &Image<f64>, is_squared: bool) -> Samples {
        let support = if self.profile == Profile::Gaussian { 9.0 } else { 3.0 };
        let wanted =
            [0, 1].map(|axis| (support * self.deviations[axis] / grid.step[axis]) as usize);
        let half = [0, 1].map(|axis| wanted[axis].min(grid.size[axis] - 1));
        let size = half.map(|half| 2 * half + 1);
        let step = |index: usize, axis: usize| (index as f64 - half[axis] as f64) * grid.step[axis];
        let mut values: Vec<f64> = (0..size[0] * size[1])
            .map(|at| self.at([step(at / size[1], 0), step(at % size[1], 1)]))
            .collect();
        let mass = if half == wanted || self.is_narrow(grid) {
            values.iter().sum::<f64>() * grid.pixel_area()
        } else {
            1.0
        };
        let power = if is_squared { 2 } else { 1 };
        values.iter_mut().for_each(|value| *value = (*value / mass).powi(power));
        Samples { size, values, is_narrow: self.is_narrow(grid) }
    }

    fn is_narrow(&self, grid: &Image<f64>) -> bool {
        (0..2).any(|axis| self.deviations[axis] < grid.step[axis])
    }
}

impl PixelSmoother {
    pub fn new(inside: &Image<bool>, kernel: PixelKernel) -> Self {
        let inside = inside.with_values(
            inside.values.iter().map(|&inside| if inside { 1.0 } else { f64::NAN }).collect(),
        );
        Self { inside, kernel }
    }

    fn named(&self) -> Option<PlanarKernel> {
        let PixelKernel::Named(kernel, is_squared) = self.kernel else { return None };
        Some(if is_squared { kernel.squared() } else { kernel })
    }

    /// The kernel, if it is a Gaussian that the pixels resolve.
    fn resolved_gaussian(&self) -> Option<PlanarKernel> {
        self.named()
            .filter(|kernel| kernel.profile == Profile::Gaussian && !kernel.is_narrow(&self.inside))
    }

    fn with_samples<T>(&self, work: impl FnOnce(&Samples) -> T) -> T {
        match &self.kernel {
            PixelKernel::Named(kernel, is_squared) => {
                work(&kernel.samples(&self.inside, *is_squared))
            }
            PixelKernel::Sampled(samples) => work(samples),
        }
    }

    /// For each column of weights, their sum times the kernel at each pixel: NaN outside the window.
    /// With `exact_tails`, sums keep their relative accuracy where few points reach, as ratios need.
    pub fn sums(
        &self,
        points: &Points<2>,
        weights: Vec<Vec<f64>>,
        exact_tails: bool,
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        let columns = Columns::new(weights);
        let on_lattice =
            self.resolved_gaussian().filter(|kernel| kernel.standardise.0[1][0] == 0.0);
        let mut sums = match &on_lattice {
            Some(kernel) => self.lattice_sums(kernel, points, &columns, control)?,
            None => self.with_samples(|samples| {
                // Shared weights would make the sums of a kernel and of its square inconsistent.
                let snaps = samples.is_narrow || (exact_tails && self.named().is_none());
                let images = columns.all().iter().map(|weights| self.bin(points, weights, snaps));
                self.convolve(samples, images, control)
            })?,
        };
        if let Some(kernel) = self.named().filter(|_| exact_tails) {
            let trusted = match on_lattice {
                Some(_) => 1e-3,
                None if kernel.is_narrow(&self.inside) => f64::INFINITY,
                None => 30.0,
            };
            self.redo_below(trusted, &kernel, points, &columns, &mut sums, control)?;
        }
        let mut sums = columns.without_guide(sums);
        for sums in &mut sums {
            sums.iter_mut().zip(&self.inside.values).for_each(|(sum, inside)| *sum *= inside);
        }
        Ok(sums)
    }

    fn lattice_sums(
        &self,
        kernel: &PlanarKernel,
        points: &Points<2>,
        columns: &Columns,
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        let (map, points) = (kernel.standardise, kernel.standardised(points));
        let grid = Image {
            first: map.apply(self.inside.first),
            step: map.apply(self.inside.step),
            size: self.inside.size,
            values: Vec::new(),
        };
        let lattice = Lattice::under(&grid);
        let on_pixels = |weights: &Vec<f64>| {
            let heights: Vec<f64> = weights.iter().map(|weight| weight * kernel.peak).collect();
            lattice.sums_on_pixels(&points, &heights, &grid, control)
        };
        columns.all().iter().map(on_pixels).collect()
    }

    /// Sums pair by pair wherever the guide is less than that of so many `trusted` points at the very pixel.
    fn redo_below(
        &self,
        trusted: f64,
        kernel: &PlanarKernel,
        points: &Points<2>,
        columns: &Columns,
        sums: &mut [Vec<f64>],
        control: &Control,
    ) -> Result<()> {
        let (grid, least) = (&self.inside, trusted * kernel.peak * columns.heaviest());
        let remote: Vec<usize> = (0..grid.values.len())
            .filter(|&at| grid.values[at] == 1.0 && sums[0][at] < least)
            .collect();
        let places =
            remote.iter().map(|at| grid.centre([at / grid.size[1], at % grid.size[1]])).collect();
        let (points, places) = (kernel.standardised(points), kernel.standardised(&places));
        NearSums::new(kernel.profile, &points, columns)
            .at_places(&places, &remote, sums, control)?;
        sums.iter_mut().for_each(|sums| remote.iter().for_each(|&at| sums[at] *= kernel.peak));
        Ok(())
    }

    /// Shares each weight among the four pixels around its point. If it `snaps`, it all goes to
    /// the nearest pixel of the window, so that a narrow kernel loses none.
    fn bin(&self, points: &Points<2>, weights: &[f64], snaps: bool) -> Vec<f64> {
        let (grid, mut totals) = (&self.inside, vec![0.0; self.inside.values.len()]);
        for (point, weight) in points.iter().zip(weights) {
            if snaps {
                totals[grid.index(self.own_pixel(point))] += weight;
            } else {
                self.corners(point, 0.0).for_each(|(at, share)| totals[at] += share * weight);
            }
        }
        totals
    }

    fn own_pixel(&self, point: [f64; 2]) -> [usize; 2] {
        self.inside.nearest_defined(point).unwrap_or(self.inside.pixel_of(point))
    }

    /// The weights of linear interpolation, which extends `beyond` pixels past the outermost centres.
    fn corners(&self, point: [f64; 2], beyond: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
        let [across, up] = [0, 1].map(|axis| {
            let (position, last) = (self.inside.position(point)[axis], self.inside.size[axis] - 1);
            let low = (position as usize).min(last.saturating_sub(1));
            let share = (position - low as f64).clamp(-beyond, 1.0 + beyond);
            [(low, 1.0 - share), ((low + 1).min(last), share)]
        });
        across.into_iter().flat_map(move |(column, a)| {
            up.map(|(row, b)| (self.inside.index([column, row]), a * b))
        })
    }

    fn convolve(
        &self,
        samples: &Samples,
        images: impl Iterator<Item = Vec<f64>>,
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        let (pixels, half) = (self.inside.size, samples.size.map(|len| len / 2));
        let size = [0, 1].map(|axis| fast_length(pixels[axis] + half[axis]));
        let kernel = Spectrum::new(&samples.values, samples.size[1], size, control)?;
        let convolve = |image: Vec<f64>| {
            let spectrum = Spectrum::new(&image, pixels[1], size, control)?;
            let mut sums = spectrum.times(&kernel).image(half, pixels, control)?;
            // Rounding leaves noise of either sign where the kernels do not reach.
            let noise = 1e-13 * sums.iter().fold(0.0, |largest, sum| sum.abs().max(largest));
            sums.iter_mut().filter(|sum| sum.abs() < noise).for_each(|sum| *sum = 0.0);
            Ok(sums)
        };
        images.map(convolve).collect()
    }

    /// The mass inside the window of the kernel about each of `points`, or else about each pixel.
    pub fn masses(
        &self,
        window: &Window<2>,
        points: Option<&Points<2>>,
        control: &Control,
    ) -> Result<Vec<f64>> {
        if let Some(kernel) = self.resolved_gaussian() {
            let mass = EdgeMass::new(window, &kernel, control)?;
            return points.map_or_else(
                || mass.on_pixels(&self.inside, control),
                |points| mass.at_points(points, control),
            );
        }
        self.with_samples(|samples| {
            let area_of = |inside: &f64| f64::from(!inside.is_nan()) * self.inside.pixel_area();
            let area = self.inside.values.iter().map(area_of);
            let masses =
                self.convolve(samples, std::iter::once(area.collect()), control)?.swap_remove(0);
            let Some(points) = points else { return Ok(masses) };
            map_indices(points.len(), control, |at| {
                let own = masses[self.inside.index(self.own_pixel(points.get(at)))];
                let between: f64 =
                    self.corners(points.get(at), 0.5).map(|(at, share)| share * masses[at]).sum();
                // A sliver of the window may have no pixel near the point.
                if samples.is_narrow || between < own / 4.0 {
                    own
                } else {
                    between
                }
            })
        })
    }
}

/// The least value of an intensity estimate with the uniform edge correction.
pub struct LeastIntensity {
    smoother: PixelSmoother,
    masses: Vec<f64>,
}

impl LeastIntensity {
    pub fn new(window: &Window<2>, smoother: PixelSmoother, control: &Control) -> Result<Self> {
        Ok(Self { masses: smoother.masses(window, None, control)?, smoother })
    }

    pub fn of(&self, points: &Points<2>, control: &Control) -> Result<f64> {
        let sums = self.smoother.sums(points, vec![vec![1.0; points.len()]], false, control)?;
        let intensities = sums[0].iter().zip(&self.masses).map(|(sum, mass)| sum / mass);
        Ok(intensities.fold(f64::INFINITY, f64::min))
    }
}
