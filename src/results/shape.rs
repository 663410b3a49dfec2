//! The verified shape in a candidate's file, and `ID.shape.xdmf`, which opens it.

use super::design::{Description, ShapeDescription};
use super::fields::{MeshFile, Precision};
use super::xdmf::{self, Grid, On, SHAPE_GROUP};
use super::{edits, names, series};
use crate::analysis::Shape;
use crate::candidate::{Assessment, Model};
use crate::checkpoint::h5::Contents;
use crate::error::Result;
use crate::mesh::simplex::{Point, difference, norm};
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
    let [fine, rough] = [Precision::Displacement, Precision::Other].map(|it| it.under(&model.problem));
    let mut file = MeshFile::within(contents, SHAPE_GROUP, &shape.mesh, String::new());
    for (case, (displacement, stress)) in shape.displacements.iter().zip(&shape.von_mises).enumerate() {
        file.rounded("", &format!("displacement/{case}"), displacement, fine);
        file.scalar("", &format!("von_mises/{case}"), On::Node, move |node| rough.round(stress[node]));
    }
    for (index, values) in shape.temperatures.iter().enumerate() {
        file.scalar("", &xdmf::temperature_path(index), On::Node, move |node| fine.round(values[node]));
    }
    for (index, mode) in shape.modes.iter().enumerate() {
        file.rounded("", &xdmf::mode_path(index), &mode.shape, rough);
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
    folder: &Path,
    data: &Path,
    problem: &Problem,
    description: &Description,
    assessment: &Assessment<D>,
) -> Result<()> {
    let (path, file) = (data.with_extension("shape.xdmf"), data.file_name().unwrap_or_default());
    let values = Vec::from_iter(assessment.reported.iter());
    let Some(mut grid) = grid(&file.to_string_lossy(), problem, description, &values, &assessment.positions)
    else {
        return edits::remove(folder, &path);
    };
    grid.constants
        .extend(assessment.shape().into_iter().flat_map(|shape| names::eigenvalues(problem, &shape.modes)));
    edits::write(folder, &path, xdmf::single(&grid))
}

/// The shape in a candidate's `file`, if it has one, with the objectives' and constraints' `values` and their peaks.
pub fn grid(
    file: &str,
    problem: &Problem,
    description: &Description,
    values: &[f64],
    positions: &[Option<Point>],
) -> Option<Grid> {
    let own = names::own(problem);
    let values = own.iter().map(|&name| name.to_owned()).zip(problem.shown(values));
    let constants = values.chain(series::coordinates(&own, positions, description.dimension)).collect();
    Some(Grid { constants, ..Grid::of_shape(file, description)?.with_fields_of(problem) })
}
