//! A pair of things, one for each end of an interval.

use std::ops::Index;

#[derive(Clone, Copy)]
pub enum End {
    Lower,
    Upper,
}

impl End {
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Ends<T> {
    pub lower: T,
    pub upper: T,
}

impl<T: Copy> Ends<T> {
    pub fn both(value: T) -> Self {
        Self { lower: value, upper: value }
    }

    /// The lower is made first.
    pub fn from_fn(mut make: impl FnMut(End) -> T) -> Self {
        Self { lower: make(End::Lower), upper: make(End::Upper) }
    }
}

impl<T> Index<End> for Ends<T> {
    type Output = T;

    fn index(&self, end: End) -> &T {
        match end {
            End::Lower => &self.lower,
            End::Upper => &self.upper,
        }
    }
}
