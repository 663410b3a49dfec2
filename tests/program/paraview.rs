//! The files of real runs, in ParaView.

use crate::common::{Folder, Row, assert_close, wait_until};
use crate::{BEAM, BLOCK, HOSTILE, PEAK, hostile_beam, set};
use serde_json::Value;

/// The steps of each file, on which ParaView's three readers must agree. A step has each array's largest value.
pub fn read<const N: usize>(folder: &Folder, files: [&str; N]) -> [Vec<Value>; N] {
    let outcome =
        folder.shell(&format!("pvpython \"$ROOT/src/results/xdmf/read.py\" '{}'", files.join("' '")));
    let steps: Vec<Value> =
        outcome.exits(0).lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    assert!(!outcome.stderr.contains("ERR"), "{outcome}");
    files.map(|file| {
        let thrice: Vec<_> = steps.iter().filter(|step| step["path"] == file).cloned().collect();
        let once = thrice[..thrice.len() / 3].to_vec();
        assert!(!once.is_empty() && thrice == [&once[..]; 3].concat(), "{outcome}");
        once
    })
}

#[track_caller]
fn number(step: &Value, name: &str) -> f64 {
    step[name].as_f64().unwrap_or_else(|| panic!("no {name} in {step}"))
}

#[test]
fn every_reader_finds_the_fields_of_a_moved_run() {
    let folder = Folder::with_problem(&hostile_beam());
    folder.write("block.toml", BLOCK);
    let rows = folder.run(
        2,
        "first",
        &format!("--groups 2 {}", set("output.evolution_every=20; mesh.adapt.levels=1")),
    );
    folder.topofront(2, "run block.toml --out first/block --set level_set.max_steps=2").exits(3);
    folder.topofront(3, "check problem.toml --view 'first/vue générale.xdmf'").exits(0);
    folder.topofront(1, "check problem.toml --view 12:30.xdmf").fails(2, &["colon"]);
    folder.shell("mv first 'déjà vu'").exits(0);
    let files =
        ["front", "candidates/0000", "candidates/0000.evolution", "block/candidates/0000", "vue générale"];
    let files = files.map(|file| format!("déjà vu/{file}.xdmf"));
    let [front, single, evolution, block, view] = read(&folder, files.each_ref().map(String::as_str));

    let table = folder.table("déjà vu/front.csv");
    assert!(table.len() > 1 && table.len() == front.len());
    for (step, row) in front.iter().zip(&table) {
        for column in ["id", HOSTILE, &format!("w_{HOSTILE}"), "dent", "volume_fraction", "model_dent"] {
            assert_eq!(number(step, column), row.number(column));
        }
        let stress = folder.dataset::<f64>(&row.file("déjà vu"), "fields/von_mises/1");
        assert_eq!(step["cells"], stress.len());
        assert_eq!(number(step, "von_mises_top"), stress.into_iter().fold(0.0, f64::max));
    }
    assert!(number(&single[0], "phi") > 0.0 && number(&single[0], &format!("displacement_{HOSTILE}")) > 0.0);
    let steps = folder.dataset::<f64>(&rows[0].file("déjà vu"), "history/volume_fraction").len();
    assert_eq!((evolution.len(), number(&evolution[1], "step")), (steps.div_ceil(20), 20.0));
    assert_eq!((number(&block[0], "theta"), number(&block[0], "cells")), (1.0, 12.0 * 6.0 * 6.0 * 6.0));
    assert_eq!((number(&view[0], "nodes_wall"), number(&view[0], "supports_top")), (1.0, 2.0));
    // The middle of two equal edges takes half of the force.
    assert_close(number(&view[0], "loads_top"), 0.5, 1e-12);
}

#[test]
fn every_reader_finds_the_verified_shapes_and_their_peaks() {
    let folder = Folder::with_problem(&format!("{BEAM}{PEAK}"));
    folder.write("block.toml", format!("{BLOCK}{PEAK}"));
    folder.run(3, "run", "--groups 1 --set level_set.max_steps=100");
    folder.topofront(1, "run block.toml --out block --set level_set.max_steps=2").exits(3);
    let [shapes, front, block] =
        read(&folder, ["run/shapes.xdmf", "run/front.xdmf", "block/candidates/0000.shape.xdmf"]);

    let table = folder.table("run/front.csv");
    assert!(!table.is_empty() && table.len() == shapes.len());
    for ((shape, design), row) in shapes.iter().zip(&front).zip(&table) {
        for step in [shape, design] {
            assert_eq!(
                [number(step, "verified"), number(step, "model_stress")],
                [1.0, row.number("model_stress")]
            );
        }
        let data = |name: &str| folder.dataset::<f64>(&row.file("run"), &format!("shape/{name}"));
        assert_eq!(shape["cells"], data("mesh/cells").len() / 3);
        // The peak may lie in the middle of an edge, and the marker is on vertices.
        let (points, marker) = (data("mesh/points"), data("fields/near/0"));
        let marked = (0..marker.len()).max_by(|&a, &b| marker[a].total_cmp(&marker[b])).unwrap();
        let [x, y] = ["x_stress", "y_stress"].map(|name| number(shape, name));
        assert!(
            (points[2 * marked] - x).hypot(points[2 * marked + 1] - y) < 0.06
                && number(shape, "near_stress") > 0.6
        );
        assert!(number(shape, "von_mises_top") > 0.0 && number(shape, "displacement_end") > 0.0);
    }
    assert!(
        ["stress", "z_stress", "near_stress", "von_mises_press"]
            .iter()
            .all(|name| number(&block[0], name) >= 0.0)
    );

    // A fresh run takes the files for a run's own, and one that verifies nothing has none.
    folder.run(1, "run", &format!("--fresh {}", set("output.verify=false; level_set.max_steps=2")));
    assert_eq!(folder.shell("find run -name '*shape*'").exits(0), "");
}

#[test]
fn the_front_opens_while_the_run_goes_on() {
    let folder = Folder::with_problem(BEAM);
    let endless = set("front.max_levels=30; front.max_edge=1e-6; front.merge_distance=0; mesh.refine=1");
    let mut run = folder.start_topofront(1, &format!("run problem.toml --out live {endless}"));
    wait_until("there is a design", || {
        run.has_ended()
            || folder.join("live/front.xdmf").exists() && !folder.table("live/front.csv").is_empty()
    });
    let [candidate] = read(&folder, ["live/candidates/0000.xdmf"]);
    let printed = folder.shell("pvpython \"$ROOT/src/results/xdmf/read.py\" live/front.xdmf").exits(0);
    assert!(
        number(&candidate[0], "phi") > 0.0 && printed.lines().all(|line| line.contains("von_mises_top")),
        "{printed}"
    );
    run.signal(libc::SIGTERM);
    let outcome = run.wait();
    assert!(matches!(outcome.status, Some(0 | 75)), "{outcome}");
}

#[test]
fn the_pictures_of_a_front_show_its_material() {
    let folder = Folder::with_problem(BEAM);
    folder.run(
        1,
        "run",
        &set("constraint=[]; objective.dent={ kind = \"volume\" }; front.weights=[[0.5, 0.5], [0.2, 0.8]]"),
    );
    folder.shell("xvfb-run -a -s -noreset pvpython \"$ROOT/scripts/render_front.py\" run pictures").exits(0);
    let measure = "import sys, matplotlib.image as m\nfor f in sys.argv[1:]: print(f, (m.imread(f)[..., 0] < 0.7).mean())";
    let (printed, front): (_, Vec<Row>) =
        (folder.shell(&format!("python3 -c '{measure}' pictures/*")).exits(0), folder.table("run/front.csv"));
    assert!(front.len() > 1 && front.len() == printed.lines().count());
    for (line, row) in printed.lines().zip(front) {
        let (name, share) = line.split_once(' ').unwrap();
        assert!(name.ends_with(&format!("{:0>4}.png", row.text("id"))), "{line}");
        // The picture of the 2 by 1 mesh has a margin of 0.06.
        assert_close(share.parse().unwrap(), row.number("volume_fraction") * 2.0 / (2.12 * 1.12), 0.02);
    }
}
