//! Buckling: the default limit, its messages, and designs held to CalculiX.

use crate::common::{Folder, Row, assert_close};
use crate::report::browse;
use crate::{objective, set};

const COLUMN: &str = include_str!("../data/column.toml");

/// A post of two materials, with a case that has gravity and one that has none.
const POST: &str = "
mesh = { box = { size = [20, 20, 120], cells = [5, 5, 30] }, adapt.levels = 0 }
regions.foot.box = [[0, 0, 0], [20, 20, 0]]
regions.top.box = [[0, 0, 120], [20, 20, 120]]
regions.shoe.box = [[0, 0, 0], [20, 20, 24]]
material = { young = 2000, poisson = 0.35, density = 1.2e-9 }
materials.hard = { on = 'shoe', young = 9000, poisson = 0.3, density = 2e-9 }
support = [{ on = 'foot', fix = 'all' }]
case = [
    { name = 'shock', loads = [{ on = 'top', force = [10, 0, -300] }, { acceleration = [0, 0, -1e7] }] },
    { name = 'press', loads = [{ on = 'top', pressure = 2 }] },
]
objective = [{ kind = 'mass' }]
design.min_buckling = 2
level_set.max_steps = 70
front.fresh_starts = false
constraint = [{ kind = 'compliance', case = 'press', max = 1e4 }]
";

/// The lowest factor of all buckling steps that CalculiX finds on the export, and what `export` said.
fn in_calculix(folder: &Folder) -> (f64, String) {
    let notes = folder.topofront(1, "export run --candidate 0 --to job.inp --solvable").exits(0);
    folder.shell("ccx job").exits(0);
    let results = folder.read("job.dat");
    let rows = results.split("B U C K L I N G").skip(1).flat_map(str::lines);
    let factor = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
        [mode, factor] if mode.parse::<u8>().is_ok() => factor.parse::<f64>().ok(),
        _ => None,
    };
    (rows.filter_map(factor).filter(|&it| it > 0.0).reduce(f64::min).expect(&results), notes)
}

#[track_caller]
fn only_design(folder: &Folder, ranks: usize, settings: &str) -> Row {
    folder.run(ranks, "run", &format!("--fresh --groups 1 {}", set(settings)));
    folder.table("run/front.csv").pop().expect("the design is feasible")
}

#[test]
fn the_lightest_column_is_stable_by_default() {
    let folder = Folder::with_problem(COLUMN);
    for ranks in [3, 1] {
        let factor = only_design(&folder, ranks, "").number("buckling_factor");
        assert!((0.99..1.3).contains(&factor), "{factor}");
        assert_close(in_calculix(&folder).0, factor, 0.01);
    }
    assert!(folder.read("run/front.csv").lines().next().unwrap().ends_with(",verified,buckling_factor"));
    assert!(folder.read("run/run.log").contains("buckling factors are in-plane only"));
    assert!(folder.read("run/shapes.xdmf").contains("\"buckling_mode_press\""));
    let seen = browse(&folder);
    assert_eq!(seen["values"][3][0], "in-plane buckling_factor");
    assert!(seen["modePixels"].as_u64().unwrap() > 2000, "{seen}");
}

#[test]
fn a_solid_design_of_two_materials_and_cases_buckles_as_in_calculix() {
    let folder = Folder::with_problem(POST);
    for ranks in [3, 1] {
        let factor = only_design(&folder, ranks, "").number("buckling_factor");
        assert!((1.98..6.0).contains(&factor), "{factor}");
        assert_close(in_calculix(&folder).0, factor, 0.01);
    }
    assert!(browse(&folder)["modePixels"].as_u64().unwrap() > 2000);
}

#[test]
fn a_needle_is_lighter_and_its_deck_finds_a_factor_far_below_one() {
    let folder = Folder::with_problem(COLUMN);
    let needle =
        only_design(&folder, 1, "design.min_buckling=0; constraint.1={ kind = \"buckling\", min = 0.02 }");
    assert!(needle.number("buckling") < 0.3 && !needle.0.contains_key("buckling_factor"), "{needle:?}");
    let (factor, notes) = in_calculix(&folder);
    let share: f64 = notes.split("loads times ").nth(1).unwrap().split('.').next().unwrap().parse().unwrap();
    assert_close(share * factor, needle.number("buckling"), 0.01);
}

#[test]
fn a_default_limit_that_never_binds_changes_no_design() {
    let folder = Folder::with_problem(COLUMN);
    let stiffest = "objective.0.kind=compliance; constraint=[{ kind = \"volume\", max = 0.4 }]";
    let stable = only_design(&folder, 1, stiffest);
    let mut free = only_design(&folder, 1, &format!("{stiffest}; design.min_buckling=0"));
    assert!(stable.number("buckling_factor") > 3.0);
    free.0.insert("buckling_factor".into(), stable.text("buckling_factor").into());
    assert_eq!(stable, free);
}

#[test]
fn nominal_loads_are_not_held_to_the_default() {
    let folder = Folder::with_problem(COLUMN);
    let nominal = "material.young=100; level_set.max_steps=2";
    let says =
        |settings: &str| folder.topofront(1, &format!("check problem.toml {}", set(settings))).to_string();
    assert!(says(nominal).contains("loads are taken as nominal"));
    assert!(says("").contains("design.min_buckling: 1, the least in-plane buckling factor"));
    assert!(!only_design(&folder, 1, nominal).0.contains_key("buckling_factor"));
    assert!(folder.read("run/run.log").contains("loads are taken as nominal"));
}

#[test]
fn a_solid_design_that_buckles_is_named_with_the_setting() {
    let folder = Folder::with_problem(COLUMN);
    let slender =
        set("mesh.box={ size = [4, 400], cells = [2, 200] }; regions.top.box=[[0, 400], [4, 400]];\
         case.0.loads.0.force=[0, -100]; level_set.max_steps=20");
    // Euler's load is 28.8.
    let warning = "even the solid design buckles: its in-plane buckling factor is 2.8";
    assert!(folder.topofront(1, &format!("check problem.toml {slender}")).stderr.contains(warning));
    let outcome = folder.topofront(1, &format!("run problem.toml --out run {slender}"));
    outcome.exits(3);
    assert!(
        outcome.stderr.contains(warning) && outcome.stderr.contains("lower design.min_buckling"),
        "{outcome}"
    );
}

#[test]
fn a_buckling_step_is_imported_without_the_loads_before_it() {
    let folder = Folder::with_problem(COLUMN);
    only_design(&folder, 1, "level_set.max_steps=1; mesh.box.cells=[10, 30]; output.verify=false");
    folder.topofront(1, "export run --candidate 0 --to mesh.inp").exits(0);
    folder.write(
        "job.inp",
        "*INCLUDE, INPUT=mesh.inp\n*BOUNDARY\nfoot, 1, 2\n*STEP\n*STATIC\n*CLOAD\ntop, 1, 5e3\n*END STEP\n\
         *STEP\n*BUCKLE\n2, 1e-4\n*CLOAD\ntop, 2, -1e4\n*END STEP\n",
    );
    folder.shell("ccx job").exits(0);
    let results = folder.read("job.dat");
    let expected =
        results.lines().find_map(|row| row.trim().strip_prefix("1 ")).unwrap().trim().parse().unwrap();
    folder.topofront(1, "import job.inp --to imported.toml").exits(0);
    assert_close(objective(&folder.analyze(1, "imported.toml")["model"], "buckling"), expected, 0.02);
}
