//! Fronts that are aimed at a stretch of the objectives.

use crate::common::{Folder, Row};
use crate::{BEAM, set};

/// The beam, whose area is 2, with its volume in the place of its second objective.
const MASS: &str = "constraint=[]; objective.dent={ kind = \"volume\" }; front.max_levels=16; front.max_edge=0.2; \
                    mesh.box.cells=[40, 20]; mesh.adapt.levels=0";

fn column(front: &[Row], name: &str) -> Vec<f64> {
    let mut values: Vec<f64> = front.iter().map(|row| row.number(name)).collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The front reaches to 2 % of the range from each end, and no step in it is above twice `max_edge`.
#[track_caller]
fn assert_covers(folder: &Folder, name: &str, [low, high]: [f64; 2]) {
    let values = column(&folder.table("run/front.csv"), name);
    let shares: Vec<f64> = values.iter().map(|value| (value - low) / (high - low)).collect();
    assert!((0.0..=0.02).contains(&shares[0]) && (0.98..=1.0).contains(shares.last().unwrap()), "{shares:?}");
    assert!(shares.windows(2).all(|pair| pair[1] - pair[0] <= 0.4), "{shares:?}");
}

#[test]
fn mass_against_stiffness_gets_light_and_then_follows_a_range() {
    let folder = Folder::with_problem(BEAM);
    folder.run(1, "run", &set(&format!("{MASS}; output.verify=false")));
    let lightest = column(&folder.table("run/front.csv"), "volume_fraction")[0];
    assert!(lightest <= 0.15, "{lightest}");

    folder.topofront(1, &format!("resume run {}", set("objective.volume.range=[0.8, 1.2]"))).exits(0);
    assert_covers(&folder, "volume", [0.8, 1.2]);
}

#[test]
fn a_range_of_compliance_holds_for_verified_values() {
    let folder = Folder::with_problem(BEAM);
    folder.run(2, "run", &set(&format!("{MASS}; objective.sag.range=[0.2, 0.3]")));
    assert_covers(&folder, "sag", [0.2, 0.3]);
}

#[test]
fn a_range_that_is_not_reached_is_named() {
    // Even the solid beam sags by more than 0.17.
    let folder = Folder::with_problem(BEAM);
    folder.run(1, "run", &set(&format!("{MASS}; objective.sag.range=[0.1, 0.2]; front.max_levels=2")));
    assert!(folder.read("run/run.log").contains("falls short of the range of `sag`"));
}

#[test]
fn a_range_that_cannot_be_meant_is_refused() {
    let folder = Folder::with_problem(BEAM);
    for (settings, words) in [
        ("objective.sag.range=[2, 1]", "must rise"),
        ("objective.sag.range=[1, 2, 3]", "a list of 2"),
        ("objective.sag.range=[1, 2]; front.aim=false", "needs front.aim"),
        ("objective=[{ kind = \"compliance\", case = \"end\", range = [1, 2] }]", "one objective"),
        ("front.start=solid; front.aim=true", "neighbour"),
    ] {
        folder.topofront(1, &format!("check problem.toml {}", set(settings))).fails(2, &[words]);
    }
}
