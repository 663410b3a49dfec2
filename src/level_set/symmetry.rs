//! Keeps the level set symmetric about a plane or an axis, on a mesh that need not be.
//!
//! The nodes in front of the plane, or in the first sector, lead. The others follow their images there.

use crate::error::{Error, Result};
use crate::fem::Space;
use crate::mesh::Probes;
use crate::mesh::simplex::{Point, cross, difference, dot, norm, unit};
use crate::parallel::Layout;
use crate::problem::{Cycle, Design, MirrorPlane};
use std::f64::consts::TAU;

pub struct Symmetry {
    images: Probes,
    /// For each image, its node and whether that follows it.
    origins: Vec<(usize, bool)>,
    /// For sectors, the edges of the mesh.
    edges: Option<Vec<[u32; 2]>>,
}

impl Symmetry {
    /// In the order in which they must copy.
    pub fn all<const D: usize>(space: &Space<D>, design: &Design) -> Result<Vec<Self>> {
        let cycle = design.cycle.iter().map(|cycle| Ok(Self::cyclic(space, cycle, &design.symmetry)));
        design.symmetry.iter().map(|plane| Self::mirror(space, plane)).chain(cycle).collect()
    }

    fn mirror<const D: usize>(space: &Space<D>, plane: &MirrorPlane) -> Result<Self> {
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
        let origins = space.mesh.points.iter().map(|&point| height(point) < 0.0).enumerate().collect();
        Ok(Self { images, origins, edges: None })
    }

    /// Only the nodes in and beside the first sector have all their images, so the cost does not grow with the sectors.
    fn cyclic<const D: usize>(space: &Space<D>, cycle: &Cycle, planes: &[MirrorPlane]) -> Self {
        let (points, centre, pitch) =
            (&space.mesh.points, cycle.centre(&space.mesh), TAU / cycle.sectors as f64);
        // The first sector lies about one plane through the axis and in front of any other, so they keep it as it is.
        let mut normals =
            planes.iter().map(|plane| plane.normal).filter(|&it| dot(it, cycle.axis).abs() < 0.5);
        let first = normals.next().unwrap_or(if cycle.axis[1].abs() < 0.9 {
            [0.0, 1.0, 0.0]
        } else {
            [1.0, 0.0, 0.0]
        });
        let middle = normals.next().unwrap_or(unit(cross(first, cycle.axis)));

        let rows = (0..).zip(space.pattern().iter());
        let edges = Vec::from_iter(rows.flat_map(|(node, row)| row.iter().map(move |&other| [node, other])));
        let mut reaches = vec![0.0; points.len()];
        for [node, other] in edges.iter().map(|edge| edge.map(|node| node as usize)) {
            reaches[node] = norm(difference(points[node], points[other])).max(reaches[node]);
        }
        space.nodes().combine(&mut reaches, f64::max);

        let (mut images, mut origins) = (Vec::new(), Vec::new());
        for (node, &point) in points.iter().enumerate() {
            let [x, y] = [middle, cross(cycle.axis, middle)].map(|it| dot(difference(point, centre), it));
            let home = (-y.atan2(x) / pitch).round().rem_euclid(cycle.sectors as f64) as usize;
            let beyond = (y.atan2(x).abs() - pitch / 2.0).min(TAU / 4.0);
            let is_read = x.hypot(y) * beyond.sin() < reaches[node];
            for turns in (1..cycle.sectors).filter(|&turns| is_read || turns == home) {
                images.push(cycle.turned(centre, point, turns));
                origins.push((node, turns == home));
            }
        }
        Self { images: Probes::new(&space.mesh, &images), origins, edges: Some(edges) }
    }

    /// The value of `field` at each image, with its node.
    fn read(&self, field: &[f64]) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        self.images.read(field).map(|(image, value)| (self.origins[image].0, value))
    }

    /// Replaces each value of `field` by its mean with those at the node's images.
    fn mix(&self, field: &mut [f64]) {
        let mut counts = vec![1.0; field.len()];
        for (node, image) in self.read(field) {
            field[node] += image;
            counts[node] += 1.0;
        }
        field.iter_mut().zip(counts).for_each(|(sum, count)| *sum /= count);
    }

    /// Gives all sides an equal say in a change of φ. Only its leaders are then sure to be right.
    pub fn average(&self, change: &mut [f64]) {
        self.mix(change);
        if self.edges.is_some() {
            self.copy(change);
        }
    }

    /// Copies the leaders to the followers. Averaging φ itself would blur it a little at every step.
    pub fn copy(&self, phi: &mut [f64]) {
        let values = self.images.read(phi).map(|(image, value)| (self.origins[image], value));
        values.filter(|((_, follows), _)| *follows).for_each(|((node, _), value)| phi[node] = value);
    }

    /// A sector reaches the others by way of the first.
    fn passes(&self) -> usize {
        1 + usize::from(self.edges.is_some())
    }

    /// Gives the material of `phi` the floor that its images have been raised to since `before`.
    pub fn spread_floor(&self, before: &[f64], floor: &mut [f64], phi: &[f64]) {
        for _ in 0..self.passes() {
            let raised: Vec<f64> = before
                .iter()
                .zip(&*floor)
                .map(|(before, &now)| if now > *before { now } else { 0.0 })
                .collect();
            for (node, image) in self.read(&raised).filter(|&(node, image)| image > 0.0 && phi[node] > 0.0) {
                floor[node] = floor[node].max(image.min(phi[node]));
            }
        }
    }

    /// Pins φ also at the images of pinned nodes.
    pub fn spread_pins(&self, nodes: &Layout, pins: &mut [f64]) {
        // A hub is its own image, and would grow by the nodes that lie close to it.
        let mut beside = vec![0u8; pins.len()];
        let side = |pin: f64| u8::from(pin > 0.0) + 2 * u8::from(pin < 0.0);
        self.edges.iter().flatten().for_each(|&[a, b]| beside[a as usize] |= side(pins[b as usize]));
        nodes.combine(&mut beside, |a, b| a | b);
        for _ in 0..self.passes() {
            for (node, image) in self.read(pins) {
                if pins[node] == 0.0 && image.abs() > 0.5 && beside[node] & side(image) == 0 {
                    pins[node] = image.signum();
                }
            }
        }
    }
}
