//! What a limit on the amount of material counts: its volume, or its mass.
//!
//! The optimiser steers V, a share of the mesh. For a mass, each cell counts in V by its density over the mean one.

use super::Analysis;
use crate::error::{Error, Result};
use crate::fem::solids::Solids;
use crate::physics::Structure;
use crate::problem::{Kind, Limit, Problem};

pub struct Ration {
    /// By cell; empty where all count alike.
    weights: Vec<f64>,
    /// The mass of the solid regions, and that of the whole mesh.
    masses: [f64; 2],
}

impl Ration {
    /// A limit decides, and without one an objective.
    pub(super) fn new<const D: usize>(structure: &Structure<D>, problem: &Problem) -> Self {
        let Structure { space, materials, .. } = structure;
        let kinds = problem.quantities().map(|quantity| quantity.kind);
        if kinds.clone().all(|kind| kind != Kind::Mass) {
            return Self { weights: Vec::new(), masses: [0.0; 2] };
        }
        let solid = Solids::new(space, &problem.design.solid.names);
        let whole = space.integrate(|cell| materials.density(cell));
        let masses = [space.integrate(|cell| solid.share(space, cell) * materials.density(cell)), whole];
        let differs = materials.count() > 1 && kinds.clone().all(|kind| kind != Kind::VolumeShare);
        let cells = (0..space.cell_count()).filter(|_| differs);
        Self {
            weights: cells.map(|cell| materials.density(cell) * space.total_volume / whole).collect(),
            masses,
        }
    }

    /// What a unit volume of a cell's material counts in V.
    #[inline]
    pub fn weight(&self, cell: usize) -> f64 {
        self.weights.get(cell).copied().unwrap_or(1.0)
    }
}

impl<const D: usize> Analysis<D> {
    /// The same limit, but with V in the place of a mass.
    pub fn on_share(&self, limit: Limit) -> Limit {
        let [solid, whole] = self.ration.masses;
        match self.problem.constraints[limit.constraint].quantity.kind {
            Kind::Mass => Limit { bound: (limit.bound - solid) / whole, ..limit },
            _ => limit,
        }
    }

    pub(super) fn check_mass_limit(&self) -> Result<()> {
        let [solid, whole] = self.ration.masses;
        for limit in self.problem.constraints.iter().filter(|it| it.quantity.kind == Kind::Mass) {
            let refuse = |cause: String| {
                Err(Error::input(
                    &limit.place,
                    format!("no design can keep the limit `{}`: {cause}", limit.name),
                ))
            };
            if limit.max.is_some_and(|max| max <= solid) {
                return refuse(format!("design.solid alone has a mass of {}", solid as f32));
            }
            if limit.min.is_some_and(|min| min > whole) {
                return refuse(format!("the whole mesh has a mass of {}", whole as f32));
            }
        }
        Ok(())
    }
}
