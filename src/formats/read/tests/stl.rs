//! STL surfaces, before Gmsh sees them.

use super::*;
use crate::formats::read::geometry::stl;

type Triangle = [[f32; 3]; 3];

pub const TETRAHEDRON: [Triangle; 4] = {
    let [o, x, y, z] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
    [[o, y, x], [o, x, z], [o, z, y], [x, y, z]]
};

pub fn text(triangles: &[Triangle]) -> Vec<u8> {
    let facet = |triangle: &Triangle| {
        let vertices = triangle.map(|[x, y, z]| format!("  vertex {x} {y} {z}\n")).concat();
        format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet\n")
    };
    format!("solid a vertex\n{}endsolid\n", String::from_iter(triangles.iter().map(facet))).into()
}

pub fn binary(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid, with a facet").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        bytes.extend([0; 12].into_iter().chain(triangle.as_flattened().iter().flat_map(|x| x.to_le_bytes())));
        bytes.extend([0; 2]);
    }
    bytes
}

pub fn surface(file: &[u8]) -> Result<String> {
    stl::read(file, Path::new("m")).map(|surface| stl::write(&surface))
}

#[test]
fn text_and_binary_give_the_same_surface() {
    let windows = String::from_utf8(text(&TETRAHEDRON)).unwrap().to_uppercase().replace('\n', "\r\n");
    assert_eq!(surface(windows.as_bytes()).unwrap(), surface(&binary(&TETRAHEDRON)).unwrap());
}

#[test]
fn only_the_whole_surface_of_one_body_is_taken() {
    let moved = |factor: f32, shift: f32| TETRAHEDRON.map(|it| it.map(|it| it.map(|x| factor * x + shift)));
    let whole = text(&TETRAHEDRON);
    for (file, cause) in [
        (text(&TETRAHEDRON[1..]), "not closed"),
        (binary(&[TETRAHEDRON, moved(1.0, 2.0)].concat()), "2 separate bodies"),
        (whole[..whole.len() - 9].into(), "truncated"),
        (binary(&TETRAHEDRON)[..200].into(), "truncated"),
    ] {
        assert_refused(from_bytes(file, Path::new("m.stl"), Meshing::default()), "m.stl:", cause);
    }
    let cavity = moved(0.2, 0.1).map(|[a, b, c]| [a, c, b]);
    let hollow = from_bytes(
        binary(&[TETRAHEDRON, cavity].concat()),
        Path::new("m"),
        Meshing { size: Some(0.3), merge: None },
    )
    .unwrap();
    assert!((6.0 * volume(&hollow, 0..hollow.cells.len()) - 0.992).abs() < 1e-6);
}

#[test]
fn seams_are_closed_at_any_scale_and_holes_are_not() {
    for scale in [1e-6, 1.0, 1e6] {
        let read = |triangles: &[Triangle]| {
            let scaled = Vec::from_iter(triangles.iter().map(|it| it.map(|it| it.map(|x| scale * x))));
            stl::read(&binary(&scaled), Path::new("m")).map(|it| 6.0 * it.volume() / f64::from(scale).powi(3))
        };
        let [bottom, front, side, [x, y, z]] = TETRAHEDRON;
        let lifted = |gap: f32| [x, y, [0.0, gap, 1.0 + gap]];
        let middle = [0.5, 0.5, 1e-7];
        for faces in [
            vec![lifted(3e-7)],
            // As after six digits.
            vec![lifted(4e-6)],
            // Only one side of an edge has a vertex in its middle.
            vec![[x, middle, z], [middle, y, z]],
            vec![[x, z, y]],
            vec![[x, y, z], [y, z, x], [x, x, y]],
        ] {
            let volume = read(&[&[bottom, front, side], &faces[..]].concat()).unwrap();
            assert!((volume - 1.0).abs() < 1e-5, "{volume} with {faces:?}");
        }
        assert!(read(&[bottom, front, side, lifted(1e-3)]).unwrap_err().message.contains("not closed"));
    }
}
