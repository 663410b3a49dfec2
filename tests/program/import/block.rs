//! A block of tetrahedra, as the same mesh in either kind of deck.

use std::f64::consts::TAU;

type Index = [usize; 3];

pub struct Block {
    cells: Index,
    /// Whether it closes on itself along its second index.
    is_ring: bool,
    place: Box<dyn Fn([f64; 3]) -> [f64; 3]>,
}

impl Block {
    /// From the origin, with cells of this `size`.
    pub fn straight(cells: Index, size: [f64; 3]) -> Self {
        Self { cells, is_ring: false, place: Box::new(move |at| [0, 1, 2].map(|k| at[k] * size[k])) }
    }

    /// About z, from a radius of 2 to 4, and 1 high.
    pub fn ring(around: usize) -> Self {
        let place = move |[i, j, k]: [f64; 3]| {
            let (sin, cos) = (TAU * j / around as f64).sin_cos();
            [(2.0 + i) * cos, (2.0 + i) * sin, k]
        };
        Self { cells: [2, around, 1], is_ring: true, place: Box::new(place) }
    }

    fn indices([x, y, z]: Index) -> impl Iterator<Item = Index> {
        (0..x).flat_map(move |i| (0..y).flat_map(move |j| (0..z).map(move |k| [i, j, k])))
    }

    fn counts(&self) -> Index {
        [self.cells[0] + 1, self.cells[1] + usize::from(!self.is_ring), self.cells[2] + 1]
    }

    pub fn node(&self, [i, j, k]: Index) -> usize {
        let [_, y, z] = self.counts();
        1 + (i * y + j % y) * z + k
    }

    /// Those of one `layer` across `axis`.
    pub fn nodes(&self, axis: usize, layer: usize) -> Vec<usize> {
        Self::indices(self.counts()).filter(|at| at[axis] == layer).map(|at| self.node(at)).collect()
    }

    /// Each tetrahedron walks along the axes in another order. After an odd one, it would be inside out.
    fn elements(&self) -> Vec<String> {
        let walks = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [1, 0, 2], [2, 1, 0]];
        let element = |mut at: Index, walk: usize| {
            let mut nodes = vec![self.node(at)];
            for axis in walks[walk] {
                at[axis] += 1;
                nodes.push(self.node(at));
            }
            nodes.swap(1, 1 + walk / 3);
            list(&nodes, ",")
        };
        Self::indices(self.cells).flat_map(|at| (0..6).map(move |walk| element(at, walk))).collect()
    }

    fn points(&self) -> impl Iterator<Item = (usize, String)> {
        let point = |at: Index| (self.place)(at.map(|it| it as f64)).map(|x| format!("{x:.10}")).join(",");
        Self::indices(self.counts()).map(move |at| (self.node(at), point(at)))
    }

    /// The set `body`, with E = 1000, a density of 2 and this ratio.
    pub fn keywords(&self, poisson: f64) -> String {
        let nodes = String::from_iter(self.points().map(|(node, point)| format!("{node},{point}\n")));
        let elements =
            String::from_iter((1..).zip(self.elements()).map(|(tag, nodes)| format!("{tag},{nodes}\n")));
        format!(
            "*NODE\n{nodes}*ELEMENT, TYPE=C3D4, ELSET=body\n{elements}*MATERIAL, NAME=m\n*ELASTIC\n1000., {poisson:?}\n\
             *DENSITY\n2.\n*SOLID SECTION, ELSET=body, MATERIAL=m\n"
        )
    }

    /// The same in bulk data. The nodes that are `turned` have the axes of system 1.
    pub fn bulk(&self, poisson: f64, turned: &[usize]) -> String {
        let grid = |(node, point)| {
            format!("GRID,{node},,{point}{}\n", if turned.contains(&node) { ",1" } else { "" })
        };
        let elements = (1..).zip(self.elements()).map(|(tag, nodes)| format!("CTETRA,{tag},1,{nodes}\n"));
        String::from_iter(self.points().map(grid).chain(elements))
            + &format!("PSOLID,1,1\nMAT1,1,1000.,,{poisson:?},2.\n")
    }
}

pub fn list(numbers: &[usize], separator: &str) -> String {
    Vec::from_iter(numbers.iter().map(usize::to_string)).join(separator)
}
