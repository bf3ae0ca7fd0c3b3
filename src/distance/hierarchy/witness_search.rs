//! Finds the shortcuts that keep every distance when a vertex is taken out.
//!
//! The path u → v → w needs no shortcut if a *witness*, another path from u to w, is no longer. A search that stops
//! early only misses witnesses, which costs a needless shortcut and never a wrong distance.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::adjacency::{Adjacency, Arc};

/// No shortest path is as long, so no shortcut need be.
pub(super) const TOO_LONG: u64 = 1 << 62;
/// A search stops once it has looked at this many arcs for each shortcut that it could spare.
const MAX_ARCS_PER_SHORTCUT: usize = 200;

/// Twice a path's length, and one more if the path may not win a tie.
type Label = u64;
const UNREACHED: Label = Label::MAX;
const LOSES_TIES: Label = 1;

/// One thread's working space.
pub(super) struct WitnessSearch<'a> {
    arcs_out: &'a Adjacency,
    /// For each vertex, whether it is taken out in this round.
    is_leaving: &'a [bool],
    labels: Vec<Label>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(Label, u32)>>,
    /// The shortcuts from the tail at hand that have no witness yet, with the longest last.
    open: Vec<Arc>,
    /// Each with its tail.
    pub shortcuts: Vec<(u32, Arc)>,
}

impl<'a> WitnessSearch<'a> {
    pub fn new(arcs_out: &'a Adjacency, is_leaving: &'a [bool]) -> Self {
        Self {
            arcs_out,
            is_leaving,
            labels: vec![UNREACHED; arcs_out.len()],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
            open: Vec::new(),
            shortcuts: Vec::new(),
        }
    }

    /// Adds the shortcuts that go along `arc_in` to `vertex`, and on. Returns how many arcs it looked at.
    pub fn bypass(&mut self, vertex: u32, arc_in: Arc) -> usize {
        let tail = arc_in.end;
        let arcs_out = self.arcs_out.row(vertex);
        let through = arcs_out.iter().map(|arc| Arc { length: arc_in.length + arc.length, ..*arc });
        self.open.extend(through.filter(|arc| arc.end != tail && arc.length < TOO_LONG));
        self.open.sort_unstable_by_key(|arc| arc.length);

        let arcs_seen = self.search(tail, vertex);

        let needed = self.open.drain(..).filter(|arc| self.labels[arc.end as usize] > 2 * arc.length);
        self.shortcuts.extend(needed.map(|arc| (tail, arc)));
        self.queue.clear();
        for vertex in self.reached.drain(..) {
            self.labels[vertex as usize] = UNREACHED;
        }
        arcs_out.len() + arcs_seen
    }

    fn search(&mut self, source: u32, avoided: u32) -> usize {
        let max_arcs = MAX_ARCS_PER_SHORTCUT * self.open.len();
        let mut arcs_seen = 0;
        self.lower(source, 0);
        while let Some(Reverse((label, from))) = self.queue.pop() {
            if label > self.labels[from as usize] {
                continue;
            }
            let Some(limit) = self.greatest_useful_label().filter(|&limit| label <= limit) else { break };
            let arcs = self.arcs_out.row(from);
            if arcs_seen + arcs.len() > max_arcs {
                break;
            }
            arcs_seen += arcs.len();

            // Two vertices that leave together must not each count on the other, so only the later one may.
            let loses_ties = self.is_leaving[from as usize] && from < avoided;
            let label = if loses_ties { label | LOSES_TIES } else { label };
            for arc in arcs {
                let by_arc = label + 2 * arc.length;
                if by_arc <= limit && by_arc < self.labels[arc.end as usize] && arc.end != avoided {
                    self.lower(arc.end, by_arc);
                }
            }
        }
        arcs_seen
    }

    /// That of the longest shortcut with no witness, if any is left.
    #[inline]
    fn greatest_useful_label(&mut self) -> Option<Label> {
        while self.open.pop_if(|arc| self.labels[arc.end as usize] <= 2 * arc.length).is_some() {}
        self.open.last().map(|arc| 2 * arc.length)
    }

    #[inline]
    fn lower(&mut self, vertex: u32, label: Label) {
        if std::mem::replace(&mut self.labels[vertex as usize], label) == UNREACHED {
            self.reached.push(vertex);
        }
        self.queue.push(Reverse((label, vertex)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The shortcuts around `vertex`, where 0 reaches 3 by way of 1 or of 2, and both of those leave.
    fn shortcuts_in_diamond(vertex: u32, by_1: u64, by_2: u64) -> Vec<(u32, Arc)> {
        let arcs = [(0, 1, 0), (0, 2, 0), (1, 3, by_1), (2, 3, by_2)];
        let arcs = Adjacency::grouped(4, arcs.into_iter().map(|(tail, end, length)| (tail, Arc { end, length })));
        let mut search = WitnessSearch::new(&arcs, &[false, true, true, false]);
        search.bypass(vertex, Arc { end: 0, length: 0 });
        search.shortcuts
    }

    #[test]
    fn of_two_equal_paths_that_leave_together_just_one_gets_a_shortcut() {
        assert_eq!(shortcuts_in_diamond(1, 5, 5), []);
        assert_eq!(shortcuts_in_diamond(2, 5, 5), [(0, Arc { end: 3, length: 5 })]);
    }

    #[test]
    fn a_shorter_path_is_a_witness_even_if_it_leaves_too() {
        assert_eq!(shortcuts_in_diamond(2, 4, 5), []);
    }
}
