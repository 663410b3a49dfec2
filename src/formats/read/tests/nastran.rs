//! Nastran's bulk data.

use super::*;

const TRIANGLE: &str = "GRID,1,,0.,0.\nGRID,2,,3.,0.\nGRID,3,,0.,4.\nCTRIA3,1,7,1,2,3\n";

#[test]
fn gmsh_writes_the_same_blocks_in_free_small_and_large_fields() {
    for (fields, order) in [(0, 1), (0, 2), (1, 1), (1, 2), (2, 1)] {
        let settings =
            format!("Mesh.BdfFieldFormat={fields};Mesh.SaveElementTagType=2;Mesh.SecondOrderIncomplete=1;");
        let options = format!("-setnumber pyramids 0 -order {order} -format bdf -string {settings}");
        let mesh = parsed(meshed("blocks.geo", &options)).unwrap();
        assert_body(&mesh, 3.0, 14.0);
        assert_group(&mesh, "surface 1", &[("facets", 3.0)]);
    }
}

#[test]
fn a_deck_in_mixed_fields_keeps_its_systems_properties_and_sets() {
    let mesh = read(&data("wedge.bdf")).unwrap();
    assert_body(&mesh, 36.0, 84.0);
    for name in ["Main body", "property 7", "7", "element set 5", "set 6"] {
        assert_group(&mesh, name, &[("cells", 36.0)]);
    }
    assert_group(&mesh, "property 8", &[("facets", 6.0)]);
    assert_group(&mesh, "set 5", &[("nodes", 1.0), ("cells", 36.0)]);
    assert_group(&mesh, "set 4", &[("nodes", 4.0)]);
    assert_group(&mesh, "spc 1", &[("nodes", 3.0)]);
    assert_note(&mesh, "ignored cards: MAT1, PSOLID");
}

#[test]
fn includes_may_hold_the_start_of_the_bulk_data() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("job.dat"), "SOL 101\nCEND\n  TITLE = a, b\ninclude 'the me\n  sh.blk'\nENDDATA\n")
        .unwrap();
    std::fs::write(path("the mesh.blk"), format!("BEGIN BULK\n{TRIANGLE}")).unwrap();
    assert_body(&read(&path("job.dat")).unwrap(), 6.0, 12.0);
    std::fs::write(path("the mesh.blk"), "INCLUDE job.dat").unwrap();
    assert_refused(read(&path("job.dat")), "the mesh.blk:1:", "includes itself");
}

#[test]
fn faults_are_named_with_their_line() {
    for (addition, cause) in [
        ("CTRIA3,2,7,1,2", "field 6 of CTRIA3, found nothing"),
        ("CTRIA3,1,7,1,3,2", "element 1 is defined twice"),
        ("CTRIAX6,2,7,1,2,3", "CTRIAX6 is not supported"),
        ("GRID,4,9,0.,0.,0.", "coordinate system 9"),
        ("GRID,4,,1,5,2,5,0,0", "decimal"),
        ("GRID 4 0 1. 1. 0.", "not the name of a card"),
        ("  GRID    4               1.", "column 1"),
        ("=,*1,=,*1.", "replicated"),
        ("CORD2R,9,9\nGRID,4,9", "given in itself"),
        ("SET1,1,1,THRU,999999999999", "beyond the limit"),
        ("BEGIN SUPER=1", "superelements"),
    ] {
        assert_refused(parsed(format!("{TRIANGLE}{addition}\n")), "m:5:", cause);
    }
    assert_refused(parsed(format!("{TRIANGLE}SET1,1,1,,,,,,,+A\n+B,2\n")), "m:6:", "does not follow");
}
