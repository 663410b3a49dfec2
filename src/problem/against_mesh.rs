//! The checks of a problem that need its mesh.

use super::fault::suggest;
use super::{Place, Problem, Selection};
use crate::error::{Error, Result};
use crate::mesh::input::InputMesh;
use std::collections::BTreeSet;

/// A value that makes sense in one dimension only.
#[derive(Clone, Debug)]
pub struct Demand {
    pub dimension: usize,
    pub place: Place,
    pub reason: String,
}

impl Problem {
    /// As far as the file tells, until it has been checked against its mesh.
    pub fn is_2d(&self) -> bool {
        self.demands.iter().any(|demand| demand.dimension == 2)
    }

    /// Checks that the problem has the mesh's dimension, and that every region it names exists just once.
    pub fn check_against(&mut self, mesh: &InputMesh) -> Result<()> {
        let dimension = mesh.dimension();
        if let Some(demand) = self.demands.iter().find(|demand| demand.dimension != dimension) {
            return Err(Error::input(
                &demand.place,
                format!("{}, but the mesh is {dimension}D", demand.reason),
            ));
        }
        self.demands.push(Demand {
            dimension,
            place: self.mesh.place.clone(),
            reason: format!("it is {dimension}D"),
        });
        let in_mesh = |name: &str| mesh.groups_named(name).next().is_some();
        if let Some((name, (_, place))) = self.regions.iter().find(|(name, _)| in_mesh(name)) {
            return Err(Error::input(place, format!("the mesh has a region {name:?} too; rename this one")));
        }
        for Selection { names, place } in self.selections() {
            if let Some(name) = names.iter().find(|name| !self.regions.contains_key(*name) && !in_mesh(name))
            {
                let labels = mesh.groups.iter().filter_map(|group| group.labels.first());
                let known: BTreeSet<&str> = self.regions.keys().chain(labels).map(String::as_str).collect();
                let hint = match mesh.groups.is_empty() {
                    true => "",
                    false => " (`topofront inspect` on the mesh file says where each lies)",
                };
                return Err(Error::input(
                    place,
                    format!("unknown region {name:?}; {}{hint}", suggest(name, known)),
                ));
            }
        }
        Ok(())
    }

    /// Every use of regions. A support that cases share comes once for each.
    pub fn selections(&self) -> Vec<&Selection> {
        let mut selections = vec![&self.mesh.remove, &self.design.solid, &self.design.void];
        selections.extend(self.other_materials.iter().map(|other| &other.on));
        selections.extend(self.masses.iter().map(|mass| &mass.on).chain(&self.rigid));
        for case in self.all_cases() {
            selections.extend(case.supports.iter().map(|support| &support.on));
            selections.extend(case.loads.iter().map(|load| &load.on));
            selections.extend(case.springs.iter().map(|spring| &spring.on));
        }
        for case in &self.heat_cases {
            selections.extend(case.temperatures.iter().map(|fixed| &fixed.on));
            selections.extend(case.heat.iter().map(|heat| &heat.on));
            selections.extend(case.convection.iter().map(|film| &film.on));
        }
        selections.extend(self.quantities().flat_map(|quantity| [&quantity.on, &quantity.except]));
        selections.retain(|selection| !selection.names.is_empty());
        selections
    }
}
