//! A distributed mesh and its fields as HDF5 datasets, numbered so that the partition does not show.

use super::xdmf::{self, On};
use crate::checkpoint::h5::Contents;
use crate::mesh::Mesh;
use crate::parallel::{Key, place_rows, sort_rows};
use bytemuck::Pod;
use hdf5::H5Type;

pub struct MeshFile<'a> {
    pub contents: Contents<'a>,
    mesh: &'a Mesh,
    node_numbers: Vec<u64>,
    cell_numbers: Vec<u64>,
    /// The fields so far, and the size of the mesh.
    pub grid: xdmf::Grid,
}

impl<'a> MeshFile<'a> {
    /// `name` is the file as its XDMF file will see it.
    pub fn new(mesh: &'a Mesh, name: String) -> Self {
        Self::within(Contents::new(mesh.comm()), "", mesh, name)
    }

    /// The mesh under a `group`, like `/shape`, of a file that has other `contents`.
    pub fn within(contents: Contents<'a>, group: &str, mesh: &'a Mesh, name: String) -> Self {
        let (dimension, nodes, cells) =
            (mesh.dimension(), mesh.nodes.total(), mesh.comm().total(mesh.cells.len()));
        let mut file = Self {
            contents,
            mesh,
            node_numbers: mesh.nodes.numbers_by_key(),
            cell_numbers: mesh.cell_numbers(),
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
        let points: Vec<f64> = mesh.points.iter().flat_map(|point| &point[..dimension]).copied().collect();
        file.add("mesh/points", On::Node, &points, Some(dimension));
        file.add("mesh/cells", On::Cell, &file.numbered(mesh.cells.flat()), Some(dimension + 1));
        file
    }

    /// Adds `/fields/PATH`, which ParaView shows as `name`.
    pub fn scalar(&mut self, name: &str, path: &str, on: On, values: &[f64]) {
        self.add(&format!("fields/{path}"), on, values, None);
        self.grid.fields.push(xdmf::Field::new(name, format!("/fields/{path}"), on, 1));
    }

    /// As [`Self::scalar`], for vectors on nodes. They get three components, which ParaView needs to warp by them.
    pub fn vector<const D: usize>(&mut self, name: &str, path: &str, values: &[[f64; D]]) {
        let padded: Vec<f64> = values
            .iter()
            .flat_map(|vector| [0, 1, 2].map(|axis| vector.get(axis).copied().unwrap_or(0.0)))
            .collect();
        self.add(&format!("fields/{path}"), On::Node, &padded, Some(3));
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

    fn add<T: Pod + H5Type>(&mut self, name: &str, on: On, values: &[T], width: Option<usize>) {
        let numbers =
            if on == On::Node { &self.node_numbers[..self.mesh.nodes.owned] } else { &self.cell_numbers[..] };
        let sorted = place_rows(self.mesh.comm(), numbers, values, width.unwrap_or(1));
        self.contents.add(format!("{}/{name}", self.grid.group), sorted, width);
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
