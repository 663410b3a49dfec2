//! The Lagrange shape functions N of one simplex, in its barycentric coordinates λ.
//!
//! Nodes are numbered as the corners, then as the edges of [`edges`].

use crate::mesh::clip::{Part, Piece};
use crate::mesh::simplex::edges;

/// λ at each corner. Those that a simplex lacks are zero.
pub type Barycentric = [f64; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Linear,
    Quadratic,
}

/// An integral over a simplex of unit measure, as a ratio of whole numbers.
#[derive(Clone, Copy)]
pub struct Moment {
    numerator: f64,
    denominator: f64,
}

impl Moment {
    /// The integral over a simplex of this measure.
    #[inline]
    pub fn over(self, measure: f64) -> f64 {
        self.numerator * (measure / self.denominator)
    }
}

impl Element {
    pub fn node_count(self, corners: usize) -> usize {
        corners + if self == Self::Linear { 0 } else { edges(corners).len() }
    }

    pub fn position(corners: usize, node: usize) -> Barycentric {
        let mut position = [0.0; 4];
        ends(corners, node).into_iter().for_each(|corner| position[corner] += 0.5);
        position
    }

    /// Points of equal weight that integrate the product of two gradients exactly.
    pub fn quadrature(self, corners: usize) -> impl ExactSizeIterator<Item = Barycentric> + Clone {
        let n = corners as f64;
        let (count, low) = match self {
            Self::Linear => (1, 1.0 / n),
            Self::Quadratic => (corners, (1.0 - 1.0 / (n + 1.0).sqrt()) / n),
        };
        let coordinate = move |point: usize, corner: usize| match corner {
            _ if corner >= corners => 0.0,
            _ if corner == point => 1.0 - (n - 1.0) * low,
            _ => low,
        };
        (0..count).map(move |point| std::array::from_fn(|corner| coordinate(point, corner)))
    }

    /// ∇N of one node at a point, from the `slopes` ∇λ of the corners.
    #[inline]
    pub fn gradient<const D: usize>(self, slopes: &[[f64; D]], node: usize, at: &Barycentric) -> [f64; D] {
        match (self, ends(D + 1, node)) {
            (Self::Linear, _) => slopes[node],
            (_, [i, j]) if i == j => slopes[i].map(|slope| (4.0 * at[i] - 1.0) * slope),
            (_, [i, j]) => std::array::from_fn(|k| 4.0 * (at[i] * slopes[j][k] + at[j] * slopes[i][k])),
        }
    }

    /// ∫ N of each node.
    pub fn means(self, corners: usize) -> Vec<Moment> {
        (0..self.node_count(corners)).map(|node| self.moment(corners, &[node])).collect()
    }

    /// ∫ Nᵢ Nⱼ of each pair of nodes, row by row.
    pub fn pair_moments(self, corners: usize) -> Vec<([usize; 2], Moment)> {
        let count = self.node_count(corners);
        let pairs = (0..count).flat_map(|row| (0..count).map(move |column| [row, column]));
        pairs.map(|pair| (pair, self.moment(corners, &pair))).collect()
    }

    /// ∫ of the product of these nodes' N over a `part` of a simplex of this `measure`.
    ///
    /// In pieces, a product of two is exact only summed over either node, which is what keeps totals and moments.
    pub fn integral(self, corners: usize, nodes: &[usize], part: &Part, measure: f64) -> f64 {
        let Part::Pieces(pieces) = part else { return self.moment(corners, nodes).over(measure) };
        let product =
            |at: Barycentric| nodes.iter().map(|&node| self.value(corners, node, &at)).product::<f64>();
        let mean = |piece: &Piece| {
            Self::Quadratic.quadrature(corners).map(|at| product(piece.at(&at))).sum::<f64>() / corners as f64
        };
        measure * pieces.iter().map(|piece| piece.share * mean(piece)).sum::<f64>()
    }

    /// N of one node at a point.
    fn value(self, corners: usize, node: usize, at: &Barycentric) -> f64 {
        match (self, ends(corners, node)) {
            (Self::Linear, _) => at[node],
            (_, [i, j]) if i == j => at[i] * (2.0 * at[i] - 1.0),
            (_, [i, j]) => 4.0 * at[i] * at[j],
        }
    }

    /// ∫ of the product of these nodes' N, by ∫ Πλᵃ = d! Πa! / (d + Σa)! in d dimensions.
    pub fn moment(self, corners: usize, nodes: &[usize]) -> Moment {
        let mut terms = vec![(1.0, Vec::new())];
        for &node in nodes {
            let factors = self.polynomial(corners, node);
            let times = |(left, first): &(f64, Vec<usize>)| -> Vec<_> {
                factors.iter().map(|(right, second)| (left * right, [&first[..], second].concat())).collect()
            };
            terms = terms.iter().flat_map(times).collect();
        }
        let factorials = |lambdas: &[usize]| -> usize {
            (0..corners)
                .flat_map(|corner| 1..=lambdas.iter().filter(|&&other| other == corner).count())
                .product()
        };
        Moment {
            numerator: terms.iter().map(|(factor, lambdas)| factor * factorials(lambdas) as f64).sum(),
            denominator: (corners..corners + terms[0].1.len()).product::<usize>() as f64,
        }
    }

    /// N as a homogeneous polynomial: each term's factor, and the corners whose λ it multiplies.
    fn polynomial(self, corners: usize, node: usize) -> Vec<(f64, Vec<usize>)> {
        match (self, ends(corners, node)) {
            (Self::Linear, _) => vec![(1.0, vec![node])],
            (_, [i, j]) if i == j => {
                (0..corners).map(|k| (if k == i { 1.0 } else { -1.0 }, vec![i, k])).collect()
            }
            (_, [i, j]) => vec![(4.0, vec![i, j])],
        }
    }
}

/// The two corners that a node lies between, or twice the one that it lies on.
#[inline]
fn ends(corners: usize, node: usize) -> [usize; 2] {
    if node < corners { [node; 2] } else { edges(corners)[node - corners] }
}
