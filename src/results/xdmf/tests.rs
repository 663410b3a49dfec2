use super::*;
use crate::results::design::candidate_name;
use crate::results::samples::{self, AWKWARD};
use crate::results::series::Series;
use serde_json::{Value, json};
use std::fs;

#[test]
fn every_reader_of_paraview_finds_the_fields_after_a_move() {
    let root = samples::folder();
    let (written, moved) = (root.path().join("first"), root.path().join("déjà vu"));
    let meshes: [&[usize]; 4] = [&[4, 2], &[6, 2], &[2, 2, 2], &[3, 2, 2]];
    let grid = |id: usize| {
        let design = samples::design(meshes[id], 0.5, |point| point[0] / 4.0);
        let mut grid = Grid::of_design(candidate_name(id), &samples::store(&written, id, &design, &[1.0]));
        grid.constants = vec![("id".into(), id as f64), (AWKWARD.into(), 1.25e-9)];
        grid
    };
    let grids = [0, 1, 2, 3].map(grid);
    fs::copy(written.join(&grids[2].file), written.join("vue générale & co.h5")).unwrap();
    let renamed = Grid { file: "vue générale & co.h5".into(), ..grids[2].clone() };
    let files = [
        ("flat.xdmf", single(&grids[0]), vec![0]),
        ("vue générale.xdmf", single(&renamed), vec![2]),
        ("flats.xdmf", series(&grids[..2]), vec![0, 1]),
        ("solids.xdmf", series(&grids[2..]), vec![2, 3]),
        ("one.xdmf", series(&grids[3..]), vec![3]),
        ("none.xdmf", series(&[]), vec![]),
    ];
    files.iter().for_each(|(name, text, _)| fs::write(written.join(name), text).unwrap());
    fs::rename(&written, &moved).unwrap();

    let paths = files.each_ref().map(|(name, ..)| moved.join(name).display().to_string());
    let mut arguments = vec![concat!(env!("CARGO_MANIFEST_DIR"), "/src/results/xdmf/read.py")];
    arguments.extend(paths.iter().map(String::as_str));
    let printed = samples::tool(root.path(), "pvpython", &arguments);
    assert!(!printed.contains("ERR"), "{printed}");
    let steps: Vec<Value> = printed.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    for (path, (_, _, ids)) in paths.iter().zip(&files) {
        let step = |&id: &usize| {
            let [x, y, z] = [0, 1, 2].map(|axis| meshes[id].get(axis).map_or(0.0, |&n| n as f64 / 2.0));
            json!({
                "path": path, "cells": grids[id].cells, "bounds": [0.0, x, 0.0, y, 0.0, z],
                "phi": x / 4.0, "theta": 1.0, "id": id as f64, AWKWARD: 1.25e-9,
                "displacement_é down": x, "von_mises_é down": 1.0,
                format!("displacement_{AWKWARD}"): x, format!("von_mises_{AWKWARD}"): 1.0,
            })
        };
        let mut expected: Vec<Value> = ids.repeat(3).iter().map(step).collect();
        if ids.is_empty() {
            expected = vec![json!({ "path": path, "cells": 1, "bounds": vec![0.0; 6] }); 3];
        }
        let found: Vec<Value> = steps.iter().filter(|step| step["path"] == **path).cloned().collect();
        assert_eq!(found, expected);
    }
}

#[test]
fn the_script_renders_the_designs_of_the_front_in_order() {
    for dimension in [2, 3] {
        let root = samples::folder();
        let (problem, front) = samples::run(root.path(), dimension, 2, 2);
        Series::default().write(root.path(), &problem, &front).unwrap();
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/render_front.py");
        samples::tool(
            root.path(),
            "xvfb-run",
            &["-a", "-s", "-noreset", "pvpython", script, ".", "pictures"],
        );

        let ids = front.efficient(problem.front.merge_distance);
        assert_eq!(fs::read_dir(root.path().join("pictures")).unwrap().count(), ids.len());
        let measure = "import sys; from vtkmodules.vtkIOImage import vtkPNGReader\n\
                       png = vtkPNGReader(); png.SetFileName(sys.argv[1]); png.Update()\n\
                       reds = bytes(memoryview(png.GetOutput().GetPointData().GetScalars()))[::3]\n\
                       print(sum(red < 180 for red in reds) / len(reds))";
        fs::write(root.path().join("measure.py"), measure).unwrap();
        let mut covered = Vec::new();
        for (position, &id) in ids.iter().enumerate() {
            let picture = format!("pictures/{position:04}-candidate-{id:04}.png");
            let share: f64 =
                samples::tool(root.path(), "pvpython", &["measure.py", &picture]).trim().parse().unwrap();
            // The picture of the 2 by 1 mesh has a margin of 0.06.
            let flat = front.candidate(id).unwrap().outcome.volume_fraction * 2.0 / (2.12 * 1.12);
            let expected = if dimension == 2 { flat - 0.01..flat + 0.01 } else { 0.1..0.7 };
            assert!(
                expected.contains(&share) && !covered.contains(&share),
                "{picture}: {share}, {expected:?}"
            );
            covered.push(share);
        }
    }
}
