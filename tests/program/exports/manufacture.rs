//! Smooth exports and the limits of manufacture, measured on the STL by `manufacture.py`.

use crate::common::{Folder, Row, assert_close};
use crate::exports::enclosed_volume;
use crate::{BEAM, BLOCK, set};

const CANTILEVER: &str = include_str!("../../../examples/cantilever-3d.toml");
const LUG: &str = include_str!("../../data/lug.toml");
const WHEEL: &str = include_str!("../../data/wheel.toml");
/// One case of the beam, on finer cells.
const FINE_BEAM: &str = "mesh.box.cells=[64, 32]; front.weights=[[1, 0]]; constraint.0.max=0.45";
const FINE_BLOCK: &str = "mesh.box.cells=[18, 9, 9]; design={}; constraint.0.max=0.4";

fn lug() -> Folder {
    let folder = Folder::with_problem(LUG);
    folder.shell("gmsh -3 \"$ROOT/tests/data/lug.geo\" -o lug.msh").exits(0);
    folder
}

/// With a `width` it is a solid.
fn wheel(width: f64, size: f64) -> Folder {
    let (folder, numbers) =
        (Folder::with_problem(WHEEL), format!("-setnumber width {width} -setnumber size {size}"));
    folder.shell(&format!("gmsh -3 {numbers} \"$ROOT/tests/data/wheel.geo\" -o wheel.msh")).exits(0);
    folder
}

impl Folder {
    /// The only design of a run in one group, which must be feasible. Its export is `design.stl`.
    #[track_caller]
    fn design(&self, ranks: usize, settings: &str) -> Row {
        let options = format!("--fresh --groups 1 {}", set(&format!("mesh.adapt.levels=0; {settings}")));
        let row = self.run(ranks, "run", &options).remove(0);
        assert_eq!(self.table("run/front.csv").len(), 1, "{settings}: {row:?}");
        self.topofront(1, "export run --candidate 0 --to design.stl").exits(0);
        row
    }

    fn measure(&self, what: &str) -> f64 {
        let script = format!("python3 \"$ROOT/tests/program/manufacture.py\" design.stl {what}");
        self.shell(&script).exits(0).trim().parse().unwrap()
    }

    /// The design keeps a limit to 1 % by the outside `measure`, and says so in its `column`.
    #[track_caller]
    fn assert_keeps(&self, ranks: usize, settings: &str, column: &str, measure: &str) {
        let row = self.design(ranks, &format!("output.verify=false; {settings}"));
        let (own, outside) = (row.number(column), self.measure(measure));
        assert!(outside < 0.01 && (own - outside).abs() < 0.007, "{settings}: {own}, but {outside}");
        self.assert_gmsh_fills();
    }

    #[track_caller]
    fn assert_gmsh_fills(&self) {
        assert!(enclosed_volume(self, "design.stl") > 0.0);
        self.write("fill.geo", "Merge \"design.stl\"; Surface Loop(1) = Surface{:}; Volume(1) = {1};\n");
        let printed = self.shell("gmsh -3 fill.geo 2>&1").exits(0);
        assert!(!printed.contains("Error") && !printed.contains("ntersect"), "{printed}");
    }
}

#[test]
#[ignore = "a whole trial in 3D"]
fn the_stools_legs_are_smooth() {
    let folder = Folder::with_problem(include_str!("../../../benches/trials/stool.toml"));
    let row = folder.design(1, "");
    assert!(folder.measure("creases") <= 3000.0 && row.number("compliance") <= 340.7, "{row:?}");
    folder.assert_gmsh_fills();
}

#[test]
fn an_extrusion_keeps_its_section() {
    let settings = format!("{FINE_BLOCK}; design.extrude=\"y\"; design.symmetry=\"z\"");
    Folder::with_problem(BLOCK).assert_keeps(3, &settings, "unextruded_share", "sections 0 1 0");
    let lug = lug();
    lug.assert_keeps(1, "design.extrude=[0, -2, 0]", "unextruded_share", "sections 0 1 0");
    // Its later tries miss the limit, which is no fault of the design that stays.
    assert!(!lug.read("run/run.log").contains("so it is infeasible"));
}

#[test]
fn a_draw_leaves_no_undercut() {
    let settings = format!("{FINE_BLOCK}; design.draw.direction=\"y\"");
    Folder::with_problem(BLOCK).assert_keeps(1, &settings, "undercut_share", "undercut 0 1 0");
    let halves = "design.draw={ direction = [0, 1, 0], parting = [0, 0.3, 0] }";
    lug().assert_keeps(3, halves, "undercut_share", "undercut 0 1 0 0.3");
}

#[test]
#[ignore = "a whole design in 3D"]
fn an_extrusion_is_as_stiff_as_the_design_of_its_section() {
    let folder = Folder::with_problem(CANTILEVER);
    let section = "mesh.box={ size = [2, 1], cells = [64, 32] }; mesh.adapt.levels=0; material.plane=stress;\
                   regions={ wall.box = [[0, 0], [0, 1]], lower_edge.box = [[2, 0], [2, 0]] };\
                   case.0.loads.0.force=[0, -0.033]";
    let flat = folder.run(1, "flat", &set(section))[0].number("compliance");
    assert_close(folder.design(1, "design.extrude=y").number("compliance"), flat, 0.03);
}

/// An extrusion can be drawn too, so a draw leaves more freedom. Each gets one start.
#[test]
#[ignore = "two whole designs in 3D"]
fn a_draw_costs_no_more_than_an_extrusion() {
    let folder = Folder::with_problem(CANTILEVER);
    let [drawn, extruded] = ["draw.direction", "extrude"].map(|key| {
        let settings = format!("design.{key}=\"y\"; front.fresh_starts=false");
        folder.design(1, &settings).number("compliance")
    });
    assert!(drawn <= extruded, "{drawn} against {extruded}");
}

#[test]
fn no_member_is_thinner_than_asked() {
    let settings = format!("{FINE_BEAM}; design.min_thickness=0.1");
    Folder::with_problem(BEAM).assert_keeps(3, &settings, "thin_share", "thin 0.1");
}

#[test]
fn no_wall_is_thinner_than_asked() {
    let block = "mesh.box.cells=[40, 20, 20]; design={ min_thickness = 0.15 }; constraint.0.max=0.5";
    Folder::with_problem(BLOCK).assert_keeps(1, block, "thin_share", "thin 0.15");
    lug().assert_keeps(3, "mesh.refine=1; design.min_thickness=0.13", "thin_share", "thin 0.13");
}

#[test]
fn thicker_members_cost_stiffness() {
    let folder = Folder::with_problem(BEAM);
    let sags = [0.07, 0.1, 0.14].map(|thickness| {
        let row = folder.design(1, &format!("{FINE_BEAM}; design.min_thickness={thickness}"));
        assert!(folder.measure(&format!("thin {thickness}")) < 0.01);
        row.number("sag")
    });
    assert!(sags.is_sorted(), "{sags:?}");
}

#[test]
fn thickening_never_takes_a_design_over_its_volume() {
    let folder = Folder::with_problem(BEAM);
    for thickness in [0.13, 0.14, 0.16] {
        let settings = format!("{FINE_BEAM}; design.min_thickness={thickness}; front.fresh_starts=false");
        assert!(folder.design(1, &settings).number("volume") < 0.4501);
    }
}

#[test]
fn sectors_agree_where_the_mesh_and_the_loads_do_not() {
    let folder = wheel(0.0, 0.035);
    folder.design(1, "output.verify=false; design.symmetry=[]");
    assert!(folder.measure("sectors 5") > 0.05);
    let mirrored = "mesh.adapt.levels=1; design.symmetry=[{ sectors = 5 }, \"x\"]";
    for (ranks, settings, sectors) in [(1, "", 5), (3, mirrored, 5), (1, "design.symmetry.sectors=12", 12)] {
        folder.design(ranks, &format!("output.verify=false; {settings}"));
        let [volumes, shapes] =
            ["sectors", "turned"].map(|what| folder.measure(&format!("{what} {sectors}")));
        assert!(volumes < 0.01 && shapes < 0.02, "{settings}: {volumes} and {shapes}");
    }
}

#[test]
fn sectors_that_cannot_be_alike_are_refused_with_their_cause() {
    let faults: [(&str, &[_]); 8] = [
        (
            "design.symmetry={ sectors = 4 }",
            &["not cyclic", "one of 4 sectors", "(1, 0.5)", "outside the mesh"],
        ),
        ("design.symmetry={ sectors = 2, point = [0.8, 0.5] }", &["not cyclic"]),
        ("design={ symmetry.sectors = 2, solid = \"a\", void = \"b\" }", &["not cyclic", "the other void"]),
        ("design.symmetry={ sectors = 1 }", &["sectors", "from 2 to 360"]),
        ("design.symmetry={ sectors = 2, axis = [1, 0] }", &["axis", "in 2D it is z"]),
        ("design.symmetry=[{ sectors = 3 }, \"x\", \"y\"]", &["design.symmetry.2", "second plane"]),
        ("design.symmetry=[{ sectors = 2 }, { normal = [1, 0], point = [0.9, 0] }]", &["misses the axis"]),
        ("design={ symmetry.sectors = 2, extrude = \"x\" }", &["design.extrude", "along the axis"]),
    ];
    let (folder, plates) = (
        Folder::with_problem(BEAM),
        "regions.a.box=[[0.5, 0], [1, 0.3]]; regions.b.box=[[1, 0.6], [1.5, 1]]",
    );
    for (settings, words) in faults {
        folder.topofront(1, &format!("check problem.toml {} {}", set(plates), set(settings))).fails(2, words);
    }
}

/// pyMOTO's overhang filter costs this cantilever 31 %.
#[test]
fn printing_costs_less_than_a_density_filter() {
    let beam = "mesh.box={ size = [3, 1], cells = [120, 40] }; regions.tip.box=[[3, 0.5], [3, 0.5]];\
                front={ weights = [[1, 0]], fresh_starts = false }; constraint.0.max=0.5; output.verify=false";
    let folder = Folder::with_problem(BEAM);
    let free = folder.design(1, beam).number("sag");
    assert!(folder.measure("overhang 0 1 0 45") > 0.05);
    let printed = folder.design(1, &format!("{beam}; design.overhang.direction=y")).number("sag");
    assert!(folder.measure("overhang 0 1 0 45") < 0.01 && printed < 1.31 * free, "{printed} against {free}");
}

#[test]
fn a_solid_is_printable() {
    let settings = format!("{FINE_BLOCK}; design.overhang.direction=z");
    Folder::with_problem(BLOCK).assert_keeps(3, &settings, "overhang_share", "overhang 0 0 1 45");
}

/// A face of the space overhangs along this direction, and the bore does not.
#[test]
fn a_part_is_printable_along_an_oblique_direction() {
    let settings = "design.overhang.direction=[1, 1.2, 0.2]; front.fresh_starts=false";
    lug().assert_keeps(1, settings, "overhang_share", "overhang 1 1.2 0.2 45");
}

#[test]
fn printing_keeps_a_thickness_and_follows_an_adapted_mesh() {
    let folder = Folder::with_problem(BEAM);
    let printed = format!("{FINE_BEAM}; design.overhang.direction=y; front.fresh_starts=false");
    for more in ["mesh.adapt.levels=1", "constraint.0.max=0.55; design.min_thickness=0.1"] {
        folder.assert_keeps(1, &format!("{printed}; {more}"), "overhang_share", "overhang 0 1 0 45");
        assert_eq!(folder.measure("drips 0 1 0"), 0.0, "{more}");
    }
    assert!(folder.measure("thin 0.1") < 0.01);
}

#[test]
fn a_design_that_misses_a_limit_is_infeasible() {
    // The design has no step in which to thicken the webs between its holes.
    let settings = "front.weights=[[1, 0]]; level_set={ max_steps = 1, initial.holes = 4 }; constraint.0.max=1;\
                    design.min_thickness=0.5";
    let folder = Folder::with_problem(BEAM);
    folder.topofront(1, &format!("run problem.toml --out run {}", set(settings))).exits(3);
    assert!(folder.topofront(1, "status run").exits(0).contains("infeasible: `thin_share` is 0."));
    let row = folder.table("run/candidates.csv").remove(0);
    assert_eq!(row.text("status"), "infeasible");
    assert!(row.number("thin_share") > 0.1, "{row:?}");
}

#[test]
fn limits_that_cannot_be_kept_are_refused_with_their_cause() {
    let plates = "regions.a.box=[[0.5, 0], [1, 0.2]]; regions.b.box=[[0.5, 0.8], [1, 1]]";
    let faults: [(&str, &[_]); 12] = [
        ("design.overhang={ direction = [0, 0] }", &["design.overhang.direction", "is zero"]),
        ("design.overhang={ direction = \"y\", angle = 0.8 }", &["design.overhang.angle", "degrees"]),
        ("design={ overhang.direction = \"y\", symmetry = \"y\" }", &["lie in each plane of symmetry"]),
        ("design.extrude=[0, 0]", &["design.extrude", "is zero"]),
        ("design.draw.direction=[0, 0]", &["design.draw.direction", "is zero"]),
        ("design.min_thickness=1.5", &["design.min_thickness", "larger than the part"]),
        ("design.min_thickness=0.05; mesh.adapt.levels=0", &["cannot resolve", "mesh.adapt.levels = 2"]),
        ("design={ extrude = [1, 1], symmetry = \"y\" }", &["design.extrude", "right angles"]),
        ("design={ draw.direction = \"y\", symmetry = \"y\" }", &["parting plane"]),
        ("design={ draw.direction = \"y\", solid = [\"a\", \"b\"] }", &["design.solid", "itself undercut"]),
        ("design={ draw.direction = \"y\", solid = \"b\", void = \"a\" }", &["undercut", "void region"]),
        (
            "design={ draw.direction = \"y\", solid = \"b\" }; constraint.0.max=0.2",
            &["overhangs", "max is 0.2"],
        ),
    ];
    let folder = Folder::with_problem(BEAM);
    for (settings, words) in faults {
        folder.topofront(1, &format!("check problem.toml {} {}", set(plates), set(settings))).fails(2, words);
    }
}
