//! Which values a step needs, and how well, so that a slack limit changes nothing and costs little.

use super::{Evolution, Progress, Record, Stage};
use crate::analysis::Attention;
use crate::optimiser::Bound;

/// The logarithm of a value is taken to move by this much in each step, and by this many times that of the volume.
/// A plate's buckling load goes with the third power of its thickness.
const DRIFT: [f64; 2] = [0.03, 4.0];

/// The values when all were last solved for. A warm start inherits it.
#[derive(Clone, Debug)]
pub struct Reading {
    pub values: Vec<f64>,
    pub volume_fraction: f64,
    /// Steps since then.
    pub age: usize,
}

impl<const D: usize> Evolution<D> {
    /// Watches the values that take part in a step, and defers the costly ones that cannot have come near their bounds.
    pub(super) fn attend(&mut self, progress: &Progress, bounds: &[Bound]) {
        let (latest, is_relaxed) = (progress.history.last(), progress.stage == Stage::Relaxed);
        let values = latest.map(Record::values);
        let responses = &self.model.analysis.responses;
        let attention = |response: usize| {
            let own = bounds.iter().zip(&progress.multipliers[1..]);
            let mut own = own.filter(|(bound, _)| bound.factors[response] != 0.0);
            let is_far = |reading: &&Reading| {
                let shrinkage =
                    latest.map_or(0.0, |it| (reading.volume_fraction / it.volume_fraction).ln().max(0.0));
                let drift = DRIFT[0] * reading.age as f64 + DRIFT[1] * shrinkage;
                is_relaxed
                    || own.clone().all(|(bound, &it)| it == 0.0 && bound.distance(&reading.values) > drift)
            };
            let deferred =
                progress.reading.as_ref().filter(|_| responses[response].is_costly()).filter(is_far);
            let takes_part = |(bound, &it): (&Bound, &f64)| {
                values.as_ref().is_some_and(|values| bound.takes_part(values, it)) && !is_relaxed
            };
            match deferred {
                _ if response < self.scales.len() => Attention::Watched,
                Some(reading) => Attention::Deferred(reading.values[response]),
                None if own.any(takes_part) => Attention::Watched,
                None => Attention::Idle,
            }
        };
        self.model.analysis.attention = (0..responses.len()).map(attention).collect();
    }

    /// Ends the deferrals once the design has been analysed, and has this `record`.
    pub(super) fn note_reading(&mut self, reading: &mut Option<Reading>, record: &Record) {
        let mut was_deferred = false;
        for attention in &mut self.model.analysis.attention {
            if let Attention::Deferred(_) = attention {
                (*attention, was_deferred) = (Attention::Idle, true);
            }
        }
        match reading.as_mut().filter(|_| was_deferred) {
            Some(reading) => reading.age += 1,
            None => {
                *reading =
                    Some(Reading { values: record.values(), volume_fraction: record.volume_fraction, age: 0 })
            }
        }
    }
}
