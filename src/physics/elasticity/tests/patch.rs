//! A uniform stress, which linear and quadratic cells must give to rounding on any mesh.

use crate::analysis::Analysis;
use crate::fem::{Element, Space};
use crate::mesh::simplex::{Point, dot};
use crate::mesh::{Domain, Mesh, Nodal};
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::{POISSON, SIZE, YOUNG, assert_near, block, distributed, setup, slanted, turned};
use std::rc::Rc;

const PULL: f64 = 2.0;
const PRESSURE: f64 = 0.7;
const FORCE: f64 = 0.6;
const SPRING: f64 = 3.0;
const THICKNESS: f64 = 0.4;

/// The principal stresses and strains, by Hooke's law, with a spring bed of this `stiffness` on the pulled face.
fn exact(plane: Option<&str>, stiffness: f64) -> (Point, Point) {
    let state = |along: f64| {
        let across = match plane {
            Some("stress") => 0.0,
            Some(_) => POISSON * (along - PRESSURE),
            None => FORCE / (SIZE[0] * SIZE[1]),
        };
        let stress = [along, -PRESSURE, across];
        (stress, stress.map(|own| ((1.0 + POISSON) * own - POISSON * stress.iter().sum::<f64>()) / YOUNG))
    };
    let [unloaded, loaded] = [0.0, 1.0].map(|along| stiffness * SIZE[0] * state(along).1[0]);
    state((PULL - unloaded) / (1.0 + loaded - unloaded))
}

/// The slanted block on rollers, with each kind of surface load on one of its other faces.
fn check<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    plane: Option<&str>,
    mesh: impl Fn(&Comm, &Domain) -> Rc<Mesh>,
) {
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|axis| turned(D, axis));
    let along = |axis: usize, size: f64| format!("{:?}", &axes[axis].map(|x| x * size)[..D]);
    let (x, pull, force) = (along(0, 1.0), along(0, PULL), along(2, FORCE));
    let loads = format!(
        r#"[{{ on = "x1", traction = {pull} }}, {{ on = "y1", pressure = {PRESSURE} }}; {{ on = "z1", force = {force} }}]"#
    );
    let text = format!(
        r#"support = [{{ on = ["x0", "y0"; "z0"], fix = "normal" }}]
        case = [
            {{ name = "free", loads = {loads} }},
            {{ name = "sprung", loads = {loads}, springs = [{{ on = "x1", stiffness = {SPRING}, direction = {x} }}] }},
        ]
        objective = [
            {{ kind = "compliance", case = "free" }},
            {{ kind = "strain-energy", case = "sprung" }},
            {{ kind = "output-displacement", case = "sprung", on = "x1", direction = {x} }},
            {{ kind = "volume" }},
        ]
        constraint = [{{ kind = "stress-norm", case = "free", max = 1, exponent = 6, yield_stress = 5 }},
            {{ kind = "displacement", case = ["free", "sprung"], on = "x1", direction = {x}, max = 1 }}]"#
    );
    let overrides =
        plane.map(|plane| [format!("material.plane={plane}"), format!("material.thickness={THICKNESS}")]);
    let overrides: Vec<&str> = overrides.iter().flatten().map(String::as_str).collect();
    let Setup { problem, domain, .. } = setup(comm, slanted(block(&counts, 0.2)), &text, &overrides);
    for element in [Element::Linear, Element::Quadratic] {
        let space = Space::<D>::new(&domain, mesh(comm, &domain), problem.material.thickness, element);
        compare(Analysis::checked(&problem, space).unwrap(), plane, axes);
    }
}

fn compare<const D: usize>(mut analysis: Analysis<D>, plane: Option<&str>, axes: [Point; 3]) {
    let mut solution = analysis.zero_solution();
    analysis.set_stiffness(0.0, |_, _| 1.0).unwrap();
    let values = analysis.values(&mut solution, analysis.tight()).unwrap();

    let [free, sprung] = [0.0, SPRING].map(|stiffness| exact(plane, stiffness));
    for ((_, strain), field) in [free, sprung].into_iter().zip(&solution.displacements) {
        for (&point, moved) in analysis.space().graph.points.iter().zip(field) {
            for axis in 0..D {
                let found = (0..D).map(|k| moved[k] * axes[axis][k]).sum();
                assert_near(found, strain[axis] * dot(point, axes[axis]), 1e-11);
            }
        }
    }
    let volume = SIZE[0] * SIZE[1] * if D == 2 { THICKNESS } else { SIZE[2] };
    let expected = [dot(free.0, free.1), dot(sprung.0, sprung.1) / 2.0, -sprung.1[0], 1.0];
    for (&found, density) in values.objectives.iter().zip(expected) {
        assert_near(found, density * volume, 1e-11);
    }
    let squares: f64 = (0..3).map(|k| (free.0[k] - free.0[(k + 1) % 3]).powi(2)).sum();
    assert_near(values.constraints[0], (squares / 2.0).sqrt() / 5.0, 1e-11);
    assert_near(values.constraints[1], free.1[0].max(sprung.1[0]) * SIZE[0], 1e-11);
}

#[test]
fn distorted_meshes_pass() {
    on_ranks(&[1, 3], |comm| {
        check(comm, [5, 4], Some("strain"), distributed);
        check(comm, [5, 4], Some("stress"), distributed);
        check(comm, [3, 3, 2], None, distributed);
    });
}

#[test]
fn adapted_meshes_pass() {
    let adapted = |comm: &Comm, domain: &Domain| {
        let uniform = distributed(comm, domain);
        let ball = Nodal { values: uniform.points.iter().map(|&x| dot(x, x) - 0.1).collect(), width: 1 };
        uniform.adapted(&uniform, &ball, 1, 4 - domain.dimension() as u32, &[]).0
    };
    on_ranks(&[1, 3], |comm| {
        check(comm, [5, 4], Some("strain"), adapted);
        check(comm, [3, 2, 2], None, adapted);
    });
}

#[test]
fn ranks_with_no_cells_pass() {
    let on_middle_rank = |comm: &Comm, domain: &Domain| {
        let mesh = distributed(comm, domain);
        Rc::new(mesh.migrated(&vec![1; mesh.cells.len()]))
    };
    on_ranks(&[3], |comm| {
        check(comm, [1, 1], Some("stress"), distributed);
        check(comm, [5, 4], Some("strain"), on_middle_rank);
        check(comm, [2, 2, 2], None, on_middle_rank);
    });
}
