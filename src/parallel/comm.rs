//! A communicator, with collectives whose results never depend on timing or on where ranks sit.

use super::bulk::LONGEST_PIECE;
use crate::error::Result;
use mpi::ffi;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Root};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::{RefCell, RefMut};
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
    longest_piece: usize,
    gathered: RefCell<Vec<f64>>,
    requests: RefCell<Vec<ffi::MPI_Request>>,
}

impl Comm {
    pub(super) fn new(mpi: SimpleCommunicator) -> Self {
        Self::in_pieces(mpi, LONGEST_PIECE)
    }

    fn in_pieces(mpi: SimpleCommunicator, longest_piece: usize) -> Self {
        let (rank, size) = (mpi.rank() as usize, mpi.size() as usize);
        let (gathered, requests) = Default::default();
        Self(Rc::new(Inner { mpi, rank, size, longest_piece, gathered, requests }))
    }

    #[cfg(test)]
    pub(super) fn with_longest_piece(&self, bytes: usize) -> Self {
        Self::in_pieces(self.mpi().duplicate(), bytes)
    }

    pub(super) fn longest_piece(&self) -> usize {
        self.0.longest_piece
    }

    /// Work space for the requests of one transfer.
    pub(super) fn requests(&self) -> RefMut<'_, Vec<ffi::MPI_Request>> {
        self.0.requests.borrow_mut()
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
        share(count, self.part())
    }

    /// This rank, and the number of all.
    pub fn part(&self) -> [usize; 2] {
        [self.rank(), self.size()]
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

    /// Replaces each entry by its sum over the ranks.
    pub fn sum_each(&self, values: &mut [f64]) {
        let mut gathered = self.0.gathered.borrow_mut();
        gathered.resize(values.len() * self.size(), 0.0);
        self.mpi().all_gather_into(&values[..], &mut gathered[..]);
        let count = values.len();
        values.iter_mut().enumerate().for_each(|(k, sum)| *sum = gathered[k..].iter().step_by(count).sum());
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
        for piece in values.chunks_mut(self.longest_piece().div_ceil(size_of::<T>())) {
            let own = piece.to_vec();
            self.mpi().all_reduce_into(&own[..], piece, mpi::collective::SystemOperation::max());
        }
    }

    /// Replaces each of a few counts by its sum over the ranks. Whole numbers add up alike in any order.
    pub fn count_each(&self, counts: &mut [u64]) {
        self.mpi().all_reduce_into(&counts.to_vec()[..], counts, mpi::collective::SystemOperation::sum());
    }

    /// Runs `task` on the first rank alone and gives all ranks its result, or its error.
    pub fn on_first<T: Serialize + DeserializeOwned>(&self, task: impl FnOnce() -> Result<T>) -> Result<T> {
        let own = self.is_first().then(task);
        let mut bytes = own.as_ref().filter(|_| self.size() > 1).map(encode).unwrap_or_default();
        let mut length = bytes.len() as u64;
        self.wait_for_all(|| true);
        self.mpi().process_at_rank(0).broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        self.broadcast(0, &mut bytes);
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
}

/// The even share of `0..count` that one of so many parts has.
pub fn share(count: usize, [part, parts]: [usize; 2]) -> Range<usize> {
    count * part / parts..count * (part + 1) / parts
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data can be encoded")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("ranks run the same program")
}
