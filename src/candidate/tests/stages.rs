//! Relaxed and coarse starts, and the mesh that a thin design moves to.

use super::restart::state;
use crate::candidate::Style;
use crate::candidate::balance::WORK_OF_MATERIAL;
use crate::candidate::relaxation::RELAXED_STEPS;
use crate::candidate::{Candidate, Conclusion, Evolution, Stage};
use crate::parallel::{Comm, testing::on_ranks};
use crate::problem::Source;
use crate::run::Setup;

/// A bar of length 2 that is pulled by 1 at the middle of its end. At best all its volume v is in tension, and its compliance 4 / v.
fn bar<const D: usize>(comm: &Comm, overrides: &[&str]) -> Evolution<D> {
    let geometry = match D {
        2 => {
            "mesh.box = { size = [2, 1], cells = [32, 16] }
            regions = { wall.box = [[0, 0], [0, 1]], pad.box = [[2, 0.375], [2, 0.625]] }
            case = [{ name = 'pull', loads = [{ on = 'pad', force = [1, 0] }] }]"
        }
        _ => {
            "mesh = { box = { size = [2, 1, 1], cells = [4, 4, 4] }, refine = 1 }
            regions = { wall.box = [[0, 0, 0], [0, 1, 1]], pad.box = [[2, 0.25, 0.25], [2, 0.75, 0.75]] }
            case = [{ name = 'pull', loads = [{ on = 'pad', force = [1, 0, 0] }] }]"
        }
    };
    let text = format!(
        "{geometry}
        material = {{ young = 1, poisson = 0 }}
        support = [{{ on = 'wall', fix = 'all' }}]
        objective = [{{ kind = 'compliance' }}]
        constraint = [{{ kind = 'volume', max = 0.25 }}]"
    );
    let overrides = overrides.iter().map(|&text| text.into()).collect();
    let setup =
        Setup::new(comm, &Source { path: "bar.toml".into(), text, overrides, defaults: None }, None).unwrap();
    let mut evolution = Evolution::new(comm, &setup.problem, &setup.domain).unwrap();
    evolution.scales = evolution.find_scales().unwrap();
    evolution
}

/// Steps to the end, and repeats the steps around each change of stage from a snapshot.
fn evolve<const D: usize>(comm: &Comm, overrides: &[&str], first: Stage) -> Candidate<D> {
    let (mut unbroken, mut other) = (bar::<D>(comm, overrides), bar::<D>(comm, overrides));
    let mut candidate = unbroken.start(&[1.0], None, Style::PLAIN, None).unwrap();
    assert_eq!(candidate.progress.stage, first);
    let mut has_changed = true;
    loop {
        let snapshot = candidate.snapshot(unbroken.mesh());
        let ended = unbroken.step(&mut candidate).unwrap();
        let changes = snapshot.progress.stage != candidate.progress.stage;
        if std::mem::replace(&mut has_changed, changes) || changes {
            let mut restored = other.restore(snapshot).unwrap();
            other.step(&mut restored).unwrap();
            assert!(state(&other, &restored) == state(&unbroken, &candidate));
        }
        if ended.is_some() {
            assert_eq!(candidate.progress.stage, Stage::Final);
            return candidate;
        }
    }
}

#[test]
fn both_starts_find_the_bar_and_survive_a_restart() {
    on_ranks(&[1, 2], |comm| {
        let fixed = ["mesh.adapt.levels=0"];
        for progress in [
            evolve::<2>(comm, &fixed, Stage::Relaxed).progress,
            evolve::<3>(comm, &fixed, Stage::Coarse).progress,
        ] {
            let last = progress.history.last().unwrap();
            assert!((last.volume_fraction - 0.25).abs() < 1e-6, "{last:?}");
            assert!((7.99..8.4).contains(&last.objectives[0]), "{last:?}");
        }
    });
}

#[test]
fn a_start_is_solid_where_the_user_says_so_or_a_coarser_mesh_would_pose_another_problem() {
    on_ranks(&[1], |comm| {
        for setting in
            ["level_set.initial=1", "level_set.guard=false", "case.0.loads=[{ body_force = [1, 0] }]"]
        {
            assert_eq!(
                bar::<2>(comm, &[setting]).start(&[1.0], None, Style::PLAIN, None).unwrap().progress.stage,
                Stage::Final
            );
        }
        let narrower = "regions.pad.box=[[2, 0.25, 0.25], [2, 0.625, 0.75]]";
        assert_eq!(
            bar::<3>(comm, &[narrower]).start(&[1.0], None, Style::PLAIN, None).unwrap().progress.stage,
            Stage::Final
        );
    });
}

#[test]
fn a_design_that_is_mostly_cut_cells_adapts_its_mesh() {
    on_ranks(&[1], |comm| {
        let generations = |limit| evolve::<2>(comm, &[limit], Stage::Relaxed).progress.generations;
        assert_eq!([generations("constraint.0.max=0.25"), generations("constraint.0.max=0.06")], [0, 1]);
    });
}

#[test]
fn a_relaxed_start_joins_a_solid_region_that_no_load_needs() {
    on_ranks(&[1, 2], |comm| {
        let boss =
            ["regions.boss.box=[[0, 0.875], [0.125, 1]]", "design.solid=boss", "constraint.0.max=0.15"];
        let mut evolution = bar::<2>(comm, &boss);
        let mut candidate = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap();
        while candidate.progress.stage == Stage::Relaxed {
            evolution.step(&mut candidate).unwrap();
        }
        let carrying = evolution.model.connection(&candidate.fields.phi).carrying;
        assert!(
            evolution
                .model
                .projection
                .zones
                .floor
                .iter()
                .zip(carrying)
                .all(|(&floor, carries)| carries || floor <= 0.0)
        );
    });
}

/// Each member of this truss is needed, and those for the load of little weight are under a cell wide.
#[test]
fn members_that_are_thinner_than_a_cell_outlast_the_relaxed_start() {
    on_ranks(&[1, 2], |comm| {
        let text = include_str!("../../../benches/fronts/shelf.toml").into();
        let overrides = vec!["mesh.box.cells=[90, 30]".into(), "mesh.adapt.levels=0".into()];
        let source = Source { path: "shelf.toml".into(), text, overrides, defaults: None };
        let setup = Setup::new(comm, &source, None).unwrap();
        let mut evolution = Evolution::<2>::new(comm, &setup.problem, &setup.domain).unwrap();
        evolution.scales = evolution.find_scales().unwrap();
        let mut candidate = evolution.start(&[0.1, 0.9], None, Style::PLAIN, None).unwrap();
        while evolution.step(&mut candidate).unwrap().is_none() {}
        // Grey material is softer than as much solid material, so a cut that keeps the members stiffens every case.
        let [grey, cut] =
            [1, 0].map(|back| candidate.progress.history[RELAXED_STEPS - back].objectives.clone());
        assert!(cut.iter().zip(&grey).all(|(cut, grey)| cut < grey), "{cut:?} from {grey:?}");
        let last = evolution.analyse(&mut candidate, true).unwrap().responses.objectives;
        assert!(last.iter().zip(&grey).all(|(last, grey)| last < grey), "a member was let go: {last:?}");
    });
}

#[test]
fn a_refinement_that_has_helped_does_not_bar_the_next() {
    on_ranks(&[1], |comm| {
        let mut evolution = bar::<2>(comm, &[]);
        let mut candidate = evolve::<2>(comm, &[], Stage::Relaxed);
        candidate.progress.model_error = Some(0.11);
        assert!(matches!(evolution.conclude(&mut candidate, false).unwrap(), Conclusion::Final(_, None)));
        let next = evolution.start_from(&[1.0], None, candidate.design(evolution.mesh())).unwrap();
        assert_eq!(next.progress.model_error, None);
    });
}

#[test]
fn a_break_ends_the_coarse_stage_and_the_ranks_then_share_the_work() {
    on_ranks(&[2], |comm| {
        let mut evolution = bar::<3>(comm, &["mesh.box.cells=[12, 4, 4]"]);
        let mut candidate = evolution.start(&[1.0], None, Style::PLAIN, None).unwrap();
        // Nearly all of the material is in the half at the wall.
        let radius = |x: f64| if x < 0.9 { 0.8 } else { 0.1 };
        let inside = |&[x, y, z]: &[f64; 3]| (radius(x) - (y - 0.5).hypot(z - 0.5)).signum();
        candidate.fields.previous = evolution.mesh().points.iter().map(inside).collect();
        evolution.model.projection.zones.pin(&mut candidate.fields.previous);
        candidate.fields.phi.clone_from(&candidate.fields.previous);
        evolution.analyse(&mut candidate, false).unwrap();
        evolution.undo(&mut candidate).unwrap();
        assert_eq!(candidate.progress.stage, Stage::Final);
        evolution.analyse(&mut candidate, false).unwrap();
        let material = evolution.model.analysis.theta().iter().filter(|&&theta| theta > 0.0).count() as u64;
        // Halves across the bar would give 0.9 of the material, and over 0.7 of the work.
        let work = ((WORK_OF_MATERIAL - 1) * material + evolution.mesh().cells.len() as u64) as f64;
        assert!(comm.max(work) < 0.55 * comm.sum(work));
    });
}
