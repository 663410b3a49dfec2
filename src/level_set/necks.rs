//! The necks at which a step cuts through members, and props for those that must stay.

use super::joints::Joints;
use crate::mesh::Pieces;
use crate::sparse::marks;

/// A member is about to break where φ falls below this.
const NECK: f64 = 0.05;
/// A member that is kept stays joined above the first level of φ, and is propped up to the second, which leaves it
/// about a cell thick. One that is thinner already is propped up before it breaks.
const LEVELS: [f64; 2] = [0.4, 0.5];

/// A member that breaks more often is let go.
const MOST_BREAKS: f64 = 6.0;
/// After a break a member is propped up if it has this share of the mean energy, and after each further one, that share of it.
/// What was cut in the same step by chance carries little, and would stay as a sponge.
const WORKING: f64 = 0.35;

/// Those places of `kept` where the material works hard enough to be propped up, given its `energies` over their mean.
pub fn working(kept: &[f64], energies: &[f64]) -> Vec<f64> {
    let works = |(&breaks, &energy): (&f64, &f64)| f64::from(breaks > 0.0 && energy >= WORKING.powf(breaks));
    kept.iter().zip(energies).map(works).collect()
}

fn leaves(before: f64, after: f64) -> bool {
    before > 0.0 && after < NECK
}

fn lowered(phi: &[f64], level: f64) -> Vec<f64> {
    phi.iter().map(|phi| phi - level).collect()
}

impl<const D: usize> Joints<'_, D> {
    /// Raises `after` and `floor` where the step from `before` would cut through a member that is `kept` there. Says whether it did.
    ///
    /// A member that goes all at once would keep its whole width for good. So if it `is_slim`, a prop lifts the crest
    /// of φ, and the flanks only by as much.
    pub fn prop_up(
        &self,
        kept: &[f64],
        is_slim: bool,
        before: &[f64],
        after: &mut [f64],
        floor: &mut [f64],
    ) -> bool {
        let mut has_raised = false;
        for level in [0.0, LEVELS[0]] {
            let [earlier, later] = [before, after].map(|phi| lowered(phi, level));
            let is_leaving = |&node: &usize| leaves(earlier[node], later[node]);
            let necks = self.necks(&earlier, &later, |node| kept[node] > 0.0);
            if !self.space().comm().any(!necks.is_empty()) {
                continue;
            }
            let mut crests = after.to_vec();
            for &node in necks.iter().filter(|_| is_slim) {
                let around = self.paths.edges[node].iter().map(|&other| other as usize).filter(is_leaving);
                crests[node] = around.map(|other| after[other]).fold(after[node], f64::max);
            }
            self.space().nodes().combine(&mut crests, f64::max);
            for node in necks {
                after[node] += LEVELS[1] - crests[node];
                floor[node] = after[node];
            }
            has_raised = true;
        }
        has_raised
    }

    /// Whether a member that is `kept` has a stretch with no whole cell.
    pub fn has_hairs(&self, phi: &[f64], kept: &[f64]) -> bool {
        let (space, mut opened) = (self.space(), vec![-1.0; phi.len()]);
        let whole = space.mesh.cells.iter().filter(|cell| cell.iter().all(|&node| phi[node as usize] > 0.0));
        whole.flatten().for_each(|&node| opened[node as usize] = 1.0);
        space.nodes().combine(&mut opened, f64::max);
        space.comm().any(!self.necks(phi, &opened, |node| kept[node] > 0.0).is_empty())
    }

    /// Counts a break in `kept`, at and beside the necks that a step has cut. Says whether it is worth another try.
    pub fn keep_necks(&self, before: &[f64], after: &[f64], kept: &mut [f64]) -> bool {
        let (necks, earlier) = (self.necks(before, after, |_| true), kept.to_vec());
        for &node in necks.iter().flat_map(|&node| &self.paths.edges[node]) {
            kept[node as usize] = earlier[node as usize] + 1.0;
        }
        self.space().nodes().combine(kept, f64::max);
        self.space().comm().any(necks.iter().any(|&node| earlier[node] < MOST_BREAKS))
    }

    /// The nodes at which the step from `before` to `after` would cut through a member that `is_working` there.
    ///
    /// Where a boundary only recedes, the material along the nodes that it leaves stays in one piece.
    fn necks(&self, before: &[f64], after: &[f64], is_working: impl Fn(usize) -> bool) -> Vec<usize> {
        let (nodes, edges) = (self.space().nodes(), &self.paths.edges);
        let is_leaving = |node: usize| leaves(before[node], after[node]);
        let mut is_rim = vec![0u8; after.len()];
        (0..after.len())
            .filter(|&node| is_leaving(node))
            .flat_map(|node| &edges[node])
            .for_each(|&it| is_rim[it as usize] = 1);
        nodes.combine(&mut is_rim, u8::max);
        let rims = Pieces::new(nodes, edges, |node| is_rim[node] == 1 && after[node] >= NECK);
        let is_supported = marks(&self.paths.supported, after.len());
        // For each patch of leaving nodes: the lowest and the highest rim beside it, and whether it works.
        let beside = |node: usize| {
            let labels = edges[node].iter().filter_map(|&other| rims.label(other as usize));
            // A member that lets go of a support is cut through too.
            let labels = labels.chain(is_supported[node].then_some(u64::MAX - 1));
            labels.fold([0, 0, is_working(node).into()], |[low, high, works], label| {
                [low.max(!label), high.max(label), works]
            })
        };
        let (patches, leaving) =
            (Pieces::new(nodes, edges, is_leaving), (0..after.len()).filter(|&node| is_leaving(node)));
        let of_patch = patches
            .greatest(leaving.clone().map(|node| (node, beside(node))), |a: [u64; 3], b| {
                std::array::from_fn(|k| a[k].max(b[k]))
            });
        leaving.filter(|&node| matches!(of_patch(node), Some([low, high, 1]) if !low < high)).collect()
    }
}
