//! The limits of manufacture on one mesh.

use super::zones::Zones;
use crate::analysis::{Analysis, Paths};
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

/// Material is idle if it is worth under this share of its price, and stores under this share of the mean energy.
const IDLE: f64 = 0.1;

/// What a step tells the projection onto a least thickness.
pub struct Thickening<'a> {
    /// By node, what material is worth over its price. A thin member goes unless it is worth thickening. With none, all stay.
    pub worth: Option<&'a [f64]>,
    /// How far the price of material moves φ in this step.
    pub push: f64,
}

/// The limits on one mesh.
pub struct Making {
    pub columns: Vec<Columns>,
    pub thickness: Option<Thickness>,
    /// With a thickness, the nodes of each region that must be joined to the design.
    joined: Vec<Vec<u32>>,
}

impl Making {
    pub fn new<const D: usize>(
        analysis: &Analysis<D>,
        problem: &Problem,
        zones: &Zones,
        paths: &Paths,
    ) -> Self {
        let (design, space, mesh) = (&problem.design, analysis.space(), &analysis.space().mesh);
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
        let columns = design
            .sweeps
            .iter()
            .map(|&(sweep, _)| Columns::new(mesh, sweep, &zones.floor, &zones.pins))
            .collect();
        let names = [analysis.attachments().names, design.solid.names.clone()].concat();
        let nodes = |name: String| space.domain.select(mesh, &[name]).nodes;
        Self {
            joined: names.into_iter().filter(|_| thickness.is_some()).map(nodes).collect(),
            columns,
            thickness,
        }
    }

    /// What counts as `worth` in a design that has chosen its members: only idle ones go, or stubs would keep their thickness for ever.
    /// `energies` are over their mean. A region that is idle itself needs an idle member, and then all stay.
    pub fn once_formed<const D: usize>(
        &self,
        space: &Space<D>,
        worth: Vec<f64>,
        energies: &[f64],
    ) -> Option<Vec<f64>> {
        let worth =
            Vec::from_iter(worth.into_iter().zip(energies).map(|(worth, energy)| worth.max(*energy) / IDLE));
        let most = |nodes: &Vec<u32>| nodes.iter().map(|&node| worth[node as usize]).fold(0.0, f64::max);
        let mut best = Vec::from_iter(self.joined.iter().map(most));
        space.comm().max_each(&mut best);
        best.iter().all(|&it| it >= 1.0).then_some(worth)
    }

    /// Moves `next` towards its envelope of a least thickness, if there is one, and raises `least` to the floor of that.
    /// Says whether `phi` is far from it.
    pub(super) fn thicken<const D: usize>(
        &self,
        space: &Space<D>,
        zones: &Zones,
        Thickening { worth, push }: Thickening,
        phi: &[f64],
        [next, least]: [&mut [f64]; 2],
    ) -> bool {
        let Some(thickness) = &self.thickness else { return false };
        // A member that carries the same force at the full thickness is worth less by the square of its share.
        let is_kept = |node: usize, share: f64| {
            // A solid region may be as thin as it is given.
            let is_given = zones.regions[node] > 0.0 && phi[node] < zones.regions[node] + ASTRAY[0];
            !is_given && worth.is_none_or(|worth| worth[node] * share * share >= 1.0)
                || space.pattern()[node].iter().any(|&other| zones.pins[other as usize] > 0.0)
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
            least[node] = least[node].max(floor.min(now + MOST_MOVE));
            if node < space.nodes().owned && zones.held(node) == 0.0 {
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
    let mut is_held: Vec<bool> = zones.floor.iter().map(|&floor| floor > 0.0).collect();
    paths.supported.iter().for_each(|&node| is_held[node as usize] = true);
    is_held
}
