//! Bodies that look like one part, and are not.

use crate::mesh::Domain;

/// The most warnings of one kind.
const LISTED: usize = 8;

/// Names the bodies that touch or share nodes but share no facet. One that is then free to move is refused later.
pub fn warn_of_unjoined_bodies(domain: &Domain) {
    let bodies = &domain.bodies;
    let both = |pair: [u32; 2]| {
        let [a, b] = pair.map(|body| domain.position(bodies.centres[body as usize]));
        format!("the bodies around {a} and {b}")
    };
    let touching = bodies.contacts.iter().map(|(&pair, &contact)| {
        let at = domain.position(contact);
        let fault = match bodies.joints.get(&pair) {
            _ if pair[0] == pair[1] => {
                format!("the mesh touches itself at {at} but shares no faces there, so it acts as if cracked")
            }
            None => format!("{} touch at {at} but share no faces, so no force passes there", both(pair)),
            Some(nodes) => format!(
                "{} touch at {at} but share no faces, so force passes only through {}",
                both(pair),
                domain.describe_nodes(nodes)
            ),
        };
        format!("{fault}; to join the two sides, mesh them together (in Gmsh, with BooleanFragments)")
    });
    warn(touching.collect(), "pairs of bodies touch but share no faces");

    let jointed = bodies.joints.iter().filter(|(pair, _)| !bodies.contacts.contains_key(*pair));
    let hinged = jointed.map(|(&pair, nodes)| {
        format!(
            "{} share no faces, only {}; the stiffness and the stress of such a joint depend on the mesh",
            both(pair),
            domain.describe_nodes(nodes)
        )
    });
    warn(hinged.collect(), "pairs of bodies share only nodes");
}

fn warn(warnings: Vec<String>, others: &str) {
    warnings.iter().take(LISTED).for_each(|warning| log::warn!("{warning}"));
    if warnings.len() > LISTED {
        log::warn!("in all, {} {others}", warnings.len());
    }
}
