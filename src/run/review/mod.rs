//! Notes and warnings on a problem that can be solved, but may not be the one that was meant.

mod bodies;
mod manufacture;
mod material;
mod names;
mod overhang;
mod peaks;
mod point_loads;
mod resolution;
mod sectors;
mod stability;

pub use bodies::warn_of_unjoined_bodies;
pub use manufacture::generations_for;
pub use material::warn_of_empty_designs;
pub use names::note_shared_names;
pub use peaks::{warn_of_earlier_peaks, warn_of_fixed_peaks};
pub use resolution::{explain_held_share, is_most_share, is_most_volume};
pub use stability::{default_min_buckling, warn_of_buckling};

use crate::candidate::Model;
use crate::error::Result;

/// What the review of a model found that is needed later.
pub struct Findings {
    /// The least V that the mesh allows.
    pub held_share: f64,
    /// How a `peak-stress` is measured.
    pub coverage: Option<String>,
}

/// Says what can be told before any solve. The mesh of a run that is `resumed` is settled, and gets no warning.
pub fn of_model<const D: usize>(model: &Model<D>, resumed: bool) -> Result<Findings> {
    let coverage = peaks::peak_stress_coverage(model)?;
    sectors::check_sectors(model)?;
    material::check_sources(model)?;
    manufacture::check_manufacture(model)?;
    overhang::warn_of_overhangs(model);
    material::warn_of_trivial_optimum(model);
    if !resumed {
        resolution::warn_of_coarse_mesh(model);
        point_loads::warn_of_point_loads(model.space(), &model.problem);
    }
    Ok(Findings { held_share: resolution::held_share(model), coverage })
}
