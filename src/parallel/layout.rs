//! Which ranks share which nodes, and the exchange that makes their values agree.

use super::{Comm, Key, Table};
use bytemuck::Pod;
use std::cell::RefCell;
use std::ops::{Add, Range};

/// A rank's nodes: first those that it alone has, then shared ones that it owns, then ghosts.
///
/// The lowest rank that has a node owns it.
pub struct Layout {
    pub comm: Comm,
    pub keys: Vec<Key>,
    pub interior: usize,
    pub owned: usize,
    /// In rank order, with this rank among them, and each with its stretch of `shared`.
    sharers: Vec<(usize, Range<usize>)>,
    /// The nodes shared with each sharer in order of key, and whether that sharer owns them.
    shared: Vec<(u32, bool)>,
    buffers: RefCell<[Vec<u8>; 2]>,
}

impl Layout {
    /// Finds who else has each of these distinct nodes. Also returns where each of them now stands.
    pub fn new(comm: &Comm, keys: &[Key]) -> (Self, Vec<u32>) {
        let mut pairs = other_holders(comm, keys);
        let mut owner = vec![None; keys.len()];
        for &(rank, node) in &pairs {
            owner[node] = Some(rank.min(owner[node].unwrap_or(comm.rank())));
        }
        pairs.extend((0..keys.len()).filter(|&node| owner[node].is_some()).map(|node| (comm.rank(), node)));
        pairs.sort_unstable_by_key(|&(rank, node)| (rank, keys[node]));

        let class = |node: usize| owner[node].map_or(0, |rank| if rank == comm.rank() { 1 } else { 2 });
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by_key(|&node| class(node));
        let mut position = vec![0; keys.len()];
        for (new, &old) in order.iter().enumerate() {
            position[old] = new as u32;
        }
        let mut end = 0;
        let stretch = |run: &[(usize, usize)]| {
            end += run.len();
            (run[0].0, end - run.len()..end)
        };
        let layout = Self {
            comm: comm.clone(),
            keys: order.iter().map(|&node| keys[node]).collect(),
            interior: order.partition_point(|&node| class(node) < 1),
            owned: order.partition_point(|&node| class(node) < 2),
            sharers: pairs.chunk_by(|a, b| a.0 == b.0).map(stretch).collect(),
            shared: pairs.iter().map(|&(rank, node)| (position[node], owner[node] == Some(rank))).collect(),
            buffers: RefCell::default(),
        };
        (layout, position)
    }

    /// The number of nodes on this rank, ghosts included.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The number of nodes on all ranks.
    pub fn total(&self) -> usize {
        self.comm.total(self.owned)
    }

    /// Folds the sharers' values of each shared node in rank order, so that all get the same bits.
    pub fn combine<T: Pod>(&self, values: &mut [T], fold: impl Fn(T, T) -> T) {
        self.combine_shared(&mut values[self.interior..], fold);
    }

    /// The same for `values` of the shared nodes alone.
    pub fn combine_shared<T: Pod>(&self, values: &mut [T], fold: impl Fn(T, T) -> T) {
        assert_eq!(values.len(), self.len() - self.interior);
        let size = size_of::<T>();
        let mut buffers = self.buffers.borrow_mut();
        let [outgoing, incoming] = buffers.each_mut().map(|buffer| {
            buffer.resize(buffer.len().max((self.shared.len() + 1) * size), 0);
            let start = buffer.as_ptr().align_offset(align_of::<T>());
            &mut buffer[start..][..self.shared.len() * size]
        });
        for (slot, &(node, _)) in bytemuck::cast_slice_mut(outgoing).iter_mut().zip(&self.shared) {
            *slot = values[node as usize - self.interior];
        }
        let peers = self.peers().map(|(rank, range)| (rank, range.start * size..range.end * size));
        self.comm.swap(peers, outgoing, incoming);
        for (rank, range) in &self.sharers {
            let source: &[T] =
                bytemuck::cast_slice(if *rank == self.comm.rank() { outgoing } else { incoming });
            for (&(node, owns), &value) in self.shared[range.clone()].iter().zip(&source[range.clone()]) {
                let entry = &mut values[node as usize - self.interior];
                *entry = if owns { value } else { fold(*entry, value) };
            }
        }
    }

    /// Turns each rank's contributions into totals.
    pub fn add_up<T: Pod + Add<Output = T>, const N: usize>(&self, values: &mut [[T; N]]) {
        self.combine(values, |a, b| std::array::from_fn(|k| a[k] + b[k]));
    }

    /// Gives ghosts their owners' values.
    pub fn update_ghosts<T: Pod>(&self, values: &mut [T]) {
        self.combine(values, |owners, _| owners);
    }

    /// Tells the other ranks of those `edges` whose ends they have, and returns what they tell this one.
    pub fn share_edges(&self, edges: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
        let edges: Vec<_> =
            edges.filter(|ends| ends.iter().all(|&end| end as usize >= self.interior)).collect();
        let mut outgoing = vec![Vec::new(); self.comm.size()];
        for (rank, range) in self.peers() {
            let place = |end: u32| self.place(&range, end);
            outgoing[rank] = edges.iter().filter_map(|&[a, b]| Some([place(a)?, place(b)?])).collect();
        }
        let incoming = self.comm.exchange(outgoing);
        let from_peer = |(rank, range): (usize, Range<usize>)| {
            incoming[rank].iter().map(move |ends| ends.map(|place| self.shared[range.start + place].0))
        };
        self.peers().flat_map(from_peer).collect()
    }

    /// A number for a node that is the same on all ranks, and tells it from those near it.
    #[inline]
    pub fn name(&self, node: usize) -> u64 {
        (self.keys[node] >> 64) as u64 ^ self.keys[node] as u64
    }

    /// Tells the other ranks that have each row's node of that row, and returns what they tell this one.
    pub fn share_rows(&self, rows: &[(u32, [u64; 4])]) -> Vec<(u32, [u64; 4])> {
        let mut outgoing = vec![Vec::new(); self.comm.size()];
        for (rank, range) in self.peers() {
            let told = |&(node, [a, b, c, d]): &(u32, [u64; 4])| {
                Some([self.place(&range, node)? as u64, a, b, c, d])
            };
            outgoing[rank] =
                rows.iter().filter(|row| row.0 as usize >= self.interior).filter_map(told).collect();
        }
        let incoming = self.comm.exchange(outgoing);
        let from_peer = |(rank, range): (usize, Range<usize>)| {
            incoming[rank]
                .iter()
                .map(move |&[place, row @ ..]| (self.shared[range.start + place as usize].0, row))
        };
        self.peers().flat_map(from_peer).collect()
    }

    /// Where a node stands in one sharer's stretch.
    fn place(&self, stretch: &Range<usize>, node: u32) -> Option<usize> {
        let key = |node: u32| self.keys[node as usize];
        self.shared[stretch.clone()].binary_search_by_key(&key(node), |entry| key(entry.0)).ok()
    }

    /// Numbers the nodes rank by rank, as PETSc numbers rows.
    pub fn numbers_by_rank(&self) -> Vec<u64> {
        let offset = self.comm.offset_and_total(self.owned).0 as u64;
        let mut numbers: Vec<u64> = (offset..).take(self.len()).collect();
        self.update_ghosts(&mut numbers);
        numbers
    }

    /// Rows of `width` values at these nodes, for any rank to look up by key.
    pub fn table(&self, values: &[f64], width: usize) -> Table {
        Table::new(&self.comm, &self.keys[..self.owned], &values[..self.owned * width], width)
    }

    /// Numbers the nodes in order of key, whatever the partition.
    pub fn numbers_by_key(&self) -> Vec<u64> {
        let mut table = self.table(&vec![0.0; self.owned], 1);
        let offset = self.comm.offset_and_total(table.keys.len()).0;
        table.values = (offset..).take(table.keys.len()).map(|number| number as f64).collect();
        table.look_up(&self.keys).into_iter().map(|number| number as u64).collect()
    }

    fn peers(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.sharers.iter().filter(|(rank, _)| *rank != self.comm.rank()).cloned()
    }
}

/// Pairs of another rank and a node, by its place in `keys`, that the rank has too.
fn other_holders(comm: &Comm, keys: &[Key]) -> Vec<(usize, usize)> {
    if comm.size() == 1 {
        return Vec::new();
    }
    let mut questions = vec![Vec::new(); comm.size()];
    for (node, &key) in keys.iter().enumerate() {
        let broker = ((key >> 96) as usize ^ key as usize) % comm.size();
        questions[broker].push([(key >> 64) as u64, key as u64, node as u64, comm.rank() as u64]);
    }
    let mut holders = comm.exchange(questions).concat();
    holders.sort_unstable();
    let mut answers = vec![Vec::new(); comm.size()];
    for same_node in holders.chunk_by(|a, b| a[..2] == b[..2]) {
        for &[.., node, rank] in same_node {
            let others = same_node.iter().filter(|other| other[3] != rank);
            answers[rank as usize].extend(others.map(|other| [other[3], node]));
        }
    }
    comm.exchange(answers).concat().into_iter().map(|[rank, node]| (rank as usize, node as usize)).collect()
}
