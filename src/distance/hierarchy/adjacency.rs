//! Lists of arcs that can be built a row at a time.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arc {
    /// The end that is not the row's vertex.
    pub end: u32,
    pub length: u64,
}

pub(super) struct Adjacency {
    offsets: Vec<usize>,
    arcs: Vec<Arc>,
}

impl Adjacency {
    pub fn with_capacity(arcs: usize) -> Self {
        Self { offsets: vec![0], arcs: Vec::with_capacity(arcs) }
    }

    /// Sorts arcs into `rows` rows, and keeps their order within each.
    pub fn grouped(rows: usize, arcs: impl Iterator<Item = (u32, Arc)> + Clone) -> Self {
        let mut offsets = vec![0; rows + 2];
        arcs.clone().for_each(|(row, _)| offsets[row as usize + 2] += 1);
        for row in 2..offsets.len() {
            offsets[row] += offsets[row - 1];
        }

        // Each row's start moves on to its end, which is the next row's start.
        let mut sorted = vec![Arc::default(); offsets[rows + 1]];
        arcs.for_each(|(row, arc)| {
            let next = &mut offsets[row as usize + 1];
            sorted[*next] = arc;
            *next += 1;
        });
        offsets.pop();
        Self { offsets, arcs: sorted }
    }

    pub fn push_row(&mut self, arcs: impl IntoIterator<Item = Arc>) {
        self.arcs.extend(arcs);
        self.offsets.push(self.arcs.len());
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    #[inline]
    pub fn row(&self, row: u32) -> &[Arc] {
        &self.arcs[self.offsets[row as usize]..self.offsets[row as usize + 1]]
    }

    /// Each arc in the row of its other end.
    pub fn reversed(&self) -> Self {
        let turned = |row: u32| self.row(row).iter().map(move |arc| (arc.end, Arc { end: row, ..*arc }));
        Self::grouped(self.len(), (0..self.len() as u32).flat_map(turned))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reversing_moves_each_arc_to_the_row_of_its_end() {
        let arc = |end, length| Arc { end, length };
        let arcs = Adjacency::grouped(3, [(2, arc(0, 7)), (0, arc(2, 5)), (1, arc(0, 6))].into_iter());

        let reversed = arcs.reversed();

        assert_eq!(reversed.row(0), [arc(1, 6), arc(2, 7)]);
        assert_eq!(reversed.row(1), []);
        assert_eq!(reversed.row(2), [arc(0, 5)]);
    }
}
