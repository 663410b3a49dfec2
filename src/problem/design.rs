//! What restricts the shape.

use super::{Place, Selection};
use crate::mesh::simplex::{Point, add_scaled, centroid, cross, difference, dot, signed_volume};
use crate::mesh::{Mesh, Overhang, Sweep};
use std::f64::consts::TAU;

#[derive(Clone, Debug, Default)]
pub struct Design {
    pub solid: Selection,
    pub void: Selection,
    /// At right angles to one another.
    pub symmetry: Vec<MirrorPlane>,
    /// Each plane is along its axis or across it.
    pub cycle: Option<Cycle>,
    pub min_thickness: Option<(f64, Place)>,
    /// `None` until a solve has shown whether the default applies.
    pub min_buckling: (Option<f64>, Place),
    /// The extrusion and then the draw, of those that are given.
    pub sweeps: Vec<(Sweep, Place)>,
    pub overhang: Option<Overhang>,
    pub filler_conductivity: Option<f64>,
}

impl Design {
    /// For each limit of manufacture, the name of the share of a shape that breaks it.
    pub fn flaws(&self) -> Vec<&'static str> {
        let swept = self
            .sweeps
            .iter()
            .map(|(sweep, _)| if sweep.parting.is_some() { "undercut_share" } else { "unextruded_share" });
        let printed = self.overhang.map(|_| "overhang_share");
        self.min_thickness.iter().map(|_| "thin_share").chain(swept).chain(printed).collect()
    }

    pub fn directions(&self) -> Vec<Sweep> {
        self.sweeps.iter().map(|&(sweep, _)| sweep).chain(self.overhang.map(|it| it.sweep())).collect()
    }

    /// Whether the design is any layout in a plane: one in 2D, or the section of an extrusion.
    pub fn is_planar(&self, dimension: usize) -> bool {
        self.sweeps.iter().all(|(sweep, _)| sweep.parting.is_none()) && dimension == 2 + self.sweeps.len()
    }

    /// Whether a face with this unit normal counts for the thickness, which in an extrusion is that of the section.
    pub fn bounds_members(&self, normal: Point) -> bool {
        self.sweeps
            .iter()
            .all(|(sweep, _)| sweep.parting.is_some() || dot(normal, sweep.direction).abs() < 0.5)
    }
}

#[derive(Clone, Debug)]
pub struct MirrorPlane {
    /// `None` is the centre of the mesh's bounding box.
    pub point: Option<Point>,
    /// Of unit length.
    pub normal: Point,
    pub place: Place,
}

/// Like sectors about an axis.
#[derive(Clone, Debug)]
pub struct Cycle {
    /// Of unit length.
    pub axis: Point,
    pub point: Option<Point>,
    pub sectors: usize,
    pub place: Place,
}

impl Cycle {
    /// A point on the axis. The centroid of a cyclic `mesh` is one, which the middle of its bounding box need not be.
    pub fn centre(&self, mesh: &Mesh) -> Point {
        self.point.unwrap_or_else(|| {
            let mut sums = [0.0; 4];
            for cell in mesh.cells.iter() {
                let [x, y, z] = centroid(&mesh.points, cell);
                add_scaled(&mut sums, signed_volume(&mesh.points, cell), [x, y, z, 1.0]);
            }
            let [moments @ .., volume] = mesh.comm().sums(sums);
            moments.map(|moment| moment / volume)
        })
    }

    /// The `point`, so many sectors further about the axis through `centre`.
    pub fn turned(&self, centre: Point, mut point: Point, sectors: usize) -> Point {
        let (sine, cosine) = (TAU * sectors as f64 / self.sectors as f64).sin_cos();
        let ahead = cross(self.axis, difference(point, centre));
        add_scaled(&mut point, sine, ahead);
        add_scaled(&mut point, 1.0 - cosine, cross(self.axis, ahead));
        point
    }
}
