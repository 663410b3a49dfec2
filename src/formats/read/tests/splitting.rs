//! Splitting into simplices, under any numbering of the nodes.

use super::*;
use proptest::prelude::*;

proptest! {
    #[test]
    fn bricks_conform_in_any_order_of_the_nodes(
        order in Just(Vec::from_iter(0..27usize)).prop_shuffle(),
        // Within a third of an edge, every brick keeps a positive Jacobian.
        centre in prop::array::uniform3(0.67..1.33f64),
        mirrored in any::<[bool; 8]>(),
    ) {
        let mut deck = String::from("*NODE\n");
        for node in order {
            let [x, y, z] = if node == 13 { centre } else { [node % 3, node / 3 % 3, node / 9].map(|k| k as f64) };
            deck += &format!("{node},{x},{y},{z}\n");
        }
        deck += "*ELEMENT,TYPE=C3D8,ELSET=E\n";
        for (first, mirrored) in [0, 1, 3, 4, 9, 10, 12, 13].into_iter().zip(mirrored) {
            let layers = if mirrored { [9, 0] } else { [0, 9] };
            let nodes = layers.map(|layer| [0, 1, 4, 3].map(|corner| (first + layer + corner).to_string()).join(","));
            deck += &format!("{first},{}\n", nodes.join(","));
        }
        let mesh = parsed(deck + "*SURFACE,NAME=F\nE\n").unwrap();
        assert_body(&mesh, 8.0, 24.0);
        assert_group(&mesh, "F", &[("facets", 24.0)]);
    }
}

#[test]
fn a_brick_that_repeats_nodes_is_a_wedge() {
    let nodes = "*NODE\n1,0,0,0\n2,3,0,0\n3,0,4,0\n4,0,0,1\n5,3,0,1\n6,0,4,1\n";
    let mesh =
        parsed(format!("{nodes}*ELEMENT,TYPE=C3D8\n1,1,2,3,3,4,5,6,6\n*SURFACE,NAME=F\n1,S2\n")).unwrap();
    assert_body(&mesh, 6.0, 24.0);
    assert_group(&mesh, "F", &[("facets", 6.0)]);
}

#[test]
fn a_concave_quadrilateral_is_split_inside_itself() {
    let mesh = read(&data("square.mesh")).unwrap();
    assert_body(&mesh, 1.0, 4.0);
    assert_eq!(mesh.points[3..], [[0.0, 1.0, 0.0], [0.75, 0.25, 0.0]]);
    assert_group(&mesh, "3", &[("cells", 0.25)]);
    assert_group(&mesh, "1", &[("facets", 2.0)]);
    assert_group(&mesh, "point 1", &[("nodes", 1.0)]);
    assert_group(&mesh, "8", &[("nodes", 1.0)]);
    assert_note(&mesh, "`Corners`");
}

#[test]
fn tetrahedra_on_the_other_diagonal_are_reported() {
    let nodes = "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,0,0,-1\n";
    let notes = |below: &str| {
        parsed(format!("{nodes}*ELEMENT,TYPE=C3D5\n1,1,2,3,4,5\n*ELEMENT,TYPE=C3D4\n{below}\n"))
            .unwrap()
            .notes
    };
    assert_eq!(notes("2,1,2,3,6\n3,1,3,4,6"), ["elements that were split into tetrahedra: 1"]);
    assert!(notes("2,1,2,4,6\n3,2,3,4,6")[1].starts_with("m:9: tetrahedra meet a four-sided face"));
}

#[test]
fn a_warped_brick_that_its_first_corner_cannot_see_whole_gains_a_node() {
    let nodes = "1,-1,0,-1\n2,4,0,-1\n3,4,3,0\n4,1,3,0\n5,0,-1,4\n6,5,-1,3\n7,4,5,4\n8,1,3,5";
    let mesh = parsed(format!("*NODE\n{nodes}\n*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5,6,7,8\n")).unwrap();
    assert_eq!((mesh.points.len(), mesh.cells.len(), boundary(&mesh).len()), (9, 12, 12));
}
