//! Spaces out the rewriting of a file, so that a slow file system takes only a share of the first rank's time.

use std::time::{Duration, Instant};

pub struct Pace {
    share: f64,
    shortest_pause: Duration,
    /// Up to so much idle time is saved up, for writes that come in a burst.
    credit: Duration,
    /// When the writes so far have been paid for.
    paid: Instant,
}

impl Pace {
    pub fn new(share: f64, shortest_pause: Duration, credit: Duration) -> Self {
        let now = Instant::now();
        Self { share, shortest_pause, credit, paid: now.checked_sub(credit).unwrap_or(now) }
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.paid
    }

    /// Runs `write`, due or not, and puts the next one off by what it cost.
    pub fn spend<T>(&mut self, write: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = write();
        self.charge(start, start.elapsed());
        result
    }

    fn charge(&mut self, start: Instant, took: Duration) {
        let from = self.paid.max(start.checked_sub(self.credit).unwrap_or(start));
        self.paid = from + took.div_f64(self.share).max(self.shortest_pause);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The writes in 1,000 s of a made-up clock, if there is news each millisecond and a write takes `milliseconds`.
    fn writes(shortest_pause: u64, credit: u64, milliseconds: u64) -> u32 {
        let mut pace = Pace::new(0.01, Duration::from_secs(shortest_pause), Duration::from_secs(credit));
        let (mut now, took, mut writes) = (pace.paid + pace.credit, Duration::from_millis(milliseconds), 0);
        let end = now + Duration::from_secs(1000);
        while now < end {
            if now >= pace.paid {
                pace.charge(now, took);
                (now, writes) = (now + took, writes + 1);
            }
            now += Duration::from_millis(1);
        }
        writes
    }

    #[test]
    fn slow_writes_take_their_share_and_quick_ones_keep_the_pause() {
        assert_eq!(writes(1, 0, 50), 200);
        assert_eq!(writes(1, 0, 1), 1000);
        assert_eq!(writes(0, 20, 50), 204);
    }
}
