//! A communicator, with collectives whose results never depend on timing or on where ranks sit.

use crate::error::Result;
use bytemuck::Pod;
use mpi::datatype::{Partition, PartitionMut};
use mpi::ffi;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Root};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// How long a rank with nothing to do sleeps, so that it leaves its core to others.
pub(super) const NAP: Duration = Duration::from_micros(200);

#[derive(Clone)]
pub struct Comm(Rc<Inner>);

struct Inner {
    mpi: SimpleCommunicator,
    rank: usize,
    size: usize,
    gathered: RefCell<Vec<f64>>,
    requests: RefCell<Vec<ffi::MPI_Request>>,
}

impl Comm {
    pub(super) fn new(mpi: SimpleCommunicator) -> Self {
        let (rank, size) = (mpi.rank() as usize, mpi.size() as usize);
        Self(Rc::new(Inner { mpi, rank, size, gathered: RefCell::default(), requests: RefCell::default() }))
    }

    pub(super) fn mpi(&self) -> &SimpleCommunicator {
        &self.0.mpi
    }

    pub fn raw(&self) -> ffi::MPI_Comm {
        self.mpi().as_raw()
    }

    pub fn rank(&self) -> usize {
        self.0.rank
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// The ranks that pass the same `part`, in their order here.
    pub fn split(&self, part: usize) -> Self {
        Self::new(self.mpi().split_by_color(Color::with_value(part as i32)).expect("every rank has a colour"))
    }

    /// The number of ranks on this rank's machine.
    pub fn ranks_on_machine(&self) -> usize {
        self.mpi().split_shared(0).size() as usize
    }

    /// This rank's even share of `0..count`.
    pub fn share(&self, count: usize) -> Range<usize> {
        count * self.rank() / self.size()..count * (self.rank() + 1) / self.size()
    }

    /// Folds every rank's values in rank order, which `MPI_Allreduce` does not promise.
    fn reduce<const N: usize>(&self, values: [f64; N], fold: fn(f64, f64) -> f64) -> [f64; N] {
        let mut gathered = self.0.gathered.borrow_mut();
        gathered.resize(N * self.size(), 0.0);
        self.mpi().all_gather_into(&values[..], &mut gathered[..]);
        std::array::from_fn(|k| gathered[k..].iter().step_by(N).copied().reduce(fold).unwrap_or(values[k]))
    }

    pub fn sums<const N: usize>(&self, values: [f64; N]) -> [f64; N] {
        self.reduce(values, |a, b| a + b)
    }

    pub fn sum(&self, value: f64) -> f64 {
        self.sums([value])[0]
    }

    pub fn max(&self, value: f64) -> f64 {
        self.reduce([value], f64::max)[0]
    }

    pub fn any(&self, flag: bool) -> bool {
        self.max(flag.into()) > 0.0
    }

    pub fn total(&self, count: usize) -> usize {
        self.sum(count as f64) as usize
    }

    /// The sum of `count` over the ranks before this one, and over all.
    pub fn offset_and_total(&self, count: usize) -> (usize, usize) {
        let counts = self.gather_all(&count);
        (counts[..self.rank()].iter().sum(), counts.iter().sum())
    }

    /// Replaces each entry by its largest value on any rank.
    pub fn max_each<T: mpi::traits::Equivalence + Copy>(&self, values: &mut [T]) {
        let own = values.to_vec();
        self.mpi().all_reduce_into(&own[..], values, mpi::collective::SystemOperation::max());
    }

    /// Joins every rank's `part`, of the lengths in `counts` and starting at `starts`.
    pub fn concatenate_into<T: mpi::traits::Equivalence>(
        &self,
        part: &[T],
        counts: &[i32],
        starts: &[i32],
        whole: &mut [T],
    ) {
        self.mpi().all_gather_varcount_into(part, &mut PartitionMut::new(whole, counts, starts));
    }

    /// Every rank's `value`, in rank order.
    pub fn gather_all<T: Serialize + DeserializeOwned>(&self, value: &T) -> Vec<T> {
        let bytes = encode(value);
        let mut counts = vec![0; self.size()];
        self.mpi().all_gather_into(&(bytes.len() as i32), &mut counts[..]);
        let starts = starts(&counts);
        let mut whole = vec![0u8; counts.iter().map(|&count| count as usize).sum()];
        self.concatenate_into(&bytes, &counts, &starts, &mut whole);
        starts
            .iter()
            .zip(&counts)
            .map(|(&start, &count)| decode(&whole[start as usize..][..count as usize]))
            .collect()
    }

    /// Runs `task` on the first rank alone and gives all ranks its result, or its error.
    pub fn on_first<T: Serialize + DeserializeOwned>(&self, task: impl FnOnce() -> Result<T>) -> Result<T> {
        let own = self.is_first().then(task);
        let mut bytes = own.as_ref().filter(|_| self.size() > 1).map(encode).unwrap_or_default();
        let mut length = bytes.len() as u64;
        self.wait_for_all(|| true);
        self.mpi().process_at_rank(0).broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        for chunk in bytes.chunks_mut(1 << 30) {
            self.mpi().process_at_rank(0).broadcast_into(chunk);
        }
        own.unwrap_or_else(|| decode(&bytes))
    }

    /// Fails on all ranks if `result` is an error on any, with the lowest rank's error.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        if !self.any(result.is_err()) {
            return result;
        }
        self.gather_all(&result.as_ref().err().cloned()).into_iter().flatten().next().map_or(result, Err)
    }

    /// A barrier that sleeps, for as long as `keep_waiting` holds. Says whether all ranks came.
    pub(super) fn wait_for_all(&self, mut keep_waiting: impl FnMut() -> bool) -> bool {
        let start = Instant::now();
        let mut barrier = self.mpi().immediate_barrier();
        loop {
            match barrier.test() {
                Ok(_) => return true,
                Err(pending) if keep_waiting() => barrier = pending,
                Err(pending) => {
                    std::mem::forget(pending);
                    return false;
                }
            }
            if start.elapsed() > NAP {
                std::thread::sleep(NAP);
            }
        }
    }

    /// Sends `outgoing[r]` to rank r, and returns what each rank sent here.
    pub fn exchange<T: Pod>(&self, outgoing: Vec<Vec<T>>) -> Vec<Vec<T>> {
        let bytes = |part: &Vec<T>| i32::try_from(size_of_val(&part[..])).expect("a message under 2 GB");
        let send_counts: Vec<i32> = outgoing.iter().map(bytes).collect();
        let mut counts = vec![0; self.size()];
        self.mpi().all_to_all_into(&send_counts[..], &mut counts[..]);
        let sent = outgoing.concat();
        drop(outgoing);
        let mut received =
            vec![T::zeroed(); counts.iter().map(|&count| count as usize / size_of::<T>()).sum()];
        self.mpi().all_to_all_varcount_into(
            &Partition::new(bytemuck::cast_slice::<T, u8>(&sent), &send_counts[..], starts(&send_counts)),
            &mut PartitionMut::new(
                bytemuck::cast_slice_mut::<T, u8>(&mut received),
                &counts[..],
                starts(&counts),
            ),
        );
        let mut received = received.into_iter();
        counts
            .iter()
            .map(|&count| received.by_ref().take(count as usize / size_of::<T>()).collect())
            .collect()
    }

    /// Swaps the same range of `outgoing` and `incoming` with each peer. It allocates nothing after its first call.
    pub(super) fn swap(
        &self,
        peers: impl Iterator<Item = (usize, Range<usize>)>,
        outgoing: &[u8],
        incoming: &mut [u8],
    ) {
        assert_eq!(outgoing.len(), incoming.len());
        let mut requests = self.0.requests.borrow_mut();
        requests.clear();
        let target = incoming.as_mut_ptr();
        // SAFETY: indexing `outgoing` checks each range for both buffers, which stay borrowed until all requests end.
        unsafe {
            for (peer, range) in peers {
                let (sent, peer) = (&outgoing[range.clone()], peer as i32);
                let (count, byte) = (sent.len() as i32, ffi::RSMPI_UINT8_T);
                let (mut receive, mut send) = (ffi::RSMPI_REQUEST_NULL, ffi::RSMPI_REQUEST_NULL);
                ffi::MPI_Irecv(
                    target.add(range.start).cast(),
                    count,
                    byte,
                    peer,
                    0,
                    self.raw(),
                    &mut receive,
                );
                ffi::MPI_Isend(sent.as_ptr().cast(), count, byte, peer, 0, self.raw(), &mut send);
                requests.extend([receive, send]);
            }
            ffi::MPI_Waitall(requests.len() as i32, requests.as_mut_ptr(), ffi::RSMPI_STATUSES_IGNORE);
        }
    }
}

/// Where each of several parts of these lengths starts.
pub fn starts(counts: &[i32]) -> Vec<i32> {
    counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect()
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data can be encoded")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("ranks run the same program")
}
