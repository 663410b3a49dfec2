//! Linear shape functions on a rank's cells.

use crate::linalg::Graph;
use crate::mesh::simplex::{area_normal, norm, shape_gradients, signed_volume};
use crate::mesh::{Domain, Mesh, Region};
use crate::parallel::Comm;
use crate::problem::Selection;
use crate::sparse::Rows;
use std::rc::Rc;

/// A vector at each of a rank's nodes, ghosts included.
pub type Field<const D: usize> = Vec<[f64; D]>;

/// A cell at a node, and where the cell's corners stand in that node's row of a matrix.
#[derive(Clone, Copy, Default)]
pub struct Incidence {
    pub cell: u32,
    pub corner: u8,
    pub slots: [u16; 4],
}

pub struct Space<const D: usize> {
    pub domain: Rc<Domain>,
    pub mesh: Rc<Mesh>,
    pub thickness: f64,
    /// Of each cell, thickness included.
    pub volumes: Vec<f64>,
    /// V₀.
    pub total_volume: f64,
    /// D + 1 for each cell.
    gradients: Vec<[f64; D]>,
    pub incidences: Rows<Incidence>,
    pub pattern: Rc<Rows<u32>>,
    pub graph: Graph,
}

impl<const D: usize> Space<D> {
    pub fn new(domain: &Rc<Domain>, mesh: Rc<Mesh>, thickness: f64) -> Self {
        let count = mesh.points.len();
        let volumes: Vec<f64> =
            mesh.cells.iter().map(|cell| thickness * signed_volume(&mesh.points, cell)).collect();
        let mut gradients = Vec::with_capacity(mesh.cells.flat().len());
        for cell in mesh.cells.iter() {
            gradients.extend(
                shape_gradients(&mesh.points, cell)[..=D].iter().map(|&gradient| truncate::<D>(gradient)),
            );
        }
        let incidence = |index: usize| Incidence {
            cell: (index / (D + 1)) as u32,
            corner: (index % (D + 1)) as u8,
            slots: [0; 4],
        };
        let mut incidences = Rows::grouped(
            count,
            mesh.cells.flat().iter().enumerate().map(|(index, &node)| (node as usize, incidence(index))),
        );
        let pattern = Rows::pattern(count, |node, add| {
            incidences[node]
                .iter()
                .flat_map(|at| &mesh.cells[at.cell as usize])
                .for_each(|&other| add(other));
        });
        let mut slots = vec![0; count];
        for node in 0..count {
            pattern[node].iter().zip(0..).for_each(|(&column, slot)| slots[column as usize] = slot);
            let span = incidences.span(node);
            for at in &mut incidences.entries[span] {
                at.slots
                    .iter_mut()
                    .zip(&mesh.cells[at.cell as usize])
                    .for_each(|(slot, &other)| *slot = slots[other as usize]);
            }
        }
        let pattern = Rc::new(pattern);
        Self {
            graph: Graph::new(
                D,
                mesh.nodes.clone(),
                mesh.points.clone(),
                pattern.clone(),
                mesh.coarser.clone(),
            ),
            domain: domain.clone(),
            total_volume: mesh.comm().sum(volumes.iter().sum()),
            mesh,
            thickness,
            volumes,
            gradients,
            incidences,
            pattern,
        }
    }

    pub fn comm(&self) -> &Comm {
        self.mesh.comm()
    }

    pub fn node_count(&self) -> usize {
        self.mesh.points.len()
    }

    pub fn cell_count(&self) -> usize {
        self.volumes.len()
    }

    pub fn zero_field(&self) -> Field<D> {
        vec![[0.0; D]; self.node_count()]
    }

    #[inline]
    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.mesh.cells.flat()[cell * (D + 1)..][..D + 1]
    }

    #[inline]
    pub fn gradients(&self, cell: usize) -> &[[f64; D]] {
        &self.gradients[cell * (D + 1)..][..D + 1]
    }

    pub fn facet_area(&self, facet: &[u32]) -> f64 {
        self.thickness * norm(area_normal(&self.mesh.points, facet))
    }

    /// ∫ of a value that is constant on each cell, over all ranks.
    pub fn integrate(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.comm().sum(self.volumes.iter().enumerate().map(|(cell, volume)| volume * value(cell)).sum())
    }

    /// Adds this rank's part of ∫ value N to `load`, for a value that is constant on each cell.
    pub fn add_cell_load(&self, value: impl Fn(usize) -> f64, load: &mut [[f64; 1]]) {
        for (cell, volume) in self.volumes.iter().enumerate() {
            let share = value(cell) * volume / (D + 1) as f64;
            if share != 0.0 {
                self.cell(cell).iter().for_each(|&node| load[node as usize][0] += share);
            }
        }
    }

    pub fn select(&self, selection: &Selection) -> Region {
        self.domain.select(&self.mesh, &selection.names)
    }
}

/// The components that a space of dimension `D` has.
pub fn truncate<const D: usize>(vector: [f64; 3]) -> [f64; D] {
    std::array::from_fn(|axis| vector[axis])
}
