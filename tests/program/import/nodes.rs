//! Spin, axes of a node's own, springs and inertia relief, in decks of either kind.

use super::block::{Block, list};
use super::nastran::{assert_twins_agree, deck};
use super::{
    assert_export_agrees, assert_steps_agree, assert_steps_agree_within, bar, calculix, imported, with_steps,
};
use crate::common::{Folder, assert_close};
use crate::{BLOCK, objective};

fn keywords(block: &Block, poisson: f64, rest: &str) -> Folder {
    let folder = Folder::new();
    folder.write("part.inp", block.keywords(poisson) + &with_steps(rest));
    folder
}

#[test]
fn a_spin_is_replaced_and_takes_masses_along_as_in_calculix() {
    let folder = bar(
        "*ELEMENT, TYPE=MASS, ELSET=m\n99, 19\n*MASS, ELSET=m\n900.\n*ELSET, ELSET=all\nbody, m\n*BOUNDARY\nroot, 1, 3\n\
         [*DLOAD\nall, CENTRIF, 1e-4, -9000., 2., 3., 0., 0.6, 0.8\n]\
         [*DLOAD\nall, CENTRIF, 2e-4, -9000., 2., 3., 0., 0.6, 0.8\n]\
         [*DLOAD, OP=NEW\nsoft, CENTRIF, 3e-4, 0., -9000., 0., 1., 0., 0.\nbody, GRAV, 1., 0., 0., 1.\n]",
    );
    // CalculiX takes the pull on a linear tetrahedron at its centre, so the axes are far away.
    assert_steps_agree_within(&folder, 3, 1e-3);
}

#[test]
fn supports_and_forces_follow_a_transform_as_in_calculix() {
    let turned = "*NSET, NSET=turned\nfar, 13\n*TRANSFORM, NSET=turned\n1., 2., 0., 0., 1., 3.\n*BOUNDARY\nroot, 1, 3\n";
    let steps = "[*CLOAD\nfar, 1, 10.\n13, 3, 7.\n][*BOUNDARY\nfar, 2, 2\n][*BOUNDARY\nfar, 3, 3, 0.01\n][*BOUNDARY\nfar, 1, 1, -0.02\n]";
    assert_steps_agree(&bar(&format!("{turned}{steps}")), 4);
    let rigid = "*RIGID BODY, NSET=far, REF NODE=91, ROT NODE=92\n*NSET, NSET=a\n91\n*TRANSFORM, NSET=a\n1., 2., 0., 0., 1., 3.\n\
         *NSET, NSET=b\n92\n*TRANSFORM, NSET=b\n0., 2., 1., 1., 1., 0.\n*BOUNDARY\nroot, 1, 3\n\
         [*CLOAD\n91, 1, 10.\n92, 2, 300.\n][*BOUNDARY\n91, 2, 2, 0.01\n92, 3, 3, 0.001\n]";
    assert_steps_agree(&bar(rigid), 2);
}

/// A ring of so many cells `around`, whose bore has cylindrical axes. Each step holds these of them, and those of one
/// node of the rim. Returns its problem.
#[track_caller]
fn assert_ring_agrees(around: usize, steps: &[(&str, &str, f64)], tolerance: f64) -> String {
    let ring = Block::ring(around);
    let (bore, stop, pulled) = (ring.nodes(0, 0), ring.node([2, 0, 0]), ring.node([2, 5, 1]));
    let mut cards = format!(
        "*NSET, NSET=bore\n{}\n*TRANSFORM, NSET=bore, TYPE=C\n0., 0., 0., 0., 0., 1.\n",
        list(&bore, "\n")
    );
    let mut bulk = ring.bulk(0.3, &bore)
        + &format!("CORD2C,1,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\nFORCE,1,{pulled},,1.,5.,0.,1.\n");
    let mut control = String::from("LOAD=1");
    for (step, (of_bore, of_stop, shift)) in (1..).zip(steps) {
        let lines = |on: &str, degrees: &str, shift: f64| {
            String::from_iter(degrees.chars().map(|it| format!("{on}, {it}, {it}, {shift:?}\n")))
        };
        let held = lines("bore", of_bore, *shift) + &lines(&stop.to_string(), of_stop, 0.0);
        cards += &format!("[*BOUNDARY, OP=NEW\n{held}*CLOAD\n{pulled}, 1, 5.\n{pulled}, 3, 1.\n]");
        bulk.extend(bore.iter().map(|node| format!("SPC,{step},{node},{of_bore},{shift:?}\n")));
        bulk += &format!("SPC1,{step},{of_stop},{stop}\n");
        control += &format!("\nSUBCASE {step}\nSPC={step}");
    }
    let folder = keywords(&ring, 0.3, &cards);
    folder.write("part.bdf", deck(101, &control, &bulk));
    assert_steps_agree_within(&folder, steps.len(), tolerance);
    assert_twins_agree(&folder, steps.len(), tolerance);
    folder.read("part_bdf.toml")
}

#[test]
fn a_bore_that_is_held_in_cylindrical_axes_agrees_with_calculix() {
    let steps = [("13", "2", 0.0), ("23", "3", 0.0), ("123", "3", 0.01)];
    assert!(assert_ring_agrees(16, &steps, 1e-4).contains("fix = \"pin\""));
    // A roller takes its normals from the facets, which are radial only in the limit.
    assert!(assert_ring_agrees(64, &[("1", "23", 0.0)], 0.01).contains("fix = \"normal\""));
}

/// A bar of 4 by 2 by 2 stands on springs of 30 for each unit of area, and 8 pull at its other end.
#[test]
fn springs_under_a_face_become_a_bed() {
    let block = Block::straight([1, 6, 6], [4.0, 1.0 / 3.0, 1.0 / 3.0]);
    // Each triangle gives a third of its area to a corner.
    let triangles = |[j, k]: [usize; 2]| match (j % 6, k % 6) {
        (0, 0) => 1.0 + f64::from(j == k),
        (0, _) | (_, 0) => 3.0,
        _ => 6.0,
    };
    let grid = || (0..7).flat_map(|j| (0..7).map(move |k| [j, k]));
    let share = |layer: usize| {
        grid().map(|[j, k]| (block.node([layer, j, k]), triangles([j, k]) / 54.0)).collect::<Vec<_>>()
    };
    let springs = |card: &dyn Fn(usize, f64) -> String| {
        String::from_iter(share(0).into_iter().map(|(node, area)| card(node, 30.0 * area)))
    };
    let forces = |card: &dyn Fn(usize, f64) -> String| {
        String::from_iter(share(1).into_iter().map(|(node, area)| card(node, 2.0 * area)))
    };
    let root = block.nodes(0, 0);
    let folder = keywords(
        &block,
        0.0,
        &format!(
            "{}*NSET, NSET=root\n{}\n*BOUNDARY\nroot, 2, 3\n[*CLOAD\n{}]",
            springs(&|node, it| format!(
                "*ELEMENT, TYPE=SPRING1, ELSET=s{node}\n{}, {node}\n*SPRING, ELSET=s{node}\n1\n{it:.12}\n",
                900 + node
            )),
            list(&root, "\n"),
            forces(&|node, it| format!("{node}, 1, {it:.12}\n")),
        ),
    );
    let rest = format!("{}SPC1,1,23,{}\n", block.bulk(0.0, &[]), list(&root, ","))
        + &forces(&|node, it| format!("FORCE,1,{node},,{it:.12},1.\n"));
    let elastic = springs(&|node, it| format!("CELAS2,{},{it:.12},{node},1\n", 900 + node));
    let bushes =
        springs(&|node, it| format!("CBUSH,{0},{0},{node},,,,,1\nPBUSH,{0},K,,{it:.12}\n", 900 + node));
    folder.write("elastic.bdf", deck(101, "SPC=1\nLOAD=1", &format!("{rest}{elastic}")));
    folder.write(
        "bushes.bdf",
        deck(101, "SPC=1\nLOAD=1", &format!("{rest}{bushes}CORD2R,1,,0.,0.,0.,0.,0.,1.\n,0.,-1.,0.\n")),
    );
    for name in ["part.inp", "elastic.bdf", "bushes.bdf"] {
        folder.topofront(1, &format!("import {name} --to {name}.toml")).exits(0);
        // F² (L / E A + 1 / k A)
        assert_close(
            objective(&folder.analyze(1, &format!("{name}.toml")), "compliance"),
            64.0 * (1e-3 + 1.0 / 120.0),
            1e-5,
        );
    }
    // In 2D, the area of an edge is its length times the thickness.
    let plate = String::from_iter((0..7).map(|row| {
        let (node, share) = (2 * row + 1, if row % 6 == 0 { 0.5 } else { 1.0 });
        let cell = format!("CQUAD4,{node},1,{node},{},{},{}\n", node + 1, node + 3, node + 2);
        format!(
            "GRID,{node},,0.,{row}.,0.,,2\nGRID,{0},,4.,{row}.\nCELAS1,{0},{0},{node},1,99,1\nPELAS,{0},{1:?}\nFORCE,1,{0},,{share:?},1.\n{2}",
            node + 1, 3.0 * share, if row < 6 { &cell } else { "" }
        )
    }));
    folder.write(
        "plate.bdf",
        deck(101, "LOAD=1", &format!("{plate}GRID,99,,0.,0.,0.,,123456\nPSHELL,1,1,2.\nMAT1,1,10.,,0.\n")),
    );
    folder.topofront(1, "import plate.bdf --to plate.toml").exits(0);
    assert_close(
        objective(&folder.analyze(1, "plate.toml"), "compliance"),
        36.0 * (4.0 / 120.0 + 1.0 / 18.0),
        1e-5,
    );
    let alone = "*ELEMENT, TYPE=SPRING1, ELSET=s\n99, 17\n*SPRING, ELSET=s\n3\n5.\n*BOUNDARY\nroot, 1, 3\n[*CLOAD\nfar, 3, 1.\n]";
    bar(alone).topofront(1, "import part.inp --to new.toml").fails(2, &["*SPRING on a single node"]);
}

/// A free bar of 6 by 1 by 1, which 3 pull at one end.
#[test]
fn inertia_relief_stretches_a_free_bar_as_in_theory() {
    let block = Block::straight([3, 1, 1], [2.0, 1.0, 1.0]);
    let pull = [([3, 0, 0], 1.0), ([3, 1, 1], 1.0), ([3, 0, 1], 0.5), ([3, 1, 0], 0.5)]
        .map(|(at, it)| (block.node(at), it));
    let loads = pull.map(|(node, it)| format!("{node}, 1, {it:?}\n")).concat();
    let folder = keywords(&block, 0.0, &format!("[*INERTIA RELIEF\n*CLOAD\n{loads}]"));
    let forces = pull.map(|(node, it)| format!("FORCE,1,{node},,{it:?},1.\n")).concat();
    let bulk = format!("{}{forces}PARAM,INREL,-2\nSPC1,1,1,1\n", block.bulk(0.0, &[]));
    folder.write("part.bdf", deck(101, "LOAD=1", &bulk));
    for name in ["part.inp", "part.bdf"] {
        // F² L / 6 E A
        assert_close(objective(&imported(&folder, name), "strain-energy"), 9e-3, 1e-4);
    }
    folder.write("held.bdf", deck(101, "LOAD=1\nSPC=1", &bulk));
    folder
        .topofront(1, "import held.bdf --to new.toml")
        .fails(2, &["inertia relief of a part that is also held"]);
}

#[test]
fn an_export_with_a_spin_and_a_slanted_support_is_imported_as_the_same() {
    let settings = r#"mesh.box.cells=[6, 3, 3]; material.density=2; regions.end.box=[[2, 0, 0], [2, 1, 1]];
        case.0.supports=[{on="end", fix={along=[0, 1, 2]}}]; case.0.loads=[{rotation={axis=[0, 1, 1], point=[0, 0, 0], rpm=20}}]"#;
    let folder = assert_export_agrees(BLOCK, settings, &["press"]);
    assert_close(
        objective(&imported(&folder, "job.inp"), "strain-energy"),
        calculix(&folder, "job")[0],
        0.01,
    );
}
