//! The ways in which a geometry is given to Gmsh, from the plainest to the most careful.

use super::process::{self, Outcome};
use super::remesh::remesh;
use super::stl;
use super::surface::Surface;
use crate::error::{Error, Result};
use crate::formats::read::draft::MAX_COUNT;
use std::path::Path;

/// The bounding box holds so many cubes of the default size.
const CUBES: f64 = 1e4;
/// For a STEP model: the share of the size, and the edges to a full turn of a curved face.
/// The chords of a thin wall's two sides cross unless they are short beside its radius.
const STEP_WAYS: [(f64, u32); 4] = [(1.0, 0), (1.0, 32), (0.5, 64), (0.25, 128)];
/// How far our own triangles may lie from an STL surface, as shares of its mean wall thickness.
const STL_TOLERANCES: [f64; 3] = [2e-2, 3e-3, 1e-4];
/// A size that the user did not ask for may give this many cells.
const MOST_UNASKED_CELLS: f64 = 2e6;

pub enum Model {
    Step(String),
    Stl(Surface),
}

pub struct Attempt {
    /// What follows "Gmsh meshed it".
    pub way: String,
    /// A Gmsh file, or why there is none.
    pub file: Result<Vec<u8>, String>,
    pub measure: Measure,
    pub notes: Vec<String>,
}

/// Of the geometry itself.
#[derive(Clone, Copy)]
pub struct Measure {
    pub dimension: i32,
    /// The area, in 2D.
    pub volume: f64,
    area: f64,
    /// Of its bounding box.
    box_volume: f64,
}

impl Measure {
    /// The size that the user `chose`, or else the default.
    fn size(&self, chose: Option<f64>, path: &Path) -> Result<f64> {
        let size = chose.unwrap_or((self.box_volume / CUBES).powf(1.0 / f64::from(self.dimension)));
        if self.cells(size) <= MAX_COUNT as f64 {
            return Ok(size);
        }
        let cause = format!("mesh.size = {} gives more cells than the limit of {MAX_COUNT}", short(size));
        Err(Error::input(path.display(), cause))
    }

    /// A cube of the size holds about five tetrahedra, and a square on the surface has two triangles.
    fn cells(&self, size: f64) -> f64 {
        let inner = if self.dimension == 3 { 5.0 * self.volume / size.powi(3) } else { 0.0 };
        inner.max(2.0 * self.area / size.powi(2))
    }
}

impl Model {
    /// Each is made only when it is asked for.
    pub fn attempts<'a>(
        &'a self,
        size: Option<f64>,
        path: &'a Path,
    ) -> Result<Box<dyn Iterator<Item = Result<Attempt>> + 'a>> {
        Ok(match self {
            Self::Step(text) => Box::new(of_step(text, size, path)?),
            Self::Stl(surface) => Box::new(of_stl(surface, size, path)?),
        })
    }

    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Step(_) => {
                "Try a mesh.size near the thinnest wall. Or, in the CAD program, heal the solid and suppress its \
                 smallest features. Or mesh it in Gmsh or another mesher, and give that mesh as mesh.file."
            }
            Self::Stl(_) => {
                "The surface may cut or touch itself: repair it, as MeshLab can, or export it again with a finer \
                 tolerance. Or try another mesh.size, or give a STEP model or a volume mesh as mesh.file."
            }
        }
    }
}

fn of_step(text: &str, size: Option<f64>, path: &Path) -> Result<impl Iterator<Item = Result<Attempt>>> {
    let run =
        move |task: &str| process::run(&[include_str!("step.geo"), task].concat(), "part.step", text, path);
    let opened = run(include_str!("measure.geo"))?;
    let (measure, loose) = measured(&opened).filter(|(it, _)| it.volume > 0.0).ok_or_else(|| {
        let cause = opened.mesh.err().unwrap_or("it holds no face".into());
        let remedy = "the file may be damaged or truncated; export the solid again";
        Error::input(
            path.display(),
            format!("Gmsh cannot mesh it, since it cannot open it: {cause}; {remedy}"),
        )
    })?;
    let size = measure.size(size, path)?;
    let is_modest =
        move |&(share, _): &(f64, u32)| share == 1.0 || measure.cells(share * size) <= MOST_UNASKED_CELLS;
    Ok(STEP_WAYS.into_iter().filter(is_modest).map(move |(share, turn)| {
        let curved =
            if turn > 0 { format!(" and {turn} edges to a turn of each curved face") } else { String::new() };
        let note = format!("faces, curves and points that bound no body were left out: {loose}");
        Ok(Attempt {
            way: format!("with mesh.size = {}{curved}", short(share * size)),
            file: run(&meshing(share * size, turn))?.mesh,
            measure,
            notes: Vec::from_iter((loose > 0.0).then_some(note)),
        })
    }))
}

/// With the number of loose entities.
fn measured(opened: &Outcome) -> Option<(Measure, f64)> {
    let measure = Measure {
        dimension: opened.printed("dimension")? as i32,
        volume: opened.printed("volume")?,
        area: opened.printed("area")?,
        box_volume: opened.printed("box")?,
    };
    Some((measure, opened.printed("loose")?))
}

fn of_stl(
    surface: &Surface,
    size: Option<f64>,
    path: &Path,
) -> Result<impl Iterator<Item = Result<Attempt>>> {
    let bounds = surface.bounds();
    let box_volume = (0..3).map(|axis| bounds.high[axis] - bounds.low[axis]).product();
    let measure = Measure { dimension: 3, volume: surface.volume(), area: surface.area(), box_volume };
    let (size, wall) = (measure.size(size, path)?, 2.0 * measure.volume / measure.area);
    let tolerances = STL_TOLERANCES.map(|share| Some(share * wall));
    Ok([None].into_iter().chain(tolerances).map(move |tolerance| {
        let (model, within) = match tolerance {
            None => (stl::write(surface), String::new()),
            Some(most) => (
                stl::write(&remesh(surface, size, most)),
                format!(", on triangles within {} of the STL's", short(most)),
            ),
        };
        let anew = format!("anew = {};\n", u8::from(tolerance.is_none()));
        let script = [&anew, include_str!("stl.geo"), &meshing(size, 0)].concat();
        let file = process::run(&script, "part.stl", &model, path)?.mesh;
        Ok(Attempt {
            way: format!("with mesh.size = {}{within}", short(size)),
            file,
            measure,
            notes: Vec::new(),
        })
    }))
}

fn meshing(size: f64, turn: u32) -> String {
    format!("size = {size:e}; turn = {turn};\n{}", include_str!("meshing.geo"))
}

/// To three digits.
fn short(length: f64) -> f64 {
    format!("{length:.2e}").parse().unwrap_or(length)
}
