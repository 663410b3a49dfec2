//! Filling a notch in a bar under tension.

use crate::candidate::Evolution;
use crate::candidate::Style;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::at_nodes;
use crate::specimen::{YOUNG, block, setup};

const BAR: &str = r#"
support = [{ on = "x0", fix = "all" }]
case = [{ name = "pull", loads = [{ on = "x1", traction = [1, 0; 0] }] }]
objective = [{ kind = "volume" }]
constraint = [{ kind = "peak-stress", max = 1e3 }]
"#;

fn check_notch<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let evolution = |bound: f64| {
        let setup = setup(comm, block(&counts, 0.0), BAR, &[&format!("constraint.0.max={bound}")]);
        let mut evolution = Evolution::<D>::new(comm, &setup.problem, &setup.domain).unwrap();
        evolution.scales = vec![1.0];
        evolution
    };
    let notched = |evolution: &mut Evolution<D>| {
        let mut candidate = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap();
        let depth = |x: f64| (0.1 - (x - 0.75).abs()).max(0.0);
        candidate.fields.phi = at_nodes(evolution.model.space(), |[x, y, _]| {
            (8.0 * (0.99 - depth(x) - (2.0 * y - 1.0).abs()) / 2.0).min(1.0)
        });
        evolution.model.projection.zones.pin(&mut candidate.fields.phi);
        let assessment = evolution.assess(&mut candidate).unwrap();
        (candidate, assessment)
    };
    let mut loose = evolution(1e3);
    let (mut candidate, assessment) = notched(&mut loose);
    let peak = assessment.reported.constraints[0];
    let phi = candidate.fields.phi.clone();
    loose.fill_notches(&mut candidate, assessment).unwrap();
    assert_eq!(candidate.fields.phi, phi, "the limit holds");

    let mut tight = evolution(0.9 * peak);
    let (mut candidate, before) = notched(&mut tight);
    let share = before.model.volume_fraction;
    let after = tight.fill_notches(&mut candidate, before).unwrap();
    assert!(after.reported.constraints[0] < 0.9 * peak, "{:?} after {peak}", after.reported);
    let gain = after.model.volume_fraction - share;
    assert!((0.0..0.02).contains(&gain), "{gain}");
    for (node, [x, ..]) in tight.mesh().points.iter().enumerate() {
        assert!((x - 0.75).abs() < 0.3 || candidate.fields.phi[node] == phi[node], "it changed at x = {x}");
    }
}

#[test]
fn filling_lowers_the_peak_in_a_notch_and_leaves_the_rest_alone() {
    on_ranks(&[1, 3], |comm| {
        check_notch(comm, [24, 16]);
        check_notch(comm, [24, 8, 2]);
    });
}

#[test]
fn a_wall_loses_its_pinhole_and_keeps_its_window_and_its_volume() {
    on_ranks(&[1, 3, 4], |comm| {
        let setup = setup(comm, block(&[12, 8, 4], 0.0), BAR, &[]);
        let evolution = Evolution::<3>::new(comm, &setup.problem, &setup.domain).unwrap();
        let space = evolution.model.space();
        let high = space.domain.bounds.high;
        let place =
            |point: [f64; 3]| [0, 1, 2].map(|k| ([12.0, 8.0, 4.0][k] * point[k] / high[k]).round() as u32);
        let mut phi = at_nodes(space, |point| match place(point) {
            [6, 4, 2] | [2..=3, 3..=5, 2] => -0.1,
            [_, _, 2] | [12, ..] => 0.3,
            _ => -0.6,
        });
        evolution.model.projection.zones.pin(&mut phi);
        let (before, share) = (phi.clone(), evolution.model.designed_share(&phi));
        evolution.plug_walls(&mut phi).unwrap();
        for (node, &point) in space.mesh.points.iter().enumerate() {
            assert_eq!(phi[node] > 0.0, before[node] > 0.0 || place(point) == [6, 4, 2], "{point:?}");
        }
        assert!((evolution.model.designed_share(&phi) - share).abs() < 1e-10);
    });
}

/// A bar of half the height stretches twice as far as the solid one, which gives 1.5 / `YOUNG` in plane stress.
#[test]
fn a_design_beyond_its_limit_grows_until_it_keeps_it_and_not_to_the_solid_one() {
    on_ranks(&[1, 3], |comm| {
        let limit = format!("constraint=[{{ kind = 'compliance', max = {} }}]", 1.7 * 1.5 / YOUNG);
        let setup = setup(comm, block(&[24, 16], 0.0), BAR, &[&limit, "material.plane=stress"]);
        let mut evolution = Evolution::<2>::new(comm, &setup.problem, &setup.domain).unwrap();
        evolution.scales = vec![1.0];
        let mut candidate = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap();
        let bar =
            |[x, y, _]: [f64; 3]| (4.0 * (0.25 - (y - 0.5).abs())).max(8.0 * (x - 1.2)).clamp(-1.0, 1.0);
        candidate.fields.phi = at_nodes(evolution.model.space(), bar);
        let thin = evolution.assess(&mut candidate).unwrap();
        assert!(!evolution.keeps_limits(&thin));
        let grown = evolution.fall_back(&mut candidate, thin).unwrap();
        assert!(evolution.keeps_limits(&grown) && grown.model.volume_fraction < 0.8, "{:?}", grown.model);
    });
}
