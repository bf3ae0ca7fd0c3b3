//! Names as flat arrays, in which form they travel.

use std::borrow::Cow;

use super::names::Names;
use crate::data::Matrix;

#[derive(Clone)]
pub(crate) struct PackedNames {
    /// With `text`, U64: where each name ends. Without, U32: the names themselves.
    pub numbers: Matrix,
    /// UTF-8.
    pub text: Option<Matrix>,
}

impl PackedNames {
    pub fn of(names: &Names) -> Self {
        match names {
            Names::Consecutive { first, count } => Self::of_numbers((*first..).take(*count).collect()),
            Names::Integers(numbers) => Self::of_numbers(numbers.clone()),
            Names::Text(names) => Self::of_texts(names),
        }
    }

    fn of_numbers(numbers: Vec<u32>) -> Self {
        Self { numbers: Matrix::list(numbers), text: None }
    }

    pub fn of_texts(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut text = Vec::new();
        let mut ends = Vec::new();
        for name in names {
            text.extend_from_slice(name.as_ref().as_bytes());
            ends.push(text.len() as u64);
        }
        Self { numbers: Matrix::list(ends), text: Some(Matrix::list(text)) }
    }

    /// A function from a position to its name.
    pub fn reader<'a>(&'a self) -> Box<dyn Fn(usize) -> Cow<'a, str> + Sync + 'a> {
        let Some(text) = &self.text else {
            let numbers = self.numbers.slice::<u32>();
            return Box::new(|position| itoa::Buffer::new().format(numbers[position]).to_owned().into());
        };
        let (text, ends) = (text.slice::<u8>(), self.numbers.slice::<u64>());
        Box::new(move |position| {
            let start = position.checked_sub(1).map_or(0, |before| ends[before]);
            String::from_utf8_lossy(&text[start as usize..ends[position] as usize])
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.numbers.columns()).map(self.reader())
    }

    pub fn unpacked(&self) -> Names {
        match self.text {
            Some(_) => Names::Text(self.iter().map(Box::from).collect()),
            None => Names::Integers(self.numbers.slice().to_vec()),
        }
    }
}
