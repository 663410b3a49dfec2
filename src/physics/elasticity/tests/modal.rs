//! What the tests of vibration and of buckling share.

use super::bars::analysis;
use crate::analysis::Analysis;
use crate::fem::Element;
use crate::parallel::Comm;
use crate::specimen::{Random, assert_near};

/// The first objective, which is a frequency or a buckling factor.
pub fn maximised<const D: usize>(analysis: &mut Analysis<D>) -> f64 {
    -analysis.values(&mut analysis.zero_solution(), analysis.tight()).unwrap().objectives[0]
}

/// Each branch of the double eigenvalue of `text` has a slope of its own, and the gradient must give their mean.
pub fn assert_mean_slope(comm: &Comm, text: &str, tolerance: f64) {
    const STEP: f64 = 1e-5;
    let mut arms = analysis(comm, [8, 4], text, Element::Linear).unwrap();
    let mut random = Random(comm.rank() as u64);
    let direction: Vec<f64> = arms.theta().iter().map(|_| random.between(-1.0, 1.0)).collect();
    let [ahead, behind, here] = [STEP, -STEP, 0.0].map(|step| {
        arms.set_stiffness(0.0, |cell, _| 1.0 + step * direction[cell]).unwrap();
        maximised(&mut arms)
    });
    let slopes = [(ahead - here) / STEP, (here - behind) / STEP];
    assert!(slopes[1] - slopes[0] > 1e-2 * here, "the branches do not part: {slopes:?}");

    let mut solution = arms.zero_solution();
    let values = arms.values(&mut solution, arms.tight()).unwrap();
    let gradient = arms.gradient(&mut solution, 0, values.objectives[0], 400.0).unwrap();
    let found = -arms.space().integrate(|cell| gradient.by_tau[cell] * direction[cell]);
    assert_near(found, (slopes[0] + slopes[1]) / 2.0, tolerance * here);
}
