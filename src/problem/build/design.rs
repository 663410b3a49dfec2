//! What restricts the shape: declared regions and mirror planes.

use super::{Builder, first_repeat};
use crate::mesh::simplex::dot;
use crate::problem::fault::{Checked, Fault};
use crate::problem::file::{self, Axis, Either, Mirror};
use crate::problem::{Design, MirrorPlane};

/// Lets normals that were typed with six digits count as perpendicular.
const RIGHT_ANGLE_SLACK: f64 = 1e-5;

impl Builder<'_> {
    pub(super) fn design(&mut self, design: &file::Design) -> Checked<Design> {
        if let Some(both) = design.void.0.iter().find(|name| design.solid.0.contains(name)) {
            return Err(Fault::new("design.void", format!("names {:?}, which is solid too", both.0)));
        }
        Ok(Design {
            solid: self.selection("design.solid", &design.solid),
            void: self.selection("design.void", &design.void),
            symmetry: self.symmetry(&design.symmetry.0)?,
        })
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
            Either::Plain(axis) => {
                if *axis == Axis::Z {
                    self.demand(3, key, "names the axis z");
                }
                (std::array::from_fn(|other| f64::from(other == *axis as usize)), None)
            }
            Either::Nested(plane) => (
                self.direction(&format!("{key}.normal"), &plane.normal)?,
                plane.point.as_ref().map(|point| self.point(&format!("{key}.point"), point)),
            ),
        };
        Ok(MirrorPlane { point, normal, place: self.document.place(key) })
    }
}
