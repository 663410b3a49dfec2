//! The work queue of one batch. The first rank serves it between its own steps, so no rank is only a master.

use super::comm::{NAP, decode, encode};
use super::{Comm, Groups};
use crate::error::Result;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

const TO_SERVER: i32 = 1;
const ANSWER: i32 = 2;
const STOP: i32 = 3;

/// Hears, on the first rank, the news that any group sends.
pub trait Listener {
    type News: Serialize + DeserializeOwned;

    fn hear(&mut self, news: Self::News) -> Result<()>;
}

#[derive(Serialize, Deserialize)]
enum Message<News> {
    /// An answer of `None` also ends the group's part in the batch.
    WantJob,
    /// From a group that still has news to send, so the server goes on listening whatever the answer.
    WantJobSoon,
    Stopping,
    News(News),
}

pub struct Queue<'a, L: Listener> {
    world: &'a Comm,
    group: &'a Comm,
    groups: Groups,
    /// Only the first rank has one.
    listener: Option<&'a mut L>,
    /// The job that this group starts with, which needs no asking.
    first_job: Option<usize>,
    /// Whether the answer to [`Self::ask_ahead`] is still to be read.
    has_asked: bool,
    waiting: Vec<usize>,
    /// For the server: the groups that have not yet been told that there is no more work.
    active: Vec<bool>,
    /// Whether this leader has told the server, or been told by it, to stop.
    stopping: bool,
}

impl<'a, L: Listener> Queue<'a, L> {
    /// Queues `jobs`, given by their places in the batch. `group` is this rank's one of `groups`.
    pub fn new(
        world: &'a Comm,
        group: &'a Comm,
        groups: Groups,
        jobs: Vec<usize>,
        listener: Option<&'a mut L>,
    ) -> Self {
        let active = vec![true; groups.count];
        let mut queue = Self {
            world,
            group,
            groups,
            listener,
            first_job: None,
            has_asked: false,
            waiting: jobs,
            active,
            stopping: false,
        };
        let first_jobs: Vec<_> = (0..groups.count).map(|group| queue.take_for(group)).collect();
        queue.first_job = first_jobs[groups.group_of(world.rank())];
        queue
    }

    /// The group's next job. After `None`, call [`Self::finish`].
    pub fn next_job(&mut self) -> Result<Option<usize>> {
        if let Some(job) = self.first_job.take() {
            return Ok(Some(job));
        }
        self.serve()?;
        self.group.on_first(|| {
            if self.world.is_first() {
                return Ok(self.answer(0));
            }
            if std::mem::take(&mut self.has_asked)
                && let Some(job) = self.receive_job()
            {
                return Ok(Some(job));
            }
            self.send(&Message::WantJob);
            Ok(self.receive_job())
        })
    }

    /// Asks for the next job while this one is wound up, since the server answers only between its own steps.
    /// The server takes this pause to answer.
    pub fn ask_ahead(&mut self) -> Result<()> {
        if self.group.is_first() && !self.world.is_first() && !std::mem::replace(&mut self.has_asked, true) {
            self.send(&Message::WantJobSoon);
        }
        self.serve()
    }

    fn receive_job(&mut self) -> Option<usize> {
        let server = self.world.mpi().process_at_rank(0);
        loop {
            match server.immediate_matched_probe().map(|message| message.matched_receive_vec::<u8>()) {
                Some((bytes, status)) if status.tag() == ANSWER => return decode(&bytes),
                Some(_) => self.stopping = true,
                None => std::thread::sleep(NAP),
            }
        }
    }

    /// Passes the group's news to the listener. Only the leader's counts.
    pub fn tell(&mut self, news: L::News) -> Result<()> {
        match &mut self.listener {
            Some(listener) => return listener.hear(news),
            None if self.group.is_first() => self.send(&Message::News(news)),
            None => {}
        }
        Ok(())
    }

    /// Keeps the queue moving; the group calls it between steps. Says whether any rank anywhere wants to stop.
    pub fn poll(&mut self, want_to_stop: bool) -> Result<bool> {
        self.serve()?;
        if self.group.is_first() && !self.world.is_first() {
            let order = self.world.mpi().process_at_rank(0).immediate_matched_probe_with_tag(STOP);
            self.stopping |= order.map(|message| message.matched_receive_vec::<u8>()).is_some();
        }
        let stop = self.group.any(want_to_stop || self.stopping);
        if stop && self.world.is_first() {
            self.stop_all();
        } else if stop && self.group.is_first() && !std::mem::replace(&mut self.stopping, true) {
            self.send(&Message::Stopping);
        }
        Ok(stop)
    }

    /// Waits for the other groups, and says whether the batch was stopped.
    pub fn finish(mut self, mut want_to_stop: impl FnMut() -> bool) -> Result<bool> {
        while self.world.is_first() && self.active.contains(&true) {
            if want_to_stop() {
                self.stop_all();
            }
            self.serve()?;
            std::thread::sleep(NAP);
        }
        self.world.wait_for_all(|| true);
        Ok(self.world.any(self.stopping || want_to_stop()))
    }

    fn send(&self, message: &Message<L::News>) {
        self.world.mpi().process_at_rank(0).send_with_tag(&encode(message)[..], TO_SERVER);
    }

    fn serve(&mut self) -> Result<()> {
        // Open MPI looks before it makes progress, so a message may show only at the second look.
        let look = |world: &Comm| world.mpi().any_process().immediate_matched_probe_with_tag(TO_SERVER);
        while self.world.is_first()
            && let Some(message) = look(self.world).or_else(|| look(self.world))
        {
            let (bytes, status) = message.matched_receive_vec::<u8>();
            let leader = self.world.mpi().process_at_rank(status.source_rank());
            let group = self.groups.group_of(status.source_rank() as usize);
            let hand_over = |job: Option<usize>| leader.send_with_tag(&encode(&job)[..], ANSWER);
            match decode(&bytes) {
                Message::News(news) => self.tell(news)?,
                Message::Stopping => self.stop_all(),
                Message::WantJob => hand_over(self.answer(group)),
                Message::WantJobSoon => hand_over(self.take_for(group)),
            }
        }
        Ok(())
    }

    fn answer(&mut self, group: usize) -> Option<usize> {
        let job = self.take_for(group);
        self.active[group] = job.is_some();
        job
    }

    fn take_for(&mut self, group: usize) -> Option<usize> {
        let size = self.groups.members(group).len();
        let place = self.waiting.iter().position(|&job| self.groups.size_for_job(job) == size)?;
        Some(self.waiting.remove(place))
    }

    fn stop_all(&mut self) {
        if !std::mem::replace(&mut self.stopping, true) {
            self.waiting.clear();
            for group in (1..self.groups.count).filter(|&group| self.active[group]) {
                let leader = self.groups.members(group).start as i32;
                self.world.mpi().process_at_rank(leader).send_with_tag(&[0u8][..], STOP);
            }
        }
    }
}
