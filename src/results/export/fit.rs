//! Cuts a design at φ = 0 into a conforming mesh of its material.

use crate::mesh::bisect::split;
use crate::mesh::simplex::{Point, Simplices, difference, edges, norm, signed_volume};
use crate::results::design::{Design, Region};
use rustc_hash::FxHashMap;

/// What becomes of a cut that passes very near a node.
#[derive(Clone, Copy, PartialEq)]
pub enum NearNode {
    /// It goes through the node, which spares a solver the slivers.
    Snap,
    /// It keeps its distance, so that the surface never touches itself.
    Avoid,
}

/// The material of a design. It has no unused node.
pub struct Fitted {
    pub points: Vec<Point>,
    pub cells: Simplices,
    /// Their facets may include some that bound no cell.
    pub regions: Vec<Region>,
}

impl Fitted {
    pub fn dimension(&self) -> usize {
        self.cells.corners() - 1
    }

    pub fn volume(&self) -> f64 {
        self.cells.iter().map(|cell| signed_volume(&self.points, cell)).sum()
    }
}

/// Fits the mesh with the widest margin between cuts and nodes that keeps the volume.
pub fn fit(design: &Design, near: NearNode) -> Fitted {
    const VOLUME_TOLERANCE: f64 = 3e-4;
    let margins: &[f64] =
        if near == NearNode::Snap { &[0.05, 0.02, 0.01, 3e-3, 1e-3] } else { &[3e-3, 1e-3] };
    let exact = Cuts::new(design, NearNode::Snap, 0.0).material(design).volume();
    let with_margin = |margin| Cuts::new(design, near, margin).material(design);
    let keeps_volume = |fitted: &Fitted| (fitted.volume() - exact).abs() <= VOLUME_TOLERANCE * exact;
    margins.iter().copied().map(with_margin).find(keeps_volume).unwrap_or_else(|| with_margin(1e-4))
}

/// Whether a cell is declared solid or void, which shows as a θ of 1 or 0 that φ does not explain.
fn declared(theta: f64, phi: impl Iterator<Item = f64>) -> Option<bool> {
    // A corner that reaches further across zero than this changes θ by more than rounding.
    const GRAZING: f64 = 1e-4;
    let (above, below) = phi.fold((0.0, 0.0), |(above, below), phi| (phi.max(above), (-phi).max(below)));
    match theta {
        1.0 if below >= GRAZING * above => Some(true),
        0.0 if above >= GRAZING * below => Some(false),
        _ => None,
    }
}

/// The nodes of the design, followed by one on each edge that the boundary crosses.
struct Cuts {
    points: Vec<Point>,
    /// 1 in the material, -1 in the void and 0 on the boundary.
    sides: Vec<i8>,
    /// Each cut edge's length and node.
    on_edge: FxHashMap<[u32; 2], (f64, u32)>,
}

impl Cuts {
    /// No cut comes nearer to a node than `margin` of its edge.
    fn new(design: &Design, near: NearNode, margin: f64) -> Self {
        let phi = |node: u32| design.phi[node as usize];
        let crossed = || {
            let all =
                design.cells.iter().flat_map(|cell| edges(cell.len()).iter().map(|e| e.map(|k| cell[k])));
            let crossed = all.filter(|&[a, b]| (phi(a) > 0.0) != (phi(b) > 0.0));
            crossed.map(|[a, b]| ([a.min(b), a.max(b)], phi(a.min(b)).abs() / (phi(a) - phi(b)).abs()))
        };
        let mut sides: Vec<i8> = design.phi.iter().map(|&phi| if phi > 0.0 { 1 } else { -1 }).collect();
        if near == NearNode::Snap {
            for ([a, b], share) in crossed().filter(|&(_, share)| share.min(1.0 - share) <= margin) {
                sides[if share < 0.5 { a } else { b } as usize] = 0;
            }
        }
        let (mut points, mut on_edge) = (design.points.clone(), FxHashMap::default());
        for ([a, b], share) in crossed() {
            if sides[a as usize] * sides[b as usize] < 0 {
                on_edge.entry([a, b]).or_insert_with(|| {
                    let (from, along) =
                        (points[a as usize], difference(points[b as usize], points[a as usize]));
                    let share = share.clamp(margin, 1.0 - margin);
                    points.push(std::array::from_fn(|axis| from[axis] + share * along[axis]));
                    (norm(along), points.len() as u32 - 1)
                });
            }
        }
        sides.resize(points.len(), 0);
        Self { points, sides, on_edge }
    }

    /// Longer edges are cut first, which gives the stoutest pieces.
    fn split(&self, simplex: &[u32], emit: impl FnMut(&[u32])) {
        let cut = |a: u32, b: u32| {
            let crossed = self.sides[a as usize] * self.sides[b as usize] < 0;
            let &(length, node) = crossed.then(|| self.on_edge.get(&[a.min(b), a.max(b)]))??;
            Some(((length, node), node))
        };
        split(simplex, cut, emit);
    }

    fn material(&self, design: &Design) -> Fitted {
        let mut cells = Simplices::new(design.cells.corners());
        // The pieces of cell k are those from starts[k] up to starts[k + 1].
        let mut starts = vec![0];
        for (cell, &theta) in design.cells.iter().zip(&design.theta) {
            let declared = declared(theta, cell.iter().map(|&node| design.phi[node as usize]));
            self.split(cell, |piece| {
                let side: i8 = piece.iter().map(|&node| self.sides[node as usize]).sum();
                if declared.unwrap_or(if side == 0 { theta >= 0.5 } else { side > 0 }) {
                    cells.push(piece);
                }
            });
            starts.push(cells.len() as u32);
        }

        let mut numbers = vec![None; self.points.len()];
        let mut points = Vec::new();
        for node in cells.flat_mut() {
            *node = *numbers[*node as usize].get_or_insert_with(|| {
                points.push(self.points[*node as usize]);
                points.len() as u32 - 1
            });
        }
        let carry = |region: &Region| {
            let mut facets = Simplices::new(region.facets.corners());
            for facet in region.facets.iter() {
                self.split(facet, |piece| {
                    let renumbered = piece.iter().map(|&node| numbers[node as usize]);
                    renumbered.collect::<Option<Vec<_>>>().inspect(|piece| facets.push(piece));
                });
            }
            let pieces = |&cell: &u32| starts[cell as usize]..starts[cell as usize + 1];
            let inside: Vec<u32> = region.cells.iter().flat_map(pieces).collect();
            let mut made = vec![false; points.len()];
            numbers[design.points.len()..].iter().flatten().for_each(|&node| made[node as usize] = true);
            let filled = region.filled_cells(&design.cells).flat_map(pieces);
            let corners = filled.flat_map(|cell| &cells[cell as usize]).chain(facets.flat());
            let kept = region.nodes.iter().filter_map(|&node| numbers[node as usize]);
            let mut nodes: Vec<u32> =
                kept.chain(corners.copied().filter(|&node| made[node as usize])).collect();
            nodes.sort_unstable();
            nodes.dedup();
            Region { name: region.name.clone(), nodes, facets, cells: inside }
        };
        let regions = design.regions.iter().map(carry).collect();
        Fitted { points, cells, regions }
    }
}
