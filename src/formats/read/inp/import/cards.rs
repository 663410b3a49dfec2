//! Which cards and parameters are understood. Any other might change the answer, and is refused.

use super::model::Entry;
use super::procedures::Procedure;
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::import::model::refuse;
use crate::formats::read::inp::deck::Card;
use crate::text::excerpt;

pub enum Role {
    /// The mesh reader takes it.
    Mesh,
    /// It says something about the mechanics that goes into the problem.
    Carried,
    /// It has no bearing on a linear static or modal answer, whatever its parameters.
    Harmless,
}

/// Cards with their parameters, all without spaces. `NAME=A|B` allows only those values.
#[rustfmt::skip]
const MESH: [(&str, &str); 12] = [
    ("NODE", "NSET INPUT SYSTEM"), ("ELEMENT", "TYPE ELSET INPUT"), ("SYSTEM", ""),
    ("NSET", "NSET ELSET GENERATE GEN INSTANCE INTERNAL UNSORTED INPUT"),
    ("ELSET", "ELSET GENERATE GEN INSTANCE INTERNAL UNSORTED INPUT"),
    ("SURFACE", "NAME TYPE=ELEMENT|NODE INTERNAL"),
    ("PART", "NAME"), ("ENDPART", ""), ("ASSEMBLY", "NAME"), ("ENDASSEMBLY", ""),
    ("INSTANCE", "NAME PART"), ("ENDINSTANCE", ""),
];

const STEADY: &str = "STEADYSTATE SOLVER DIRECT DELTMX MXDEM END CREEP CETOL TIMERESET TOTALTIMEATSTART";

#[rustfmt::skip]
const CARRIED: [(&str, &str); 41] = [
    ("MATERIAL", "NAME"), ("ORIENTATION", "NAME SYSTEM DEFINITION LOCALDIRECTIONS"), ("ELASTIC", "TYPE=ISO|ISOTROPIC|ENGINEERINGCONSTANTS"), ("DENSITY", ""),
    // An orientation means nothing to an isotropic material.
    ("SOLIDSECTION", "ELSET MATERIAL ORIENTATION CONTROLS OFFSET=0"),
    ("SHELLSECTION", "ELSET MATERIAL ORIENTATION CONTROLS OFFSET=0"),
    ("MEMBRANESECTION", "ELSET MATERIAL ORIENTATION CONTROLS OFFSET=0"),
    ("MASS", "ELSET TYPE=ISOTROPIC ALPHA COMPOSITE"),
    ("TRANSFORM", "NSET TYPE=R|C"), ("SPRING", "ELSET"), ("INERTIARELIEF", "REMOVE"),
    ("RIGIDBODY", "NSET ELSET TIENSET PINNSET REFNODE ROTNODE POSITION=INPUT"),
    ("COUPLING", "CONSTRAINTNAME REFNODE SURFACE"), ("KINEMATIC", ""), ("DISTRIBUTING", "WEIGHTINGMETHOD=UNIFORM"),
    ("KINEMATICCOUPLING", "REFNODE"), ("DISTRIBUTINGCOUPLING", "ELSET"),
    ("TIE", "NAME POSITIONTOLERANCE ADJUST TYPE=SURFACETOSURFACE|NODETOSURFACE"),
    ("STEP", "NAME INC INCF NLGEOM PERTURBATION AMPLITUDE UNSYMM SOLVER EXTRAPOLATION"), ("ENDSTEP", ""),
    ("STATIC", "SOLVER DIRECT TIMERESET TOTALTIMEATSTART"),
    ("FREQUENCY", "SOLVER EIGENSOLVER STORAGE GLOBAL NORMALIZATION SIM ACOUSTICCOUPLING"),
    ("BUCKLE", "SOLVER EIGENSOLVER"),
    ("BOUNDARY", "OP=NEW|MOD TYPE=DISPLACEMENT FIXED"),
    ("CLOAD", "OP=NEW|MOD FOLLOWER"),
    // A load that follows the surface is one that does not, while displacements are small.
    ("DLOAD", "OP=NEW|MOD FOLLOWER CONSTANTRESULTANT"), ("DSLOAD", "OP=NEW|MOD FOLLOWER CONSTANTRESULTANT"),
    ("INITIALCONDITIONS", "TYPE=TEMPERATURE"), ("TEMPERATURE", "OP=NEW|MOD"),
    // Their parameters are checked only if a step uses them.
    ("CONDUCTIVITY", "*"), ("EXPANSION", "*"),
    ("HEATTRANSFER", STEADY), ("COUPLEDTEMPERATURE-DISPLACEMENT", STEADY), ("UNCOUPLEDTEMPERATURE-DISPLACEMENT", STEADY),
    ("CFLUX", "OP=NEW|MOD"), ("DFLUX", "OP=NEW|MOD"), ("DSFLUX", "OP=NEW|MOD"), ("FILM", "OP=NEW|MOD"), ("SFILM", "OP=NEW|MOD"),
    ("MODELCHANGE", "TYPE=ELEMENT REMOVE ADD"),
    ("PREPRINT", "ECHO MODEL HISTORY CONTACT PARSUBSTITUTION PARVALUES MASSPROPERTY"),
];

/// Output, the solver's controls, and definitions that only a refused card or parameter could use.
const HARMLESS: &str = "HEADING RESTART OUTPUT NODEOUTPUT ELEMENTOUTPUT ENERGYOUTPUT CONTACTOUTPUT NODEFILE ELFILE \
    CONTACTFILE ENERGYFILE NODEPRINT ELPRINT FACEPRINT SECTIONPRINT CONTACTPRINT ENERGYPRINT PRINT MONITOR FILEFORMAT \
    TIMEPOINTS CONTROLS SOLVERCONTROLS SECTIONCONTROLS NOANALYSIS AMPLITUDE PHYSICALCONSTANTS \
    SPECIFICHEAT DAMPING";

pub fn role(card: &Card, draft: &Draft) -> Result<Role> {
    let keyword = card.keyword.replace(' ', "");
    let find =
        |table: &[(&str, &'static str)]| table.iter().find(|(known, _)| *known == keyword).map(|it| it.1);
    let (role, allowed) = match (find(&MESH), find(&CARRIED)) {
        (Some(allowed), _) => (Role::Mesh, allowed),
        (_, Some(allowed)) => (Role::Carried, allowed),
        _ if keyword == "RESTART" && card.get("READ").is_some() => {
            return refuse(draft, card.place, "*RESTART with `READ`");
        }
        _ if HARMLESS.split_whitespace().any(|known| known == keyword) => return Ok(Role::Harmless),
        _ => return refuse(draft, card.place, excerpt(&format!("*{}", card.keyword))),
    };
    if allowed == STEADY && card.get("STEADYSTATE").is_none() {
        return refuse(draft, card.place, format!("a transient *{}, without `STEADY STATE`,", card.keyword));
    }
    check_parameters(card, allowed, draft).map(|()| role)
}

/// Refuses those that are not `allowed`. A star allows all.
pub fn check_parameters(card: &Card, allowed: &str, draft: &Draft) -> Result<()> {
    for (name, value) in card.parameters.iter().filter(|(name, _)| !name.is_empty() && allowed != "*") {
        let plain =
            value.parse::<f64>().map_or(value.replace(' ', "").to_uppercase(), |number| number.to_string());
        let allows = |rule: &str| match rule.split_once('=') {
            Some((known, values)) => known == name && values.split('|').any(|known| known == plain),
            None => rule == name,
        };
        if !allowed.split(' ').any(allows) {
            let given = if value.is_empty() { name.clone() } else { format!("{name}={value}") };
            return refuse(draft, card.place, format!("*{} with {}", card.keyword, excerpt(&given)));
        }
    }
    Ok(())
}

/// Refuses data that the card has no use for, such as a keyword that lost its star.
pub fn check_data(entry: &Entry, draft: &Draft) -> Result<()> {
    let most = match &*entry.key {
        "MATERIAL" | "RIGIDBODY" | "COUPLING" | "ENDSTEP" | "PREPRINT" => 0,
        "MASS" | "TRANSFORM" | "SOLIDSECTION" | "SHELLSECTION" | "MEMBRANESECTION" => 1,
        _ if Procedure::of(entry).is_some() => 1,
        _ => return Ok(()),
    };
    if let Some(row) = entry.rows.get(most) {
        let cause = format!("*{} has no use for this line; a keyword starts with *", entry.card.keyword);
        return Err(draft.error(row.place, cause));
    }
    entry.rows.iter().try_for_each(|row| row.reals::<8>(0, draft).map(drop))
}
