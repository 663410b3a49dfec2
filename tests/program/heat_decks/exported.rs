//! Optimised designs with heat, on their solvable decks.

use super::{Field, Solved, calculix, highest};
use crate::common::{Folder, Row, assert_close};
use crate::{objective, set};

/// A heated bracket of two materials, which meet at x = 1. Its coldest sink is at 20.
const BRACKET: &str = r#"
mesh.box = { size = [2, 1], cells = [24, 12] }
material = { young = 1000, poisson = 0.3, conductivity = 2, expansion = 1e-4, reference_temperature = 15 }
materials.soft = { on = "near", young = 400, poisson = 0.2, conductivity = 5, expansion = 2e-4 }
design.min_buckling = 0
level_set = { max_steps = 4, initial.holes = 2 }
support = [{ on = "wall", fix = "all" }]
objective = [{ kind = "compliance", case = "cold" }]
constraint = [
    { kind = "volume", max = 0.6 },
    { name = "t0", kind = "temperature", case = "on", max = 1e6 },
    { name = "t1", kind = "temperature", case = "off", max = 1e6 },
    { name = "e0", kind = "strain-energy", case = "cold", max = 1e6 },
    { name = "e1", kind = "strain-energy", case = "oven", max = 1e6 },
    { name = "e2", kind = "strain-energy", case = "hot", max = 1e6 },
]
case = [
    { name = "cold", loads = [{ on = "tip", force = [0, -0.2] }] },
    { name = "oven", temperature = 60, loads = [{ on = "tip", force = [0, -0.2] }] },
    { name = "hot", temperature = "on", supports = [{ on = "tip", fix = "x" }] },
]

[regions]
wall.box = [[0, 0], [0, 1]]
tip.box = [[2, 0.25], [2, 0.75]]
near.box = [[0, 0], [1, 1]]
pad.box = [[0.1, 1], [0.45, 1]]
floor.box = [[0, 0], [0.7, 0]]
foot.box = [[0, 0], [0.5, 0]]
chip.sphere = { centre = [1.7, 0.5], radius = 0.2 }

[[thermal]]
name = "on"
temperatures = [{ on = "wall", value = 30 }]
heat = [{ on = "tip", power = 8 }, { on = "pad", flux = 40 }, { on = "chip", source = 100 }]
convection = [{ on = "floor", coefficient = 9, ambient = 25 }, { coefficient = 0.7, ambient = 20 }]

[[thermal]]
name = "off"
temperatures = [{ on = "wall", value = 20 }, { on = "foot", value = 50 }]
heat = [{ on = "chip", power = 40 }]
convection = [{ on = "floor", coefficient = 9, ambient = 25 }, { on = "floor", coefficient = 4, ambient = 90 }]
"#;

const SOLID: &str = "mesh.box={size=[2, 1, 0.5], cells=[8, 4, 2]}; level_set.initial.holes=1; level_set.max_steps=8;
    regions={wall.box=[[0, 0, 0], [0, 1, 1]], tip.box=[[2, 0.25, 0], [2, 0.75, 1]], near.box=[[0, 0, 0], [1, 1, 1]],\
    pad.box=[[0.1, 1, 0], [0.6, 1, 1]], floor.box=[[0, 0, 0], [0.7, 0, 1]], foot.box=[[0, 0, 0], [0.5, 0, 1]],\
    chip.box=[[1.45, 0.25, 0.1], [1.8, 0.75, 0.4]]}; case.0.loads.0.force=[0, -0.1, 0]; case.1.loads.0.force=[0, -0.1, 0]";

const FILLED: &str =
    "design.filler_conductivity=0.1; thermal.0.convection.1.on=\"pad\"; thermal.1.heat.1={source=10}";

/// Runs a `problem`, and has CalculiX solve the deck of its design.
fn solved(problem: &str, ranks: usize, settings: &str, flags: &str) -> (Folder, Row, Solved) {
    let folder = Folder::with_problem(problem);
    let row = folder.run(ranks, "run", &set(settings)).remove(0);
    assert_eq!(row.text("verified"), "true");
    folder.topofront(1, &format!("export run --candidate 0 --to job.inp --solvable {flags}")).exits(0);
    let solved = calculix(&folder, "job");
    (folder, row, solved)
}

/// The largest difference between the shape's field of this `name` and CalculiX's, at the vertices that `count`.
fn difference(folder: &Folder, row: &Row, name: &str, theirs: &Field, counts: fn(&[f64]) -> bool) -> f64 {
    let [points, values] = ["mesh/points".into(), format!("fields/{name}")]
        .map(|name: String| folder.dataset::<f64>(&row.file("run"), &format!("shape/{name}")));
    let error = |(point, value): (&[f64], &f64)| {
        let is_there = |node: &&([f64; 3], f64)| point.iter().zip(node.0).all(|(a, b)| (a - b).abs() < 2e-5);
        (theirs.iter().find(is_there).unwrap_or_else(|| panic!("no node at {point:?}")).1 - value).abs()
    };
    points
        .chunks(points.len() / values.len())
        .zip(&values)
        .filter(|it| counts(it.0))
        .map(error)
        .fold(0.0, f64::max)
}

/// Holds the bracket to CalculiX, and the import of its deck to the run.
fn assert_bracket_agrees(ranks: usize, settings: &str) {
    let (folder, row, solved) = solved(BRACKET, ranks, settings, "");
    assert!(row.number("volume_fraction") < 0.95);
    assert_eq!((solved.temperatures.len(), solved.energies.len()), (2, 4));
    assert!(
        solved.energies[1].abs() < 1e-6 * solved.energies[0],
        "the second heat step follows an unloading"
    );
    for (case, theirs) in solved.temperatures.iter().enumerate() {
        let rise = highest(theirs) - 20.0;
        let error = difference(&folder, &row, &format!("temperature/{case}"), theirs, |_| true) / rise;
        assert!(error < 0.01, "temperatures of case {case} are off by {error}");
        assert_close(row.number(&format!("t{case}")) - 20.0, rise, 0.01);
    }
    for (case, step) in [2, 3, 0].into_iter().enumerate() {
        let (theirs, energy) = (&solved.stresses[step], solved.energies[step]);
        // CalculiX takes the mean of two materials' stresses.
        let error =
            difference(&folder, &row, &format!("von_mises/{case}"), theirs, |at| (at[0] - 1.0).abs() > 0.05);
        assert!(error < 0.03 * highest(theirs), "stresses of case {case} are off by {error}");
        assert_close(row.number(&format!("e{case}")), energy, 0.01);
    }

    folder.topofront(1, "import job.inp --to again.toml").exits(0);
    let (deck, text) = (folder.read("job.inp"), folder.read("again.toml"));
    let steps = Vec::from_iter(deck.split("\n*STEP\n").map(|before| before.rsplit("** ").next().unwrap()));
    let names = [("on", "t0"), ("off", "t1"), ("cold", "e0"), ("oven", "e1"), ("hot", "e2")];
    let measure = |(case, name): (&str, &str)| {
        let kind = if name.starts_with('t') { "temperature" } else { "strain-energy" };
        let step = 1 + steps.iter().position(|step| step.trim_matches('`') == case).unwrap();
        format!("[[objective]]\nname = '{name}'\nkind = '{kind}'\ncase = 'step_{step}'\n")
    };
    let model = text.split("[[objective]]").next().unwrap();
    folder
        .write("again.toml", format!("{model}{}[[objective]]\nkind = 'volume'", names.map(measure).concat()));
    let again = folder.analyze(1, "again.toml");
    for (_, name) in names {
        let datum = if name.starts_with('t') { 20.0 } else { 0.0 };
        assert_close(objective(&again, name) - datum, row.number(name) - datum, 0.01);
    }
}

#[test]
fn a_warmed_plate_agrees_with_calculix_in_plane_stress_and_in_plane_strain() {
    assert_bracket_agrees(1, "material.plane=\"stress\"; material.thickness=0.4");
    assert_bracket_agrees(3, "material.plane=\"strain\"");
}

#[test]
fn a_warmed_solid_agrees_with_calculix() {
    assert_bracket_agrees(3, SOLID);
}

#[test]
fn a_filler_conducts_and_has_no_stiffness() {
    assert_bracket_agrees(3, &format!("{FILLED}; material.plane=\"stress\"; material.thickness=0.4"));
    assert_bracket_agrees(1, &format!("{SOLID}; {FILLED}"));
}

/// Heat alone, in a block with a closed cavity, which is so many times 4 long.
fn cooler(size: f64) -> String {
    let [one, two, three, four] = [1.0, 2.0, 3.0, 4.0].map(|it| it * size);
    format!(
        "mesh.box = {{ size = [{four}, {three}, {three}], cells = [4, 3, 3] }}\nmaterial.conductivity = 3\n\
         regions.hole.box = [[{one}, {one}, {one}], [{three}, {two}, {two}]]\ndesign.void = 'hole'\n\
         regions.side.box = [[0, 0, 0], [{one}, {three}, {three}]]\nregions.floor.box = [[0, 0, 0], [{four}, {three}, 0]]\nregions.dot.box = [[0, 0, 0], [0, 0, 0]]\n\
         level_set.max_steps = 1\nobjective = [{{ kind = 'temperature', case = 'on' }}]\nconstraint = [{{ kind = 'volume', max = 1 }}]\n\
         [[thermal]]\nname = 'idle'\ntemperatures = [{{ on = 'floor', value = 5 }}]\nheat = [{{ on = 'floor', power = 1 }}]\n\
         [[thermal]]\nname = 'on'\nconvection = [{{ coefficient = {}, ambient = 0 }}]\n\
         heat = [{{ on = 'floor', flux = 0 }}, {{ on = 'floor', flux = {} }}, {{ on = 'dot', power = {one} }}, {{ on = 'side', source = {} }}]",
        0.5 / size,
        1.0 / size,
        1.0 / (size * size)
    )
}

#[test]
fn a_part_of_heat_alone_is_exported_in_every_format_and_in_other_units() {
    let (folder, row, large) = solved(&cooler(1.0), 1, "", "--case on");
    assert_eq!(large.temperatures.len(), 1);
    assert_close(highest(&large.temperatures[0]), row.number("temperature"), 1e-3);
    for format in ["stl", "vtu", "msh", "inp"] {
        folder.topofront(1, &format!("export run --candidate 0 --to a.{format}")).exits(0);
    }
    assert!(folder.read("a.inp").contains("*CONDUCTIVITY") && !folder.read("a.inp").contains("*ELASTIC"));
    folder
        .topofront(1, "export run --candidate 0 --to b.inp --solvable --case of")
        .fails(2, &["--case", "on"]);

    let (folder, _, small) = solved(&cooler(1e-7), 1, "", "--case on --rescale");
    assert!(folder.read("job.inp").contains("powers are times 1e3"));
    assert_close(highest(&small.temperatures[0]), row.number("temperature"), 1e-3);
}

#[test]
fn a_column_between_walls_buckles_under_a_uniform_rise_as_in_calculix() {
    let column = "mesh.box = { size = [20, 1], cells = [40, 2] }\nlevel_set.max_steps = 1\n\
        material = { young = 1000, poisson = 0.3, expansion = 1e-4, conductivity = 1, plane = 'strain' }\n\
        regions = { left.box = [[0, 0], [0, 1]], right.box = [[20, 0], [20, 1]], top.box = [[9, 1], [11, 1]] }\n\
        support = [{ on = ['left', 'right'], fix = 'all' }]\nconstraint = [{ kind = 'volume', max = 1 }]\n\
        objective = [{ kind = 'buckling' }]\nthermal = [{ name = 'fire', temperatures = [{ on = 'left', value = 9 }] }]\n\
        case = [{ name = 'even', temperature = 30, loads = [{ on = 'top', force = [1, 0] }] }, { name = 'fired', temperature = 'fire' }]";
    let (folder, row, solved) = solved(column, 1, "", "");
    assert_eq!((solved.buckling_factors.len(), solved.temperatures.len()), (1, 1));
    assert_close(row.number("buckling"), solved.buckling_factors[0], 0.01);
    let printed = folder.topofront(1, "export run --candidate 0 --to job.inp --solvable").exits(0);
    assert!(printed.contains("so there is none for: \"fired\""), "{printed}");
}
