//! Materials.

use super::Importer;
use super::model::{Dialect, Origin};
use super::problem::{number, text, union};
use super::regions::Region;
use crate::error::Result;
use crate::formats::read::place::Place;
use std::collections::{BTreeMap, BTreeSet};

/// Each is `None` in a deck that has no use for it.
pub struct Constants {
    /// E and ν.
    pub elastic: Option<[f64; 2]>,
    /// Zero if it has none.
    pub density: f64,
    pub conductivity: Option<f64>,
    pub expansion: Option<f64>,
}

/// A name, its constants, and the cells of each section or property that has them.
pub type Material = (String, Constants, BTreeMap<Origin, BTreeSet<u32>>);

impl<D: Dialect> Importer<D> {
    /// The material of the most cells becomes the main one. A 2D mesh has a `plate`: its theory and its thickness.
    pub fn add_materials(&mut self, mut materials: Vec<Material>, plate: Option<(&str, f64)>) {
        materials
            .sort_by_key(|(.., parts)| std::cmp::Reverse(parts.values().map(BTreeSet::len).sum::<usize>()));
        self.problem.expands = materials.iter().any(|it| it.1.expansion.is_some_and(|it| it != 0.0));
        self.problem.conductivity = materials.first().and_then(|it| it.1.conductivity).unwrap_or(0.0);
        for (name, Constants { elastic, density, conductivity, expansion }, parts) in materials {
            let constants = [
                ("young", elastic.map(|it| it[0])),
                ("poisson", elastic.map(|it| it[1])),
                ("density", Some(density).filter(|&it| it != 0.0)),
                ("conductivity", conductivity),
                ("expansion", expansion.filter(|_| self.problem.expands)),
            ];
            let mut table =
                Vec::from_iter(constants.into_iter().filter_map(|(key, it)| Some((key, number(it?)))));
            if !self.problem.materials.is_empty() {
                let named = |(origin, cells)| self.name(Region::Cells(cells), Some(origin), "material");
                table.insert(0, ("on", union(&Vec::from_iter(parts.into_iter().map(named)))));
            } else if let Some((plane, thickness)) = plate {
                table.extend(elastic.map(|_| ("plane", text(plane))));
                table.push(("thickness", number(thickness)));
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
