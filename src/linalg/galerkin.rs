//! The matrix PᵀAP of a coarse grid, of which only the changed rows are computed again.
//!
//! A row is always computed from nothing, so it depends on the current matrix alone and restarts are exact.

use super::hardware::prefetch;
use super::hierarchy::Transfer;
use super::matrix::{Block, BlockMatrix};

pub struct Galerkin<const B: usize> {
    pub matrix: BlockMatrix<B>,
    pub changed: Vec<bool>,
}

impl<const B: usize> Galerkin<B> {
    pub fn new(transfer: &Transfer) -> Self {
        let matrix = BlockMatrix::unstored(&transfer.coarse.nodes, &transfer.pattern);
        Self { changed: vec![true; transfer.pattern.len()], matrix }
    }

    /// Computes those rows that the `changed` rows of A reach.
    #[inline(always)]
    pub fn update(&mut self, transfer: &Transfer, finer: &BlockMatrix<B>, changed: &[bool]) {
        self.matrix.make_room();
        // A row of PᵀA, with the column of each block, and by column the place of its block or else 0.
        let (mut sums, mut columns, mut places) = (Vec::new(), Vec::new(), vec![0u32; changed.len()]);
        let mut slots = vec![0; self.changed.len()];
        for (row, sources) in transfer.restriction.iter().enumerate() {
            self.changed[row] = sources.iter().any(|&(fine, _)| changed[fine as usize]);
            if !self.changed[row] {
                continue;
            }
            let mut count = 1;
            for &(fine, _) in &transfer.restriction[(row + 1).min(slots.len() - 1)] {
                prefetch(finer.pattern[fine as usize].as_ptr(), 0);
                let first = finer.blocks[finer.pattern.span(fine as usize)].as_ptr();
                (0..if finer.is_empty[fine as usize] { 0 } else { B * B / 2 })
                    .for_each(|line| prefetch(first, 64 * line as isize));
            }
            for &(fine, weight) in sources.iter().filter(|&&(fine, _)| !finer.is_empty[fine as usize]) {
                let room = sums.len().max(count + finer.pattern[fine as usize].len());
                sums.resize(room, [[0.0; B]; B]);
                columns.resize(room, 0);
                for (column, block) in finer.row(fine as usize) {
                    // A branch here would be mispredicted every third time.
                    let is_new = places[column] == 0;
                    let place = std::hint::select_unpredictable(is_new, count as u32, places[column]);
                    (places[column], columns[count]) = (place, column);
                    count += usize::from(is_new);
                    prefetch(block, 256);
                    add(&mut sums[place as usize], weight, block);
                }
            }
            if std::mem::replace(&mut self.matrix.is_empty[row], count == 1) && count == 1 {
                continue;
            }
            transfer.pattern[row].iter().zip(0..).for_each(|(&column, slot)| slots[column as usize] = slot);
            let blocks = &mut self.matrix.blocks[transfer.pattern.span(row)];
            blocks.fill([[0.0; B]; B]);
            for place in 1..count {
                let sum = std::mem::replace(&mut sums[place], [[0.0; B]; B]);
                places[columns[place]] = 0;
                for &(column, weight) in &transfer.coarse.interpolation[columns[place]] {
                    add(&mut blocks[slots[column as usize]], weight, &sum);
                }
            }
        }
    }
}

#[inline(always)]
fn add<const B: usize>(sum: &mut Block<B>, weight: f32, term: &Block<B>) {
    let (mut total, term) = (*sum, *term);
    for (total, term) in total.as_flattened_mut().iter_mut().zip(term.as_flattened()) {
        *total += f64::from(weight) * term;
    }
    *sum = total;
}
