//! The order in which a factorisation eliminates nodes.

use crate::error::{Error, Result};
use crate::parallel::give_up;
use crate::sparse::Rows;
use std::cell::OnceCell;

/// The nodes in order, and each node's rank in it.
type Order = [Vec<u32>; 2];

/// The order for one graph, once it is found.
pub struct Ordering {
    find: fn([Vec<i32>; 2]) -> Result<Order>,
    found: OnceCell<Order>,
}

impl Ordering {
    /// Approximate minimum degree is for a graph that is factorised only a few times, or is small.
    pub fn by_degree() -> Self {
        Self { find: minimum_degree, found: OnceCell::new() }
    }

    /// Nested dissection leaves less fill, and takes as long as several factorisations to find.
    pub fn by_dissection() -> Self {
        Self { find: nested_dissection, found: OnceCell::new() }
    }

    /// Orders the first `count` nodes of the `graph`.
    pub fn of(&self, graph: &Rows<u32>, count: usize) -> &Order {
        self.found.get_or_init(|| {
            let mut among = Rows::default();
            for joined in graph.iter().take(count) {
                among.push(joined.iter().copied().filter(|&other| (other as usize) < count));
            }
            among.for_metis().and_then(self.find).unwrap_or_else(|error| give_up(error))
        })
    }
}

fn minimum_degree([starts, others]: [Vec<i32>; 2]) -> Result<Order> {
    let (order, rank, _) = amd::order(starts.len() as i32 - 1, &starts, &others, &amd::Control::default())
        .map_err(|status| {
            Error::failure(format!("cannot order the nodes for the direct solver: {status:?}"))
        })?;
    Ok([order, rank].map(bytemuck::cast_vec))
}

fn nested_dissection([mut starts, mut others]: [Vec<i32>; 2]) -> Result<Order> {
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
            let failure = format!("METIS cannot order {count} nodes for the direct solver");
            return Err(match code {
                metis_sys::rstatus_et_METIS_ERROR_MEMORY => Error::no_memory(failure),
                _ => Error::failure(format!("{failure}: error {code}")),
            });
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
            let ring = Rows::pattern(NODES, |node, set| {
                set.add([1, NODES - 1].map(|step| ((node + step) % NODES) as u32))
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
