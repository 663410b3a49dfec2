//! Box meshes, whose cells mirror their neighbours. Bisecting such a mesh gives the one of half its spacing.

use super::input::InputMesh;
use super::simplex::{Bounds, Point, Simplices, centroid, signed_volume};
use crate::parallel::{Comm, share};

/// Halving stops above this many cells, which leaves enough to share out. Stored node keys depend on it.
const FEWEST_CELLS: usize = 2000;

#[derive(Clone, Debug)]
pub struct BoxGrid {
    dimension: usize,
    size: Point,
    /// 1 on the third axis in 2D.
    counts: [usize; 3],
}

impl BoxGrid {
    pub fn new(size: &[f64], counts: &[usize]) -> Self {
        Self {
            dimension: size.len(),
            size: std::array::from_fn(|axis| size.get(axis).copied().unwrap_or(0.0)),
            counts: std::array::from_fn(|axis| counts.get(axis).copied().unwrap_or(1)),
        }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { low: [0.0; 3], high: self.size }
    }

    /// The number of simplices, as a float because it may be absurd.
    pub fn cells(&self) -> f64 {
        self.counts.iter().map(|&count| count as f64).product::<f64>() * self.paths().len() as f64
    }

    /// The coarsest grid that refines to this one and that `removed` cuts between whole boxes, and its halvings.
    pub fn coarsest(&self, comm: &Comm, removed: Option<&dyn Fn(Point) -> bool>) -> (Self, u32) {
        let (mut grid, mut halvings) = (self.clone(), 0);
        while grid.counts[..self.dimension].iter().all(|count| count % 2 == 0) {
            let half = Self { counts: grid.counts.map(|count| count.div_ceil(2)), ..grid };
            if half.cells() < FEWEST_CELLS as f64
                || removed.is_some_and(|removed| comm.any(!grid.cut_alike(&half, removed, comm.part())))
            {
                break;
            }
            (grid, halvings) = (half, halvings + 1);
        }
        (grid, halvings)
    }

    /// Whether each cell of a `part` is removed just when all cells of the box of `half` around it are.
    fn cut_alike(&self, half: &Self, removed: &dyn Fn(Point) -> bool, part: [usize; 2]) -> bool {
        let verdicts = |grid: &Self, position: [usize; 3]| {
            let centre = |corners: [[usize; 3]; 4]| {
                centroid(&corners.map(|corner| grid.point(corner)), &[0, 1, 2, 3][..=grid.dimension])
            };
            grid.simplices(position).fold([false; 2], |mut seen, corners| {
                seen[usize::from(removed(centre(corners)))] = true;
                seen
            })
        };
        positions(self.counts, part).all(|position| {
            let here = verdicts(self, position);
            here != [true; 2] && here == verdicts(half, position.map(|index| index / 2))
        })
    }

    /// One `part` of so many, as [`InputMesh::slice`] gives it.
    pub fn slice(&self, part: [usize; 2]) -> InputMesh {
        let nodes: [usize; 3] =
            std::array::from_fn(|axis| self.counts[axis] + usize::from(axis < self.dimension));
        let points = positions(nodes, part).map(|position| self.point(position)).collect();
        let mut cells = Simplices::new(self.dimension + 1);
        for corners in positions(self.counts, part).flat_map(|position| self.simplices(position)) {
            let mut cell = corners.map(|[i, j, k]| (i + nodes[0] * (j + nodes[1] * k)) as u32);
            if signed_volume(&corners.map(|it| self.point(it)), &[0, 1, 2, 3][..=self.dimension]) < 0.0 {
                cell.swap(0, 1);
            }
            cells.push(&cell[..=self.dimension]);
        }
        InputMesh { points, cells, groups: Vec::new(), notes: Vec::new() }
    }

    #[cfg(test)]
    pub fn mesh(&self) -> InputMesh {
        self.slice([0, 1])
    }

    fn point(&self, position: [usize; 3]) -> Point {
        std::array::from_fn(|axis| self.size[axis] * (position[axis] as f64 / self.counts[axis] as f64))
    }

    /// The simplices of one box: each walks, an axis at a time, from its even corner to its odd one.
    fn simplices(&self, position: [usize; 3]) -> impl Iterator<Item = [[usize; 3]; 4]> {
        self.paths().iter().map(move |path| {
            let mut corners = [position.map(|index| index + index % 2); 4];
            for (step, &axis) in path.iter().enumerate() {
                corners[step + 1..].iter_mut().for_each(|corner| corner[axis] = position[axis] | 1);
            }
            corners
        })
    }

    fn paths(&self) -> &'static [&'static [usize]] {
        match self.dimension {
            2 => &[&[0, 1], &[1, 0]],
            _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
        }
    }
}

/// One `part` of so many of the positions in a grid, x fastest.
fn positions([x, y, z]: [usize; 3], part: [usize; 2]) -> impl Iterator<Item = [usize; 3]> {
    share(x * y * z, part).map(move |index| [index % x, index / x % y, index / (x * y)])
}
