//! The region that the groups of one name in a mesh file stand for.

use super::facets::Side;
use super::input::Members;
use super::sides::Sides;
use super::{Mesh, Region};
use crate::sparse::marks;

/// `groups` have their members on this rank's part of the `mesh`.
pub(super) fn region_of(mesh: &Mesh, all: &Sides, groups: &[&Members]) -> Region {
    let (comm, count) = (mesh.comm(), mesh.points.len());
    let (mut region, mut sides) = (Region::empty(mesh.dimension()), Vec::new());
    let on_any_rank = |nodes: &mut dyn Iterator<Item = u32>| {
        let mut member = vec![0u8; count];
        nodes.for_each(|node| member[node as usize] = 1);
        mesh.nodes.combine(&mut member, u8::max);
        member
    };
    // A surface says which facets are meant, where a node set of its name only suggests them.
    let has_surface = groups.iter().any(|members| matches!(members, Members::Facets(_)));
    let (node_sets, others): (Vec<_>, Vec<_>) =
        groups.iter().copied().partition(|members| matches!(members, Members::NodeSet(_)));
    for members in others.into_iter().chain(node_sets) {
        match members {
            Members::Points(nodes) => region.nodes.extend(nodes),
            Members::Lines(lines) => region.lines.append(lines),
            Members::Cells(cells) => region.cells.extend(cells),
            Members::Facets(list) => {
                let found = Vec::from_iter(list.iter().filter_map(|nodes| all.find(nodes)));
                region.has_inner_facets |= comm.any(found.iter().any(|&(_, is_inner)| is_inner));
                sides.extend(found.into_iter().map(|(side, _)| side));
            }
            Members::NodeSet(nodes) => {
                let member = marks(nodes, count);
                let is_within = |side: &&Side| all.nodes(**side).all(|node| member[node as usize]);
                sides.extend(all.boundary.iter().filter(|_| !has_surface).filter(is_within));
                // A set that is more than a surface stands for a line or a volume.
                let on_sides = on_any_rank(&mut sides.iter().flat_map(|&side| all.nodes(side)));
                region.filled |= comm.any(nodes.iter().any(|&node| on_sides[node as usize] == 0));
                region.nodes.extend(nodes);
            }
        }
    }
    // As `InputMesh::has_cells_apart`.
    let (cells, marked): (Vec<&Members>, Vec<_>) =
        groups.iter().partition(|it| matches!(it, Members::Cells(_)));
    if !cells.is_empty() && !marked.is_empty() {
        let marked = on_any_rank(&mut marked.into_iter().flat_map(Members::flat).copied());
        let mut corners = region.cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]);
        region.has_cells_apart =
            comm.any(marked.contains(&1)) && comm.any(corners.any(|&it| marked[it as usize] == 0));
    }
    sides.sort_unstable();
    sides.dedup();
    region.facets = all.facets(&sides);
    region.cells.sort_unstable();
    region.cells.dedup();
    region.complete_nodes(mesh);
    region
}
