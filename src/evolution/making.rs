//! Holds each step to the limits of manufacture, before the volume is met.

use super::zones::Zones;
use super::{Model, Optimiser, Progress, Record};
use crate::analysis::Paths;
use crate::fem::Space;
use crate::manufacture::{Columns, Thickness, audit};
use crate::mesh::Mesh;
use crate::mesh::simplex::dot;
use crate::problem::Problem;
use crate::timing::{self, Phase};

/// The most that the thickness moves φ in a step, so that the loads can find other members in time.
const MOST_MOVE: f64 = 0.25;
/// The envelope is that of a step which λ takes at most this far. Beyond it, members would vanish unseen.
const MOST_PUSH: f64 = 0.15;
/// A node is astray if it is on the wrong side of the envelope by this much, and a design if this share of its nodes is.
const ASTRAY: [f64; 2] = [0.1, 0.004];
/// A design chooses its members for so many steps, and until its volume changes by less than this share in as many.
const CHOOSING: (usize, f64) = (25, 0.02);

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
            let is_held = held(zones, paths);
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

    /// Whether the limits leave the force as smooth as it is without them.
    pub(super) fn is_gentle(&self) -> bool {
        self.thickness.is_none()
    }
}

/// Whether each node is in a solid region, under a load or on a support.
fn held(zones: &Zones, paths: &Paths) -> Vec<bool> {
    let mut is_held: Vec<bool> = zones.pins.iter().map(|&pin| pin > 0.0).collect();
    paths.supported.iter().for_each(|&node| is_held[node as usize] = true);
    is_held
}

impl<const D: usize> Model<D> {
    /// The share of the design's export that breaks each limit. `shape` is that export, if it has been cut already.
    pub(super) fn flaws(&self, phi: &[f64], shape: Option<&Mesh>) -> Vec<f64> {
        let _timer = timing::enter(Phase::Verification);
        let (space, design) = (self.space(), &self.problem.design);
        match shape {
            _ if design.flaws().is_empty() => Vec::new(),
            Some(shape) => audit(design, &space.mesh, shape, &held(&self.zones, &self.paths)),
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
        making.columns.iter().for_each(|columns| columns.project(phi, &mut next));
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
        let (space, pins) = (self.model.space(), &self.model.zones.pins);
        let worth = is_choosing(progress).then(|| self.perturbation.worth(&self.model));
        let least = progress.price.max(0.0) / force;
        // A member that carries the same force at the full thickness is worth less by the square of its share.
        let is_kept = |node: usize, share: f64| {
            worth.as_ref().is_none_or(|worth| worth[node] * share * share >= least)
                || space.pattern()[node].iter().any(|&other| pins[other as usize] > 0.0)
        };
        let pushes = self.wave.response.iter().map(|slope| -slope * progress.price);
        let share = (MOST_PUSH / space.comm().max(pushes.fold(f64::MIN_POSITIVE, f64::max))).min(1.0);
        let towards = |(now, next): (&f64, &f64)| {
            (now + (share * (next - now)).clamp(-2.0 * MOST_MOVE, 2.0 * MOST_MOVE)).clamp(-1.0, 1.0)
        };
        let envelope = thickness.envelope(&Vec::from_iter(phi.iter().zip(&*next).map(towards)), is_kept);
        let mut counts = [0.0; 2];
        for (node, (floor, ceiling)) in envelope.floor.into_iter().zip(envelope.ceiling).enumerate() {
            let now = phi[node];
            next[node] = next[node].min(ceiling.max(now - MOST_MOVE)).max(floor.min(now + MOST_MOVE));
            if node < space.nodes().owned && pins[node] == 0.0 {
                counts[0] += f64::from(if now > 0.0 { -ceiling } else { floor } > ASTRAY[0]);
                counts[1] += f64::from(now > 0.0);
            }
        }
        // A design that is still far from its envelope is stiffer than it may be, and must not pass for the best.
        let [astray, all] = space.comm().sums(counts);
        if astray > ASTRAY[1] * all {
            progress.control.best = None;
            progress.control.last_gain.take_if(|_| worth.is_some());
        }
    }
}

/// Whether the design still chooses its members: until it first settles, while it is new or its volume moves.
fn is_choosing(Progress { history, control, .. }: &Progress) -> bool {
    let (steps, least) = CHOOSING;
    let recent = history[control.since.min(history.len())..].rchunks_exact(steps).next();
    let is_moving = |recent: &[Record]| {
        (recent[0].volume_fraction / recent[steps - 1].volume_fraction - 1.0).abs() > least
    };
    control.settlings == 0 && control.rounds == 0 && recent.is_none_or(is_moving)
}
