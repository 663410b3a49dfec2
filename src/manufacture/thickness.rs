//! Keeps a level set a union of balls of one size, so that no member or wall is thinner than they are.
//!
//! Each node of the material knows the nearest piece of the boundary. Where two neighbours know pieces that face each
//! other, the medial axis passes between them, and the member's width there is known to a fraction of a cell. A member
//! that is too thin gets balls along that axis, or else none. Material that no ball covers goes.

use super::nearest::{Disc, Graph, Nearest};
use crate::mesh::Mesh;
use crate::mesh::simplex::{
    Point, add_scaled, area_normal, centroid, difference, dot, edges, norm, shape_gradients, signed_volume,
    unit,
};
use crate::sparse::Rows;
use std::rc::Rc;

/// The cosines between two pieces of the boundary below which they are on opposite sides, and above which on one.
const OPPOSITE: f64 = -0.3;
const ALIKE: f64 = 0.7;
/// The cosine below which they bound a member. With a higher one, a member's round end could never recede.
const FACING: f64 = -0.8;
/// Linear cells cut the corners of a ball, so its radius r grows by this share of h² / r.
const PADDING: f64 = 0.15;
/// Balls are only as dense as nodes. So material may lie this share of a cell beyond them, or of their radius on a face.
const SLACK: [f64; 2] = [0.5, 0.06];
/// What is cut off ends this share of the radius beyond them.
const LIFT: f64 = 0.05;

pub struct Thickness {
    mesh: Rc<Mesh>,
    edges: Rc<Rows<u32>>,
    radius: f64,
    /// The size of the cells at each node.
    sizes: Vec<f64>,
    /// The faces of the design space: all that bound a member, and those whose edges with the design are rounded.
    faces: Nearest,
    rounded: Nearest,
}

/// The level sets between which a design keeps the thickness, by node.
pub struct Envelope {
    pub floor: Vec<f64>,
    pub ceiling: Vec<f64>,
}

/// The centre of a ball, with as much of the surface that it could roll on as is known to be clear.
struct Ball {
    disc: Disc,
    /// Half of the member's width, on its medial axis.
    half_width: Option<f64>,
}

impl Thickness {
    /// `bounds` says whether an outer facet with some outward normal bounds a member, and `rounds` whether balls must keep off it.
    pub fn new(
        mesh: &Rc<Mesh>,
        edges: &Rc<Rows<u32>>,
        thickness: f64,
        bounds: impl Fn(Point) -> bool,
        rounds: impl Fn(&[u32], Point) -> bool,
    ) -> Self {
        let (dimension, radius) = (mesh.dimension() as f64, thickness / 2.0);
        let mut sums = vec![[0.0; 2]; mesh.points.len()];
        for cell in mesh.cells.iter() {
            let size =
                (dimension * (dimension - 1.0) * signed_volume(&mesh.points, cell)).powf(dimension.recip());
            cell.iter().for_each(|&node| add_scaled(&mut sums[node as usize], 1.0, [size, 1.0]));
        }
        mesh.nodes.add_up(&mut sums);
        let sizes: Vec<f64> = sums.into_iter().map(|[sum, count]| sum / count).collect();
        let graph = Graph { points: &mesh.points, edges, nodes: &mesh.nodes };
        let reach = radius + 2.0 * mesh.comm().max(sizes.iter().copied().fold(0.0, f64::max));
        let nearest = |counts: &dyn Fn(&[u32], Point) -> bool| {
            let mut nearest = Nearest::within(graph, reach, |_| true);
            for facet in mesh.boundary.iter() {
                let outwards = unit(area_normal(&mesh.points, facet));
                if bounds(outwards) && counts(facet, outwards) {
                    let centre = centroid(&mesh.points, facet);
                    let radius = sizes[facet[0] as usize] / 2.0;
                    nearest.offer(graph, Disc { centre, normal: outwards.map(|x| -x), radius }, facet);
                }
            }
            nearest.spread(graph)
        };
        let (faces, rounded) = (nearest(&|_, _| true), nearest(&rounds));
        Self { mesh: mesh.clone(), edges: edges.clone(), radius, sizes, faces, rounded }
    }

    fn graph(&self) -> Graph<'_> {
        Graph { points: &self.mesh.points, edges: &self.edges, nodes: &self.mesh.nodes }
    }

    /// An upper bound on the diameter of any ball in the design space, if that is near the thickness or below it.
    pub fn most_room(&self) -> f64 {
        let depth =
            |node: usize| self.faces.get(node).map_or(f64::MAX, |(depth, _)| 2.0 * depth + self.sizes[node]);
        self.mesh.comm().max((0..self.sizes.len()).map(depth).fold(0.0, f64::max))
    }

    /// The envelope of the design `phi`. A member that has only a share of the thickness at a node stays if `is_kept(node, share)`.
    pub fn envelope(&self, phi: &[f64], is_kept: impl Fn(usize, f64) -> bool) -> Envelope {
        let (graph, radius, boundary) = (self.graph(), self.radius, self.boundary(phi));
        let padded = |node: usize| radius + PADDING * self.sizes[node].min(radius).powi(2) / radius;
        let is_near =
            |node: usize| phi[node] > 0.0 || self.edges[node].iter().any(|&other| phi[other as usize] > 0.0);
        let mut is_near: Vec<u8> = (0..phi.len()).map(|node| is_near(node).into()).collect();
        graph.nodes.combine(&mut is_near, u8::max);
        // The floor must reach into the void, or the boundary would cling to the last node within it.
        let mut axes = Nearest::within(graph, 2.0 * radius, |_| true);
        let (mut centres, mut sides) =
            (Nearest::within(graph, 2.0 * radius, |node| is_near[node] == 1), Vec::new());
        for node in (0..phi.len()).filter(|&node| phi[node] > 0.0) {
            let depth = |faces: &Nearest| faces.get(node).map_or(f64::MAX, |(depth, _)| depth);
            let (own, wanted) = ([node as u32], padded(node));
            // A member runs at its full width into a face that is not rounded, so there its balls may cross that face.
            let is_square = depth(&self.faces) < depth(&self.rounded).min(wanted + self.sizes[node]);
            let square = is_square
                .then(|| self.ball(node, phi, [&boundary, &self.rounded], wanted, &mut sides))
                .flatten();
            let is_member = square.as_ref().is_some_and(|ball| ball.half_width.is_some());
            let round = (!is_member)
                .then(|| self.ball(node, phi, [&boundary, &self.faces], wanted, &mut sides))
                .flatten();
            for ball in [round, square].into_iter().flatten() {
                let share = ball.half_width.map(|half| half / wanted);
                match share.map(|share| (share, is_kept(node, share))) {
                    Some((share, false)) if share < 1.0 => continue,
                    // A member that is thick enough now gets its floor too, or the step would dig into it.
                    Some((share, true)) => {
                        let mut centre = ball.disc.centre;
                        add_scaled(&mut centre, (share - 1.0).max(0.0) * wanted, ball.disc.normal);
                        axes.offer(graph, Disc { centre, radius: 0.0, ..ball.disc }, &own);
                    }
                    _ => {}
                }
                centres.offer(graph, ball.disc, &own);
            }
        }
        let (axes, centres) = (axes.spread(graph), centres.spread(graph));

        let height = |nearest: &Nearest, node: usize| {
            nearest.get(node).map_or(-1.0, |(distance, _)| (padded(node) - distance) / radius)
        };
        let is_on_face =
            |node: usize| self.rounded.get(node).is_some_and(|(depth, _)| depth < 0.3 * self.sizes[node]);
        let is_bare = |node: usize| {
            let slack = if is_on_face(node) { SLACK[1] } else { SLACK[0] * self.sizes[node] / radius };
            is_near[node] == 1 && height(&centres, node) < -slack
        };
        // The material of a face ends between its nodes, so those beside a bare one place that end.
        let mut is_capped: Vec<u8> = (0..phi.len())
            .map(|node| {
                let is_bare_face = |&other: &u32| is_on_face(other as usize) && is_bare(other as usize);
                (is_bare(node)
                    || is_near[node] == 1 && is_on_face(node) && self.edges[node].iter().any(is_bare_face))
                .into()
            })
            .collect();
        graph.nodes.combine(&mut is_capped, u8::max);
        let ceiling =
            |node: usize| if is_capped[node] == 1 { height(&centres, node) + LIFT } else { f64::INFINITY };
        let floor = |node: usize| axes.get(node).map_or(f64::NEG_INFINITY, |_| height(&axes, node));
        Envelope {
            floor: (0..phi.len()).map(floor).collect(),
            ceiling: (0..phi.len()).map(ceiling).collect(),
        }
    }

    /// The nearest piece of the free boundary to each node of the material, facing inwards.
    fn boundary(&self, phi: &[f64]) -> Nearest {
        let (graph, points) = (self.graph(), &self.mesh.points);
        let mut nearest = Nearest::within(graph, 2.0 * self.radius, |node| phi[node] > 0.0);
        let sides: Vec<u8> = phi.iter().map(|&phi| if phi > 0.0 { 1 } else { 2 }).collect();
        let is_inside = |node: u32| sides[node as usize] == 1;
        let is_cut = |cell: &&[u32]| cell.iter().fold(0, |all, &node| all | sides[node as usize]) == 3;
        for cell in self.mesh.cells.iter().filter(is_cut) {
            let (mut normal, mut sum) = ([0.0; 3], [0.0; 4]);
            let terms = cell.iter().zip(shape_gradients(points, cell));
            terms.for_each(|(&node, slope)| add_scaled(&mut normal, phi[node as usize], slope));
            let ends = edges(cell.len()).iter().map(|edge| edge.map(|corner| cell[corner]));
            for [a, b] in
                ends.filter(|&[a, b]| is_inside(a) != is_inside(b)).map(|ends| ends.map(|end| end as usize))
            {
                let mut crossing = points[a];
                add_scaled(&mut crossing, phi[a] / (phi[a] - phi[b]), difference(points[b], points[a]));
                add_scaled(&mut sum, 1.0, [crossing[0], crossing[1], crossing[2], 1.0]);
            }
            let [centre @ .., count] = sum;
            let radius = 0.3 * self.sizes[cell[0] as usize];
            nearest.offer(
                graph,
                Disc { centre: centre.map(|x| x / count), normal: unit(normal), radius },
                cell,
            );
        }
        nearest.spread(graph)
    }

    /// The ball of this `radius` that belongs to a node, if the node is near the medial axis or deep enough.
    /// `sides` is work space.
    fn ball<'a>(
        &self,
        node: usize,
        phi: &[f64],
        [boundary, faces]: [&'a Nearest; 2],
        radius: f64,
        sides: &mut Vec<&'a Disc>,
    ) -> Option<Ball> {
        let (point, size) = (self.mesh.points[node], self.sizes[node]);
        let own =
            [boundary.get(node), faces.get(node)].into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((depth, side)) = own.filter(|(depth, _)| *depth < radius + size) else {
            return Some(Ball {
                disc: Disc { centre: point, normal: [0.0; 3], radius: size },
                half_width: None,
            });
        };
        let around =
            || self.edges[node].iter().map(|&other| other as usize).filter(|&other| phi[other] > 0.0);
        sides.clear();
        sides.extend(boundary.discs_of(around()));
        let free = sides.len();
        sides.extend(faces.discs_of(around()));

        // The ball on the node's own side grows until it meets another side.
        let facing = sides.iter().copied().filter(|other| dot(other.normal, side.normal) < FACING);
        let rise = |other: &Disc| {
            (other.height(point) - side.height(point)) / (1.0 - dot(other.normal, side.normal))
        };
        let to_axis = facing.map(rise).filter(|rise| rise.abs() < size).reduce(f64::min);
        let half_width = to_axis.map(|rise| side.height(point) + rise);
        if half_width.is_none() && depth < radius - size {
            return None;
        }
        let mut centre = point;
        add_scaled(
            &mut centre,
            half_width.map_or(radius, |half| half.min(radius)) - side.height(point),
            side.normal,
        );
        for face in &sides[free..] {
            let lack = (self.radius - face.height(centre)).max(0.0);
            add_scaled(&mut centre, lack, face.normal);
        }
        let beside = sides.iter().filter(|other| (OPPOSITE..ALIKE).contains(&dot(other.normal, side.normal)));
        let (clearance, from) = beside
            .map(|other| (other.height(centre) - self.radius, other.normal))
            .fold((size, [0.0; 3]), |a, b| if b.0 < a.0 { b } else { a });
        if clearance < 0.0 && half_width.is_none() {
            add_scaled(&mut centre, -clearance, from);
        }
        let disc = Disc { centre, normal: side.normal, radius: clearance.clamp(0.0, 0.7 * size) };
        (norm(difference(centre, point)) < self.radius + size).then_some(Ball { disc, half_width })
    }
}
