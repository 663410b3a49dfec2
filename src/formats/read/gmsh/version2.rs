//! Nodes and elements of Gmsh's format 2.2.

use super::Parser;
use crate::error::Result;
use crate::formats::read::element::Shape;

impl Parser<'_> {
    pub(super) fn nodes_2(&mut self, parametric: bool) -> Result<()> {
        for _ in 0..self.written_count("nodes")? {
            let tag = self.scanner.size("a node's number")?;
            let place = self.scanner.place;
            let point = self.point()?;
            self.draft.add_node(&mut self.node_tags, tag, point, place)?;
            if parametric {
                let dimension = self.dimension()?;
                self.scanner.integer("an entity's number")?;
                // Only curves and surfaces have parameters.
                self.skip_reals(dimension % 3)?;
            }
        }
        Ok(())
    }

    pub(super) fn elements_2(&mut self) -> Result<()> {
        let mut left = self.written_count("elements")?;
        while left > 0 {
            // A binary file gives the type and the number of labels once for a run of elements.
            let (run, header) = match self.scanner.binary {
                Some(_) => {
                    let kind = self.element_type()?;
                    (self.scanner.count("elements")?, Some((kind, self.scanner.size("a number of tags")?)))
                }
                None => (1, None),
            };
            left = left.checked_sub(run).ok_or_else(|| self.scanner.error("more elements than announced"))?;
            (0..run).try_for_each(|_| self.element_2(header))?;
        }
        Ok(())
    }

    fn element_2(&mut self, header: Option<((Shape, usize), u64)>) -> Result<()> {
        let tag = self.scanner.size("an element's number")?;
        let place = self.scanner.place;
        let (kind, labels) = match header {
            Some(header) => header,
            None => (self.element_type()?, self.scanner.size("a number of tags")?),
        };
        // The physical group comes first; the entity and the partitions follow.
        let mut group = None;
        for _ in 0..labels {
            group = group.or(Some(self.scanner.integer("an element's tag")?));
        }
        self.element(tag, kind, group.as_slice(), place)
    }
}
