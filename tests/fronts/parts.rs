//! Parts from Gmsh, with no setting of the method, in two systems of units.

use crate::common::assert_close;
use crate::{Folder, Run};

/// Runs an example in millimetres and megapascals, then in metres and pascals.
fn in_both_units(name: &str, options: &str, in_metres: &str) -> Run {
    let millimetres = Run::of_example(name, options);
    let folder = Folder::new();
    folder.shell(&format!("gmsh -0 -v 0 \"$ROOT/meshes/{name}.msh\" -string 'Mesh.ScalingFactor=0.001;' -o part.msh && cp \"$ROOT/examples/{name}.toml\" .")).exits(0);
    let metres = Run::new(
        folder,
        &format!("{name}.toml --set mesh.file=part.msh --set material.young=210e9 {in_metres} {options}"),
    );
    // The forces are the same, so compliance goes from N mm to N m.
    let sizes = millimetres.values(&millimetres.front[millimetres.front.len() / 2]);
    let in_metres: Vec<f64> = sizes.iter().map(|size| size / 1000.0).collect();
    for weights in [[0.9, 0.1], [0.7, 0.3], [0.5, 0.5], [0.3, 0.7], [0.1, 0.9]] {
        println!(
            "{weights:?}: {} and {}",
            metres.best(&weights, &in_metres),
            millimetres.best(&weights, &sizes)
        );
        assert_close(metres.best(&weights, &in_metres), millimetres.best(&weights, &sizes), 0.02);
    }
    millimetres.assert_within("volume", 0.249..=0.251);
    millimetres
}

#[test]
fn hanger() {
    let run = in_both_units("hanger", "", "--set material.thickness=0.008");
    run.assert_clean(0.04, 0.05);
    // The tie to the middle bolt can have any width down to that of a cell.
    let gaps = run.folder.table("run/gaps.csv");
    assert!(gaps.iter().all(|gap| gap.number("length") < 0.25), "{gaps:?}");
}

#[test]
#[ignore = "long"]
fn bracket() {
    in_both_units("bracket", "", "").assert_clean(0.04, 0.05);
}
