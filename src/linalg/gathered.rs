//! The whole of a small distributed pattern, on every rank.

use crate::parallel::Layout;
use crate::sparse::Rows;
use std::iter::repeat_n;

pub struct Gathered {
    /// The number of each of this rank's nodes in the whole. They are numbered rank by rank.
    pub numbers: Vec<u32>,
    /// The row and column of each entry of each rank.
    pub places: Vec<Vec<[u32; 2]>>,
    pub pattern: Rows<u32>,
}

impl Gathered {
    /// `own` is this rank's pattern on its last nodes, among which are all that it shares.
    pub fn new(nodes: &Layout, own: &Rows<u32>) -> Self {
        let first = nodes.len() - own.len();
        let (offset, count) = nodes.comm.offset_and_total(nodes.owned - first);
        let mut numbers: Vec<u32> = repeat_n(0, first).chain(offset as u32..).take(nodes.len()).collect();
        nodes.update_ghosts(&mut numbers);
        numbers.drain(..first);
        let number = |node: &u32| numbers[*node as usize];
        let places = own
            .iter()
            .zip(&numbers)
            .flat_map(|(columns, &row)| columns.iter().map(move |column| [row, number(column)]));
        let places = nodes.comm.gather_all(&places.collect::<Vec<_>>());
        let listed =
            Rows::grouped(count, places.iter().flatten().map(|&[row, column]| (row as usize, column)));
        let pattern = Rows::pattern(count, |row, set| set.add(listed[row].iter().copied()));
        Self { numbers, places, pattern }
    }
}
