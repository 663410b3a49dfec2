//! What a `peak-stress` covers, against closed forms.

use crate::common::{Folder, assert_close};
use crate::{PEAK, fault, one_case, set};

#[track_caller]
fn stress(folder: &Folder, ranks: usize, settings: &str) -> f64 {
    let analysis = folder.analyze(ranks, &format!("problem.toml {}", set(settings)));
    analysis["constraints"]["stress"].as_f64().unwrap()
}

/// A bar along x, 1 deep and in 3D 1 wide, with so many cells across. Its faces are `x0`, `x1`, `y0`, `y1` and `z0`.
fn bar(dimension: usize, length: usize, across: usize, tables: &str, loads: &str) -> Folder {
    let vector = |x: &str, y: &str, z: &str| format!("[{}]", [x, y, z][..dimension].join(", "));
    let (l, n) = (&length.to_string(), &across.to_string());
    let face = |name: &str, low: String, high: String| format!("regions.{name}.box = [{low}, {high}]\n");
    let text = [
        format!(
            "mesh.box = {{ size = {}, cells = {} }}\n",
            vector(l, "1", "1"),
            vector(&(length * across).to_string(), n, n)
        ),
        face("x0", vector("0", "0", "0"), vector("0", "1", "1")),
        face("x1", vector(l, "0", "0"), vector(l, "1", "1")),
        face("y0", vector("0", "0", "0"), vector(l, "0", "1")),
        face("y1", vector("0", "1", "0"), vector(l, "1", "1")),
        face("z0", vector("0", "0", "0"), vector(l, "1", "0")),
        format!(
            "material = {{ young = 1e3, poisson = 0.3{} }}\n",
            if dimension == 2 { ", plane = 'stress'" } else { "" }
        ),
    ];
    let problem = one_case(&(text.concat() + tables), loads);
    Folder::with_problem(
        &(problem.replace("constraint = [{ kind = 'volume', max = 1.0 }]\n", "")
            + "\n[[constraint]]\nkind = 'volume'\nmax = 1\n"
            + PEAK),
    )
}

#[test]
fn a_plane_of_symmetry_hides_no_stress() {
    let folder = fault("stress-at-symmetry-plane");
    folder.shell("gmsh -2 hole.geo").exits(0);
    // Howland's factor for a hole of a sixth of a strip's width is 3.1.
    for ranks in [1, 3] {
        assert_close(stress(&folder, ranks, "mesh.refine=0"), 310.0, 0.04);
    }
}

#[test]
fn stresses_are_averaged_within_one_material() {
    // By beam theory, the steel takes the moment in proportion to its E I.
    let steel = 6000.0 * 210e3 * 5.0 / (210e3 * 1e3 / 12.0 + 3e3 * (64e3 - 1e3) / 12.0);
    let folder = fault("stress-at-material-interface");
    for (ranks, cells) in [(1, "[80, 16]"), (3, "[40, 8]")] {
        assert_close(stress(&folder, ranks, &format!("mesh.box.cells={cells}")), steel, 0.005);
    }
}

#[test]
fn material_between_a_load_and_a_roller_counts() {
    let rollers = "support = [{ on = 'x0', fix = 'x' }, { on = 'y0', fix = 'normal' }";
    for (dimension, supports) in
        [(2, format!("{rollers}]")), (3, format!("{rollers}, {{ on = 'z0', fix = 'z' }}]"))]
    {
        let folder = bar(dimension, 3, 1, &supports, "{ on = 'y1', pressure = 7 }");
        assert_close(stress(&folder, 1, ""), 7.0, 1e-4);
    }
}

#[test]
fn a_solid_region_counts_unless_it_is_excepted_and_is_named_before_the_run() {
    let folder = fault("stress-in-solid-region");
    // The arm's root has M / W = 300, and a sharp corner.
    assert!(stress(&folder, 1, "") > 300.0);
    let checked = folder.topofront(3, "check problem.toml");
    let run = folder.topofront(1, "run problem.toml --out run --set level_set.max_steps=3");
    for outcome in [&checked, &run] {
        let warning =
            outcome.stderr.split_once("even the solid design has `stress`").expect(&outcome.stderr).1;
        assert!(
            ["at (80, ", "at (81.25, "].iter().any(|root| warning.contains(root))
                && warning.contains("max = 150"),
            "{warning}"
        );
    }
    assert_eq!(folder.table("run/front.csv"), []);

    // The rest is a beam 40 deep, with M / W = 56 at the wall.
    let rest = "regions.far.box=[[60, 0], [120, 40]]; constraint.stress.except=far";
    assert_close(stress(&folder, 3, rest), 56.25, 0.15);
    let quiet = folder.topofront(1, &format!("check problem.toml {}", set(rest)));
    assert!(!quiet.stderr.contains("even the solid"), "{quiet}");
}

#[test]
fn a_faulty_except_is_refused() {
    let folder = fault("stress-in-solid-region");
    for (ranks, settings, words) in [
        (1, "constraint.stress.except=amr", "unknown region \"amr\""),
        (3, "constraint.stress.except=wall", "holds no cell"),
        (3, "regions.all.box=[[0, 0], [120, 40]]; constraint.stress.except=all", "leaves no material"),
        (1, "objective.0.except=arm", "does not apply"),
    ] {
        folder.topofront(ranks, &format!("check problem.toml {}", set(settings))).fails(2, &[words]);
    }
}

#[test]
fn the_edge_of_a_clamp_or_a_rigid_face_has_a_finite_stress_that_sees_the_section() {
    let clamp = "support = [{ on = 'x0', fix = 'all' }]";
    let rigid = &format!("{clamp}\nrigid = [{{ on = 'x1' }}]");
    for (dimension, tables, moment, refinements) in
        [(2, clamp, "1", 4), (2, rigid, "1", 4), (3, clamp, "[0, 0, 1]", 2)]
    {
        let folder = bar(dimension, 2, 4, tables, &format!("{{ on = 'x1', moment = {moment} }}"));
        // M / W = 6 in every section. The stress at the corner itself grows by a fifth with each refinement.
        for refine in 0..=refinements {
            let found = stress(&folder, 1 + 2 * (refine % 2), &format!("mesh.refine={refine}"));
            assert!((5.99..7.2).contains(&found), "{found} in {dimension}D at mesh.refine = {refine}");
        }
    }
}

#[test]
fn a_point_load_has_the_finite_stress_of_flamants_solution() {
    let tables = "support = [{ on = 'x0', fix = 'all' }]\nregions.pin.box = [[1, 0.5], [1, 0.5]]";
    let folder = bar(2, 1, 16, tables, "{ on = 'pin', force = [-1, 0] }");
    // The stress is 2 F cos θ / π r. A square's critical distance is 1/24.
    let flamant = 2.0 * 24.0 / std::f64::consts::PI;
    let mean = 4.0 / std::f64::consts::PI * flamant;
    for refine in 1..=3 {
        assert_close(stress(&folder, 1, &format!("mesh.refine={refine}")), mean, 0.15);
    }
}
