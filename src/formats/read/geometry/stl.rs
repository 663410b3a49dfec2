//! STL surfaces, as text or binary. They are checked here, since Gmsh fills what it can and keeps quiet of the rest.

use crate::error::{Error, Result};
use crate::formats::read::scanner::Scanner;
use crate::mesh::lowest_connected;
use crate::mesh::simplex::{Bounds, Point, centroid, signed_volume};
use crate::text::{coordinates, decode_lossy};
use std::collections::BTreeMap;
use std::path::Path;

const HEADER: usize = 80;
const FACET_BYTES: usize = 50;
/// Gmsh must part each shell into patches, and fails on one with very few triangles.
const FEWEST_TRIANGLES: usize = 50;

/// The closed surface of one body.
pub struct Surface {
    points: Vec<Point>,
    triangles: Vec<[u32; 3]>,
}

/// A binary file's header may start with `solid` too, so its length tells.
pub fn is_binary(bytes: &[u8]) -> bool {
    let count = bytes.get(HEADER..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count));
    count.is_some_and(|count| count > 0 && bytes.len() == HEADER + 4 + FACET_BYTES * count as usize)
}

impl Surface {
    pub fn read(bytes: &[u8], path: &Path) -> Result<Self> {
        let corners = if is_binary(bytes) { binary(bytes) } else { text(&decode_lossy(bytes.into()), path)? };
        let refuse = |cause: String| Error::input(path.display(), cause);
        if let Some(wrong) = corners.as_flattened().iter().find(|x| x.is_nan() || x.abs() > 1e30) {
            return Err(refuse(format!("a vertex has the coordinate {wrong:e}")));
        }
        let (mut points, mut known) = (Vec::new(), rustc_hash::FxHashMap::default());
        let mut index = |point: Point| {
            *known.entry(point.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                points.push(point);
                points.len() as u32 - 1
            })
        };
        let triangles = corners.chunks_exact(3).map(|corners| [0, 1, 2].map(|k| index(corners[k])));
        let triangles = triangles.filter(|[a, b, c]| a != b && b != c && c != a).collect();
        let surface = Self { points, triangles };
        surface.check().map_err(refuse)?;
        Ok(surface)
    }

    fn check(&self) -> Result<(), String> {
        let mut edges: Vec<[u32; 2]> =
            self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        edges.iter_mut().for_each(|edge| edge.sort_unstable());
        edges.sort_unstable();
        if let Some(uses) = edges.chunk_by(|a, b| a == b).find(|uses| uses.len() != 2) {
            let size = Bounds::around(self.points.iter().copied()).longest_side();
            let [a, b] = uses[0].map(|end| coordinates(&self.points[end as usize], size));
            return Err(format!(
                "the surface is not closed: {} triangles meet at the edge from {a} to {b}, and not 2",
                uses.len()
            ));
        }
        // The surface of a cavity turns the other way.
        let volume = |&[a, b, c]: &[u32; 3]| signed_volume(&self.points, &[0, a, b, c]);
        let shells: Vec<f64> = self.shells().iter().map(|shell| shell.iter().map(volume).sum()).collect();
        let total: f64 = shells.iter().sum();
        let bodies = shells.iter().filter(|&&volume| volume * total > 0.0).count();
        match bodies {
            0 => Err("the surface encloses nothing".into()),
            1 => Ok(()),
            _ => Err(format!("the surface holds {bodies} separate bodies; unite them, or save one")),
        }
    }

    /// The triangles of each connected part.
    fn shells(&self) -> Vec<Vec<[u32; 3]>> {
        let lowest = lowest_connected(self.triangles.iter().map(|it| &it[..]), self.points.len());
        let mut shells = BTreeMap::<u32, Vec<_>>::new();
        self.triangles.iter().for_each(|&it| shells.entry(lowest[it[0] as usize]).or_default().push(it));
        shells.into_values().collect()
    }

    /// The plainest form of the format, with nothing of the user's text.
    pub fn to_text(&self) -> String {
        let mut text = String::from("solid part\n");
        for shell in self.shells() {
            let mut triangles: Vec<_> =
                shell.iter().map(|it| it.map(|node| self.points[node as usize])).collect();
            while triangles.len() < FEWEST_TRIANGLES {
                triangles = triangles.into_iter().flat_map(quarters).collect();
            }
            for triangle in triangles {
                let vertices = triangle.map(|[x, y, z]| format!("vertex {x:e} {y:e} {z:e}\n")).concat();
                text += &format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n");
            }
        }
        text + "endsolid part\n"
    }
}

fn quarters([a, b, c]: [Point; 3]) -> [[Point; 3]; 4] {
    let [x, y, z] = [[a, b], [b, c], [c, a]].map(|ends| centroid(&ends, &[0, 1]));
    [[a, x, z], [x, b, y], [z, y, c], [x, y, z]]
}

fn binary(bytes: &[u8]) -> Vec<Point> {
    // A facet holds its normal, its three corners, and two spare bytes.
    let corners = bytes[HEADER + 4..].chunks(FACET_BYTES).flat_map(|facet| facet[12..48].chunks(12));
    corners
        .map(|corner| std::array::from_fn(|k| f32::from_le_bytes(corner.as_chunks().0[k]).into()))
        .collect()
}

fn text(text: &str, path: &Path) -> Result<Vec<Point>> {
    let (mut scanner, mut corners) = (Scanner::new(text.as_bytes(), path.into()), Vec::new());
    if !scanner.word().to_ascii_lowercase().starts_with(b"solid") || text.contains('\0') {
        return Err(scanner
            .error("this is neither a text STL nor a binary one of the right length: it may be truncated"));
    }
    scanner.rest_of_line();
    let mut is_open = true;
    loop {
        match &scanner.word().to_ascii_lowercase()[..] {
            b"" if !is_open => return Ok(corners),
            b"" => return Err(scanner.unexpected("`endsolid`", b"")),
            word @ (b"solid" | b"endsolid") => {
                is_open = word == b"solid";
                scanner.rest_of_line();
            }
            b"vertex" => {
                let mut coordinate = || scanner.real("a coordinate");
                corners.push([coordinate()?, coordinate()?, coordinate()?]);
            }
            b"endloop" if corners.len() % 3 != 0 => return Err(scanner.error("a facet needs three vertices")),
            _ => {}
        }
    }
}
