//! The ways in which a solid start can be varied. Which topology forms is chaotic, and no one way is best.

use crate::front::STYLES;

/// Factors on the problem's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub damping: f64,
    /// On F: larger keeps finer members.
    pub force: f64,
    /// On the rate at which material goes.
    pub pace: f64,
    /// Starts from a pattern with so many holes along the longest side.
    pub holes: Option<u32>,
}

impl Style {
    pub const PLAIN: Self = Self { damping: 1.0, force: 1.0, pace: 1.0, holes: None };
    const LIVELY: Self = Self { damping: 0.5, ..Self::PLAIN };
    /// From the quickest to the slowest.
    pub const VARIED: [Self; STYLES] = [
        Self { force: 2.0, ..Self::LIVELY },
        Self { holes: Some(8), ..Self::LIVELY },
        Self { force: 0.7, ..Self::LIVELY },
        Self { pace: 0.5, ..Self::LIVELY },
    ];
}
