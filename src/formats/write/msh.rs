//! A fitted mesh in Gmsh's format 4.1, with its regions as physical groups.

use super::Shape;
use super::names::{Rules, changes, legal_names};
use crate::formats::stamp::BLANK;
use crate::mesh::simplex::{Bounds, facet_key};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

const NAMES: Rules = Rules {
    longest: 120,
    allows: |character| !character.is_control() && !"\"\\".contains(character),
    starts_with_letter: false,
    ignores_case: false,
};

/// Elements of one dimension that lie in the same groups, since Gmsh groups only whole entities.
struct Entity<'a> {
    dimension: usize,
    groups: Vec<usize>,
    elements: Vec<&'a [u32]>,
}

fn entities(shape: &Shape) -> Vec<Entity<'_>> {
    let mut cells: Vec<(&[u32], Vec<usize>)> = shape.cells.iter().map(|cell| (cell, Vec::new())).collect();
    let (mut points, mut facets) = (BTreeMap::new(), BTreeMap::new());
    for (group, region) in (1..).zip(&shape.regions) {
        let mut covered = vec![false; shape.points.len()];
        let mut join = |(nodes, groups): &mut (&[u32], Vec<usize>)| {
            nodes.iter().for_each(|&node| covered[node as usize] = true);
            groups.push(group);
        };
        region.cells.iter().for_each(|&cell| join(&mut cells[cell as usize]));
        region.facets.iter().for_each(|f| join(facets.entry(facet_key(f)).or_insert((f, Vec::new()))));
        // Cells that only share the name of some nodes do not stand for them.
        if region.facets.is_empty() && region.filled_cells(&shape.cells).next().is_none() {
            covered.fill(false);
        }
        for node in region.nodes.iter().filter(|&&node| !covered[node as usize]) {
            points.entry(std::slice::from_ref(node)).or_insert_with(Vec::new).push(group);
        }
    }
    let mut gathered = BTreeMap::<_, Vec<_>>::new();
    for (nodes, groups) in points.into_iter().chain(facets.into_values()).chain(cells) {
        // A point entity has one node.
        let alone = (nodes.len() == 1).then_some(nodes[0]);
        gathered.entry((nodes.len() - 1, alone, groups)).or_default().push(nodes);
    }
    gathered
        .into_iter()
        .map(|((dimension, _, groups), elements)| Entity { dimension, groups, elements })
        .collect()
}

pub fn write(shape: &Shape, notes: &mut Vec<String>) -> Vec<u8> {
    let points = &shape.points;
    let names = legal_names(&shape.regions, &NAMES, notes);
    let entities = entities(shape);
    let mut lines = vec![format!("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Comments\n{BLANK}")];
    // A reader may look for the end of the comments anywhere in a line.
    lines.extend(changes(&shape.regions, &names).map(|change| change.replace('$', "\\u{24}")));
    lines.push("$EndComments".into());

    let groups: BTreeSet<_> =
        entities.iter().flat_map(|e| e.groups.iter().map(|&g| (e.dimension, g))).collect();
    lines.push(format!("$PhysicalNames\n{}", groups.len()));
    lines.extend(
        groups.iter().map(|(dimension, group)| format!("{dimension} {group} \"{}\"", names[group - 1])),
    );

    let counts = (0..4).map(|dimension| entities.iter().filter(|e| e.dimension == dimension).count());
    lines.push(format!("$EndPhysicalNames\n$Entities\n{}", spaced(counts)));
    for (tag, entity) in (1..).zip(&entities) {
        let bounds = Bounds::around(entity.elements.concat().into_iter().map(|node| points[node as usize]));
        let (low, high) = (spaced(bounds.low), spaced(bounds.high));
        let groups = format!("{} {}", entity.groups.len(), spaced(&entity.groups));
        lines.push(match entity.dimension {
            0 => format!("{tag} {low} {groups}"),
            _ => format!("{tag} {low} {high} {groups} 0"),
        });
    }

    // All the nodes go to the last entity, which is one of cells.
    let (nodes, dimension, last) = (points.len(), shape.dimension(), entities.len());
    lines.push(format!("$EndEntities\n$Nodes\n1 {nodes} 1 {nodes}\n{dimension} {last} 0 {nodes}"));
    lines.extend((1..=nodes).map(|node| node.to_string()).chain(points.iter().map(spaced)));

    let total: usize = entities.iter().map(|entity| entity.elements.len()).sum();
    lines.push(format!("$EndNodes\n$Elements\n{last} {total} 1 {total}"));
    let mut numbers = 1..;
    for (tag, Entity { dimension, elements, .. }) in (1..).zip(&entities) {
        let element_type = [15, 1, 2, 4][*dimension];
        lines.push(format!("{dimension} {tag} {element_type} {}", elements.len()));
        for (element, number) in elements.iter().zip(&mut numbers) {
            lines.push(format!("{number} {}", spaced(element.iter().map(|node| node + 1))));
        }
    }
    (lines.join("\n") + "\n$EndElements\n").into_bytes()
}

fn spaced(values: impl IntoIterator<Item = impl Display>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}
