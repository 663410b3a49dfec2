//! Verified values against CalculiX's quadratic elements on the exported shape.

use crate::common::{Folder, Row, assert_close};
use crate::{BEAM, BLOCK, PEAK, fault, model_objective, objective, set};
use serde_json::Value;

/// What CalculiX finds in each case on the export of a row of `run`, which must be one piece.
fn calculix(folder: &Folder, run: &str, row: &Row) -> Value {
    let export = format!("export {run} --candidate {} --to design.inp", row.text("id"));
    let printed = folder.topofront(1, &export).exits(0);
    assert!(printed.contains("one piece"), "{printed}");
    let script = "OMP_NUM_THREADS=1 python3 \"$ROOT/tests/program/calculix.py\" problem.toml design.inp";
    serde_json::from_str(&folder.shell(script).exits(0)).unwrap()
}

/// The rows of `front.csv` after a run in one group.
fn front(folder: &Folder, ranks: usize, settings: &str) -> Vec<Row> {
    folder.run(ranks, "run", &format!("--fresh --groups 1 {}", set(settings)));
    let rows = folder.table("run/front.csv");
    assert!(!rows.is_empty() && rows.iter().all(|row| row.text("verified") == "true"), "{rows:?}");
    rows
}

/// `columns` pairs each objective with its case.
fn assert_compliances(problem: &str, ranks: usize, settings: &str, columns: &[(&str, &str)]) {
    let folder = Folder::with_problem(problem);
    for row in front(&folder, ranks, settings) {
        let found = calculix(&folder, "run", &row);
        for (column, case) in columns {
            assert_close(row.number(column), found[case]["compliance"].as_f64().unwrap(), 0.01);
        }
    }
}

#[test]
fn each_row_of_a_2d_front_is_what_calculix_finds() {
    let columns = [("sag", "end"), ("dent", "top")];
    assert_compliances(BEAM, 1, "", &columns);
    // CalculiX solves a slab, which is in plane stress only if it is thin.
    let thin = "material.plane=stress; material.thickness=0.01; mesh.adapt.levels=1";
    assert_compliances(BEAM, 3, thin, &columns);
}

#[test]
fn a_3d_design_is_what_calculix_finds() {
    let on_an_edge =
        BLOCK.replace("[[2.0, 0.3, 0.3], [2.0, 0.7, 0.7]]", "[[2.0, 0.3, 0.5], [2.0, 0.7, 0.5]]");
    for (problem, ranks) in [(&on_an_edge[..], 1), (BLOCK, 3)] {
        assert_compliances(problem, ranks, "mesh.adapt.levels=0", &[("compliance", "press")]);
    }
}

#[test]
fn the_first_three_frequencies_are_what_calculix_finds() {
    let vibrating = BLOCK
        .replace("poisson = 0.3", "poisson = 0.3\ndensity = 2.0")
        .replace("\"compliance\"", "\"frequency\"");
    let carrying = vibrating.clone() + "[[mass]]\non = 'tip'\nvalue = 0.5\n";
    let solid = "level_set.max_steps=1; constraint.0.max=1";
    let beam = format!(
        "mesh.box={{ size = [2, 0.7, 0.4], cells = [12, 4, 3] }}; regions.tip.box=[[2, 0, 0], [2, 1, 1]]; {solid}"
    );
    let notched = format!("regions.notch.box=[[0.5, 0.33, 0.5], [1.5, 1, 1]]; mesh.remove=notch; {solid}");
    // A cut shape is solved for its lowest frequency, and the others are only close.
    for (problem, ranks, settings, modes) in [
        (&vibrating, 1, &beam[..], 3),
        (&carrying, 2, &notched, 3),
        (&carrying, 1, "level_set.max_steps=45; constraint.0.max=0.65", 1),
    ] {
        let folder = Folder::with_problem(problem);
        let row = front(&folder, ranks, &format!("mesh.adapt.levels=0; {settings}")).remove(0);
        let (found, shown) = (calculix(&folder, "run", &row), folder.read("run/candidates/0000.shape.xdmf"));
        assert_close(row.number("frequency"), found["frequencies"][0].as_f64().unwrap(), 0.002);
        for mode in 1..=modes {
            let line =
                shown.lines().find(|line| line.contains(&format!("frequency_of_mode_{mode}"))).unwrap();
            let ours = line.split(['<', '>']).find_map(|text| text.parse().ok()).unwrap();
            assert_close(ours, found["frequencies"][mode - 1].as_f64().unwrap(), 0.002);
        }
    }
}

#[test]
fn a_grippers_travel_is_what_calculix_finds() {
    let gripper = include_str!("../../examples/gripper.toml").replace("\"normal\"", "[\"y\"]");
    let folder = Folder::with_problem(&gripper);
    let row =
        front(&folder, 1, "mesh.box.cells=[50, 25]; level_set.wave_speed=0.02; front.weights=[[0.9, 0.1]]")
            .remove(0);
    assert!(
        row.number("travel") < -1e-10,
        "it moves the jaw as far as the solid design, and the right way: {row:?}"
    );
    // The travel is minus the integral along (0, -1).
    let travel = &calculix(&folder, "run", &row)["push"]["integral of displacement"]["output"][1];
    assert_close(row.number("travel"), travel.as_f64().unwrap(), 0.01);
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// CalculiX's stress and the place of each node in each case, and whether the node is beyond this `reach` of all regions.
fn nodal_stresses(folder: &Folder, row: &Row, dimension: usize, reach: f64) -> Vec<(Vec<f64>, bool)> {
    let file = row.file("run");
    let description: Value = serde_json::from_slice(&folder.dataset::<u8>(&file, "description")).unwrap();
    let points = folder.dataset::<f64>(&file, "mesh/points");
    let held: Vec<&[f64]> = (0..description["regions"].as_array().unwrap().len())
        .flat_map(|index| folder.dataset::<usize>(&file, &format!("regions/{index}/nodes")))
        .map(|node| &points[dimension * node..][..dimension])
        .collect();
    let found = calculix(folder, "run", row);
    let nodes = |case: &Value| serde_json::from_value::<Vec<Vec<f64>>>(case["stresses"].clone()).unwrap();
    let is_clear = |node: &[f64]| held.iter().all(|other| distance(&node[1..], other) > reach);
    found.as_object().unwrap().values().flat_map(nodes).map(|node| (node.clone(), is_clear(&node))).collect()
}

#[test]
fn the_peak_stress_is_the_largest_of_calculixs_nodal_stresses() {
    for (problem, dimension, ranks) in [(BEAM, 2, 1), (BLOCK, 3, 3)] {
        let folder = Folder::with_problem(&format!("{problem}{PEAK}"));
        for row in front(&folder, ranks, "mesh.adapt.levels=0; front.max_levels=1") {
            let view = folder.read(&row.file("run").replace(".h5", ".shape.xdmf"));
            let coordinate = |axis: &str| {
                let data =
                    view.split_once(&format!("\"{axis}_stress\"")).unwrap().1.split_once("</").unwrap().0;
                data.rsplit('>').next().unwrap().parse().unwrap()
            };
            let place: Vec<f64> = ["x", "y", "z"].into_iter().take(dimension).map(coordinate).collect();
            // That is the critical distance and half a cell.
            let nodes = nodal_stresses(&folder, &row, dimension, if dimension == 2 { 0.1 } else { 0.17 });
            let largest = |counts: &dyn Fn(&[f64], bool) -> bool| {
                nodes
                    .iter()
                    .filter(|(node, is_clear)| counts(node, *is_clear))
                    .map(|it| it.0[0])
                    .fold(0.0, f64::max)
            };
            let (ours, clear) = (row.number("stress"), largest(&|_, is_clear| is_clear));
            let there = largest(&|node, _| distance(&node[1..], &place) < 1e-9);
            assert!(
                0.97 * clear < ours && ours < 1.03 * there,
                "{ours}, {there} there and {clear} elsewhere"
            );
        }
    }
}

#[test]
fn thin_parts_bend_as_in_calculix_where_linear_elements_lock() {
    // From CalculiX, on the decks' own C3D10 and C3D8I.
    for (name, compliance) in [("second-order-bending", 2.79799), ("thin-plate", 1.3472)] {
        for ranks in [1, 3] {
            let analysis = fault(name).analyze(ranks, "problem.toml");
            assert_close(objective(&analysis, "compliance"), compliance, 0.1);
            assert!(model_objective(&analysis, "compliance") < compliance / 4.0, "{analysis}");
        }
    }
}

#[test]
fn a_nearly_incompressible_part_bends_as_in_calculix_on_a_finer_mesh() {
    let block = BLOCK.replace("[12, 6, 6]", "[6, 3, 3]").replace("solid = \"pad\"", "");
    for (problem, column, case) in [(BEAM, "sag", "end"), (&block[..], "compliance", "press")] {
        let folder = Folder::with_problem(&problem.replace("poisson = 0.3", "poisson = 0.499"));
        let solid = set("mesh.refine=1; level_set.max_steps=1; front.max_levels=1; output.verify=false");
        let row = folder.run(1, "solid", &solid).remove(0);
        assert_close(row.number("volume_fraction"), 1.0, 1e-9);
        let compliance = calculix(&folder, "solid", &row)[case]["compliance"].as_f64().unwrap();
        assert_close(objective(&folder.analyze(1, "problem.toml"), column), compliance, 0.1);
    }
}

#[test]
fn the_new_columns_come_last_and_give_way_to_a_problems_own_names() {
    let folder = Folder::with_problem(
        &BEAM.replace("\"sag\"", "\"verified\"").replace("\"dent\"", "\"model_volume\""),
    );
    let options =
        set("output.fitted=true; front.max_levels=1; level_set.max_steps=1; constraint.volume.max=1");
    let row = folder.run(1, "run", &options).remove(0);
    let ending = ",status,fitted_verified,fitted_model_volume,model_verified,model_model_volume,model_volume_,verified_";
    assert!(folder.read("run/front.csv").lines().next().unwrap().ends_with(ending));
    let analysis = folder.analyze(1, "problem.toml");
    assert_close(row.number("verified"), objective(&analysis, "verified"), 1e-6);
    assert_close(row.number("model_verified"), model_objective(&analysis, "verified"), 1e-6);
    assert_eq!(row.text("verified_"), "true");
    assert_eq!(
        folder.read("run/front.xdmf").matches("\"verified\"").count(),
        folder.table("run/front.csv").len()
    );

    let own = folder.run(1, "own", &format!("{options} --set output.verify=false")).remove(0);
    assert_eq!([own.text("verified"), own.text("verified_")], [own.text("model_verified"), "false"]);
}
