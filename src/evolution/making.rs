//! Holds each step to the limits of manufacture, before the volume is met.

use super::zones::Zones;
use super::{Model, Optimiser, Progress};
use crate::analysis::Paths;
use crate::fem::Space;
use crate::manufacture::{Columns, Thickness, audit, tune};
use crate::mesh::Mesh;
use crate::mesh::simplex::dot;
use crate::problem::Problem;

/// The limits on one mesh.
pub struct Making {
    pub columns: Vec<Columns>,
    pub thickness: Option<Thickness>,
}

impl Making {
    pub fn new<const D: usize>(space: &Space<D>, problem: &Problem, zones: &Zones, paths: &Paths) -> Self {
        let (design, mesh) = (&problem.design, &space.mesh);
        let thickness = design.min_thickness.as_ref().map(|&(thickness, _)| {
            // A member meets its supports and loads squarely, and rounding its foot in a mould would be an undercut.
            let mut is_held: Vec<bool> = zones.pins.iter().map(|&pin| pin > 0.0).collect();
            paths.supported.iter().for_each(|&node| is_held[node as usize] = tune("HELD", 1.0) > 0.0);
            let rounds = |facet: &[u32], outwards| {
                let mut moulds =
                    design.sweeps.iter().filter(|(sweep, _)| sweep.parting == Some(f64::NEG_INFINITY));
                !facet.iter().all(|&node| is_held[node as usize])
                    && moulds.all(|(sweep, _)| dot(outwards, sweep.direction) > -0.1)
            };
            Thickness::new(
                mesh,
                space.pattern(),
                thickness,
                |outwards| design.bounds_members(outwards),
                rounds,
            )
        });
        let columns =
            design.sweeps.iter().map(|&(sweep, _)| Columns::new(mesh, sweep, &zones.pins)).collect();
        Self { columns, thickness }
    }
}

impl<const D: usize> Model<D> {
    /// The share of the design's export that breaks each limit. `shape` is that export, if it has been cut already.
    pub(super) fn flaws(&self, phi: &[f64], shape: Option<&Mesh>) -> Vec<f64> {
        let (space, design) = (self.space(), &self.problem.design);
        match shape {
            _ if design.flaws().is_empty() => Vec::new(),
            Some(shape) => {
                audit(design, &space.mesh, shape, &space.domain.select(shape, &design.solid.names).cells)
            }
            None => self.flaws(phi, Some(&self.export(phi, &|cell| self.zones.declared(cell)).0)),
        }
    }
}

impl<const D: usize> Optimiser<D> {
    /// Corrects the wave's step from `phi`, in which F has the factor `force`, as it would be at the last step's λ.
    pub(super) fn keep_makeable(&mut self, progress: &mut Progress, phi: &[f64], force: f64) {
        let (Model { making, zones, mirrors, problem, .. }, price) = (&self.model, progress.price);
        if problem.design.flaws().is_empty() {
            return;
        }
        let steps = self.wave.unforced.iter().zip(&self.wave.response);
        let mut next: Vec<f64> = steps.map(|(unforced, response)| unforced + price * response).collect();
        let inertia = |damping: f64| 1.0 + damping * problem.level_set.step_size;
        let fading =
            tune("FADE", 0.1) * (inertia(problem.level_set.damping) / inertia(progress.damping)).min(1.0);
        making.columns.iter().for_each(|columns| columns.project(phi, &mut next, fading));
        zones.pin(&mut next);
        if let Some(thickness) = &making.thickness {
            self.thicken(thickness, progress, phi, &mut next, force);
        }
        mirrors.iter().for_each(|mirror| mirror.copy(&mut next));
        zones.pin(&mut next);
        for (node, next) in next.into_iter().enumerate() {
            self.wave.unforced[node] = next - price * self.wave.response[node];
        }
    }

    /// Moves `next` towards its envelope. While the design forms, a thin member goes unless it is worth thickening.
    fn thicken(
        &self,
        thickness: &Thickness,
        progress: &mut Progress,
        phi: &[f64],
        next: &mut [f64],
        force: f64,
    ) {
        let (space, pins, most) = (self.model.space(), &self.model.zones.pins, tune("RATE", 0.25));
        let worth = is_choosing(progress).then(|| self.perturbation.worth(&self.model));
        let least = tune("KEEP", 0.5)
            * progress.control.propping_threshold().unwrap_or(1.0)
            * progress.price.max(0.0)
            / force;
        let is_kept = |node: usize, share: f64| {
            worth.as_ref().is_none_or(|worth| worth[node] * share * share >= least)
                || space.pattern()[node].iter().any(|&other| pins[other as usize] > 0.0)
        };
        let near: Vec<f64> = phi
            .iter()
            .zip(&*next)
            .map(|(now, next)| next.clamp(now - most, now + most).clamp(-1.0, 1.0))
            .collect();
        let envelope = thickness.envelope(&near, is_kept);
        let (mut sums, material) = ([0.0; 2], |phi: f64| (0.5 + phi).clamp(0.0, 1.0));
        for (node, (floor, ceiling)) in envelope.floor.into_iter().zip(envelope.ceiling).enumerate() {
            next[node] = next[node].min(ceiling.max(phi[node] - most)).max(floor.min(phi[node] + most));
            if node < space.nodes().owned && pins[node] == 0.0 {
                sums[0] += (material(phi[node].min(ceiling).max(floor)) - material(phi[node])).abs();
                sums[1] += material(phi[node]);
            }
        }
        // A design that is still far from its envelope is stiffer than it may be, and must not pass for the best.
        let [astray, all] = space.comm().sums(sums);
        if tune("TRACE", 0.0) > 0.0 {
            let last = &progress.history[progress.history.len() - 1];
            eprintln!(
                "{} J {:.5} V {:.4} price {:.3} astray {:.4} choosing {} B {}",
                progress.history.len(),
                last.objectives[0],
                last.volume_fraction,
                progress.price,
                astray / all,
                worth.is_some(),
                progress.damping
            );
        }
        if astray > tune("ASTRAY", 0.02) * all {
            (progress.control.best, progress.control.last_gain) = (None, None);
        }
    }
}

/// Whether the design still chooses its members: until it first settles, while it is new or its volume moves.
fn is_choosing(Progress { history, control, .. }: &Progress) -> bool {
    let recent =
        history[control.since.min(history.len())..].rchunks_exact(tune("CHOOSE", 25.0) as usize).next();
    let is_moving = |recent: &[super::Record]| {
        (recent[0].volume_fraction / recent[recent.len() - 1].volume_fraction - 1.0).abs() > 0.02
    };
    control.settlings == 0 && control.rounds == 0 && recent.is_none_or(is_moving)
}
