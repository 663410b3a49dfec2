//! Where a mesh's nodes may move without changing the design space or its regions.

use super::cut::LevelSet;
use super::simplex::{Point, add_scaled, area_normal, dot, facet_key, norm};
use rustc_hash::FxHashMap;

/// Facets whose normals differ by less than the root of this lie in one plane: mesh files often keep only seven digits.
const COPLANAR: f64 = 1e-9;

/// The sum of n ⊗ n over the directions n in which a node may not move, row after row.
pub type Restraint = [f64; 9];

pub const FIXED: Restraint = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];

/// The restraint of a node that must stay in the plane with this normal.
pub fn in_plane(normal: Point) -> Restraint {
    std::array::from_fn(|k| normal[k / 3] * normal[k % 3] / dot(normal, normal))
}

/// The restraint of a node that must stay on a line.
pub fn on_line(along: Point) -> Restraint {
    let across = in_plane(along);
    std::array::from_fn(|k| FIXED[k] - across[k])
}

/// Keeps the nodes of each of `facets` in its plane.
pub fn restrain(restraints: &mut [Restraint], points: &[Point], facet: &[u32]) {
    let plane = in_plane(area_normal(points, facet));
    facet.iter().for_each(|&node| add_scaled(&mut restraints[node as usize], 1.0, plane));
}

/// The directions that a restraint leaves: all but those of an orthonormal basis, whose spare vectors are zero.
#[derive(Clone, Copy, Default)]
pub struct Freedom([Point; 3]);

impl Freedom {
    /// Finds the restraint's range by Cholesky's method with pivoting.
    pub fn under(restraint: Restraint) -> Self {
        let (mut rest, mut freedom) = (restraint, Self::default());
        let least = COPLANAR * (rest[0] + rest[4] + rest[8]);
        for rank in 0..3 {
            let pivot = (0..3).max_by(|&a, &b| rest[4 * a].total_cmp(&rest[4 * b])).unwrap_or(0);
            let row: Point = std::array::from_fn(|axis| rest[3 * pivot + axis]);
            if row[pivot] <= least {
                break;
            }
            (0..9).for_each(|k| rest[k] -= row[k / 3] * row[k % 3] / row[pivot]);
            let fresh = freedom.allow(row);
            freedom.0[rank] = fresh.map(|component| component / norm(fresh));
        }
        freedom
    }

    /// The part of `step` that is allowed.
    pub fn allow(&self, mut step: Point) -> Point {
        if self.0[2] != [0.0; 3] {
            return [0.0; 3];
        }
        for normal in self.0.into_iter().take_while(|&normal| normal != [0.0; 3]) {
            let across = dot(step, normal);
            add_scaled(&mut step, -across, normal);
        }
        step
    }
}

impl LevelSet<'_> {
    /// Whether each node lies where a region ends: among cells, among outer facets, or as a point or line of its own.
    pub(super) fn borders(&self) -> Vec<bool> {
        let (mut of_nodes, mut of_cells) = (vec![0u64; self.phi.len()], vec![0u64; self.cells.len()]);
        let (mut is_border, mut of_facets) = (vec![false; self.phi.len()], FxHashMap::default());
        for regions in self.regions.chunks(64) {
            of_nodes.fill(0);
            of_cells.fill(0);
            of_facets.clear();
            for (index, region) in regions.iter().enumerate() {
                region.nodes.iter().for_each(|&node| of_nodes[node as usize] |= 1 << index);
                region.cells.iter().for_each(|&cell| of_cells[cell as usize] |= 1 << index);
                region
                    .facets
                    .iter()
                    .for_each(|facet| *of_facets.entry(facet_key(facet)).or_insert(0) |= 1 << index);
            }
            // The regions that hold any of a node's cells and that miss any, and the same for its outer facets.
            let mut around = vec![[0u64; 4]; self.phi.len()];
            let mut note = |nodes: &[u32], first: usize, regions: u64| {
                for &node in nodes {
                    around[node as usize][first] |= regions;
                    around[node as usize][first + 1] |= !regions;
                }
            };
            self.cells.iter().zip(&of_cells).for_each(|(cell, &regions)| note(cell, 0, regions));
            for facet in self.boundary.iter() {
                note(facet, 2, of_facets.get(&facet_key(facet)).copied().unwrap_or(0));
            }
            self.agree(&mut around, |a, b| std::array::from_fn(|k| a[k] | b[k]));
            for (node, [cells, other_cells, facets, other_facets]) in around.into_iter().enumerate() {
                is_border[node] |=
                    (cells & other_cells) | (facets & other_facets) | (of_nodes[node] & !cells & !facets)
                        != 0;
            }
        }
        is_border
    }
}
