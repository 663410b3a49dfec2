//! Splits the ranks into groups, and says which groups may take which job.

use std::ops::Range;

/// `count` groups of consecutive ranks. The first few have one rank more than the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Groups {
    pub ranks: usize,
    pub count: usize,
}

impl Groups {
    pub fn members(self, group: usize) -> Range<usize> {
        let first = |group: usize| group * (self.ranks / self.count) + group.min(self.ranks % self.count);
        first(group)..first(group + 1)
    }

    pub fn group_of(self, rank: usize) -> usize {
        (0..self.count).find(|&group| self.members(group).contains(&rank)).expect("every rank is in a group")
    }

    /// The number of ranks that solve the job at this place in its batch.
    ///
    /// Rounding depends on it, so it is fixed beforehand; any group of that size may take the job.
    pub fn size_for_job(self, place: usize) -> usize {
        self.members(place % self.count).len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_cover_the_ranks_evenly() {
        for (ranks, count) in (1..20).flat_map(|ranks| (1..=ranks).map(move |count| (ranks, count))) {
            let groups = Groups { ranks, count };
            assert!((0..count).flat_map(|group| groups.members(group)).eq(0..ranks));
            assert!((0..40).all(|job| groups.size_for_job(job).abs_diff(ranks / count) <= 1));
        }
    }
}
