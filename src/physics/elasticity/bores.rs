//! The cylinders that pins and bearing loads act on.
//!
//! They are fitted to the design space, so that every design and its export have the same ones.

use crate::error::{Error, Result};
use crate::mesh::cylinder::Cylinder;
use crate::mesh::simplex::Point;
use crate::mesh::{Domain, Mesh};
use crate::problem::{Fix, LoadKind, Problem, Selection};
use std::collections::BTreeMap;

/// By the names of the regions that form each.
pub struct Bores(BTreeMap<Vec<String>, Cylinder>);

impl Bores {
    pub fn in_mesh(problem: &Problem, domain: &Domain, mesh: &Mesh) -> Result<Self> {
        Self::new(problem, domain.dimension(), |names| {
            let facets = domain.select(mesh, names).facets;
            let own = Vec::from_iter(facets.flat().iter().map(|&node| mesh.points[node as usize]));
            mesh.comm().gather_all(&own).concat()
        })
    }

    /// `facets` gives the corners of all facets of some regions.
    pub fn new(
        problem: &Problem,
        dimension: usize,
        facets: impl Fn(&[String]) -> Vec<Point>,
    ) -> Result<Self> {
        let mut bores = BTreeMap::new();
        let mut fit = |names: &[String], on: &Selection, user: &str| {
            if !bores.contains_key(names) {
                let cylinder = Cylinder::fit(&facets(names), dimension).map_err(|cause| {
                    let (names, shape) = (names.join("` with `"), ["circle", "cylinder"][dimension - 2]);
                    let hint = "`topofront inspect` lists a mesh's cylinders";
                    Error::input(
                        &on.place,
                        format!("region `{names}` is no {shape}, which {user} needs: {cause}; {hint}"),
                    )
                })?;
                bores.insert(names.to_vec(), cylinder);
            }
            Ok(())
        };
        for case in problem.all_cases() {
            for load in case.loads.iter().filter(|load| matches!(load.kind, LoadKind::Bearing(_))) {
                fit(&load.on.names, &load.on, "a bearing load")?;
            }
            for on in case.supports.iter().filter(|support| support.fix == Fix::Pin).map(|it| &it.on) {
                // A list may name the halves of one bore, or several bores.
                fit(&on.names, on, "a pin")
                    .or_else(|_| on.names.chunks(1).try_for_each(|it| fit(it, on, "a pin")))?;
            }
        }
        Ok(Self(bores))
    }

    /// Each cylinder of a pin's or a bearing load's regions, with those of them that lie on it.
    pub fn of(&self, on: &Selection) -> Vec<(Selection, Cylinder)> {
        let each = if self.0.contains_key(&on.names) { on.names.len() } else { 1 };
        let bore =
            |names: &[String]| (Selection { names: names.to_vec(), place: on.place.clone() }, self.0[names]);
        on.names.chunks(each).map(bore).collect()
    }
}
