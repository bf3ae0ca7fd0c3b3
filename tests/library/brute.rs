//! Slow and obvious answers, which share no code with the library.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::ops::RangeInclusive;

use rand::Rng;
use trigon::ndarray::Array2;
use trigon::{Input, Job, Problem, ReadOptions, VertexWeights, Weights};

pub type Edges = [(usize, usize)];

#[derive(Clone, Debug)]
pub struct Graph {
    pub directed: bool,
    pub arcs: Array2<Option<i64>>,
    pub own: Vec<i64>,
    /// Which weights count.
    pub weights: Weights,
    /// Whether a job gets it as a matrix, and not as an edge list.
    pub as_matrix: bool,
}

pub fn ring(size: usize) -> Vec<(usize, usize)> {
    (0..size).map(|index| (index, (index + 1) % size)).collect()
}

pub fn clique(size: usize) -> Vec<(usize, usize)> {
    (0..size).flat_map(|b| (0..b).map(move |a| (a, b))).collect()
}

/// Negative and zero arcs but no negative cycle: weights from 0 up, shifted by a potential.
pub fn shifted(rng: &mut impl Rng, n: usize, density: f64, most: i64) -> Graph {
    let mut graph = Graph::random(rng, n, density, 0..=most, true);
    graph.edges().into_iter().for_each(|(u, v, weight)| graph.set(u, v, weight + graph.own[u] - graph.own[v]));
    graph
}

impl Graph {
    /// A path through all vertices leaves none out of the edge list.
    pub fn random(rng: &mut impl Rng, n: usize, density: f64, range: RangeInclusive<i64>, directed: bool) -> Self {
        let (own, as_matrix) = ((0..n).map(|_| rng.random_range(range.clone())).collect(), rng.random());
        let mut graph = Self { directed, arcs: Array2::default((n, n)), own, weights: Weights::Edge, as_matrix };
        for (u, v) in (0..n * n).map(|cell| (cell / n, cell % n)).filter(|&(u, v)| u < v || (directed && u > v)) {
            if v == u + 1 || rng.random_bool(density) {
                graph.set(u, v, rng.random_range(range.clone()));
            }
        }
        graph
    }

    pub fn by(self, weights: Weights) -> Self {
        Self { weights, ..self }
    }

    pub fn len(&self) -> usize {
        self.own.len()
    }

    pub fn set(&mut self, u: usize, v: usize, weight: i64) {
        self.arcs[(u, v)] = Some(weight);
        if !self.directed {
            self.arcs[(v, u)] = Some(weight);
        }
    }

    /// An undirected edge comes once.
    pub fn edges(&self) -> Vec<(usize, usize, i64)> {
        self.arcs
            .indexed_iter()
            .filter(|((u, v), _)| self.directed || u < v)
            .filter_map(|((u, v), weight)| Some((u, v, (*weight)?)))
            .collect()
    }

    pub fn job(&self, problem: impl Into<Problem>) -> Job {
        let mut reading = ReadOptions::default().directed(self.directed).weights(self.weights);
        let input = if self.as_matrix {
            reading.no_edge = Some("inf".into());
            Input::array(self.arcs.mapv(|weight| weight.unwrap_or(i64::MAX)))
        } else {
            Input::bytes(
                "graph.txt",
                self.edges().iter().map(|(u, v, weight)| format!("{u} {v} {weight}\n")).collect::<String>(),
            )
        };
        if self.weights != Weights::Edge {
            let mut table = String::new();
            self.own.iter().enumerate().for_each(|(vertex, weight)| writeln!(table, "{vertex} {weight}").unwrap());
            reading.vertex_weights = Some(VertexWeights::Table(Input::bytes("weights.txt", table)));
        }
        Job::new(problem, [input]).reading(reading)
    }

    /// Panics if the vertices repeat, or an edge is missing.
    pub fn weigh(&self, vertices: &[usize], pattern: &Edges) -> i64 {
        assert_eq!(BTreeSet::from_iter(vertices).len(), vertices.len());
        let of_edges: i64 = pattern.iter().map(|&(a, b)| self.arcs[(vertices[a], vertices[b])].expect("an edge")).sum();
        let of_vertices: i64 = vertices.iter().map(|&vertex| self.own[vertex]).sum();
        match self.weights {
            Weights::Vertex => of_vertices,
            Weights::Both => of_vertices + of_edges,
            _ => of_edges,
        }
    }

    /// The same for every way of writing one copy down.
    pub fn identity(&self, vertices: &[usize], pattern: &Edges) -> BTreeSet<(usize, usize)> {
        pattern
            .iter()
            .map(|&(a, b)| (vertices[a], vertices[b]))
            .map(|(u, v)| if self.directed { (u, v) } else { (u.min(v), u.max(v)) })
            .collect()
    }

    /// Every copy, once, with its weight.
    pub fn copies(&self, pattern: &Edges, induced: bool) -> Vec<(Vec<usize>, i64)> {
        let size = 1 + pattern.iter().map(|&(a, b)| a.max(b)).max().unwrap();
        let mut partial = vec![Vec::new()];
        for next in 0..size {
            let fits = |copy: &Vec<usize>| {
                let has = |a: usize, b: usize| self.arcs[(copy[a], copy[b])].is_some();
                let is_wanted = |a: usize| pattern.contains(&(a, next)) || pattern.contains(&(next, a));
                !copy[..next].contains(&copy[next])
                    && pattern.iter().all(|&(a, b)| a.max(b) != next || has(a, b))
                    && (0..next).all(|a| !induced || has(a, next) == is_wanted(a))
            };
            partial = partial
                .iter()
                .flat_map(|copy: &Vec<usize>| (0..self.len()).map(move |vertex| [&copy[..], &[vertex]].concat()))
                .filter(fits)
                .collect();
        }
        let distinct: BTreeMap<_, _> = partial.into_iter().map(|copy| (self.identity(&copy, pattern), copy)).collect();
        distinct.into_values().map(|copy| (copy.clone(), self.weigh(&copy, pattern))).collect()
    }

    pub fn triangles(&self) -> Vec<(Vec<usize>, i64)> {
        self.copies(&ring(3), false)
    }

    /// The solutions are real and distinct, and weigh just what the best of `all` do.
    #[track_caller]
    pub fn check_best(
        &self,
        found: &[(Vec<usize>, i64)],
        all: &[(Vec<usize>, i64)],
        pattern: &Edges,
        lightest: bool,
        top: usize,
    ) {
        let mut best: Vec<i64> = all.iter().map(|copy| copy.1).collect();
        best.sort_by_key(|&weight| if lightest { weight } else { -weight });
        best.truncate(top);
        assert_eq!(found.iter().map(|copy| copy.1).collect::<Vec<_>>(), best);
        assert_eq!(found.iter().map(|copy| self.weigh(&copy.0, pattern)).collect::<Vec<_>>(), best);
        assert_eq!(
            found.iter().map(|copy| self.identity(&copy.0, pattern)).collect::<BTreeSet<_>>().len(),
            found.len()
        );
    }

    /// The weights of the triangles through each edge that has any.
    pub fn triangles_by_edge(&self) -> BTreeMap<(usize, usize), Vec<i64>> {
        let mut by_edge = BTreeMap::<_, Vec<i64>>::new();
        for (triangle, weight) in self.triangles() {
            self.identity(&triangle, &ring(3))
                .into_iter()
                .for_each(|edge| by_edge.entry(edge).or_default().push(weight));
        }
        by_edge
    }

    /// Rows of u, v, via and weight, as a map, once each has been checked to be a triangle of that weight.
    pub fn checked_edge_table(&self, rows: &[Vec<i64>]) -> BTreeMap<(usize, usize), i64> {
        let corners = |row: &[i64]| [row[0] as usize, row[1] as usize, row[2] as usize];
        rows.iter().for_each(|row| assert_eq!(self.weigh(&corners(row), &ring(3)), row[3]));
        let table: BTreeMap<_, _> = rows.iter().map(|row| ((corners(row)[0], corners(row)[1]), row[3])).collect();
        assert_eq!(table.len(), rows.len());
        table
    }

    pub fn distances(&self) -> Array2<f64> {
        let mut distances = self.arcs.mapv(|weight| weight.map_or(f64::INFINITY, |weight| weight as f64));
        distances.diag_mut().fill(0.0);
        for k in 0..self.len() {
            let before = distances.clone();
            distances.indexed_iter_mut().for_each(|((i, j), cell)| *cell = cell.min(before[(i, k)] + before[(k, j)]));
        }
        distances
    }
}
