//! The scheduler on more ranks than a machine has. `run.py simulation` measures the costs and starts this.
//!
//! The batches come from `Front`, replayed with a real run's outcomes, and the groups from `Machine::groups`.
//! The queue's rules are those of `Queue`. Only the clock is a model.

use super::plan::{Machine, Size, gathered_nodes};
use crate::checkpoint::{Checkpoints, RunState, read_job_state};
use crate::front::Front;
use crate::parallel::{Groups, World};
use serde::Deserialize;
use std::path::PathBuf;

/// Assumed of the cluster: seconds for a message, bytes a second, seconds for a job's files, and bytes a rank.
const LATENCY: f64 = 2e-6;
const BANDWIDTH: f64 = 12.5e9;
const FILE_LATENCY: f64 = 0.05;
const MEMORY: f64 = 2e9;
/// The most ranks that share nodes with one rank, and the bytes for a shared node or a rank's part of a sum.
const NEIGHBOURS: f64 = 14.0;
const ENTRY_BYTES: f64 = 24.0;
/// The busiest rank's work over the mean: the most that a partition is left at.
const IMBALANCE: f64 = 1.1;

/// Measured: seconds on one rank, and MPI calls a step on two.
#[derive(Deserialize)]
struct Costs {
    folder: PathBuf,
    step_a_node: f64,
    /// The first rank parses a text file alone. All ranks share the rest of the set-up.
    parsing_a_node: f64,
    set_up_a_node: f64,
    files_a_node: f64,
    /// A verification counts as so many steps.
    steps_a_verification: f64,
    serial_step: f64,
    collectives: f64,
    exchanges: f64,
}

/// Each job's place and steps, in the order of the queue.
type Batch = Vec<(usize, f64)>;

/// The batches of a finished run.
fn batches(costs: &Costs) -> Vec<Batch> {
    let checkpoints = Checkpoints::of(&costs.folder);
    let RunState { source, front: finished, .. } = checkpoints.read_run().unwrap().0.unwrap();
    let settings = source.parse().unwrap().front;
    let (mut front, mut batches) = (Front::new(&settings, finished.scales().to_vec()), Vec::new());
    loop {
        let mut steps = Vec::new();
        for place in front.open_jobs() {
            let job = front.batch()[place].clone();
            let stored = read_job_state(&checkpoints.finished(job.number)).unwrap().0.unwrap();
            assert_eq!(stored.job, job, "the replay left the run's path");
            let outcome = stored.outcome.unwrap();
            steps.push((place, outcome.steps as f64 + costs.steps_a_verification));
            front.record(job.number, outcome);
        }
        batches.push(steps);
        if !front.advance(&settings).unwrap() {
            return batches;
        }
    }
}

fn all_steps(batches: &[Batch]) -> f64 {
    batches.iter().flatten().map(|(_, steps)| steps).sum()
}

/// A mesh file with the cantilever's cells, halved so many times.
struct Model<'a> {
    costs: &'a Costs,
    nodes: f64,
    size: Size,
}

impl<'a> Model<'a> {
    fn new(costs: &'a Costs, refine: i32) -> Self {
        let counts = [64.0, 32.0, 32.0].map(|count| count * 2f64.powi(refine));
        let cells = 6.0 * counts.iter().product::<f64>();
        let size = Size {
            dimension: 3,
            cells,
            generations: 0,
            adapts_as_needed: false,
            verified_share: Some(0.12),
            matrices: 1,
            cases: 1,
        };
        Self { costs, nodes: counts.iter().map(|count| count + 1.0).product(), size }
    }

    /// The busiest rank's nodes, and how many of them it shares.
    fn share(&self, ranks: f64) -> (f64, f64) {
        let own = self.nodes / ranks * IMBALANCE;
        let shared = (1.0 - 1.0 / ranks) * 6.0 * own.powf(2.0 / 3.0);
        (own + shared / 2.0, shared)
    }

    /// A step's seconds in a rank's own work, the coarsest level and messages.
    fn step(&self, ranks: f64) -> [f64; 3] {
        let (costs, (nodes, shared)) = (self.costs, self.share(ranks));
        let collective = ranks.log2().ceil() * LATENCY + (ranks - 1.0) * ENTRY_BYTES / BANDWIDTH;
        let exchange = (ranks - 1.0).min(NEIGHBOURS) * LATENCY + shared * ENTRY_BYTES / BANDWIDTH;
        let messages = costs.collectives * collective + costs.exchanges * exchange;
        let coarsest = costs.serial_step + costs.step_a_node * gathered_nodes(ranks as usize);
        [costs.step_a_node * nodes, coarsest, messages]
    }

    /// A batch's seconds. `spent` gains rank-seconds in the three parts of a step, and in files.
    fn batch(&self, groups: Groups, mut waiting: Batch, spent: &mut [f64; 4]) -> f64 {
        let mut free: Vec<(f64, usize)> = (0..groups.count).map(|group| (0.0, group)).collect();
        let server_step: f64 = self.step(groups.members(0).len() as f64).iter().sum();
        let mut end: f64 = 0.0;
        while let Some(first) = (0..free.len()).min_by(|&a, &b| free[a].0.total_cmp(&free[b].0)) {
            let (now, group) = free.remove(first);
            let ranks = groups.members(group).len();
            end = end.max(now);
            let Some(place) = waiting.iter().position(|&(job, _)| groups.size_for_job(job) == ranks) else {
                continue;
            };
            let ((_, steps), ranks) = (waiting.remove(place), ranks as f64);
            let [own, coarsest, messages] = self.step(ranks).map(|seconds| seconds * steps);
            let files = FILE_LATENCY + self.costs.files_a_node * self.share(ranks).0;
            let parts = [own, coarsest, messages, files];
            spent.iter_mut().zip(parts).for_each(|(sum, seconds)| *sum += ranks * seconds);
            // The first rank answers between its own steps, while the group writes. A first job needs no asking.
            let answer = if group > 0 && now > 0.0 { (server_step / 2.0 - files).max(0.0) } else { 0.0 };
            free.push((now + answer + parts.iter().sum::<f64>(), group));
        }
        assert!(waiting.is_empty());
        end
    }

    fn report(&self, batches: &[Batch], ranks: usize) {
        let machine = Machine { ranks, memory_a_rank: MEMORY, usable_memory: 0.8 * MEMORY };
        let (mut seconds, mut spent, mut current, mut most) = (0.0, [0.0; 4], None, 0);
        for steps in batches {
            let groups = machine.groups(&self.size, steps.len(), None).unwrap();
            if current.replace(groups) != Some(groups) {
                let set_up = self.costs.set_up_a_node * self.share((ranks / groups.count) as f64).0;
                seconds += set_up;
                spent[3] += set_up * ranks as f64;
            }
            most = most.max(groups.count);
            seconds += self.batch(groups, steps.clone(), &mut spent);
        }
        let alone = self.costs.step_a_node * self.nodes * all_steps(batches);
        let shares = spent.map(|part| 100.0 * part / (seconds * ranks as f64));
        println!(
            "  {:.0} unknowns, {ranks} ranks, up to {most} groups: {seconds:.0} s, efficiency {:.0} %, after {:.0} s of parsing; \
             % in own work, coarsest level, messages, files and set-up {shares:.0?}, idle {:.0}",
            3.0 * self.nodes,
            100.0 * alone / (seconds * ranks as f64),
            self.costs.parsing_a_node * self.nodes,
            100.0 - shares.iter().sum::<f64>()
        );
    }
}

#[test]
#[ignore = "benches/run.py simulation starts it"]
fn simulate_the_scheduler() {
    let costs: Costs = serde_json::from_str(&std::env::var("TOPOFRONT_COSTS").unwrap()).unwrap();
    let _world = World::start();
    let batches = batches(&costs);
    let (jobs, steps) = (batches.iter().map(Vec::len), all_steps(&batches));
    println!("\n  batches of {:?} jobs, with the work of {steps:.0} steps in all", jobs.collect::<Vec<_>>());
    for refine in 0..4 {
        let model = Model::new(&costs, refine);
        for ranks in
            [64, 256, 1024, 4096].into_iter().filter(|&ranks| model.size.verified_memory(ranks) < MEMORY)
        {
            model.report(&batches, ranks);
        }
    }
}
