//! The time that this rank spends in each phase of the work.

use std::cell::Cell;
use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Phase {
    SetUp,
    Assembly,
    Preconditioner,
    Elasticity,
    Sensitivities,
    LevelSet,
    Volume,
    Adaptation,
    Results,
    Checkpoints,
    Waiting,
    Verification,
    Conduction,
}

pub const NAMES: [&str; 13] = [
    "set-up",
    "assembly",
    "preconditioner",
    "elasticity",
    "sensitivities",
    "level set",
    "volume",
    "adaptation",
    "results",
    "checkpoints",
    "waiting",
    "verification",
    "conduction",
];

thread_local! {
    static SECONDS: Cell<[f64; NAMES.len()]> = const { Cell::new([0.0; NAMES.len()]) };
    static CURRENT: Cell<(Phase, Instant)> = Cell::new((Phase::SetUp, Instant::now()));
}

/// Charges time to a phase until it is dropped, and then to the phase before.
pub struct Timer(Phase);

#[must_use]
pub fn enter(phase: Phase) -> Timer {
    // A verification has phases of its own, which all count as it.
    Timer(switch(if matches!(CURRENT.get().0, Phase::Verification) { Phase::Verification } else { phase }))
}

impl Drop for Timer {
    fn drop(&mut self) {
        switch(self.0);
    }
}

/// The seconds so far, in the order of [`NAMES`].
pub fn seconds() -> [f64; NAMES.len()] {
    switch(CURRENT.get().0);
    SECONDS.get()
}

fn switch(phase: Phase) -> Phase {
    let (left, since) = CURRENT.replace((phase, Instant::now()));
    let mut seconds = SECONDS.get();
    seconds[left as usize] += since.elapsed().as_secs_f64();
    SECONDS.set(seconds);
    left
}
