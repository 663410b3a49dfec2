//! The solid regions as a level set, so that one that is given as a shape keeps that shape between the nodes.

use super::Space;
use crate::mesh::share::{at_corners, positive_share};

/// Depths are known for so many cells on each side of a surface, and so in all cells that it cuts.
pub const REACH: f64 = 3.0;
/// A shape that is nowhere this share of a cell deep could slip between the nodes, and is taken as its cells.
const LEAST_DEPTH: f64 = 0.75;

pub struct Solids {
    /// By node, in cells. It is negative outside the regions.
    pub depths: Vec<f64>,
    /// By cell: whether a region has all of it.
    pub is_filled: Vec<bool>,
}

impl Solids {
    /// Of the regions with these `names` that have cells.
    pub fn new<const D: usize>(space: &Space<D>, names: &[String]) -> Self {
        let (mesh, cell) = (&space.mesh, space.domain.spacing());
        let mut solids =
            Self { depths: vec![-REACH; mesh.points.len()], is_filled: vec![false; mesh.cells.len()] };
        for name in names {
            let cells = space.domain.select(mesh, std::slice::from_ref(name)).cells;
            let is_deep =
                |depths: &Vec<f64>| space.comm().any(depths.iter().any(|&it| it >= LEAST_DEPTH * cell));
            let depths = match space.domain.depths(mesh, name).filter(is_deep) {
                Some(depths) => Vec::from_iter(depths.into_iter().map(|it| (it / cell).min(REACH))),
                None => depths_in_cells(space, &cells),
            };
            for cell in cells.into_iter().map(|cell| cell as usize) {
                solids.is_filled[cell] |= mesh.cells[cell].iter().all(|&node| depths[node as usize] >= 0.0);
            }
            solids.depths.iter_mut().zip(depths).for_each(|(all, own)| *all = own.max(*all));
        }
        solids
    }

    /// The share of a cell that they take.
    pub fn share<const D: usize>(&self, space: &Space<D>, cell: usize) -> f64 {
        match self.is_filled[cell] {
            true => 1.0,
            false => positive_share(&at_corners(&space.mesh.cells[cell], |node| self.depths[node])[..=D]),
        }
    }

    /// The share of the mesh that they take in the cells that they do not fill.
    pub fn rind<const D: usize>(&self, space: &Space<D>) -> f64 {
        space.integrate(|cell| self.share(space, cell) - f64::from(self.is_filled[cell])) / space.total_volume
    }
}

/// The nodes that some `cells` share with others are on their surface.
fn depths_in_cells<const D: usize>(space: &Space<D>, cells: &[u32]) -> Vec<f64> {
    let (mesh, mut counts) = (&space.mesh, vec![[0.0; 2]; space.mesh.points.len()]);
    mesh.cells.flat().iter().for_each(|&node| counts[node as usize][0] += 1.0);
    cells
        .iter()
        .flat_map(|&cell| &mesh.cells[cell as usize])
        .for_each(|&node| counts[node as usize][1] += 1.0);
    mesh.nodes.add_up(&mut counts);
    counts.into_iter().map(|[all, own]| if own == 0.0 { -REACH } else { f64::from(own == all) }).collect()
}
