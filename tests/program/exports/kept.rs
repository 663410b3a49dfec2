//! The sizes of solid regions and of joints, measured on the STL.

use crate::common::{Folder, Row, assert_close};
use crate::{BEAM, BLOCK, set};
use std::f64::consts::PI;

/// The design of a run in one group, and the vertices of its export.
fn design(folder: &Folder, ranks: usize, settings: &str) -> (Row, Vec<[f64; 3]>) {
    let row = folder.run(ranks, "run", &format!("--fresh --groups 1 {}", set(settings))).remove(0);
    folder.topofront(1, "export run --candidate 0 --to design.stl").exits(0);
    let bytes = std::fs::read(folder.join("design.stl")).unwrap();
    let corners = bytes[84..].chunks(50).flat_map(|record| record[12..48].chunks(12));
    (row, corners.map(|it| [0, 1, 2].map(|k| f32::from_le_bytes(it.as_chunks().0[k]).into())).collect())
}

/// The boss stands in the corner above the tip, where no member has a use, so its far side is bare.
fn assert_boss_keeps_its_radius(problem: &str, ranks: usize, settings: &str, cell: f64) {
    let (row, vertices) = design(&Folder::with_problem(problem), ranks, settings);
    let is_on_far_side = |[x, y, _]: &&[f64; 3]| *x > 1.7 && *y > 0.78;
    let radii =
        Vec::from_iter(vertices.iter().filter(is_on_far_side).map(|[x, y, _]| (x - 1.7).hypot(y - 0.7)));
    let outermost = radii.iter().copied().fold(0.0, f64::max);
    assert!(radii.len() > 10 && (outermost - 0.21).abs() < 0.2 * cell, "{outermost} in {row:?}");
    // The volume that is limited leaves out the boss itself, and not its cells.
    assert_close(row.number("volume_fraction") - row.number("volume"), PI * 0.21 * 0.21 / 2.0, 0.08);
}

#[test]
fn a_boss_keeps_its_shape_in_2d() {
    let boss = "front.weights=[[0, 1]]; regions.tip.box=[[2, 0], [2, 0.1]]; case.0.loads.0.on=deck; constraint.0.max=0.2;
                regions.boss.sphere={ center = [1.7, 0.7], radius = 0.21 }; design.solid=boss; mesh.box.cells=[48, 24]";
    for (ranks, levels) in [(1, 0), (3, 1)] {
        assert_boss_keeps_its_radius(BEAM, ranks, &format!("{boss}; mesh.adapt.levels={levels}"), 1.0 / 24.0);
    }
}

#[test]
fn a_boss_along_a_draw_keeps_its_shape_and_is_not_undercut() {
    let boss = "mesh.box.cells=[28, 14, 14]; mesh.adapt.levels=0; output.verify=false; constraint.0.max=0.15;
                regions.tip.box=[[1, 0, 0], [1.15, 0, 1]];
                regions.boss.cylinder={ from = [1.7, 0.7, 0], to = [1.7, 0.7, 1], radius = 0.21 };
                design={ solid = \"boss\", draw.direction = \"z\" }";
    assert_boss_keeps_its_radius(BLOCK, 2, boss, 1.0 / 14.0);
    let checked = Folder::with_problem(BLOCK).topofront(1, &format!("check problem.toml {}", set(boss)));
    assert!(!checked.stderr.contains("undercut"), "{checked}");
}

#[test]
fn a_member_meets_its_support_at_its_full_thickness() {
    let folder = Folder::with_problem(include_str!("../../data/tie.toml"));
    let (_, vertices) = design(&folder, 1, "front.fresh_starts=false");
    let mut on_wall = Vec::from_iter(vertices.iter().filter(|it| it[0] == 0.0).map(|it| it[1]));
    on_wall.sort_by(f64::total_cmp);
    // Vertices of one contact are at most a cell apart.
    let widths = Vec::from_iter(on_wall.chunk_by(|a, b| b - a < 3.0).map(|it| it[it.len() - 1] - it[0]));
    assert!(!widths.is_empty() && widths.iter().all(|&width| width > 0.95 * 8.0), "{widths:?}");
}

#[test]
fn a_thickness_gets_the_cells_that_it_needs() {
    let settings =
        "front.weights=[[1, 0]]; front.fresh_starts=false; constraint.0.max=0.45; design.min_thickness=0.12";
    let (row, _) = design(&Folder::with_problem(BEAM), 1, settings);
    assert!(row.number("thin_share") < 0.01, "{row:?}");
}
