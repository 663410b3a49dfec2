//! The whole of a small distributed pattern, on every rank.

use crate::parallel::Layout;
use crate::sparse::Rows;

pub struct Gathered {
    /// The number of each of this rank's nodes in the whole. They are numbered rank by rank.
    pub numbers: Vec<u32>,
    /// The row and column of each entry of each rank.
    pub places: Vec<Vec<[u32; 2]>>,
    pub pattern: Rows<u32>,
}

impl Gathered {
    pub fn new(nodes: &Layout, own: &Rows<u32>) -> Self {
        let numbers: Vec<u32> = nodes.numbers_by_rank().into_iter().map(|number| number as u32).collect();
        let number = |node: &u32| numbers[*node as usize];
        let places = own
            .iter()
            .zip(&numbers)
            .flat_map(|(columns, &row)| columns.iter().map(move |column| [row, number(column)]));
        let (places, count) = (nodes.comm.gather_all(&places.collect::<Vec<_>>()), nodes.total());
        let listed =
            Rows::grouped(count, places.iter().flatten().map(|&[row, column]| (row as usize, column)));
        let pattern = Rows::pattern(count, |row, add| listed[row].iter().for_each(|&column| add(column)));
        Self { numbers, places, pattern }
    }
}
