//! The bodies of a whole mesh, and where they meet without sharing a facet.
//!
//! A body is a set of cells that are joined through facets, so it moves rigidly unless it is strained.

use super::components::{lowest_connected, numbered};
use super::facets::{Facets, Side};
use super::locate::Finder;
use super::simplex::{Bounds, Point, Simplices, area_normal, barycentric, centroid, difference, facet, norm};
use std::collections::{BTreeMap, BTreeSet};

/// Two bodies touch across a gap of up to this share of a facet's size: curved faces are meshed unevenly.
const GAP: f64 = 1e-2;
/// A body touches itself only across a gap that is rounding, since a narrow slot may be meant.
const SEAM: f64 = 1e-4;
/// The probes near a facet's corners lie this share of the way to its centroid.
const INSET: f64 = 0.1;

pub struct Bodies {
    /// The body of each cell, counted from 0.
    pub of_cell: Vec<u32>,
    /// The centre of each body's bounding box.
    pub centres: Vec<Point>,
    /// The nodes that two bodies share, by the pair in rising order. The lowest body at a node is paired with each other one.
    pub joints: BTreeMap<[u32; 2], Vec<Point>>,
    /// By the pair in rising order. A body that touches itself is paired with itself.
    pub contacts: BTreeMap<[u32; 2], Contact>,
}

/// Boundary facets that lie on or in other cells.
#[derive(Clone, Copy)]
pub struct Contact {
    /// A place where they do, near their middle.
    pub point: Point,
    /// The cells on its two sides.
    pub cells: [u32; 2],
}

impl Bodies {
    pub fn new(points: &[Point], cells: &Simplices, facets: &Facets, boundary: &[Side]) -> Self {
        let pairs: Vec<[u32; 2]> = facets.inner().collect();
        let of_cell = numbered(lowest_connected(pairs.iter().map(|pair| &pair[..]), cells.len()).into_iter());
        // Bodies can meet only on their boundaries.
        let mut on_boundary: Vec<(u32, u32)> = boundary
            .iter()
            .flat_map(|&(cell, _)| cells[cell as usize].iter().map(move |&node| (node, cell)))
            .map(|(node, cell)| (node, of_cell[cell as usize]))
            .collect();
        on_boundary.sort_unstable();
        on_boundary.dedup();

        let mut outlines = vec![Vec::new(); of_cell.iter().max().map_or(0, |&last| last as usize + 1)];
        let mut joints = BTreeMap::<_, Vec<_>>::new();
        for at_node in on_boundary.chunk_by(|a, b| a.0 == b.0) {
            let (point, lowest) = (points[at_node[0].0 as usize], at_node[0].1);
            at_node.iter().for_each(|&(_, body)| outlines[body as usize].push(point));
            at_node[1..].iter().for_each(|&(_, body)| joints.entry([lowest, body]).or_default().push(point));
        }
        let centres = outlines.into_iter().map(|outline| Bounds::around(outline).centre()).collect();
        let mut bodies = Self { of_cell, centres, joints, contacts: BTreeMap::new() };
        bodies.contacts = bodies.find_contacts(points, cells, boundary);
        bodies
    }

    /// Probes just outside each boundary facet for a cell, which needs no nodes to match.
    fn find_contacts(
        &self,
        points: &[Point],
        cells: &Simplices,
        boundary: &[Side],
    ) -> BTreeMap<[u32; 2], Contact> {
        let outer: BTreeSet<u32> = boundary.iter().map(|&(cell, _)| cell).collect();
        let finder = Finder::new(points, cells, outer.iter().copied());
        let holds = |cell: u32, point: Point| {
            barycentric(points, &cells[cell as usize], point).iter().all(|&weight| weight > -1e-9)
        };
        let (dimension, mut found) = (cells.corners() - 1, BTreeMap::<_, Vec<Contact>>::new());
        for &(cell, corner) in boundary {
            let nodes = &facet(&cells[cell as usize], corner.into())[..dimension];
            let (middle, normal) = (centroid(points, nodes), area_normal(points, nodes));
            let size = norm(normal).powf(1.0 / (dimension - 1) as f64);
            let body = self.of_cell[cell as usize];
            let mut probe = |point: Point, gap: f64, in_own_body: bool| {
                let beyond = moved(point, gap * size / norm(normal), normal);
                let counts =
                    |&other: &u32| (self.of_cell[other as usize] == body) == in_own_body && other != cell;
                if let Some(other) = finder.near(beyond).filter(counts).find(|&other| holds(other, beyond)) {
                    let other_body = self.of_cell[other as usize];
                    let pair = [body.min(other_body), body.max(other_body)];
                    found.entry(pair).or_default().push(Contact { point, cells: [cell, other] });
                }
            };
            probe(middle, SEAM, true);
            if self.centres.len() > 1 {
                probe(middle, GAP, false);
                // On a curved face, only the corners lie on the true surface.
                for corner in nodes.iter().map(|&node| points[node as usize]) {
                    probe(moved(corner, INSET, difference(middle, corner)), GAP, false);
                }
            }
        }
        found.into_iter().map(|(pair, contacts)| (pair, most_central(&contacts))).collect()
    }
}

fn moved(point: Point, factor: f64, step: Point) -> Point {
    std::array::from_fn(|axis| point[axis] + factor * step[axis])
}

fn most_central(contacts: &[Contact]) -> Contact {
    let centre = Bounds::around(contacts.iter().map(|contact| contact.point)).centre();
    let distance = |contact: &Contact| norm(difference(contact.point, centre));
    *contacts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a pair has a contact")
}
