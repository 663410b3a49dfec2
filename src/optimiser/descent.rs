//! The test of a step and the test for stopping, with the continuation that follows a stall.

/// Share of the merit. A smaller fall is no gain: it is below the scatter between local optima.
/// The second is for a design that is still finding its layout, and for one between two corrections.
const LEAST_GAIN: [f64; 2] = [1e-3, 1e-2];
/// Steps without a gain that make a stall, at each level. The more a design is damped, the less it flickers.
const PATIENCE: [usize; 4] = [12, 10, 8, 5];
/// Factor on that for a cold start's first stall: each member that it sheds sets it back for dozens of steps.
const COLD_PATIENCE: usize = 3;
/// Steps before a design counts, since it has not yet felt its weights.
const WARM_UP: usize = 5;
/// The steps that a shape needs to answer a correction of its values, and the most corrections at one level.
const CORRECTIONS: [usize; 2] = [20, 4];
/// A rise that no step within its trust region brings: of the score over its size, or of the flexibility's logarithm.
/// The second is for a flexibility that no bound depends on.
const BREAKING_JUMP: [f64; 2] = [0.1, 0.4];

pub const LAST_LEVEL: usize = PATIENCE.len() - 1;

/// Whether the step between two designs has broken something. Each is given as its score, and the logarithms of its flexibilities.
pub fn is_breaking(before: &[f64], after: &[f64], size: f64, is_bounded: bool) -> bool {
    let jumps = [BREAKING_JUMP[0] * size, BREAKING_JUMP[usize::from(!is_bounded)], BREAKING_JUMP[0]];
    after.iter().zip(before).zip(jumps).any(|((after, before), jump)| after - before > jump)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    GoOn,
    /// It gains no more as it is.
    Stalled,
    Converged,
}

/// The merits of one descent, which are all comparable.
#[derive(Clone, Debug, Default)]
pub struct Descent {
    /// Each level has more damping, a smaller trust region and sharper norms.
    pub level: usize,
    /// Whether it set out with no layout.
    pub is_cold: bool,
    /// Steps that do not count yet, and those that have counted.
    pub warm_up: usize,
    pub steps: usize,
    /// The lowest merit, and the multipliers that led to it.
    pub best: Option<(f64, Vec<f64>)>,
    /// The merit at the last gain, and the highest since.
    pub window: Option<[f64; 2]>,
    /// Steps since then, and the most by which one has fallen back from the highest.
    pub idle: usize,
    pub flicker: f64,
    /// Whether this level has brought a gain.
    pub has_gained: bool,
    /// If it follows a correction: the lowest merit before that, and the earlier corrections at this level.
    pub corrected: Option<(f64, usize)>,
}

impl Descent {
    pub fn new(is_cold: bool) -> Self {
        Self { is_cold, warm_up: WARM_UP, ..Self::default() }
    }

    /// One that goes on at `level`, from a design whose earlier merits are void.
    pub fn at(level: usize) -> Self {
        Self { level: level.min(LAST_LEVEL), ..Self::default() }
    }

    /// Takes in a step's merit. Says whether its design is the best so far.
    pub fn note(&mut self, merit: f64, multipliers: &[f64]) -> bool {
        if self.warm_up > 0 {
            self.warm_up -= 1;
            return false;
        }
        self.steps += 1;
        match &mut self.window {
            Some([mark, highest]) if merit >= *mark - LEAST_GAIN[usize::from(self.is_cold)] => {
                (*highest, self.idle) = (highest.max(merit), self.idle + 1);
                self.flicker = self.flicker.max(*highest - merit);
            }
            window => (*window, self.idle, self.flicker, self.has_gained) = (Some([merit; 2]), 0, 0.0, true),
        }
        let is_best = self.best.as_ref().is_none_or(|(best, _)| merit < *best);
        if is_best {
            self.best = Some((merit, multipliers.to_vec()));
        }
        is_best
    }

    /// It has converged at a stall where it is at rest, or where more damping has brought nothing or cannot be had.
    pub fn verdict(&self, may_continue: bool) -> Verdict {
        let patience = PATIENCE[self.level] * if self.is_cold { COLD_PATIENCE } else { 1 };
        match self.window.filter(|_| self.idle >= patience) {
            Some([mark, highest]) if highest - mark <= 2.0 * LEAST_GAIN[0] => Verdict::Converged,
            _ if self.corrected.is_some() && self.steps >= CORRECTIONS[0] => Verdict::Stalled,
            Some(_) if self.corrected.is_none() => {
                let is_last = may_continue && (self.level == LAST_LEVEL || !self.has_gained);
                if is_last { Verdict::Converged } else { Verdict::Stalled }
            }
            _ => Verdict::GoOn,
        }
    }

    /// What goes on from the best design, at the next level. Damping stills a flicker, and would only slow a steady drift.
    /// A cold descent has stalled at far larger gains, so it goes on in any case.
    pub fn continued(&self) -> Option<Self> {
        let window = self.best.as_ref().map(|&(best, _)| [best; 2]);
        (self.is_cold || self.flicker > LEAST_GAIN[0]).then(|| Self {
            best: self.best.clone(),
            window,
            ..Self::at(self.level + 1)
        })
    }

    /// What goes on from the best design once its values have been corrected, if anything is left to do.
    /// It stays at its level while corrections still move the design.
    pub fn after_correction(&self, verdict: Verdict) -> Option<Self> {
        let merit = self.best.as_ref().map_or(0.0, |best| best.0);
        let (level, count) = match self.corrected {
            None => (self.level.max(1), 0),
            Some((before, count)) if (merit - before).abs() > LEAST_GAIN[1] && count + 1 < CORRECTIONS[1] => {
                (self.level, count + 1)
            }
            Some(_) if verdict == Verdict::Converged || self.level == LAST_LEVEL => return None,
            Some(_) => (self.level + 1, 0),
        };
        Some(Self { corrected: Some((merit, count)), ..Self::at(level) })
    }

    /// A short descent that follows one more correction of a design that had converged.
    pub fn last_round(&self) -> Self {
        let merit = self.best.as_ref().map_or(0.0, |best| best.0);
        Self { corrected: Some((merit, CORRECTIONS[1] / 2)), ..Self::at(LAST_LEVEL) }
    }
}
