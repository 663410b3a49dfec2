//! What the user is told when verification disagrees with the model, and what would help.

use crate::candidate::{Assessment, Coarseness, Model, Obstacle, Slack, Verification};

pub const UNMAKEABLE: &str = "more material, a looser limit of manufacture or a finer mesh would help";

/// Why a shape was not solved.
pub fn cause<const D: usize>(model: &Model<D>, verification: &Verification<D>) -> String {
    match verification {
        Verification::Broken(point) => {
            format!(
                "the load at {} is not joined to any support, or to too few",
                model.space().domain.position(*point)
            )
        }
        Verification::Undriven(point) => format!(
            "the output at {} is joined to no load; give its travel more weight",
            model.space().domain.position(*point)
        ),
        Verification::Motionless => "its output does not move; give its travel more weight".into(),
        Verification::Impossible(cause) => cause.clone(),
        Verification::Done(_) | Verification::Omitted => "it has no material".into(),
    }
}

fn symptom(coarseness: Coarseness) -> String {
    match coarseness {
        Coarseness::Broken => "is broken".into(),
        Coarseness::Misjudged(error) => {
            format!("is misjudged by {:.0} % in the optimiser's own values", 100.0 * error)
        }
        Coarseness::Flawed(name, share) => format!("misses a limit of manufacture, with {name} = {share:.4}"),
        Coarseness::Thin => "has members too thin for its cells".into(),
    }
}

pub fn refined(candidate: usize, coarseness: Coarseness, generations: u32) -> String {
    format!(
        "candidate {candidate} {}, so the mesh adapts to level {generations}; mesh.adapt.levels = 0 forbids that",
        symptom(coarseness)
    )
}

pub fn slack(candidate: usize, Slack { usage, was_pushed }: Slack) -> String {
    let reason = match was_pushed {
        true => "every lighter design that was verified missed a limit",
        false => {
            "what is left only joins its loads and solid regions to its supports, as thinly as its cells can show"
        }
    };
    format!(
        "no limit binds on candidate {candidate}, which uses {:.0} % of the tightest: {reason}",
        100.0 * usage
    )
}

/// What is wrong with a final design, if anything is, as a sentence without a subject.
pub fn on_design<const D: usize>(
    model: &Model<D>,
    assessment: &Assessment<D>,
    complaint: Option<(Coarseness, Obstacle)>,
) -> Option<String> {
    let remedy = complaint.map(|(coarseness, obstacle)| match obstacle {
        _ if matches!(coarseness, Coarseness::Flawed(..)) => UNMAKEABLE,
        Obstacle::Setting => "a higher mesh.adapt.levels or a finer mesh would help",
        Obstacle::Memory => "a finer mesh would help, and needs more machines or fewer groups",
        Obstacle::Steps => "a finer mesh would help, and needs a higher level_set.max_steps",
        Obstacle::Futility => {
            "adapting the mesh does not mend that: spread any load or support that acts at a point or along a line over a face, \
             and give thin walls or a nearly incompressible material a finer mesh with mesh.refine"
        }
    });
    let fault = match &assessment.verification {
        _ if assessment.is_broken() => format!("is broken: {}", cause(model, &assessment.verification)),
        Verification::Impossible(cause) => {
            format!("is not verified, so it is not feasible: {cause}")
        }
        _ if assessment.worst_flaw().is_some() => format!("{}, so it is infeasible", symptom(complaint?.0)),
        _ => format!("{}, so it may be far from the best", symptom(complaint?.0)),
    };
    Some(format!("{fault}{}", remedy.map(|remedy| format!("; {remedy}")).unwrap_or_default()))
}
