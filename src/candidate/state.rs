//! A candidate's whole state, as plain values.

use crate::analysis::Solution;
use crate::front::Aim;
use crate::mesh::{Mesh, Nodal, Partition};
use crate::optimiser::{Descent, Weights};
use crate::parallel::Table;

pub struct Candidate<const D: usize> {
    pub progress: Progress,
    pub fields: Fields<D>,
}

/// The part of the state that every rank has alike.
#[derive(Clone, Debug)]
pub struct Progress {
    /// w*.
    pub reference_weights: Vec<f64>,
    pub weights: Weights,
    /// Where on the front the design should end, and the weights that its multipliers amount to.
    pub aim: Option<Aim>,
    pub aimed_weights: Option<Vec<f64>>,
    pub stage: super::Stage,
    pub style: super::Style,
    /// The share of the mesh that a relaxed start lays out, where no objective would keep any.
    pub budget: Option<f64>,
    /// That of the trust region, and then those of the bounds.
    pub multipliers: Vec<f64>,
    pub descent: Descent,
    /// The score and the logarithms of the flexibilities of the design before, unless this one has leapt from it.
    pub last_step: Option<Vec<f64>>,
    /// How often it has gone on after it had converged, with corrected limits.
    pub rounds: usize,
    /// The merit of the best design that was verified as feasible.
    pub incumbent: Option<f64>,
    /// By constraint, the verified value over the model's. Empty until a verification.
    pub corrections: Vec<f64>,
    /// `None` before the first step.
    pub reading: Option<super::Reading>,
    /// The model's error when the run last refined the mesh unasked.
    pub model_error: Option<f64>,
    /// Names this evolution, and stays with the design if another candidate takes that over.
    pub label: String,
    pub history: Vec<Record>,
    /// `None` while the design moves.
    pub converged: Option<bool>,
    /// How often adaptive refinement has halved the candidate's finest cells.
    pub generations: u32,
    /// `None` until the work has first been uneven.
    pub partition: Option<Partition>,
}

/// One step of the history.
#[derive(Clone, Debug)]
pub struct Record {
    pub objectives: Vec<f64>,
    pub weights: Vec<f64>,
    pub constraints: Vec<f64>,
    pub volume_fraction: f64,
}

impl Record {
    /// The objectives, then the constraints.
    pub fn values(&self) -> Vec<f64> {
        [&self.objectives[..], &self.constraints].concat()
    }
}

/// The part of the state that lives on nodes.
pub struct Fields<const D: usize> {
    pub phi: Vec<f64>,
    /// φ of the best design so far.
    pub best: Vec<f64>,
    /// φ of the best design that was verified as feasible.
    pub incumbent: Vec<f64>,
    /// φ⁻.
    pub previous: Vec<f64>,
    /// How often a step that cut through a member here was rejected.
    pub kept: Vec<f64>,
    /// The next solves start from this.
    pub solution: Solution<D>,
}

/// A candidate free of its partition: what a checkpoint stores.
pub struct Snapshot {
    pub progress: Progress,
    /// The names of the columns of `nodes`: `generation` first, `phi`, and while it runs the other [`Fields`].
    pub columns: Vec<String>,
    pub nodes: Table,
}

impl Snapshot {
    /// The level set on `mesh`, which may be adapted to another design.
    pub fn phi(&self, mesh: &Mesh) -> Vec<f64> {
        phi_in(&Nodal::sampled(mesh, &self.nodes), &self.columns)
    }

    pub(super) fn fields<const D: usize>(&self, mesh: &Mesh, zero: Solution<D>) -> Fields<D> {
        Fields::from_nodal(&Nodal::from_table(mesh, &self.nodes), &self.columns, zero)
    }
}

fn column(nodal: &Nodal, names: &[String], name: &str) -> Option<Vec<f64>> {
    names.iter().position(|other| other == name).map(|index| nodal.column(index))
}

fn phi_in(nodal: &Nodal, names: &[String]) -> Vec<f64> {
    column(nodal, names, "phi").expect("every format stores the level set")
}

impl<const D: usize> Fields<D> {
    pub fn at_rest(phi: Vec<f64>, solution: Solution<D>) -> Self {
        Self {
            best: phi.clone(),
            incumbent: phi.clone(),
            previous: phi.clone(),
            kept: vec![0.0; phi.len()],
            phi,
            solution,
        }
    }

    pub(super) fn to_nodal(&self) -> Nodal {
        let row = |node: usize| {
            [self.phi[node], self.best[node], self.incumbent[node], self.previous[node], self.kept[node]]
                .into_iter()
                .chain(self.solution.row(node))
        };
        Nodal { values: (0..self.phi.len()).flat_map(row).collect(), width: self.columns().len() }
    }

    /// The names of the columns of [`Self::to_nodal`]. Checkpoints store them, so they never change.
    pub(super) fn columns(&self) -> Vec<String> {
        [
            ["phi", "best_phi", "safest_phi", "previous_phi", "kept"].map(String::from).into(),
            self.solution.column_names(),
        ]
        .concat()
    }

    /// Reads the columns of `nodal` by their `names`. A field that is not among them is at rest.
    pub(super) fn from_nodal(nodal: &Nodal, names: &[String], mut solution: Solution<D>) -> Self {
        let phi = phi_in(nodal, names);
        let level_set = |name: &str| column(nodal, names, name).unwrap_or_else(|| phi.clone());
        solution.read(|name| column(nodal, names, name));
        Self {
            best: level_set("best_phi"),
            incumbent: level_set("safest_phi"),
            kept: column(nodal, names, "kept").unwrap_or_else(|| vec![0.0; phi.len()]),
            previous: level_set("previous_phi"),
            solution,
            phi,
        }
    }
}

impl<const D: usize> Candidate<D> {
    /// All that is needed to go on.
    pub fn snapshot(&self, mesh: &Mesh) -> Snapshot {
        self.with_nodes(mesh, &self.fields.to_nodal(), self.fields.columns())
    }

    /// All that is needed to start another candidate from this design.
    pub fn design(&self, mesh: &Mesh) -> Snapshot {
        self.with_nodes(mesh, &Nodal { values: self.fields.phi.clone(), width: 1 }, vec!["phi".into()])
    }

    fn with_nodes(&self, mesh: &Mesh, fields: &Nodal, names: Vec<String>) -> Snapshot {
        let rows = mesh.generations.iter().zip(fields.values.chunks_exact(fields.width));
        let values = rows
            .flat_map(|(&generation, row)| std::iter::once(f64::from(generation)).chain(row.iter().copied()))
            .collect();
        Snapshot {
            progress: self.progress.clone(),
            columns: [vec!["generation".into()], names].concat(),
            nodes: Nodal { values, width: fields.width + 1 }.to_table(mesh),
        }
    }
}
