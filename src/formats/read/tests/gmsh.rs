//! Two models, in each form that Gmsh saves.

use super::*;

const FORMS: [&str; 7] = [
    "",
    "-save_parametric",
    "-part 3",
    "-part 3 -part_ghosts -save_parametric",
    "-order 2",
    "-order 2 -setnumber Mesh.SecondOrderIncomplete 1",
    "-setnumber Mesh.FirstNodeTag 2000000000 -setnumber Mesh.FirstElementTag 70000",
];
const FORMATS: [&str; 4] = ["-format msh41", "-format msh41 -bin", "-format msh22", "-format msh22 -bin"];

fn in_every_form(model: &str, check: impl Fn(&InputMesh)) {
    let forms = FORMATS.iter().flat_map(|format| FORMS.map(|form| format!("{format} {form}")));
    let more = ["-format msh41 -save_all", "-format msh41 -bin -save_all -part 2"].map(String::from);
    for options in forms.chain(more) {
        eprintln!("{options}");
        let mesh = parsed(meshed(model, &options)).unwrap();
        check(&mesh);
        assert_eq!(mesh.notes.iter().any(|note| note.contains("corner nodes")), options.contains("-order"));
    }
}

#[test]
fn a_solid_of_every_shape_is_the_same_in_every_form() {
    in_every_form("blocks.geo", |mesh| {
        assert_body(mesh, 3.0, 14.0);
        assert_group(mesh, "1", &[("facets", 3.0), ("cells", 3.0)]);
        assert_group(mesh, "Träger links", &[("cells", 1.0)]);
        assert_group(mesh, "end", &[("lines", 1.0), ("facets", 1.0)]);
        assert_group(mesh, "point 50", &[("points", 2.0)]);
        assert!(!mesh.notes.iter().any(|note| note.contains("no cell")), "{:?}", mesh.notes);
    });
}

#[test]
fn a_raised_plate_is_the_same_in_every_form() {
    in_every_form("plate.geo", |mesh| {
        assert_body(mesh, 2.0, 6.0);
        assert!(mesh.points.iter().all(|point| point[2] == 0.0));
        assert_group(mesh, "left", &[("facets", 1.0), ("cells", 1.0)]);
        assert_group(mesh, "seam", &[("facets", 1.0)]);
        assert_group(mesh, "stray", &[("cells", 0.0)]);
        assert_note(mesh, "`stray` that lie on no cell");
    });
}

#[test]
fn higher_orders_give_their_corners() {
    for (order, incomplete) in (3..=5).flat_map(|order| [(order, 0), (order, 1)]) {
        let options =
            format!("-format msh41 -order {order} -setnumber Mesh.SecondOrderIncomplete {incomplete}");
        assert_body(&parsed(meshed("blocks.geo", &options)).unwrap(), 3.0, 14.0);
    }
}

#[test]
fn a_file_without_groups_loads_and_says_why() {
    let mesh = parsed(meshed("blocks.geo", "-format msh22 -save_all")).unwrap();
    assert_body(&mesh, 3.0, 14.0);
    assert_note(&mesh, "only format 4.1 keeps the groups");
}

#[test]
fn abaqus_and_medit_exports_are_the_same_plate() {
    for order in [1, 2] {
        let options = format!("-format inp -order {order} -setnumber Mesh.SaveGroupsOfNodes 1");
        let mesh = parsed(meshed("plate.geo", &options)).unwrap();
        assert_body(&mesh, 2.0, 6.0);
        let seam_nodes = mesh.points.iter().filter(|point| point[0] == 1.0).count();
        assert_group(&mesh, "SEAM", &[("nodes", seam_nodes as f64), ("facets", 1.0)]);
    }
    let mesh = parsed(meshed("plate.geo", "-format mesh")).unwrap();
    assert_body(&mesh, 2.0, 6.0);
    assert_group(&mesh, "2", &[("facets", 1.0), ("cells", 1.0)]);
    assert_group(&mesh, "surface 2", &[("cells", 1.0)]);
}

#[test]
fn an_abaqus_export_is_the_same_solid() {
    for options in ["", "-order 2", "-order 2 -setnumber Mesh.SecondOrderIncomplete 1"] {
        let mesh =
            parsed(meshed("blocks.geo", &format!("-format inp -setnumber pyramids 0 {options}"))).unwrap();
        assert_body(&mesh, 3.0, 14.0);
        assert_group(&mesh, "end", &[("lines", 1.0), ("facets", 1.0)]);
    }
}

#[test]
fn big_endian_numbers_are_read() {
    let integers = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let mut file =
        [b"$MeshFormat\n2.2 1 8\n", &integers(&[1])[..], b"\n$EndMeshFormat\n$Nodes\n3\n"].concat();
    for (tag, point) in [(9, [0.0, 0.0, 0.0]), (2, [3.0, 0.0, 0.0]), (5, [0.0, 4.0, 0.0])] {
        file.extend(integers(&[tag]).into_iter().chain(point.into_iter().flat_map(f64::to_be_bytes)));
    }
    file.extend(b"\n$EndNodes\n$Elements\n1\n");
    file.extend(integers(&[2, 1, 0, 1, 2, 5, 9]).iter().chain(b"\n$EndElements\n"));
    assert_body(&parsed(file).unwrap(), 6.0, 12.0);
}

#[test]
fn every_truncation_is_refused_with_its_place() {
    for format in FORMATS {
        let file = meshed("plate.geo", &format!("{format} -clscale 3"));
        let end = file.windows(12).position(|word| word == b"$EndElements").unwrap() + 12;
        for length in 1..end {
            assert_refused(parsed(&file[..length]), "m:", "");
        }
        let place = if format.ends_with("-bin") { "m: byte " } else { "m:" };
        assert_refused(parsed(&file[..end - 20]), place, "truncated");
    }
}

#[test]
fn older_formats_are_refused_with_a_way_out() {
    for format in ["-format msh1", "-format msh3", "-format msh40"] {
        assert_refused(parsed(meshed("plate.geo", format)), "m:", "-format msh41");
    }
}
