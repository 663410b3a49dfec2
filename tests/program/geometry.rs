//! STEP and STL geometry, and meshes whose nodes are merged.

use crate::common::{Folder, assert_close, number_after};
use crate::{BLOCK, fault, model_objective, objective, one_case, set};
use std::f64::consts::PI;

/// A bar of 4 by 1 by 1 in two halves, as `bar.step` and `bar.stl`, and a problem that pulls it by 1.
fn bar() -> Folder {
    let tables = "mesh = { file = 'bar.step', size = 0.5 }\nmaterial = { young = 1, poisson = 0 }\n\
                  regions = { root.box = [[0, 0, 0], [0, 1, 1]], tip.box = [[4, 0, 0], [4, 1, 1]] }\n\
                  support = [{ on = 'root', fix = 'all' }]";
    let folder = Folder::with_problem(&one_case(tables, "{ on = 'tip', force = [1, 0, 0] }"));
    let model = "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 2, 1, 1}; Box(2) = {2, 0, 0, 2, 1, 1};
                 Save \"bar.step\"; BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;} MeshSize{:} = 9;\n";
    folder.write("bar.geo", model);
    folder.shell("gmsh -2 bar.geo -bin -o bar.stl").exits(0);
    folder
}

#[test]
fn a_geometry_is_meshed_whatever_its_name() {
    let folder = bar();
    for (ranks, file) in [(1, "bar.step"), (2, "bar.stl")] {
        let name = "-x\"; SystemCall \"touch x\"; `touch x` $(touch x).geo";
        std::fs::copy(folder.join(file), folder.join(name)).unwrap();
        let analysis = folder.analyze(ranks, &format!("problem.toml --set 'mesh.file={name}'"));
        assert_close(objective(&analysis, "compliance"), 4.0, 1e-4);
        assert!((150..800).contains(&analysis["cells"].as_u64().unwrap()), "{analysis}");
    }
    assert!(!folder.join("x").exists());
    folder.topofront(1, "check problem.toml --set mesh.size=1e-4").fails(2, &["bar.step", "more cells than"]);
    folder.write("bar.step", &folder.read("bar.step")[..2000]);
    folder.topofront(1, "check problem.toml").fails(2, &["bar.step", "Gmsh cannot mesh it"]);
}

#[test]
fn only_the_start_of_a_run_needs_gmsh() {
    let folder = bar();
    let run = "run problem.toml --out results --set level_set.max_steps=1";
    folder.topofront(1, run).exits(0);
    // Open MPI needs its own programs, so all but Gmsh stay on the path.
    let link = "mkdir bin; for folder in ${PATH//:/ }; do ln -s \"$folder\"/* bin 2> /dev/null || true; done";
    folder.shell(&format!("{link}; rm bin/gmsh")).exits(0);
    let without_gmsh = |command: &str| folder.shell(&format!("PATH=$PWD/bin topofront {command}"));
    without_gmsh(run).exits(0);
    without_gmsh("resume results").exits(0);
    without_gmsh("check problem.toml").fails(2, &["bar.step", "needs Gmsh"]);
    folder.write("bar.step", folder.read("bar.step").replace("(4.,", "(5.,"));
    folder.topofront(1, run).fails(2, &["bar.step"]);
}

#[track_caller]
fn meshed_volume(folder: &Folder, settings: &str) -> f64 {
    let listing = folder.topofront(1, &format!("check problem.toml {}", set(settings))).exits(0);
    number_after(&listing, "cells, volume ")
}

#[test]
fn an_stl_with_a_seam_of_rounding_size_is_meshed() {
    let prism = 12.0 * 10.0 * 10.0 * (PI / 12.0).sin() * 30.0;
    assert_close(meshed_volume(&fault("stl-seam"), ""), prism, 0.01);
}

#[test]
fn our_own_stl_exports_are_meshed() {
    // Gmsh's own triangles for this export of a drawn beam cut each other.
    let folder = fault("stl-gmsh-fails");
    folder.shell("gunzip design.stl.gz").exits(0);
    assert_close(meshed_volume(&folder, ""), 2800.0, 0.01);

    let folder = Folder::with_problem(BLOCK);
    let coarse = "level_set.initial={holes=2}; level_set.max_steps=3; output.verify=false; mesh.adapt.levels=0; constraint.volume.max=1";
    folder.topofront(1, &format!("run problem.toml --out run {}", set(coarse))).exits(0);
    let printed = folder.topofront(1, "export run --candidate 0 --to design.stl").exits(0);
    let again = BLOCK.replace("box = { size = [2.0, 1.0, 1.0], cells = [12, 6, 6] }", "file = 'design.stl'");
    folder.write("problem.toml", again);
    assert_close(meshed_volume(&folder, ""), number_after(&printed, "volume "), 0.01);
}

#[test]
fn a_thin_walled_step_is_meshed_at_the_default_size() {
    let (sheet, collar) = (480.0 * 300.0 - PI * 11.0 * 11.0, PI * (12.0 * 12.0 - 11.0 * 11.0) * 159.0);
    assert_close(meshed_volume(&fault("step-default-size"), ""), sheet + collar, 0.01);
}

#[test]
fn a_stray_curve_changes_neither_the_size_nor_the_mesh() {
    let folder = fault("step-stray-curve");
    folder.shell("grep -v '(10.)' a.geo > b.geo; gmsh a.geo -0 -o a.step; gmsh b.geo -0 -o b.step").exits(0);
    let check = |settings: &str| folder.topofront(1, &format!("check problem.toml {}", set(settings)));
    assert_eq!(check("mesh.size=1").exits(0), check("mesh.size=1; mesh.file=b.step").exits(0));
    let default = check("");
    assert_close(number_after(&default.to_string(), "mesh.size = "), (6.0f64 / 1e4).cbrt(), 1e-3);
}

#[test]
fn a_failure_of_gmsh_says_what_was_tried_and_what_to_try() {
    // A corner of the pin's foot is pushed out through its head.
    let folder = fault("stl-seam");
    let centre = "vertex 0.000000e+00 0.000000e+00 0.000000e+00";
    folder.write("pin.stl", folder.read("pin.stl").replace(centre, "vertex 0 0 40"));
    let words = ["pin.stl", "It tried", "with mesh.size = 3: ", "on triangles within", "repair it"];
    folder.topofront(1, "check problem.toml").fails(2, &words);
}

#[test]
fn merged_bodies_are_as_stiff_as_calculix_finds_them_tied() {
    let folder = fault("tied-bodies");
    for merge in ["true", "0.5"] {
        let analysis = folder.analyze(1, &format!("problem.toml --set mesh.merge={merge}"));
        assert_close(model_objective(&analysis, "compliance"), 0.0233171, 1e-5);
    }
    folder.topofront(1, "check problem.toml --set mesh.size=1").fails(2, &["mesh.size is for a STEP"]);
}
