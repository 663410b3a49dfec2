//! Joining nodes that coincide.

use super::*;
use crate::problem::Merge;

/// Two unit squares with a `gap` between them.
fn merged(gap: f64, merge: Merge) -> Result<InputMesh> {
    let x = 1.0 + gap;
    let deck = format!(
        "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,{x},0\n6,2,0\n7,2,1\n8,{x},1\n\
         *ELEMENT,TYPE=CPS4\n1,1,2,3,4\n2,5,6,7,8\n*NSET,NSET=seam\n2,5,8\n"
    );
    from_bytes(deck.into(), Path::new("m"), Meshing { merge: Some(merge), size: None })
}

#[test]
fn nodes_within_reach_become_one_and_keep_their_sets() {
    for (gap, merge) in [(0.0, Merge::Coincident), (-1e-6, Merge::Coincident), (0.01, Merge::Within(0.02))] {
        let mesh = merged(gap, merge).unwrap();
        assert_body(&mesh, 2.0, 6.0);
        assert_group(&mesh, "seam", &[("nodes", 2.0)]);
        assert_note(&mesh, "joined to others: 2");
    }
    assert_eq!(merged(1e-3, Merge::Coincident).unwrap().points.len(), 8);
    assert_refused(merged(0.0, Merge::Within(1.0)), "m:11:", "two nodes of element 1");
}
