//! A graph's *blocks*: its largest parts that no single vertex cuts in two, with directions ignored. Every cycle lies
//! within one block, so a block that is too small, or has no odd cycle, rules some lengths out.
//!
//! Source: Hopcroft and Tarjan, "Efficient algorithms for graph manipulation".
//! Cost: O(n + m).

use crate::data::graph::Csr;

const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Block {
    /// Its vertices at an even depth of the search, and at an odd one. With no odd cycle, every edge joins the two.
    sides: [usize; 2],
    has_odd_cycle: bool,
}

pub(super) struct Blocks {
    /// In a depth-first search.
    depths: Vec<u32>,
    /// For each vertex, the block of the edge by which the search came to it.
    of_vertex: Vec<u32>,
    blocks: Vec<Block>,
}

impl Blocks {
    /// The lists of arcs together must have every edge both ways.
    pub fn find(lists: &[&Csr]) -> Self {
        let n = lists[0].len();
        let lists: Vec<_> = lists.iter().map(|arcs| arcs.view()).collect();
        let neighbours = |vertex: usize| lists.iter().flat_map(move |arcs| arcs.targets(vertex)).map(|&to| to as usize);

        let mut depths = vec![UNSEEN; n];
        // The least depth that an edge from each vertex's subtree leads to.
        let mut highest = vec![UNSEEN; n];
        let mut closes_odd_cycle = vec![false; n];
        let mut tree_edges = Vec::new();
        let mut path = Vec::new();
        for root in 0..n {
            if depths[root] == UNSEEN {
                depths[root] = 0;
                path.push((root, neighbours(root)));
            }
            while let Some((vertex, untried)) = path.last_mut() {
                let (vertex, depth) = (*vertex, depths[*vertex]);
                match untried.next() {
                    Some(child) if depths[child] == UNSEEN => {
                        depths[child] = depth + 1;
                        tree_edges.push((vertex, child));
                        path.push((child, neighbours(child)));
                    }
                    Some(other) => {
                        highest[vertex] = highest[vertex].min(depths[other]);
                        closes_odd_cycle[vertex] |= depths[other] < depth && depths[other] % 2 == depth % 2;
                    }
                    None => drop(path.pop()),
                }
            }
        }
        for &(parent, child) in tree_edges.iter().rev() {
            highest[parent] = highest[parent].min(highest[child]);
        }

        let mut found = Self { depths, of_vertex: vec![0; n], blocks: Vec::new() };
        for (parent, child) in tree_edges {
            let is_cut_off = highest[child] >= found.depths[parent];
            found.of_vertex[child] = if is_cut_off { found.start_block_at(parent) } else { found.of_vertex[parent] };
            let block = &mut found.blocks[found.of_vertex[child] as usize];
            block.sides[found.depths[child] as usize % 2] += 1;
            block.has_odd_cycle |= closes_odd_cycle[child];
        }
        found
    }

    fn start_block_at(&mut self, vertex: usize) -> u32 {
        let mut block = Block::default();
        block.sides[self.depths[vertex] as usize % 2] = 1;
        self.blocks.push(block);
        self.blocks.len() as u32 - 1
    }

    /// Whether the block of an edge has room for a cycle of this length.
    pub fn allow_cycle(&self, [u, v]: [usize; 2], length: usize) -> bool {
        let deeper = if self.depths[u] > self.depths[v] { u } else { v };
        let Block { sides: [even, odd], has_odd_cycle } = self.blocks[self.of_vertex[deeper] as usize];
        if has_odd_cycle { length <= even + odd } else { length.is_multiple_of(2) && length <= 2 * even.min(odd) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subgraph::test_graphs::undirected;

    #[test]
    fn a_triangle_allows_no_odd_cycle_in_the_block_next_to_it() {
        let triangle = [[0, 1], [1, 2], [2, 0]];
        let biclique = [[2, 4], [2, 5], [2, 6], [2, 7], [3, 4], [3, 5], [3, 6], [3, 7]];
        let edges: Vec<_> = [&triangle[..], &biclique, &[[7, 8]]].concat().into_iter().map(|ends| (ends, 1)).collect();
        let blocks = Blocks::find(&[&undirected(9, &edges)]);
        let lengths = |edge| Vec::from_iter((3..9).filter(|&length| blocks.allow_cycle(edge, length)));

        assert_eq!(lengths([0, 2]), [3]);
        assert_eq!(lengths([2, 5]), [4]);
        assert!(lengths([7, 8]).is_empty());
    }
}
