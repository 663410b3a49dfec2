//! Whether material joins a design's loads to its supports.

use super::Analysis;
use crate::mesh::Pieces;
use crate::mesh::simplex::Point;
use crate::problem::Selection;
use crate::sparse::Rows;
use std::collections::BTreeSet;
use std::rc::Rc;

/// The ways that material can take through a mesh, and the nodes that it must join.
pub struct Paths {
    /// The edges of all cells that are not declared void.
    pub edges: Rc<Rows<u32>>,
    /// Whether each node has such a cell.
    pub(super) outside_void: Vec<bool>,
    /// Nodes under loads or where a response is measured.
    attachments: Vec<u32>,
    /// Nodes with a support, a spring or a sink of heat.
    pub supported: Vec<u32>,
    /// Those of [`Problem::embedded_sinks`](crate::problem::Problem::embedded_sinks).
    pub embedded: Vec<u32>,
    /// Whether all loads are body forces and no region is measured, so that any supported piece counts.
    is_unattached: bool,
}

/// What holds together in one design.
pub struct Connection {
    pub pieces: Pieces,
    /// Whether each node is in a piece that has an attachment, and enough supports and sinks in every case.
    pub carrying: Vec<bool>,
    /// An attachment that is not, if there is one.
    pub cut_off: Option<Point>,
}

impl<const D: usize> Analysis<D> {
    /// `void` marks the cells that are declared so.
    pub fn paths(&self, void: &[bool]) -> Paths {
        let space = self.space();
        let edges = if void.contains(&true) {
            Rc::new(Rows::pattern(space.node_count(), |node, set| {
                let cells =
                    space.incidences[node].iter().map(|at| at.cell as usize).filter(|&cell| !void[cell]);
                cells.for_each(|cell| set.add(space.cell(cell).iter().copied()));
            }))
        } else {
            space.pattern().clone()
        };
        let mut has_cell: Vec<u8> = edges.iter().map(|others| (!others.is_empty()).into()).collect();
        space.nodes().combine(&mut has_cell, u8::max);
        let outside_void =
            |nodes: Vec<u32>| nodes.into_iter().filter(|&node| has_cell[node as usize] == 1).collect();
        // Under a body force and in a vibration, a solid region is a load too.
        let weighs = self.problem.weighs() || !self.structure.spectra.is_empty();
        let attached: Selection =
            [&self.attachments()].into_iter().chain(weighs.then_some(&self.problem.design.solid)).collect();
        Paths {
            attachments: outside_void(space.select(&attached).nodes),
            supported: outside_void(space.select(&self.problem.supported_regions()).nodes),
            embedded: space.select(&self.problem.embedded_sinks()).nodes,
            is_unattached: attached.names.is_empty(),
            edges,
            outside_void: has_cell.iter().map(|&has| has == 1).collect(),
        }
    }

    /// For the design whose material is the nodes for which `is_material` holds.
    pub fn connection(&self, paths: &Paths, is_material: impl Fn(usize) -> bool) -> Connection {
        let (space, comm) = (self.space(), self.space().comm());
        let pieces = Pieces::new(space.nodes(), &paths.edges, is_material);
        let label = |node: &u32| pieces.label(*node as usize);
        let seeds = if paths.is_unattached { &paths.supported } else { &paths.attachments };
        let mut own: BTreeSet<u64> = seeds.iter().chain(&paths.embedded).filter_map(label).collect();
        if paths.is_unattached && self.problem.supported_regions().names.is_empty() {
            own.extend((0..space.nodes().len()).filter_map(|node| pieces.label(node)));
        }
        let mut held = Vec::from_iter(comm.gather_all(&own).into_iter().flatten().collect::<BTreeSet<_>>());
        self.structure.retain_held(&mut held, |node| pieces.label(node));
        self.conduction.retain_cooled(&mut held, |node| pieces.label(node));
        let carrying: Vec<bool> = (0..space.nodes().len())
            .map(|node| pieces.label(node).is_some_and(|label| held.binary_search(&label).is_ok()))
            .collect();
        let loose = paths.attachments.iter().find(|&node| label(node).is_some() && !carrying[*node as usize]);
        let cut_off = comm
            .gather_all(&loose.map(|&node| space.mesh.points[node as usize]))
            .into_iter()
            .flatten()
            .next();
        Connection { pieces, carrying, cut_off }
    }

    /// A point of a mechanism's output that no material joins to a load or to a support that moves.
    /// Springs may hold both ends of a mechanism that has lost its link.
    pub fn undriven_output(&self, pieces: &Pieces) -> Option<Point> {
        let (space, cases) = (self.space(), &self.problem.cases);
        let outputs = self.responses.iter().filter(|response| response.rewards_motion());
        let outputs: Selection = outputs.filter_map(|response| response.region()).collect();
        // A weight or a temperature acts on every piece, and a rigid region may join two.
        let is_warmed = cases.iter().any(|case| case.warming.is_some());
        if outputs.names.is_empty() || self.problem.weighs() || is_warmed || !self.problem.rigid.is_empty() {
            return None;
        }
        let moved = cases.iter().flat_map(|case| &case.supports).filter(|support| support.moves());
        let inputs: Selection =
            moved.map(|support| &support.on).chain([&self.problem.loaded_regions()]).collect();
        let is_driven = pieces.holding(space.select(&inputs).nodes);
        let mut nodes = space.select(&outputs).nodes.into_iter().map(|node| node as usize);
        let undriven = nodes.find(|&node| pieces.label(node).is_some() && !is_driven[node]);
        space.comm().gather_all(&undriven.map(|node| space.mesh.points[node])).into_iter().flatten().next()
    }
}
