//! Props up the members that a step would cut through.

use super::Model;
use crate::mesh::Pieces;

/// φ where material is propped up, which leaves a member about half a cell thick.
pub const PROP: f64 = 0.25;
/// A member is about to break where φ falls below this.
const NECK: f64 = 0.05;

/// Which members are propped up.
pub enum Propping {
    /// Those that have one of these nodes where they would part.
    Working(Vec<bool>),
    /// All, since a hinge is worth more the thinner it is. Nor may a support be left, which would show no neck.
    Linkage,
}

fn leaves(before: f64, after: f64) -> bool {
    before > 0.0 && after < NECK
}

impl<const D: usize> Model<D> {
    /// Raises `after` and `floor` where the step from `before` would cut through a member. Says whether it did.
    ///
    /// A member that goes all at once would keep its whole width for good. So if it `is_slim`, a prop lifts the crest
    /// of φ, and the flanks only by as much.
    pub(super) fn prop_up(
        &self,
        propping: &Propping,
        is_slim: bool,
        before: &[f64],
        after: &mut [f64],
        floor: &mut [f64],
    ) -> bool {
        let is_leaving = |&node: &usize| leaves(before[node], after[node]);
        let necks = match propping {
            Propping::Working(is_working) => self.necks(before, after, |node| is_working[node]),
            Propping::Linkage => {
                let footholds = self.paths.supported.iter().map(|&node| node as usize).filter(is_leaving);
                self.necks(before, after, |_| true).into_iter().chain(footholds).collect()
            }
        };
        if !self.space().comm().any(!necks.is_empty()) {
            return false;
        }
        let mut crests = after.to_vec();
        for &node in necks.iter().filter(|_| is_slim) {
            let around = self.paths.edges[node].iter().map(|&other| other as usize).filter(is_leaving);
            crests[node] = around.map(|other| after[other]).fold(after[node], f64::max);
        }
        self.space().nodes().combine(&mut crests, f64::max);
        let props: Vec<_> = necks.iter().map(|&node| (node, PROP - (crests[node] - after[node]))).collect();
        props.into_iter().for_each(|(node, prop)| (floor[node], after[node]) = (prop, prop));
        true
    }

    /// The nodes at which the step from `before` to `after` would cut through a member that `is_working` there.
    ///
    /// Where a boundary only recedes, the material along the nodes that it leaves stays in one piece.
    fn necks(&self, before: &[f64], after: &[f64], is_working: impl Fn(usize) -> bool) -> Vec<usize> {
        let (nodes, edges) = (self.space().nodes(), &self.paths.edges);
        let is_leaving = |node: usize| leaves(before[node], after[node]);
        let mut is_rim: Vec<u8> = edges
            .iter()
            .map(|around| around.iter().any(|&other| is_leaving(other as usize)).into())
            .collect();
        nodes.combine(&mut is_rim, u8::max);
        let rims = Pieces::new(nodes, edges, |node| is_rim[node] == 1 && after[node] >= NECK);
        // For each patch of leaving nodes: the lowest and the highest rim beside it, and whether it works.
        let beside = |node: usize| {
            let labels = edges[node].iter().filter_map(|&other| rims.label(other as usize));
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
