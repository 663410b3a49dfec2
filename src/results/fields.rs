//! A distributed mesh and its fields as HDF5 datasets, numbered so that the partition does not show.

use super::xdmf::{self, On};
use crate::checkpoint::h5::Contents;
use crate::mesh::Mesh;
use crate::parallel::{Key, place_rows, placed_rows, sort_rows};
use crate::problem::Problem;
use bytemuck::Pod;
use hdf5::H5Type;
use std::rc::Rc;

pub struct MeshFile<'a> {
    pub contents: Contents<'a>,
    mesh: &'a Mesh,
    node_numbers: Rc<Vec<u64>>,
    cell_numbers: Rc<Vec<u64>>,
    /// The fields so far, and the size of the mesh.
    pub grid: xdmf::Grid,
}

impl<'a> MeshFile<'a> {
    /// `name` is the file as its XDMF file will see it.
    pub fn new(mesh: &'a Mesh, name: String) -> Self {
        Self::within(Contents::new(mesh.comm()), "", mesh, name)
    }

    /// The mesh under a `group`, like `/shape`, of a file that has other `contents`.
    pub fn within(mut contents: Contents<'a>, group: &str, mesh: &'a Mesh, name: String) -> Self {
        contents.compresses = true;
        let (dimension, nodes, cells) =
            (mesh.dimension(), mesh.nodes.total(), mesh.comm().total(mesh.cells.len()));
        let mut file = Self {
            contents,
            mesh,
            node_numbers: mesh.nodes.numbers_by_key().into(),
            cell_numbers: mesh.cell_numbers().into(),
            grid: xdmf::Grid {
                file: name,
                group: group.into(),
                dimension,
                nodes,
                cells,
                fields: Vec::new(),
                constants: Vec::new(),
            },
        };
        let coordinate = move |index: usize| mesh.points[index / dimension][index % dimension];
        file.add::<f64, _>("mesh/points", On::Node, coordinate, Some(dimension));
        let numbers = file.node_numbers.clone();
        let corner = move |index: usize| numbers[mesh.cells.flat()[index] as usize] as u32;
        file.add::<i64, _>("mesh/cells", On::Cell, corner, Some(dimension + 1));
        file
    }

    /// Adds `/fields/PATH`, which ParaView shows as `name`. `value` gives it at a node or in a cell.
    pub fn scalar(&mut self, name: &str, path: &str, on: On, value: impl Fn(usize) -> f64 + 'a) {
        self.add::<f64, _>(&format!("fields/{path}"), on, value, None);
        self.grid.fields.push(xdmf::Field::new(name, format!("/fields/{path}"), on, 1));
    }

    /// As [`Self::scalar`], for vectors on nodes. They get three components, which ParaView needs to warp by them.
    pub fn vector<const D: usize>(&mut self, name: &str, path: &str, values: impl AsRef<[[f64; D]]> + 'a) {
        self.rounded(name, path, values, Precision::Exact);
    }

    pub fn rounded<const D: usize>(
        &mut self,
        name: &str,
        path: &str,
        values: impl AsRef<[[f64; D]]> + 'a,
        precision: Precision,
    ) {
        let component = move |index: usize| {
            values.as_ref()[index / 3].get(index % 3).map_or(0.0, |&it| precision.round(it))
        };
        self.add::<f64, _>(&format!("fields/{path}"), On::Node, component, Some(3));
        self.grid.fields.push(xdmf::Field::new(name, format!("/fields/{path}"), On::Node, 3));
    }

    pub fn regions(&mut self) {
        for (index, region) in self.mesh.regions.iter().enumerate() {
            let owned: Vec<u32> = region
                .nodes
                .iter()
                .copied()
                .filter(|&node| (node as usize) < self.mesh.nodes.owned)
                .collect();
            let cells = region.cells.iter().map(|&cell| self.cell_numbers[cell as usize] as i64).collect();
            self.add_list(&format!("regions/{index}/nodes"), self.numbered(&owned), None);
            self.add_list(
                &format!("regions/{index}/facets"),
                self.numbered(region.facets.flat()),
                Some(region.facets.corners()),
            );
            self.add_list(&format!("regions/{index}/cells"), cells, None);
        }
    }

    fn numbered(&self, nodes: &[u32]) -> Vec<i64> {
        nodes.iter().map(|&node| self.node_numbers[node as usize] as i64).collect()
    }

    /// `entry` reads the rows end to end. It does so as the file is written, so that one dataset at a time is in memory.
    fn add<Stored: H5Type + From<T>, T: Pod + H5Type>(
        &mut self,
        name: &str,
        on: On,
        entry: impl Fn(usize) -> T + 'a,
        width: Option<usize>,
    ) {
        let (comm, (numbers, own, total)) = (
            self.mesh.comm(),
            match on {
                On::Node => (self.node_numbers.clone(), self.mesh.nodes.owned, self.grid.nodes),
                On::Cell => (self.cell_numbers.clone(), self.mesh.cells.len(), self.grid.cells),
            },
        );
        let (name, rows) = (format!("{}/{name}", self.grid.group), placed_rows(comm, total).len());
        let make = move || place_rows(comm, &numbers[..own], entry, width.unwrap_or(1));
        self.contents.add_later::<Stored, T>(name, rows, width, make);
    }

    /// Adds rows of up to three numbers, sorted.
    fn add_list(&mut self, name: &str, rows: Vec<i64>, width: Option<usize>) {
        let key =
            |row: &[i64]| row.iter().zip([96, 64, 32]).map(|(&number, shift)| (number as Key) << shift).sum();
        let (keys, columns) =
            (rows.chunks(width.unwrap_or(1)).map(key).collect::<Vec<Key>>(), width.unwrap_or(1));
        self.contents.add(name, sort_rows(self.mesh.comm(), &keys, &rows, columns).1, width);
    }
}

/// The bits that a result keeps after its leading one. Further ones are the solver's noise, and would fill most of a file.
#[derive(Clone, Copy)]
pub enum Precision {
    /// Users may take its differences.
    Displacement = 20,
    Other = 12,
    Exact = 52,
}

impl Precision {
    /// A problem that sets its solver's tolerance gets all digits.
    pub fn under(self, problem: &Problem) -> Self {
        if problem.solver_tolerance.is_some() { Self::Exact } else { self }
    }

    pub fn round(self, value: f64) -> f64 {
        let dropped = Self::Exact as u32 - self as u32;
        f64::from_bits((value.to_bits() + (1 << dropped >> 1)) >> dropped << dropped)
    }
}
