//! A mesh of which each rank has a stretch of the points, of the cells and of each group's members, as they stand in its file.

use super::input::{InputMesh, Members};
use super::local::{Lineage, inverse, lay_out};
use super::partition::{Partition, heights};
use super::shape::Shape;
use super::simplex::{Bounds, Point, Simplices, centroid};
use super::{Domain, Mesh};
use crate::parallel::{Comm, Key};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Slices<'a> {
    comm: &'a Comm,
    /// Its cells and members keep the numbers of the whole.
    pub own: &'a InputMesh,
    nodes: Stretches,
    cells: Stretches,
    /// This rank's cells on nodes of their own.
    located: Located,
    /// By cell of this rank.
    pub is_removed: Vec<bool>,
}

/// Where each rank's stretch of some numbers begins.
struct Stretches(Vec<u32>);

impl Stretches {
    fn of(comm: &Comm, count: usize) -> Self {
        let start = |next: &mut u32, count: usize| Some(std::mem::replace(next, *next + count as u32));
        Self(comm.gather_all(&count).into_iter().scan(0, start).collect())
    }

    fn rank_of(&self, number: u32) -> usize {
        self.0.partition_point(|&start| start <= number) - 1
    }
}

struct Located {
    cells: Simplices,
    points: Vec<Point>,
    /// That of each node in the whole.
    numbers: Vec<u32>,
    /// Each node of this rank's stretch, with each rank that uses it; sorted.
    users: Vec<[u32; 2]>,
}

impl Located {
    /// Fetches the nodes of these `cells` from the ranks that have them among their `own` points.
    fn new(comm: &Comm, nodes: &Stretches, own: &[Point], mut cells: Simplices) -> Self {
        let mut index: FxHashMap<u32, u32> = cells.flat().iter().map(|&node| (node, 0)).collect();
        let mut numbers = Vec::from_iter(index.keys().copied());
        numbers.sort_unstable();
        index.extend(numbers.iter().copied().zip(0..));
        cells.flat_mut().iter_mut().for_each(|node| *node = index[node]);
        let asked = comm.route(numbers.iter().map(|&node| (nodes.rank_of(node), node)));
        let point = |node: &u32| own[(node - nodes.0[comm.rank()]) as usize];
        let points =
            comm.exchange(asked.iter().map(|list| list.iter().map(point).collect()).collect()).concat();
        let users = asked.iter().zip(0..).flat_map(|(list, rank)| list.iter().map(move |&node| [node, rank]));
        let mut users = Vec::from_iter(users);
        users.sort_unstable();
        Self { cells, points, numbers, users }
    }
}

impl<'a> Slices<'a> {
    pub fn new(comm: &'a Comm, own: &'a InputMesh) -> Self {
        let [nodes, cells] = [own.points.len(), own.cells.len()].map(|count| Stretches::of(comm, count));
        let located = Located::new(comm, &nodes, &own.points, own.cells.clone());
        Self { comm, own, nodes, cells, located, is_removed: vec![false; own.cells.len()] }
    }

    /// Those of this rank whose centroids lie in a `shape`.
    pub fn cells_in(&self, shape: &Shape) -> Vec<usize> {
        let Located { cells, points, .. } = &self.located;
        let tolerance = Domain::tolerance(&Bounds::around(points.iter().copied()).on_all_ranks(self.comm));
        (0..cells.len()).filter(|&cell| shape.contains(centroid(points, &cells[cell]), tolerance)).collect()
    }

    /// Those of this rank in the groups of this `name`.
    pub fn cells_named(&self, name: &str) -> Vec<usize> {
        let lists = self.own.groups_named(name).filter(|group| matches!(group.members, Members::Cells(_)));
        let members = lists.flat_map(|group| group.members.flat());
        let arrived = self.comm.route(members.map(|&cell| (self.cells.rank_of(cell), cell))).concat();
        arrived.into_iter().map(|cell| (cell - self.cells.0[self.comm.rank()]) as usize).collect()
    }

    /// The cells that are not removed, shared out evenly and in the file's order, with no boundary or regions yet.
    /// Also gives the members of each group on the cells and nodes of this rank.
    pub(super) fn into_mesh(self) -> (Mesh, Vec<Members>) {
        let Self { comm, own, nodes, cells, located, is_removed } = self;
        let (heights, first) = (heights(&located.points, &located.cells), cells.0[comm.rank()]);
        drop(located);
        let partition = Partition::new(comm, comm.size(), &heights, |cell| (!is_removed[cell]).into());
        let rank_of = |number: u32| {
            let cell = (number - first) as usize;
            (!is_removed[cell]).then(|| partition.rank_of(heights[cell]))
        };
        let kept = || own.cells.iter().zip(first..).filter_map(|(cell, it)| Some((rank_of(it)?, cell, it)));
        let numbers = comm.route(kept().map(|(rank, _, number)| (rank, number))).concat();
        let corners = comm.route(kept().flat_map(|(rank, cell, _)| cell.iter().map(move |&it| (rank, it))));
        let corners = Simplices::from_flat(own.cells.corners(), corners.concat());
        let mut located = Located::new(comm, &nodes, &own.points, corners);
        let key = |node: usize| Key::from(located.numbers[node]) << 96;
        let (layout, index) = lay_out(comm, &mut located.cells, located.numbers.len(), key);

        // A member goes to the rank whose stretch has its cell or its first node, which knows where that has gone.
        let mut members = Vec::from_iter(own.groups.iter().map(|group| group.members.with(Vec::new())));
        let of_kind = |are_cells: bool| {
            let groups = own.groups.iter().zip(0..).map(|(group, index)| (&group.members, index));
            groups.filter(move |(members, _)| matches!(members, Members::Cells(_)) == are_cells)
        };
        let rows = of_kind(true).flat_map(|(it, group)| it.flat().iter().map(move |&cell| [group, cell]));
        let rows = comm.route(rows.map(|row| (cells.rank_of(row[1]), row))).into_iter().flatten();
        for [group, cell] in
            comm.route(rows.filter_map(|row| Some((rank_of(row[1])?, row)))).into_iter().flatten()
        {
            members[group as usize].push(&[numbers.partition_point(|&other| other < cell) as u32]);
        }
        let rows = of_kind(false).flat_map(|(it, group)| {
            it.flat()
                .chunks_exact(it.width())
                .map(move |nodes| [group, nodes[0], nodes[nodes.len() / 2], nodes[nodes.len() - 1]])
        });
        let rows = comm.route(rows.map(|row| (nodes.rank_of(row[1]), row))).into_iter().flatten();
        let to_users = |row: [u32; 4]| {
            let later = &located.users[located.users.partition_point(|user| user[0] < row[1])..];
            later.iter().take_while(move |user| user[0] == row[1]).map(move |user| (user[1] as usize, row))
        };
        for [group, nodes @ ..] in comm.route(rows.flat_map(to_users)).into_iter().flatten() {
            let members = &mut members[group as usize];
            let local = |node: &u32| Some(index[located.numbers.binary_search(node).ok()?]);
            let nodes: Option<Vec<u32>> = nodes[..members.width()].iter().map(local).collect();
            nodes.inspect(|nodes| members.push(nodes));
        }
        let mesh = Mesh {
            points: inverse(&index).into_iter().map(|node| located.points[node]).collect(),
            generations: vec![0; layout.len()],
            nodes: Rc::new(layout),
            cells: located.cells,
            lineages: numbers
                .into_iter()
                .map(|it| Lineage { path: it.into(), body: 0, halvings: 0 })
                .collect(),
            boundary: Simplices::new(own.dimension()),
            regions: Vec::new(),
            coarser: Vec::new(),
        };
        (mesh, members)
    }
}
