//! Materials and carried masses.

use super::Builder;
use crate::problem::fault::{Checked, Fault, ensure, join};
use crate::problem::file::{self, File, Name, Plane, Positive, word};
use crate::problem::{CarriedMass, Kind, LoadKind, Material, OtherMaterial, Problem};

impl Builder<'_> {
    pub(super) fn materials(&mut self, file: &File) -> Checked<(Material, Vec<OtherMaterial>)> {
        let file::Material { young, poisson, density, plane, thickness } = file.material;
        for (key, given) in [("plane", plane.is_some()), ("thickness", thickness.is_some())] {
            if given {
                self.demand(2, &format!("material.{key}"), "is for 2D only");
            }
        }
        let or_zero = |density: Option<Positive>| density.map_or(0.0, |density| density.0);
        let main = Material {
            young: young.0,
            poisson: poisson.0,
            plane_stress: file.material.plane() == Plane::Stress,
            thickness: thickness.map_or(1.0, |thickness| thickness.0),
            density: or_zero(density),
        };
        let build = |(name, other): (&String, &file::OtherMaterial)| {
            let key = join("materials", name);
            let (young, poisson, density) = (other.young.0, other.poisson.0, or_zero(other.density));
            Ok(OtherMaterial {
                name: Name::new(name.clone()).map_err(|cause| Fault::new(&key, cause))?.0,
                on: self.on(&key, Some(&other.on))?,
                material: Material { young, poisson, density, ..main },
            })
        };
        Ok((main, file.materials.iter().map(build).collect::<Checked<_>>()?))
    }

    pub(super) fn mass(&mut self, key: &str, mass: &file::Mass) -> Checked<CarriedMass> {
        Ok(CarriedMass { on: self.on(key, Some(&mass.on))?, value: mass.value.0 })
    }
}

/// Where anything depends on mass, every material needs a density.
pub(super) fn check_densities(file: &File, problem: &Problem) -> Checked<()> {
    let mut kinds = problem.quantities().map(|quantity| quantity.kind);
    let mut loads = problem.cases.iter().flat_map(|case| &case.loads);
    let pulled = loads.find_map(|load| match load.kind {
        LoadKind::Acceleration(_) => Some("acceleration"),
        LoadKind::Rotation(_) => Some("rotation"),
        _ => None,
    });
    let pulled = pulled.or(problem.cases.iter().any(|case| case.inertia_relief).then_some("inertia_relief"));
    let measured = kinds.find(|kind| matches!(kind, Kind::Mass | Kind::Frequency)).map(word);
    let Some(user) = measured.or(pulled.map(String::from)) else { return Ok(()) };
    let keys =
        std::iter::once("material".into()).chain(file.materials.keys().map(|name| join("materials", name)));
    keys.zip(problem.materials()).try_for_each(|(key, material): (String, _)| {
        ensure(material.density > 0.0, format!("{key}.density"), format!("is missing, and `{user}` needs it"))
    })
}
