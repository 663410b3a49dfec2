//! Turns a draft's sets into groups on the finished cells, one for each dimension of a set.

use super::cells::Cells;
use super::draft::{Draft, Portion, Set};
use super::element::{Element, NONE};
use crate::mesh::input::{Group, Members};
use crate::mesh::simplex::{self, Simplices, facet_key};
use crate::text::excerpt;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;

pub fn build(draft: &mut Draft, cells: &Cells) -> Vec<Group> {
    let mesh = Lookup { cells, edges: OnceCell::new() };
    let mut groups = Vec::new();
    for set in std::mem::take(&mut draft.sets) {
        let found = mesh.find(&set, draft);
        let (name, strays) = (excerpt(&set.labels[0]), found.strays);
        let mut members = found.into_members(cells);
        if strays > 0 {
            draft.notes.push(format!("members of {name} that lie on no cell were left out: {strays}"));
        } else if members.is_empty() {
            draft.notes.push(format!("{name} holds no element and no corner node"));
        }
        // An empty group stays, so that a problem that names it hears that it selects nothing.
        if members.is_empty() {
            members.push(Members::Cells(Vec::new()));
        }
        let group = |members| Group { labels: set.labels.clone(), any_case: set.any_case, members };
        groups.extend(members.into_iter().map(group));
    }
    groups
}

struct Lookup<'a> {
    cells: &'a Cells,
    edges: OnceCell<FxHashSet<[u32; 3]>>,
}

/// The members of one set that lie on cells.
#[derive(Default)]
struct Found {
    nodes: Vec<u32>,
    /// The keys of points, lines and triangles.
    simplices: [Vec<[u32; 3]>; 3],
    cells: Vec<u32>,
    strays: usize,
}

impl Lookup<'_> {
    fn find(&self, set: &Set, draft: &Draft) -> Found {
        let mut found = Found::default();
        for &node in &set.nodes {
            if self.holds(&[node]) && set.is_discrete {
                found.simplices[0].push(facet_key(&[node]));
            } else if self.holds(&[node]) {
                found.nodes.push(self.cells.new_index[node as usize]);
            } else if !draft.midside[node as usize] {
                found.strays += 1;
            }
        }
        for &(index, portion) in &set.elements {
            let element = &draft.elements[index as usize];
            let is_cell = element.shape.dimension() == self.cells.dimension;
            match portion {
                Portion::Whole if is_cell => {
                    found.cells.extend(self.cells.of_element[index as usize].clone())
                }
                Portion::FreeSides if is_cell => {
                    element.sides().for_each(|side| self.add(&side, true, &mut found))
                }
                Portion::Side(number) => {
                    element.sides().nth(number.into()).inspect(|side| self.add(side, false, &mut found));
                }
                Portion::Whole | Portion::FreeSides => self.add(element, false, &mut found),
            }
        }
        found
    }

    /// Adds an element of a lower dimension than the cells.
    fn add(&self, element: &Element, only_boundary: bool, found: &mut Found) {
        let dimension = element.shape.dimension();
        let mut pieces = Vec::new();
        element.split(&mut pieces);
        for piece in pieces.iter().map(|piece| &piece[..=dimension]) {
            if only_boundary && self.cells.sharing(piece) != 1 {
                continue;
            }
            if self.holds(piece) {
                found.simplices[dimension].push(facet_key(piece));
            } else {
                found.strays += 1;
            }
        }
    }

    /// Whether these nodes are a corner, an edge or a facet of a cell.
    fn holds(&self, nodes: &[u32]) -> bool {
        match nodes {
            [node] => self.cells.new_index[*node as usize] != NONE,
            _ if nodes.len() == self.cells.dimension => self.cells.sharing(nodes) > 0,
            _ => self.edges.get_or_init(|| edges_of(&self.cells.simplices)).contains(&facet_key(nodes)),
        }
    }
}

fn edges_of(cells: &Simplices) -> FxHashSet<[u32; 3]> {
    let pairs = simplex::edges(cells.corners());
    cells.iter().flat_map(|cell| pairs.iter().map(|pair| facet_key(&pair.map(|k| cell[k])))).collect()
}

impl Found {
    fn into_members(self, cells: &Cells) -> Vec<Members> {
        let mut members = Vec::new();
        members.extend(distinct(self.nodes).map(Members::NodeSet));
        for (corners, keys) in (1..).zip(self.simplices) {
            let Some(keys) = distinct(keys) else { continue };
            let nodes = keys.iter().flat_map(|key| &key[..corners]);
            let nodes = nodes.map(|&node| cells.new_index[node as usize]).collect();
            members.push(match corners {
                1 => Members::Points(nodes),
                _ if corners == cells.dimension => Members::Facets(Simplices::from_flat(corners, nodes)),
                _ => Members::Lines(Simplices::from_flat(corners, nodes)),
            });
        }
        members.extend(distinct(self.cells).map(Members::Cells));
        members
    }
}

/// The items in rising order, each once, if there are any.
fn distinct<T: Ord>(mut items: Vec<T>) -> Option<Vec<T>> {
    items.sort_unstable();
    items.dedup();
    (!items.is_empty()).then_some(items)
}
