//! Names that the mesh file gives to several kinds of set.

use crate::mesh::input::{InputMesh, Members};
use crate::problem::Problem;
use crate::text::excerpt;
use std::collections::BTreeSet;

/// Says what each such name means, if the problem uses it.
pub fn note_shared_names(problem: &Problem, mesh: &InputMesh) {
    let mut seen = BTreeSet::new();
    for selection in problem.selections() {
        for name in selection.names.iter().filter(|name| seen.insert(*name)) {
            let subject = format!("{}: {}", selection.place, excerpt(name));
            if mesh.has_cells_apart(name) {
                log::info!(
                    "{subject} names both cells and nodes or faces of the mesh; supports and forces take the nodes or \
                     faces, while design.solid, design.void, mesh.remove and body forces take the cells"
                );
            }
            if let Some(doubt) = doubt(mesh, name) {
                log::warn!("{subject} {doubt}");
            }
        }
    }
}

/// Sets of one name that are unrelated, where the use cannot tell which is meant.
fn doubt(mesh: &InputMesh, name: &str) -> Option<String> {
    let marks = || mesh.groups_named(name).filter(|group| !matches!(group.members, Members::Cells(_)));
    // Gmsh and Medit number the groups of each dimension by themselves.
    let numbered: BTreeSet<String> =
        marks().filter(|group| !group.any_case).map(|group| excerpt(&group.labels[0])).collect();
    if numbered.len() > 1 {
        let names = Vec::from_iter(numbered).join(" and ");
        return Some(format!("is the number of {names}, and takes them all; use a name to take one"));
    }
    let (mut listed, mut of_surface) = (BTreeSet::<u32>::new(), BTreeSet::<u32>::new());
    for group in marks().filter(|group| group.any_case) {
        match &group.members {
            Members::NodeSet(nodes) => listed.extend(nodes),
            Members::Facets(facets) => of_surface.extend(facets.flat()),
            _ => {}
        }
    }
    let doubt = "is both a node set and a surface with other nodes; a load takes the surface, and a support holds \
                 both, so rename one if it should hold the node set alone";
    (!listed.is_empty() && !of_surface.is_subset(&listed)).then(|| doubt.into())
}
