//! Keeps the level set symmetric about planes or an axis, on a mesh that need not be.
//!
//! With planes alone, the nodes behind each follow their images. Sectors have no leader: they never match the mesh,
//! and the interpolated copy of a thin member is thinner.

use crate::error::{Error, Result};
use crate::fem::Space;
use crate::mesh::simplex::{Point, difference, dot};
use crate::mesh::{Mesh, Probes};
use crate::problem::{Cycle, Design, MirrorPlane};

pub struct Symmetry {
    /// One after another they take a node to each of its images once.
    stages: Vec<Images>,
    is_cyclic: bool,
}

/// Each node in a mirror, or after some turns.
struct Images {
    probes: Probes,
    /// For each image, its node and whether that follows it.
    origins: Vec<(u32, bool)>,
}

impl Images {
    fn mirrored<const D: usize>(space: &Space<D>, plane: &MirrorPlane) -> Result<Self> {
        let origin = plane.point.unwrap_or(space.domain.bounds.centre());
        let height = |point: Point| dot(difference(point, origin), plane.normal);
        let image =
            |&point: &Point| difference(point, plane.normal.map(|component| 2.0 * height(point) * component));
        let probes = Probes::new(&space.mesh, &space.mesh.points.iter().map(image).collect::<Vec<_>>());
        if 4 * space.comm().total(probes.found()) < space.comm().total(space.node_count()) {
            return Err(Error::input(
                &plane.place,
                "this plane of symmetry mirrors most of the mesh to outside it",
            ));
        }
        let origins = (0..).zip(space.mesh.points.iter().map(|&point| height(point) < 0.0)).collect();
        Ok(Self { probes, origins })
    }

    /// A stage for each prime factor of the sectors, so that a node has 11 images for 360 of them.
    fn turned(mesh: &Mesh, cycle: &Cycle) -> Vec<Self> {
        let (centre, mut stride, mut stages) = (cycle.centre(mesh), cycle.sectors, Vec::new());
        while let Some(factor) = (2..=stride).find(|factor| stride % factor == 0) {
            stride /= factor;
            let images = |(node, &point): (u32, &Point)| {
                (1..factor).map(move |turns| (cycle.turned(centre, point, turns * stride), (node, false)))
            };
            let (points, origins): (Vec<_>, _) = (0..).zip(&mesh.points).flat_map(images).unzip();
            stages.push(Self { probes: Probes::new(mesh, &points), origins });
        }
        stages
    }

    /// The value of `field` at each image, with its node.
    fn read(&self, field: &[f64]) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        self.probes.read(field).map(|(image, value)| (self.origins[image].0 as usize, value))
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

    fn copy(&self, field: &mut [f64]) {
        let values = self.probes.read(field).map(|(image, value)| (self.origins[image], value));
        values
            .filter(|((_, follows), _)| *follows)
            .for_each(|((node, _), value)| field[node as usize] = value);
    }
}

impl Symmetry {
    pub fn new<const D: usize>(space: &Space<D>, design: &Design) -> Result<Self> {
        let mirrors = design.symmetry.iter().map(|plane| Images::mirrored(space, plane));
        let mut stages = mirrors.collect::<Result<Vec<_>>>()?;
        stages.extend(design.cycle.iter().flat_map(|cycle| Images::turned(&space.mesh, cycle)));
        Ok(Self { stages, is_cyclic: design.cycle.is_some() })
    }

    pub fn is_none(&self) -> bool {
        self.stages.is_empty()
    }

    /// Gives all sectors, and both sides of each plane, an equal say in a field.
    pub fn average(&self, field: &mut [f64]) {
        self.stages.iter().for_each(|images| images.mix(field));
        if !self.is_cyclic {
            self.impose(field);
        }
    }

    /// Makes φ symmetric. Its mean alone would blur it at every step, so what that loses in all sectors is given back.
    pub fn impose(&self, phi: &mut [f64]) {
        if !self.is_cyclic {
            return self.stages.iter().for_each(|images| images.copy(phi));
        }
        let mut losses = phi.to_vec();
        self.average(phi);
        losses.iter_mut().zip(&*phi).for_each(|(loss, mean)| *loss -= mean);
        self.average(&mut losses);
        phi.iter_mut().zip(losses).for_each(|(mean, loss)| *mean += loss);
    }

    /// Gives the material of `phi` the floor that its images have been raised to since `before`.
    pub fn spread_floor(&self, before: &[f64], floor: &mut [f64], phi: &[f64]) {
        for images in &self.stages {
            let raised: Vec<f64> = before
                .iter()
                .zip(&*floor)
                .map(|(before, &now)| if now > *before { now } else { 0.0 })
                .collect();
            for (node, image) in images.read(&raised).filter(|&(node, image)| image > 0.0 && phi[node] > 0.0)
            {
                floor[node] = floor[node].max(image.min(phi[node]));
            }
        }
    }

    /// Pins φ also at the images of pinned nodes.
    pub fn spread_pins<const D: usize>(&self, space: &Space<D>, pins: &mut [f64]) {
        // A hub is its own image, and would grow by the nodes that lie close to it.
        let side = |pin: f64| u8::from(pin > 0.0) + 2 * u8::from(pin < 0.0);
        let mut beside = vec![0u8; pins.len()];
        if self.is_cyclic {
            for (sides, row) in beside.iter_mut().zip(space.pattern().iter()) {
                row.iter().for_each(|&other| *sides |= side(pins[other as usize]));
            }
            space.nodes().combine(&mut beside, |a, b| a | b);
        }
        for images in &self.stages {
            for (node, image) in images.read(pins) {
                if pins[node] == 0.0 && image.abs() > 0.5 && beside[node] & side(image) == 0 {
                    pins[node] = image.signum();
                }
            }
        }
    }
}
