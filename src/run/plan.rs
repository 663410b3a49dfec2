//! What a problem costs in memory and time on a group of ranks, and the number of groups that follows.
//!
//! The constants come from `benches/`. Nothing here is timed during a run, so the choice can be repeated.

use super::memory::{Cap, bytes, memory_limit};
use super::review::is_most_share;
use crate::candidate::{MOST_OWN_GENERATIONS, Room};
use crate::error::{Error, Result};
use crate::linalg::choose_method;
use crate::parallel::{Comm, Groups};
use crate::petsc::Method;
use crate::problem::Problem;
use std::num::NonZeroUsize;

/// The cases whose fields take as much memory as those of the modes under one set of supports, and of a rigid body.
const CASES_OF_A_SPECTRUM: usize = 5;
const CASES_OF_A_BODY: usize = 4;
/// The same for a heat case, with its matrix.
const CASES_OF_HEAT: usize = 4;

/// A rank with MPI, PETSc and HDF5 started, in bytes.
const BASE_MEMORY: f64 = 55e6;
/// Bytes for each of a rank's own cells, in 2D and in 3D: in all cases, for each stiffness matrix, and for each case.
const CELL_MEMORY: [[f64; 3]; 2] = [[430.0, 400.0, 90.0], [440.0, 340.0, 20.0]];
/// The same for each cell of a shape on quadratic elements. A thin one has more nodes a cell than a solid one, and sets these.
const SHAPE_CELL_MEMORY: [[f64; 3]; 2] = [[900.0, 1900.0, 210.0], [900.0, 1700.0, 170.0]];
/// A shape has its volume's share of the cells, and the pieces of cut cells add so many layers; in 2D and in 3D.
const CUT_LAYERS: [f64; 2] = [7.0, 16.0];
/// The cells of a shape for each one that adaptation adds: half of those are material, and many are cut.
const ADAPTED_SHAPE_SHARE: f64 = 0.9;
/// The share of a rank's memory that a plan may fill, since estimates are off by up to a quarter.
const PLANNED_SHARE: f64 = 0.8;
/// Bytes of the direct solver for each stiffness matrix, over n log₂ n for n nodes.
const FACTOR_MEMORY: f64 = 85.0;
/// What a generation of adaptation adds to the cells, before the growth of 2ᴰ⁻¹ each; in 2D and in 3D.
const BOUNDARY_SHARE: [f64; 2] = [0.45, 0.9];
/// The work of a step that more ranks do not shorten, as a number of nodes: the coarsest grid, and each doubling's messages.
const SERIAL_NODES: f64 = 700.0;
const LATENCY_NODES: f64 = 150.0;
/// What each rank adds to that beyond the first few, since all gather its blocks of the coarsest grid.
const GATHERED_NODES: f64 = 2.0;
const FIRST_FEW_RANKS: usize = 3;
/// A rank numbers its cells, nodes and edges in 32 bits. This leaves room for an uneven share.
const MOST_CELLS_A_RANK: f64 = 1e9;
/// The direct solver's step against multigrid's on one rank.
const DIRECT_ADVANTAGE: f64 = 0.6;
/// Jobs differ in length, so the last one of a batch ends about this share of a job late.
const STRAGGLING: f64 = 0.3;
/// Each number of groups up to this one is weighed. Beyond it they are thinned out, since neighbours differ little.
const EVERY_COUNT: usize = 4096;

/// The size of a problem. Counts are floats, since they may be absurd.
#[derive(Clone, Copy)]
pub struct Size {
    pub dimension: usize,
    /// Before adaptation.
    pub cells: f64,
    pub generations: u32,
    /// Whether a design may take more generations than those.
    pub adapts_as_needed: bool,
    /// The largest V of a design that is verified; `None` if none is.
    pub verified_share: Option<f64>,
    pub matrices: usize,
    /// With as many more as modes and rigid bodies take the memory of.
    pub cases: usize,
}

impl Size {
    pub fn new(problem: &Problem, dimension: usize, cells: f64) -> Self {
        let most_volume = problem
            .limits()
            .into_iter()
            .find(|limit| is_most_share(problem, limit))
            .map_or(1.0, |limit| limit.bound);
        let buckling = problem.buckling_cases().len();
        Self {
            dimension,
            cells,
            generations: problem.mesh.generations,
            adapts_as_needed: problem.mesh.adapts_as_needed,
            verified_share: problem.output.verify.then_some(most_volume),
            matrices: problem.matrix_count(),
            cases: problem.cases.len()
                + problem.cases.iter().filter(|case| case.warming.is_some()).count()
                + CASES_OF_HEAT * problem.heat_cases.len()
                + CASES_OF_A_SPECTRUM * (problem.vibrating_cases().len() + buckling.min(1))
                + buckling
                + CASES_OF_A_BODY * problem.rigid.len(),
        }
    }

    /// The problem with each generation that a design may add by itself.
    pub fn finer(self) -> impl Iterator<Item = Self> {
        let most = if self.adapts_as_needed { MOST_OWN_GENERATIONS[self.dimension - 2] } else { 0 };
        (self.generations + 1..=most).map(move |generations| Self { generations, ..self })
    }

    fn adapted_cells(&self) -> f64 {
        let growth: f64 = (1..=self.generations)
            .map(|generation| 2f64.powi((self.dimension as i32 - 1) * generation as i32))
            .sum();
        self.cells * (1.0 + BOUNDARY_SHARE[self.dimension - 2] * growth)
    }

    fn nodes(&self) -> f64 {
        self.adapted_cells() / if self.dimension == 2 { 2.0 } else { 5.6 }
    }

    /// A rank's share of the nodes in a group of `ranks`, with those on its surface.
    fn nodes_a_rank(&self, ranks: usize) -> f64 {
        let (share, dimension) = (self.nodes() / ranks as f64, self.dimension as f64);
        share + (1.0 - 1.0 / ranks as f64) * dimension * share.powf(1.0 - 1.0 / dimension)
    }

    fn bytes_a_cell(&self, table: [[f64; 3]; 2]) -> f64 {
        let [common, matrix, case] = table[self.dimension - 2];
        common + matrix * self.matrices as f64 + case * self.cases as f64
    }

    /// The peak memory of a rank in a group of `ranks`, in bytes, without verification.
    pub fn memory(&self, ranks: usize) -> f64 {
        // Adapting holds the old mesh's operators while it builds the new ones.
        let copies = if self.generations > 0 { 1.35 } else { 1.0 };
        let cells = self.adapted_cells() * self.nodes_a_rank(ranks) / self.nodes();
        let factors = if self.method(ranks) == Method::Direct { self.matrices as f64 } else { 0.0 };
        BASE_MEMORY
            + FACTOR_MEMORY * factors * self.nodes_a_rank(ranks) * self.nodes().max(1.0).log2()
            + copies * cells * self.bytes_a_cell(CELL_MEMORY)
    }

    /// The same while a shape is verified beside the model.
    pub fn verified_memory(&self, ranks: usize) -> f64 {
        let cells = self.verified_share.map_or(0.0, |share| {
            let layers = self.cells.powf(1.0 / self.dimension as f64);
            self.cells * (share + CUT_LAYERS[self.dimension - 2] / layers).min(1.0)
                + ADAPTED_SHAPE_SHARE * (self.adapted_cells() - self.cells)
        });
        self.memory(ranks)
            + cells * self.nodes_a_rank(ranks) / self.nodes() * self.bytes_a_cell(SHAPE_CELL_MEMORY)
    }

    /// Whether its model on a group of `ranks` adds little to a rank that has none.
    pub fn is_small(&self, ranks: usize) -> bool {
        self.memory(ranks) <= 1.5 * BASE_MEMORY
    }

    /// Whether a group of `ranks` can number the cells.
    fn can_be_numbered(&self, ranks: usize) -> bool {
        self.adapted_cells() < f64::from(u32::MAX).min(MOST_CELLS_A_RANK * ranks as f64)
    }

    pub fn method(&self, ranks: usize) -> Method {
        choose_method(self.dimension, self.nodes() as usize, ranks)
    }

    /// The time of a step on `ranks`, in units of one node's work.
    fn step_time(&self, ranks: usize) -> f64 {
        let time = self.nodes_a_rank(ranks)
            + SERIAL_NODES
            + gathered_nodes(ranks)
            + LATENCY_NODES * (ranks as f64).log2();
        if self.method(ranks) == Method::Direct { DIRECT_ADVANTAGE * time } else { time }
    }
}

/// The work of gathering the coarsest grid in each step, as a number of nodes.
pub fn gathered_nodes(ranks: usize) -> f64 {
    GATHERED_NODES * ranks.saturating_sub(FIRST_FEW_RANKS) as f64
}

/// The ranks of a run and their memory.
#[derive(Clone, Copy)]
pub struct Machine {
    pub ranks: usize,
    /// In bytes, on the rank with the least.
    pub memory_a_rank: f64,
    /// What a run may fill of that by its own choice: with more groups, verification or a finer mesh.
    pub usable_memory: f64,
}

impl Machine {
    pub fn of(world: &Comm) -> Self {
        let (share, caps) = (memory_limit() / world.ranks_on_machine() as f64, Cap::all());
        let least = |limit: fn(&Cap) -> f64| -world.max(-caps.iter().map(limit).fold(share, f64::min));
        Self {
            ranks: world.size(),
            memory_a_rank: least(|cap| cap.limit),
            usable_memory: PLANNED_SHARE * least(Cap::net_limit),
        }
    }

    /// Whether a group of `ranks` can optimise and verify.
    fn holds(&self, size: &Size, ranks: usize) -> bool {
        size.verified_memory(ranks) <= self.usable_memory && size.can_be_numbered(ranks)
    }

    /// The problem on the finest mesh that a group of `ranks` may give a design by itself.
    pub fn finest(&self, size: &Size, ranks: usize) -> Size {
        size.finer().take_while(|it| self.holds(it, ranks)).last().unwrap_or(*size)
    }

    /// What a group of `ranks` has memory for. A shape gets what the model leaves on the finest mesh allowed.
    pub fn room(&self, size: &Size, ranks: usize) -> Room {
        let finest = self.finest(size, ranks);
        let spare = (self.usable_memory - finest.memory(ranks)).max(0.0);
        Room {
            generations: finest.generations,
            shape_cells: (spare / size.bytes_a_cell(SHAPE_CELL_MEMORY)).floor(),
        }
    }

    /// Refuses a problem that cannot fit even when all ranks share one candidate.
    pub fn check_room(&self, size: &Size, problem: &Problem) -> Result<()> {
        let fits =
            |size: Size| size.memory(self.ranks) <= self.memory_a_rank && size.can_be_numbered(self.ranks);
        if fits(*size) {
            return Ok(());
        }
        let mesh = &problem.mesh;
        let (place, key) = match fits(Size { generations: 0, ..*size }) {
            true => (&mesh.adapt_place, format!("mesh.adapt with {} levels", mesh.generations)),
            false if mesh.refine > 0 => (&mesh.refine_place, format!("mesh.refine = {}", mesh.refine)),
            false => (&mesh.place, "this mesh".into()),
        };
        let (cells, need, have) =
            (size.adapted_cells(), bytes(size.memory(self.ranks)), bytes(self.memory_a_rank));
        let cause = format!(
            "{key} cannot fit in memory: {cells:.1e} cells or more need {need} a rank, and a rank has {have}; use fewer cells (4.2e9 at most, and 1e9 a rank) or more machines"
        );
        Err(Error::input(place, cause))
    }

    /// The groups for a batch of `jobs`: those that the user `chose`, or else the number that ends it soonest and fits.
    pub fn groups(&self, size: &Size, jobs: usize, chose: Option<NonZeroUsize>) -> Result<Groups> {
        let ranks = self.ranks;
        let fits = |count: &usize| *count == 1 || self.holds(size, ranks / count);
        let time = |count: usize| {
            let rounds = (jobs as f64 / count as f64)
                .ceil()
                .max(jobs as f64 / count as f64 + STRAGGLING * (1.0 - 1.0 / count as f64));
            rounds * size.step_time(ranks / count)
        };
        match chose.map(usize::from) {
            Some(count) if count > ranks => Err(Error::input(
                "--groups",
                format!("{count} groups need at least {count} ranks, and there are {ranks}"),
            )),
            Some(count) if size.memory(ranks / count) > self.memory_a_rank => {
                let (need, have) = (bytes(size.memory(ranks / count)), bytes(self.memory_a_rank));
                Err(Error::input(
                    "--groups",
                    format!(
                        "with {count} groups a rank needs {need} of memory and has {have}; use fewer groups"
                    ),
                ))
            }
            Some(count) if !size.can_be_numbered(ranks / count) => Err(Error::input(
                "--groups",
                format!("with {count} groups a rank has over {MOST_CELLS_A_RANK:e} cells; use fewer groups"),
            )),
            Some(count) => Ok(Groups { ranks, count }),
            None => {
                let next =
                    |&count: &usize| count.checked_add(1 + count / EVERY_COUNT).filter(|&it| it <= ranks);
                let best = std::iter::successors(Some(1), next)
                    .filter(fits)
                    .min_by(|&a, &b| time(a).total_cmp(&time(b)));
                Ok(Groups { ranks, count: best.unwrap_or(1) })
            }
        }
    }
}
