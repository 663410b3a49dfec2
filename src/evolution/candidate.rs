//! A candidate's whole state, as plain values.

use super::oscillator::Weights;
use super::stopping::Watch;
use crate::fem::Field;
use crate::mesh::{Mesh, Nodal};
use crate::parallel::Table;
use serde::{Deserialize, Serialize};

pub struct Candidate<const D: usize> {
    pub progress: Progress,
    pub fields: Fields<D>,
}

/// The part of the state that every rank has alike.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Progress {
    /// w*.
    pub reference_weights: Vec<f64>,
    pub weights: Weights,
    pub from_solid: bool,
    pub style: super::Style,
    /// B.
    pub damping: f64,
    /// By constraint: λ of the volume limit, μ of a stress limit.
    pub multipliers: Vec<f64>,
    /// Names this evolution, and stays with the design if another candidate takes that over.
    pub label: String,
    pub history: Vec<Record>,
    pub watch: Watch,
    /// `None` until the design is final.
    pub converged: Option<bool>,
    /// The levels of adaptive refinement in the candidate's mesh.
    pub levels: u32,
    /// The work in each coarsest cell when the ranks' shares were last balanced.
    pub balance: Option<Vec<u32>>,
}

/// One step of the history.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub objectives: Vec<f64>,
    pub weights: Vec<f64>,
    pub constraints: Vec<f64>,
    pub volume_fraction: f64,
}

/// The part of the state that lives on nodes.
pub struct Fields<const D: usize> {
    pub phi: Vec<f64>,
    /// φ of the best design so far.
    pub best: Vec<f64>,
    /// φ⁻.
    pub previous: Vec<f64>,
    /// By case. The next solves start from these.
    pub displacements: Vec<Field<D>>,
    pub adjoints: Vec<Field<D>>,
}

/// A candidate free of its partition: what a checkpoint stores.
pub struct Snapshot {
    pub progress: Progress,
    /// For each node: its generation, then φ, then for a running candidate the other [`Fields`] in their order.
    pub nodes: Table,
}

impl<const D: usize> Fields<D> {
    pub fn at_rest(phi: Vec<f64>, cases: usize) -> Self {
        let zero = vec![vec![[0.0; D]; phi.len()]; cases];
        Self { best: phi.clone(), previous: phi.clone(), phi, displacements: zero.clone(), adjoints: zero }
    }

    pub(super) fn to_nodal(&self) -> Nodal {
        let vectors = || self.displacements.iter().chain(&self.adjoints);
        let row = |node: usize| {
            [self.phi[node], self.best[node], self.previous[node]]
                .into_iter()
                .chain(vectors().flat_map(move |field| field[node]))
        };
        Nodal { values: (0..self.phi.len()).flat_map(row).collect(), width: 3 + D * vectors().count() }
    }

    /// Reads the columns of `nodal` from `first` on.
    pub(super) fn from_nodal(nodal: &Nodal, first: usize) -> Self {
        let vector = |start: usize| {
            nodal
                .values
                .chunks_exact(nodal.width)
                .map(|row| std::array::from_fn(|axis| row[start + axis]))
                .collect()
        };
        let mut displacements: Vec<Field<D>> = (first + 3..nodal.width).step_by(D).map(vector).collect();
        let adjoints = displacements.split_off(displacements.len() / 2);
        Self {
            phi: nodal.column(first),
            best: nodal.column(first + 1),
            previous: nodal.column(first + 2),
            displacements,
            adjoints,
        }
    }
}

impl<const D: usize> Candidate<D> {
    /// All that is needed to go on.
    pub fn snapshot(&self, mesh: &Mesh) -> Snapshot {
        self.with_nodes(mesh, &self.fields.to_nodal())
    }

    /// All that is needed to start another candidate from this design.
    pub fn design(&self, mesh: &Mesh) -> Snapshot {
        self.with_nodes(mesh, &Nodal { values: self.fields.phi.clone(), width: 1 })
    }

    fn with_nodes(&self, mesh: &Mesh, fields: &Nodal) -> Snapshot {
        let rows = mesh.generations.iter().zip(fields.values.chunks_exact(fields.width));
        let values = rows
            .flat_map(|(&generation, row)| std::iter::once(f64::from(generation)).chain(row.iter().copied()))
            .collect();
        Snapshot {
            progress: self.progress.clone(),
            nodes: Nodal { values, width: fields.width + 1 }.to_table(mesh),
        }
    }
}
