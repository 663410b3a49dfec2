//! VTU files, as VTK itself saves them.

use super::*;
use std::fs;
use std::sync::LazyLock;

/// The name and the bytes of `bricks.vtu` in each encoding.
pub fn saved() -> Vec<(PathBuf, Vec<u8>)> {
    static SAVED: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
        let folder = tempfile::tempdir().unwrap();
        let mut python = Command::new("pvpython");
        python.args([&data("save_vtu.py"), &data("bricks.vtu"), folder.path()]);
        let output = python.output().expect("ParaView is installed");
        let mut paths: Vec<_> = folder.path().read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        assert_eq!(paths.len(), 64, "{output:?}");
        paths.sort();
        paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    });
    SAVED.clone()
}

fn bricks() -> String {
    fs::read_to_string(data("bricks.vtu")).unwrap()
}

#[test]
fn arrays_of_whole_numbers_are_regions() {
    let mesh = parsed(bricks()).unwrap();
    assert_body(&mesh, 2.0, 10.0);
    assert_group(&mesh, "tip & toe", &[("nodes", 3.0)]);
    assert_group(&mesh, "part=-3", &[("cells", 1.0)]);
    assert_group(&mesh, "6", &[("facets", 1.0), ("cells", 1.0)]);
    assert_group(&mesh, "surface part=6", &[("facets", 1.0)]);
    assert_note(&mesh, "`density`");
}

#[test]
fn every_encoding_gives_the_same_mesh() {
    let expected = parsed(bricks()).unwrap();
    for (name, file) in saved() {
        assert_eq!(parsed(file).unwrap_or_else(|error| panic!("{name:?}: {error}")), expected, "{name:?}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (sound, wrong, line, cause) in [
        ("\"UnstructuredGrid\"", "\"PolyData\"", 3, "holds a `PolyData`"),
        ("Points=\"12\"", "Points=\"13\"", 7, "36 numbers where 39"),
        ("Points=\"12\"", "Points=\"100000000\"", 7, "beyond the limit"),
        ("Points=\"12\"", "Points=\"1000000000\"", 5, "the limit is"),
        ("12 11 9", "12 42 9", 13, "type 42"),
        ("8 16 20", "8 15 20", 13, "with 7 nodes"),
        ("0 3 9 6", "0 3 9 12", 13, "node 12"),
        ("0 3 9 6", "0 3 9 -1", 13, "holds -1"),
        ("0.5 1 1", "0,5 1 1", 26, "`0,5`"),
        ("</VTKFile>", "", 31, "truncated"),
    ] {
        assert_refused(parsed(bricks().replace(sound, wrong)), &format!("m:{line}:"), cause);
    }
    assert_refused(parsed(format!("<VTKFile>{}", "<a>".repeat(200_000))), "m:1:", "truncated");
}
