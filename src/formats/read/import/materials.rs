//! Materials.

use super::Importer;
use super::model::{Dialect, Origin};
use super::problem::{number, text, union};
use super::regions::Region;
use crate::error::Result;
use crate::formats::read::place::Place;
use std::collections::{BTreeMap, BTreeSet};

pub struct Elastic {
    pub young: f64,
    pub poisson: f64,
    /// Zero if it has none.
    pub density: f64,
}

/// A name, its constants, and the cells of each section or property that has them.
pub type Material = (String, Elastic, BTreeMap<Origin, BTreeSet<u32>>);

impl<D: Dialect> Importer<D> {
    /// The material of the most cells becomes the main one. A 2D mesh has a `plate`: its theory and its thickness.
    pub fn add_materials(&mut self, mut materials: Vec<Material>, plate: Option<(&str, f64)>) {
        materials
            .sort_by_key(|(.., parts)| std::cmp::Reverse(parts.values().map(BTreeSet::len).sum::<usize>()));
        for (name, Elastic { young, poisson, density }, parts) in materials {
            let mut table = vec![("young", number(young)), ("poisson", number(poisson))];
            table.extend((density != 0.0).then(|| ("density", number(density))));
            if !self.problem.materials.is_empty() {
                let named = |(origin, cells)| self.name(Region::Cells(cells), Some(origin), "material");
                table.insert(0, ("on", union(&Vec::from_iter(parts.into_iter().map(named)))));
            } else if let Some((plane, thickness)) = plate {
                table.extend([("plane", text(plane)), ("thickness", number(thickness))]);
                self.thickness = thickness;
            }
            self.problem.materials.push((name, table));
        }
    }

    pub fn check_density(&self, load: &str, place: Place) -> Result<()> {
        if self.problem.materials.iter().any(|(_, table)| table.iter().all(|(key, _)| *key != "density")) {
            return Err(self
                .model
                .draft
                .error(place, format!("{load} needs {} in every material", D::WORDS.density)));
        }
        Ok(())
    }
}
