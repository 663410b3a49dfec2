//! A small block and problems on it, for the unit tests of the numerical modules.

use crate::candidate::Model;
use crate::fem::Space;
use crate::mesh::input::{Group, InputMesh, Members};
use crate::mesh::simplex::{Point, Simplices, centroid, facet, signed_volume};
use crate::mesh::{BoxGrid, Domain, Mesh};
use crate::parallel::Comm;
use crate::problem::Source;
use crate::run::Setup;
use std::rc::Rc;

pub const SIZE: Point = [1.5, 1.0, 0.75];
pub const YOUNG: f64 = 7.0;
pub const POISSON: f64 = 0.3;

/// A bar that is clamped at one end and pulled aslant at the other.
pub const CANTILEVER: &str = r#"
support = [{ on = "x0", fix = "all" }]
case = [{ name = "tip", loads = [{ on = "x1", traction = [0.2, -1; 0.3] }] }]
objective = [{ kind = "compliance" }]
constraint = [{ kind = "volume", max = 0.5 }]
"#;

/// SplitMix64, so that all ranks draw the same numbers.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * (bits ^ bits >> 31) as f64 / u64::MAX as f64
    }

    pub fn point_in_block(&mut self, dimension: usize) -> Point {
        std::array::from_fn(|axis| if axis < dimension { self.between(0.0, SIZE[axis]) } else { 0.0 })
    }
}

/// A block of [`SIZE`] whose nodes are moved by up to `distortion` of the spacing, but not off its faces.
///
/// The faces are the groups `x0`, `x1`, `y0` and so on. The group `near` has the cells of about half of it.
pub fn block(counts: &[usize], distortion: f64) -> InputMesh {
    let dimension = counts.len();
    let mut mesh = BoxGrid::new(&SIZE[..dimension], counts).mesh();
    let mut random = Random(1);
    for point in &mut mesh.points {
        for axis in 0..dimension {
            if point[axis] > 0.0 && point[axis] < SIZE[axis] {
                point[axis] += random.between(-distortion, distortion) * SIZE[axis] / counts[axis] as f64;
            }
        }
    }
    assert!(mesh.cells.iter().all(|cell| signed_volume(&mesh.points, cell) > 0.0));
    let group = |name: String, members| Group { labels: vec![name], any_case: false, members };
    let sides = mesh.cells.iter().flat_map(|cell| (0..=dimension).map(|corner| facet(cell, corner)));
    let sides = sides.flat_map(|side| side.into_iter().take(dimension)).collect();
    let sides = Simplices::from_flat(dimension, sides);
    for (axis, end) in (0..dimension).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let is_on_face = |&node: &u32| mesh.points[node as usize][axis] == f64::from(end) * SIZE[axis];
        let face = sides.filtered(|_, nodes| nodes.iter().all(is_on_face));
        mesh.groups.push(group(format!("{}{end}", ["x", "y", "z"][axis]), Members::Facets(face)));
    }
    let is_near = |&cell: &u32| centroid(&mesh.points, &mesh.cells[cell as usize])[0] < SIZE[0] / 2.0;
    let near = (0..mesh.cells.len() as u32).filter(is_near).collect();
    mesh.groups.push(group("near".into(), Members::Cells(near)));
    mesh
}

/// The problem `text` on `mesh`, with a material and a tight solver.
///
/// One text serves both dimensions: what follows a semicolon, up to the end of its list, counts in 3D only.
pub fn setup(comm: &Comm, mesh: InputMesh, text: &str, overrides: &[&str]) -> Setup {
    let mut parts = text.split(';');
    let mut text = format!(
        "mesh.file = 'block.msh'\nmaterial = {{ young = {YOUNG}, poisson = {POISSON} }}\nsolver.tolerance = 1e-12\n{}",
        parts.next().unwrap()
    );
    for part in parts {
        let mut depth = 0;
        let ends_list = |character| {
            depth += i32::from(character == '[') - i32::from(character == ']');
            depth < 0
        };
        text += &match mesh.dimension() {
            2 => part[part.find(ends_list).unwrap()..].to_owned(),
            _ => format!(",{part}"),
        };
    }
    let overrides = overrides.iter().map(ToString::to_string).collect();
    Setup::new(
        comm,
        &Source { path: "block.toml".into(), text, overrides, defaults: None },
        Some(mesh.slice(comm.part())),
    )
    .unwrap()
}

pub fn distributed(comm: &Comm, domain: &Domain) -> Rc<Mesh> {
    Rc::new(domain.distribute(comm).0)
}

/// The model of [`setup`].
pub fn model<const D: usize>(comm: &Comm, mesh: InputMesh, text: &str, overrides: &[&str]) -> Model<D> {
    let Setup { problem, domain, .. } = setup(comm, mesh, text, overrides);
    Model::checked(&problem, &domain, distributed(comm, &domain)).unwrap()
}

/// Turns a vector about z, and in 3D about x too, so that no face of the block is along an axis.
pub fn turned(dimension: usize, [x, y, z]: Point) -> Point {
    let turn =
        |a: f64, b: f64, angle: f64| (a * angle.cos() - b * angle.sin(), a * angle.sin() + b * angle.cos());
    let (x, y) = turn(x, y, 0.5);
    let (y, z) = if dimension == 3 { turn(y, z, 0.8) } else { (y, z) };
    [x, y, z]
}

pub fn slanted(mut mesh: InputMesh) -> InputMesh {
    let dimension = mesh.dimension();
    mesh.points.iter_mut().for_each(|point| *point = turned(dimension, *point));
    mesh
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance:e} of {expected}");
}

pub fn at_nodes<const D: usize>(space: &Space<D>, value: impl Fn(Point) -> f64) -> Vec<f64> {
    space.mesh.points.iter().copied().map(value).collect()
}

/// The decay and the frequency, per step, of m x″ + b x′ + k x = 0 in backward differences with a unit step.
pub fn discrete_rates(inertia: f64, damping: f64, stiffness: f64) -> (f64, f64) {
    // The roots of (m + b + k) r² - (2m + b) r + m are complex where the damping is light.
    let modulus = (inertia / (inertia + damping + stiffness)).sqrt();
    (-modulus.ln(), (modulus * (1.0 + damping / (2.0 * inertia))).acos())
}

/// Those of the differential equation itself.
pub fn exact_rates(inertia: f64, damping: f64, stiffness: f64) -> (f64, f64) {
    let decay = damping / (2.0 * inertia);
    (decay, (stiffness / inertia - decay * decay).sqrt())
}

pub type Rates = fn(f64, f64, f64) -> (f64, f64);
