//! The plan of a multifrontal factorisation: which nodes are eliminated together, and in what order.

use crate::error::{Error, Result};
use crate::parallel::give_up;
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
    /// The number of each front's children.
    pub children: Vec<usize>,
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
        let [order, rank] = dissection.0.get_or_init(|| {
            graph.for_metis().and_then(nested_dissection).unwrap_or_else(|error| give_up(error))
        });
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
            fronts.members.push([positions(pivots), positions(border)].concat());
            fronts.pivots.push(pivots.len());
            fronts.children.push(children.len());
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
fn nested_dissection([mut starts, mut others]: [Vec<i32>; 2]) -> Result<[Vec<u32>; 2]> {
    let mut count = starts.len() as i32 - 1;
    let [mut order, mut rank] = [(); 2].map(|()| (0..count).collect::<Vec<i32>>());
    if !others.is_empty() {
        let (weights, options) = (std::ptr::null_mut(), std::ptr::null_mut());
        // SAFETY: the arrays describe a symmetric graph of `count` nodes with no loop, and the outputs have that length.
        let code = unsafe {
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
        if code != metis_sys::rstatus_et_METIS_OK {
            let is_memory = code == metis_sys::rstatus_et_METIS_ERROR_MEMORY;
            let cause = if is_memory { "out of memory".into() } else { format!("error {code}") };
            return Err(Error::failure(format!(
                "METIS cannot order {count} nodes for the direct solver: {cause}"
            )));
        }
    }
    Ok([order, rank].map(bytemuck::cast_vec))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::testing::on_ranks;

    #[test]
    fn an_order_that_metis_had_no_memory_for_is_an_error() {
        const NODES: usize = 2_000_000;
        on_ranks(&[1], |_| {
            let ring = Rows::pattern(NODES, |node, add| {
                [1, NODES - 1].into_iter().for_each(|step| add(((node + step) % NODES) as u32))
            });
            let ring = ring.for_metis().unwrap();
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            let kibibytes = status.split("VmData:").nth(1).unwrap().split_whitespace().next().unwrap();
            let limit = |rlim_cur| {
                let limit = libc::rlimit { rlim_cur, rlim_max: libc::RLIM_INFINITY };
                // SAFETY: it only reads `limit`.
                assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_DATA, &limit) }, 0);
            };
            // That leaves room for the answer, and not for the work.
            limit(1024 * kibibytes.parse::<u64>().unwrap() + 12 * NODES as u64);
            let found = nested_dissection(ring).map(drop);
            limit(libc::RLIM_INFINITY);
            assert!(found.unwrap_err().message.contains("METIS cannot order 2000000 nodes"));
        });
    }
}
