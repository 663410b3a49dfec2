//! The bar on which decks are composed: simplices, perhaps in two halves that meet with nodes of their own.

/// Cells along each axis, and their size.
const COUNTS: [usize; 3] = [4, 2, 1];
const SIZES: [f64; 3] = [2.0, 1.0, 1.2];
pub const LENGTH: f64 = 8.0;
const FIRST_MIDDLE: usize = 101;

/// An element's number, and that of its face.
pub type Face = (usize, usize);

/// Nodes and elements are numbered from 1.
pub struct Bar {
    pub dimension: usize,
    pub points: Vec<[f64; 3]>,
    pub elements: Vec<Vec<usize>>,
    /// The edges that have a mid-side node. Those are numbered from `FIRST_MIDDLE`.
    edges: Vec<[usize; 2]>,
}

impl Bar {
    pub fn new(dimension: usize, is_halved: bool) -> Self {
        let mut bar = Self { dimension, points: Vec::new(), elements: Vec::new(), edges: Vec::new() };
        // Each simplex walks along the axes in another order. After an odd one, it is inside out.
        let walks: &[(&[usize], bool)] = match dimension {
            2 => &[(&[0, 1], false), (&[1, 0], true)],
            _ => &[
                (&[0, 1, 2], false),
                (&[1, 2, 0], false),
                (&[2, 0, 1], false),
                (&[0, 2, 1], true),
                (&[1, 0, 2], true),
                (&[2, 1, 0], true),
            ],
        };
        let mut known = Vec::new();
        for (i, j) in (0..COUNTS[0]).flat_map(|i| (0..COUNTS[1]).map(move |j| (i, j))) {
            let mut node = |at: [usize; 3]| {
                let key = (at, is_halved && 2 * i >= COUNTS[0]);
                if !known.contains(&key) {
                    known.push(key);
                    bar.points.push([0, 1, 2].map(|k| at[k] as f64 * SIZES[k]));
                }
                1 + known.iter().position(|it| *it == key).unwrap()
            };
            for &(walk, is_odd) in walks {
                let mut at = [i, j, 0];
                let mut nodes = vec![node(at)];
                for &axis in walk {
                    at[axis] += 1;
                    nodes.push(node(at));
                }
                nodes.swap(1, if is_odd { 2 } else { 1 });
                bar.elements.push(nodes);
            }
        }
        bar
    }

    /// Gives each element its mid-side nodes.
    pub fn raise_order(&mut self) {
        let pairs = &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]][..3 * (self.dimension - 1)];
        for nodes in &mut self.elements {
            for &[a, b] in pairs {
                let edge = [nodes[a].min(nodes[b]), nodes[a].max(nodes[b])];
                if !self.edges.contains(&edge) {
                    self.edges.push(edge);
                }
                nodes.push(FIRST_MIDDLE + self.edges.iter().position(|it| *it == edge).unwrap());
            }
        }
    }

    pub fn is_quadratic(&self) -> bool {
        !self.edges.is_empty()
    }

    pub fn point(&self, node: usize) -> [f64; 3] {
        let Some(edge) = node.checked_sub(FIRST_MIDDLE) else { return self.points[node - 1] };
        let [a, b] = self.edges[edge].map(|end| self.point(end));
        [0, 1, 2].map(|k| (a[k] + b[k]) / 2.0)
    }

    pub fn nodes(&self, wanted: impl Fn([f64; 3]) -> bool) -> Vec<usize> {
        let all = (1..=self.points.len()).chain(FIRST_MIDDLE..FIRST_MIDDLE + self.edges.len());
        all.filter(|&node| wanted(self.point(node))).collect()
    }

    pub fn corners(&self, (element, face): Face) -> Vec<usize> {
        let faces: &[&[usize]] = match self.dimension {
            2 => &[&[0, 1], &[1, 2], &[2, 0]],
            _ => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
        };
        faces[face - 1].iter().map(|&corner| self.elements[element - 1][corner]).collect()
    }

    /// The faces in the plane at `position` along `axis`.
    pub fn faces(&self, axis: usize, position: f64) -> Vec<Face> {
        let all = (1..=self.elements.len())
            .flat_map(|element| (1..=self.dimension + 1).map(move |face| (element, face)));
        all.filter(|&face| self.corners(face).iter().all(|&node| self.point(node)[axis] == position))
            .collect()
    }

    /// The area of a face across `axis`, or in 2D its length.
    pub fn area(&self, axis: usize) -> f64 {
        let sides = (0..self.dimension).filter(|&k| k != axis).map(|k| SIZES[k]);
        sides.product::<f64>() / (self.dimension - 1) as f64
    }
}
