//! The program, installed outside the checkout.

use crate::common::Folder;
use std::path::Path;

/// Commits the checkout's files to the repository `source`, runs `prepare`, and installs `from` somewhere.
fn install_and_run(prepare: &str, from: &str) {
    let folder = Folder::new();
    let built = Path::new(env!("CARGO_BIN_EXE_topofront")).parent().unwrap();
    let target = tempfile::tempdir_in(built.parent().unwrap()).unwrap();
    // Dependencies are borrowed from this build. What Cargo must build again is not optimised, to save minutes.
    let unoptimised = ["topofront", "hdf5-metno", "qhull", "qhull-sys"]
        .map(|package| format!("--config profile.release.package.{package}.opt-level=0"))
        .join(" ");
    let script = format!(
        r#"cargo={cargo:?} built={built:?}
        export CARGO_TARGET_DIR={target:?}
        mkdir source "$CARGO_TARGET_DIR/release"
        cp -a "$built"/{{.fingerprint,build,deps}} "$CARGO_TARGET_DIR/release"
        git -C "$ROOT" ls-files -z --cached --others --exclude-standard |
            tar -c -C "$ROOT" --null --ignore-failed-read -T - | tar -x -C source
        git -C source init -q
        git -C source add .
        git -C source -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -qm Source
        {prepare}
        "$cargo" install {from} --locked --root installed {unoptimised}
        rm -rf source topofront-*
        installed/bin/topofront init girder
        installed/bin/topofront run girder.toml --out results --set front.max_levels=1 --set level_set.max_steps=2 \
            --set constraint.volume.max=1"#,
        cargo = env!("CARGO"),
        target = target.path(),
    );
    folder.shell(&script).exits(0);
    assert_eq!(folder.table("results/candidates.csv").len(), 2);
    assert!(folder.read("results/report.html").contains("left_compliance"));
}

#[test]
fn from_a_git_url() {
    // Cargo would keep its clone of this repository for good.
    let prepare = r#"mv source topofront-under-test
        trap 'rm -rf "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/topofront-under-test-*' EXIT"#;
    install_and_run(prepare, "--git \"file://$PWD/topofront-under-test\"");
}

#[test]
fn from_the_package_archive() {
    let unpack =
        "(cd source; \"$cargo\" package --no-verify --locked); tar -xf \"$CARGO_TARGET_DIR\"/package/*.crate";
    install_and_run(unpack, concat!("--path topofront-", env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_program_remembers_where_each_library_was_found() {
    // Debian too keeps all three in folders of their own.
    let script = r#"readelf -d "$(command -v topofront)" | sed -nE 's/.*R(UN)?PATH.*\[(.*)\]/\2/p' | tr : '\n' >path.txt
        for library in libpetsc libhdf5 libmpi; do
            ls -d $(sed "s|$|/$library*.so|" path.txt) 2>/dev/null | grep -c . >>found.txt || true
        done"#;
    let folder = Folder::new();
    folder.shell(script).exits(0);
    assert!(folder.read("found.txt").lines().all(|count| count != "0"), "{}", folder.read("path.txt"));
}
