//! Nastran and OptiStruct decks, against theory and against their twins in CalculiX.

use super::block::{Block, list};
use super::{bar, calculix, imported};
use crate::common::{Folder, assert_close};
use crate::{model_objective, objective, one_case};
use std::f64::consts::{PI, TAU};

pub fn deck(solution: u32, control: &str, bulk: &str) -> String {
    format!("SOL {solution}\nCEND\n{control}\nBEGIN BULK\n{bulk}ENDDATA\n")
}

/// Holds the subcases of `part.bdf` to CalculiX's steps of `part.inp`.
#[track_caller]
pub fn assert_twins_agree(folder: &Folder, steps: usize, tolerance: f64) {
    let (expected, analysis) = (calculix(folder, "part"), imported(folder, "part.bdf"));
    assert_eq!(expected.len(), steps);
    for (step, energy) in (1..).zip(expected) {
        let name = if steps == 1 { "strain-energy".into() } else { format!("strain-energy_subcase_{step}") };
        assert_close(model_objective(&analysis, &name), energy, tolerance);
    }
}

/// The folder of `bar(keywords)`, with the same bar as `part.bdf`. `WTMASS` halves its densities.
pub fn twins(keywords: &str, control: &str, cards: &str) -> Folder {
    let (folder, mut bulk) = (bar(keywords), String::new());
    for fields in folder
        .read("part.inp")
        .split("*NSET")
        .next()
        .unwrap()
        .lines()
        .map(|line| Vec::from_iter(line.split(", ")))
    {
        bulk += &match (fields[0].parse::<u32>(), &fields[1..]) {
            (Ok(node), [x, y, z]) => format!("GRID,{node},,{x}.,{y}.,{z}.\n"),
            (Ok(element), nodes) => format!("CTETRA,{element},{},{}\n", 1 + element / 13, nodes.join(",")),
            _ => String::new(),
        };
    }
    let rest = "GRID,91,,55.,2.,9.\nPSOLID,1,1\nPSOLID,2,2\nMAT1,1,2.1+5,,.3,2.\nMAT1,2,7.+4,26923.077,,2.\nPARAM,WTMASS,.5\n\
        SPC1,1,123456,1,5,THRU,7\n";
    folder.write("part.bdf", deck(101, control, &[&bulk, rest, cards].concat()));
    folder
}

#[test]
fn subcases_and_their_combined_loads_agree_with_calculix() {
    let mass = "*ELEMENT, TYPE=MASS, ELSET=m\n99, 19\n*MASS, ELSET=m\n900.\n*ELSET, ELSET=all\nbody, m\n";
    let folder = twins(
        &format!(
            "{mass}*BOUNDARY\nroot, 1, 3\n[*CLOAD\n17, 2, 60.\n17, 3, 30.\n13, 1, -8.\n13, 3, 6.\n*DLOAD\n19, P3, -4.\n24, P3, -4.\n]\
             [*CLOAD, OP=NEW\n20, 2, 500.\n*DLOAD, OP=NEW\nall, GRAV, 0.1, 0., 1., 0.\n]\
             [*CLOAD, OP=NEW\n*DLOAD, OP=NEW\n*BOUNDARY\n20, 3, 3, 0.01\n18, 2, 2, -0.02\n]"
        ),
        "SPC = 1\nDISP(PLOT) = ALL\nSUBCASE 1\n LOAD = 1\nSUBCASE 2\n load = 5\nSUBCASE 3\n SPC = 2\n LOAD = 6",
        "CORD2R,1,,5.,5.,5.,5.,5.,6.\n,5.,6.,5.\nCONM2,99,19,,1800.\nLOAD,1,2.,3.,2,-1.,3,1.,4\n\
         FORCE,2,17,1,5.,2.,0.,1.\nPLOAD4,3,19,2.,,,,17,13\nPLOAD4,3,24,2.,,,,19,13\n\
         FORCE,4,13,,1.,-4.\nFORCE2,4,13,3.,1,2,1,5\nGRAV,5,1,.05,2.\nFORCE1,5,20,500.,1,5\n\
         SPCADD,2,1,3\nSPC,3,20,3,.5,18,2,-.02\nSPCD,6,20,3,.01\nPLOAD1,7,1\n",
    );
    assert_twins_agree(&folder, 3, 1e-4);
}

#[test]
fn a_spin_counts_in_revolutions() {
    let square = 3.0 * (TAU * 0.005).powi(2);
    let keywords = format!(
        "*BOUNDARY\nroot, 1, 3\n[*DLOAD\nbody, CENTRIF, {square:.12}, -9000., 2., 3., 0., 0.6, 0.8\n]"
    );
    let cards = "GRID,92,,-9000.,2.,3.\nLOAD,1,1.,3.,2\nRFORCE,2,92,,.001,0.,3.,4.\n";
    // CalculiX takes the pull on a linear tetrahedron at its centre, so the axis is far away.
    assert_twins_agree(&twins(&keywords, "SPC=1\nLOAD=1", cards), 1, 1e-3);
}

#[test]
fn spiders_agree_with_calculix() {
    let keywords = "*RIGID BODY, NSET=far, REF NODE=91, ROT NODE=92\n*BOUNDARY\nroot, 1, 3\n\
        [*CLOAD\n91, 3, 10.\n92, 2, 20.\n][*CLOAD, OP=NEW\n91, 2, -60.\n92, 1, 120.\n*DLOAD\nbody, GRAV, 0.01, 0., -1., 0.\n]\
        [*CLOAD, OP=NEW\n*DLOAD, OP=NEW\n*BOUNDARY\n91, 2, 2\n92, 1, 1, 0.002\n]";
    // The force is 5 further out on a second spider, and the mass 2 above its node.
    let cards = "RBE2,31,91,123,17,18,19,20,1.-5\nGRID,93,,60.,2.,9.\nRBE2,32,91,123456,93\nFORCE,1,93,,10.,0.,0.,1.\n\
        MOMENT,1,91,,70.,0.,1.\nCONM2,33,91,,12000.,0.,0.,2.\nGRAV,2,,.01,0.,-1.\nSPCADD,2,1,3\nSPC,3,91,2,,91,4,.002\n";
    let control = "SPC=1\nSUBCASE 1\nLOAD=1\nSUBCASE 2\nLOAD=2\nSUBCASE 3\nSPC=2";
    assert_twins_agree(&twins(keywords, control, cards), 3, 1e-4);

    // Equal weights on three nodes that span no face leave one way to share a force and a moment.
    let keywords = "*BOUNDARY\nroot, 1, 3\n[*CLOAD\n9, 3, 1.\n17, 3, 4.\n14, 3, 3.\n]";
    let cards = "GRID,93,,30.,0.,0.\nRBE3,31,,93,123456,2.,123,9,17\n,2.,123,14\nFORCE,1,93,,8.,0.,0.,1.\nMOMENT,1,93,,30.,1.,-1.\n";
    assert_twins_agree(&twins(keywords, "SPC=1\nLOAD=1", cards), 1, 1e-4);
}

/// An OptiStruct deck of a bar of 20 by 1 by 1, whose ends are spiders.
fn column(control: &str, cards: &str) -> Folder {
    let (folder, block) = (Folder::new(), Block::straight([20, 1, 1], [1.0; 3]));
    let [root, end] = [0, 20].map(|layer| list(&block.nodes(0, layer), ","));
    let spiders = format!(
        "GRID,901,,-1.,.5,.5\nGRID,902,,20.,.5,.5\nRBE2,801,901,123456,{root}\nRBE3,802,,902,123456,1.,123,{end}\n\
         SPC,1,901,123456,0.\nFORCE,2,902,0,1.,-.1,0.,0.\nEIGRL,3,,,1\n"
    );
    folder.write(
        "bar.fem",
        format!("{control}\nBEGIN BULK\n{}{spiders}{cards}ENDDATA\n", block.bulk(0.0, &[])),
    );
    folder
}

#[test]
fn statics_modes_and_buckling_of_a_column_meet_theory() {
    let control = "SPC = 1\nSUBCASE 1\n LABEL push, \"hard\"\n LOAD = 2\nSUBCASE 2\n METHOD(STRUCTURE) = 3\n\
        SUBCASE 3\nANALYSIS BUCK\n METHOD = 3\n STATSUB(BUCKLING) = 1";
    let folder = column(control, "");
    folder.topofront(1, "import bar.fem --to bar.toml").exits(0);
    assert!(folder.read("bar.toml").contains(r#"name = "push, \"hard\"""#));
    let (analysis, bending) = (folder.analyze(1, "bar.toml"), 1000.0 / 12.0);
    assert_close(objective(&analysis, "compliance"), 0.01 * 20.0 / 1000.0, 1e-5);
    assert_close(
        objective(&analysis, "frequency"),
        1.8751f64.powi(2) / TAU / 400.0 * (bending / 2.0f64).sqrt(),
        0.01,
    );
    assert_close(objective(&analysis, "buckling"), PI * PI * bending / 1600.0 / 0.1, 0.01);
}

#[test]
fn in_a_mesh_file_a_support_and_a_force_reach_the_legs_of_their_spiders() {
    let folder = column("", "");
    let tables = "mesh.file = 'bar.fem'\nmaterial = { young = 1000, poisson = 0 }\nsupport = [{ on = 'spc 1', fix = 'all' }]";
    folder.write(
        "bar.toml",
        one_case(tables, "{ on = 'force 2', force = [1, 0, 0] }, { on = 'rbe3 802', force = [2, 0, 0] }"),
    );
    assert_close(objective(&folder.analyze(1, "bar.toml"), "compliance"), 9.0 * 20.0 / 1000.0, 1e-5);
}

/// On a unit cube of each kind of solid, with rollers at x, y and z = 0, a pressure p on the lid stores p² / 2E.
#[test]
fn a_pressure_finds_its_face_on_each_kind_of_solid() {
    let corners =
        ["0.,0.,0.", "1.,0.,0.", "1.,1.,0.", "0.,1.,0.", "0.,0.,1.", "1.,0.,1.", "1.,1.,1.", "0.,1.,1."];
    let middles = [
        ".5,0.,0.", "1.,.5,0.", ".5,1.,0.", "0.,.5,0.", "0.,0.,.5", "1.,0.,.5", "1.,1.,.5", "0.,1.,.5",
        ".5,0.,1.", "1.,.5,1.", ".5,1.,1.", "0.,.5,1.",
    ];
    let brick = "CHEXA,1,1,1,2,3,4,5,6\n,7,8";
    let quadratic = format!("{brick},9,10,11,12,13,14\n,15,16,17,18,19,20\n");
    let shares = (5..9).map(|node| (node, "1.")).chain((17..21).map(|node| (node, "-4.")));
    let forces =
        String::from_iter(shares.map(|(node, share)| format!("FORCE,1,{node},,.25,0.,0.,{share}\n")));
    for (count, cards) in [
        (8, format!("{brick}\nPLOAD4,1,1,3.,,,,6,8\n")),
        (8, format!("{brick}\nPLOAD4,1,1,3.,3.,3.,3.,5,7\n,,0.,0.,-2.\n")),
        (8, "CPENTA,1,1,1,2,3,5,6,7\nCPENTA,2,1,1,3,4,5,7,8\nPLOAD4,1,1,3.,,,,6\nPLOAD4,1,2,3.,,,,5\n".into()),
        (8, "CPENTA,1,1,1,2,6,4,3,7\nCPENTA,2,1,1,6,5,4,7,8\nPLOAD4,1,2,3.,,,,5,7\n".into()),
        (8, "CPYRAM,1,1,1,2,3,4,7\nCPYRAM,2,1,1,5,6,2,7\nCPYRAM,3,1,1,4,8,5,7\nPLOAD4,1,2,3.,,,,5,6\nPLOAD4,1,3,3.,,,,5,8\n".into()),
        (20, quadratic + &forces),
    ] {
        let mut bulk = cards + "PSOLID,1,1\nMAT1,1,,4.,.25\n";
        for (node, point) in (1..).zip(corners.iter().chain(&middles).take(count)) {
            let held = (1..).zip(point.split(',')).filter(|(_, x)| *x == "0.").map(|(axis, _)| format!("{axis}"));
            bulk += &format!("GRID,{node},,{point},,{}456\n", String::from_iter(held));
        }
        let folder = Folder::new();
        folder.write("cube.bdf", deck(101, "LOAD=1", &bulk));
        assert_close(objective(&imported(&folder, "cube.bdf"), "strain-energy"), 0.45, 1e-6);
    }
}

/// A strip of 4 by 1 and 2 thick, whose second half is not designed.
#[test]
fn a_plate_keeps_its_thickness_its_theory_and_its_design_space() {
    for (bending, factor) in [("1", 1.0), ("-1", 1.0 - 0.09)] {
        let bulk = format!(
            "GRID,1,,0.,0.,5.\nGRID,2,,2.,0.,5.\nGRID,3,,4.,0.,5.\nGRID,4,,0.,1.,5.\nGRID,5,,2.,1.,5.\nGRID,6,,4.,1.,5.\n\
             CQUAD4,1,1,1,2,5,4,30.\nCTRIA3,2,2,2,3,6\nCTRIA3,3,2,2,6,5\nPSHELL,1,1,2.,{bending}\nPSHELL,2,1,2.,{bending}\n\
             MAT1,1,10.,,.3\nSPC1,1,1345,1,4\nSPC1,1,2,1\nFORCE,1,3,,3.,1.\nFORCE,1,6,,3.,1.\nDTPL,1,PSHELL,1\n$HMNAME PROP 2\"lug\"\n"
        );
        let folder = Folder::new();
        folder.write("my strip.bdf", deck(101, "SPC=1\nLOAD=1", &bulk));
        folder.shell("mkdir out; topofront import 'my strip.bdf' --to out/p.toml").exits(0);
        assert!(folder.read("out/p.toml").contains("[design]\nsolid = \"lug\""));
        // F² L / (E A)
        assert_close(objective(&folder.analyze(1, "out/p.toml"), "compliance"), 7.2 * factor, 1e-6);
    }
}

#[test]
fn what_cannot_be_carried_over_is_named_with_its_line() {
    let sound = twins("", "SPC=1\nLOAD=1", "FORCE,1,17,,1.,0.,0.,1.\nGRID,92,,60.,0.,0.\n").read("part.bdf");
    let modal = sound.replace("SOL 101", "SOL 103").replace("LOAD=1", "METHOD=1");
    let control = [
        ("SOL 108", "`SOL 108`"),
        ("SOL 106", "--linear"),
        ("MPC = 3", "`MPC = 3`"),
        ("SOL 153", "`SOL 153`"),
        ("ANALYSIS = HEAT", "`ANALYSIS HEAT`"),
        ("TEMP(MATERIAL) = 3", "`TEMP(MATERIAL) = 3`"),
        ("TEMP(LOAD) = 3", "no TEMPD or TEMP has the number 3"),
        ("STATSUB(PRELOAD) = 1", "PRELOAD"),
        ("SUBCOM 3", "`SUBCOM 3`"),
        ("LOAD = 9", "no load has the number 9"),
        ("SPC = 9", "no SPC, SPC1 or SPCADD has the number 9"),
    ];
    let bulk = [
        ("CBAR,50,1,17,18,0.,0.,1.", "`CBAR`"),
        ("CNEXT,50", "`CNEXT`"),
        ("CTRIA3,50,3,17,18,19", "CTRIA3 beside solid elements"),
        ("MATS1,1,,PLASTIC", "`MATS1`"),
        ("MAT1,1,1.,,.3", "defined twice"),
        ("PARAM,K2GG,1", "`PARAM K2GG 1`"),
        ("ACCEL1,1,,1.,1.", "`ACCEL1`"),
        ("PLOAD4,1,19,1.,2.,3.,,17,13", "varies over its face"),
        ("PLOAD4,1,19,1.,,,,17,1", "name no face"),
        ("PLOAD4,1,19,1.,,,,13,17", "inside the body"),
        ("MOMENT,1,17,,1.,1.", "cannot turn"),
        ("FORCE,1,91,,1.,1.", "not joined to the body"),
        ("FORCE,1,77,,1.,1.", "node 77"),
        ("FORCE,1,17,,2,5,1.,0.", "decimal comma"),
        ("LOAD,1,1.,1.,1", "shares its number"),
        ("SPCD,1,17,1,.1", "no SPC of its subcase"),
        ("SPC,1,1,1,.1", "second displacement"),
        ("RFORCE,1,,,1.,1.\n,2.", "angular acceleration"),
        ("RBE2,50,91,13,17,18,19", "RBE2 50 of only some degrees"),
        ("RBE3,50,,91,123,1.,123,17,18\n,2.,123,19", "different weights"),
        ("CELAS2,50,1.,17,1,18,1", "to the ground"),
        ("SUPORT,17,123", "without PARAM INREL"),
    ];
    let cases = control
        .iter()
        .map(|it| (&sound, "BEGIN BULK", it))
        .chain(bulk.iter().map(|it| (&sound, "ENDDATA", it)));
    let in_modes =
        [("CONM2,50,17,,1.,2.", "CONM2 with an offset"), ("CONM2,50,17,,1.\n,3.", "rotary inertia")];
    let folder = Folder::new();
    for (deck, before, (wrong, words)) in cases.chain(in_modes.iter().map(|it| (&modal, "ENDDATA", it))) {
        let (head, tail) = deck.split_at(deck.find(before).unwrap());
        folder.write("part.bdf", [head, wrong, "\n", tail].concat());
        let place = format!("part.bdf:{}: ", head.lines().count() + 1);
        folder.topofront(1, "import part.bdf --to new.toml").fails(2, &[&place, words]);
    }
    for (old, new, words) in
        [("2.1+5,,", "2.1+5,5.+4,", "leave one blank"), ("MAT1,1,", "MAT9,1,", "MAT9 in the place")]
    {
        folder.write("part.bdf", sound.replace(old, new));
        folder.topofront(1, "import part.bdf --to new.toml").fails(2, &[words]);
    }
}
