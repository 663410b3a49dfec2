//! The time that a run has left, from the steps that it has taken in this launch.

use crate::front::{Front, Job, Start};
use crate::problem::{Limit, Problem};
use indicatif::HumanDuration;
use std::collections::BTreeMap;
use std::time::Duration;

/// The steps of a warm job and of a cold one, until one has ended.
const USUAL_STEPS: [f64; 2] = [25.0, 130.0];
/// The factor on both under a limit that verification corrects, round after round.
const WITH_CORRECTIONS: f64 = 2.5;
/// A job's verification and files take about as long as so many steps.
const CLOSING: f64 = 25.0;
/// A job has at least this share of its steps so far still before it.
const OVERRUN: f64 = 0.15;
/// Fewer steps than these say too little about their pace.
const LEAST_STEPS: usize = 5;

#[derive(Default)]
pub struct Forecast {
    /// Of all groups together.
    steps: usize,
    /// The warm and the cold jobs that have ended: their number, and their steps.
    ended: [(usize, usize); 2],
}

impl Forecast {
    pub fn count_steps(&mut self, steps: usize) {
        self.steps += steps;
    }

    pub fn count_job(&mut self, job: &Job, steps: usize) {
        if steps > 0 {
            let (jobs, sum) = &mut self.ended[usize::from(job.is_cold())];
            (*jobs, *sum) = (*jobs + 1, *sum + steps);
        }
    }

    /// The steps so far took the time `spent`. `running` holds the step of each candidate that is under way.
    pub fn time_left(
        &self,
        problem: &Problem,
        front: &Front,
        running: &BTreeMap<usize, usize>,
        spent: Duration,
    ) -> Option<Duration> {
        let most = problem.level_set.max_steps as f64;
        let is_corrected = |it: &Limit| !it.is_on_volume && it.constraint < problem.own_constraints().len();
        let factor = if problem.limits().iter().any(is_corrected) { WITH_CORRECTIONS } else { 1.0 };
        let usual = [0, 1].map(|kind| match self.ended[kind] {
            (0, _) => (factor * USUAL_STEPS[kind]).min(most),
            (jobs, steps) => steps as f64 / jobs as f64,
        });
        let left_of = |place: usize| {
            let job = &front.batch()[place];
            let step = running.get(&job.candidate).map_or(0.0, |&step| step as f64);
            let end = usual[usize::from(job.is_cold())].max((1.0 + OVERRUN) * step).min(most);
            if matches!(job.start, Start::Handover { .. }) { 0.0 } else { (end - step).max(0.0) }
        };
        let [warm, cold] = front.jobs_ahead(&problem.front);
        let open = front.open_jobs();
        let jobs = open.len() as f64 + warm + cold;
        let steps = open.into_iter().map(left_of).sum::<f64>() + warm * usual[0] + cold * usual[1];
        let done = self.steps as f64 + CLOSING * (self.ended[0].0 + self.ended[1].0) as f64;
        let is_known = self.steps >= LEAST_STEPS && !front.is_finished();
        is_known.then(|| spent.mul_f64((steps + CLOSING * jobs) / done))
    }
}

pub fn roughly(time: Duration) -> String {
    format!("about {}", HumanDuration(time.max(Duration::from_secs(1))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::{Outcome, Status};
    use crate::problem::Source;

    /// The forecasts at the start of each job over the time that was truly left, if a step takes a second and a verification 20.
    fn ratios(overrides: &[&str]) -> Vec<f64> {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/cantilever.toml");
        let overrides = Vec::from_iter(overrides.iter().map(|it| it.to_string()));
        let problem = Source::read(path, overrides).unwrap().parse().unwrap();
        let (mut front, mut forecast) = (Front::new(&problem.front, vec![1.0; 2]), Forecast::default());
        let (mut forecasts, mut clock) = (Vec::new(), 0);
        loop {
            for job in front.batch().to_vec() {
                let spent = Duration::from_secs(clock as u64);
                let left = forecast.time_left(&problem, &front, &BTreeMap::new(), spent);
                assert_eq!(left.is_some(), job.number > 0);
                forecasts.extend(left.map(|left| (clock, left.as_secs_f64())));
                // The front is a quarter of a circle.
                let length = job.weights[0].hypot(job.weights[1]);
                let objectives = job.weights.iter().map(|weight| 2.0 - weight / length).collect();
                let steps = if job.is_cold() { 100 } else { 30 };
                clock += steps + 20;
                forecast.count_steps(steps);
                forecast.count_job(&job, steps);
                front.record(
                    job.number,
                    Outcome { objectives, status: Status::Converged, ..Outcome::failed(steps) },
                );
            }
            if !front.advance(&problem.front).unwrap() {
                return forecasts.iter().map(|(done, left)| left / (clock - done) as f64).collect();
            }
        }
    }

    #[test]
    fn the_time_left_is_right_to_a_factor_of_two() {
        for overrides in [
            &["front.max_levels=5", "front.aim=false"][..],
            &["front.max_levels=12", "front.aim=false", "front.max_edge=0.05"],
            &["front.weights=[[0.5, 0.5]]", "front.aim=true"],
        ] {
            let ratios = ratios(overrides);
            let is_near = |ratio: &f64| (0.5..=2.0).contains(ratio);
            assert!(ratios.len() > 2 && ratios.iter().all(is_near), "{overrides:?}: {ratios:?}");
        }
    }
}
