//! Other projects' meshes, which are read from beside the checkout.

use super::*;

#[test]
#[ignore = "needs the public meshes in ../shared/meshes"]
fn meshes_of_other_projects_load() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/meshes");
    let load = |name: &str, nodes, cells| {
        let mesh = read(&folder.join(name)).unwrap();
        assert_eq!((mesh.points.len(), mesh.cells.len()), (nodes, cells), "{name}");
        assert!(!mesh.notes.iter().any(|note| note.contains("no cell")), "{name}: {:?}", mesh.notes);
        mesh
    };
    let square = load("petsc_square_bin_physnames.msh", 142, 242);
    assert_body(&square, 1.0, 4.0);
    assert_group(&square, "leftside", &[("facets", 1.0)]);
    assert_group(&square, "topright", &[("points", 1.0)]);
    assert_body(&load("petsc_square_quad.msh", 250, 2 * 196), 0.1, 2.2);
    let mixed = load("skfem_mixedtriquad.msh", 56, 16 + 2 * 36);
    assert_group(&mixed, "boundary", &[("facets", extent(&mixed, &boundary(&mixed)))]);
    assert_group(&load("sfepy_abaqus_tet.inp", 13, 14), "ns1", &[("nodes", 8.0)]);
    assert_note(&load("topoptjl_problem.inp", 5522, 26440), "*CLOAD");
    load("torchfem_ge_bracket.vtu", 42548, 214524);
    load("skfem_beams.msh", 289, 851);
    load("gridap_model.msh", 7475, 29160);
    load("sfepy_cylinder.mesh", 354, 1348);
}
