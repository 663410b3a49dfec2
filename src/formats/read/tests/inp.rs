//! Abaqus and CalculiX decks.

use super::*;
use std::fs;

const TRIANGLE: &str = "*NODE\n1,0,0\n2,3,0\n3,0,4\n*ELEMENT,TYPE=CPS3,ELSET=E\n1,1,2,3\n";

#[test]
fn instances_are_placed_and_keep_their_sets() {
    let mesh = read(&data("assembly.inp")).unwrap();
    assert_body(&mesh, 4.0, 20.0);
    let tip = mesh.groups.iter().find(|group| group.answers_to("tip")).unwrap();
    let Members::NodeSet(nodes) = &tip.members else { panic!("{tip:?}") };
    // (2, 1, 1) moves to (12, 1, 1), and then a quarter turn about x = 10.
    (0..3).for_each(|axis| assert_close(mesh.points[nodes[0] as usize][axis], [9.0, 2.0, 1.0][axis]));
    assert_group(&mesh, "b.ALL", &[("cells", 2.0)]);
    assert_group(&mesh, "Base", &[("nodes", 4.0), ("nodes", 4.0)]);
    assert_group(&mesh, "A.Far end, outside", &[("facets", 1.0)]);
    assert_group(&mesh, "Held", &[("nodes", 6.0)]);
    assert_group(&mesh, "Corners", &[("nodes", 8.0)]);
    assert_group(&mesh, "Skin", &[("facets", 10.0)]);
    assert_group(&mesh, "Sides", &[("facets", 3.0)]);
    assert_note(&mesh, "ignored cards: *ELASTIC, *ELEMENT of type SPRINGA, *HEADING, *MATERIAL");
}

#[test]
fn faces_are_numbered_by_the_type_of_element() {
    for (kind, face, length) in
        [("CPE3", "S1", 3.0), ("CPS3", "s2", 5.0), ("S3R", "E3", 4.0), ("S3", "S3", 3.0)]
    {
        let deck = format!("{}*SURFACE,NAME=F\nE,{face}\n", TRIANGLE.replace("CPS3", kind));
        assert_group(&parsed(deck).unwrap(), "F", &[("facets", length)]);
    }
    assert_refused(parsed(format!("{TRIANGLE}*SURFACE,NAME=F\nE,S4\n")), "m:8:", "no such face");
}

/// CalculiX shows which nodes a pressure on a face loads. The spring holds a lone wedge's hourglass mode.
#[test]
fn faces_of_solids_are_those_of_calculix() {
    let brick = "1,0,0,0\n2,2,0,0\n3,2,3,0\n4,0,3,0\n5,0,0,5\n6,2,0,5\n7,2,3,5\n8,0,3,5";
    for (kind, nodes, faces) in
        [("C3D4", "1,2,4,5", 4), ("C3D6", "1,2,4,5,6,8", 5), ("C3D8", "1,2,3,4,5,6,7,8", 6)]
    {
        for face in 1..=faces {
            let deck = format!(
                "*NODE\n{brick}\n*ELEMENT,TYPE={kind},ELSET=E\n1,{nodes}\n*NSET,NSET=N\n{nodes}\n\
                 *SURFACE,NAME=F\n1,S{face}\n*MATERIAL,NAME=M\n*ELASTIC\n1,0.3\n*SOLID SECTION,ELSET=E,MATERIAL=M\n\
                 *ELEMENT,TYPE=SPRING1,ELSET=K\n2,5\n*SPRING,ELSET=K\n1\n1.\n\
                 *BOUNDARY\n1,1,3\n2,2,3\n4,3,3\n*STEP\n*STATIC\n*DSLOAD\nF,P,1\n*NODE PRINT,NSET=N\nRF\n*END STEP\n"
            );
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("job.inp"), &deck).unwrap();
            Command::new("ccx").arg("job").current_dir(&folder).output().expect("CalculiX is installed");
            let printed = fs::read_to_string(folder.path().join("job.dat")).unwrap();
            let rows = printed.lines().map(|row| Vec::from_iter(row.split_whitespace()));
            let force = |node: &str, axis: usize| {
                rows.clone().find(|row| row.first() == Some(&node)).unwrap()[1 + axis].parse::<f64>().unwrap()
            };
            // At a free node, the printed force is the load.
            let mesh = parsed(deck).unwrap();
            let group = mesh.groups.iter().find(|group| group.answers_to("F")).unwrap();
            let Members::Facets(facets) = &group.members else { panic!("{group:?}") };
            let normal = simplex::area_normal(&mesh.points, &facets[0]);
            for (index, node) in (0..).zip(nodes.split(',')).filter(|(_, node)| !"124".contains(node)) {
                for axis in 0..3 {
                    let is_loaded = facets.flat().contains(&index) && normal[axis] != 0.0;
                    assert_eq!(force(node, axis).abs() > 1e-6, is_loaded, "{kind} S{face} node {node}");
                }
            }
        }
    }
}

#[test]
fn includes_are_found_beside_the_file_that_names_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("pièce 1")).unwrap();
    fs::write(path("job.inp"), "*include, input=\"pièce 1\\mesh.inp\"\n*ELSET,ELSET=F\nE\n").unwrap();
    fs::write(path("pièce 1/mesh.inp"), "*NODE,INPUT=nodes\n*ELEMENT,TYPE=S3,ELSET=E\n*INCLUDE,INPUT=cells")
        .unwrap();
    fs::write(path("pièce 1/nodes"), b"** \xb5m\r\n1,0,0\r\n2,3,0\r\n3,0,4").unwrap();
    fs::write(path("pièce 1/cells"), "1,1,2,3\n").unwrap();
    assert_group(&read(&path("job.inp")).unwrap(), "f", &[("cells", 6.0)]);
    assert_note(&read(&path("job.inp")).unwrap(), "nodes:4: the file ends within a line");
    fs::write(path("pièce 1/cells"), "\n1,1,2,4\n").unwrap();
    assert_refused(read(&path("job.inp")), "cells:2:", "node 4");
    fs::write(path("pièce 1/cells"), "*INCLUDE,INPUT=../job.inp\n").unwrap();
    assert_refused(read(&path("job.inp")), "cells:1:", "includes itself");
    fs::remove_file(path("pièce 1/cells")).unwrap();
    assert_refused(read(&path("job.inp")), "mesh.inp:3:", "cannot include `cells`");
}

#[test]
fn includes_that_multiply_or_nest_deeply_are_refused() {
    for (copies, levels) in [(10, 12), (1, 40)] {
        let folder = tempfile::tempdir().unwrap();
        for level in 0..=levels {
            let card =
                format!("*INCLUDE,INPUT={}\n", level + 1).repeat(if level < levels { copies } else { 0 });
            fs::write(folder.path().join(level.to_string()), card).unwrap();
        }
        assert_refused(read(&folder.path().join("0")), "cannot include", "the limit is 10000 includes");
    }
}

#[test]
fn sets_and_instances_that_multiply_are_refused() {
    let range = format!("{TRIANGLE}*NSET,NSET=N,GENERATE\n0,18446744073709551615\n");
    assert_refused(parsed(range), "m:8:", "beyond the limit");
    let doubling = format!("{TRIANGLE}{}", "*ELSET,ELSET=F\nE,E\n*ELSET,ELSET=E\nF,F\n".repeat(30));
    assert_refused(parsed(doubling), "m:", "beyond the limit");
    let instances: String = (0..999).map(|k| format!("*INSTANCE,NAME={k},PART=P\n*END INSTANCE\n")).collect();
    let part = format!("*PART,NAME=P\n{TRIANGLE}*NSET,NSET=N,GENERATE\n1,100000\n*END PART\n");
    assert_refused(parsed(part + &instances), "m:", "beyond the limit");
}

#[test]
fn faults_are_named_with_their_line() {
    for (addition, line, cause) in [
        ("2,1,2", 7, "needs 3 nodes"),
        ("1,3,2,1", 7, "element 1 is defined twice"),
        ("*NODE\n4,1,5,2,5,0,0", 8, "two or three coordinates"),
        ("*NODE\n4,nan,0", 8, "finite"),
        ("*NSET,NSET=N\n1,9", 8, "node 9, which is not defined"),
        ("*NSET,NSET=N\nE", 8, "neither a number nor a set"),
        ("*ELEMENT,TYPE=U1", 7, "`U1` is not supported"),
        ("*SYSTEM\n1,0,0", 7, "*SYSTEM is not supported"),
        ("*PART,NAME=P", 7, "*END PART is missing"),
        ("*INSTANCE,NAME=I,PART=P", 7, "part `P` is not defined"),
    ] {
        assert_refused(parsed(format!("{TRIANGLE}{addition}\n")), &format!("m:{line}:"), cause);
    }
    assert_refused(parsed([TRIANGLE.as_bytes(), b"*NSET,NSET=Tr\xe4ger\n1"].concat()), "m:7:", "UTF-8");
}
