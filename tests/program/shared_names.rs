//! One name for several kinds of set in a mesh file.

use crate::common::{Folder, assert_close};
use crate::{fault, model_objective, one_case, set};

/// The nodes, facets and cells that `check` lists for a region.
fn counts(listing: &str, region: &str) -> Vec<usize> {
    let line = listing.lines().find_map(|line| line.strip_prefix(&format!("{region} "))).unwrap();
    line.split_whitespace().take(3).map(|word| word.parse().unwrap()).collect()
}

#[test]
fn a_support_takes_the_node_set_and_a_zone_the_element_set() {
    let folder = fault("same-name-sets");
    for ranks in [1, 3] {
        // From CalculiX, on the same deck.
        assert_close(model_objective(&folder.analyze(ranks, "problem.toml"), "compliance"), 0.3446612, 1e-6);
        let outcome =
            folder.topofront(ranks, "check problem.toml --set mesh.refine=2 --set design.solid=root");
        // A square of 4 x 4 x 2 triangles, and two tetrahedra of 64 each.
        assert_eq!(counts(&outcome.exits(0), "root"), [25, 32, 128]);
        assert_eq!(outcome.stderr.matches("`root` names both cells and nodes").count(), 1, "{outcome}");
    }
}

#[test]
fn a_node_set_along_an_edge_stays_an_edge() {
    let folder = fault("same-name-sets");
    folder.write("part.inp", folder.read("part.inp") + "*NSET, NSET=rim\n1, 5\n*ELSET, ELSET=rim\n2, 3\n");
    let listing = folder.topofront(2, "check problem.toml --set mesh.refine=2").exits(0);
    assert_eq!(counts(&listing, "rim"), [5, 0, 128]);
}

#[test]
fn a_load_takes_the_surface_of_its_name() {
    let folder = fault("same-name-sets");
    let deck = folder.read("part.inp");
    folder.write("part.inp", format!("{deck}*SURFACE, NAME=root\n3, S1\n"));
    let outcome = folder.topofront(1, "check problem.toml");
    assert_eq!(counts(&outcome.exits(0), "root"), [4, 1, 2]);
    assert!(!outcome.stderr.contains("is both a node set and a surface"), "{outcome}");
    folder.write("part.inp", format!("{deck}*SURFACE, NAME=root\n1, S1\n"));
    let outcome = folder.topofront(1, "check problem.toml");
    assert!(outcome.stderr.contains("`root` is both a node set and a surface with other nodes"), "{outcome}");
}

#[test]
fn a_number_of_a_curve_and_of_a_surface_holds_the_curve_in_gmsh_and_medit() {
    let tables =
        "mesh.file = 'bar.msh'\nmaterial = { young = 4, poisson = 0 }\nsupport = [{ on = '1', fix = 'all' }]";
    let folder = Folder::with_problem(&one_case(tables, "{ on = '3', force = [1, 0] }"));
    folder.write(
        "bar.geo",
        "Point(1) = {0, 1, 0}; Point(2) = {0, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {2, 1, 0};
         Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
         Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
         Physical Curve(1) = {1}; Physical Curve(3) = {3}; Physical Surface(1) = {1};
         Physical Point(7) = {1}; Physical Curve(7) = {2};\n",
    );
    for file in ["bar.msh", "bar.mesh"] {
        folder.shell(&format!("gmsh -2 bar.geo -o {file}")).exits(0);
        let analysis = folder.analyze(2, &format!("problem.toml --set mesh.file={file} --set mesh.refine=1"));
        // F²L / EA.
        assert_close(model_objective(&analysis, "compliance"), 0.5, 1e-8);
    }
    let outcome = folder.topofront(1, &format!("check problem.toml {}", set("support.0.on=\"7\"")));
    assert!(outcome.stderr.contains("`7` is the number of `curve 7` and `point 7`"), "{outcome}");
}

#[test]
fn exports_keep_the_nodes_and_the_cells_apart() {
    let folder = fault("same-name-sets");
    folder.write("part.inp", folder.read("part.inp") + "*NSET, NSET=rim\n1, 5\n*ELSET, ELSET=rim\nbody\n");
    folder.run(1, "results", &set("mesh.refine=2; level_set.max_steps=25"));
    for file in ["cut.inp", "cut.msh"] {
        folder.topofront(1, &format!("export results --candidate 0 --to {file}")).exits(0);
        let listing = folder.topofront(1, &format!("check problem.toml --set mesh.file={file}")).exits(0);
        // The edge has five nodes, and the design is cut through many of the cells.
        let (rim, design) = (counts(&listing, "rim"), counts(&listing, "design"));
        assert!((1..=5).contains(&rim[0]) && rim[2] == design[2], "{listing}");
    }
}
