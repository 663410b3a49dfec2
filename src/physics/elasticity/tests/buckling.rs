//! Buckling factors against closed forms, and where they are repeated or the design has a void.

use super::modal::{assert_mean_slope, maximised as factor};
use crate::analysis::Analysis;
use crate::fem::{Element, Space};
use crate::mesh::simplex::centroid;
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::{SIZE, YOUNG, assert_near, block, distributed, setup};
use std::f64::consts::PI;

const LENGTH: f64 = SIZE[0];
/// A square section's side.
const SIDE: f64 = LENGTH / 60.0;
const CLAMP: &str = "{ on = 'x0', fix = 'all' }";
const PUSH: &str = "loads = [{ on = 'x1', force = [-1e-6, 0; 0] }]";

/// A slender bar along x with one case, and `more` of a problem.
fn bar<const D: usize>(
    comm: &Comm,
    cells: [usize; D],
    element: Element,
    case: &str,
    more: &str,
) -> Analysis<D> {
    let mut mesh = block(&cells, 0.0);
    mesh.points.iter_mut().for_each(|point| (1..D).for_each(|axis| point[axis] *= SIDE / SIZE[axis]));
    let text = format!("objective = [{{ kind = 'buckling' }}]\ncase = [{{ name = 'a', {case} }}]\n{more}");
    let overrides = ["material.poisson=0", "material.density=2", "solver.tolerance=1e-6"];
    let Setup { problem, domain, .. } = setup(comm, mesh, &text, &overrides);
    let space = Space::new(&domain, distributed(comm, &domain), 1.0, element);
    let mut analysis = Analysis::checked(&problem, space).unwrap();
    analysis.set_stiffness(0.0, |_, _| 1.0).unwrap();
    analysis
}

fn columns<const D: usize>(comm: &Comm) {
    let (area, middle) = (SIDE.powi(D as i32 - 1), SIDE / 2.0);
    let bending = YOUNG * area * SIDE * SIDE / 12.0;
    let euler = bending * (PI / LENGTH).powi(2) / 1e-6;
    let ends = "rigid = [{ on = 'x0' }, { on = 'x1' }]";
    let guide = |x: f64| format!("{{ on = 'x1', fix = ['y'; 'z'], at = [{x}, {middle}; {middle}] }}");
    let hinge = format!("{{ on = 'x0', fix = 'all', at = [0, {middle}; {middle}] }}");
    let shortened = "{ on = 'x1', fix = 'all', displacement = [-1e-5, 0; 0] }";
    let cap = "regions.cap.box = [[1.0, 0; 0], [2, 1; 1]]\nrigid = [{ on = 'cap' }]";
    let weight = "loads = [{ acceleration = [-1e-4, 0; 0] }]";
    let cases = [
        (format!("supports = [{CLAMP}], {PUSH}"), "", euler / 4.0),
        (
            format!("supports = [{CLAMP}, {}], {PUSH}", guide(LENGTH)),
            "rigid = [{ on = 'x1' }]",
            2.045_75 * euler,
        ),
        (format!("supports = [{hinge}, {}], {PUSH}", guide(LENGTH)), ends, euler),
        (format!("supports = [{CLAMP}, {shortened}]"), "", 4e-6 * euler / (YOUNG * area * 1e-5 / LENGTH)),
        // Greenhill's column.
        (format!("supports = [{CLAMP}], {weight}"), "", 7.837_35 * bending / (2e-4 * area * LENGTH.powi(3))),
        // The last third is rigid, so x tan x = 2.
        (format!("supports = [{CLAMP}], {PUSH}"), cap, 1.076_874f64.powi(2) * bending / 1e-6),
        // Free ends turn as pinned ones do.
        ("inertia_relief = true, loads = [{ on = ['x0', 'x1'], pressure = 1e-6 }]".into(), "", euler / area),
        (
            "inertia_relief = true, loads = [{ on = ['x0', 'x1'], pressure = 1e-6 }]".into(),
            ends,
            euler / area,
        ),
    ];
    // In space, a bar between two ball joints could spin.
    for (index, (case, more, expected)) in
        cases.into_iter().enumerate().filter(|(index, _)| D == 2 || *index != 2)
    {
        let cells = std::array::from_fn::<_, D, _>(|axis| if axis == 0 { 48 } else { 1 });
        let found = factor(&mut bar(comm, cells, Element::Quadratic, &case, more));
        assert!((found / expected - 1.0).abs() < 0.01, "{D}D, column {index}: {found} for {expected}");
    }
}

#[test]
fn columns_buckle_as_euler_says() {
    on_ranks(&[1, 3], |comm| {
        columns::<2>(comm);
        columns::<3>(comm);
    });
}

#[test]
fn a_bar_in_tension_is_stable_until_its_strain_is_one() {
    on_ranks(&[1, 3], |comm| {
        let case = format!("supports = [{CLAMP}], {}", PUSH.replace("-1e", "1e"));
        let found = factor(&mut bar(comm, [48, 2], Element::Linear, &case, ""));
        assert_near(found * 1e-6 / (YOUNG * SIDE), 1.0, 1e-5);
    });
}

#[test]
fn neither_the_void_nor_a_sliver_has_modes() {
    on_ranks(&[1, 3], |comm| {
        let case = format!("supports = [{CLAMP}], {}", PUSH.replace("'x1'", "'face'"));
        let face = format!("regions.face.box = [[{LENGTH}, 0], [{LENGTH}, {}]]", SIDE / 2.0);
        let mut column = bar(comm, [240, 4], Element::Linear, &case, &face);
        let mesh = column.space().mesh.clone();
        let layer = |cell: usize| (4.0 * centroid(&mesh.points, &mesh.cells[cell])[1] / SIDE) as usize;
        let factors =
            [(0.0, 0.0, 0.0), (1e-6, 1e-6, 1e-6), (0.0, 1e-5, 0.0)].map(|(ersatz, sliver, void)| {
                column.set_stiffness(ersatz, |cell, _| [1.0, 1.0, sliver, void][layer(cell)]).unwrap();
                factor(&mut column)
            });
        factors.iter().for_each(|found| assert_near(found / factors[0], 1.0, 1e-3));
    });
}

#[test]
fn a_repeated_factor_has_the_mean_of_its_directional_derivatives() {
    const TWIN_ARMS: &str = "objective = [{ kind = 'buckling' }]
        regions.middle.box = [[0.75, 0], [0.75, 1]]
        support = [{ on = 'middle', fix = 'all' }]
        case = [{ name = 'a', loads = [{ on = ['x0', 'x1'], pressure = 0.1 }] }]";
    on_ranks(&[1, 3], |comm| assert_mean_slope(comm, TWIN_ARMS, 1e-4));
}
