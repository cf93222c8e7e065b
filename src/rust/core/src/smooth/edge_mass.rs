//! How much of a named kernel's mass falls inside the window.

use super::kernel::{dot, normal_cdf};
use super::outline::Outline;
use super::{PlanarKernel, Profile};
use crate::geometry::{coverage, Cuboid, Image, LinearMap, Segment, Shape, Window};
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};

pub struct EdgeMass {
    standardise: LinearMap,
    table: Table,
}

/// The mass inside, as a function of the kernel's centre in coordinates where it is standard.
enum Table {
    Rectangle(Cuboid<2>),
    Raster(Image<f64>),
    Outline(Box<Outline>),
}

impl EdgeMass {
    pub fn new(window: &Window<2>, kernel: &PlanarKernel, control: &Control) -> Result<Self> {
        const PIXELS_PER_DEVIATION: f64 = 12.0;
        let standardise = kernel.standardise;
        let edges = standardise.apply_to_edges(&window.edges());
        let bounds = Segment::bounds(&edges);
        let is_gaussian = kernel.profile == Profile::Gaussian;
        if is_gaussian && matches!(window.shape(), Shape::Cuboid) && standardise.0[1][0] == 0.0 {
            return Ok(Self { standardise, table: Table::Rectangle(bounds) });
        }
        // A kernel too narrow for the finest raster reaches few edges.
        if !is_gaussian || bounds.sides().iter().any(|side| side * PIXELS_PER_DEVIATION > 2048.0) {
            let outline = Box::new(Outline::new(edges, kernel.profile));
            return Ok(Self { standardise, table: Table::Outline(outline) });
        }
        let size =
            bounds.sides().map(|side| ((side * PIXELS_PER_DEVIATION) as usize).clamp(256, 1024));
        let covered = coverage(&edges, size);
        let blurred = blur_and_transpose(&blur_and_transpose(&covered, control)?, control)?;
        Ok(Self { standardise, table: Table::Raster(blurred) })
    }

    fn at(&self, point: [f64; 2]) -> f64 {
        let point = self.standardise.apply(point);
        match &self.table {
            Table::Outline(outline) => outline.mass(point),
            Table::Raster(image) => image.interpolate(image.position(point)),
            Table::Rectangle(bounds) => mass_along(bounds, 0, point) * mass_along(bounds, 1, point),
        }
    }

    pub fn at_points(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        map_indices(points.len(), control, |at| self.at(points.get(at)))
    }

    pub(super) fn on_pixels(&self, grid: &Image<f64>, control: &Control) -> Result<Vec<f64>> {
        let Table::Rectangle(bounds) = &self.table else {
            return map_indices(grid.values.len(), control, |at| {
                self.at(grid.centre([at / grid.size[1], at % grid.size[1]]))
            });
        };
        let along = |axis: usize| {
            (0..grid.size[axis])
                .map(move |k| mass_along(bounds, axis, self.standardise.apply(grid.centre([k, k]))))
        };
        let rows: Vec<f64> = along(1).collect();
        let mut masses = Vec::with_capacity(grid.values.len());
        along(0).for_each(|column| masses.extend(rows.iter().map(|row| row * column)));
        Ok(masses)
    }
}

/// The mass between two sides of a rectangle. Adding halves stays accurate for a narrow one.
fn mass_along(bounds: &Cuboid<2>, axis: usize, point: [f64; 2]) -> f64 {
    let half = |end: f64| libm::erf((end - point[axis]) / std::f64::consts::SQRT_2) / 2.0;
    half(bounds.high[axis]) - half(bounds.low[axis])
}

/// Convolves each column with the standard Gaussian. The results are at the pixels' lower and upper
/// edges, so they reach the very boundary, and they become the rows of the new image.
fn blur_and_transpose(image: &Image<f64>, control: &Control) -> Result<Image<f64>> {
    const CUTOFF: f64 = 6.0;
    let ([columns, rows], step) = (image.size, image.step[1]);
    let reach = ((CUTOFF / step) as usize + 1).min(rows);
    let pixel_mass = |k: usize| {
        let low = (k as f64 - reach as f64) * step;
        normal_cdf(low + step) - normal_cdf(low)
    };
    let masses: Vec<f64> = (0..2 * reach).map(pixel_mass).collect();
    let values = map_indices((rows + 1) * columns, control, |index| {
        let (edge, column) = (index / columns, index % columns);
        let (first, last) = (edge.saturating_sub(reach), (edge + reach).min(rows));
        dot(&image.values[column * rows..][first..last], &masses[first + reach - edge..])
    })?;
    Ok(Image {
        first: [image.first[1] - step / 2.0, image.first[0]],
        step: [step, image.step[0]],
        size: [rows + 1, columns],
        values,
    })
}
