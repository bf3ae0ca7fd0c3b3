//! An undirected graph from which edges can be taken out. A vertex's neighbours are a row of bits, of which only the
//! words that are not zero are stored. So one step finds up to 64 common neighbours.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use trigon_kernels::bits;

use crate::data::Result;
use crate::data::memory::{Held, Memory};

const WORD_BITS: u32 = u64::BITS;

/// One word of a row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Word {
    /// The neighbours that are left.
    present: u64,
    /// Those that there were, each of which has an entry.
    original: u64,
    first_entry: u32,
    /// Its place in its row.
    place: u32,
}

impl Word {
    #[inline(always)]
    fn entry(&self, bit: usize) -> usize {
        self.first_entry as usize + (self.original & ((1 << bit) - 1)).count_ones() as usize
    }
}

pub(super) struct NeighbourWords {
    /// Where each vertex's words start.
    offsets: Vec<usize>,
    words: Held<Word>,
    /// The edge of each entry.
    edges: Held<u32>,
}

impl NeighbourWords {
    /// `edges` has each one's number and its ends, the greater first. They are in order of those ends.
    pub fn new(memory: &Memory, vertices: usize, edges: impl Iterator<Item = (u32, [u32; 2])> + Clone) -> Result<Self> {
        let mut next_entries = vec![0; vertices];
        edges.clone().flat_map(|(_, ends)| ends).for_each(|end| next_entries[end as usize] += 1);
        let mut entry_count = 0;
        for next in &mut next_entries {
            entry_count += std::mem::replace(next, entry_count);
        }

        // A row fills up in ascending order: first from the vertex's own edges, and then from those of later ones.
        let mut neighbours = memory.allocate::<u32>(entry_count)?;
        let mut numbers = memory.allocate::<u32>(entry_count)?;
        for (edge, [u, v]) in edges {
            for (row, neighbour) in [(u, v), (v, u)] {
                let entry = &mut next_entries[row as usize];
                (neighbours[*entry], numbers[*entry]) = (neighbour, edge);
                *entry += 1;
            }
        }

        let runs_of = |vertex: usize| {
            let start = vertex.checked_sub(1).map_or(0, |before| next_entries[before]);
            neighbours[start..next_entries[vertex]].chunk_by(|a, b| a / WORD_BITS == b / WORD_BITS)
        };
        let mut offsets = vec![0];
        (0..vertices).for_each(|vertex| offsets.push(offsets[vertex] + runs_of(vertex).count()));

        let mut words = memory.allocate::<Word>(offsets[vertices])?;
        let mut first_entry = 0;
        for (word, run) in words.iter_mut().zip((0..vertices).flat_map(runs_of)) {
            let original = run.iter().map(|neighbour| 1 << (neighbour % WORD_BITS)).sum();
            *word = Word { present: original, original, first_entry, place: run[0] / WORD_BITS };
            first_entry += run.len() as u32;
        }
        Ok(Self { offsets, words, edges: numbers })
    }

    fn row(&self, vertex: u32) -> Range<usize> {
        self.offsets[vertex as usize]..self.offsets[vertex as usize + 1]
    }

    /// Takes out an edge that is in so many triangles, and calls `visit` with the other two edges of each.
    #[inline(always)]
    pub fn remove(&mut self, [u, v]: [u32; 2], mut triangles: u32, mut visit: impl FnMut(u32)) {
        // An edge in no triangle is never met again, so it may as well stay.
        if triangles == 0 {
            return;
        }
        let (row_of_u, row_of_v) = (self.row(u), self.row(v));
        let (words, edges) = (&mut *self.words, &*self.edges);
        for (row, neighbour) in [(row_of_u.clone(), v), (row_of_v.clone(), u)] {
            let row = &mut words[row];
            row[seek(row, neighbour / WORD_BITS)].present &= !(1 << (neighbour % WORD_BITS));
        }

        let (row_of_u, row_of_v) = (&words[row_of_u], &words[row_of_v]);
        let (short, mut long) =
            if row_of_u.len() < row_of_v.len() { (row_of_u, row_of_v) } else { (row_of_v, row_of_u) };
        for word in short.iter().filter(|word| word.present != 0) {
            long = &long[seek(long, word.place)..];
            let other = &long[0];
            if other.place != word.place {
                continue;
            }
            for bit in bits::ones([word.present & other.present]) {
                visit(edges[word.entry(bit)]);
                visit(edges[other.entry(bit)]);
                triangles -= 1;
            }
            if triangles == 0 {
                return;
            }
        }
    }
}

/// The position of the first word whose place is at least `wanted`. There must be one.
#[inline(always)]
fn seek(words: &[Word], wanted: u32) -> usize {
    // Each place is at least one more than the last, and in a full row just that.
    let farthest = (wanted.saturating_sub(words[0].place) as usize).min(words.len() - 1);
    if words[farthest].place == wanted {
        farthest
    } else {
        words[..farthest].partition_point(|word| word.place < wanted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;

    #[test]
    fn an_edge_that_is_out_closes_no_more_triangles() {
        let edges = [[1, 0], [70, 0], [70, 1], [130, 1], [200, 0], [200, 1]];
        let mut graph = NeighbourWords::new(Resources::for_tests().memory(), 201, (0..).zip(edges)).unwrap();
        let mut remove = |ends, triangles| {
            let mut others = Vec::new();
            graph.remove(ends, triangles, |edge| others.push(edge));
            others.sort_unstable();
            others
        };

        assert_eq!(remove([0, 70], 1), [0, 2]);
        assert_eq!(remove([0, 1], 1), [4, 5]);
    }
}
