//! Keeps the level set symmetric about a plane, on a mesh that need not be.

use crate::error::{Error, Result};
use crate::fem::Space;
use crate::mesh::Probes;
use crate::mesh::simplex::{Point, difference, dot};
use crate::problem::MirrorPlane;

pub struct Mirror {
    /// At the image of each node.
    images: Probes,
    /// The nodes behind the plane, which follow those in front.
    follows: Vec<bool>,
}

impl Mirror {
    pub fn new<const D: usize>(space: &Space<D>, plane: &MirrorPlane) -> Result<Self> {
        let origin = plane.point.unwrap_or(space.domain.bounds.centre());
        let height = |point: Point| dot(difference(point, origin), plane.normal);
        let image =
            |&point: &Point| difference(point, plane.normal.map(|component| 2.0 * height(point) * component));
        let images = Probes::new(&space.mesh, &space.mesh.points.iter().map(image).collect::<Vec<_>>());
        if 4 * space.comm().total(images.found()) < space.comm().total(space.node_count()) {
            return Err(Error::input(
                &plane.place,
                "this plane of symmetry mirrors most of the mesh to outside it",
            ));
        }
        Ok(Self { images, follows: space.mesh.points.iter().map(|&point| height(point) < 0.0).collect() })
    }

    /// Gives both sides an equal say in a change of φ.
    pub fn average(&self, change: &mut [f64]) {
        self.images.read(change).for_each(|(node, image)| change[node] = (change[node] + image) / 2.0);
    }

    /// Copies the front to the back. Averaging φ itself would blur it a little at every step.
    pub fn copy(&self, phi: &mut [f64]) {
        self.images
            .read(phi)
            .filter(|&(node, _)| self.follows[node])
            .for_each(|(node, image)| phi[node] = image);
    }

    /// Gives the material of `phi` the floor that its image has been raised to since `before`.
    pub fn spread_floor(&self, before: &[f64], floor: &mut [f64], phi: &[f64]) {
        let raised: Vec<f64> =
            before.iter().zip(&*floor).map(|(before, &now)| if now > *before { now } else { 0.0 }).collect();
        for (node, image) in self.images.read(&raised).filter(|&(node, image)| image > 0.0 && phi[node] > 0.0)
        {
            floor[node] = floor[node].max(image.min(phi[node]));
        }
    }

    /// Pins φ also at the images of pinned nodes.
    pub fn spread_pins(&self, pins: &mut [f64]) {
        for (node, image) in self.images.read(pins) {
            if pins[node] == 0.0 && image.abs() > 0.5 {
                pins[node] = image.signum();
            }
        }
    }
}
