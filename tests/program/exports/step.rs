//! Designs as STEP solids, read back as the geometry of a problem.

use crate::common::{Folder, Row, assert_close};
use crate::{BEAM, BLOCK, objective, one_case, set};
use std::f64::consts::PI;

const EXPORT: &str = "export run --candidate 0 --to design.step";

/// How many planes, cylinders and other surfaces bound the exported solid.
fn surfaces(folder: &Folder) -> [usize; 3] {
    let text = folder.read("design.step");
    let [planes, cylinders, all] =
        ["= PLANE(", "= CYLINDRICAL_SURFACE(", "= ADVANCED_FACE("].map(|name| text.matches(name).count());
    [planes, cylinders, all - planes - cylinders]
}

/// The volume of the exported solid, and the compliance of a cantilever of these `regions` under a `force`.
fn read_back(folder: &Folder, size: f64, regions: &str, force: &str) -> [f64; 2] {
    let tables = format!(
        "mesh = {{ file = 'design.step', size = {size} }}\nmaterial = {{ young = 200, poisson = 0 }}\n\
         regions = {{ {regions} }}\nsupport = [{{ on = 'wall', fix = 'all' }}]"
    );
    folder.write("back.toml", one_case(&tables, &format!("{{ on = 'tip', force = {force} }}")));
    let objectives = set(
        "objective=[{ kind = \"compliance\" }, { name = \"bulk\", kind = \"mass\" }]; material.density=1",
    );
    let analysis = folder.analyze(1, &format!("back.toml {objectives}"));
    ["bulk", "compliance"].map(|name| objective(&analysis, name))
}

fn exported(folder: &Folder, settings: &str) -> Row {
    let row = folder.run(1, "run", &set(&format!("mesh.adapt.levels=0; {settings}"))).remove(0);
    let printed = folder.topofront(1, EXPORT).exits(0);
    assert!(printed.lines().count() <= 4, "{printed}");
    row
}

#[test]
fn a_flat_design_keeps_its_volume_and_its_compliance() {
    let folder = Folder::with_problem(BEAM);
    let row = exported(
        &folder,
        "front.weights=[[0.5, 0.5]]; mesh.box.cells=[60, 30]; material.thickness=0.05; material.poisson=0",
    );
    let [planes, _, splines] = surfaces(&folder);
    assert!(planes >= 6 && (2..40).contains(&splines), "{planes} planes, {splines} splines");
    let regions = "wall.box = [[0, 0, 0], [0, 1, 1]], tip.box = [[2, 0.4, 0], [2, 0.6, 1]]";
    let [volume, compliance] = read_back(&folder, 0.05, regions, "[0, -1, 0]");
    assert_close(volume, 0.1 * row.number("volume_fraction"), 0.005);
    assert_close(compliance, row.number("sag"), 0.01);
}

#[test]
fn an_extrusion_keeps_its_volume_and_its_compliance() {
    let folder = Folder::with_problem(BLOCK);
    let row = exported(
        &folder,
        "design.extrude=y; mesh.box={ size = [2, 0.25, 1], cells = [32, 4, 16] }; material.poisson=0;\
         regions.tip.box=[[2, 0, 0.375], [2, 1, 0.625]]; regions.pad.box=[[1.875, 0, 0.375], [2, 1, 0.625]]",
    );
    assert!((2..40).contains(&surfaces(&folder)[2]));
    let regions = "wall.box = [[0, 0, 0], [0, 1, 1]], tip.box = [[2, 0, 0.375], [2, 1, 0.625]]";
    let [volume, compliance] = read_back(&folder, 0.05, regions, "[0, 0, -1]");
    assert_close(volume, 0.5 * row.number("volume_fraction"), 0.005);
    assert_close(compliance, row.number("compliance"), 0.01);
}

/// A run that keeps all of a link with a round end and a bore, from which `cut` takes more. It lies askew.
fn link(cut: &str) -> Folder {
    let tables = "mesh = { file = 'link.msh' }\nmaterial = { young = 1, poisson = 0.3 }\n\
                  design = { extrude = [0, -0.6, 0.8] }\nlevel_set = { max_steps = 1 }\n\
                  regions = { root.box = [[0, -9, -9], [0, 9, 9]] }\nsupport = [{ on = 'root', fix = 'all' }]";
    let folder = Folder::with_problem(&one_case(tables, "{ on = 'link', force = [1, 0, 0] }"));
    let model = format!(
        "SetFactory(\"OpenCASCADE\"); Box(1) = {{0, -1, 0, 3, 2, 1}}; Cylinder(2) = {{3, 0, 0, 0, 0, 1, 1}};
         BooleanUnion(3) = {{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}}; Cylinder(4) = {{3, 0, 0, 0, 0, 1, 0.5}};
         {cut} BooleanDifference(9) = {{Volume{{3}}; Delete;}}{{Volume{{4:8}}; Delete;}};
         Rotate {{{{1, 0, 0}}, {{0, 0, 0}}, Asin(0.6)}} {{ Volume{{9}}; }}
         Physical Volume(\"link\") = {{9}}; Mesh.MeshSizeMax = 0.25;\n"
    );
    folder.write("link.geo", model.replace("4:8", if cut.is_empty() { "4" } else { "4, 5" }));
    folder.shell("gmsh -3 link.geo -o link.msh").exits(0);
    folder.run(1, "run", &set("mesh.adapt.levels=0; output.verify=false"));
    folder
}

#[test]
fn planes_and_bores_stay_what_they_were_in_any_direction() {
    let folder = link("");
    folder.topofront(1, EXPORT).exits(0);
    assert_eq!(surfaces(&folder), [5, 3, 0], "the round end is two quarters");
    let common = "SetFactory(\"OpenCASCADE\"); Merge \"design.step\"; Rotate {{1, 0, 0}, {0, 0, 0}, -Asin(0.6)} { Volume{1}; }
                  Box(2) = {0, -1, 0, 4, 2, 1}; BooleanIntersection(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
                  volume = Mass Volume{3}; Printf(\"%.12g\", volume) > \"volume\";\n";
    folder.write("common.geo", common);
    folder.shell("gmsh common.geo -parse_and_exit").exits(0);
    assert_close(folder.read("volume").trim().parse().unwrap(), 6.0 + PI / 2.0 - PI / 4.0, 1e-6);

    // Its own file is replaced, but only by a whole one, and not once it has been edited.
    folder.topofront(1, EXPORT).exits(0);
    let before = folder.read("design.step");
    let link = "mkdir bin; for folder in ${PATH//:/ }; do ln -s \"$folder\"/* bin 2> /dev/null || true; done";
    folder
        .shell(&format!("{link}; rm bin/gmsh; PATH=$PWD/bin topofront {EXPORT}"))
        .fails(2, &["design.step", "needs Gmsh"]);
    assert_eq!(folder.read("design.step"), before);
    folder.write("design.step", before.replace("Author", "Me"));
    folder.topofront(1, EXPORT).fails(2, &["design.step", "edited"]);
}

#[test]
fn a_space_with_a_step_is_refused() {
    let folder = link("Box(5) = {0, -1, 0.5, 1, 2, 1};");
    folder.topofront(1, EXPORT).fails(2, &["design.step", "no prism"]);
    assert!(!folder.join("design.step").exists());
}
