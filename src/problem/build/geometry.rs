//! The mesh and the regions' shapes.

use super::Builder;
use crate::mesh::shape::Shape;
use crate::mesh::simplex::Bounds;
use crate::problem::fault::{Checked, Fault, ensure, join};
use crate::problem::file::{self, BoxMesh, Mesh, Name, Region};
use crate::problem::{Merge, MeshSettings, MeshSource, Meshing, Place};
use std::collections::BTreeMap;
use std::path::Path;

/// Of a box's cells, longest side over shortest.
const MAX_ASPECT: f64 = 1e6;

impl Builder<'_> {
    pub(super) fn mesh(&mut self, mesh: &Mesh, folder: &Path) -> Checked<MeshSettings> {
        let (source, key) = match (&mesh.file, &mesh.r#box) {
            (Some(path), None) => {
                ensure(!path.trim().is_empty(), "mesh.file", "is empty")?;
                let escape =
                    "holds a \\ that TOML reads as an escape; write the path with / or in 'single quotes'";
                ensure(!path.contains(char::is_control), "mesh.file", escape)?;
                (MeshSource::File(folder.join(path.replace('\\', "/"))), "mesh.file")
            }
            (None, Some(grid)) => (self.box_mesh(grid)?, "mesh.box"),
            _ => return Err(Fault::new("mesh", "needs exactly one of file and box")),
        };
        let merge = match mesh.merge {
            None | Some(file::Merge::Switch(false)) => None,
            Some(file::Merge::Switch(true)) => Some(Merge::Coincident),
            Some(file::Merge::Within(distance)) => Some(Merge::Within(distance.0)),
        };
        for (key, is_given) in [("mesh.size", mesh.size.is_some()), ("mesh.merge", merge.is_some())] {
            ensure(!is_given || mesh.file.is_some(), key, "is for a mesh.file, and not for a box")?;
        }
        Ok(MeshSettings {
            source,
            meshing: Meshing { size: mesh.size.map(|size| size.0), merge },
            remove: self.selection("mesh.remove", &mesh.remove),
            refine: mesh.refine.0,
            refine_place: self.document.place("mesh.refine"),
            generations: mesh.adapt.levels.map_or(0, |levels| levels.0),
            adapts_as_needed: mesh.adapt.levels.is_none(),
            adapt_place: self.document.place("mesh.adapt.levels"),
            place: self.document.place(key),
        })
    }

    fn box_mesh(&mut self, grid: &BoxMesh) -> Checked<MeshSource> {
        let size: Vec<f64> = self.per_axis("mesh.box.size", &grid.size).iter().map(|side| side.0).collect();
        let cells: Vec<usize> = grid.cells.0.iter().map(|count| count.0 as usize).collect();
        let mismatch = format!("has {} sizes but {} counts of cells", size.len(), cells.len());
        ensure(size.len() == cells.len(), "mesh.box", mismatch)?;

        let per_brick = if size.len() == 2 { 2.0 } else { 6.0 };
        let simplices = cells.iter().map(|&count| count as f64).product::<f64>() * per_brick;
        let too_many = format!("gives {simplices:.1e} cells, and a mesh can hold {:.1e}", u32::MAX);
        ensure(simplices < u32::MAX.into(), "mesh.box.cells", too_many)?;

        let sides = size.iter().zip(&cells).map(|(side, &count)| side / count as f64);
        let aspect = sides.clone().fold(0.0, f64::max) / sides.fold(f64::INFINITY, f64::min);
        ensure(aspect <= MAX_ASPECT, "mesh.box", format!("gives cells {aspect:.1e} times as long as wide"))?;
        Ok(MeshSource::Box { size, cells })
    }

    pub(super) fn regions(
        &mut self,
        regions: &BTreeMap<String, Region>,
    ) -> Checked<BTreeMap<String, (Shape, Place)>> {
        let build = |(name, region): (&String, &Region)| {
            let key = join("regions", name);
            let Name(name) =
                Name::new(name.clone()).map_err(|cause| Fault::new(format!("regions.{name}"), cause))?;
            Ok((name, (self.shape(&key, region)?, self.document.place(&key))))
        };
        regions.iter().map(build).collect()
    }

    fn shape(&mut self, key: &str, region: &Region) -> Checked<Shape> {
        match (&region.r#box, &region.sphere, &region.cylinder) {
            (Some(corners), None, None) => {
                let key = format!("{key}.box");
                ensure(
                    corners.len() == 2,
                    &key,
                    format!("must have 2 opposite corners, not {}", corners.len()),
                )?;
                let corners = self.each(&key, corners, |this, key, corner| Ok(this.point(key, corner)))?;
                Ok(Shape::Box(Bounds::around(corners)))
            }
            (None, Some(sphere), None) => {
                let centre = self.point(&format!("{key}.sphere.center"), &sphere.center);
                Ok(Shape::Sphere { centre, radius: sphere.radius.0 })
            }
            (None, None, Some(cylinder)) => {
                let from = self.point(&format!("{key}.cylinder.from"), &cylinder.from);
                let to = self.point(&format!("{key}.cylinder.to"), &cylinder.to);
                ensure(from != to, format!("{key}.cylinder"), "has no axis: from and to are the same point")?;
                Ok(Shape::Cylinder { from, to, radius: cylinder.radius.0 })
            }
            _ => Err(Fault::new(key, "needs exactly one of box, sphere and cylinder")),
        }
    }
}
