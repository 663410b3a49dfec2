//! Entities, nodes and elements of Gmsh's format 4.1.

use super::Parser;
use crate::error::Result;
use std::collections::BTreeSet;

impl Parser<'_> {
    pub(super) fn entities(&mut self, partitioned: bool) -> Result<()> {
        let mut partitions = 0;
        if partitioned {
            partitions = self.scanner.size("the number of partitions")?;
            for _ in 0..2 * self.scanner.count("ghost entities")? {
                self.scanner.integer("a ghost entity")?;
            }
        }
        let counts = (0..4).map(|_| self.scanner.count("entities")).collect::<Result<Vec<_>>>()?;
        let mut present = BTreeSet::new();
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let number = self.scanner.integer("an entity's number")?;
                let mut parent_dimension = dimension;
                if partitioned {
                    parent_dimension = self.dimension()?;
                    self.scanner.integer("an entity's number")?;
                    if let [only] = self.integers("partitions")?[..] {
                        present.insert(only);
                    }
                }
                self.skip_reals(if dimension == 0 { 3 } else { 6 })?;
                let groups = self.integers("physical groups")?;
                if dimension > 0 {
                    self.integers("bounding entities")?;
                }
                // A cut between partitions carries the groups of what it cuts, but is not in them.
                if parent_dimension == dimension {
                    self.entities.insert((dimension, number), groups);
                }
            }
        }
        if (present.len() as u64) < partitions {
            self.draft
                .notes
                .push(format!("the file holds only {} of {partitions} partitions", present.len()));
        }
        Ok(())
    }

    pub(super) fn nodes_4(&mut self) -> Result<()> {
        self.blocks("nodes", |parser, dimension, _| {
            let parametric = parser.scanner.integer("0 or 1")? != 0;
            let count = parser.scanner.count("nodes")?;
            let tags =
                (0..count).map(|_| parser.scanner.size("a node's number")).collect::<Result<Vec<_>>>()?;
            for tag in tags {
                let point = parser.point()?;
                parser.draft.add_node(&mut parser.node_tags, tag, point, parser.scanner.place)?;
                parser.skip_reals(if parametric { dimension } else { 0 })?;
            }
            Ok(count)
        })
    }

    pub(super) fn elements_4(&mut self) -> Result<()> {
        self.blocks("elements", |parser, dimension, entity| {
            let kind = parser.element_type()?;
            let count = parser.scanner.count("elements")?;
            let groups = parser.entities.get(&(dimension, entity)).cloned().unwrap_or_default();
            parser.draft.spend(groups.len(), parser.scanner.place)?;
            for _ in 0..count {
                let tag = parser.scanner.size("an element's number")?;
                parser.element(tag, kind, &groups, parser.scanner.place)?;
            }
            Ok(count)
        })
    }

    /// Calls `block` with the dimension and number of each entity. It returns how many `things` it read.
    fn blocks(&mut self, things: &str, block: impl Fn(&mut Self, usize, i64) -> Result<usize>) -> Result<()> {
        let blocks = self.scanner.count("blocks")?;
        let announced = self.scanner.count(things)?;
        let header = self.scanner.place;
        self.scanner.size("the lowest number")?;
        self.scanner.size("the highest number")?;
        let mut found = 0;
        for _ in 0..blocks {
            let (dimension, entity) = (self.dimension()?, self.scanner.integer("an entity's number")?);
            found += block(self, dimension, entity)?;
        }
        if found != announced {
            return Err(self
                .draft
                .error(header, format!("{announced} {things} are announced, but {found} follow")));
        }
        Ok(())
    }

    fn integers(&mut self, things: &str) -> Result<Vec<i64>> {
        (0..self.scanner.count(things)?).map(|_| self.scanner.integer("an integer")).collect()
    }
}
