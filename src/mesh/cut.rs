//! Cuts a mesh at φ = 0 into a conforming mesh of its material, for exports and for analysis alike.
//!
//! No choice here depends on how nodes are numbered or shared out, so both get the same cells.

use super::bisect::split;
use super::facets::cells_behind;
use super::local::{inverse, renumber};
use super::share::{at_corners, positive_share};
use super::simplex::{Point, Simplices, difference, dot, edges, signed_volume};
use super::{Facets, Region, Sweep, Warp};
use crate::parallel::Layout;
use crate::sparse::Rows;
use rustc_hash::{FxHashMap, FxHashSet};

/// The least share of its edge on either side of a crossing that warping has left.
const LEAST_SHARE: f64 = 0.02;

/// A level set on a whole mesh, or on a rank's share of one.
#[derive(Clone, Copy)]
pub struct LevelSet<'a> {
    pub points: &'a [Point],
    pub cells: &'a Simplices,
    /// The mesh's outer facets.
    pub boundary: &'a Simplices,
    pub regions: &'a [Region],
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
    /// The cells that are not material, if it is [filled](LevelSet::cut_filled).
    pub filler: Vec<u32>,
    crossings: Crossings,
    /// The place in `points` of each uncut node and then of each crossing.
    numbers: Vec<u32>,
}

/// The uncut nodes, and then the crossings.
pub(super) struct Split {
    pub points: Vec<Point>,
    pub parents: Vec<[u32; 2]>,
    pub crossings: Crossings,
}

impl LevelSet<'_> {
    /// The material of a mesh that `warp` has fitted to it, with a smooth boundary and the level set's volume.
    pub fn cut(&self, warp: &Warp, sweeps: &[Sweep]) -> Cut {
        self.faired(warp, sweeps, false)
    }

    /// The same with the void around it, as one conforming mesh.
    pub fn cut_filled(&self, warp: &Warp, sweeps: &[Sweep]) -> Cut {
        self.faired(warp, sweeps, true)
    }

    fn faired(&self, warp: &Warp, sweeps: &[Sweep], is_filled: bool) -> Cut {
        let (volume, warped) = (self.volume(), self.warped(warp));
        let split = warped.split();
        let (mut band, origins) = warped.band(&split, &warp.is_border);
        let mut cut = warped.pieces(split, is_filled);
        band.fair(volume, volume - self.total(cut.volume()), sweeps);
        for (node, point) in origins.into_iter().zip(band.points) {
            cut.number(node as u32).inspect(|&node| cut.points[node as usize] = point);
        }
        cut
    }

    /// Parts the material of a whole mesh where its surface would touch itself, which no solid model allows.
    pub fn unpinch(&self, warp: &mut Warp) {
        loop {
            let warped = self.warped(warp);
            let cut = warped.pieces(warped.split(), false);
            let pinched = pinches(&Facets::of(&cut.cells).surface(&cut.cells)).into_iter();
            let uncut = pinched.map(|node| cut.parents[node as usize][0] as usize);
            let on_boundary: Vec<usize> = uncut.filter(|&node| warp.phi[node] == 0.0).collect();
            if on_boundary.is_empty() {
                return;
            }
            on_boundary.into_iter().for_each(|node| warp.phi[node] = -f64::MIN_POSITIVE);
        }
    }

    fn warped<'w>(&'w self, warp: &'w Warp) -> LevelSet<'w> {
        LevelSet { points: &warp.points, phi: &warp.phi, ..*self }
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

    /// A node where φ = 0 is on the boundary, so its edges are not crossed.
    fn split(&self) -> Split {
        let (mut points, mut crossings) = (self.points.to_vec(), Crossings::default());
        let mut parents: Vec<[u32; 2]> = (0..points.len() as u32).map(|node| [node; 2]).collect();
        crossings.is_inside = self.phi.iter().map(|&phi| phi > 0.0).collect();
        for [inside, outside] in self.crossed_edges().filter(|ends| self.phi[ends[1]] < 0.0) {
            let ends = [inside as u32, outside as u32];
            crossings.on_edge.entry(ends).or_insert_with(|| {
                let share = (self.phi[inside] / (self.phi[inside] - self.phi[outside]))
                    .clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
                let (from, along) =
                    (self.points[inside], difference(self.points[outside], self.points[inside]));
                let point: Point = std::array::from_fn(|axis| from[axis] + share * along[axis]);
                points.push(point);
                parents.push(ends);
                ((dot(along, along) as f32, point), points.len() as u32 - 1)
            });
        }
        Split { points, parents, crossings }
    }

    fn pieces(&self, Split { points, parents, crossings }: Split, is_filled: bool) -> Cut {
        let (mut cells, mut first_pieces, mut filler) =
            (Simplices::new(self.cells.corners()), vec![0], Vec::new());
        // The warp has laid a cell flat that has no other nodes.
        let is_off_boundary = |&node: &u32| self.phi.get(node as usize).is_some_and(|&phi| phi != 0.0);
        for (index, cell) in self.cells.iter().enumerate() {
            let declared = (self.declared)(index);
            let is_material = |piece: &[u32]| declared.unwrap_or_else(|| crossings.reaches_inside(piece));
            if is_filled || is_material(cell) {
                crossings.split(cell, |piece| {
                    let is_filler = is_filled && !is_material(piece) && piece.iter().any(is_off_boundary);
                    filler.extend(is_filler.then_some(cells.len() as u32));
                    if is_filler || is_material(piece) {
                        cells.push(piece);
                    }
                });
            }
            first_pieces.push(cells.len() as u32);
        }
        let numbers = renumber(&mut cells, points.len());
        let (points, parents) =
            inverse(&numbers).into_iter().map(|node| (points[node], parents[node])).unzip();
        Cut { points, cells, parents, first_pieces, filler, crossings, numbers }
    }
}

impl Cut {
    /// That of the material.
    pub fn volume(&self) -> f64 {
        let material =
            (0..).zip(self.cells.iter()).filter(|(index, _)| self.filler.binary_search(index).is_err());
        material.map(|(_, cell)| signed_volume(&self.points, cell)).sum()
    }

    fn number(&self, node: u32) -> Option<u32> {
        Some(self.numbers[node as usize]).filter(|&number| number != u32::MAX)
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
        let mut nodes: Vec<u32> =
            region.nodes.iter().filter_map(|&node| self.number(node)).chain(made.copied()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        Region { nodes, lines: Simplices::new(2), facets, cells, ..*region }
    }

    /// The pieces of these facets of the uncut mesh that are sides of the material's cells.
    fn sides_among(&self, facets: &Simplices) -> Simplices {
        let mut pieces = Simplices::new(facets.corners());
        for whole in facets.iter() {
            self.crossings.split(whole, |piece| {
                let renumbered = piece.iter().map(|&node| self.number(node));
                renumbered.collect::<Option<Vec<_>>>().inspect(|piece| pieces.push(piece));
            });
        }
        let behind = cells_behind(&self.cells, self.points.len(), &pieces);
        pieces.filtered(|piece, _| behind[piece].is_some())
    }
}

/// The nodes around which the facets of a closed `surface` form more than one fan.
fn pinches(surface: &Simplices) -> Vec<u32> {
    let turned =
        |facet: &[u32], k: usize| (facet[k] as usize, [1, 2].map(|next| facet[(k + next) % facet.len()]));
    let corners = surface.iter().flat_map(|facet| (0..facet.len()).map(move |k| turned(facet, k)));
    let rims = Rows::grouped(surface.flat().iter().max().map_or(0, |&last| last as usize + 1), corners);
    let is_one_fan = |rim: &[[u32; 2]]| {
        let next = |edge: &[u32; 2]| {
            rim.iter().find(|next| next[0] == edge[1]).copied().filter(|&next| next != rim[0])
        };
        match surface.corners() {
            2 => rim.len() <= 2,
            _ => std::iter::successors(rim.first().copied(), next).take(rim.len() + 1).count() == rim.len(),
        }
    };
    (0..).zip(rims.iter()).filter(|(_, rim)| !is_one_fan(rim)).map(|(node, _)| node).collect()
}

/// Longer edges are cut first, which gives the stoutest pieces. The crossing's position settles ties.
type Priority = (f32, Point);

/// The nodes that are added where edges cross the boundary.
#[derive(Default)]
pub(super) struct Crossings {
    /// By uncut node.
    is_inside: Vec<bool>,
    /// By the edge's inner and outer end.
    on_edge: FxHashMap<[u32; 2], (Priority, u32)>,
}

impl Crossings {
    pub fn reaches_inside(&self, simplex: &[u32]) -> bool {
        simplex.iter().any(|&node| self.is_inside.get(node as usize) == Some(&true))
    }

    pub fn split(&self, simplex: &[u32], emit: impl FnMut(&[u32])) {
        let crossing = |a: u32, b: u32| match [a, b].map(|end| self.is_inside[end as usize]) {
            [true, false] => self.on_edge.get(&[a, b]).copied(),
            [false, true] => self.on_edge.get(&[b, a]).copied(),
            _ => None,
        };
        split(simplex, crossing, emit);
    }
}
