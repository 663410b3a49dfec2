//! The wave step and the filter, on the cosine modes of a block.

use crate::candidate::Model;
use crate::fem::Space;
use crate::level_set::{Force, Source, Wave};
use crate::mesh::simplex::{Point, centroid};
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{CANTILEVER, SIZE, assert_near, block, model};
use crate::specimen::{Rates, at_nodes, discrete_rates, exact_rates};
use std::f64::consts::PI;

/// The block under a body force alone, which holds φ nowhere.
fn unpinned<const D: usize>(comm: &Comm, counts: [usize; D], overrides: &[&str]) -> Model<D> {
    let text = CANTILEVER.replace(r#"on = "x1", traction"#, "body_force");
    model(comm, block(&counts, 0.1), &text, &[overrides, &["solver.tolerance=1e-8"]].concat())
}

fn wave_of<const D: usize>(model: &Model<D>) -> Wave {
    Wave::new(model.space(), &model.problem.level_set, &model.projection.zones.pins, 1e-9).unwrap()
}

/// Half a wave along each axis.
fn mode(point: Point) -> f64 {
    (0..3).map(|axis| (PI * point[axis] / SIZE[axis]).cos()).product()
}

/// ∫ field N.
fn load_of<const D: usize>(space: &Space<D>, field: impl Fn(Point) -> f64) -> Vec<[f64; 1]> {
    let mut load = vec![[0.0]; space.node_count()];
    for (cell, &volume) in space.volumes.iter().enumerate() {
        space.add_over_cell(cell, volume, [field(centroid(&space.mesh.points, space.cell(cell)))], &mut load);
    }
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
        let change = wave
            .changes(space, &[&vec![0.0; space.cell_count()]], Some([&phi, &previous]), DAMPING)
            .unwrap()
            .remove(0);
        previous.clone_from(&phi);
        phi.iter_mut().zip(change).for_each(|(phi, change)| *phi += change);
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
fn an_even_force_pushes_evenly_but_not_under_a_load() {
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
            let change = wave
                .changes(space, &[&vec![0.9; space.cell_count()]], Some([&phi, &phi]), damping)
                .unwrap()
                .remove(0);
            for (&change, &[x, ..]) in change.iter().zip(&space.mesh.points) {
                if x == SIZE[0] {
                    assert_eq!(change, 0.0);
                } else if x < 0.5 {
                    assert_near(change, -0.16 * 1.5 * 0.9 / (1.0 + 0.4 * damping), 1e-5);
                    assert_near(change, -0.9 * wave.mobility(damping), 1e-5);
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
        model.projection.symmetry.average(&mut change);
        model.projection.symmetry.impose(&mut phi);
        for node in 0..phi.len() {
            assert_near(change[node], even[node], 1e-13);
            assert_near(phi[node], even[node] + odd[node].abs(), 1e-13);
        }
    });
}

/// The mean of the paper's F times `field`, where the sensitivity is a multiple of `field`, as a wave of no speed shows it.
fn mean_force<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    field: fn(Point) -> f64,
    overrides: &[&str],
) -> f64 {
    let model = unpinned(comm, counts, &[overrides, &["level_set.wave_speed=1e-6"]].concat());
    let (space, mut wave) = (model.space(), wave_of(&model));
    let printed =
        Vec::from_iter(space.mesh.cells.iter().map(|cell| field(centroid(&space.mesh.points, cell))));
    let sources = [Source { printed, ..Source::default() }];
    let compression = model.problem.level_set.filter.map_or(0.0, |filter| filter.compression);
    let force = Force::printed(space, &sources, vec![40.0], [1.0, compression]);
    let change = wave.changes(space, &[&force.value], None, 1.0).unwrap().remove(0);
    -work(space, &load_of(space, field), &change) / wave.mobility(1.0) / space.total_volume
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
