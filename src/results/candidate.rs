//! Writes the files under `candidates/`: a final design, and the frames of its evolution.

use super::design::{Description, candidate_path};
use super::fields::{MeshFile, Precision};
use super::xdmf::{self, Field, Grid, On};
use super::{edits, names, preview, shape};
use crate::candidate::{Assessment, Candidate, Model, Progress, Record};
use crate::checkpoint::h5::{Care, Contents};
use crate::checkpoint::stored::Storable;
use crate::error::{Error, Result};
use crate::front::Job;
use crate::mesh::Sweep;
use crate::problem::Problem;
use std::path::Path;

pub const FOLDER: &str = "candidates";

/// Writes `ID.h5` and its XDMF files for the design that `model` has just analysed.
pub fn write<const D: usize>(
    folder: &Path,
    job: &Job,
    model: &Model<D>,
    candidate: &Candidate<D>,
    assessment: &Assessment<D>,
) -> Result<()> {
    let (problem, structure, space) = (&model.problem, &model.analysis.structure, model.space());
    let (mesh, phi) = (&space.mesh, &candidate.fields.phi);
    let modes = model.analysis.modes();
    let [fine, rough] = [Precision::Displacement, Precision::Other].map(|it| it.under(problem));
    let mut file = MeshFile::new(mesh, format!("{:04}.h5", job.candidate));
    file.scalar("phi", "phi", On::Node, |node| phi[node]);
    file.scalar("theta", "theta", On::Cell, |cell| structure.theta[cell]);
    for (index, (case, displacement)) in
        problem.cases.iter().zip(&candidate.fields.solution.displacements).enumerate()
    {
        let carried = move |cell: usize| match structure.tau[cell] {
            0.0 => 0.0,
            tau => rough.round(
                tau * structure
                    .materials
                    .elastic(cell)
                    .von_mises(&structure.strain_of(cell, structure.deformation(index, displacement))),
            ),
        };
        file.rounded(
            &format!("displacement_{}", case.name),
            &format!("displacement/{index}"),
            displacement,
            fine,
        );
        file.scalar(&format!("von_mises_{}", case.name), &format!("von_mises/{index}"), On::Cell, carried);
    }
    let temperatures = model.analysis.temperatures(&candidate.fields.solution);
    for (index, (name, values)) in names::temperatures(problem).iter().zip(temperatures).enumerate() {
        file.scalar(name, &xdmf::temperature_path(index), On::Node, move |node| fine.round(values[node]));
    }
    for (index, (name, mode)) in names::modes(problem).iter().zip(&modes).enumerate() {
        file.rounded(name, &xdmf::mode_path(index), &mode.shape, rough);
    }
    file.grid.constants.extend(names::eigenvalues(problem, &modes));
    file.regions();

    let MeshFile { mut contents, grid, .. } = file;
    let history = &candidate.progress.history;
    let column = |values: fn(&Record) -> &[f64]| history.iter().flat_map(values).copied().collect();
    contents.add_once(
        "history/objectives",
        history.iter().flat_map(|record| problem.shown(&record.objectives)).collect(),
        Some(problem.objectives.len()),
    );
    contents.add_once("history/weights", column(|record| &record.weights), Some(problem.objectives.len()));
    contents.add_once(
        "history/constraints",
        history.iter().flat_map(|record| problem.shown_constraints(&record.constraints)).collect(),
        Some(problem.constraints.len()),
    );
    contents.add_once(
        "history/volume_fraction",
        column(|record| std::slice::from_ref(&record.volume_fraction)),
        None,
    );
    let raster = preview::Grid::around(space.domain.bounds, D);
    let mut samples = raster.sample(&mesh.points, &mesh.cells, phi);
    mesh.comm().max_each(&mut samples);
    super::scene::add(&mut contents, model, phi, assessment.shape());
    contents.add_once("preview", samples, None);
    let (shown, all) = assessment.shape().map_or((mesh, &modes), |shape| (&shape.mesh, &shape.modes));
    if let Some(mode) =
        all.iter().rev().take(structure.stabilities.len()).min_by(|a, b| a.value.total_cmp(&b.value))
    {
        let nodes = (0..shown.nodes.owned).filter(|&node| assessment.shape().is_some() || phi[node] > 0.0);
        let vectors = nodes.map(|node| (shown.points[node], mode.shape[node]));
        contents.add_once("preview_mode", raster.coarsened().means(mesh.comm(), vectors), None);
    }
    add_sweeps(&mut contents, problem);
    let (mut contents, shape) = match assessment.shape() {
        Some(shape) => {
            let (contents, description) = shape::add(contents, model, shape);
            (contents, Some(description))
        }
        None => (contents, None),
    };
    let description = Description { shape, ..describe(model, &grid, job, assessment.model.volume_fraction) };
    contents.add_json("description", &description.clone().store());
    let path = candidate_path(folder, job.candidate);
    contents.write(&path, Care::Sealed)?;
    mesh.comm().on_first(|| {
        edits::write(folder, &path.with_extension("xdmf"), xdmf::single(&grid))?;
        shape::write_xdmf(folder, &path, problem, &description, assessment)?;
        match problem.output.evolution_every {
            0 => Ok(()),
            every => edits::write(
                folder,
                &path.with_extension("evolution.xdmf"),
                xdmf::series(&frames(folder, &candidate.progress, every, D)?),
            ),
        }
    })
}

pub(super) fn add_sweeps(contents: &mut Contents, problem: &Problem) {
    let row = |Sweep { direction: [x, y, z], parting, .. }| [x, y, z, parting.unwrap_or(f64::NAN)];
    contents.add_once("sweeps", problem.design.directions().into_iter().flat_map(row).collect(), Some(4));
    contents.add_once("leans", problem.design.directions().iter().map(|it| it.lean).collect(), None);
}

/// That of a design on the mesh of this `grid`, without a verified shape.
pub(super) fn describe<const D: usize>(
    model: &Model<D>,
    grid: &Grid,
    job: &Job,
    volume_fraction: f64,
) -> Description {
    let (problem, domain, material) = (&model.problem, &model.space().domain, model.problem.material);
    Description {
        dimension: D,
        nodes: grid.nodes,
        cells: grid.cells,
        cases: problem.cases.iter().map(|case| case.name.clone()).collect(),
        regions: domain.region_names.clone(),
        young: material.young,
        poisson: material.poisson,
        plane_stress: material.plane_stress,
        thickness: material.thickness,
        volume_fraction,
        job: job.number,
        preview: preview::Grid::around(domain.bounds, D),
        shape: None,
    }
}

/// The label of the evolution that `job` begins.
pub fn label(job: &Job) -> String {
    format!("{:04}.evolution.{}", job.candidate, job.number)
}

fn frame_name(progress: &Progress, step: usize) -> String {
    format!("{}.{step}.h5", progress.label)
}

/// Writes the level set that the candidate's next step will analyse, if the problem asks for that step.
pub fn write_frame<const D: usize>(folder: &Path, model: &Model<D>, candidate: &Candidate<D>) -> Result<()> {
    let (step, every) = (candidate.progress.history.len(), model.problem.output.evolution_every);
    if every == 0 || step % every != 0 {
        return Ok(());
    }
    let mut file = MeshFile::new(&model.space().mesh, frame_name(&candidate.progress, step));
    file.scalar("phi", "phi", On::Node, |node| candidate.fields.phi[node]);
    file.contents.write(&folder.join(FOLDER).join(&file.grid.file), Care::Synced)
}

/// The frames of an evolution. Each has its own mesh, whose size only its file knows.
pub(super) fn frames(
    folder: &Path,
    progress: &Progress,
    every: usize,
    dimension: usize,
) -> Result<Vec<Grid>> {
    let frame = |step: usize| {
        let (file, path) = (frame_name(progress, step), folder.join(FOLDER).join(frame_name(progress, step)));
        let rows = |name: &str| {
            hdf5::File::open(&path)
                .and_then(|file| Ok(file.dataset(name)?.shape()[0]))
                .map_err(|cause| Error::file("read", &path, cause))
        };
        let (fields, constants) =
            (vec![Field::new("phi", "/fields/phi", On::Node, 1)], vec![("step".to_owned(), step as f64)]);
        Ok(Grid {
            file,
            group: String::new(),
            dimension,
            nodes: rows("mesh/points")?,
            cells: rows("mesh/cells")?,
            fields,
            constants,
        })
    };
    (0..progress.history.len()).step_by(every).map(frame).collect()
}
