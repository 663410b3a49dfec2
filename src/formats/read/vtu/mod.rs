//! VTK's unstructured grids in XML. Arrays of whole numbers become groups.

mod arrays;
mod regions;
mod xml;

use super::draft::{Draft, Tags};
use super::element::Shape;
use crate::error::Result;
use crate::text::{decode_lossy, excerpt};
use arrays::Decoder;
use regions::Regions;
use xml::{Array, Piece};

/// VTK's linear types, and those of any higher order. All list their corners first.
const TYPES: [(Shape, &[u8], &[u8]); 8] = [
    (Shape::Point, &[1], &[]),
    (Shape::Line, &[3], &[21, 35, 68, 75]),
    (Shape::Triangle, &[5], &[22, 34, 69, 76]),
    (Shape::Quadrilateral, &[PIXEL, 9], &[23, 28, 30, 70, 77]),
    (Shape::Tetrahedron, &[10], &[24, 71, 78]),
    (Shape::Hexahedron, &[VOXEL, 12], &[25, 29, 33, 72, 79]),
    (Shape::Prism, &[13], &[26, 31, 32, 73, 80]),
    (Shape::Pyramid, &[14], &[27, 37]),
];
const POLYGON: u8 = 7;
/// These two list their corners row by row, and not around each face.
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;

pub fn recognises(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(super::foreign::HEAD)]);
    head.trim_start_matches('\u{feff}').trim_start().starts_with('<') && head.contains("<VTKFile")
}

/// `bytes` are UTF-8 up to any appended data, which may be raw.
pub fn parse(bytes: &[u8], draft: &mut Draft) -> Result<()> {
    let tag = b"<AppendedData";
    let start = bytes.windows(tag.len()).position(|window| window == tag).unwrap_or(bytes.len());
    let mark = bytes[start..].iter().position(|&byte| byte == b'_').map_or(bytes.len(), |at| start + at + 1);
    let document = xml::parse(&decode_lossy(bytes[..mark].to_vec()), draft)?;
    let kind = document.root.get("type");
    if kind != "UnstructuredGrid" {
        let cause = format!(
            "this VTK file holds a {}; in ParaView, apply Append Datasets and save the result as one .vtu",
            excerpt(kind)
        );
        return Err(draft.error(document.root.place, cause));
    }
    let mut reader = Reader { decoder: Decoder::new(&document, &bytes[mark..], bytes.len()), draft };
    let mut regions = Regions::default();
    for piece in &document.pieces {
        reader.piece(piece, &mut regions)?;
    }
    if document.pieces.len() > 1 {
        draft.notes.push("pieces share no nodes, unless mesh.merge joins them".into());
    }
    regions.finish(draft);
    Ok(())
}

struct Reader<'a> {
    decoder: Decoder<'a>,
    draft: &'a mut Draft,
}

impl Reader<'_> {
    fn piece(&mut self, piece: &Piece, regions: &mut Regions) -> Result<()> {
        let (first_node, first_element) = (self.draft.points.len(), self.draft.elements.len());
        let nodes = piece.tag.count("NumberOfPoints", self.draft)?;
        let cells = piece.tag.count("NumberOfCells", self.draft)?;
        // A process that had no part of the mesh writes such a piece.
        if cells == 0 {
            return Ok(());
        }
        let tags = self.points(piece, nodes)?;
        self.cells(piece, cells, &tags)?;
        for array in &piece.arrays {
            let (first, count) = match &*array.parent {
                "PointData" => (first_node, nodes),
                "CellData" => (first_element, cells),
                _ => continue,
            };
            let is_scalar =
                matches!(array.tag.get("NumberOfComponents"), "" | "1") && arrays::is_numeric(array);
            let values = is_scalar.then(|| self.numbers(array, count)).transpose()?;
            regions.add(array, first as u32, values, self.draft)?;
        }
        Ok(())
    }

    fn points(&mut self, piece: &Piece, count: usize) -> Result<Tags> {
        let (array, mut tags) = (self.find(piece, "Points", "")?, Tags::default());
        let axes = if array.tag.get("NumberOfComponents") == "2" { 2 } else { 3 };
        for (tag, row) in (0..).zip(self.numbers(array, axes * count)?.chunks(axes)) {
            let point = std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0));
            self.draft.add_node(&mut tags, tag, point, array.tag.place)?;
        }
        Ok(tags)
    }

    fn cells(&mut self, piece: &Piece, count: usize, tags: &Tags) -> Result<()> {
        let (types, ends) = (self.indices(piece, "types", count)?, self.indices(piece, "offsets", count)?);
        let connectivity = self.indices(piece, "connectivity", ends[count - 1] as usize)?;
        let (place, mut start) = (self.find(piece, "Cells", "connectivity")?.tag.place, 0);
        for (tag, (kind, end)) in (0..).zip(types.into_iter().zip(ends)) {
            let mut nodes = connectivity.get(start..end as usize).unwrap_or_default().to_vec();
            let Some(shape) = u8::try_from(kind).ok().and_then(|kind| shape(kind, nodes.len())) else {
                let cause =
                    format!("cell {tag} of VTK's type {kind} with {} nodes is not supported", nodes.len());
                return Err(self.draft.error(place, cause));
            };
            if matches!(kind as u8, PIXEL | VOXEL) {
                nodes.chunks_mut(4).for_each(|face| face.swap(2, 3));
            }
            self.draft.add_element(tags, tag, shape, &nodes, place)?;
            start = end as usize;
        }
        Ok(())
    }

    /// The array of this `name` under `parent`. Without a name, the first.
    fn find<'p>(&self, piece: &'p Piece, parent: &str, name: &str) -> Result<&'p Array> {
        let fits = |array: &&Array| {
            array.parent == parent && (name.is_empty() || array.tag.get("Name").eq_ignore_ascii_case(name))
        };
        let missing =
            || self.draft.error(piece.tag.place, format!("this piece lacks its <{parent}> array {name}"));
        piece.arrays.iter().find(fits).ok_or_else(missing)
    }

    fn numbers(&mut self, array: &Array, count: usize) -> Result<Vec<f64>> {
        self.decoder.numbers(array, count).map_err(|cause| self.fault(array, &cause))
    }

    fn indices(&mut self, piece: &Piece, name: &str, count: usize) -> Result<Vec<u64>> {
        let array = self.find(piece, "Cells", name)?;
        let index = |number: f64| match number as u64 {
            index if index as f64 == number => Ok(index),
            _ => Err(format!("holds {number}, which is no whole number from 0 up")),
        };
        let indices: Result<_, String> = self.numbers(array, count)?.into_iter().map(index).collect();
        indices.map_err(|cause| self.fault(array, &cause))
    }

    fn fault(&self, array: &Array, cause: &str) -> crate::error::Error {
        let name = Some(array.tag.get("Name")).filter(|name| !name.is_empty()).unwrap_or(&array.parent);
        self.draft.error(array.tag.place, format!("the array {} {cause}", excerpt(name)))
    }
}

fn shape(kind: u8, nodes: usize) -> Option<Shape> {
    let fits = |&&(shape, linear, higher): &&(Shape, &[u8], &[u8])| {
        let is_linear = linear.contains(&kind) || (kind == POLYGON && shape.dimension() == 2);
        (is_linear && nodes == shape.corners()) || (higher.contains(&kind) && nodes >= shape.corners())
    };
    TYPES.iter().find(fits).map(|&(shape, ..)| shape)
}
