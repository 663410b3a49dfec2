//! The start half way between two designs.

use crate::candidate::Style;
use crate::candidate::state::Fields;
use crate::candidate::{Candidate, Evolution};
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::at_nodes;
use crate::specimen::{CANTILEVER, assert_near, block, setup};

/// The height and the generations of the mesh of two slabs, and the height of the start that the first takes.
type Meeting = ([(f64, u32); 2], f64);

fn check<const D: usize>(comm: &Comm, counts: [usize; D], ([own, other], expected): Meeting) {
    let weight_only = CANTILEVER.replace(r#"on = "x1", traction"#, "body_force");
    let Setup { problem, domain, .. } = setup(comm, block(&counts, 0.1), &weight_only, &[]);
    let mut evolution = Evolution::<D>::new(comm, &problem, &domain).unwrap();
    let [(_, other), (mut own, _)] = [other, own].map(|(height, generations)| {
        let progress = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap().progress;
        let phi = at_nodes(evolution.model.space(), |[_, y, _]| height - y);
        let fields = Fields::at_rest(phi, evolution.model.analysis.zero_solution());
        let mut slab = Candidate { progress, fields };
        if generations > 0 {
            evolution.refine(&mut slab, generations).unwrap();
        }
        let design = slab.design(evolution.mesh());
        (slab, design)
    });
    evolution.meet_half_way(&mut own, &other);
    assert_near(evolution.analyse(&mut own, true).unwrap().volume_fraction, expected, 1e-12);
    assert_eq!(own.fields.previous, own.fields.phi);
}

fn check_all(meetings: &[Meeting]) {
    on_ranks(&[1, 3], |comm| {
        for &meeting in meetings {
            check(comm, [6, 10], meeting);
            check(comm, [3, 10, 2], meeting);
        }
    });
}

#[test]
fn like_designs_meet_half_way_and_unlike_ones_stay() {
    // These differ in a sixth of their material, and in half.
    check_all(&[([(0.75, 0), (0.65, 0)], 0.7), ([(0.75, 0), (0.35, 0)], 0.75)]);
}

#[test]
fn designs_on_different_adapted_meshes_meet_half_way() {
    check_all(&[(2, 0), (2, 1), (1, 2)].map(|(own, other)| ([(0.75, own), (0.73, other)], 0.74)));
}

#[test]
fn designs_whose_links_lie_apart_stay_joined_half_way() {
    on_ranks(&[1, 3], |comm| {
        let Setup { problem, domain, .. } = setup(comm, block(&[12, 10], 0.0), CANTILEVER, &[]);
        let mut evolution = Evolution::<2>::new(comm, &problem, &domain).unwrap();
        let [mut own, other] = [0.25, 0.75].map(|height: f64| {
            let progress = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap().progress;
            let is_material = |x: f64, y: f64| x > 0.45 || (y - height).abs() < 0.1;
            let phi =
                at_nodes(evolution.model.space(), |[x, y, _]| if is_material(x, y) { 0.5 } else { -1.0 });
            Candidate { progress, fields: Fields::at_rest(phi, evolution.model.analysis.zero_solution()) }
        });
        let before = own.fields.phi.clone();
        assert!(evolution.model.connection(&before).cut_off.is_none());
        evolution.meet_half_way(&mut own, &other.design(evolution.mesh()));
        assert!(comm.any(own.fields.phi != before));
        assert!(evolution.model.connection(&own.fields.phi).cut_off.is_none());
    });
}
