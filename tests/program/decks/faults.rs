//! Decks that were once misread without a word. The values are CalculiX 2.20's, or worked out by hand.

use crate::common::{Folder, assert_close};
use crate::{fault, model_objective};

/// The deck of a fault, with each text of `changes` replaced.
fn changed(name: &str, changes: &[(&str, &str)]) -> Folder {
    let folder = fault(name);
    let change = |deck: String, &(old, new): &(&str, &str)| {
        assert!(deck.contains(old), "no {old} in {name}");
        deck.replace(old, new)
    };
    folder.write("a.inp", changes.iter().fold(folder.read("a.inp"), change));
    folder
}

const FOR_ABAQUS: (&str, &str) = ("*NODE\n", "*PREPRINT\n*NODE\n");

fn problem(folder: &Folder) -> String {
    folder.topofront(1, "import a.inp --to a.toml").exits(0);
    folder.read("a.toml")
}

#[track_caller]
fn assert_compliance(folder: &Folder, name: &str, expected: f64) {
    problem(folder);
    assert_close(model_objective(&folder.analyze(1, "a.toml"), name), expected, 1e-5);
}

/// Asserts a refusal that names the last line which starts with `line`.
#[track_caller]
fn assert_refused(folder: &Folder, line: &str, cause: &str) {
    let numbered =
        (1..).zip(folder.read("a.inp").lines()).filter(|(_, text)| text.starts_with(line)).last().unwrap().0;
    folder.topofront(1, "import a.inp --to a.toml").fails(2, &[&format!("a.inp:{numbered}: "), cause]);
    assert!(!folder.join("a.toml").exists());
}

#[test]
fn a_later_body_force_replaces_the_earlier_under_any_name() {
    let name = "import-body-force-steps";
    assert_compliance(&fault(name), "compliance_step_2", 0.000840138);
    let removed = changed(name, &[("*DLOAD\nSAME, BZ", "*DLOAD, OP=NEW\nSAME, BY")]);
    assert_refused(&removed, "*DLOAD, OP=NEW", "does not remove a load of type BX, BY or BZ");
    assert_compliance(&changed(name, &[("*DLOAD\n", "*DLOAD, OP=NEW\n")]), "compliance_step_2", 0.000840138);
}

#[test]
fn a_later_load_on_a_distributing_coupling_replaces_the_earlier() {
    let name = "import-distributing-steps";
    assert_compliance(&fault(name), "compliance_step_2", 0.00340586);
    assert_compliance(&changed(name, &[("100, 3, 1.", "TIP, 3, 1.")]), "compliance_step_2", 0.00340586);
    assert_refused(&changed(name, &[("100, 2, 1.", "5, 3, 1.")]), "5, 3, 1.", "replaces a part");
    assert!(problem(&changed(name, &[FOR_ABAQUS])).contains("force = [0.0, 1.0, 1.0]"));
}

#[test]
fn a_distributing_coupling_takes_only_the_moments_that_it_lists() {
    let name = "import-distributing-moment";
    assert_refused(&fault(name), "100, 4, 1.", "only the moments");
    assert_refused(&changed(name, &[("G\n1, 3\n", "G\n")]), "100, 4, 1.", "only the moments");
    assert_compliance(&changed(name, &[("100, 4, 1.", "100, 4, 0.")]), "compliance", 0.00340586);
    assert!(problem(&changed(name, &[("G\n1, 3\n", "G\n1, 4\n")])).contains("moment = [1.0, 0.0, 0.0]"));
}

#[test]
fn calculix_loads_a_repeated_node_again_and_abaqus_once() {
    let name = "import-node-twice-in-set";
    assert_compliance(&fault(name), "compliance", 0.0643937);
    assert_compliance(&changed(name, &[FOR_ABAQUS]), "compliance", 0.0334017);
    assert_compliance(&changed(name, &[("ROOT, 1, 3", "ROOT, PINNED")]), "compliance", 0.0334017);
}

#[test]
fn a_whole_number_is_a_node_and_never_a_set() {
    assert_compliance(&fault("import-numeric-set-name"), "compliance", 0.00426029);
}

#[test]
fn only_abaqus_turns_a_rigid_body_by_its_reference_node() {
    let name = "import-rigid-ref-rotations";
    assert_refused(&fault(name), "100, 4, 1.", "ROT NODE");
    assert_refused(&changed(name, &[(", ROT NODE=101", "")]), "100, 4, 6", "ROT NODE");
    assert_compliance(&changed(name, &[("100, 4, 1.", "101, 1, 1.")]), "compliance_step_1", 0.00321857);
    // With the face kept from turning, the cube is in pure shear: 1 / G.
    assert_compliance(&changed(name, &[(", ROT NODE=101", ""), FOR_ABAQUS]), "compliance_step_1", 0.0026);
}

#[test]
fn a_keyword_line_goes_on_after_a_comma() {
    let name = "import-step-continuation";
    assert_refused(&fault(name), "*STEP", "`NLGEOM`");
    assert_refused(&changed(name, &[(",\nNLGEOM\n*STATIC", "\n*STATIC,\nRIKS")]), "*STATIC", "`RIKS`");
    assert_refused(
        &changed(name, &[(",\nNLGEOM", ""), ("*CLOAD", "1., 1.\nCLOAD")]),
        "CLOAD",
        "starts with *",
    );
}

#[test]
fn the_weights_of_a_surface_are_not_dropped() {
    let name = "import-surface-weights";
    assert_refused(&fault(name), "6, 9.", "different weights");
    assert_compliance(&changed(name, &[(", 9.", ", 1.")]), "compliance", 0.372951);
    assert_refused(
        &changed(name, &[("5, 1.\n6, 9.\n7, 9.\n8, 1.", "5, 6, 7, 8")]),
        "5, 6, 7, 8",
        "names one node",
    );
}

#[test]
fn abaqus_replaces_a_load_only_under_its_own_name() {
    let name = "abaqus-load-on-other-name";
    assert_refused(&fault(name), "AGAIN, P", "under another name");
    for change in [("AGAIN, P", "STOP, P"), ("*DSLOAD\n", "*DSLOAD, OP=NEW\n"), ("*PREPRINT, ECHO=NO\n", "")]
    {
        let problem = problem(&changed(name, &[change]));
        assert!(problem.matches("pressure").count() == 2 && problem.contains("pressure = 2.0"), "{problem}");
    }
}

#[test]
fn a_decimal_comma_does_not_pass_for_a_temperature() {
    let with = |elastic: &str, density: &str| {
        changed("import-numeric-set-name", &[("1000., 0.3", &format!("{elastic}\n*DENSITY\n{density}"))])
    };
    for (elastic, density, wrong) in [
        ("210000, 0,3", "7,85e-9", "210000"),
        ("210000,0,3", "1.", "210000"),
        ("2,1e5, 0.3", "1.", "2,1e5"),
        ("1000., 0.3", "7,85e-9", "7,85"),
        ("1000., 0.3", "7, 85E-9", "7, 85"),
        ("1000., 0.3", "2,7", "2,7"),
    ] {
        assert_refused(&with(elastic, density), wrong, "decimal comma");
    }
    let problem = problem(&with("210000,0.3,20", "7850, 20"));
    assert!(problem.contains("young = 210000.0\npoisson = 0.3\ndensity = 7850.0"), "{problem}");
}

#[test]
fn linear_takes_a_step_with_nlgeom() {
    let folder = fault("nlgeom-step");
    folder.topofront(1, "import beam.inp --to beam.toml").fails(2, &["`NLGEOM`", "--linear"]);
    let printed = folder.topofront(1, "import beam.inp --to beam.toml --linear").exits(0);
    assert!(printed.contains("note: beam.inp:") && printed.contains("taken as linear"), "{printed}");
    assert_close(model_objective(&folder.analyze(1, "beam.toml"), "compliance"), 2.73086, 1e-5);
}

#[test]
fn what_calculix_would_pass_over_or_distort_is_refused() {
    for (old, new, line, cause) in [
        ("*DISTRIBUTING\n1, 6", "*KINEMATIC", "*KINEMATIC", "add a line"),
        ("2, S3\n", "2, S3\n2, S3\n", "*DISTRIBUTING", "a face twice"),
        (
            "*BOUNDARY",
            "*ELEMENT, TYPE=MASS, ELSET=M\n9, 100\n*MASS, ELSET=M\n1.\n*BOUNDARY",
            "*MASS",
            "no mass",
        ),
        ("ROOT, 1, 3", "ROOT, 1, 2\nROOT, 3, 0", "ROOT, 3, 0", "holds nothing"),
        ("*BOUNDARY", "*NSET, NSET=G, GENERATE\n1, 8, 4\n*BOUNDARY", "1, 8, 4", "miss 8"),
        ("*BOUNDARY", "*NSET, NSET=G\nTIP\n*NODE, NSET=TIP\n9, 0, 0, 2\n*BOUNDARY", "*NODE", "grows after"),
        ("*NSET, NSET=ROOT", "7, 1, 4, 3, 8\n*NSET, NSET=ROOT", "7, 1, 4", "nodes of an earlier one"),
    ] {
        assert_refused(&changed("import-distributing-steps", &[(old, new)]), line, cause);
    }
}

#[test]
fn a_nastran_card_goes_on_after_a_closing_comma() {
    let folder = fault("nastran-comma-continuation");
    let deck = folder.read("a.bdf");
    for card in [
        "CORD2R,1,0,0.,0.,0.,0.,0.,1.,1.,\n1.,0.",
        "CORD2R,1,0,0.,0.,0.,\n0.,0.,1.,\n+1.,1.,\n0.",
        "CORD2R,1,0,0.,0.,0.,0.,0.,1.,\n,1.,1.,0.",
        "CORD2R,1,0,0.,0.,0.,0.,0.,1.,\n.5,.5",
        "CORD2R,1,0,0.,0.,0.,0.,0.,1.,+A\n+A,1.,1.,0.,",
    ] {
        folder.write("a.bdf", deck.replace("CORD2R,1,0,0.,0.,0.,0.,0.,1.,1.,\n1.,0.", card));
        let printed = folder.topofront(1, "check a.toml").exits(0);
        assert!(printed.contains("3.535534 x 2.12132"), "{card}: {printed}");
    }
    folder.write("a.bdf", deck.replace("\n1.,0.", "\n,1.,0."));
    folder.topofront(1, "check a.toml").fails(2, &["a.bdf:2: ", "beyond its third point"]);
}

#[test]
fn a_comma_in_a_nastran_text_makes_no_free_fields() {
    let folder = fault("nastran-deqatn");
    folder.write("a.bdf", folder.read("a.bdf").replace("A+B\n", "A+B\n        +MAX(A,\n        B,1.)\n"));
    let outcome = folder.topofront(1, "check a.toml");
    assert!((outcome.exits(0) + &outcome.stderr).contains("ignored cards: DEQATN\n"), "{outcome}");
}
