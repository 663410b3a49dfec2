//! Pins, bearing loads, slanted and turned supports, spin and inertia relief, on a lever with two bores.

use crate::common::{Folder, Row, assert_close};
use crate::exports::decks::calculix;
use crate::{model_objective, objective, set};
use serde_json::Value;
use std::f64::consts::PI;

/// A plate of 100 × 30 with a bore of radius 8 at the origin and one of 6 at x = 60. In 3D it is 10 thick.
fn lever(dimension: usize) -> Folder {
    let (folder, kind) = (Folder::new(), ["Curve", "Surface"][dimension - 2]);
    let group = |name: &str, [low, high]: [i32; 2], half: i32| {
        format!(
            "Physical {kind}(\"{name}\") = {kind} In BoundingBox{{{low}, -{half}, -1, {high}, {half}, 11}};\n"
        )
    };
    let body = match dimension {
        2 => "Physical Surface(\"all\") = {1};\nMesh.MeshSizeMax = 4;",
        _ => "Extrude{0, 0, 10}{Surface{1};}\nPhysical Volume(\"all\") = {1};\nMesh.MeshSizeMax = 9;",
    };
    let script = format!(
        "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {{-20, -15, 0, 100, 30}};\nDisk(2) = {{0, 0, 0, 8}};\n\
         Disk(3) = {{60, 0, 0, 6}};\nBooleanDifference{{Surface{{1}}; Delete;}}{{Surface{{2, 3}}; Delete;}}\n{body}\n"
    );
    let groups =
        [("pivot", [-9, 9], 9), ("eye", [53, 67], 7), ("tail", [-21, -19], 16), ("tip", [79, 81], 16)];
    folder.write("lever.geo", script + &groups.map(|(name, along, half)| group(name, along, half)).concat());
    folder.shell(&format!("gmsh -{dimension} lever.geo")).exits(0);
    folder
}

/// Writes `problem.toml`. The strain energy of case K is `energy_K`, and `|…|` holds what is for 3D alone.
fn pose(folder: &Folder, dimension: usize, tables: &str, cases: &[&str]) {
    let mut text = format!(
        "mesh = {{ file = 'lever.msh', adapt.levels = 0 }}\nlevel_set.max_steps = 15\nfront.fresh_starts = false\n\
         material = {{ young = 70000, poisson = 0.3, density = 2.7e-9 }}\n{tables}\n"
    );
    for (index, case) in cases.iter().enumerate() {
        let (table, bound) = if index == 0 { ("objective", "") } else { ("constraint", "max = 1e30") };
        text += &format!(
            "[[case]]\nname = '{index}'\n{case}\n\
             [[{table}]]\nname = 'energy_{index}'\nkind = 'strain-energy'\ncase = '{index}'\n{bound}\n"
        );
    }
    text += "[[constraint]]\nkind = 'volume'\nmax = 0.9\n";
    let parts = text.split('|').enumerate().filter(|(index, _)| dimension == 3 || index % 2 == 0);
    folder.write("problem.toml", String::from_iter(parts.map(|(_, part)| part)));
}

/// Optimises for a few steps, and holds the verified energies to those that CalculiX finds on the export.
fn compare(folder: &Folder, ranks: usize, cases: usize) -> Row {
    let row = folder.run(ranks, "run", "--fresh").remove(0);
    assert!(row.number("volume_fraction") < 0.999, "{row:?}");
    folder.topofront(1, "export run --candidate 0 --to a.inp --solvable").exits(0);
    let energies = calculix(folder, "a").energies;
    for case in 0..cases {
        assert_close(energies[case], row.number(&format!("energy_{case}")), 2e-3);
    }
    row
}

#[test]
fn calculix_agrees_on_every_load_and_support() {
    let cases = [
        "supports = [{ on = 'pivot', fix = 'pin' }, { on = 'tail', fix = { along = [1, 2|, 1|] } }]
         loads = [{ on = 'eye', bearing = [30, -50|, 8|] }, { on = 'tail', force = [9, 0|, 0|] }]",
        "supports = [{ on = ['pivot', 'eye'], fix = 'pin' }]
         loads = [{ rotation = { |axis = [1, 1, 3], |point = [5, 40|, 0|], rpm = 3000 } }]",
        "supports = [{ on = 'pivot', fix = 'all' }, { on = 'tail', fix = { along = [1, 2|, 1|] }, displacement = 1e-3 }]
         loads = [{ on = 'all', rotation = { axis = [0, 0, 1], point = [0, 0|, 0|], rpm = 5000 } }]",
        "inertia_relief = true
         loads = [{ on = 'eye', bearing = [30, -50|, 8|] }, { on = 'tail', pressure = 0.2 },
                  { rotation = { axis = [0, 1|, 1|], point = [0, 0|, 0|], rpm = 2000 } }]",
    ];
    for (dimension, ranks) in [(2, 3), (3, 1)] {
        let folder = lever(dimension);
        pose(&folder, dimension, "mass = [{ on = 'tip', value = 2e-5 }]", &cases);
        compare(&folder, ranks, cases.len());
    }
}

#[test]
fn calculix_agrees_on_rigid_bodies_that_are_pinned_turned_or_free() {
    let cases = [
        "supports = [{ on = 'pivot', fix = 'pin' }, { on = 'eye', fix = { along = [1, 2|, 1|] }, at = [60, 3|, 5|] }]
         loads = [{ on = 'tip', force = [30, -50|, 8|] }]",
        "supports = [{ on = 'tail', fix = 'all' }, { on = 'eye', turn = { |axis = [2, 1, 1], |degrees = 0.1 } }]",
        "inertia_relief = true\nloads = [{ on = 'eye', force = [30, -50|, 8|] }]",
    ];
    for dimension in [2, 3] {
        let folder = lever(dimension);
        pose(&folder, dimension, "rigid = [{ on = 'pivot' }, { on = 'eye' }]", &cases);
        compare(&folder, 1, cases.len());
    }
}

#[test]
fn calculix_agrees_on_the_buckling_of_a_pinned_lever_that_spins() {
    let case = "supports = [{ on = 'pivot', fix = 'pin' }, { on = 'tail', fix = { along = [1, 9|, 0|] } }]
        loads = [{ on = 'eye', bearing = [-3000, 0|, 0|] }, { rotation = { axis = [0, 0, 1], point = [99, 0|, 0|], rpm = 1e4 } }]";
    let folder = lever(3);
    pose(&folder, 3, "[[constraint]]\nkind = 'buckling'\nmin = 1e-3", &[case]);
    let row = compare(&folder, 1, 1);
    let results = folder.read("a.dat");
    let mut rows = results
        .split_once("B U C K L I N G")
        .unwrap()
        .1
        .lines()
        .map(|it| Vec::from_iter(it.split_whitespace()));
    assert_close(
        rows.find(|row| row.first() == Some(&"1")).unwrap()[1].parse().unwrap(),
        row.number("buckling"),
        0.01,
    );
}

#[test]
fn a_pin_turns_freely_on_any_refinement() {
    for dimension in [2, 3] {
        // A soft bed under the tip is all that keeps the lever from turning, so it turns as a whole.
        let folder = lever(dimension);
        let case = "supports = [{ on = 'pivot', fix = 'pin' }]
            springs = [{ on = 'tip', stiffness = 1e-3, direction = [0, 1|, 0|] }]
            loads = [{ on = 'eye', bearing = [0, 2|, 0|] }]";
        pose(&folder, dimension, "", &[case]);
        let bed = 1e-3 * 30.0 * [1.0, 10.0][dimension - 2];
        for refine in [0, 1] {
            let options =
                set(&format!("mesh.refine={refine}; objective.0.kind=compliance; solver.tolerance=1e-7"));
            let found = folder.analyze(1 + refine, &format!("problem.toml {options}"));
            for compliance in [objective(&found, "energy_0"), model_objective(&found, "energy_0")] {
                assert_close(compliance, (2.0f64 * 60.0 / 80.0).powi(2) / bed, 1e-4);
            }
        }
        let outcome = folder.topofront(1, &format!("check problem.toml {}", set("case.0.springs=[]")));
        outcome.fails(2, &["too few supports", "rotation about z through (0, 0"]);
    }
}

#[test]
fn a_bearing_load_is_a_cosine_pressure_on_half_of_its_bore() {
    // The energy of two loads together holds the work of one on the other's displacement.
    let folder = Folder::new();
    let ring = "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 2};\nDisk(2) = {0, 0, 0, 1};\n\
        BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\nPhysical Surface(\"all\") = {1};\n\
        inner() = Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};\nouter() = Curve{:};\nouter() -= inner();\n\
        Physical Curve(\"bore\") = inner();\nPhysical Curve(\"rim\") = outer();\nMesh.MeshSizeMax = 0.1;\n";
    folder.write("lever.geo", ring);
    folder.shell("gmsh -2 lever.geo").exits(0);
    let (pressure, bearing) = ("{ on = 'bore', pressure = 1 }", "{ on = 'bore', bearing = [3, 4] }");
    let cases = [pressure.into(), bearing.into(), format!("{pressure}, {bearing}")]
        .map(|it| format!("loads = [{it}]"));
    pose(&folder, 2, "support = [{ on = 'rim', fix = 'all' }]", &cases.each_ref().map(String::as_str));
    let found = folder.analyze(1, "problem.toml");
    let [alone, other, both] = [
        &found["objectives"]["energy_0"],
        &found["constraints"]["energy_1"],
        &found["constraints"]["energy_2"],
    ]
    .map(|it| it.as_f64().unwrap());
    // A unit pressure widens the bore by 2 × its energy over its girth, and a cosine's radial forces add up to 4F/π.
    assert_close(both - alone - other, alone / PI * 4.0 * 5.0 / PI, 2e-3);
}

#[test]
fn what_has_no_meaning_is_refused_at_its_line() {
    let folder = lever(3);
    let held = "support = [{ on = 'tail', fix = 'all' }]";
    let spin = "loads = [{ rotation = { axis = [0, 0, 1], point = [0, 0, 0], rpm = 1 } }]";
    let free = "inertia_relief = true\nloads = [{ on = 'tip', force = [1, 0, 0] }]";
    let rows: [(&str, &str, &[&str]); 7] = [
        (held, "loads = [{ on = 'tip', bearing = [1, 0, 0] }]", &["toml:8:", "`tip` is no cylinder", "flat"]),
        (held, "loads = [{ on = ['pivot', 'eye'], bearing = [1, 0, 0] }]", &["toml:8:", "no cylinder"]),
        (
            "support = [{ on = ['eye', 'tail'], fix = 'pin' }]",
            spin,
            &["toml:5:", "`tail` is no cylinder, which a pin"],
        ),
        (held, &spin.replace("axis = [0, 0, 1], ", ""), &["toml:8:", "axis is left out, but the mesh is 3D"]),
        ("", "inertia_relief = true\nloads = [{ acceleration = [1, 2, 3] }]", &["accelerate all mass alike"]),
        (
            "[[constraint]]\nkind = 'frequency'\nmin = 1",
            free,
            &["toml:10:", "a frequency is that of a supported"],
        ),
        (
            &format!("{held}\nregions.part.box = [[60, -6.1, 0], [66.1, 6.1, 10]]"),
            "loads = [{ on = 'part', bearing = [-1, 0, 0] }]",
            &["toml:9:", "too little of the half"],
        ),
    ];
    for (tables, case, words) in rows {
        pose(&folder, 3, tables, &[case]);
        folder.topofront(1, "check problem.toml").fails(2, words);
    }
    for (tables, case, user) in [(held, spin, "`rotation`"), ("", free, "`inertia_relief`")] {
        pose(&folder, 3, tables, &[case]);
        folder.write("problem.toml", folder.read("problem.toml").replace(", density = 2.7e-9", ""));
        folder.topofront(1, "check problem.toml").fails(2, &["toml:4:", "material.density is missing", user]);
    }
}

#[test]
fn inspect_tells_the_faces_of_a_step_file_apart() {
    let folder = lever(3);
    folder.shell("grep -v Physical lever.geo >bare.geo; gmsh -0 bare.geo -o lever.step").exits(0);
    let found: Value =
        serde_json::from_str(&folder.topofront(1, "inspect lever.step --json --size 4").exits(0)).unwrap();
    let of_kind = |kind: &str| {
        Vec::from_iter(found["regions"].as_array().unwrap().iter().filter(|it| it["kind"] == kind))
    };
    let number = |value: &Value| value.as_f64().unwrap();
    assert_eq!([of_kind("plane").len(), of_kind("cylinder").len()], [6, 2], "{found}");
    assert_close(number(&of_kind("volume")[0]["size"]), 10.0 * (3000.0 - 100.0 * PI), 0.01);
    for bore in of_kind("cylinder") {
        let (along, radius) = if number(&bore["centre"][0]) > 30.0 { (60.0, 6.0) } else { (0.0, 8.0) };
        assert!((number(&bore["point"][0]) - along).abs() < 1e-6 && bore["bore"] == true, "{bore}");
        assert_close(number(&bore["radius"]), radius, 1e-6);
        assert_close(number(&bore["axis"][2]), 1.0, 1e-9);
        assert_close(number(&bore["size"]), 20.0 * PI * radius, 0.03);
    }
    let table = folder.topofront(1, "inspect lever.msh").exits(0);
    let row = table.lines().find(|line| line.starts_with("eye")).unwrap();
    assert!(row.ends_with("bore of radius 6 and length 10, axis (0, 0, 1) through (60, 0, 5)"), "{table}");
    folder.topofront(1, "inspect lost.step").fails(2, &["lost.step", "cannot read"]);
}
