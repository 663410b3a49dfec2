//! Heat: reference values, what designs make of it, and bad input.

use crate::common::{Folder, ROOT, assert_close};
use crate::{objective, set};
use std::f64::consts::PI;

const FINS: &str = include_str!("../data/fins.toml");

/// A strip between two walls, with a load in its middle.
const STRIP: &str = "
mesh = { box = { size = [100, 2], cells = [100, 4] }, adapt.levels = 0 }
regions = { walls.box = [[0, 0], [0, 2]], far.box = [[100, 0], [100, 2]], middle.box = [[48, 2], [52, 2]] }
material = { young = 7e4, poisson = 0, thickness = 3, expansion = 2e-5 }
support = [{ on = ['walls', 'far'], fix = 'all' }]
case = [{ name = 'warm', temperature = 10, loads = [{ on = 'middle', force = [0, -1] }] }]
objective = [{ kind = 'compliance' }, { kind = 'buckling' }]
constraint = [{ kind = 'volume', max = 0.5 }]
";

#[test]
fn nafems_t4() {
    let folder = Folder::with_problem(
        "mesh.box = { size = [0.6, 1], cells = [12, 20] }
        regions.hot.box = [[0, 0], [0.6, 0]]
        regions.side.box = [[0.6, 0], [0.6, 1]]
        regions.top.box = [[0, 1], [0.6, 1]]
        regions.probe.box = [[0.6, 0.2], [0.6, 0.2]]
        material.conductivity = 52
        objective = [{ kind = 'temperature', on = 'probe' }]
        [[thermal]]
        name = 'plate'
        temperatures = [{ on = 'hot', value = 100 }]
        convection = [{ on = ['side', 'top'], coefficient = 750, ambient = 0 }]",
    );
    for ranks in [1, 3] {
        assert_close(objective(&folder.analyze(ranks, "problem.toml"), "temperature"), 18.3, 0.01);
    }
}

#[test]
fn a_temperature_buckles_a_strip_and_leaves_its_compliance() {
    let folder = Folder::with_problem(STRIP);
    let [warm, cold] =
        ["", "case.warm.temperature=0"].map(|it| folder.analyze(1, &format!("problem.toml {}", set(it))));
    // Euler's strain for clamped ends is 4π²I / AL².
    assert_close(objective(&warm, "buckling"), 4.0 * PI * PI / 3.0 / 1e4 / 2e-4, 0.01);
    assert_close(objective(&warm, "compliance"), objective(&cold, "compliance"), 1e-5);
}

#[test]
fn a_heat_sink_grows_fins_in_celsius_as_in_kelvins() {
    let folder = Folder::with_problem(FINS);
    let [celsius, kelvins] = [25.0, 298.15].map(|ambient| {
        let design = folder
            .run(1, "run", &format!("--fresh --set thermal.running.convection.0.ambient={ambient}"))
            .remove(0);
        assert_eq!([design.text("status"), design.text("verified")], ["converged", "true"]);
        ["temperature", "model_temperature"].map(|name| design.number(name) - ambient)
    });
    assert_close(kelvins[0], celsius[0], 1e-9);
    assert_close(celsius[1], celsius[0], 0.1);
    // Its material as four straight fins of the least thickness on the chip, which would not fit into the space.
    let (length, decay) = (0.35 * 40.0 * 24.0 / 8.0, (2e-4f64 / 0.2).sqrt());
    let ideal = decay / (8.0 * 2e-4 * (decay * length).tanh());
    assert!(celsius[0] < 1.25 * ideal, "{celsius:?}");
    let field: Vec<f64> = folder.dataset("run/candidates/0000.h5", "shape/fields/temperature/0");
    assert_close(field.into_iter().fold(0.0, f64::max) - 298.15, kelvins[0], 0.01);
    assert!(folder.read("run/shapes.xdmf").contains("temperature_running"));
}

#[test]
fn least_material_meets_a_limit_on_the_temperature() {
    let folder = Folder::with_problem(FINS);
    let posed = "objective=[{kind=\"volume\"}]; constraint=[{kind=\"temperature\", max=330}]; thermal.running.convection.0.ambient=300";
    let design = folder.run(3, "run", &format!("--groups 1 {}", set(posed))).remove(0);
    assert_close(design.number("temperature") - 300.0, 30.0, 0.05);
    assert!(design.number("temperature") < 330.3 && design.number("volume_fraction") < 0.3);
}

/// pyMOTO 2.0.1, cut to the same volume, has 1.79.
#[test]
fn a_tree_drains_a_filler() {
    let folder = Folder::new();
    let problem = format!("{ROOT}/benches/heat/volume-to-point.toml");
    folder.topofront(1, &format!("run '{problem}' --out run --set front.fresh_starts=false")).exits(0);
    let design = folder.table("run/front.csv").remove(0);
    assert!(design.number("mean-temperature") < 1.79, "{}", design.text("mean-temperature"));
    assert_close(design.number("model_mean-temperature"), design.number("mean-temperature"), 0.03);
}

#[test]
fn bad_heat_is_refused_with_its_line() {
    let cooled = "convection = [{ coefficient = 2e-4, ambient = 25 }]";
    let (heat, thickness) = ("{ on = \"chip\", power = 1.0 }", "min_thickness = 2.0");
    let pocket = "void = 'pocket'\n[regions.pocket]\nbox = [[4, 4], [12, 12]]";
    let parted = "adapt.levels = 0\nremove = 'slot'\n[regions.slot]\nbox = [[30, 0], [34, 24]]";
    let fixed = "temperatures = [{ on = 'chip', value = 1 }]";
    let twice = "temperatures = [{ on = 'chip', value = 1 }, { on = 'board', value = 2 }]";
    let warmed =
        "[[case]]\nname = 'a'\ntemperature = 'running'\nsupports = [{ on = 'chip', fix = 'all' }]\n[front]";
    let elastic = "young = 1\npoisson = 0.3\nconductivity";
    let faults: [(&[_], _, _); 10] = [
        (&[(cooled, "")], ":17", "no way for heat to leave"),
        (&[(cooled, fixed), ("adapt.levels = 0", parted)], ":20", "no way for heat to leave the body at"),
        (&[(heat, "{ source = 1 }")], ":19", "give design.filler_conductivity"),
        (&[(heat, "{ on = 'pocket', source = 1 }"), (thickness, pocket)], ":21", "enters design.void"),
        (&[("conductivity = 0.2", "density = 1")], ":11", "material.conductivity is missing"),
        (&[("[front]", warmed), ("conductivity", elastic)], ":11", "material.expansion is missing"),
        (&[("[front]", warmed)], ":11", "material.young is missing"),
        (&[(cooled, twice)], ":20", "held at 1 too"),
        (&[(thickness, "filler_conductivity = 1")], ":20", "no free surface"),
        (
            &[("[front]", "[[constraint]]\nname = 'hot'\nkind = 'temperature'\nmax = 20\n[front]")],
            ":32",
            "must be above 25",
        ),
    ];
    for (edits, line, cause) in faults {
        let folder = Folder::with_problem(
            &edits.iter().fold(FINS.to_owned(), |text, (old, new)| text.replace(old, new)),
        );
        folder.topofront(1, "run problem.toml --out run").fails(2, &[&format!("problem.toml{line}"), cause]);
    }
}
