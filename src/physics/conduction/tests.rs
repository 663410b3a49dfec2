//! Conduction and convection against closed forms.

use crate::candidate::Model;
use crate::mesh::simplex::Point;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{SIZE, assert_near, at_nodes, block, model};
use std::f64::consts::TAU;

/// The model's objectives and the verified ones, as a user sees them.
fn both<const D: usize>(model: &mut Model<D>, level: impl Fn(Point) -> f64) -> [Vec<f64>; 2] {
    let (phi, mut solution) = (at_nodes(model.space(), level), model.analysis.zero_solution());
    let found = model.assess(&phi, &mut solution, model.analysis.tight(), f64::INFINITY).unwrap();
    assert!(found.shape().is_some());
    [&found.model.responses, &found.reported].map(|it| model.problem.shown(&it.objectives))
}

fn wall<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let text = "
        materials.other = { on = 'near', conductivity = 5 }
        objective = [{ kind = 'temperature', on = 'x1' }, { kind = 'mean-temperature' }]
        [[thermal]]
        name = 'only'
        heat = [{ on = 'x1', flux = 3 }, { on = 'near', source = 8 }]
        convection = [{ on = 'x0', coefficient = 4, ambient = -20 }]";
    let [_, verified] =
        both(&mut model::<D>(comm, block(&counts, 0.0), text, &["material.conductivity=2"]), |_| 1.0);
    let half = SIZE[0] / 2.0;
    let face = -20.0 + (3.0 + 8.0 * half) / 4.0;
    let joint = face + (3.0 + 4.0 * half) * half / 5.0;
    let means = [face + (1.5 + 8.0 * half / 3.0) * half / 5.0, joint + 0.75 * half];
    assert_near(verified[0], joint + 1.5 * half, 1e-8);
    assert_near(verified[1], (means[0] + means[1]) / 2.0, 1e-8);
}

#[test]
fn a_wall_of_two_layers_has_its_closed_form() {
    on_ranks(&[1, 3], |comm| {
        wall(comm, [6, 3]);
        wall(comm, [4, 3, 2]);
    });
}

fn layers<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let text = "
        design.filler_conductivity = 0.01
        objective = [{ kind = 'mean-temperature', on = 'x0' }]
        thermal = [{ name = 'only', heat = [{ on = 'x0', flux = 1 }], temperatures = [{ on = 'x1', value = 300 }] }]";
    let mut model = model::<D>(comm, block(&counts, 0.0), text, &["material.conductivity=2"]);
    let cell = SIZE[0] / counts[0] as f64;
    let rise = |depth: f64| depth / 2.0 + (SIZE[0] - depth) / 0.01;
    for depth in [0.02, 0.5, 0.98].map(|share| (4.0 + share) * cell) {
        let [own, verified] = both(&mut model, |[x, ..]| depth - x);
        assert_near(verified[0] - 300.0, rise(depth), 1e-3 * rise(depth));
        // A cut cell that conducted side by side would be a whole cell off.
        assert_near(own[0] - 300.0, rise(depth), 0.3 * cell / 0.01);
    }
    // Material on the sink conducts, though only filler joins it to the heat.
    let [_, parted] = both(&mut model, |[x, ..]| (x - 0.75).abs() - 0.2);
    assert_near(parted[0] - 300.0, rise(SIZE[0] - 0.4), 1e-3 * rise(SIZE[0] - 0.4));
}

#[test]
fn a_filler_conducts_in_series_wherever_the_boundary_lies_in_its_cell() {
    on_ranks(&[1, 3], |comm| {
        layers(comm, [10, 4]);
        layers(comm, [10, 3, 2]);
    });
}

/// So good a conductor has one temperature, which is one over its cooled area.
const AIRED: &str = "
    objective = [{ kind = 'temperature' }]
    [[thermal]]
    name = 'only'
    heat = [{ on = 'y0', power = 1 }, { on = ['x0', 'x1'; 'z0', 'z1'], flux = 0 }]
    convection = [{ coefficient = 1, ambient = 0 }]";

/// The cooled area in the model and on the shape, over that of the heated face.
fn areas<const D: usize>(comm: &Comm, counts: [usize; D], level: impl Fn(Point) -> f64) -> [f64; 2] {
    let thickness = format!("design.min_thickness={}", 3.0 * SIZE[1] / counts[1] as f64);
    let mut model = model::<D>(
        comm,
        block(&counts, 0.0),
        AIRED,
        &["material.conductivity=1e4", &thickness, "solver.tolerance=1e-7"],
    );
    both(&mut model, level).map(|values| 1.0 / values[0] / SIZE[0] / if D == 3 { SIZE[2] } else { 1.0 })
}

fn slab<const D: usize>(comm: &Comm, counts: [usize; D]) {
    for height in [0.72, 0.74, 2.0] {
        let [own, verified] = areas(comm, counts, |[_, y, _]| height - y);
        assert_near(verified, 1.0, 1e-3);
        // The filter's radius is one cell here.
        assert_near(own, 1.0, 0.15);
    }
    let hollow = |[x, y, z]: Point| (x - 0.75).hypot(y - 0.4).hypot(f64::from(D == 3) * (z - 0.375)) - 0.22;
    let [whole, found] =
        [areas(comm, counts, |[_, y, _]| 0.82 - y), areas(comm, counts, |it| hollow(it).min(0.82 - it[1]))];
    (0..2).for_each(|it| assert_near(found[it], whole[it], 0.01));
}

#[test]
fn a_free_surface_cools_wherever_it_lies_and_a_closed_cavity_does_not() {
    on_ranks(&[1, 3], |comm| {
        slab(comm, [24, 16]);
        slab(comm, [18, 12, 9]);
    });
}

#[test]
fn the_model_gains_nothing_from_roughness_or_from_gaps_under_the_thickness() {
    on_ranks(&[1], |comm| {
        let (counts, thickness) = ([150, 100], 0.1);
        let cooled = |level: &dyn Fn(Point) -> f64| {
            let settings = ["material.conductivity=1e4", "design.min_thickness=0.1", "solver.tolerance=1e-7"];
            both(&mut model::<2>(comm, block(&counts, 0.0), AIRED, &settings), level)
                .map(|it| 1.0 / it[0] / SIZE[0])
        };
        // This wall is a third longer than a flat one.
        assert_near(cooled(&|[x, y, _]| 0.5 + 0.008 * (TAU * x / 0.04).sin() - y)[0], 1.0, 0.03);

        // Fins of the thickness, at pitches that fill the width.
        let comb = |fins: f64| {
            let across = move |x: f64| (x * fins / SIZE[0]).fract() - 0.5;
            cooled(&|[x, y, _]| (thickness / 2.0 - across(x).abs() * SIZE[0] / fins).max(0.103 - y))
        };
        let [even, narrow, slit] = [8.0, 10.0, 12.0].map(comb);
        assert!(even[1] < narrow[1] && narrow[1] < slit[1]);
        assert!(even[0] > narrow[0] && narrow[0] > slit[0], "{even:?}, {narrow:?}, {slit:?}");
    });
}
