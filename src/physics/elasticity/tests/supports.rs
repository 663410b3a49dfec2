//! Which cases share a matrix, and which are not held well enough.

use crate::candidate::Model;
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::{CANTILEVER, assert_near, block, distributed, model, setup};

fn refusal<const D: usize>(comm: &Comm, supports: &str) -> Option<String> {
    let text = CANTILEVER.replace(r#"{ on = "x0", fix = "all" }"#, supports)
        + "regions.edge.box = [[0, 0; 0], [0, 0; 1]]";
    let Setup { problem, domain, .. } = setup(comm, block(&[3; D], 0.2), &text, &[]);
    Model::<D>::checked(&problem, &domain, distributed(comm, &domain)).err().map(|error| error.to_string())
}

#[test]
fn free_motions_are_named() {
    on_ranks(&[1, 3], |comm| {
        let (roller, pin) = (r#"{ on = "x0", fix = "normal" }"#, r#"{ on = "edge", fix = "all" }"#);
        for (refusal, motion) in [
            (refusal::<2>(comm, roller), "free in translation along y"),
            (refusal::<2>(comm, pin), "free in rotation about z through (0, 0)"),
            (refusal::<3>(comm, pin), "free in rotation about z through (0, 0, 0.375)"),
            (refusal::<3>(comm, r#"{ on = ["x0", "z1"], fix = "normal" }"#), "free in translation along y"),
        ] {
            assert!(refusal.as_ref().is_some_and(|text| text.ends_with(motion)), "{refusal:?}");
        }
        assert_eq!(refusal::<2>(comm, &format!("{roller}, {pin}")), None);
        assert_eq!(refusal::<3>(comm, &format!("{roller}, {pin}")), None);
    });
}

#[test]
fn cases_that_are_held_alike_share_a_matrix() {
    const CASES: &str = r#"
        regions.corner.box = [[1.5, 1], [1.5, 1]]
        regions.prop.box = [[1.5, 0], [1.5, 0]]
        support = [{ on = "x0", fix = "all" }]
        case = [
            { name = "once", loads = [{ on = "corner", force = [0, 1] }] },
            { name = "propped", loads = [{ on = "corner", force = [0, 1] }], supports = [{ on = "prop", fix = "y" }] },
            { name = "twice", loads = [{ on = "corner", force = [0, 2] }], supports = [{ on = "x0", fix = "x" }] },
        ]
        objective = [
            { name = "once", kind = "compliance", case = "once" },
            { name = "propped", kind = "compliance", case = "propped" },
            { name = "twice", kind = "compliance", case = "twice" },
        ]
        constraint = [{ kind = "volume", max = 0.5 }]"#;
    on_ranks(&[1, 3], |comm| {
        let mut model = model::<2>(comm, block(&[6, 4], 0.2), CASES, &[]);
        assert_eq!(model.analysis.structure.matrix_count(), 2);
        let compliances = model.analyse_solid().unwrap().0.responses.objectives;
        assert_near(compliances[2] / compliances[0], 4.0, 1e-10);
        assert!(compliances[1] < compliances[0] / 2.0);
    });
}
