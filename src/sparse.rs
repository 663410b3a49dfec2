//! Rows of different lengths, stored end to end.

use std::ops::{Index, Range};

#[derive(Clone, Debug)]
pub struct Rows<T> {
    starts: Vec<u32>,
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
        let mut entries = vec![T::default(); starts[count] as usize];
        let mut next = starts.clone();
        pairs.for_each(|(row, entry)| {
            entries[next[row] as usize] = entry;
            next[row] += 1;
        });
        Self { starts, entries }
    }
}

impl Rows<u32> {
    /// A square pattern of `count` rows, each the sorted set of what `columns(row, add)` adds.
    pub fn pattern(count: usize, mut columns: impl FnMut(usize, &mut dyn FnMut(u32))) -> Self {
        let mut rows = Self::default();
        let mut last_seen_in = vec![usize::MAX; count];
        let mut found = Vec::new();
        for row in 0..count {
            columns(row, &mut |column| {
                if std::mem::replace(&mut last_seen_in[column as usize], row) != row {
                    found.push(column);
                }
            });
            found.sort_unstable();
            rows.push(found.drain(..));
        }
        rows.entries.shrink_to_fit();
        rows
    }
}

impl<T> Rows<T> {
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.entries.extend(row);
        self.starts.push(u32::try_from(self.entries.len()).expect("a rank holds under 2³² entries"));
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a row stands in `entries`.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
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
