//! Rows sorted by key and spread over the ranks: how values pass between partitions, meshes and files.

use super::Comm;
use bytemuck::Pod;
use std::ops::Range;

/// Names a node on any partition and any refinement. Its top 32 bits are a node of the coarsest mesh.
pub type Key = u128;

/// Gives each rank one stretch of the keys.
#[derive(Clone, Copy)]
struct Stretches {
    ranks: u128,
    span: u128,
}

impl Stretches {
    fn covering(comm: &Comm, keys: &[Key]) -> Self {
        let last = keys.iter().map(|key| (key >> 96) as f64).fold(0.0, f64::max);
        Self { ranks: comm.size() as u128, span: comm.max(last) as u128 + 1 }
    }

    fn rank_of(self, key: Key) -> usize {
        ((key >> 96) as u64 * self.ranks as u64 / self.span as u64).min(self.ranks as u64 - 1) as usize
    }

    /// Sends each row of `width` values to the rank of its key.
    fn route<T: Pod>(self, comm: &Comm, keys: &[Key], rows: &[T], width: usize) -> Vec<Vec<T>> {
        let mut outgoing = vec![Vec::new(); comm.size()];
        for (&key, row) in keys.iter().zip(rows.chunks_exact(width)) {
            outgoing[self.rank_of(key)].extend_from_slice(row);
        }
        comm.exchange(outgoing)
    }
}

/// Sorts all ranks' rows by key and returns this rank's stretch. One rank's equal keys keep their order.
pub fn sort_rows<T: Pod>(comm: &Comm, keys: &[Key], rows: &[T], width: usize) -> (Vec<Key>, Vec<T>) {
    assert_eq!(keys.len() * width, rows.len());
    let stretches = Stretches::covering(comm, keys);
    let rows = stretches.route(comm, keys, rows, width).concat();
    let mut order: Vec<(Key, usize)> =
        stretches.route(comm, keys, keys, 1).concat().into_iter().zip(0..).collect();
    order.sort_unstable();
    let sorted = order.iter().flat_map(|&(_, row)| &rows[row * width..][..width]).copied().collect();
    (order.into_iter().map(|(key, _)| key).collect(), sorted)
}

/// The place of each of this rank's `numbers` when those of all ranks, which differ, are sorted.
pub fn places_in_order(comm: &Comm, numbers: &[u64]) -> Vec<u64> {
    let mut largest = [numbers.iter().copied().max().unwrap_or(0)];
    comm.max_each(&mut largest);
    let rank_of = |number: u64| (number / (largest[0] / comm.size() as u64 + 1)) as usize;
    let mut asked = comm.route(numbers.iter().map(|&number| (rank_of(number), number)));
    let mut order = Vec::from_iter(asked.iter_mut().flatten().map(|number| (*number, number)));
    order.sort_unstable_by_key(|entry| entry.0);
    let first = comm.offset_and_total(order.len()).0 as u64;
    order.into_iter().zip(first..).for_each(|((_, answer), place)| *answer = place);
    let mut answers = Vec::from_iter(comm.exchange(asked).into_iter().map(Vec::into_iter));
    numbers.iter().filter_map(|&number| answers[rank_of(number)].next()).collect()
}

/// The rows that [`place_rows`] gives to each rank but the last.
fn stretch(comm: &Comm, total: usize) -> usize {
    total.div_ceil(comm.size()).max(1)
}

/// Those of `total` rows that [`place_rows`] gives to this rank.
pub fn placed_rows(comm: &Comm, total: usize) -> Range<usize> {
    let [first, past] = [0, 1].map(|next| ((comm.rank() + next) * stretch(comm, total)).min(total));
    first..past
}

/// As [`sort_rows`], where all ranks' `numbers` together count from 0 with no gap. That needs no sort, and little memory.
/// `entry` reads this rank's rows, end to end.
pub fn place_rows<T: Pod>(comm: &Comm, numbers: &[u64], entry: impl Fn(usize) -> T, width: usize) -> Vec<T> {
    const ROWS_AT_ONCE: usize = 1 << 16;
    let total = comm.total(numbers.len());
    let (stretch, own) = (stretch(comm, total), placed_rows(comm, total));
    let (first, mut placed) = (own.start, vec![T::zeroed(); own.len() * width]);
    for start in (0..comm.max(numbers.len() as f64) as usize).step_by(ROWS_AT_ONCE) {
        let (mut places, mut values) = (vec![Vec::new(); comm.size()], vec![Vec::new(); comm.size()]);
        for (index, &number) in numbers.iter().enumerate().skip(start).take(ROWS_AT_ONCE) {
            let row = (index * width..(index + 1) * width).map(&entry);
            if own.contains(&(number as usize)) {
                placed[(number as usize - first) * width..]
                    .iter_mut()
                    .zip(row)
                    .for_each(|(to, from)| *to = from);
            } else {
                places[number as usize / stretch].push(number);
                values[number as usize / stretch].extend(row);
            }
        }
        let (places, values) = (comm.exchange(places).concat(), comm.exchange(values).concat());
        for (number, row) in places.into_iter().zip(values.chunks_exact(width)) {
            placed[(number as usize - first) * width..][..width].copy_from_slice(row);
        }
    }
    placed
}

/// A row of `width` numbers for each key.
pub struct Table {
    comm: Comm,
    stretches: Stretches,
    pub keys: Vec<Key>,
    pub values: Vec<f64>,
    pub width: usize,
}

impl Table {
    /// Each key comes from one rank, and any rank may bring it.
    pub fn new(comm: &Comm, keys: &[Key], values: &[f64], width: usize) -> Self {
        let stretches = Stretches::covering(comm, keys);
        let (keys, values) = sort_rows(comm, keys, values, width);
        Self { comm: comm.clone(), stretches, keys, values, width }
    }

    /// The rows of `keys`, joined. A key that is not in the table gets a row of NaN.
    pub fn look_up(&self, keys: &[Key]) -> Vec<f64> {
        let missing = vec![f64::NAN; self.width];
        let row = |key: &Key| {
            self.keys
                .binary_search(key)
                .map_or(&missing[..], |row| &self.values[row * self.width..][..self.width])
        };
        let questions = self.stretches.route(&self.comm, keys, keys, 1);
        let answers = questions.iter().map(|keys| keys.iter().flat_map(row).copied().collect()).collect();
        let answers = self.comm.exchange(answers);
        let mut rows: Vec<_> = answers.iter().map(|values| values.chunks_exact(self.width)).collect();
        keys.iter()
            .flat_map(|&key| rows[self.stretches.rank_of(key)].next().unwrap_or(&missing))
            .copied()
            .collect()
    }
}
