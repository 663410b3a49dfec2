//! A fitted mesh for VTK, with an array of ones and zeros for each region.

use super::Region;
use super::Shape;
use crate::formats::markup::escape;
use crate::formats::stamp::BLANK;
use base64::prelude::{BASE64_STANDARD, Engine};

pub fn write(shape: &Shape, _: &mut Vec<String>) -> Vec<u8> {
    let (nodes, cells) = (shape.points.len(), shape.cells.len());
    let masks = |length: usize, members: fn(&Region) -> &[u32]| -> String {
        let mask = |region: &Region| {
            let mut mask = vec![0_u8; length];
            members(region).iter().for_each(|&member| mask[member as usize] = 1);
            array(&region.name, "UInt8", 1, &mask)
        };
        shape.regions.iter().filter(|region| !members(region).is_empty()).map(mask).collect()
    };
    let offsets: Vec<i64> = (1..=cells).map(|cell| (cell * shape.cells.corners()) as i64).collect();
    let connectivity: Vec<i64> = shape.cells.flat().iter().map(|&node| node.into()).collect();
    let (triangle, tetrahedron) = (5_u8, 10);
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- {BLANK} -->\n\
         <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{}\" header_type=\"UInt64\">\n\
         <UnstructuredGrid>\n<Piece NumberOfPoints=\"{nodes}\" NumberOfCells=\"{cells}\">\n\
         <Points>\n{}</Points>\n<Cells>\n{}{}{}</Cells>\n<PointData>\n{}</PointData>\n<CellData>\n{}</CellData>\n\
         </Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
        if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" },
        array("points", "Float64", 3, &shape.points),
        array("connectivity", "Int64", 1, &connectivity),
        array("offsets", "Int64", 1, &offsets),
        array("types", "UInt8", 1, &vec![if shape.dimension() == 2 { triangle } else { tetrahedron }; cells]),
        masks(nodes, |region| &region.nodes),
        masks(cells, |region| &region.cells),
    )
    .into_bytes()
}

fn array<T: bytemuck::Pod>(name: &str, kind: &str, components: usize, values: &[T]) -> String {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let data = BASE64_STANDARD.encode([&(bytes.len() as u64).to_ne_bytes(), bytes].concat());
    let components =
        if components == 1 { String::new() } else { format!(" NumberOfComponents=\"{components}\"") };
    format!(
        "<DataArray Name=\"{}\" type=\"{kind}\"{components} format=\"binary\">{data}</DataArray>\n",
        escape(name)
    )
}
