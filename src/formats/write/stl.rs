//! The closed surface of a design, as STL.

use super::Shape;
use crate::formats::stamp::BLANK;
use crate::mesh::simplex::{Point, Simplices, area_normal, norm};
use rustc_hash::FxHashMap;

/// Binary STL, unless its single precision would merge vertices.
pub fn write(shape: &Shape, notes: &mut Vec<String>) -> Vec<u8> {
    let boundary = shape.facets.surface(&shape.cells);
    let (points, triangles) = match shape.dimension() {
        2 => extrude(shape, &boundary),
        _ => (shape.points.clone(), boundary),
    };
    // The unit normal, then the corners.
    let records = triangles.iter().map(|triangle| {
        let normal = area_normal(&points, triangle);
        let corner = |k: usize| points[triangle[k] as usize];
        [normal.map(|x| x / norm(normal).max(f64::MIN_POSITIVE)), corner(0), corner(1), corner(2)]
    });
    if fits_single_precision(&points, &triangles) {
        let mut bytes = format!("topofront design {BLANK:63}").into_bytes();
        bytes.extend((triangles.len() as u32).to_le_bytes());
        for record in records {
            bytes.extend(record.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()).chain([0, 0]));
        }
        return bytes;
    }
    notes.push("The STL is text, because binary STL has too few digits for this part's coordinates.".into());
    let facet = |record: [Point; 4]| {
        let [normal, a, b, c] = record.map(|[x, y, z]| format!("{x:e} {y:e} {z:e}"));
        format!("facet normal {normal}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet\n")
    };
    format!("solid design {BLANK}\n{}endsolid design\n", records.map(facet).collect::<String>()).into_bytes()
}

fn fits_single_precision(points: &[Point], triangles: &Simplices) -> bool {
    let mut owners = FxHashMap::default();
    // Adding zero turns -0 into 0.
    let rounded = |node: u32| points[node as usize].map(|x| (x as f32 + 0.0).to_bits());
    triangles.flat().iter().all(|&node| *owners.entry(rounded(node)).or_insert(node) == node)
}

/// A plate of the material's thickness on the plane z = 0.
fn extrude(shape: &Shape, outline: &Simplices) -> (Vec<Point>, Simplices) {
    let bottom = &shape.points;
    let top = bottom.iter().map(|&[x, y, _]| [x, y, shape.material.thickness]);
    let up = bottom.len() as u32;
    let caps = shape.cells.iter().map(|c| [c[0], c[2], c[1], c[0] + up, c[1] + up, c[2] + up]);
    let walls = outline.iter().map(|e| [e[0], e[1], e[1] + up, e[0], e[1] + up, e[0] + up]);
    (
        bottom.iter().copied().chain(top).collect(),
        Simplices::from_flat(3, caps.chain(walls).flatten().collect()),
    )
}
