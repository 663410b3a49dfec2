//! A heat case's conditions on quadratic elements, and the filler that it may need.

use super::Builder;
use super::loads::{cell_shares, patch};
use super::supports::Hold;
use crate::error::{Error, Result};
use crate::formats::write::heat::{Face, Film, Heat};
use crate::formats::write::job::{Held, face};
use crate::formats::write::{Region, Shape};
use crate::mesh::clip::Part;
use crate::mesh::simplex::{Simplices, area_normal, dot, facet_key, signed_volume};
use crate::mesh::{Facets, lowest_connected};
use crate::problem::{self, Case, Convection, HeatCase, HeatKind, Material, Selection, Warming};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A design with the void around it, as one mesh.
pub struct Filled {
    pub shape: Shape,
    /// The number that each node has in the design alone.
    pub numbers: Vec<Option<u32>>,
}

impl Builder<'_> {
    /// Adds the cells that the shape lacks, as the filler. The regions then reach into that.
    pub(super) fn fill(&mut self, Filled { shape: mut whole, numbers }: Filled) {
        let Shape { points, cells, facets, regions, .. } = &mut *self.shape;
        let mut add = |point| {
            points.push(point);
            points.len() as u32 - 1
        };
        let numbers =
            Vec::from_iter(numbers.iter().zip(whole.points).map(|(it, at)| it.unwrap_or_else(|| add(at))));
        let renumber = |nodes: &mut [u32]| nodes.iter_mut().for_each(|it| *it = numbers[*it as usize]);
        renumber(whole.cells.flat_mut());
        let (count, known) = (cells.len() as u32, FxHashMap::from_iter(cells.iter().map(Vec::from).zip(0..)));
        let places = Vec::from_iter(whole.cells.iter().map(|cell| {
            known.get(cell).copied().unwrap_or_else(|| {
                cells.push(cell);
                cells.len() as u32 - 1
            })
        }));
        for (region, mut own) in regions.iter_mut().zip(whole.regions) {
            renumber(&mut own.nodes);
            renumber(own.facets.flat_mut());
            let mut cells = Vec::from_iter(own.cells.iter().map(|&cell| places[cell as usize]));
            cells.sort_unstable();
            *region = Region { cells, ..own };
        }
        *facets = Facets::of(cells);
        let filler = Vec::from_iter(count..cells.len() as u32);
        self.add_middles();
        if let Some(conductivity) = self.problem.design.filler_conductivity.filter(|_| !filler.is_empty()) {
            let Material { thickness, plane_stress, .. } = self.shape.material;
            let set = self.shape.add_region("filler", Vec::new(), filler);
            self.shape
                .sections
                .push((set, Material { conductivity, thickness, plane_stress, ..Material::default() }));
            self.job.filler = Some(set);
        }
    }

    pub(super) fn heat(&self, case: &HeatCase) -> Result<Heat> {
        let mut heat = Heat { fixed: self.temperatures(case), ..Heat::default() };
        case.heat.iter().filter(|it| it.amount != 0.0).try_for_each(|it| self.add_heat(it, &mut heat))?;
        let mut cool = |facet: &[u32], share: f64, &Convection { coefficient, ambient, .. }: &Convection| {
            if share * coefficient > 0.0 {
                heat.add_film(self.face(facet), Film { coefficient: share * coefficient, ambient });
            }
        };
        for film in &case.convection {
            patch(self.shape, self.problem, &film.on)
                .iter()
                .for_each(|(it, part)| cool(it, part.share(), film));
        }
        if let Some(film) = case.free_convection() {
            let covered = patch(self.shape, self.problem, &case.covered());
            let covered =
                FxHashMap::from_iter(covered.iter().map(|(it, part)| (facet_key(it), part.share())));
            for facet in outside(self.shape).iter() {
                cool(facet, 1.0 - covered.get(&facet_key(facet)).unwrap_or(&0.0), film);
            }
        }
        Ok(heat)
    }

    fn face(&self, facet: &[u32]) -> Face {
        face(self.shape, facet).expect("a region has only facets of the shape")
    }

    /// The sets, and then the nodes that those leave out or give another temperature than their mean.
    fn temperatures(&self, case: &HeatCase) -> Vec<(Held, f64)> {
        let (mut fixed, mut by_sets, mut all) =
            (Vec::new(), BTreeMap::new(), BTreeMap::<u32, Vec<f64>>::new());
        for held in &case.temperatures {
            for set in self.sets(&held.on).into_iter().filter(|&it| !self.shape.regions[it].nodes.is_empty())
            {
                fixed.push((Held::Set(set), held.value));
                by_sets.extend(self.shape.regions[set].nodes.iter().map(|&node| (node, held.value)));
            }
            self.nodes_within(&held.on)
                .into_iter()
                .for_each(|it| all.entry(it).or_default().push(held.value));
        }
        let means = all.into_iter().map(|(node, all)| (node, all.iter().sum::<f64>() / all.len() as f64));
        let others = means.filter(|(node, mean)| by_sets.get(node) != Some(mean));
        fixed.into_iter().chain(others.map(|(node, mean)| (Held::Node(node), mean))).collect()
    }

    fn add_heat(
        &self,
        &problem::Heat { ref on, kind, amount }: &problem::Heat,
        heat: &mut Heat,
    ) -> Result<()> {
        let (region, shape) = (self.select(on), &*self.shape);
        let cells = || cell_shares(shape, self.problem, on);
        let mut heat_cells = |density: f64| {
            cells()
                .into_iter()
                .for_each(|(it, share)| *heat.sources.entry(it).or_default() += share * density)
        };
        match kind {
            HeatKind::Source => heat_cells(amount),
            _ if region.nodes.is_empty() && region.cells.is_empty() => {
                return Err(Error::input(&on.place, "this design has no cooled material under this heat"));
            }
            HeatKind::Flux => self.add_flux(on, amount, heat),
            HeatKind::Power if !region.facets.is_empty() => {
                self.add_flux(on, amount / self.areas(on).iter().map(|it| it.1).sum::<f64>(), heat)
            }
            HeatKind::Power if !region.cells.is_empty() => {
                let area = |(cell, share): (u32, f64)| {
                    share * signed_volume(&shape.points, &shape.cells[cell as usize])
                };
                heat_cells(amount / (shape.material.thickness * cells().into_iter().map(area).sum::<f64>()))
            }
            HeatKind::Power => self
                .shares(on)
                .into_iter()
                .for_each(|(it, share)| *heat.powers.entry(it).or_default() += share * amount),
        }
        Ok(())
    }

    /// The card takes whole faces, so what covers one in part goes to its nodes.
    fn add_flux(&self, on: &Selection, flux: f64, heat: &mut Heat) {
        for (facet, part) in patch(self.shape, self.problem, on).iter() {
            match part {
                Part::Whole => *heat.fluxes.entry(self.face(facet)).or_default() += flux,
                _ => self
                    .integrals(facet, part, flux * self.area(facet))
                    .for_each(|(node, power)| *heat.powers.entry(node).or_default() += power),
            }
        }
    }

    /// CalculiX takes no temperature in a buckling step. But a part that would expand evenly has the same stresses
    /// if its supports move the other way. `None` if the case is warmed, and it would not.
    pub(super) fn without_warmth(&self, case: &Case, holds: Vec<Hold>) -> Option<Vec<Hold>> {
        let rise = match case.warming {
            None => return Some(holds),
            Some(Warming::Uniform(rise)) if case.springs.is_empty() && self.job.bodies.is_empty() => rise,
            Some(_) => return None,
        };
        let strain = |(_, it): &(usize, Material)| {
            let is_locked = self.shape.dimension() == 2 && !it.plane_stress;
            rise * it.expansion * if is_locked { 1.0 + it.poisson } else { 1.0 }
        };
        let mut strains = self.shape.sections.iter().map(strain);
        let strain = strains.next().filter(|&first| strains.all(|other| other == first))?;
        let moved = |(held, direction, value): Hold| {
            let shift = move |node: u32| strain * dot(self.shape.points[node as usize], direction);
            held.nodes(self.shape)
                .into_iter()
                .map(move |node| (Held::Node(node), direction, value - shift(node)))
        };
        Some(holds.into_iter().flat_map(moved).collect())
    }
}

/// The surface without the walls of closed cavities, whose shells enclose a negative volume.
fn outside(Shape { points, cells, facets, .. }: &Shape) -> Simplices {
    let surface = facets.surface(cells);
    let (shells, mut volumes) = (lowest_connected(surface.iter(), points.len()), vec![0.0; points.len()]);
    let shell = |facet: &[u32]| shells[facet[0] as usize] as usize;
    surface.iter().for_each(|it| volumes[shell(it)] += dot(points[it[0] as usize], area_normal(points, it)));
    surface.filtered(|_, facet| volumes[shell(facet)] > 0.0)
}
