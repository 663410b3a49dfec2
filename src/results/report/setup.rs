//! A page that shows a mesh's regions, and what a problem puts on them, before any run.

use super::{packing, render};
use crate::checkpoint::atomic;
use crate::error::Result;
use crate::formats::stamp;
use crate::mesh::simplex::difference;
use crate::mesh::{Domain, Mesh};
use crate::problem::Problem;
use crate::results::guard;
use crate::results::scene::{Scene, conditions};
use serde_json::json;
use std::path::Path;

const BUDGET: usize = 4_000_000;

/// All ranks of the `mesh` call this.
pub fn write(path: &Path, domain: &Domain, mesh: &Mesh, problem: Option<&Problem>) -> Result<()> {
    let comm = mesh.comm();
    comm.on_first(|| guard::check_page(path))?;
    let (scene, surface) = Scene::of(domain, mesh, |_| true, Vec::new());
    let (surface, nodes, cells) = (surface.gathered(comm), mesh.nodes.total(), comm.total(mesh.cells.len()));
    comm.on_first(|| {
        let (low, size) = (domain.bounds.low, difference(domain.bounds.high, domain.bounds.low));
        let data = json!({
            "version": env!("CARGO_PKG_VERSION"),
            "space": { "dimension": mesh.dimension(), "low": low, "size": size },
            "nodes": nodes, "cells": cells,
            "plane": problem.and_then(Problem::plane),
            "conditions": problem.map(conditions::of).unwrap_or_default(),
            "outlines": problem.map(conditions::outlines).unwrap_or_default(),
            "stored": { "surface": packing::pack(&scene, &surface, BUDGET), "scene": scene },
        });
        atomic::write(
            path,
            stamp::fill(render(include_str!("page/setup.html"), include_str!("page/setup.js"), &data)),
        )
    })
}
