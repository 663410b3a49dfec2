//! The constants of stopping, settling and pacing. Each gives its unit, and then the reason for its value.

// Stopping and settling.

/// Steps. A start from solid, and one from another design, does not count sooner: it has not yet felt its weights.
pub const WARM_UP: [usize; 2] = [30, 5];
/// Share of the score. A smaller fall is no gain: it is below the scatter between local optima.
pub const LEAST_GAIN: f64 = 1e-3;
/// Steps. A score that has risen in so many in a row is past its best: a flicker turns sooner.
pub const DRIFTING_STEPS: usize = 6;
/// Steps. Convergence is two gains or less in so many, which is longer than a member's flicker.
pub const STEADY_STEPS: usize = 10;
/// Steps without a gain after which a design settles, by its settlings so far. The more it is damped, the less it flickers.
pub const STALLED_STEPS: [usize; MOST_SETTLINGS + 1] = [15, 10, 8, 5];
/// Factor on both, for a solid start's first time: each thin member that it sheds sets it back for dozens of steps.
pub const FIRST_PATIENCE: usize = 3;
/// Factor on the damping at each settling. It quarters the motion of a step.
pub const DAMPING_FACTOR: f64 = 4.0;
/// Settlings. After so many the design hardly moves, and the next stall is convergence.
pub const MOST_SETTLINGS: usize = 3;
/// Steps. So long after a settling, thin members have their thickness, and the design replaces a stiffer one from before.
pub const STEPS_TO_THICKEN: usize = 2;
/// Share of `max_steps` that is kept for a finer mesh, or for correcting the limits.
pub const RESERVED_STEPS: f64 = 0.25;

// The force.

/// Factor on F where stiffness alone shapes the design, or a mechanism has formed. It halves the surface tension,
/// which would else cost the best layouts their thin members.
pub const SMOOTH_GAIN: f64 = 2.0;
/// Shares of the paper's push of φ towards ±1, which pins the boundary to the nodes. The first lets thin walls and
/// trusses form. The second is for a plane, a draw and a peak that has formed: it closes the pinholes that the first leaves.
pub const STEEPENING: [f64; 2] = [0.3, 0.6];
/// Factor on the damping in 2D, where stiffness alone shapes a design. Whole members must then move across
/// the mesh under a small force, which takes momentum. A wall in 3D would tear.
pub const PLANAR_DAMPING: f64 = 0.125;

// Broken members.

/// Factor on a case's flexibility in one step. Losing material alone gives 1.05, and a redundant member about 1.3.
pub const BREAKING_JUMP: f64 = 1.5;
/// Power of a formed mechanism's travel in its flexibility. A tenth of the travel is then a break: one link of two gives more.
pub const TRAVEL_POWER: i32 = 4;
/// Share of J*. An output that travels less stands still: a mechanism that has lost its anchor leaves about half of this.
pub const LEAST_TRAVEL: f64 = 1e-3;
/// Factor on the worth from which a member is propped, at each further break. One that has no other to take its
/// force is worth little while it is too thick, and four times as much at half the width.
pub const PROPPED_WORTH: f64 = 0.25;
/// Steps taken back. A member that breaks still more often is let go.
pub const MOST_BREAKS: usize = 8;

// Pacing.

/// Share of the mesh that may go in a step: the force must be able to follow.
pub const LOSS_OF_MESH: f64 = 0.015;
/// Share of the material that may go in a step, which binds on light designs.
pub const LOSS_OF_MATERIAL: f64 = 0.03;
/// Factor on that rate beyond which a step is held back. A design with no limit could lose a whole member at once.
pub const LARGEST_LOSS: f64 = 1.5;
/// λV a step, from a solid start. It grows slowly, so that holes open where the force is least.
pub const MULTIPLIER_RAMP: f64 = 0.03;
/// The mean of F in the material, over (CL / h)². With more, φ would leap from -1 to 1 within a cell, in stairs.
pub const STEEPEST_FORCE: f64 = 7.0;
/// Share of V a step, for each unit of ln usage: how fast the volume follows a limit.
pub const STEERING_GAIN: f64 = 0.08;
/// Shares of V a step, down and up. Growth is an even offset that fills fillets in, so the shape needs longer for it.
pub const STEERING_RANGE: [f64; 2] = [-0.015, 0.005];
/// Share of its first volume down to which a solid start loses material whatever its limits say.
pub const OPENED_SHARE: f64 = 0.8;
/// Steps. One that has not lost so much by then is held back by a limit on its volume.
pub const LONGEST_OPENING: usize = 120;

// Limits that take a solve.

/// Score for each unit of ln usage, over the score's size: the augmented Lagrangian's penalty.
pub const LIMIT_PENALTY: f64 = 0.3;
/// The same a step: the rate at which a multiplier follows.
pub const LIMIT_RATE: f64 = 0.02;
/// Usage of a limit above which it is near enough to be the reason for holding material back.
pub const NEAR_LIMIT: f64 = 0.9;
/// Share a step of the λ that holds material back, which passes to the limit's multiplier.
pub const RELIEF_RATE: f64 = 0.03;
/// Power of a limit's usage over the tightest one's, on its multiplier at each step: a slack limit fades in a few dozen.
pub const SHARING_POWER: f64 = 0.5;
/// Share of all multipliers that a slack limit keeps, so that it can take over within a few dozen steps.
pub const LEAST_SHARE: f64 = 0.01;
/// Share of the score for each unit of ln usage beyond a limit. Material buys usage at about 1, and a peak far less.
pub const EXCESS_PENALTY: f64 = 10.0;
/// Share of a limit. A design that is verified further inside a limit that pushes on it has material to spare.
pub const VERIFIED_SLACK: f64 = 0.02;
/// Share of a limit that a design aims to stay inside, and as much again for each round, since verified values scatter.
pub const LIMIT_MARGIN: f64 = 0.003;
/// Rounds after a design has first stopped, with a feasible one in hand and with none. Each costs a verification.
pub const MOST_ROUNDS: [usize; 2] = [4, 10];
/// Factor on a limit's tolerance for the result, since the last mesh and the tight solve move the values.
pub const FINAL_ALLOWANCE: f64 = 1.9;

// Peaks.

/// The exponent of the p-norm in the place of a maximum. A higher one would tear a design that is still forming.
pub const FIRST_SHARPNESS: f64 = 8.0;
/// Factor on it at each settling.
pub const SHARPENING: f64 = 1.5;
/// Factors on the damping, at the start and at each settling. A peak's force changes far faster than an energy's.
pub const PEAK_DAMPING: [f64; 2] = [2.5, 2.0];
/// Factor on V over `STEADY_STEPS`. A design that loses less has formed, and is worth verifying.
pub const FORMED: f64 = 1.02;
/// Steps. The shape needs about so many to answer a correction, and a verification costs nearly as much.
pub const STEPS_BETWEEN_VERIFICATIONS: usize = 20;
/// Share of the score. A smaller fall between two verifications is the scatter of a peak.
pub const LEAST_VERIFIED_GAIN: f64 = 0.005;
/// Factor by which the correction of a peak may rise at a verification. A higher peak is a passing notch, for a patch to fill.
pub const MOST_CORRECTION_RISE: f64 = 1.03;
/// Usage of a peak's limit above which a place is patched, so that it ends just inside, and within `VERIFIED_SLACK`.
pub const PATCHED_USAGE: f64 = 0.985;
/// Rise of φ for each unit of usage beyond that, and the most. A notch is a fraction of a cell deep.
pub const PATCH_DEPTH: [f64; 2] = [3.0, 0.4];
/// Patches in a row. A thin wall takes three or four, and a place that still more have not cured needs another shape.
pub const MOST_PATCHES: usize = 5;

// Meshes.

/// Share of the material in cut cells at which a design leaves the coarse mesh, and the user's. Walls then begin to tear.
pub const MOST_CUT_SHARE: [f64; 2] = [0.6, 0.75];
/// Share of a verified value. A model that is further off has optimised something else, and needs a finer mesh.
/// The second is for a single design's last tries. A front hands on the finest mesh that any of its designs took,
/// and that gains about as much as the model was off.
pub const MOST_MODEL_ERROR: [f64; 2] = [0.1, 0.03];
/// Share of J*. A value that is smaller has all but cancelled, and its error is measured against this.
pub const LEAST_VALUE: f64 = 0.02;
/// Share of the model's error. Halving the cells should halve it; if more than this is left, it has another cause.
pub const USEFUL_REFINEMENT: f64 = 0.8;
/// Halvings that a run makes unasked, in 2D and 3D. Each multiplies the work of a step by 2 or by 4.
pub const MOST_OWN_GENERATIONS: [u32; 2] = [3, 2];
