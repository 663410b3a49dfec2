//! Finds damage in a candidate's file, before its design is exported or a run goes on with it.

use super::design::{Description, Design, Reader, candidate_path};
use crate::checkpoint::{Checkpoints, read_final_design, seal};
use crate::error::{Error, Kind, Result};
use crate::mesh::simplex::signed_volume;
use crate::problem::{MaterialShare, Problem};
use std::path::Path;

/// Opens a candidate's file if it is sound. `problem` is that of the run, if that is known.
pub fn open(folder: &Path, id: usize, problem: Option<&Problem>) -> Result<Reader> {
    let path = candidate_path(folder, id);
    if seal::format(&path)?.is_some() {
        seal::verify(&path)?;
        return Reader::open(&path);
    }
    let reader = Reader::open(&path)?;
    match contradiction(folder, &reader, problem)? {
        Some(cause) => Err(seal::damaged(&path, cause)),
        None => Ok(reader),
    }
}

/// As [`open`], for a command that cannot mend the file.
pub fn open_for_export(folder: &Path, id: usize) -> Result<Reader> {
    let run = Checkpoints::of(folder).read_run().ok().and_then(|(run, _)| run);
    let problem = run.and_then(|run| run.source.parse().ok());
    open(folder, id, problem.as_ref()).map_err(|error| match error.kind {
        Kind::Damaged => Error::new(
            error.kind,
            format!("{error}; `topofront resume {}` writes it again", folder.display()),
        ),
        _ => error,
    })
}

/// A file of format 1 has no checksum, so it is held against itself, the problem and its job's checkpoint.
fn contradiction(folder: &Path, reader: &Reader, problem: Option<&Problem>) -> Result<Option<&'static str>> {
    let &Description { young, poisson, plane_stress, thickness, volume_fraction, job, dimension, .. } =
        &reader.description;
    let Design { points, cells, phi, theta, .. } = reader.design()?;
    let volumes: Vec<f64> = cells.iter().map(|cell| signed_volume(&points, cell)).collect();
    let material: f64 = volumes.iter().zip(&theta).map(|(volume, theta)| volume * theta).sum();
    let share = material / volumes.iter().sum::<f64>();
    let is_cut = problem.is_some_and(|problem| problem.level_set.material_share == MaterialShare::Cut);
    let has_other_material = problem.map(|problem| problem.material).is_some_and(|it| {
        (it.young, it.poisson, it.plane_stress, it.thickness) != (young, poisson, plane_stress, thickness)
    });
    let stored = read_final_design(&Checkpoints::of(folder).finished(job), dimension)?;
    let faults = [
        (stored.is_some_and(|stored| stored != phi), "its level set is not that of its checkpoint"),
        (has_other_material, "its material is not that of the problem"),
        (volumes.iter().any(|&volume| volume <= 0.0), "a cell of its mesh is flat or inverted"),
        (
            is_cut && (share - volume_fraction).abs() > 1e-9,
            "its mesh does not hold the volume that it states",
        ),
    ];
    Ok(faults.into_iter().find_map(|(found, cause)| found.then_some(cause)))
}
