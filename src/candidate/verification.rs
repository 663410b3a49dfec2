//! What a design is worth as its exported shape.

use super::{Model, Values};
use crate::analysis::{Connection, Origin, Responses, Shape, Solution, Solved};
use crate::error::{Kind, Result};
use crate::fem::Element;
use crate::linalg::Accuracy;
use crate::manufacture::{MOST_FLAW, audit};
use crate::mesh::Mesh;
use crate::mesh::simplex::Point;
use crate::timing::{self, Phase};

pub enum Verification<const D: usize> {
    Done(Shape<D>),
    /// The load or the measured region at this point is not joined to enough supports.
    Broken(Point),
    /// A mechanism's output at this point is joined to no load.
    Undriven(Point),
    /// A mechanism's output stands still.
    Motionless,
    /// It was not asked for, or there is no material.
    Omitted,
    /// It could not be done, for this reason.
    Impossible(String),
}

/// A design's values in the model, and by verification.
pub struct Assessment<const D: usize> {
    pub model: Values,
    /// The verified values, or the model's where there are none.
    pub reported: Responses,
    /// Where each of them that is a peak lies.
    pub positions: Vec<Option<Point>>,
    pub verification: Verification<D>,
    /// The share of its export that breaks each limit of manufacture.
    pub flaws: Vec<f64>,
    /// The share by which the model misjudges the design's flexibility.
    pub flexibility_error: f64,
}

impl<const D: usize> Assessment<D> {
    pub fn shape(&self) -> Option<&Shape<D>> {
        if let Verification::Done(shape) = &self.verification { Some(shape) } else { None }
    }

    /// The limit of manufacture that it misses most, and by what share, if it misses any.
    pub fn worst_flaw(&self) -> Option<(usize, f64)> {
        self.flaws
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, share)| share > MOST_FLAW)
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub fn is_broken(&self) -> bool {
        matches!(
            self.verification,
            Verification::Broken(_) | Verification::Undriven(_) | Verification::Motionless
        )
    }
}

impl<const D: usize> Model<D> {
    /// Solves the design, and verifies it if the problem asks for that and it has at most `most_cells` on a rank.
    pub fn assess(
        &mut self,
        phi: &[f64],
        solution: &mut Solution<D>,
        accuracy: Accuracy,
        most_cells: f64,
    ) -> Result<Assessment<D>> {
        let model = self.analyse(phi, solution, accuracy, false)?;
        let mut found = self.verify(phi, model, Solved { solution, is_final: true }, most_cells)?;
        self.audit(phi, &mut found);
        Ok(found)
    }

    /// The same with no flaws yet, for a design that has just been solved and has these values in the `model`.
    pub(super) fn verify(
        &mut self,
        phi: &[f64],
        model: Values,
        solved @ Solved { solution, .. }: Solved<D>,
        most_cells: f64,
    ) -> Result<Assessment<D>> {
        self.analysis.forget_matrices();
        let element = self.problem.output.verify.then_some(Element::Quadratic);
        let verification = self.solve_export(phi, element, solved, most_cells)?;
        let mut reported = model.responses.clone();
        let Verification::Done(shape) = &verification else {
            return Ok(Assessment {
                model,
                reported,
                positions: self.analysis.positions(solution),
                flaws: Vec::new(),
                flexibility_error: 0.0,
                verification,
            });
        };
        for ((value, verified), response) in
            reported.iter_mut().zip(shape.values.iter()).zip(&self.analysis.responses)
        {
            if !response.is_geometric() {
                *value = verified;
            }
        }
        let (positions, flaws) = (shape.positions.clone(), Vec::new());
        let flexibility_error = (self.analysis.flexibility(solution) - shape.flexibility).exp_m1().abs();
        Ok(Assessment { model, reported, positions, verification, flaws, flexibility_error })
    }

    /// Adds its flaws to what was `found` of the design.
    pub(super) fn audit(&self, phi: &[f64], found: &mut Assessment<D>) {
        found.flaws = self.flaws(phi, found.shape().map(|shape| &*shape.mesh));
    }

    /// The share of the design's export that breaks each limit of manufacture. `shape` is that export, if it has been cut already.
    fn flaws(&self, phi: &[f64], shape: Option<&Mesh>) -> Vec<f64> {
        let (_timer, design) = (timing::enter(Phase::Verification), &self.problem.design);
        match shape {
            _ if design.flaws().is_empty() => Vec::new(),
            Some(shape) => {
                let (space, held) = (self.space(), self.projection.held());
                let mut flaws = audit(design, &space.mesh, shape, &held);
                flaws.extend(
                    self.projection
                        .printing
                        .iter()
                        .map(|it| it.flaw(&space.mesh, shape, &held, space.domain.spacing())),
                );
                flaws
            }
            None => self.flaws(phi, Some(&self.export(phi, &|cell| self.projection.zones.declared(cell)).0)),
        }
    }

    /// The mesh that `export` writes of the design, with the cells that are `declared` solid or void, and its nodes' parents.
    pub(super) fn export(
        &self,
        phi: &[f64],
        declared: &dyn Fn(usize) -> Option<bool>,
    ) -> (Mesh, Vec<[u32; 2]>) {
        let mesh = &self.space().mesh;
        mesh.material(
            phi,
            &mesh.warp(phi, &|cell| self.projection.zones.declared(cell)),
            declared,
            &self.problem.design.directions(),
        )
    }

    /// Solves what carries the loads in the design's export. With no `element`, only finds whether anything does.
    pub fn solve_export(
        &self,
        phi: &[f64],
        element: Option<Element>,
        solved: Solved<D>,
        most_cells: f64,
    ) -> Result<Verification<D>> {
        let _timer = timing::enter(Phase::Verification);
        let space = self.space();
        let Connection { pieces, carrying, cut_off } = self.connection(phi);
        if let Some(point) = cut_off {
            return Ok(Verification::Broken(point));
        }
        if let Some(point) = self.analysis.undriven_output(&pieces) {
            return Ok(Verification::Undriven(point));
        }
        let Some(element) = element.filter(|_| space.comm().any(carrying.contains(&true))) else {
            return Ok(Verification::Omitted);
        };
        let is_loose = |&node: &u32| phi[node as usize] > 0.0 && !carrying[node as usize];
        let declared = |cell: usize| {
            if space.cell(cell).iter().any(is_loose) {
                Some(false)
            } else {
                self.projection.zones.declared(cell)
            }
        };
        let (material, parents) = self.export(phi, &declared);
        let origin = Origin { vertices: material.nodes.clone(), parents };
        let material = material.balanced();
        let filled = self.problem.design.filler_conductivity.map(|_| {
            let warp = space.mesh.warp(phi, &|cell| self.projection.zones.declared(cell));
            space.mesh.filled(phi, &warp, &declared, &self.problem.design.directions()).balanced()
        });
        // A cell of heat takes under a third of the memory.
        let own = material.cells.len() + filled.as_ref().map_or(0, |it| it.cells.len() / 3);
        let cells = space.comm().max(own as f64);
        if element == Element::Quadratic && cells > most_cells {
            let cause = format!(
                "its shape has {cells} cells on a rank, and the memory holds {most_cells:.0}; use more machines or fewer groups"
            );
            return Ok(Verification::Impossible(cause));
        }
        match self.analysis.solve_shape((material, filled), &origin, element, solved, most_cells) {
            Err(error) if error.kind == Kind::Diverged => Ok(Verification::Impossible(error.message)),
            solved => solved.map(Verification::Done),
        }
    }
}
