//! Messages of any length. MPI counts in 32 bits, so long ones travel in pieces.

use super::Comm;
use super::comm::{decode, encode};
use bytemuck::Pod;
use mpi::datatype::PartitionMut;
use mpi::ffi;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use serde::{Serialize, de::DeserializeOwned};
use std::ops::Range;

/// The most bytes that one call of MPI moves.
pub(super) const LONGEST_PIECE: usize = 1 << 30;

/// Where each rank's part stands when all are joined.
pub struct Parts {
    /// In bytes.
    ranges: Vec<Range<usize>>,
    /// The lengths and starts for `MPI_Allgatherv`, if the whole fits in one piece.
    in_one_piece: Option<[Vec<i32>; 2]>,
}

impl Parts {
    pub fn new(comm: &Comm, bytes: impl Iterator<Item = usize>) -> Self {
        let mut end = 0;
        let next = |bytes| {
            end += bytes;
            end - bytes..end
        };
        let ranges: Vec<_> = bytes.map(next).collect();
        let list = |of: fn(&Range<usize>) -> usize| ranges.iter().map(|range| of(range) as i32).collect();
        let in_one_piece =
            (end <= comm.longest_piece()).then(|| [list(Range::len), list(|range| range.start)]);
        Self { ranges, in_one_piece }
    }

    pub fn bytes(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }
}

impl Comm {
    /// Joins every rank's `part`.
    pub fn concatenate_into<T: Pod>(&self, part: &[T], parts: &Parts, whole: &mut [T]) {
        let (part, whole): (&[u8], &mut [u8]) = (bytemuck::cast_slice(part), bytemuck::cast_slice_mut(whole));
        if let Some([counts, starts]) = &parts.in_one_piece {
            let mut whole = PartitionMut::new(whole, &counts[..], &starts[..]);
            return self.mpi().all_gather_varcount_into(part, &mut whole);
        }
        whole[parts.ranges[self.rank()].clone()].copy_from_slice(part);
        for (rank, range) in parts.ranges.iter().enumerate() {
            self.broadcast(rank, &mut whole[range.clone()]);
        }
    }

    /// Every rank's `value`, in rank order.
    pub fn gather_all<T: Serialize + DeserializeOwned>(&self, value: &T) -> Vec<T> {
        let bytes = encode(value);
        let mut lengths = vec![0; self.size()];
        self.mpi().all_gather_into(&bytes.len(), &mut lengths[..]);
        let parts = Parts::new(self, lengths.into_iter());
        let mut whole = vec![0; parts.bytes()];
        self.concatenate_into(&bytes, &parts, &mut whole);
        parts.ranges.into_iter().map(|range| decode(&whole[range])).collect()
    }

    pub(super) fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        for piece in bytes.chunks_mut(self.longest_piece()) {
            self.mpi().process_at_rank(root as i32).broadcast_into(piece);
        }
    }

    /// Sends `outgoing[r]` to rank r, and returns what each rank sent here.
    pub fn exchange<T: Pod>(&self, mut outgoing: Vec<Vec<T>>) -> Vec<Vec<T>> {
        let own = std::mem::take(&mut outgoing[self.rank()]);
        let sent: Vec<usize> = outgoing.iter().map(Vec::len).collect();
        let mut counts = vec![0; self.size()];
        self.mpi().all_to_all_into(&sent[..], &mut counts[..]);
        let mut incoming: Vec<Vec<T>> = counts.into_iter().map(|count| vec![T::zeroed(); count]).collect();
        let messages = outgoing.iter().zip(&mut incoming).enumerate();
        self.transfer(messages.map(|(peer, (sent, received))| {
            (peer, bytemuck::cast_slice(sent), bytemuck::cast_slice_mut(received))
        }));
        incoming[self.rank()] = own;
        incoming
    }

    /// As [`Self::exchange`], for rows that each come with their rank.
    pub fn route<T: Pod>(&self, rows: impl IntoIterator<Item = (usize, T)>) -> Vec<Vec<T>> {
        let mut outgoing = vec![Vec::new(); self.size()];
        rows.into_iter().for_each(|(rank, row)| outgoing[rank].push(row));
        self.exchange(outgoing)
    }

    /// As [`Self::exchange`], for at most one value of any type to each rank.
    pub fn exchange_values<T: Serialize + DeserializeOwned>(
        &self,
        mut outgoing: Vec<Option<T>>,
    ) -> Vec<Option<T>> {
        let own = outgoing[self.rank()].take();
        let bytes =
            self.exchange(outgoing.into_iter().map(|it| it.map_or(Vec::new(), |it| encode(&it))).collect());
        let mut incoming = Vec::from_iter(bytes.into_iter().map(|it| (!it.is_empty()).then(|| decode(&it))));
        incoming[self.rank()] = own;
        incoming
    }

    /// Gives each rank what `part` makes for it on the first. Only one is in that rank's memory at a time.
    pub fn scatter<T: Serialize + DeserializeOwned>(&self, part: impl Fn(usize) -> T) -> T {
        if !self.is_first() {
            let mut length = [0u64];
            self.transfer([(0, &[][..], bytemuck::cast_slice_mut(&mut length))].into_iter());
            let mut bytes = vec![0; length[0] as usize];
            self.transfer([(0, &[][..], &mut bytes[..])].into_iter());
            return decode(&bytes);
        }
        for rank in 1..self.size() {
            let bytes = encode(&part(rank));
            for message in [&(bytes.len() as u64).to_ne_bytes()[..], &bytes] {
                self.transfer([(rank, message, &mut [][..])].into_iter());
            }
        }
        part(0)
    }

    /// Swaps the same range of `outgoing` and `incoming` with each peer. The ranges rise.
    pub(super) fn swap(
        &self,
        peers: impl Iterator<Item = (usize, Range<usize>)>,
        outgoing: &[u8],
        incoming: &mut [u8],
    ) {
        let (mut rest, mut passed) = (incoming, 0);
        self.transfer(peers.map(|(peer, range)| {
            let received;
            (received, rest) = std::mem::take(&mut rest)[range.start - passed..].split_at_mut(range.len());
            passed = range.end;
            (peer, &outgoing[range], received)
        }));
    }

    /// Sends the first bytes to each peer, and fills the second from it. It allocates only for more requests than before.
    fn transfer<'a>(&self, messages: impl Iterator<Item = (usize, &'a [u8], &'a mut [u8])>) {
        let (mut requests, comm) = (self.requests(), self.raw());
        requests.clear();
        // SAFETY: each piece is a slice whose length fits, and it stays borrowed until all requests end.
        unsafe {
            let (byte, mut request) = (ffi::RSMPI_UINT8_T, ffi::RSMPI_REQUEST_NULL);
            for (peer, sent, received) in messages {
                for piece in received.chunks_mut(self.longest_piece()) {
                    let (start, count) = (piece.as_mut_ptr().cast(), piece.len() as i32);
                    ffi::MPI_Irecv(start, count, byte, peer as i32, 0, comm, &mut request);
                    requests.push(request);
                }
                for piece in sent.chunks(self.longest_piece()) {
                    let (start, count) = (piece.as_ptr().cast(), piece.len() as i32);
                    ffi::MPI_Isend(start, count, byte, peer as i32, 0, comm, &mut request);
                    requests.push(request);
                }
            }
            ffi::MPI_Waitall(requests.len() as i32, requests.as_mut_ptr(), ffi::RSMPI_STATUSES_IGNORE);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::parallel::testing::on_ranks;
    use crate::parallel::{Key, Layout};

    #[test]
    fn messages_longer_than_a_piece_arrive_whole() {
        on_ranks(&[1, 3], |comm| {
            // Pieces end within numbers, and some messages are empty.
            let comm = &comm.with_longest_piece(13);
            let (rank, ranks) = (comm.rank(), 0..comm.size());
            let message = |from: usize, to: usize| -> Vec<usize> {
                (0..(7 + 14 * from + 7 * to) % 28).map(|k| 1000 * k + 10 * from + to).collect()
            };
            let sent_to = |to| ranks.clone().map(|from| message(from, to)).collect::<Vec<_>>();
            assert_eq!(comm.exchange(ranks.clone().map(|to| message(rank, to)).collect()), sent_to(rank));
            assert_eq!(comm.gather_all(&message(rank, 1)), sent_to(1));
            assert_eq!(comm.on_first(|| Ok(message(0, 2))), Ok(message(0, 2)));

            let (layout, _) = Layout::new(comm, &(0..20).collect::<Vec<Key>>());
            let mut values: Vec<_> = layout.keys.iter().map(|&key| [key as usize * (rank + 1)]).collect();
            layout.add_up(&mut values);
            let factor: usize = ranks.map(|rank| rank + 1).sum();
            assert!(layout.keys.iter().zip(values).all(|(&key, [sum])| sum == key as usize * factor));
        });
    }
}
