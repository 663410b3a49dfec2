//! A deck's materials.
//!
//! CalculiX expands a plane element into a solid as thick as the part. With an isotropic material that is stiffer than
//! plane stress, has modes across a thick plate, and loses all digits in a very thin one. Other moduli across it mend that.

use super::Shape;
use super::inp::real;
use crate::problem::Material;

/// The thickness in cells under which rounding shows, and that over which quadratic plane stress is 0.3 % too stiff.
pub const THINNEST: f64 = 1e-3;
const THICKEST: f64 = 0.5;

/// The cards of the shape's materials, for sets with these `names`.
pub fn write(shape: &Shape, names: &[String], is_quadratic: bool) -> Vec<String> {
    let mut sections =
        Vec::from_iter(shape.sections.iter().map(|&(set, it)| (&names[set], &*names[set], it)));
    if sections.is_empty() {
        sections.push((&names[shape.design], "solid", shape.material));
    }
    let thickness = shape.thickness_in_cells();
    let is_too_stiff =
        |it: &Material| it.plane_stress && (thickness > THICKEST || !is_quadratic && it.poisson != 0.0);
    let is_plate = shape.dimension() == 2
        && shape.material.young > 0.0
        && (thickness < THINNEST || sections.iter().any(|it| is_too_stiff(&it.2)));
    let across = is_plate.then(|| if (THINNEST..1.0).contains(&thickness) { 1.0 } else { thickness.powi(2) });
    let mut lines = Vec::new();
    for &(_, name, material) in &sections {
        lines.push(format!("*MATERIAL, NAME={name}"));
        lines.extend((material.young > 0.0).then(|| elastic(material, across)));
        let Material { density, conductivity, expansion, .. } = material;
        let constants = [("DENSITY", density), ("CONDUCTIVITY", conductivity)];
        lines.extend(
            constants.iter().filter(|it| it.1 != 0.0).map(|(card, it)| format!("*{card}\n{}", real(*it))),
        );
        // Across a thick plate, an uneven expansion would shear those moduli.
        lines.extend((expansion != 0.0).then(|| match is_plate && material.plane_stress {
            true => format!("*EXPANSION, TYPE=ORTHO\n{0}, {0}, 0.", real(expansion)),
            false => format!("*EXPANSION\n{}", real(expansion)),
        }));
    }
    if is_plate {
        lines.push(
            "** Isotropic in the plane. The moduli across it keep CalculiX to the plane theory.".into(),
        );
        lines.push("*ORIENTATION, NAME=plate\n1., 0., 0., 0., 1., 0.".into());
    }
    for (cells, name, material) in sections {
        let orientation = if is_plate { ", ORIENTATION=plate" } else { "" };
        lines.push(format!("*SOLID SECTION, ELSET={cells}, MATERIAL={name}{orientation}"));
        lines.extend((shape.dimension() == 2).then(|| real(material.thickness)));
    }
    lines
}

/// `across` is the factor on the moduli across a plate.
fn elastic(Material { young, poisson, plane_stress, .. }: Material, across: Option<f64>) -> String {
    let Some(across) = across else { return format!("*ELASTIC\n{}, {}", real(young), real(poisson)) };
    let shear = young / (2.0 + 2.0 * poisson);
    let (normal, contraction) = if plane_stress { (across * young, 0.0) } else { (young, poisson) };
    let constants = [young, young, normal, poisson, contraction, contraction, shear, across * shear];
    format!(
        "*ELASTIC, TYPE=ENGINEERING CONSTANTS\n{}\n{}",
        constants.map(real).join(", "),
        real(across * shear)
    )
}
