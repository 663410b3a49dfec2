//! A design as it is exported, solved: no void, no cut cells and no loose pieces.

use super::{Analysis, Mode, Origin, Responses, Solution};
use crate::error::{Error, Kind, Result};
use crate::fem::{Element, Field};
use crate::linalg::{Accuracy, Demand};
use crate::mesh::Mesh;
use crate::mesh::simplex::Point;
use crate::petsc::Method;
use crate::timing::{self, Phase};
use std::rc::Rc;

/// Where multigrid fails, as on a thin or nearly incompressible part, up to so many cells are factorised; in 2D and 3D.
const MOST_CELLS_TO_FACTORISE: [f64; 2] = [200e3, 25e3];
/// Every rank then holds the whole factor, which takes at most so many times the memory of a cell.
const FACTOR_MEMORY: f64 = 12.0;

/// In the energy norm. The solid design has no slivers to pay for, and is what users compare with other solvers.
const UNCUT_TOLERANCE: f64 = 1e-5;

pub struct Shape<const D: usize> {
    pub mesh: Rc<Mesh>,
    pub values: Responses,
    /// As [`Analysis::flexibility`].
    pub flexibility: f64,
    /// Where each value that is a peak lies.
    pub positions: Vec<Option<Point>>,
    /// By response, the values of which it takes the peak, as the largest near each node of the uncut mesh.
    pub profiles: Vec<Option<Vec<f64>>>,
    /// By case, at the mesh's vertices.
    pub displacements: Vec<Field<D>>,
    pub von_mises: Vec<Vec<f64>>,
    pub modes: Vec<Mode<D>>,
}

impl<const D: usize> Analysis<D> {
    /// Solves `material`, which was cut from this analysis's mesh. A rank has memory for `most_cells`.
    pub fn solve_shape(
        &self,
        material: Mesh,
        origin: &Origin,
        element: Element,
        most_cells: f64,
    ) -> Result<Shape<D>> {
        let _timer = timing::enter(Phase::Verification);
        let material = Rc::new(material);
        let is_cut = origin.is_cut();
        let solve = |method: Method| {
            let space = self.space().part(material.clone(), element);
            let mut analysis = Self::within(&self.space().mesh, &self.problem, space, method)?;
            analysis.set_stiffness(0.0, |_, _| 1.0)?;
            let mut solution = analysis.zero_solution();
            let own_modes = self.structure.spectra.iter().flat_map(|spectrum| &spectrum.modes);
            for (guess, mode) in solution.modes.iter_mut().zip(own_modes) {
                *guess = origin.onto_shape(analysis.space(), mode);
            }
            let tolerance = match element {
                Element::Quadratic if is_cut => analysis.eased(1.0).tolerance,
                Element::Quadratic => analysis.eased(1.0).tolerance.min(UNCUT_TOLERANCE),
                Element::Linear => self.problem.solver_tolerance.unwrap_or(1e-7),
            };
            let values = analysis.values(&mut solution, Accuracy { tolerance, demand: Demand::Reported })?;
            Ok(analysis.into_shape(&solution, values, origin, self.space().node_count()))
        };
        let cells = material.comm().total(material.cells.len()) as f64;
        let can_factorise = cells <= MOST_CELLS_TO_FACTORISE[D - 2].min(most_cells / FACTOR_MEMORY);
        match solve(Method::Multigrid) {
            Err(Error { kind: Kind::Diverged, .. }) if can_factorise => solve(Method::Direct),
            solved => solved,
        }
    }

    fn into_shape(
        self,
        solution: &Solution<D>,
        values: Responses,
        origin: &Origin,
        uncut: usize,
    ) -> Shape<D> {
        let (structure, space) = (&self.structure, self.space());
        let vertices: Vec<usize> =
            (0..space.mesh.points.len() as u32).map(|vertex| space.node_at(vertex)).collect();
        let von_mises = |displacement: &Field<D>| {
            let stresses = structure.nodal_stresses(displacement, |_| true);
            vertices.iter().map(|&node| stresses[node]).collect()
        };
        Shape {
            mesh: space.mesh.clone(),
            values,
            flexibility: self.flexibility(solution),
            modes: self.modes(),
            profiles: self.profiles(solution).map(|it| Some(origin.onto_uncut(space, &it?, uncut))).collect(),
            positions: self.positions(solution),
            displacements: solution
                .displacements
                .iter()
                .map(|field| vertices.iter().map(|&node| field[node]).collect())
                .collect(),
            von_mises: solution.displacements.iter().map(von_mises).collect(),
        }
    }
}
