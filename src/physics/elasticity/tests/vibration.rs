//! Natural frequencies against closed forms, and where they are repeated or the design has a void.

use super::bars::analysis;
use super::modal::{assert_mean_slope, maximised as frequency};
use crate::fem::Element;
use crate::mesh::simplex::centroid;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{SIZE, YOUNG, assert_near};
use std::f64::consts::{PI, TAU};

/// A rod that can move only along itself.
const ROD: &str = "objective = [{ kind = 'frequency' }]
    regions.all.box = [[0, 0; 0], [2, 2; 2]]
    support = [{ on = 'x0', fix = 'all' }, { on = 'all', fix = ['y'; 'z'] }]\n";

/// That of a rod of this `length` whose mode has this `phase` at its free end.
fn of_rod(phase: f64, length: f64) -> f64 {
    phase * (YOUNG / 2.0).sqrt() / (TAU * length)
}

fn rods<const D: usize>(comm: &Comm) {
    // With an end mass as large as its own, x tan x = 1.
    let carried = format!("mass = [{{ on = 'x1', value = {} }}]\n", 2.0 * SIZE[..D].iter().product::<f64>());
    let on_rigid = carried.clone() + "rigid = [{ on = 'x1' }]";
    for (more, phase) in [("", PI / 2.0), (&carried, 0.860_333_589), (&on_rigid, 0.860_333_589)] {
        for (element, count, error) in [(Element::Linear, 12, 5e-3), (Element::Quadratic, 4, 5e-5)] {
            let counts = std::array::from_fn::<_, D, _>(|axis| if axis == 0 { count } else { 2 });
            let found = frequency(&mut analysis(comm, counts, &(ROD.to_owned() + more), element).unwrap());
            assert_near(found / of_rod(phase, SIZE[0]), 1.0, error);
        }
    }
}

#[test]
fn rods_vibrate_as_theory_says() {
    on_ranks(&[1, 3], |comm| {
        rods::<2>(comm);
        rods::<3>(comm);
    });
}

#[test]
fn the_void_has_no_modes() {
    on_ranks(&[1, 3], |comm| {
        let mut rod = analysis(comm, [24, 2], ROD, Element::Linear).unwrap();
        let mesh = rod.space().mesh.clone();
        let is_void = |cell: usize| centroid(&mesh.points, &mesh.cells[cell])[0] > 0.75;
        for (ersatz, void) in [(1e-3, 1e-3), (1e-9, 0.0)] {
            rod.set_stiffness(ersatz, |cell, _| if is_void(cell) { void } else { 1.0 }).unwrap();
            assert_near(frequency(&mut rod) / of_rod(PI / 2.0, 0.75), 1.0, 5e-3);
        }
    });
}

#[test]
fn a_repeated_eigenvalue_has_the_mean_of_its_directional_derivatives() {
    const TWIN_ARMS: &str = "objective = [{ kind = 'frequency' }]
        level_set.guard = false
        regions.middle.box = [[0.75, 0], [0.75, 1]]
        support = [{ on = 'middle', fix = 'all' }]";
    on_ranks(&[1, 3], |comm| assert_mean_slope(comm, TWIN_ARMS, 1e-5));
}
