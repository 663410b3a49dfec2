use super::testing::on_ranks;
use super::{Comm, Groups, Key, Layout, Listener, Queue, Table, sort_rows};
use crate::error::{Error, Result};

const NODES: usize = 40;

/// Keys that fall as the node's number rises, with several on one coarsest node.
fn key(node: usize) -> Key {
    ((NODES - node) as Key / 3) << 96 | (NODES - node) as Key
}

/// The bits of a node's number name the ranks that have it, so every way of sharing occurs. Rank 3 has none.
fn holders(comm: &Comm, node: usize) -> Vec<usize> {
    (0..comm.size().min(3)).filter(|rank| node >> rank & 1 == 1).collect()
}

/// The layout, and the number of each of its nodes.
fn layout(comm: &Comm) -> (Layout, Vec<usize>) {
    let here: Vec<usize> = (0..NODES).filter(|&node| holders(comm, node).contains(&comm.rank())).collect();
    let (layout, position) = Layout::new(comm, &here.iter().map(|&node| key(node)).collect::<Vec<_>>());
    let mut nodes = here.clone();
    position.iter().zip(here).for_each(|(&place, node)| nodes[place as usize] = node);
    (layout, nodes)
}

#[test]
fn sharers_agree_on_owners_sums_and_numbers() {
    on_ranks(&[1, 4], |comm| {
        let (layout, nodes) = layout(comm);
        let exists = |node: &usize| !holders(comm, *node).is_empty();
        assert_eq!(layout.total(), (0..NODES).filter(exists).count());

        // These sum to 0 in rank order, and to 1 in some others.
        let term = |rank: usize, node: usize| [[1.0, 1e17, -1e17, 0.0][rank], (node + 100 * rank) as f64];
        let mut sums: Vec<_> = nodes.iter().map(|&node| term(comm.rank(), node)).collect();
        let mut copies = sums.clone();
        layout.add_up(&mut sums);
        layout.update_ghosts(&mut copies);
        let by_key = layout.numbers_by_key();
        for (place, &node) in nodes.iter().enumerate() {
            let holders = holders(comm, node);
            assert_eq!(layout.keys[place], key(node));
            assert_eq!(place < layout.interior, holders.len() == 1);
            assert_eq!(place < layout.owned, holders[0] == comm.rank());
            assert_eq!(
                sums[place],
                [0, 1].map(|k| holders.iter().map(|&rank| term(rank, node)[k]).sum::<f64>())
            );
            assert_eq!(copies[place], term(holders[0], node));
            assert_eq!(by_key[place] as usize, (node + 1..NODES).filter(exists).count());
        }

        let by_rank: Vec<_> = layout.numbers_by_rank().into_iter().zip(nodes).collect();
        let owners = comm.gather_all(&by_rank[..layout.owned].to_vec()).concat();
        assert!(owners.iter().map(|pair| pair.0).eq(0..layout.total() as u64));
        assert!(by_rank.iter().all(|pair| owners.contains(pair)));
    });
}

#[test]
fn edges_reach_the_ranks_that_have_both_ends() {
    on_ranks(&[4], |comm| {
        let (layout, nodes) = layout(comm);
        let place = |node: usize| nodes.iter().position(|&other| other == node).unwrap() as u32;
        let sent = if comm.is_first() { vec![[7, 15], [7, 3], [5, 13], [3, 5], [1, 7]] } else { Vec::new() };
        let told = layout.share_edges(sent.into_iter().map(|ends| ends.map(place)));
        let told: Vec<_> = told.into_iter().map(|ends| ends.map(|end| nodes[end as usize])).collect();
        assert_eq!(told, [&[][..], &[[7, 15], [7, 3]], &[[7, 15], [5, 13]], &[]][comm.rank()]);
    });
}

#[test]
fn tables_answer_any_rank_and_sort_their_rows() {
    on_ranks(&[1, 4], |comm| {
        let (layout, nodes) = layout(comm);
        let row = |node: usize| [node as f64, -0.1 * node as f64];
        let rows: Vec<f64> = nodes[..layout.owned].iter().flat_map(|&node| row(node)).collect();
        let table = Table::new(comm, &layout.keys[..layout.owned], &rows, 2);
        let asked: Vec<usize> = (0..NODES * comm.rank().abs_diff(1)).map(|k| k * 7 % NODES).collect();
        let found = table.look_up(&asked.iter().map(|&node| key(node)).collect::<Vec<_>>());
        assert_eq!(found.len(), 2 * asked.len());
        for (&node, found) in asked.iter().zip(found.chunks(2)) {
            match holders(comm, node).is_empty() {
                true => assert!(found.iter().all(|value| value.is_nan())),
                false => assert_eq!(found, row(node)),
            }
        }
        assert!(table.look_up(&[Key::MAX])[0].is_nan());
        assert!(Table::new(comm, &[], &[], 1).look_up(&[key(1)])[0].is_nan());

        let (keys, sorted) = sort_rows(comm, &layout.keys, &nodes, 1);
        assert!(keys.iter().copied().eq(sorted.into_iter().map(key)));
        let all = comm.gather_all(&keys).concat();
        assert!(all.is_sorted() && all.len() == comm.total(nodes.len()));
    });
}

#[test]
fn collectives_give_all_ranks_one_answer() {
    on_ranks(&[3], |comm| {
        let rank = comm.rank();
        assert_eq!(comm.sums([[1.0, 1e17, -1e17][rank], rank as f64]), [0.0, 3.0]);
        assert_eq!(comm.offset_and_total(rank + 1), ([0, 1, 3][rank], 6));
        assert!(comm.gather_all(&comm.share(7)).into_iter().flatten().eq(0..7));
        let received = comm.exchange((0..3).map(|to| vec![rank; to]).collect());
        assert_eq!(received, [0, 1, 2].map(|from| vec![from; rank]));

        let fault = |rank: usize| Error::input("here", format!("rank {rank} failed"));
        let agreed = comm.agree(if rank == 0 { Ok(()) } else { Err(fault(rank)) });
        assert_eq!(agreed.unwrap_err().to_string(), fault(1).to_string());
        assert_eq!(comm.on_first(|| Ok(rank + 5)).unwrap(), 5);
        assert_eq!(comm.on_first::<()>(|| Err(fault(rank))).unwrap_err().to_string(), fault(0).to_string());
    });
}

/// The jobs that the groups say they have done.
impl Listener for Vec<usize> {
    type News = usize;

    fn hear(&mut self, job: usize) -> Result<()> {
        self.push(job);
        Ok(())
    }
}

#[test]
fn the_queue_hears_of_each_job_once_whether_or_not_groups_ask_ahead() {
    on_ranks(&[4], |world| {
        for (count, jobs) in [(4, 2), (4, 4), (4, 30), (2, 9), (3, 12)] {
            let groups = Groups { ranks: 4, count };
            let (group, mut heard) = (world.split(groups.group_of(world.rank())), Vec::new());
            let listener = world.is_first().then_some(&mut heard);
            let mut queue = Queue::new(world, &group, groups, (0..jobs).collect(), listener);
            while let Some(job) = queue.next_job().unwrap() {
                if job % 3 > 0 {
                    queue.ask_ahead().unwrap();
                }
                // The other groups' last news comes after the server has run out of jobs.
                if !world.is_first() {
                    std::thread::sleep(std::time::Duration::from_millis(20));
                }
                queue.tell(job).unwrap();
            }
            assert!(!queue.finish(|| false).unwrap());
            heard.sort_unstable();
            assert!(!world.is_first() || heard.iter().copied().eq(0..jobs), "{heard:?}");
        }
    });
}

#[test]
fn a_rank_that_gives_up_ends_all_with_its_cause() {
    super::testing::gives_up_on_ranks(2, 2, "here: the cause", |comm| {
        if !comm.is_first() {
            super::give_up(crate::error::Error::input("here", "the cause"));
        }
        comm.sum(1.0);
    });
}
