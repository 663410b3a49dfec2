//! What there is to say of finished designs. A later try may replace a design, so it waits until a launch ends.

use crate::front::{Front, Job, Start};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Remark {
    /// What is wrong with the design, as a sentence without a subject.
    pub fault: Option<String>,
    pub note: Option<String>,
}

/// By job.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Remarks(BTreeMap<usize, Remark>);

impl Remarks {
    /// Says whether there is anything to keep. A design that is taken over has the fault that it had.
    pub fn note(&mut self, job: &Job, remark: Remark) -> bool {
        let remark = Some(remark).filter(|it| *it != Remark::default());
        let remark = match job.start {
            Start::Handover { job: source, .. } => remark.or_else(|| self.0.remove(&source)),
            _ => remark,
        };
        remark.map(|remark| self.0.insert(job.number, remark)).is_some()
    }

    /// Speaks, once, of each design that a candidate has now.
    pub fn tell(&mut self, front: &Front) {
        for candidate in front.candidates() {
            if let Some(Remark { fault, note }) = candidate.design.and_then(|job| self.0.remove(&job)) {
                fault.inspect(|fault| log::warn!("candidate {} {fault}", candidate.id));
                note.inspect(|note| log::info!("{note}"));
            }
        }
    }
}
