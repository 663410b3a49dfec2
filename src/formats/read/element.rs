//! The shapes of elements, their sides, and how they split into simplices.

use super::place::Place;

/// Fills the unused entries of a list of corners, and marks a missing index.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
}

impl Shape {
    pub fn corners(self) -> usize {
        [1, 2, 3, 4, 4, 5, 6, 8][self as usize]
    }

    pub fn dimension(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
    }

    pub fn is_simplex(self) -> bool {
        self.corners() == self.dimension() + 1
    }

    /// The edges, in the order of Abaqus's mid-side nodes.
    #[rustfmt::skip]
    pub fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Triangle => &[[0, 1], [1, 2], [2, 0]],
            Self::Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            Self::Pyramid => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
            Self::Prism => &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            Self::Hexahedron => &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
            Self::Point | Self::Line => &[],
        }
    }

    /// The corners of each side, all turning the same way. Abaqus numbers the sides in this order.
    pub fn sides(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point | Self::Line => &[],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tetrahedron => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
            Self::Pyramid => &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]],
            Self::Prism => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
            Self::Hexahedron => {
                &[&[0, 1, 2, 3], &[4, 7, 6, 5], &[0, 4, 5, 1], &[1, 5, 6, 2], &[2, 6, 7, 3], &[3, 7, 4, 0]]
            }
        }
    }
}

/// The corners of a simplex, then [`NONE`].
pub type Simplex = [u32; 4];

#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub shape: Shape,
    /// Indices of the corner nodes, then [`NONE`].
    pub nodes: [u32; 8],
    /// Its number in the file.
    pub tag: u64,
    pub place: Place,
}

impl Element {
    pub fn corners(&self) -> &[u32] {
        &self.nodes[..self.shape.corners()]
    }

    /// The same for every listing of one element, in any orientation.
    pub fn key(&self) -> [u32; 8] {
        let mut key = self.nodes;
        key.sort_unstable();
        key
    }

    pub fn repeats_a_node(&self) -> bool {
        self.key()[..self.shape.corners()].windows(2).any(|pair| pair[0] == pair[1])
    }

    pub fn sides(&self) -> impl Iterator<Item = Self> {
        self.shape.sides().iter().map(|side| Self {
            shape: [Shape::Line, Shape::Triangle, Shape::Quadrilateral][side.len() - 2],
            nodes: std::array::from_fn(|k| side.get(k).map_or(NONE, |&corner| self.nodes[corner])),
            ..*self
        })
    }

    /// Splits the element from its lowest node. Each side is then split from its own lowest node,
    /// so that neighbours agree without knowing of one another.
    pub fn split(&self, simplices: &mut Vec<Simplex>) {
        if self.shape.is_simplex() {
            simplices.push(std::array::from_fn(|k| self.nodes[k]));
        } else {
            self.split_from(self.key()[0], simplices);
        }
    }

    /// Joins `apex` to each side that does not hold it.
    pub fn split_from(&self, apex: u32, simplices: &mut Vec<Simplex>) {
        for side in self.sides().filter(|side| !side.corners().contains(&apex)) {
            let start = simplices.len();
            // A brick that repeats nodes stands for a wedge or a pyramid: its collapsed sides vanish.
            if side.shape.is_simplex() && side.repeats_a_node() {
                continue;
            }
            side.split(simplices);
            simplices[start..].iter_mut().for_each(|base| *base = [apex, base[0], base[1], base[2]]);
        }
    }
}
