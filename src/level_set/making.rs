//! The limits of manufacture on one mesh.

use super::zones::Zones;
use crate::analysis::Paths;
use crate::fem::Space;
use crate::manufacture::{Columns, Thickness};
use crate::mesh::simplex::dot;
use crate::problem::Problem;

/// The most that the thickness moves φ in a step, so that the loads can find other members in time.
const MOST_MOVE: f64 = 0.25;
/// The envelope is that of a step which the price of material takes at most this far. Beyond it, members would vanish unseen.
const MOST_PUSH: f64 = 0.15;
/// A node is astray if it is on the wrong side of the envelope by this much, and a design if this share of its nodes is.
const ASTRAY: [f64; 2] = [0.1, 0.004];

/// What a step tells the projection onto a least thickness.
pub struct Thickening<'a> {
    /// While the design forms: by node, what material is worth over its price. A thin member then goes unless it is worth thickening.
    pub worth: Option<&'a [f64]>,
    /// How far the price of material moves φ in this step.
    pub push: f64,
}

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
                    design.directions().into_iter().filter(|it| it.parting == Some(f64::NEG_INFINITY));
                !facet.iter().all(|&node| is_held[node as usize])
                    && moulds.all(|sweep| dot(outwards, sweep.direction) > -0.1)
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

    /// Moves `next` towards its envelope of a least thickness, if there is one. Says whether `phi` is far from that.
    pub(super) fn thicken<const D: usize>(
        &self,
        space: &Space<D>,
        pins: &[f64],
        Thickening { worth, push }: Thickening,
        phi: &[f64],
        next: &mut [f64],
    ) -> bool {
        let Some(thickness) = &self.thickness else { return false };
        // A member that carries the same force at the full thickness is worth less by the square of its share.
        let is_kept = |node: usize, share: f64| {
            worth.is_none_or(|worth| worth[node] * share * share >= 1.0)
                || space.pattern()[node].iter().any(|&other| pins[other as usize] > 0.0)
        };
        let share = (MOST_PUSH / push).min(1.0);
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
        let [astray, all] = space.comm().sums(counts);
        astray > ASTRAY[1] * all
    }
}

/// Whether each node is in a solid region, under a load or on a support.
pub(super) fn held(zones: &Zones, paths: &Paths) -> Vec<bool> {
    let mut is_held: Vec<bool> = zones.pins.iter().map(|&pin| pin > 0.0).collect();
    paths.supported.iter().for_each(|&node| is_held[node as usize] = true);
    is_held
}
