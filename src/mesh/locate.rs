//! Reads a nodal field at points that may lie on any rank.

use super::Mesh;
use super::simplex::{Bounds, Point, Simplices, barycentric};
use crate::parallel::Comm;
use rustc_hash::FxHashMap;

/// A point counts as in a cell down to this barycentric coordinate, since curved boundaries are meshed unevenly.
const LEAST_WEIGHT: f64 = -0.5;

/// The corners of a cell and their weights at a point.
type Stencil = ([u32; 4], [f64; 4]);

/// Fixed points, located once.
pub struct Probes {
    comm: Comm,
    /// What this rank evaluates for each rank.
    stencils: Vec<Vec<Stencil>>,
    /// The points that each rank evaluates for this one.
    answered_by: Vec<Vec<usize>>,
}

impl Probes {
    pub fn new(mesh: &Mesh, points: &[Point]) -> Self {
        let (comm, finder) =
            (mesh.comm(), Finder::new(&mesh.points, &mesh.cells, 0..mesh.cells.len() as u32));
        let reach = comm.gather_all(&(Bounds::around(mesh.points.iter().copied()), finder.spacing));
        let within = |(bounds, margin): &(Bounds, f64)| {
            (0..points.len()).filter(|&point| bounds.contains(points[point], *margin)).collect()
        };
        let asked: Vec<Vec<usize>> = reach.iter().map(within).collect();
        let questions = comm
            .exchange(asked.iter().map(|list| list.iter().map(|&point| points[point]).collect()).collect());
        let found: Vec<Vec<_>> =
            questions.iter().map(|list| list.iter().map(|&point| finder.find(point)).collect()).collect();
        let depths =
            comm.exchange(found.iter().map(|list| list.iter().map(|found| found.0).collect()).collect());

        // The rank with the point deepest inside a cell answers for it.
        let mut best = vec![(LEAST_WEIGHT, None); points.len()];
        for (rank, (asked, depths)) in asked.iter().zip(&depths).enumerate() {
            for (place, (&point, &depth)) in asked.iter().zip(depths).enumerate() {
                if depth > best[point].0 {
                    best[point] = (depth, Some((rank, place)));
                }
            }
        }
        let (mut answered_by, mut places) = (vec![Vec::new(); comm.size()], vec![Vec::new(); comm.size()]);
        for (point, (rank, place)) in
            best.iter().enumerate().filter_map(|(point, best)| Some((point, best.1?)))
        {
            answered_by[rank].push(point);
            places[rank].push(place);
        }
        let chosen = |(places, found): (Vec<usize>, &Vec<(f64, Stencil)>)| {
            places.into_iter().map(|place| found[place].1).collect()
        };
        let stencils = comm.exchange(places).into_iter().zip(&found).map(chosen).collect();
        Self { comm: comm.clone(), stencils, answered_by }
    }

    /// The number of this rank's points that lie in the mesh.
    pub fn found(&self) -> usize {
        self.answered_by.iter().map(Vec::len).sum()
    }

    /// The value of `field` at each point that lies in the mesh, with the point's index.
    pub fn read(&self, field: &[f64]) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let value = |(nodes, weights): &Stencil| {
            nodes.iter().zip(weights).map(|(&node, weight)| weight * field[node as usize]).sum()
        };
        let answers = self
            .comm
            .exchange::<f64>(self.stencils.iter().map(|list| list.iter().map(value).collect()).collect());
        self.answered_by.iter().flatten().copied().zip(answers.into_iter().flatten())
    }
}

/// Cells, sorted into boxes of several sizes so that graded meshes stay quick.
pub(super) struct Finder<'a> {
    points: &'a [Point],
    cells: &'a Simplices,
    /// The size of the largest cell. Boxes of depth k are 2ᵏ times smaller.
    spacing: f64,
    depths: i32,
    boxes: FxHashMap<(i32, [i64; 3]), Vec<u32>>,
}

impl<'a> Finder<'a> {
    pub fn new(points: &'a [Point], cells: &'a Simplices, chosen: impl Iterator<Item = u32> + Clone) -> Self {
        let around =
            |cell: u32| Bounds::around(cells[cell as usize].iter().map(|&node| points[node as usize]));
        let spacing = chosen.clone().map(|cell| around(cell).longest_side()).fold(0.0, f64::max);
        let mut finder = Self { points, cells, spacing, depths: 0, boxes: FxHashMap::default() };
        for (bounds, cell) in chosen.map(|cell| (around(cell), cell)) {
            let (depth, margin) =
                ((spacing / bounds.longest_side()).log2() as i32, bounds.longest_side() / 8.0);
            let low = finder.box_of(depth, bounds.low.map(|x| x - margin));
            let high = finder.box_of(depth, bounds.high.map(|x| x + margin));
            for (i, j) in (low[0]..=high[0]).flat_map(|i| (low[1]..=high[1]).map(move |j| (i, j))) {
                (low[2]..=high[2])
                    .for_each(|k| finder.boxes.entry((depth, [i, j, k])).or_default().push(cell));
            }
            finder.depths = finder.depths.max(depth + 1);
        }
        finder
    }

    fn box_of(&self, depth: i32, point: Point) -> [i64; 3] {
        point.map(|x| (x / self.spacing * 2f64.powi(depth)).round() as i64)
    }

    /// The cells that may hold `point`.
    pub fn near(&self, point: Point) -> impl Iterator<Item = u32> {
        (0..self.depths)
            .filter_map(move |depth| self.boxes.get(&(depth, self.box_of(depth, point))))
            .flatten()
            .copied()
    }

    /// The least barycentric coordinate of `point` in a cell that holds it, or else where that is greatest, and the stencil there.
    fn find(&self, point: Point) -> (f64, Stencil) {
        let mut best = (f64::MIN, Stencil::default());
        for cell in self.near(point) {
            let nodes = &self.cells[cell as usize];
            let weights = barycentric(self.points, nodes, point);
            let depth = weights[..nodes.len()].iter().copied().fold(f64::MAX, f64::min);
            if depth > best.0 {
                let total: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
                best = (
                    depth,
                    (
                        std::array::from_fn(|k| nodes[k % nodes.len()]),
                        weights.map(|weight| weight.max(0.0) / total),
                    ),
                );
            }
            if depth >= 0.0 {
                break;
            }
        }
        best
    }
}
