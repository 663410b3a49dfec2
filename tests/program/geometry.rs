//! STEP and STL geometry, and meshes whose nodes are merged.

use crate::common::{Folder, assert_close};
use crate::{fault, model_objective, objective, one_case};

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

#[test]
fn merged_bodies_are_as_stiff_as_calculix_finds_them_tied() {
    let folder = fault("tied-bodies");
    for merge in ["true", "0.5"] {
        let analysis = folder.analyze(1, &format!("problem.toml --set mesh.merge={merge}"));
        assert_close(model_objective(&analysis, "compliance"), 0.0233171, 1e-5);
    }
    folder.topofront(1, "check problem.toml --set mesh.size=1").fails(2, &["mesh.size is for a STEP"]);
}
