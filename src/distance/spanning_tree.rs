//! Bottlenecks in an undirected graph, where a path is as long as its longest edge.
//!
//! Kruskal's method joins the vertices into ever larger groups, by the shortest edges first. If each join lays the two
//! groups side by side, then the bottleneck between two vertices is the longest join that lies between them.
//!
//! Source: Hu, "The maximum capacity route problem".
//! Cost: O(m log m), and then O(n) for each source.

use rayon::prelude::*;

use crate::data::graph::{Csr, inverse};
use crate::data::matrix::Integer;
use crate::data::{Matrix, Resources, Result};
use crate::runtime::payload;

/// The gap after the last vertex of a component.
const NO_JOIN: i64 = i64::MAX;

/// The vertices in a line.
#[derive(Clone)]
pub(crate) struct MergeOrder {
    /// U32.
    vertices: Matrix,
    /// U32: the place of each vertex.
    places: Matrix,
    /// I64: the length of the join between each place and the next.
    joins: Matrix,
}
payload!(MergeOrder { vertices, places, joins });

impl MergeOrder {
    /// `arcs` has each edge both ways, with i64 lengths.
    pub fn new(resources: &Resources, arcs: &Csr) -> Result<Self> {
        let view = arcs.weighted_view::<i64>();
        let edges_of = |u: usize| {
            view.arcs(u).filter(move |&(v, _)| u < v as usize).map(move |(v, length)| [length, u as i64, v.into()])
        };
        let mut edges = resources.memory().allocate::<[i64; 3]>(arcs.entries() / 2)?;
        edges.iter_mut().zip(view.rows().flat_map(edges_of)).for_each(|(slot, edge)| *slot = edge);
        edges.par_sort_unstable();

        let mut groups = Groups::new(arcs.len());
        for &[length, u, v] in edges.iter() {
            groups.join(u as usize, v as usize, length);
        }

        let firsts = view.rows().filter(|&vertex| groups.parents[vertex] == vertex);
        let line = firsts.flat_map(|first| std::iter::successors(Some(first), |&vertex| groups.next[vertex]));
        let vertices: Vec<u32> = line.map(|vertex| vertex as u32).collect();
        let joins: Vec<i64> = vertices.iter().map(|&vertex| groups.joins[vertex as usize]).collect();
        Ok(Self {
            places: Matrix::list(inverse(&vertices)),
            vertices: Matrix::list(vertices),
            joins: Matrix::list(joins),
        })
    }

    /// The bottleneck from `source` to each vertex.
    pub fn fill_row<W: Integer>(&self, source: u32, row: &mut [W]) {
        let (vertices, joins) = (self.vertices.slice::<u32>(), self.joins.slice::<i64>());
        let place = self.places.slice::<u32>()[source as usize] as usize;
        row[source as usize] = W::zeroed();
        fill_outward(row, vertices[place + 1..].iter().zip(&joins[place..]));
        fill_outward(row, vertices[..place].iter().zip(&joins[..place]).rev());
    }
}

/// `steps` has each vertex with the join that leads to it.
fn fill_outward<'a, W: Integer>(row: &mut [W], steps: impl Iterator<Item = (&'a u32, &'a i64)>) {
    let mut longest = 0;
    for (&vertex, &join) in steps {
        longest = join.max(longest);
        row[vertex as usize] = W::from_i64(longest.min(W::TOP.to_i64()));
    }
}

/// Disjoint sets, each of which is a line that starts at its root.
struct Groups {
    parents: Vec<usize>,
    /// For each root, the end of its line.
    lasts: Vec<usize>,
    next: Vec<Option<usize>>,
    /// For each vertex, the length of its join with the next.
    joins: Vec<i64>,
}

impl Groups {
    fn new(n: usize) -> Self {
        Self { parents: (0..n).collect(), lasts: (0..n).collect(), next: vec![None; n], joins: vec![NO_JOIN; n] }
    }

    fn root(&mut self, mut vertex: usize) -> usize {
        while self.parents[vertex] != vertex {
            self.parents[vertex] = self.parents[self.parents[vertex]];
            vertex = self.parents[vertex];
        }
        vertex
    }

    fn join(&mut self, u: usize, v: usize, length: i64) {
        let (left, right) = (self.root(u), self.root(v));
        if left != right {
            let seam = self.lasts[left];
            self.next[seam] = Some(right);
            self.joins[seam] = length;
            self.lasts[left] = self.lasts[right];
            self.parents[right] = left;
        }
    }
}
