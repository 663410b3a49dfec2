//! Slits, cuts and islands in a cantilever.

use crate::candidate::Model;
use crate::mesh::simplex::Point;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::at_nodes;
use crate::specimen::{CANTILEVER, block, model};

/// φ is at `height` in the material.
fn check_cut<const D: usize>(comm: &Comm, counts: [usize; D], height: f64) {
    let model = model::<D>(comm, block(&counts, 0.0), CANTILEVER, &[]);
    let mut before = at_nodes(model.space(), |_| height);
    let mut after =
        at_nodes(
            model.space(),
            |[x, y, z]| if (x - 0.75).abs() < 0.2 { -0.2 - 0.3 * y - 0.2 * z } else { height },
        );
    [&mut before, &mut after].into_iter().for_each(|phi| model.projection.zones.pin(phi));
    let void = |phi: &[f64]| comm.total(phi.iter().filter(|value| **value < 0.0).count());
    let removed = void(&after);
    assert!(model.analysis.connection(&model.projection.paths, |node| after[node] > 0.0).cut_off.is_some());
    assert!(model.projection.joints(&model.analysis).take_back(
        &before,
        &mut after,
        &mut vec![-1.0; before.len()]
    ));
    assert!(model.analysis.connection(&model.projection.paths, |node| after[node] > 0.0).cut_off.is_none());
    assert!((1..removed).contains(&void(&after)), "only a part of the step is taken back");
}

#[test]
fn a_step_that_cuts_the_load_off_is_taken_back_in_part() {
    on_ranks(&[1, 3], |comm| {
        for height in [1.0, 0.1] {
            check_cut(comm, [12, 6], height);
            check_cut(comm, [12, 4, 3], height);
        }
    });
}

/// A bar along the middle, five nodes wide, goes all at once: a little less at its axis than on its flanks.
fn check_prop<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let model = model::<D>(comm, block(&counts, 0.0), CANTILEVER, &[]);
    let is_bar = |[x, y, _]: Point| (x - 0.75).abs() < 0.4 && (y - 0.5).abs() < 0.26;
    let ends = |[x, ..]: Point| if (x - 0.75).abs() < 0.4 { -1.0 } else { 1.0 };
    let before = at_nodes(model.space(), |point| if is_bar(point) { 1.0 } else { ends(point) });
    let gone = |point: Point| if is_bar(point) { -0.1 - 6.0 * (point[1] - 0.5).abs() } else { ends(point) };
    let propped = |is_kept: bool, is_slim: bool| {
        let (mut after, kept) = (at_nodes(model.space(), gone), vec![f64::from(is_kept); before.len()]);
        model.projection.joints(&model.analysis).prop_up(
            &kept,
            is_slim,
            &before,
            &mut after,
            &mut before.clone(),
        );
        after.into_iter().map(f64::signum).collect::<Vec<_>>()
    };
    let axis = |point: Point| if (point[1] - 0.5).abs() < 1e-9 { 1.0 } else { ends(point) };
    assert_eq!(propped(false, true), at_nodes(model.space(), ends));
    assert_eq!(propped(true, true), at_nodes(model.space(), axis));
    assert_eq!(propped(true, false), before);
}

#[test]
fn a_member_that_goes_all_at_once_is_propped_up_along_its_axis() {
    on_ranks(&[1, 3], |comm| {
        check_prop(comm, [12, 8]);
        check_prop(comm, [12, 8, 2]);
    });
}

#[test]
fn an_island_is_removed_and_nothing_else() {
    on_ranks(&[1, 3], |comm| {
        let model = model::<2>(comm, block(&[12, 8], 0.0), CANTILEVER, &[]);
        let frame = |[x, y, _]: Point| if y < 0.3 || x > 1.3 { 1.0 } else { -1.0 };
        let island = |[x, y, _]: Point| (x - 0.75).abs() < 0.2 && y > 0.7;
        let mut phi = at_nodes(model.space(), |point| if island(point) { 1.0 } else { frame(point) });
        model.projection.remove_islands(&model.analysis, &mut phi);
        assert_eq!(phi, at_nodes(model.space(), frame));
    });
}

/// The compliance with a slit along the row of nodes at half height, whose width is this share of a cell.
fn slit<const D: usize>(model: &mut Model<D>, width: f64) -> f64 {
    let phi = at_nodes(model.space(), |[_, y, _]| if (y - 0.5).abs() < 1e-9 { -width / 2.0 } else { 1.0 });
    let (mut solution, accuracy) = (model.analysis.zero_solution(), model.analysis.tight());
    model.analyse(&phi, &mut solution, accuracy, false).unwrap().responses.objectives[0]
}

fn check_slit<const D: usize>(comm: &Comm, counts: [usize; D]) {
    let mut model = model::<D>(comm, block(&counts, 0.0), CANTILEVER, &[]);
    // Two beams of half the height bend four times as far as one. Shear and the stiff elements leave over half of that.
    let ratio = slit(&mut model, 0.02) / slit(&mut model, -2.0);
    assert!((2.0..4.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_slit_narrower_than_a_cell_carries_no_shear() {
    on_ranks(&[1, 3], |comm| {
        check_slit(comm, [24, 16]);
        check_slit(comm, [18, 12, 2]);
    });
}
