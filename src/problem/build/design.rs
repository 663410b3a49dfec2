//! What restricts the shape: declared regions, symmetry and the limits of manufacture.

use super::{Builder, first_repeat, required};
use crate::mesh::simplex::{Point, cross, dot, norm};
use crate::mesh::{Overhang, Sweep};
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, Axis, Either, Symmetry, Vector};
use crate::problem::{Cycle, Design, MirrorPlane, Place};

/// Lets normals that were typed with six digits count as perpendicular.
const RIGHT_ANGLE_SLACK: f64 = 1e-5;

impl Builder<'_> {
    pub(super) fn design(&mut self, design: &file::Design) -> Checked<Design> {
        if let Some(both) = design.void.0.iter().find(|name| design.solid.0.contains(name)) {
            return Err(Fault::new("design.void", format!("names {:?}, which is solid too", both.0)));
        }
        let (symmetry, cycle) = self.symmetry(&design.symmetry.0)?;
        let mut built = Design {
            solid: self.selection("design.solid", &design.solid),
            void: self.selection("design.void", &design.void),
            min_thickness: design.min_thickness.map(|it| (it.0, self.document.place("design.min_thickness"))),
            min_buckling: (None, self.document.place("design.min_buckling")),
            sweeps: self.sweeps(design, &symmetry, cycle.as_ref())?,
            symmetry,
            cycle,
            overhang: None,
            filler_conductivity: design.filler_conductivity.map(|it| it.0),
        };
        built.overhang = design.overhang.as_ref().map(|it| self.overhang(it, &built)).transpose()?;
        Ok(built)
    }

    fn overhang(&mut self, overhang: &file::Overhang, others: &Design) -> Checked<Overhang> {
        let key = "design.overhang.direction";
        let direction = self.axis_or_vector(key, &overhang.direction)?;
        let is_upright = others.symmetry.iter().all(|plane| is_across(plane.normal, direction));
        ensure(is_upright, key, "must lie in each plane of symmetry")?;
        let is_axial = others.cycle.iter().all(|cycle| is_along(cycle.axis, direction));
        ensure(is_axial, key, "must be along the axis of the sectors")?;
        let is_square = |&(Sweep { direction: it, .. }, _): &(Sweep, Place)| {
            is_along(it, direction) || is_across(it, direction)
        };
        ensure(
            others.sweeps.iter().all(is_square),
            key,
            "must be along design.extrude and design.draw, or at right angles to them",
        )?;
        Ok(Overhang { direction, angle: overhang.angle.map_or(45.0, |it| it.0).to_radians() })
    }

    fn axis_or_vector(&mut self, key: &str, direction: &Either<Axis, Vector>) -> Checked<Point> {
        match direction {
            Either::Plain(axis) => Ok(self.axis(key, *axis)),
            Either::Nested(vector) => self.direction(key, vector),
        }
    }

    fn sweeps(
        &mut self,
        design: &file::Design,
        symmetry: &[MirrorPlane],
        cycle: Option<&Cycle>,
    ) -> Checked<Vec<(Sweep, Place)>> {
        let extrusion = design.extrude.iter().map(|direction| ("design.extrude", direction, None));
        let draw =
            design.draw.iter().map(|draw| ("design.draw.direction", &draw.direction, Some(&draw.parting)));
        let mut others: Vec<_> =
            symmetry.iter().map(|plane| (plane.normal, "the normal of each plane of symmetry")).collect();
        let build =
            |(key, direction, parting): (&'static str, &Either<Axis, Vector>, Option<&Option<Vector>>)| {
                let direction = self.axis_or_vector(key, direction)?;
                for &(other, name) in &others {
                    let is_square = is_along(direction, other) || is_across(direction, other);
                    ensure(is_square, key, format!("must be along {name}, or at right angles to it"))?;
                }
                ensure(
                    cycle.is_none_or(|it| is_along(direction, it.axis)),
                    key,
                    "must be along the axis of the sectors",
                )?;
                others.push((direction, key));
                let height = |point: &Vector| dot(self.point("design.draw.parting", point), direction);
                let parting = parting.map(|point| point.as_ref().map_or(f64::NEG_INFINITY, height));
                Ok((Sweep { direction, parting, lean: 0.0 }, self.document.place(key)))
            };
        extrusion.chain(draw).map(build).collect()
    }

    fn axis(&mut self, key: &str, axis: Axis) -> Point {
        if axis == Axis::Z {
            self.demand(3, key, "names the axis z");
        }
        std::array::from_fn(|other| f64::from(other == axis as usize))
    }

    fn symmetry(&mut self, entries: &[Either<Axis, Symmetry>]) -> Checked<(Vec<MirrorPlane>, Option<Cycle>)> {
        let (mut planes, mut cycle) = (Vec::<(MirrorPlane, String)>::new(), None);
        for (index, entry) in entries.iter().enumerate() {
            let key = format!("design.symmetry.{index}");
            match entry {
                Either::Nested(table) if table.sectors.is_some() || table.axis.is_some() => {
                    ensure(cycle.is_none(), &key, "is a second set of sectors, and a design can have one")?;
                    cycle = Some(self.cycle(&key, table)?);
                }
                _ => planes.push((self.mirror(&key, entry)?, key)),
            }
        }
        if let Some((earlier, later)) = first_repeat(&planes, |a, b| !is_across(a.0.normal, b.0.normal)) {
            return Err(Fault::new(
                &planes[later].1,
                format!("must be at right angles to {}", planes[earlier].1),
            ));
        }
        if let Some(Cycle { axis, sectors, .. }) = cycle {
            let mut through = planes.iter().filter(|(plane, _)| !is_along(plane.normal, axis));
            for (plane, key) in through.clone() {
                let cause = "must hold the axis of the sectors, or be at right angles to it";
                ensure(is_across(plane.normal, axis), key, cause)?;
            }
            if let Some((_, key)) = through.nth(1) {
                let cause = format!(
                    "is a second plane through the axis, which {sectors} sectors cannot have; leave it out"
                );
                ensure(sectors % 2 == 0, key, cause)?;
            }
        }
        Ok((planes.into_iter().map(|(plane, _)| plane).collect(), cycle))
    }

    fn cycle(&mut self, key: &str, table: &Symmetry) -> Checked<Cycle> {
        ensure(table.normal.is_none(), key, "has both a normal and sectors; list the plane by itself")?;
        let (sectors, at) =
            (required(&format!("{key}.sectors"), table.sectors)?.0 as usize, format!("{key}.axis"));
        let axis = match &table.axis {
            Some(Either::Plain(Axis::Z)) => [0.0, 0.0, 1.0],
            Some(Either::Plain(axis)) => {
                self.demand(3, &at, "is not z");
                self.axis(&at, *axis)
            }
            Some(Either::Nested(vector)) => {
                ensure(vector.0.len() == 3, &at, "must have 3 numbers; in 2D it is z, and may be left out")?;
                self.turning_axis(&at, Some(vector))?
            }
            None => self.turning_axis(&at, None)?,
        };
        let point = table.point.as_ref().map(|point| self.point(&format!("{key}.point"), point));
        Ok(Cycle { axis, point, sectors, place: self.document.place(key) })
    }

    fn mirror(&mut self, key: &str, mirror: &Either<Axis, Symmetry>) -> Checked<MirrorPlane> {
        let (normal, point) = match mirror {
            Either::Plain(axis) => (self.axis(key, *axis), None),
            Either::Nested(plane) => {
                let at = format!("{key}.normal");
                (
                    self.direction(&at, required(&at, plane.normal.as_ref())?)?,
                    plane.point.as_ref().map(|point| self.point(&format!("{key}.point"), point)),
                )
            }
        };
        Ok(MirrorPlane { point, normal, place: self.document.place(key) })
    }
}

fn is_along(a: Point, b: Point) -> bool {
    norm(cross(a, b)) <= RIGHT_ANGLE_SLACK
}

fn is_across(a: Point, b: Point) -> bool {
    dot(a, b).abs() <= RIGHT_ANGLE_SLACK
}
