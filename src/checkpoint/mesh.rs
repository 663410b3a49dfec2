//! `mesh.h5`: the mesh file as it was read, of which each rank reads its own slice.

use super::h5::{Care, Contents};
use super::seal::Sound;
use super::stored::Storable;
use super::{Checkpoints, Found, essential, format1, read};
use crate::error::Result;
use crate::mesh::input::{Group, InputMesh};
use crate::mesh::simplex::Simplices;
use crate::parallel::{Comm, share};
use serde::{Deserialize, Serialize};

/// A sound copy.
#[derive(Clone, Serialize, Deserialize)]
pub struct StoredMesh(Sound);

impl Checkpoints {
    pub fn write_mesh(&self, alone: &Comm, mesh: &InputMesh) -> Result<()> {
        let mut contents = Contents::new(alone);
        contents.add("points", mesh.points.as_flattened().to_vec(), Some(3));
        contents.add("cells", mesh.cells.flat().to_vec(), Some(mesh.cells.corners()));
        let empty =
            |it: &Group| Group { members: it.members.with(Vec::new()), labels: it.labels.clone(), ..*it };
        contents.add_json("groups", &Vec::from_iter(mesh.groups.iter().map(empty)).store());
        let members = mesh.groups.iter().map(|group| group.members.flat());
        contents.add("lengths", members.clone().map(|members| members.len() as u64).collect(), None);
        contents.add("members", members.flatten().copied().collect(), None);
        contents.write(&self.0.join("mesh.h5"), Care::Doubled)
    }

    pub fn mesh(&self) -> Result<Found<StoredMesh>> {
        essential(&self.0.join("mesh.h5")).map(|(sound, faults)| (sound.map(StoredMesh), faults))
    }
}

impl StoredMesh {
    /// As [`InputMesh::slice`].
    pub fn slice(&self, part: [usize; 2]) -> Result<InputMesh> {
        read(&self.0, |file| {
            let (points, cells) = (file.dataset("points")?, file.dataset("cells")?);
            let groups = file.json::<Vec<format1::Group>, Vec<format1::Group>, Vec<Group>>("groups")?;
            // Earlier formats have the members among the names.
            let named = InputMesh {
                points: Vec::new(),
                cells: Simplices::new(cells.shape()[1]),
                groups,
                notes: Vec::new(),
            };
            let mut slice = named.slice(part);
            slice.points = rows::<f64>(&points, part)?.as_chunks().0.to_vec();
            slice.cells = Simplices::from_flat(cells.shape()[1], rows(&cells, part)?);
            if file.file.link_exists("members") && !slice.groups.is_empty() {
                let (members, mut start) = (file.dataset("members")?, 0);
                for (group, length) in
                    slice.groups.iter_mut().zip(file.dataset("lengths")?.read_raw::<u64>()?)
                {
                    let width = group.members.width();
                    let own = share(length as usize / width, part);
                    if !own.is_empty() {
                        let flat =
                            members.read_slice_1d(start + own.start * width..start + own.end * width)?;
                        group.members = group.members.with(flat.to_vec());
                    }
                    start += length as usize;
                }
            }
            Ok(slice)
        })
    }
}

/// One `part` of the rows, end to end.
fn rows<T: hdf5::H5Type>(dataset: &hdf5::Dataset, part: [usize; 2]) -> hdf5::Result<Vec<T>> {
    let rows = share(dataset.shape()[0], part);
    if rows.is_empty() {
        Ok(Vec::new())
    } else {
        Ok(dataset.read_slice_2d((rows, ..))?.into_iter().collect())
    }
}
