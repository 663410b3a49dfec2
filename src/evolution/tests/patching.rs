//! A patch on a notch in a bar under tension.

use super::at_nodes;
use crate::evolution::Optimiser;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{block, setup};

const BAR: &str = r#"
support = [{ on = "x0", fix = "all" }]
case = [{ name = "pull", loads = [{ on = "x1", traction = [1, 0; 0] }] }]
objective = [{ kind = "volume" }]
constraint = [{ kind = "peak-stress", max = 1e3 }]
"#;

fn check_notch<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let optimiser = |bound: f64| {
        let setup = setup(comm, block(&counts, 0.0), BAR, &[&format!("constraint.0.max={bound}")]);
        let mut optimiser = Optimiser::<D>::new(comm, &setup.problem, &setup.domain).unwrap();
        optimiser.scales = vec![1.0];
        optimiser
    };
    let notched = |optimiser: &mut Optimiser<D>| {
        let mut candidate = optimiser.start(&[1.0], None).unwrap();
        let depth = |x: f64| (0.1 - (x - 0.75).abs()).max(0.0);
        candidate.fields.phi = at_nodes(optimiser.model.space(), |[x, y, _]| {
            (8.0 * (0.99 - depth(x) - (2.0 * y - 1.0).abs()) / 2.0).min(1.0)
        });
        optimiser.model.zones.pin(&mut candidate.fields.phi);
        let assessment = optimiser.assess(&mut candidate).unwrap();
        (candidate, assessment)
    };
    let mut loose = optimiser(1e3);
    let (mut candidate, assessment) = notched(&mut loose);
    let peak = assessment.reported.constraints[0];
    assert!(!loose.patch(&mut candidate, &assessment), "the limit holds");

    let mut tight = optimiser(0.9 * peak);
    let (mut candidate, before) = notched(&mut tight);
    let phi = candidate.fields.phi.clone();
    assert!(tight.patch(&mut candidate, &before));
    let after = tight.assess(&mut candidate).unwrap();
    assert!(after.reported.constraints[0] < 0.95 * peak, "{:?} after {peak}", after.reported);
    let gain = after.model.volume_fraction - before.model.volume_fraction;
    assert!((0.0..0.02).contains(&gain), "{gain}");
    for (node, [x, ..]) in tight.mesh().points.iter().enumerate() {
        assert!((x - 0.75).abs() < 0.3 || candidate.fields.phi[node] == phi[node], "it changed at x = {x}");
    }
}

#[test]
fn a_patch_lowers_the_peak_in_a_notch_and_leaves_the_rest_alone() {
    on_ranks(&[1, 3], |comm| {
        check_notch(comm, [24, 16]);
        check_notch(comm, [24, 8, 2]);
    });
}
