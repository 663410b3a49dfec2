//! Sparse data: rows of different lengths, stored end to end, and sets as lists of their members.

use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::{Index, Range};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rows<T> {
    starts: Vec<usize>,
    pub entries: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl<T: Copy + Default> Rows<T> {
    /// Sorts `(row, entry)` pairs into `count` rows, keeping their order within a row.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        pairs.clone().for_each(|(row, _)| starts[row + 1] += 1);
        (0..count).for_each(|row| starts[row + 1] += starts[row]);
        let mut entries = vec![T::default(); starts[count]];
        let mut next = starts.clone();
        pairs.for_each(|(row, entry)| {
            entries[next[row]] = entry;
            next[row] += 1;
        });
        Self { starts, entries }
    }
}

/// So many columns are sorted sooner by counting the lower ones, which takes no branch.
const FEW: usize = 32;

/// The columns of one row of a pattern.
pub struct Columns {
    row: u32,
    last_seen_in: Vec<u32>,
    found: Vec<u32>,
    count: usize,
}

impl Columns {
    #[inline(always)]
    pub fn add(&mut self, columns: impl IntoIterator<Item = u32>) {
        let (mut count, found, last_seen_in) = (self.count, &mut self.found[..], &mut self.last_seen_in[..]);
        for column in columns {
            found[count] = column;
            count += usize::from(std::mem::replace(&mut last_seen_in[column as usize], self.row) != self.row);
        }
        self.count = count;
    }
}

impl Rows<u32> {
    /// A square pattern of `count` rows, each the sorted set of what `columns(row, set)` adds.
    pub fn pattern(count: usize, mut columns: impl FnMut(usize, &mut Columns)) -> Self {
        let mut rows = Self::default();
        let mut set =
            Columns { row: 0, last_seen_in: vec![u32::MAX; count], found: vec![0; count + 1], count: 0 };
        for row in 0..count {
            (set.row, set.count) = (row as u32, 0);
            columns(row, &mut set);
            let (found, first) = (&mut set.found[..set.count], rows.entries.len());
            if found.len() > FEW {
                found.sort_unstable();
                rows.push(found.iter().copied());
                continue;
            }
            rows.push(found.iter().copied());
            for &column in &*found {
                let lower: u32 = found.iter().map(|&other| u32::from(other < column)).sum();
                rows.entries[first + lower as usize] = column;
            }
        }
        rows.entries.shrink_to_fit();
        rows
    }

    /// This graph as METIS takes it: where each row starts, and its columns without the diagonal.
    pub fn for_metis(&self) -> Result<[Vec<i32>; 2]> {
        let (nodes, entries) = (self.len(), self.entries.len());
        if i32::try_from(nodes.max(entries)).is_err() {
            return Err(Error::failure(format!(
                "a graph of {nodes} nodes and {entries} entries is past the 32 bits that METIS counts in"
            )));
        }
        let (mut starts, mut others) = (vec![0], Vec::with_capacity(entries));
        for (joined, node) in self.iter().zip(0..) {
            others.extend(joined.iter().map(|&other| other as i32).filter(|&other| other != node));
            starts.push(others.len() as i32);
        }
        Ok([starts, others])
    }
}

impl<T> Rows<T> {
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.entries.extend(row);
        self.starts.push(self.entries.len());
    }

    /// Keeps the first so many rows.
    pub fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.entries.truncate(self.starts[count]);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a row stands in `entries`.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|row| &self[row])
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.entries[self.span(row)]
    }
}

/// Whether each of `count` things is among the `members`.
pub fn marks(members: &[u32], count: usize) -> Vec<bool> {
    let mut marks = vec![false; count];
    members.iter().for_each(|&member| marks[member as usize] = true);
    marks
}
