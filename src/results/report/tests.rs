use super::*;
use crate::results::preview::Grid;
use crate::results::samples::{self, AWKWARD};
use crate::results::scene::surface::Surface;
use std::fs;
use std::os::unix::fs::MetadataExt;

/// What `probe.js` saw of the report of `folder` in Chromium.
fn browse(folder: &Path) -> Value {
    let page = fs::read_to_string(folder.join("report.html")).unwrap();
    let probed = folder.join("probed.html");
    fs::write(&probed, format!("{page}<script type=\"module\">{}</script>", include_str!("probe.js")))
        .unwrap();
    let flags = "120 chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                 --disable-background-networking --disable-component-update --user-data-dir=profile \
                 --enable-logging=stderr --window-size=1400,1000 probed.html";
    let mut arguments: Vec<&str> = flags.split_whitespace().collect();
    if fs::metadata(&probed).unwrap().uid() == 0 {
        arguments.push("--no-sandbox");
    }
    let printed = samples::tool(folder, "timeout", &arguments);
    assert!(!printed.contains("Uncaught"), "{printed}");
    serde_json::from_str(printed.split("seen").nth(1).expect(&printed)).unwrap()
}

#[test]
fn the_page_shows_what_is_pointed_at_and_sorts_and_filters() {
    for (dimension, objectives) in [(2, 1), (2, 2), (3, 3), (2, 4)] {
        let root = samples::folder();
        let folder = root.path().join("it's $HOME");
        let (problem, front) =
            samples::run(&folder, dimension, objectives, if objectives == 2 { 7 } else { 2 });
        write(&folder, &problem, &front).unwrap();
        let seen = browse(&folder);

        assert_eq!((&seen["headings"][2], &seen["bold"]), (&json!(AWKWARD), &json!(0)));
        assert_eq!(seen["standings"].as_array().unwrap().len(), front.candidates().len());
        assert_eq!((&seen["histories"], &seen["gaps"]), (&json!(objectives + 1), &json!(front.gaps().len())));
        assert_eq!(seen["turned"], dimension == 3);
        let mut early = front.efficient(problem.front.merge_distance);
        early.retain(|&id| front.candidate(id).unwrap().level <= 2);
        let first = |id: usize| front.candidate(id).unwrap().outcome.objectives[0];
        early.sort_by(|&a, &b| first(a).total_cmp(&first(b)).then(a.cmp(&b)));
        assert_eq!(seen["filtered"], json!(early));
        if dimension == 2 {
            let share = front.candidate(0).unwrap().outcome.volume_fraction;
            assert!((seen["darkShare"].as_f64().unwrap() - share).abs() < 0.01, "{seen} for {share}");
        }
        if objectives == 2 {
            for standing in ["efficient", "dominated", "infeasible", "failed"] {
                assert!(seen["standings"].as_array().unwrap().contains(&json!(standing)), "{seen}");
            }
        }
        let script = format!("topofront() {{ printf %s \"$2\"; }}; {}", seen["command"].as_str().unwrap());
        assert_eq!(
            Path::new(&samples::tool(&folder, "sh", &["-c", &script])),
            folder.canonicalize().unwrap()
        );
    }
}

#[test]
fn even_noise_fits_the_share_of_one_design_in_200() {
    let grid = Grid { low: [0.0; 3], spacing: [1.0; 3], counts: [96, 48, 48] };
    let noise: Vec<u8> = (0..grid.len()).map(|k| ((k as f64).sin().abs() * 1e6) as u64 as u8).collect();
    let bytes = json!(Picture::new(&grid, &noise, BUDGET / 200)).to_string().len();
    assert!((20_000..46_000).contains(&bytes), "{bytes}");
}

#[test]
fn a_lost_file_costs_one_picture() {
    let folder = samples::folder();
    let (problem, front) = samples::run(folder.path(), 2, 2, 1);
    fs::remove_file(candidate_path(folder.path(), 0)).unwrap();
    let rows = &data(folder.path(), &problem, &front)["candidates"];
    assert!(rows[0]["stored"]["error"].as_str().unwrap().contains("0000.h5"));
    assert_eq!(rows[1]["stored"]["history"]["steps"].as_array().unwrap().last().unwrap(), 399);
}

#[test]
fn even_a_rough_surface_fits_the_share_of_one_design_in_1000() {
    let (points, cells) = samples::lattice(&[100, 100], 0.01);
    let vertex =
        |(k, &[x, y, _]): (usize, &[f64; 3])| [x, y, 0.01 * (1e3 * k as f64).sin(), 0.0].map(|it| it as f32);
    let vertices = points.iter().enumerate().flat_map(vertex).collect();
    let surface = Surface { width: 4, vertices, triangles: cells.flat().to_vec() }.welded();
    let scene = Scene { origin: [0.0; 3], scale: 1.0, fields: vec![], regions: vec![], labels: vec![vec![]] };
    let [whole, cut] = [SURFACE_BUDGET, SURFACE_BUDGET / 1000].map(|it| packing::pack(&scene, &surface, it));
    assert_eq!(whole["triangles"], 20_000);
    assert!((6_000..13_200).contains(&cut.to_string().len()), "{}", cut["triangles"]);
}

#[test]
fn a_warning_is_listed_once_with_all_of_its_lines() {
    let folder = samples::folder();
    let log = "[     0.10] warning: a\n  [b] c\n[     0.20] settings:\nwarning: d\n[     0.30] warning: e\n[     0.01] warning: e\n";
    fs::write(folder.path().join("run.log"), log).unwrap();
    assert_eq!(warnings::of(folder.path()), ["a\n  [b] c", "e"]);
}
