//! Objectives on the mesh of the material alone.

use crate::analysis::Solved;
use crate::candidate::Style;
use crate::candidate::{Evolution, Model, Verification};
use crate::error::Result;
use crate::fem::Element;
use crate::mesh::simplex::Point;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::at_nodes;
use crate::specimen::{CANTILEVER, SIZE, YOUNG, assert_near, block, model, setup};

const BAR: &str = r#"
support = [{ on = ["x0", "y0"; "z0"], fix = "normal" }]
case = [{ name = "pull", loads = [{ on = "x1", traction = [2, 0; 0] }] }]
objective = [{ kind = "compliance" }, { kind = "volume" }]
"#;
const MECHANISM: &str = r#"
support = [{ on = "y0", fix = "all" }]
case = [{ name = "push", loads = [{ on = "x0", traction = [1, 0] }] }]
objective = [{ kind = "output-displacement", on = "x1", direction = [1, 0] }]
"#;
const HEIGHT: f64 = 0.37;

fn export<const D: usize>(
    model: &Model<D>,
    phi: &[f64],
    element: Option<Element>,
) -> Result<Verification<D>> {
    let solved = Solved { solution: &model.analysis.zero_solution(), is_final: true };
    model.solve_export(phi, element, solved, f64::INFINITY)
}

fn check<const D: usize>(comm: &Comm, counts: [usize; D], overrides: &[&str]) {
    let model = model::<D>(comm, block(&counts, 0.1), BAR, overrides);
    let volume = SIZE[0] * HEIGHT * if D == 2 { 1.0 } else { SIZE[2] };
    // Nothing; an island that floats in 2D and may slide in 3D; and one that touches a roller.
    for island in [0.0..0.0, 0.6..0.9, 0.0..0.4] {
        let phi = |[x, y, _]: Point| if y > 0.9 && island.contains(&x) { 0.3 } else { HEIGHT - y };
        for element in [Element::Linear, Element::Quadratic] {
            let solved = export(&model, &at_nodes(model.space(), phi), Some(element));
            let Ok(Verification::Done(shape)) = solved else { panic!("it is not verified") };
            assert_near(shape.values.objectives[0], 2.0 * 2.0 * volume / YOUNG, 1e-8);
            assert_near(shape.values.objectives[1], volume, 1e-12);
        }
    }
}

#[test]
fn a_bar_cut_by_a_plane_matches_theory_whatever_islands_lie_beside_it() {
    on_ranks(&[1, 3], |comm| {
        check(comm, [6, 4], &["material.plane=stress"]);
        check(comm, [4, 4, 2], &[]);
    });
}

#[test]
fn a_design_whose_load_is_cut_off_is_broken_at_that_load() {
    on_ranks(&[1, 3], |comm| {
        let model = model::<2>(comm, block(&[6, 4], 0.1), CANTILEVER, &[]);
        let severed = at_nodes(model.space(), |[x, ..]| (x - 0.75).abs() - 0.2);
        let solved = export(&model, &severed, Some(Element::Quadratic));
        assert!(matches!(solved, Ok(Verification::Broken([x, ..])) if x == SIZE[0]));
    });
}

#[test]
fn a_mechanism_whose_output_is_held_but_not_driven_is_broken() {
    on_ranks(&[1, 3], |comm| {
        let model = model::<2>(comm, block(&[6, 4], 0.1), MECHANISM, &[]);
        let severed = at_nodes(model.space(), |[x, ..]| (x - 0.75).abs() - 0.2);
        let solved = export(&model, &severed, None);
        assert!(matches!(solved, Ok(Verification::Undriven([x, ..])) if x == SIZE[0]));
        let whole = at_nodes(model.space(), |_| 1.0);
        assert!(matches!(export(&model, &whole, None), Ok(Verification::Omitted)));
    });
}

#[test]
fn a_mechanism_that_has_lost_its_travel_is_broken() {
    on_ranks(&[1, 3], |comm| {
        let setup = setup(comm, block(&[12, 8], 0.0), MECHANISM, &[]);
        let mut evolution = Evolution::<2>::new(comm, &setup.problem, &setup.domain).unwrap();
        let mut solid = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap();
        let travel = evolution.assess(&mut solid).unwrap().reported.objectives[0].abs();
        for (scale, is_still) in [(100.0, false), (10_000.0, true)] {
            evolution.scales = vec![scale * travel];
            let found = evolution.assess(&mut solid).unwrap();
            assert_eq!(
                [found.is_broken(), matches!(found.verification, Verification::Motionless)],
                [is_still; 2]
            );
        }
    });
}

/// A pillar stands on the plate, and a tooth hangs from its arm. No face of them is too flat.
#[test]
fn a_hanging_tooth_counts_as_an_overhang() {
    on_ranks(&[1, 3], |comm| {
        let model = model::<2>(comm, block(&[90, 60], 0.0), CANTILEVER, &["design.overhang.direction=y"]);
        let (space, printing) = (model.space(), model.projection.printing.as_ref().unwrap());
        let flaw = |tip: f64| {
            let phi = at_nodes(space, |[x, y, _]| y - (2.0 * x - 0.2).min(tip + 2.0 * (x - 0.9).abs()));
            let shape = model.export(&phi, &|_| None).0;
            printing.flaw(&space.mesh, &shape, &model.projection.held(), space.domain.spacing())
        };
        // Below the ridge at y = 0.95, the tooth has 1.453 of an outline of 4.922.
        assert_near(flaw(0.3), 1.453 / 4.922, 0.03);
        assert!(flaw(-0.2) < 0.01);
    });
}
