//! Cuts a mesh at φ = 0 into a conforming mesh of its material, for exports and for analysis alike.
//!
//! No choice here depends on how nodes are numbered or shared out, so both get the same cells.

use super::Region;
use super::bisect::split;
use super::share::{at_corners, positive_share};
use super::simplex::{Point, Simplices, difference, dot, edges, facet, facet_key, signed_volume};
use super::warp::Warp;
use crate::parallel::Layout;
use rustc_hash::{FxHashMap, FxHashSet};

/// The shares of an edge that a cut keeps from a node where it may not meet it, from the widest down.
const CLEARANCES: [f64; 3] = [3e-3, 1e-3, 1e-4];
/// The least share of its edge on either side of a crossing that warping has left.
const LEAST_SHARE: f64 = 0.02;
/// The share by which a cut may change the volume.
const VOLUME_TOLERANCE: f64 = 3e-4;
/// The furthest that a crossing slides along its edge to restore the volume, as a share of the edge.
const MOST_SLIDE: f64 = 0.2;

/// A level set on a whole mesh, or on a rank's share of one.
#[derive(Clone, Copy)]
pub struct LevelSet<'a> {
    pub points: &'a [Point],
    pub cells: &'a Simplices,
    pub phi: &'a [f64],
    /// Whether a cell is solid or void whatever φ says.
    pub declared: &'a dyn Fn(usize) -> Option<bool>,
    /// `None` for a whole mesh.
    pub nodes: Option<&'a Layout>,
}

/// The material. It has no unused node.
pub struct Cut {
    pub points: Vec<Point>,
    pub cells: Simplices,
    /// For each node, the ends of the edge that it lies on, or twice the node that it was.
    pub parents: Vec<[u32; 2]>,
    /// The pieces of the uncut cell k are those from `first_pieces[k]` up to `first_pieces[k + 1]`.
    pub first_pieces: Vec<u32>,
    crossings: Crossings,
    /// The place in `points` of each uncut node and then of each crossing.
    numbers: Vec<Option<u32>>,
}

impl LevelSet<'_> {
    /// The material for a solver, of a mesh that `warp` has fitted to it. It has the level set's volume.
    pub fn cut_for_analysis(&self, warp: &Warp) -> Cut {
        let (exact, mut cut) = (
            self.volume(),
            LevelSet { points: &warp.points, phi: &warp.phi, ..*self }.cut(LEAST_SHARE, false),
        );
        // Warping cuts corners off a curved surface. The crossings make up for that.
        let (start, mut before, mut now) = (cut.points.clone(), (0.0, self.total(cut.volume())), 0.01);
        for _ in 0..4 {
            if (before.1 - exact).abs() <= 1e-3 * VOLUME_TOLERANCE * exact {
                break;
            }
            for (node, &[inside, outside]) in cut.parents.iter().enumerate().filter(|(_, [a, b])| a != b) {
                let [from, to] = [inside, outside].map(|end| warp.phi[end as usize]);
                let (share, along) = (
                    from / (from - to),
                    difference(warp.points[outside as usize], warp.points[inside as usize]),
                );
                cut.points[node] = std::array::from_fn(|axis| {
                    start[node][axis] + 4.0 * now * share * (1.0 - share) * along[axis]
                });
            }
            let volume = self.total(cut.volume());
            if volume == before.1 {
                break;
            }
            let next = now + (exact - volume) * (now - before.0) / (volume - before.1);
            (before, now) = ((now, volume), next.clamp(-MOST_SLIDE, MOST_SLIDE));
        }
        cut
    }

    /// The material with its boundary clear of every node, so that the surface never touches itself.
    pub fn cut_for_surface(&self) -> Cut {
        let (exact, [wider @ .., last]) = (self.volume(), CLEARANCES);
        let keeps_volume = |cut: &Cut| (self.total(cut.volume()) - exact).abs() <= VOLUME_TOLERANCE * exact;
        wider
            .into_iter()
            .map(|clearance| self.cut(clearance, true))
            .find(keeps_volume)
            .unwrap_or_else(|| self.cut(last, true))
    }

    fn total(&self, own: f64) -> f64 {
        self.nodes.map_or(own, |nodes| nodes.comm.sum(own))
    }

    fn volume(&self) -> f64 {
        let material = |(index, cell): (usize, &[u32])| {
            let share = || positive_share(&at_corners(cell, |node| self.phi[node])[..cell.len()]);
            match (self.declared)(index).map_or_else(share, f64::from) {
                0.0 => 0.0,
                share => share * signed_volume(self.points, cell),
            }
        };
        self.total(self.cells.iter().enumerate().map(material).sum())
    }

    /// Each edge from material to void, once for each of its cells.
    pub(super) fn crossed_edges(&self) -> impl Iterator<Item = [usize; 2]> {
        let is_inside = |node: usize| self.phi[node] > 0.0;
        let is_cut = move |cell: &&[u32]| {
            cell.iter().any(|&node| is_inside(node as usize) != is_inside(cell[0] as usize))
        };
        let ends = self
            .cells
            .iter()
            .filter(is_cut)
            .flat_map(|cell| edges(cell.len()).iter().map(|edge| edge.map(|k| cell[k] as usize)));
        ends.filter(move |&[a, b]| is_inside(a) != is_inside(b))
            .map(move |[a, b]| if is_inside(a) { [a, b] } else { [b, a] })
    }

    /// No crossing comes nearer to a node than `clearance` of its edge. A node where φ = 0 is on the boundary, unless that is avoided.
    fn cut(&self, clearance: f64, avoids_zeros: bool) -> Cut {
        let (mut points, mut crossings) = (self.points.to_vec(), Crossings::default());
        let mut parents: Vec<[u32; 2]> = (0..points.len() as u32).map(|node| [node; 2]).collect();
        crossings.is_inside = self.phi.iter().map(|&phi| phi > 0.0).collect();
        for [inside, outside] in self.crossed_edges().filter(|ends| avoids_zeros || self.phi[ends[1]] < 0.0) {
            let ends = [inside as u32, outside as u32];
            crossings.on_edge.entry(ends).or_insert_with(|| {
                let share = (self.phi[inside] / (self.phi[inside] - self.phi[outside]))
                    .clamp(clearance, 1.0 - clearance);
                let (from, along) =
                    (self.points[inside], difference(self.points[outside], self.points[inside]));
                let point: Point = std::array::from_fn(|axis| from[axis] + share * along[axis]);
                points.push(point);
                parents.push(ends);
                ((dot(along, along) as f32, point), points.len() as u32 - 1)
            });
        }

        let (mut cells, mut first_pieces) = (Simplices::new(self.cells.corners()), vec![0]);
        for (index, cell) in self.cells.iter().enumerate() {
            let declared = (self.declared)(index);
            let is_material = |piece: &[u32]| declared.unwrap_or_else(|| crossings.reaches_inside(piece));
            if is_material(cell) {
                crossings.split(cell, |piece| {
                    if is_material(piece) {
                        cells.push(piece);
                    }
                });
            }
            first_pieces.push(cells.len() as u32);
        }

        let (mut numbers, mut used) = (vec![None; points.len()], Vec::new());
        for node in cells.flat_mut() {
            *node = *numbers[*node as usize].get_or_insert_with(|| {
                used.push(*node as usize);
                used.len() as u32 - 1
            });
        }
        let (points, parents) = used.into_iter().map(|node| (points[node], parents[node])).unzip();
        Cut { points, cells, parents, first_pieces, crossings, numbers }
    }
}

impl Cut {
    pub fn volume(&self) -> f64 {
        self.cells.iter().map(|cell| signed_volume(&self.points, cell)).sum()
    }

    /// What the material holds of a region of the uncut mesh.
    pub fn carry(&self, region: &Region) -> Region {
        let pieces = |&cell: &u32| self.first_pieces[cell as usize]..self.first_pieces[cell as usize + 1];
        let cells: Vec<u32> = region.cells.iter().flat_map(pieces).collect();
        let facets = self.sides_among(&region.facets);
        // A region's cells may reach beyond its nodes.
        let members: FxHashSet<u32> = region.nodes.iter().copied().collect();
        let is_within =
            |node: &&u32| self.parents[**node as usize].iter().all(|parent| members.contains(parent));
        let made =
            cells.iter().flat_map(|&cell| &self.cells[cell as usize]).filter(is_within).chain(facets.flat());
        let mut nodes: Vec<u32> = region
            .nodes
            .iter()
            .filter_map(|&node| self.numbers[node as usize])
            .chain(made.copied())
            .collect();
        nodes.sort_unstable();
        nodes.dedup();
        Region { nodes, lines: Simplices::new(2), facets, cells, ..*region }
    }

    /// The pieces of these facets of the uncut mesh that are sides of the material's cells.
    fn sides_among(&self, facets: &Simplices) -> Simplices {
        let mut pieces = Simplices::new(facets.corners());
        for whole in facets.iter() {
            self.crossings.split(whole, |piece| {
                let renumbered = piece.iter().map(|&node| self.numbers[node as usize]);
                renumbered.collect::<Option<Vec<_>>>().inspect(|piece| pieces.push(piece));
            });
        }
        if pieces.is_empty() {
            return pieces;
        }
        let mut is_corner = vec![false; self.points.len()];
        pieces.flat().iter().for_each(|&node| is_corner[node as usize] = true);
        let near = self
            .cells
            .iter()
            .filter(|cell| cell.iter().filter(|&&node| !is_corner[node as usize]).count() < 2);
        let sides: FxHashSet<_> =
            near.flat_map(|cell| (0..cell.len()).map(|corner| facet_key(&facet(cell, corner)))).collect();
        pieces.filtered(|_, piece| sides.contains(&facet_key(piece)))
    }
}

/// Longer edges are cut first, which gives the stoutest pieces. The crossing's position settles ties.
type Priority = (f32, Point);

/// The nodes that are added where edges cross the boundary.
#[derive(Default)]
struct Crossings {
    /// By uncut node.
    is_inside: Vec<bool>,
    /// By the edge's inner and outer end.
    on_edge: FxHashMap<[u32; 2], (Priority, u32)>,
}

impl Crossings {
    fn reaches_inside(&self, simplex: &[u32]) -> bool {
        simplex.iter().any(|&node| self.is_inside.get(node as usize) == Some(&true))
    }

    fn split(&self, simplex: &[u32], emit: impl FnMut(&[u32])) {
        let crossing = |a: u32, b: u32| match [a, b].map(|end| self.is_inside[end as usize]) {
            [true, false] => self.on_edge.get(&[a, b]).copied(),
            [false, true] => self.on_edge.get(&[b, a]).copied(),
            _ => None,
        };
        split(simplex, crossing, emit);
    }
}
