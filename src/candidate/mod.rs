//! One candidate, through its stages from the start to a verified design.

mod adaptation;
mod attention;
mod balance;
mod bounds;
mod calibration;
mod conclusion;
mod draft;
mod evolution;
mod method;
mod model;
mod relaxation;
mod restoration;
mod stages;
mod start;
mod state;
mod step;
mod style;
#[cfg(test)]
mod tests;
mod uniform;
mod verification;

pub use attention::Reading;
pub use conclusion::{
    Coarseness, Conclusion, MOST_OWN_GENERATIONS, Obstacle, Room, Slack, has_steps_to_refine,
};
pub use draft::Draft;
pub use evolution::Evolution;
pub use model::{Model, Values};
pub use stages::Stage;
pub use state::{Candidate, Progress, Record, Snapshot};
pub use style::Style;
pub use verification::{Assessment, Verification};
