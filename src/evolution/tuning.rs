//! The constants of stopping, settling and pacing. Each line gives a unit and the reason for its value.

/// Steps. A start from solid, and one from another design, does not count sooner: it has not yet felt its weights.
pub const WARM_UP: [usize; 2] = [30, 5];
/// Share of the mesh. A solid start that has lost less has not opened a hole, and only looks steady…
pub const OPENING_LOSS: f64 = 0.002;
/// Steps. …until it is clear that solid is its optimum.
pub const LONGEST_OPENING: usize = 120;
/// Share of the score. A smaller fall is no gain: it is below the scatter between local optima…
pub const LEAST_GAIN: f64 = 1e-3;
/// Share of the front's resolution. …unless the front is so narrow that it would show.
pub const LEAST_GAIN_IN_RESOLUTIONS: f64 = 0.05;
/// Steps. Convergence is two gains or less in so many, which is longer than a member's flicker.
pub const STEADY_STEPS: usize = 10;
/// Steps. A design settles after so many without a gain.
pub const STALLED_STEPS: usize = 15;
/// Factor on both, for a solid start's first time: each thin member that it sheds sets it back for dozens of steps.
pub const FIRST_PATIENCE: usize = 3;
/// Steps. One in so many counts as stalled while a limit is broken, since a multiplier is slow to mend that.
pub const INFEASIBLE_PATIENCE: usize = 4;
/// Factor on the damping at each settling. It quarters the motion of a step.
pub const DAMPING_FACTOR: f64 = 4.0;
/// Settlings. After so many the design hardly moves, and the next stall is convergence.
pub const MOST_SETTLINGS: usize = 3;
/// Share of `max_steps` that forming leaves to the finest mesh.
pub const STEPS_ON_FINEST_MESH: f64 = 0.25;

/// Share of a limit. A design with a multiplier on it is not stationary while it stays further below.
pub const ACTIVE_SLACK: f64 = 0.01;
/// Factor on a limit's tolerance for the result, since the last mesh and the tight solve move the values.
pub const FINAL_ALLOWANCE: f64 = 1.9;

/// Share of the mesh that may go in a step: the force must be able to follow.
pub const LOSS_OF_MESH: f64 = 0.015;
/// Share of the material that may go in a step, which binds on light designs.
pub const LOSS_OF_MATERIAL: f64 = 0.03;
/// Factor on that rate beyond which a step is held back. A design with no limit could lose a whole member at once.
pub const LARGEST_LOSS: f64 = 1.5;
/// λV a step, from a solid start. It grows slowly, so that holes open where the force is least.
pub const MULTIPLIER_RAMP: f64 = 0.03;
/// The augmented Lagrangian's penalty on the logarithm of a limit's usage, in units of the score.
pub const LIMIT_PENALTY: f64 = 0.3;
/// The same a step: the rate at which the multiplier follows.
pub const LIMIT_RATE: f64 = 0.02;
/// Usage of a limit above which material goes more slowly, so that members do not break before the multiplier has grown…
pub const NEAR_LIMIT: f64 = 0.7;
/// Factor. …on the rate.
pub const PACE_NEAR_LIMIT: f64 = 0.25;
/// Usage of a limit above which fine cells get more damping, since they show sharper peaks.
pub const NEAR_LIMIT_ON_FINE_CELLS: f64 = 0.75;
