//! Meshes that are too coarse for the part or for the volume limit.

use crate::common::{Folder, ROOT, number_after};
use crate::{BLOCK, fault, set};

/// The warnings of `check` on three ranks.
fn warnings(folder: &Folder, settings: &str) -> String {
    let outcome = folder.topofront(3, &format!("check problem.toml {}", set(settings)));
    outcome.exits(0);
    outcome.stderr
}

#[test]
fn thin_walls_get_a_warning_whose_advice_ends_it() {
    for name in ["thin-plate", "second-order-bending"] {
        let folder = fault(name);
        let warned = warnings(&folder, "");
        assert!(
            warned.contains("for the part: 100 % of it") && warned.contains("mesh.refine = 2"),
            "{warned}"
        );
        assert!(warnings(&folder, "mesh.refine=1").contains("for the part"));
        assert!(!warnings(&folder, "mesh.refine=2").contains("for the part"));
    }
}

#[test]
fn thin_members_get_a_warning_whose_advice_ends_it() {
    // A stool's and a tube's cells and volume limits.
    let stool = "mesh.box={ size = [2, 2, 2], cells = [24, 24, 24] }; constraint.volume.max=0.05";
    let tube = "mesh.box={ size = [2, 0.667, 0.667], cells = [48, 16, 16] }; constraint.volume.max=0.15";
    let block = || Folder::with_problem(BLOCK);
    for (folder, settings) in [(fault("broken-design"), ""), (block(), stool), (block(), tube)] {
        let warned = warnings(&folder, settings);
        assert!(
            warned.contains("members would be about") && warned.contains("mesh.adapt.levels = 1"),
            "{warned}"
        );
        assert_eq!(warnings(&folder, &format!("{settings}; mesh.adapt.levels=1")), "");
    }
    let outcome =
        fault("broken-design").topofront(1, "run problem.toml --out run --set level_set.max_steps=1");
    assert_eq!(outcome.stderr.matches("members would be about").count(), 1, "{outcome}");
}

#[test]
fn a_single_design_that_is_a_few_per_cent_off_is_finished_on_a_finer_mesh() {
    for (name, objective, settings) in [
        ("inverter", "strain_energy", "front.weights=[[0.3, 0.7]]"),
        ("post", "b", "front.weights=[[0.1, 0.9]]"),
    ] {
        let text = std::fs::read_to_string(format!("{ROOT}/benches/fronts/{name}.toml")).unwrap();
        let folder = Folder::with_problem(&text);
        let error = |more: &str| {
            let settings = set(&format!("{settings}{more}"));
            let outcome = folder.topofront(2, &format!("run problem.toml --out run --fresh {settings}"));
            assert!(outcome.status == Some(0) && !outcome.stderr.contains("far from the best"), "{outcome}");
            let row = &folder.table("run/front.csv")[0];
            (row.number(&format!("model_{objective}")) / row.number(objective) - 1.0).abs()
        };
        let [fixed, free] = ["; mesh.adapt.levels=0", ""].map(error);
        assert!((0.03..0.1).contains(&fixed) && free < 0.03, "{name}: {fixed} and {free}");
    }
}

#[test]
fn an_error_that_the_solid_design_has_too_needs_no_finer_mesh() {
    let folder = Folder::new();
    let solid = folder.shell("topofront init bracket; topofront analyze bracket.toml").exits(0);
    let [own, verified] = ["model_", "\n"].map(|it| number_after(&solid, &format!("{it}push_compliance = ")));
    assert!(own < 0.92 * verified, "{solid}");
    let outcome = folder.topofront(2, "run bracket.toml --out run --set front.max_levels=1");
    assert!(
        !outcome.exits(0).contains("warning") && !folder.read("run/run.log").contains("misjudged"),
        "{outcome}"
    );
    for row in folder.table("run/front.csv") {
        assert!(row.number("model_push_compliance") < 0.9 * row.number("push_compliance"), "{row:?}");
    }
}

#[test]
fn no_example_is_called_coarse() {
    for entry in std::fs::read_dir(format!("{ROOT}/examples")).unwrap() {
        let name = entry.unwrap().path().file_stem().unwrap().display().to_string();
        let outcome = Folder::new().shell(&format!("topofront init {name}; topofront check {name}.toml"));
        assert!(outcome.status == Some(0) && !outcome.stderr.contains("coarse"), "{outcome}");
    }
}

#[test]
fn a_layer_under_the_load_that_exceeds_the_volume_limit_is_named_before_and_after() {
    // The loaded face is held in material, and the plate is one cell thick.
    let (folder, words) = (fault("thin-plate"), "already takes 0.5000 of the mesh");
    assert!(
        warnings(&folder, "").contains(words)
            && !warnings(&folder, "mesh.refine=1").contains("already takes")
    );
    let outcome = folder.topofront(
        1,
        &format!("run problem.toml --out run {}", set("mesh.adapt.levels=0; level_set.max_steps=20")),
    );
    outcome.exits(3);
    let ending = outcome.stderr.split_once("no design met the limits").unwrap().1;
    assert!(
        ending.contains(words) && ending.contains("mesh.refine") && !ending.contains("max_steps"),
        "{outcome}"
    );
}
