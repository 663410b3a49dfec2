//! The part of a facet or a cell that lies within some shapes.

use super::shape::Shape;
use super::simplex::{Point, add_scaled, difference, edges, norm};

/// A curved face is followed by chords of this share of its radius, which lose under a thousandth of a disc.
const CHORD: f64 = 1.0 / 16.0;

/// A simplex within a larger one.
#[derive(Clone, Copy)]
pub struct Piece {
    /// Of the larger one's measure.
    pub share: f64,
    /// In the larger one's barycentric coordinates.
    pub corners: [[f64; 4]; 4],
}

pub enum Part {
    Whole,
    Pieces(Vec<Piece>),
}

impl Part {
    /// What lies in any of the `shapes`, whose faces are `tolerance` thick.
    pub fn within(shapes: &[Shape], tolerance: f64, points: &[Point], simplex: &[u32]) -> Self {
        let holds =
            |shape: &Shape| simplex.iter().all(|&node| shape.contains(points[node as usize], tolerance));
        // Every shape is convex.
        if shapes.iter().any(holds) {
            return Self::Whole;
        }
        let corners = std::array::from_fn(|corner| std::array::from_fn(|k| f64::from(k == corner)));
        let (mut inside, mut outside) = (Vec::new(), vec![Piece { share: 1.0, corners }]);
        for shape in shapes {
            let mut left = std::mem::take(&mut outside);
            for face in 0..shape.faces() {
                let knife = Knife { shape, face, tolerance, points, simplex };
                for piece in std::mem::take(&mut left) {
                    knife.cut(piece, &mut left, &mut outside);
                }
            }
            inside.append(&mut left);
        }
        Self::Pieces(inside)
    }

    /// Of the whole simplex's measure.
    pub fn share(&self) -> f64 {
        match self {
            Self::Whole => 1.0,
            Self::Pieces(pieces) => pieces.iter().map(|piece| piece.share).sum(),
        }
    }
}

impl Piece {
    /// The point with these barycentric coordinates in the piece, in those of the larger simplex.
    pub fn at(&self, weights: &[f64; 4]) -> [f64; 4] {
        let mut sum = [0.0; 4];
        self.corners.iter().zip(weights).for_each(|(&corner, &weight)| add_scaled(&mut sum, weight, corner));
        sum
    }

    /// The two pieces that meet at this share of the way along an edge.
    fn split(&self, [a, b]: [usize; 2], share: f64) -> [Self; 2] {
        let between =
            std::array::from_fn(|k| (1.0 - share) * self.corners[a][k] + share * self.corners[b][k]);
        [(b, share), (a, 1.0 - share)].map(|(moved, share)| {
            let mut corners = self.corners;
            corners[moved] = between;
            Self { share: share * self.share, corners }
        })
    }
}

/// One face of a shape, and the simplex that it cuts.
struct Knife<'a> {
    shape: &'a Shape,
    face: usize,
    tolerance: f64,
    points: &'a [Point],
    simplex: &'a [u32],
}

impl Knife<'_> {
    fn cut(&self, piece: Piece, inside: &mut Vec<Piece>, outside: &mut Vec<Piece>) {
        let places = piece.corners.map(|corner| self.place(corner));
        let heights = places.map(|place| self.shape.height(self.face, place));
        let own = &heights[..self.simplex.len()];
        if own.iter().all(|&height| height <= self.tolerance) {
            return inside.push(piece);
        }
        let length = |&[a, b]: &[usize; 2]| norm(difference(places[a], places[b]));
        let edges = edges(self.simplex.len()).iter();
        let longest = edges.max_by(|a, b| length(a).total_cmp(&length(b))).expect("a simplex has an edge");
        // A curved face may bulge into a piece between its corners.
        let may_bulge = self.shape.radius(self.face).is_some_and(|radius| {
            length(longest) > (CHORD * radius).max(self.tolerance)
                && own.iter().all(|&height| height < length(longest))
        });
        if !may_bulge {
            let levels = heights.map(|height| if height.abs() <= self.tolerance { 0.0 } else { height });
            return self.cut_flat(piece, levels, inside, outside);
        }
        piece.split(*longest, 0.5).into_iter().for_each(|half| self.cut(half, inside, outside));
    }

    /// Cuts at the zero of the linear function with these `levels` at the corners.
    fn cut_flat(&self, piece: Piece, levels: [f64; 4], inside: &mut Vec<Piece>, outside: &mut Vec<Piece>) {
        let corners = self.simplex.len();
        let Some(&[a, b]) = edges(corners).iter().find(|&&[a, b]| levels[a] * levels[b] < 0.0) else {
            let is_outside = levels[..corners].iter().any(|&level| level > 0.0);
            return if is_outside { outside } else { inside }.push(piece);
        };
        for (half, moved) in piece.split([a, b], levels[a] / (levels[a] - levels[b])).into_iter().zip([b, a])
        {
            let mut levels = levels;
            levels[moved] = 0.0;
            self.cut_flat(half, levels, inside, outside);
        }
    }

    fn place(&self, weights: [f64; 4]) -> Point {
        let mut sum = [0.0; 3];
        for (&node, weight) in self.simplex.iter().zip(weights) {
            add_scaled(&mut sum, weight, self.points[node as usize]);
        }
        sum
    }
}
