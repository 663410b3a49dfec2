//! `front.xdmf` and `shapes.xdmf`, whose steps are the rows of `front.csv` and carry their values.

use super::design::{Description, Reader, candidate_name, candidate_path};
use super::xdmf::{self, Grid};
use super::{edits, names};
use crate::error::Result;
use crate::front::{Candidate, Front, Outcome};
use crate::mesh::simplex::Point;
use crate::problem::Problem;
use std::collections::BTreeMap;
use std::path::Path;

/// What the two files say of each design's file.
#[derive(Default)]
pub struct Series {
    /// By candidate; `None` until they are written.
    listed: Option<BTreeMap<usize, Description>>,
}

impl Series {
    /// Whether they may state the size of a mesh that another has replaced. ParaView would misread it.
    pub fn is_stale(&self, front: &Front) -> bool {
        let job_of = |id: usize| front.candidate(id).and_then(|candidate| candidate.design);
        self.listed.as_ref().is_none_or(|listed| listed.iter().any(|(&id, it)| job_of(id) != Some(it.job)))
    }

    pub fn write(&mut self, folder: &Path, problem: &Problem, front: &Front) -> Result<()> {
        let files = self.render(folder, problem, front)?;
        files.into_iter().try_for_each(|(name, text)| edits::write(folder, &folder.join(name), text))
    }

    /// Each file's name and text. Opens only those designs' files that are new since the last time.
    pub(super) fn render(
        &mut self,
        folder: &Path,
        problem: &Problem,
        front: &Front,
    ) -> Result<Vec<(&'static str, String)>> {
        let (mut known, mut listed) = (self.listed.take().unwrap_or_default(), BTreeMap::new());
        let (mut designs, mut shapes) = (Vec::new(), Vec::new());
        let rows = front.efficient(problem.front.merge_distance).into_iter();
        for (row, candidate) in rows.filter_map(|id| front.candidate(id)).enumerate() {
            let description = match known.remove(&candidate.id) {
                Some(description) if Some(description.job) == candidate.design => description,
                _ => Reader::open(&candidate_path(folder, candidate.id))?.description,
            };
            let (file, constants) =
                (candidate_name(candidate.id), constants(problem, candidate, description.dimension));
            let shape = Grid::of_shape(&file, &description).map(|shape| shape.with_fields_of(problem));
            shapes.extend(shape.map(|shape| (row, Grid { constants: constants.clone(), ..shape })));
            designs.push(Grid { constants, ..Grid::of_design(file, &description).with_fields_of(problem) });
            listed.insert(candidate.id, description);
        }
        let mut files = vec![("front.xdmf", xdmf::series(&designs))];
        if problem.output.verify || folder.join("shapes.xdmf").exists() {
            files.push(("shapes.xdmf", xdmf::timed_series(shapes.iter().map(|(row, grid)| (*row, grid)))));
        }
        self.listed = Some(listed);
        Ok(files)
    }
}

fn constants(problem: &Problem, candidate: Candidate, dimension: usize) -> Vec<(String, f64)> {
    let Outcome { objectives, constraints, model, positions, .. } = candidate.outcome;
    let own = names::own(problem);
    let weights = own.iter().map(|name| format!("w_{name}")).zip(candidate.weights.iter().copied());
    let values = own
        .iter()
        .map(|&name| name.to_owned())
        .zip(problem.shown(objectives).into_iter().chain(problem.shown_constraints(constraints)));
    std::iter::once(("id".to_owned(), candidate.id as f64))
        .chain(weights)
        .chain(values)
        .chain([("volume_fraction".to_owned(), candidate.outcome.volume_fraction)])
        .chain(names::model(&own).into_iter().zip(problem.shown(model)))
        .chain([(names::verified(&own), f64::from(candidate.outcome.is_verified))])
        .chain(coordinates(&own, positions, dimension))
        .collect()
}

/// `x_NAME`, `y_NAME` and `z_NAME` of each value that is a peak.
pub fn coordinates(own: &[&str], positions: &[Option<Point>], dimension: usize) -> Vec<(String, f64)> {
    let along = |(axis, prefix): (usize, &str)| {
        let named = names::derived(prefix, own).into_iter().zip(positions);
        named.filter_map(move |(name, position)| Some((name, (*position)?[axis])))
    };
    ["x_", "y_", "z_"].into_iter().take(dimension).enumerate().flat_map(along).collect()
}
