//! The STL format, as text or binary.

use super::surface::Surface;
use crate::error::{Error, Result};
use crate::formats::read::scanner::Scanner;
use crate::mesh::simplex::{Point, centroid};
use crate::text::decode_lossy;
use std::path::Path;

const HEADER: usize = 80;
const FACET_BYTES: usize = 50;
/// Gmsh must part each shell into patches, and fails on one with very few triangles.
const FEWEST_TRIANGLES: usize = 50;

/// A binary file's header may start with `solid` too, so its length tells.
pub fn is_binary(bytes: &[u8]) -> bool {
    let count = bytes.get(HEADER..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count));
    count.is_some_and(|count| count > 0 && bytes.len() == HEADER + 4 + FACET_BYTES * count as usize)
}

pub fn read(bytes: &[u8], path: &Path) -> Result<Surface> {
    let corners = if is_binary(bytes) { binary(bytes) } else { text(&decode_lossy(bytes.into()), path)? };
    let refuse = |cause: String| Error::input(path.display(), cause);
    if let Some(wrong) = corners.as_flattened().iter().find(|x| x.is_nan() || x.abs() > 1e30) {
        return Err(refuse(format!("a vertex has the coordinate {wrong:e}")));
    }
    Surface::new(corners.as_chunks().0).map_err(refuse)
}

/// The plainest form of the format, with nothing of the user's text.
pub fn write(surface: &Surface) -> String {
    let mut text = String::from("solid part\n");
    for shell in surface.shells() {
        let mut triangles: Vec<_> =
            shell.iter().map(|it| it.map(|node| surface.points[node as usize])).collect();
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
        return Err(scanner.error(
            "this is neither a text STL in UTF-8 nor a binary one of the right length: it may be truncated",
        ));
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
