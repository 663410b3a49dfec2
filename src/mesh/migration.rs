//! Moves cells to other ranks, with their regions and their coarser grids.
//!
//! What a rank then holds, and in which order, depends only on the cells that it gets. So a restart finds the same mesh.

use super::facets::cells_behind;
use super::local::{Lineage, inverse, lay_out};
use super::partition::{Partition, curve_position, heights};
use super::simplex::{Bounds, Point, Simplices, centroid};
use super::{Coarser, Interpolation, Mesh, Region};
use crate::parallel::{Comm, Key};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::iter::once;
use std::rc::Rc;

/// A mesh moves if a rank has this many times the mean of its cells. In 2D, moving takes a twentieth of the time of solving it.
const MOST_IMBALANCE: f64 = 1.05;

/// Some cells with all that belongs to them, numbered by themselves.
#[derive(Serialize, Deserialize)]
struct Parcel {
    /// The cells' nodes, and then their parents on each coarser grid.
    grids: Vec<Grid>,
    generations: Vec<u8>,
    cells: Simplices,
    lineages: Vec<Lineage>,
    boundary: Simplices,
    regions: Vec<Region>,
}

#[derive(Default, Serialize, Deserialize)]
struct Grid {
    keys: Vec<Key>,
    points: Vec<Point>,
    /// From the next grid, if there is one.
    interpolation: Interpolation,
}

/// Numbers some of many things in the order of their first use.
struct Picker {
    numbers: Vec<u32>,
    picked: Vec<usize>,
}

impl Picker {
    fn new(count: usize) -> Self {
        Self { numbers: vec![u32::MAX; count], picked: Vec::new() }
    }

    fn pick(&mut self, index: u32) -> u32 {
        if self.get(index).is_none() {
            self.numbers[index as usize] = self.picked.len() as u32;
            self.picked.push(index as usize);
        }
        self.numbers[index as usize]
    }

    fn get(&self, index: u32) -> Option<u32> {
        Some(self.numbers[index as usize]).filter(|&number| number != u32::MAX)
    }
}

impl Mesh {
    /// The partition that gives each of so many `ranks` an even share of the `work` in the cells.
    pub fn partition(&self, ranks: usize, work: impl Fn(usize) -> u64) -> Partition {
        Partition::new(self.comm(), ranks, &heights(&self.points, &self.cells), work)
    }

    /// The rank of each cell.
    pub fn ranks_under(&self, partition: &Partition) -> Vec<usize> {
        heights(&self.points, &self.cells).into_iter().map(|cell| partition.rank_of(cell)).collect()
    }

    /// This mesh, with about as many cells on each rank.
    pub fn balanced(self) -> Self {
        if self.imbalance() <= MOST_IMBALANCE {
            return self;
        }
        self.partitioned(&self.partition(self.comm().size(), |_| 1))
    }

    pub fn partitioned(&self, partition: &Partition) -> Self {
        self.migrated(&self.ranks_under(partition))
    }

    /// The same mesh, with each cell on the one of these `ranks`.
    pub fn migrated(&self, ranks: &[usize]) -> Self {
        self.sent(self.comm(), &listed(ranks, self.comm().size()))
    }

    /// A whole copy for each group into which its ranks are split, shared out evenly. `group` is this rank's.
    pub fn copied_to(&self, group: &Comm) -> Self {
        let (members, mut by_size) =
            (self.comm().gather_all(&(group.rank(), group.size())), FxHashMap::default());
        let share = |(rank, size): (usize, usize)| {
            let lists = || listed(&self.ranks_under(&self.partition(size, |_| 1)), size);
            by_size.entry(size).or_insert_with(lists)[rank].clone()
        };
        self.sent(group, &Vec::from_iter(members.into_iter().map(share)))
    }

    /// Sends each rank its list of `cells`. What the ranks of a `group` get makes one mesh.
    fn sent(&self, group: &Comm, cells: &[Vec<u32>]) -> Self {
        let lists = once(&self.boundary).chain(self.regions.iter().map(|region| &region.facets));
        let facets =
            Simplices::from_flat(self.dimension(), lists.flat_map(Simplices::flat).copied().collect());
        let behind = cells_behind(&self.cells, self.points.len(), &facets).into_iter();
        let behind =
            Vec::from_iter(behind.map(|cell| cell.expect("a facet is on the rank of its cell") as u32));
        let parcels = cells.iter().map(|cells| (!cells.is_empty()).then(|| self.packed(cells, &behind)));
        let mut arrived = self.comm().exchange_values(parcels.collect()).into_iter().flatten();
        let mut whole = arrived.next().unwrap_or_else(|| self.packed(&[], &behind));
        let mut known = Vec::new();
        arrived.for_each(|parcel| whole.absorb(parcel, &mut known));
        whole.unpacked(group, Bounds::around(self.points.iter().copied()).on_all_ranks(self.comm()))
    }

    /// `behind` has the cell of each facet: those of the boundary, and then of each region.
    fn packed(&self, chosen: &[u32], behind: &[u32]) -> Parcel {
        let (mut cells, mut nodes) = (Picker::new(self.cells.len()), Picker::new(self.points.len()));
        let corners =
            chosen.iter().inspect(|&&cell| _ = cells.pick(cell)).flat_map(|&it| &self.cells[it as usize]);
        let corners = corners.map(|&node| nodes.pick(node)).collect();
        let mut behind = behind.iter();
        let mut facets = |all: &Simplices| {
            all.filtered(|_, _| behind.next().is_some_and(|&cell| cells.get(cell).is_some()))
                .renumbered(&nodes.numbers)
        };
        let boundary = facets(&self.boundary);
        let region = |region: &Region| Region {
            nodes: region.nodes.iter().filter_map(|&node| nodes.get(node)).collect(),
            lines: region.lines.renumbered(&nodes.numbers).filtered(|_, ends| !ends.contains(&u32::MAX)),
            facets: facets(&region.facets),
            cells: region.cells.iter().filter_map(|&cell| cells.get(cell)).collect(),
            ..*region
        };
        let regions = self.regions.iter().map(region).collect();
        let generations = nodes.picked.iter().map(|&node| self.generations[node]).collect();
        let (mut grids, mut keys, mut points) = (Vec::new(), &self.nodes.keys, &self.points);
        for coarser in self.coarser.iter().map(Some).chain([None]) {
            let mut grid = Grid::default();
            (grid.keys, grid.points) = nodes.picked.iter().map(|&node| (keys[node], points[node])).unzip();
            if let Some(coarser) = coarser {
                for node in std::mem::replace(&mut nodes, Picker::new(coarser.points.len())).picked {
                    let parents = coarser.interpolation[node].iter();
                    grid.interpolation.push(parents.map(|&(parent, weight)| (nodes.pick(parent), weight)));
                }
                (keys, points) = (&coarser.nodes.keys, &coarser.points);
            }
            grids.push(grid);
        }
        Parcel {
            cells: Simplices::from_flat(self.cells.corners(), corners),
            lineages: chosen.iter().map(|&cell| self.lineages[cell as usize]).collect(),
            grids,
            generations,
            boundary,
            regions,
        }
    }
}

/// The cells of each of `count` ranks.
fn listed(ranks: &[usize], count: usize) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); count];
    ranks.iter().zip(0..).for_each(|(&rank, cell)| lists[rank].push(cell));
    lists
}

impl Parcel {
    /// `known` has this one's nodes by key on each grid, once another has come.
    fn absorb(&mut self, other: Self, known: &mut Vec<FxHashMap<Key, u32>>) {
        if known.is_empty() {
            known.extend(self.grids.iter().map(|grid| grid.keys.iter().copied().zip(0..).collect()));
        }
        // Those of the other's nodes on the grid that was last taken in.
        let mut numbers = Vec::new();
        for ((own, grid), known) in self.grids.iter_mut().zip(other.grids).zip(known).rev() {
            let number = |(node, &key): (usize, &Key)| {
                *known.entry(key).or_insert_with(|| {
                    if node < grid.interpolation.len() {
                        let parents = grid.interpolation[node].iter();
                        own.interpolation
                            .push(parents.map(|&(parent, weight)| (numbers[parent as usize], weight)));
                    }
                    own.points.push(grid.points[node]);
                    own.keys.push(key);
                    own.keys.len() as u32 - 1
                })
            };
            numbers = grid.keys.iter().enumerate().map(number).collect();
        }
        self.generations.resize(self.grids[0].keys.len(), 0);
        numbers.iter().zip(other.generations).for_each(|(&node, it)| self.generations[node as usize] = it);
        for (own, region) in self.regions.iter_mut().zip(other.regions) {
            own.nodes.extend(region.nodes.iter().map(|&node| numbers[node as usize]));
            own.lines.append(&region.lines.renumbered(&numbers));
            own.facets.append(&region.facets.renumbered(&numbers));
            own.cells.extend(region.cells.iter().map(|cell| cell + self.cells.len() as u32));
        }
        self.cells.append(&other.cells.renumbered(&numbers));
        self.boundary.append(&other.boundary.renumbered(&numbers));
        self.lineages.extend(other.lineages);
    }

    /// `bounds` are those of the whole mesh.
    fn unpacked(self, comm: &Comm, bounds: Bounds) -> Mesh {
        let Self { grids, generations, cells, lineages, boundary, regions } = self;
        let position = |cell: usize| curve_position(&bounds, centroid(&grids[0].points, &cells[cell]));
        let mut order =
            Vec::from_iter((0..cells.len()).map(|cell| (position(cell), lineages[cell].path, cell)));
        order.sort_unstable();
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&(.., cell), place)| places[cell] = place);
        let corners = order.iter().flat_map(|&(.., cell)| &cells[cell]).copied().collect();
        let mut cells = Simplices::from_flat(cells.corners(), corners);
        let (nodes, index) = lay_out(comm, &mut cells, grids[0].keys.len(), |node| grids[0].keys[node]);
        let mut origins = inverse(&index);
        let mut mesh = Mesh {
            points: origins.iter().map(|&node| grids[0].points[node]).collect(),
            generations: origins.iter().map(|&node| generations[node]).collect(),
            nodes: Rc::new(nodes),
            lineages: order.iter().map(|&(.., cell)| lineages[cell]).collect(),
            boundary: boundary.renumbered(&index).sorted(),
            cells,
            regions: Vec::new(),
            coarser: Vec::new(),
        };
        for region in regions {
            let mut moved = Region {
                nodes: region.nodes.iter().map(|&node| index[node as usize]).collect(),
                lines: region.lines.renumbered(&index).sorted(),
                facets: region.facets.renumbered(&index).sorted(),
                cells: region.cells.iter().map(|&cell| places[cell as usize]).collect(),
                ..region
            };
            moved.cells.sort_unstable();
            moved.complete_nodes(&mesh);
            mesh.regions.push(moved);
        }
        for (finer, grid) in grids.iter().zip(&grids[1..]) {
            let mut interpolation = Interpolation::default();
            origins.iter().for_each(|&node| interpolation.push(finer.interpolation[node].iter().copied()));
            let mut parents = Simplices::from_flat(1, interpolation.entries.iter().map(|it| it.0).collect());
            let (nodes, index) = lay_out(comm, &mut parents, grid.keys.len(), |node| grid.keys[node]);
            interpolation.entries.iter_mut().zip(parents.flat()).for_each(|(it, &parent)| it.0 = parent);
            origins = inverse(&index);
            let points = origins.iter().map(|&node| grid.points[node]).collect();
            mesh.coarser.push(Rc::new(Coarser { nodes: Rc::new(nodes), points, interpolation }));
        }
        mesh
    }
}
