//! A regular lattice over a mesh, in columns along a direction. Each column is on one rank.

use crate::mesh::simplex::{Bounds, Point, add_scaled, dot};
use crate::mesh::{Mesh, Probes};
use crate::parallel::Comm;
use crate::sparse::Rows;
use rustc_hash::FxHashMap;

/// A lattice is made coarser until it has at most so many points for each node, as it would not on a graded mesh.
const MOST_POINTS_A_NODE: f64 = 6.0;
/// A node that is nearer to a plane of the lattice than this share of its spacing lies in it.
const SNAP: f64 = 1e-5;

/// Where the lattice's points are. On a box mesh that is aligned with it, they are the nodes.
struct Grid {
    frame: [Point; 3],
    bounds: Bounds,
    /// The intervals along each axis.
    counts: [usize; 3],
}

pub struct Lattice {
    comm: Comm,
    /// This rank's points, column after column.
    pub points: Vec<Point>,
    /// The height of each point of a column.
    pub heights: Vec<f64>,
    probes: Probes,
    is_outside: Vec<bool>,
    /// The points here whose values each rank needs.
    asked: Vec<Vec<u32>>,
    /// For each node, the weights of the values that all ranks send, end to end.
    stencils: Rows<(u32, f64)>,
}

impl Grid {
    /// Its spacing along each axis is the median extent of the cells.
    fn around(mesh: &Mesh, frame: [Point; 3]) -> Self {
        let comm = mesh.comm();
        let local: Vec<Point> = mesh.points.iter().map(|&point| frame.map(|axis| dot(axis, point))).collect();
        let bounds = Bounds::around(local.iter().copied()).on_all_ranks(comm);
        let mut counts = [0, 1, 2].map(|axis| {
            let side = bounds.high[axis] - bounds.low[axis];
            let count = |cell: &[u32]| {
                let places = cell.iter().map(|&node| local[node as usize][axis]);
                let extent = places.clone().fold(f64::MIN, f64::max) - places.fold(f64::MAX, f64::min);
                (side / extent).round() as usize
            };
            median(comm, mesh.cells.iter().map(count).collect())
        });
        let volume = comm.sum(mesh.measure());
        let sides = (0..3).filter(|&axis| counts[axis] > 0).map(|axis| bounds.high[axis] - bounds.low[axis]);
        let most = MOST_POINTS_A_NODE * mesh.nodes.total() as f64 * sides.product::<f64>() / volume;
        for axis in [2, 0, 1].into_iter().cycle() {
            if counts.iter().map(|&count| count.max(1) as f64).product::<f64>() <= most {
                break;
            }
            counts[axis] = counts[axis].div_ceil(2);
        }
        Self { frame, bounds, counts }
    }

    fn place(&self, axis: usize, index: usize) -> f64 {
        let Bounds { low, high } = self.bounds;
        low[axis] + (high[axis] - low[axis]) * index as f64 / self.counts[axis].max(1) as f64
    }

    fn least_spacing(&self) -> f64 {
        let axes = (0..3).filter(|&axis| self.counts[axis] > 0);
        axes.map(|axis| self.place(axis, 1) - self.place(axis, 0)).fold(f64::MAX, f64::min)
    }

    fn point(&self, column: usize, layer: usize) -> Point {
        let (mut point, row) = ([0.0; 3], self.counts[0] + 1);
        for (axis, index) in [column % row, column / row, layer].into_iter().enumerate() {
            add_scaled(&mut point, self.place(axis, index), self.frame[axis]);
        }
        point
    }

    /// The column and the layer of each point around `point`, with its weight in trilinear interpolation.
    fn corners(&self, point: Point) -> impl Iterator<Item = ([usize; 2], f64)> {
        let Bounds { low, high } = self.bounds;
        let [across, deep, along] = [0, 1, 2].map(|axis| {
            let share =
                (dot(self.frame[axis], point) - low[axis]) / (high[axis] - low[axis]).max(f64::MIN_POSITIVE);
            let place = share * self.counts[axis] as f64;
            let (first, rest) = (place as usize, place.fract());
            [(first, 1.0 - rest), (first + 1, rest)].into_iter().filter(|&(_, weight)| weight > SNAP)
        });
        let row = self.counts[0] + 1;
        let columns = across.flat_map(move |(i, u)| deep.clone().map(move |(j, v)| (i + row * j, u * v)));
        columns.flat_map(move |(column, uv)| along.clone().map(move |(layer, w)| ([column, layer], uv * w)))
    }
}

impl Lattice {
    /// It has the columns that pass beside a node.
    pub fn new(mesh: &Mesh, frame: [Point; 3]) -> Self {
        let (comm, grid) = (mesh.comm(), Grid::around(mesh, frame));
        let owner = |[column, _]: [usize; 2]| column % comm.size();
        let (mut questions, mut places) = (vec![Vec::new(); comm.size()], FxHashMap::default());
        for (corner, _) in mesh.points.iter().flat_map(|&point| grid.corners(point)) {
            places.entry(corner).or_insert_with(|| {
                questions[owner(corner)].push(corner);
                questions[owner(corner)].len() - 1
            });
        }
        let start = |next: &mut usize, list: &Vec<_>| Some(std::mem::replace(next, *next + list.len()));
        let starts: Vec<usize> = questions.iter().scan(0, start).collect();
        let questions: Vec<Vec<[usize; 2]>> = comm.exchange(questions);

        let mut columns: Vec<usize> = questions.iter().flatten().map(|&[column, _]| column).collect();
        columns.sort_unstable();
        columns.dedup();
        let heights: Vec<f64> = (0..=grid.counts[2]).map(|layer| grid.place(2, layer)).collect();
        let layers = heights.len();
        let points: Vec<Point> =
            (0..columns.len() * layers).map(|k| grid.point(columns[k / layers], k % layers)).collect();
        let index = |&[column, layer]: &[usize; 2]| {
            (columns.partition_point(|&it| it < column) * layers + layer) as u32
        };
        let probes = Probes::new(mesh, &points);
        let mut lattice = Self {
            comm: comm.clone(),
            is_outside: outside(mesh, &probes, &points, layers, grid.least_spacing()),
            probes,
            asked: questions.iter().map(|list| list.iter().map(index).collect()).collect(),
            stencils: Rows::default(),
            points,
            heights,
        };

        let found = lattice.send(&lattice.sample(&vec![0.0; mesh.points.len()]));
        for &point in &mesh.points {
            let terms =
                grid.corners(point).map(|(corner, weight)| (starts[owner(corner)] + places[&corner], weight));
            let terms: Vec<_> = terms.filter(|&(place, _)| !found[place].is_nan()).collect();
            let total: f64 = terms.iter().map(|(_, weight)| weight).sum();
            lattice.stencils.push(terms.into_iter().map(|(place, weight)| (place as u32, weight / total)));
        }
        lattice
    }

    /// A nodal field at this rank's points. It is NaN outside the mesh.
    pub fn sample(&self, field: &[f64]) -> Vec<f64> {
        let mut values = vec![f64::NAN; self.points.len()];
        self.probes
            .read(field)
            .filter(|&(point, _)| !self.is_outside[point])
            .for_each(|(point, value)| values[point] = value);
        values
    }

    /// Such `values` at each node that has a point of the lattice beside it, with the node.
    pub fn interpolate(&self, values: &[f64]) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let values = self.send(values);
        let stencils = self.stencils.iter().enumerate().filter(|(_, terms)| !terms.is_empty());
        stencils.map(move |(node, terms)| {
            (node, terms.iter().map(|&(place, weight)| weight * values[place as usize]).sum())
        })
    }

    fn send(&self, values: &[f64]) -> Vec<f64> {
        let answer = |asked: &Vec<u32>| asked.iter().map(|&point| values[point as usize]).collect();
        self.comm.exchange::<f64>(self.asked.iter().map(answer).collect()).concat()
    }
}

/// Whether each of the `points` is outside the mesh. Probes reach a little beyond it, so a column beside a curved face
/// is found only here and there. Its stretches count only if they enter the mesh.
fn outside(mesh: &Mesh, probes: &Probes, points: &[Point], layers: usize, spacing: f64) -> Vec<bool> {
    let mut misses = vec![f64::INFINITY; points.len()];
    for axis in 0..3 {
        for (point, place) in probes.read(&Vec::from_iter(mesh.points.iter().map(|node| node[axis]))) {
            let miss = (place - points[point][axis]).abs();
            misses[point] = if axis == 0 { miss } else { miss.max(misses[point]) };
        }
    }
    let stretches =
        misses.chunks(layers).flat_map(|column| column.chunk_by(|a, b| a.is_finite() == b.is_finite()));
    let judge = |stretch: &[f64]| {
        std::iter::repeat_n(stretch.iter().all(|&miss| miss > SNAP * spacing), stretch.len())
    };
    stretches.flat_map(judge).collect()
}

/// The median of all ranks' `counts`, by bisection.
fn median(comm: &Comm, mut counts: Vec<usize>) -> usize {
    counts.sort_unstable();
    let (total, mut low) = (comm.total(counts.len()), 0);
    let mut high = comm.max(counts.last().map_or(0.0, |&last| last as f64)) as usize;
    while low < high {
        let middle = (low + high) / 2;
        match 2 * comm.total(counts.partition_point(|&count| count <= middle)) >= total {
            true => high = middle,
            false => low = middle + 1,
        }
    }
    low
}
