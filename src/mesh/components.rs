//! Connected components, by union-find.

use rustc_hash::FxHashMap;

/// The lowest node that each of `count` nodes is joined to through `cells`.
pub fn lowest_connected<'a>(cells: impl Iterator<Item = &'a [u32]>, count: usize) -> Vec<u32> {
    fn root(parent: &mut [u32], mut node: u32) -> u32 {
        while parent[node as usize] != node {
            parent[node as usize] = parent[parent[node as usize] as usize];
            node = parent[node as usize];
        }
        node
    }
    let mut parent: Vec<u32> = (0..count as u32).collect();
    for pair in cells.flat_map(|cell| cell.windows(2)) {
        let (a, b) = (root(&mut parent, pair[0]), root(&mut parent, pair[1]));
        parent[a.max(b) as usize] = a.min(b);
    }
    (0..count as u32).map(|node| root(&mut parent, node)).collect()
}

/// Replaces labels by numbers from 0, in the order in which they first appear.
pub fn numbered(labels: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers = FxHashMap::default();
    let number = |label| {
        let next = numbers.len() as u32;
        *numbers.entry(label).or_insert(next)
    };
    labels.map(number).collect()
}
