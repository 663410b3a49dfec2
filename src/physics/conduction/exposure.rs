//! The surface through which a design cools, where that lies within cells.
//!
//! Helmholtz's filter blurs the open void into d, which is ½ on a flat wall and fades beneath it. The area in a unit
//! volume is θ|∇(2d)²|, which sums to 1 through such a wall. Roughness does not show in d, and a narrow gap lets
//! too little of it in: for the room that they take, fins cool most with gaps about as wide as they are thick.

use super::Scalars;
use super::conditions::free_facets;
use super::flow::{gradient, mean};
use super::matrix::inner;
use super::shells::outer_shells;
use crate::error::Result;
use crate::fem::{Helmholtz, Space};
use crate::mesh::Pieces;
use crate::problem::{Convection, HeatCase, Problem};

/// The filter's radius, as a share of the least thickness.
const RADIUS: f64 = 0.33;
/// The cells across a member, where no thickness is asked for.
const CELLS: f64 = 3.0;
/// The residual of the filter's solves, unless the problem sets one.
const TOLERANCE: f64 = 1e-3;

pub struct Exposure {
    coefficient: f64,
    /// Over the case's datum.
    pub ambient: f64,
    /// This rank's part of the coefficient times the area, lumped at each node.
    pub films: Scalars,
    filter: Helmholtz,
    tolerance: f64,
    /// The filter's load from the void beyond the free faces of the mesh.
    beyond: Scalars,
    /// The nodes on the outside of the mesh.
    outside: Vec<u32>,
    /// By cell: whether its void is that of a closed cavity, and so counts as material.
    is_closed: Vec<bool>,
    /// 2d.
    blurred: Vec<f64>,
}

impl Exposure {
    pub fn new<const D: usize>(
        space: &Space<D>,
        problem: &Problem,
        case: &HeatCase,
        film: &Convection,
    ) -> Result<Self> {
        let thickness =
            problem.design.min_thickness.as_ref().map_or(CELLS * space.domain.spacing(), |it| it.0);
        let (radius, count) = (RADIUS * thickness, space.node_count());
        // This Robin condition is exact for a half space of void.
        let ((facets, shares), mut beyond) = (free_facets(space, case), vec![[0.0]; count]);
        for (facet, share) in facets.iter().zip(shares) {
            let part = radius * share * space.facet_area(facet) / D as f64;
            facet.iter().for_each(|&node| beyond[node as usize][0] += part);
        }
        let mut filter = Helmholtz::new(space, [radius * radius; 3], vec![false; count], "heat_")?;
        filter.add_to_diagonal(space, beyond.as_flattened());
        filter.set_mass_factor(space, 1.0)?;
        space.nodes().add_up(&mut beyond);
        Ok(Self {
            coefficient: film.coefficient,
            ambient: film.ambient - case.datum(),
            films: vec![[0.0]; count],
            outside: outer_shells(&space.mesh).flat().to_vec(),
            is_closed: Vec::new(),
            blurred: Vec::new(),
            tolerance: problem.solver_tolerance.unwrap_or(TOLERANCE),
            filter,
            beyond,
        })
    }

    /// Finds the films of a design, and marks the nodes at which they have `changed`.
    pub fn update<const D: usize>(
        &mut self,
        space: &Space<D>,
        theta: &[f64],
        changed: &mut [bool],
    ) -> Result<()> {
        self.is_closed = self.cavities(space, theta);
        let void = Vec::from_iter(
            theta.iter().zip(&self.is_closed).map(|(theta, &it)| (1.0 - theta) * f64::from(!it)),
        );
        let mut load = space.cell_loads(&[&void], 2.0).remove(0);
        load.iter_mut().zip(&self.beyond).for_each(|([load], [beyond])| *load += 2.0 * beyond);
        self.blurred = self.filter.solve(vec![load], self.tolerance)?.remove(0);
        let mut films = vec![[0.0]; space.node_count()];
        for cell in (0..theta.len()).filter(|&cell| theta[cell] > 0.0) {
            space.add_over_cell(
                cell,
                theta[cell] * space.volumes[cell],
                [self.density(space, cell)],
                &mut films,
            );
        }
        changed.iter_mut().zip(films.iter().zip(&self.films)).for_each(|(it, (new, old))| *it |= new != old);
        self.films = films;
        Ok(())
    }

    /// Whether each cell touches void that has no way out. A hole with no empty cell hardly shows in d anyway.
    fn cavities<const D: usize>(&self, space: &Space<D>, theta: &[f64]) -> Vec<bool> {
        let mut is_void = vec![0u8; space.node_count()];
        for cell in (0..theta.len()).filter(|&cell| theta[cell] == 0.0) {
            space.cell(cell).iter().for_each(|&node| is_void[node as usize] = 1);
        }
        space.nodes().combine(&mut is_void, u8::max);
        let voids = Pieces::new(space.nodes(), space.pattern(), |node| is_void[node] == 1);
        let is_open = voids.holding(self.outside.iter().copied());
        let is_closed = |&node: &u32| is_void[node as usize] == 1 && !is_open[node as usize];
        space.mesh.cells.iter().map(|cell| cell.iter().any(is_closed)).collect()
    }

    #[inline]
    fn slope<const D: usize>(&self, space: &Space<D>, cell: usize) -> [f64; D] {
        gradient(space, cell, |node| self.blurred[node].powi(2))
    }

    /// The coefficient times the area in a unit volume of a cell's material.
    #[inline]
    fn density<const D: usize>(&self, space: &Space<D>, cell: usize) -> f64 {
        let slope = self.slope(space, cell);
        self.coefficient * inner(slope, slope).sqrt()
    }

    /// Adds the work of an `adjoint` on the derivative of the films' inflow by each θ, per unit volume.
    pub fn add_slopes<const D: usize>(
        &mut self,
        space: &Space<D>,
        theta: &[f64],
        [adjoint, rise]: [&Scalars; 2],
        by_theta: &mut [f64],
    ) -> Result<()> {
        let (material, mut load) =
            (|| (0..theta.len()).filter(|&it| theta[it] > 0.0), vec![[0.0]; rise.len()]);
        for cell in material() {
            let worth =
                self.coefficient * mean(space, cell, |it| adjoint[it][0] * (rise[it][0] - self.ambient));
            let slope = self.slope(space, cell);
            let size = inner(slope, slope).sqrt();
            by_theta[cell] -= worth * size;
            let weight = 2.0 * worth * theta[cell] * space.volumes[cell];
            for (&node, &own) in space.cell(cell).iter().zip(space.slopes(cell)).filter(|_| size > 0.0) {
                load[node as usize][0] += weight * inner(slope, own) / size * self.blurred[node as usize];
            }
        }
        space.nodes().add_up(&mut load);
        let filtered = self.filter.solve(vec![load], self.tolerance)?.remove(0);
        for cell in material().filter(|&cell| !self.is_closed[cell]) {
            by_theta[cell] += 2.0 * mean(space, cell, |node| filtered[node]);
        }
        Ok(())
    }
}
