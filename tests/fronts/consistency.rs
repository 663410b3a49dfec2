//! Problems that are posed in two ways have one answer.

use crate::common::{Folder, Row, assert_close};

const PORTAL: &str = include_str!("../../benches/parts/portal.toml");
const CRIMPER: &str = include_str!("../../benches/parts/crimper.toml");
const TRIPOD: &str = include_str!("../../benches/parts/tripod.toml");
const CAST_FOOT: &str = include_str!("../../benches/parts/cast-foot.toml");

/// The front of a problem with these settings, and its log.
fn solve(problem: &str, settings: &[&str]) -> (Vec<Row>, String) {
    let folder = Folder::with_problem(problem);
    let flags: String = settings.iter().map(|setting| format!(" --set '{setting}'")).collect();
    folder.topofront(1, &format!("run problem.toml --out run{flags}")).exits(0);
    (folder.table("run/front.csv"), folder.read("run/run.log"))
}

fn design(problem: &str, settings: &[&str]) -> Row {
    solve(problem, settings).0.remove(0)
}

#[test]
fn a_limit_that_never_binds_changes_nothing() {
    let stress = r#"{ kind = "peak-stress", max = 1e6 }"#;
    let frequency = r#"{ kind = "frequency", min = 1 }"#;
    let sag = r#"{ kind = "displacement", on = "toe", max = 100 }"#;
    let cases = [
        (PORTAL, "compliance", &[stress, frequency][..]),
        (CAST_FOOT, "compliance", &[stress, sag]),
        (CRIMPER, "travel", &[stress]),
    ];
    for (problem, objective, limits) in cases {
        let alone = design(problem, &[]).number(objective);
        for limit in limits {
            assert_close(design(problem, &[&format!("constraint.1={limit}")]).number(objective), alone, 0.01);
        }
    }
}

#[test]
fn the_lightest_design_of_a_stiffness_has_the_volume_of_the_stiffest_one() {
    for (problem, cases) in
        [(PORTAL, r#"["snow", "wind"]"#), (TRIPOD, r#"["down", "x", "y"]"#), (CAST_FOOT, r#""stand""#)]
    {
        let stiffest = design(problem, &[]);
        let most = stiffest.number("compliance");
        let limit = format!(r#"constraint=[{{ kind = "compliance", case = {cases}, max = {most} }}]"#);
        let lightest = design(problem, &[r#"objective=[{ kind = "volume" }]"#, &limit]);
        assert_eq!(lightest.text("status"), "converged");
        assert_close(lightest.number("volume_fraction"), stiffest.number("volume_fraction"), 0.025);
    }
}

#[test]
fn no_single_run_beats_a_front_of_mass_against_stiffness() {
    let (front, _) = solve(PORTAL, &[r#"objective.1={ kind = "volume" }"#, "constraint=[]"]);
    let mut points =
        Vec::from_iter(front.iter().map(|row| ["volume_fraction", "compliance"].map(|it| row.number(it))));
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert_close(points[0][0], 0.15, 0.03);
    for [volume, compliance] in [0, 2, points.len() / 3].map(|row| points[row]) {
        let single = design(PORTAL, &[&format!("constraint.0.max={volume}")]).number("compliance");
        assert!(compliance <= 1.025 * single, "{compliance} against {single} at a volume of {volume}");
    }
}

/// Under a prescribed displacement, a weighted sum gains all the way down to a wire.
#[test]
fn a_front_under_a_displacement_ends_before_its_members_are_hairs() {
    let problem = r#"
        mesh.box = { size = [120, 40], cells = [36, 12] }
        regions = { wall.box = [[0, 0], [0, 40]], tip.box = [[120, 16], [120, 24]] }
        material = { young = 70000, poisson = 0.33, thickness = 8 }
        support = [{ on = "wall", fix = "all" }]
        case = [{ name = "bend", supports = [{ on = "tip", fix = "y", displacement = -0.2 }] }]
        objective = [{ kind = "compliance" }, { kind = "volume" }]
        front.max_levels = 2"#;
    let (front, _) = solve(problem, &[]);
    assert!(front.iter().any(|row| row.number("volume_fraction") < 0.2));
    for row in front {
        assert!(row.number("volume_fraction") > 0.14, "{row:?}");
        assert_close(row.number("model_compliance"), row.number("compliance"), 0.1);
    }
}

#[test]
fn a_lightest_design_on_which_no_limit_binds_says_why() {
    let posed = |most: f64| {
        let limit = format!(r#"constraint=[{{ kind = "compliance", case = "down", max = {most} }}]"#);
        let settings =
            [r#"objective=[{ kind = "volume" }]"#, &limit, "mesh.adapt.levels=0", "design.min_buckling=0"];
        solve(TRIPOD, &settings).1
    };
    assert!(
        posed(1e9).contains("no limit binds on candidate 0, which uses 0 % of the tightest: what is left")
    );
    assert!(!posed(30.0).contains("no limit binds"));
}
