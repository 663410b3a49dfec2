//! The wave step and the filter, on the cosine modes of a block.

use super::{Rates, at_nodes, discrete_rates, exact_rates};
use crate::analysis::Responses;
use crate::evolution::Model;
use crate::evolution::candidate::Fields;
use crate::evolution::perturbation::{Perturbation, Terms};
use crate::evolution::wave::Wave;
use crate::fem::Space;
use crate::mesh::simplex::{Point, centroid};
use crate::parallel::{Comm, testing::on_ranks};
use crate::response::{Derivative, Response, State};
use crate::specimen::{CANTILEVER, SIZE, assert_near, block, model};
use std::f64::consts::PI;

/// The block under a body force alone, which holds φ nowhere.
fn unpinned<const D: usize>(comm: &Comm, counts: [usize; D], overrides: &[&str]) -> Model<D> {
    let text = CANTILEVER.replace(r#"on = "x1", traction"#, "body_force");
    model(comm, block(&counts, 0.1), &text, &[overrides, &["solver.tolerance=1e-8"]].concat())
}

fn wave_of<const D: usize>(model: &Model<D>) -> Wave {
    Wave::new(model.space(), &model.problem.level_set, &model.zones, 1e-9).unwrap()
}

/// Half a wave along each axis.
fn mode(point: Point) -> f64 {
    (0..3).map(|axis| (PI * point[axis] / SIZE[axis]).cos()).product()
}

/// ∫ field N.
fn load_of<const D: usize>(space: &Space<D>, field: impl Fn(Point) -> f64) -> Vec<[f64; 1]> {
    let mut load = vec![[0.0]; space.node_count()];
    space.add_cell_load(|cell| field(centroid(&space.mesh.points, space.cell(cell))), &mut load);
    space.mesh.nodes.add_up(&mut load);
    load
}

fn work<const D: usize>(space: &Space<D>, load: &[[f64; 1]], field: &[f64]) -> f64 {
    space.comm().sum(crate::linalg::dot(&space.mesh.nodes, load, field.as_chunks().0))
}

/// Follows the mode's amplitude for three units of time, in which it changes sign.
fn check_standing_wave<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    speeds: [f64; D],
    step: f64,
    rates: Rates,
) {
    const DAMPING: f64 = 0.6;
    let settings = [format!("level_set.wave_speed={speeds:?}"), format!("level_set.step_size={step}")];
    let model = unpinned(comm, counts, &[&settings[0], &settings[1]]);
    let (space, mut wave) = (model.space(), wave_of(&model));
    let squared: f64 = (0..D).map(|axis| (speeds[axis] * SIZE[0] * PI / SIZE[axis]).powi(2)).sum();
    let (decay, frequency) = rates(1.0, DAMPING * step, squared * step * step);
    let amplitude = |steps: f64| (-decay * steps).exp() * (frequency * steps).cos();
    let [mut phi, mut previous] =
        [0.0, -1.0].map(|steps| at_nodes(space, |point| amplitude(steps) * mode(point)));
    let weights = load_of(space, mode);
    let (start, mut worst) = (work(space, &weights, &phi), 0f64);
    for steps in 1..=(3.0 / step) as u32 {
        wave.step(&model, [&phi, &previous], &mut vec![[0.0]; phi.len()], DAMPING).unwrap();
        previous = std::mem::replace(&mut phi, wave.unforced.clone());
        worst = worst.max((work(space, &weights, &phi) / start - amplitude(steps.into())).abs());
    }
    assert!(worst < 0.015, "{worst}");
}

#[test]
fn the_wave_step_follows_a_damped_standing_wave() {
    on_ranks(&[1, 3], |comm| {
        check_standing_wave(comm, [16, 12], [0.2, 0.2], 0.02, exact_rates);
        check_standing_wave(comm, [16, 12], [0.4, 0.1], 0.5, discrete_rates);
        check_standing_wave(comm, [10, 10, 10], [0.3, 0.1, 0.15], 0.5, discrete_rates);
    });
}

#[test]
fn force_and_multiplier_push_alike_but_not_under_a_load() {
    on_ranks(&[1, 3], |comm| {
        let settings = ["level_set.gain=1.5", "level_set.step_size=0.4", "material.thickness=0.3"];
        let loaded = model::<2>(
            comm,
            block(&[24, 4], 0.1),
            CANTILEVER,
            &[&settings[..], &["level_set.wave_speed=0.03"]].concat(),
        );
        let (space, mut wave) = (loaded.space(), wave_of(&loaded));
        let phi = vec![1.0; space.node_count()];
        for damping in [2.0, 8.0] {
            wave.step(&loaded, [&phi, &phi], &mut load_of(space, |_| 0.7), damping).unwrap();
            for (node, &[x, ..]) in space.mesh.points.iter().enumerate() {
                if x == SIZE[0] {
                    assert_eq!(wave.next(node, 0.2), 1.0);
                } else if x < 0.5 {
                    assert_near(wave.next(node, 0.2), 1.0 - 0.16 * 1.5 * 0.9 / (1.0 + 0.4 * damping), 1e-5);
                    assert_eq!(wave.next(node, 1e3), -1.0);
                }
            }
        }
    });
}

#[test]
fn a_mirror_averages_a_change_and_copies_phi() {
    on_ranks(&[1, 3], |comm| {
        let model = unpinned(comm, [7, 5], &["design.symmetry=y"]);
        let [even, odd] = [|[x, ..]: Point| x / 4.0, |[_, y, _]: Point| y - SIZE[1] / 2.0]
            .map(|field| at_nodes(model.space(), field));
        let mut change: Vec<f64> = even.iter().zip(&odd).map(|(even, odd)| even + odd).collect();
        let mut phi = change.clone();
        model.mirrors[0].average(&mut change);
        model.mirrors[0].copy(&mut phi);
        for node in 0..phi.len() {
            assert_near(change[node], even[node], 1e-13);
            assert_near(phi[node], even[node] + odd[node].abs(), 1e-13);
        }
    });
}

/// A response whose sensitivity is a given field.
struct Given(fn(Point) -> f64);

impl<const D: usize> Response<D> for Given {
    fn value(&self, _: State<D>) -> f64 {
        1.0
    }

    fn tolerance(&self) -> f64 {
        1.0
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        let mesh = &state.structure.space.mesh;
        for (slope, cell) in derivative.by_theta.iter_mut().zip(mesh.cells.iter()) {
            *slope += factor * self.0(centroid(&mesh.points, cell));
        }
    }
}

/// The mean of F times `field`, where the sensitivity is a multiple of `field`.
fn mean_force<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    field: fn(Point) -> f64,
    overrides: &[&str],
) -> f64 {
    let mut model = unpinned(comm, counts, overrides);
    model.analysis.responses[0] = Box::new(Given(field));
    let values = crate::evolution::Values {
        responses: Responses { objectives: vec![1.0], constraints: vec![1.0] },
        designed_share: 1.0,
        volume_fraction: 1.0,
    };
    let mut fields = Fields::at_rest(vec![1.0; model.space().node_count()], model.analysis.zero_solution());
    let mut perturbation = Perturbation::new(&model, 1e-9).unwrap();
    let factors = Responses { objectives: vec![40.0], constraints: vec![0.0] };
    let terms = Terms { factors, sharpness: 8.0, steepening: 1.0, price: 0.0 };
    perturbation.compute(&mut model, &mut fields, &values, &terms, &[1.0]).unwrap();
    let space = model.space();
    work(space, &perturbation.load, &at_nodes(space, field)) / space.total_volume
}

fn check_filter<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let squared: f64 = (0..D).map(|axis| (SIZE[0] * PI / SIZE[axis]).powi(2)).sum();
    let smoothed =
        mean_force(comm, counts, mode, &["level_set.filter={ smoothing = 0.02, compression = 1e-4 }"]);
    assert_near(smoothed / mean_force(comm, counts, mode, &[]) * (1.0 + 0.02 * squared), 1.0, 0.02);
    let compressed =
        mean_force(comm, [3; D], |_| 1.0, &["level_set.filter={ smoothing = 0.02, compression = 3 }"]);
    assert_near(compressed, 3f64.asinh() / 3.0, 1e-8);
}

#[test]
fn the_filter_damps_a_mode_by_its_fourier_factor() {
    on_ranks(&[1, 3], |comm| {
        check_filter(comm, [16, 12]);
        check_filter(comm, [12, 12, 12]);
    });
}
