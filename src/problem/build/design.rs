//! What restricts the shape: declared regions, mirror planes and the limits of manufacture.

use super::{Builder, first_repeat};
use crate::mesh::Sweep;
use crate::mesh::simplex::{Point, cross, dot, norm};
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, Axis, Either, Mirror, Vector};
use crate::problem::{Design, MirrorPlane, Place};

/// Lets normals that were typed with six digits count as perpendicular.
const RIGHT_ANGLE_SLACK: f64 = 1e-5;

impl Builder<'_> {
    pub(super) fn design(&mut self, design: &file::Design) -> Checked<Design> {
        if let Some(both) = design.void.0.iter().find(|name| design.solid.0.contains(name)) {
            return Err(Fault::new("design.void", format!("names {:?}, which is solid too", both.0)));
        }
        let symmetry = self.symmetry(&design.symmetry.0)?;
        Ok(Design {
            solid: self.selection("design.solid", &design.solid),
            void: self.selection("design.void", &design.void),
            min_thickness: design.min_thickness.map(|it| (it.0, self.document.place("design.min_thickness"))),
            min_buckling: (None, self.document.place("design.min_buckling")),
            sweeps: self.sweeps(design, &symmetry)?,
            symmetry,
        })
    }

    fn sweeps(&mut self, design: &file::Design, symmetry: &[MirrorPlane]) -> Checked<Vec<(Sweep, Place)>> {
        let extrusion = design.extrude.iter().map(|direction| ("design.extrude", direction, None));
        let draw =
            design.draw.iter().map(|draw| ("design.draw.direction", &draw.direction, Some(&draw.parting)));
        let mut others: Vec<_> =
            symmetry.iter().map(|plane| (plane.normal, "the normal of each plane of symmetry")).collect();
        let build =
            |(key, direction, parting): (&'static str, &Either<Axis, Vector>, Option<&Option<Vector>>)| {
                let direction = match direction {
                    Either::Plain(axis) => self.axis(key, *axis),
                    Either::Nested(vector) => self.direction(key, vector)?,
                };
                for &(other, name) in &others {
                    let is_square =
                        dot(direction, other).abs().min(norm(cross(direction, other))) <= RIGHT_ANGLE_SLACK;
                    ensure(is_square, key, format!("must be along {name}, or at right angles to it"))?;
                }
                others.push((direction, key));
                let height = |point: &Vector| dot(self.point("design.draw.parting", point), direction);
                let parting = parting.map(|point| point.as_ref().map_or(f64::NEG_INFINITY, height));
                Ok((Sweep { direction, parting }, self.document.place(key)))
            };
        extrusion.chain(draw).map(build).collect()
    }

    fn axis(&mut self, key: &str, axis: Axis) -> Point {
        if axis == Axis::Z {
            self.demand(3, key, "names the axis z");
        }
        std::array::from_fn(|other| f64::from(other == axis as usize))
    }

    fn symmetry(&mut self, mirrors: &[Either<Axis, Mirror>]) -> Checked<Vec<MirrorPlane>> {
        let planes = self.each("design.symmetry", mirrors, Self::mirror)?;
        match first_repeat(&planes, |a, b| dot(a.normal, b.normal).abs() > RIGHT_ANGLE_SLACK) {
            Some((earlier, later)) => Err(Fault::new(
                format!("design.symmetry.{later}"),
                format!("must be at right angles to design.symmetry.{earlier}"),
            )),
            None => Ok(planes),
        }
    }

    fn mirror(&mut self, key: &str, mirror: &Either<Axis, Mirror>) -> Checked<MirrorPlane> {
        let (normal, point) = match mirror {
            Either::Plain(axis) => (self.axis(key, *axis), None),
            Either::Nested(plane) => (
                self.direction(&format!("{key}.normal"), &plane.normal)?,
                plane.point.as_ref().map(|point| self.point(&format!("{key}.point"), point)),
            ),
        };
        Ok(MirrorPlane { point, normal, place: self.document.place(key) })
    }
}
