//! The distributed mesh of a design's material alone.

use super::cut::{Cut, LevelSet};
use super::local::{inverse, lay_out};
use super::refine::key_between;
use super::sides::Sides;
use super::simplex::Simplices;
use super::{Mesh, Region, Sweep, Warp};
use std::rc::Rc;

impl Mesh {
    fn level_set<'a>(&'a self, phi: &'a [f64], declared: &'a dyn Fn(usize) -> Option<bool>) -> LevelSet<'a> {
        let Self { points, cells, boundary, regions, nodes, .. } = self;
        LevelSet { points, cells, boundary, regions, phi, declared, nodes: Some(nodes) }
    }

    /// `declared` says whether a cell is solid or void whatever φ says.
    pub fn warp(&self, phi: &[f64], declared: &dyn Fn(usize) -> Option<bool>) -> Warp {
        self.level_set(phi, declared).warp()
    }

    /// The cells that an export of the design holds, each on the rank of the cell that it was cut from.
    /// Also gives the nodes here that each of its nodes lies between.
    pub fn material(
        &self,
        phi: &[f64],
        warp: &Warp,
        declared: &dyn Fn(usize) -> Option<bool>,
        sweeps: &[Sweep],
    ) -> (Self, Vec<[u32; 2]>) {
        self.of_cut(self.level_set(phi, declared).cut(warp, sweeps))
    }

    /// Those cells and the void's, which are one more region after all others.
    pub fn filled(
        &self,
        phi: &[f64],
        warp: &Warp,
        declared: &dyn Fn(usize) -> Option<bool>,
        sweeps: &[Sweep],
    ) -> Self {
        let cut = self.level_set(phi, declared).cut_filled(warp, sweeps);
        let filler =
            Region { cells: cut.filler.clone(), has_cells_apart: true, ..Region::empty(self.dimension()) };
        let mut mesh = self.of_cut(cut).0;
        mesh.regions.push(filler);
        mesh
    }

    fn of_cut(&self, cut: Cut) -> (Self, Vec<[u32; 2]>) {
        let key = |node: usize| key_between(&self.nodes, cut.parents[node]);
        let mut cells = cut.cells.clone();
        let (nodes, index) = lay_out(self.comm(), &mut cells, cut.points.len(), key);
        let lineages = cut.first_pieces.windows(2).zip(&self.lineages).flat_map(|(pieces, lineage)| {
            (0..(pieces[1] - pieces[0]) as usize).map(|place| lineage.piece(self.dimension(), place))
        });
        let (points, parents) =
            inverse(&index).into_iter().map(|node| (cut.points[node], cut.parents[node])).unzip();
        let mut mesh = Self {
            points,
            generations: vec![0; nodes.len()],
            nodes: Rc::new(nodes),
            cells,
            lineages: lineages.collect(),
            boundary: Simplices::new(self.dimension()),
            regions: Vec::new(),
            coarser: Vec::new(),
        };
        for region in &self.regions {
            let mut carried: Region = cut.carry(region);
            let nodes = carried.nodes.iter_mut().chain(carried.facets.flat_mut());
            nodes.for_each(|node| *node = index[*node as usize]);
            carried.complete_nodes(&mesh);
            mesh.regions.push(carried);
        }
        (mesh, parents)
    }

    /// This rank's facets that have a cell on one side only. A mesh of material has no `boundary` to say so.
    pub fn surface(&self) -> Simplices {
        if self.comm().any(!self.boundary.is_empty()) {
            return self.boundary.clone();
        }
        let sides = Sides::of(self);
        sides.facets(&sides.boundary)
    }
}
