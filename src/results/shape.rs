//! The verified shape in a candidate's file, and `ID.shape.xdmf`, which opens it.

use super::design::{Description, ShapeDescription};
use super::fields::MeshFile;
use super::xdmf::{self, Grid, On, SHAPE_GROUP};
use super::{names, series};
use crate::analysis::Shape;
use crate::checkpoint::atomic;
use crate::checkpoint::h5::Contents;
use crate::error::{Error, Result};
use crate::evolution::{Assessment, Model};
use crate::mesh::simplex::{difference, norm};
use crate::problem::Problem;
use std::path::Path;

/// A peak's marker fades over so many mean cell sizes.
const MARKER_RADIUS: f64 = 2.0;

/// Adds `/shape` to `contents`.
pub fn add<'a, const D: usize>(
    contents: Contents<'a>,
    model: &Model<D>,
    shape: &'a Shape<D>,
) -> (Contents<'a>, ShapeDescription) {
    let mut file = MeshFile::within(contents, SHAPE_GROUP, &shape.mesh, String::new());
    for (case, (displacement, stress)) in shape.displacements.iter().zip(&shape.von_mises).enumerate() {
        file.vector("", &format!("displacement/{case}"), displacement);
        file.scalar("", &format!("von_mises/{case}"), On::Node, |node| stress[node]);
    }
    for (index, mode) in shape.modes.iter().enumerate() {
        file.vector("", &xdmf::mode_path(index), &mode.shape);
    }
    let (radius, mut peaks) = (MARKER_RADIUS * model.space().domain.spacing(), Vec::new());
    for (name, position) in names::own(&model.problem).into_iter().zip(&shape.positions) {
        let Some(peak) = *position else { continue };
        let nearness =
            move |node: usize| (1.0 - norm(difference(shape.mesh.points[node], peak)) / radius).max(0.0);
        file.scalar("", &format!("near/{}", peaks.len()), On::Node, nearness);
        peaks.push(name.to_owned());
    }
    (file.contents, ShapeDescription { nodes: file.grid.nodes, cells: file.grid.cells, peaks })
}

/// Writes `ID.shape.xdmf` beside the candidate's file `data` or, if that has no shape, removes an earlier one.
pub fn write_xdmf<const D: usize>(
    data: &Path,
    problem: &Problem,
    description: &Description,
    assessment: &Assessment<D>,
) -> Result<()> {
    let (path, own) = (data.with_extension("shape.xdmf"), names::own(problem));
    let Some(grid) = Grid::of_shape(data.file_name().unwrap_or_default().to_string_lossy(), description)
    else {
        return match std::fs::remove_file(&path) {
            Err(cause) if path.exists() => Err(Error::file("remove", &path, cause)),
            _ => Ok(()),
        };
    };
    let values = own
        .iter()
        .map(|&name| name.to_owned())
        .zip(problem.shown(&Vec::from_iter(assessment.reported.iter())));
    let frequencies =
        assessment.shape().into_iter().flat_map(|shape| names::frequencies(problem, &shape.modes));
    let constants =
        values.chain(series::coordinates(&own, &assessment.positions, D)).chain(frequencies).collect();
    atomic::write(&path, xdmf::single(&Grid { constants, ..grid.with_modes(&names::modes(problem)) }))
}
