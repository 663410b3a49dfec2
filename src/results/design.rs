//! Reads a candidate's HDF5 file on one rank.

use super::preview;
use crate::checkpoint::stored::{Storable, decode, twins};
use crate::checkpoint::{format1, format2, seal};
use crate::error::{Error, Result};
pub use crate::formats::write::Region;
use crate::mesh::Sweep;
use crate::mesh::simplex::{Point, Simplices};
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// What a candidate's file holds; stored in it as JSON under `/description`.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub dimension: usize,
    pub nodes: usize,
    pub cells: usize,
    pub cases: Vec<String>,
    pub regions: Vec<String>,
    pub young: f64,
    pub poisson: f64,
    pub plane_stress: bool,
    pub thickness: f64,
    pub volume_fraction: f64,
    /// The number of the job that gave this design.
    pub job: usize,
    pub preview: preview::Grid,
    /// `None` unless the design was verified.
    pub shape: Option<ShapeDescription>,
}

/// What `/shape` holds.
#[derive(Clone, Debug, PartialEq)]
pub struct ShapeDescription {
    pub nodes: usize,
    pub cells: usize,
    /// The objectives and constraints whose peaks are marked.
    pub peaks: Vec<String>,
}

twins!(struct Description, format2::Description {
    dimension, nodes, cells, cases, regions, young, poisson, plane_stress, thickness, volume_fraction, job, preview,
    shape
});
twins!(struct ShapeDescription, format2::ShapeDescription { nodes, cells, peaks });
twins!(struct preview::Grid, format2::Grid { low, spacing, counts });

/// A level set on its mesh.
pub struct Design {
    pub points: Vec<Point>,
    pub cells: Simplices,
    pub phi: Vec<f64>,
    pub theta: Vec<f64>,
    pub regions: Vec<Region>,
    pub sweeps: Vec<Sweep>,
}

/// The values of every step, row after row.
pub struct History {
    pub objectives: Vec<f64>,
    pub weights: Vec<f64>,
    pub constraints: Vec<f64>,
    pub volume_fraction: Vec<f64>,
}

/// A candidate's HDF5 file as seen from the run folder.
pub fn candidate_name(id: usize) -> String {
    format!("candidates/{id:04}.h5")
}

pub fn candidate_path(folder: &Path, id: usize) -> PathBuf {
    folder.join(candidate_name(id))
}

/// A candidate's file, open for reading.
pub struct Reader {
    pub description: Description,
    file: hdf5::File,
    path: PathBuf,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |cause: &dyn Display| Error::file("read", path, cause);
        // In format 1 these files have no seal.
        let format = seal::format(path)?.unwrap_or(1);
        let file = hdf5::File::open(path).map_err(|cause| unreadable(&cause))?;
        let json: Vec<u8> = read(&file, path, "description")?;
        let description: Description = decode::<format1::Description, format2::Description, _>(format, &json)
            .map_err(|cause| unreadable(&cause))?;
        if !(2..=3).contains(&description.dimension) {
            return Err(unreadable(&"the dimension is neither 2 nor 3"));
        }
        Ok(Self { description, file, path: path.to_owned() })
    }

    pub fn preview(&self) -> Result<Vec<u8>> {
        self.sized("preview", self.description.preview.len())
    }

    /// The lowest buckling mode, if the run has one.
    pub fn preview_mode(&self) -> Result<Option<Vec<u8>>> {
        let read = || self.sized("preview_mode", 3 * self.description.preview.coarsened().len());
        self.file.link_exists("preview_mode").then(read).transpose()
    }

    /// A dataset that the files of earlier releases lack.
    pub fn optional<T: hdf5::H5Type>(&self, name: &str) -> Result<Option<Vec<T>>> {
        self.file.link_exists(name).then(|| read(&self.file, &self.path, name)).transpose()
    }

    pub fn history(&self) -> Result<History> {
        let column = |name: &str| read(&self.file, &self.path, &format!("history/{name}"));
        Ok(History {
            objectives: column("objectives")?,
            weights: column("weights")?,
            constraints: column("constraints")?,
            volume_fraction: column("volume_fraction")?,
        })
    }

    pub fn design(&self) -> Result<Design> {
        let &Description { dimension, nodes, cells, .. } = &self.description;
        let region = |(index, name): (usize, &String)| {
            Ok(Region {
                name: name.clone(),
                nodes: self.indices(&format!("regions/{index}/nodes"), nodes)?,
                facets: self.simplices(&format!("regions/{index}/facets"), dimension)?,
                cells: self.indices(&format!("regions/{index}/cells"), cells)?,
            })
        };
        let point = |row: &[f64]| std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0));
        let design = Design {
            points: self.finite("mesh/points", nodes * dimension)?.chunks(dimension).map(point).collect(),
            cells: self.simplices("mesh/cells", dimension + 1)?,
            phi: self.finite("fields/phi", nodes)?,
            theta: self.finite("fields/theta", cells)?,
            regions: self.description.regions.iter().enumerate().map(region).collect::<Result<_>>()?,
            sweeps: self.sweeps()?,
        };
        self.require(design.cells.len() == cells, "mesh/cells", "has the wrong size")?;
        Ok(design)
    }

    /// Each is a row of its direction and its parting height, which is NaN for an extrusion.
    fn sweeps(&self) -> Result<Vec<Sweep>> {
        let optional = |name| match self.file.link_exists(name) {
            true => read::<f64>(&self.file, &self.path, name),
            false => Ok(Vec::new()),
        };
        let (values, leans) = (optional("sweeps")?, optional("leans")?);
        let sweep = |(row, &[direction @ .., parting]): (usize, &[f64; 4])| Sweep {
            direction,
            parting: (!parting.is_nan()).then_some(parting),
            lean: leans.get(row).copied().unwrap_or(0.0),
        };
        Ok(values.as_chunks().0.iter().enumerate().map(sweep).collect())
    }

    fn sized<T: hdf5::H5Type>(&self, name: &str, length: usize) -> Result<Vec<T>> {
        let values = read(&self.file, &self.path, name)?;
        self.require(values.len() == length, name, "has the wrong size")?;
        Ok(values)
    }

    fn finite(&self, name: &str, length: usize) -> Result<Vec<f64>> {
        let values: Vec<f64> = self.sized(name, length)?;
        self.require(values.iter().all(|value| value.is_finite()), name, "holds a value that is not finite")?;
        Ok(values)
    }

    fn indices(&self, name: &str, limit: usize) -> Result<Vec<u32>> {
        let values: Vec<i64> = read(&self.file, &self.path, name)?;
        let valid = 0..limit.min(u32::MAX as usize) as i64;
        self.require(values.iter().all(|index| valid.contains(index)), name, "holds an index out of range")?;
        Ok(values.into_iter().map(|index| index as u32).collect())
    }

    fn simplices(&self, name: &str, corners: usize) -> Result<Simplices> {
        let nodes = self.indices(name, self.description.nodes)?;
        self.require(nodes.len().is_multiple_of(corners), name, "has the wrong size")?;
        Ok(Simplices::from_flat(corners, nodes))
    }

    fn require(&self, holds: bool, name: &str, fault: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(Error::file("read", &self.path, format!("/{name} {fault}"))) }
    }
}

fn read<T: hdf5::H5Type>(file: &hdf5::File, path: &Path, name: &str) -> Result<Vec<T>> {
    file.dataset(name)
        .and_then(|dataset| if dataset.size() == 0 { Ok(Vec::new()) } else { dataset.read_raw() })
        .map_err(|cause| Error::file("read", path, format!("/{name}: {cause}")))
}
