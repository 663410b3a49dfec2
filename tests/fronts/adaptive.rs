//! Fronts on adaptive meshes.

use crate::Run;
use crate::benchmarks::{GIRDER_SCORES, GIRDER_SOLID};

#[test]
fn adapting_brings_the_fitted_value_nearer() {
    let gaps = [0, 1, 2].map(|levels| {
        let run = Run::of_example(
            "girder",
            &format!(
                "--set 'front.weights=[[0.5,0.5]]' --set output.fitted=true --set mesh.adapt.levels={levels}"
            ),
        );
        run.assert_within("volume", 0.449..=0.451);
        (run.front[0].number("model_left_compliance") / run.front[0].number("fitted_left_compliance") - 1.0)
            .abs()
    });
    // The gap has either sign, and after one level it is too small to have an order.
    assert!(gaps[1..].iter().all(|&gap| gap < gaps[0] && gap < 1e-3), "{gaps:?}");
}

#[test]
fn the_l_bracket_keeps_its_stress_limit() {
    let run = Run::of_example("l-bracket", "--set mesh.adapt.levels=1 --set front.max_levels=1");
    assert_eq!(run.front.len(), 2);
    run.assert_within("stress", 0.0..=0.035 * 1.01);
    let stresses = run.folder.dataset::<f64>(&run.front[0].file("run"), "history/constraints");
    assert!(stresses.iter().any(|&stress| stress > 0.036), "the light design had to be held back");
    let cells = run.folder.dataset::<f64>(&run.front[0].file("run"), "fields/theta").len();
    assert!((12_801..4 * 12_800).contains(&cells), "{cells}");
}

#[test]
#[ignore = "long"]
fn girder() {
    let run = Run::of_example("girder", "--set mesh.adapt.levels=2");
    run.assert_clean(0.04, 0.05);
    run.assert_as_good_as(&GIRDER_SOLID, &GIRDER_SCORES);
}

#[test]
#[ignore = "long"]
fn l_bracket() {
    let run = Run::of_example("l-bracket", "--set mesh.adapt.levels=2");
    run.assert_clean(0.04, 0.05);
    run.assert_within("stress", 0.0..=0.035 * 1.01);
}
