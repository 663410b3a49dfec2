//! One refinement: halves some edges or all, longest first, on each rank by itself.

use super::bisect::{split, split_counting};
use super::local::{Lineage, inverse, lay_out};
use super::simplex::{Point, Simplices, difference, dot, edges};
use super::{Coarser, Interpolation, Mesh, Region};
use crate::parallel::{Key, Layout};
use crate::sparse::{Rows, marks};
use std::rc::Rc;

/// The key of a node that lies between two of `nodes`, or is twice the same one.
pub(super) fn key_between(nodes: &Layout, parents: [u32; 2]) -> Key {
    match parents.map(|parent| nodes.keys[parent as usize]) {
        [a, b] if a == b => a,
        [a, b] => midpoint_key(a, b),
    }
}

/// The key of the node between two others. Checkpoints store keys, so this can never change.
pub fn midpoint_key(a: Key, b: Key) -> Key {
    const ODD: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;
    let scramble = |mut bits: u128| {
        for _ in 0..3 {
            bits = (bits ^ bits >> 64).wrapping_mul(ODD).wrapping_add(ODD);
        }
        bits
    };
    let (low, high) = (a.min(b), a.max(b));
    // 96 bits of hash: among 10¹⁰ nodes on one coarsest node, two clash once in 10⁹ meshes.
    (low >> 96 << 96) | scramble(scramble(low) ^ high) >> 32
}

/// The edges of a rank's cells.
pub struct Edges {
    /// For each node, itself and then the higher nodes that it is joined to. Every node has a cell.
    higher: Rows<u32>,
}

impl Edges {
    pub fn of(mesh: &Mesh) -> Self {
        let corners = mesh
            .cells
            .iter()
            .enumerate()
            .flat_map(|(cell, nodes)| nodes.iter().map(move |&node| (node as usize, cell as u32)));
        let cells_at = Rows::grouped(mesh.points.len(), corners);
        let higher = Rows::pattern(mesh.points.len(), |node, set| {
            for &cell in &cells_at[node] {
                set.add(mesh.cells[cell as usize].iter().map(|&other| other.max(node as u32)));
            }
        });
        Self { higher }
    }

    pub fn len(&self) -> usize {
        self.higher.entries.len() - self.higher.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = [u32; 2]> {
        self.higher
            .iter()
            .zip(0..)
            .flat_map(|(others, node)| others[1..].iter().map(move |&other| [node, other]))
    }

    #[inline]
    pub fn find(&self, a: u32, b: u32) -> Option<usize> {
        let (low, high) = (a.min(b) as usize, a.max(b));
        let span = self.higher.span(low);
        let place =
            span.start + self.higher.entries[span.clone()].iter().filter(|&&other| other < high).count();
        (place < span.end && self.higher.entries[place] == high).then(|| place - low - 1)
    }

    /// The edges of a cell, in the order of [`edges`].
    pub fn of_cell(&self, cell: &[u32]) -> impl Iterator<Item = usize> {
        edges(cell.len()).iter().filter_map(|&[i, j]| self.find(cell[i], cell[j]))
    }
}

impl Mesh {
    /// Halves every edge.
    pub fn refined(&self) -> Self {
        let edges = Edges::of(self);
        self.split_edges(&edges, &vec![Some(0.5); edges.len()], 0)
    }

    /// Longer edges are cut first, and keys settle ties alike on all ranks.
    fn priority(&self, [a, b]: [u32; 2]) -> (f64, u64) {
        let side = difference(self.points[a as usize], self.points[b as usize]);
        // Lengths that differ only by rounding tie, so that the units do not change the mesh.
        let rounded = f64::from_bits((dot(side, side).to_bits() + (1 << 23)) >> 24 << 24);
        (rounded, midpoint_key(self.nodes.keys[a as usize], self.nodes.keys[b as usize]) as u64)
    }

    /// Adds to `marked` the edges that other ranks marked, and the longest edge of every triangle with a marked edge.
    ///
    /// Triangles are then always cut across their longest edge first, which keeps their angles from shrinking.
    pub fn close_marks(&self, all: &Edges, marked: &mut [bool]) {
        const FACES: [[usize; 3]; 4] = [[0, 1, 2], [0, 3, 4], [1, 3, 5], [2, 4, 5]];
        let priorities: Vec<_> = all.iter().map(|ends| self.priority(ends)).collect();
        let faces = &FACES[..if self.dimension() == 2 { 1 } else { 4 }];
        let per_cell = edges(self.cells.corners()).len();
        let by_cell: Vec<u32> =
            self.cells.iter().flat_map(|cell| all.of_cell(cell)).map(|edge| edge as u32).collect();
        loop {
            let told = self
                .nodes
                .share_edges(all.iter().zip(&*marked).filter_map(|(ends, &marked)| marked.then_some(ends)));
            told.into_iter().filter_map(|[a, b]| all.find(a, b)).for_each(|edge| marked[edge] = true);
            let mut grew = false;
            for sides in by_cell
                .chunks_exact(per_cell)
                .flat_map(|cell| faces.iter().map(|face| face.map(|k| cell[k] as usize)))
            {
                if sides.iter().any(|&edge| marked[edge]) {
                    let longest = sides
                        .into_iter()
                        .fold(sides[0], |a, b| if priorities[b] > priorities[a] { b } else { a });
                    grew |= !std::mem::replace(&mut marked[longest], true);
                }
            }
            if !self.comm().any(grew) {
                return;
            }
        }
    }

    /// Puts a node of this `generation` on each edge that has a cut, which is its share of the way from
    /// the end with the lower key. Ranks must agree on the edges that they share.
    pub fn split_edges(&self, all: &Edges, cuts: &[Option<f64>], generation: u8) -> Self {
        let old = self.points.len();
        let key = |node: u32| self.nodes.keys[node as usize];
        let mut added: Vec<([u32; 2], f64)> = Vec::new();
        let mut add = |mut ends: [u32; 2], share: f64| {
            ends.sort_unstable_by_key(|&end| key(end));
            added.push((ends, share));
            (self.priority(ends), (old + added.len() - 1) as u32)
        };
        let on_edge: Vec<_> =
            all.iter().zip(cuts).map(|(ends, cut)| cut.map(|share| add(ends, share))).collect();
        let cut = |a: u32, b: u32| on_edge[all.find(a, b)?];

        let mut cells = Simplices::new(self.cells.corners());
        let (mut first_child, mut lineages) = (vec![0], Vec::new());
        for (cell, parent) in self.cells.iter().zip(&self.lineages) {
            let first = cells.len();
            split_counting(cell, cut, |piece, cuts| {
                let halvings = if generation > 0 { parent.halvings + cuts } else { 0 };
                lineages.push(Lineage { halvings, ..parent.piece(cell.len() - 1, lineages.len() - first) });
                cells.push(piece);
            });
            first_child.push(cells.len() as u32);
        }
        let new_node = |node: usize| node.checked_sub(old).map(|new| added[new]);
        let key_of = |node: usize| {
            new_node(node).map_or_else(|| key(node as u32), |([a, b], _)| midpoint_key(key(a), key(b)))
        };
        let (nodes, index) = lay_out(self.comm(), &mut cells, old + added.len(), key_of);

        let (mut points, mut generations, mut interpolation) =
            (Vec::<Point>::new(), Vec::new(), Interpolation::default());
        for node in inverse(&index) {
            if let Some(([a, b], share)) = new_node(node) {
                let (from, to) = (self.points[a as usize], self.points[b as usize]);
                points.push(std::array::from_fn(|axis| (1.0 - share) * from[axis] + share * to[axis]));
                generations.push(generation);
                interpolation.push([(a, 1.0 - share as f32), (b, share as f32)]);
            } else {
                points.push(self.points[node]);
                generations.push(self.generations[node]);
                interpolation.push([(node as u32, 1.0)]);
            }
        }
        let pieces = |simplices: &Simplices| {
            let mut pieces = Simplices::new(simplices.corners());
            simplices.iter().for_each(|simplex| split(simplex, cut, |piece| pieces.push(piece)));
            pieces.flat_mut().iter_mut().for_each(|node| *node = index[*node as usize]);
            pieces
        };
        let (nodes, boundary) = (Rc::new(nodes), pieces(&self.boundary));
        let mut mesh = Self {
            nodes,
            points,
            generations,
            cells,
            lineages,
            boundary,
            regions: Vec::new(),
            coarser: Vec::new(),
        };
        for region in &self.regions {
            let member = marks(&region.nodes, old);
            let between = added
                .iter()
                .zip(old as u32..)
                .filter(|((ends, _), _)| region.filled && ends.iter().all(|&end| member[end as usize]));
            let mut finer = Region {
                nodes: region
                    .nodes
                    .iter()
                    .copied()
                    .chain(between.map(|(_, node)| node))
                    .map(|node| index[node as usize])
                    .collect(),
                lines: pieces(&region.lines),
                facets: pieces(&region.facets),
                cells: region
                    .cells
                    .iter()
                    .flat_map(|&cell| first_child[cell as usize]..first_child[cell as usize + 1])
                    .collect(),
                ..*region
            };
            finer.complete_nodes(&mesh);
            mesh.regions.push(finer);
        }
        let parent = Coarser { nodes: self.nodes.clone(), points: self.points.clone(), interpolation };
        mesh.coarser = std::iter::once(Rc::new(parent)).chain(self.coarser.iter().cloned()).collect();
        mesh
    }
}
