//! The plan of a multifrontal factorisation: which nodes are eliminated together, and in what order.

use super::ordering::Ordering;
use crate::sparse::Rows;

/// What a front costs beyond its arithmetic, and what passing one entry on to its parent does, in multiplications.
const FRONT_OVERHEAD: usize = 1500;
const HANDOVER: usize = 6;

/// Children come before their parents, so their updates can wait on a stack. The last front holds the nodes that are kept.
pub struct Fronts {
    /// The position of each node in the order of elimination.
    pub position: Vec<u32>,
    /// The positions of each front's nodes, rising: those that it eliminates, then its border.
    pub members: Rows<u32>,
    pub pivots: Vec<usize>,
    /// The number of each front's children.
    pub children: Vec<usize>,
}

#[derive(Default)]
struct Draft {
    pivots: Vec<u32>,
    border: Vec<u32>,
    children: Vec<usize>,
}

impl Fronts {
    /// Plans for a symmetric `graph` with `block` unknowns a node. Its last `kept` nodes stay last, in their order.
    pub fn new(graph: &Rows<u32>, kept: usize, block: usize, ordering: &Ordering) -> Self {
        let [order, rank] = ordering.of(graph, graph.len() - kept);
        let rank: Vec<u32> = rank.iter().copied().chain(order.len() as u32..graph.len() as u32).collect();
        let drafts = drafts(graph, order, &rank, block);
        let mut sequence = Vec::new();
        let mut pending = vec![order.len()];
        while let Some(front) = pending.pop() {
            sequence.push(front);
            pending.extend(&drafts[front].children);
        }
        sequence.reverse();

        let mut renumbered = vec![0; graph.len()];
        sequence
            .iter()
            .flat_map(|&front| &drafts[front].pivots)
            .zip(0..)
            .for_each(|(&node, position)| renumbered[node as usize] = position);
        let positions = |nodes: &[u32]| {
            let mut positions: Vec<u32> = nodes.iter().map(|&node| renumbered[node as usize]).collect();
            positions.sort_unstable();
            positions
        };
        let position = rank.iter().map(|&rank| renumbered[rank as usize]).collect();
        let mut fronts =
            Self { position, members: Rows::default(), pivots: Vec::new(), children: Vec::new() };
        for Draft { pivots, border, children } in sequence.iter().map(|&front| &drafts[front]) {
            fronts.members.push([positions(pivots), positions(border)].concat());
            fronts.pivots.push(pivots.len());
            fronts.children.push(children.len());
        }
        fronts
    }
}

/// A front for each node of the `order`, which absorbs those children that cost less so, and a root for all other nodes.
fn drafts(graph: &Rows<u32>, order: &[u32], rank: &[u32], block: usize) -> Vec<Draft> {
    let mut drafts: Vec<Draft> = order.iter().map(|_| Draft::default()).collect();
    drafts.push(Draft { pivots: (order.len() as u32..graph.len() as u32).collect(), ..Draft::default() });
    for (own, &node) in order.iter().enumerate() {
        let children = std::mem::take(&mut drafts[own].children);
        let joined = graph[node as usize].iter().map(|&other| rank[other as usize]);
        let mut border: Vec<u32> = joined
            .chain(children.iter().flat_map(|&child| drafts[child].border.iter().copied()))
            .filter(|&other| other as usize > own)
            .collect();
        border.sort_unstable();
        border.dedup();
        let mut draft = Draft { pivots: vec![own as u32], border, children: Vec::new() };
        for child in children {
            let (pivots, apart) = (block * drafts[child].pivots.len(), block * drafts[child].border.len());
            let together = block * (draft.pivots.len() + draft.border.len());
            let added_work = pivots * (together - apart) * (together + apart + pivots) / 2;
            if added_work <= FRONT_OVERHEAD + HANDOVER * apart * apart / 2 {
                let absorbed = std::mem::take(&mut drafts[child]);
                draft.pivots.splice(..0, absorbed.pivots);
                draft.children.extend(absorbed.children);
            } else {
                draft.children.push(child);
            }
        }
        let parent = draft.border.first().map_or(order.len(), |&parent| order.len().min(parent as usize));
        drafts[parent].children.push(own);
        drafts[own] = draft;
    }
    drafts
}
