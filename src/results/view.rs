//! A problem's regions, supports and loads as fields for ParaView, or as a page.

use super::fields::MeshFile;
use super::xdmf::{self, On};
use crate::candidate::Model;
use crate::checkpoint::h5::Care;
use crate::error::{Error, Result};
use crate::formats::stamp;
use std::path::Path;

/// Writes the page `path`, or else that XDMF file and its HDF5 file beside it.
pub fn write<const D: usize>(path: &Path, model: &Model<D>) -> Result<()> {
    let (space, data) = (model.space(), path.with_extension("h5"));
    if path.extension().is_some_and(|extension| extension == "html") {
        return super::report::setup::write(path, &space.domain, &space.mesh, Some(&model.problem));
    }
    if path.extension().is_none_or(|extension| extension != "xdmf") {
        return Err(Error::input(path.display(), "the view's name must end in .xdmf or .html"));
    }
    // XDMF puts a colon between a file's name and a dataset's.
    if data.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b':')) {
        return Err(Error::input(path.display(), "ParaView cannot open a view with a colon in its name"));
    }
    space.comm().on_first(|| super::guard::check_view(path, &data))?;
    let mut file =
        MeshFile::new(&space.mesh, data.file_name().unwrap_or_default().to_string_lossy().into_owned());
    let mask = |members: &[u32], count: usize| {
        let mut mask = vec![0.0; count];
        members.iter().for_each(|&member| mask[member as usize] = 1.0);
        move |index: usize| mask[index]
    };
    for (index, (name, region)) in space.domain.region_names.iter().zip(&space.mesh.regions).enumerate() {
        file.scalar(
            &format!("nodes_{name}"),
            &format!("nodes/{index}"),
            On::Node,
            mask(&region.nodes, space.node_count()),
        );
        if space.comm().any(!region.cells.is_empty()) {
            file.scalar(
                &format!("cells_{name}"),
                &format!("cells/{index}"),
                On::Cell,
                mask(&region.cells, space.cell_count()),
            );
        }
    }
    file.scalar("held_phi", "held_phi", On::Node, |node| model.projection.zones.held(node));
    for (index, case) in model.problem.cases.iter().enumerate() {
        let fixed = model.analysis.structure.fixed_directions(index);
        file.scalar(
            &format!("supports_{}", case.name),
            &format!("supports/{index}"),
            On::Node,
            move |node| fixed[node],
        );
        file.vector(
            &format!("loads_{}", case.name),
            &format!("loads/{index}"),
            model.analysis.structure.applied_forces(index),
        );
    }
    for (index, case) in model.problem.heat_cases.iter().enumerate() {
        let heat = model.analysis.conduction.applied_heat(index);
        file.scalar(&format!("heat_{}", case.name), &format!("heat/{index}"), On::Node, move |node| {
            heat[node][0]
        });
        let sinks = mask(&space.select(&case.sink_regions().collect()).nodes, space.node_count());
        file.scalar(&format!("sinks_{}", case.name), &format!("sinks/{index}"), On::Node, sinks);
    }
    file.contents.write(&data, Care::Sealed)?;
    space.comm().on_first(|| crate::checkpoint::atomic::write(path, stamp::fill(xdmf::single(&file.grid))))
}
