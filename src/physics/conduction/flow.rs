//! What a field of temperatures dissipates, and how the balance of heat changes with the design.

use super::Conduction;
use super::conditions::Film;
use super::matrix::inner;
use crate::error::Result;
use crate::fem::{Element, Space};
use crate::linalg::{add_scaled, vectorised};

/// A number at each of a rank's nodes, ghosts included.
pub type Scalars = Vec<[f64; 1]>;

/// In a cell of linear elements.
#[inline(always)]
pub(super) fn gradient<const D: usize>(
    space: &Space<D>,
    cell: usize,
    value: impl Fn(usize) -> f64,
) -> [f64; D] {
    let (nodes, slopes, mut sum) = (space.cell(cell), space.slopes(cell), [0.0; D]);
    let first = value(nodes[0] as usize);
    (1..=D).for_each(|corner| add_scaled(&mut sum, value(nodes[corner] as usize) - first, slopes[corner]));
    sum
}

/// That over a cell's corners.
#[inline(always)]
pub(super) fn mean<const D: usize>(space: &Space<D>, cell: usize, value: impl Fn(usize) -> f64) -> f64 {
    space.cell(cell).iter().map(|&node| value(node as usize)).sum::<f64>() / (D + 1) as f64
}

impl<const D: usize> Conduction<D> {
    /// For each film, ∫ h (a - `share` × ambient)(rise - ambient).
    fn film_works<'a>(
        &'a self,
        case: usize,
        [a, rise]: [&'a Scalars; 2],
        share: f64,
    ) -> impl Iterator<Item = (&'a Film, f64)> {
        let moments = self.space.element.pair_moments(D);
        self.cases[case].conditions.films.iter().map(move |film| {
            let at = |field: &Scalars, k: usize| field[film.nodes[k] as usize][0];
            let terms = moments.iter().map(|&([i, j], moment)| {
                moment.over(film.conductance)
                    * (at(a, i) - share * film.ambient)
                    * (at(rise, j) - film.ambient)
            });
            (film, terms.sum())
        })
    }

    pub(super) fn dissipation(&self, case: usize, rise: &Scalars) -> f64 {
        let (space, conditions) = (&*self.space, &self.cases[case].conditions);
        if !conditions.is_lifted {
            return space
                .comm()
                .sum(crate::linalg::inner(conditions.heat.as_flattened(), rise.as_flattened()));
        }
        let in_cells = space.integrate_at(|cell, at| {
            if self.conductivity(cell) == 0.0 {
                return 0.0;
            }
            let mut slope = [0.0; D];
            match space.element {
                Element::Linear => slope = gradient(space, cell, |node| rise[node][0]),
                Element::Quadratic => space.cell_nodes(cell).iter().enumerate().for_each(|(index, &node)| {
                    let own = space.element.gradient(space.slopes(cell), index, at);
                    add_scaled(&mut slope, rise[node as usize][0], own);
                }),
            }
            self.product(cell, [slope; 2], self.conductivity(cell), 0)
        });
        let films =
            self.film_works(case, [rise; 2], 1.0).map(|(film, work)| self.cooled_share(film.cell) * work);
        let exposed = self.cases[case].exposure.iter().flat_map(|it| {
            it.films.iter().zip(rise).map(|([film], [rise])| film * (rise - it.ambient).powi(2))
        });
        in_cells + space.comm().sum(films.chain(exposed).sum())
    }

    /// a·b times a conductivity `along` the material, and towards released corners times that `part` of [`Self::across`].
    #[inline(always)]
    fn product(&self, cell: usize, [a, b]: [[f64; D]; 2], along: f64, part: usize) -> f64 {
        let lost = match self.released[cell] {
            0 => 0.0,
            _ => (along - self.across(cell)[part]) * inner(a, self.towards_released(cell, b)),
        };
        along * inner(a, b) - lost
    }

    /// Takes `factor` times the derivative by τ of the outflow under `rise`, weighted by `a`, off `by_tau`.
    fn take_outflow(
        &self,
        case: usize,
        [a, rise]: [&Scalars; 2],
        [factor, share]: [f64; 2],
        by_tau: &mut [f64],
    ) {
        let space = &*self.space;
        vectorised(
            #[inline(always)]
            |_| {
                for cell in (0..by_tau.len()).filter(|&cell| self.theta[cell] > 0.0) {
                    let own = gradient(space, cell, |node| rise[node][0]);
                    let slopes = [
                        if std::ptr::eq(a, rise) { own } else { gradient(space, cell, |node| a[node][0]) },
                        own,
                    ];
                    let gain = self.materials.conductivity(cell) - self.filler;
                    by_tau[cell] -= factor * self.product(cell, slopes, gain, 1);
                }
            },
        );
        for (Film { cell, .. }, work) in
            self.film_works(case, [a, rise], share).filter(|_| !self.has_filler())
        {
            by_tau[*cell as usize] -= factor * work / space.volumes[*cell as usize];
        }
    }

    /// Adds `factor` times the part of the dissipation's derivative that needs no solve, per unit volume.
    /// It leaves out the free surface, which a boundary that recedes takes along.
    pub fn add_softening(&self, case: usize, rise: &Scalars, factor: f64, by_tau: &mut [f64]) {
        self.take_outflow(case, [rise; 2], [factor, 1.0], by_tau);
    }

    /// Adds the work of an `adjoint` on the derivatives of a case's balance of heat, per unit volume.
    pub fn add_adjoint_work(
        &mut self,
        case: usize,
        [adjoint, rise]: [&Scalars; 2],
        [by_tau, by_theta]: [&mut [f64]; 2],
    ) -> Result<()> {
        self.take_outflow(case, [adjoint, rise], [1.0, 0.0], by_tau);
        let exposure = &mut self.cases[case].exposure;
        exposure
            .iter_mut()
            .try_for_each(|it| it.add_slopes(&self.space, &self.theta, [adjoint, rise], by_theta))
    }
}
