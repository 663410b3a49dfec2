//! Between the live types and the newest format. Where the two part ways, implement [`Storable`] by hand.

use super::format3 as stored;
use super::stored::{Storable, twins};
use super::{JobState, RunState};
use crate::mesh::input::{Group, Members};
use crate::mesh::simplex::Simplices;
use crate::{candidate, front, optimiser, problem};

twins!(struct RunState, stored::Run { source, directory, front });
twins!(struct problem::Source, stored::Source { path, text, overrides, defaults });
twins!(struct problem::Defaults, stored::Defaults { format, table });

twins!(struct front::Front, stored::Front {
    scales, ranges, entries, batch, pending, jobs_planned, level, repair_passes, spares, tried, levels,
    gaps, ending
});
twins!(struct front::Entry, stored::Entry {
    level, weights, position, parents, depth, detours, outcome, design, sources, misses
});
twins!(struct front::Aim, stored::Aim { target, gauge });
twins!(struct front::Spare, stored::Spare { job, candidate, weights, objectives });
twins!(struct front::Level, stored::Level { level, candidates, edges, mean_edge, std_edge, steps });
twins!(struct front::Gap, stored::Gap { ends, length });
twins!(enum front::Ending, stored::Ending { MeanEdge, NoConflict, NothingToSplit, MaxLevels, MaxCandidates, Request });

twins!(struct JobState, stored::JobState { job, ranks, outcome, progress });
twins!(struct front::Job, stored::Job {
    number, candidate, level, weights, aim, start, purpose, other_end, to_beat, usage_to_beat
});
twins!(enum front::Purpose, stored::Purpose { Plain, Detour, Finish });
twins!(enum front::Start, stored::Start {
    Solid, Afresh { style }, Handover { job, candidate }, Design { job, candidate }
});
twins!(struct front::Outcome, stored::Outcome {
    objectives, constraints, model, is_verified, positions, fitted, flaws, volume_fraction, usage, weights,
    steps, status
});
twins!(enum front::Status, stored::Status { Converged, MaxSteps, Infeasible, Unverified, Broken, Failed });

twins!(struct candidate::Progress, stored::Progress {
    reference_weights, weights, aim, aimed_weights, stage, style, budget, multipliers, descent, last_step, rounds,
    incumbent, corrections, reading, model_error, label, history, converged, generations, partition
});
twins!(struct candidate::Reading, stored::Reading { values, volume_fraction, age });
twins!(enum candidate::Stage, stored::Stage { Relaxed, Opening, Coarse, Final });
twins!(struct candidate::Style, stored::Style { damping, force, pace, holes });
twins!(struct candidate::Record, stored::Record { objectives, weights, constraints, volume_fraction });
twins!(struct optimiser::Weights, stored::Weights { reference, current, previous });
twins!(struct optimiser::Descent, stored::Descent { level, is_cold, warm_up, best, window, idle, flicker, has_gained, steps, corrected });

twins!(struct crate::mesh::Partition, stored::Partition { cuts });
twins!(struct Group, stored::Group { labels, any_case, members });
twins!(enum Members, stored::Members { Points(nodes), NodeSet(nodes), Lines(lines), Facets(facets), Cells(cells) });

impl Storable for Simplices {
    type Stored = stored::Simplices;

    fn store(self) -> Self::Stored {
        stored::Simplices { corners: self.corners(), nodes: self.flat().to_vec() }
    }

    fn load(stored: Self::Stored) -> Self {
        Self::from_flat(stored.corners, stored.nodes)
    }
}
