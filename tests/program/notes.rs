//! Problems whose optimum is all of the material, or none.

use crate::{fault, set};

#[test]
fn a_volume_limit_that_removes_nothing_gets_a_note() {
    let folder = fault("solid-over-limit");
    for (ranks, command) in [(1, "check problem.toml"), (3, "run problem.toml --out results --fresh")] {
        for (max, notes) in [(0.4, 1), (0.39, 0)] {
            let options = set(&format!("constraint.volume.max={max}; level_set.max_steps=1"));
            let outcome = folder.topofront(ranks, &format!("{command} {options}"));
            outcome.finishes(&folder.join("results/front.csv"));
            for words in ["removes nothing", "room for 0.4000 of the mesh"] {
                assert_eq!(outcome.stderr.matches(words).count(), notes, "{outcome}");
            }
        }
    }
}

#[test]
fn self_weight_alone_gets_a_warning_before_and_after() {
    let folder = fault("self-weight-front");
    for (settings, warnings) in [
        ("", 1),
        ("regions.end.box=[[1.8, 0], [2, 1]]; design.solid=end", 0),
        ("case.0.loads.1={ on = \"tip\", force = [0, -1] }", 0),
    ] {
        let outcome = folder.topofront(2, &format!("check problem.toml {}", set(settings)));
        outcome.exits(0);
        assert_eq!(outcome.stderr.matches("the optimum is no material").count(), warnings, "{outcome}");
    }
    let outcome = folder.topofront(1, "run problem.toml --out results --set front.max_levels=1");
    outcome.exits(0);
    for words in ["the optimum is no material", "no material is left in candidate"] {
        assert_eq!(outcome.stderr.matches(words).count(), 1, "{outcome}");
    }
}
