//! A candidate on an adaptive mesh goes on from any snapshot as if it had never stopped.

use crate::candidate::Style;
use crate::candidate::state::Fields;
use crate::candidate::{Candidate, Evolution};
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::at_nodes;
use crate::specimen::{CANTILEVER, assert_near, block, setup};

/// The bits of all that a checkpoint stores.
pub(super) fn state<const D: usize>(
    evolution: &Evolution<D>,
    candidate: &Candidate<D>,
) -> (String, Vec<u64>) {
    let snapshot = candidate.snapshot(evolution.mesh());
    let bits = snapshot.nodes.values.iter().map(|value| value.to_bits()).collect();
    (format!("{:?}", snapshot.progress), bits)
}

fn check<const D: usize>(comm: &Comm, counts: [usize; D], settings: &[&str]) {
    let overrides = [settings, &["level_set.max_steps=12", "solver={}"]].concat();
    let Setup { problem, domain, .. } = setup(comm, block(&counts, 0.2), CANTILEVER, &overrides);
    let fresh = || {
        let mut evolution = Evolution::<D>::new(comm, &problem, &domain).unwrap();
        evolution.scales = evolution.model.scales().unwrap();
        evolution
    };
    let (mut unbroken, mut other) = (fresh(), fresh());
    let mut candidate = unbroken.start(&[1.0], None, Style::PLAIN, None).unwrap();
    let mut phi = at_nodes(unbroken.model.space(), |[x, y, _]| 1.0 - 1.5 * y - 0.3 * x);
    unbroken.model.projection.zones.pin(&mut phi);
    candidate.fields = Fields::at_rest(phi, unbroken.model.analysis.zero_solution());
    candidate.progress.descent.is_cold = false;
    loop {
        // The other optimiser has a different past each time.
        other.start(&[1.0], None, Style::PLAIN, None).unwrap();
        other.model.analyse_solid().unwrap();
        let mut restored = other.restore(candidate.snapshot(unbroken.mesh())).unwrap();
        let ended = unbroken.step(&mut candidate).unwrap();
        assert_eq!(other.step(&mut restored).unwrap(), ended);
        assert!(state(&other, &restored) == state(&unbroken, &candidate));
        if ended.is_some() {
            break;
        }
    }
    assert!(comm.total(unbroken.mesh().cells.len()) as f64 > domain.cells());

    // The final design gets a mesh of its own, with no jump in its volume.
    let before = unbroken.model.designed_share(&candidate.fields.phi);
    unbroken.resolve_boundary(&mut candidate).unwrap();
    assert_near(unbroken.model.designed_share(&candidate.fields.phi), before, 1e-12);
}

#[test]
fn every_step_is_the_same_after_a_restart() {
    on_ranks(&[1, 3], |comm| {
        check(comm, [9, 6], &["mesh.adapt.levels=2"]);
        check(comm, [3, 2, 2], &["mesh.adapt.levels=1"]);
    });
}

#[test]
fn printing_and_sectors_restart_as_exactly() {
    on_ranks(&[3], |comm| {
        for limit in ["design.overhang.direction=y", "design.symmetry={ sectors = 2 }"] {
            check(comm, [9, 6], &["mesh.adapt.levels=1", limit]);
        }
    });
}

#[test]
fn modes_and_rigid_bodies_restart_as_exactly() {
    let settings =
        ["mesh.adapt.levels=1", "material.density=1", "rigid=[{ on = 'x1' }]", "objective.0.kind=frequency"];
    on_ranks(&[3], |comm| check(comm, [9, 6], &settings));
}

#[test]
fn a_buckling_limit_restarts_as_exactly_whether_it_is_near_or_far() {
    on_ranks(&[3], |comm| {
        for min in ["design.min_buckling=0.01", "design.min_buckling=100"] {
            check(comm, [9, 6], &["mesh.adapt.levels=1", "rigid=[{ on = 'x1' }]", min]);
        }
    });
}
