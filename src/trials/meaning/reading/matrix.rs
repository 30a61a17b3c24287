//! Scalars, vectors and matrices of anything.

use std::ops::Range;

use super::number::Number;

/// Entries are stored row by row.
#[derive(Clone, Debug)]
pub struct Matrix<T> {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<T>,
}

impl<T> From<T> for Matrix<T> {
    fn from(entry: T) -> Self {
        Self { rows: 1, columns: 1, entries: vec![entry] }
    }
}

impl<T: Clone> Matrix<T> {
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        Self { rows, columns, entries: (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect() }
    }

    pub fn at(&self, row: usize, column: usize) -> &T {
        &self.entries[row * self.columns + column]
    }

    pub fn is_scalar(&self) -> bool {
        self.entries.len() == 1
    }

    pub fn scalar(&self) -> &T {
        assert!(self.is_scalar());
        &self.entries[0]
    }

    /// Entry `k`, where a scalar serves for every entry.
    pub fn spread(&self, k: usize) -> &T {
        &self.entries[if self.is_scalar() { 0 } else { k }]
    }

    pub fn map<U>(&self, rule: impl FnMut(&T) -> U) -> Matrix<U> {
        Matrix { rows: self.rows, columns: self.columns, entries: self.entries.iter().map(rule).collect() }
    }

    /// Entry by entry.
    pub fn zip(&self, other: &Self, rule: impl Fn(&T, &T) -> T) -> Self {
        let Self { rows, columns, .. } = *if self.is_scalar() { other } else { self };
        Self { rows, columns, entries: (0..rows * columns).map(|k| rule(self.spread(k), other.spread(k))).collect() }
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self.at(column, row).clone())
    }

    /// One under another.
    pub fn column(parts: impl Iterator<Item = Self>) -> Self {
        let under = |mut top: Self, bottom: Self| {
            top.rows += bottom.rows;
            top.entries.extend(bottom.entries);
            top
        };
        parts.reduce(under).unwrap()
    }

    /// Side by side.
    pub fn row(parts: impl Iterator<Item = Self>) -> Self {
        Self::column(parts.map(|part| part.transposed())).transposed()
    }

    /// What the indices pick; `None` is a whole axis. One index picks from a row's entries, or else rows.
    pub fn select(&self, indices: &[Option<Range<usize>>]) -> Self {
        let (rows, columns) = match indices {
            [only] if self.rows == 1 => (None, only.clone()),
            [only] => (only.clone(), None),
            [rows, columns] => (rows.clone(), columns.clone()),
            _ => panic!("arrays of matrices are not read"),
        };
        let rows = rows.unwrap_or(0..self.rows);
        let columns = columns.unwrap_or(0..self.columns);
        Self::from_fn(rows.len(), columns.len(), |i, j| self.at(rows.start + i, columns.start + j).clone())
    }
}

pub fn total(terms: impl Iterator<Item = Number>) -> Number {
    terms.fold(0.0.into(), |sum, term| &sum + &term)
}

impl Matrix<Number> {
    /// The product of two columns is their dot product.
    pub fn times(&self, other: &Self) -> Self {
        if self.is_scalar() || other.is_scalar() {
            self.zip(other, |a, b| a * b)
        } else if self.columns == other.rows {
            Self::from_fn(self.rows, other.columns, |i, j| {
                total((0..other.rows).map(|k| self.at(i, k) * other.at(k, j)))
            })
        } else {
            self.transposed().times(other)
        }
    }

    pub fn cross(&self, other: &Self) -> Self {
        let term = |i: usize, j: usize| &self.entries[i % 3] * &other.entries[j % 3];
        Self { entries: (0..3).map(|k| &term(k + 1, k + 2) - &term(k + 2, k + 1)).collect(), ..*self }
    }
}
