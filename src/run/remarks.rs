//! Faults of finished designs. A later try may replace a design, so they are warned of only when a launch ends.

use crate::front::{Front, Job, Start};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// By job, what is wrong with its design, as a sentence without a subject.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Remarks(BTreeMap<usize, String>);

impl Remarks {
    /// Says whether there is anything to keep. A design that is taken over has the fault that it had.
    pub fn note(&mut self, job: &Job, remark: Option<String>) -> bool {
        let remark = match job.start {
            Start::Handover { job: source, .. } => remark.or_else(|| self.0.remove(&source)),
            _ => remark,
        };
        remark.map(|remark| self.0.insert(job.number, remark)).is_some()
    }

    /// Warns, once, of each design that a candidate has now.
    pub fn warn(&mut self, front: &Front) {
        for candidate in front.candidates() {
            if let Some(remark) = candidate.design.and_then(|job| self.0.remove(&job)) {
                log::warn!("candidate {} {remark}", candidate.id);
            }
        }
    }
}
