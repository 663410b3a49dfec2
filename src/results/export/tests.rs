use super::*;
use crate::mesh::simplex::{Point, cross, difference, dot, norm};
use crate::results::samples::{self, AWKWARD, tool};
use std::collections::HashMap;
use std::f64::consts::PI;
use std::fs;

struct Exported {
    folder: tempfile::TempDir,
    bytes: Vec<u8>,
    notes: String,
    /// The integral of θ.
    volume: f64,
}

fn exported(design: &Design, name: &str) -> Exported {
    let folder = samples::folder();
    samples::store(folder.path(), 7, design, &[1.0]);
    let notes = export(folder.path(), 7, &folder.path().join(name), &Deck::default()).unwrap().join("\n");
    let shares = design.cells.iter().zip(&design.theta);
    let volume = shares.map(|(cell, theta)| theta * signed_volume(&design.points, cell)).sum();
    Exported { bytes: fs::read(folder.path().join(name)).unwrap(), folder, notes, volume }
}

fn ball(centre: Point, radius: f64) -> impl Fn(Point) -> f64 {
    move |point| radius - norm(difference(point, centre))
}

fn ring() -> Design {
    samples::design(&[40, 40], 0.025, |point| 0.1 - ball([0.5, 0.5, 0.0], 0.3)(point).abs())
}

/// A repeatable field that takes the values -1, 0 and 1, and tiny ones, on many nodes.
fn rough(point: Point) -> f64 {
    let noise = (dot(point, [127.1, 311.7, 74.7]).sin() * 43758.5453).abs();
    [-1.0, 0.0, 1.0, 1e-9, -1e-9, 0.4, -0.3, 1.0][noise as usize % 8]
}

fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
}

/// The volume inside an STL, each of whose edges must be used once in each direction.
fn enclosed(stl: &[u8]) -> f64 {
    let numbers: Vec<f64> = match str::from_utf8(stl) {
        Ok(text) => text.split_whitespace().filter_map(|word| word.parse().ok()).collect(),
        Err(_) => {
            let words = stl[84..].chunks(50).flat_map(|record| record[..48].chunks(4));
            words.map(|word| f32::from_le_bytes(word.try_into().unwrap()).into()).collect()
        }
    };
    let vectors: &[Point] = bytemuck::cast_slice(&numbers);
    let (mut edges, mut volume) = (HashMap::new(), 0.0);
    for record in vectors.chunks(4) {
        for (from, to) in [(1, 2), (2, 3), (3, 1)] {
            *edges.entry([record[from], record[to]].map(|end| end.map(f64::to_bits))).or_insert(0) += 1;
        }
        let [a, b, c] = [1, 2, 3].map(|corner| difference(record[corner], vectors[1]));
        volume += dot(a, cross(b, c)) / 6.0;
    }
    assert!(edges.iter().all(|(&[a, b], &uses)| a != b && uses == 1 && edges.contains_key(&[b, a])));
    volume
}

#[test]
fn stl_is_closed_and_holds_the_volume() {
    let sphere = exported(&samples::design(&[20; 3], 0.05, ball([0.5; 3], 0.4)), "sphere.STL");
    assert_near(enclosed(&sphere.bytes), 4.0 / 3.0 * PI * 0.064, 0.02);
    assert!(sphere.notes.contains("one piece"));
    let slab = samples::design(&[4; 3], 0.25, |point| 0.25 - point[1]);
    let mut far = samples::design(&[6; 3], 0.25, rough);
    far.points.iter_mut().for_each(|point| point[0] += 1e6);
    let mut files = vec![sphere];
    files.extend([slab, far, samples::design(&[8; 3], 0.25, rough)].map(|design| exported(&design, "a.stl")));
    files.iter().for_each(|file| assert_near(enclosed(&file.bytes), file.volume, 1e-3));
    assert!(files[2].notes.contains("STL is text") && !files[3].notes.contains("STL is text"));

    let plate = exported(&ring(), "plate.stl");
    assert_near(enclosed(&plate.bytes), 0.25 * plate.volume, 1e-3);
}

#[test]
fn declared_cells_overrule_phi() {
    let mut design = samples::design(&[4; 3], 0.25, |point| 0.6 - point[1]);
    for (cell, theta) in design.cells.iter().zip(&mut design.theta) {
        match crate::mesh::simplex::centroid(&design.points, cell)[0] {
            ..0.25 => *theta = 1.0,
            0.75.. => *theta = 0.0,
            _ => {}
        }
    }
    assert_near(enclosed(&exported(&design, "a.stl").bytes), 0.25 + 0.5 * 0.6, 1e-6);
}

#[test]
fn islands_are_reported_and_named() {
    let (large, small) = (ball([0.5; 3], 0.4), ball([1.5, 0.5, 0.5], 0.2));
    let file = exported(&samples::design(&[20, 10, 10], 0.1, |p| large(p).max(small(p))), "a.inp");
    assert!(file.notes.contains("1 loose island") && file.notes.contains("(1.500e0, 5.000e-1, 5.000e-1)"));
    assert!(file.notes.contains("no material are left out: \"left\""), "{}", file.notes);
    assert!(String::from_utf8(file.bytes).unwrap().contains("*ELSET, ELSET=islands"));
}

#[test]
fn outlines_of_a_ring_are_two_loops_that_turn_opposite_ways() {
    let area = |xy: &[f64]| {
        let at = |k: usize| xy[k % xy.len()];
        (0..xy.len()).step_by(2).map(|k| at(k) * at(k + 3) - at(k + 2) * at(k + 1)).sum::<f64>() / 2.0
    };
    let (svg, dxf) = (exported(&ring(), "a.svg"), exported(&ring(), "a.dxf"));
    let subpaths = str::from_utf8(&svg.bytes).unwrap().lines().filter(|line| line.starts_with('M'));
    let numbers =
        |line: &str| line.split([' ', ',']).filter_map(|word| word.parse().ok()).collect::<Vec<_>>();
    let coordinates = |polyline: &str| -> Vec<f64> {
        let lines: Vec<&str> = polyline.lines().collect();
        let pairs = lines.chunks(2).filter(|pair| matches!(pair[0], "10" | "20"));
        pairs.skip(2).map(|pair| pair[1].parse().unwrap()).collect()
    };
    let polylines = str::from_utf8(&dxf.bytes).unwrap().split("POLYLINE\n").skip(1);
    let from_svg: Vec<f64> = subpaths.map(|line| -area(&numbers(line))).collect();
    for mut areas in [from_svg, polylines.map(|polyline| area(&coordinates(polyline))).collect()] {
        areas.sort_by(f64::total_cmp);
        assert_eq!(areas.len(), 2);
        assert_near(areas[0], -PI * 0.04, 0.01);
        assert_near(areas[0] + areas[1], svg.volume, 1e-3);
    }
    tool(svg.folder.path(), "rsvg-convert", &["a.svg", "-o", "a.png"]);
}

#[test]
fn fitted_cells_have_no_slivers() {
    for design in [ring(), samples::design(&[20; 3], 0.05, ball([0.5; 3], 0.4 + 1e-9))] {
        let Design { points, cells, phi, .. } = &design;
        let boundary = &Facets::of(cells).surface(cells);
        let level_set =
            LevelSet { points, cells, boundary, regions: &[], phi, declared: &|_| None, nodes: None };
        let mesh = level_set.cut(&level_set.warp(), &[]);
        let smallest = mesh.cells.iter().map(|cell| signed_volume(&mesh.points, cell)).fold(1.0, f64::min);
        assert!(smallest > 1e-5 * signed_volume(&design.points, &design.cells[0]), "{smallest}");
    }
}

/// A bar of length 2 whose side at y = 0.6 is cut through the cells.
fn bar(dimension: usize) -> Design {
    samples::design(&[8, 4, 4][..dimension], 0.25, |point| 0.6 - point[1])
}

#[test]
fn calculix_stretches_a_cut_bar_as_theory_says() {
    for dimension in [2, 3] {
        let file = exported(&bar(dimension), "bar.inp");
        // Rollers at the left end and a held corner leave the bar free to contract.
        let job = "*INCLUDE, INPUT=bar.inp\n*BOUNDARY\nleft, 1, 1\ncorner, 2, LAST\n*STEP\n*STATIC\n\
                   *DSLOAD\nright, P, -21.\n*NODE PRINT, NSET=right\nU\n*END STEP\n";
        fs::write(file.folder.path().join("job.inp"), job.replace("LAST", &dimension.to_string())).unwrap();
        let printed = tool(file.folder.path(), "ccx", &["job"]);
        assert!(!printed.contains("*ERROR") && !printed.contains("*WARNING"), "{printed}");
        let results = fs::read_to_string(file.folder.path().join("job.dat")).unwrap();
        let moves: Vec<f64> =
            results.lines().filter_map(|l| l.split_whitespace().nth(1)?.parse().ok()).collect();
        assert!(moves.len() > 3, "{results}");
        moves.iter().for_each(|&moved| assert_near(moved, 2.0 * 21.0 / 210e3, 1e-5));
    }
}

#[test]
fn gmsh_measures_the_named_groups() {
    for dimension in [2, 3] {
        let file = exported(&bar(dimension), "bar.msh");
        let measure = |(dimension, group): (usize, usize)| {
            format!(
                "Plugin(MeshVolume).Dimension = {dimension}; Plugin(MeshVolume).PhysicalGroup = {group};\n\
                 Plugin(MeshVolume).Run; Printf(\"measure %.9g\", View[PostProcessing.NbViews - 1].Max);\n"
            )
        };
        let measures = [(dimension, 5), (dimension, 4), (dimension - 1, 2)].map(measure).concat();
        let script =
            format!("Merge \"bar.msh\";\n{measures}Mesh.MshFileVersion = 2.2; Save \"again.msh\";\n");
        fs::write(file.folder.path().join("read.geo"), script).unwrap();
        let printed = tool(file.folder.path(), "gmsh", &["read.geo", "-parse_and_exit"]);
        assert!(!printed.contains("Warning") && !printed.contains("Error"), "{printed}");
        let found: Vec<f64> =
            printed.lines().filter_map(|l| l.split_once("measure ")?.1.parse().ok()).collect();
        assert_eq!(found, [1.2, 0.6, 0.6], "{printed}");
        let again = fs::read_to_string(file.folder.path().join("again.msh")).unwrap();
        assert!(again.contains("0 3 \"corner\"") && again.contains(" 4 \"<b>&_=1+1\""));
    }
}

#[test]
fn paraview_measures_the_fitted_mesh_and_its_regions() {
    let file = exported(&bar(3), "bar.vtu");
    let script = "import sys; from paraview import simple, servermanager\n\
                  sums = servermanager.Fetch(simple.IntegrateVariables(simple.OpenDataFile('bar.vtu')))\n\
                  print([round(sums.GetCellData().GetArray(n).GetValue(0), 9) for n in sys.argv[1:]])";
    fs::write(file.folder.path().join("read.py"), script).unwrap();
    let printed = tool(file.folder.path(), "pvpython", &["read.py", "Volume", AWKWARD]);
    assert!(printed.contains("[1.2, 0.6]"), "{printed}");
}

#[test]
fn names_stay_apart_when_made_legal() {
    let mut design = bar(2);
    for (region, name) in design.regions.iter_mut().zip(["a b", "a_b", "A_B", "Design"]) {
        region.name = name.into();
    }
    let text = String::from_utf8(exported(&design, "a.inp").bytes).unwrap();
    let sets: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("*NSET, NSET=")).collect();
    assert_eq!(sets, ["a_b_2", "a_b", "A_B_3", "Design"]);
    assert!(text.contains("*SOLID SECTION, ELSET=design_,"));
}

#[test]
fn bad_requests_are_bad_input() {
    let root = samples::folder();
    let folder = root.path();
    samples::store(folder, 0, &bar(3), &[1.0]);
    samples::store(folder, 1, &samples::design(&[2, 2], 1.0, |_| -1.0), &[1.0]);
    for (run, candidate, to, cause) in [
        (".", 0, "a.iges", "must be one of .stl"),
        (".", 0, "a.step", "no design.extrude"),
        (".", 0, "a.svg", "for 2D designs"),
        (".", 0, "absent/a.stl", "there is no folder"),
        (".", 1, "a.stl", "no material"),
        (".", 2, "a.stl", "no design for candidate 2"),
        ("absent", 0, "a.stl", "no such folder"),
        ("candidates", 0, "a.stl", "not the folder of a run"),
    ] {
        let error = export(&folder.join(run), candidate, &folder.join(to), &Deck::default()).unwrap_err();
        assert!(error.exit_status() == 2 && error.message.contains(cause), "{error}");
    }
    fs::write(candidate_path(folder, 2), "not HDF5").unwrap();
    assert!(
        export(folder, 2, &folder.join("a.stl"), &Deck::default()).unwrap_err().message.contains("0002.h5")
    );
}

#[test]
fn many_changes_take_a_line_for_each_kind() {
    let mut design = samples::design(&[60, 6], 0.1, |[x, ..]| (x * 2.0 * PI - 1.0).sin());
    for k in 0..80 {
        let nodes = vec![if k < 40 { 4 } else { 0 }];
        design.regions.push(Region {
            name: format!("set {k}"),
            nodes,
            facets: mesh::simplex::Simplices::new(2),
            cells: Vec::new(),
        });
    }
    let file = exported(&design, "a.inp");
    assert!(file.notes.lines().count() <= 6 && file.notes.len() < 1200, "{}", file.notes);
    assert!(file.notes.contains("5 loose islands") && file.notes.contains(" more"), "{}", file.notes);
    assert!(String::from_utf8(file.bytes).unwrap().contains("** \"set 39\" is named set_39\n"));
}

#[test]
fn round_outlines_become_cylinders_and_each_piece_a_solid() {
    let ring_and_disc =
        |point| ball([0.5, 0.5, 0.0], 0.1)(point).max(0.08 - ball([0.5, 0.5, 0.0], 0.3)(point).abs());
    let file = exported(&samples::design(&[40, 40], 0.025, ring_and_disc), "a.step");
    let text = String::from_utf8(file.bytes).unwrap();
    let counts =
        ["MANIFOLD_SOLID_BREP", "CYLINDRICAL_SURFACE", "ADVANCED_FACE"].map(|it| text.matches(it).count());
    assert_eq!(counts, [2, 3, 7], "{}", file.notes);
}
