//! Checks that each heat case has one solution.

use super::Conduction;
use crate::error::{Error, Result};
use crate::mesh::Pieces;
use crate::mesh::simplex::facet_key;
use crate::physics::regions::{demand_cells, demand_nodes, demand_surface};
use crate::problem::{HeatCase, HeatKind, Problem};
use rustc_hash::FxHashSet;

impl<const D: usize> Conduction<D> {
    /// Refuses a region that lacks what its condition needs, and a body that cannot lose its heat.
    pub fn check(&self, problem: &Problem) -> Result<()> {
        let space = &*self.space;
        for (case, own) in problem.heat_cases.iter().zip(&self.cases) {
            case.temperatures.iter().try_for_each(|fixed| demand_nodes(space, &fixed.on))?;
            case.convection.iter().try_for_each(|film| demand_surface(space, &film.on, "convection"))?;
            case.heat.iter().try_for_each(|heat| match heat.kind {
                HeatKind::Power => Ok(()),
                HeatKind::Flux => demand_surface(space, &heat.on, "a flux"),
                HeatKind::Source => demand_cells(space, &heat.on, "a source"),
            })?;
            self.check_temperatures(case)?;
            let free = own.exposure.iter().flat_map(|_| super::free_facets(space, case).0.flat().to_vec());
            let bodies = Pieces::new(space.nodes(), space.pattern(), |_| true);
            let is_cooled = bodies.holding(own.conditions.sinks.iter().copied().chain(free));
            let stranded = is_cooled.iter().position(|&it| !it).map(|node| space.mesh.points[node]);
            if let Some(point) = space.comm().gather_all(&stranded).into_iter().flatten().next() {
                let cause = format!(
                    "heat case `{}` has no way for heat to leave the body at {}; give it a fixed temperature or convection",
                    case.name,
                    space.domain.position(point)
                );
                return Err(Error::input(&case.place, cause));
            }
        }
        Ok(())
    }

    /// Regions of two temperatures may meet at an edge, but not overlap.
    fn check_temperatures(&self, case: &HeatCase) -> Result<()> {
        for (index, later) in case.temperatures.iter().enumerate() {
            for earlier in case.temperatures[..index].iter().filter(|it| it.value != later.value) {
                let [a, b] = [earlier, later].map(|it| self.space.select(&it.on));
                let facets = FxHashSet::from_iter(a.facets.iter().map(facet_key));
                let overlaps = b.facets.iter().any(|facet| facets.contains(&facet_key(facet)))
                    || b.cells.iter().any(|cell| a.cells.binary_search(cell).is_ok());
                if self.space.comm().any(overlaps) {
                    let cause =
                        format!("these regions are held at {} too, at {}", earlier.value, earlier.on.place);
                    return Err(Error::input(&later.on.place, cause));
                }
            }
        }
        Ok(())
    }
}
