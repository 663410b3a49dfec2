//! The command `inspect`: the regions of a mesh or a geometry, for one who has yet to write its problem.

use crate::error::Result;
use crate::mesh::Facets;
use crate::mesh::cylinder::Cylinder;
use crate::mesh::input::{InputMesh, Members};
use crate::mesh::simplex::{
    Bounds, Point, Simplices, add_scaled, area_normal, centroid, difference, facet, norm, signed_volume, unit,
};
use crate::problem::Meshing;
use crate::sparse::marks;
use crate::text::coordinates;
use serde_json::{Value, json};
use std::path::Path;

/// A surface is flat if its normals add up to all but this share of its area.
const FLAT: f64 = 1e-6;

struct Region<'a> {
    name: &'a str,
    kind: &'static str,
    /// A volume, an area, a length or a number of nodes.
    size: f64,
    centre: Point,
    form: Form,
}

enum Form {
    Flat { normal: Point },
    Round(Cylinder),
    Other,
}

/// A table, or one JSON object.
pub fn inspect(path: &Path, size: Option<f64>, as_json: bool) -> Result<String> {
    let mesh = crate::formats::read::read(path, Meshing { size, merge: None })?;
    mesh.notes.iter().for_each(|note| log::info!("{}: {note}", path.display()));
    let (regions, bounds) = (regions(&mesh), Bounds::around(mesh.points.iter().copied()));
    let (dimension, nodes, cells) = (mesh.dimension(), mesh.points.len(), mesh.cells.len());
    if as_json {
        return Ok(json!({
            "dimension": dimension, "nodes": nodes, "cells": cells,
            "bounds": [bounds.low[..dimension], bounds.high[..dimension]],
            "regions": Vec::from_iter(regions.iter().map(|region| region.json(dimension))),
        })
        .to_string());
    }
    let length = bounds.longest_side();
    let [low, high] = [bounds.low, bounds.high].map(|corner| coordinates(&corner[..dimension], length));
    let mut lines = vec![format!("mesh: {dimension}D, from {low} to {high}, {nodes} nodes, {cells} cells")];
    let mut rows = vec![["region", "kind", "size", "centre", ""].map(String::from)];
    rows.extend(regions.iter().map(|region| region.row(dimension, length)));
    let [a, b, c, d] = [0, 1, 2, 3].map(|k| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0));
    let line = |[name, kind, size, centre, form]: &[String; 5]| {
        format!("{name:a$}  {kind:b$}  {size:>c$}  {centre:d$}  {form}").trim_end().to_owned()
    };
    match regions.len() {
        0 => lines.push("It names no region; give shapes under [regions] in the problem file.".into()),
        _ => lines.extend(rows.iter().map(line)),
    }
    Ok(lines.join("\n"))
}

/// One for each group that has a name or a number, in the file's order.
fn regions(mesh: &InputMesh) -> Vec<Region<'_>> {
    let (facets, dimension) = (Facets::of(&mesh.cells), mesh.dimension());
    let boundary = facets.surface(&mesh.cells);
    let outwards = |list: &Simplices| {
        let sides = list.iter().filter_map(|nodes| facets.find(nodes));
        let nodes = sides.map(|((cell, corner), _)| facet(&mesh.cells[cell as usize], corner.into()));
        Simplices::from_flat(dimension, nodes.flat_map(|it| it.into_iter().take(dimension)).collect())
    };
    let of_nodes = |nodes: &[u32]| Simplices::from_flat(1, nodes.to_vec());
    let simplices = |members: &Members| match members {
        Members::Points(nodes) => of_nodes(nodes),
        Members::Lines(lines) => lines.clone(),
        Members::Facets(list) => outwards(list),
        Members::Cells(cells) => Simplices::from_flat(
            dimension + 1,
            cells.iter().flat_map(|&it| &mesh.cells[it as usize]).copied().collect(),
        ),
        // A set of nodes that only covers facets stands for those.
        Members::NodeSet(nodes) => {
            let is_member = marks(nodes, mesh.points.len());
            let covered = boundary.filtered(|_, facet| facet.iter().all(|&node| is_member[node as usize]));
            if marks(covered.flat(), mesh.points.len()) == is_member { covered } else { of_nodes(nodes) }
        }
    };
    let named =
        mesh.groups.iter().filter_map(|group| Some((group.labels.first()?, simplices(&group.members))));
    named.filter(|(_, it)| !it.is_empty()).map(|(name, it)| Region::new(name, mesh, &it)).collect()
}

impl<'a> Region<'a> {
    fn new(name: &'a str, mesh: &InputMesh, simplices: &Simplices) -> Self {
        let (points, dimension) = (&mesh.points, mesh.dimension());
        let measure = |simplex: &[u32]| match *simplex {
            [_] => 1.0,
            [a, b] => norm(difference(points[a as usize], points[b as usize])),
            _ if simplex.len() == dimension => norm(area_normal(points, simplex)),
            _ => signed_volume(points, simplex),
        };
        let (size, mut centre) = (simplices.iter().map(measure).sum::<f64>(), [0.0; 3]);
        simplices.iter().for_each(|it| add_scaled(&mut centre, measure(it) / size, centroid(points, it)));
        let mut form = Form::Other;
        if simplices.corners() == dimension {
            let corners = Vec::from_iter(simplices.flat().iter().map(|&node| points[node as usize]));
            let mut normal = [0.0; 3];
            simplices.iter().for_each(|facet| add_scaled(&mut normal, 1.0, area_normal(points, facet)));
            form = match norm(normal) > (1.0 - FLAT) * size {
                true => Form::Flat { normal: unit(normal) },
                false => Cylinder::fit(&corners, dimension).map_or(Form::Other, Form::Round),
            };
        }
        let kind = match form {
            Form::Flat { .. } => ["line", "plane"][dimension - 2],
            Form::Round(_) => ["circle", "cylinder"][dimension - 2],
            Form::Other => ["nodes", "curve", "surface", "volume"][simplices.corners() - 1],
        };
        Self { name, kind, size, centre, form }
    }

    fn json(&self, dimension: usize) -> Value {
        let Self { name, kind, size, centre, form } = self;
        let mut json = json!({ "name": name, "kind": kind, "size": size, "centre": centre[..dimension] });
        match form {
            Form::Flat { normal } => json["normal"] = json!(normal[..dimension]),
            Form::Round(Cylinder { centre, axis, radius, length, is_bore }) => {
                json["axis"] = json!(axis);
                json["point"] = json!(centre[..dimension]);
                json["radius"] = json!(radius);
                json["length"] = json!(length);
                json["bore"] = json!(is_bore);
            }
            Form::Other => {}
        }
        json
    }

    /// Places are rounded to what matters beside `extent`.
    fn row(&self, dimension: usize, extent: f64) -> [String; 5] {
        let vector = |vector: Point, beside: f64| coordinates(&vector[..dimension], beside);
        let number = |value: f64| format!("{value:.4e}").parse::<f64>().unwrap_or(value).to_string();
        let form = match self.form {
            Form::Flat { normal } => format!("faces {}", vector(normal, 1.0)),
            Form::Round(Cylinder { centre, axis, radius, length, is_bore }) => {
                let (role, centre) = (if is_bore { "bore" } else { "shaft" }, vector(centre, extent));
                let line = match dimension {
                    2 => format!(" about {centre}"),
                    _ => {
                        format!(" and length {}, axis {} through {centre}", number(length), vector(axis, 1.0))
                    }
                };
                format!("{role} of radius {}{line}", number(radius))
            }
            Form::Other => String::new(),
        };
        let name = self.name.replace(char::is_control, "?");
        [name, self.kind.into(), number(self.size), vector(self.centre, extent), form]
    }
}
