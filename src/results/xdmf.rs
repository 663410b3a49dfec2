//! XDMF files, which tell ParaView what the HDF5 files hold.

use super::design::{Description, ShapeDescription};
use super::names;
use crate::formats::markup::escape;
use crate::formats::stamp::BLANK;
use crate::problem::Problem;

/// Where a candidate's file has the verified shape.
pub const SHAPE_GROUP: &str = "/shape";

/// Stands in for a series of no grids, on which ParaView crashes.
const PLACEHOLDER: &str = r#"<Grid Name="no design" GridType="Uniform">
  <Topology TopologyType="Polyvertex" NumberOfElements="1" NodesPerElement="1">
    <DataItem Format="XML" NumberType="Int" Dimensions="1 1">0</DataItem>
  </Topology>
  <Geometry GeometryType="XYZ"><DataItem Format="XML" Dimensions="1 3">0 0 0</DataItem></Geometry>
</Grid>
"#;

/// A mesh with fields. The mesh is `mesh/points` and `mesh/cells` under `group`.
#[derive(Clone, Debug)]
pub struct Grid {
    /// The HDF5 file, relative to the XDMF file so that the folder can move.
    pub file: String,
    /// Empty, or like `/steps/3`.
    pub group: String,
    pub dimension: usize,
    pub nodes: usize,
    pub cells: usize,
    pub fields: Vec<Field>,
    /// Named numbers, which ParaView shows as field data.
    pub constants: Vec<(String, f64)>,
}

/// A dataset of `f64`.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// The path under the grid's group, like `/fields/phi`.
    pub dataset: String,
    pub on: On,
    /// 1 or 3.
    pub components: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum On {
    Node,
    Cell,
}

impl Field {
    pub fn new(name: impl Into<String>, dataset: impl Into<String>, on: On, components: usize) -> Self {
        Self { name: name.into(), dataset: dataset.into(), on, components }
    }
}

impl Grid {
    /// All the fields of a candidate's file.
    pub fn of_design(file: impl Into<String>, description: &Description) -> Self {
        let mut fields = vec![
            Field::new("phi", "/fields/phi", On::Node, 1),
            Field::new("theta", "/fields/theta", On::Cell, 1),
        ];
        fields.extend(case_fields(description, On::Cell));
        let &Description { dimension, nodes, cells, .. } = description;
        Self { file: file.into(), group: String::new(), dimension, nodes, cells, fields, constants: vec![] }
    }

    /// The verified shape in a candidate's file, if it has one.
    pub fn of_shape(file: impl Into<String>, description: &Description) -> Option<Self> {
        let ShapeDescription { nodes, cells, peaks } = description.shape.as_ref()?;
        let marker =
            |(index, name)| Field::new(format!("near_{name}"), format!("/fields/near/{index}"), On::Node, 1);
        Some(Self {
            file: file.into(),
            group: SHAPE_GROUP.into(),
            dimension: description.dimension,
            nodes: *nodes,
            cells: *cells,
            fields: case_fields(description, On::Node).chain(peaks.iter().enumerate().map(marker)).collect(),
            constants: Vec::new(),
        })
    }

    /// With the problem's temperatures and modes.
    pub fn with_fields_of(mut self, problem: &Problem) -> Self {
        let field = |name, path: String, components| {
            Field::new(name, format!("/fields/{path}"), On::Node, components)
        };
        let temperatures = names::temperatures(problem).into_iter().zip(0..);
        self.fields.extend(temperatures.map(|(name, index)| field(name, temperature_path(index), 1)));
        self.fields.extend(
            names::modes(problem).into_iter().zip(0..).map(|(name, index)| field(name, mode_path(index), 3)),
        );
        self
    }

    fn element(&self, time: Option<usize>) -> String {
        let (topology, geometry) =
            if self.dimension == 2 { ("Triangle", "XY") } else { ("Tetrahedron", "XYZ") };
        let cells = self.data("/mesh/cells", "Int", self.cells, self.dimension + 1);
        let points = self.data("/mesh/points", "Float", self.nodes, self.dimension);
        let mut lines = Vec::from_iter(time.map(|time| format!(r#"<Time Value="{time}"/>"#)));
        lines.push(format!(
            r#"<Topology TopologyType="{topology}" NumberOfElements="{}">{cells}</Topology>"#,
            self.cells
        ));
        lines.push(format!(r#"<Geometry GeometryType="{geometry}">{points}</Geometry>"#));
        for field in &self.fields {
            let (centre, rows) =
                if field.on == On::Node { ("Node", self.nodes) } else { ("Cell", self.cells) };
            let kind = if field.components == 1 { "Scalar" } else { "Vector" };
            let data = self.data(&field.dataset, "Float", rows, field.components);
            lines.push(attribute(&field.name, kind, centre, &data));
        }
        for (name, value) in &self.constants {
            let data = format!(
                r#"<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="1">{value:e}</DataItem>"#
            );
            lines.push(attribute(name, "Scalar", "Grid", &data));
        }
        format!("<Grid Name=\"design\" GridType=\"Uniform\">\n  {}\n</Grid>\n", lines.join("\n  "))
    }

    fn data(&self, dataset: &str, number: &str, rows: usize, columns: usize) -> String {
        let shape = if columns == 1 { rows.to_string() } else { format!("{rows} {columns}") };
        let source = escape(&format!("{}:{}/{}", self.file, self.group, dataset.trim_start_matches('/')));
        format!(
            r#"<DataItem Format="HDF" NumberType="{number}" Precision="8" Dimensions="{shape}">{source}</DataItem>"#
        )
    }
}

/// Under `fields`.
pub fn mode_path(index: usize) -> String {
    format!("mode/{index}")
}

pub fn temperature_path(index: usize) -> String {
    format!("temperature/{index}")
}

/// Each case's displacement, and its stress on nodes or on cells.
fn case_fields(description: &Description, stress_on: On) -> impl Iterator<Item = Field> {
    description.cases.iter().enumerate().flat_map(move |(index, case)| {
        [("displacement", On::Node, 3), ("von_mises", stress_on, 1)].map(|(name, on, components)| {
            Field::new(format!("{name}_{case}"), format!("/fields/{name}/{index}"), on, components)
        })
    })
}

fn attribute(name: &str, kind: &str, centre: &str, data: &str) -> String {
    format!(
        r#"<Attribute Name="{}" AttributeType="{kind}" Center="{centre}">{data}</Attribute>"#,
        escape(name)
    )
}

/// The text of a file with one grid.
pub fn single(grid: &Grid) -> String {
    document(&grid.element(None))
}

/// The text of a file that steps through `grids`, at the times 0, 1, 2 and so on.
pub fn series(grids: &[Grid]) -> String {
    timed_series(grids.iter().enumerate())
}

/// As [`series`], with a time for each grid.
pub fn timed_series<'a>(grids: impl Iterator<Item = (usize, &'a Grid)>) -> String {
    let steps: String = grids.map(|(time, grid)| grid.element(Some(time))).collect();
    if steps.is_empty() {
        return document(PLACEHOLDER);
    }
    document(&format!(
        "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n{steps}</Grid>\n"
    ))
}

fn document(grid: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- {BLANK} -->\n<Xdmf Version=\"3.0\">\n<Domain>\n{grid}</Domain>\n</Xdmf>\n"
    )
}

#[cfg(test)]
mod tests;
