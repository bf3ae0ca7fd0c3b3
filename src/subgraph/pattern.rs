//! A small undirected graph to look for.

use std::cmp::Reverse;

use crate::data::diagnostic::{bad_data, bad_option};
use crate::data::graph::WeightedGraph;
use crate::data::{Result, words};

/// A set of a pattern's vertices is the bits of one word.
pub(crate) const MAX_VERTICES: usize = u32::BITS as usize;

/// A simple graph on the vertices 0, 1, ….
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PatternGraph {
    /// Each vertex's neighbours, as bits.
    neighbours: Vec<u32>,
}

/// A name like `K5`, `K2,3`, `C4` or `P4`, whose numbers may still be out of range.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum PatternName {
    Clique(usize),
    Biclique(usize, usize),
    Cycle(usize),
    Path(usize),
}

impl PatternGraph {
    /// `is_edge` is asked about each two vertices, the lesser first.
    fn new(size: usize, is_edge: impl Fn(usize, usize) -> bool) -> Result<Self> {
        if !(2..=MAX_VERTICES).contains(&size) {
            let problem = format!("a pattern has 2 to {MAX_VERTICES} vertices, and this has {size}");
            return Err(bad_option(problem, "give another").into());
        }

        let mut pattern = Self { neighbours: vec![0; size] };
        for (a, b) in pattern.pairs() {
            if is_edge(a, b) {
                pattern.add_edge(a, b);
            }
        }
        Ok(pattern)
    }

    fn add_edge(&mut self, a: usize, b: usize) {
        self.neighbours[a] |= 1 << b;
        self.neighbours[b] |= 1 << a;
    }

    pub fn parse_name(name: &str) -> Option<PatternName> {
        let (letter, numbers) = name.split_at_checked(1)?;
        let mut sizes = Vec::new();
        for number in numbers.split(',') {
            sizes.push(number.trim().parse::<u32>().ok()? as usize);
        }

        match (letter, sizes.as_slice()) {
            ("K" | "k", &[size]) => Some(PatternName::Clique(size)),
            ("K" | "k", &[left, right]) => Some(PatternName::Biclique(left, right)),
            ("C" | "c", &[size]) => Some(PatternName::Cycle(size)),
            ("P" | "p", &[size]) => Some(PatternName::Path(size)),
            _ => None,
        }
    }

    pub fn named(name: &str) -> Result<Self> {
        match Self::parse_name(name) {
            Some(PatternName::Clique(size)) => Self::new(size, |_, _| true),
            Some(PatternName::Biclique(left, right)) if left > 0 && right > 0 => {
                Self::new(left + right, |a, b| a < left && b >= left)
            }
            Some(PatternName::Cycle(size)) if size >= 3 => Self::new(size, |a, b| b == a + 1 || b - a == size - 1),
            Some(PatternName::Path(size)) => Self::new(size, |a, b| b == a + 1),
            _ => {
                let problem = format!("{} is no pattern", words::quoted(name));
                Err(bad_option(problem, "give one such as K5, C4, P4 or K2,3, or the file of an edge list").into())
            }
        }
    }

    pub fn of_graph(graph: &WeightedGraph) -> Result<Self> {
        let mut pattern = Self::new(graph.len(), |_, _| false)?;
        if graph.edge_count == 0 {
            return Err(bad_data("the pattern has no edge", "give it one").into());
        }

        graph.for_each_arc(|from, to, _| pattern.add_edge(from as usize, to as usize));
        Ok(pattern)
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn has_edge(&self, a: usize, b: usize) -> bool {
        self.neighbours[a] & (1 << b) != 0
    }

    pub fn degree(&self, vertex: usize) -> u32 {
        self.neighbours[vertex].count_ones()
    }

    /// Every two vertices, the lesser first.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.len()).flat_map(|b| (0..b).map(move |a| (a, b)))
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.pairs().filter(|&(a, b)| self.has_edge(a, b))
    }

    pub fn is_clique(&self) -> bool {
        self.pairs().all(|(a, b)| self.has_edge(a, b))
    }

    /// The vertices in the order of a walk round it, if it is one cycle.
    pub fn as_cycle(&self) -> Option<Vec<usize>> {
        let mut walk = vec![0];
        while let Some(next) =
            (0..self.len()).find(|next| self.has_edge(walk[walk.len() - 1], *next) && !walk.contains(next))
        {
            walk.push(next);
        }
        (walk.len() == self.len() && walk.iter().all(|&vertex| self.degree(vertex) == 2)).then_some(walk)
    }

    /// Whether this is K2,k for some k from 2 up, with the side of two vertices first.
    pub fn is_biclique_of_two(&self) -> bool {
        self.len() > 3 && self.pairs().all(|(a, b)| self.has_edge(a, b) == (a < 2 && b >= 2))
    }

    /// All vertices: those of `first`, and then always the one with the most edges to those before it. Among equals,
    /// the higher degree wins, and then the lower number.
    pub fn order_from(&self, first: &[usize]) -> Vec<usize> {
        let mut order = first.to_vec();
        loop {
            let ordered: u32 = order.iter().map(|vertex| 1 << vertex).sum();
            let priority = |&vertex: &usize| {
                let edges_back = (self.neighbours[vertex] & ordered).count_ones();
                (edges_back, self.degree(vertex), Reverse(vertex))
            };
            let remaining = (0..self.len()).filter(|vertex| ordered & (1 << vertex) == 0);
            match remaining.max_by_key(priority) {
                Some(next) => order.push(next),
                None => return order,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges(name: &str) -> Vec<(usize, usize)> {
        PatternGraph::named(name).unwrap().edges().collect()
    }

    #[test]
    fn each_kind_of_name_gives_its_edges() {
        assert_eq!(edges("K3"), [(0, 1), (0, 2), (1, 2)]);
        assert_eq!(edges("k2, 2"), [(0, 2), (1, 2), (0, 3), (1, 3)]);
        assert_eq!(edges("C4"), [(0, 1), (1, 2), (0, 3), (2, 3)]);
        assert_eq!(edges("P3"), [(0, 1), (1, 2)]);
    }

    #[test]
    fn a_name_with_numbers_out_of_range_is_still_a_name_but_no_pattern() {
        for name in ["C2", "K0,3", "K1", "K33"] {
            assert!(PatternGraph::parse_name(name).is_some(), "{name}");
            assert!(PatternGraph::named(name).is_err(), "{name}");
        }
    }

    #[test]
    fn other_text_is_no_name() {
        for text in ["", "K", "K4.txt", "C3,3", "é4"] {
            assert_eq!(PatternGraph::parse_name(text), None, "{text}");
        }
    }

    #[test]
    fn an_order_grows_along_edges_and_prefers_high_degrees() {
        assert_eq!(PatternGraph::named("P5").unwrap().order_from(&[1]), [1, 2, 3, 0, 4]);
    }
}
