//! The quality of whole fronts. The ignored tests take a minute or more each: `scripts/test.sh --test fronts -- --ignored`.

#[path = "../common/mod.rs"]
mod common;

mod adaptive;
mod benchmarks;
mod consistency;
mod parts;

use common::{Folder, Row};

/// A finished run.
struct Run {
    folder: Folder,
    objectives: Vec<String>,
    candidates: Vec<Row>,
    front: Vec<Row>,
    mean_edge: f64,
}

impl Run {
    fn of_example(name: &str, options: &str) -> Self {
        Self::new(Folder::new(), &format!("\"$ROOT/examples/{name}.toml\" {options}"))
    }

    fn new(folder: Folder, arguments: &str) -> Self {
        folder.topofront(2, &format!("run {arguments} --out run --groups 2")).exits(0);
        let candidates = folder.table("run/candidates.csv");
        let header = folder.read("run/candidates.csv");
        let columns = header.lines().next().unwrap().split(',');
        Self {
            objectives: columns.filter_map(|column| column.strip_prefix("w_")).map(String::from).collect(),
            front: folder.table("run/front.csv"),
            mean_edge: folder.table("run/levels.csv").last().unwrap().number("mean_edge"),
            candidates,
            folder,
        }
    }

    fn values(&self, row: &Row) -> Vec<f64> {
        self.objectives.iter().map(|name| row.number(name)).collect()
    }

    /// The front's least Σ w J / J*.
    fn best(&self, weights: &[f64], solid: &[f64]) -> f64 {
        let score =
            |row| self.values(row).iter().zip(weights).zip(solid).map(|((j, w), size)| w * j / size).sum();
        self.front.iter().map(score).fold(f64::INFINITY, f64::min)
    }

    fn assert_clean(&self, max_edge: f64, most_dominated: f64) {
        let all: Vec<_> = self.candidates.iter().map(|row| self.values(row)).collect();
        let dominates = |a: &Vec<f64>, b: &Vec<f64>| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
        let dominated = all.iter().filter(|own| all.iter().any(|other| dominates(other, own))).count();
        println!(
            "{} candidates, {} designs, {dominated} dominated, mean edge {:.4}",
            all.len(),
            self.front.len(),
            self.mean_edge
        );
        assert!(self.mean_edge <= max_edge && self.front.len() >= 30);
        if self.objectives.len() == 2 {
            self.assert_spaced(2.0 * max_edge);
        }
        assert!(dominated as f64 <= most_dominated * all.len() as f64);
    }

    /// No two consecutive designs are further apart than this, but at a listed gap.
    fn assert_spaced(&self, most: f64) {
        let gaps = self.folder.table("run/gaps.csv");
        let [first, last] = [0, self.front.len() - 1].map(|row| self.values(&self.front[row]));
        for pair in self.front.windows(2) {
            let [a, b] = [0, 1].map(|row| self.values(&pair[row]));
            let [x, y] = [0, 1].map(|axis| (b[axis] - a[axis]) / (last[axis] - first[axis]));
            let joins = |gap: &Row| {
                pair.iter().all(|row| [gap.text("id_a"), gap.text("id_b")].contains(&row.text("id")))
            };
            assert!(x.hypot(y) <= most || gaps.iter().any(joins), "{pair:?}");
        }
    }

    /// At most 2 % above each reference score, and 1 % on average.
    fn assert_as_good_as(&self, solid: &[f64], references: &[(&[f64], f64)]) {
        let excess: Vec<f64> = references
            .iter()
            .map(|(weights, score)| (self.best(weights, solid) - score) / score.abs())
            .collect();
        println!("above the references by {excess:.4?}");
        assert!(
            excess.iter().all(|&excess| excess <= 0.02)
                && excess.iter().sum::<f64>() <= 0.01 * excess.len() as f64
        );
    }

    fn assert_within(&self, constraint: &str, limits: std::ops::RangeInclusive<f64>) {
        for row in &self.front {
            assert!(limits.contains(&row.number(constraint)), "{row:?}");
        }
    }
}
