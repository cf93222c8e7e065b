//! Which Fourier modes take part in a draw.
//!
//! Low frequencies are tried one by one. A rough kernel has a long tail of unlikely ones, so those are thinned
//! from a Poisson process instead, and the cost does not grow with the truncation.

use crate::field::SpectralKernel;
use crate::process::poisson::poisson_count;
use crate::runtime::{Control, Generator};
use crate::Result;
use rand::RngExt;
use std::array::from_fn;

/// Cycles along each axis of the torus.
pub(super) type Frequency<const D: usize> = [i64; D];

pub struct Frequencies<const D: usize> {
    pub kernel: SpectralKernel,
    /// The largest eigenvalue.
    pub peak: f64,
    /// Those of the torus, in the kernel's unit.
    pub sides: [f64; D],
    /// The most cycles along each axis.
    pub limits: Frequency<D>,
}

/// The mean of a Poisson number that is positive with this chance.
fn rate_for(chance: f64) -> f64 {
    -(-chance).ln_1p()
}

impl<const D: usize> Frequencies<D> {
    fn eigenvalue(&self, cycles: Frequency<D>) -> f64 {
        let squared: f64 = (0..D).map(|k| (cycles[k] as f64 / self.sides[k]).powi(2)).sum();
        self.peak * self.kernel.spectrum(squared.sqrt())
    }

    /// The box around the frequencies up to this `radius`.
    fn within(&self, radius: f64) -> Frequency<D> {
        from_fn(|k| self.limits[k].min((radius * self.sides[k]) as i64))
    }

    pub(super) fn draw(
        &self,
        generator: &mut Generator,
        control: &Control,
    ) -> Result<Vec<Frequency<D>>> {
        const GROWTH: f64 = 1.2;
        let bound = |radius: f64| self.peak * self.kernel.spectrum(radius);
        let mut radius = 1.0 / self.sides.into_iter().fold(0.0, f64::max);
        while bound(radius) > 0.3 {
            radius *= GROWTH;
        }
        let sides = self.within(radius).map(|limit| 2 * limit + 1);
        let mut chosen = Vec::new();
        for index in 0..sides.iter().product() {
            let cycles =
                from_fn(|k| index / sides[..k].iter().product::<i64>() % sides[k] - sides[k] / 2);
            if generator.random::<f64>() < self.eigenvalue(cycles) {
                chosen.push(cycles);
            }
        }
        while self.within(radius) != self.limits && bound(radius) > 0.0 {
            control.check()?;
            let (inner, outer) = (self.within(radius), self.within(GROWTH * radius));
            let (rate, size) =
                (rate_for(bound(radius)), outer.map(|limit| 2.0 * limit as f64 + 1.0));
            for _ in 0..poisson_count(rate * size.iter().product::<f64>(), generator)? {
                let cycles = outer.map(|limit| generator.random_range(-limit..=limit));
                let is_new = (0..D).any(|k| cycles[k].abs() > inner[k]);
                if is_new && rate * generator.random::<f64>() < rate_for(self.eigenvalue(cycles)) {
                    chosen.push(cycles);
                }
            }
            radius *= GROWTH;
        }
        chosen.sort_unstable();
        chosen.dedup();
        Ok(chosen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::KernelFamily;
    use crate::runtime::Stream;

    #[test]
    fn each_mode_has_the_chance_of_its_eigenvalue() {
        const DRAWS: usize = 40_000;
        let kernel = SpectralKernel::new(KernelFamily::Matern, 0.3, 2);
        let frequencies = Frequencies { kernel, peak: 0.9, sides: [6.0, 2.5], limits: [40, 9] };
        let (mut generator, control) = (Stream::new(1).generator(), Control::default());
        let draws: Vec<_> =
            (0..DRAWS).map(|_| frequencies.draw(&mut generator, &control).unwrap()).collect();
        for cycles in [[0, 0], [1, 0], [-2, 1], [3, 0], [0, -2], [7, 1], [-15, 4]] {
            let found = draws.iter().filter(|chosen| chosen.contains(&cycles)).count() as f64;
            let expected = DRAWS as f64 * frequencies.eigenvalue(cycles);
            assert!(
                (found - expected).abs() < 3.5 * expected.sqrt(),
                "{cycles:?}: {found} for {expected}"
            );
        }
        assert!(draws.iter().flatten().all(|cycles| cycles[0].abs() <= 40 && cycles[1].abs() <= 9));
    }
}
