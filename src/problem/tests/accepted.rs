use super::{beam, checked, edited};
use crate::mesh::shape::Shape;
use crate::mesh::simplex::Bounds;
use crate::problem::*;
use std::path::Path;

fn parsed(overrides: &[&str]) -> Problem {
    checked(&beam(overrides), 2).unwrap()
}

#[test]
fn examples_are_valid_and_mean_the_same_when_resolved() {
    let examples =
        [("girder", 2), ("clamped-girder", 2), ("gripper", 2), ("l-bracket", 2), ("cantilever-3d", 3)];
    for (name, dimension) in examples {
        let source =
            Source::read(format!("{}/examples/{name}.toml", env!("CARGO_MANIFEST_DIR")), []).unwrap();
        checked(&source, dimension).unwrap();
        let resolved = Source { text: source.resolved().unwrap(), ..source.clone() };
        checked(&resolved, dimension).unwrap();
        assert_eq!(resolved.changes_since(&source).unwrap(), [""; 0], "{name}");
    }
}

#[test]
fn defaults_are_filled_in() {
    let problem = parsed(&[]);
    assert_eq!(problem.objectives[1].name, "strain-energy");
    assert_eq!(problem.constraints[0].name, "volume");
    assert_eq!(problem.front.weights, [[0.9, 0.1], [0.1, 0.9]]);
    assert_eq!((problem.front.max_edge, problem.front.max_levels, problem.front.repair), (0.04, 16, true));
    assert_eq!((problem.material.plane_stress, problem.material.thickness), (false, 1.0));
    assert_eq!(format!("{:?}", problem.level_set), format!("{:?}", LevelSet::default()));
    assert_eq!((problem.checkpoint_seconds, problem.solver_tolerance), (300.0, None));
    let resolved = beam(&["material.young=2"]).resolved().unwrap();
    for line in ["young = 2.0", "plane = \"strain\"", "max_steps = 600", "max_edge = 0.04", "repair = true"] {
        assert!(resolved.lines().any(|other| other == line), "{line} in {resolved}");
    }
}

#[test]
fn default_weights_follow_the_number_of_objectives() {
    for (count, favoured, other) in [(1, 1.0, 0.0), (3, 0.8, 0.1), (5, 0.6, 0.1), (8, 0.5625, 0.0625)] {
        let output = |index| {
            format!(
                "{{ name = 'o{index}', kind = 'output-displacement', on = 'tip', direction = [1, {index}] }}"
            )
        };
        let objectives = format!("objective=[{}]", (0..count).map(output).collect::<Vec<_>>().join(","));
        let front =
            parsed(&[&objectives, "case=[{ name = 'only', loads = [{ body_force = [0, 1] }] }]"]).front;
        let expected = |row| (0..count).map(|column| if row == column { favoured } else { other }).collect();
        assert_eq!(front.weights, (0..count).map(expected).collect::<Vec<Vec<f64>>>());
        assert_eq!(front.max_edge, 0.15);
    }
}

#[test]
fn overrides_reach_entries_by_index_and_name_and_later_ones_win() {
    for key in ["constraint.0.max", "constraint.volume.max", "constraint.\"volume\".max"] {
        assert_eq!(
            parsed(&["constraint.0.max=0.9", &format!("{key} = 0.15")]).constraints[0].max,
            Some(0.15)
        );
    }
    let problem = parsed(&[
        "case.along.loads=[{ on = ['Inlet', 7], pressure = 2 }]",
        "case.down.supports.0={ on = 'tip', fix = 'y' }",
        "material.plane=stress",
        "mesh.adapt.levels=2",
    ]);
    assert_eq!(problem.cases[1].loads[0].on.names, ["Inlet", "7"]);
    assert_eq!(problem.cases[1].loads[0].on.place, "--set case.along.loads");
    assert_eq!(problem.cases[0].loads[0].on.place, "parts/beam.toml:14");
    let fixes: Vec<_> = problem.cases[0].supports.iter().map(|support| support.fix).collect();
    assert_eq!(fixes, [Fix::Axes([true; 3]), Fix::Axes([false, true, false])]);
    assert!(problem.material.plane_stress);
    assert_eq!((problem.mesh.generations, problem.selections().len()), (2, 5));
}

#[test]
fn shapes_and_planes_are_normalised() {
    let problem = parsed(&[
        "regions.tip.box=[[2, 0], [1, 1]]",
        "regions.'a.b'={ sphere = { centre = [1, 2], radius = 3 } }",
        "design.symmetry=['y', { normal = [-4, 0], point = [1, 0] }]",
    ]);
    assert_eq!(problem.regions["tip"].0, Shape::Box(Bounds { low: [1.0, 0.0, 0.0], high: [2.0, 1.0, 0.0] }));
    assert_eq!(problem.regions["a.b"].0, Shape::Sphere { centre: [1.0, 2.0, 0.0], radius: 3.0 });
    let planes: Vec<_> = problem.design.symmetry.iter().map(|plane| (plane.normal, plane.point)).collect();
    assert_eq!(planes, [([0.0, 1.0, 0.0], None), ([-1.0, 0.0, 0.0], Some([1.0, 0.0, 0.0]))]);
    for single in ["design.symmetry=x", "design.symmetry={ normal = [2, 0] }"] {
        assert_eq!(parsed(&[single]).design.symmetry[0].normal, [1.0, 0.0, 0.0]);
    }
}

#[test]
fn the_printed_forms_can_be_chosen() {
    let Problem { level_set, weights, front, .. } = parsed(&[
        "level_set={ wave_speed = [0.01, 0.02], initial = { holes = 4 }, previous = -1, max_steps = 1e3 }",
        "level_set.material_share=tanh",
        "level_set.volume_control=augmented-lagrangian",
        "level_set.normalisation=each",
        "weights={ stiffness = inf, forcing = 'printed', initial = [0.25, 0.75] }",
        "front.start=solid",
    ]);
    assert_eq!(level_set.wave_speed.unwrap()[..2], [0.01, 0.02]);
    assert_eq!(
        (level_set.initial, level_set.previous),
        (Some(InitialField::Holes(4)), Some(InitialField::Uniform(-1.0)))
    );
    assert_eq!((level_set.material_share, level_set.max_steps), (MaterialShare::Tanh, 1000));
    assert_eq!(level_set.volume_control, VolumeControl::AugmentedLagrangian { penalty: 1.0 });
    assert_eq!((weights.stiffness, weights.forcing), (f64::INFINITY, Forcing::Printed));
    assert_eq!(weights.initial.unwrap(), [0.25, 0.75]);
    assert!(!front.repair && !front.neighbour_start);
}

#[test]
fn weights_need_no_simplex() {
    let third = "objective.2={ name = 'mass', kind = 'volume' }";
    let thirds = parsed(&[third, "front.weights=[[0.333333, 0.333333, 0.333333]]"]).front.weights;
    assert!(thirds[0].iter().all(|weight| (weight - 1.0 / 3.0).abs() < 1e-15));
    let line = parsed(&[third, "front={ weights = [[1, 0, 0], [0, 1, 0]] }"]);
    assert_eq!(line.front.weights.len(), 2);
}

#[test]
fn mesh_paths_are_relative_to_the_file() {
    for (written, path) in
        [(r"'meshes\new.msh'", "parts/meshes/new.msh"), ("'/data/é b.msh'", "/data/é b.msh")]
    {
        let source = edited("box = { size = [2, 1], cells = [20, 10] }", &format!("file = {written}"));
        assert!(
            matches!(source.parse().unwrap().mesh.source, MeshSource::File(file) if file == Path::new(path))
        );
    }
}

#[test]
fn the_schema_in_the_docs_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/problem.schema.json");
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(path, schema()).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == schema(), "run this test with UPDATE_SCHEMA=1");
}

#[test]
fn a_single_design_goes_by_way_of_the_other_ends_of_its_front_or_of_its_travel() {
    let detours = |weights: &str| parsed(&[&format!("front.weights=[{weights}]")]).front.detours;
    assert_eq!(detours("[0.5, 0.5]"), [[0.9, 0.1], [0.1, 0.9]]);
    assert_eq!(detours("[0.88, 0.12]"), [[0.1, 0.9]]);
    assert!(detours("[1, 0]").is_empty());
    let travel =
        "objective.bending={ kind = 'output-displacement', case = 'down', on = 'tip', direction = [1, 0] }";
    assert!(parsed(&[travel, "front.weights=[[0.5, 0.5]]"]).front.detours[0][0] > 0.99);
}

#[test]
fn a_thickness_with_no_plane_is_a_plate() {
    let is_plate = |settings: &[&str]| beam(settings).parse().unwrap().material.plane_stress;
    assert!(is_plate(&["material.thickness=1"]));
    assert!(!is_plate(&[]) && !is_plate(&["material.thickness=8", "material.plane=strain"]));
}
