//! Finds the cut cells that a node in the void would join to something that their material does not touch.
//!
//! A cut cell has unknowns on its void corners too. Where a slit is narrower than a cell, the cells on both of its
//! sides share those, and would act as if it were closed. The same holds for a support across a gap.

use crate::fem::Space;
use crate::sparse::{Rows, marks};

/// Stands for the θ of a cell whose material reaches the support on its void corner, which outranks any other.
const SUPPORT: u64 = u64::MAX;

/// The corners to release in each cell, as bits. A void node stays with the side that has its support or its fullest cell.
pub fn across_slits<const D: usize>(
    space: &Space<D>,
    phi: &[f64],
    theta: &[f64],
    supported: &[u32],
) -> Vec<u8> {
    let nodes = space.nodes();
    let is_supported = marks(supported, phi.len());

    // For each void corner of each cut cell: the cell's material corners, and its θ.
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    for cell in (0..theta.len()).filter(|&cell| theta[cell] > 0.0 && theta[cell] < 1.0) {
        let (mut names, mut count, mut touches_support) = ([0; 4], 0, false);
        for node in space.cell(cell).iter().map(|&node| node as usize) {
            names[count] = nodes.name(node);
            count += usize::from(phi[node] > 0.0);
            touches_support |= (phi[node] > 0.0) & is_supported[node];
        }
        let [a, b, c] = [0, 1, 2].map(|place| names[if place < count { place } else { 0 }]);
        for &node in space.cell(cell).iter().filter(|&&node| phi[node as usize] <= 0.0 && count > 0) {
            let fullness =
                if touches_support && is_supported[node as usize] { SUPPORT } else { theta[cell].to_bits() };
            rows.push((node, [a, b, c, fullness]));
            cells.push(cell);
        }
    }
    rows.extend(nodes.share_rows(&rows));

    let by_node =
        Rows::grouped(phi.len(), rows.iter().zip(0u32..).map(|(row, index)| (row.0 as usize, index)));
    let (mut released, mut open, mut joined) = (vec![0; theta.len()], Vec::new(), Vec::new());
    for (node, around) in by_node.iter().enumerate().filter(|(_, around)| !around.is_empty()) {
        let row = |index: &u32| rows[*index as usize].1;
        let rank = |[a, b, c, fullness]: [u64; 4]| (fullness, a.min(b).min(c));
        let fullest = around.iter().map(row).max_by_key(|&row| rank(row)).expect("the node has a cell");
        open.clear();
        open.extend(around);
        joined.clear();
        if fullest[3] == SUPPORT || !is_supported[node] {
            joined.extend(&fullest[..3]);
        }
        loop {
            let before = open.len();
            open.retain(|index| {
                let [corners @ .., fullness] = row(index);
                let mut has = [false; 3];
                joined.iter().for_each(|&other| has = [0, 1, 2].map(|k| has[k] | (corners[k] == other)));
                let is_joined = (fullness == SUPPORT) | has[0] | has[1] | has[2];
                if is_joined & !(has[0] & has[1] & has[2]) {
                    joined.extend(
                        (0..3)
                            .filter(|&k| !has[k] && !corners[..k].contains(&corners[k]))
                            .map(|k| corners[k]),
                    );
                }
                !is_joined
            });
            if open.len() == before || open.is_empty() {
                break;
            }
        }
        open.iter().filter_map(|&index| cells.get(index as usize)).for_each(|&cell| {
            released[cell] |= space
                .cell(cell)
                .iter()
                .position(|&corner| corner as usize == node)
                .map_or(0, |corner| 1 << corner)
        });
    }
    released
}
