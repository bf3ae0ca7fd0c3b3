//! A sparse graph, stored for finding triangles.
//!
//! Vertices are ranked by falling degree, and each edge is stored once, in the CSR row of its end of later rank. So a
//! vertex of high degree has a short row, no row is longer than √(2m), and a triangle of ranks u > v > w is found once,
//! from the rows of u and v.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::csr::Csr;
use crate::data::{Matrix, Result};

/// Which way an arc points between ranks, and so which way a triangle u > v > w goes round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Orientation {
    /// An arc to an earlier rank, or the triangle u → v → w → u. An undirected graph has only this one.
    Down,
    /// An arc to a later rank, or the triangle u → w → v → u.
    Up,
}

impl Orientation {
    pub fn opposite(self) -> Self {
        match self {
            Self::Down => Self::Up,
            Self::Up => Self::Down,
        }
    }

    /// The tail and the head of the arc that points this way between two vertices.
    #[inline(always)]
    pub(super) fn arc(self, later: u32, earlier: u32) -> [u32; 2] {
        match self {
            Self::Down => [later, earlier],
            Self::Up => [earlier, later],
        }
    }
}

/// A `T` for the arcs of each [`Orientation`]: the adjacency matrix's lower half, and the transpose of its upper half.
/// So in both, an arc's row is its later end.
#[derive(Clone)]
pub(crate) struct Halves<T> {
    pub down: T,
    /// Absent in an undirected graph, where it would equal `down`.
    pub up: Option<T>,
}

impl<T> Halves<T> {
    /// The orientations that a triangle can have.
    pub fn turns(&self) -> &'static [Orientation] {
        match self.up {
            Some(_) => &[Orientation::Down, Orientation::Up],
            None => &[Orientation::Down],
        }
    }

    /// The half that holds the arcs of this orientation.
    pub fn get(&self, orientation: Orientation) -> &T {
        match (orientation, &self.up) {
            (Orientation::Up, Some(up)) => up,
            _ => &self.down,
        }
    }

    pub fn get_mut(&mut self, orientation: Orientation) -> &mut T {
        match (orientation, &mut self.up) {
            (Orientation::Up, Some(up)) => up,
            _ => &mut self.down,
        }
    }

    /// For a triangle of this orientation, the half that holds its sides uv and vw, and the half that holds uw.
    pub fn sides(&self, orientation: Orientation) -> (&T, &T) {
        (self.get(orientation), self.get(orientation.opposite()))
    }

    /// Each half that is stored, with the orientation of its arcs.
    pub fn iter(&self) -> impl Iterator<Item = (Orientation, &T)> {
        self.turns().iter().map(|&orientation| (orientation, self.get(orientation)))
    }

    /// The orientation of each half that is stored.
    pub fn orientations(&self) -> Halves<Orientation> {
        Halves { down: Orientation::Down, up: self.up.as_ref().map(|_| Orientation::Up) }
    }

    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Halves<U> {
        Halves { down: convert(&self.down), up: self.up.as_ref().map(convert) }
    }

    pub fn try_map<U>(&self, mut convert: impl FnMut(&T) -> Result<U>) -> Result<Halves<U>> {
        let down = convert(&self.down)?;
        let up = self.up.as_ref().map(convert).transpose()?;
        Ok(Halves { down, up })
    }
}

/// A graph whose vertices are ranked, with each edge in the row of its later end.
#[derive(Clone)]
pub(crate) struct OrientedCsr {
    /// U32: the vertex of each rank.
    pub order: Matrix,
    /// Rows and targets are ranks.
    pub halves: Halves<Csr>,
}

impl OrientedCsr {
    /// The vertex of each rank.
    pub fn order(&self) -> &[u32] {
        self.order.slice()
    }

    /// The number of edges.
    pub fn entries(&self) -> usize {
        self.halves.iter().map(|(_, csr)| csr.entries()).sum()
    }

    pub fn without_weights(self) -> Self {
        Self { halves: self.halves.map(Csr::without_weights), ..self }
    }

    /// Calls `visit` with each edge's tail and head, as vertices, and its half and its position there.
    pub fn for_each_entry(&self, visit: impl FnMut([u32; 2], Orientation, usize)) {
        self.for_each_entry_in(0..self.order().len(), visit);
    }

    /// As [`Self::for_each_entry`], for the rows of these ranks.
    pub fn for_each_entry_in(&self, ranks: Range<usize>, mut visit: impl FnMut([u32; 2], Orientation, usize)) {
        let order = self.order();
        for (orientation, csr) in self.halves.iter() {
            let view = csr.view();
            for (row, &later) in ranks.clone().zip(&order[ranks.clone()]) {
                for entry in view.span(row) {
                    let earlier = order[view.targets[entry] as usize];
                    visit(orientation.arc(later, earlier), orientation, entry);
                }
            }
        }
    }

    /// A function from an edge's half and position to its weight, which is `unweighted` if there are no weights.
    pub fn weigher(&self, unweighted: i64) -> impl Fn(Orientation, usize) -> i64 + Sync {
        let down = self.halves.get(Orientation::Down).weigher(unweighted);
        let up = self.halves.get(Orientation::Up).weigher(unweighted);
        move |orientation, entry| match orientation {
            Orientation::Down => down(entry),
            Orientation::Up => up(entry),
        }
    }

    /// The half and the position of the arc between two ranks.
    pub fn find(&self, [from, to]: [u32; 2]) -> Option<(Orientation, usize)> {
        let orientation = if from > to { Orientation::Down } else { Orientation::Up };
        let row = from.max(to) as usize;
        let entry = self.halves.get(orientation).view().find(row, from.min(to))?;
        Some((orientation, entry))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undirected_graph_has_one_half_for_both_orientations() {
        let halves = Halves { down: 'd', up: None };
        assert_eq!(halves.sides(Orientation::Up), (&'d', &'d'));
        assert_eq!(Vec::from_iter(halves.iter()), [(Orientation::Down, &'d')]);
    }

    #[test]
    fn the_long_side_of_a_directed_triangle_is_in_the_other_half() {
        let halves = Halves { down: 'd', up: Some('u') };
        assert_eq!(halves.sides(Orientation::Down), (&'d', &'u'));
        assert_eq!(halves.sides(Orientation::Up), (&'u', &'d'));
    }
}
