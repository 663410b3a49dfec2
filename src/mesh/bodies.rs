//! The bodies of a mesh, and where they meet without sharing a facet.
//!
//! A body is a set of cells that are joined through facets, so it moves rigidly unless it is strained.

use super::Mesh;
use super::components::{lowest_connected, numbered};
use super::locate::Finder;
use super::sides::Sides;
use super::simplex::{Bounds, Point, area_normal, barycentric, centroid, difference, norm};
use std::collections::{BTreeMap, BTreeSet};

/// Two bodies touch across a gap of up to this share of a facet's size: curved faces are meshed unevenly.
const GAP: f64 = 1e-2;
/// A body touches itself only across a gap that is rounding, since a narrow slot may be meant.
const SEAM: f64 = 1e-4;
/// The probes near a facet's corners lie this share of the way to its centroid.
const INSET: f64 = 0.1;

/// They are counted from 0, in the order of their first cells.
pub struct Bodies {
    /// The piece that each is in, counted likewise. A shared node joins two bodies into one piece.
    pub pieces: Vec<u32>,
    /// The centre of each one's bounding box.
    pub centres: Vec<Point>,
    /// The nodes that two bodies share, by the pair in rising order. The lowest body at a node is paired with each other one.
    pub joints: BTreeMap<[u32; 2], Vec<Point>>,
    /// By the pair in rising order, a place near the middle of the boundary facets that lie on or in other cells.
    /// A body that touches itself is paired with itself.
    pub contacts: BTreeMap<[u32; 2], Point>,
}

impl Bodies {
    /// Also gives the body of each cell. The cells of a rank are in the order of their paths.
    pub(super) fn new(mesh: &Mesh, sides: &Sides) -> (Self, Vec<u32>) {
        let (comm, (of_cell, count)) = (mesh.comm(), label(mesh, sides));
        let corners = || {
            mesh.cells
                .iter()
                .zip(&of_cell)
                .flat_map(|(cell, &body)| cell.iter().map(move |&it| (it as usize, body)))
        };
        // The bounds of each body as two greatest values, and the lowest body at each node.
        let (mut extremes, mut lowest) = (vec![[[f64::MIN; 3]; 2]; count], vec![u32::MAX; mesh.points.len()]);
        for (node, body) in corners() {
            let ([low, high], point) = (extremes[body as usize], mesh.points[node]);
            extremes[body as usize] =
                [[0, 1, 2].map(|k| low[k].max(-point[k])), [0, 1, 2].map(|k| high[k].max(point[k]))];
            lowest[node] = lowest[node].min(body);
        }
        comm.max_each(extremes.as_flattened_mut().as_flattened_mut());
        mesh.nodes.combine(&mut lowest, u32::min);

        let shared = corners().filter(|&(node, body)| body != lowest[node]);
        let own = BTreeMap::from_iter(
            shared.map(|(it, body)| (([lowest[it], body], mesh.nodes.keys[it]), mesh.points[it])),
        );
        let mut joints = BTreeMap::<_, Vec<_>>::new();
        for ((pair, _), point) in BTreeMap::from_iter(comm.gather_all(&own).into_iter().flatten()) {
            joints.entry(pair).or_default().push(point);
        }
        let bodies = Self {
            pieces: numbered(lowest_connected(joints.keys().map(|pair| &pair[..]), count).into_iter()),
            centres: extremes
                .into_iter()
                .map(|[low, high]| Bounds { low: low.map(|x| -x), high }.centre())
                .collect(),
            contacts: contacts(mesh, sides, &of_cell, count),
            joints,
        };
        (bodies, of_cell)
    }
}

/// The body of each cell, and the number of all. Each rank joins its own cells into parts, and all join those.
fn label(mesh: &Mesh, sides: &Sides) -> (Vec<u32>, usize) {
    let (comm, pairs) = (mesh.comm(), Vec::from_iter(sides.within.inner()));
    let first_cells = lowest_connected(pairs.iter().map(|pair| &pair[..]), mesh.cells.len());
    // A part is named by its first cell.
    let part = |cell: usize| mesh.lineages[first_cells[cell] as usize].path;
    let told =
        comm.route(sides.across.iter().map(|(side, &(rank, other))| (rank, [other, part(side.0 as usize)])));
    let link = |[cell, other]: [u64; 2]| [part(mesh.lineages.partition_point(|it| it.path < cell)), other];
    let own =
        (0..first_cells.len()).filter(|&cell| first_cells[cell] as usize == cell).map(|it| [part(it); 2]);
    let links = comm.gather_all(&BTreeSet::from_iter(own.chain(told.into_iter().flatten().map(link))));
    let parts = Vec::from_iter(BTreeSet::from_iter(links.iter().flatten().map(|link| link[0])));
    let place = |part: u64| parts.partition_point(|&other| other < part) as u32;
    let links = Vec::from_iter(links.iter().flatten().map(|link| link.map(place)));
    let bodies = numbered(lowest_connected(links.iter().map(|link| &link[..]), parts.len()).into_iter());
    let count = bodies.iter().max().map_or(0, |&last| last as usize + 1);
    ((0..first_cells.len()).map(|cell| bodies[place(part(cell)) as usize]).collect(), count)
}

/// Probes just outside each boundary facet for a cell, which needs no nodes to match.
fn contacts(mesh: &Mesh, sides: &Sides, of_cell: &[u32], bodies: usize) -> BTreeMap<[u32; 2], Point> {
    let (comm, Mesh { points, cells, .. }) = (mesh.comm(), mesh);
    // A place on a facet, the probe beyond it, and last its body, its cell and whether it looks for its own body.
    let mut probes: Vec<[Point; 3]> = Vec::new();
    for (&(cell, _), nodes) in sides.boundary.iter().zip(sides.facets(&sides.boundary).iter()) {
        let (middle, normal) = (centroid(points, nodes), area_normal(points, nodes));
        let size = norm(normal).powf(1.0 / (nodes.len() - 1) as f64);
        let (body, path) = (of_cell[cell as usize].into(), mesh.lineages[cell as usize].path as f64);
        let mut probe = |point: Point, gap: f64| {
            probes.push([
                point,
                moved(point, gap * size / norm(normal), normal),
                [body, path, (gap == SEAM).into()],
            ]);
        };
        probe(middle, SEAM);
        if bodies > 1 {
            probe(middle, GAP);
            // On a curved face, only the corners lie on the true surface.
            for corner in nodes.iter().map(|&node| points[node as usize]) {
                probe(moved(corner, INSET, difference(middle, corner)), GAP);
            }
        }
    }
    let within =
        |bounds: Bounds| probes.iter().filter(|probe| bounds.contains(probe[1], 0.0)).copied().collect();
    let reach = comm.gather_all(&Bounds::around(points.iter().copied()));
    let outer: BTreeSet<u32> = sides.boundary.iter().map(|&(cell, _)| cell).collect();
    let (finder, mut found) = (Finder::new(points, cells, outer.iter().copied()), Vec::new());
    for [point, beyond, [body, path, in_own_body]] in
        comm.exchange::<[Point; 3]>(reach.into_iter().map(within).collect()).concat()
    {
        let holds = |&other: &usize| {
            (of_cell[other] == body as u32) == (in_own_body == 1.0)
                && mesh.lineages[other].path != path as u64
                && barycentric(points, &cells[other], beyond).iter().all(|&weight| weight > -1e-9)
        };
        let other = finder.near(beyond).map(|cell| cell as usize).find(holds).map(|cell| of_cell[cell]);
        found.extend(other.map(|other| ([other.min(body as u32), other.max(body as u32)], point)));
    }
    let mut by_pair = BTreeMap::<_, Vec<_>>::new();
    comm.gather_all(&found)
        .into_iter()
        .flatten()
        .for_each(|(pair, it)| by_pair.entry(pair).or_default().push(it));
    by_pair.into_iter().map(|(pair, places)| (pair, most_central(places))).collect()
}

fn moved(point: Point, factor: f64, step: Point) -> Point {
    std::array::from_fn(|axis| point[axis] + factor * step[axis])
}

fn most_central(places: Vec<Point>) -> Point {
    let centre = Bounds::around(places.iter().copied()).centre();
    let ranked = places.into_iter().map(|place| (norm(difference(place, centre)), place));
    ranked.reduce(|a, b| if b < a { b } else { a }).expect("a pair has a contact").1
}
