//! Loads for a unit of area or volume end at their shapes, and not at the nearest nodes.

use super::{HeatKind, LoadKind, Problem, Selection};
use crate::mesh::clip::Part;
use crate::mesh::shape::Shape;
use crate::mesh::simplex::{Point, Simplices};
use crate::sparse::marks;

impl Problem {
    /// The shape at which a load on the region of this name ends.
    fn outline(&self, name: &str) -> Option<Shape> {
        self.regions.get(name).map(|&(shape, _)| shape).filter(|_| !self.loads_whole_cells)
    }

    /// The region's shape, if a traction, a pressure, a spring, a flux or a convection is on it.
    pub fn footprint(&self, name: &str) -> Option<Shape> {
        let loads = self.cases.iter().flat_map(|case| &case.loads);
        let loads = loads.filter(|load| matches!(load.kind, LoadKind::Traction(_) | LoadKind::Pressure(_)));
        let springs = self.cases.iter().flat_map(|case| &case.springs).map(|spring| &spring.on);
        let heat = self.heat_cases.iter().flat_map(|case| &case.heat).filter(|it| it.kind == HeatKind::Flux);
        let films = self.heat_cases.iter().flat_map(|case| &case.convection).map(|film| &film.on);
        let all = loads.map(|load| &load.on).chain(springs).chain(heat.map(|it| &it.on)).chain(films);
        let mut names = all.flat_map(|on| &on.names);
        self.outline(name).filter(|_| names.any(|other| other == name))
    }

    /// The `cells` that a load on a volume reaches, each with the share of it that lies in `on`.
    /// `named` lists the cells of a region.
    pub fn shares_of_cells(
        &self,
        on: &Selection,
        points: &[Point],
        cells: &Simplices,
        named: impl Fn(&String) -> Vec<u32>,
        tolerance: f64,
    ) -> Vec<(u32, f64)> {
        let shapes: Vec<Shape> = on.names.iter().filter_map(|name| self.outline(name)).collect();
        let whole = on.names.iter().filter(|name| self.outline(name).is_none()).flat_map(named);
        let is_whole = marks(&Vec::from_iter(whole), cells.len());
        let share = |cell: usize| match on.names.is_empty() || is_whole[cell] {
            true => 1.0,
            false => Part::within(&shapes, tolerance, points, &cells[cell]).share(),
        };
        (0..cells.len()).map(|cell| (cell as u32, share(cell))).filter(|&(_, share)| share > 0.0).collect()
    }
}
