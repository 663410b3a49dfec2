//! Decks that are imported, and designs that go back to CalculiX.

mod block;
pub mod nastran;
mod nodes;

use crate::common::{Folder, assert_close};
use crate::{BEAM, BLOCK, fault, model_objective, objective, set};

/// A bar of two materials on linear elements, 40 long, with the sets `root`, `end`, `hard` and `soft`.
pub fn bar(rest: &str) -> Folder {
    let folder = fault("two-materials");
    let deck = folder.read("part.inp").replace("000, 0.0", "000, 0.3");
    let model = deck.split("*STEP").next().unwrap();
    let more = "*NODE\n91, 55, 2, 9\n92, 55, 2, 9\n*NSET, NSET=far\n17, 18, 19, 20\n";
    folder.write("part.inp", format!("{model}{more}{}", with_steps(rest)));
    folder
}

/// Brackets stand for the start and the end of a static step.
fn with_steps(cards: &str) -> String {
    cards
        .replace("[", "*STEP\n*STATIC\n")
        .replace("]", "*EL PRINT, ELSET=body, TOTALS=ONLY\nELSE\n*END STEP\n")
}

/// The strain energy of each static step.
fn calculix(folder: &Folder, job: &str) -> Vec<f64> {
    let printed = folder.shell(&format!("ccx {job}")).exits(0);
    assert!(!printed.contains("*ERROR"), "{printed}");
    let results = folder.read(&format!("{job}.dat"));
    let totals = results.split("total internal energy").skip(1);
    totals.map(|total| total.lines().skip(1).find_map(|line| line.trim().parse().ok()).unwrap()).collect()
}

/// Imports a `deck`, and analyses it with strain energies for objectives.
pub fn imported(folder: &Folder, deck: &str) -> serde_json::Value {
    let job = deck.replace('.', "_");
    folder.topofront(1, &format!("import {deck} --to {job}.toml")).exits(0);
    let problem = folder.read(&format!("{job}.toml")).replace("compliance", "strain-energy");
    folder.write("energy.toml", problem);
    folder.analyze(1, "energy.toml")
}

#[track_caller]
fn assert_steps_agree(folder: &Folder, steps: usize) {
    assert_steps_agree_within(folder, steps, 1e-4);
}

#[track_caller]
fn assert_steps_agree_within(folder: &Folder, steps: usize, tolerance: f64) {
    let (expected, analysis) = (calculix(folder, "part"), imported(folder, "part.inp"));
    assert_eq!(expected.len(), steps);
    for (step, energy) in (1..).zip(expected) {
        let name = if steps == 1 { "strain-energy".into() } else { format!("strain-energy_step_{step}") };
        assert_close(model_objective(&analysis, &name), energy, tolerance);
    }
}

#[test]
fn a_moment_a_displacement_two_materials_and_a_tie_agree_with_calculix() {
    for name in ["moment-on-rigid-face", "prescribed-displacement", "two-materials", "tied-bodies"] {
        assert_steps_agree(&fault(name), 1);
    }
}

#[test]
fn steps_keep_add_replace_and_remove_as_calculix_does() {
    let folder = bar("*BOUNDARY\nroot, 1, 3\n\
         [*CLOAD\nfar, 3, 10\n17, 3, 5\n13, 2, -40\n*DSLOAD\nend, P, 3\n]\
         [*CLOAD\n17, 3, -30\n*DLOAD\nbody, GRAV, 0.01, 0, 0, -2\n]\
         [*DLOAD\nbody, GRAV, 0.02, 0, 1, 0\n19, P3, 40\nsoft, GRAV, 0.03, 0, 0, 1\n]\
         [*CLOAD, OP=NEW\n9, 2, 100\n*BOUNDARY\n20, 3, 3, 0.01\n]\
         [*DLOAD, OP=NEW\n*BOUNDARY, OP=NEW\nfar, 1, 3\n]");
    assert_steps_agree(&folder, 5);
}

#[test]
fn a_reference_node_may_be_loaded_held_and_turned() {
    let folder = bar("*RIGID BODY, NSET=far, REF NODE=91, ROT NODE=92\n*BOUNDARY\nroot, 1, 3\n\
         [*CLOAD\n91, 3, 10\n92, 2, 70\n]\
         [*BOUNDARY\n91, 2, 3\n]\
         [*BOUNDARY\n91, 2, 2, 0.001\n92, 1, 1, 0.002\n92, 3, 3, -0.001\n]\
         [*BOUNDARY\n91, 1, 3, 0.003\n92, 1, 3\n]");
    assert_steps_agree(&folder, 4);
    let twist = "*RIGID BODY, NSET=far, REF NODE=91, ROT NODE=92\n*BOUNDARY\nroot, 1, 3\n[*BOUNDARY\n92, 1, 1, 0.01\n]";
    assert_steps_agree(&bar(twist), 1);
}

#[test]
fn couplings_and_masses_agree_with_calculix() {
    let coupling = "*COUPLING, CONSTRAINT NAME=c, REF NODE=91, SURFACE=end\n";
    let step = "*BOUNDARY\nroot, 1, 3\n[*CLOAD\n91, 3, 10\n]";
    assert_steps_agree(&bar(&format!("{coupling}*KINEMATIC\n1, 3\n{step}")), 1);
    // A moment can be shared out in more than one way, which shows on a face of two triangles.
    assert_steps_agree_within(&bar(&format!("{coupling}*DISTRIBUTING\n1, 6\n{step}")), 1, 0.01);
    let weights = "*ELEMENT, TYPE=DCOUP3D, ELSET=e\n99, 91\n*DISTRIBUTING COUPLING, ELSET=e\n13, 3\nfar, 1\n";
    assert_steps_agree(&bar(&format!("{weights}{step}")), 1);
    let mass = "*ELEMENT, TYPE=MASS, ELSET=m\n99, 19\n*MASS, ELSET=m\n900.\n*ELSET, ELSET=all\nbody, m\n";
    let steps = "[*DLOAD\nall, GRAV, 1, 0, 0, 1\n][*DLOAD, OP=NEW\nbody, GRAV, 1, 0, 0, 1\n]";
    assert_steps_agree(&bar(&format!("{mass}*BOUNDARY\nroot, 1, 3\n{steps}")), 2);
}

/// A strip of 4 by 1 and 2 thick, in two instances of a second-order element.
#[test]
fn an_assembly_keeps_the_total_of_its_mid_side_loads() {
    let folder = Folder::new();
    let deck = "*Part, name=P\n*Node\n1,0,0\n2,2,0\n3,2,1\n4,0,1\n5,1,0\n6,2,.5\n7,1,1\n8,0,.5\n\
        *Element, type=CPS8R, elset=All\n1,1,2,3,4,5,6,7,8\n*Nset, nset=Left\n1,4,8\n\
        *Surface, name=L\n1,S4\n*Surface, name=R\n1,S2\n*Solid Section, elset=All, material=M\n2.,\n*End Part\n\
        *Assembly, name=A\n*Instance, name=A, part=P\n*End Instance\n*Instance, name=B, part=P\n2,0,0\n*End Instance\n\
        *Tie, name=T, adjust=yes\nB.L, A.R\n*End Assembly\n*Material, name=M\n*Elastic\n10., 0.\n\
        *Step, name=pull, nlgeom=NO, perturbation\n*Static\n*Boundary\nA.Left, ENCASTRE\n\
        *Cload\nB.2, 1, 1.\nB.3, 1, 1.\nB.6, 1, 4.\n*End Step\n\
        *Step, name=point\n*Static\n*Boundary\nA.Left, PINNED\n*Cload\nB.6, 1, 3.\n*End Step\n";
    folder.write("my part.inp", deck);
    folder.shell("mkdir out; topofront import 'my part.inp' --to out/p.toml").exits(0);
    let analysis = folder.analyze(2, "out/p.toml");
    // F² L / (E A)
    assert_close(objective(&analysis, "compliance_pull"), 7.2, 1e-6);
    assert_close(model_objective(&analysis, "compliance_point"), 1.8, 1e-6);
}

#[test]
fn what_cannot_be_carried_over_is_named_with_its_line() {
    let step = "*BOUNDARY\nroot, 1, 3\n[*CLOAD\nfar, 3, 1\n]";
    for (before, wrong, words) in [
        ("*BOUNDARY", "*EQUATION\n2\n17, 1, 1., 18, 1, -1.\n", "`*EQUATION`"),
        ("*BOUNDARY", "*A CARD OF NEXT YEAR\n", "`*A CARD OF NEXT YEAR`"),
        ("*BOUNDARY", "*ELEMENT, TYPE=SPRINGA\n99, 17, 18\n", "SPRINGA"),
        ("*BOUNDARY", "*TIE, NAME=t\nend, s\n*SURFACE, NAME=s\n1, S1\n", "do not match"),
        ("*DENSITY", "*ELASTIC, TYPE=ORTHO\n", "`TYPE=ORTHO`"),
        ("*DENSITY", "*ELASTIC\n1, 0.3, 20\n2, 0.3, 90\n", "depends on temperature"),
        ("*STEP", "*STEP, NLGEOM\n*STATIC\n*END STEP\n", "`NLGEOM`"),
        ("*CLOAD", "*CLOAD, AMPLITUDE=a\n", "`AMPLITUDE=a`"),
        ("*EL PRINT", "17, 4, 1\n", "cannot turn"),
        ("*EL PRINT", "91, 1, 1\n", "not joined to the body"),
        ("*EL PRINT", "17, 1, 1,5\n", "decimal point"),
        ("*STEP", "*STEP\n", "*END STEP is missing"),
    ] {
        let folder = bar(step);
        let deck = folder.read("part.inp");
        let (head, tail) = deck.split_at(deck.find(before).unwrap());
        folder.write("part.inp", [head, wrong, tail].concat());
        let place = format!("part.inp:{}: ", head.lines().count() + 1);
        folder.topofront(1, "import part.inp --to new.toml").fails(2, &[&place, words]);
        assert!(!folder.join("new.toml").exists());
    }
}

#[test]
fn an_import_replaces_no_file() {
    let folder = bar("*BOUNDARY\nroot, 1, 3\n[*CLOAD\n17, 3, 1\n]");
    folder.write("new.sets.inp", "precious");
    for (to, taken) in
        [("problem.toml", "problem.toml"), ("part.inp", "part.inp"), ("new.toml", "new.sets.inp")]
    {
        let before = folder.read(taken);
        folder.topofront(1, &format!("import part.inp --to {to}")).fails(2, &[taken, "is there already"]);
        assert!(folder.read(taken) == before && !folder.join("new.toml").exists());
    }
}

/// Runs a few steps with a strain energy for each case, and has CalculiX solve the export.
fn assert_export_agrees(problem: &str, settings: &str, cases: &[&str]) -> Folder {
    let energy = |case: &&str| {
        format!("[[constraint]]\nname = 'e_{case}'\nkind = 'strain-energy'\ncase = '{case}'\nmax = 1e9\n")
    };
    let folder = Folder::with_problem(&(problem.to_owned() + &String::from_iter(cases.iter().map(energy))));
    let quick = "level_set.max_steps=2; level_set.initial={holes=2}; mesh.adapt.levels=0; front.max_levels=1";
    let rows = folder.run(1, "run", &set(&format!("{quick}; {settings}")));
    folder.topofront(1, "export run --candidate 0 --to job.inp --solvable").exits(0);
    let energies = calculix(&folder, "job");
    assert_eq!(energies.len(), cases.len());
    cases
        .iter()
        .zip(energies)
        .for_each(|(case, energy)| assert_close(rows[0].number(&format!("e_{case}")), energy, 0.01));
    folder
}

#[test]
fn calculix_solves_an_exported_block_and_its_import_is_the_same() {
    let settings = r#"mesh.box.cells=[6, 3, 3]; material.density=2; regions.end.box=[[2, 0, 0], [2, 1, 1]];
        regions.lid.box=[[0.6, 0, 1], [1.4, 1, 1]]; regions.near.box=[[0, 0, 0], [0.67, 1, 1]];
        materials.soft={on="near", young=80, poisson=0.2, density=1}; rigid=[{on="end"}];
        case.0.loads=[{on="lid", pressure=2}, {on="end", moment=[1, 0, 0]}, {acceleration=[0, 0.5, 0]}];
        case.1={name="turn", loads=[{on="lid", force=[0, 1, 0], at=[1, 0, 2]}], supports=[{on="end", fix="y", displacement=0.1, at=[3, 0, 0]}]};
        objective.0.case="press""#;
    let folder = assert_export_agrees(BLOCK, settings, &["press", "turn"]);
    let again = imported(&folder, "job.inp");
    assert_close(objective(&again, "strain-energy_step_1"), calculix(&folder, "job")[0], 0.01);

    folder.topofront(1, "export run --candidate 0 --to job.inp --solvable --case turn").exits(0);
    folder.write("job.inp", folder.read("job.inp").replace("*STATIC", "*STATIC, SOLVER=SPOOLES"));
    folder
        .topofront(1, "export run --candidate 0 --to job.inp --solvable")
        .fails(2, &["not an earlier export"]);
}

#[test]
fn calculix_solves_an_exported_plate() {
    let spring = r#"[{on="deck", stiffness=30, direction=[0, 1]}]"#;
    let settings = format!(
        r#"material.plane=stress; material.thickness=0.01; material.density=1; rigid=[{{on="tip"}}]; mass=[{{on="deck", value=0.5}}];
        front.weights=[[0.5, 0.5]]; case.0.springs={spring}; case.1.springs={spring};
        case.0.loads.1={{on="tip", moment=2}}; case.0.loads.2={{acceleration=[0, -1]}};
        regions.foot.box=[[1.5, 0], [2, 0]]; case.1.supports=[{{on="foot", fix="normal"}}]; case.1.loads.1={{body_force=[90, 0]}}"#
    );
    assert_export_agrees(BEAM, &settings, &["end", "top"]);
}

#[test]
fn calculix_finds_the_frequency_of_an_exported_block() {
    let folder = Folder::with_problem(&BLOCK.replace("\"compliance\"", "\"frequency\""));
    let settings =
        "material.density=2; mass=[{ on = \"tip\", value = 0.5 }]; constraint.0.max=1; level_set.max_steps=1";
    let row = folder.run(1, "run", &set(settings)).remove(0);
    folder.topofront(1, "export run --candidate 0 --to job.inp --solvable").exits(0);
    calculix(&folder, "job");
    let results = folder.read("job.dat");
    let table = results.split("E I G E N V A L U E   O U T P U T").nth(1).unwrap();
    let mut lines = table.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    let lowest = lines.find(|fields| fields.first() == Some(&"1")).unwrap();
    assert_close(row.number("frequency"), lowest[3].parse().unwrap(), 0.01);
}
