//! Faults of any format's geometry, and of Gmsh's and Medit's text.

use super::*;

/// Nodes start on line 6. Elements follow three lines after the last node.
fn gmsh_file(nodes: &[&str], elements: &[&str]) -> String {
    let section = |name, rows: &[&str]| format!("${name}\n{}\n{}\n$End{name}\n", rows.len(), rows.join("\n"));
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}{}",
        section("Nodes", nodes),
        section("Elements", elements)
    )
}

const NODES: [&str; 5] = ["1 0 0 0", "2 1 0 0", "3 0 1 0", "4 1 1 0", "5 0 -1 0"];

#[test]
fn faults_of_elements_are_named_with_their_line() {
    for (elements, place, cause) in [
        (&["7 2 0 1 3 5"][..], "m:14:", "element 7 is degenerate"),
        (&["7 2 0 1 2 2"], "m:14:", "element 7 is degenerate"),
        (&["7 3 0 1 2 3 4"], "m:14:", "element 7 is degenerate"),
        (&["7 2 0 1 2 6"], "m:14:", "node 6, which is not defined"),
        (&["7 2 0 1 2 3", "7 2 0 1 2 5"], "m:15:", "element 7 is defined twice"),
        (&["7 2 0 1 2 3", "8 2 0 2 1 4"], "m:15:", "elements 7 and 8 overlap"),
        (&["7 2 0 1 2 3", "8 2 0 1 2 5", "9 2 0 1 2 4"], "m:16:", "7, 8 and 9 share one facet"),
        (&["7 34 0 1 2 3"], "m:14:", "type 34"),
        (&["7 1 0 1 2"], "m:", "Physical Surface"),
    ] {
        assert_refused(parsed(gmsh_file(&NODES, elements)), place, cause);
    }
}

#[test]
fn faults_of_nodes_are_named() {
    for (third, place, cause) in [
        ("3 0 nan 0", "m:8:", "coordinate NaN"),
        ("3 0 1e999 0", "m:8:", "coordinate inf"),
        ("3 0 0,5 0", "m:8:", "found `0,5`"),
        ("2 0 1 0", "m:8:", "node 2 is defined twice"),
        ("3 0 0 1", "m:", "constant y"),
        ("3 0 1 1", "m:", "slanted surface"),
    ] {
        assert_refused(parsed(gmsh_file(&[NODES[0], NODES[1], third], &["1 2 0 1 2 3"])), place, cause);
    }
}

#[test]
fn flatness_does_not_depend_on_the_unit() {
    for unit in [1e-30, 1e-6, 1.0, 1e30] {
        let triangle = |height: f64| {
            let (second, third) = (format!("2 {unit} 0 0"), format!("3 {} {} 0", unit / 2.0, unit * height));
            parsed(gmsh_file(&[NODES[0], &second, &third], &["1 2 0 1 2 3"]))
        };
        assert_close(volume(&triangle(1e-7).unwrap(), [0]), 0.5e-7 * unit * unit);
        assert_refused(triangle(1e-15), "m:12:", "degenerate");
    }
}

#[test]
fn a_claim_in_a_header_is_not_believed() {
    for (count, cause) in [("1000000000000", "the limit is"), ("100000000", "truncated")] {
        for start in [
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n",
            "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 ",
            "MeshVersionFormatted 2\nDimension\n3\nVertices\n",
        ] {
            assert_refused(parsed(format!("{start}{count} 1 1\n")), "m:5:", cause);
        }
    }
}

#[test]
fn other_files_are_refused() {
    assert_refused(parsed(" \n"), "m:", "empty");
    assert_refused(parsed("a shopping list\n"), "m:", "not a Gmsh");
    assert_refused(read(&data("absent.msh")), "absent.msh:", "cannot read");
    assert_refused(read(&data("")), "data", "not a file");
}

#[test]
fn a_legacy_code_page_is_refused_in_names_only() {
    let file = gmsh_file(&NODES, &["1 2 0 1 2 3"]);
    let with = |section: &[u8]| parsed([file.as_bytes(), section].concat());
    assert!(with(b"$Comments\nTr\xe4ger\n$EndComments\n").is_ok());
    assert_refused(with(b"$PhysicalNames\n1\n2 1 \"Tr\xe4ger\"\n$EndPhysicalNames\n"), "m:18:", "UTF-8");
}

#[test]
fn medit_counts_must_match_their_entries() {
    let file = std::fs::read_to_string(data("square.mesh")).unwrap();
    assert_refused(parsed(file.replace("Triangles 2", "Triangles 1")), "m:19:", "expected a keyword");
    assert_refused(parsed(file.replace("Triangles 2", "Triangles 3")), "m:20:", "found `Quadrilaterals`");
    assert_refused(parsed(file.replace("1 3 5 2", "0 3 5 2")), "m:18:", "node 0");
}

#[test]
fn wide_text_is_read_only_after_the_byte_order_mark_of_utf16() {
    let file = std::fs::read_to_string(data("square.mesh")).unwrap();
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let marked = format!("\u{feff}{file}");
    assert_eq!(parsed(utf16(&marked)).unwrap().points, parsed(&*file).unwrap().points);
    for bytes in [utf16(&file), marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()] {
        assert_refused(parsed(bytes.clone()), "m:", "save the file as UTF-8");
        assert!(text::decode(bytes, Path::new("m")).unwrap_err().message.contains("save the file as UTF-8"));
    }
}

#[test]
fn other_formats_are_named_by_their_content_else_by_their_extension() {
    let iges = format!("{:72}S      1\r\n", "");
    let files: [(&str, &[u8], &str); _] = [
        ("m.inp", b"$ A deck\n*KEYWORD\n*NODE\n1,0,0,0\n", "LS-DYNA"),
        ("m", b"*NODE\n1,0,0,0\n*ELEMENT_SOLID\n", "LS-DYNA"),
        ("m.inp", b"/COM,ANSYS RELEASE\n/PREP7\n", "Ansys archive"),
        ("m.msh", b"(2 3)\n(10 (0 1 2c 0))\n", "Fluent"),
        ("m.msh", b"(2 3)\n(10 (0 1 2c 0))\n(3010 (\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", "Fluent"),
        ("m", b"# vtk DataFile Version 2.0\n", "legacy VTK"),
        ("m", iges.as_bytes(), "IGES"),
        ("m", b"CDF\x02\0\0\0\0", "Exodus"),
        ("m.MED", b"\x89HDF\r\n\x1a\n\0\0", "MED"),
        ("m.cgns", b"\x89HDF\r\n\x1a\n\0\0", "CGNS"),
        ("m.meshb", b"\x01\0\0\0\x02\0\0\0\x03\0\0\0", "binary Medit"),
        ("m.stl", b"\0\0\0\0\x0c\0\0\0", "STL"),
        ("m", b"# A surface\nv 0 0 0\n", "OBJ"),
        ("m", b"ply\nformat ascii 1.0\n", "PLY"),
        ("m.inp", b"PK\x03\x04\n*HEADING\n", "zip"),
        // A fault in a file of our own formats stays that fault, whatever the file is called or mentions.
        ("m.k", b"*HEADING\nGRID, coarse\n*NODE\n1, x\n", "expected a finite number"),
        ("m.bdf", b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n", "truncated"),
        ("m.bdf", b"", "empty"),
    ];
    for (name, contents, cause) in files {
        assert_refused(from_bytes(contents.to_vec(), Path::new(name), Meshing::default()), name, cause);
    }
}
