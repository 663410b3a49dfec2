//! Every response's derivatives against central differences.

use super::peak_stress::PeakStress;
use super::{Derivative, Response, Site, State, build};
use crate::analysis::Solution;
use crate::candidate::Model;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{Random, assert_near, block, model, slanted};
use std::ops::Range;

/// Three matrices: a clamp with springs, the clamp alone, and slanted rollers.
const PROBLEM: &str = r#"
design.solid = "corner"
mass = [{ on = "y1", value = 0.4 }]
regions.corner.box = [[-1, -1; -1], [0.2, 0.5; 2]]
[[case]]
name = "sprung"
supports = [{ on = "x0", fix = "all" }]
loads = [{ on = "x1", force = [0.3, -1; 0.2], at = [2, 1; 1] }, { on = "near", body_force = [1, 2; -1] }]
springs = [{ on = "y1", stiffness = 2, direction = [1, 2; 1] }]
[[case]]
name = "clamped"
supports = [{ on = "x0", fix = "all" }]
loads = [{ on = "y1", pressure = 0.5 }, { acceleration = [0.5, -1; 0.3] }]
[[case]]
name = "rolling"
supports = [{ on = ["x0", "y0"; "z0"], fix = "normal" }]
loads = [{ on = "x1", traction = [1, -0.4; 0.6] }, { body_force = [-1, 0.2; 0.7] }]
"#;

/// Each kind of response on one case.
fn goals(case: &str) -> String {
    format!(
        r#"objective = [
            {{ kind = "compliance", case = "{case}" }},
            {{ kind = "strain-energy", case = "{case}" }},
            {{ kind = "output-displacement", case = "{case}", on = "y1", direction = [2, -1; 1] }},
            {{ kind = "volume" }},
            {{ kind = "mass" }},
            {{ kind = "frequency", case = "sprung" }},
        ]
        constraint = [
            {{ name = "share", kind = "volume", max = 0.5 }},
            {{ name = "whole", kind = "stress-norm", case = "{case}", max = 1, exponent = 8, yield_stress = 3 }},
            {{ name = "broken", kind = "stress-norm", case = "{case}", max = 1, exponent = 1.5, yield_stress = 2 }},
            {{ name = "along", kind = "displacement", case = "{case}", on = "x1", direction = [1, -2; 1], min = 1 }},
            {{ name = "any way", kind = "displacement", case = "{case}", on = "y1", max = 1 }},
            {{ name = "lowest", kind = "frequency", case = "rolling", min = 1 }},
            {{ name = "stable", kind = "buckling", case = "{case}", min = 1 }},
            {{ name = "all stable", kind = "buckling", min = 1 }},
            {{ name = "sum", kind = "compliance", case = ["sprung", "rolling"], max = 1 }},
            {{ name = "largest", kind = "displacement", case = ["clamped", "rolling"], on = "x1", max = 1 }},
        ]"#
    )
}

/// The p-norm whose gradient a peak stress gives as its own.
struct StandIn(PeakStress);

impl<const D: usize> Response<D> for StandIn {
    fn value(&self, state: State<D>) -> f64 {
        self.0.stand_in(state, 8.0).value()
    }

    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>) {
        let sharpness = std::mem::replace(&mut derivative.sharpness, 8.0);
        self.0.derive(state, value, factor, derivative);
        derivative.sharpness = sharpness;
    }

    fn tolerance(&self) -> f64 {
        Response::<D>::tolerance(&self.0)
    }
}

/// τ and θ of each cell, which vary apart here.
type Design = Vec<[f64; 2]>;

/// The values of the `responses`, which are the model's last.
fn solve<const D: usize>(
    model: &mut Model<D>,
    responses: Range<usize>,
    design: &Design,
) -> (Vec<f64>, Solution<D>) {
    let (accuracy, mut solution) = (model.analysis.tight(), model.analysis.zero_solution());
    solution.read(|name| (name == "amplification").then(|| vec![0.2; model.space().node_count()]));
    model.analysis.structure.theta = design.iter().map(|[_, theta]| *theta).collect();
    model.analysis.set_stiffness(0.0, |cell, _| design[cell][0]).unwrap();
    let values = model.analysis.values(&mut solution, accuracy).unwrap();
    (values.iter().skip(responses.start).collect(), solution)
}

fn check<const D: usize>(comm: &Comm, counts: [usize; D], overrides: &[&str]) {
    const STEP: f64 = 1e-4;
    // So high a norm is the maximum itself.
    const SHARPNESS: f64 = 1e6;
    let overrides = &[overrides, &["material.density=0.8"]].concat();
    let posed = |case| model::<D>(comm, slanted(block(&counts, 0.2)), &(goals(case) + PROBLEM), overrides);
    let models = ["sprung", "clamped", "rolling"].map(posed);
    let mut responses = Vec::new();
    for (case, model) in models.iter().enumerate() {
        let site = Site { problem: &model.problem, space: model.space(), design_space: &model.space().mesh };
        responses.extend(model.problem.quantities().map(|quantity| build(quantity, site)));
        let (everywhere, surface) = (&model.problem.objectives[0].quantity, &site.space.mesh.boundary);
        responses.push(Box::new(StandIn(PeakStress::new(case, everywhere, site, surface))));
    }
    let [mut model, ..] = models;
    let first = model.analysis.responses.len();
    model.analysis.responses.append(&mut responses);
    let responses = first..model.analysis.responses.len();
    let mut random = Random(comm.rank() as u64);
    let mut draw = |low: f64| -> Design {
        (0..model.space().cell_count()).map(|_| [(); 2].map(|()| random.between(low, 1.0))).collect()
    };
    let (design, direction) = (draw(0.2), draw(-1.0));
    let differences = [0, 1].map(|varied| {
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let mut moved = design.clone();
            moved.iter_mut().zip(&direction).for_each(|(cell, way)| cell[varied] += step * way[varied]);
            solve(&mut model, responses.clone(), &moved).0
        });
        ahead.iter().zip(behind).map(|(ahead, behind)| (ahead - behind) / (2.0 * STEP)).collect::<Vec<_>>()
    });

    let (values, mut solution) = solve(&mut model, responses, &design);
    for (index, &value) in values.iter().enumerate() {
        let gradient = model.analysis.gradient(&mut solution, first + index, value, SHARPNESS).unwrap();
        for (varied, slopes) in [gradient.by_tau, gradient.by_theta].into_iter().enumerate() {
            let term = |cell: usize| slopes[cell] * direction[cell][varied];
            let size = model.space().integrate(|cell| term(cell).abs());
            assert_near(
                model.space().integrate(term),
                differences[varied][index],
                1e-6 * size + 1e-9 * value.abs(),
            );
        }
    }
}

#[test]
fn sensitivities_agree_with_finite_differences() {
    on_ranks(&[1, 3], |comm| {
        check(comm, [9, 6], &[]);
        check(comm, [9, 6], &["material.plane=stress", "material.thickness=0.4"]);
        check(comm, [6, 5, 4], &[]);
    });
}

#[test]
fn sensitivities_agree_under_a_spin_and_inertia_relief() {
    let free = [
        "case.clamped.supports=[]",
        "case.clamped.inertia_relief=true",
        "materials.other={ on = 'near', young = 2, poisson = 0.1, density = 3 }",
    ];
    let rigid = "rigid=[{ on = 'x1' }, { on = 'corner' }]";
    let spins = |rotation: &str| {
        [("clamped", ""), ("rolling", "on = 'near',")]
            .map(|(case, on)| format!("case.{case}.loads.2={{ {on} rotation = {{ {rotation}, rpm = 9 }} }}"))
    };
    let [flat, spatial] = ["point = [0.3, -0.2]", "axis = [1, 2, 2], point = [0.3, -0.2, 1]"].map(spins);
    on_ranks(&[1, 3], |comm| {
        for more in [&[][..], &[rigid]] {
            check(comm, [6, 4], &[&free[..], &[&flat[0], &flat[1]], more].concat());
            check(comm, [4, 3, 2], &[&free[..], &[&spatial[0], &spatial[1]], more].concat());
        }
    });
}

#[test]
fn sensitivities_agree_with_two_materials_a_rigid_face_and_a_support_that_moves() {
    let overrides = [
        "materials.other={ on = 'near', young = 2, poisson = 0.1, density = 3 }",
        "rigid=[{ on = 'x1' }]",
        "case.clamped.supports.1={ on = 'corner', fix = 'y', displacement = 0.3 }",
    ];
    on_ranks(&[1, 3], |comm| {
        check(comm, [6, 4], &overrides);
        check(comm, [4, 3, 2], &overrides);
    });
}

#[test]
fn sensitivities_agree_through_conduction_convection_and_expansion() {
    let warm = [
        "material.conductivity=2",
        "material.expansion=0.03",
        "material.reference_temperature=-1",
        "materials.other={ on = 'near', young = 2, poisson = 0.1, density = 3, conductivity = 5, expansion = 0.01 }",
        "thermal=[{ name = 'held' }, { name = 'aired' }]",
        "thermal.held.temperatures=[{ on = 'x0', value = 3 }, { on = 'y0', value = 5 }]",
        "thermal.held.heat=[{ on = 'x1', flux = 20 }, { on = 'near', source = 30 }]",
        "thermal.held.convection=[{ on = 'y1', coefficient = 3, ambient = 4 }]",
        "thermal.aired.heat=[{ on = 'x0', power = 10 }]",
        "thermal.aired.convection=[{ on = 'y0', coefficient = 1, ambient = 1 }, { coefficient = 2, ambient = 2 }]",
        "case.sprung.temperature=aired",
        "case.clamped.temperature=held",
        "case.rolling.temperature=4",
        "constraint.10={ kind = 'temperature', max = 9 }",
        "constraint.11={ kind = 'mean-temperature', case = 'aired', max = 9 }",
        "constraint.12={ name = 'face', kind = 'mean-temperature', case = 'held', on = 'x1', max = 9 }",
        "constraint.13={ name = 'pad', kind = 'temperature', case = 'aired', on = 'x0', max = 9 }",
    ];
    let potted =
        ["design.filler_conductivity=0.4", "thermal.aired.convection.1.on=y1", "rigid=[{ on = 'x1' }]"];
    on_ranks(&[1, 3], |comm| {
        check(comm, [6, 4], &warm);
        check(comm, [6, 4], &[&warm[..], &potted, &["material.thickness=0.4"]].concat());
        check(comm, [4, 3, 2], &warm);
    });
}
