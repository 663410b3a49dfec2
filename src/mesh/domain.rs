//! The design space: what every rank knows of it, and its coarsest mesh, from which a group of ranks makes its own.

use super::bodies::Bodies;
use super::groups::region_of;
use super::shape::Shape;
use super::sides::Sides;
use super::simplex::{Bounds, Point, difference, norm, signed_volume};
use super::{Mesh, Patch, Region, Slices};
use crate::parallel::Comm;

/// Shapes are this much larger, relative to the longest side: mesh files often keep only seven digits.
const SHAPE_TOLERANCE: f64 = 1e-6;

pub enum RegionSource {
    Shape(Shape),
    /// A shape whose area counts, so that it takes the facets that it cuts too.
    Footprint(Shape),
    /// The mesh file's groups that answer to the region's name.
    Groups,
}

pub struct Domain {
    /// Spread over all ranks. The regions that are shapes are still empty.
    coarsest: Mesh,
    coarsest_cells: usize,
    sources: Vec<RegionSource>,
    pub region_names: Vec<String>,
    /// Uniform refinements from the coarsest mesh to the one that is solved on.
    pub refinements: u32,
    pub bounds: Bounds,
    measure: f64,
    pub bodies: Bodies,
}

impl Domain {
    /// The domain of those cells of `input` that are not removed. Some must remain.
    pub fn new(input: Slices, refinements: u32, regions: Vec<(String, RegionSource)>) -> Self {
        let groups = &input.own.groups;
        let (mut mesh, members) = input.into_mesh();
        let sides = Sides::of(&mesh);
        let (bodies, body_of_cell) = Bodies::new(&mesh, &sides);
        let region = |(name, source): &(String, RegionSource)| {
            let named = groups.iter().zip(&members).filter(|(group, _)| group.answers_to(name));
            match source {
                RegionSource::Groups => region_of(&mesh, &sides, &Vec::from_iter(named.map(|it| it.1))),
                _ => Region::empty(mesh.dimension()),
            }
        };
        (mesh.regions, mesh.boundary) = (regions.iter().map(region).collect(), sides.facets(&sides.boundary));
        mesh.lineages.iter_mut().zip(body_of_cell).for_each(|(lineage, body)| lineage.body = body);

        let (comm, (region_names, sources)) = (mesh.comm(), regions.into_iter().unzip());
        let bounds = Bounds::around(mesh.points.iter().copied()).on_all_ranks(comm);
        // In whole units the sum is the same on any number of ranks.
        let unit = (bounds.longest_side().log2().ceil() * mesh.dimension() as f64 - 100.0).exp2();
        let units: i128 =
            mesh.cells.iter().map(|cell| (signed_volume(&mesh.points, cell) / unit) as i128).sum();
        Self {
            coarsest_cells: comm.total(mesh.cells.len()),
            measure: unit * comm.gather_all(&units).into_iter().sum::<i128>() as f64,
            coarsest: mesh,
            sources,
            region_names,
            refinements,
            bounds,
            bodies,
        }
    }

    pub fn dimension(&self) -> usize {
        self.coarsest.dimension()
    }

    /// The number of cells after the uniform refinements, as a float because it may be absurd.
    pub fn cells(&self) -> f64 {
        self.coarsest_cells as f64 * 2f64.powi(self.dimension() as i32 * self.refinements as i32)
    }

    /// The mesh's area or volume.
    pub fn measure(&self) -> f64 {
        self.measure
    }

    /// The spacing of a box mesh with as many cells for its size.
    pub fn spacing(&self) -> f64 {
        let per_box = if self.dimension() == 2 { 2.0 } else { 6.0 };
        (self.measure() * per_box / self.cells()).powf(1.0 / self.dimension() as f64)
    }

    /// A point for a message, rounded to what matters beside the mesh.
    pub fn position(&self, point: Point) -> String {
        crate::text::coordinates(&point[..self.dimension()], self.bounds.longest_side())
    }

    /// Some nodes for a message: the only one, or their number and two that are far apart.
    pub fn describe_nodes(&self, points: &[Point]) -> String {
        let farthest_from = |from: Point| {
            let distance = |point: &&Point| norm(difference(**point, from));
            *points.iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&from)
        };
        let last = farthest_from(points[0]);
        let [first, last] = [farthest_from(last), last].map(|point| self.position(point));
        match points.len() {
            1 => format!("the node {first}"),
            count => format!("{count} nodes from {first} to {last}"),
        }
    }

    pub fn tolerance(bounds: &Bounds) -> f64 {
        SHAPE_TOLERANCE * bounds.longest_side()
    }

    /// The mesh on which a `group` solves, and the one that it was refined from, if any. All groups make theirs together.
    pub fn distribute(&self, group: &Comm) -> (Mesh, Option<Mesh>) {
        let (mut mesh, mut unrefined) = (self.coarsest.copied_to(group), None);
        for _ in 0..self.refinements {
            let finer = mesh.refined().balanced();
            unrefined = Some(std::mem::replace(&mut mesh, finer));
        }
        (self.with_shapes(mesh), unrefined.map(|mesh| self.with_shapes(mesh)))
    }

    fn with_shapes(&self, mut mesh: Mesh) -> Mesh {
        for (index, source) in self.sources.iter().enumerate() {
            let (RegionSource::Shape(shape) | RegionSource::Footprint(shape)) = source else { continue };
            let mut region = Region::in_shape(&mesh, shape, Self::tolerance(&self.bounds));
            if matches!(source, RegionSource::Footprint(_)) {
                region.add_cut_facets(&mesh, *shape, Self::tolerance(&self.bounds));
            }
            mesh.regions[index] = region;
        }
        mesh
    }

    /// The union of the regions of `mesh` with these names.
    pub fn select(&self, mesh: &Mesh, names: &[String]) -> Region {
        let chosen = self.region_names.iter().zip(&mesh.regions).filter(|(name, _)| names.contains(name));
        Region::union(self.dimension(), chosen.map(|(_, region)| region))
    }

    /// How far each node lies within the region of this name, if that is a shape. A face with no mesh beyond it does not count.
    pub fn depths(&self, mesh: &Mesh, name: &str) -> Option<Vec<f64>> {
        let source = &self.sources[self.region_names.iter().position(|it| it == name)?];
        let (RegionSource::Shape(shape) | RegionSource::Footprint(shape)) = source else { return None };
        let tolerance = Self::tolerance(&self.bounds);
        // By node, a bit for each face that it is beyond.
        let bit = |face: usize, point: Point| u8::from(shape.height(face, point) > tolerance) << face;
        let beyond = Vec::from_iter(
            mesh.points.iter().map(|&at| (0..shape.faces()).map(|it| bit(it, at)).sum::<u8>()),
        );
        let touched = mesh.cells.iter().filter(|cell| cell.iter().any(|&node| beyond[node as usize] == 0));
        let own = touched.flatten().fold(0, |all, &node| all | beyond[node as usize]);
        let crossed = mesh.comm().gather_all(&own).into_iter().fold(0, |all, own| all | own);
        let depth = |(&point, beyond): (&Point, u8)| {
            let faces = (0..shape.faces()).filter(|face| (crossed | beyond) >> face & 1 == 1);
            faces.map(|face| tolerance - shape.height(face, point)).fold(self.bounds.longest_side(), f64::min)
        };
        Some(mesh.points.iter().zip(beyond).map(depth).collect())
    }

    /// The surface that those regions cover.
    pub fn patch(&self, mesh: &Mesh, names: &[String]) -> Patch {
        let chosen = (0..self.region_names.len()).filter(|&index| names.contains(&self.region_names[index]));
        let outline = |index: usize| match self.sources[index] {
            RegionSource::Footprint(shape) => Some(shape),
            _ => None,
        };
        let regions: Vec<_> = chosen.map(|index| (&mesh.regions[index].facets, outline(index))).collect();
        Patch::new(&mesh.points, self.dimension(), &regions, Self::tolerance(&self.bounds))
    }
}
