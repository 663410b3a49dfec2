//! The parts of the mesh that are not designed.
//!
//! A solid region is a floor under φ that crosses zero on its surface. Holding φ at 1 there would draw material around it.

use super::symmetry::Symmetry;
use crate::analysis::Analysis;
use crate::fem::solids::{REACH, Solids};
use crate::problem::Design;

/// A node on the surface of a solid region lies this share of a cell within the material.
const SKIN: f64 = 0.05;

pub struct Zones {
    /// By cell: whether all of it is solid, or void. One that is named both ways is not void.
    pub solid: Vec<bool>,
    pub void: Vec<bool>,
    /// By node: the Dirichlet value of φ, or 0 where it is free.
    pub pins: Vec<f64>,
    /// The least φ for the solid regions alone, and with the pins. It is positive on the nodes that must be material.
    pub regions: Vec<f64>,
    pub floor: Vec<f64>,
    /// As [`Solids::rind`].
    pub rind: f64,
}

impl Zones {
    /// φ is 1 on the attachments that no solid region covers.
    pub fn new<const D: usize>(analysis: &Analysis<D>, design: &Design, symmetry: &Symmetry) -> Self {
        let (space, count) = (analysis.space(), analysis.space().node_count());
        let (mut pins, mut void) = (vec![0.0; count], vec![false; space.cell_count()]);
        for (selection, pin) in [(&design.void, -1.0), (&design.solid, 1.0)] {
            let mut is_named = vec![0u8; count];
            for name in &selection.names {
                let region = space.domain.select(&space.mesh, std::slice::from_ref(name));
                if !space.comm().any(!region.cells.is_empty()) {
                    region.nodes.iter().for_each(|&node| is_named[node as usize] = 1);
                }
                for cell in region.cells.into_iter().map(|cell| cell as usize) {
                    void[cell] = pin < 0.0;
                    space.cell(cell).iter().for_each(|&node| is_named[node as usize] |= u8::from(void[cell]));
                }
            }
            space.nodes().combine(&mut is_named, u8::max);
            (0..count).filter(|&node| is_named[node] == 1).for_each(|node| pins[node] = pin);
        }
        let solids = Solids::new(space, &design.solid.names);
        let level = |&depth: &f64| if depth < 0.0 { depth } else { depth.max(SKIN) } / REACH;
        let mut regions = Vec::from_iter(solids.depths.iter().map(level));
        let attached =
            [space.select(&analysis.attachments()).nodes, analysis.conduction.heated_nodes()].concat();
        attached.into_iter().for_each(|node| pins[node as usize] = 1.0);
        let allowed = Vec::from_iter(pins.iter().map(|&pin| if pin < 0.0 { pin } else { 1.0 }));
        symmetry.spread_pins(space, &mut pins);
        symmetry.spread_floor(&vec![f64::MIN; count], &mut regions, &allowed);
        pins.iter_mut().zip(&regions).filter(|(_, floor)| **floor > 0.0).for_each(|(pin, _)| *pin = 0.0);
        let floor =
            regions.iter().zip(&pins).map(|(&floor, &pin)| if pin > 0.0 { pin } else { floor }).collect();
        Self { rind: solids.rind(space), solid: solids.is_filled, void, pins, regions, floor }
    }

    #[inline]
    pub fn is_designed(&self, cell: usize) -> bool {
        !(self.solid[cell] | self.void[cell])
    }

    /// Whether a cell is solid or void whatever φ says.
    #[inline]
    pub fn declared(&self, cell: usize) -> Option<bool> {
        (!self.is_designed(cell)).then_some(self.solid[cell])
    }

    /// 1 on a node that must be material, -1 on one that must be void, and else 0.
    pub fn held(&self, node: usize) -> f64 {
        if self.floor[node] > 0.0 { 1.0 } else { self.pins[node] }
    }

    pub fn pin(&self, phi: &mut [f64]) {
        for ((value, &pin), &floor) in phi.iter_mut().zip(&self.pins).zip(&self.floor) {
            // Beyond -1 a value still says how the multipliers may change before the design does.
            if pin != 0.0 || floor > value.max(-1.0) {
                *value = floor;
            }
        }
    }
}
