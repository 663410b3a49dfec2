//! Feasibility restoration: a design that is verified beyond a limit grows until it keeps it.
//!
//! Each step of the wave moves the whole boundary, and leaves other notches of a fraction of a cell. So it grows first
//! only where it is overloaded, which leaves the rest as it was verified.

use super::{Assessment, Candidate, Evolution, Progress};
use crate::error::Result;
use crate::level_set::plug;

/// The rise of φ everywhere, try after try. The last leaves the design solid.
const OFFSETS: [f64; 9] = [0.0, 0.0, 0.0, 0.0, 0.05, 0.1, 0.2, 0.4, 2.0];
/// The rise of φ for each unit of usage beyond the first, and the most.
const FILLING: [f64; 3] = [0.97, 3.0, 0.4];
/// Share of the excess over a limit. Where filling leaves more, the peak is not in a notch, or has moved to the next one.
const USEFUL_FILLING: f64 = 0.75;
const MOST_PLUGGINGS: usize = 4;

impl<const D: usize> Evolution<D> {
    /// Fills the notches that keep the present design beyond a limit, while that helps.
    /// Returns the assessment of what it is then.
    pub(super) fn fill_notches(
        &mut self,
        candidate: &mut Candidate<D>,
        mut found: Assessment<D>,
    ) -> Result<Assessment<D>> {
        for _ in OFFSETS.iter().take_while(|&&offset| offset == 0.0) {
            let Some(grown) = self.grown(&candidate.fields.phi, &found, 0.0)? else { break };
            candidate.fields.previous.clone_from(&grown);
            candidate.fields.phi = grown;
            let before = std::mem::replace(&mut found, self.assess(candidate)?);
            let [before, after] = [&before, &found].map(|it| self.tightest(&it.reported.constraints) - 1.0);
            if after > USEFUL_FILLING * before {
                break;
            }
        }
        Ok(found)
    }

    /// Closes the pinholes of walls that are about a cell thick, and keeps the volume.
    pub(super) fn plug_walls(&self, phi: &mut Vec<f64>) -> Result<()> {
        let (space, zones) = (self.model.space(), &self.model.projection.zones);
        let share = self.model.designed_share(phi);
        // The material comes from all of the surface, which may open another.
        for _ in 0..MOST_PLUGGINGS {
            if D == 2 || self.method.is_printed || !plug(space, zones, phi) {
                break;
            }
            self.shift_to_share(phi, share)?;
        }
        Ok(())
    }

    /// Drops an incumbent that misses a limit on the finer mesh, since no design that keeps them could take its place.
    pub(super) fn confirm_incumbent(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        if candidate.progress.incumbent.is_none() {
            return Ok(());
        }
        let present = std::mem::replace(&mut candidate.fields.phi, candidate.fields.incumbent.clone());
        self.model.remove_islands(&mut candidate.fields.phi);
        let found = self.assess(candidate);
        candidate.fields.phi = present;
        found.map(|found| {
            candidate.progress.incumbent = candidate.progress.incumbent.filter(|_| self.keeps_limits(&found))
        })
    }

    /// The best of the present design, the incumbent and, if neither is feasible, what the better of them grows into.
    pub(super) fn fall_back(
        &mut self,
        candidate: &mut Candidate<D>,
        present: Assessment<D>,
    ) -> Result<Assessment<D>> {
        let (merit, mut tried) =
            (self.verified_merit(&candidate.progress, &present), candidate.fields.phi.clone());
        let (mut latest, mut best) = (present, None);
        let mut incumbent =
            candidate.progress.incumbent.filter(|&it| it < merit || !self.keeps_limits(&latest));
        let mut offsets = OFFSETS.iter();
        loop {
            let next = match incumbent.take() {
                Some(_) => Some(candidate.fields.incumbent.clone()),
                None if best.as_ref().is_some_and(|(_, best)| self.keeps_limits(best)) => None,
                None => {
                    offsets.find_map(|&offset| self.grown(&tried, &latest, offset).transpose()).transpose()?
                }
            };
            let standing = |it: &Assessment<D>| self.standing(&candidate.progress, it);
            let is_best = best.as_ref().is_none_or(|(_, best)| standing(&latest) < standing(best));
            let Some(next) = next else {
                let Some((phi, best)) = best.filter(|_| !is_best) else { return Ok(latest) };
                // The model must hold the design that is reported.
                candidate.fields.phi = phi;
                return self.analyse(candidate, true).map(|_| best);
            };
            candidate.fields.phi = next;
            self.model.remove_islands(&mut candidate.fields.phi);
            let earlier = (
                std::mem::replace(&mut tried, candidate.fields.phi.clone()),
                std::mem::replace(&mut latest, self.assess(candidate)?),
            );
            if is_best {
                best = Some(earlier);
            }
        }
    }

    /// `phi` with more material where it was `found` overloaded, and with an `offset` everywhere, if that may help.
    fn grown(&mut self, phi: &[f64], found: &Assessment<D>, offset: f64) -> Result<Option<Vec<f64>>> {
        let (analysis, projection, values) =
            (&self.model.analysis, &self.model.projection, &found.reported.constraints);
        let response = |constraint: usize| self.scales.len() + constraint;
        let missed =
            Vec::from_iter(self.limits.iter().filter(|it| !it.is_on_volume && it.usage(values) > 1.0));
        let is_local = missed
            .iter()
            .all(|it| it.sign > 0.0 && analysis.responses[response(it.constraint)].has_profile());
        let volumes = self.limits.iter().filter(|limit| limit.is_on_volume && limit.sign > 0.0);
        let most = volumes.map(|&limit| analysis.on_share(limit).bound).fold(f64::INFINITY, f64::min);
        let is_futile = match offset {
            0.0 => missed.is_empty() || !is_local || found.shape().is_none(),
            _ => self.keeps_limits(found) || self.model.designed_share(phi) > FILLING[0] * most,
        };
        if is_futile {
            return Ok(None);
        }
        let ([usage, gain, deepest], mut grown) = (FILLING, phi.to_vec());
        if let Some(shape) = found.shape() {
            let mut excess =
                analysis.excess(shape, missed.iter().map(|it| (response(it.constraint), usage * it.bound)));
            projection.symmetrise(&mut excess);
            grown.iter_mut().zip(excess).for_each(|(phi, excess)| *phi += (gain * excess).min(deepest));
        }
        grown.iter_mut().for_each(|phi| *phi = (*phi + offset).min(1.0));
        projection.shape(analysis.space(), phi, &mut grown, None);
        if self.model.designed_share(&grown) > most {
            self.shift_to_share(&mut grown, most)?;
        }
        Ok(Some(grown))
    }

    /// Lower is better: feasible designs by merit, verified ones first, then whole ones by how far they are beyond their limits.
    fn standing(&self, progress: &Progress, assessment: &Assessment<D>) -> (u8, f64) {
        if self.keeps_limits(assessment) {
            return (u8::from(assessment.shape().is_none()), self.verified_merit(progress, assessment));
        }
        let usages = self.limits.iter().map(|limit| limit.usage(&assessment.reported.constraints));
        (2 + u8::from(assessment.is_broken()), usages.fold(0.0, f64::max))
    }
}
