//! The regions that an import adds to a deck. No card holds faces, so they are comments, which a solver passes over:
//!
//! ```text
//! $TOPOFRONT face_1 FACES 12:3 15:1
//! ```

use super::Mesh;
use crate::error::Result;
use crate::formats::read::draft::{Draft, Portion, Set};
use crate::formats::read::import::regions::Region;
use crate::formats::read::place::Place;
use crate::text::excerpt;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const MARK: &str = "TOPOFRONT";

pub fn write(regions: &BTreeMap<&str, &Region>, mesh: &Mesh, draft: &Draft) -> String {
    let tags = FxHashMap::from_iter(mesh.nodes.iter().map(|(&tag, &node)| (node, tag)));
    let (node, element) =
        (|node: &u32| tags[node].to_string(), |index: &u32| draft.elements[*index as usize].tag.to_string());
    let lines = |(name, region): (&&str, &&Region)| {
        let (kind, members): (_, Vec<String>) = match region {
            Region::Nodes(nodes) => ("NODES", nodes.iter().map(node).collect()),
            Region::Points(nodes) => ("POINTS", nodes.iter().map(node).collect()),
            Region::Cells(cells) => ("CELLS", cells.iter().map(element).collect()),
            Region::Sides(sides) => (
                "FACES",
                sides.iter().map(|(cell, side)| format!("{}:{}", element(cell), side + 1)).collect(),
            ),
        };
        String::from_iter(members.chunks(8).map(|row| format!("${MARK} {name} {kind} {}\n", row.join(" "))))
    };
    regions.iter().map(lines).collect()
}

pub fn read(comments: &[(String, Place)], mesh: &Mesh, draft: &mut Draft) -> Result<()> {
    let mut sets = BTreeMap::<&str, Set>::new();
    for (comment, place) in comments {
        let words = Vec::from_iter(comment.strip_prefix(MARK).unwrap_or("").split_whitespace());
        let [name, kind @ ("NODES" | "POINTS" | "CELLS" | "FACES"), ref members @ ..] = words[..] else {
            continue;
        };
        let set = sets.entry(name).or_insert_with(|| Set { labels: vec![name.into()], ..Set::default() });
        set.is_discrete = kind == "POINTS";
        for member in members {
            if add(member, kind, set, mesh, draft).is_none() {
                let cause = format!(
                    "{} holds {}, which the deck lacks; import the deck again",
                    excerpt(name),
                    excerpt(member)
                );
                return Err(draft.error(*place, cause));
            }
        }
    }
    draft.sets.extend(sets.into_values());
    Ok(())
}

fn add(member: &str, kind: &str, set: &mut Set, mesh: &Mesh, draft: &Draft) -> Option<()> {
    let element = |tag: &str| mesh.elements.get(&tag.parse().ok()?).copied();
    match kind {
        "CELLS" => set.elements.push((element(member)?, Portion::Whole)),
        "FACES" => {
            let (tag, side) = member.split_once(':')?;
            let (index, side) = (element(tag)?, side.parse::<u8>().ok()?.checked_sub(1)?);
            draft.elements[index as usize].shape.sides().get(usize::from(side))?;
            set.elements.push((index, Portion::Side(side)));
        }
        _ => set.nodes.push(*mesh.nodes.get(&member.parse().ok()?)?),
    }
    Some(())
}
