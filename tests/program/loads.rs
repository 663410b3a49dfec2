//! A load has its total and its line of action wherever its shape cuts the mesh.

use crate::common::{Folder, assert_close};
use crate::{fault, objective, one_case, set};
use std::f64::consts::PI;

/// The force's components and then the moment's, as `check` prints them.
fn resultant(folder: &Folder, ranks: usize) -> Vec<f64> {
    let listing = folder.topofront(ranks, "check problem.toml").exits(0);
    let line = listing.split_once(": force ").expect(&listing).1.lines().next().unwrap();
    line.split([' ', ',', '[', ']']).filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn a_traction_on_a_box_that_ends_within_facets_acts_as_on_a_mesh_that_fits_it() {
    let folder = fault("traction-on-part-of-box");
    assert_eq!(resultant(&folder, 1), [0.0, -960.0, -960.0 * 120.0]);
    let compliance = |ranks, settings| {
        objective(&folder.analyze(ranks, &format!("problem.toml {}", set(settings))), "compliance")
    };
    assert_close(compliance(3, ""), compliance(1, "mesh.box.cells=[60, 20]"), 0.002);
}

#[test]
fn loads_on_every_kind_of_shape_have_their_resultants() {
    let block = "mesh.box = { size = [2, 1, 1], cells = [10, 5, 5] }\n\
                 material = { young = 1, poisson = 0.3, density = 3 }\n\
                 support = [{ on = 'wall', fix = 'all' }]\nregions.wall.box = [[0, 0, 0], [0, 1, 1]]\n";
    let disc = PI * 0.31 * 0.31;
    // The regions, the load along z, its total and the centroid.
    let loads = [
        (
            "a.box = [[0.53, 0.11, 1], [1.27, 0.77, 1]]",
            "on = 'a', traction = [0, 0, 1]",
            0.74 * 0.66,
            [0.9, 0.44],
        ),
        ("a.box = [[1.02, 0.42, 1], [1.08, 0.46, 1]]", "on = 'a', pressure = -1", 0.06 * 0.04, [1.05, 0.44]),
        (
            "a.sphere = { center = [1.1, 0.45, 1], radius = 0.31 }",
            "on = 'a', pressure = -1",
            disc,
            [1.1, 0.45],
        ),
        (
            "a.cylinder = { from = [1.1, 0.45, 0.5], to = [1.1, 0.45, 2], radius = 0.31 }",
            "on = 'a', traction = [0, 0, 1]",
            disc,
            [1.1, 0.45],
        ),
        // Drawn loosely around the top, it takes nothing of the sides.
        ("a.box = [[0.5, -0.1, 0.95], [2.1, 1.1, 1.1]]", "on = 'a', traction = [0, 0, 1]", 1.5, [1.25, 0.5]),
        (
            "a.box = [[0.5, 0, 1], [1.15, 1, 1]]\nregions.b.box = [[1.05, 0, 1], [1.7, 1, 1]]",
            "on = ['a', 'b'], traction = [0, 0, 1]",
            1.2,
            [1.1, 0.5],
        ),
        (
            "a.box = [[0.53, 0.11, 0.3], [1.27, 0.77, 2]]",
            "on = 'a', body_force = [0, 0, 1]",
            0.74 * 0.66 * 0.7,
            [0.9, 0.44],
        ),
        (
            "a.sphere = { center = [1.1, 0.45, 0.5], radius = 0.31 }",
            "on = 'a', acceleration = [0, 0, 1]",
            4.0 * 0.31 * disc,
            [1.1, 0.45],
        ),
    ];
    for (ranks, (regions, load, total, [x, y])) in [1, 3].into_iter().cycle().zip(loads) {
        let folder =
            Folder::with_problem(&one_case(&format!("{block}regions.{regions}"), &format!("{{ {load} }}")));
        let found = resultant(&folder, ranks);
        assert_close(found[2], total, 0.002);
        // A cut cell spreads its share of a body force over all of itself.
        let tolerance = if load.contains("traction") || load.contains("pressure") { 0.002 } else { 0.02 };
        assert_close(found[3], total * y, tolerance);
        assert_close(found[4], -total * x, tolerance);
    }
}

#[test]
fn a_design_on_an_adapted_mesh_is_verified_and_exported_with_the_whole_load() {
    let folder = fault("traction-on-part-of-box");
    let row = folder.run(3, "run", "--groups 1 --set mesh.adapt.levels=1").remove(0);
    assert_close(row.number("compliance"), row.number("model_compliance"), 0.1);
    folder.topofront(1, "export run --candidate 0 --to design.inp --solvable").exits(0);
    let deck = folder.read("design.inp");
    let loads = deck
        .split("*CLOAD")
        .skip(1)
        .flat_map(|card| card.lines().skip(1).take_while(|it| !it.starts_with('*')));
    let total: f64 = loads.map(|line| line.rsplit(',').next().unwrap().trim().parse::<f64>().unwrap()).sum();
    assert_close(total, -960.0, 1e-6);
}

#[test]
fn values_at_a_point_load_or_with_a_point_support_are_named() {
    let folder = fault("point-load-unwarned");
    let warnings =
        |settings: &str| folder.topofront(3, &format!("check problem.toml {}", set(settings))).stderr;
    let run = folder.topofront(1, "run problem.toml --out run --set level_set.max_steps=1").stderr;
    for warned in [warnings(""), run] {
        for name in ["sag", "stress"] {
            assert!(
                warned.contains(&format!("problem.toml:17: `{name}` is measured at this point load")),
                "{warned}"
            );
        }
    }
    let elsewhere = warnings("regions.top.box=[[60, 40], [70, 40]]; constraint.sag.on=top");
    assert!(!elsewhere.contains("`sag`") && elsewhere.contains("`stress`"), "{elsewhere}");
    let spread = "regions.tip.box=[[120, 10], [120, 30]]";
    assert!(!warnings(spread).contains("is measured"));
    let propped = warnings(&format!(
        "{spread}; regions.prop.box=[[60, 0], [60, 0]]; support.1={{ on = \"prop\", fix = \"y\" }}"
    ));
    assert!(propped.contains("`sag` is measured with this point support"), "{propped}");
}
