//! The tasks that have been made and not yet merged. Results come in any order, and leave in the order of their tasks.

use std::collections::BTreeMap;

/// For each task by its number, its outputs if it has finished.
pub(super) struct Window<T>(BTreeMap<u64, Option<T>>);

impl<T> Window<T> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn start(&mut self, number: u64) {
        self.0.insert(number, None);
    }

    pub fn finish(&mut self, number: u64, outputs: T) {
        self.0.insert(number, Some(outputs));
    }

    /// Removes the oldest task if it has finished, and returns its outputs.
    pub fn pop_finished(&mut self) -> Option<T> {
        self.0.first_entry().filter(|oldest| oldest.get().is_some())?.remove()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pop_all(window: &mut Window<u64>) -> Vec<u64> {
        std::iter::from_fn(|| window.pop_finished()).collect()
    }

    #[test]
    fn a_result_waits_for_those_of_all_earlier_tasks() {
        let mut window = Window::new();
        (0..4).for_each(|number| window.start(number));
        window.finish(3, 3);
        window.finish(1, 1);
        assert!(pop_all(&mut window).is_empty());

        window.finish(0, 0);
        assert_eq!(pop_all(&mut window), [0, 1]);
        window.finish(2, 2);
        assert_eq!(pop_all(&mut window), [2, 3]);
        assert!(window.is_empty());
    }
}
