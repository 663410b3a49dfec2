//! Keeps a design in one piece and on its supports, and free of loose islands.

use crate::analysis::{Analysis, Connection, Paths};
use crate::fem::Space;
use crate::mesh::Pieces;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// The values of φ above which material must stay joined. The second serves a design that is already thinner.
const LIFELINES: [f64; 2] = [0.25, 0.02];
/// After so many joints in one step, all of its loss of material is taken back.
const MOST_JOINTS: usize = 16;

/// How far a design is from whole: the pieces with pinned material, and those of them that are not carried.
struct Damage {
    connection: Connection,
    pieces: BTreeSet<u64>,
    loose: BTreeSet<u64>,
}

/// What must hold together on one mesh.
pub(super) struct Joints<'a, const D: usize> {
    pub analysis: &'a Analysis<D>,
    pub paths: &'a Paths,
    /// The nodes where it is positive are material that no step can take, however low φ is there.
    pub floor: &'a [f64],
}

impl<const D: usize> Joints<'_, D> {
    pub fn space(&self) -> &Space<D> {
        self.analysis.space()
    }

    fn pinned(&self) -> impl Iterator<Item = u32> {
        (0..).zip(self.floor).filter(|(_, floor)| **floor > 0.0).map(|(node, _)| node)
    }

    fn damage(&self, phi: &[f64], lifeline: f64) -> Damage {
        let connection =
            self.analysis.connection(self.paths, |node| phi[node] >= lifeline || self.floor[node] > 0.0);
        let piece =
            |node: u32| Some((connection.pieces.label(node as usize)?, connection.carrying[node as usize]));
        let own: BTreeSet<_> = self.pinned().filter_map(piece).collect();
        let by_rank = self.space().comm().gather_all(&own);
        let all = by_rank.iter().flatten().copied();
        let loose = all.clone().filter(|(_, is_carried)| !is_carried).map(|(label, _)| label).collect();
        Damage { pieces: all.map(|(label, _)| label).collect(), loose, connection }
    }

    /// Takes back as little of the step from `before` to `after` as keeps the design whole, by raising `floor` and `after`.
    /// Says whether it did.
    pub fn take_back(&self, before: &[f64], after: &mut [f64], floor: &mut [f64]) -> bool {
        let mut has_raised = false;
        for lifeline in LIFELINES {
            let mut damage = self.damage(after, lifeline);
            let mut earlier = None;
            for joint in 0..=MOST_JOINTS {
                if damage.pieces.len() <= 1 && damage.loose.is_empty() {
                    return has_raised;
                }
                let earlier = earlier.get_or_insert_with(|| self.damage(before, lifeline));
                let is_split = damage.pieces.len() > earlier.pieces.len();
                if !is_split && damage.loose.len() <= earlier.loose.len() {
                    break;
                }
                let path = (joint < MOST_JOINTS)
                    .then(|| self.cheapest_joint(&damage, before, after, lifeline, is_split))
                    .flatten();
                for node in (0..after.len())
                    .filter(|&node| before[node] >= lifeline && path.as_ref().is_none_or(|path| path[node]))
                {
                    (floor[node], after[node]) = (floor[node].max(lifeline), after[node].max(lifeline));
                }
                (damage, has_raised) = (self.damage(after, lifeline), true);
            }
        }
        has_raised
    }

    /// The way through the material of `before` that needs the least rise of `after`, from a piece that has come off
    /// to the other pinned material, or else from a loose piece to another support.
    fn cheapest_joint(
        &self,
        damage: &Damage,
        before: &[f64],
        after: &[f64],
        lifeline: f64,
        is_split: bool,
    ) -> Option<Vec<bool>> {
        let pieces = &damage.connection.pieces;
        let cost = |node: usize| {
            if self.floor[node] > 0.0 {
                0.0
            } else if before[node] >= lifeline || after[node] >= lifeline {
                (lifeline - after[node]).max(0.0)
            } else {
                f64::INFINITY
            }
        };
        (if is_split { &damage.pieces } else { &damage.loose }).iter().find_map(|&piece| {
            let is_in_piece = |node: &u32| pieces.label(*node as usize) == Some(piece);
            let ends = if is_split { self.pinned().collect() } else { self.paths.supported.clone() };
            let outwards = self.distances(self.pinned().filter(is_in_piece), &cost);
            let inwards = self.distances(ends.into_iter().filter(|node| !is_in_piece(node)), &cost);
            let through = |node: usize| {
                if cost(node).is_finite() {
                    outwards[node] + inwards[node] - cost(node)
                } else {
                    f64::INFINITY
                }
            };
            let least =
                -self.space().comm().max(-(0..after.len()).map(through).fold(f64::INFINITY, f64::min));
            least.is_finite().then(|| {
                (0..after.len())
                    .map(|node| cost(node) > 0.0 && through(node) <= least * (1.0 + 1e-9))
                    .collect()
            })
        })
    }

    /// Dijkstra's method on each rank, repeated until the ranks agree. A way costs the sum over its nodes.
    fn distances(&self, sources: impl Iterator<Item = u32>, cost: &impl Fn(usize) -> f64) -> Vec<f64> {
        let nodes = self.space().nodes();
        let mut distances = vec![f64::INFINITY; nodes.len()];
        let mut reached: Vec<usize> = sources.map(|node| node as usize).collect();
        reached.iter().for_each(|&node| distances[node] = cost(node));
        loop {
            // Floats that are not negative have the order of their bits.
            let mut queue: BinaryHeap<_> =
                reached.iter().map(|&node| Reverse((distances[node].to_bits(), node))).collect();
            // Most nodes cost nothing, and those need no place in the queue.
            let mut free = Vec::new();
            while let Some(Reverse((bits, node))) = free.pop().or_else(|| queue.pop()) {
                for other in self.paths.edges[node].iter().map(|&other| other as usize) {
                    let distance = f64::from_bits(bits) + cost(other);
                    if distance < distances[other] {
                        distances[other] = distance;
                        let entry = Reverse((distance.to_bits(), other));
                        if distance.to_bits() == bits { free.push(entry) } else { queue.push(entry) }
                    }
                }
            }
            let own = distances.clone();
            nodes.combine(&mut distances, f64::min);
            reached = (nodes.interior..nodes.len()).filter(|&node| distances[node] < own[node]).collect();
            if !nodes.comm.any(!reached.is_empty()) {
                return distances;
            }
        }
    }

    /// Removes the pieces with nothing pinned in them, or where nothing is pinned, those without supports.
    pub fn remove_islands(&self, phi: &mut [f64]) {
        let is_kept = match self.space().comm().any(self.pinned().next().is_some()) {
            true => Pieces::new(self.space().nodes(), &self.paths.edges, |node| phi[node] > 0.0)
                .holding(self.pinned().chain(self.paths.embedded.iter().copied())),
            false => self.analysis.connection(self.paths, |node| phi[node] > 0.0).carrying,
        };
        phi.iter_mut()
            .zip(is_kept)
            .filter(|(_, is_kept)| !is_kept)
            .for_each(|(value, _)| *value = -value.abs());
    }
}
