//! `PLOAD4`, which names a solid's face by two of its nodes.

use super::Importer;
use super::loads::Term;
use crate::error::Result;
use crate::formats::read::element::{Element, Shape};
use crate::formats::read::frame::combined;
use crate::formats::read::import::loads::Loads;
use crate::formats::read::nastran::sets::member;
use crate::mesh::simplex::unit;

impl Importer {
    pub(super) fn pressure(&mut self, loads: &mut Loads, (card, factor, origin): Term) -> Result<()> {
        let draft = &self.model.draft;
        if self.model.dimension == 2 {
            return card.refuse(draft, "on a shell");
        }
        let cell = member(1, &self.model.deck.mesh.elements, "element", card, draft)?;
        let [pressure] = card.reals(2, draft)?;
        let second = (!["", "0"].contains(&card.field(7))).then(|| self.node(card, 7)).transpose()?;
        let Some(face) = face(&draft.elements[cell as usize], self.node(card, 6)?, second) else {
            return Err(draft.error(
                card.place,
                format!("the nodes of this PLOAD4 name no face of element {}", card.field(1)),
            ));
        };
        let side = (cell, face);
        for index in (3..).take(self.model.corners(side).len() - 1) {
            if card.real(index, draft)?.is_some_and(|other| (other - pressure).abs() > 1e-6 * pressure.abs())
            {
                return card.refuse(draft, "whose pressure varies over its face");
            }
        }
        match card.reals(9, draft)? {
            [0.0, 0.0, 0.0] if self.body.free.contains(&side) => {
                loads.add_pressure(side, factor * pressure, origin)
            }
            [0.0, 0.0, 0.0] => return card.refuse(draft, "on a face inside the body"),
            direction => {
                let direction = unit(combined(self.fixed_axes(card, 8)?, direction));
                loads.add_traction(side, direction.map(|x| factor * pressure * x), origin);
            }
        }
        Ok(())
    }
}

/// The side that has the corner `first`. `second` lies diagonally across it, but for triangles: on a tetrahedron it is
/// the corner that the side lacks, on a prism there is none, and on a pyramid it is the next corner of the base.
fn face(element: &Element, first: u32, second: Option<u32>) -> Option<u8> {
    let fits = |side: Element| {
        let corners = side.corners();
        let Some(at) = corners.iter().position(|&corner| corner == first) else { return false };
        match (element.shape, corners.len(), second) {
            (_, 4, Some(across)) => corners[(at + 2) % 4] == across,
            (Shape::Tetrahedron, _, Some(off)) => !corners.contains(&off) && element.corners().contains(&off),
            (Shape::Pyramid, 3, Some(next)) => {
                corners.contains(&next) && ![first, next].contains(&element.nodes[4]) && next != first
            }
            (Shape::Prism, 3, None) => true,
            _ => false,
        }
    };
    element.sides().position(fits).map(|side| side as u8)
}
