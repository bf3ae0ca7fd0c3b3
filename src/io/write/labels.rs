//! The names that go with a matrix.

use crate::data::graph::Names;

/// The names of the rows and of the columns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Labels<'a> {
    pub rows: Option<&'a Names>,
    pub columns: Option<&'a Names>,
    /// Whether the user has listed the columns, but not the rows.
    pub only_columns_are_listed: bool,
}

impl<'a> Labels<'a> {
    pub fn square(names: &'a Names) -> Self {
        Self { rows: Some(names), columns: Some(names), ..Self::default() }
    }

    /// For a format with room for one side's names alone.
    pub fn of_one_side(self) -> Option<&'a Names> {
        if self.only_columns_are_listed { self.rows } else { self.columns }
    }

    /// None at all, if they are only 0, 1 and so on.
    pub fn unless_positions(self) -> Self {
        let are_positions = self.rows.is_none_or(Names::are_positions) && self.columns.is_none_or(Names::are_positions);
        if are_positions { Self::default() } else { self }
    }
}
