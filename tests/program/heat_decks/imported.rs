//! Decks with heat and temperatures, on a bar of two materials.

use super::{calculix, highest};
use crate::common::{Folder, assert_close};
use crate::import::nastran::{assert_twins_agree, twins};
use crate::import::{bar, imported};
use crate::model_objective;

const START: &str = "*NSET, NSET=all, GENERATE\n1, 20\n*INITIAL CONDITIONS, TYPE=TEMPERATURE\nall, 20.\n";
const HELD: &str = "*BOUNDARY\nroot, 1, 3\nfar, 1, 1\n";

/// Gives the materials of `part.inp` their constants of heat.
fn warm(folder: Folder) -> Folder {
    let mut constants = ["50.\n*EXPANSION, ZERO=-7.\n1.2e-5", "160.\n*EXPANSION\n2.3e-5"].into_iter();
    let add = |part: &str| format!("*CONDUCTIVITY\n{}\n*ELASTIC{part}", constants.next().unwrap());
    let deck = folder.read("part.inp");
    let (head, tail) = deck.split_once("*ELASTIC").unwrap();
    folder.write("part.inp", head.to_owned() + &String::from_iter(tail.split("*ELASTIC").map(add)));
    folder
}

/// Braces stand for the start and the end of a heat step.
fn heated(cards: &str) -> Folder {
    let steps = cards
        .replace('{', "*STEP\n*HEAT TRANSFER, STEADY STATE\n")
        .replace('}', "*NODE FILE\nNT\n*END STEP\n");
    warm(bar(&format!("{START}{steps}")))
}

#[test]
fn heat_steps_keep_add_replace_and_remove_as_calculix_does() {
    let folder = heated(
        "*BOUNDARY\nroot, 11, 11, 10.\n\
         {*CFLUX\nfar, 11, 300.\n17, 11, 500.\n*DFLUX\nend, S, 3.\n}\
         {*CFLUX\n17, 11, -300.\n*DFLUX\nsoft, BF, 2.\n*FILM\n19, F3, 5., 90.\n19, F3, 40., 30.\n}\
         {*CLOAD, OP=NEW\n*BOUNDARY\n1, 11, 11, 25.\n*DFLUX\nsoft, BF, 5.\n*FILM\n24, F3, 0., 8.\n}\
         {*BOUNDARY, OP=NEW\n*DFLUX, OP=NEW\n*CFLUX\n9, 11, 4000.\n*FILM, OP=NEW\nend, F1, 7., 20.\n}",
    );
    let (expected, analysis) = (calculix(&folder, "part"), imported(&folder, "part.inp"));
    assert_eq!(expected.temperatures.len(), 4);
    for (step, field) in (1..).zip(&expected.temperatures) {
        // CalculiX integrates a film on a linear triangle at one point.
        let tolerance = if step == 1 { 1e-5 } else { 0.01 };
        assert_close(
            model_objective(&analysis, &format!("temperature_step_{step}")),
            highest(field),
            tolerance,
        );
    }
}

#[test]
fn static_steps_keep_their_temperatures_as_calculix_does() {
    let folder = heated(&format!(
        "{HELD}[*CLOAD\nfar, 3, 90.\n*TEMPERATURE\nall, 70.\n][*CLOAD\nfar, 3, 300.\n][*TEMPERATURE, OP=NEW\n]\
         *STEP\n*COUPLED TEMPERATURE-DISPLACEMENT, STEADY STATE\n*BOUNDARY\nroot, 11, 11, 40.\n*DFLUX\nend, S, 90.\n]\
         {{*DFLUX\nend, S, 200.\n*EL PRINT, ELSET=body\n}}[][*TEMPERATURE\nall, -10.\n]"
    ));
    let (expected, analysis) = (calculix(&folder, "part"), imported(&folder, "part.inp"));
    assert_eq!(expected.energies.len(), 6);
    for (step, energy) in [1, 2, 3, 4, 6, 7].into_iter().zip(expected.energies) {
        // CalculiX puts a flux on the deformed face.
        let tolerance = if [4, 6].contains(&step) { 0.01 } else { 1e-4 };
        assert_close(model_objective(&analysis, &format!("strain-energy_step_{step}")), energy, tolerance);
    }
}

/// A strip of 4 by 1, and 2 thick.
#[test]
fn an_abaqus_deck_of_heat_alone_has_the_temperature_of_theory_and_runs() {
    let folder = Folder::new();
    let deck = "*Node\n1,0,0\n2,4,0\n3,4,1\n4,0,1\n*Element, type=DC2D4, elset=All\n1,1,2,3,4\n\
        *Surface, name=L\n1,S4\n*Surface, name=R\n1,S2\n*Solid Section, elset=All, material=M\n2.,\n\
        *Material, name=M\n*Conductivity\n8.,\n*Specific Heat\n400.,\n*Step, name=on\n*Heat Transfer, steady state, deltmx=0\n\
        1., 1., 1e-05, 1.,\n*Sfilm\nL, F, 20., 5.\n*Dsflux\nR, S, 10.\n*Cflux\n2, 11, 6.\n3, 11, 6.\n*Dflux\nAll, BF, 1.\n*End Step\n";
    folder.write("part.inp", deck);
    let printed = folder.topofront(1, "import part.inp --to problem.toml").exits(0);
    assert!(printed.contains("design.filler_conductivity"), "{printed}");
    // With a flux q of 16 and a source s: 20 + (q + s L) / h + (q L + s L² / 2) / k.
    assert_close(crate::objective(&folder.analyze(1, "problem.toml"), "temperature"), 33.0, 1e-5);
    let row = folder.run(1, "run", "--set mesh.refine=4").remove(0);
    assert_close(row.number("volume_fraction"), 0.4, 0.01);
}

#[test]
fn a_temperature_of_nastran_agrees_with_calculix() {
    let steps = format!(
        "{START}{HELD}[*CLOAD\n17, 3, 90.\n*TEMPERATURE\nall, 70.\n][*TEMPERATURE\nall, 45.\n][*TEMPERATURE\nall, 20.\n]"
    );
    let control =
        "SPC=1\nLOAD=2\nSUBCASE 1\nTEMP(LOAD)=2\nSUBCASE 2\nTEMP(INIT)=4\nTEMPERATURE=2\nSUBCASE 3\nLOAD=6";
    let cards = "SPC1,1,1,17,THRU,20\nFORCE,2,17,,90.,0.,0.,1.\nFORCE,6,17,,90.,0.,0.,1.\nTEMPD,4,45.,2,70.\nTEMP,2,3,70.\n";
    let folder = warm(twins(&steps, control, cards));
    let deck = folder
        .read("part.bdf")
        .replace(".3,2.\n", ".3,2.,1.2-5,20.\n")
        .replace("077,,2.\n", "077,,2.,2.3-5,20.\n");
    folder.write("part.bdf", &deck);
    assert_twins_agree(&folder, 3, 1e-4);
    for (sound, wrong, words) in [
        ("TEMP,2,3,70.", "TEMP,2,3,71.", "TEMP that differs from node to node"),
        ("2.3-5,20.", "2.3-5,25.", "second TREF"),
        ("TEMP,2,3,70.", "RBE2,50,91,123456,13,14,15,1.-5", "ALPHA"),
    ] {
        let line = deck.split(sound).next().unwrap().matches('\n').count() + 1;
        folder.write("part.bdf", deck.replace(sound, wrong));
        folder
            .topofront(1, "import part.bdf --to new.toml")
            .fails(2, &[&format!("part.bdf:{line}: "), words]);
    }
}

#[test]
fn heat_that_cannot_be_carried_over_is_named_with_its_line() {
    let folder = heated(&format!("{{*BOUNDARY\nroot, 11, 11, 10.\n*CFLUX\nfar, 11, 300.\n}}[{HELD}]"));
    let deck = folder.read("part.inp");
    for (sound, wrong, words) in [
        ("*HEAT TRANSFER, STEADY STATE", "*HEAT TRANSFER", "transient"),
        ("*CFLUX", "*RADIATE", "`*RADIATE`"),
        ("*CFLUX", "*CFLUX, AMPLITUDE=a", "`AMPLITUDE=a`"),
        ("*CFLUX", "*TEMPERATURE\nall, 5.\n*CFLUX", "not plainly *STATIC"),
        ("far, 11, 300.", "far, 11, 300,5", "decimal point"),
        ("far, 11, 300.", "91, 11, 300.", "not joined to the body"),
        ("*CONDUCTIVITY\n50.", "*CONDUCTIVITY\n50., 0.\n40., 100.", "depends on temperature"),
        ("*CONDUCTIVITY\n50.", "*CONDUCTIVITY, TYPE=ORTHO\n50., 1., 1.", "`TYPE=ORTHO`"),
        ("*EXPANSION\n2.3e-5", "*EXPANSION\n2.3e-5, 0.\n3e-5, 100.", "depends on temperature"),
        ("all, 20.", "far, 20.", "*INITIAL CONDITIONS that differs"),
        ("*EL PRINT", "*TEMPERATURE, FILE=other.frd\n*EL PRINT", "`FILE=other.frd`"),
        ("*EL PRINT", "*TEMPERATURE\nfar, 50.\n*EL PRINT", "*TEMPERATURE that differs"),
        ("far, 1, 1\n", "far, 11, 11, 5.\n", "degree of freedom `11`"),
        (
            "*STEP\n*HEAT TRANSFER, STEADY STATE\n*BOUNDARY\nroot, 11, 11, 10.",
            "*STEP\n*HEAT TRANSFER, STEADY STATE",
            "no way for heat to leave",
        ),
    ] {
        // That of a nodal temperature is its line of data.
        let line = deck.split(sound).next().unwrap().matches('\n').count()
            + 1
            + usize::from(wrong.contains("far, 50."));
        folder.write("part.inp", deck.replacen(sound, wrong, 1));
        folder
            .topofront(1, "import part.inp --to new.toml")
            .fails(2, &[&format!("part.inp:{line}: "), words]);
    }
}
