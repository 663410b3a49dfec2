//! Materials and carried masses.

use super::Builder;
use crate::problem::fault::{Checked, Fault, ensure, join};
use crate::problem::file::{self, File, Finite, Name, Plane, Poisson, Positive, word};
use crate::problem::{CarriedMass, Kind, LoadKind, Material, OtherMaterial, Problem};

impl Builder<'_> {
    pub(super) fn materials(&mut self, file: &File) -> Checked<(Material, Vec<OtherMaterial>)> {
        let file::Material { young, poisson, density, conductivity, expansion, plane, thickness, .. } =
            file.material;
        for (key, given) in [("plane", plane.is_some()), ("thickness", thickness.is_some())] {
            if given {
                self.demand(2, &format!("material.{key}"), "is for 2D only");
            }
        }
        let or_zero = |constant: Option<Positive>| constant.map_or(0.0, |it| it.0);
        let material = |[young, density, conductivity]: [_; 3],
                        poisson: Option<Poisson>,
                        expansion: Option<Finite>| Material {
            young: or_zero(young),
            poisson: poisson.map_or(0.0, |it| it.0),
            plane_stress: file.material.plane() == Plane::Stress,
            thickness: thickness.map_or(1.0, |thickness| thickness.0),
            density: or_zero(density),
            conductivity: or_zero(conductivity),
            expansion: expansion.map_or(0.0, |it| it.0),
        };
        let main = material([young, density, conductivity], poisson, expansion);
        let build = |(name, other): (&String, &file::OtherMaterial)| {
            let key = join("materials", name);
            Ok(OtherMaterial {
                name: Name::new(name.clone()).map_err(|cause| Fault::new(&key, cause))?.0,
                on: self.on(&key, Some(&other.on))?,
                material: material(
                    [other.young, other.density, other.conductivity],
                    other.poisson,
                    other.expansion,
                ),
            })
        };
        Ok((main, file.materials.iter().map(build).collect::<Checked<_>>()?))
    }

    pub(super) fn mass(&mut self, key: &str, mass: &file::Mass) -> Checked<CarriedMass> {
        Ok(CarriedMass { on: self.on(key, Some(&mass.on))?, value: mass.value.0 })
    }
}

/// Every material needs each constant that anything depends on.
pub(super) fn check_constants(file: &File, problem: &Problem) -> Checked<()> {
    let needs = |user: String| format!("is missing, and {user} needs it");
    let elastic = match problem.heat_cases.is_empty() {
        true => Some("is missing".into()),
        false => problem.all_cases().next().map(|_| needs("a load case or a frequency".into())),
    };
    let warmed = problem.cases.iter().find(|case| case.warming.is_some());
    let causes = [
        ("young", elastic.clone()),
        ("poisson", elastic),
        ("density", user_of_mass(problem).map(|user| needs(format!("`{user}`")))),
        ("conductivity", problem.heat_cases.first().map(|it| needs(format!("the heat case {:?}", it.name)))),
        ("expansion", warmed.map(|it| needs(format!("the temperature of case {:?}", it.name)))),
    ];
    let file::Material { young, poisson, density, conductivity, expansion, .. } = &file.material;
    let main = ("material".to_owned(), (young, poisson, density, conductivity, expansion));
    let others = file.materials.iter().map(|(name, it)| {
        (join("materials", name), (&it.young, &it.poisson, &it.density, &it.conductivity, &it.expansion))
    });
    for (key, (young, poisson, density, conductivity, expansion)) in [main].into_iter().chain(others) {
        let given = [
            young.is_some(),
            poisson.is_some(),
            density.is_some(),
            conductivity.is_some(),
            expansion.is_some(),
        ];
        for ((name, cause), is_given) in causes.iter().zip(given) {
            cause.as_ref().map_or(Ok(()), |cause| ensure(is_given, format!("{key}.{name}"), cause))?;
        }
    }
    Ok(())
}

/// The key that depends on mass, if any does.
fn user_of_mass(problem: &Problem) -> Option<String> {
    let mut kinds = problem.quantities().map(|quantity| quantity.kind);
    let mut loads = problem.cases.iter().flat_map(|case| &case.loads);
    let pulled = loads.find_map(|load| match load.kind {
        LoadKind::Acceleration(_) => Some("acceleration"),
        LoadKind::Rotation(_) => Some("rotation"),
        _ => None,
    });
    let pulled = pulled.or(problem.cases.iter().any(|case| case.inertia_relief).then_some("inertia_relief"));
    let measured = kinds.find(|kind| matches!(kind, Kind::Mass | Kind::Frequency)).map(word);
    measured.or(pulled.map(String::from))
}
