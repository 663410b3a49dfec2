//! How much a design yields to all that acts on it. That bounds a step, and shows a break.

use super::{Analysis, Attention, Gradient, Solution};
use crate::fem::Barycentric;
use crate::physics::{BENDING, Spectrum};
use crate::response::Compliance;

/// One way in which a design yields.
#[derive(Clone, Copy)]
enum Yielding {
    /// To the loads of a case.
    Load(usize),
    /// In the lowest mode of a spectrum, where no case has loads.
    Mode(usize),
    Heat(usize),
    /// To the temperature of a case, where there is nothing else.
    Expansion(usize),
}

impl<const D: usize> Analysis<D> {
    fn yieldings(&self) -> Vec<Yielding> {
        let (cases, dissipations) = (&self.problem.cases, &self.conduction.dissipations);
        let mut all =
            Vec::from_iter((0..cases.len()).filter(|&it| cases[it].is_loaded()).map(Yielding::Load));
        if all.is_empty() {
            all.extend((0..self.structure.spectra.len()).map(Yielding::Mode));
        }
        all.extend((0..dissipations.len()).filter(|&it| dissipations[it] > 0.0).map(Yielding::Heat));
        if all.is_empty() {
            all.extend((0..cases.len()).map(Yielding::Expansion));
        }
        all
    }

    /// Twice its energy, and whether that rises with a break, as under a load. Under a displacement it falls.
    fn work(&self, solution: &Solution<D>, yielding: Yielding) -> (f64, bool) {
        let (work, rises) = match yielding {
            Yielding::Load(case) => (
                Compliance { case }.works(self.state(solution)).iter().sum(),
                !self.problem.cases[case].loads.is_empty(),
            ),
            Yielding::Mode(spectrum) => (self.structure.spectra[spectrum].eigenvalues[0], false),
            Yielding::Heat(case) => {
                (self.conduction.dissipations[case], self.problem.heat_cases[case].is_heated())
            }
            Yielding::Expansion(case) => {
                let work =
                    |cell: usize, at: &_| self.structure.tau[cell] * self.restraint(solution, case, cell, at);
                (self.space().integrate_at(work), false)
            }
        };
        (work.max(1e-300), rises)
    }

    /// Twice the energy per volume at a point of a cell, if that were full.
    fn restraint(&self, solution: &Solution<D>, case: usize, cell: usize, at: &Barycentric) -> f64 {
        let strain = self.structure.strain_at(cell, at, self.state(solution).deformation(case));
        self.structure.materials.elastic(cell).work(&strain).0
    }

    /// The mean logarithm of how much the design yields.
    pub fn flexibility(&self, solution: &Solution<D>) -> f64 {
        let all = self.yieldings();
        let works = all.iter().map(|&it| self.work(solution, it));
        works.map(|(work, rises)| work.ln() * if rises { 1.0 } else { -1.0 }).sum::<f64>()
            / all.len().max(1) as f64
    }

    /// The same against buckling, while that takes part in the steps. A brace carries no load, and shows only here.
    pub fn instability(&self) -> Option<f64> {
        self.lowest_factor().map(|factor| -factor.ln() / BENDING)
    }

    fn lowest_factor(&self) -> Option<f64> {
        self.followed().map(|spectrum| spectrum.eigenvalues[0]).reduce(f64::min)
    }

    /// The buckling modes that the watched responses need.
    fn followed(&self) -> impl Iterator<Item = &Spectrum<D>> {
        self.structure.stabilities.iter().filter(|spectrum| {
            self.problem.quantities().zip(&self.attention).any(|(quantity, &attention)| {
                attention == Attention::Watched && quantity.buckles_under(spectrum.case)
            })
        })
    }

    /// The part of the gradient of both that comes from the stiffness. It needs no adjoint.
    pub fn softening(&self, solution: &Solution<D>) -> Gradient {
        let (all, mut by_tau) = (self.yieldings(), vec![0.0; self.space().cell_count()]);
        let add = |by_tau: &mut [f64], energies: &[f64], factor: f64| {
            by_tau.iter_mut().zip(energies).for_each(|(sum, energy)| *sum -= factor * energy);
        };
        for &yielding in &all {
            let factor = || 1.0 / self.work(solution, yielding).0 / all.len() as f64;
            match yielding {
                Yielding::Load(case) => add(&mut by_tau, self.energy(solution, case), factor()),
                Yielding::Mode(it) => add(
                    &mut by_tau,
                    &self.energy_of(&self.structure.spectra[it].modes[0]),
                    1.0 / all.len() as f64,
                ),
                Yielding::Heat(case) => {
                    self.conduction.add_softening(case, &solution.rises[case], factor(), &mut by_tau)
                }
                Yielding::Expansion(case) => {
                    let own = |cell| {
                        f64::from(self.theta()[cell] > 0.0) * self.restraint(solution, case, cell, &[0.0; 4])
                    };
                    add(&mut by_tau, &Vec::from_iter((0..self.theta().len()).map(own)), factor());
                }
            }
        }
        if let Some(lowest) = self.lowest_factor() {
            let modes = || self.followed().flat_map(|it| it.weighted(lowest, BENDING));
            let total: f64 = modes().map(|(.., weight)| BENDING * weight).sum();
            modes().for_each(|(mode, _, weight)| add(&mut by_tau, &self.energy_of(mode), weight / total));
        }
        Gradient { by_theta: vec![0.0; by_tau.len()], by_tau }
    }

    /// Twice the energy per volume of each cell under a case's loads, if it were full.
    pub(super) fn energy(&self, solution: &Solution<D>, case: usize) -> &[f64] {
        let all = self.energies.get_or_init(|| {
            let fields =
                Vec::from_iter((0..self.problem.cases.len()).map(|it| self.state(solution).under_loads(it)));
            self.structure.strain_works(&Vec::from_iter(fields.iter().map(|it| [&it[..]; 2])))
        });
        &all[case]
    }

    fn energy_of(&self, displacement: &[[f64; D]]) -> Vec<f64> {
        self.structure.strain_works(&[[displacement; 2]]).remove(0)
    }
}
