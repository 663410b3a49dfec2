//! The points that a node may rest on while it is printed: where rays down its cone leave the cells around it.

use crate::mesh::simplex::{Bounds, Point, area_normal, difference, dot, shape_gradients, unit};
use crate::mesh::{Domain, Mesh, Overhang};
use crate::sparse::Rows;
use std::f64::consts::TAU;

/// The rays around the cone in 3D. A face between two of them is held a degree steeper than it need be.
const RAYS: usize = 12;
/// In degrees. The design is so much steeper than the limit, since its facets scatter about its slope.
const MARGIN: f64 = 2.0;

/// A point on the side of a cell.
#[derive(Clone, Copy, Default)]
pub struct Footing {
    pub nodes: [u32; 3],
    pub weights: [f32; 3],
}

impl Footing {
    pub fn value(&self, field: &[f64]) -> f64 {
        let term = |k: usize| f64::from(self.weights[k]) * field[self.nodes[k] as usize];
        term(0) + term(1) + term(2)
    }
}

pub struct Footings {
    /// By node, those in this rank's cells.
    own: Rows<Footing>,
    pub is_on_plate: Vec<bool>,
}

/// The height below which a point lies on the plate, which touches the design space from below.
pub fn plate(space: &Mesh, overhang: Overhang) -> f64 {
    let lowest = space.points.iter().map(|&point| dot(point, overhang.direction)).fold(f64::MAX, f64::min);
    let bounds = Bounds::around(space.points.iter().copied()).on_all_ranks(space.comm());
    Domain::tolerance(&bounds) - space.comm().max(-lowest)
}

impl Footings {
    pub fn new(mesh: &Mesh, overhang: Overhang) -> Self {
        let ([first, second, up], count) = (overhang.sweep().frame(), mesh.points.len());
        let (sine, cosine) = (overhang.angle + MARGIN.to_radians()).min(TAU / 4.0).sin_cos();
        let around = if mesh.dimension() == 2 { 2 } else { RAYS };
        let ray = |k: usize| -> Point {
            let (y, x) = (TAU * k as f64 / around as f64).sin_cos();
            [0, 1, 2].map(|axis| cosine * (x * first[axis] + y * second[axis]) - sine * up[axis])
        };
        let rays = Vec::from_iter((0..around).map(ray).chain([up.map(|it| -it)]));

        let (mut found, mut met) = (Vec::new(), vec![0u16; count]);
        for cell in mesh.cells.iter() {
            let gradients = shape_gradients(&mesh.points, cell);
            for (index, &ray) in rays.iter().enumerate() {
                let rates = gradients.map(|gradient| dot(gradient, ray));
                // The ray enters the cell from the corner whose weight alone falls along it.
                let corner = (1..cell.len()).fold(0, |best, k| if rates[k] < rates[best] { k } else { best });
                let others = [1, 2, 3].map(|k| (corner + k) % cell.len());
                let weights = others.map(|k| if k == corner { 0.0 } else { -rates[k] / rates[corner] });
                let node = cell[corner] as usize;
                if met[node] & (1 << index) == 0 && weights.iter().all(|&weight| weight > -1e-6) {
                    met[node] |= 1 << index;
                    let weights = weights.map(|weight| weight.max(0.0) as f32);
                    found.push((node, Footing { nodes: others.map(|k| cell[k]), weights }));
                }
            }
        }
        mesh.nodes.combine(&mut met, |a, b| a | b);

        // A face of the design space may be steep enough and yet miss the cone. Its nodes rest on those below them.
        let mut is_flat = vec![0u8; count];
        let flat =
            mesh.boundary.iter().filter(|facet| overhang.is_flat(unit(area_normal(&mesh.points, facet))));
        flat.flatten().for_each(|&node| is_flat[node as usize] = 1);
        mesh.nodes.combine(&mut is_flat, u8::max);
        for facet in mesh.boundary.iter() {
            for &node in facet.iter().filter(|&&node| met[node as usize] == 0 && is_flat[node as usize] == 0)
            {
                let is_below = |&&other: &&u32| {
                    dot(unit(difference(mesh.points[node as usize], mesh.points[other as usize])), up)
                        > sine / 2.0
                };
                let footing =
                    |&other: &u32| (node as usize, Footing { nodes: [other; 3], weights: [1.0, 0.0, 0.0] });
                found.extend(facet.iter().filter(is_below).map(footing));
            }
        }
        let plate = plate(mesh, overhang);
        let is_on_plate = mesh.points.iter().map(|&point| dot(point, up) <= plate).collect();
        Self { own: Rows::grouped(count, found.iter().copied()), is_on_plate }
    }

    pub fn of(&self, node: usize) -> &[Footing] {
        &self.own[node]
    }

    /// At each node, the most of a `field` at its footings on all ranks. With none it is -∞.
    pub fn best(&self, mesh: &Mesh, field: &[f64]) -> Vec<f64> {
        let most = |own: &[Footing]| own.iter().map(|it| it.value(field)).fold(f64::NEG_INFINITY, f64::max);
        let mut best = Vec::from_iter(self.own.iter().map(most));
        mesh.nodes.combine(&mut best, f64::max);
        best
    }
}
