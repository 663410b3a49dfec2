//! Picks the cells that fairing works on out of a split mesh, and says how their nodes may move.

use super::borders::{FIXED, Freedom, on_line, restrain};
use super::cut::{LevelSet, Split};
use super::fairing::Band;
use super::local::{inverse, lay_out, renumber};
use super::refine::key_between;
use super::simplex::{Simplices, add_scaled, difference, facet, facet_key};
use rustc_hash::FxHashSet;

impl LevelSet<'_> {
    /// The band, and the node of `split` that each of its nodes is. The corners of cut cells and the crossings move.
    pub(super) fn band(&self, split: &Split, is_border: &[bool]) -> (Band, Vec<usize>) {
        let Split { points, parents, crossings } = split;
        let is_inside = |&node: &u32| crossings.reaches_inside(&[node]);
        let is_on_boundary = |&node: &u32| self.phi.get(node as usize).is_none_or(|&phi| phi == 0.0);

        // 1 on the corners of cut cells, and 2 if one of those is declared, since its sides are the boundary then.
        let mut marks = vec![0u8; self.phi.len()];
        for (index, cell) in self.cells.iter().enumerate() {
            if cell.iter().any(is_inside) && !cell.iter().all(is_inside) {
                let mark = 1 + u8::from((self.declared)(index).is_some());
                cell.iter().for_each(|&node| marks[node as usize] = mark.max(marks[node as usize]));
            }
        }
        self.agree(&mut marks, u8::max);
        let is_near = |simplex: &[u32]| simplex.iter().any(|&node| marks[node as usize] > 0);
        let is_held = |node: u32| marks[node as usize] != 1 || is_border[node as usize];

        let (mut restraints, mut outer) = (vec![[0.0; 9]; points.len()], FxHashSet::default());
        for whole in self.boundary.iter().filter(|whole| is_near(whole)) {
            crossings.split(whole, |piece| {
                restrain(&mut restraints, points, piece);
                outer.extend(piece.iter().all(is_on_boundary).then(|| facet_key(piece)));
            });
        }
        for (restraint, &[a, b]) in
            restraints.iter_mut().zip(parents).filter(|(_, ends)| ends.map(is_held) == [true; 2])
        {
            let along = difference(points[a as usize], points[b as usize]);
            add_scaled(restraint, 1.0, if a == b { FIXED } else { on_line(along) });
        }

        let corners = self.cells.corners();
        let (mut cells, mut facets, mut is_material) =
            (Simplices::new(corners), Simplices::new(corners - 1), Vec::new());
        for (index, cell) in self.cells.iter().enumerate().filter(|(_, cell)| is_near(cell)) {
            let declared = (self.declared)(index);
            crossings.split(cell, |piece| {
                // The warp has laid such a cell flat on the boundary.
                if piece.iter().all(is_on_boundary) {
                    return;
                }
                cells.push(piece);
                is_material.push(declared.unwrap_or_else(|| crossings.reaches_inside(piece)));
                if let Some(apex) = piece.iter().position(is_inside).filter(|_| declared.is_none()) {
                    let side = &facet(piece, apex)[..corners - 1];
                    if side.iter().all(is_on_boundary) && !outer.contains(&facet_key(side)) {
                        facets.push(side);
                    }
                }
            });
        }

        let (nodes, index) = match self.nodes {
            Some(uncut) => {
                let key = |node: usize| key_between(uncut, parents[node]);
                let (nodes, index) = lay_out(&uncut.comm, &mut cells, points.len(), key);
                (Some(nodes), index)
            }
            None => (None, renumber(&mut cells, points.len())),
        };
        let origins = inverse(&index);
        facets.flat_mut().iter_mut().for_each(|node| *node = index[*node as usize]);
        let mut restraints: Vec<_> = origins.iter().map(|&node| restraints[node]).collect();
        nodes.as_ref().inspect(|nodes| nodes.add_up(&mut restraints));
        let points = origins.iter().map(|&node| points[node]).collect();
        let freedoms = restraints.into_iter().map(Freedom::under).collect();
        (Band { points, freedoms, cells, is_material, facets, nodes }, origins)
    }
}
