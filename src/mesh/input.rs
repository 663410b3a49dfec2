//! A mesh of simplices as a file or a box describes it: the whole, or one rank's slice.

use super::simplex::{Point, Simplices};
use crate::parallel::share;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// A conforming mesh with no unused node and no flat, inverted or repeated cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputMesh {
    pub points: Vec<Point>,
    /// Triangles or tetrahedra, each of positive signed volume.
    pub cells: Simplices,
    pub groups: Vec<Group>,
    /// What the reader changed or ignored, for the user to see.
    pub notes: Vec<String>,
}

/// A physical group or a set of the mesh file.
///
/// Several groups may answer to one label. It then means their union, but see [`InputMesh::has_cells_apart`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    /// The name if there is one, then the number if there is one.
    pub labels: Vec<String>,
    /// Whether labels match in any letter case, as those of an `.inp` file do.
    pub any_case: bool,
    pub members: Members,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Members {
    /// Gmsh points: these nodes and nothing between them.
    Points(Vec<u32>),
    /// A node set, which also holds the boundary facets whose nodes are all in it.
    NodeSet(Vec<u32>),
    /// Edges of a 3D mesh.
    Lines(Simplices),
    /// Facets of cells, on the boundary or inside, in any orientation.
    Facets(Simplices),
    Cells(Vec<u32>),
}

impl InputMesh {
    pub fn dimension(&self) -> usize {
        self.cells.corners() - 1
    }

    /// One `part` of so many: an even stretch of the points, the cells and each group, with the numbers of the whole.
    pub fn slice(&self, part: [usize; 2]) -> Self {
        let stretch = |flat: &[u32], width: usize| {
            let rows = share(flat.len() / width, part);
            flat[rows.start * width..rows.end * width].to_vec()
        };
        let group = |Group { labels, any_case, members }: &Group| Group {
            labels: labels.clone(),
            any_case: *any_case,
            members: members.with(stretch(members.flat(), members.width())),
        };
        Self {
            points: self.points[share(self.points.len(), part)].to_vec(),
            cells: Simplices::from_flat(
                self.cells.corners(),
                stretch(self.cells.flat(), self.cells.corners()),
            ),
            groups: self.groups.iter().map(group).collect(),
            notes: Vec::new(),
        }
    }

    pub fn groups_named(&self, name: &str) -> impl Iterator<Item = &Group> {
        self.groups.iter().filter(move |group| group.answers_to(name))
    }

    /// Whether `name` stands for nodes, lines or facets, and also for cells that reach beyond those.
    ///
    /// Abaqus/CAE writes such a pair for every picked face, and Gmsh and Medit count each dimension's groups from 1.
    /// Whoever puts a support there does not mean the cells.
    pub fn has_cells_apart(&self, name: &str) -> bool {
        let (mut marked, mut cells) = (FxHashSet::<u32>::default(), Vec::<u32>::new());
        for group in self.groups_named(name) {
            match &group.members {
                Members::Points(nodes) | Members::NodeSet(nodes) => marked.extend(nodes),
                Members::Lines(simplices) | Members::Facets(simplices) => marked.extend(simplices.flat()),
                Members::Cells(list) => cells.extend(list),
            }
        }
        let mut corners = cells.iter().flat_map(|&cell| &self.cells[cell as usize]);
        !marked.is_empty() && corners.any(|node| !marked.contains(node))
    }
}

impl Members {
    /// The numbers of all members, end to end.
    pub fn flat(&self) -> &[u32] {
        match self {
            Self::Points(list) | Self::NodeSet(list) | Self::Cells(list) => list,
            Self::Lines(simplices) | Self::Facets(simplices) => simplices.flat(),
        }
    }

    /// The numbers of each member.
    pub fn width(&self) -> usize {
        if let Self::Lines(simplices) | Self::Facets(simplices) = self { simplices.corners() } else { 1 }
    }

    /// Other members of the same kind.
    pub fn with(&self, flat: Vec<u32>) -> Self {
        match self {
            Self::Points(_) => Self::Points(flat),
            Self::NodeSet(_) => Self::NodeSet(flat),
            Self::Lines(_) => Self::Lines(Simplices::from_flat(self.width(), flat)),
            Self::Facets(_) => Self::Facets(Simplices::from_flat(self.width(), flat)),
            Self::Cells(_) => Self::Cells(flat),
        }
    }

    pub(super) fn push(&mut self, member: &[u32]) {
        match self {
            Self::Points(list) | Self::NodeSet(list) | Self::Cells(list) => list.extend(member),
            Self::Lines(simplices) | Self::Facets(simplices) => simplices.push(member),
        }
    }
}

impl Group {
    pub fn answers_to(&self, name: &str) -> bool {
        let matches =
            |label: &String| label == name || (self.any_case && label.to_lowercase() == name.to_lowercase());
        self.labels.iter().any(matches)
    }
}
