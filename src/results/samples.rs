//! Candidates' files with analytic level sets, and the outside tools that read them, for tests.

use super::design::{Description, Design, Region, candidate_path};
use super::preview;
use crate::checkpoint::{seal, stored::Storable};
use crate::front::{Front, Outcome, Status};
use crate::mesh::simplex::{Bounds, Point, Simplices, centroid, facet, signed_volume};
use crate::problem::{Problem, Source};
use std::path::Path;
use std::process::Command;

/// A name that would do harm as markup or as a formula.
pub const AWKWARD: &str = "<b>&\"=1+1";

/// A box of squares or cubes of side `step`, split along their diagonals.
pub fn lattice(counts: &[usize], step: f64) -> (Vec<Point>, Simplices) {
    let [nx, ny, nz] = [0, 1, 2].map(|axis| counts.get(axis).map_or(1, |count| count + 1));
    let position = |node: usize| [node % nx, node / nx % ny, node / nx / ny];
    let points: Vec<Point> = (0..nx * ny * nz).map(|node| position(node).map(|i| i as f64 * step)).collect();
    let paths: &[&[usize]] = match counts.len() {
        2 => &[&[0, 1], &[1, 0]],
        _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
    };
    let mut cells = Simplices::new(counts.len() + 1);
    for node in (0..points.len()).filter(|&node| position(node).iter().zip(counts).all(|(i, n)| i < n)) {
        for path in paths {
            let mut cell = vec![node as u32];
            path.iter().for_each(|&axis| cell.push(cell[cell.len() - 1] + [1, nx, nx * ny][axis] as u32));
            if signed_volume(&points, &cell) < 0.0 {
                cell.swap(0, 1);
            }
            cells.push(&cell);
        }
    }
    (points, cells)
}

/// φ on a lattice, with the regions `left` and `right` (faces), `corner` (a node) and [`AWKWARD`] (cells).
pub fn design(counts: &[usize], step: f64, field: impl Fn(Point) -> f64) -> Design {
    let (points, cells) = lattice(counts, step);
    let phi: Vec<f64> = points.iter().map(|&point| field(point).clamp(-1.0, 1.0)).collect();
    let theta =
        cells.iter().map(|cell| share(cell.iter().map(|&node| phi[node as usize]).collect())).collect();
    let region = |name: &str, holds: &dyn Fn(Point) -> bool| {
        let mut facets = Simplices::new(counts.len());
        let mut inside = Vec::new();
        for (index, cell) in cells.iter().enumerate() {
            if holds(centroid(&points, cell)) {
                inside.push(index as u32);
                continue;
            }
            (0..cell.len()).for_each(|corner| facets.push(&facet(cell, corner)[..counts.len()]));
        }
        let facets = facets.filtered(|_, nodes| nodes.iter().all(|&node| holds(points[node as usize])));
        let nodes = (0..points.len() as u32).filter(|&node| holds(points[node as usize])).collect();
        Region { name: name.into(), nodes, facets, cells: inside }
    };
    let length = counts[0] as f64 * step;
    let regions = vec![
        region("left", &|point| point[0] == 0.0),
        region("right", &|point| point[0] == length),
        region("corner", &|point| point == [0.0; 3]),
        region(AWKWARD, &|point| point[0] <= length / 2.0),
    ];
    Design { points, cells, phi, theta, regions, sweeps: Vec::new() }
}

/// The share of a simplex where a linear function with these corner values is positive, by the
/// recurrence of B-splines.
fn share(values: Vec<f64>) -> f64 {
    let (above, below) = (values.iter().position(|&v| v > 0.0), values.iter().position(|&v| v < 0.0));
    let (Some(above), Some(below)) = (above, below) else { return f64::from(above.is_some()) };
    let without = |corner: usize| share([&values[..corner], &values[corner + 1..]].concat());
    (values[above] * without(below) - values[below] * without(above)) / (values[above] - values[below])
}

/// Writes `design` as candidate `id` of `folder`, with two cases and a made-up history.
pub fn store(folder: &Path, id: usize, design: &Design, objectives: &[f64]) -> Description {
    let Design { points, cells, phi, theta, regions, .. } = design;
    let dimension = cells.corners() - 1;
    let description = Description {
        dimension,
        nodes: points.len(),
        cells: cells.len(),
        cases: vec!["é down".into(), AWKWARD.into()],
        regions: regions.iter().map(|region| region.name.clone()).collect(),
        young: 210e3,
        poisson: 0.3,
        plane_stress: dimension == 2,
        thickness: if dimension == 2 { 0.25 } else { 1.0 },
        volume_fraction: theta.iter().sum::<f64>() / theta.len() as f64,
        job: id,
        preview: preview::Grid::around(Bounds::around(points.iter().copied()), dimension),
        shape: None,
    };
    std::fs::create_dir_all(folder.join("candidates")).unwrap();
    // A tool that another test starts now inherits HDF5's lock, so only a copy is safe to open again.
    let locked = tempfile::NamedTempFile::new().unwrap();
    let file = hdf5::File::with_options()
        .with_fcpl(|it| it.userblock(seal::HEADER_BYTES as u64))
        .create(locked.path())
        .unwrap();
    let indices = |name: &str, values: &[u32], columns| {
        put(&file, name, &values.iter().map(|&index| i64::from(index)).collect::<Vec<_>>(), columns);
    };
    let coordinates: Vec<f64> = points.iter().flat_map(|point| &point[..dimension]).copied().collect();
    put(&file, "mesh/points", &coordinates, Some(dimension));
    indices("mesh/cells", cells.flat(), Some(dimension + 1));
    put(&file, "fields/phi", phi, None);
    put(&file, "fields/theta", theta, None);
    for case in 0..2 {
        put(&file, &format!("fields/displacement/{case}"), points.as_flattened(), Some(3));
        put(&file, &format!("fields/von_mises/{case}"), theta, None);
    }
    for (index, region) in regions.iter().enumerate() {
        indices(&format!("regions/{index}/nodes"), &region.nodes, None);
        indices(&format!("regions/{index}/facets"), region.facets.flat(), Some(dimension));
        indices(&format!("regions/{index}/cells"), &region.cells, None);
    }
    let approach = |ends: &[f64]| -> Vec<f64> {
        let left = |step: i32| 0.98_f64.powi(step) * (f64::from(step) / 20.0).cos();
        (0..400).flat_map(|step| ends.iter().map(move |end| end * (1.0 + left(step)))).collect()
    };
    let count = objectives.len();
    put(&file, "history/objectives", &approach(objectives), Some(count));
    put(&file, "history/weights", &approach(&vec![0.5 / count as f64; count]), Some(count));
    put(&file, "history/constraints", &approach(&[description.volume_fraction]), Some(1));
    put(&file, "history/volume_fraction", &approach(&[description.volume_fraction]), None);
    put(&file, "preview", &description.preview.sample(points, cells, phi), None);
    put(&file, "description", &serde_json::to_vec(&description.clone().store()).unwrap(), None);
    file.close().unwrap();
    seal::write(locked.as_file()).unwrap();
    std::fs::copy(locked.path(), candidate_path(folder, id)).unwrap();
    description
}

fn put<T: hdf5::H5Type>(file: &hdf5::File, name: &str, values: &[T], columns: Option<usize>) {
    let shape = columns.map_or(vec![values.len()], |columns| vec![values.len() / columns, columns]);
    file.new_dataset::<T>().shape(shape).create(name).unwrap().write_raw(values).unwrap();
}

/// A finished run of made-up trusses. With two objectives its front has a gap and every kind of candidate.
pub fn run(folder: &Path, dimension: usize, objectives: usize, levels: usize) -> (Problem, Front) {
    let mut text = include_str!("../../examples/girder.toml").split("[[case]]").next().unwrap().to_owned();
    for k in 0..objectives {
        let name = if k == 0 { AWKWARD.to_owned() } else { format!("</script> {k}") };
        text += &format!("[[objective]]\nname = '{name}'\nkind = 'compliance'\ncase = 'c{k}'\n");
        text +=
            &format!("[[case]]\nname = 'c{k}'\nloads = [{{ on = 'left_pad', traction = [{k}.0, 1.0] }}]\n");
    }
    text += &format!(
        "[[constraint]]\nkind = 'volume'\nmax = 0.45\n[front]\nmax_levels = {levels}\nmax_edge = 0.02\n"
    );
    let problem =
        Source { path: "truss.toml".into(), text, overrides: vec![], defaults: None }.parse().unwrap();
    let mut front = Front::new(&problem.front, vec![1.0; objectives]);
    while !front.is_finished() {
        for job in front.batch().to_vec() {
            let lean = job.weights[0];
            let truss = |[x, y, z]: Point| {
                let (chords, web) =
                    ((y - 0.5).abs() - 0.42, 0.05 - (y - (x * (1.0 + lean) % 2.0 - 1.0).abs()).abs() / 2.0);
                8.0 * chords.max(web).min(if dimension == 2 {
                    1.0
                } else {
                    0.14 - ((z - 0.5).abs() - 0.28 * (1.0 - y)).abs()
                })
            };
            let design = if dimension == 2 {
                design(&[48, 24], 1.0 / 24.0, truss)
            } else {
                design(&[24, 12, 12], 1.0 / 12.0, truss)
            };
            let mut values: Vec<f64> = job.weights.iter().map(|weight| weight.powf(-0.5)).collect();
            if objectives == 2 && lean > 0.62 {
                values = vec![values[0] - 0.3, values[1] + 0.3];
            }
            let (status, factor) = match job.candidate {
                9 => (Status::Failed, 1.0),
                11 => (Status::Infeasible, 0.9),
                14 => (Status::MaxSteps, 1.2),
                _ => (Status::Converged, 1.0),
            };
            values.iter_mut().for_each(|value| *value *= factor);
            let volume_fraction = store(folder, job.candidate, &design, &values).volume_fraction;
            let constraints = vec![volume_fraction];
            front.record(
                job.number,
                Outcome { objectives: values, constraints, volume_fraction, status, ..Outcome::failed(400) },
            );
        }
        front.advance(&problem.front).unwrap();
    }
    (problem, front)
}

/// A folder whose path has a space and an accent.
pub fn folder() -> tempfile::TempDir {
    tempfile::Builder::new().prefix("poutre légère ").tempdir().unwrap()
}

/// Runs a tool in `folder`, expects it to succeed, and returns what it printed.
pub fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).env("HDF5_USE_FILE_LOCKING", "FALSE");
    let output = command.output().unwrap_or_else(|cause| panic!("cannot start {program}: {cause}"));
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{program} ended with {}: {printed}", output.status);
    printed
}
