//! The grids of multigrid as far as they depend on the mesh alone.

use super::Graph;
use super::cholesky::is_condensed;
use super::coarsen::{coarsen, coarsen_across_ranks};
use crate::mesh::{Coarser, Interpolation};
use crate::sparse::Rows;
use std::rc::Rc;

/// The coarsest grid is factorised. It has at most this many nodes, in 2D and in 3D.
const MOST_COARSEST_NODES: [usize; 2] = [1500, 250];
/// In 2D, ranks that share the factorisation finish so many sooner than they find a coarser grid.
const MOST_COARSEST_CONDENSED: usize = 20_000;
/// With no more nodes a rank than this, a rank alone can drop few of them.
const FEW_NODES_A_RANK: usize = 40;

pub struct Hierarchy {
    pub dimension: usize,
    /// The coarse grids, finest first.
    pub transfers: Vec<Transfer>,
}

/// A coarse grid, and the way between it and the grid above.
pub struct Transfer {
    pub coarse: Rc<Coarser>,
    pub restriction: Interpolation,
    pub pattern: Rc<Rows<u32>>,
}

impl Hierarchy {
    /// Follows the mesh's refinement as far as that goes, and picks coarser nodes from there.
    pub fn new(graph: &Graph) -> Self {
        let is_cheap = graph.dimension == 2 && is_condensed(2, graph.nodes.comm.size());
        Self::down_to(
            graph,
            if is_cheap { MOST_COARSEST_CONDENSED } else { MOST_COARSEST_NODES[graph.dimension - 2] },
        )
    }

    pub(super) fn down_to(graph: &Graph, most_nodes: usize) -> Self {
        let mut transfers: Vec<Transfer> = Vec::new();
        let mut count = graph.nodes.total();
        while transfers.is_empty() || count > most_nodes {
            let finer = transfers.last();
            let pattern = finer.map_or(&graph.pattern, |finer| &finer.pattern);
            let (nodes, points) = finer
                .map_or((&graph.nodes, &graph.points), |finer| (&finer.coarse.nodes, &finer.coarse.points));
            let nested = graph.nested.get(transfers.len());
            let is_spread_thin = count > most_nodes && count <= FEW_NODES_A_RANK * nodes.comm.size();
            let coarsen = if is_spread_thin { coarsen_across_ranks } else { coarsen };
            let coarse =
                nested.cloned().unwrap_or_else(|| Rc::new(coarsen(nodes, points, pattern, graph.dimension)));
            let before = std::mem::replace(&mut count, coarse.nodes.total());
            transfers.push(Transfer::new(coarse, pattern, graph.is_quadratic && transfers.is_empty()));
            // Few nodes can go where few lie within a simplex of others, as in a thin sheet.
            if nested.is_none() && 4 * count > 3 * before {
                break;
            }
        }
        Self { dimension: graph.dimension, transfers }
    }
}

impl Transfer {
    /// On quadratic elements, the row of a vertex reaches all that those of its edges do.
    fn new(coarse: Rc<Coarser>, finer: &Rows<u32>, is_quadratic: bool) -> Self {
        let (count, interpolation) = (coarse.nodes.len(), &coarse.interpolation);
        let entries = interpolation
            .iter()
            .zip(0..)
            .flat_map(|(row, fine)| row.iter().map(move |&(node, weight)| (node as usize, (fine, weight))));
        let restriction = Rows::grouped(count, entries);
        let (mut reached, mut last_seen_in) = (vec![0; finer.len() + 1], vec![usize::MAX; finer.len()]);
        let pattern = Rows::pattern(count, |row, set| {
            let sources = restriction[row].iter().filter(|&&(_, weight)| !is_quadratic || weight == 1.0);
            // Each fine column is looked at once, though it is in several of those rows.
            let mut count = 0;
            for &column in sources.flat_map(|&(fine, _)| &finer[fine as usize]) {
                reached[count] = column;
                count += usize::from(std::mem::replace(&mut last_seen_in[column as usize], row) != row);
            }
            reached[..count]
                .iter()
                .for_each(|&fine| set.add(interpolation[fine as usize].iter().map(|it| it.0)));
        });
        Self { coarse, restriction, pattern: Rc::new(pattern) }
    }
}
