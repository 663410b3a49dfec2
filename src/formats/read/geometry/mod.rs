//! STEP models and closed STL surfaces, which an installed Gmsh meshes.
//!
//! No one way meshes all real parts, and some ways lose volume without a word. So several are tried in turn,
//! until a mesh has the volume of the geometry.

mod attempts;
pub mod process;
mod remesh;
mod seams;
pub mod stl;
mod surface;

use super::draft::Draft;
use super::{finish, foreign, gmsh};
use crate::error::{Error, Result};
use crate::mesh::input::InputMesh;
use crate::mesh::simplex::signed_volume;
use crate::problem::Meshing;
use crate::text::decode_lossy;
use attempts::{Attempt, Model};
use std::path::Path;

/// A mesh whose volume is off by more than this share is improved on, unless the user chose its size.
const FAITHFUL: f64 = 0.01;
/// One that is off by more than this is never taken.
const TOLERABLE: f64 = 0.05;

#[derive(Clone, Copy)]
pub enum Kind {
    Step,
    Stl,
}

impl Kind {
    pub fn of(bytes: &[u8], path: &Path) -> Option<Self> {
        let head = decode_lossy(bytes[..bytes.len().min(foreign::HEAD)].to_vec()).trim_start().to_lowercase();
        let is_named_stl = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("stl"));
        if head.starts_with("iso-10303-21") {
            Some(Self::Step)
        } else {
            let is_text = head.starts_with("solid") && head.contains("facet");
            (is_text || stl::is_binary(bytes) || (is_named_stl && head.contains('\0'))).then_some(Self::Stl)
        }
    }
}

/// A label that the first group of a geometry's mesh has. It tells whether a stored mesh is of this geometry.
pub fn fingerprint(bytes: &[u8]) -> String {
    format!("geometry {:08x}", crc32fast::hash(bytes))
}

pub fn mesh(bytes: &[u8], kind: Kind, path: &Path, Meshing { size, merge }: Meshing) -> Result<InputMesh> {
    let model = match kind {
        Kind::Step => Model::Step(decode_lossy(bytes.into())),
        Kind::Stl => Model::Stl(stl::read(bytes, path)?),
    };
    let enough = if size.is_some() { TOLERABLE } else { FAITHFUL };
    let (mut failures, mut best) = (Vec::new(), None::<(f64, InputMesh)>);
    for attempt in model.attempts(size, path)? {
        let Attempt { way, file, measure, notes } = attempt?;
        let read = |file: Vec<u8>| {
            let mut draft = Draft::new(path, bytes.len() + file.len());
            gmsh::parse(&file, &mut draft)?;
            draft.sets.iter_mut().take(1).for_each(|set| set.labels.push(fingerprint(bytes)));
            finish(draft, merge)
        };
        let mut mesh = match file.map(read) {
            Ok(Ok(mesh)) => mesh,
            // Faces alone must lie in a plane, which no other mesh of them would change.
            Ok(Err(error)) if measure.dimension == 2 => return Err(error),
            Ok(Err(Error { message: cause, .. })) | Err(cause) => {
                failures.push(format!("{way}: {cause}"));
                continue;
            }
        };
        let volume: f64 = mesh.cells.iter().map(|cell| signed_volume(&mesh.points, cell).abs()).sum();
        let error = (volume / measure.volume - 1.0).abs();
        let deviation = format!("its volume is {:.1} % off the geometry's", 100.0 * error);
        mesh.notes.extend(notes);
        mesh.notes.extend(failures.iter().map(|failure| format!("Gmsh failed {failure}")));
        mesh.notes.push(format!("Gmsh meshed it {way}"));
        mesh.notes
            .extend((error > FAITHFUL).then(|| format!("{deviation}; a smaller mesh.size lessens that")));
        if error <= enough {
            return Ok(mesh);
        }
        failures.push(format!("{way}: {deviation}"));
        if error <= best.as_ref().map_or(TOLERABLE, |(least, _)| *least) {
            best = Some((error, mesh));
        }
    }
    best.map(|(_, mesh)| mesh).ok_or_else(|| {
        let tried: String = failures.iter().map(|failure| format!("\n  {failure}")).collect();
        Error::input(path.display(), format!("Gmsh cannot mesh it. It tried{tried}\n{}", model.remedy()))
    })
}
