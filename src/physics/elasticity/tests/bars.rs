//! Bars in tension and in pure bending, which quadratic cells give exactly, under each way to load and hold a part.

use crate::analysis::Analysis;
use crate::error::Result;
use crate::fem::{Element, Space};
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::{SIZE, YOUNG, assert_near, block, distributed, setup};
use std::f64::consts::PI;

const LENGTH: f64 = SIZE[0];
const CLAMP: &str = "support = [{ on = 'x0', fix = 'all' }]\n";

/// The solid block of `text`, with a density of 2 and no lateral contraction.
pub fn analysis<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    text: &str,
    element: Element,
) -> Result<Analysis<D>> {
    let Setup { problem, domain, .. } =
        setup(comm, block(&counts, 0.0), text, &["material.poisson=0", "material.density=2"]);
    let mut analysis =
        Analysis::checked(&problem, Space::new(&domain, distributed(comm, &domain), 1.0, element))?;
    analysis.set_stiffness(0.0, |_, _| 1.0).map(|()| analysis)
}

/// The compliance, the mean displacement of the far end along the bar, and the mass.
fn solve<const D: usize>(comm: &Comm, text: &str, element: Element) -> Result<Vec<f64>> {
    let goals = "objective = [{ kind = 'compliance' }, { kind = 'displacement', on = 'x1', direction = [1, 0; 0] }, { kind = 'mass' }]\n";
    let mut analysis =
        analysis(comm, std::array::from_fn::<_, D, _>(|axis| 4 - axis), &(goals.to_owned() + text), element)?;
    Ok(analysis.values(&mut analysis.zero_solution(), analysis.tight())?.objectives)
}

fn area<const D: usize>() -> f64 {
    SIZE[1..D].iter().product()
}

fn tension<const D: usize>(comm: &Comm) {
    let stiffness = YOUNG * area::<D>() / LENGTH;
    let pulled = "case = [{ name = 'a', loads = [{ on = 'x1', force = [3, 0; 0] }] }]";
    let moved = |support: &str, loads: &str| {
        format!("case = [{{ name = 'a', supports = [{{ on = 'x1', {support} }}], loads = [{loads}] }}]")
    };
    let half = "regions.far.box = [[0.75, 0; 0], [1.5, 1; 1]]\n";
    let rows = [
        (
            format!(
                "materials.soft = {{ on = 'near', young = {}, poisson = 0, density = 6 }}\n{pulled}",
                YOUNG / 3.0
            ),
            [18.0 / stiffness, 6.0 / stiffness, 4.0],
        ),
        (format!("{half}rigid = [{{ on = 'far' }}]\n{pulled}"), [4.5 / stiffness, 1.5 / stiffness, 2.0]),
        (moved("fix = 'x', displacement = 0.2", ""), [-0.04 * stiffness, 0.2, 2.0]),
        (
            moved("displacement = [0.2, 0; 0]", "{ on = 'x1', force = [3, 0; 0] }"),
            [1.2 - 0.04 * stiffness, 0.2, 2.0],
        ),
        (
            "rigid = [{ on = 'x1' }]\n".to_owned()
                + &moved("fix = 'x', displacement = 0.2, at = [2, 0.5; 0.375]", ""),
            [-0.04 * stiffness, 0.2, 2.0],
        ),
    ];
    for (text, [compliance, stretch, density]) in rows {
        for element in [Element::Linear, Element::Quadratic] {
            let found = solve::<D>(comm, &(CLAMP.to_owned() + &text), element).unwrap();
            let expected = [compliance, stretch, density * LENGTH * area::<D>()];
            found.iter().zip(expected).for_each(|(&found, expected)| assert_near(found, expected, 1e-8));
        }
    }
    let hanging =
        "mass = [{ on = 'x1', value = 5 }]\ncase = [{ name = 'a', loads = [{ acceleration = [3, 0; 0] }] }]";
    let stretch = solve::<D>(comm, &(CLAMP.to_owned() + hanging), Element::Quadratic).unwrap()[1];
    assert_near(stretch, 3.0 * (5.0 + LENGTH * area::<D>()) / stiffness, 1e-8);
}

fn bending<const D: usize>(comm: &Comm) {
    let (flexibility, stiffness) = (12.0 * LENGTH / (YOUNG * area::<D>()), YOUNG * area::<D>() / LENGTH);
    let loaded = |loads: &str| format!("case = [{{ name = 'a', loads = [{loads}] }}]\n");
    let (bent, offset) = (
        loaded("{ on = 'x1', moment = [0, 0, 2] }"),
        loaded("{ on = 'x1', force = [1, 0; 0], at = [4, 2.5; 0.375] }"),
    );
    let pinned = "rigid = [{ on = 'x0' }, { on = 'x1' }]
        support = [{ on = 'x0', fix = 'all', at = [0, 0.5; 0] }, { on = 'x0', fix = 'all', at = [0, 0.5; 1] }, { on = 'x1', fix = 'y', at = [1.5, 0.5; 0] }]\n";
    let rigid = "rigid = [{ on = 'x1' }]\n";
    for (text, compliance) in [
        (CLAMP.to_owned() + &bent, 4.0 * flexibility),
        (CLAMP.to_owned() + rigid + &bent, 4.0 * flexibility),
        (CLAMP.to_owned() + &offset, 4.0 * flexibility + 1.0 / stiffness),
        (CLAMP.to_owned() + rigid + &offset, 4.0 * flexibility + 1.0 / stiffness),
        (
            pinned.to_owned()
                + &loaded("{ on = 'x0', moment = [0, 0, -2] }, { on = 'x1', moment = [0, 0, 2] }"),
            4.0 * flexibility,
        ),
    ] {
        assert_near(solve::<D>(comm, &text, Element::Quadratic).unwrap()[0], compliance, 1e-8);
    }
}

#[test]
fn bars_stretch_and_bend_as_theory_says() {
    on_ranks(&[1, 3], |comm| {
        tension::<2>(comm);
        tension::<3>(comm);
        bending::<2>(comm);
        bending::<3>(comm);
    });
}

/// The mean displacement of the far end along the bar, under one case.
fn stretch<const D: usize>(comm: &Comm, tables: &str, case: &str) -> f64 {
    solve::<D>(comm, &format!("{tables}\ncase = [{{ name = 'a', {case} }}]"), Element::Quadratic).unwrap()[1]
}

fn inertia<const D: usize>(comm: &Comm) {
    let (stiffness, mass) = (YOUNG * area::<D>() / LENGTH, 2.0 * LENGTH * area::<D>());
    // One radian in a unit of time. In 3D the rollers take the pull along z, which does not stretch the bar.
    let spun =
        format!("loads = [{{ rotation = {{ axis = [0, 1; 0], point = [0, 0; 0], rpm = {} }} }}]", 30.0 / PI);
    let guided = format!("{CLAMP}mass = [{{ on = 'x1', value = 5 }}]");
    let own = 2.0 * LENGTH.powi(3) / (3.0 * YOUNG);
    let guide = "regions.all.box = [[0, 0; 0], [2, 1; 1]]\n";
    let spun = format!("supports = [{{ on = 'all', fix = ['y'; 'z'] }}], {spun}");
    assert_near(stretch::<D>(comm, &(guide.to_owned() + CLAMP), &spun) / own, 1.0, 1e-3);
    assert_near(
        stretch::<D>(comm, &(guide.to_owned() + &guided), &spun) / (own + 5.0 * LENGTH / stiffness),
        1.0,
        1e-3,
    );

    // A pushed bar shortens by PL / 2EA, of which two thirds lie between that end and its centre of mass.
    let pushed = "inertia_relief = true, loads = [{ on = 'x1', force = [-3, 0; 0] }]";
    for tables in ["", "rigid = [{ on = 'x0' }]", "rigid = [{ on = 'x1' }, { on = 'x0' }]"] {
        assert_near(stretch::<D>(comm, tables, pushed), -1.0 / stiffness, 1e-8);
    }
    // A mass as large as the bar's, at the pushed end, takes half of the force and half of that distance.
    let carried = format!("mass = [{{ on = 'x1', value = {mass} }}]");
    assert_near(stretch::<D>(comm, &carried, pushed), -0.25 / stiffness, 1e-8);
}

#[test]
fn a_spun_bar_and_a_free_one_stretch_as_theory_says() {
    on_ranks(&[1, 3], |comm| {
        inertia::<2>(comm);
        inertia::<3>(comm);
    });
}

fn slanted_and_turned<const D: usize>(comm: &Comm) {
    let compliance = |tables: &str, case: &str| {
        solve::<D>(comm, &format!("{CLAMP}{tables}\ncase = [{{ name = 'a', {case} }}]"), Element::Quadratic)
            .unwrap()[0]
    };
    // The end can only move along x, so it takes 1 / cos of what a slanted support prescribes.
    let slid = "supports = [{ on = 'x1', fix = { along = [3, 4; 0] }, displacement = 0.12 }, { on = 'x1', fix = 'y' }]";
    assert_near(compliance("", slid), -0.04 * YOUNG * area::<D>() / LENGTH, 1e-8);
    // An end that is free to shift bends the bar evenly.
    for angle in ["radians = 0.1".into(), format!("degrees = {}", 0.1f64.to_degrees())] {
        let turned = format!("supports = [{{ on = 'x1', turn = {{ axis = [0, 0, 2], {angle} }} }}]");
        let expected = -0.01 * YOUNG * area::<D>() / (12.0 * LENGTH);
        assert_near(compliance("rigid = [{ on = 'x1' }]", &turned), expected, 1e-8);
    }
}

#[test]
fn a_bar_follows_a_slanted_support_and_an_end_that_is_turned() {
    on_ranks(&[1, 3], |comm| {
        slanted_and_turned::<2>(comm);
        slanted_and_turned::<3>(comm);
    });
}

#[test]
fn what_cannot_be_posed_is_refused() {
    let pulled = "case = [{ name = 'a', loads = [{ on = 'x1', force = [3, 0] }] }]\n";
    let case = |keys: &str| format!("case = [{{ name = 'a', {keys} }}]\n");
    let other = |name: &str, on: &str| {
        format!("materials.{name} = {{ on = '{on}', young = 1, poisson = 0, density = 1 }}\n")
    };
    let moved = |on: &str, by: f64| format!("{{ on = '{on}', fix = 'x', displacement = {by} }}");
    let rows = [
        (other("a", "near") + &other("b", "near") + pulled, "`a` and `b` share cells"),
        (other("a", "x1") + pulled, "holds no cell, which a material needs"),
        ("rigid = [{ on = 'x1' }, { on = 'y1' }]\n".to_owned() + pulled, "shares nodes"),
        ("rigid = [{ on = 'corner' }]\n".to_owned() + pulled, "could spin"),
        ("rigid = [{ on = ['x0', 'x1'] }]\n".to_owned() + pulled, "its supports take them all"),
        (
            "rigid = [{ on = ['x0', 'x1'] }]\n".to_owned()
                + &case(&format!("supports = [{}]", moved("x1", 1.0))),
            "would deform",
        ),
        (case("loads = [{ on = 'corner', moment = 1 }]"), "cannot take this moment"),
        (case(&format!("supports = [{}, {}]", moved("x1", 1.0), moved("y1", 2.0))), "another displacement"),
        (case(&format!("supports = [{}]", moved("x0", 1.0))), "move it as a whole"),
        (
            case("supports = [{ on = 'x1', at = [2, 0], displacement = [1, 0] }]"),
            "do not lie within one [[rigid]]",
        ),
        (
            case("supports = [{ on = 'x1', turn = { degrees = 1 } }]"),
            "`turn` holds the angle of a rigid body",
        ),
        (
            case("loads = [{ on = 'x1', bearing = [1, 0] }]"),
            "`x1` is no circle, which a bearing load needs: it is straight",
        ),
        (case("loads = [{ on = ['x0', 'y0', 'x1', 'y1'], bearing = [1, 0] }]"), "it has corners"),
        (
            "design.solid = 'near'\nconstraint = [{ name = 'm', kind = 'mass', max = 1 }]\n".to_owned()
                + pulled,
            "alone has a mass of 1.5",
        ),
    ];
    on_ranks(&[1, 3], |comm| {
        for (text, words) in &rows {
            let text = format!("{CLAMP}regions.corner.box = [[1.5, 1], [1.5, 1]]\n{text}");
            let error = solve::<2>(comm, &text, Element::Linear).unwrap_err();
            assert!(error.exit_status() == 2 && error.message.contains(words), "{error}");
        }
    });
}
