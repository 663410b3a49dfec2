//! Which cells of a distributed mesh meet at which facet, on one rank or across two.

use super::Mesh;
use super::facets::{Facets, Side};
use super::refine::midpoint_key;
use super::simplex::{Simplices, facet};
use crate::parallel::Key;
use rustc_hash::FxHashMap;

pub(super) struct Sides<'a> {
    mesh: &'a Mesh,
    pub within: Facets,
    pub boundary: Vec<Side>,
    /// The sides that face another rank, each with that rank and the path of its cell there.
    pub across: FxHashMap<Side, (usize, u64)>,
}

impl<'a> Sides<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        let (comm, within) = (mesh.comm(), Facets::of(&mesh.cells));
        let mut sides = Self { mesh, boundary: within.boundary(), within, across: FxHashMap::default() };
        let is_shared = |side: &&Side| sides.nodes(**side).all(|node| node as usize >= mesh.nodes.interior);
        // Both sides of a facet go to the rank that its key picks, which tells each of the other.
        let question = |&side @ (cell, corner): &Side| {
            let mut keys = Vec::from_iter(sides.nodes(side).map(|node| mesh.nodes.keys[node as usize]));
            keys.sort_unstable();
            let key: Key = keys.into_iter().reduce(midpoint_key).unwrap_or_default();
            let (path, place) = (mesh.lineages[cell as usize].path, u64::from(cell) << 8 | u64::from(corner));
            (key as usize % comm.size(), [(key >> 64) as u64, key as u64, comm.rank() as u64, place, path])
        };
        let mut asked = comm.route(sides.boundary.iter().filter(is_shared).map(question)).concat();
        asked.sort_unstable();
        let pairs = asked.windows(2).filter(|pair| pair[0][..2] == pair[1][..2]);
        let answers = pairs.flat_map(|it| [[it[0], it[1]], [it[1], it[0]]]);
        let answers = comm.route(answers.map(|[own, other]| (own[2] as usize, [own[3], other[2], other[4]])));
        let entry =
            |[place, rank, path]: [u64; 3]| (((place >> 8) as u32, place as u8), (rank as usize, path));
        sides.across = answers.into_iter().flatten().map(entry).collect();
        sides.boundary.retain(|side| !sides.across.contains_key(side));
        sides
    }

    pub fn nodes(&self, (cell, corner): Side) -> impl Iterator<Item = u32> + use<> {
        facet(&self.mesh.cells[cell as usize], corner.into()).into_iter().take(self.mesh.dimension())
    }

    /// These `sides`, each facing out of its cell.
    pub fn facets(&self, sides: &[Side]) -> Simplices {
        Simplices::from_flat(self.mesh.dimension(), sides.iter().flat_map(|&side| self.nodes(side)).collect())
    }

    /// The side with these `nodes` of the first cell that has one, if that is on this rank, and whether another cell has it too.
    pub fn find(&self, nodes: &[u32]) -> Option<(Side, bool)> {
        let (side, is_inner) = self.within.find(nodes)?;
        match self.across.get(&side) {
            Some(&(_, other)) => (self.mesh.lineages[side.0 as usize].path < other).then_some((side, true)),
            None => Some((side, is_inner)),
        }
    }
}
