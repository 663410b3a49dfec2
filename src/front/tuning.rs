//! The constants that decide what is repaired, what is split and when a front ends.

/// Values that differ by less than this share are equal. Designs that are aimed at one volume differ by its rounding.
pub const ROUNDING: f64 = 1e-9;

/// An objective is flat if its range is below this share of its size…
pub const FLAT_OF_SIZE: f64 = 1e-4;
/// …or below this share of J*.
pub const FLAT_OF_SCALE: f64 = 1e-7;

/// A candidate is beaten once it trails by this share of its score's size.
pub const REPAIR_OF_SCORE: f64 = 3e-3;
/// A repair from a candidate's own design counts if it gains this share: a design's own least gain.
pub const OWN_REPAIR_OF_SCORE: f64 = 1e-3;
/// A candidate is left as it is after this many fruitless jobs in a row.
pub const MAX_MISSES: usize = 3;

/// Two weights are too close to matter if the step between them is worth less than this share of the
/// resolution, for each dimension of the front.
pub const GAP_OF_RESOLUTION: f64 = 0.25;
/// An edge has stalled if this many halvings…
pub const STALL_HALVINGS: i32 = 3;
/// …have left it with this share of its length.
pub const STALL_LENGTH: f64 = 2.0 / 3.0;
/// An edge of so many times `max_edge` in a finished front of two objectives is named as a gap.
pub const HOLE: f64 = 5.0;
/// Halvings towards a candidate that has no feasible design.
pub const MAX_DETOURS: usize = 3;

/// A level in many objectives could otherwise be tens of times the size of the one before.
pub const MAX_NEW_CANDIDATES: usize = 600;

/// The simplices per candidate, and with them time and memory, multiply with each objective.
pub fn max_candidates(objectives: usize) -> usize {
    match objectives {
        ..=3 => 10_000,
        4..=5 => 3_000,
        6 => 1_000,
        // Three whole levels of eight objectives, on which Qhull already takes seconds.
        _ => 330,
    }
}

/// The levels that halve the weights. They span the front, and the last ends with fresh starts, in time to be inherited.
pub const HALVED_LEVELS: usize = 3;
/// No edge but a gap is left longer than so many times `max_edge`.
pub const LONGEST_EDGE: f64 = 2.0;
/// Share of an edge's length. It is not split in a level that already aims so near to its middle.
pub const CROWDED: f64 = 1.0 / 3.0;
/// Share of a stretch's length. A job that moved its ends by less has not entered it; one within its aim moves them more.
pub const UNCHANGED: f64 = 0.2;
/// Under a design's own weights, a neighbour on the same smooth front gains about what it loses, and not so many times that.
pub const STEP: f64 = 3.0;
/// Share of a range. A design this near to an end, on the inside, has reached it.
pub const END_OF_RANGE: f64 = 0.02;
/// The least weight with which a job sets out for the end of a range.
pub const LEAST_WEIGHT: f64 = 1e-3;
/// Share of a chord's length that must be empty about its middle. It is less for one that only skirts a bent rim.
pub const ROUND_HOLE: f64 = 0.3;
