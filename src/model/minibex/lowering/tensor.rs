//! The value of an expression: a scalar, a vector, a matrix or an array of matrices.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use crate::model::problem::Id;

/// Layers, rows and columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(pub [usize; 3]);

impl Shape {
    pub const SCALAR: Self = Self([1; 3]);

    pub fn matrix(rows: usize, columns: usize) -> Self {
        Self([1, rows, columns])
    }

    pub fn count(self) -> usize {
        self.0.iter().fold(1, |count, &size| count.saturating_mul(size))
    }

    pub fn is_vector(self) -> bool {
        self.0[0] == 1 && (self.0[1] == 1 || self.0[2] == 1)
    }

    /// The axes that `count` indices select from, in order.
    pub fn axes(self, count: usize) -> Option<Range<usize>> {
        let first = if self.0[0] > 1 || count == 3 {
            0
        } else if self.0[1] == 1 && count == 1 {
            2
        } else {
            1
        };
        (first + count <= 3).then_some(first..first + count)
    }

    /// What follows a name to pick entry `k`: `(2,3)`.
    pub fn subscript(self, k: usize) -> String {
        let [layers, rows, columns] = self.0;
        let (layer, row, column) = (k / (rows * columns) + 1, k / columns % rows + 1, k % columns + 1);
        match layers {
            _ if self.is_vector() => format!("({})", k + 1),
            1 => format!("({row},{column})"),
            _ => format!("({layer},{row},{column})"),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [1, 1, 1] => write!(formatter, "a scalar"),
            [1, rows, 1] => write!(formatter, "a column of {rows}"),
            [1, 1, columns] => write!(formatter, "a row of {columns}"),
            [1, rows, columns] => write!(formatter, "a {rows}x{columns} matrix"),
            [layers, rows, columns] => write!(formatter, "an array of {layers} {rows}x{columns} matrices"),
        }
    }
}

/// Entries are stored row by row.
#[derive(Clone, Debug)]
pub struct Tensor {
    pub shape: Shape,
    pub entries: Rc<[Id]>,
}

impl From<Id> for Tensor {
    fn from(id: Id) -> Self {
        Self { shape: Shape::SCALAR, entries: Rc::new([id]) }
    }
}

impl Tensor {
    pub fn new(shape: Shape, entries: impl IntoIterator<Item = Id>) -> Self {
        Self { shape, entries: entries.into_iter().collect() }
    }

    pub fn scalar(&self) -> Option<Id> {
        (self.entries.len() == 1).then(|| self.entries[0])
    }

    pub fn transposed(&self) -> Self {
        let [layers, rows, columns] = self.shape.0;
        let source = |k: usize| k - k % (rows * columns) + k % rows * columns + k / rows % columns;
        Self::new(Shape([layers, columns, rows]), (0..self.entries.len()).map(|k| self.entries[source(k)]))
    }

    pub fn slice(&self, ranges: [Range<usize>; 3]) -> Self {
        let ([_, rows, columns], mut entries) = (self.shape.0, Vec::new());
        for layer in ranges[0].clone() {
            for row in ranges[1].clone() {
                entries.extend(&self.entries[(layer * rows + row) * columns..][ranges[2].clone()]);
            }
        }
        Self::new(Shape(ranges.map(|range| range.len())), entries)
    }

    /// One under another, if they are equally wide.
    pub fn stacked(parts: &[Self]) -> Option<Self> {
        let columns = parts[0].shape.0[2];
        let entries: Vec<Id> = parts.iter().flat_map(|part| part.entries.iter().copied()).collect();
        let fit = parts.iter().all(|part| part.shape.0[0] == 1 && part.shape.0[2] == columns);
        fit.then(|| Self::new(Shape::matrix(entries.len() / columns, columns), entries))
    }

    /// As a value declared with `shape`: a scalar fills it, and stacked matrices become an array.
    pub fn fitted(&self, shape: Shape) -> Option<Self> {
        if let Some(id) = self.scalar() {
            return Some(Self::new(shape, vec![id; shape.count()]));
        }
        let alike = self.shape.0[2] == shape.0[2] || (self.shape.is_vector() && shape.is_vector());
        (alike && self.entries.len() == shape.count()).then(|| Self { shape, entries: self.entries.clone() })
    }
}
