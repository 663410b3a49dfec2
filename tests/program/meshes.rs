//! Meshes as other people made them.

use crate::common::{Folder, ROOT, assert_close};
use crate::{BEAM, model_objective, one_case, set};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Other projects' meshes, beside the checkout.
fn shared() -> PathBuf {
    Path::new(ROOT).join("../shared/meshes").canonicalize().expect("../shared/meshes exists")
}

#[test]
#[ignore = "needs the public meshes in ../shared/meshes"]
fn the_meshes_of_other_projects_carry_their_weight_on_any_number_of_ranks() {
    let meshes = [
        ("petsc_square_bin_physnames.msh", 2, "leftside", 242),
        ("petsc_square_quad.msh", 2, "5", 392),
        ("skfem_mixedtriquad.msh", 2, "boundary", 88),
        ("skfem_beams.msh", 3, "fixed", 851),
        ("gridap_model.msh", 3, "sides", 29160),
        ("sfepy_abaqus_tet.inp", 3, "NS1", 14),
        ("sfepy_cylinder.mesh", 3, "slab", 1348),
    ];
    for (name, dimension, held, cells) in meshes {
        let tables = format!(
            "mesh.file = {:?}\nmaterial = {{ young = 1, poisson = 0.3 }}\nsupport = [{{ on = '{held}', fix = 'all' }}]\n\
             regions.slab.box = [{:?}, {:?}]",
            shared().join(name),
            &[0.0, -1.0, -1.0][..dimension],
            &[0.001, 1.0, 1.0][..dimension]
        );
        let folder = Folder::with_problem(&one_case(
            &tables,
            &format!("{{ body_force = {:?} }}", &[0, -1, 0][..dimension]),
        ));
        let outcome = folder.topofront(1, "check problem.toml");
        assert!(!outcome.stderr.contains("no faces"), "{outcome}");
        let listed = outcome.exits(0);
        assert!(
            listed.contains(&format!(" {cells} cells")) && listed.contains(&format!("\n{held} ")),
            "{listed}"
        );
        let [one, two] =
            [1, 2].map(|ranks| model_objective(&folder.analyze(ranks, "problem.toml"), "compliance"));
        assert_close(two, one, 1e-7);
    }
}

#[test]
#[ignore = "needs the public meshes in ../shared/meshes"]
fn a_deck_from_freecad_has_the_compliance_that_calculix_finds() {
    let mut deck = std::fs::read_to_string(shared().join("topoptjl_problem.inp")).unwrap();
    // The deck's nodal forces become loads, each on a set of one node.
    let mut forces = BTreeMap::<String, [f64; 3]>::new();
    let lines = deck.lines().skip_while(|line| !line.starts_with("*CLOAD")).skip(1);
    for line in lines
        .filter(|line| !line.starts_with("**") && line.contains(',') || line.starts_with("*NODE"))
        .take_while(|line| !line.starts_with('*'))
    {
        let words: Vec<_> = line.split(',').map(str::trim).collect();
        forces.entry(words[0].into()).or_default()[words[1].parse::<usize>().unwrap() - 1] +=
            words[2].parse::<f64>().unwrap();
    }
    let sets: String = forces.keys().map(|node| format!("*NSET, NSET=N{node}\n{node}\n")).collect();
    deck.insert_str(deck.find("*MATERIAL").unwrap(), &sets);
    let loads: String =
        forces.iter().map(|(node, force)| format!("{{ on = 'N{node}', force = {force:?} }},\n")).collect();
    let tables = "mesh.file = 'part.inp'\nmaterial = { young = 1, poisson = 0.3 }\n\
                  support = [{ on = 'FemConstraintFixed', fix = 'all' }]";
    let folder = Folder::with_problem(&one_case(tables, &loads));
    folder.write("part.inp", deck);
    assert_close(model_objective(&folder.analyze(1, "problem.toml"), "compliance"), 0.556917, 2e-6);
}

/// The beam's problem, on a mesh with no symmetry that Gmsh writes to `file`.
fn unstructured_beam(folder: &Folder, file: &str) {
    folder.write("beam.geo", "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 2, 1}; MeshSize{1} = 0.04; MeshSize{2:4} = 0.06;\n");
    folder.shell(&format!("gmsh -2 beam.geo -o '{file}'")).exits(0);
}

/// The share of sample points at which a design differs from its mirror image about y = 0.5.
fn asymmetry(folder: &Folder, file: &str) -> f64 {
    let (points, phi) =
        (folder.dataset::<f64>(file, "mesh/points"), folder.dataset::<f64>(file, "fields/phi"));
    let cells: Vec<usize> = folder.dataset(file, "mesh/cells");
    let is_material = |x: f64, y: f64| {
        let inside = |cell: &[usize]| {
            let arm = |k: usize| [points[2 * cell[k % 3]] - x, points[2 * cell[k % 3] + 1] - y];
            let areas = [0, 1, 2].map(|k| arm(k + 1)[0] * arm(k + 2)[1] - arm(k + 1)[1] * arm(k + 2)[0]);
            areas
                .iter()
                .all(|&area| area >= 0.0)
                .then(|| (0..3).map(|k| areas[k] * phi[cell[k]]).sum::<f64>() > 0.0)
        };
        cells.chunks(3).find_map(inside).unwrap()
    };
    let samples = (0..800).map(|k| (0.021 + 0.05 * f64::from(k / 20), 0.011 + 0.025 * f64::from(k % 20)));
    samples.filter(|&(x, y)| is_material(x, y) != is_material(x, 1.0 - y)).count() as f64 / 800.0
}

#[test]
fn a_design_stays_symmetric_where_the_mesh_and_the_loads_are_not() {
    let folder = Folder::with_problem(BEAM);
    unstructured_beam(&folder, "beam.msh");
    let options =
        set("mesh={ file = \"beam.msh\", refine = 1 }; front.weights=[[0.1, 0.9]]; level_set.initial=0.2");
    let free = folder.run(1, "free", &options);
    assert!(asymmetry(&folder, &free[0].file("free")) > 0.1);
    for ranks in [1, 3] {
        let rows =
            folder.run(ranks, "mirrored", &format!("--fresh --groups 1 {options} --set design.symmetry=y"));
        let share = asymmetry(&folder, &rows[0].file("mirrored"));
        assert!(rows[0].number("volume") < 0.8 && share < 0.02, "{share}: {rows:?}");
    }
}

#[test]
fn paths_may_hold_accents_and_spaces() {
    let folder = Folder::new();
    let problem =
        BEAM.replace("box = { size = [2.0, 1.0], cells = [24, 12] }", "file = 'pièce 100% n°1.msh'");
    folder.write("mes études/poutre à vide.toml", problem.replace('\n', "\r\n"));
    unstructured_beam(&folder, "mes études/pièce 100% n°1.msh");
    let options = "--groups 1 --set level_set.max_steps=3 --set front.max_levels=1";
    folder
        .topofront(2, &format!("run 'mes études/poutre à vide.toml' --out 'sortie é/100%d' {options}"))
        .exits(3);
    folder.topofront(1, "export 'sortie é/100%d' --candidate 1 --to 'mes études/forme é.svg'").exits(0);
    assert!(folder.read("mes études/forme é.svg").contains("<path"));
}
