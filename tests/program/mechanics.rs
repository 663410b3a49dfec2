//! Whole runs with masses, several materials, rigid regions, supports that move and frequencies.

use crate::common::{Folder, assert_close};
use crate::{fault, model_objective, objective, set};

/// A cantilever that carries a mass, with no load case.
const ARM: &str = r#"
mesh = { box = { size = [2.0, 1.0], cells = [40, 20] }, adapt.levels = 0 }
regions = { wall.box = [[0, 0], [0, 1]], tip.box = [[2, 0.4], [2, 0.6]], top.box = [[0, 0.5], [2, 1]] }
material = { young = 1e4, poisson = 0.3, density = 1, plane = "stress" }
support = [{ on = "wall", fix = "all" }]
mass = [{ on = "tip", value = 0.2 }]
objective = [{ kind = "frequency" }]
constraint = [{ kind = "volume", max = 0.5 }]
"#;

/// The expected values are CalculiX's on these decks, whose elements are linear.
#[test]
fn small_decks_give_what_calculix_does() {
    for (name, expected) in [
        ("moment-on-rigid-face", 0.062_026_8),
        ("prescribed-displacement", -52.5),
        ("two-materials", 3.809_524),
    ] {
        let settings = match name {
            "moment-on-rigid-face" => r#"rigid=[{ on = "far" }]"#,
            "prescribed-displacement" => {
                r#"case.main.supports=[{ on = "far", fix = "x", displacement = 0.01 }]"#
            }
            _ => r#"materials.alu={ on = "soft", young = 70000, poisson = 0 }"#,
        };
        let found = fault(name).analyze(2, &format!("problem.toml {}", set(settings)));
        assert_close(model_objective(&found, "compliance"), expected, 1e-5);
    }
}

#[test]
fn a_frequency_is_raised_and_then_kept_with_least_mass() {
    let folder = Folder::with_problem(ARM);
    let solid = objective(&folder.analyze(1, "problem.toml"), "frequency");
    let highest = folder.run(1, "highest", "").remove(0);
    assert!(highest.number("frequency") > solid && solid > 0.0, "{solid}, {highest:?}");
    assert_close(highest.number("model_frequency"), highest.number("frequency"), 0.05);

    let [front, shape] =
        crate::paraview::read(&folder, ["highest/front.xdmf", "highest/candidates/0000.shape.xdmf"]);
    for step in [&front[0], &shape[0]] {
        assert_eq!(step["frequency"], highest.number("frequency"));
        assert!(["mode_1", "mode_2", "mode_3"].iter().all(|mode| step[mode].as_f64() > Some(0.0)), "{step}");
    }
    assert_eq!(shape[0]["frequency_of_mode_1"], highest.number("frequency"));

    // The same optimum, approached from the other side.
    let least = highest.number("frequency");
    let swapped =
        format!(r#"objective=[{{ kind = "mass" }}]; constraint=[{{ kind = "frequency", min = {least} }}]"#);
    let lightest = folder.run(1, "lightest", &set(&swapped)).remove(0);
    assert!(
        (0.99..1.03).contains(&(lightest.number("frequency") / least)),
        "it must hold and bind: {lightest:?}"
    );
    assert_close(lightest.number("mass"), 1.0, 0.1);
}

/// The target is 412 rad/s at half of the volume.
#[test]
fn the_clamped_beam_reaches_the_target_frequency() {
    let folder = Folder::with_problem(include_str!("../../benches/trials/clamped-beam.toml"));
    let row = folder.run(1, "run", "").remove(0);
    assert!(
        row.text("verified") == "true" && std::f64::consts::TAU * row.number("frequency") >= 412.0,
        "{row:?}"
    );
}

#[test]
fn a_limit_on_the_mass_is_met_exactly_and_spares_the_lighter_material() {
    let settings = r#"materials.lead={ on = "top", young = 1e4, poisson = 0.3, density = 4 }; rigid=[{ on = "tip" }];
        case=[{ name = "down", loads = [{ on = "tip", force = [0, -1] }] }];
        objective=[{ kind = "compliance" }]; constraint=[{ kind = "mass", max = 1.5 }]"#;
    let row = Folder::with_problem(ARM).run(2, "run", &set(settings)).remove(0);
    assert_eq!(row.text("status"), "converged");
    assert_close(row.number("mass"), 1.5, 2e-4);
    // Equal volumes of the two would fill 0.3 of the mesh.
    assert!(row.number("volume_fraction") > 0.35, "{row:?}");
}

/// One stiffness k gives the compliances F²/k and -k d², so both have the same best design.
#[test]
fn a_displacement_gives_as_stiff_a_design_as_a_force() {
    let folder = Folder::with_problem(ARM);
    let [pushed, moved] = [
        r#"loads = [{ on = "tip", force = [0, -1], at = [2, 0.5] }]"#,
        r#"supports = [{ on = "tip", fix = "y", displacement = -1, at = [2, 0.5] }]"#,
    ]
    .map(|keys| {
        let settings = format!(r#"rigid=[{{ on = "tip" }}]; case=[{{ name = "down", {keys} }}]; objective=[{{ kind = "compliance" }}]"#);
        folder.run(1, "run", &format!("--fresh {}", set(&settings)))[0].number("compliance")
    });
    assert_close(-moved, 1.0 / pushed, 0.02);
}

#[test]
fn a_thickness_with_no_plane_is_a_plate() {
    let folder = fault("plane-strain-default");
    // A pull of 1000 on rollers: a plate of 40 by 8 stretches by F L / E A, and plane strain by 1 - ν² of that.
    let pulled = "regions.tip.box=[[120, 0], [120, 40]]; regions.foot.box=[[0, 0], [0, 0]]; case.0.loads.0.force=[1000, 0];\
                  support=[{ on = \"wall\", fix = \"x\" }, { on = \"foot\", fix = \"y\" }];\
                  objective.1={ kind = \"compliance\" }";
    let work = 1000.0 * 1000.0 * 120.0 / (70000.0 * 40.0 * 8.0);
    for (plane, share) in [("", 1.0), ("material.plane=strain", 1.0 - 0.33 * 0.33)] {
        let analysis = folder.analyze(1, &format!("problem.toml {}", set(&format!("{pulled}; {plane}"))));
        assert_close(objective(&analysis, "compliance"), share * work, 1e-6);
    }
}

#[test]
fn the_log_and_the_report_name_the_plane_and_call_a_2d_frequency_in_plane() {
    let folder = fault("frequency-2d-out-of-plane");
    folder.run(1, "run", &set("constraint.0.max=1; level_set.max_steps=1"));
    let (log, seen) = (folder.read("run/run.log"), crate::report::browse(&folder));
    for words in ["plane stress, thickness 8", "bend out of its plane"] {
        assert!(log.contains(words) && seen["plane"].as_str().unwrap().contains(words), "{log}{seen}");
    }
    assert!(log.contains("steps: in-plane frequency 21"), "{log}");
    assert_eq!([&seen["headings"][2], &seen["values"][1][0]], ["in-plane frequency"; 2]);
    assert!(folder.read("run/front.csv").starts_with("id,level,w_frequency,frequency,"));
}
