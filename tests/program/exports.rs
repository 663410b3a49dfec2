//! Optimised designs, taken on to other tools.

mod composed;
pub mod decks;
mod kept;
mod manufacture;
mod step;

use crate::common::{Folder, assert_close};
use crate::{BEAM, BLOCK, objective, set};
use std::collections::HashMap;

/// The volume that a binary STL file encloses. Its surface must be closed, and turn one way throughout.
pub fn enclosed_volume(folder: &Folder, name: &str) -> f64 {
    let (bytes, mut edges, mut volume) = (std::fs::read(folder.join(name)).unwrap(), HashMap::new(), 0.0);
    for record in bytes[84..].chunks(50) {
        let corners = [1, 2, 3].map(|k| &record[12 * k..12 * k + 12]);
        (0..3).for_each(|k| *edges.entry([corners[k], corners[(k + 1) % 3]]).or_insert(0) += 1);
        let [a, b, c] =
            corners.map(|corner| [0, 1, 2].map(|k| f64::from(f32::from_le_bytes(corner.as_chunks().0[k]))));
        volume += (0..3)
            .map(|k| a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]))
            .sum::<f64>()
            / 6.0;
    }
    assert!(
        edges.iter().all(|([from, to], count)| *count == 1 && edges.contains_key(&[*to, *from])),
        "{name} is not closed"
    );
    volume
}

#[test]
fn a_flat_design_keeps_its_area_and_its_regions_in_every_format() {
    let folder = Folder::with_problem(BEAM);
    let row = folder
        .run(1, "run", &set("front.weights=[[0.5, 0.5]]; material.thickness=0.25; mesh.adapt.levels=1"))
        .remove(0);
    let area = 2.0 * row.number("volume_fraction");
    folder.shell("for end in stl svg dxf vtu msh inp; do topofront export run --candidate 0 --to design.$end; done").exits(0);
    assert_close(enclosed_volume(&folder, "design.stl"), 0.25 * area, 1e-3);

    let drawing = folder.read("design.dxf");
    let ring = |text: &str| {
        let coordinate = |vertex: &str, code: &str| {
            let lines: Vec<_> = vertex.lines().skip(1).map(str::trim).collect();
            lines.chunks(2).find(|pair| pair[0] == code).unwrap()[1].parse::<f64>().unwrap()
        };
        let points: Vec<_> = text
            .split("VERTEX")
            .skip(1)
            .map(|vertex| ["10", "20"].map(|code| coordinate(vertex, code)))
            .collect();
        points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>()
            / 2.0
    };
    assert_close(drawing.split("POLYLINE").skip(1).map(ring).sum(), area, 1e-3);
    folder.shell("rsvg-convert --width 400 design.svg --output design.png").exits(0);
    assert!(folder.read("design.vtu").contains("wall"));

    // The fitted meshes are meshes in their own right, whose groups stand in for the problem's shapes.
    for file in ["design.msh", "design.inp"] {
        let options = set(&format!(
            "mesh={{ file = \"{file}\" }}; regions={{}}; material.thickness=0.25; objective.2={{ name = \"mass\", kind = \"volume\" }}"
        ));
        let fitted = folder.analyze(1, &format!("problem.toml {options}"));
        assert_close(objective(&fitted, "mass"), 0.25 * area, 1e-3);
        assert_close(objective(&fitted, "sag"), row.number("sag"), 0.1);
    }
}

#[test]
fn calculix_solves_an_exported_design() {
    let folder = Folder::with_problem(BLOCK);
    // A pressure on the pad's top is a load that both programs spread alike.
    let options = set(
        "regions.tip.box=[[1.8333333, 0.3333333, 1], [2, 0.6666667, 1]]; regions.pad.box=[[1.83, 0.33, 0.83], [2, 0.67, 1]];\
                       case.press.loads=[{ on = \"tip\", pressure = 18 }]; output.fitted=true",
    );
    let row = folder.run(1, "run", &options).remove(0);
    let printed = folder
        .shell("for end in stl inp; do topofront export run --candidate 0 --to design.$end; done")
        .exits(0);
    assert!(printed.contains("one piece"), "{printed}");
    assert_close(row.number("volume"), 0.5, 0.01);
    assert_close(enclosed_volume(&folder, "design.stl"), 2.0 * row.number("volume_fraction"), 1e-3);

    let step = "*BOUNDARY\nwall, 1, 3\n*STEP\n*STATIC\n*DSLOAD\ntip, P, 18.\n*EL PRINT, ELSET=design, TOTALS=ONLY\nELSE\n*END STEP\n";
    folder.write("job.inp", format!("*INCLUDE, INPUT=design.inp\n{step}"));
    folder.shell("ccx job").exits(0);
    let compliance = 2.0 * folder.read("job.dat").split_whitespace().last().unwrap().parse::<f64>().unwrap();
    assert_close(compliance, row.number("fitted_compliance"), 1e-3);
    assert_close(compliance, row.number("model_compliance"), 0.15);
}
