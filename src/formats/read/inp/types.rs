//! Abaqus's names for types of elements and for their faces.

use crate::formats::read::draft::Portion;
use crate::formats::read::element::Shape;

const SOLIDS: [&str; 7] = ["C3D", "DC3D", "AC3D", "F3D", "COH3D", "SC", "CSS"];
const PLANES: [&str; 8] = ["CPS", "CPE", "CPEG", "CAX", "DCAX", "DC2D", "AC2D", "COH2D"];
const SHELLS: [&str; 6] = ["S", "STRI", "DS", "M3D", "SFM3D", "R3D"];
const TRUSSES: [&str; 5] = ["T2D", "T3D", "DC1D", "R2D", "RB3D"];
/// Elements that join or weigh on a body without being part of it.
const ATTACHMENTS: [&str; 10] =
    ["SPRING", "DASHPOT", "MASS", "ROTARYI", "HEATCAP", "CONN", "DCOUP", "GAP", "JOINT", "ITT"];

#[derive(Clone, Copy)]
pub struct ElementType {
    pub shape: Shape,
    pub nodes: usize,
    is_shell: bool,
    pub is_spring: bool,
}

pub fn is_attachment(name: &str) -> bool {
    ATTACHMENTS.iter().any(|prefix| name.starts_with(prefix))
}

impl ElementType {
    /// A name in capitals is a family, the number of nodes, and letters that do not change the shape.
    pub fn named(name: &str) -> Option<Self> {
        let count = |families: &[&str]| {
            families.iter().find_map(|family| {
                name.strip_prefix(family)?.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
            })
        };
        let shell = if name == "STRI65" { Some(6) } else { count(&SHELLS) };
        let beam = count(&["B", "PIPE"]).map(|code| if code % 10 == 2 { 3 } else { 2 });
        let (shape, nodes) = match (count(&SOLIDS), count(&PLANES).or(shell), count(&TRUSSES).or(beam)) {
            (Some(nodes @ (4 | 10)), ..) => (Shape::Tetrahedron, nodes),
            (Some(nodes @ (5 | 13)), ..) => (Shape::Pyramid, nodes),
            (Some(nodes @ (6 | 15)), ..) => (Shape::Prism, nodes),
            (Some(nodes @ (8 | 20 | 27)), ..) => (Shape::Hexahedron, nodes),
            (_, Some(nodes @ (3 | 6)), _) => (Shape::Triangle, nodes),
            (_, Some(nodes @ (4 | 8 | 9)), _) => (Shape::Quadrilateral, nodes),
            (.., Some(nodes @ (2 | 3))) => (Shape::Line, nodes),
            _ => return None,
        };
        Some(Self { shape, nodes, is_shell: shell.is_some(), is_spring: false })
    }

    /// A mass, a spring to the ground, or the reference node of a coupling.
    pub fn point(name: &str) -> Option<Self> {
        let point = Self { shape: Shape::Point, nodes: 1, is_shell: false, is_spring: name == "SPRING1" };
        matches!(name, "MASS" | "SPRING1" | "DCOUP3D").then_some(point)
    }

    pub fn portion(self, face: Face) -> Option<Portion> {
        let dimension = self.shape.dimension();
        let side = |number: u8| {
            number
                .checked_sub(1)
                .filter(|&side| usize::from(side) < self.shape.sides().len())
                .map(Portion::Side)
        };
        match face {
            Face::Whole => Some(Portion::Whole),
            Face::Free => Some(Portion::FreeSides),
            Face::Flat => (dimension < 3).then_some(Portion::Whole),
            // CalculiX counts a shell's two flat faces before its edges.
            Face::Numbered(1 | 2) if self.is_shell => Some(Portion::Whole),
            Face::Numbered(number) if self.is_shell => side(number.saturating_sub(2)),
            Face::Numbered(number) => side(number),
            Face::Edge(number) => side(number).filter(|_| dimension == 2),
        }
    }
}

/// What a set or a surface takes of an element.
#[derive(Clone, Copy)]
pub enum Face {
    Whole,
    Free,
    Flat,
    Numbered(u8),
    Edge(u8),
}

impl Face {
    pub fn named(label: &str) -> Option<Self> {
        match label.to_uppercase().as_bytes() {
            [] => Some(Self::Free),
            b"SPOS" | b"SNEG" | b"SP" | b"SN" => Some(Self::Flat),
            [b'S', digit @ b'1'..=b'6'] => Some(Self::Numbered(digit - b'0')),
            [b'E', digit @ b'1'..=b'4'] => Some(Self::Edge(digit - b'0')),
            _ => None,
        }
    }
}
