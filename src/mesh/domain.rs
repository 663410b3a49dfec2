//! The coarsest mesh, which every rank knows, and how a group of ranks makes its mesh from it.

use super::bodies::Bodies;
use super::components::{lowest_connected, numbered};
use super::facets::{Facets, Side};
use super::input::{InputMesh, Members};
use super::local::{inverse, lay_out};
use super::partition::{curve_position, partition};
use super::shape::Shape;
use super::simplex::{Bounds, Point, Simplices, centroid, difference, facet, norm, signed_volume};
use super::{Mesh, Patch, Region};
use crate::parallel::{Comm, Key};
use crate::sparse::{Rows, marks};
use std::rc::Rc;

/// Shapes are this much larger, relative to the longest side: mesh files often keep only seven digits.
const SHAPE_TOLERANCE: f64 = 1e-6;

pub enum RegionSource {
    Shape(Shape),
    /// A shape whose area counts, so that it takes the facets that it cuts too.
    Footprint(Shape),
    /// The mesh file's groups that answer to the region's name.
    Groups,
}

enum Definition {
    Shape(Shape),
    Footprint(Shape),
    /// A region over the whole coarsest mesh, with its facets as sides.
    Members(Region, Vec<Side>),
}

pub struct Domain {
    points: Vec<Point>,
    cells: Simplices,
    neighbours: Rows<u32>,
    boundary: Vec<Side>,
    definitions: Vec<Definition>,
    pub region_names: Vec<String>,
    /// Uniform refinements from the coarsest mesh to the one that is solved on.
    pub refinements: u32,
    pub bounds: Bounds,
    measure: f64,
    /// The piece that each coarsest cell is in, counted from 0. A shared node joins two bodies into one piece.
    pub pieces: Vec<u32>,
    pub bodies: Bodies,
}

impl Domain {
    /// The domain of those cells of `input` that are not `removed`. Some must remain.
    pub fn new(
        input: &InputMesh,
        removed: &[bool],
        refinements: u32,
        regions: Vec<(String, RegionSource)>,
    ) -> Self {
        let cells = input.cells.filtered(|cell, _| !removed[cell]);
        let mut kept = 0..;
        let renumbered: Vec<Option<u32>> =
            removed.iter().map(|&removed| if removed { None } else { kept.next() }).collect();
        let facets = Facets::of(&cells);
        let (boundary, lowest) = (facets.boundary(), lowest_connected(cells.iter(), input.points.len()));
        let mut domain = Self {
            points: input.points.clone(),
            neighbours: facets.neighbours(cells.len()),
            bodies: Bodies::new(&input.points, &cells, &facets, &boundary),
            boundary,
            definitions: Vec::new(),
            region_names: Vec::new(),
            refinements,
            bounds: Bounds::around(cells.flat().iter().map(|&node| input.points[node as usize])),
            measure: cells.iter().map(|cell| signed_volume(&input.points, cell)).sum(),
            pieces: numbered(cells.iter().map(|cell| lowest[cell[0] as usize])),
            cells,
        };
        for (name, source) in regions {
            domain.definitions.push(match source {
                RegionSource::Shape(shape) => Definition::Shape(shape),
                RegionSource::Footprint(shape) => Definition::Footprint(shape),
                RegionSource::Groups => domain.define(input, &name, &facets, &renumbered),
            });
            domain.region_names.push(name);
        }
        domain
    }

    fn define(
        &self,
        input: &InputMesh,
        name: &str,
        facets: &Facets,
        renumbered: &[Option<u32>],
    ) -> Definition {
        let (mut region, mut sides) = (Region::empty(self.dimension()), Vec::new());
        region.has_cells_apart = input.has_cells_apart(name);
        let groups = || input.groups_named(name).map(|group| &group.members);
        // A surface says which facets are meant, where a node set of its name only suggests them.
        let has_surface = groups().any(|members| matches!(members, Members::Facets(_)));
        let (node_sets, others): (Vec<_>, Vec<_>) =
            groups().partition(|members| matches!(members, Members::NodeSet(_)));
        for members in others.into_iter().chain(node_sets) {
            match members {
                Members::Points(nodes) => region.nodes.extend(nodes),
                Members::Lines(lines) => lines.iter().for_each(|line| region.lines.push(line)),
                Members::Cells(cells) => {
                    region.cells.extend(cells.iter().filter_map(|&cell| renumbered[cell as usize]))
                }
                Members::Facets(list) => {
                    for (side, inner) in list.iter().filter_map(|nodes| facets.find(nodes)) {
                        sides.push(side);
                        region.has_inner_facets |= inner;
                    }
                }
                Members::NodeSet(nodes) => {
                    let mut member = marks(nodes, self.points.len());
                    if !has_surface {
                        let is_within =
                            |side: &&Side| self.nodes_of(**side).all(|node| member[node as usize]);
                        sides.extend(self.boundary.iter().filter(is_within));
                    }
                    sides
                        .iter()
                        .flat_map(|&side| self.nodes_of(side))
                        .for_each(|node| member[node as usize] = false);
                    // A set that is more than a surface stands for a line or a volume. Removed nodes have no say.
                    region.filled |= self.cells.flat().iter().any(|&node| member[node as usize]);
                    region.nodes.extend(nodes);
                }
            }
        }
        sides.sort_unstable();
        sides.dedup();
        region.cells.sort_unstable();
        region.cells.dedup();
        Definition::Members(region, sides)
    }

    fn nodes_of(&self, (cell, corner): Side) -> impl Iterator<Item = u32> + use<> {
        facet(&self.cells[cell as usize], corner.into()).into_iter().take(self.dimension())
    }

    pub fn dimension(&self) -> usize {
        self.cells.corners() - 1
    }

    pub fn coarsest_cells(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells after the uniform refinements, as a float because it may be absurd.
    pub fn cells(&self) -> f64 {
        self.cells.len() as f64 * 2f64.powi(self.dimension() as i32 * self.refinements as i32)
    }

    /// The mesh's area or volume.
    pub fn measure(&self) -> f64 {
        self.measure
    }

    /// The area or volume of the cells that uniform refinement makes of a coarsest cell.
    pub fn cell_measure(&self, root: u32) -> f64 {
        signed_volume(&self.points, &self.cells[root as usize]) * self.cells.len() as f64 / self.cells()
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

    /// The rank of each coarsest cell, where `weights` is the work in each.
    pub fn partition(&self, ranks: usize, weights: Option<&[u32]>) -> Vec<u32> {
        partition(&self.neighbours, weights, ranks)
    }

    /// The same where many cells have no work, so that a cut between those costs nothing. They go to the first rank.
    pub(super) fn partition_among(&self, ranks: usize, weights: &[u32]) -> Vec<u32> {
        let working: Vec<usize> = (0..weights.len()).filter(|&cell| weights[cell] > 0).collect();
        let mut place = vec![None; self.cells.len()];
        working.iter().zip(0..).for_each(|(&cell, index)| place[cell] = Some(index));
        let neighbours = Rows::pattern(working.len(), |index, add| {
            self.neighbours[working[index]].iter().filter_map(|&other| place[other as usize]).for_each(add)
        });
        let weights: Vec<u32> = working.iter().map(|&cell| weights[cell]).collect();
        let parts = partition(&neighbours, Some(&weights), ranks);
        place.into_iter().map(|index| index.map_or(0, |index| parts[index as usize])).collect()
    }

    /// This rank's cells of the coarsest mesh, refined uniformly, with their regions.
    pub fn distribute(&self, comm: &Comm, partition: &[u32]) -> Mesh {
        self.refined_share(comm, partition, self.refinements)
    }

    /// The same with only so many `refinements`.
    pub fn refined_share(&self, comm: &Comm, partition: &[u32], refinements: u32) -> Mesh {
        let mut mesh = self.share(comm, partition);
        for _ in 0..refinements {
            mesh = mesh.refined();
        }
        for (index, definition) in self.definitions.iter().enumerate() {
            let (Definition::Shape(shape) | Definition::Footprint(shape)) = definition else { continue };
            let mut region = Region::in_shape(&mesh, shape, Self::tolerance(&self.bounds));
            if matches!(definition, Definition::Footprint(_)) {
                region.add_cut_facets(&mesh, *shape, Self::tolerance(&self.bounds));
            }
            mesh.regions[index] = region;
        }
        mesh
    }

    fn share(&self, comm: &Comm, partition: &[u32]) -> Mesh {
        let is_here = |cell: u32| partition[cell as usize] as usize == comm.rank();
        let mut roots: Vec<u32> = (0..self.cells.len() as u32).filter(|&cell| is_here(cell)).collect();
        roots.sort_by_cached_key(|&cell| {
            curve_position(&self.bounds, centroid(&self.points, &self.cells[cell as usize]))
        });
        let mut local_cell = vec![0; self.cells.len()];
        roots.iter().zip(0..).for_each(|(&root, local)| local_cell[root as usize] = local);
        let corners = roots.iter().flat_map(|&cell| &self.cells[cell as usize]).copied().collect();
        let mut cells = Simplices::from_flat(self.cells.corners(), corners);
        let (nodes, index) = lay_out(comm, &mut cells, self.points.len(), |node| (node as Key) << 96);

        let local = |node: u32| index[node as usize];
        let facets = |sides: &[Side]| {
            let nodes = sides.iter().filter(|side| is_here(side.0)).flat_map(|&side| self.nodes_of(side));
            Simplices::from_flat(self.dimension(), nodes.map(local).collect())
        };
        let mut mesh = Mesh {
            points: inverse(&index).into_iter().map(|node| self.points[node]).collect(),
            generations: vec![0; nodes.len()],
            nodes: Rc::new(nodes),
            cells,
            roots,
            boundary: facets(&self.boundary),
            regions: Vec::new(),
            coarser: Vec::new(),
        };
        for definition in &self.definitions {
            let mut region = Region::empty(self.dimension());
            if let Definition::Members(whole, sides) = definition {
                let lines = Simplices::from_flat(2, whole.lines.flat().iter().copied().map(local).collect());
                region = Region {
                    nodes: whole.nodes.iter().copied().map(local).filter(|&node| node != u32::MAX).collect(),
                    lines: lines.filtered(|_, ends| !ends.contains(&u32::MAX)),
                    facets: facets(sides),
                    cells: whole
                        .cells
                        .iter()
                        .filter(|&&cell| is_here(cell))
                        .map(|&cell| local_cell[cell as usize])
                        .collect(),
                    ..*whole
                };
                region.complete_nodes(&mesh);
            }
            mesh.regions.push(region);
        }
        mesh
    }

    /// The union of the regions of `mesh` with these names.
    pub fn select(&self, mesh: &Mesh, names: &[String]) -> Region {
        let chosen = self.region_names.iter().zip(&mesh.regions).filter(|(name, _)| names.contains(name));
        Region::union(self.dimension(), chosen.map(|(_, region)| region))
    }

    /// The surface that those regions cover.
    pub fn patch(&self, mesh: &Mesh, names: &[String]) -> Patch {
        let chosen = (0..self.region_names.len()).filter(|&index| names.contains(&self.region_names[index]));
        let outline = |index: usize| match self.definitions[index] {
            Definition::Footprint(shape) => Some(shape),
            _ => None,
        };
        let regions: Vec<_> = chosen.map(|index| (&mesh.regions[index].facets, outline(index))).collect();
        Patch::new(&mesh.points, self.dimension(), &regions, Self::tolerance(&self.bounds))
    }
}
