//! The plan of a multifrontal factorisation: which nodes are eliminated together, and in what order.

use crate::sparse::Rows;
use std::cell::OnceCell;

/// What a front costs beyond its arithmetic, and what passing one entry on to its parent does, in multiplications.
const FRONT_OVERHEAD: usize = 1500;
const HANDOVER: usize = 6;

/// Children come before their parents, so their updates can wait on a stack.
pub struct Fronts {
    /// The position of each node in the order of elimination.
    pub position: Vec<u32>,
    /// The positions of each front's nodes, rising: those that it eliminates, then its border.
    pub members: Rows<u32>,
    pub pivots: Vec<usize>,
    /// For each front, each child in the order that they leave the stack, as the places of its border among `members`.
    pub children: Vec<Rows<u32>>,
}

/// The order of elimination for one graph, once it is found. That takes as long as several factorisations.
#[derive(Default)]
pub struct Dissection(OnceCell<[Vec<u32>; 2]>);

#[derive(Default)]
struct Draft {
    pivots: Vec<u32>,
    border: Vec<u32>,
    children: Vec<usize>,
}

impl Fronts {
    /// Plans for a symmetric `graph` with `block` unknowns a node.
    pub fn new(graph: &Rows<u32>, block: usize, dissection: &Dissection) -> Self {
        let [order, rank] = dissection.0.get_or_init(|| nested_dissection(graph));
        let (drafts, roots) = drafts(graph, order, rank, block);
        let mut sequence = Vec::new();
        let mut pending = roots;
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
            let members = [positions(pivots), positions(border)].concat();
            let mut places = Rows::default();
            for &child in children.iter().rev() {
                places.push(
                    positions(&drafts[child].border)
                        .iter()
                        .map(|node| members.partition_point(|member| member < node) as u32),
                );
            }
            fronts.members.push(members);
            fronts.pivots.push(pivots.len());
            fronts.children.push(places);
        }
        fronts
    }
}

/// A front for each node by its `rank`, which absorbs those children that cost less so; and the roots.
fn drafts(graph: &Rows<u32>, order: &[u32], rank: &[u32], block: usize) -> (Vec<Draft>, Vec<usize>) {
    let mut drafts: Vec<Draft> = order.iter().map(|_| Draft::default()).collect();
    let mut roots = Vec::new();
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
        match draft.border.first() {
            Some(&parent) => drafts[parent as usize].children.push(own),
            None => roots.push(own),
        }
        drafts[own] = draft;
    }
    (drafts, roots)
}

/// METIS's order of the nodes, and each node's rank in it.
fn nested_dissection(graph: &Rows<u32>) -> [Vec<u32>; 2] {
    let (mut starts, mut others) = (vec![0], Vec::new());
    for (joined, node) in graph.iter().zip(0..) {
        others.extend(joined.iter().map(|&other| other as i32).filter(|&other| other != node));
        starts.push(others.len() as i32);
    }
    let mut count = graph.len() as i32;
    let [mut order, mut rank] = [(); 2].map(|()| (0..count).collect::<Vec<i32>>());
    if !others.is_empty() {
        let (weights, options) = (std::ptr::null_mut(), std::ptr::null_mut());
        // SAFETY: the arrays describe a symmetric graph of `count` nodes with no loop, and the outputs have that length.
        unsafe {
            metis_sys::METIS_NodeND(
                &mut count,
                starts.as_mut_ptr(),
                others.as_mut_ptr(),
                weights,
                options,
                order.as_mut_ptr(),
                rank.as_mut_ptr(),
            )
        };
    }
    [order, rank].map(bytemuck::cast_vec)
}
