//! The parts of the mesh that are not designed.

use super::symmetry::Symmetry;
use crate::analysis::Analysis;
use crate::problem::{Design, Selection};

pub struct Zones {
    /// By cell. A cell that is named both ways is solid.
    pub solid: Vec<bool>,
    pub void: Vec<bool>,
    /// By node: the Dirichlet value of φ, or 0 where it is free.
    pub pins: Vec<f64>,
}

impl Zones {
    /// φ is 1 on the attachments too.
    pub fn new<const D: usize>(analysis: &Analysis<D>, design: &Design, mirrors: &[Symmetry]) -> Self {
        let space = analysis.space();
        let mut pins = vec![0.0; space.node_count()];
        let mut declare = |selection: &Selection, value: f64| {
            let (mut cells, mut nodes) = (vec![false; space.cell_count()], vec![0u8; space.node_count()]);
            for name in &selection.names {
                let region = space.domain.select(&space.mesh, std::slice::from_ref(name));
                if !space.comm().any(!region.cells.is_empty()) {
                    region.nodes.iter().for_each(|&node| nodes[node as usize] = 1);
                }
                for cell in region.cells {
                    cells[cell as usize] = true;
                    space.cell(cell as usize).iter().for_each(|&node| nodes[node as usize] = 1);
                }
            }
            space.mesh.nodes.combine(&mut nodes, u8::max);
            pins.iter_mut().zip(nodes).filter(|(_, named)| *named == 1).for_each(|(pin, _)| *pin = value);
            cells
        };
        let (mut void, solid) = (declare(&design.void, -1.0), declare(&design.solid, 1.0));
        void.iter_mut().zip(&solid).for_each(|(void, solid)| *void &= !solid);
        space.select(&analysis.attachments()).nodes.iter().for_each(|&node| pins[node as usize] = 1.0);
        mirrors.iter().for_each(|mirror| mirror.spread_pins(space.nodes(), &mut pins));
        Self { solid, void, pins }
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

    pub fn pin(&self, phi: &mut [f64]) {
        phi.iter_mut().zip(&self.pins).filter(|(_, pin)| **pin != 0.0).for_each(|(value, pin)| *value = *pin);
    }
}
