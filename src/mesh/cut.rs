//! Cuts a mesh at φ = 0 into a conforming mesh of its material, for exports and for analysis alike.
//!
//! No choice here depends on how nodes are numbered or shared out, so both get the same cells.

use super::Region;
use super::bisect::split;
use super::share::{at_corners, positive_share};
use super::simplex::{Point, Simplices, difference, dot, edges, facet, facet_key, signed_volume};
use crate::parallel::Layout;
use rustc_hash::{FxHashMap, FxHashSet};

/// The shares of an edge within which a cut goes through the node instead, from the widest down.
const SNAPPING_MARGINS: [f64; 6] = [0.05, 0.02, 0.01, 3e-3, 1e-3, 1e-4];
/// The shares of an edge that a cut keeps from a node where it may not snap.
const CLEARANCES: [f64; 3] = [3e-3, 1e-3, 1e-4];
/// The widest of either is taken that changes the volume by less than this share.
const VOLUME_TOLERANCE: f64 = 3e-4;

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
    /// φ with a zero on each node that the boundary nearly meets, which spares a solver the slivers.
    pub fn snapped(&self) -> Vec<f64> {
        let mut nearest = vec![1.0; self.phi.len()];
        for [inside, outside] in self.crossed_edges() {
            let share = self.phi[inside] / (self.phi[inside] - self.phi[outside]);
            nearest[inside] = f64::min(nearest[inside], share);
            nearest[outside] = f64::min(nearest[outside], 1.0 - share);
        }
        self.nodes.inspect(|nodes| nodes.combine(&mut nearest, f64::min));
        let snap = |margin: f64| -> Vec<f64> {
            self.phi
                .iter()
                .zip(&nearest)
                .map(|(&phi, &near)| if near <= margin { 0.0 } else { phi })
                .collect()
        };
        self.widest(&SNAPPING_MARGINS, snap, |phi| LevelSet { phi, ..*self }.volume())
    }

    /// The material of [`Self::snapped`], for a solver.
    pub fn cut_for_analysis(&self) -> Cut {
        LevelSet { phi: &self.snapped(), ..*self }.cut(0.0)
    }

    /// The material with its boundary clear of every node, so that the surface never touches itself.
    pub fn cut_for_surface(&self) -> Cut {
        self.widest(&CLEARANCES, |clearance| self.cut(clearance), |cut| self.total(cut.volume()))
    }

    /// What `make` gives for the first of `margins` that keeps the volume, or else for the last.
    fn widest<T>(&self, margins: &[f64], make: impl Fn(f64) -> T, volume: impl Fn(&T) -> f64) -> T {
        let (exact, (&last, wider)) = (self.volume(), margins.split_last().expect("there is a margin"));
        let keeps_volume = |made: &T| (volume(made) - exact).abs() <= VOLUME_TOLERANCE * exact;
        wider.iter().copied().map(&make).find(keeps_volume).unwrap_or_else(|| make(last))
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
    fn crossed_edges(&self) -> impl Iterator<Item = [usize; 2]> {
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

    /// No crossing comes nearer to a node than `clearance` of its edge.
    fn cut(&self, clearance: f64) -> Cut {
        let (mut points, mut crossings) = (self.points.to_vec(), Crossings::default());
        let mut parents: Vec<[u32; 2]> = (0..points.len() as u32).map(|node| [node; 2]).collect();
        crossings.is_inside = self.phi.iter().map(|&phi| phi > 0.0).collect();
        for [inside, outside] in
            self.crossed_edges().filter(|ends| clearance > 0.0 || self.phi[ends[1]] < 0.0)
        {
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
