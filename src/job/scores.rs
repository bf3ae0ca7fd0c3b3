//! A score for each vertex or edge: the best few for the answer, and all of them for a file.

use super::answer::{Answer, Figure, Leader, SolutionShape};
use super::command::RunningJob;
use super::graph::Graph;
use crate::data::Result;
use crate::io::write::{Heading, ListWriter, Number};

/// How many an answer shows.
const LEADERS: usize = 10;

/// What each row is about.
#[derive(Clone, Copy)]
pub(super) enum Scored<'a> {
    /// Every vertex, in order.
    Vertices,
    /// The edges with these ends.
    Edges([&'a [u32]; 2]),
}

/// A list of scores whose file, if it has one, is open.
pub(super) struct ScoreList {
    writer: Option<ListWriter>,
    /// What the rows are ranked by, and what they are about.
    headings: [&'static str; 2],
}

impl ScoreList {
    /// `ranked_by` names the score whose highest are shown.
    pub fn of_vertices(job: &RunningJob<'_>, ranked_by: &'static str, columns: &[Heading]) -> Result<Self> {
        Self::open(job, [ranked_by, "vertex"], [&[Heading::name("vertex")], columns].concat())
    }

    pub fn of_edges(job: &RunningJob<'_>, ranked_by: &'static str, columns: &[Heading]) -> Result<Self> {
        Self::open(job, [ranked_by, "edge"], [&[Heading::name("u"), Heading::name("v")], columns].concat())
    }

    fn open(job: &RunningJob<'_>, headings: [&'static str; 2], columns: Vec<Heading>) -> Result<Self> {
        Ok(Self { writer: job.output.map(|output| job.open_list(output, columns)).transpose()?, headings })
    }

    /// Writes each row's `numbers`, and answers with the rows of the highest `score`. Of equals, the first rank higher.
    pub fn finish<const N: usize>(
        self,
        job: &mut RunningJob<'_>,
        (graph, scored): (&Graph, Scored<'_>),
        score: impl Fn(usize) -> Figure,
        numbers: impl Fn(usize) -> [Number; N],
    ) -> Result<Answer> {
        let (rows, ends) = match scored {
            Scored::Vertices => (graph.vertex_count(), None),
            Scored::Edges(ends) => (ends[0].len(), Some(ends)),
        };
        let names_in = |row: usize| {
            let vertices = ends.map_or([Some(row as u32), None], |ends| ends.map(|end| Some(end[row])));
            vertices.into_iter().flatten().map(|vertex| graph.vertex_names().get(vertex))
        };
        if let Some(writer) = self.writer {
            let write = |list: &mut ListWriter| (0..rows).try_for_each(|row| list.row(names_in(row), numbers(row)));
            job.written = Some(job.finish_list(writer, write)?);
        }

        let leader = |row| Leader { vertices: names_in(row).map(String::from).collect(), score: score(row) };
        let leaders = highest(rows, |row| size_of_figure(score(row))).into_iter().map(leader).collect();
        let [ranked_by, about] = self.headings;
        let mut answer = Answer { leaders: Some(leaders), ..Answer::default() }.headed(ranked_by, about);
        if graph.is_directed() {
            answer.wording.shape = SolutionShape::Path;
        }
        Ok(answer)
    }
}

fn size_of_figure(figure: Figure) -> f64 {
    match figure {
        Figure::Count(count) => count as f64,
        Figure::Real(value) => value,
        Figure::Undefined => f64::NEG_INFINITY,
    }
}

fn highest(rows: usize, score: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut best: Vec<(f64, usize)> = Vec::new();
    for row in 0..rows {
        let score = score(row);
        if best.get(LEADERS - 1).is_none_or(|&(lowest, _)| score > lowest) {
            best.insert(best.partition_point(|&(other, _)| other >= score), (score, row));
            best.truncate(LEADERS);
        }
    }
    best.into_iter().map(|(_, row)| row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_equal_scores_the_first_rank_higher() {
        assert_eq!(highest(30, |row| (row % 4) as f64), [3, 7, 11, 15, 19, 23, 27, 2, 6, 10]);
    }
}
