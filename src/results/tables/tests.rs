use super::*;
use crate::front::Outcome;
use crate::problem::FrontSettings;

/// The tables of a front that jumps between two designs at w₁ = 0.4, and fails at w₁ = 0.5 if asked to.
fn tables(columns: &Columns, fail: bool) -> [Vec<Row>; 4] {
    let settings = FrontSettings {
        weights: vec![vec![0.25, 0.75], vec![0.75, 0.25]],
        max_edge: 0.04,
        max_levels: if fail { 2 } else { 12 },
        merge_distance: 1e-3,
        neighbour_start: true,
        repair: false,
        fresh_starts: false,
        restarts_alone: false,
        detours: Vec::new(),
        aims: false,
        ranges: Vec::new(),
        volume: None,
        lightest: None,
    };
    let mut front = Front::new(&settings, vec![1.0, 1.0]);
    while !front.is_finished() {
        for job in front.batch().to_vec() {
            let outcome = Outcome {
                objectives: if job.weights[0] < 0.4 { vec![3.0, -2.0] } else { vec![1e-30, 0.0] },
                constraints: vec![0.1 + 0.2],
                model: vec![6.0, 7.0, 8.0],
                is_verified: job.weights[0] < 0.4,
                positions: Vec::new(),
                flaws: Vec::new(),
                fitted: vec![4.0, 5.0],
                volume_fraction: 0.5,
                status: if fail && job.weights[0] == 0.5 { Status::Failed } else { Status::Converged },
                ..Outcome::failed(10)
            };
            front.record(job.number, outcome);
        }
        front.advance(&settings).unwrap();
    }
    let tables = columns.render(&front, settings.merge_distance).unwrap();
    ["candidates.csv", "front.csv", "levels.csv", "gaps.csv"].map(|name| {
        let (_, bytes) = tables.iter().find(|table| table.0 == name).unwrap();
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(&bytes[..]);
        reader.deserialize().map(|row| row.unwrap()).collect()
    })
}

fn lines(table: &[Row]) -> Vec<String> {
    table.iter().map(|row| row.join(",")).collect()
}

#[test]
fn rows_hold_exact_numbers_and_a_failure_leaves_empty_cells() {
    let columns = Columns {
        objectives: vec!["a", "b"],
        constraints: vec!["volume"],
        stability: None,
        fitted: true,
        flaws: vec![],
        shown: &<[f64]>::to_vec,
    };
    let [candidates, front, levels, _] = tables(&columns, true).map(|table| lines(&table));
    let expected = [
        "id,level,w_a,w_b,a,b,volume,volume_fraction,steps,status,fitted_a,fitted_b,model_a,model_b,model_volume,verified",
        "0,1,0.25,0.75,3.0,-2.0,0.30000000000000004,0.5,10,converged,4.0,5.0,6.0,7.0,8.0,true",
        "1,1,0.75,0.25,1e-30,0.0,0.30000000000000004,0.5,10,converged,4.0,5.0,6.0,7.0,8.0,false",
        "2,2,0.5,0.5,,,,,10,failed,,,,,,false",
    ];
    assert_eq!(candidates, expected);
    assert_eq!(front, [expected[0], expected[2], expected[1]]);
    assert_eq!(
        levels,
        ["level,candidates,mean_edge,std_edge,steps", "1,2,1.4142135623730951,0.0,20", "2,3,,,30"]
    );
}

#[test]
fn a_gap_is_listed_with_its_weights() {
    let [.., gaps] = tables(
        &Columns {
            objectives: vec!["a", "b"],
            constraints: vec![],
            stability: None,
            fitted: false,
            flaws: vec![],
            shown: &<[f64]>::to_vec,
        },
        false,
    );
    assert_eq!(lines(&gaps)[0], "id_a,id_b,a_w_a,a_w_b,b_w_a,b_w_b,length");
    assert_eq!(gaps.len(), 2);
    let cell = |column: usize| gaps[1][column].parse::<f64>().unwrap();
    assert!((cell(2) - 0.4) * (cell(4) - 0.4) < 0.0);
    assert_eq!(cell(6), 2f64.sqrt());
}

#[test]
fn names_stay_text() {
    let objectives = vec!["<b>&\"=1+1", "=1+1"];
    let [table, ..] = tables(
        &Columns {
            objectives,
            constraints: vec!["@x", "a,\nb"],
            stability: None,
            fitted: false,
            flaws: vec![],
            shown: &<[f64]>::to_vec,
        },
        true,
    );
    assert_eq!(table[0][2..8], ["w_<b>&\"=1+1", "w_=1+1", "<b>&\"=1+1", "'=1+1", "'@x", "a,\nb"]);
    assert_eq!(table[0][10..13], ["status", "model_<b>&\"=1+1", "model_=1+1"]);
}
