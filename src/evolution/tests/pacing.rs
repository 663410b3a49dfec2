//! The pace of the volume, on made-up histories and with no mesh.

use crate::evolution::Record;
use crate::evolution::pacing::{Pace, Pacing};
use crate::problem::Limit;
use crate::specimen::assert_near;

const SAG: Limit = Limit {
    constraint: 0,
    sign: 1.0,
    bound: 2.0,
    is_on_volume: false,
    grows_with_stiffness: false,
    tolerance: 5e-3,
};
const VOLUME: Limit = Limit { constraint: 1, bound: 0.3, is_on_volume: true, ..SAG };

fn pace(limit: Limit, share: f64, sag: f64) -> Pace {
    let constraints = vec![sag, share];
    let history = [Record { objectives: vec![1.0], weights: vec![1.0], constraints, volume_fraction: share }];
    Pacing {
        limits: &[limit],
        history: &history,
        share,
        rate: 1.0,
        from_solid: false,
        is_least_mass: !limit.is_on_volume,
    }
    .pace()
}

#[test]
fn the_volume_falls_to_its_limit_at_the_lesser_of_two_rates() {
    for (share, next) in [(0.9, 0.9 - 0.015), (0.4, 0.4 * 0.97), (0.305, 0.3), (0.2, 0.3)] {
        assert_near(pace(VOLUME, share, 0.0).most.unwrap(), next, 1e-12);
    }
}

#[test]
fn a_least_mass_design_gains_material_beyond_its_limit_and_loses_it_inside() {
    for (sag, next) in [(1.0, 0.5 * 0.985), (2.0, 0.5), (4.0, 0.5 * 1.005)] {
        let Pace { least, most, .. } = pace(SAG, 0.5, sag);
        assert_near(least, next, 1e-12);
        assert_eq!(most, Some(least));
    }
}
