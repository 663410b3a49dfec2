//! Refinement around the zero of a field. Each adapted mesh is built anew from the uniform one, which
//! coarsens where the zero has left and keeps the cells' quality the same however often that happens.

use super::refine::{Edges, midpoint_key};
use super::simplex::{Point, dot, shape_gradients};
use super::{Coarser, Interpolation, Mesh};
use crate::parallel::{Key, Layout, Table};
use std::rc::Rc;

/// The finest cells reach this many of their own sizes beyond a zero, which leaves it room to move.
const MARGIN: f64 = 1.0;

/// `width` numbers at each of a rank's nodes, node after node.
#[derive(Clone)]
pub struct Nodal {
    pub values: Vec<f64>,
    pub width: usize,
}

impl Nodal {
    pub fn column(&self, column: usize) -> Vec<f64> {
        self.values.iter().skip(column).step_by(self.width).copied().collect()
    }

    pub fn to_table(&self, mesh: &Mesh) -> Table {
        mesh.nodes.table(&self.values, self.width)
    }

    pub fn from_table(mesh: &Mesh, table: &Table) -> Self {
        Self { values: table.look_up(&mesh.nodes.keys), width: table.width }
    }

    /// The same for a `table` of another adapted form of the mesh. The nodes that it lacks are interpolated.
    pub fn sampled(mesh: &Mesh, table: &Table) -> Self {
        let levels = || mesh.coarser.iter().rev();
        let mut layouts = levels().map(|level| &level.nodes).chain([&mesh.nodes]);
        let coarsest = layouts.next().unwrap_or(&mesh.nodes);
        let known = Self { values: table.look_up(&coarsest.keys), width: table.width };
        (levels().zip(layouts)).fold(known, |coarse, (level, finer)| {
            coarse.through(&level.interpolation).completing(table, finer)
        })
    }

    /// The values on `finer`, which was refined once from this mesh.
    fn interpolated(&self, finer: &Mesh) -> Self {
        self.through(&finer.coarser[0].interpolation)
    }

    fn through(&self, interpolation: &Interpolation) -> Self {
        let between = |parents: &[(u32, f32)], column: usize| {
            let term = |&(node, weight): &(u32, f32)| {
                f64::from(weight) * self.values[node as usize * self.width + column]
            };
            parents.iter().map(term).sum()
        };
        let rows = interpolation.iter();
        let values =
            rows.flat_map(|parents| (0..self.width).map(move |column| between(parents, column))).collect();
        Self { values, width: self.width }
    }

    /// The values that `table` has for `nodes`, and these for the rest.
    fn completing(mut self, table: &Table, nodes: &Layout) -> Self {
        let pairs = self.values.iter_mut().zip(table.look_up(&nodes.keys));
        pairs.filter(|(_, known)| !known.is_nan()).for_each(|(value, known)| *value = known);
        self
    }
}

impl Mesh {
    /// The adapted mesh whose nodes are the keys of `table`, with their generations in its first column.
    pub fn rebuilt(self: &Rc<Self>, table: &Table, generations: u32) -> Rc<Self> {
        (1..=generations as u8).fold(self.clone(), |mesh, generation| {
            let edges = Edges::of(&mesh);
            let rows = table.look_up(&mesh.midpoint_keys(&edges));
            let cuts: Vec<_> = rows
                .iter()
                .step_by(table.width)
                .map(|&made| (made == f64::from(generation)).then_some(0.5))
                .collect();
            Rc::new(mesh.split_edges(&edges, &cuts, generation))
        })
    }

    /// This uniform mesh, refined `generations` times near the zeros of the first `followed` columns of `fields`,
    /// and those fields on it. They come from `old`, which is any adapted form of this mesh on any partition.
    ///
    /// It is refined too at the regions numbered in `anchors`, where the first column is positive.
    pub fn adapted(
        self: &Rc<Self>,
        old: &Self,
        fields: &Nodal,
        followed: usize,
        generations: u32,
        anchors: &[usize],
    ) -> (Rc<Self>, Nodal) {
        let (table, needed) =
            (fields.to_table(old), old.nodes_that_shape_zeros(fields, followed).to_table(old));
        let (mut mesh, mut fields) = (self.clone(), Nodal::from_table(self, &table));
        for generation in 1..=generations as u8 {
            let edges = Edges::of(&mesh);
            let mut marked: Vec<bool> = needed
                .look_up(&mesh.midpoint_keys(&edges))
                .iter()
                .map(|&made| made == f64::from(generation))
                .collect();
            let mut anchored = vec![false; mesh.points.len()];
            for &node in anchors.iter().flat_map(|&region| &mesh.regions[region].nodes) {
                anchored[node as usize] = fields.values[node as usize * fields.width] > 0.0;
            }
            let reach = MARGIN / f64::from(1 << (generations + 1 - u32::from(generation)));
            for cell in mesh.cells.iter() {
                if cell.iter().any(|&node| anchored[node as usize])
                    || (0..followed).any(|column| mesh.is_near_zero(cell, &fields, column, reach))
                {
                    edges.of_cell(cell).for_each(|edge| marked[edge] = true);
                }
            }
            mesh.close_marks(&edges, &mut marked);
            let cuts: Vec<_> = marked.iter().map(|marked| marked.then_some(0.5)).collect();
            mesh = Rc::new(mesh.split_edges(&edges, &cuts, generation));
            fields = fields.interpolated(&mesh).completing(&table, &mesh.nodes);
        }
        (mesh, fields)
    }

    fn midpoint_keys(&self, edges: &Edges) -> Vec<Key> {
        edges
            .iter()
            .map(|[a, b]| midpoint_key(self.nodes.keys[a as usize], self.nodes.keys[b as usize]))
            .collect()
    }

    /// Whether the column's zero, continued linearly, comes within `reach` times the cell's height of the cell.
    fn is_near_zero(&self, cell: &[u32], fields: &Nodal, column: usize, reach: f64) -> bool {
        let values = cell.iter().map(|&node| fields.values[node as usize * fields.width + column]);
        let (low, high) =
            values.clone().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        if (low > 0.0) != (high > 0.0) || low == high {
            return low != high;
        }
        let gradients = shape_gradients(&self.points, cell);
        let slope: Point = std::array::from_fn(|axis| {
            values.clone().zip(&gradients).map(|(value, gradient)| value * gradient[axis]).sum()
        });
        let least_steepness =
            gradients[..cell.len()].iter().map(|&gradient| dot(gradient, gradient)).fold(f64::MAX, f64::min);
        low.abs().min(high.abs()) < reach * (dot(slope, slope) / least_steepness).sqrt()
    }

    /// The generation of each corner of a cut cell and of its ancestors; 0 on other nodes.
    ///
    /// A coarser mesh may not show a thin member at all, so these nodes are asked for by name.
    fn nodes_that_shape_zeros(&self, fields: &Nodal, followed: usize) -> Nodal {
        let mut needed = vec![0u8; self.points.len()];
        for cell in self
            .cells
            .iter()
            .filter(|cell| (0..followed).any(|column| self.is_near_zero(cell, fields, column, 0.0)))
        {
            cell.iter().for_each(|&node| needed[node as usize] = 1);
        }
        self.nodes.combine(&mut needed, u8::max);
        let adaptive =
            self.comm().max(self.generations.iter().max().map_or(0.0, |&last| last.into())) as usize;
        add_ancestors(&mut needed, &self.coarser[..adaptive]);
        Nodal {
            values: needed
                .iter()
                .zip(&self.generations)
                .map(|(needed, generation)| f64::from(needed * generation))
                .collect(),
            width: 1,
        }
    }
}

/// Marks the nodes of the `coarser` grids that the `marked` ones were interpolated from.
fn add_ancestors(marked: &mut [u8], coarser: &[Rc<Coarser>]) {
    let [grid, further @ ..] = coarser else { return };
    let mut parents = vec![0; grid.points.len()];
    for (row, mark) in grid.interpolation.iter().zip(&*marked) {
        row.iter().for_each(|&(parent, _)| parents[parent as usize] |= mark);
    }
    grid.nodes.combine(&mut parents, u8::max);
    add_ancestors(&mut parents, further);
    for (row, mark) in grid.interpolation.iter().zip(marked) {
        if let [(same, _)] = row {
            *mark = parents[*same as usize];
        }
    }
}
