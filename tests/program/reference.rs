//! Values against closed forms, published benchmarks and independent solvers.

use crate::common::{Folder, assert_close};
use crate::{BEAM, model_objective, objective, one_case, set};

#[test]
fn the_solid_examples_match_an_independent_model() {
    let examples: [(_, _, _, &[_]); 4] = [
        ("girder", 5151, 10000, &[7.306500734e-3, 7.306500734e-3]),
        ("clamped-girder", 5151, 10000, &[5.698027134e-2, 5.910832505e-3, 1.563255894e-2]),
        ("gripper", 4951, 9600, &[9.984561839e-11, 7.855428019e-12]),
        ("l-bracket", 6601, 12800, &[0.64, 8.571225396e-2, 1.657978256e-2]),
    ];
    for (example, nodes, cells, expected) in examples {
        for ranks in [1, 2] {
            let printed = Folder::new()
                .topofront(ranks, &format!("analyze \"$ROOT/examples/{example}.toml\""))
                .exits(0);
            assert!(printed.starts_with(&format!("{nodes} nodes, {cells} cells\n")), "{printed}");
            let values: Vec<f64> = printed
                .lines()
                .filter_map(|line| line.strip_prefix("model_")?.split_once(" = ")?.1.parse().ok())
                .collect();
            expected.iter().enumerate().for_each(|(k, &expected)| assert_close(values[k], expected, 1e-6));
        }
    }
}

/// Stores the solid design's fields, and returns their file with the number of the node at `point`.
fn solve_solid(folder: &Folder, point: [f64; 2]) -> (String, usize) {
    let rows = folder.run(1, "solid", "--fresh --set level_set.max_steps=1");
    assert_close(rows[0].number("volume_fraction"), 1.0, 1e-9);
    let file = rows[0].file("solid");
    let node = node_at(&folder.dataset::<f64>(&file, "mesh/points"), point);
    (file, node)
}

fn node_at(points: &[f64], point: [f64; 2]) -> usize {
    points.chunks(2).position(|at| (at[0] - point[0]).hypot(at[1] - point[1]) < 1e-6).unwrap()
}

#[test]
fn cooks_membrane_bends_as_published() {
    let tables = "mesh = { file = 'cook.msh', refine = 2 }\nsupport = [{ on = 'held', fix = 'all' }]\n\
                  material = { young = 1, poisson = 0.3333333333333333, plane = 'stress' }";
    let folder = Folder::with_problem(&one_case(tables, "{ on = 'loaded', traction = [0, 0.0625] }"));
    folder.shell("gmsh -2 \"$ROOT/tests/data/cook.geo\" -o cook.msh").exits(0);
    let (file, node) = solve_solid(&folder, [48.0, 52.0]);
    assert_close(folder.dataset::<f64>(&file, "fields/displacement/0")[3 * node + 1], 23.95, 0.01);
}

fn le1() -> Folder {
    let tables = "mesh.file = 'le1.msh'\nsupport = [{ on = 'held', fix = 'normal' }]\n\
                  material = { young = 210e3, poisson = 0.3, plane = 'stress', thickness = 100 }";
    Folder::with_problem(&one_case(tables, "{ on = 'loaded', pressure = -10 }"))
}

#[test]
fn the_stress_of_nafems_le1_converges_to_the_published_value() {
    let folder = le1();
    let errors = [2.0, 0.5, 0.125].map(|scale| {
        folder.shell(&format!("gmsh -2 \"$ROOT/tests/data/le1.geo\" -clscale {scale} -o le1.msh")).exits(0);
        let (file, node) = solve_solid(&folder, [2000.0, 0.0]);
        // Where a free edge meets an axis of symmetry, σ_yy is the only stress, and equals von Mises's.
        let (cells, stress) =
            (folder.dataset::<i64>(&file, "mesh/cells"), folder.dataset::<f64>(&file, "fields/von_mises/0"));
        let around = cells.chunks(3).zip(stress).filter(|(cell, _)| cell.contains(&(node as i64)));
        around.map(|(_, stress)| (stress / 92.7 - 1.0).abs()).fold(0.0, f64::max)
    });
    assert!(errors[1] < errors[0] / 2.0 && errors[2] < errors[1] / 2.0 && errors[2] < 0.01, "{errors:?}");
}

#[test]
fn the_verified_stress_of_nafems_le1_is_the_published_one() {
    let folder = le1();
    folder.shell("gmsh -2 \"$ROOT/tests/data/le1.geo\" -o le1.msh").exits(0);
    let (file, _) = solve_solid(&folder, [2000.0, 0.0]);
    let node = node_at(&folder.dataset::<f64>(&file, "shape/mesh/points"), [2000.0, 0.0]);
    assert_close(folder.dataset::<f64>(&file, "shape/fields/von_mises/0")[node], 92.7, 0.02);
}

/// A bar of length 4, section 3 and modulus 200, on rollers, with each kind of load in a case of its own.
fn bar(dimension: usize, plane: &str) -> String {
    let vector = |x: f64, y: f64, z: f64| format!("{:?}", &[x, y, z][..dimension]);
    let along = |x: f64| vector(x, 0.0, 0.0);
    let face = |corner: String| format!("{{ box = [{}, {corner}] }}", along(0.0));
    let cases = [
        ("traction", format!("loads = [{{ on = 'end', traction = {} }}]", along(2.0))),
        ("pressure", "loads = [{ on = 'end', pressure = 2 }]".into()),
        ("force", format!("loads = [{{ on = 'end', force = {} }}]", along(6.0))),
        (
            "sum",
            format!("loads = [{{ on = 'end', force = {} }}, {{ on = 'end', pressure = 1 }}]", along(9.0)),
        ),
        ("body", format!("loads = [{{ body_force = {} }}]", along(2.0))),
        (
            "spring",
            format!(
                "loads = [{{ on = 'end', pressure = 2 }}], springs = [{{ on = 'end', stiffness = 30, direction = {} }}]",
                along(-5.0)
            ),
        ),
        (
            "confined",
            "loads = [{ on = 'end', pressure = 2 }], supports = [{ on = 'whole', fix = ['y'] }]".into(),
        ),
    ];
    let list = |entry: &dyn Fn(&str, &str) -> String| {
        cases.iter().map(|(name, keys)| entry(name, keys)).collect::<String>()
    };
    let (flat, back) = if dimension == 2 {
        (format!(", plane = '{plane}', thickness = 3"), "side".into())
    } else {
        (String::new(), String::from("back"))
    };
    format!(
        "mesh.box = {{ size = {}, cells = {:?} }}\nmaterial = {{ young = 200, poisson = 0.25{flat} }}\n\
         support = [{{ on = 'start', fix = ['x'] }}, {{ on = ['side', '{back}'], fix = 'normal' }}]\n\
         case = [{}]\nobjective = [{}]\nconstraint = [{{ kind = 'volume', max = 1 }}]\n\
         [regions]\nstart = {}\nside = {}\nback = {}\nwhole = {}\nend = {{ box = [{}, {}] }}",
        vector(4.0, 1.0, 3.0),
        &[40, 2, 2][..dimension],
        list(&|name, keys| format!("{{ name = '{name}', {keys} }},\n")),
        list(&|name, _| format!("{{ name = '{name}', kind = 'compliance', case = '{name}' }},\n")),
        face(vector(0.0, 1.0, 3.0)),
        face(vector(4.0, 0.0, 3.0)),
        face(vector(4.0, 1.0, 0.0)),
        face(vector(4.0, 1.0, 3.0)),
        along(4.0),
        vector(4.0, 1.0, 3.0),
    )
}

#[test]
fn every_kind_of_load_and_support_stretches_a_bar_by_its_closed_form() {
    // The modulus along the bar when it is held across none, one or both of its other axes.
    let moduli = [200.0, 200.0 / (1.0 - 0.25 * 0.25), 200.0 * 0.75 / (1.25 * 0.5)];
    for (dimension, plane, held, ranks) in
        [(2, "stress", 0, 1), (2, "strain", 1, 3), (3, "", 0, 1), (3, "", 0, 3)]
    {
        let analysis = Folder::with_problem(&bar(dimension, plane)).analyze(ranks, "problem.toml");
        // The work of a stress of 2 on a section of 3, against a stiffness per area.
        let work = |stiffness: f64| 2.0 * 2.0 * 3.0 / stiffness;
        for objective in [objective, model_objective] {
            for name in ["traction", "pressure", "force", "sum"] {
                assert_close(objective(&analysis, name), work(moduli[held] / 4.0), 1e-9);
            }
            assert_close(objective(&analysis, "spring"), work(moduli[held] / 4.0 + 30.0), 1e-9);
            assert_close(objective(&analysis, "confined"), work(moduli[held + 1] / 4.0), 1e-9);
            // Rod theory's b² A L³ / 3E leaves out the shear that an uneven contraction causes.
            assert_close(objective(&analysis, "body"), work(moduli[held]) * 64.0 / 3.0, 0.02);
        }
    }
}

#[test]
fn slanted_rollers_leave_the_stress_uniaxial() {
    for (dimension, section) in [(2, ", plane = 'stress', thickness = 2"), (3, "")] {
        let tables = format!(
            "mesh.file = 'bar.msh'\nsupport = [{{ on = 'rollers', fix = 'normal' }}]\n\
             material = {{ young = 200, poisson = 0.3{section} }}"
        );
        let folder = Folder::with_problem(&one_case(&tables, "{ on = 'end', pressure = 3 }"));
        let gmsh = format!("gmsh -{dimension} -setnumber dimension {dimension}");
        folder.shell(&format!("{gmsh} \"$ROOT/tests/data/slanted.geo\" -o bar.msh")).exits(0);
        for (ranks, refine) in [(1, 0), (3, 1)] {
            let analysis = folder.analyze(ranks, &format!("problem.toml --set mesh.refine={refine}"));
            for value in [objective, model_objective] {
                assert_close(value(&analysis, "compliance"), 3.0 * 3.0 * 8.0 / 200.0, 1e-9);
            }
        }
    }
}

#[test]
fn a_row_holds_the_values_of_its_stored_level_set() {
    let folder = Folder::with_problem(BEAM);
    for (ranks, out, options) in
        [(1, "whole", "--set front.max_levels=3"), (2, "cut", "--groups 1 --set level_set.max_steps=25")]
    {
        let model = set(
            "level_set.penalty=3; level_set.void_stiffness=1e-3; level_set.guard=false; mesh.adapt.levels=0",
        );
        let rows = folder.run(ranks, out, &format!("{options} {model}"));
        let files: Vec<_> = rows.iter().map(|row| row.file(out)).collect();
        let script =
            format!("OPENBLAS_NUM_THREADS=1 python3 \"$ROOT/tests/program/solve.py\" {}", files.join(" "));
        let printed = folder.shell(&script).exits(0);
        let mut values = printed.split_whitespace().map(|word| word.parse().unwrap());
        assert!(rows.len() >= 2 && rows.iter().all(|row| row.number("volume_fraction") < 0.99));
        for (row, column) in rows
            .iter()
            .flat_map(|row| ["model_sag", "model_dent", "volume_fraction"].map(|column| (row, column)))
        {
            assert_close(row.number(column), values.next().unwrap(), 1e-6);
        }
    }
}
