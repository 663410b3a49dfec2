//! Tells the formats that are not read, so that a refusal can name the format and the way out.

use super::conversion::Converter::{
    self, Gmsh, Mesher, Meshio, Named, Python, Sewer, Surface, Unpack, Unzip,
};
use super::conversion::{EXODUS_GROUPS, MED_GROUPS, NETGEN_GROUPS};
use std::path::Path;

/// How many bytes of a file are searched for its format.
pub const HEAD: usize = 1 << 16;

struct Format {
    /// What such a file is, after "this is".
    name: &'static str,
    /// The usual one first.
    extensions: &'static [&'static str],
    signs: &'static [Sign],
    converter: Converter,
}

enum Sign {
    /// The file's first bytes.
    Magic(&'static [u8]),
    /// The start of a line, in any letter case.
    Line(&'static str),
    /// Text anywhere in the head.
    Text(&'static str),
}
use Sign::{Line, Magic, Text};

/// The first match counts. MED, CGNS and newer Exodus files are all HDF5, so their extensions tell them apart.
#[rustfmt::skip]
const FORMATS: &[Format] = &[
    Format { name: "a gzip archive", extensions: &["gz"], signs: &[Magic(b"\x1f\x8b")], converter: Unpack("gzip") },
    Format { name: "a bzip2 archive", extensions: &["bz2"], signs: &[Magic(b"BZh")], converter: Unpack("bzip2") },
    Format { name: "an xz archive", extensions: &["xz"], signs: &[Magic(b"\xfd7zXZ")], converter: Unpack("xz") },
    Format { name: "a Zstandard archive", extensions: &["zst"], signs: &[Magic(b"\x28\xb5\x2f\xfd")], converter: Unpack("zstd") },
    Format { name: "a zip archive", extensions: &["zip"], signs: &[Magic(b"PK\x03\x04")], converter: Unzip },
    Format { name: "a binary Medit mesh", extensions: &["meshb"], signs: &[], converter: Meshio("medit") },
    Format { name: "a legacy VTK file", extensions: &["vtk"], signs: &[Magic(b"# vtk DataFile")], converter: Meshio("vtk") },
    Format { name: "an XDMF file", extensions: &["xdmf", "xmf"], signs: &[Text("<Xdmf")], converter: Meshio("xdmf") },
    Format { name: "a DOLFIN XML mesh", extensions: &[], signs: &[Text("<dolfin")], converter: Meshio("dolfin-xml") },
    Format { name: "an Exodus mesh", extensions: &["exo", "e", "ex2", "g", "gen"], signs: &[Magic(b"CDF\x01"), Magic(b"CDF\x02"), Text("num_el_blk")], converter: Named("exodus", EXODUS_GROUPS) },
    Format { name: "a MED mesh", extensions: &["med", "rmed"], signs: &[Text("ENS_MAA")], converter: Named("med", MED_GROUPS) },
    Format { name: "a CGNS mesh", extensions: &["cgns"], signs: &[Text("CGNSLibraryVersion"), Text("ADF Database Version")], converter: Gmsh },
    Format { name: "an IGES model", extensions: &["iges", "igs"], signs: &[Text("S      1\n"), Text("S0000001\n")], converter: Sewer },
    Format { name: "an OpenCASCADE model", extensions: &["brep"], signs: &[Line("CASCADE Topology")], converter: Mesher },
    Format { name: "a Gmsh script", extensions: &["geo"], signs: &[], converter: Mesher },
    Format { name: "an LS-DYNA deck", extensions: &["k", "key", "dyn"], signs: &[Line("*KEYWORD"), Line("*ELEMENT_")], converter: Python { package: "lsdyna-mesh-reader", grid: "Deck(sys.argv[1]).to_grid()" } },
    Format { name: "an Ansys archive", extensions: &["cdb"], signs: &[Line("NBLOCK,"), Line("/PREP7")], converter: Python { package: "mapdl-archive", grid: "Archive(sys.argv[1]).grid" } },
    Format { name: "an Ansys Fluent mesh", extensions: &[], signs: &[Line("(10 (")], converter: Meshio("ansys") },
    Format { name: "an I-DEAS universal file", extensions: &["unv"], signs: &[Magic(b"    -1\n"), Magic(b"    -1\r")], converter: Gmsh },
    Format { name: "a Netgen mesh", extensions: &["vol"], signs: &[Line("mesh3d")], converter: Named("netgen", NETGEN_GROUPS) },
    Format { name: "an SU2 mesh", extensions: &["su2"], signs: &[Line("NDIME=")], converter: Meshio("su2") },
    Format { name: "a TetGen mesh", extensions: &["ele", "node"], signs: &[], converter: Meshio("tetgen") },
    Format { name: "a PLY surface", extensions: &["ply"], signs: &[Magic(b"ply\n"), Magic(b"ply\r")], converter: Surface("ply") },
    Format { name: "an OFF surface", extensions: &["off"], signs: &[Magic(b"OFF\n"), Magic(b"OFF\r")], converter: Surface("off") },
    Format { name: "an OBJ surface", extensions: &["obj"], signs: &[Line("v ")], converter: Surface("obj") },
];

/// The groups that a format's converter does not keep.
const LOSSES: [(&str, &str); 4] = [
    ("an Exodus mesh", "its side sets"),
    ("an Ansys Fluent mesh", "its zones"),
    ("an I-DEAS universal file", "its groups of nodes"),
    ("an SU2 mesh", "the names of its markers, and numbers them in order"),
];

/// Why a file that starts with `head` could not be read, if that is because of its format.
pub fn explain(head: &[u8], path: &Path) -> Option<String> {
    let text = crate::text::decode_lossy(head.to_vec());
    let shows = |sign: &Sign| match *sign {
        Magic(bytes) => head.starts_with(bytes),
        Line(start) => text.lines().any(|line| {
            line.trim_start().get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start))
        }),
        Text(words) => text.contains(words),
    };
    // What is wrong with a file of our own formats, their parsers say better.
    let own = [
        Line("$MeshFormat"),
        Line("MeshVersionFormatted"),
        Line("*ELEMENT,"),
        Line("*NODE,"),
        Line("*HEADING"),
        Line("BEGIN BULK"),
        Line("ISO-10303-21"),
        Text("<VTKFile"),
    ];
    let has_magic =
        FORMATS.iter().flat_map(|format| format.signs).any(|sign| matches!(sign, Magic(_)) && shows(sign));
    if !has_magic && (own.iter().any(shows) || text.trim().is_empty()) {
        return None;
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_content = FORMATS.iter().find(|format| format.signs.iter().any(shows));
    let format =
        by_content.or_else(|| FORMATS.iter().find(|format| format.extensions.contains(&&*extension)))?;
    let advice = format.converter.advice(path, format.extensions.first().copied().unwrap_or_default());
    let lost = LOSSES.iter().find(|(name, _)| *name == format.name);
    let loss = lost.map_or(String::new(), |(_, groups)| format!(" (a conversion loses {groups})"));
    Some(format!("this is {}, which topofront does not read{loss}; {advice}", format.name))
}
