//! Copies of R values that worker threads can own.

use extendr_api::prelude::{Doubles, List, Robj};
use extendr_api::{Attributes, Conversions, Rinternals};
use stipple_core::{Error, Result};

#[derive(Debug, Default, Clone)]
pub enum Value {
    #[default]
    Null,
    /// Doubles, integers or logicals. The R code lets no missing integer or logical through.
    Numbers(Vec<f64>),
    /// One vector of numbers for R, whose parts are joined only as they are copied there.
    Pieces(Vec<Vec<f64>>),
    Words(Vec<String>),
    List(Vec<(String, Value)>),
}

pub fn malformed(what: &str) -> Error {
    Error::Internal(format!("the request to the engine has a bad `{what}`"))
}

impl Value {
    pub fn copy_of(object: &Robj) -> Self {
        // This comes first because extendr takes NULL for an empty list.
        if object.is_null() {
            Self::Null
        } else if let Some(list) = object.as_list() {
            let mut names = object.names().into_iter().flatten();
            let entry =
                |item: Robj| (names.next().unwrap_or_default().to_string(), Self::copy_of(&item));
            Self::List(list.values().map(entry).collect())
        } else if let Some(numbers) = object.as_real_slice() {
            Self::Numbers(numbers.to_vec())
        } else if let Some(numbers) = object.as_integer_slice() {
            Self::Numbers(numbers.iter().map(|&number| f64::from(number)).collect())
        } else if let Some(flags) = object.as_logical_slice() {
            Self::Numbers(flags.iter().map(|flag| f64::from(flag.is_true())).collect())
        } else if let Some(words) = object.as_string_vector() {
            Self::Words(words)
        } else {
            Self::Null
        }
    }

    pub fn into_r(self) -> Robj {
        match self {
            Self::Null => ().into(),
            Self::Numbers(numbers) => numbers.into(),
            Self::Pieces(pieces) => {
                let mut joined: Robj = Doubles::new(pieces.iter().map(Vec::len).sum()).into();
                let mut rest = joined.as_real_slice_mut().unwrap_or_default();
                for piece in pieces {
                    let (part, after) = rest.split_at_mut(piece.len());
                    part.copy_from_slice(&piece);
                    rest = after;
                }
                joined
            }
            Self::Words(words) => words.into(),
            Self::List(entries) => {
                let (names, values): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
                let mut list: Robj = List::from_values(values.into_iter().map(Self::into_r)).into();
                if names.iter().any(|name| !name.is_empty()) {
                    // There are as many names as values, so this cannot fail.
                    let _ = list.set_names(names);
                }
                list
            }
        }
    }

    pub fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        Self::List(fields.into_iter().map(|(name, value)| (name.to_string(), value)).collect())
    }

    /// A record with one more field, if there is a value for it.
    pub fn with(mut self, name: &str, value: Option<Self>) -> Self {
        if let Self::List(entries) = &mut self {
            entries.extend(value.map(|value| (name.to_string(), value)));
        }
        self
    }

    pub fn sequence(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(items.into_iter().map(|item| (String::new(), item)).collect())
    }

    /// Moves a field out of a list. One that is absent is `Null`.
    fn take(&mut self, name: &str) -> Self {
        let Self::List(entries) = self else { return Self::Null };
        let entry = entries.iter_mut().find(|(key, _)| key == name);
        entry.map(|(_, value)| std::mem::take(value)).unwrap_or_default()
    }

    /// How many numbers are at the end of this path of names. They stay where they are.
    pub fn length_at(&self, path: &[&str]) -> usize {
        match (self, path) {
            (Self::Numbers(numbers), []) => numbers.len(),
            (Self::List(entries), [name, rest @ ..]) => entries
                .iter()
                .find(|(key, _)| key == name)
                .map_or(0, |(_, value)| value.length_at(rest)),
            _ => 0,
        }
    }

    pub fn optional(&mut self, name: &str) -> Option<Self> {
        Some(self.take(name)).filter(|value| !matches!(value, Self::Null))
    }

    pub fn field(&mut self, name: &str) -> Result<Self> {
        self.optional(name).ok_or_else(|| malformed(name))
    }

    pub fn items(&mut self, name: &str) -> Result<Vec<Self>> {
        match self.take(name) {
            Self::List(entries) => Ok(entries.into_iter().map(|(_, value)| value).collect()),
            _ => Err(malformed(name)),
        }
    }

    pub fn numbers(&mut self, name: &str) -> Result<Vec<f64>> {
        match self.take(name) {
            Self::Numbers(numbers) => Ok(numbers),
            _ => Err(malformed(name)),
        }
    }

    pub fn array<const N: usize>(&mut self, name: &str) -> Result<[f64; N]> {
        self.numbers(name)?.try_into().map_err(|_| malformed(name))
    }

    pub fn number(&mut self, name: &str) -> Result<f64> {
        self.array(name).map(|[number]| number)
    }

    pub fn count(&mut self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    /// A list of numeric vectors, each of `len` values. An absent one is empty.
    pub fn columns(&mut self, name: &str, len: Option<usize>) -> Result<Vec<Vec<f64>>> {
        let Some(Self::List(entries)) = self.optional(name) else { return Ok(Vec::new()) };
        let column = |(_, value)| match value {
            Self::Numbers(numbers) if len.is_none_or(|len| len == numbers.len()) => Ok(numbers),
            _ => Err(malformed(name)),
        };
        entries.into_iter().map(column).collect()
    }

    pub fn word(&mut self, name: &str) -> Result<String> {
        let Self::Words(mut words) = self.take(name) else { return Err(malformed(name)) };
        words.pop().ok_or_else(|| malformed(name))
    }

    pub fn flag(&mut self, name: &str) -> Result<bool> {
        Ok(self.number(name)? != 0.0)
    }

    /// What each of a field's words stands for.
    pub fn choices<T: Copy>(&mut self, name: &str, meanings: &[(&str, T)]) -> Result<Vec<T>> {
        let Self::Words(words) = self.take(name) else { return Err(malformed(name)) };
        let meaning = |word: &String| {
            meanings.iter().find(|(known, _)| known == word).map(|&(_, meaning)| meaning)
        };
        words.iter().map(|word| meaning(word).ok_or_else(|| malformed(name))).collect()
    }

    pub fn choice<T: Copy>(&mut self, name: &str, meanings: &[(&str, T)]) -> Result<T> {
        self.choices(name, meanings)?.pop().ok_or_else(|| malformed(name))
    }
}

impl From<Vec<f64>> for Value {
    fn from(numbers: Vec<f64>) -> Self {
        Self::Numbers(numbers)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Numbers(vec![number])
    }
}

impl From<&str> for Value {
    fn from(word: &str) -> Self {
        Self::Words(vec![word.to_string()])
    }
}
