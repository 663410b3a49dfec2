//! The connected pieces of a set of nodes that is spread over the ranks.

use crate::parallel::Layout;
use crate::sparse::Rows;
use bytemuck::{Pod, zeroed_vec};
use std::rc::Rc;

const OUTSIDE: u32 = u32::MAX;

pub struct Pieces {
    nodes: Rc<Layout>,
    /// For each node, its part: what it is joined to on this rank.
    parts: Vec<u32>,
    /// For each part, the label of its piece.
    labels: Vec<u64>,
}

impl Pieces {
    /// The pieces that the nodes for which `is_member` holds form along the `edges` between them.
    pub fn new(nodes: &Rc<Layout>, edges: &Rows<u32>, is_member: impl Fn(usize) -> bool) -> Self {
        let mut open: Vec<bool> = (0..nodes.len()).map(is_member).collect();
        let (mut parts, mut labels, mut reached) =
            (vec![OUTSIDE; nodes.len()], Vec::new(), vec![0; nodes.len() + 1]);
        for first in 0..nodes.len() {
            if !std::mem::take(&mut open[first]) {
                continue;
            }
            let (mut done, mut count) = (0, 1);
            reached[0] = first as u32;
            while done < count {
                let node = reached[done];
                done += 1;
                parts[node as usize] = labels.len() as u32;
                for &other in &edges[node as usize] {
                    reached[count] = other;
                    count += usize::from(std::mem::take(&mut open[other as usize]));
                }
            }
            labels.push((nodes.comm.rank() as u64) << 32 | first as u64);
        }
        let pieces = Self { nodes: nodes.clone(), parts, labels: Vec::new() };
        pieces.join(&mut labels, u64::min);
        Self { labels, ..pieces }
    }

    fn part(&self, node: usize) -> Option<usize> {
        Some(self.parts[node]).filter(|&part| part != OUTSIDE).map(|part| part as usize)
    }

    /// A number that the node's whole piece shares on all ranks; `None` outside the set.
    pub fn label(&self, node: usize) -> Option<u64> {
        self.part(node).map(|part| self.labels[part])
    }

    /// Gives the parts of each piece the least or the greatest of their `values`, as `choose` picks.
    fn join<T: Pod + PartialEq>(&self, values: &mut [T], choose: fn(T, T) -> T) {
        let nodes = self.nodes.interior..self.nodes.len();
        let shared = || nodes.clone().enumerate().filter_map(|(place, node)| Some((place, self.part(node)?)));
        let mut on_nodes = zeroed_vec(nodes.len());
        loop {
            shared().for_each(|(node, part)| on_nodes[node] = values[part]);
            self.nodes.combine_shared(&mut on_nodes, choose);
            let has_changed = shared().any(|(node, part)| on_nodes[node] != values[part]);
            shared().for_each(|(node, part)| values[part] = choose(values[part], on_nodes[node]));
            if !self.nodes.comm.any(has_changed) {
                return;
            }
        }
    }

    /// For any node of the set, the greatest of the `values` that the nodes of its piece have, as `choose` picks; at least zero.
    pub fn greatest<T: Pod + PartialEq>(
        &self,
        values: impl IntoIterator<Item = (usize, T)>,
        choose: fn(T, T) -> T,
    ) -> impl Fn(usize) -> Option<T> {
        let mut by_part = zeroed_vec(self.labels.len());
        for (node, value) in values {
            self.part(node).inspect(|&part| by_part[part] = choose(by_part[part], value));
        }
        self.join(&mut by_part, choose);
        move |node| self.part(node).map(|part| by_part[part])
    }

    /// Whether each node's piece holds one of the `seeds`.
    pub fn holding(&self, seeds: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let holds = self.greatest(seeds.into_iter().map(|seed| (seed as usize, 1)), u8::max);
        (0..self.parts.len()).map(|node| holds(node) == Some(1)).collect()
    }
}
