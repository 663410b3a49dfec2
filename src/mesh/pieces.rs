//! The connected pieces of a set of nodes that is spread over the ranks.

use crate::parallel::Layout;
use crate::sparse::Rows;
use std::rc::Rc;

pub struct Pieces {
    nodes: Rc<Layout>,
    /// For each node, the lowest that it is joined to on this rank.
    lowest: Vec<u32>,
    /// For each node, a number that its whole piece shares on all ranks; `None` outside the set.
    pub labels: Vec<Option<u64>>,
}

impl Pieces {
    /// The pieces that the nodes for which `is_member` holds form along the `edges` between them.
    pub fn new(nodes: &Rc<Layout>, edges: &Rows<u32>, is_member: impl Fn(usize) -> bool) -> Self {
        let members: Vec<bool> = (0..nodes.len()).map(is_member).collect();
        let (mut lowest, mut reached) = (Vec::from_iter(0..nodes.len() as u32), Vec::new());
        let mut open = members.clone();
        for first in 0..nodes.len() {
            reached.extend(std::mem::take(&mut open[first]).then_some(first as u32));
            while let Some(node) = reached.pop() {
                lowest[node as usize] = first as u32;
                let others = edges[node as usize].iter();
                reached.extend(others.filter(|&&other| std::mem::take(&mut open[other as usize])));
            }
        }
        let mut pieces = Self { nodes: nodes.clone(), lowest, labels: Vec::new() };
        let mut labels: Vec<u64> =
            (0..nodes.len() as u64).map(|node| (nodes.comm.rank() as u64) << 32 | node).collect();
        pieces.spread(&mut labels, u64::min);
        pieces.labels =
            labels.into_iter().zip(members).map(|(label, member)| member.then_some(label)).collect();
        pieces
    }

    /// Gives every node of a piece the least or the greatest of its `values`, as `choose` picks.
    pub fn spread<T: bytemuck::Pod + PartialEq>(&self, values: &mut [T], choose: fn(T, T) -> T) {
        loop {
            for (node, &lowest) in self.lowest.iter().enumerate() {
                values[lowest as usize] = choose(values[lowest as usize], values[node]);
            }
            (0..values.len()).for_each(|node| values[node] = values[self.lowest[node] as usize]);
            let before = values[self.nodes.interior..].to_vec();
            self.nodes.combine(values, choose);
            if !self.nodes.comm.any(before != values[self.nodes.interior..]) {
                return;
            }
        }
    }

    /// Whether each node's piece holds one of the `seeds`.
    pub fn holding(&self, seeds: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut holds = vec![0u8; self.lowest.len()];
        seeds.into_iter().for_each(|seed| holds[seed as usize] = self.labels[seed as usize].is_some().into());
        self.spread(&mut holds, u8::max);
        holds.into_iter().map(|holds| holds == 1).collect()
    }
}
