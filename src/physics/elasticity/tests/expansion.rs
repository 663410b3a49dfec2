//! Thermal stress against closed forms and NAFEMS LE11.

use crate::fem::{Element, Space};
use crate::linalg::{Accuracy, Demand};
use crate::mesh::simplex::{difference, norm};
use crate::parallel::{Comm, testing::on_ranks};
use crate::petsc::Method;
use crate::physics::{Bores, Structure};
use crate::run::Setup;
use crate::specimen::{POISSON, SIZE, YOUNG, assert_near, block, distributed, model, setup};
use std::f64::consts::FRAC_PI_4;

/// A bar between rollers, free to swell, under a rise of 30.
const BAR: &str = "
    thermal = [{ name = 'oven', temperatures = [{ on = 'x0', value = 50 }] }]
    support = [{ on = ['x0', 'x1', 'y0'; 'z0'], fix = 'normal' }]
    case = [{ name = 'uniform', temperature = 30 }, { name = 'soaked', temperature = 'oven' }]
    objective = [
        { kind = 'peak-stress', case = 'uniform' },
        { kind = 'displacement', case = 'soaked', on = 'y1', direction = [0, 1; 0] },
        { kind = 'strain-energy', case = 'soaked' },
    ]
    constraint = [{ kind = 'volume', max = 0.5 }]";

/// `restraint` is the stress over EαΔT, `swelling` the strain across over αΔT, and `stressed` the axes with stress.
fn bar<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    plane: &[&str],
    [restraint, swelling, stressed]: [f64; 3],
) {
    let constants =
        ["material.expansion=1e-4", "material.conductivity=1", "material.reference_temperature=20"];
    let mut model = model::<D>(comm, block(&counts, 0.2), BAR, &[&constants, plane].concat());
    let mut solution = model.analysis.zero_solution();
    let found = model.assess(&model.solid(), &mut solution, model.analysis.tight(), f64::INFINITY).unwrap();
    let (strain, volume) = (3e-3, SIZE[..D].iter().product::<f64>());
    let stress = restraint * YOUNG * strain;
    let expected = [stress, swelling * strain * SIZE[1], stressed * stress * strain * volume / 2.0];
    for values in [&found.model.responses, &found.shape().unwrap().values] {
        values
            .objectives
            .iter()
            .zip(expected)
            .for_each(|(&it, expected)| assert_near(it, expected, 1e-7 * expected));
    }
}

#[test]
fn a_restrained_bar_has_its_closed_form() {
    on_ranks(&[1, 3], |comm| {
        bar(comm, [5, 4], &["material.plane=stress"], [1.0, 1.0 + POISSON, 1.0]);
        bar(comm, [5, 4], &[], [1.0 / (1.0 - POISSON), (1.0 + POISSON) / (1.0 - POISSON), 2.0]);
        bar(comm, [4, 3, 2], &[], [1.0, 1.0 + POISSON, 1.0]);
    });
}

/// A cylinder, a taper and a sphere under the temperature r + z. σ_z is -105 MPa at the inner edge of its base.
#[test]
fn nafems_le11() {
    on_ranks(&[1, 3], |comm| {
        let mut wedge = block(&[8, 1, 48], 0.0);
        let (bend, outer_bend) = (FRAC_PI_4.sin(), 1.4 * 30f64.to_radians().cos());
        for point in &mut wedge.points {
            let [across, around, up] = [0, 1, 2].map(|axis| point[axis] / SIZE[axis]);
            let between = |from: f64, to: f64, share: f64| from + share * (to - from);
            let on_sphere = |radius: f64, angle: f64| [radius * angle.cos(), radius * angle.sin()];
            let [inner, outer] = match 4.0 * up {
                it if it <= 2.0 => {
                    [on_sphere(1.0, FRAC_PI_4 * it / 2.0), on_sphere(1.4, (15.0 * it).to_radians())]
                }
                it if it <= 3.0 => [
                    [bend, between(bend, 1.39, it - 2.0)],
                    [between(outer_bend, 1.0, it - 2.0), between(0.7, 1.39, it - 2.0)],
                ],
                it => [bend, 1.0].map(|radius| [radius, between(1.39, 1.79, it - 3.0)]),
            };
            let [radius, height] = [0, 1].map(|k| between(inner[k], outer[k], across));
            *point = [radius * (0.04 * around).cos(), radius * (0.04 * around).sin(), height];
        }
        let text = "
            support = [{ on = ['y0', 'y1', 'z0', 'z1'], fix = 'normal' }]
            case = [{ name = 'hot', temperature = 1 }]
            objective = [{ kind = 'peak-stress' }]";
        let Setup { problem, domain, .. } =
            setup(comm, wedge, text, &["material.young=210e3", "material.expansion=2.3e-4"]);
        let space = Space::<3>::new(&domain, distributed(comm, &domain), 1.0, Element::Quadratic);
        let (bores, mut solution) =
            (Bores::in_mesh(&problem, &domain, &space.mesh).unwrap(), [space.zero_field()]);
        let mut structure = Structure::new(space.into(), &problem, bores, Method::Direct).unwrap();
        structure.rises[0] = structure.space.mesh.points.iter().map(|[x, y, z]| x.hypot(*y) + z).collect();
        structure.update(|_, _| 1.0).unwrap();
        structure.expand(&mut solution, Accuracy { tolerance: 1e-8, demand: Demand::Reported }).unwrap();

        let (space, mut sums) = (&structure.space, [0.0; 2]);
        for cell in 0..space.cell_count() {
            let is_at_edge =
                |&it: &u32| norm(difference(space.mesh.points[it as usize], [1.0, 0.0, 0.0])) < 1e-9;
            if let Some(corner) = space.cell(cell).iter().position(is_at_edge) {
                let strain = structure.strain_at(
                    cell,
                    &Element::position(4, corner),
                    structure.deformation(0, &solution[0]),
                );
                sums = [sums[0] + structure.materials.main().stress(&strain.elastic)[2][2], sums[1] + 1.0];
            }
        }
        let [stress, count] = comm.sums(sums);
        assert_near(stress / count, -105.0, 0.03 * 105.0);
    });
}
