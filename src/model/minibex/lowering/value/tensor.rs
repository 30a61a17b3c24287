//! The value of an expression: a scalar, a vector, a matrix or an array of matrices.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use crate::model::problem::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub layers: usize,
    pub rows: usize,
    pub columns: usize,
}

impl From<[usize; 3]> for Shape {
    fn from([layers, rows, columns]: [usize; 3]) -> Self {
        Self { layers, rows, columns }
    }
}

impl Shape {
    pub const SCALAR: Self = Self::matrix(1, 1);

    pub const fn matrix(rows: usize, columns: usize) -> Self {
        Self { layers: 1, rows, columns }
    }

    /// Along each axis.
    pub fn sizes(self) -> [usize; 3] {
        [self.layers, self.rows, self.columns]
    }

    pub fn count(self) -> usize {
        self.layers.saturating_mul(self.rows).saturating_mul(self.columns)
    }

    pub fn is_vector(self) -> bool {
        self.layers == 1 && (self.rows == 1 || self.columns == 1)
    }

    pub fn is_square(self) -> bool {
        self.layers == 1 && self.rows == self.columns
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, ..self }
    }

    /// Whether these are matrices, and this one can be multiplied by `right`.
    pub fn conforms_to(self, right: Self) -> bool {
        self.layers == 1 && right.layers == 1 && self.columns == right.rows
    }

    /// What the product of two such matrices counts towards the limit on a model's size.
    pub fn product_cost(self, right: Self) -> usize {
        (2 * self.columns).saturating_mul(self.rows).saturating_mul(right.columns)
    }

    /// The axes that `count` indices select from, in order.
    pub fn axes(self, count: usize) -> Option<Range<usize>> {
        let first = if self.layers > 1 || count == 3 {
            0
        } else if self.rows == 1 && count == 1 {
            2
        } else {
            1
        };
        (first + count <= 3).then_some(first..first + count)
    }

    /// What follows a name to pick entry `k`: `(2,3)`.
    pub fn subscript(self, k: usize) -> String {
        if self.is_vector() {
            return format!("({})", k + 1);
        }
        let layer = k / (self.rows * self.columns) + 1;
        let row = k / self.columns % self.rows + 1;
        let column = k % self.columns + 1;
        if self.layers == 1 { format!("({row},{column})") } else { format!("({layer},{row},{column})") }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sizes() {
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
        let Shape { rows, columns, .. } = self.shape;
        let source = |k: usize| k - k % (rows * columns) + k % rows * columns + k / rows % columns;
        Self::new(self.shape.transposed(), (0..self.entries.len()).map(|k| self.entries[source(k)]))
    }

    pub fn slice(&self, [layers, rows, columns]: [Range<usize>; 3]) -> Self {
        let shape = Shape { layers: layers.len(), rows: rows.len(), columns: columns.len() };
        let mut entries = Vec::new();
        for layer in layers {
            for row in rows.clone() {
                let start = (layer * self.shape.rows + row) * self.shape.columns;
                entries.extend(&self.entries[start..][columns.clone()]);
            }
        }
        Self::new(shape, entries)
    }

    /// One under another, if they are equally wide.
    pub fn stacked(parts: &[Self]) -> Option<Self> {
        let columns = parts[0].shape.columns;
        let entries: Vec<Id> = parts.iter().flat_map(|part| part.entries.iter().copied()).collect();
        let fit = parts.iter().all(|part| part.shape.layers == 1 && part.shape.columns == columns);
        fit.then(|| Self::new(Shape::matrix(entries.len() / columns, columns), entries))
    }

    /// As a value declared with `shape`: a scalar fills it, and stacked matrices become an array.
    pub fn fitted(&self, shape: Shape) -> Option<Self> {
        if let Some(id) = self.scalar() {
            return Some(Self::new(shape, vec![id; shape.count()]));
        }
        let alike = self.shape.columns == shape.columns || (self.shape.is_vector() && shape.is_vector());
        (alike && self.entries.len() == shape.count()).then(|| Self { shape, entries: self.entries.clone() })
    }
}

/// An expression's value, and what it stands for after `in`.
#[derive(Clone)]
pub struct RangedValue {
    pub value: Tensor,
    /// An entry is a key of `IntervalTable::ranges`, or else the one member of its range. Such a key takes
    /// no part in arithmetic, so `c + 0` and `[c, c]` are never mistaken for the range of `c`.
    pub range: Tensor,
}

impl From<Tensor> for RangedValue {
    fn from(value: Tensor) -> Self {
        Self { range: value.clone(), value }
    }
}

impl RangedValue {
    pub fn map(&self, rule: impl Fn(&Tensor) -> Tensor) -> Self {
        Self { value: rule(&self.value), range: rule(&self.range) }
    }
}
