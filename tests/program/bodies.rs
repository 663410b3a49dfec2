//! Meshes of several bodies, which touch or share only nodes.

use crate::common::{Folder, Outcome};
use crate::{fault, one_case};

const COMMANDS: [(usize, &str); 3] = [
    (1, "check problem.toml"),
    (2, "analyze problem.toml"),
    (3, "run problem.toml --out results --set level_set.max_steps=1 --set constraint.volume.max=1"),
];

#[track_caller]
fn assert_warns(outcome: &Outcome, words: &str) {
    outcome.exits(0);
    assert_eq!(outcome.stderr.matches(words).count(), 1, "{outcome}");
}

/// Checks a Gmsh model of `dimension` under its own weight, clamped in the boxes `held`.
fn check(ranks: usize, dimension: usize, model: &str, held: &[&str]) -> Outcome {
    let regions: String =
        (0..).zip(held).map(|(k, corners)| format!("regions.r{k}.box = {corners}\n")).collect();
    let names: Vec<String> = (0..held.len()).map(|k| format!("r{k}")).collect();
    let tables = format!(
        "mesh.file = 'part.msh'\nmaterial = {{ young = 1, poisson = 0.3 }}\n{regions}support = [{{ on = {names:?}, fix = 'all' }}]"
    );
    let weight = format!("{{ body_force = {:?} }}", &[0, -1, 0][..dimension]);
    let folder = Folder::with_problem(&one_case(&tables, &weight));
    folder.write("part.geo", format!("SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.4;\n{model}\n"));
    folder.shell(&format!("gmsh -{dimension} part.geo")).exits(0);
    folder.topofront(ranks, "check problem.toml")
}

#[test]
fn bodies_that_touch_get_a_warning_if_each_is_held_and_else_an_error() {
    let folder = fault("tied-bodies");
    for (ranks, command) in COMMANDS {
        folder
            .topofront(ranks, &format!("{command} --set support.0.on=root"))
            .fails(2, &["around (30, 5, 5)", "touches another at (20, ", "shares no faces"]);
        let warning = "warning: the bodies around (10, 5, 5) and (30, 5, 5) touch at (20, ";
        assert_warns(&folder.topofront(ranks, command), warning);
    }
}

#[test]
fn contact_needs_no_matching_nodes_and_a_clearance_is_none() {
    let blocks =
        |x: f64| format!("Rectangle(1) = {{0, 0, 0, 1, 1}}; Rectangle(2) = {{{x}, 0.13, 0, 1, 0.7}};");
    let ends = ["[[0, 0], [0, 1]]", "[[2, 0], [2.1, 1]]"];
    assert_warns(&check(1, 2, &blocks(1.0), &ends), "touch at (1, 0.");
    let apart = check(1, 2, &blocks(1.02), &ends);
    assert!(apart.status == Some(0) && !apart.stderr.contains("no faces"), "{apart}");

    let pin = "Box(1) = {-1, -1, 0, 2, 2, 1}; Cylinder(2) = {0, 0, 0, 0, 0, 1, 0.5};
               BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}
               MeshSize{PointsOf{Volume{1};}} = 0.15; Cylinder(3) = {0, 0, 0, 0, 0, 1.5, 0.5};";
    assert_warns(&check(1, 3, pin, &["[[-1, -1, 0], [1, 1, 0]]"]), "share no faces");
}

#[test]
fn an_open_seam_in_one_body_is_named() {
    let cracked = "Rectangle(1) = {0, 0, 0, 2, 1}; Rectangle(2) = {1, 0.3, 0, 1e-6, 1};
                   BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}";
    assert_warns(&check(1, 2, cracked, &["[[0, 0], [0, 1]]"]), "the mesh touches itself at (1, 0.");
}

#[test]
fn a_body_on_a_ball_joint_is_refused() {
    let folder = fault("joined-at-one-node");
    for (ranks, command) in COMMANDS {
        folder.topofront(ranks, command).fails(2, &["free to turn", "only at the node (20, 10, 10)"]);
    }
}

#[test]
fn a_hinge_is_refused_unless_both_sides_are_held() {
    let hinged = "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 1, 0, 1, 1, 1}; Coherence;";
    let ends = ["[[0, 0, 0], [0, 1, 1]]", "[[2, 2, 0], [2, 2, 0]]"];
    check(2, 3, hinged, &ends[..1]).fails(2, &["around (1.5, 1.5, 0.5)", "(1, 1, 0)", "(1, 1, 1)"]);
    assert_warns(&check(2, 3, hinged, &ends), "share no faces, only");
}

#[test]
fn a_three_hinged_arch_stands_unless_its_hinges_are_in_line() {
    let halves = "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 1, 0, 1, 1}; Coherence;";
    for ranks in [1, 3] {
        assert_warns(
            &check(ranks, 2, halves, &["[[0, 0], [0, 0]]", "[[2, 1], [2, 1]]"]),
            "only the node (1, 1)",
        );
        check(ranks, 2, halves, &["[[0, 0], [0, 0]]", "[[2, 2], [2, 2]]"])
            .fails(2, &["free to turn", "(1, 1)"]);
    }
}
