//! The nodes of quadratic simplices: a mesh's vertices, and one in the middle of each edge.

use super::local::{inverse, lay_out};
use super::refine::{Edges, midpoint_key};
use super::simplex::{Point, Simplices, centroid};
use super::{Coarser, Interpolation, Mesh};
use crate::parallel::Layout;
use std::rc::Rc;

pub struct Midsides {
    pub nodes: Rc<Layout>,
    pub points: Vec<Point>,
    /// The nodes of each cell end to end, as [`Self::nodes_of`] orders them.
    pub cells: Vec<u32>,
    /// The vertices, as multigrid's first coarse grid.
    pub vertices: Rc<Coarser>,
    edges: Edges,
    /// The node at each vertex, and then on each edge.
    index: Vec<u32>,
}

impl Midsides {
    pub fn of(mesh: &Mesh) -> Self {
        let (edges, count) = (Edges::of(mesh), mesh.points.len());
        let ends: Vec<[u32; 2]> = (0..count as u32).map(|vertex| [vertex; 2]).chain(edges.iter()).collect();
        let unordered = mesh.cells.iter().flat_map(|cell| places(&edges, count, cell));
        let mut cells = Simplices::from_flat(1, unordered.map(|place| place as u32).collect());
        let key = |place: usize| {
            let [a, b] = ends[place].map(|end| mesh.nodes.keys[end as usize]);
            if place < count { a } else { midpoint_key(a, b) }
        };
        let (nodes, index) = lay_out(mesh.comm(), &mut cells, ends.len(), key);
        let (mut points, mut interpolation) = (Vec::new(), Interpolation::default());
        for place in inverse(&index) {
            let parents = &ends[place][..if place < count { 1 } else { 2 }];
            points.push(centroid(&mesh.points, parents));
            interpolation.push(parents.iter().map(|&vertex| (vertex, 1.0 / parents.len() as f32)));
        }
        let vertices =
            Rc::new(Coarser { nodes: mesh.nodes.clone(), points: mesh.points.clone(), interpolation });
        Self { nodes: Rc::new(nodes), points, cells: cells.flat().to_vec(), vertices, edges, index }
    }

    /// The nodes of a vertex, a facet or a cell: its corners, then its edges in the order of `simplex::edges`.
    pub fn nodes_of(&self, simplex: &[u32]) -> impl Iterator<Item = u32> {
        places(&self.edges, self.vertices.points.len(), simplex).map(|place| self.index[place])
    }
}

fn places(edges: &Edges, vertices: usize, simplex: &[u32]) -> impl Iterator<Item = usize> {
    simplex
        .iter()
        .map(|&vertex| vertex as usize)
        .chain(edges.of_cell(simplex).map(move |edge| vertices + edge))
}
